//! A model's text, cut into its definitions and statements, with the comment above each.

use std::ops::Range;

use crate::syntax::{Kind, Token, tokens};

#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// The comment that opens the file.
    pub title: String,
    pub definitions: Vec<Item>,
    pub statements: Vec<Item>,
}

#[derive(Clone, Debug, Default)]
pub struct Item {
    pub name: String,
    pub comment: String,
    /// A whole definition, or what a statement says; without the `;`.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Heading {
    Declaration,
    Definition,
    Statement,
}

/// One item of a text, which need not be well formed.
pub(crate) struct Part<'a> {
    pub heading: Heading,
    pub comment: String,
    /// At least one, and without the final `;`.
    pub tokens: &'a [Token],
}

/// The words that open an item whose `;` may be left out after its `}`.
const BLOCKS: [&str; 7] =
    ["instance", "locations", "normal", "high", "moves", "chain", "schedulers"];

impl Outline {
    /// The outline of a text that has been loaded, and so is well formed.
    pub fn of(source: &str) -> Self {
        let tokens = tokens(source).unwrap_or_default();
        let opening = source.lines().map(str::trim).skip_while(|line| line.is_empty());
        let mut outline = Self {
            title: prose(opening.take_while(|line| line.starts_with("--"))),
            ..Self::default()
        };
        for part in parts(source, &tokens) {
            let Range { start, end } = part.range();
            let (items, name, from) = match (part.heading, part.tokens) {
                (Heading::Statement, [_, name, colon, ..]) => {
                    (&mut outline.statements, name, colon.span.range().end)
                }
                (Heading::Definition, [name, ..]) => (&mut outline.definitions, name, start),
                _ => continue,
            };
            let (name, text) = (source[name.span.range()].into(), source[from..end].trim().into());
            items.push(Item { name, comment: part.comment, text });
        }
        outline
    }
}

impl<'a> Part<'a> {
    pub fn range(&self) -> Range<usize> {
        self.tokens[0].span.to(self.tokens[self.tokens.len() - 1].span).range()
    }

    /// What stands before a block's `{`, and the items in the block.
    pub fn block(&self, source: &str) -> Option<(&'a [Token], Vec<Self>)> {
        let [before @ .., last] = self.tokens else { return None };
        let open = before.iter().position(|token| token.is("{")).filter(|_| last.is("}"))?;
        let inner = &before[open + 1..];
        let start = before[open].span.range().end;
        (inner.last()?.is(";")).then(|| (&before[..open], parts_from(source, start, inner)))
    }
}

pub(crate) fn parts<'a>(source: &str, tokens: &'a [Token]) -> Vec<Part<'a>> {
    let is_end = |token: &Token| token.kind == Kind::End;
    parts_from(source, 0, &tokens[..tokens.len() - usize::from(tokens.last().is_some_and(is_end))])
}

fn parts_from<'a>(source: &str, mut previous_end: usize, mut rest: &'a [Token]) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    while !rest.is_empty() {
        let (item, after) = rest.split_at(item_length(rest));
        let last = &item[item.len() - 1];
        let tokens = &item[..item.len() - usize::from(last.is(";"))];
        if let Some(first) = tokens.first() {
            let comment = comment_above(source, previous_end..first.span.range().start);
            parts.push(Part { heading: heading(tokens), comment, tokens });
        }
        (rest, previous_end) = (after, last.span.range().end);
    }
    parts
}

fn heading(item: &[Token]) -> Heading {
    match item {
        [keyword, _, colon, ..]
            if colon.is(":") && ["claim", "refute", "estimate"].iter().any(|it| keyword.is(it)) =>
        {
            Heading::Statement
        }
        [_, next, ..]
            if (next.is("(") || next.is("<=")) && item.iter().any(|token| token.is("<=")) =>
        {
            Heading::Definition
        }
        _ => Heading::Declaration,
    }
}

fn comment_above(source: &str, gap: Range<usize>) -> String {
    // The first line before an item is the end of the previous one's.
    let lines = source[gap.clone()].lines().skip(usize::from(gap.start > 0));
    let mut above: Vec<&str> = lines.map(str::trim).collect();
    above.pop_if(|line| line.is_empty() && !source[..gap.end].ends_with('\n'));
    prose(above.rsplit(|line| !line.starts_with("--")).next().unwrap_or_default().iter().copied())
}

fn prose<'a>(comment_lines: impl Iterator<Item = &'a str>) -> String {
    itertools::join(
        comment_lines.flat_map(|line| line.trim_start_matches('-').split_whitespace()),
        " ",
    )
}

/// An item ends in a `;` outside braces, in the `}` of a block, or before the next statement.
fn item_length(tokens: &[Token]) -> usize {
    let is_block = BLOCKS.iter().any(|word| tokens[0].is(word))
        && tokens.iter().skip(1).take(2).any(|token| token.is("{"));
    let mut depth = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 && (token.is("claim") || token.is("refute")) {
            return index;
        }
        depth = (depth + usize::from(token.is("{"))).saturating_sub(usize::from(token.is("}")));
        if depth == 0 && (token.is(";") || (is_block && token.is("}"))) {
            return index + 1;
        }
    }
    tokens.len()
}
