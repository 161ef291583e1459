//! Chooses the triple for a new pair. One that repeats the form of an earlier pair is generalised
//! with it, so that recursion that stores data has finitely many triples.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::Result;
use super::projection::arithmetic;
use super::writing::is_writable;
use crate::logic::symbolic::term::{
    View, as_part, is_ground, may_hide, symbol, variable, variable_index, view,
};
use crate::logic::symbolic::{Atom, Formula, History, Outcome, Prover, Theory};
use crate::model::{Comparison, Name, Operator, Sort, Term};
use crate::semantics::symbolic::{Link, Pair, Scope, State, Triple, map_slots, slots};

/// How much a new triple remembers of the way to it. The less, the more pairs share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The sorts of its variables, and the names that they lack.
    Sorts,
    /// Every guard, now or of an earlier environment, that speaks only of its variables.
    Guards,
    /// Every guard; and a form may repeat a few times before it is generalised.
    Everything,
}

impl Method {
    /// Whether assertions that both sides have are left to the environment.
    pub fn sheds(self) -> bool {
        self == Self::Sorts
    }

    fn repeats(self) -> usize {
        if self == Self::Everything { 4 } else { 0 }
    }
}

/// A pair that needs a triple, and what is known where it is reached.
pub struct Goal<'g> {
    pub pair: &'g Pair,
    pub scope: Scope,
    pub inherited: &'g Formula,
    /// The guards of the attack and of the answer.
    pub learnt: Formula,
    pub excluded: Formula,
}

impl Goal<'_> {
    /// A triple of which the pair is an instance. `ancestors` have its form, the nearest first.
    pub fn triple(
        &self,
        theory: &Theory<'_>,
        prover: &mut Prover<'_>,
        method: Method,
        ancestors: &[&Triple],
    ) -> Result<Option<Triple>> {
        let Some(own) = self.own_triple(theory, method)? else { return Ok(None) };
        let twice = Pair([own.pair.0[0].clone(), own.pair.0[0].clone()]);
        let identity = Triple {
            scope: Scope { stage: 0, ..own.scope },
            constraint: Formula::TRUE,
            pair: twice,
        };
        if identity
            .instance(theory, &in_order(&identity, 0), self.pair, 0)?
            .is_some_and(|instance| instance.fits.is_true())
        {
            return Ok(Some(identity));
        }
        let templates = ancestors
            .iter()
            .filter_map(|&ancestor| Some((ancestor, Template::of(ancestor, self.pair)?)))
            .collect_vec();
        match templates.first().filter(|_| templates.len() > method.repeats()) {
            Some((ancestor, template)) => {
                self.widened(theory, prover, ancestor, template).map(Some)
            }
            None => Ok(Some(own)),
        }
    }

    /// The pair as it is, but with a new variable for each part that a pattern took from a value.
    fn own_triple(&self, theory: &Theory<'_>, method: Method) -> Result<Option<Triple>> {
        let mut parts = IndexSet::new();
        let states = self.pair.0.each_ref().map(|state| {
            state.map(|agent| {
                map_slots(agent, &mut |slot| without_parts(slot, self.scope.variables, &mut parts))
            })
        });
        if parts.iter().any(may_hide) {
            return Ok(None);
        }
        let (pair, scope) = (
            Pair(states),
            Scope { variables: self.scope.variables + parts.len() as u32, ..self.scope },
        );
        let abstracted =
            |term: &Term| without_parts(term, self.scope.variables, &mut parts.clone());
        let learnt = theory.substitute(&self.learnt, &abstracted, &|stage| stage)?;
        let learnt =
            learnt.conjuncts().iter().filter(|fact| method != Method::Sorts || is_typing(fact));
        let in_pair = pair.names();
        let is_wanted = |name: &Name| match variable_index(*name) {
            Some(index) if method == Method::Everything => index < scope.variables,
            _ => matches!(name, Name::Free(_)) || in_pair.contains(name),
        };
        let facts = self
            .inherited
            .conjuncts()
            .iter()
            .chain(learnt)
            .filter(|fact| is_writable(fact) && fact.names().iter().all(is_wanted));
        let facts: Vec<(Formula, &Formula)> = facts
            .map(|fact| {
                theory.substitute(fact, &Term::clone, &|_| 0).map(|timeless| (timeless, fact))
            })
            .try_collect()?;
        let facts = facts
            .into_iter()
            .unique_by(|(timeless, _)| timeless.clone())
            .map(|(_, fact)| fact.clone());
        Ok(Some(triple_of(pair, scope, Formula::all(facts))))
    }

    /// The template, with the guesses that hold both of the ancestor and here.
    fn widened(
        &self,
        theory: &Theory<'_>,
        prover: &mut Prover<'_>,
        ancestor: &Triple,
        template: &Template,
    ) -> Result<Triple> {
        let names = template.pair.names();
        let is_kept = |fact: &&Formula| {
            fact.names().iter().all(|name| matches!(name, Name::Free(_)) || names.contains(name))
        };
        let mut guesses =
            ancestor.constraint.conjuncts().iter().filter(is_kept).cloned().collect_vec();
        guesses.extend(template.guesses(theory)?);
        let scope = Scope { variables: template.next_variable, ..ancestor.scope };
        let bare = Triple { scope, constraint: Formula::TRUE, pair: template.pair.clone() };
        let here =
            Formula::all([self.inherited.clone(), self.learnt.clone(), self.excluded.clone()]);
        for (pair, known, stage) in [
            (&ancestor.pair, &ancestor.constraint, ancestor.scope.stage),
            (self.pair, &here, self.scope.stage),
        ] {
            let instance = bare.instance(theory, &in_order(&bare, stage), pair, stage)?;
            let mut claims = Vec::new();
            for (guess, instance) in guesses.into_iter().cartesian_product(&instance) {
                claims.push((instance.meets(theory, &guess)?, guess));
            }
            guesses = implied(prover, known, claims)?;
        }
        Ok(triple_of(bare.pair, scope, Formula::all(guesses)))
    }
}

