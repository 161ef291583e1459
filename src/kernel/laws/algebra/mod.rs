//! Checks a list of theorems about `~`, expansion, `~~` and the weak simulation, each of which
//! follows from those before it. `proofs/checker/algebra` makes the same checks.

pub(crate) mod citing;
pub(crate) mod game;
pub(crate) mod outlasting;
pub(crate) mod rules;
mod theorems;

use serde::{Deserialize, Serialize};

use self::citing::Citing;
pub(crate) use self::theorems::{
    Conclusion, Probe, Reason, Statement, Strength, Theorem, Variables,
};
use super::chain::Chain;
use super::parts::is_spelt;
use super::{closed_agent, with_agents};
use crate::kernel::pool::Pool;
use crate::kernel::{self, Context, Established, Rejection, Verdict, Within, require};
use crate::model::{Agent, Assertion, Behaviour, Comparand, Form, Proposition, Sort, Term};

/// Theorems, and the use that is made of them for a comparison.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    #[serde(default)]
    pub(crate) pool: Pool,
    pub(crate) theorems: Vec<Theorem>,
    pub(crate) conclusion: Conclusion<u32>,
}

impl Evidence {
    pub(crate) fn decode(
        &self,
        context: Context<'_>,
    ) -> Result<(Vec<(Statement, Reason)>, Conclusion), Rejection> {
        let pool = self.pool.decode(context.model)?;
        let agent = &mut |&index: &u32| closed_agent(&pool, index);
        let mut theorems = Vec::new();
        for (number, theorem) in self.theorems.iter().enumerate() {
            let decoded = theorem.decode(context.model, agent);
            theorems.push(decoded.within(format_args!("theorem {number}"))?);
        }
        Ok((theorems, self.conclusion.try_map(agent)?))
    }
}

/// Whether the theorems of the algebra say anything of the model.
pub(crate) fn applies(context: Context<'_>) -> bool {
    context.is_lawful() && context.evaluation_ends() && context.model.instance.axioms().is_none()
}

pub(crate) fn check(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    require!(
        applies(context),
        "the algebra needs an instance with tables or none, whose requisites are proved, and evaluation that ends"
    );
    let proposition = Proposition::Behaves(behaviour, comparand.clone());
    let established = Established::new(Verdict::Proved, &proposition);
    let mut ledger = Ledger { context, known: Vec::new(), established };
    let (theorems, conclusion) = evidence.decode(context)?;
    for (number, (statement, reason)) in theorems.into_iter().enumerate() {
        ledger.theorem(&statement, &reason).within(format_args!("theorem {number}"))?;
        ledger.known.push(statement);
    }
    let verdict = ledger.conclusion(behaviour, comparand, &conclusion).within("the conclusion")?;
    Ok(Established { verdict, ..ledger.established })
}

struct Ledger<'a> {
    context: Context<'a>,
    known: Vec<Statement>,
    /// Gathers what the premises asked of the solver.
    established: Established,
}

