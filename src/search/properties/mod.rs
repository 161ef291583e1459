//! Decides `satisfies` by solving the game on the formula, on the fly.

mod exploration;
mod narration;
mod parity;
mod samples;
mod story;
mod strategy;

use indexmap::IndexSet;
use itertools::Itertools;

use self::exploration::{Ending, Exploration};
pub(crate) use self::narration::run_of;
use self::samples::Sampler;
use super::writer::StateWriter;
use super::{Finding, attempt, compose, count};
use crate::kernel::properties::{Agents, Claims, Evidence, Listing};
use crate::kernel::states::MAX_COPIES;
use crate::kernel::{self, Context};
use crate::limits::{Budget, Undecided};
use crate::model::Satisfies;
use crate::model::property::Formula;
use crate::semantics::automata::Union;
use crate::semantics::properties::{AgentBoard, AutomatonBoard, Game, Plan, Player, Spot};
use crate::semantics::psi::space::{LabelId, StateId, StateSet};

/// Where not all moves can be listed, each search takes more samples and copies than the last.
const WIDEST: u32 = 3;
/// The work that each of them may do at first, and its growth once all have had their turn.
const PATIENCE: usize = 50_000;
const MORE_PATIENCE: usize = 8;
/// The work after which a weak formula turns to composition.
const BRIEF_WORK: usize = 200_000;

pub(crate) fn decide(context: Context<'_>, goal: &Satisfies) -> Result<Finding, Undecided> {
    if context.composes() && goal.formula.is_weak() {
        if let Ok(Some(finding)) = attempt(decide_within(context, goal, BRIEF_WORK))? {
            return Ok(finding);
        }
        if let Some(finding) = compose::decide_formula(context, goal)? {
            return Ok(finding);
        }
    }
    decide_within(context, goal, usize::MAX)?
        .ok_or_else(|| Undecided::because("the search did not end"))
}

/// `None` if a search needs more than `work`.
pub(super) fn decide_within(
    context: Context<'_>,
    goal: &Satisfies,
    work: usize,
) -> Result<Option<Finding>, Undecided> {
    let (plan, mut width) = (Plan::new(&goal.formula), 0);
    let (mut patience, mut was_cut) = (PATIENCE, false);
    loop {
        let space = context.space((2 + 2 * width).min(MAX_COPIES));
        let mut game =
            Game { plan: &plan, board: AgentBoard::new(space, StateSet::default(), goal) };
        let sampler = Sampler::new(context.model, goal, width);
        match Exploration::new(&mut game, sampler).run(patience, work)? {
            Ending::Won(claims) => return finding(&mut game, &claims, goal).map(Some),
            Ending::Spent => return Ok(None),
            Ending::Open { reason, may_widen, is_cut } => {
                was_cut |= is_cut;
                if !may_widen || (width == WIDEST && !was_cut) {
                    return Err(reason);
                }
            }
        }
        width += 1;
        if width > WIDEST {
            (width, patience, was_cut) = (0, patience.saturating_mul(MORE_PATIENCE), false);
        }
    }
}

fn finding<'m>(
    game: &mut Game<'m, AgentBoard<'m>>,
    claims: &Claims,
    goal: &Satisfies,
) -> Result<Finding, Undecided> {
    let play = story::play(game, claims)?;
    let told = narration::tell(game, goal, &play)?;
    let (board, mut valuations) = (&game.board, IndexSet::new());
    let mut writer = StateWriter::new(&board.stepper.space, &board.stepper.states);
    let mut near = None;
    let positions = listing(claims, |Spot { valuation, state }| {
        let number = writer.state(state, near.replace(state));
        (valuations.insert_full(valuation).0 as u32, number)
    });
    let pool = &mut writer.pool;
    let valuations = valuations.into_iter().map(|id| {
        let valuation = board.valuation(id);
        let environment = board.stepper.space.environment(valuation.environment);
        (pool.assertion(&environment.to_assertion()), pool.terms(&valuation.values))
    });
    let valuations = valuations.collect();
    let samples = claims.samples.iter().sorted_by_key(|&(number, _)| number);
    let samples = samples.map(|(&number, values)| (number as u32, pool.terms(values))).collect();
    let states = writer.finish();
    let explanation = story::lines(game.plan, &play, told, size(claims, states.base.len()));
    let evidence = Evidence { agents: Some(Agents { states, valuations, samples }), positions };
    Ok(Finding::decided(claims.verdict(), kernel::Evidence::Property(evidence), explanation))
}

/// Decides a formula of an automaton's initial state.
pub(crate) fn decide_of_automaton(
    automaton: &Union,
    formula: &Formula,
    budget: &Budget,
) -> Result<Finding, Undecided> {
    let plan = Plan::new(formula);
    let mut game = Game { plan: &plan, board: AutomatonBoard::new(automaton, budget) };
    let claims = match Exploration::new(&mut game, ()).run(usize::MAX, usize::MAX)? {
        Ending::Won(claims) => claims,
        Ending::Spent => unreachable!("its work has no bound"),
        Ending::Open { reason, .. } => return Err(reason),
    };
    let play = story::play(&mut game, &claims)?;
    let label = |turn: &story::Turn| turn.arrival.label.map(|LabelId(it)| automaton.show(it));
    let end = play.turns.last().map_or(automaton.starts[0], |turn| turn.arrival.spot.state.0);
    let told = story::Told { turns: play.turns.iter().map(label).collect(), end: end.to_string() };
    let states = claims.positions.iter().map(|it| it.spot.state).collect::<IndexSet<StateId>>();
    let explanation = story::lines(&plan, &play, told, size(&claims, states.len()));
    let evidence = Evidence { agents: None, positions: listing(&claims, |spot| (0, spot.state.0)) };
    Ok(Finding::decided(claims.verdict(), kernel::Evidence::Property(evidence), explanation))
}

fn size(claims: &Claims, states: usize) -> String {
    format!(
        "a strategy of {} in {}",
        count(claims.positions.len(), "position"),
        count(states, "state")
    )
}

/// `numbers` gives those of a spot's valuation and state.
fn listing(claims: &Claims, numbers: impl FnMut(Spot) -> (u32, u32)) -> Listing {
    let (mut valuation, state): (Vec<u32>, _) =
        claims.positions.iter().map(|position| position.spot).map(numbers).unzip();
    if valuation.iter().all(|&number| number == 0) {
        valuation.clear();
    }
    let part = claims.positions.iter().map(|position| position.part.0).collect();
    let holds = claims.winner == Player::Prover;
    Listing { holds, part, state, valuation, ranks: claims.ranks.clone() }
}
