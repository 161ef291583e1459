//! Splits a file of the Workbench into tokens.

use std::ops::Range;

use crate::syntax::Diagnostic;

/// A sign stands before its own prefixes.
const SIGNS: [&str; 25] = [
    "*tau*", "(|", "|)", "[]", "<=", "<s", "<w", "~s", "~w", "~", "(", ")", "<", ">", ",", ";",
    ".", ":", "|", "'", "\\", "!", "?", "{", "}",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Sign,
    Identifier,
    /// What stands in `"..."` or `{* ... *}`.
    Quoted,
}

pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub range: Range<usize>,
}

impl Token<'_> {
    pub fn is(&self, sign: &str) -> bool {
        self.kind == Kind::Sign && self.text == sign
    }
}

/// The tokens, and where the command `exit` stands, after which nothing is read.
pub fn tokens<'a>(label: &str, text: &'a str) -> Result<(Vec<Token<'a>>, usize), Diagnostic> {
    let (mut tokens, mut rest) = (Vec::<Token>::new(), after_blanks(text));
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let starts_item = tokens.last().is_none_or(|last| last.is(";"));
        let later = rest.strip_prefix("exit").filter(|_| starts_item).map(after_blanks);
        if later.is_some_and(|later| later.is_empty() || later.starts_with(';')) {
            return Ok((tokens, start));
        }
        let (kind, inside, length) = token(rest)
            .map_err(|cause| Diagnostic::at(label, text, start..start + first.len_utf8(), cause))?;
        tokens.push(Token { kind, text: inside, range: start..start + length });
        rest = after_blanks(&rest[length..]);
    }
    Ok((tokens, text.len()))
}

/// The token that `text` starts with, and its length.
fn token(text: &str) -> Result<(Kind, &str, usize), &'static str> {
    let quotes = [("\"", "\""), ("{*", "*}")];
    if starts_comment(text) {
        Err("this comment is never closed")
    } else if let Some((open, close)) = quotes.iter().find(|(open, _)| text.starts_with(open)) {
        let parts = text[open.len()..].split_once(close);
        let (inside, _) = parts.ok_or("this quotation is never closed")?;
        Ok((Kind::Quoted, inside, open.len() + inside.len() + close.len()))
    } else if let Some(sign) = SIGNS.into_iter().find(|sign| text.starts_with(sign)) {
        let sign = if matches!(sign, "<s" | "<w") && starts_list(&text[1..]) { "<" } else { sign };
        Ok((Kind::Sign, sign, sign.len()))
    } else {
        match identifier_length(text) {
            0 => Err("this is no part of the Workbench's syntax for pi"),
            length => Ok((Kind::Identifier, &text[..length], length)),
        }
    }
}

/// Tells the `<s` of `'a<s>` from that of `P <s Q`.
fn starts_list(text: &str) -> bool {
    after_blanks(&text[identifier_length(text)..]).starts_with([',', '>'])
}

pub fn is_letter(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub fn identifier_length(text: &str) -> usize {
    let after_letters = text.trim_start_matches(is_letter);
    if after_letters.len() == text.len() {
        0
    } else {
        text.len() - after_letters.trim_start_matches('\'').len()
    }
}

fn starts_comment(text: &str) -> bool {
    text.starts_with("(*") && !text.starts_with("(*tau*")
}

/// What follows the white space and the closed comments that `text` starts with.
fn after_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if text.starts_with("--") {
            text = &text[text.find('\n').unwrap_or(text.len())..];
        } else if let Some(length) = starts_comment(text).then(|| comment_length(text)).flatten() {
            text = &text[length..];
        } else {
            return text;
        }
    }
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
