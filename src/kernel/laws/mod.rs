//! Checks certificates that rest on the algebra: `==`, `~=`, lemmas and proofs up to context.

pub mod algebra;
pub mod calls;
pub mod canonical;
pub mod chain;
pub mod difference;
pub mod instance;
pub mod parts;
mod shadow;
pub mod substitution;
pub mod up_to;

use serde::{Deserialize, Serialize};

use self::chain::{Chain, Claim, Setting};
use self::difference::Difference;
use self::instance::Fact;
use self::parts::is_spelt;
use self::substitution::{BISIMILAR, MAX_CASES, Substitutable};
use self::up_to::UpTo;
use super::pool::{Decoded, Pool};
use super::{Context, Established, Rejection, Verdict, Within, require, symbolic};
use crate::model::{Agent, Assertion, Comparand, Form, Proposition, Word};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Evidence {
    #[serde(default)]
    pub pool: Pool,
    /// Each may use those before it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lemmas: Vec<Lemma>,
    pub argument: Argument<u32>,
}

/// `left ~ right` or `left ~= right`, with its proof.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lemma {
    /// For the reader only.
    pub name: Word,
    pub is_congruent: bool,
    pub left: u32,
    pub right: u32,
    pub under: u32,
    pub argument: Argument<u32>,
}

/// `A` is an agent, or in a certificate its index.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Argument<A = Agent> {
    /// Proves any comparison, by leading from the left agent to the right one.
    Chain(Chain<A>),
    /// Leads each agent to a simpler one, and decides the same comparison of those.
    Reduction(Chain<A>, Chain<A>, Box<super::Evidence>),
    /// Proves `~`, `~~` or a simulation.
    UpTo(UpTo<A>),
    /// Refutes `==`.
    Difference(Difference),
    /// Refutes `==` by refuting `~`.
    Behaviour(Box<super::Evidence>),
    /// Proves `~=` by proving `~` under each substitution.
    Cases(Vec<super::Evidence>),
    /// Proves `~=` for all values of each set of names that a substitution may replace.
    Symbolic(Vec<symbolic::Evidence>),
    /// Refutes `~=`, and so `==`, by refuting `~` with these terms for the free names.
    Substitution(Vec<u32>, Box<super::Evidence>),
}

impl<A> Argument<A> {
    /// The same argument about `map` of each agent.
    pub fn try_map<B, E>(
        &self,
        map: &mut impl FnMut(&A) -> Result<B, E>,
    ) -> Result<Argument<B>, E> {
        Ok(match self {
            Self::Chain(chain) => Argument::Chain(chain.try_map(map)?),
            Self::Reduction(left, right, rest) => {
                Argument::Reduction(left.try_map(map)?, right.try_map(map)?, rest.clone())
            }
            Self::UpTo(UpTo { pairs, links }) => Argument::UpTo(UpTo {
                pairs: pairs
                    .iter()
                    .map(|(left, right)| Ok((map(left)?, map(right)?)))
                    .collect::<Result<_, E>>()?,
                links: links.iter().map(|link| link.try_map(map)).collect::<Result<_, E>>()?,
            }),
            Self::Difference(difference) => Argument::Difference(*difference),
            Self::Behaviour(evidence) => Argument::Behaviour(evidence.clone()),
            Self::Cases(cases) => Argument::Cases(cases.clone()),
            Self::Symbolic(proofs) => Argument::Symbolic(proofs.clone()),
            Self::Substitution(values, evidence) => {
                Argument::Substitution(values.clone(), evidence.clone())
            }
        })
    }
}

impl Fact {
    pub fn proposition(&self) -> Proposition {
        let comparand = Comparand { under: self.under.clone(), ..plainly(&self.left, &self.right) };
        match self.is_congruent {
            true => Proposition::StronglyCongruent(comparand),
            false => Proposition::Behaves(BISIMILAR, comparand),
        }
    }
}

/// Two agents in the unit environment.
pub fn plainly(left: &Agent, right: &Agent) -> Comparand {
    Comparand {
        left: left.clone(),
        right: right.clone(),
        under: Assertion::UNIT,
        invariants: Vec::new(),
    }
}

