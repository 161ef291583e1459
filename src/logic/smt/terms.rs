//! Terms, sorts and conditions as expressions over the datatype `Term`.

use itertools::Itertools;

use super::arithmetic::computation;
use super::signature::label;
use super::text::{self, and, apply, equal, is, not, or};
use super::{Signature, Tables};
use crate::model::{Comparison, Condition, Members, Operand, Predicate, Sort, Symbol, Term};

/// Writes a predicate at some arguments. The flag is set under an even number of `not`s.
pub type Holds<'a> = &'a dyn Fn(Predicate, &[String], bool) -> String;

/// What the variables and the tables of a term stand for.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    /// The expression for each `Term::Var`.
    pub variables: &'a [String],
    /// The labels of the assertions whose tables are read: see `Tables`.
    pub own: &'a str,
    pub left: &'a str,
    pub right: &'a str,
}

impl<'a> Scope<'a> {
    /// For a term that reads no table.
    pub fn of(variables: &'a [String]) -> Self {
        Self { variables, ..Self::default() }
    }

    fn label(&self, operand: Operand) -> &'a str {
        match operand {
            Operand::Own => self.own,
            Operand::Left => self.left,
            Operand::Right => self.right,
        }
    }
}

/// One model of a formula, by its number. In it a term denotes a `Term`: an integer itself, and a
/// name or a symbol anything, but for arithmetic where that is defined.
#[derive(Clone, Copy)]
pub(crate) struct World(pub u32);

impl World {
    /// The function from what is written to what it denotes.
    pub fn denotation(self) -> String {
        format!("in{}", self.0)
    }

    pub fn function(self, symbol: Symbol) -> String {
        label(&self.denotation(), symbol)
    }

    /// The commands that introduce `function(symbol)`.
    pub fn introduce(self, symbol: Symbol, arity: usize) -> String {
        let (function, parameters) = (self.function(symbol), text::numbered("x", arity));
        let Some((computes, result)) = computation(symbol, &parameters) else {
            return text::declare(&function, arity, "Term");
        };
        let stuck = format!("{function}.stuck");
        let body = text::ite(&computes, &result, &apply(&stuck, &parameters));
        text::declare(&stuck, arity, "Term") + &text::define(&function, &parameters, "Term", &body)
    }
}

impl Signature<'_> {
    /// The normal form of `term`, given that its variables stand for normal forms.
    pub fn term(&self, term: &Term, scope: &Scope<'_>) -> String {
        self.encode(term, scope, None)
    }

    /// As `term`, or what `term` denotes in a world whose functions are introduced.
    pub(crate) fn encode(&self, term: &Term, scope: &Scope<'_>, world: Option<World>) -> String {
        match (term, world) {
            (Term::Name(name), None) => self.name(*name),
            (Term::Name(name), Some(world)) => apply(&world.denotation(), &[self.name(*name)]),
            (Term::Var(index), _) => scope.variables[*index as usize].clone(),
            (Term::Int(number), _) => format!("(num {})", text::integer(number)),
            (Term::App(call), _) => {
                let arguments = call.arguments.iter().map(|it| self.encode(it, scope, world));
                match (call.symbol, &arguments.collect_vec(), world) {
                    (symbol, values, Some(world)) => apply(&world.function(symbol), values),
                    (Symbol::Table(operand, table), keys, None) => {
                        format!("(num {})", Tables::read(scope.label(operand), table, keys))
                    }
                    (symbol, values, None) => self.evaluate(symbol, values),
                }
            }
        }
    }

    pub fn terms(&self, terms: &[Term], scope: &Scope<'_>) -> Vec<String> {
        terms.iter().map(|term| self.term(term, scope)).collect()
    }

    pub fn has_sort(&self, term: &str, sort: &Sort) -> String {
        let number = |value| format!("(num {})", text::integer(value));
        match sort {
            Sort::Term => text::TRUE.to_owned(),
            Sort::Name => is("nm", term),
            Sort::Int => is("num", term),
            Sort::Nat => format!("(at_most (num 0) {term})"),
            Sort::Finite(sort) => match &sort.members {
                Members::Range(low, high) => {
                    format!(
                        "(and (at_most {} {term}) (at_most {term} {}))",
                        number(low),
                        number(high)
                    )
                }
                Members::Constants(constants) => {
                    let value = |&word| self.as_written(Symbol::Constructor(word), &[]);
                    or(constants.iter().map(|constant| equal(term, &value(constant))))
                }
            },
        }
    }

    /// A condition under tables, where `=` is equality of normal forms and `not` is "not entailed".
    pub fn condition(&self, condition: &Condition, scope: &Scope<'_>, holds: Holds<'_>) -> String {
        match condition {
            Condition::True => text::TRUE.to_owned(),
            Condition::False => text::FALSE.to_owned(),
            Condition::Compare(how, left, right) => {
                compare(*how, &self.term(left, scope), &self.term(right, scope))
            }
            Condition::Is(term, sort) => self.has_sort(&self.term(term, scope), sort),
            Condition::Holds(predicate, terms) => {
                holds(*predicate, &self.terms(terms, scope), true)
            }
            Condition::Not(inner) => {
                let flipped =
                    |predicate, terms: &[String], even: bool| holds(predicate, terms, !even);
                not(&self.condition(inner, scope, &flipped))
            }
            Condition::And(left, right) => {
                and([left, right].map(|part| self.condition(part, scope, holds)))
            }
            Condition::Or(left, right) => {
                or([left, right].map(|part| self.condition(part, scope, holds)))
            }
            Condition::Entry(operand, table, keys) => {
                Tables::read(scope.label(*operand), *table, &self.terms(keys, scope))
            }
            Condition::NamesSubset(few, many) => {
                apply("sub", &[few, many].iter().map(|term| self.term(term, scope)).collect_vec())
            }
        }
    }
}

pub(crate) fn compare(how: Comparison, left: &str, right: &str) -> String {
    match how {
        Comparison::Equal => equal(left, right),
        Comparison::NotEqual => not(&equal(left, right)),
        Comparison::Less => apply("less", &[left, right]),
        Comparison::LessOrEqual => apply("at_most", &[left, right]),
        Comparison::Greater => apply("less", &[right, left]),
        Comparison::GreaterOrEqual => apply("at_most", &[right, left]),
    }
}
