//! Which words of a text are keywords. Most keywords are not reserved, so their place decides:
//! two names never stand side by side, and a keyword stands beside an operand.

use crate::syntax::{Kind, Token, is_reserved};

const OF_EVERY_CALCULUS: &str = "include constructor sort default rewrite const par sum seq in \
    forall global";
const OF_PSI_CALCULI: &str = "instance table compose condition assertions equation requisite \
    invariant satisfies alone exists least greatest implies always possibly eventually \
    deadlock_free trace_includes trace_equivalent branching_bisimilar";
const OF_NETWORKS: &str = "calculus locations step types set of normal high moves at radius to \
    radii where has interference minimum_radius stationary estimate chain schedulers target barb \
    priority move before min max mean cost prob below for runs";

/// What follows one of these is the user's own word, whatever it is.
const BEFORE_A_NAME: &str = "constructor sort default rewrite const par sum seq in global instance \
    table compose condition equation exists least greatest calculus step types of moves at radius \
    to where chain schedulers target barb priority before below for runs";
/// These follow an operand, so a word before one is no keyword on that account.
const AFTER_AN_OPERAND: &str = "in invariant satisfies alone implies trace_includes \
    trace_equivalent branching_bisimilar radius to high has stationary below for runs before";
/// These may also stand before a bracket.
const BEFORE_A_BRACKET: &str = "always possibly eventually invariant condition";

fn lists(words: &str, token: &Token) -> bool {
    token.word().is_some_and(|word| words.split(' ').any(|listed| listed == &**word))
}

pub(crate) fn is_network(tokens: &[Token]) -> bool {
    tokens.first().is_some_and(|first| first.is("calculus"))
}

/// The keywords that are not reserved.
pub(crate) fn contextual_keywords(is_network: bool) -> impl Iterator<Item = &'static str> {
    let own = if is_network { OF_NETWORKS } else { OF_PSI_CALCULI };
    OF_EVERY_CALCULUS.split(' ').chain(own.split(' '))
}

fn touch(one: &Token, next: &Token) -> bool {
    one.span.range().end == next.span.range().start
}

/// For each token, whether it is a keyword.
pub(crate) fn keywords(tokens: &[Token], is_network: bool) -> Vec<bool> {
    let mut found: Vec<bool> = Vec::with_capacity(tokens.len());
    for (index, token) in tokens.iter().enumerate() {
        let is_keyword = match &token.kind {
            Kind::Sign(sign) => is_reserved(sign),
            Kind::Word(word) if contextual_keywords(is_network).any(|it| it == &**word) => {
                stands_as_keyword(&tokens[..index], found.last() == Some(&true), &tokens[index..])
            }
            _ => false,
        };
        found.push(is_keyword);
    }
    found
}

fn stands_as_keyword(before: &[Token], follows_keyword: bool, rest: &[Token]) -> bool {
    let (token, next) = (&rest[0], rest.get(1));
    match before.last() {
        Some(previous) if follows_keyword && previous.word().is_some() => {
            let is_subject = next.is_some_and(|next| touch(token, next) && next.is("<"));
            return !lists(BEFORE_A_NAME, previous) && !is_subject;
        }
        Some(previous) if previous.is("strongly") => return true,
        _ => {}
    }
    let follows_operand = match before {
        [.., last] if matches!(last.kind, Kind::Word(_) | Kind::Number(_)) => true,
        [.., last] if touch(last, token) => false,
        // A `>` that compares has a space before it.
        [.., inner, last] if last.is(">") => touch(inner, last),
        [.., last] => [")", "]", "}", "|)", "true", "false"].iter().any(|end| last.is(end)),
        [] => false,
    };
    let Some(next) = next else { return follows_operand };
    let opens = |signs: &[&str]| signs.iter().any(|sign| next.is(sign));
    let precedes_operand = match next.kind {
        Kind::Word(_) => !lists(AFTER_AN_OPERAND, next),
        Kind::Number(_) | Kind::Quoted(_) => true,
        _ if lists(BEFORE_A_BRACKET, token) => {
            !touch(token, next) && opens(&["(", "[", "<", "'", "!", "(|", "not", "tau"])
        }
        _ => next.is("{"),
    };
    let is_subject = touch(token, next) && opens(&[".", "<", "("]);
    precedes_operand || (follows_operand && !is_subject)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(text: &str, is_network: bool) -> String {
        let tokens = crate::syntax::tokens(text).unwrap();
        let marked = tokens.iter().zip(keywords(&tokens, is_network)).filter(|it| it.1);
        itertools::join(marked.filter_map(|(token, _)| token.word()), " ")
    }

    #[test]
    fn a_word_is_a_keyword_only_where_the_grammar_expects_it() {
        for (text, is_network, keywords) in [
            ("sort Level = {normal, high}; A(to) <= 'to<normal>;", false, "sort"),
            (
                "(new in)in(x).'table<x> ~ in invariant forall n: int: 0 ~ 0",
                false,
                "invariant forall",
            ),
            ("1[if x > high then 'c<normal>]{at normal, normal {2}}", true, "at normal"),
            ("'c<v> to normal radius 3.if high in S then step", true, "to radius in"),
            ("min cost(M<a>, H) = 3", true, "min cost"),
        ] {
            assert_eq!(found(text, is_network), keywords, "{text}");
        }
    }
}