fn triple_of(pair: Pair, scope: Scope, constraint: Formula) -> Triple {
    let stage =
        constraint.atoms().iter().filter_map(|atom| atom.stage()).max().map_or(0, |last| last + 1);
    Triple { scope: Scope { stage, ..scope }, constraint, pair }
}

/// The link that keeps the order of the components and, as far as it can, the stages.
fn in_order(triple: &Triple, stage: u32) -> Link {
    let order = triple.pair.0.each_ref().map(|state| (0..state.0.len() as u32).collect());
    Link {
        to: 0,
        order,
        stages: (0..triple.scope.stage).map(|earlier| earlier.min(stage)).collect(),
    }
}

/// Whether `fact` gives a variable's sort, or a name that it lacks.
fn is_typing(fact: &Formula) -> bool {
    match fact {
        Formula::Atom(atom) => matches!(**atom, Atom::Is(Term::Name(_), _)),
        Formula::Not(inner) => {
            matches!(&**inner, Formula::Atom(atom) if matches!(**atom, Atom::Mentions(Name::Fresh(_), _)))
        }
        _ => false,
    }
}

/// `term` with the variable `first + i` for the `i`th of `parts`, to which new ones are added.
fn without_parts(term: &Term, first: u32, parts: &mut IndexSet<Term>) -> Term {
    match symbol(term) {
        _ if as_part(term).is_some() => variable(first + parts.insert_full(term.clone()).0 as u32),
        Some(root) => Term::apply(
            root,
            term.parts().iter().map(|argument| without_parts(argument, first, parts)).collect(),
        ),
        None => term.clone(),
    }
}

/// The guesses whose claims follow from `known`.
fn implied(
    prover: &mut Prover<'_>,
    known: &Formula,
    mut claims: Vec<(Formula, Formula)>,
) -> Result<Vec<Formula>> {
    claims.retain(|(claim, _)| !claim.is_false());
    loop {
        let all = Formula::all(claims.iter().map(|(claim, _)| claim.clone()));
        let (watched, before) = (claims.iter().map(|(claim, _)| claim).collect_vec(), claims.len());
        match prover.solve(&known.and(&all.given(known).negated()), &History::Chain, &watched)? {
            Outcome::Impossible => return Ok(claims.into_iter().map(|(_, guess)| guess).collect()),
            Outcome::Possible(solution) => claims.retain(|(claim, _)| solution.satisfies(claim)),
            Outcome::Unknown => claims.retain(|(claim, _)| claim.given(known).is_true()),
        }
        if claims.len() == before {
            return Ok(Vec::new());
        }
    }
}

/// The most specific pair of which an earlier one and a new one are both instances. It has the
/// earlier one's names, and its variables where it can.
struct Template {
    pair: Pair,
    /// The variable for each two terms that face each other and differ.
    variables: IndexMap<(Term, Term), Term>,
    first_new: u32,
    next_variable: u32,
    /// The new pair's name for each of the earlier one's, with the side if it is restricted.
    names: BTreeMap<(usize, Name), Name>,
}

impl Template {
    /// `None` if the two differ in where their restricted names are.
    fn of(earlier: &Triple, new: &Pair) -> Option<Self> {
        let (first_new, pair, variables, names) =
            (earlier.scope.variables, Pair::default(), IndexMap::new(), BTreeMap::new());
        let mut template = Self { pair, variables, first_new, next_variable: first_new, names };
        for side in 0..2 {
            let mut components = Vec::new();
            for (old, new) in earlier.pair.0[side].0.iter().zip(&new.0[side].0) {
                let facing = slots(old).1.into_iter().zip(slots(new).1);
                let joined: Vec<Term> = facing
                    .map(|(old, new)| template.join(side, &old, &new))
                    .collect::<Option<_>>()?;
                let mut joined = joined.into_iter();
                components.push(map_slots(old, &mut |slot| {
                    joined.next().unwrap_or_else(|| slot.clone())
                }));
            }
            template.pair.0[side] = State(components);
        }
        Some(template)
    }

