//! Decides whether some formulas contradict each other under the equations.
//!
//! egg takes the equalities among them, and Z3 the connectives and the arithmetic. Z3 sees an
//! equation only as the instances with which egg refutes its models. A contradiction from egg
//! counts once its explanation is replayed, and consistency once a model is shown to exist.

use egg::Id;
use indexmap::IndexSet;
use itertools::Itertools;

use super::Formulas;
use super::countermodel::Blocks;
use super::encoding::Encoding;
use super::explanation::{Equality, Explanation};
use super::graph::{Graph, Stop, Triggers};
use crate::limits::{Budget, Undecided};
use crate::logic::smt::Answer;
use crate::model::{Comparison, Condition, Symbol, Term};

/// The most models of Z3's that are refuted in one decision.
const MAX_MODELS: u32 = 256;
/// How many times Z3 is given every instance at hand, when egg neither refutes a model nor extends it.
const MAX_FLOODS: u32 = 3;
/// The most instances given at one such time.
const FLOOD_SIZE: usize = 200;

/// Some formulas, taken apart as far as they are conjunctions.
#[derive(Default)]
struct Literals {
    equal: Vec<Equality>,
    unequal: Vec<Equality>,
    is_false: bool,
    /// Whether there is a disjunction or an integer comparison.
    has_more: bool,
}

/// What egg makes of some equalities.
pub(super) enum Outcome {
    /// They make two terms equal that must differ.
    Clash(Explanation, Vec<Equality>),
    Model,
    /// Neither; these instances of the equations were tried.
    Open(Vec<Equality>),
}

impl Literals {
    fn add(&mut self, formula: &Condition, holds: bool) {
        match (formula, holds) {
            (Condition::True | Condition::False, _) => {
                self.is_false |= holds != (*formula == Condition::True);
            }
            (Condition::Not(inner), _) => self.add(inner, !holds),
            (Condition::And(left, right), true) | (Condition::Or(left, right), false) => {
                self.add(left, holds);
                self.add(right, holds);
            }
            (
                Condition::Compare(how @ (Comparison::Equal | Comparison::NotEqual), left, right),
                _,
            ) => {
                let is_equal = (*how == Comparison::Equal) == holds;
                let list = if is_equal { &mut self.equal } else { &mut self.unequal };
                list.push((left.clone(), right.clone()));
            }
            _ => self.has_more = true,
        }
    }

    fn is_refuted_by(&self, explanation: &Explanation) -> bool {
        let clashes = |(left, right): (&Term, &Term)| {
            (matches!((left, right), (Term::Int(_), Term::Int(_))) && left != right)
                || self.unequal.iter().any(|(one, other)| one == left && other == right)
        };
        explanation.ends().is_some_and(clashes)
            && explanation.assumed.iter().all(|equality| self.equal.contains(equality))
    }
}

