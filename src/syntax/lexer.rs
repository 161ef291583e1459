//! Splits a text into tokens, by longest match.

use std::sync::Arc;

use super::reserved::RESERVED;
use super::{Checked, MAX_NESTING, Span};
use crate::limits::Budget;

/// A sign stands before its own prefixes.
const SIGNS: [&str; 39] = [
    "(|", "(", ")", ",", ";", "..", ".", "'", "<->", "<=", "<", ">=", ">-", ">", "-<", "->", "-",
    "!=", "!", "~=", "~~", "~", "==", "=>", "=", "[]", "[", "]", "|)", "|", "{", "}", ":", "+",
    "*", "/", "%", "\\", "?",
];

const DOUBLE_QUOTES: [char; 4] = ['"', '“', '”', '„'];

/// A text with its tokens.
#[derive(Debug)]
pub struct Loaded {
    /// Stands alone: it has no `include`.
    pub text: String,
    pub(super) tokens: Vec<Token>,
    pub(super) budget: Budget,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Punctuation or a reserved word, in its ASCII spelling.
    Sign(&'static str),
    Word(Arc<str>),
    Number(Arc<str>),
    /// What stands between double quotes.
    Quoted(Arc<str>),
    End,
}

impl Token {
    /// Whether this is the sign or the word `text`.
    pub fn is(&self, text: &str) -> bool {
        match &self.kind {
            Kind::Sign(sign) => *sign == text,
            Kind::Word(word) => **word == *text,
            Kind::Number(_) | Kind::Quoted(_) | Kind::End => false,
        }
    }

    /// As it is written, but in ASCII and without quotes.
    pub(super) fn text(&self) -> &str {
        match &self.kind {
            Kind::Sign(sign) => sign,
            Kind::Word(text) | Kind::Number(text) | Kind::Quoted(text) => text,
            Kind::End => "",
        }
    }

    /// Whether nothing stands between this token and `next`.
    pub(super) fn touches(&self, next: &Self) -> bool {
        (self.span.file, self.span.end) == (next.span.file, next.span.start)
    }

    pub fn word(&self) -> Option<&Arc<str>> {
        if let Kind::Word(word) = &self.kind { Some(word) } else { None }
    }
}

/// The paper's notation, and what a word processor makes of ours.
fn typographic(character: char) -> Option<&'static str> {
    Some(match character {
        'ν' => "new",
        'τ' => "tau",
        '⟨' | '\u{2329}' | '\u{3008}' => "<",
        '⟩' | '\u{232a}' | '\u{3009}' => ">",
        '∼' | '˜' => "~",
        '≈' => "~~",
        '≡' => "==",
        '‘' | '’' | '′' => "'",
        '−' => "-",
        '∣' => "|",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '¬' => "not",
        '∧' => "and",
        '∨' => "or",
        _ => return None,
    })
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

fn continues_word(character: char) -> bool {
    character == '_' || (character.is_alphanumeric() && typographic(character).is_none())
}

/// The tokens of `text`, of which the last is `Kind::End`.
pub fn tokens(text: &str) -> Checked<Vec<Token>> {
    tokens_of_file(0, text, &Budget::unlimited())
}

pub(super) fn tokens_of_file(file: u32, text: &str, budget: &Budget) -> Checked<Vec<Token>> {
    let mut lexer = Lexer { rest: text, here: Span { file, start: 0, end: 0, line: 1, column: 1 } };
    let mut tokens = Vec::new();
    loop {
        let after_last = lexer.here;
        lexer.skip_blanks()?;
        let start = lexer.here;
        start.within(budget)?;
        let Some(first) = lexer.rest.chars().next() else {
            tokens.push(Token { kind: Kind::End, span: after_last });
            return Ok(tokens);
        };
        let kind = lexer.token(first)?;
        tokens.push(Token { kind, span: start.to(lexer.here) });
    }
}

struct Lexer<'a> {
    rest: &'a str,
    /// The empty span before `rest`.
    here: Span,
}

impl<'a> Lexer<'a> {
    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        for character in taken.chars() {
            self.here.column += 1;
            if character == '\n' {
                (self.here.line, self.here.column) = (self.here.line + 1, 1);
            }
        }
        self.here.start += bytes as u32;
        self.here.end = self.here.start;
        self.rest = rest;
        taken
    }

    fn advance_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|character| !test(character)).unwrap_or(self.rest.len()))
    }

    fn next(&self, bytes: usize) -> Span {
        Span { end: self.here.start + bytes as u32, ..self.here }
    }

    fn skip_blanks(&mut self) -> Checked<()> {
        loop {
            self.advance_while(is_blank);
            if self.rest.starts_with("--") {
                self.advance_while(|character| character != '\n');
            } else if self.rest.starts_with("(*") {
                self.skip_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    fn skip_comment(&mut self) -> Checked<()> {
        let (opening, mut depth) = (self.next(2), 0);
        while let Some(character) = self.rest.chars().next() {
            if self.rest.starts_with("(*") {
                depth += 1;
                if depth > MAX_NESTING {
                    return Err(super::nesting::too_deep(self.next(2)));
                }
                self.advance(2);
            } else if self.rest.starts_with("*)") {
                depth -= 1;
                self.advance(2);
                if depth == 0 {
                    return Ok(());
                }
            } else {
                self.advance(character.len_utf8());
            }
        }
        Err(opening.fault("this comment is never closed").help("comments nest, and end in `*)`"))
    }

    fn token(&mut self, first: char) -> Checked<Kind> {
        if let Some(sign) = typographic(first) {
            self.advance(first.len_utf8());
            return Ok(Kind::Sign(sign));
        }
        if first.is_ascii_digit() {
            return Ok(Kind::Number(self.advance_while(|digit| digit.is_ascii_digit()).into()));
        }
        if first == '_' || first.is_alphabetic() {
            let word = self.advance_while(continues_word);
            let reserved = RESERVED.into_iter().find(|reserved| *reserved == word);
            return Ok(reserved.map_or_else(|| Kind::Word(word.into()), Kind::Sign));
        }
        if DOUBLE_QUOTES.contains(&first) {
            return self.quoted(first);
        }
        // `>=` is never followed by `=`, so `A<a>==B<a>` has one reading.
        let sign = match self.rest.starts_with(">==") {
            true => Some(">"),
            false => SIGNS.into_iter().find(|sign| self.rest.starts_with(sign)),
        };
        let Some(sign) = sign else { return Err(self.stray(first)) };
        self.advance(sign.len());
        Ok(Kind::Sign(sign))
    }

    fn quoted(&mut self, quote: char) -> Checked<Kind> {
        let opening = self.next(quote.len_utf8());
        self.advance(quote.len_utf8());
        let text = self.advance_while(|next| next != '\n' && !DOUBLE_QUOTES.contains(&next));
        match self.rest.chars().next().filter(|&next| next != '\n') {
            Some(closing) => self.advance(closing.len_utf8()),
            None => return Err(opening.fault("this quotation is never closed")),
        };
        Ok(Kind::Quoted(text.into()))
    }

    fn stray(&self, character: char) -> super::Fault {
        let (shown, code) = (character.escape_debug(), u32::from(character));
        let cause = format!("the character `{shown}` (U+{code:04X}) is no part of the language");
        let fault = self.next(character.len_utf8()).fault(cause);
        match character {
            '#' | '–' | '—' => fault.help("a comment starts with `--`"),
            '&' => fault.help("conjunction is written `and`"),
            '`' | '´' => fault.help("an output starts with `'`"),
            _ => fault,
        }
    }
}
