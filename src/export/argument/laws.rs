//! Chains of laws, reductions and proofs up to context.

use super::{MAX_LINES, Writer};
use crate::export::notation::Math;
use crate::kernel::laws::canonical::Rearrangement;
use crate::kernel::laws::chain::{Chain, Claim, Law};
use crate::kernel::laws::{Argument, Evidence, claim_of};
use crate::model::{Assertion, Proposition};

impl Writer<'_> {
    pub(super) fn laws(&mut self, proposition: &Proposition, evidence: &Evidence) -> Option<()> {
        let pool = evidence.pool.decode(self.context.model).ok()?;
        let mut lemmas = Vec::new();
        for lemma in &evidence.lemmas {
            let sides = [pool.agent(lemma.left).ok()?, pool.agent(lemma.right).ok()?];
            let sign = Math::sign(if lemma.is_congruent { "~=" } else { "~" });
            let mut line = Math::joined(sides.map(|side| self.agent(&side)), &sign);
            let under = pool.assertion(lemma.under).ok()?;
            if *under != Assertion::UNIT {
                line = line + self.notation.math(&format!("under {under}"));
            }
            lemmas.push((line, lemma.name.to_string()));
        }
        if !lemmas.is_empty() {
            self.say("The certificate proves these lemmas first.", lemmas);
        }
        // Each step of a chain keeps a relation at least as fine as the statement's.
        let sign = match claim_of(proposition)?.0 {
            Claim::Structural => "==",
            Claim::Congruent => "~=",
            Claim::Bisimilar | Claim::Simulates => "~",
        };
        let lemmas: Vec<String> = evidence.lemmas.iter().map(|it| it.name.to_string()).collect();
        match evidence.argument.try_map(&mut |&index| pool.agent(index)).ok()? {
            Argument::Chain(chain) => self.joining(&chain, sign, &lemmas),
            Argument::Reduction(left, right, rest) => {
                self.reduction([&left, &right], sign, &lemmas)?;
                self.evidence(proposition, &rest)
            }
            Argument::UpTo(proof) => {
                let pairs = proof.pairs.iter().take(MAX_LINES + 1);
                let lines =
                    pairs.map(|(left, right)| (self.pair(left, right), String::new())).collect();
                self.say("These pairs are closed under the moves, up to the structural laws, restriction and parallel composition.", lines);
                Some(())
            }
            _ => Some(()),
        }
    }

    pub(super) fn joining(
        &mut self,
        chain: &Chain,
        sign: &'static str,
        lemmas: &[String],
    ) -> Option<()> {
        self.chain("A chain of laws joins the two agents.", chain, sign, lemmas)
    }

    pub(super) fn reduction(
        &mut self,
        [left, right]: [&Chain; 2],
        sign: &'static str,
        lemmas: &[String],
    ) -> Option<()> {
        self.chain("The left agent is reduced.", left, sign, lemmas)?;
        self.chain("The right agent is reduced.", right, sign, lemmas)?;
        let ends = self.pair(left.end(), right.end());
        self.say("It remains to compare this pair.", vec![(ends, String::new())]);
        Some(())
    }

    fn chain(
        &mut self,
        sentence: &str,
        chain: &Chain,
        sign: &'static str,
        lemmas: &[String],
    ) -> Option<()> {
        if chain.steps.is_empty() {
            return Some(());
        }
        let mut lines = vec![(self.agent(&chain.from), String::new())];
        for (law, agent) in chain.steps.iter().take(MAX_LINES) {
            let reason = match law {
                Law::Replication => "replication",
                Law::Call => "a definition",
                Law::Lemma(index) => lemmas.get(*index as usize)?.as_str(),
                // Only the links of a proof up to context use its pairs, and they are not shown.
                Law::Pair(_) => return None,
                Law::Rearrange(Rearrangement::Parallel) => "the laws of parallel composition",
                Law::Rearrange(Rearrangement::Restriction) => "the laws of restriction",
                Law::Rearrange(Rearrangement::Prefix) => "restriction past a prefix",
                Law::Rearrange(Rearrangement::Case) => "restriction past a case",
                Law::Rearrange(Rearrangement::Absorption) => "absorption into a replication",
            };
            lines.push((Math::sign(sign) + self.agent(agent), format!("by {reason}")));
        }
        self.say(sentence, lines);
        Some(())
    }
}