/// What a chain must show to prove `proposition`, and of which agents.
pub fn claim_of(proposition: &Proposition) -> Option<(Claim, Comparand)> {
    match proposition {
        Proposition::StructurallyCongruent(left, right) => {
            Some((Claim::Structural, plainly(left, right)))
        }
        Proposition::StronglyCongruent(comparand) => Some((Claim::Congruent, comparand.clone())),
        Proposition::Behaves(behaviour, comparand) => Some((
            if behaviour.symmetric { Claim::Bisimilar } else { Claim::Simulates },
            comparand.clone(),
        )),
        Proposition::Reaches(_)
        | Proposition::Requisite(_)
        | Proposition::Satisfies(_)
        | Proposition::Observes(_) => None,
    }
}

/// The same comparison of two other agents.
pub fn with_agents(proposition: &Proposition, left: &Agent, right: &Agent) -> Proposition {
    let replace = |comparand: &Comparand| Comparand {
        left: left.clone(),
        right: right.clone(),
        ..comparand.clone()
    };
    match proposition {
        Proposition::Behaves(behaviour, comparand) => {
            Proposition::Behaves(*behaviour, replace(comparand))
        }
        Proposition::StronglyCongruent(comparand) => {
            Proposition::StronglyCongruent(replace(comparand))
        }
        _ => Proposition::StructurallyCongruent(left.clone(), right.clone()),
    }
}

pub fn check(
    context: Context<'_>,
    proposition: &Proposition,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    let established = Established::new(Verdict::Proved, proposition);
    let mut check = Check {
        context,
        pool: evidence.pool.decode(context.model)?,
        lemmas: Vec::new(),
        established,
    };
    for lemma in &evidence.lemmas {
        check.lemma(lemma).within(format_args!("the lemma {}", lemma.name))?;
    }
    let verdict = check.argument(proposition, &evidence.argument).within("its argument")?;
    Ok(Established { verdict, ..check.established })
}

/// Whether `==` implies `~=`, by Theorem 11.
pub(crate) fn laws_keep_behaviour(context: Context<'_>) -> bool {
    context.is_lawful() && context.evaluation_ends()
}

fn require_laws_to_keep_behaviour(context: Context<'_>) -> Result<(), Rejection> {
    require!(
        laws_keep_behaviour(context),
        "behaviour says nothing of `==` unless the instance's requisites are proved"
    );
    Ok(())
}

/// Checks evidence that stands inside an argument, and adds what it asked of the solver to `outer`.
fn check_nested(
    context: Context<'_>,
    proposition: &Proposition,
    evidence: &super::Evidence,
    outer: &mut Established,
) -> Result<Verdict, Rejection> {
    let nested = super::check(context, proposition, evidence)?;
    outer.obligations.extend(nested.obligations);
    outer.consulted_solver |= nested.consulted_solver;
    Ok(nested.verdict)
}

fn closed_agent(pool: &Decoded, index: u32) -> Result<Agent, Rejection> {
    let agent = pool.agent(index)?;
    require!(agent.loose() == 0, "agent {index} has a variable that it does not bind");
    Ok(agent)
}

struct Check<'a> {
    context: Context<'a>,
    pool: Decoded,
    lemmas: Vec<Fact>,
    /// Gathers what nested evidence asked of the solver.
    established: Established,
}

