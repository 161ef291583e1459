//! Checks evidence for `satisfies`, of either verdict.

mod claims;

use serde::{Deserialize, Serialize};

pub(crate) use claims::{Claims, Listing};

use super::pool::Decoded;
use super::states::StateTable;
use super::{Context, Established, Rejection, require};
use crate::model::{Name, Satisfies, Term};
use crate::semantics::automata::Union;
use crate::semantics::properties::{AgentBoard, Game, Plan, Spot, Valuation};
use crate::semantics::psi::space::StateId;

/// A winning strategy in the game on a formula.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    /// Absent for an automaton, whose states have their own numbers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) agents: Option<Agents>,
    pub(crate) positions: Listing,
}

/// What the positions of a game on an agent refer to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Agents {
    pub states: StateTable,
    /// An assertion, and a term for each variable in scope.
    pub valuations: Vec<(u32, Vec<u32>)>,
    /// A position, and the values that the winner tries there for an infinite sort.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub samples: Vec<(u32, Vec<u32>)>,
}

impl Evidence {
    /// The game and the strategy. A listed position matters only if the game arrives at it, so
    /// nothing is asked of it but that the rules can be run on it.
    pub(crate) fn load<'m>(
        &self,
        context: Context<'m>,
        goal: &'m Satisfies,
        plan: &'m Plan<'m>,
    ) -> Result<(Game<'m, AgentBoard<'m>>, Claims), Rejection> {
        let agents = self.agents.as_ref();
        let agents =
            agents.ok_or_else(|| Rejection::invalid("its evidence is about an automaton"))?;
        let loaded = agents.states.load(context)?;
        let (pool, mut valuations) = (&loaded.pool, Vec::new());
        let mut board = AgentBoard::new(loaded.arena.space, loaded.arena.states, goal);
        for (assertion, values) in &agents.valuations {
            let (assertion, mut is_plain) = (pool.assertion(*assertion)?, true);
            assertion.for_each_term(&mut |term| is_plain &= is_public(term));
            require!(is_plain, "the environment {assertion} holds a variable or a private name");
            let environment = board.stepper.space.environment_of(assertion)?;
            let values = public_terms(pool, values)?;
            valuations.push((values.len(), board.intern(Valuation { environment, values })));
        }
        let mut claims = Claims::read(plan, &self.positions, |part, valuation, state: StateId| {
            let &(count, valuation) = valuations.get(valuation.0 as usize)?;
            let fits = count == plan[part].variables.len() && state.index() < loaded.listed;
            fits.then_some(Spot { valuation, state })
        })?;
        for (position, values) in &agents.samples {
            claims.samples.insert(*position as usize, public_terms(pool, values)?);
        }
        Ok((Game { plan, board }, claims))
    }

    pub(crate) fn of_automaton(
        &self,
        plan: &Plan<'_>,
        automaton: &Union,
    ) -> Result<Claims, Rejection> {
        Claims::read(plan, &self.positions, |_, valuation, state| {
            let fits = valuation.0 == 0 && state.0 < automaton.graph.explored();
            fits.then_some(Spot { valuation, state })
        })
    }
}

fn is_public(term: &Term) -> bool {
    term.is_closed() && !term.any_name(&|name| !matches!(name, Name::Free(_) | Name::Fresh(_)))
}

fn public_terms(pool: &Decoded, indices: &[u32]) -> Result<Vec<Term>, Rejection> {
    let terms = pool.terms(indices)?;
    match terms.iter().find(|term| !is_public(term)) {
        Some(term) => Err(Rejection::Invalid(format!("{term} holds a variable or a private name"))),
        None => Ok(terms),
    }
}

pub(super) fn check(
    context: Context<'_>,
    goal: &Satisfies,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    let plan = Plan::new(&goal.formula);
    let (mut game, claims) = evidence.load(context, goal, &plan)?;
    let verdict = claims.check(&mut game)?;
    let consulted_solver = game.board.stepper.space.rules.logic.consulted_solver();
    Ok(Established { consulted_solver, ..Established::new(verdict, goal) })
}
