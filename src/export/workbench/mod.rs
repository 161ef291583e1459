//! Reads the Psi-calculi Workbench's files for its pi instance.
//!
//! The two agent grammars nest alike, so the translation is token by token. It keeps the layout
//! and the comments, and so every definition and comparison keeps its lines.

mod lexer;
mod names;

use std::ops::Range;

use self::lexer::{Kind, Token, identifier_length, is_letter};
use self::names::Names;
use crate::syntax::{Diagnostic, normalise};

const RELATIONS: [&str; 5] = ["~", "~s", "~w", "<s", "<w"];

/// The Workbench's commands that ask for no verdict.
const COMMANDS: [&str; 7] = ["sstep", "wsstep", "agent", "env", "drop", "input", "help"];

struct Translator<'a> {
    label: &'a str,
    text: &'a str,
    tokens: &'a [Token<'a>],
    names: Names<'a>,
    statements: usize,
    model: String,
}

/// The text of a psicert model with the same definitions. Its statements are `check1`, `check2` and so on.
pub fn translate(label: &str, text: &str) -> Result<String, Diagnostic> {
    // Comments are copied, so both readers must take their lines to end at the same places.
    let text = &normalise(text);
    let (tokens, end) = &lexer::tokens(label, text)?;
    let (names, model) = (Names::of(tokens), "instance pi; ".to_owned());
    let mut translator = Translator { label, text, tokens, names, statements: 0, model };
    let mut index = 0;
    while index < tokens.len() {
        translator.copy_gap_before(index);
        index =
            if translator.wraps_definitions(index) { index + 1 } else { translator.item(index)? };
    }
    translator.write(&text[tokens.last().map_or(0, |last| last.range.end)..*end]);
    text[*end..].split_inclusive('\n').for_each(|line| translator.write(&format!("-- {line}")));
    Ok(translator.model)
}

impl<'a> Translator<'a> {
    fn is(&self, index: usize, sign: &str) -> bool {
        self.tokens.get(index).is_some_and(|token| token.is(sign))
    }

    fn is_any(&self, index: usize, signs: &[&str]) -> bool {
        signs.iter().any(|sign| self.is(index, sign))
    }

    fn is_literal(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(|token| token.kind != Kind::Sign)
    }

