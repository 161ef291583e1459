//! What a text declares and binds. It is read from the tokens, so it works while the text is broken.

use itertools::Itertools;

use super::text::Text;
use crate::export::notation::depths;
use crate::export::outline::{Heading, Part};
use crate::syntax::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Definition,
    Statement,
    Sort,
    Constructor,
    Constant,
    Variable,
}

pub(super) struct Symbol<'a> {
    pub class: Class,
    pub text: &'a Text,
    pub token: &'a Token,
    /// The item that declares it, with the comment above that.
    pub declaration: &'a str,
    pub comment: String,
}

impl Symbol<'_> {
    pub fn name(&self) -> &str {
        self.token.word().map_or("", |word| word)
    }
}

pub(super) fn declared(text: &Text) -> Vec<Symbol<'_>> {
    let mut symbols = Vec::new();
    for part in text.parts() {
        let inner = part.block(&text.source).map(|(_, inner)| inner).unwrap_or_default();
        for part in std::iter::once(&part).chain(&inner) {
            let declaration = &text.source[part.range()];
            let named = names(part).into_iter().filter(|(token, _)| token.word().is_some());
            symbols.extend(named.map(|(token, class)| Symbol {
                class,
                text,
                token,
                declaration,
                comment: part.comment.clone(),
            }));
        }
    }
    symbols
}

fn names<'a>(part: &Part<'a>) -> Vec<(&'a Token, Class)> {
    let [first, second, rest @ ..] = part.tokens else { return Vec::new() };
    let all = |tokens, depth, class| listed(tokens, depth).map(move |token| (token, class));
    match (part.heading, first.word().map_or("", |word| word)) {
        (Heading::Definition, _) => vec![(first, Class::Definition)],
        (Heading::Statement, _) => vec![(second, Class::Statement)],
        (_, "constructor") => all(&part.tokens[1..], 0, Class::Constructor).collect(),
        (_, "const" | "global") => all(&part.tokens[1..], 0, Class::Constant).collect(),
        (_, "locations") => all(&part.tokens[1..], 1, Class::Constant).collect(),
        (_, "sort") => {
            [(second, Class::Sort)].into_iter().chain(all(rest, 1, Class::Constant)).collect()
        }
        (_, "table" | "chain" | "schedulers" | "target" | "instance") => {
            vec![(second, Class::Constructor)]
        }
        (_, "condition") if rest.first().is_none_or(|it| it.is("(") || it.is("if")) => {
            vec![(second, Class::Constructor)]
        }
        _ => Vec::new(),
    }
}

/// The first token of each item of a list that stands inside `depth` brackets.
fn listed(tokens: &[Token], depth: usize) -> impl Iterator<Item = &Token> {
    let placed = tokens.iter().zip(depths(tokens)).enumerate();
    let opens_item = move |at: usize| {
        at == 0 || [",", "{", "(", "\\", "new"].iter().any(|it| tokens[at - 1].is(it))
    };
    placed
        .filter(move |&(at, (token, own))| own == depth && token.word().is_some() && opens_item(at))
        .map(|(_, (token, _))| token)
}

/// The parameters and binders in whose scope `offset` is, innermost first.
pub(super) fn bound<'a>(
    text: &'a Text,
    offset: usize,
    is_function: &dyn Fn(&Token) -> bool,
) -> Vec<Symbol<'a>> {
    let parts = text.parts();
    let Some(part) = parts.iter().rfind(|part| part.range().start <= offset) else {
        return Vec::new();
    };
    let (tokens, all_depths) = (part.tokens, depths(part.tokens).collect_vec());
    let here = tokens.partition_point(|token| token.span.range().start <= offset);
    let mut symbols = Vec::new();
    for open in (0..here).rev().filter(|&at| tokens[at].is("(")) {
        let outside = all_depths[open] - 1;
        let close =
            (open..tokens.len()).find(|&at| all_depths[at] == outside).unwrap_or(tokens.len() - 1);
        let (group, scope) = (&tokens[open..=close], (close + 1).min(here)..here);
        let opens =
            |words: &[&str]| group.get(1).is_some_and(|first| words.iter().any(|it| first.is(it)));
        let is_head = open == 1 && part.heading == Heading::Definition;
        let is_input = open > 0
            && !is_function(&tokens[open - 1])
            && tokens.get(close + 1).is_some_and(|it| it.is("."))
            && (tokens[open - 1].word().is_some()
                || tokens[open - 1].is(")")
                || tokens[open - 1].is("]"));
        let variables = match group {
            _ if !is_head && ends_scope(&tokens[scope.clone()], &all_depths[scope], outside) => {
                continue;
            }
            [_, _, variable, keyword, ..] if opens(&["par", "sum", "seq"]) && keyword.is("in") => {
                vec![variable]
            }
            _ if is_head || is_input || opens(&["new", "\\"]) => listed(group, 1).collect(),
            _ => continue,
        };
        let start = if is_head { &tokens[0] } else { &group[0] };
        let declaration = &text.source[start.span.to(tokens[close].span).range()];
        symbols.extend(variables.into_iter().map(|token| Symbol {
            class: Class::Variable,
            text,
            token,
            declaration,
            comment: String::new(),
        }));
    }
    symbols
}

/// Whether the agent after a binder has ended within `tokens`.
fn ends_scope(tokens: &[Token], depths: &[usize], outside: usize) -> bool {
    // In a guard or a list of objects, `+` adds numbers.
    let (mut is_guard, mut is_listing) = (false, false);
    tokens.iter().zip(depths).any(|(token, &depth)| {
        let is = |signs: &[&str]| depth == outside && signs.iter().any(|sign| token.is(sign));
        is_guard = is(&["if", "case"]) || (is_guard && !is(&["then", ":"]));
        is_listing = !is_guard && (is(&["<"]) || (is_listing && !is(&[">"])));
        depth < outside
            || is(&["|", "~", "~~", "~=", "==", "simulates", "reaches"])
            || (is(&["+"]) && !is_guard && !is_listing)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_binder_reaches_to_the_end_of_its_prefix() {
        let source = "A(x, o) <= (new k)(o(y: int, z).'o<y + 1>.'HERE + 'THERE) | 'LAST";
        let text = Text::new(None, source.into());
        for (mark, names) in [("HERE", "y z k x o"), ("THERE)", "k x o"), ("LAST", "x o")] {
            let found = bound(&text, source.find(mark).unwrap(), &|_| false);
            assert_eq!(found.iter().map(Symbol::name).join(" "), names);
        }
    }
}
