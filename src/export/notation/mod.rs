//! Model text in the papers' notation, ready to be set as LaTeX or as HTML.

mod keywords;
mod signs;
mod statement;

use std::collections::HashSet;
use std::ops::Add;

pub(crate) use self::keywords::{contextual_keywords, is_network, keywords};
pub(crate) use self::signs::sign;
use super::outline::{Heading, parts};
use crate::syntax::{Kind, Token, tokens};

#[derive(Clone, Debug, Default)]
pub(crate) struct Math(pub Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Name(String),
    Keyword(String),
    Number(String),
    Verbatim(String),
    Sign(&'static str),
    /// A relation that is neither proved nor refuted.
    Doubted(&'static str),
    /// The subject of an output.
    Barred(Vec<Piece>),
}

/// What must be known of a model to set parts of it.
pub(crate) struct Notation {
    /// The words after which `<` opens arguments.
    callable: HashSet<String>,
    is_network: bool,
}

impl Math {
    pub fn sign(key: &'static str) -> Self {
        Self(vec![Piece::Sign(key)])
    }

    pub fn keyword(words: &str) -> Self {
        Self(vec![Piece::Keyword(words.to_owned())])
    }

    pub fn bracketed(self) -> Self {
        Self::sign("(") + self + Self::sign(")")
    }

    pub fn joined(parts: impl IntoIterator<Item = Self>, between: &Self) -> Self {
        parts.into_iter().reduce(|all, part| all + between.clone() + part).unwrap_or_default()
    }
}

impl Add for Math {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }
}

/// A name such as `x` or `n12`, as its letter and its digits.
pub(crate) fn subscripted(name: &str) -> Option<(&str, &str)> {
    let letter = name.chars().next().filter(|&it| it.is_ascii_alphabetic() || it == 'Ψ')?;
    let (letter, digits) = name.split_at(letter.len_utf8());
    digits.bytes().all(|digit| digit.is_ascii_digit()).then_some((letter, digits))
}

impl Notation {
    pub fn new<'a>(callable: impl IntoIterator<Item = &'a str>, is_network: bool) -> Self {
        Self { callable: callable.into_iter().map(str::to_owned).collect(), is_network }
    }

    pub fn of(source: &str) -> Self {
        let tokens = tokens(source).unwrap_or_default();
        let definitions = parts(source, &tokens).into_iter();
        let definitions = definitions.filter(|part| part.heading == Heading::Definition);
        let names = definitions.filter_map(|part| part.tokens[0].word());
        Self::new(names.map(|name| &**name), is_network(&tokens))
    }

    pub fn math(&self, text: &str) -> Math {
        tokens(text).map_or_else(|_| Math(vec![Piece::Verbatim(text.into())]), |it| self.set(&it))
    }

    /// `Name(x) ⇐ P`
    pub fn definition(&self, tokens: &[Token]) -> Math {
        let sides = tokens.splitn(2, |token| token.is("<="));
        Math::joined(sides.map(|side| self.set(side)), &Math::sign("⇐"))
    }

    pub fn set(&self, tokens: &[Token]) -> Math {
        let keywords = keywords(tokens, self.is_network);
        let (mut pieces, mut open_angles, mut index) = (Vec::new(), 0_usize, 0);
        while let Some(token) = tokens.get(index) {
            let piece = match &token.kind {
                Kind::End => break,
                Kind::Sign("'") => {
                    let subject = subject_of(&tokens[index + 1..]);
                    index += subject.len();
                    Piece::Barred(self.set(subject).0)
                }
                Kind::Sign("<") if self.opens_angle(&pieces) => {
                    open_angles += 1;
                    Piece::Sign("⟨")
                }
                Kind::Sign(">") if open_angles > 0 => {
                    open_angles -= 1;
                    Piece::Sign("⟩")
                }
                Kind::Sign("-") if matches!(pieces.last(), Some(Piece::Sign(it)) if !")]}⟩".contains(it)) => {
                    Piece::Sign("−")
                }
                Kind::Sign(word) if keywords[index] && !signs::is_listed(word) => {
                    Piece::Keyword((*word).into())
                }
                Kind::Sign(sign) => Piece::Sign(sign),
                Kind::Word(word) if keywords[index] => Piece::Keyword(word.to_string()),
                Kind::Word(word) => Piece::Name(word.to_string()),
                Kind::Number(digits) => Piece::Number(digits.to_string()),
                Kind::Quoted(quoted) => Piece::Verbatim(quoted.to_string()),
            };
            let is_word = |piece: &Piece| matches!(piece, Piece::Name(_) | Piece::Number(_));
            if is_word(&piece) && pieces.last().is_some_and(is_word) {
                pieces.push(Piece::Sign(" "));
            }
            pieces.push(piece);
            index += 1;
        }
        Math(pieces)
    }

    /// A `<` compares only after a term.
    fn opens_angle(&self, before: &[Piece]) -> bool {
        match before {
            [.., Piece::Keyword(word), Piece::Name(_)] if word == "barb" => true,
            [.., Piece::Name(name)] => self.callable.contains(name),
            [.., Piece::Sign("]")] => !self.is_network && !ends_in_index(before),
            [.., Piece::Number(_) | Piece::Sign(")" | "}")] => false,
            _ => true,
        }
    }
}

/// Whether the last `]` closes the index of a name, and not a modality.
fn ends_in_index(pieces: &[Piece]) -> bool {
    let open = pieces.iter().rposition(|piece| *piece == Piece::Sign("["));
    matches!(pieces[..open.unwrap_or(0)], [.., Piece::Name(_)])
}

/// The subject that `tokens` start with: a word with any index or arguments, or a term in brackets.
fn subject_of(tokens: &[Token]) -> &[Token] {
    let start = usize::from(tokens.first().is_some_and(|first| !first.is("(")));
    &tokens[..start + bracketed_length(&tokens[start..])]
}

/// How many tokens the brackets hold that `tokens` start with, themselves included.
fn bracketed_length(tokens: &[Token]) -> usize {
    if !tokens.first().is_some_and(|first| first.is("(") || first.is("[")) {
        return 0;
    }
    depths(tokens).position(|depth| depth == 0).map_or(tokens.len(), |last| last + 1)
}

/// How many brackets are open after each token.
pub(crate) fn depths(tokens: &[Token]) -> impl Iterator<Item = usize> {
    tokens.iter().scan(0_usize, |depth, token| {
        let count = |signs: [&str; 4]| usize::from(signs.iter().any(|sign| token.is(sign)));
        *depth =
            (*depth + count(["(", "[", "{", "(|"])).saturating_sub(count([")", "]", "}", "|)"]));
        Some(*depth)
    })
}
