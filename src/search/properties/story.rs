//! One play of a winning strategy, as a run that a person can follow.

use indexmap::IndexSet;

use crate::kernel::Rejection;
use crate::kernel::properties::Claims;
use crate::limits::Undecided;
use crate::model::property::{Formula, Pattern};
use crate::search::count;
use crate::semantics::properties::{
    Arrival, Board, Form, Game, Moves, PartId, Passage, Plan, Player, Position, Target,
};

/// How many lines are shown at each end of a long run.
const RUN_ENDS: usize = 20;

pub(super) struct Turn {
    pub from: Position,
    pub arrival: Arrival,
    pub target: Target,
}

pub(super) struct Play {
    winner: Player,
    pub turns: Vec<Turn>,
    pub end: End,
}

pub(super) enum End {
    /// The last turn wins.
    Won,
    /// The loser has so many moves here, and all lose.
    Open(Position, usize),
    /// The last turn leads back to where this one began.
    Loop(usize),
}

/// What there is to say of each turn, and of the last state.
pub(super) struct Told {
    pub turns: Vec<Option<String>>,
    pub end: String,
}

/// Follows the winner's moves for as long as the loser has no real choice of a step or a value.
pub(super) fn play<'f>(
    game: &mut Game<'f, impl Board<'f>>,
    claims: &Claims,
) -> Result<Play, Undecided> {
    let (plan, mut moves, mut seen) = (game.plan, Moves::default(), IndexSet::new());
    let (mut turns, mut target) = (Vec::new(), game.start()?);
    let lost = || Undecided::because("the strategy has a hole");
    let end = loop {
        let Target::At(from) = target else { break End::Won };
        if let (earlier, false) = seen.insert_full(from) {
            break End::Loop(earlier);
        }
        let number = claims.positions.get_index_of(&from).ok_or_else(lost)?;
        claims.moves(game, number, &mut moves).map_err(|rejection| match rejection {
            Rejection::Unchecked(reason) => reason,
            Rejection::Invalid(_) => lost(),
        })?;
        let (part, mut indices) = (&plan[from.part], 0..moves.targets.len());
        let index = if part.chooser == claims.winner {
            indices.find(|&it| claims.allows(plan, number, moves.targets[it])).ok_or_else(lost)?
        } else if let Form::Join(_) = part.form {
            // The operand that stays in a fixed point, or else has one, has a run to show.
            let depths = [0, 1].map(|index| match moves.targets[index] {
                Target::At(next) => {
                    let (next, is_around) =
                        (&plan[next.part], |it: &&PartId| plan[**it].level < part.level);
                    Some((next.recurring.iter().filter(is_around).count(), recurs(next.source)))
                }
                Target::Won(_) => None,
            });
            if depths[0] == depths[1] {
                break End::Open(from, 2);
            }
            usize::from(depths[1] > depths[0])
        } else if moves.targets.len() == 1 {
            0
        } else {
            break End::Open(from, moves.targets.len());
        };
        target = moves.targets[index];
        turns.push(Turn { from, arrival: moves.arrivals[index], target });
    };
    Ok(Play { winner: claims.winner, turns, end })
}

fn recurs(formula: &Formula) -> bool {
    matches!(formula, Formula::Fixed(..) | Formula::Temporal(..) | Formula::DeadlockFree)
        || formula.parts().any(recurs)
}

/// The run, if the winner chooses anything on it; and else only `size`.
pub(super) fn lines(plan: &Plan<'_>, play: &Play, told: Told, size: String) -> Vec<String> {
    let is_chosen = |turn: &Turn| {
        let part = &plan[turn.from.part];
        part.chooser == play.winner && matches!(part.form, Form::Across(_))
    };
    if play.winner == Player::Prover && !play.turns.iter().any(is_chosen) {
        return vec![size];
    }
    let loops_from = if let End::Loop(first) = play.end { first } else { usize::MAX };
    let (mut lines, mut steps, mut before_loop) = (Vec::new(), 0, 0);
    for (index, (turn, text)) in play.turns.iter().zip(told.turns).enumerate() {
        if index == loops_from {
            before_loop = steps;
            lines.push("     again and again:".to_owned());
        }
        steps += usize::from(turn.arrival.label.is_some());
        lines.extend(text.map(|text| match turn.arrival.label {
            Some(_) => format!("{steps:>3}. {text}"),
            None => format!("     {text}"),
        }));
    }
    let heading = match play.end {
        End::Loop(_) if steps == before_loop => return vec![size],
        End::Loop(_) if before_loop == 0 => format!("a loop of {}", count(steps, "step")),
        End::Loop(_) => {
            let (stem, cycle) = (count(before_loop, "step"), count(steps - before_loop, "step"));
            format!("a run of {stem} into a loop of {cycle}")
        }
        _ if steps == 0 => size,
        _ => format!("a run of {}", count(steps, "step")),
    };
    if lines.len() > 2 * RUN_ENDS + 1 {
        let hidden = RUN_ENDS..lines.len() - RUN_ENDS;
        lines.splice(hidden.clone(), [format!("     ... {} more", hidden.len())]);
    }
    lines.insert(0, heading);
    lines.extend(
        conclusion(plan, play).map(|said| if steps > 0 { format!("then {said}") } else { said }),
    );
    lines.extend((steps > 0).then(|| format!("state: {}", told.end)));
    lines
}

/// What holds or fails at the end of the run, unless its last step says it all.
fn conclusion(plan: &Plan<'_>, play: &Play) -> Option<String> {
    let (position, moves) = match (&play.end, play.turns.last()) {
        (&End::Open(position, moves), _) => (position, moves),
        (End::Won, Some(last)) if matches!(plan[last.from.part].form, Form::Entails(_)) => {
            (last.from, 1)
        }
        _ => return None,
    };
    let part = &plan[position.part];
    if moves == 0 && matches!(part.form, Form::Across(Passage::Step(Pattern::Any))) {
        return Some("no step is possible".to_owned());
    }
    // A weak modality binds its opened names before its last parts.
    let mut own = plan.parts.iter().filter(|other| std::ptr::eq(other.source, part.source));
    let variables = &own.next().unwrap_or(part).variables;
    let is_begun = |turn: &Turn| {
        turn.arrival.label.is_some() && std::ptr::eq(plan[turn.from.part].source, part.source)
    };
    let is_weak = matches!(part.source, Formula::Modal { weak: true, .. });
    let rest = if is_weak && play.turns.iter().any(is_begun) { "the rest of " } else { "" };
    let outcome = if part.holder == play.winner { "holds" } else { "fails" };
    Some(format!("{rest}{} {outcome}", part.source.named(variables)))
}