impl Check<'_> {
    fn lemma(&mut self, lemma: &Lemma) -> Result<(), Rejection> {
        let (left, right, under) = (
            self.pool.agent(lemma.left)?,
            self.pool.agent(lemma.right)?,
            self.pool.assertion(lemma.under)?,
        );
        let fact = Fact { left, right, under: under.clone(), is_congruent: lemma.is_congruent };
        self.require_statable([&fact.left, &fact.right, &Form::Assert(under.clone()).into()])?;
        require!(
            self.argument(&fact.proposition(), &lemma.argument)? == Verdict::Proved,
            "the evidence is a refutation"
        );
        self.lemmas.push(fact);
        Ok(())
    }

    fn argument(
        &mut self,
        proposition: &Proposition,
        argument: &Argument<u32>,
    ) -> Result<Verdict, Rejection> {
        let unfit = || Rejection::invalid("its evidence is for another kind of statement");
        let (claim, comparand) = claim_of(proposition).ok_or_else(unfit)?;
        let (context, Comparand { left, right, under, .. }) = (self.context, &comparand);
        let setting = Setting { context, claim, under, lemmas: &self.lemmas, pairs: &[] };
        match (argument.try_map(&mut |&index| closed_agent(&self.pool, index))?, claim) {
            (Argument::Chain(chain), _) => {
                require!(
                    chain.from == *left && chain.end() == right,
                    "its chain does not join the statement's agents"
                );
                setting.check(&chain).map(|()| Verdict::Proved)
            }
            (Argument::Reduction(from_left, from_right, rest), _) => {
                require!(
                    from_left.from == *left && from_right.from == *right,
                    "its chains do not start from the statement's agents"
                );
                setting.check(&from_left)?;
                setting.check(&from_right)?;
                self.require_statable([from_left.end(), from_right.end()])?;
                self.nested(&with_agents(proposition, from_left.end(), from_right.end()), &rest)
            }
            (Argument::UpTo(up_to), Claim::Bisimilar | Claim::Simulates) => {
                up_to.check(setting, left, right).map(|()| Verdict::Proved)
            }
            (Argument::Difference(difference), Claim::Structural) => {
                require!(
                    difference.separates(context, [left, right])?,
                    "the agents do not differ in that way: {difference:?}"
                );
                Ok(Verdict::Refuted)
            }
            (Argument::Behaviour(evidence), Claim::Structural) => {
                require_laws_to_keep_behaviour(context)?;
                self.expect(
                    Verdict::Refuted,
                    &Proposition::Behaves(BISIMILAR, comparand),
                    &evidence,
                )
            }
            (Argument::Cases(proofs), Claim::Congruent) => self.cases(&comparand, &proofs),
            (Argument::Symbolic(proofs), Claim::Congruent) => self.symbolic(&comparand, &proofs),
            (Argument::Substitution(values, evidence), Claim::Congruent | Claim::Structural) => {
                if claim == Claim::Structural {
                    require_laws_to_keep_behaviour(context)?;
                }
                let (sides, values) =
                    (Substitutable::within(context, &comparand)?, self.pool.terms(&values)?);
                require!(sides.admits(&values)?, "its substitution is not one of the default sort");
                self.expect(Verdict::Refuted, &sides.instance(&values), &evidence)
            }
            _ => Err(unfit()),
        }
    }

    fn cases(
        &mut self,
        comparand: &Comparand,
        proofs: &[super::Evidence],
    ) -> Result<Verdict, Rejection> {
        let sides = Substitutable::within(self.context, comparand)?;
        let cases = sides.cases().ok_or_else(|| {
            Rejection::Invalid(format!("there are more than {MAX_CASES} substitutions"))
        })?;
        require!(
            cases.len() == proofs.len(),
            "it has {} cases, and there are {} substitutions",
            proofs.len(),
            cases.len()
        );
        for (values, proof) in cases.iter().zip(proofs) {
            self.expect(Verdict::Proved, &sides.instance(values), proof)?;
        }
        Ok(Verdict::Proved)
    }

    fn symbolic(
        &mut self,
        comparand: &Comparand,
        proofs: &[symbolic::Evidence],
    ) -> Result<Verdict, Rejection> {
        let sides = Substitutable::within(self.context, comparand)?;
        let sets = sides.replaceable().take(proofs.len() + 1).collect::<Vec<_>>();
        require!(sets.len() == proofs.len(), "it does not have one proof for each set of names");
        for (names, proof) in sets.iter().zip(proofs) {
            let asked =
                symbolic::check_for_all(self.context, BISIMILAR, &sides.comparand, names, proof)?;
            self.established.obligations.extend(asked);
        }
        Ok(Verdict::Proved)
    }

    fn expect(
        &mut self,
        verdict: Verdict,
        proposition: &Proposition,
        evidence: &super::Evidence,
    ) -> Result<Verdict, Rejection> {
        require!(
            self.nested(proposition, evidence)? == verdict,
            "it needs `{proposition}` to be {verdict}"
        );
        Ok(verdict)
    }

    fn nested(
        &mut self,
        proposition: &Proposition,
        evidence: &super::Evidence,
    ) -> Result<Verdict, Rejection> {
        check_nested(self.context, proposition, evidence, &mut self.established)
    }

    /// The other checks take for granted that a statement's agents could stand in a model. The
    /// pool has seen to all but their names.
    fn require_statable<const N: usize>(&self, agents: [&Agent; N]) -> Result<(), Rejection> {
        require!(agents.into_iter().all(is_spelt), "it compares an agent that no model could hold");
        Ok(())
    }
}
