//! Looks for a rewrite loop, by narrowing the rules' right sides breadth first.

use std::collections::{HashSet, VecDeque};

use itertools::{Itertools, iproduct};

use super::{Answer, Namer, attempt};
use crate::kernel::requisites::rewriting::{
    Step, Unifier, all_rules, applications, follow, is_modest, shift,
};
use crate::kernel::requisites::termination::Loop;
use crate::kernel::requisites::{Evidence, Session};
use crate::limits::Undecided;
use crate::model::{Data, Requisite, Term};

const MAX_DERIVATIONS: usize = 3000;
const MAX_SIZE: u32 = 60;

/// Every instance of `start` rewrites to that instance of `end`.
struct Derivation {
    start: Term,
    steps: Vec<Step>,
    end: Term,
}

pub fn find(session: &mut Session<'_>) -> Result<Option<Answer>, Undecided> {
    let data = &session.model.data;
    let firsts = data.rewrites.iter().enumerate().map(|(index, rule)| Derivation {
        start: rule.left.clone(),
        steps: vec![Step { rule: Some(index), at: Vec::new() }],
        end: rule.right.clone(),
    });
    let (mut waiting, mut seen) = (firsts.collect::<VecDeque<_>>(), HashSet::new());
    while let Some(derivation) = waiting.pop_front() {
        session.budget.check()?;
        if let Some(answer) = close(session, &derivation)? {
            return Ok(Some(answer));
        }
        for longer in extensions(data, &derivation) {
            let mut namer = Namer::new(session.model);
            let ends = [&longer.start, &longer.end].map(|term| namer.spell(term));
            if seen.len() < MAX_DERIVATIONS && seen.insert(ends) {
                waiting.push_back(longer);
            }
        }
    }
    Ok(None)
}

/// The loop, if some part of the end is an instance of the start, or can be made equal to it.
fn close(session: &mut Session<'_>, derivation: &Derivation) -> Result<Option<Answer>, Undecided> {
    let Derivation { start, steps, end } = derivation;
    let recurrence = applications(end).into_iter().find_map(|(_, part)| {
        match start.matches(part, &mut vec![None; start.loose() as usize]) {
            true => Some(start.clone()),
            false => Unifier::of(start, part).map(|unifier| unifier.apply(start)),
        }
    });
    let Some(term) = recurrence.map(|term| Namer::new(session.model).spell(&term)) else {
        return Ok(None);
    };
    let Ok(end) = follow(&session.model.data, &term, steps) else { return Ok(None) };
    let rules = steps.iter().filter_map(|step| step.rule).unique();
    let places = rules.map(|index| &session.model.data.rewrites[index].place).join(", ");
    let gist = format!("{term} rewrites to {end}, and so on for ever, by {places}");
    let evidence = Evidence::Loop(Loop { term: term.to_string(), steps: steps.clone() });
    attempt(session, Requisite::Termination, evidence, &gist)
}

fn extensions(data: &Data, Derivation { start, steps, end }: &Derivation) -> Vec<Derivation> {
    let extend = |((at, part), rule): ((Vec<usize>, &Term), Option<usize>)| {
        let (start, end) = match rule {
            None => (start.clone(), end.clone()),
            Some(index) => {
                let left = shift(&data.rewrites[index].left, start.loose());
                let unifier = Unifier::of(part, &left)?;
                (unifier.apply(start), unifier.apply(end))
            }
        };
        let step = Step { rule, at };
        let end = step.take(data, &end)?;
        let steps = steps.iter().cloned().chain([step]).collect();
        (start.size().max(end.size()) <= MAX_SIZE && is_modest(&end)).then_some(Derivation {
            start,
            steps,
            end,
        })
    };
    iproduct!(applications(end), all_rules(data)).filter_map(extend).collect()
}
