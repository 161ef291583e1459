//! The theorems found so far, the earlier statements that may become some, and the certificate.

use std::convert::Infallible;
use std::rc::Rc;

use itertools::Itertools;

use super::super::chains::shown;
use super::super::matching::Rule;
use super::super::{MAX_SHOWN_PAIRS, optional};
use crate::kernel::laws::algebra::{
    self, Conclusion, Reason, Statement, Strength, Theorem, Variables,
};
use crate::kernel::laws::chain::{Chain, Law};
use crate::kernel::laws::parts::unused_name;
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Agent, Assertion, Name, Proposition, Word};
use crate::search::writer::PoolWriter;
use crate::search::{Finding, count};

#[derive(Default)]
pub struct Ledger {
    pub statements: Vec<Statement>,
    /// With the name of the model's statement, for a theorem that is one.
    reasons: Vec<(Reason, Option<Word>)>,
}

/// A comparison that the model states before the one at hand. It is proved when it first fits.
pub struct Earlier<'m> {
    pub name: Word,
    pub proposition: &'m Proposition,
    pub statement: Statement,
    pub rules: Rc<[Rule; 2]>,
}

impl<'m> Earlier<'m> {
    pub fn than(context: Context<'m>, proposition: &Proposition) -> Vec<Self> {
        let statements = &context.model.statements;
        let position = statements.iter().position(|it| std::ptr::eq(&it.proposition, proposition));
        let usable = statements[..position.unwrap_or(0)].iter().filter_map(|earlier| {
            let Proposition::Behaves(behaviour, sides) = &earlier.proposition else { return None };
            if sides.under != Assertion::UNIT || !(behaviour.weak || behaviour.symmetric) {
                return None;
            }
            let statement = Statement::of(*behaviour, sides);
            let rules = rules_of(context, &statement).ok()??;
            Some(Self { name: earlier.name, proposition: &earlier.proposition, statement, rules })
        });
        usable.collect()
    }
}

/// A statement in both directions, as the only lemma that there is.
pub fn rules_of(
    context: Context<'_>,
    statement: &Statement,
) -> Result<Option<Rc<[Rule; 2]>>, Undecided> {
    Ok(optional(Rule::both_ways(context, Law::Lemma(0), &statement.fact()))?.map(Rc::new))
}

/// The statement about two agents, with those of `variables` that they have. Names that a model
/// cannot spell are renamed.
pub fn stated(strength: Strength, variables: &Variables, left: &Agent, right: &Agent) -> Statement {
    let mut taken = [left.names(), right.names()].concat();
    let variables = variables.iter().filter(|(name, _)| taken.contains(name)).cloned().collect();
    let mut spellings = Vec::<(Name, Name)>::new();
    let mut spell = |name| {
        spellings.iter().find(|(old, _)| *old == name).map(|(_, new)| *new).unwrap_or_else(|| {
            taken.push(unused_name("n", &taken));
            spellings.push((name, taken[taken.len() - 1]));
            taken[taken.len() - 1]
        })
    };
    let (left, right) = (left.rename_generated(&mut spell), right.rename_generated(&mut spell));
    Statement { strength, variables, left, right }
}

impl Ledger {
    pub fn find(&self, statement: &Statement) -> Option<u32> {
        self.statements.iter().position(|known| known == statement).map(|index| index as u32)
    }

    pub fn uses(&self, law: algebra::rules::Rule) -> bool {
        self.reasons.iter().any(|(reason, _)| matches!(reason, Reason::Law(used) if *used == law))
    }

    pub fn add(&mut self, statement: Statement, reason: Reason, name: Option<Word>) -> u32 {
        self.find(&statement).unwrap_or_else(|| {
            self.statements.push(statement);
            self.reasons.push((reason, name));
            self.statements.len() as u32 - 1
        })
    }

    /// Adds a theorem, and gives the one step from its left agent to its right one.
    pub fn step_by(&mut self, statement: Statement, reason: Reason) -> Chain {
        let (chain, right) = (Chain::new(statement.left.clone()), statement.right.clone());
        chain.then(Law::Lemma(self.add(statement, reason, None)), right)
    }

    /// The conclusion with the theorems that it rests on. `story` is that of its own evidence.
    pub fn finding(
        &self,
        context: Context<'_>,
        verdict: Verdict,
        mut conclusion: Conclusion,
        story: Vec<String>,
    ) -> Finding {
        let mut used = chains_of(&mut conclusion).iter().flat_map(|it| it.lemmas()).collect_vec();
        for index in (0..self.reasons.len()).rev() {
            if used.contains(&index) {
                for_each_citation(&mut self.reasons[index].0.clone(), |it| used.push(*it as usize));
            }
        }
        let used = used.into_iter().sorted().dedup().collect_vec();
        let lines = [self.tell(context, &conclusion, &used), story].concat();

        let renumber =
            |index: &mut u32| *index = used.partition_point(|&it| it < *index as usize) as u32;
        let mut writer = PoolWriter::default();
        let write = &mut |agent: &Agent| Ok::<u32, Infallible>(writer.agent(agent));
        let mut theorems = Vec::new();
        for &index in &used {
            let (statement, mut reason) = (&self.statements[index], self.reasons[index].0.clone());
            for_each_citation(&mut reason, renumber);
            let variables = statement.variables.iter();
            let (Ok(left), Ok(right), Ok(reason)) =
                (write(&statement.left), write(&statement.right), reason.try_map(write));
            let variables = variables
                .map(|(name, sort)| (Word::new(&name.to_string()), Word::new(sort.name())))
                .collect();
            theorems.push(Theorem { strength: statement.strength, variables, left, right, reason });
        }
        chains_of(&mut conclusion).into_iter().flat_map(citations).for_each(renumber);
        let Ok(conclusion) = conclusion.try_map(write);
        let evidence = algebra::Evidence { pool: writer.pool, theorems, conclusion };
        Finding::decided(verdict, Evidence::Algebra(evidence), lines)
    }

