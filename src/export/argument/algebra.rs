//! Theorems about expansion and the weak relations, and the use that is made of them.

use super::{MAX_LINES, Writer};
use crate::export::notation::Math;
use crate::kernel::laws::algebra::{Conclusion, Evidence, Reason, Statement, Strength};
use crate::model::Proposition;

impl Writer<'_> {
    pub(super) fn algebra(&mut self, proposition: &Proposition, evidence: &Evidence) -> Option<()> {
        let (theorems, conclusion) = evidence.decode(self.context).ok()?;
        let names: Vec<String> = (1..=theorems.len()).map(|it| format!("theorem {it}")).collect();
        let named = theorems.iter().zip(&names).take(MAX_LINES + 1);
        let lines: Vec<_> = named
            .map(|((it, reason), name)| (self.theorem(it), format!("{name}, {}", how(reason))))
            .collect();
        if !lines.is_empty() {
            self.say("The certificate proves these theorems in turn.", lines);
        }
        // The steps of a simulation's chains have no one sign.
        let sign = match proposition {
            Proposition::Behaves(it, _) if it.symmetric && it.weak => "~~",
            Proposition::Behaves(it, _) if it.symmetric => "~",
            _ => return Some(()),
        };
        match conclusion {
            Conclusion::Chain(chain) => self.joining(&chain, sign, &names),
            Conclusion::Reduction(left, right, rest) => {
                self.reduction([&left, &right], sign, &names)?;
                self.evidence(proposition, &rest)
            }
            _ => Some(()),
        }
    }

    fn theorem(&mut self, Statement { strength, variables, left, right }: &Statement) -> Math {
        let relation = match strength {
            Strength::Strong => Math::sign("~"),
            Strength::Expansion => Math::keyword("expands"),
            Strength::Weak => Math::sign("~~"),
            Strength::Simulation => Math::keyword("is simulated by"),
        };
        let sorted =
            variables.iter().map(|(name, sort)| self.notation.math(&format!("{name}: {sort}")));
        let range = match Math::joined(sorted, &Math::sign(",")) {
            none if none.0.is_empty() => none,
            some => Math::keyword("for all") + some,
        };
        self.agent(left) + relation + self.agent(right) + range
    }
}

fn how(reason: &Reason) -> String {
    match reason {
        Reason::Premise(_) | Reason::Asserted(_) => "with a proof of its own".to_owned(),
        Reason::Chain(_) => "by a chain of laws".to_owned(),
        Reason::Law(rule) => format!("by {}", rule.coq_theorem()),
        Reason::Recursion(_) => "by recursion".to_owned(),
        Reason::Induction(..) => "by induction".to_owned(),
        Reason::Game(_) => "by a bisimulation game".to_owned(),
    }
}
