//! A cursor over tokens, with the steps from which each calculus's grammar is written.

use dashu::integer::IBig;

use super::decimal::MAX_DIGITS;
use super::lexer::{Kind, Token};
use super::nesting::too_deep;
use super::spelling::misleading_identifiers;
use super::tree::Ident;
use super::{Checked, Fault, Loaded, MAX_NESTING, Span, is_reserved};
use crate::limits::Budget;

const BRACKETS: [(&str, &str); 4] = [("(", ")"), ("[", "]"), ("{", "}"), ("(|", "|)")];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Psi,
    Cmn,
    Bum,
    Csdt,
    Pebum,
}

impl Dialect {
    const CALCULI: [Self; 4] = [Self::Cmn, Self::Bum, Self::Csdt, Self::Pebum];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Psi => "psi",
            Self::Cmn => "cmn",
            Self::Bum => "bum",
            Self::Csdt => "csdt",
            Self::Pebum => "pebum",
        }
    }

    /// The complaint about a construct of another calculus.
    pub fn lacks(self, construct: &str, span: Span) -> Fault {
        span.fault(match self {
            Self::Psi => format!("a psi-calculus has no {construct}"),
            _ => format!("the calculus {} has no {construct}", self.keyword()),
        })
    }
}

pub struct Parser {
    /// The last is `Kind::End`, which is never passed.
    tokens: Vec<Token>,
    /// For each opening bracket, the position of its partner.
    partners: Vec<u32>,
    position: usize,
    depth: usize,
    pub dialect: Dialect,
    /// Whether `left.t`, `right.t` and `if` may stand in a term.
    pub(super) in_compose: bool,
    /// Whether `0.5` and `1e-3` may stand in a term.
    pub(super) reads_decimals: bool,
    budget: Budget,
    pub warnings: Vec<Fault>,
}

impl Parser {
    pub fn new(loaded: &mut Loaded) -> Checked<Self> {
        let tokens = std::mem::take(&mut loaded.tokens);
        let mut warnings = misleading_identifiers(&tokens);
        warnings.extend(tokens.windows(2).filter_map(glued_minus));
        Ok(Self {
            partners: match_brackets(&tokens)?,
            warnings,
            tokens,
            position: 0,
            depth: 0,
            dialect: Dialect::Psi,
            in_compose: false,
            reads_decimals: false,
            budget: loaded.budget.clone(),
        })
    }

    /// Reads a text that is a single piece of a model, such as one agent.
    pub fn whole<T>(
        loaded: &mut Loaded,
        dialect: Dialect,
        read: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let mut parser = Self { dialect, ..Self::new(loaded)? };
        let piece = read(&mut parser)?;
        if parser.at_end() { Ok(piece) } else { Err(parser.unexpected("the end of the text")) }
    }

    /// Reads `calculus NAME;`, or stops before `instance`.
    pub fn header(&mut self) -> Checked<Dialect> {
        if self.eat("calculus") {
            let name = self.ident("the name of a calculus")?;
            let known = Dialect::CALCULI.into_iter().find(|known| known.keyword() == &*name.text);
            self.dialect = known.ok_or_else(|| {
                let fault = name.span.fault(format!("no calculus is called `{name}`"));
                let fault = fault.help("the calculi are cmn, bum, csdt and pebum");
                fault.suggest(&name.text, Dialect::CALCULI.map(Dialect::keyword))
            })?;
            self.expect(";")?;
        } else if !self.at("instance") {
            let fault =
                self.unexpected_among("`instance` or `calculus`", &["instance", "calculus"]);
            let help = fault.help.clone().unwrap_or("a model starts like `instance pi;`".into());
            return Err(fault.help(help));
        }
        Ok(self.dialect)
    }

    /// Every identifier of the text, as often as it is written.
    pub(crate) fn words(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().filter_map(|token| Some(&**token.word()?))
    }