    fn tell(&self, context: Context<'_>, conclusion: &Conclusion, used: &[usize]) -> Vec<String> {
        let own =
            |index: &usize| !matches!(self.reasons[*index], (Reason::Law(_), _) | (_, Some(_)));
        let numbered = used.iter().copied().filter(own).collect_vec();
        let name = |index: usize| match &self.reasons[index] {
            (_, Some(name)) => *name,
            (Reason::Law(rule), _) => Word::new(rule.coq_theorem()),
            _ => Word::new(&(1 + numbered.partition_point(|&it| it < index)).to_string()),
        };
        let told = |chain: &Chain| {
            chain.clone().tidied(context).unwrap_or_else(|_| chain.clone()).tell(&name)
        };
        let mut lines = Vec::new();
        match conclusion {
            Conclusion::Chain(chain) => {
                lines.push("by the algebra:".to_owned());
                lines.extend(told(chain));
            }
            Conclusion::Reduction(left, right, _)
            | Conclusion::Probe(_, left, right, _)
            | Conclusion::Outlasting(_, left, right, _) => {
                let place =
                    if let Conclusion::Probe(..) = conclusion { " in a context" } else { "" };
                for (side, chain) in [("left", left), ("right", right)] {
                    if super::cites(chain) {
                        lines.push(format!("the algebra simplifies the {side} agent{place}:"));
                        lines.extend(told(chain));
                    }
                }
            }
        }
        for &index in &numbered {
            let (statement, reason) = (&self.statements[index], &self.reasons[index].0);
            lines.push(format!("lemma {}: {}", name(index), claim(statement)));
            lines.extend(grounds(reason));
        }
        lines.extend(
            (!matches!(conclusion, Conclusion::Chain(_)) && !lines.is_empty())
                .then(|| "and then:".to_owned()),
        );
        lines
    }
}

fn claim(Statement { strength, variables, left, right }: &Statement) -> String {
    let relation = match strength {
        Strength::Strong => "~",
        Strength::Expansion => "expands",
        Strength::Weak => "~~",
        Strength::Simulation => "is simulated by",
    };
    let mut ranges =
        variables.iter().map(|(name, sort)| format!(", for all {name}: {}", sort.name()));
    format!("{}  {relation}  {}{}", shown(left), shown(right), ranges.join(""))
}

fn grounds(reason: &Reason) -> Vec<String> {
    let line = match reason {
        Reason::Premise(_) => "by a proof of its own",
        Reason::Asserted(_) => "by a proof under the assertion",
        Reason::Chain(_) | Reason::Law(_) => "by a chain of laws",
        Reason::Recursion(_) => {
            "as each input starts the recursion again (recursion_is_replication)"
        }
        Reason::Induction(..) => "by induction (induction_ok)",
        Reason::Game(game) => {
            let size = count(game.pairs.len(), "pair");
            let pairs = game.pairs.iter().take(MAX_SHOWN_PAIRS);
            let pairs =
                pairs.map(|(left, right)| format!("    {}  with  {}", shown(left), shown(right)));
            let heading =
                format!("  by a relation of {size}, up to expansion and context (game_up_to)");
            return [heading].into_iter().chain(pairs).collect();
        }
    };
    vec![format!("  {line}")]
}

fn chains_of(conclusion: &mut Conclusion) -> Vec<&mut Chain> {
    match conclusion {
        Conclusion::Chain(chain) => vec![chain],
        Conclusion::Reduction(left, right, _)
        | Conclusion::Probe(_, left, right, _)
        | Conclusion::Outlasting(_, left, right, _) => {
            vec![left, right]
        }
    }
}

pub fn citations(chain: &mut Chain) -> impl Iterator<Item = &mut u32> {
    chain.steps.iter_mut().filter_map(|(law, _)| match law {
        Law::Lemma(index) => Some(index),
        _ => None,
    })
}

fn for_each_citation(reason: &mut Reason, visit: impl FnMut(&mut u32)) {
    match reason {
        Reason::Premise(_) | Reason::Asserted(_) | Reason::Law(_) => {}
        Reason::Chain(chain) | Reason::Recursion(chain) => citations(chain).for_each(visit),
        Reason::Induction(base, step) => citations(base).chain(citations(step)).for_each(visit),
        Reason::Game(game) => {
            let linking = game.links.iter_mut().flatten().flat_map(citations);
            linking.chain(&mut game.theorems).for_each(visit);
        }
    }
}
