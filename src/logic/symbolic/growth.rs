//! Any world can be given new elements, for restricted names to denote. `docs/format/symbolic.md`
//! has the argument, and `proofs/checker/formulas/Conservation.v` its proof.
//!
//! On old elements an operation is as before. Elsewhere it consults a finite table, then the axioms
//! that shrink, and otherwise builds a new element. What is true in the larger world is computed as
//! a formula about the old one. Where that cannot be done the result is `None`.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::term::{is_private, may_hide};
use super::{Atom, Formula, Theory};
use crate::logic::entailment::shrinking;
use crate::logic::smt::walk::subterms;
use crate::model::{Comparison, Equation, Name, Symbol, Term};

/// The most cases of one term, and the most choices of kinds for the variables of one axiom.
const MAX_CASES: usize = 256;
const MAX_CHOICES: usize = 20_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Element {
    /// What the term denotes in the old world.
    Old(Term),
    /// A new element of the table. Number 0 is for what the axioms that do not shrink leave over.
    Novel(usize),
    /// Any new element that is not `Novel`.
    Other(usize),
    Built(Symbol, Vec<Element>),
}

/// Conditions on the old world, of which exactly one holds, and the outcome of each.
type Cases<T> = Vec<(Formula, T)>;

/// Nothing is assumed of the table, or of what is sown.
pub(super) struct Growth<'t> {
    pub theory: &'t Theory<'t>,
    /// Every `Element::Novel` is below this number.
    pub novelties: usize,
    /// An `Element::Built`, and the element that it is instead.
    pub table: Vec<(Element, Element)>,
    pub sown: FxHashMap<Name, Element>,
}

/// Whether the axioms are applied. They are not within an axiom that is being applied.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rules {
    Apply,
    Leave,
}

fn only<T>(outcome: T) -> Cases<T> {
    vec![(Formula::TRUE, outcome)]
}

/// The cases of `next` within each case.
fn refine<T, U>(cases: Cases<T>, mut next: impl FnMut(T) -> Option<Cases<U>>) -> Option<Cases<U>> {
    let mut refined = Vec::new();
    for (when, outcome) in cases.into_iter().filter(|(when, _)| !when.is_false()) {
        refined.extend(next(outcome)?.into_iter().map(|(then, it)| (when.and(&then), it)));
    }
    (refined.len() <= MAX_CASES).then_some(refined)
}

fn either_way(test: Formula) -> Cases<bool> {
    vec![(test.negated(), false), (test, true)]
}

/// When the two are one element.
fn likeness(one: &Element, other: &Element) -> Option<Formula> {
    use Element::{Built, Old, Other};
    Some(match (one, other) {
        _ if one == other => Formula::TRUE,
        (Old(one), Old(other)) => {
            Atom::Means(0, Comparison::Equal, one.min(other).clone(), one.max(other).clone()).into()
        }
        (Built(f, ones), Built(g, others)) if f == g && ones.len() == others.len() => {
            let parts = ones.iter().zip(others).map(|(one, other)| likeness(one, other));
            Formula::all(parts.collect::<Option<Vec<_>>>()?)
        }
        (Other(_), Other(_) | Built(..)) | (Built(..), Other(_)) => return None,
        _ => Formula::FALSE,
    })
}

/// The part of `whole` where `variable` is nearest the root of `pattern`, or as far as it goes.
fn part_for(variable: &Term, pattern: &Term, whole: &Element) -> Option<Element> {
    fn depth(variable: &Term, pattern: &Term) -> Option<usize> {
        let below = || pattern.parts().iter().filter_map(|part| depth(variable, part)).min();
        if pattern == variable { Some(0) } else { below().map(|depth| depth + 1) }
    }
    let parts = pattern.parts().iter().enumerate();
    let nearest = parts.filter_map(|(index, part)| Some((depth(variable, part)?, index))).min();
    match (nearest, whole) {
        (Some(_), Element::Other(_)) => None,
        (Some((_, index)), Element::Built(_, parts)) if index < parts.len() => {
            part_for(variable, &pattern.parts()[index], &parts[index])
        }
        _ => Some(whole.clone()),
    }
}