    pub(super) fn ahead(&self, count: usize) -> &Token {
        &self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    /// The token after the bracketed group that opens `count` tokens ahead.
    pub(super) fn after_group(&self, count: usize) -> &Token {
        &self.tokens[self.partners[self.position + count] as usize + 1]
    }

    /// Of the next token.
    pub fn span(&self) -> Span {
        self.ahead(0).span
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    pub fn at_end(&self) -> bool {
        self.ahead(0).kind == Kind::End
    }

    /// Whether the next token is the sign or word `text`.
    pub fn at(&self, text: &str) -> bool {
        self.is_ahead(0, text)
    }

    pub fn is_ahead(&self, count: usize, text: &str) -> bool {
        self.ahead(count).is(text)
    }

    pub fn is_ident_ahead(&self, count: usize) -> bool {
        self.ahead(count).word().is_some()
    }

    pub fn at_number(&self) -> bool {
        matches!(self.ahead(0).kind, Kind::Number(_))
    }

    pub(super) fn skip(&mut self, count: usize) {
        self.position += count;
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    pub fn eat_any(&mut self, texts: &[&'static str]) -> Option<&'static str> {
        texts.iter().copied().find(|text| self.eat(text))
    }

    pub fn expect(&mut self, text: &str) -> Checked<()> {
        if self.eat(text) {
            return Ok(());
        }
        let mut fault = self.unexpected_among(&format!("`{text}`"), &[text]);
        let last = self.tokens[self.position.saturating_sub(1)].span;
        // A forgotten `;` belongs to the line that lacks it.
        if text == ";" && (last.file, last.line) != (fault.span.file, fault.span.line) {
            fault.span = last;
            fault.cause = fault.cause.replacen("`;`", "`;` after this", 1);
        }
        Err(fault)
    }

    /// `what` says which identifier is wanted, as in "a sort".
    pub fn ident(&mut self, what: &str) -> Checked<Ident> {
        self.span().within(&self.budget)?;
        let text = self.ahead(0).word().cloned().ok_or_else(|| self.unexpected(what))?;
        let ident = Ident { text, span: self.span() };
        self.position += 1;
        Ok(ident)
    }

    /// A number without a sign.
    pub fn number(&mut self) -> Checked<IBig> {
        self.span().within(&self.budget)?;
        let Kind::Number(digits) = &self.ahead(0).kind else {
            return Err(self.unexpected("a number"));
        };
        let number = (digits.len() <= MAX_DIGITS).then(|| digits.parse().ok()).flatten();
        let too_long = || format!("this number is longer than the limit of {MAX_DIGITS} digits");
        let number = number.ok_or_else(|| self.span().fault(too_long()))?;
        self.position += 1;
        Ok(number)
    }

    /// "expected {what}, found ..." at the next token.
    pub fn unexpected(&self, what: &str) -> Fault {
        let found = match &self.ahead(0).kind {
            Kind::Sign(word) if is_reserved(word) => format!("the reserved word `{word}`"),
            Kind::Sign(sign) => format!("`{sign}`"),
            Kind::Word(text) | Kind::Number(text) => format!("`{text:.40}`"),
            Kind::Quoted(_) => "a quotation".to_owned(),
            Kind::End => "the end of the text".to_owned(),
        };
        self.span().fault(format!("expected {what}, found {found}"))
    }

    /// As `unexpected`, suggesting one of `keywords` if the next word misspells it.
    pub fn unexpected_among(&self, what: &str, keywords: &[&str]) -> Fault {
        match self.ahead(0).word() {
            Some(word) => self.unexpected(what).suggest(word, keywords.iter().copied()),
            None => self.unexpected(what),
        }
    }

    /// One or more items with commas between.
    pub fn commas<T>(&mut self, mut item: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items with commas between, in brackets.
    pub fn list<T>(
        &mut self,
        open: &str,
        close: &str,
        item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        self.expect(open)?;
        self.rest_of_list(close, item)
    }

    pub(super) fn rest_of_list<T>(
        &mut self,
        close: &str,
        item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let items = if self.at(close) { Vec::new() } else { self.commas(item)? };
        if self.eat(close) { Ok(items) } else { Err(self.unexpected(&format!("`,` or `{close}`"))) }
    }

    /// Runs `parse` so many levels deeper. Every recursion of a grammar must pass through here.
    pub fn nested<T>(
        &mut self,
        levels: usize,
        parse: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.depth + levels > MAX_NESTING {
            return Err(too_deep(self.span()));
        }
        self.span().within(&self.budget)?;
        self.depth += levels;
        let parsed = parse(self);
        self.depth -= levels;
        parsed
    }
}

fn glued_minus(pair: &[Token]) -> Option<Fault> {
    let glued = matches!(pair[1].kind, Kind::Number(_)) && pair[0].touches(&pair[1]);
    (glued && pair[0].is(">-")).then(|| {
        let fault = pair[0].span.fault("`>-` is input connectivity, not a comparison");
        fault.help("to compare with a negative number, write `> -`")
    })
}

fn match_brackets(tokens: &[Token]) -> Checked<Vec<u32>> {
    let mut partners = vec![0; tokens.len()];
    let mut open: Vec<(usize, (&str, &str))> = Vec::new();
    let unclosed = |(at, (opening, _)): (usize, (&str, &str))| {
        Err(tokens[at].span.fault(format!("this `{opening}` is never closed")))
    };
    for (position, token) in tokens.iter().enumerate() {
        let Kind::Sign(sign) = token.kind else { continue };
        if let Some(pair) = BRACKETS.into_iter().find(|pair| pair.0 == sign) {
            open.push((position, pair));
            if open.len() > MAX_NESTING {
                return Err(too_deep(token.span));
            }
        } else if BRACKETS.iter().any(|pair| pair.1 == sign) {
            let is_awaited = |open: &[(usize, (&str, &str))]| open.iter().any(|o| o.1.1 == sign);
            match open.pop() {
                Some((at, pair)) if pair.1 == sign => partners[at] = position as u32,
                Some(inner) if is_awaited(&open) => return unclosed(inner),
                _ => return Err(token.span.fault(format!("this `{sign}` closes nothing"))),
            }
        } else if let Some(&inner) = open.last().filter(|(_, pair)| sign == ";" && pair.0 != "{") {
            return unclosed(inner);
        }
    }
    open.pop().map_or(Ok(partners), unclosed)
}
