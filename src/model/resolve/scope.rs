//! What an identifier means at one point of a model.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::Signature;
use crate::limits::Budget;
use crate::model::set::{FUNCTIONS, provided};
use crate::model::{Data, Name, Operand, Sort, Symbol, Term, Word};
use crate::syntax::tree::Ident;
use crate::syntax::{Checked, Dialect, Fault};

/// Where a term stands, which settles what an undeclared identifier is.
#[derive(Clone, Debug)]
pub enum Setting {
    /// It is a free name.
    Statement,
    /// It is an error: this definition's free names must be parameters.
    Body(Word),
    /// It is a variable, and is added to these.
    Rule(IndexSet<Word>),
    /// The right of a `rewrite`: it must be one of these variables.
    Rewritten(IndexSet<Word>),
    /// A `compose` rule, whose keys are bound: it is an error.
    Compose,
    /// It is an error.
    Closed,
}

#[derive(Clone)]
enum Binding {
    /// Bound under so many other binders.
    Level(u32),
    /// Known while the model is read.
    Value(Term),
}

/// Resolves terms and conditions.
pub struct Resolver<'a> {
    pub data: &'a Data,
    pub setting: Setting,
    pub warnings: Vec<Fault>,
    /// The words that a process reads from its node, such as `id`.
    pub(in crate::model) ambient: &'static [&'static str],
    /// The functions that need no declaration, with their arities.
    pub(super) functions: &'static [(&'static str, usize)],
    pub(super) signature: Signature,
    /// How much text the ranges so far stand for, in bytes.
    pub(super) expanded: usize,
    pub(super) budget: Budget,
    bindings: HashMap<Word, Vec<Binding>>,
    depth: u32,
}

impl<'a> Resolver<'a> {
    pub(in crate::model) fn new(data: &'a Data, signature: Signature, setting: Setting) -> Self {
        let (warnings, bindings) = Default::default();
        let functions: &[_] = if signature.dialect == Dialect::Psi { &[] } else { &FUNCTIONS };
        Self {
            data,
            setting,
            warnings,
            ambient: &[],
            functions,
            signature,
            expanded: 0,
            budget: Budget::unlimited(),
            bindings,
            depth: 0,
        }
    }

    pub(in crate::model) fn within(self, budget: &Budget) -> Self {
        Self { budget: budget.clone(), ..self }
    }

    /// Opens the scope of one binder of `variables`: the first of them is `Term::Var(0)`.
    pub fn bind(&mut self, variables: &[Word]) {
        for &variable in variables.iter().rev() {
            self.bindings.entry(variable).or_default().push(Binding::Level(self.depth));
            self.depth += 1;
        }
    }

    /// Closes the scope that `bind` or `define` opened.
    pub fn unbind(&mut self, variables: &[Word]) {
        for variable in variables {
            if let Some(Binding::Level(_)) = self.bindings.get_mut(variable).and_then(Vec::pop) {
                self.depth -= 1;
            }
        }
    }

    /// Opens a scope in which `variable` stands for the closed `value`.
    pub fn define(&mut self, variable: Word, value: Term) {
        self.bindings.entry(variable).or_default().push(Binding::Value(value));
    }

    pub(in crate::model) fn bound(&self, word: Word) -> Option<Term> {
        Some(match self.bindings.get(&word)?.last()? {
            Binding::Level(level) => Term::Var(self.depth - 1 - level),
            Binding::Value(value) => value.clone(),
        })
    }

    /// The variables that a rule has met, after which identifiers are errors.
    pub(super) fn take_variables(&mut self) -> IndexSet<Word> {
        match std::mem::replace(&mut self.setting, Setting::Closed) {
            Setting::Rule(variables) | Setting::Rewritten(variables) => variables,
            _ => IndexSet::new(),
        }
    }

    /// An identifier that stands by itself.
    pub fn identifier(&mut self, name: &Ident) -> Checked<Term> {
        name.span.within(&self.budget)?;
        let word = Word::from(name);
        if let Some(term) = self.bound(word) {
            return Ok(term);
        }
        if let Some(value) = self.data.constants.get(&word) {
            let cause = || format!("`{name}` is {value}, but here it must be an integer");
            let integer = value.is_int().then(|| Term::Int(value.numerator().clone()));
            return integer.ok_or_else(|| name.span.fault(cause()));
        }
        let is_in_agent = matches!(self.setting, Setting::Statement | Setting::Body(_));
        match self.data.constructors.get(&word) {
            Some(0) => return Ok(Term::constant(word)),
            Some(&arity) if !is_in_agent => super::check_arity(name, arity, 0)?,
            Some(&arity) => self.warnings.push(
                (name.span.fault(format!("`{name}` has no arguments here, so it is a name")))
                    .help(format!("the constructor `{name}` takes {arity}")),
            ),
            None if !is_in_agent && self.signature.tables.contains_key(&word) => {
                self.table(Operand::Own, name, 0, true)?;
                return Ok(Term::apply(Symbol::Table(Operand::Own, word), Vec::new()));
            }
            None if self.ambient.contains(&&*name.text) => {
                return Ok(self.ambient_term(&name.text));
            }
            None => {}
        }
        self.undeclared_identifier(name)
    }

    /// As a term, `all` is the set of the locations, so that `in`, `sum` and `diff` apply to it.
    fn ambient_term(&self, word: &str) -> Term {
        match self.data.sorts.get(&Word::new("location")) {
            Some(Sort::Finite(sort)) if word == "all" => Term::set(sort.values().collect()),
            _ => Term::constant(provided(word)),
        }
    }

    fn undeclared_identifier(&mut self, name: &Ident) -> Checked<Term> {
        let word = Word::from(name);
        let cause = match &mut self.setting {
            Setting::Statement => return Ok(Name::Free(word).into()),
            Setting::Rule(variables) => return Ok(Term::Var(variables.insert_full(word).0 as u32)),
            Setting::Rewritten(variables) => match variables.get_index_of(&word) {
                Some(index) => return Ok(Term::Var(index as u32)),
                None => format!("the variable `{name}` is not on the left of this `rewrite`"),
            },
            Setting::Body(definition) => {
                format!("`{name}` is free in the body of `{definition}`, but is not a parameter")
            }
            Setting::Compose => format!("`{name}` is not a key of this `compose`"),
            Setting::Closed => format!("no constant is called `{name}`"),
        };
        let bound =
            self.bindings.iter().filter(|(_, stack)| !stack.is_empty()).map(|(word, _)| word);
        let known = bound.chain(self.data.constructors.keys()).chain(self.data.constants.keys());
        Err(name.span.fault(cause).suggest(&name.text, known.map(|word| word.as_str())))
    }
}
