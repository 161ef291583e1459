//! Looks for a refutation in which the attacker sends only one or two different values.
//!
//! Agents that store many values then have few states, so a deep difference can be found.

use super::ground;
use crate::kernel::{self, Context};
use crate::limits::Undecided;
use crate::model::{Behaviour, Comparand, Name, Proposition, Term, Word};
use crate::search::refine::{Arrow, Classes, Lts};
use crate::search::{Conclusion, Finding};
use crate::semantics::psi::Supply;
use crate::semantics::psi::arena::Arena;
use crate::semantics::psi::space::{EnvironmentId, StateId, StateSet, Steps};

const MAX_VALUES: usize = 2;
/// The most components that are listed, over all states.
const MAX_VOLUME: usize = 10_000;

/// For `~~` in an instance that has only the unit.
pub(crate) fn refute_with_few_values(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Option<Finding>, Undecided> {
    let taken = [comparand.left.names(), comparand.right.names()].concat();
    let names = (1..).map(|number| Word::new(&format!("n{number}")));
    let names = names.filter(|word| !context.model.data.constructors.contains_key(word));
    let names = names.map(Name::Free).filter(|name| !taken.contains(name));
    let names: Vec<Name> = names.take(MAX_VALUES).collect();
    let numbers: Vec<Term> = (0..MAX_VALUES).map(Term::int).collect();
    for count in (1..=MAX_VALUES).filter(|_| behaviour.symmetric) {
        let mut arena = Arena::new(context.space(2), StateSet::default());
        let start = arena.start(comparand, true)?;
        let supply = Supply { known: &names[..count], samples: &numbers[..count] };
        let Some(lts) = list(&mut arena, supply)? else { break };
        let roots = [start.left.0, start.right.0];
        let agree =
            |class_of: &[u32]| class_of[start.left.index()] == class_of[start.right.index()];
        let classes = Classes::weak(&lts, agree, context.budget)?;
        if classes.class(roots[0]) != classes.class(roots[1]) {
            let tactics = ground::tactics(&lts, &classes, roots, context.budget)?;
            let finding = tactics.into_finding(&mut arena, behaviour)?;
            // One side may have a label that was not tried on the other.
            let Conclusion::Decided(_, evidence) = &finding.conclusion else { break };
            let proposition = Proposition::Behaves(behaviour, comparand.clone());
            return Ok(kernel::check(context, &proposition, evidence).is_ok().then_some(finding));
        }
    }
    Ok(None)
}

/// The graph of the steps whose labels hold no new name, unless it is too large.
fn list(arena: &mut Arena<'_>, supply: Supply<'_>) -> Result<Option<Lts>, Undecided> {
    let Arena { space, states, .. } = arena;
    let (mut lts, mut steps, mut messages) = (Lts::default(), Steps::default(), Vec::new());
    let is_new = |name| matches!(name, Name::Fresh(_));
    while lts.nodes().len() < states.len() {
        if states.volume() > MAX_VOLUME {
            return Ok(None);
        }
        let state = states.get(StateId(lts.nodes().end)).to_vec();
        let view = space.view(EnvironmentId::UNIT, &state)?;
        steps.clear();
        space.own_steps(&view, &mut steps)?;
        space.input_messages(&view, Some(supply), &mut messages)?;
        messages.iter().try_for_each(|&message| space.input_steps(&view, message, &mut steps))?;
        let kept = steps.iter().filter(|step| {
            space.label(step.label).message().is_none_or(|it| it.object_names(is_new).is_empty())
        });
        lts.push(
            kept.map(|step| Arrow { label: step.label.0, target: states.insert(step.target).0.0 }),
        );
    }
    Ok(Some(lts))
}
