//! Looks for a broadcast after which one agent can lose an output that the other must keep.

use itertools::Itertools;

use super::super::chains::{ANY_REARRANGEMENT, shown};
use super::super::{decided, optional, play_briefly};
use super::ledger::stated;
use super::sites::Site;
use super::{Found, Prover};
use crate::kernel::Verdict;
use crate::kernel::laws::algebra::outlasting::{Outlasting, derivatives, listeners};
use crate::kernel::laws::algebra::{Conclusion, Strength};
use crate::kernel::laws::calls::{MAX_UNFOLDED, Unfolder};
use crate::kernel::laws::chain::{Chain, Law};
use crate::kernel::laws::parts::size;
use crate::kernel::laws::up_to::{Reply, standard_form};
use crate::kernel::{Context, Rejection};
use crate::limits::Undecided;
use crate::model::{Agent, Comparand, Form, Output, Proposition};
use crate::search::Finding;
use crate::search::finite::Samples;
use crate::semantics::psi::arena::{Arena, Side};
use crate::semantics::psi::space::StateSet;
use crate::semantics::psi::{Action, Medium, Message};

const PATIENCE: u32 = 4;
const MAX_BROADCASTS: usize = 8;
/// So many of the attacker's derivatives are tried, the smallest first.
const MAX_LOSERS: usize = 6;

impl Prover<'_> {
    pub(super) fn outlast(&mut self, comparand: &Comparand) -> Found<Finding> {
        let context = self.context;
        let [left, right] = [&comparand.left, &comparand.right].map(|agent| {
            let unfolded = Unfolder::new(context.model, MAX_UNFOLDED).above(agent, 1)?;
            let form = standard_form(context, &unfolded)?;
            let chain = Chain::new(agent.clone()).then(Law::Call, unfolded);
            Ok::<_, Undecided>(chain.then(ANY_REARRANGEMENT, form))
        });
        let (left, right) = (left?, right?);
        for attacker in [Side::Left, Side::Right] {
            for heard in broadcasts(context, comparand, attacker)? {
                for guess in guesses(context, [left.end(), right.end()], attacker, heard)? {
                    match guess.check(context, [left.end(), right.end()]) {
                        Err(Rejection::Unchecked(reason)) => return Err(reason),
                        Err(_) => break,
                        Ok(()) => {}
                    }
                    let Proposition::Behaves(behaviour, sides) = guess.premise() else { continue };
                    let played = optional(play_briefly(context, behaviour, &sides))?.flatten();
                    if let Some((Verdict::Refuted, rest, _)) = played.and_then(decided) {
                        let story = tell(&guess);
                        let conclusion = Conclusion::Outlasting(guess, left, right, rest);
                        return Ok(Some(self.ledger.finding(
                            context,
                            Verdict::Refuted,
                            conclusion,
                            story,
                        )));
                    }
                }
            }
        }
        Ok(None)
    }
}

/// Some broadcasts that the attacker can hear, each as an output whose names are spelt.
fn broadcasts(
    context: Context<'_>,
    comparand: &Comparand,
    side: Side,
) -> Result<Vec<Agent>, Undecided> {
    let mut arena = Arena::new(context.space(1), StateSet::default());
    let start = arena.start(comparand, false)?;
    let moves = arena.moves(start, side, &Samples::from_text(context.model, comparand).values)?;
    let both = Agent::par(comparand.left.clone(), comparand.right.clone());
    let heard = moves.items.iter().filter_map(|edge| match arena.space.label(edge.label).clone() {
        Action::Input(Message { medium: Medium::Broadcast, channel, objects }) => {
            let output = Form::Output(Output { subject: channel, objects, then: Agent::nil() });
            Some(stated(Strength::Weak, &[], &output.into(), &both).left)
        }
        _ => None,
    });
    Ok(heard.unique().take(MAX_BROADCASTS).collect())
}

/// With an output that all the defender's listeners leave, each likely loser.
fn guesses(
    context: Context<'_>,
    agents: [&Agent; 2],
    attacker: Side,
    heard: Agent,
) -> Result<Vec<Outlasting>, Undecided> {
    let Form::Output(Output { subject, objects, .. }) = heard.form().clone() else {
        return Ok(Vec::new());
    };
    let action = Action::Input(Message { medium: Medium::Broadcast, channel: subject, objects });
    let side = usize::from(attacker == Side::Right);
    let mut answers = Vec::new();
    for listener in listeners(agents[1 - side]) {
        let (forms, _) = derivatives(context, &listener, &action, Reply::OneStep)?;
        answers.extend(forms.iter().map(|form| Site::top(form, &[]).soup.molecules()));
    }
    let is_kept = |part: &&Agent| {
        matches!(part.form(), Form::Output(_)) && answers.iter().all(|parts| parts.contains(part))
    };
    let Some(kept) = answers.iter().flatten().find(is_kept).cloned() else { return Ok(Vec::new()) };
    let residue = |mut parts: Vec<Agent>| {
        parts.iter().position(|part| *part == kept).map(|at| parts.remove(at));
        Agent::parallel(parts.into_iter())
    };
    let residues = answers.into_iter().map(residue).collect_vec();
    let (losers, _) = derivatives(context, agents[side], &action, Reply::Weakly(PATIENCE))?;
    let guess = |loser| Outlasting {
        attacker,
        heard: heard.clone(),
        loser,
        patience: PATIENCE,
        kept: kept.clone(),
        residues: residues.clone(),
    };
    Ok(losers.into_iter().sorted_by_key(size).take(MAX_LOSERS).map(guess).collect())
}

fn tell(Outlasting { attacker, heard, loser, kept, .. }: &Outlasting) -> Vec<String> {
    let (loser, kept) = (shown(loser), shown(kept));
    vec![
        format!("the {attacker} hears {heard}, and can then silently become {loser}"),
        format!("that cannot do as {kept} does"),
        format!(
            "the {} keeps {kept}, however many copies hear (output_outlasts)",
            attacker.other()
        ),
    ]
}
