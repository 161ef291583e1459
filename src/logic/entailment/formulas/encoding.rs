//! Asks Z3 for one world in which some formulas hold.

use std::sync::LazyLock;

use indexmap::IndexSet;
use itertools::Itertools;

use super::countermodel::Blocks;
use crate::limits::{Budget, Undecided};
use crate::logic::smt::{Answer, Effort, Scope, Sexp, Signature, Solver, World, compare, text};
use crate::model::{Condition, Data, Equation, Name, Symbol, Term};

const EFFORT: Effort = Effort(20_000_000);
/// For equations as quantified axioms, on which Z3 seldom ends.
const QUANTIFIED_EFFORT: Effort = Effort(500_000);

const WORLD: World = World(0);

/// A world needs only integers and other values. Constructors and `rewrite` rules would slow Z3 down.
static NO_DATA: LazyLock<Data> = LazyLock::new(|| Data::with_constants(<_>::default()));

pub(super) struct Encoding {
    solver: Solver,
    signature: Signature<'static>,
}

impl Encoding {
    pub fn new(data: &Data, budget: &Budget) -> Self {
        let (mut solver, signature) = (Solver::new(budget), Signature::new(&NO_DATA));
        solver.add(&signature.declarations());
        solver.add(&text::declare(&WORLD.denotation(), 1, "Term"));
        let constructors =
            data.constructors.iter().map(|(&it, &arity)| (Symbol::Constructor(it), arity));
        for (symbol, arity) in constructors.chain(signature.symbols().map(|it| (it, 2))) {
            solver.add(&WORLD.introduce(symbol, arity));
        }
        // Keeps Z3 in its incremental solver, which honours the limit on effort.
        solver.push();
        Self { solver, signature }
    }

    pub fn assert(&mut self, formula: &Condition) -> Result<(), Undecided> {
        let formula = self.formula(formula)?;
        self.solver.assert(&formula);
        Ok(())
    }

    pub fn check(&mut self) -> Result<Answer, Undecided> {
        self.solver.check(EFFORT)
    }

    /// Whether Z3 finds a model in which the equations hold of all values.
    pub fn has_model_of(&mut self, equations: &[Equation]) -> Result<bool, Undecided> {
        for equation in equations {
            let variables = text::numbered("v", equation.variables.len());
            let [left, right] =
                [&equation.left, &equation.right].map(|it| self.term(it, &variables));
            self.solver.assert(&text::forall(&variables, &text::equal(&left, &right)));
        }
        Ok(self.solver.check(QUANTIFIED_EFFORT)? == Answer::Sat)
    }

    /// Which of `terms` are equal in the model just found.
    pub fn blocks(&mut self, terms: &IndexSet<Term>) -> Result<Blocks, Undecided> {
        let expressions = terms.iter().map(|term| self.term(term, &[])).collect_vec();
        let values = self.solver.values(&expressions)?;
        let is_value =
            |value: &Sexp| self.signature.decode(value, &mut |_| Name::Fresh(0)).is_some();
        if values.len() < terms.len() || !values.iter().all(is_value) {
            return Err(Undecided::because("Z3's model leaves a term without a value"));
        }
        Ok(Blocks::by_key(terms.iter().cloned().zip(values)))
    }

    fn formula(&self, formula: &Condition) -> Result<String, Undecided> {
        Ok(match formula {
            Condition::True => text::TRUE.to_owned(),
            Condition::False => text::FALSE.to_owned(),
            Condition::Not(inner) => text::not(&self.formula(inner)?),
            Condition::And(left, right) => text::and([self.formula(left)?, self.formula(right)?]),
            Condition::Or(left, right) => text::or([self.formula(left)?, self.formula(right)?]),
            Condition::Compare(how, left, right) => {
                compare(*how, &self.term(left, &[]), &self.term(right, &[]))
            }
            _ => return Err(Undecided::Because(format!("`{formula}` is not a formula"))),
        })
    }

    fn term(&self, term: &Term, variables: &[String]) -> String {
        self.signature.encode(term, &Scope::of(variables), Some(WORLD))
    }
}
