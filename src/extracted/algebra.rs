//! Evidence that rests on the algebra of expansion. Its chains are written as those of the laws.

use itertools::Itertools;

use super::laws::{LawWriter, Written};
use super::model::list;
use super::{misplaced, uncovered};
use crate::kernel::Rejection;
use crate::kernel::laws::algebra::game::Game;
use crate::kernel::laws::algebra::outlasting::Outlasting;
use crate::kernel::laws::algebra::rules::Rule;
use crate::kernel::laws::algebra::{Conclusion, Evidence, Reason, Statement, Strength};
use crate::kernel::laws::chain::Chain;
use crate::kernel::laws::with_agents;
use crate::model::{Form, Name, Proposition};

impl LawWriter<'_> {
    pub(super) fn algebra(&self, proposition: &Proposition, evidence: &Evidence) -> Written {
        let (theorems, conclusion) = evidence.decode(self.context)?;
        let has_rewrites = !self.context.model.data.rewrites.is_empty();
        let is_special = matches!(conclusion, Conclusion::Probe(..) | Conclusion::Outlasting(..));
        if has_rewrites
            && (is_special
                || theorems.iter().any(|(statement, reason)| needs_frames(statement, reason)))
        {
            return Err(uncovered(
                "it argues by the algebra of `~~`, and the model has a `rewrite`",
            )
            .into());
        }
        let mut items = vec!["algebra".to_owned()];
        for (statement, reason) in &theorems {
            items.push(format!("\n  {}", self.theorem(statement, reason)?));
        }
        let reduction = |left: &Chain, right: &Chain, rest| -> Written {
            let chains = [self.chain(left, 0)?, self.chain(right, 0)?].join(" ");
            let simpler = with_agents(proposition, left.end(), right.end());
            Ok(format!("{chains} {}", self.nested(&simpler, rest, 0)?))
        };
        items.push(match &conclusion {
            Conclusion::Chain(chain) => self.chain(chain, 0)?,
            Conclusion::Reduction(left, right, rest) => {
                format!("(reduction {})", reduction(left, right, rest)?)
            }
            Conclusion::Outlasting(how, left, right, rest) => {
                let chains = [self.chain(left, 0)?, self.chain(right, 0)?].join(" ");
                let rest = self.nested(&how.premise(), rest, 0)?;
                format!("(outlasting {} {chains} {} {rest})", how.attacker, self.outlasting(how)?)
            }
            Conclusion::Probe(probe, left, right, rest) => {
                let hidden = list(probe.hidden.iter().map(|&word| self.number(Name::Free(word))));
                let tester = self.agent(&probe.tester)?;
                format!("(probe {hidden} {tester} {})", reduction(left, right, rest)?)
            }
        });
        Ok(list(items))
    }

    fn theorem(&self, statement: &Statement, reason: &Reason) -> Written {
        let strength = match statement.strength {
            Strength::Strong => "strong",
            Strength::Expansion => "expansion",
            Strength::Weak => "weak",
            Strength::Simulation => "simulation",
        };
        let variables = statement.variables.iter();
        let variables =
            list(variables.map(|(name, sort)| format!("({} {})", self.number(*name), sort.name())));
        let (left, right) = (self.agent(&statement.left)?, self.agent(&statement.right)?);
        let premise = |proposition: Option<Proposition>, evidence| {
            self.nested(&proposition.ok_or_else(misplaced)?, evidence, 0)
        };
        let reason = match reason {
            Reason::Premise(evidence) => {
                let channel = self.number(statement.channel());
                format!("(premise {channel} {})", premise(statement.premise(), evidence)?)
            }
            Reason::Asserted(evidence) => {
                format!("(asserted {})", premise(statement.under_its_assertion(), evidence)?)
            }
            Reason::Chain(chain) => self.chain(chain, 0)?,
            Reason::Law(rule) => format!("(law {})", rule.coq_theorem()),
            Reason::Recursion(chain) => format!("(recursion {})", self.chain(chain, 0)?),
            Reason::Induction(base, step) => {
                format!("(induction {} {})", self.chain(base, 0)?, self.chain(step, 0)?)
            }
            Reason::Game(game) => self.game(game)?,
        };
        Ok(format!("(theorem {strength} {variables} {left} {right} {reason})"))
    }

    fn outlasting(&self, how: &Outlasting) -> Written {
        let Form::Output(heard) = how.heard.form() else { return Err(misplaced()) };
        let objects: Vec<String> = heard.objects.iter().map(|it| self.term(it)).try_collect()?;
        let residues: Vec<String> = how.residues.iter().map(|it| self.agent(it)).try_collect()?;
        let (loser, kept) = (self.agent(&how.loser)?, self.agent(&how.kept)?);
        let (channel, patience) = (self.term(&heard.subject)?, how.patience);
        Ok(format!("{channel} {} {patience} {loser} {kept} {}", list(objects), list(residues)))
    }

    fn game(&self, game: &Game) -> Written {
        let pairs = game.pairs.iter().map(|(p, q)| Ok(list([self.agent(p)?, self.agent(q)?])));
        let pairs: Vec<String> = pairs.collect::<Result<_, Rejection>>()?;
        let links =
            game.links.iter().map(|[p, q]| Ok(list([self.chain(p, 0)?, self.chain(q, 0)?])));
        let links: Vec<String> = links.collect::<Result<_, Rejection>>()?;
        let (patience, theorems) = (game.patience, list(&game.theorems));
        Ok(format!("(game {patience} {} {theorems} {})", list(pairs), links.iter().join("\n  ")))
    }
}

/// Whether the checker has to know that an agent has a frame or has not, as it does only of
/// models without `rewrite`.
fn needs_frames(statement: &Statement, reason: &Reason) -> bool {
    matches!(statement.strength, Strength::Weak | Strength::Simulation)
        || matches!(
            reason,
            Reason::Law(Rule::ServerDistributes | Rule::HandshakeIsInert)
                | Reason::Recursion(_)
                | Reason::Game(_)
        )
}
