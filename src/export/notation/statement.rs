//! A statement as far as it is known, so that what is set is true if it is pasted into a paper.

use super::signs::negation;
use super::{Math, Notation, Piece, bracketed_length, depths, keywords};
use crate::export::Ruling;
use crate::syntax::{Kind, Token, tokens};

const RELATIONS: [&str; 6] = ["~", "~~", "~=", "==", "simulates", "reaches"];

impl Notation {
    /// What a statement says, negated if it is refuted. Its invariants are no part of that.
    pub fn statement(&self, text: &str, ruling: Ruling) -> Math {
        let Ok(tokens) = tokens(text) else { return self.math(text) };
        let is_keyword = keywords(&tokens, self.is_network);
        let is_invariant = |&index: &usize| is_keyword[index] && tokens[index].is("invariant");
        let tokens = &tokens[..(0..tokens.len()).find(is_invariant).unwrap_or(tokens.len())];
        let around = |(length, relation): (usize, Piece), at: usize| {
            self.set(&tokens[..at + 1 - length])
                + Math(vec![relation])
                + self.set(&tokens[at + 1..])
        };
        let relation = main_relation(tokens, &is_keyword);
        match ruling {
            Ruling::Proved => self.set(tokens),
            Ruling::Refuted => (relation.and_then(|at| Some(around(denied(&tokens[..=at])?, at))))
                .unwrap_or_else(|| Math::sign("not") + self.set(tokens).bracketed()),
            Ruling::Estimated => Math::keyword("estimate") + self.set(tokens),
            Ruling::Unknown | Ruling::Rejected => match relation.map(|at| (at, &tokens[at].kind)) {
                Some((at, &Kind::Sign(sign))) if negation(sign).is_some() => {
                    around((1, Piece::Doubted(sign)), at)
                }
                _ => Math::keyword("whether") + self.set(tokens),
            },
        }
    }
}

/// The place of the relation whose negation is the statement's, if there is surely one.
fn main_relation(tokens: &[Token], is_keyword: &[bool]) -> Option<usize> {
    if let [_, measure, open, ..] = tokens
        && (measure.is("cost") || measure.is("prob"))
        && is_keyword[0]
        && open.is("(")
    {
        return Some(2 + bracketed_length(&tokens[2..])).filter(|&at| at < tokens.len());
    }
    let at = tokens.iter().position(|token| RELATIONS.iter().any(|sign| token.is(sign)));
    let at =
        at.or_else(|| (0..tokens.len()).find(|&at| is_keyword[at] && tokens[at].is("satisfies")))?;
    // Under a quantifier, to negate the relation would say that it fails in every case.
    let mut before = tokens[..at].iter().zip(depths(tokens));
    (!before.any(|(token, depth)| depth == 0 && token.is(":"))).then_some(at)
}

/// The negation of the relation that `tokens` end in, and how many of them it replaces.
fn denied(tokens: &[Token]) -> Option<(usize, Piece)> {
    let (length, words) = match tokens {
        [.., strongly, last] if strongly.is("strongly") && last.is("simulates") => {
            (2, "does not strongly simulate")
        }
        [.., last] if last.is("simulates") => (1, "does not simulate"),
        [.., last] if last.is("reaches") => (1, "does not reach"),
        [.., last] if last.is("satisfies") => (1, "does not satisfy"),
        [.., Token { kind: Kind::Sign(sign), .. }] => {
            return Some((1, Piece::Sign(negation(sign)?)));
        }
        _ => return None,
    };
    Some((length, Piece::Keyword(words.into())))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(text: &str, ruling: Ruling) -> String {
        let notation = Notation::new(["M"], text.contains("under A") || text.contains('{'));
        let plain = |piece: Piece| match piece {
            Piece::Name(text) | Piece::Keyword(text) | Piece::Number(text) => text,
            Piece::Sign(sign) => sign.to_owned(),
            other => format!("{other:?}"),
        };
        itertools::join(notation.statement(text, ruling).0.into_iter().map(plain), " ")
    }

    #[test]
    fn a_refuted_statement_is_negated_as_a_whole() {
        for (text, negated) in [
            ("tau.a + b ~~ a + b", "tau . a + b ≉ a + b"),
            ("a == b", "a ≢ b"),
            ("a ~= b invariant forall n: int: a ~ b", "a ≁ b"),
            ("a strongly simulates b", "a does not strongly simulate b"),
            ("requisite weakening", "not ( requisite weakening )"),
            (
                "min cost(M<a>, H) <= 3 under A with p = 1",
                "min cost ( M ⟨ a ⟩ , H ) ≰ 3 under A with p = 1",
            ),
            (
                "M<> below 0 for H under A with p = 1",
                "not ( M ⟨ ⟩ below 0 for H under A with p = 1 )",
            ),
            ("forall locations {l}: 0 ~~ 0", "not ( forall locations { l } : 0 ~~ 0 )"),
        ] {
            assert_eq!(set(text, Ruling::Refuted), negated);
        }
    }

    #[test]
    fn an_undecided_statement_is_a_question() {
        assert_eq!(set("a ~~ b", Ruling::Unknown), "a Doubted(\"~~\") b");
        assert_eq!(set("a simulates b", Ruling::Unknown), "whether a simulates b");
    }
}
