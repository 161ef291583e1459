//! Reads the Psi-calculi Workbench's files for its pi instance.
//!
//! The two agent grammars nest alike, so the translation is token by token. It keeps the layout
//! and the comments, and so every line keeps its number.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::syntax::{Diagnostic, is_reserved};

const SIGNS: [&str; 23] = [
    "*tau*", "(|", "|)", "[]", "<=", "~s", "~w", "~", "(", ")", "<", ">", ",", ";", ".", ":", "|",
    "'", "\\", "!", "?", "{", "}",
];

/// The Workbench's commands that ask for no verdict.
const COMMANDS: [&str; 8] = ["sstep", "wsstep", "agent", "env", "drop", "input", "exit", "help"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Sign,
    /// An identifier, or what stands in `"..."` or `{* ... *}`.
    Literal,
}

struct Token<'a> {
    kind: Kind,
    text: &'a str,
    range: Range<usize>,
}

struct Translator<'a> {
    label: &'a str,
    text: &'a str,
    tokens: Vec<Token<'a>>,
    /// Identifiers of the translation, by the Workbench's spelling.
    spellings: HashMap<&'a str, String>,
    taken: HashSet<String>,
    statements: usize,
}

/// The text of a psicert model with the same definitions. Its statements are `check1`, `check2` and so on.
pub fn translate(label: &str, text: &str) -> Result<String, Diagnostic> {
    let tokens = tokens(label, text)?;
    let taken = tokens.iter().map(|token| token.text.to_owned()).collect();
    let mut translator =
        Translator { label, text, tokens, spellings: HashMap::new(), taken, statements: 0 };
    let (mut model, mut copied, mut starts_item) = ("instance pi; ".to_owned(), 0, true);
    for index in 0..translator.tokens.len() {
        let range = translator.tokens[index].range.clone();
        model.push_str(&text[std::mem::replace(&mut copied, range.end)..range.start]);
        let is_wrapping = starts_item && translator.wraps_definitions(index);
        if starts_item && !is_wrapping {
            model.push_str(&translator.opening(index)?);
        }
        if !is_wrapping {
            model.push_str(&translator.token(index)?);
        }
        starts_item = is_wrapping || translator.is(index, ";");
    }
    Ok(format!("{model}{}{}", if starts_item { "" } else { ";" }, &text[copied..]))
}

impl<'a> Translator<'a> {
    fn is(&self, index: usize, sign: &str) -> bool {
        self.tokens.get(index).is_some_and(|token| token.kind == Kind::Sign && token.text == sign)
    }