impl Ledger<'_> {
    fn theorem(&mut self, statement: &Statement, reason: &Reason) -> Result<(), Rejection> {
        let Statement { strength, variables, left, right } = statement;
        require!(is_spelt(left) && is_spelt(right), "an agent has a name that no model could hold");
        require!(statement.uses_its_variables(), "a variable is repeated, or is in neither agent");
        let (context, is_closed) = (self.context, variables.is_empty());
        let unfit = || Rejection::invalid("its reason is for another kind of theorem");
        match reason {
            Reason::Premise(evidence) => {
                require!(
                    is_closed || *strength == Strength::Strong || is_free(context),
                    "with assertions, only `~` can be taken from under an input"
                );
                require!(is_closed || rules::names_can_listen(context)?, "no name is a channel");
                self.proved(&statement.premise().ok_or_else(unfit)?, evidence)
            }
            Reason::Asserted(evidence) => {
                self.proved(&statement.under_its_assertion().ok_or_else(unfit)?, evidence)
            }
            Reason::Chain(chain) => self.joins(statement, chain, left, right),
            Reason::Law(rule) => {
                require!(
                    rule.strength().serves_as(*strength, true)
                        && rule.apply(context, variables, left)?.as_ref() == Some(right),
                    "it is not a use of {}",
                    rule.coq_theorem()
                );
                Ok(())
            }
            Reason::Recursion(chain) => {
                let unrolled = rules::unrolled(context, left, right)?;
                let is_fit = is_closed && strength.serves_as(Strength::Expansion, true);
                self.joins(statement, chain, left, &unrolled.filter(|_| is_fit).ok_or_else(unfit)?)
            }
            Reason::Induction(base, step) => {
                let Some(&(counter, Sort::Nat)) = variables.first() else { return Err(unfit()) };
                require!(!right.names().contains(&counter), "the right agent has the counter");
                let [first, next] = rules::induction_cases(left, counter);
                self.joins(statement, base, &first, right).within("the base")?;
                self.joins(statement, step, &next, left).within("the step")
            }
            Reason::Game(game) => {
                require!(
                    is_closed && *strength != Strength::Strong && is_free(context),
                    "a game is for a weak theorem without variables, in an instance without assertions"
                );
                game.check(self.citing(variables), statement)
            }
        }
    }

    fn conclusion(
        &mut self,
        behaviour: Behaviour,
        comparand: &Comparand,
        conclusion: &Conclusion,
    ) -> Result<Verdict, Rejection> {
        let goal = Statement::of(behaviour, comparand);
        let (agents, chains, rest) = match conclusion {
            Conclusion::Chain(chain) => {
                return self.joins(&goal, chain, &goal.left, &goal.right).map(|()| Verdict::Proved);
            }
            Conclusion::Reduction(left, right, rest)
            | Conclusion::Outlasting(_, left, right, rest) => {
                ([comparand.left.clone(), comparand.right.clone()], [left, right], rest)
            }
            Conclusion::Probe(probe, left, right, rest) => {
                let is_kept =
                    if behaviour.weak { is_free(self.context) } else { behaviour.symmetric };
                require!(
                    is_kept && comparand.under == Assertion::UNIT,
                    "a context is not known to preserve this comparison"
                );
                let agents = [&comparand.left, &comparand.right].map(|agent| probe.around(agent));
                (agents, [left, right], rest)
            }
        };
        let strength = if behaviour.weak { Strength::Weak } else { Strength::Strong };
        for (agent, chain) in agents.iter().zip(chains) {
            require!(is_spelt(chain.end()), "an agent has a name that no model could hold");
            self.joins(&Statement { strength, ..goal.clone() }, chain, agent, chain.end())?;
        }
        let [left, right] = chains.map(Chain::end);
        let premise = if let Conclusion::Outlasting(how, ..) = conclusion {
            require!(goal.strength == Strength::Weak, "an output that outlasts refutes only `~~`");
            how.check(self.context, [left, right])?;
            how.premise()
        } else {
            with_agents(&Proposition::Behaves(behaviour, comparand.clone()), left, right)
        };
        let verdict = self.nested(&premise, rest)?;
        require!(
            verdict == Verdict::Refuted || matches!(conclusion, Conclusion::Reduction(..)),
            "it can only refute, and its premise is proved"
        );
        Ok(verdict)
    }

    fn citing<'a>(&'a self, variables: &'a Variables) -> Citing<'a> {
        Citing { context: self.context, known: &self.known, variables }
    }

    /// Checks that `chain` relates two agents as strongly as `statement` says of its own.
    fn joins(
        &self,
        statement: &Statement,
        chain: &Chain,
        from: &Agent,
        to: &Agent,
    ) -> Result<(), Rejection> {
        require!(
            chain.from == *from && chain.end() == to,
            "a chain does not join the right agents"
        );
        self.citing(&statement.variables).check(chain, statement.strength)
    }

    fn proved(
        &mut self,
        proposition: &Proposition,
        evidence: &kernel::Evidence,
    ) -> Result<(), Rejection> {
        require!(self.nested(proposition, evidence)? == Verdict::Proved, "its premise is refuted");
        Ok(())
    }

    fn nested(
        &mut self,
        proposition: &Proposition,
        evidence: &kernel::Evidence,
    ) -> Result<Verdict, Rejection> {
        super::check_nested(self.context, proposition, evidence, &mut self.established)
    }
}

/// Whether there are no assertions, so that every context but a choice preserves `~~`.
pub(crate) fn is_free(context: Context<'_>) -> bool {
    context.model.instance.has_only_unit()
}

/// The agents that `|` joins, and their assertion, if `agent` is `(| A |) | P`.
fn asserted(agent: &Agent) -> Option<(&Assertion, &Agent)> {
    let Form::Par(first, rest) = agent.form() else { return None };
    let Form::Assert(assertion) = first.form() else { return None };
    Some((assertion, rest))
}

/// The patterns of an input that binds `count` plain variables.
fn plain_patterns(count: usize) -> Vec<Term> {
    (0..count as u32).map(Term::Var).collect()
}
