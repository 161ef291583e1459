//! A model's text, cut into its definitions and statements, with the comment above each.

use crate::syntax::{Token, tokens};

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

impl Outline {
    /// The outline of a text that has been loaded, and so is well formed.
    pub fn of(source: &str) -> Self {
        let tokens = tokens(source).unwrap_or_default();
        let opening = source.lines().map(str::trim).skip_while(|line| line.is_empty());
        let mut outline = Self {
            title: prose(opening.take_while(|line| line.starts_with("--"))),
            ..Self::default()
        };
        let mut previous_end = 0;
        for item in items(&tokens) {
            let (start, end) = (item[0].span.range().start, item[item.len() - 1].span.range());
            // The first line before an item is the end of the previous one's.
            let mut above: Vec<&str> = source[previous_end..start]
                .lines()
                .skip(usize::from(previous_end > 0))
                .map(str::trim)
                .collect();
            above.pop_if(|line| line.is_empty() && !source[..start].ends_with('\n'));
            let comment = prose(
                above
                    .rsplit(|line| !line.starts_with("--"))
                    .next()
                    .unwrap_or_default()
                    .iter()
                    .copied(),
            );
            let part = |name: &Token, from: usize| Item {
                name: source[name.span.range()].into(),
                comment,
                text: source[from..end.start].trim().into(),
            };
            match item {
                [keyword, name, colon, ..]
                    if colon.is(":")
                        && ["claim", "refute", "estimate"].iter().any(|word| keyword.is(word)) =>
                {
                    outline.statements.push(part(name, colon.span.range().end));
                }
                [name, bracket, ..]
                    if bracket.is("(") && item.iter().any(|token| token.is("<=")) =>
                {
                    outline.definitions.push(part(name, start))
                }
                _ => {}
            }
            previous_end = end.end;
        }
        outline
    }
}

fn prose<'a>(comment_lines: impl Iterator<Item = &'a str>) -> String {
    itertools::join(
        comment_lines.flat_map(|line| line.trim_start_matches('-').split_whitespace()),
        " ",
    )
}

/// An item ends in a `;` outside braces, or in the `}` of a block that holds one.
fn items(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    let (mut depth, mut is_block) = (0_usize, false);
    tokens.split_inclusive(move |token| {
        depth = (depth + usize::from(token.is("{"))).saturating_sub(usize::from(token.is("}")));
        is_block |= depth > 0 && token.is(";");
        depth == 0 && (token.is(";") || std::mem::take(&mut is_block))
    })
}
