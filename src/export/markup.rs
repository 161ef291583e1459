//! Model text as HTML: highlighted as it is written, or set as mathematics.

use super::escape_markup as escape;
use super::notation::{Math, Piece, is_network, keywords, sign, subscripted};
use super::outline::{Heading, parts};
use crate::syntax::{Kind, tokens};

fn span(class: &str, text: &str) -> String {
    format!("<span class=\"{class}\">{}</span>", escape(text))
}

pub(crate) fn inline(math: &Math) -> String {
    format!("<span class=\"math\">{}</span>", pieces(&math.0))
}

fn pieces(pieces: &[Piece]) -> String {
    let written = |piece: &Piece| match piece {
        Piece::Name(name) => match subscripted(name) {
            Some((letter, digits)) if !digits.is_empty() => {
                format!("<i>{letter}</i><sub>{digits}</sub>")
            }
            _ => format!("<i>{}</i>", escape(name)),
        },
        Piece::Keyword(words) => format!(" {} ", span("word", words)),
        Piece::Number(digits) => digits.clone(),
        Piece::Verbatim(text) => format!("<code>{}</code>", escape(text)),
        Piece::Sign(key) => escape(sign(key).unicode),
        Piece::Doubted(key) => format!("{}<sup>?</sup> ", escape(sign(key).unicode.trim_end())),
        Piece::Barred(subject) => format!("<span class=\"bar\">{}</span>", self::pieces(subject)),
    };
    pieces.iter().map(written).collect()
}

/// The text of a model, with its comments, keywords, numbers and own words marked.
pub(crate) fn highlighted(source: &str) -> String {
    let tokens = tokens(source).unwrap_or_default();
    let own: std::collections::HashSet<_> = (parts(source, &tokens).into_iter())
        .filter(|part| part.heading == Heading::Definition)
        .filter_map(|part| part.tokens[0].word())
        .collect();
    let between = |text: &str| match text.trim() {
        "" => text.to_owned(),
        _ => span("comment", text),
    };
    let (mut html, mut written) = (String::new(), 0);
    for (token, is_keyword) in tokens.iter().zip(keywords(&tokens, is_network(&tokens))) {
        let range = token.span.range();
        html += &between(&source[written..range.start]);
        written = range.end;
        html += &match &token.kind {
            _ if is_keyword => span("keyword", &source[range]),
            Kind::Word(word) if own.contains(word) => span("defined", &source[range]),
            Kind::Number(_) | Kind::Quoted(_) => span("literal", &source[range]),
            _ => escape(&source[range]),
        };
    }
    html + &between(&source[written..])
}
