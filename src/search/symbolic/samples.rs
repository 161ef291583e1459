//! Assertions and conditions to try in the explicit game, where the solver's solutions are not
//! real: under recursive rules, with formulas, and in instances that fail a requisite.

use indexmap::IndexSet;
use itertools::Itertools;

use super::Result;
use crate::logic::entailment::{Knowledge, equalities};
use crate::logic::smt::walk::subterms;
use crate::logic::symbolic::sight::may_find_restricted_names;
use crate::logic::symbolic::term::{is_ground, may_hide};
use crate::logic::symbolic::{Frame, Theory};
use crate::model::{Assertion, Assertions, Comparison, Condition, Entry, Name, Term};

/// The most terms that are combined in every way.
const MAX_TERMS: usize = 6;
/// The most assertions, and the most conditions.
const MAX_SAMPLES: usize = 72;

/// Conditions that a frame of formulas may entail: its public parts, and equations between them.
pub fn public_formulas(frame: &Frame) -> Vec<Condition> {
    let (mut conditions, mut terms) = (vec![Condition::False], IndexSet::new());
    let mut waiting =
        frame
            .iter()
            .filter_map(|assertion| {
                if let Assertion::Formula(formula) = assertion { Some(formula) } else { None }
            })
            .collect_vec();
    while let Some(formula) = waiting.pop() {
        if let Condition::And(left, right) = formula {
            waiting.extend([&**right, &**left]);
            continue;
        }
        let mut is_public = true;
        formula.for_each_term(&mut |term| {
            is_public &= !may_hide(term);
            terms.extend((!may_hide(term)).then(|| term.clone()));
        });
        conditions.extend(is_public.then(|| formula.clone()));
    }
    conditions.extend(equations(&terms.into_iter().take(MAX_TERMS).collect_vec()));
    conditions.into_iter().unique().collect()
}

/// The equalities between public terms that the environment can build from a frame of formulas.
pub(super) fn deducible_equalities(theory: &Theory<'_>, frame: &Frame) -> Result<Vec<Condition>> {
    let formulas = frame.iter().filter_map(|assertion| match assertion {
        Assertion::Formula(formula) => Some(formula),
        Assertion::Tables(_) => None,
    });
    let (axioms, equal) =
        (theory.model.instance.axioms().unwrap_or_default(), equalities(formulas));
    let is_hidden = |name: Name| may_hide(&name.into());
    let knowledge = Knowledge::new(axioms, &equal, &[], &is_hidden, &theory.budget)?;
    let tests = knowledge.tests().into_iter().take(MAX_SAMPLES);
    Ok(tests.map(|(left, right)| Condition::Compare(Comparison::Equal, left, right)).collect())
}

fn equations(terms: &[Term]) -> Vec<Condition> {
    terms
        .iter()
        .cloned()
        .array_combinations()
        .map(|[left, right]| Condition::Compare(Comparison::Equal, left, right))
        .collect()
}

/// What may tell two agents apart, made from the terms that they show.
pub struct Guesses {
    pub assertions: Vec<Assertion>,
    pub conditions: Vec<Condition>,
}

impl Guesses {
    /// `spare` is a name that is in neither agent.
    pub fn new(theory: &Theory<'_>, shown: &IndexSet<Term>, spare: Term) -> Self {
        let usable = shown.iter().filter(|term| is_ground(term) && !may_hide(term));
        let terms = usable.take(MAX_TERMS).cloned().chain([spare]).collect_vec();
        let atoms = theory.varying().iter().flat_map(|&predicate| {
            let atoms = tuples(&terms, theory.arity(predicate))
                .map(move |arguments| Condition::Holds(predicate, arguments));
            atoms.take(MAX_SAMPLES / theory.varying().len())
        });
        let Assertions::Tables(tables) = &theory.model.instance.assertions else {
            let contradiction = (!theory.has_equations()).then_some(Condition::False);
            let axioms = theory.model.instance.axioms().unwrap_or_default().iter();
            let in_axioms = axioms.flat_map(|axiom| [&axiom.left, &axiom.right]).flat_map(subterms);
            let constants = in_axioms.filter(|term| term.is_closed()).unique().take(MAX_TERMS);
            let formulas = (contradiction.into_iter())
                .chain(equations(&terms))
                .chain(equations(&constants.cloned().collect_vec()))
                .collect_vec();
            // Any other predicate is a formula about public terms, which those stand for.
            let instance = &theory.model.instance;
            let sees_more = may_find_restricted_names(theory.model)
                || (instance.has_equations() && !instance.has_affirmative_rules());
            let atoms = atoms.filter(|_| sees_more);
            return Self {
                assertions: formulas.iter().cloned().map(Assertion::Formula).collect(),
                conditions: formulas.into_iter().chain(atoms).collect(),
            };
        };
        let greatest = shown
            .iter()
            .filter_map(|term| if let Term::Int(number) = term { Some(number) } else { None })
            .max();
        let numbers = [Term::int(1)]
            .into_iter()
            .chain(greatest.map(|number| Term::Int(number + 1)))
            .unique()
            .collect_vec();
        let entries = tables.iter().map(|(&table, declared)| {
            let values = if declared.is_nat() {
                numbers.iter().cloned().map(Some).collect()
            } else {
                vec![None]
            };
            let rows = tuples(&terms, declared.keys.len()).cartesian_product(values);
            rows.map(|(keys, value)| Assertion::Tables(vec![Entry { table, keys, value }]))
                .take(MAX_SAMPLES / tables.len())
                .collect_vec()
        });
        Self { assertions: entries.concat(), conditions: atoms.collect() }
    }
}

fn tuples(terms: &[Term], length: usize) -> impl Iterator<Item = Vec<Term>> + Clone {
    (0..length).map(|_| terms.iter().cloned()).multi_cartesian_product()
}