    fn unsupported(&self, index: usize, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.label, self.text, self.tokens[index].range.clone(), cause.into())
    }

    /// Whether the token is part of `def {` or `};`.
    fn wraps_definitions(&self, index: usize) -> bool {
        (self.tokens[index].text == "def" && self.is(index + 1, "{"))
            || ["{", "}", ";"].iter().any(|sign| self.is(index, sign))
    }

    /// What goes before the definition or comparison that starts at `index`.
    fn opening(&mut self, index: usize) -> Result<String, Diagnostic> {
        let item = (index..self.tokens.len()).take_while(|&later| !self.is(later, ";"));
        let has = |signs: &[&str]| {
            item.clone().any(|later| signs.iter().any(|sign| self.is(later, sign)))
        };
        let first = self.tokens[index].text;
        if has(&["<="]) {
            Ok(String::new())
        } else if has(&["~", "~s", "~w"]) {
            self.statements += 1;
            Ok(format!("claim check{}: ", self.statements))
        } else if COMMANDS.contains(&first) {
            Err(self.unsupported(index, format!("the command `{first}` is not supported: only definitions and `~s`, `~w` and `~` are")))
        } else {
            Err(self.unsupported(
                index,
                "expected a definition, or two agents with `~s`, `~w` or `~` between them",
            ))
        }
    }

    fn token(&mut self, index: usize) -> Result<String, Diagnostic> {
        let Token { kind, text, .. } = self.tokens[index];
        let follows = |sign: &str| index > 0 && self.is(index - 1, sign);
        Ok(match (kind, text) {
            (Kind::Sign, "*tau*") => "tau".into(),
            (Kind::Sign, "~s") => "~".into(),
            (Kind::Sign, "~w" | "~") => "~~".into(),
            (Kind::Sign, "?") => {
                return Err(self.unsupported(
                    index,
                    "broadcast input is not supported: only the pi instance is read",
                ));
            }
            (Kind::Sign, "!") if self.is(index + 1, "<") => {
                return Err(self.unsupported(
                    index,
                    "broadcast output is not supported: only the pi instance is read",
                ));
            }
            (Kind::Sign, _) => text.into(),
            (Kind::Literal, "1") if follows("(|") => String::new(),
            (Kind::Literal, _) if follows("(|") => {
                return Err(self.unsupported(index, "the only assertion of the pi instance is `1`"));
            }
            (Kind::Literal, _) if self.is(index + 1, ":") => self.condition(index)?,
            (Kind::Literal, "new") if follows("(") && !self.is(index + 1, ")") => text.into(),
            (Kind::Literal, "case") if self.is(index + 2, ":") => text.into(),
            (Kind::Literal, "0") if self.starts_agent(index) && !self.is(index + 1, "(") => {
                text.into()
            }
            (Kind::Literal, _) => self.name(index, text)?,
        })
    }

    fn starts_agent(&self, index: usize) -> bool {
        let after =
            |signs: &[&str]| index == 0 || signs.iter().any(|sign| self.is(index - 1, sign));
        let in_binder =
            index >= 2 && self.is(index - 1, "(") && self.tokens[index - 2].kind == Kind::Literal;
        after(&[".", ":", "|", "!", "(", ")", ";", "<=", "~", "~s", "~w"]) && !in_binder
    }

    fn condition(&mut self, index: usize) -> Result<String, Diagnostic> {
        let text = self.tokens[index].text;
        match text.split_once('=') {
            None if text.trim() == "T" => Ok("true".into()),
            Some((left, right)) => {
                Ok(format!("{} = {}", self.name(index, left)?, self.name(index, right)?))
            }
            None => Err(self
                .unsupported(index, "the conditions of the pi instance are `T` and `\"a = b\"`")),
        }
    }

    /// The Workbench allows primes, leading digits and our reserved words in a name.
    fn name(&mut self, index: usize, written: &'a str) -> Result<String, Diagnostic> {
        let written = written.trim();
        if written.is_empty() || identifier_length(written) != written.len() {
            return Err(self.unsupported(
                index,
                format!("`{written}` is not a name, and the pi instance has no other terms"),
            ));
        }
        let is_plain = !written.ends_with('\'')
            && !written.starts_with(|first: char| first.is_ascii_digit())
            && !is_reserved(written);
        if is_plain {
            return Ok(written.into());
        }
        let spelling = self.spellings.entry(written).or_insert_with(|| {
            let mut spelling = format!(
                "{}{}",
                if written.ends_with('\'') && !written.starts_with(char::is_numeric) {
                    ""
                } else {
                    "_"
                },
                written.replace('\'', "_")
            );
            while !self.taken.insert(spelling.clone()) {
                spelling.push('_');
            }
            spelling
        });
        Ok(spelling.clone())
    }
}

fn identifier_length(text: &str) -> usize {
    let after_letters =
        text.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric() || letter == '_');
    if after_letters.len() == text.len() {
        0
    } else {
        text.len() - after_letters.trim_start_matches('\'').len()
    }
}

fn tokens<'a>(label: &str, text: &'a str) -> Result<Vec<Token<'a>>, Diagnostic> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let fault = |cause: &str| {
            Diagnostic::at(label, text, start..start + first.len_utf8(), cause.to_owned())
        };
        let quotes =
            [("\"", "\""), ("{*", "*}")].into_iter().find(|(open, _)| rest.starts_with(open));
        let (length, token) = if first.is_whitespace() {
            (first.len_utf8(), None)
        } else if rest.starts_with("--") {
            (rest.find('\n').unwrap_or(rest.len()), None)
        } else if rest.starts_with("(*") && !rest.starts_with("(*tau*") {
            (comment_length(rest).ok_or_else(|| fault("this comment is never closed"))?, None)
        } else if let Some((open, close)) = quotes {
            let (inside, _) = rest[open.len()..]
                .split_once(close)
                .ok_or_else(|| fault("this quotation is never closed"))?;
            (open.len() + inside.len() + close.len(), Some((Kind::Literal, inside)))
        } else if let Some(sign) = SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
            (sign.len(), Some((Kind::Sign, sign)))
        } else {
            let length = Some(identifier_length(rest)).filter(|&length| length > 0);
            let length =
                length.ok_or_else(|| fault("this is no part of the Workbench's syntax for pi"))?;
            (length, Some((Kind::Literal, &rest[..length])))
        };
        tokens.extend(token.map(|(kind, text)| Token { kind, text, range: start..start + length }));
        start += length;
    }
    Ok(tokens)
}

/// The length of the nested comment that `text` starts with.
fn comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut length) = (0_usize, 0);
    loop {
        match text.as_bytes().get(length..length + 2)? {
            b"(*" => (depth, length) = (depth + 1, length + 2),
            b"*)" if depth == 1 => return Some(length + 2),
            b"*)" => (depth, length) = (depth - 1, length + 2),
            _ => length += 1,
        }
    }
}
