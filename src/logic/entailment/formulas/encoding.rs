//! Formulas in SMT-LIB. A value is an integer or something else; names and constructors are
//! uninterpreted, and so is arithmetic unless both operands are integers and it is defined.

use indexmap::IndexSet;
use itertools::Itertools;

use super::countermodel::Blocks;
use crate::limits::{Budget, Undecided};
use crate::logic::entailment::tables::operation;
use crate::logic::smt::{Answer, Effort, Sexp, Solver, text};
use crate::model::{Comparison, Condition, Data, Equation, Name, Operator, Symbol, Term};

const EFFORT: Effort = Effort(20_000_000);
/// For equations as quantified axioms, on which Z3 seldom ends.
const QUANTIFIED_EFFORT: Effort = Effort(500_000);

const OPERATORS: [Operator; 7] = [
    Operator::Add,
    Operator::Subtract,
    Operator::Multiply,
    Operator::Divide,
    Operator::Remainder,
    Operator::Max,
    Operator::Min,
];

pub(super) struct Encoding {
    solver: Solver,
    names: IndexSet<Name>,
}

impl Encoding {
    pub fn new(data: &Data, budget: &Budget) -> Self {
        let mut solver = Solver::new(budget);
        solver.add("(declare-datatypes ((Term 0)) (((num (int Int)) (other (index Int)))))");
        solver.add("(declare-fun name (Int) Term)");
        for (word, &arity) in &data.constructors {
            solver.add(&text::declare(&text::symbol("c", word), arity, "Term"));
        }
        let operands = ["x".to_owned(), "y".to_owned()];
        for operator in OPERATORS {
            let result = operation(operator, "(int x)", "(int y)");
            let (function, stuck) = (format!("{operator:?}"), format!("stuck{operator:?}"));
            let divides = matches!(operator, Operator::Divide | Operator::Remainder);
            let nonzero = divides.then(|| "(distinct (int y) 0)".to_owned());
            let defined = text::and(operands.iter().map(|x| text::is("num", x)).chain(nonzero));
            let body =
                text::ite(&defined, &format!("(num {result})"), &text::apply(&stuck, &operands));
            solver.add(&text::declare(&stuck, 2, "Term"));
            solver.add(&text::define(&function, &operands, "Term", &body));
        }
        // Keeps Z3 in its incremental solver, which honours the limit on effort.
        solver.push();
        Self { solver, names: IndexSet::new() }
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
            let body = text::equal(&self.term(&equation.left), &self.term(&equation.right));
            self.solver
                .assert(&text::forall(&text::numbered("v", equation.variables.len()), &body));
        }
        Ok(self.solver.check(QUANTIFIED_EFFORT)? == Answer::Sat)
    }

    /// Which of `terms` are equal in the model just found.
    pub fn blocks(&mut self, terms: &IndexSet<Term>) -> Result<Blocks, Undecided> {
        let expressions = terms.iter().map(|term| self.term(term)).collect_vec();
        let values = self.solver.values(&expressions)?;
        let is_value = |value: &&Sexp| matches!(value.application(), Some(("num" | "other", [n])) if n.integer().is_some());
        if values.iter().filter(is_value).count() < terms.len() {
            return Err(Undecided::because("Z3's model leaves a term without a value"));
        }
        Ok(Blocks::by_key(terms.iter().cloned().zip(values)))
    }

    fn formula(&mut self, formula: &Condition) -> Result<String, Undecided> {
        Ok(match formula {
            Condition::True => text::TRUE.to_owned(),
            Condition::False => text::FALSE.to_owned(),
            Condition::Not(inner) => text::not(&self.formula(inner)?),
            Condition::And(left, right) => text::and([self.formula(left)?, self.formula(right)?]),
            Condition::Or(left, right) => text::or([self.formula(left)?, self.formula(right)?]),
            Condition::Compare(how, left, right) => {
                let (left, right) = (self.term(left), self.term(right));
                let order = match how {
                    Comparison::Equal => return Ok(text::equal(&left, &right)),
                    Comparison::NotEqual => return Ok(text::not(&text::equal(&left, &right))),
                    Comparison::Less => "<",
                    Comparison::LessOrEqual => "<=",
                    Comparison::Greater => ">",
                    Comparison::GreaterOrEqual => ">=",
                };
                let ordered = format!("({order} (int {left}) (int {right}))");
                text::and([text::is("num", &left), text::is("num", &right), ordered])
            }
            _ => return Err(Undecided::Because(format!("`{formula}` is not a formula"))),
        })
    }

    fn term(&mut self, term: &Term) -> String {
        match term {
            Term::Name(name) => format!("(name {})", self.names.insert_full(*name).0),
            Term::Var(index) => format!("v{index}"),
            Term::Int(number) => format!("(num {})", text::integer(number)),
            Term::App(application) => {
                let function = match application.symbol {
                    Symbol::Arithmetic(operator) => format!("{operator:?}"),
                    Symbol::Constructor(word) | Symbol::Table(_, word) => text::symbol("c", word),
                };
                let arguments = application.arguments.iter().map(|term| self.term(term));
                text::apply(&function, &arguments.collect_vec())
            }
        }
    }
}