impl Growth<'_> {
    fn axioms(&self) -> &[Equation] {
        self.theory.model.instance.axioms().unwrap_or_default()
    }

    /// What `formula` about the larger world says of world 0.
    pub fn formula(&self, formula: &Formula) -> Option<Formula> {
        let grown = formula.map_atoms(&mut |atom| match &**atom {
            Atom::Means(_, how, left, right) => self.compare(*how, [left, right], &[]).ok_or(()),
            _ => Ok(Formula::Atom(atom.clone())),
        });
        grown.ok()
    }

    /// That the larger world satisfies the axioms, where `any_old` gives names for any old elements.
    pub fn keeps_axioms(&self, mut any_old: impl FnMut() -> Term) -> Option<Formula> {
        let mut kept = Vec::new();
        for axiom in self.axioms() {
            let (sides, count) = ([&axiom.left, &axiom.right], axiom.variables.len());
            let choices = (self.novelties + 2).checked_pow(count as u32)?;
            let is_rewritten = |it: &&Term| it.any_symbol(&|root| self.theory.is_rewritten(root));
            if choices > MAX_CHOICES || sides.iter().any(is_rewritten) {
                return None;
            }
            let kinds = (0..count).map(|index| {
                let novel = (0..self.novelties).map(Element::Novel);
                novel.chain([Element::Old(any_old()), Element::Other(index)]).collect_vec()
            });
            for values in kinds.collect_vec().into_iter().multi_cartesian_product() {
                if !values.iter().all(|value| matches!(value, Element::Old(_))) {
                    kept.push(self.compare(Comparison::Equal, sides, &values)?);
                }
            }
        }
        Some(Formula::all(kept))
    }

    fn compare(&self, how: Comparison, sides: [&Term; 2], values: &[Element]) -> Option<Formula> {
        let mut ways = Vec::new();
        for (when, sides) in self.all(sides, values, Rules::Apply)? {
            ways.push(when.and(&match (how, &sides[0], &sides[1]) {
                (Comparison::Equal, left, right) => likeness(left, right)?,
                (_, Element::Old(left), Element::Old(right)) => {
                    Atom::Means(0, how, left.clone(), right.clone()).into()
                }
                _ => Formula::FALSE,
            }));
        }
        Some(Formula::any(ways))
    }

    fn all<'a>(
        &self,
        terms: impl IntoIterator<Item = &'a Term>,
        values: &[Element],
        rules: Rules,
    ) -> Option<Cases<Vec<Element>>> {
        terms.into_iter().try_fold(only(Vec::new()), |cases, term| {
            let last = self.denoted(term, values, rules)?;
            refine(cases, |before| {
                refine(last.clone(), |it| Some(only([&before[..], &[it]].concat())))
            })
        })
    }

    fn denoted(&self, term: &Term, values: &[Element], rules: Rules) -> Option<Cases<Element>> {
        match term {
            Term::Var(index) => values.get(*index as usize).cloned().map(only),
            _ if term.is_closed() && !may_hide(term) => Some(only(Element::Old(term.clone()))),
            Term::Name(name) if is_private(*name) => self.sown.get(name).cloned().map(only),
            Term::App(call) if !self.theory.is_rewritten(call.symbol) => {
                let arguments = self.all(&call.arguments, values, rules)?;
                refine(arguments, |arguments| self.applied(call.symbol, arguments, rules))
            }
            _ => None,
        }
    }

    fn applied(
        &self,
        root: Symbol,
        arguments: Vec<Element>,
        rules: Rules,
    ) -> Option<Cases<Element>> {
        let old =
            |it: &Element| if let Element::Old(term) = it { Some(term.clone()) } else { None };
        if let Some(terms) = arguments.iter().map(old).collect() {
            return Some(only(Element::Old(Term::apply(root, terms))));
        }
        let whole = Element::Built(root, arguments);
        let mut cases = only(None);
        for (keys, value) in &self.table {
            let is_entry = likeness(keys, &whole)?;
            if !is_entry.is_false() {
                let entry = |matches: bool| Some(only(matches.then(|| value.clone())));
                cases = or_else(cases, || refine(either_way(is_entry.clone()), entry))?;
            }
        }
        for axiom in self.axioms().iter().filter(|_| rules == Rules::Apply) {
            cases = or_else(cases, || self.shrunk(axiom, root, &whole))?;
        }
        let left_over = if self.is_sunk(root) { Element::Novel(0) } else { whole };
        refine(cases, |found| Some(only(found.unwrap_or_else(|| left_over.clone()))))
    }

    /// The smaller side of `axiom`, in the cases in which `whole` is its larger side.
    fn shrunk(
        &self,
        axiom: &Equation,
        root: Symbol,
        whole: &Element,
    ) -> Option<Cases<Option<Element>>> {
        let is_mine = |(large, _): &(&Term, _)| matches!(large, Term::App(it) if it.symbol == root);
        let Some((large, small)) = shrinking(axiom).filter(is_mine) else {
            return Some(only(None));
        };
        let variables = (0..axiom.variables.len() as u32).map(Term::Var);
        let values: Vec<_> =
            variables.map(|it| part_for(&it, large, whole)).collect::<Option<_>>()?;
        refine(self.all(large.parts(), &values, Rules::Leave)?, |parts| {
            refine(either_way(likeness(&Element::Built(root, parts), whole)?), |matches| {
                match matches {
                    true => refine(self.denoted(small, &values, Rules::Leave)?, |it| {
                        Some(only(Some(it)))
                    }),
                    false => Some(only(None)),
                }
            })
        })
    }

    /// Whether `root` is in an axiom that does not shrink.
    fn is_sunk(&self, root: Symbol) -> bool {
        let others = self.axioms().iter().filter(|axiom| shrinking(axiom).is_none());
        let mut parts = others.flat_map(|axiom| [&axiom.left, &axiom.right]).flat_map(subterms);
        parts.any(|part| matches!(part, Term::App(call) if call.symbol == root))
    }
}

/// Tries `next` in the cases that have no outcome yet.
fn or_else(
    cases: Cases<Option<Element>>,
    next: impl Fn() -> Option<Cases<Option<Element>>>,
) -> Option<Cases<Option<Element>>> {
    refine(cases, |found| if found.is_some() { Some(only(found)) } else { next() })
}