impl Formulas<'_> {
    pub(super) fn is_contradictory(
        &mut self,
        formulas: &[Condition],
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let mut literals = Literals::default();
        formulas.iter().for_each(|formula| literals.add(formula, true));
        if literals.is_false {
            return Ok(true);
        }
        if let Some(given) = self.given.iter().find(|given| literals.is_refuted_by(given)) {
            self.explanations.insert(given.clone());
            return Ok(true);
        }
        let terms = self.terms(formulas);
        let is_arithmetic = |symbol| matches!(symbol, Symbol::Arithmetic(_));
        let is_plain = !literals.has_more && !terms.iter().any(|t| t.any_symbol(&is_arithmetic));
        let integers = terms.iter().filter(|term| matches!(term, Term::Int(_))).cloned();
        let apart = literals.unequal.iter().map(|(left, right)| vec![left.clone(), right.clone()]);
        let apart = apart.chain([integers.collect()]).collect_vec();
        match self.examine(&terms, &literals.equal, &apart, budget)? {
            Outcome::Clash(explanation, _) if literals.is_refuted_by(&explanation) => {
                self.explanations.insert(explanation);
                Ok(true)
            }
            Outcome::Model if is_plain => Ok(false),
            _ => self.ask_solver(formulas, &terms, budget),
        }
    }

    /// The terms that a model has to give values to.
    pub(super) fn terms(&self, formulas: &[Condition]) -> IndexSet<Term> {
        let mut terms = IndexSet::new();
        for equation in self.equations {
            equation.left.subterms(&mut terms);
            equation.right.subterms(&mut terms);
        }
        terms.retain(|term| matches!(term, Term::Int(_)));
        terms.extend([Term::int(0), Term::int(1)]);
        formulas.iter().for_each(|formula| formula.for_each_term(&mut |t| t.subterms(&mut terms)));
        terms
    }

    /// Whether `equal` leaves the terms of each list in `apart` distinct.
    pub(super) fn examine(
        &self,
        terms: &IndexSet<Term>,
        equal: &[Equality],
        apart: &[Vec<Term>],
        budget: &Budget,
    ) -> Result<Outcome, Undecided> {
        let mut graph = Graph::new(self.equations);
        let ids = terms.iter().map(|term| graph.add(term)).collect_vec();
        let apart: Vec<Vec<Id>> =
            apart.iter().map(|list| list.iter().map(|term| graph.add(term)).collect()).collect();
        equal.iter().for_each(|equality| _ = graph.equate(equality));
        let clash = |graph: &Graph<'_>| {
            let mut pairs = apart.iter().flat_map(|list| list.iter().copied().array_combinations());
            pairs.find(|&[left, right]| graph.class(left) == graph.class(right))
        };
        for triggers in [Triggers::Sides, Triggers::Parts] {
            let stop = graph.saturate(triggers, budget, |graph| clash(graph).is_some())?;
            if let (Stop::Done, Some([left, right])) = (stop, clash(&graph)) {
                return self.replayed(equal, graph.explain(left, right));
            }
            let classes = ids.iter().map(|&id| graph.class(id));
            if Blocks::by_key(terms.iter().cloned().zip(classes))
                .have_model(self.equations, budget)?
            {
                return Ok(Outcome::Model);
            }
        }
        Ok(Outcome::Open(graph.instances.into_iter().collect()))
    }

    fn replayed(&self, equal: &[Equality], steps: Vec<Term>) -> Result<Outcome, Undecided> {
        let explanation = Explanation { assumed: equal.to_vec(), steps };
        let used = explanation.replay(self.equations).map_err(|step| {
            Undecided::Because(format!("step {step} of an explanation of egg's does not follow"))
        })?;
        Ok(Outcome::Clash(Explanation { assumed: used.assumed, ..explanation }, used.instances))
    }

    fn ask_solver(
        &mut self,
        formulas: &[Condition],
        terms: &IndexSet<Term>,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        self.consulted_solver = true;
        let mut encoding = Encoding::new(&self.model.data, budget);
        formulas.iter().try_for_each(|formula| encoding.assert(formula))?;
        let mut floods = 0..MAX_FLOODS;
        for _ in 0..MAX_MODELS {
            match encoding.check()? {
                Answer::Unsat => return Ok(true),
                Answer::Unknown => return Err(Undecided::because("Z3 gave up")),
                Answer::Sat if self.equations.is_empty() => return Ok(false),
                Answer::Sat => {}
            }
            let blocks = encoding.blocks(terms)?;
            let apart = [blocks.representatives().cloned().collect()];
            let instances = match self.examine(terms, &blocks.equalities(), &apart, budget)? {
                Outcome::Model => return Ok(false),
                Outcome::Clash(_, instances) => instances,
                Outcome::Open(_) if floods.next().is_none() => break,
                Outcome::Open(instances) => instances.into_iter().take(FLOOD_SIZE).collect(),
            };
            for (left, right) in instances {
                encoding.assert(&Condition::Compare(Comparison::Equal, left, right))?;
            }
        }
        if encoding.has_model_of(self.equations)? {
            return Ok(false);
        }
        Err(self.nothing_found())
    }

    pub(super) fn nothing_found(&self) -> Undecided {
        let places = self.equations.iter().map(|equation| &equation.place).join(", ");
        Undecided::Because(format!(
            "neither a proof nor a model was found for the equations at {places}"
        ))
    }
}
