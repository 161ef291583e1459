//! Substitutions to try where `~=` has too many to list. They can only refute.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use itertools::Itertools;

use super::joining::SMALL_UNFOLDING;
use crate::kernel::laws::calls::Unfolder;
use crate::kernel::laws::parts::{for_each_agent, head, unused_name};
use crate::kernel::laws::substitution::Substitutable;
use crate::model::{Agent, Comparand, Condition, Form, Model, Name, Sort, Symbol, Term};
use crate::search::finite::Samples;

const MAX_GUESSES: usize = 1_500;
/// How many prefixes deep calls are unfolded to find terms.
const DEPTH: u32 = 4;

/// A term for each name; the names in those terms are not substituted.
type Substitution = BTreeMap<Name, Term>;

/// Substitutions that solve some of the equations which the text suggests, the fewest first.
pub fn guesses(model: &Model, sides: &Substitutable<'_>, comparand: &Comparand) -> Vec<Vec<Term>> {
    let both = Agent::par(comparand.left.clone(), comparand.right.clone());
    let tested = tested_equations(
        &Unfolder::new(model, SMALL_UNFOLDING).above(&both, DEPTH).unwrap_or(both),
    );
    let equations = tested
        .iter()
        .cloned()
        .chain(assignments(model, &sides.names, comparand))
        .unique()
        .collect_vec();
    let mut found = IndexSet::from([Substitution::new()]);
    let together = tested.iter().scan(Substitution::new(), |so_far, (left, right)| {
        *so_far = unify(so_far.clone(), left, right).unwrap_or_else(|| so_far.clone());
        Some(so_far.clone())
    });
    found.extend(
        equations
            .iter()
            .filter_map(|(left, right)| unify(Substitution::new(), left, right))
            .chain(together),
    );
    let mut next = 1;
    while let Some(substitution) =
        found.get_index(next).filter(|_| found.len() < 4 * MAX_GUESSES).cloned()
    {
        found.extend(
            equations.iter().filter_map(|(left, right)| unify(substitution.clone(), left, right)),
        );
        next += 1;
    }
    let values = |substitution: &Substitution| {
        let values =
            sides.names.iter().map(|&name| apply(substitution, &name.into())).collect_vec();
        model.data.evaluate_all(&values).ok().filter(|values| sides.admits(values) == Ok(true))
    };
    found.iter().filter_map(values).unique().take(MAX_GUESSES).collect()
}

/// The sides of each comparison, and each two subjects.
fn tested_equations(agent: &Agent) -> Vec<(Term, Term)> {
    fn compared(condition: &Condition, found: &mut Vec<(Term, Term)>) {
        match condition {
            Condition::Compare(_, left, right) => found.push((left.clone(), right.clone())),
            Condition::Holds(_, terms) => {
                found.extend(terms.iter().cloned().tuple_windows::<(Term, Term)>())
            }
            Condition::Not(inner) => compared(inner, found),
            Condition::And(left, right) | Condition::Or(left, right) => {
                compared(left, found);
                compared(right, found);
            }
            _ => {}
        }
    }
    let (mut found, mut senders, mut receivers) = (Vec::new(), Vec::new(), Vec::new());
    for_each_agent(agent, &mut |part| match part.form() {
        Form::Case(branches) => {
            branches.iter().for_each(|(condition, _)| compared(condition, &mut found))
        }
        Form::Output(output) => senders.push(output.subject.clone()),
        Form::Input(input) => receivers.push(input.subject.clone()),
        _ => {}
    });
    found.extend(
        senders
            .into_iter()
            .unique()
            .cartesian_product(receivers.into_iter().unique().collect_vec()),
    );
    found
        .into_iter()
        .filter(|(left, right)| left.is_closed() && right.is_closed())
        .unique()
        .take(MAX_GUESSES / 10)
        .collect()
}

/// Each name with each other name, and with a few values of the default sort.
fn assignments(model: &Model, names: &[Name], comparand: &Comparand) -> Vec<(Term, Term)> {
    let mut values = Samples::from_text(model, comparand).values;
    let mut taken = names.to_vec();
    for (&constructor, &arity) in &model.data.constructors {
        let first = taken.len();
        (0..arity).for_each(|_| taken.push(unused_name("n", &taken)));
        values.push(Term::apply(
            Symbol::Constructor(constructor),
            taken[first..].iter().map(|&name| name.into()).collect(),
        ));
    }
    let mut numbers = Vec::new();
    for_each_agent(&Agent::par(comparand.left.clone(), comparand.right.clone()), &mut |part| {
        head(part).for_each_term(&mut |term| numbers.extend(neighbours(term)));
    });
    if let Sort::Finite(sort) = &model.data.default_sort {
        values.extend(sort.values().take(8));
    }
    let values = values
        .into_iter()
        .chain(numbers)
        .filter(|value| model.data.default_sort.contains(value))
        .unique()
        .take(32);
    let names = || names.iter().map(|&name| Term::from(name));
    let identified = names().array_combinations().map(|[earlier, later]| (later, earlier));
    identified
        .chain(values.cartesian_product(names()).map(|(value, name)| (name, value)))
        .take(MAX_GUESSES)
        .collect()
}

/// Each integer in the term, and those next to it.
fn neighbours(term: &Term) -> Vec<Term> {
    match term {
        Term::Int(number) => [0, 1, -1].map(|offset: i8| Term::Int(number + offset)).to_vec(),
        Term::App(application) => application.arguments.iter().flat_map(neighbours).collect(),
        Term::Name(_) | Term::Var(_) => Vec::new(),
    }
}

fn apply(substitution: &Substitution, term: &Term) -> Term {
    term.map_leaves(&mut |leaf| match leaf {
        Term::Name(name) => substitution.get(name).cloned(),
        _ => None,
    })
}

/// The most general extension of `substitution` that makes the terms the same as written.
fn unify(substitution: Substitution, left: &Term, right: &Term) -> Option<Substitution> {
    match (apply(&substitution, left), apply(&substitution, right)) {
        (left, right) if left == right => Some(substitution),
        (Term::Name(name), value) | (value, Term::Name(name)) if !value.mentions(name) => {
            let added = Substitution::from([(name, value)]);
            let older =
                substitution.iter().map(|(&name, term)| (name, apply(&added, term))).collect_vec();
            Some(older.into_iter().chain(added).collect())
        }
        (Term::App(left), Term::App(right)) if left.symbol == right.symbol => {
            let mut pairs = left.arguments.iter().zip(&right.arguments);
            pairs.try_fold(substitution, |so_far, (left, right)| unify(so_far, left, right))
        }
        _ => None,
    }
}