    fn join(&mut self, side: usize, old: &Term, new: &Term) -> Option<Term> {
        match (old, new) {
            (&Term::Name(name @ Name::Private(_)), &Term::Name(other @ Name::Private(_))) => {
                self.pairs_off(side, name, other).then(|| old.clone())
            }
            (&Term::Name(name @ Name::Fresh(_)), &Term::Name(other @ Name::Fresh(_)))
                if self.pairs_off(2, name, other) =>
            {
                Some(old.clone())
            }
            (Term::Name(Name::Free(_)) | Term::Int(_), _) if old == new => Some(old.clone()),
            (Term::App(one), Term::App(other)) if one.symbol == other.symbol => {
                let parts = one
                    .arguments
                    .iter()
                    .zip(&other.arguments)
                    .map(|(old, new)| self.join(side, old, new));
                Some(Term::apply(one.symbol, parts.collect::<Option<_>>()?))
            }
            _ if may_hide(old) || may_hide(new) => None,
            _ => Some(self.variable_for(old, new)),
        }
    }

    /// Whether `old` and `new` can stand for each other among the names of `group`.
    fn pairs_off(&mut self, group: usize, old: Name, new: Name) -> bool {
        let is_taken = self.names.iter().any(|(&(other_group, other), &partner)| {
            other_group == group && other != old && partner == new
        });
        !is_taken && *self.names.entry((group, old)).or_insert(new) == new
    }

    fn variable_for(&mut self, old: &Term, new: &Term) -> Term {
        let is_reusable =
            matches!(view(old), View::Variable(_)) && !self.variables.values().contains(old);
        let entry = self.variables.entry((old.clone(), new.clone())).or_insert_with(|| {
            self.next_variable += u32::from(!is_reusable);
            if is_reusable { old.clone() } else { variable(self.next_variable - 1) }
        });
        entry.clone()
    }

    /// Facts that may hold of the new variables. Only those are guessed about, so that a chain of
    /// generalisations ends.
    fn guesses(&self, theory: &Theory<'_>) -> Result<Vec<Formula>> {
        let is_new =
            |term: &Term| matches!(view(term), View::Variable(index) if index >= self.first_new);
        let extruded = self
            .pair
            .names()
            .into_iter()
            .filter(|name| matches!(name, Name::Fresh(_)))
            .collect_vec();
        let mut guesses = Vec::new();
        for (faced, value) in self.variables.iter().filter(|(_, value)| is_new(value)) {
            let sorts = [Sort::Name, Sort::Int, Sort::Nat]
                .into_iter()
                .chain(theory.model.data.sorts.values().cloned());
            guesses.extend(sorts.map(|sort| theory.is(value, &sort)));
            guesses
                .extend(extruded.iter().map(|&name| Ok(theory.mentions(name, value)?.negated())));
            for bound in
                [&faced.0, &faced.1].into_iter().filter(|term| matches!(term, Term::Int(_)))
            {
                guesses.extend(
                    [Comparison::LessOrEqual, Comparison::GreaterOrEqual]
                        .map(|how| theory.compare(how, value, bound)),
                );
            }
            if let (Term::Int(old), Term::Int(new)) = faced {
                let remainder =
                    |term: Term| arithmetic(Operator::Remainder, term, Term::Int(new - old));
                guesses.push(theory.equal(&remainder(value.clone()), &remainder(faced.0.clone())));
            }
        }
        for [(one_faced, one), (other_faced, other)] in self.variables.iter().array_combinations() {
            if is_new(one) || is_new(other) {
                let comparisons =
                    [Comparison::Equal, Comparison::LessOrEqual, Comparison::GreaterOrEqual];
                let are_known = is_ground(&one_faced.0) && is_ground(&other_faced.0);
                guesses.extend(
                    comparisons
                        .into_iter()
                        .chain(are_known.then_some(Comparison::NotEqual))
                        .map(|how| theory.compare(how, one, other)),
                );
                guesses.extend(
                    line([one_faced, other_faced], one, other)
                        .map(|(left, right)| theory.equal(&left, &right)),
                );
            }
        }
        guesses.into_iter().collect()
    }
}

/// The two sides of the equation of the line through the old and the new values of `x` and `y`.
fn line(faced: [&(Term, Term); 2], x: &Term, y: &Term) -> Option<(Term, Term)> {
    let [(Term::Int(x0), Term::Int(x1)), (Term::Int(y0), Term::Int(y1))] = faced else {
        return None;
    };
    let scaled =
        |factor, value: &Term| arithmetic(Operator::Multiply, Term::Int(factor), value.clone());
    let offset = Term::Int((y1 - y0) * x0 - (x1 - x0) * y0);
    Some((scaled(y1 - y0, x), arithmetic(Operator::Add, scaled(x1 - x0, y), offset)))
}
