//! Lists the defender's answers to an attack, and puts the pairs that they lead to in a standard order.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Result;
use crate::logic::symbolic::Formula;
use crate::logic::symbolic::term::is_private;
use crate::model::fingerprint::fingerprint;
use crate::model::{Agent, Form, Name};
use crate::semantics::psi::Action;
use crate::semantics::symbolic::{Answer, Attack, Challenge, Game, Pair, Path, State, slots};

/// The most paths that are followed for one weak answer.
const MAX_PATHS: usize = 256;
/// The most silent steps in one answer.
const MAX_SILENT_STEPS: usize = 24;

pub struct Reply {
    pub path: Path,
    pub guard: Formula,
    /// Where the attack and the answer end.
    pub pair: Pair,
}

/// Answers of `defender` to `attack`, shortest first. Silent steps are remembered in `silent`.
pub fn replies(
    game: Game<'_>,
    attack: &Attack,
    defender: &State,
    silent: &mut SilentSteps,
) -> Result<Vec<Reply>> {
    let (stage, weak) = (attack.scope.stage, game.behaviour.weak);
    let mut walk =
        vec![(Path::default(), Answer { guard: Formula::TRUE, target: defender.clone() })];
    let mut next = 0;
    while let Some((path, so_far)) = walk.get(next).cloned().filter(|_| !attack.is_endless) {
        let mut steps = Vec::new();
        if let Some(action) = attack.visible().filter(|_| path.step.is_none()) {
            let visible = game.visible_steps(stage, &so_far.target, action)?.into_iter().zip(0..);
            steps.extend(
                visible.map(|(step, index)| (Path { step: Some(index), ..path.clone() }, step)),
            );
        }
        let may_go_on = match weak {
            true => {
                walk.len() < MAX_PATHS && path.before.len() + path.after.len() < MAX_SILENT_STEPS
            }
            false => next == 0 && attack.challenge == Challenge::Action(Action::Tau),
        };
        if may_go_on {
            steps.extend(
                silent
                    .of(game, stage, &so_far.target)?
                    .iter()
                    .zip(0..)
                    .map(|(step, index)| (longer(&path, index), step.clone())),
            );
        }
        for (path, step) in steps {
            let guard = so_far.guard.and(&step.guard);
            let is_no_better = |(other_path, other): &(Path, Answer)| {
                other_path.step.is_some() == path.step.is_some()
                    && other.target == step.target
                    && other.guard.conjuncts().iter().all(|part| guard.conjuncts().contains(part))
            };
            if !guard.is_false() && !walk[usize::from(!weak)..].iter().any(is_no_better) {
                walk.push((path, Answer { guard, ..step }));
            }
        }
        next += 1;
    }
    // Staying put answers a silent step if the game is weak, and a test with no case at all.
    let may_stay = weak && !attack.is_endless && attack.challenge == Challenge::Action(Action::Tau);
    let ends = walk
        .into_iter()
        .skip(usize::from(!may_stay))
        .filter(|(path, _)| path.step.is_some() == attack.visible().is_some());
    let reply = |(path, end): (Path, Answer)| {
        let guard = end.guard.and(&game.finish(attack, &end.target)?);
        Ok(Reply { path, guard, pair: Pair::after(attack.side, &attack.target, &end.target) })
    };
    ends.map(reply).collect()
}

fn longer(path: &Path, index: u32) -> Path {
    let mut path = path.clone();
    if path.step.is_some() { &mut path.after } else { &mut path.before }.push(index);
    path
}

#[derive(Default)]
pub struct SilentSteps(FxHashMap<(u32, State), Vec<Answer>>);

impl SilentSteps {
    fn of(&mut self, game: Game<'_>, stage: u32, state: &State) -> Result<&[Answer]> {
        let key = (stage, state.clone());
        if !self.0.contains_key(&key) {
            self.0.insert(key.clone(), game.silent_steps(stage, state)?);
        }
        Ok(&self.0[&key])
    }
}

/// A pair with its components in an order that hardly depends on how it was reached.
#[derive(Clone)]
pub struct Arranged {
    pub pair: Pair,
    /// The index that each component had.
    pub order: [Vec<u32>; 2],
    /// The same for pairs that differ only in their slots.
    pub form: u64,
}

impl Arranged {
    /// If it `sheds`, the public assertions that both sides have are left out.
    pub fn new(pair: &Pair, sheds: bool) -> Self {
        let mut kept = [0, 1].map(|side| pair.0[side].0.iter().zip(0u32..).collect_vec());
        let is_public_assertion = |agent: &Agent| {
            matches!(agent.form(), Form::Assert(_)) && !agent.names().into_iter().any(is_private)
        };
        let [left, right] = &mut kept;
        left.retain(|(agent, _)| {
            let twin = right
                .iter()
                .position(|(other, _)| other == agent)
                .filter(|_| sheds && is_public_assertion(agent));
            twin.map(|twin| right.remove(twin)).is_none()
        });
        let sorted = kept.map(sorted);
        let form = fingerprint(
            &sorted.each_ref().map(|side| side.iter().map(|&(form, _)| form).collect_vec()),
        );
        let order = sorted.map(|side| side.into_iter().map(|(_, index)| index).collect_vec());
        let states = [0, 1].map(|side| {
            State(order[side].iter().map(|&index| pair.0[side].0[index as usize].clone()).collect())
        });
        Self { pair: Pair(states), order, form }
    }
}

/// Each component's form and index: by form, then by free names and by restricted names as they are met.
fn sorted(components: Vec<(&Agent, u32)>) -> Vec<(u64, u32)> {
    let described = components
        .into_iter()
        .map(|(agent, index)| (slots(agent).0.fingerprint(), agent.names(), index));
    let (mut waiting, mut met, mut order) = (described.collect_vec(), Vec::new(), Vec::new());
    let rank = |name: &Name, met: &[Name]| match name {
        Name::Free(_) => Some(Ok(*name)),
        Name::Private(_) => {
            Some(Err(met.iter().position(|other| other == name).unwrap_or(usize::MAX)))
        }
        _ => None,
    };
    while let Some(least) = waiting.iter().position_min_by_key(|(form, names, _)| {
        (*form, names.iter().filter_map(|name| rank(name, &met)).collect_vec())
    }) {
        let (form, names, index) = waiting.remove(least);
        met = met
            .into_iter()
            .chain(names.into_iter().filter(|&name| is_private(name)))
            .unique()
            .collect();
        order.push((form, index));
    }
    order
}
