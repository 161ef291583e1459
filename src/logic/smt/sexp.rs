//! Reads the values that a solver prints.

use std::collections::HashMap;
use std::iter::Peekable;

use dashu::integer::IBig;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

impl Sexp {
    /// Reads one expression, with every `let` expanded.
    pub fn parse(text: &str) -> Option<Self> {
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        let mut tokens = spaced.split_whitespace().peekable();
        let expression = Self::read(&mut tokens)?;
        tokens.next().is_none().then(|| expression.expand(&HashMap::new()))?
    }

    fn read<'a>(tokens: &mut Peekable<impl Iterator<Item = &'a str>>) -> Option<Self> {
        match tokens.next()? {
            ")" => None,
            "(" => {
                let mut items = Vec::new();
                while tokens.next_if_eq(&")").is_none() {
                    items.push(Self::read(tokens)?);
                }
                Some(Self::List(items))
            }
            atom => Some(Self::Atom(atom.to_owned())),
        }
    }

    fn expand(&self, bound: &HashMap<String, Self>) -> Option<Self> {
        match (self, self.application()) {
            (Self::Atom(atom), _) => Some(bound.get(atom).unwrap_or(self).clone()),
            (_, Some(("let", [Self::List(bindings), body]))) => {
                let mut inner = bound.clone();
                for binding in bindings {
                    let (variable, [value]) = binding.application()? else { return None };
                    inner.insert(variable.to_owned(), value.expand(bound)?);
                }
                body.expand(&inner)
            }
            (Self::List(items), _) => {
                items.iter().map(|item| item.expand(bound)).collect::<Option<_>>().map(Self::List)
            }
        }
    }

    /// The function and its arguments. An atom is a function of none.
    pub fn application(&self) -> Option<(&str, &[Self])> {
        match self {
            Self::Atom(atom) => Some((atom, &[])),
            Self::List(items) => match items.split_first()? {
                (Self::Atom(function), arguments) => Some((function, arguments)),
                _ => None,
            },
        }
    }

    pub fn boolean(&self) -> Option<bool> {
        let Self::Atom(atom) = self else { return None };
        atom.parse().ok()
    }

    pub fn integer(&self) -> Option<IBig> {
        match self.application()? {
            ("-", [magnitude]) => Some(-magnitude.integer()?),
            (digits, []) => digits.parse().ok(),
            _ => None,
        }
    }
}
