//! `Ψ ⊢ φ`, in every assertion logic. An answer is exact, or it is `Undecided`.

mod environment;
mod formulas;
mod memo;
mod subterms;
mod tables;

pub use self::environment::Environment;
pub use self::formulas::Explanation;
use self::formulas::Formulas;
pub(crate) use self::formulas::{Knowledge, equalities, shrinking};
use self::memo::Memo;
use self::tables::Tables;
pub use self::tables::Unifier;
use crate::limits::{Budget, Undecided};
use crate::model::{Assertion, Assertions, Comparison, Condition, Model, Predicate, Term};

/// What to solve for `K`, given a subject `M` in normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Query {
    /// `M <-> K`
    EquivalentAfter,
    /// `K <-> M`
    EquivalentBefore,
    /// `M -< K`
    SentOn,
    /// `K >- M`
    HeardFrom,
}

/// Normal forms `K` that answer a query, sorted. Each one is a true answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channels {
    pub terms: Vec<Term>,
    pub coverage: Coverage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// There is no other answer.
    All,
    /// For every answer `K`, one is listed whose names are all in `K` or `Name::Spare`.
    LeastNames,
    /// Nothing is known of the other answers.
    Some,
}

/// Entailment for one instance, with its caches.
#[derive(Clone)]
pub struct Logic<'m> {
    pub model: &'m Model,
    pub budget: Budget,
    engine: Engine<'m>,
    asserted: Memo<Assertion, Environment>,
    composed: Memo<(Environment, Environment), Environment>,
}

#[derive(Clone)]
enum Engine<'m> {
    Tables(Tables<'m>),
    Formulas(Formulas<'m>),
}

impl<'m> Logic<'m> {
    pub fn new(model: &'m Model, budget: &Budget) -> Self {
        let engine = match &model.instance.assertions {
            Assertions::Tables(tables) => Engine::Tables(Tables::new(model, tables)),
            Assertions::Formulas(axioms) | Assertions::Equations(axioms) => {
                Engine::Formulas(Formulas::new(model, axioms))
            }
        };
        let (asserted, composed) = Default::default();
        Self { model, budget: budget.clone(), engine, asserted, composed }
    }

    /// Evaluates a closed assertion.
    pub fn assert(&mut self, assertion: &Assertion) -> Result<Environment, Undecided> {
        self.asserted.get(assertion).unwrap_or_else(|| {
            let environment = match (&self.engine, assertion) {
                (Engine::Tables(tables), Assertion::Tables(entries)) => tables.assert(entries),
                (Engine::Formulas(formulas), Assertion::Formula(formula)) => {
                    formulas.assert(formula, &self.budget)
                }
                _ if *assertion == Assertion::UNIT => Ok(Environment::default()),
                _ => Err(Undecided::because("the assertion is not of the instance's logic")),
            };
            self.asserted.keep(assertion.clone(), environment)
        })
    }

    /// `left ⊗ right`
    pub fn compose(
        &mut self,
        left: &Environment,
        right: &Environment,
    ) -> Result<Environment, Undecided> {
        if self.model.instance.has_only_unit() {
            return Ok(Environment::default());
        }
        let key = (left.clone(), right.clone());
        self.composed.get(&key).unwrap_or_else(|| {
            let composed = match &mut self.engine {
                Engine::Tables(tables) => tables.compose(left, right, &self.budget),
                Engine::Formulas(_) => {
                    let conjuncts = left.conjuncts().iter().chain(right.conjuncts());
                    Ok(Environment::of_conjuncts(conjuncts.cloned()))
                }
            };
            self.composed.keep(key, composed)
        })
    }

    /// Whether `environment` entails the closed `condition`, whose terms need not be evaluated.
    pub fn entails(
        &mut self,
        environment: &Environment,
        condition: &Condition,
    ) -> Result<bool, Undecided> {
        match &mut self.engine {
            Engine::Tables(tables) => tables.entails(environment, condition, &self.budget),
            Engine::Formulas(formulas) => formulas.entails(environment, condition, &self.budget),
        }
    }

    pub fn channels(
        &mut self,
        environment: &Environment,
        query: Query,
        subject: &Term,
    ) -> Result<Channels, Undecided> {
        self.solve(environment, &query.condition(subject.clone(), Term::Var(0)))
    }

    /// The values of `Term::Var(0)` for which `condition` is entailed at some value of its other
    /// variables. `channels` is the case of one atom; a conjunction finds a channel in common.
    pub fn solve(
        &mut self,
        environment: &Environment,
        condition: &Condition,
    ) -> Result<Channels, Undecided> {
        match &mut self.engine {
            Engine::Tables(tables) => tables.solve(environment, condition, &self.budget),
            Engine::Formulas(formulas) => formulas.solve(environment, condition, &self.budget),
        }
    }

    /// Whether an answer so far rests on Z3.
    pub fn consulted_solver(&self) -> bool {
        match &self.engine {
            Engine::Tables(tables) => tables.consulted_solver,
            Engine::Formulas(formulas) => formulas.consulted_solver,
        }
    }

    /// The explanations on which the answers so far rest. Each has been replayed.
    pub fn explanations(&self) -> Vec<Explanation> {
        match &self.engine {
            Engine::Formulas(formulas) => formulas.explanations.iter().cloned().collect(),
            Engine::Tables(_) => Vec::new(),
        }
    }

    /// Replays an explanation, and from then on uses it wherever it applies, instead of egg.
    pub fn admit(&mut self, explanation: Explanation) -> Result<(), String> {
        match &mut self.engine {
            Engine::Formulas(formulas) => formulas.admit(explanation).map_err(|step| {
                format!("its step {step} is by no assumed equality and no equation")
            }),
            Engine::Tables(_) => Err("the instance's assertions are not formulas".to_owned()),
        }
    }
}

impl Query {
    /// The condition that `channel` answers this query about `subject`.
    pub fn condition(self, subject: Term, channel: Term) -> Condition {
        match self {
            Self::EquivalentAfter => {
                Condition::Holds(Predicate::Equivalent, vec![subject, channel])
            }
            Self::EquivalentBefore => {
                Condition::Holds(Predicate::Equivalent, vec![channel, subject])
            }
            Self::SentOn => Condition::Holds(Predicate::Sends, vec![subject, channel]),
            Self::HeardFrom => Condition::Holds(Predicate::Hears, vec![channel, subject]),
        }
    }
}

/// A conjunction, which is false if one side is, even if the other is undecided.
fn both(
    left: Result<bool, Undecided>,
    right: impl FnOnce() -> Result<bool, Undecided>,
) -> Result<bool, Undecided> {
    match left {
        Ok(true) => right(),
        Err(reason) if !reason.is_final() => right().and_then(|holds| match holds {
            true => Err(reason),
            false => Ok(false),
        }),
        decisive => decisive,
    }
}

/// Compares two normal forms as written.
pub fn compare(how: Comparison, left: &Term, right: &Term) -> bool {
    match (how, left, right) {
        (Comparison::Equal, ..) => left == right,
        (Comparison::NotEqual, ..) => left != right,
        (Comparison::Less, Term::Int(left), Term::Int(right)) => left < right,
        (Comparison::LessOrEqual, Term::Int(left), Term::Int(right)) => left <= right,
        (Comparison::Greater, Term::Int(left), Term::Int(right)) => left > right,
        (Comparison::GreaterOrEqual, Term::Int(left), Term::Int(right)) => left >= right,
        _ => false,
    }
}
