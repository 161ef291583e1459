//! A model's text cut into its declarations and its statements, to compare and to excerpt.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use crate::syntax::{Kind, Sources, Token, tokens};

/// In a model with more statements than this, a certificate carries only its own. Otherwise the
/// certificates' size, and the time to check them, would be quadratic in their number.
pub(super) const MANY_STATEMENTS: usize = 500;

/// Some of a model, with the comments that stand before each part of it.
#[derive(Default)]
struct Passage {
    text: String,
    tokens: Vec<Kind>,
}

#[derive(Default)]
pub(super) struct ModelText {
    declarations: Passage,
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
        // The loader's text, since a carriage return ends a comment only there.
        let text = Sources::default().take("", source).map(|it| it.text).unwrap_or_default();
        let mut tokens = tokens(&text).unwrap_or_default();
        tokens.pop_if(|last| last.kind == Kind::End);
        let (mut model, mut copied) = (Self::default(), 0);
        for item in items(&tokens) {
            let (passage, meant) = match name_of_statement(item) {
                Some(name) => (model.statements.entry(name.clone()).or_default(), &item[2..]),
                None => (&mut model.declarations, item),
            };
            let end = item.last().map_or(copied, |last| last.span.range().end);
            passage.text += &text[copied..end];
            passage.tokens.extend(meant.iter().map(|token| token.kind.clone()));
            copied = end;
        }
        model
    }

    /// The model without its other statements.
    pub fn excerpt(&self, name: &str) -> Option<String> {
        Some(format!("{}{}\n", self.declarations.text, self.statements.get(name)?.text))
    }

    pub fn likeness(&self, name: &str, other: &Self) -> Likeness {
        let declared = &self.declarations.tokens;
        if declared.is_empty() || *declared != other.declarations.tokens {
            return Likeness::OtherDeclarations;
        }
        match (self.statements.get(name), other.statements.get(name)) {
            (_, None) => Likeness::Unstated,
            (Some(own), Some(theirs)) if own.tokens == theirs.tokens => Likeness::Same,
            _ => Likeness::OtherStatement,
        }
    }

    pub fn foundation(&self) -> Option<Foundation> {
        let [Kind::Word(keyword), Kind::Word(name), next, ..] = &self.declarations.tokens[..]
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

/// An item ends in a `;` outside braces, or in the `}` before a statement.
fn items(mut rest: &[Token]) -> impl Iterator<Item = &[Token]> {
    std::iter::from_fn(move || {
        let mut depth = 0;
        let last = (0..rest.len()).find(|&index| {
            let token = &rest[index];
            depth += i32::from(token.is("{")) - i32::from(token.is("}"));
            let precedes_statement = || name_of_statement(&rest[index + 1..]).is_some();
            depth == 0 && (token.is(";") || (token.is("}") && precedes_statement()))
        });
        let length = last.map_or(rest.len(), |last| last + 1);
        rest.split_off(..length).filter(|item| !item.is_empty())
    })
}
