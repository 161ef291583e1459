//! Elaborates a strategy in the game on a formula: adds the winner's choice to each position.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::model::{Problem, list};
use super::writer::Writer;
use crate::kernel::properties::{Claims, Evidence};
use crate::kernel::{Context, Rejection};
use crate::model::{Satisfies, Term};
use crate::semantics::properties::{Board, Form, Game, Moves, Passage, Plan};

/// For each part of the formula, the number of its second operand. The first is the next part.
pub(super) fn second_operands(plan: &Plan<'_>) -> String {
    list(plan.ids().map(|id| plan.operands(id).nth(1).map_or(0, |second| second.0)))
}

/// The ranks of a position, each after the depth of its fixed point.
pub(super) fn ranks(plan: &Plan<'_>, claims: &Claims, number: usize) -> String {
    list(
        claims
            .slots(number)
            .map(|(binder, at)| format!("({} {})", plan[binder].level, claims.ranks[at])),
    )
}

pub fn write(
    problem: &Problem<'_>,
    goal: &Satisfies,
    evidence: &Evidence,
    context: Context<'_>,
) -> Result<String, Rejection> {
    let plan = Plan::new(&goal.formula);
    let (mut game, claims) = evidence.load(context, goal, &plan)?;
    let mut writer = Writer::new(problem, game.board.stepper.space.rules.copies);
    let (mut states, mut environments) = (FxHashMap::default(), IndexSet::new());
    let (mut positions, mut moves) = (Vec::new(), Moves::default());
    for (number, position) in claims.positions.iter().enumerate() {
        game.board.budget().check()?;
        let part = &plan[position.part];
        let mut choice = "none".to_owned();
        if part.chooser == claims.winner && matches!(part.form, Form::Across(_)) {
            claims.moves(&mut game, number, &mut moves)?;
            let allowed = moves.targets.iter().position(|&it| claims.allows(&plan, number, it));
            let (Game { board, .. }, arrival) = (&game, allowed.map(|index| moves.arrivals[index]));
            match (arrival, arrival.and_then(|arrival| arrival.label), part.form) {
                (_, Some(label), _) => {
                    choice = format!("(do {})", writer.action(board.stepper.space.label(label))?);
                }
                (Some(arrival), _, Form::Across(Passage::Choosing(_))) => {
                    let value = &board.valuation(arrival.spot.valuation).values[0];
                    choice = format!("(take {})", writer.under(&[], |scope| scope.term(value))?);
                }
                _ => {}
            }
        }
        let (stepper, valuation) =
            (&game.board.stepper, game.board.valuation(position.spot.valuation));
        let state = match states.get(&position.spot.state) {
            Some(&known) => known,
            None => {
                writer.flat_state(&stepper.space, stepper.states.get(position.spot.state), &[])?
            }
        };
        states.insert(position.spot.state, state);
        let value = |(index, value): (usize, &Term)| match part.live.contains(&index) {
            true => writer.under(&[], |scope| scope.term(value)),
            false => Ok("_".to_owned()),
        };
        let values: Vec<String> = valuation.values.iter().enumerate().map(value).try_collect()?;
        let (environment, ranks) =
            (environments.insert_full(valuation.environment).0, ranks(&plan, &claims, number));
        positions.push(format!(
            "({} {state} {ranks} {environment} {} {choice})",
            position.part.0,
            list(values)
        ));
    }
    let environments = environments.into_iter().map(|id| {
        let assertion = game.board.stepper.space.environment(id).to_assertion();
        writer.under(&[], |scope| scope.entries(&assertion)).map(list)
    });
    let environments = list(environments.collect::<Result<Vec<_>, _>>()?);
    let names = list(goal.formula.names().into_iter().map(|name| writer.free_name(name)));
    let heading = format!("claims {} {names} {environments}", second_operands(&plan));
    Ok(writer.finish(&heading, positions))
}
