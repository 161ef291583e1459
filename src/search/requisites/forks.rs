//! Looks for a term with two normal forms, among the critical overlaps.

use std::collections::BTreeSet;

use dashu::integer::IBig;
use itertools::{Itertools, iproduct};

use super::{Answer, Namer, attempt};
use crate::kernel::requisites::confluence::{Fork, Overlap, overlaps};
use crate::kernel::requisites::rewriting::{Step, applications, is_modest};
use crate::kernel::requisites::{Evidence, Session};
use crate::limits::Undecided;
use crate::logic::smt::walk;
use crate::model::{Data, Requisite, Term};

const MAX_STEPS: usize = 200;
const MAX_SIZE: u32 = 200;
/// The most integers that are tried for an operand.
const MAX_INTEGERS: usize = 16;

pub fn find(session: &mut Session<'_>) -> Result<Option<Answer>, Undecided> {
    let data = &session.model.data;
    for overlap in overlaps(data, session.budget)? {
        for peak in peaks(data, &overlap) {
            session.budget.check()?;
            let term = Namer::new(session.model).spell(&peak);
            let branches = iproduct!([&overlap.inner, &overlap.outer], [true, false])
                .filter_map(|(first, innermost)| normalise(data, &term, first, innermost));
            let distinct = branches.unique_by(|(_, end)| end.clone()).next_tuple();
            let Some(((first, one), (second, other))) = distinct else { continue };
            let gist = format!("{term} has the normal forms {one} and {other}");
            let fork = Evidence::Fork(Fork { term: term.to_string(), branches: [first, second] });
            if let Some(answer) = attempt(session, Requisite::Confluence, fork, &gist)? {
                return Ok(Some(answer));
            }
        }
    }
    Ok(None)
}

/// The peak; for an overlap with arithmetic, with integers for the operands.
fn peaks(data: &Data, overlap: &Overlap) -> Vec<Term> {
    let redexes = applications(&overlap.peak).into_iter();
    let sums = redexes.filter(|(at, _)| overlap.inner.rule.is_none() && *at == overlap.inner.at);
    let operands = sums.flat_map(|(_, sum)| walk::subterms(sum));
    let variables: BTreeSet<&Term> = operands.filter(|term| matches!(term, Term::Var(_))).collect();
    let written = data.rewrites.iter().flat_map(|rule| [&rule.left, &rule.right]);
    let near = written.flat_map(walk::subterms).flat_map(|term| match term {
        Term::Int(number) => vec![number.clone(), number + IBig::ONE, number - IBig::ONE],
        _ => Vec::new(),
    });
    let small = [0, 1, 2, 3, -1].map(IBig::from);
    let integers = small.into_iter().chain(near).unique().take(MAX_INTEGERS).collect_vec();
    variables.into_iter().fold(vec![overlap.peak.clone()], |peaks, variable| {
        let instance = |(peak, integer): (&Term, &IBig)| {
            peak.map_leaves(&mut |leaf| (leaf == variable).then(|| Term::Int(integer.clone())))
        };
        iproduct!(&peaks, &integers).map(instance).collect()
    })
}

/// The steps from `term` to a normal form that begin with `first`, and that normal form.
fn normalise(data: &Data, term: &Term, first: &Step, innermost: bool) -> Option<(Vec<Step>, Term)> {
    let (mut steps, mut term) = (vec![first.clone()], first.take(data, term)?);
    while steps.len() < MAX_STEPS && term.size() <= MAX_SIZE && is_modest(&term) {
        let next = match innermost {
            true => Step::all(data, &term).next_back(),
            false => Step::all(data, &term).next(),
        };
        let Some(step) = next else { return Some((steps, term)) };
        term = step.take(data, &term)?;
        steps.push(step);
    }
    None
}