    fn unsupported(&self, index: usize, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.label, self.text, self.tokens[index].range.clone(), cause.into())
    }

    /// Appends `piece`, with a space if it would run into what is before it.
    fn write(&mut self, piece: &str) {
        let joins_words = self.model.ends_with(is_letter) && piece.starts_with(is_letter);
        if joins_words || (self.model.ends_with('>') && piece.starts_with('-')) {
            self.model.push(' ');
        }
        self.model.push_str(piece);
    }

    fn copy_gap_before(&mut self, index: usize) {
        let start = index.checked_sub(1).map_or(0, |last| self.tokens[last].range.end);
        self.write(&self.text[start..self.tokens[index].range.start]);
    }

    /// Whether the token is part of `def {` or `};`.
    fn wraps_definitions(&self, index: usize) -> bool {
        (self.tokens[index].text == "def" && self.is(index + 1, "{"))
            || self.is_any(index, &["{", "}", ";"])
    }

    /// Writes the definition or comparison that starts at `start`, and says where the next does.
    fn item(&mut self, start: usize) -> Result<usize, Diagnostic> {
        let count = self.tokens.len();
        let end = (start..count).find(|&index| self.is(index, ";")).unwrap_or(count);
        let first = self.tokens[start].text;
        if (start..end).any(|index| self.is(index, "<=")) {
            self.stretch(start..end)?;
        } else if let Some(relation) = (start..end).find(|&index| self.is_any(index, &RELATIONS)) {
            self.comparison(start..end, relation)?;
        } else if COMMANDS.contains(&first) {
            let supported = "only definitions and `~s`, `~w` and `~` are";
            let cause = format!("the command `{first}` is not supported: {supported}");
            return Err(self.unsupported(start, cause));
        } else {
            let cause = "expected a definition, or two agents with `~s`, `~w`, `~`, `<s` or `<w` \
                         between them";
            return Err(self.unsupported(start, cause));
        }
        if end < count {
            self.copy_gap_before(end);
        }
        self.write(";");
        Ok(end + 1)
    }

    fn comparison(&mut self, whole: Range<usize>, relation: usize) -> Result<(), Diagnostic> {
        let mut sides = [whole.start..relation, relation + 1..whole.end];
        if sides.iter().any(Range::is_empty) {
            return Err(self.unsupported(relation, "this needs an agent on each side"));
        }
        // `P <s Q` says that Q simulates P.
        if self.is_any(relation, &["<s", "<w"]) {
            sides.reverse();
        }
        let [left, right] = sides;
        self.statements += 1;
        self.write(&format!("claim check{}: ", self.statements));
        self.stretch(left)?;
        self.copy_gap_before(relation);
        self.stretch(relation..relation + 1)?;
        self.copy_gap_before(relation + 1);
        self.stretch(right)
    }

    /// Writes these tokens, and what stands between them.
    fn stretch(&mut self, indices: Range<usize>) -> Result<(), Diagnostic> {
        for index in indices.clone() {
            if index > indices.start {
                self.copy_gap_before(index);
            }
            let translated = self.token(index)?;
            self.write(&translated);
            self.write(&self.tokens[index].text.matches('\n').collect::<String>());
        }
        Ok(())
    }

    fn token(&mut self, index: usize) -> Result<String, Diagnostic> {
        let Token { kind, text, .. } = self.tokens[index];
        let follows = |sign: &str| index > 0 && self.is(index - 1, sign);
        let broadcast = |direction: &str| {
            let only = "only the pi instance is read";
            Err(self.unsupported(index, format!("broadcast {direction} is not supported: {only}")))
        };
        Ok(match (kind, text) {
            (Kind::Sign, "*tau*") => "tau".into(),
            (Kind::Sign, "~s") => "~".into(),
            (Kind::Sign, "~w" | "~") => "~~".into(),
            (Kind::Sign, "<s") => "strongly simulates".into(),
            (Kind::Sign, "<w") => "simulates".into(),
            (Kind::Sign, "?") => return broadcast("input"),
            (Kind::Sign, "!") if self.is(index + 1, "<") => return broadcast("output"),
            (Kind::Sign, _) => text.into(),
            (_, "1") if follows("(|") => String::new(),
            _ if follows("(|") => {
                return Err(self.unsupported(index, "the only assertion of the pi instance is `1`"));
            }
            _ if self.is(index + 1, ":") => self.condition(index)?,
            (_, "new") if follows("(") && self.is_literal(index + 1) => text.into(),
            (_, "case") if self.is_literal(index + 1) && self.is(index + 2, ":") => text.into(),
            (_, "0") if self.is_whole_agent(index) => text.into(),
            _ => self.name(index, text)?,
        })
    }

    /// Whether a `0` here is an agent, and not a name.
    fn is_whole_agent(&self, index: usize) -> bool {
        let Some(last) = index.checked_sub(1) else { return !self.is_any(1, &["(", "<", "."]) };
        let is_listed = |at: &usize| self.is_literal(*at) || self.is(*at, ",");
        let opening = || (0..last).rfind(|at| !is_listed(at));
        let is_pattern = self.is(last, ")") && opening().is_some_and(|at| self.is(at, "\\"));
        let is_binder = self.is(last, "(") && last > 0 && self.is_literal(last - 1);
        let may_start = self.is_any(last, &[".", ":", "|", "!", "(", ")", ";", "<="])
            || self.is_any(last, &RELATIONS);
        may_start && !is_pattern && !is_binder && !self.is_any(index + 1, &["(", "<", "."])
    }

    fn condition(&mut self, index: usize) -> Result<String, Diagnostic> {
        let text = self.tokens[index].text;
        // Else `"a != b"` would compare the name `a !`.
        let is_name = |side: &str| {
            identifier_length(side.trim()) == side.trim().len() || self.names.is_quoted(side.trim())
        };
        match text.split_once('=') {
            None if text.trim() == "T" => Ok("true".into()),
            Some((left, right)) if is_name(left) && is_name(right) => {
                Ok(format!("{} = {}", self.name(index, left)?, self.name(index, right)?))
            }
            _ => Err(self
                .unsupported(index, "the conditions of the pi instance are `T` and `\"a = b\"`")),
        }
    }

    /// What looks like an application is refused, since a binder could not reach into it.
    fn name(&mut self, index: usize, written: &'a str) -> Result<String, Diagnostic> {
        let written = written.trim();
        if written.is_empty() || written.contains(['(', ')']) {
            let cause =
                format!("`{written}` is not a name, and the pi instance has no other terms");
            return Err(self.unsupported(index, cause));
        }
        Ok(self.names.spelling(written))
    }
}
