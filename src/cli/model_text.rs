//! A model's text cut into its declarations and its statements, to compare and to excerpt.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::sync::Arc;

use crate::semantics::automata::is_source;
use crate::syntax::{Kind, Sources, Token, tokens};

/// In a model with more statements than this, a certificate carries only an excerpt. Otherwise
/// the certificates' size, and the time to check them, would be quadratic in their number.
pub(super) const MANY_STATEMENTS: usize = 500;

/// A declaration or a statement, with the comments that stand before it.
struct Passage {
    text: String,
    tokens: Vec<Kind>,
}

impl Passage {
    fn words(&self) -> impl Iterator<Item = &str> {
        self.tokens
            .iter()
            .filter_map(|kind| if let Kind::Word(word) = kind { Some(&**word) } else { None })
    }
}

impl PartialEq for Passage {
    fn eq(&self, other: &Self) -> bool {
        self.tokens == other.tokens
    }
}

#[derive(Default)]
pub(super) struct ModelText {
    declarations: Vec<Passage>,
    /// Which declarations define agents, by the agent's name; and which do not.
    definitions: HashMap<Arc<str>, Vec<usize>>,
    others: Vec<usize>,
    /// Their tokens start after the name, because the keyword means nothing to a checker.
    statements: HashMap<Arc<str>, Passage>,
}

/// How one model's statement stands to another model, whatever their comments and layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Likeness {
    Same,
    /// The declarations are the same, and the other has no statement of that name.
    Unstated,
    OtherStatement,
    OtherDeclarations,
}

impl ModelText {
    /// Of a text that loads. Of any other it may be empty, and is then like no model.
    pub fn of(source: &str) -> Self {
        if is_source(source) {
            return Self::default();
        }
        // The loader's text, since a carriage return ends a comment only there.
        let text = Sources::default().take("", source).map(|it| it.text).unwrap_or_default();
        let mut tokens = tokens(&text).unwrap_or_default();
        tokens.pop_if(|last| last.kind == Kind::End);
        let (mut model, mut copied) = (Self::default(), 0);
        for item in items(&tokens) {
            let end = item.last().map_or(copied, |last| last.span.range().end);
            model.add(item, &text[copied..end]);
            copied = end;
        }
        model
    }

    fn add(&mut self, item: &[Token], text: &str) {
        let passage = |tokens: &[Token]| Passage {
            text: text.to_owned(),
            tokens: tokens.iter().map(|token| token.kind.clone()).collect(),
        };
        if let Some(name) = name_of_statement(item) {
            self.statements.insert(name.clone(), passage(&item[2..]));
            return;
        }
        match name_of_definition(item) {
            Some(name) => self.definitions.entry(name.clone()).or_default(),
            None => &mut self.others,
        }
        .push(self.declarations.len());
        self.declarations.push(passage(item));
    }

    /// The model without its other statements, and without the definitions that neither the
    /// statement nor `evidence` leads to.
    pub fn excerpt(&self, name: &str, evidence: &str) -> Option<String> {
        let statement = self.statements.get(name)?;
        let mentioned =
            evidence.split(|it: char| it.is_ascii() && !it.is_alphanumeric() && it != '_');
        let passages = self.needed_by(statement.words().chain(mentioned)).chain([statement]);
        Some(passages.map(|passage| passage.text.as_str()).chain(["\n"]).collect())
    }

    /// All declarations, in order, but the definitions that `words` do not lead to.
    fn needed_by<'a>(
        &'a self,
        words: impl Iterator<Item = &'a str>,
    ) -> impl Iterator<Item = &'a Passage> {
        let defining = |word: &str| self.definitions.get(word).into_iter().flatten();
        let mut pending: Vec<usize> =
            words.flat_map(defining).chain(&self.others).copied().collect();
        let mut needed = BTreeSet::new();
        while let Some(index) = pending.pop() {
            if needed.insert(index) {
                pending.extend(self.declarations[index].words().flat_map(defining));
            }
        }
        needed.into_iter().map(|index| &self.declarations[index])
    }

    /// This one may be an excerpt, if the other has so many statements.
    pub fn likeness(&self, name: &str, other: &Self) -> Likeness {
        let (own, theirs) = (self.statements.get(name), other.statements.get(name));
        let is_alike = match own.filter(|_| other.has_many_statements()) {
            Some(statement) => {
                self.needed_by(statement.words()).eq(other.needed_by(statement.words()))
            }
            None => self.declarations == other.declarations,
        };
        match theirs {
            _ if !is_alike || self.declarations.is_empty() => Likeness::OtherDeclarations,
            None => Likeness::Unstated,
            Some(_) if own == theirs => Likeness::Same,
            Some(_) => Likeness::OtherStatement,
        }
    }

    pub fn has_many_statements(&self) -> bool {
        self.statements.len() > MANY_STATEMENTS
    }

    pub fn foundation(&self) -> Option<Foundation> {
        let [Kind::Word(keyword), Kind::Word(name), next, ..] =
            &self.declarations.first()?.tokens[..]
        else {
            return None;
        };
        let is_declared = *next == Kind::Sign("{");
        Some(Foundation { keyword: keyword.clone(), name: name.clone(), is_declared })
    }
}

/// Whether psicert gives this name to a statement from the command line.
pub(super) fn is_from_command_line(name: &str) -> bool {
    name.strip_prefix("statement").is_some_and(|rest| rest.bytes().all(|it| it.is_ascii_digit()))
}

/// The instance or calculus in which a model is written.
pub(super) struct Foundation {
    /// `instance` or `calculus`
    pub keyword: Arc<str>,
    pub name: Arc<str>,
    /// A declared instance may have a built-in's name, and any rules.
    pub is_declared: bool,
}

impl fmt::Display for Foundation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { keyword, name, is_declared } = self;
        match is_declared {
            true => write!(f, "in an {keyword} called {name} that is declared in its source"),
            false => write!(f, "in the built-in {keyword} {name}"),
        }
    }
}

fn name_of_statement(item: &[Token]) -> Option<&Arc<str>> {
    let [keyword, name, colon, ..] = item else { return None };
    let is_heading = ["claim", "refute", "estimate"].iter().any(|word| keyword.is(word));
    name.word().filter(|_| is_heading && colon.is(":"))
}

/// Of `NAME(...) <= ...`
fn name_of_definition(item: &[Token]) -> Option<&Arc<str>> {
    let (name, rest) = item.split_first()?;
    let mut depth = 0;
    let closing = rest.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0
    })?;
    name.word().filter(|_| rest[0].is("(") && rest.get(closing + 1).is_some_and(|it| it.is("<=")))
}

/// An item ends in a `;` outside braces, or in the `}` before a statement or a definition. Those
/// two end in `;` only, since `} where (r) <= 1` inside one looks like the start of a definition.
fn items(mut rest: &[Token]) -> impl Iterator<Item = &[Token]> {
    std::iter::from_fn(move || {
        let starts_item = |it| name_of_statement(it).or_else(|| name_of_definition(it)).is_some();
        let (mut depth, may_end_in_brace) = (0, !starts_item(rest));
        let last = (0..rest.len()).find(|&index| {
            let token = &rest[index];
            depth += i32::from(token.is("{")) - i32::from(token.is("}"));
            let is_last_brace = || may_end_in_brace && starts_item(&rest[index + 1..]);
            depth == 0 && (token.is(";") || (token.is("}") && is_last_brace()))
        });
        let length = last.map_or(rest.len(), |last| last + 1);
        rest.split_off(..length).filter(|item| !item.is_empty())
    })
}
