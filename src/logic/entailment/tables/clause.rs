//! Rules as clauses: negation pushed to the atoms, and each evaluated subterm named by a variable.
//!
//! Every term in a clause therefore stands for itself, and can be unified.

use std::sync::Arc;

use dashu::integer::IBig;

use super::domain::Domain;
use crate::model::{
    Comparison, Condition, Data, Members, Number, Operand, Predicate, Sort, Symbol, Term, Word,
};

/// The index of a rule's place in the program; `None` in a question.
pub(super) type Origin = Option<u32>;

#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub variables: u32,
    pub head: Vec<Term>,
    pub body: Vec<Literal>,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Literal {
    pub test: Test,
    pub terms: Vec<Term>,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Equal,
    Differ,
    /// Both are integers, and the first plus this gap is at most the second.
    Below(u8),
    Within(Domain),
    Outside(Sort),
    /// The first term is the value of the symbol at the others.
    Apply(Symbol),
    /// As `Apply`, once the rewrite rules that could give the value have been tried.
    Narrowed(Symbol),
    Set(Operand, Word),
    Unset(Operand, Word),
    /// Whether the names of the first are among those of the second.
    Subset(bool),
    Call(Predicate),
    Deny(Predicate),
    /// One of these conjunctions holds.
    Either(Arc<[Vec<Literal>]>),
}

pub(super) struct Compiler<'a> {
    data: &'a Data,
    variables: u32,
    origin: Origin,
}

impl<'a> Compiler<'a> {
    pub fn new(data: &'a Data, variables: usize, origin: Origin) -> Self {
        Self { data, variables: variables as u32, origin }
    }

    pub fn rule(mut self, head: &[Term], condition: &Condition) -> Clause {
        let mut body = Vec::new();
        let head = self.terms(head, &mut body);
        self.condition(condition, true, &mut body);
        Clause { variables: self.variables, head, body, origin: self.origin }
    }

    /// The clause whose head is the keys at which `number` is positive, and then that number.
    pub fn positive(mut self, number: &Number) -> Clause {
        let result = self.variable();
        let head = (0..self.variables).map(Term::Var).collect();
        let positive = Test::Within(Domain::Int(Some(IBig::ONE), None));
        let mut body = vec![self.literal(positive, vec![result.clone()])];
        self.number(number, &result, &mut body);
        Clause { variables: self.variables, head, body, origin: self.origin }
    }

    fn number(&mut self, number: &Number, result: &Term, body: &mut Vec<Literal>) {
        match number {
            Number::Term(term) => {
                let value = self.term(term, body);
                body.push(self.literal(Test::Equal, vec![result.clone(), value]));
            }
            Number::If(test, then, otherwise) => {
                let cases = [(true, then), (false, otherwise)].map(|(holds, number)| {
                    let mut case = Vec::new();
                    self.condition(test, holds, &mut case);
                    self.number(number, result, &mut case);
                    case
                });
                body.push(self.either(cases));
            }
        }
    }

    /// Adds literals that say that `condition` has the truth value `holds`.
    fn condition(&mut self, condition: &Condition, holds: bool, body: &mut Vec<Literal>) {
        let (test, terms) = match (condition, holds) {
            (Condition::True, true) | (Condition::False, false) => return,
            (Condition::True, false) | (Condition::False, true) => {
                return body.push(self.either([]));
            }
            (Condition::Not(inner), _) => return self.condition(inner, !holds, body),
            (Condition::And(left, right), true) | (Condition::Or(left, right), false) => {
                self.condition(left, holds, body);
                return self.condition(right, holds, body);
            }
            (Condition::And(left, right), false) | (Condition::Or(left, right), true) => {
                let cases = [left, right].map(|side| {
                    let mut case = Vec::new();
                    self.condition(side, holds, &mut case);
                    case
                });
                return body.push(self.either(cases));
            }
            (Condition::Compare(how, left, right), _) => {
                let (left, right) = (self.term(left, body), self.term(right, body));
                return body.push(self.comparison(*how, holds, left, right));
            }
            (Condition::Is(term, sort), true) => {
                let term = self.term(term, body);
                return body.push(self.membership(term, sort));
            }
            (Condition::Is(term, sort), false) => {
                (Test::Outside(sort.clone()), vec![self.term(term, body)])
            }
            (Condition::Holds(predicate, terms), _) => {
                let test = if holds { Test::Call } else { Test::Deny };
                (test(*predicate), self.terms(terms, body))
            }
            (Condition::Entry(whose, table, keys), _) => {
                let test = if holds { Test::Set } else { Test::Unset };
                (test(*whose, *table), self.terms(keys, body))
            }
            (Condition::NamesSubset(few, many), _) => {
                (Test::Subset(holds), vec![self.term(few, body), self.term(many, body)])
            }
        };
        body.push(self.literal(test, terms));
    }

    fn comparison(&self, how: Comparison, holds: bool, left: Term, right: Term) -> Literal {
        let (gap, low, high) = match how {
            Comparison::Equal | Comparison::NotEqual => {
                let equal = (how == Comparison::Equal) == holds;
                let test = if equal { Test::Equal } else { Test::Differ };
                return self.literal(test, vec![left, right]);
            }
            Comparison::Less => (1, left, right),
            Comparison::LessOrEqual => (0, left, right),
            Comparison::Greater => (1, right, left),
            Comparison::GreaterOrEqual => (0, right, left),
        };
        if holds {
            return self.literal(Test::Below(gap), vec![low, high]);
        }
        self.either([
            vec![self.literal(Test::Below(1 - gap), vec![high.clone(), low.clone()])],
            vec![self.literal(Test::Outside(Sort::Int), vec![low])],
            vec![self.literal(Test::Outside(Sort::Int), vec![high])],
        ])
    }

    fn membership(&self, term: Term, sort: &Sort) -> Literal {
        if let Some(domain) = Domain::of_sort(sort) {
            return self.literal(Test::Within(domain), vec![term]);
        }
        let constants = match sort {
            Sort::Finite(sort) => match &sort.members {
                Members::Constants(constants) => constants.as_slice(),
                Members::Range(..) => &[],
            },
            _ => &[],
        };
        self.either(constants.iter().map(|&constant| {
            vec![self.literal(Test::Equal, vec![term.clone(), Term::constant(constant)])]
        }))
    }

    fn terms(&mut self, terms: &[Term], body: &mut Vec<Literal>) -> Vec<Term> {
        terms.iter().map(|term| self.term(term, body)).collect()
    }

    fn term(&mut self, term: &Term, body: &mut Vec<Literal>) -> Term {
        let Term::App(application) = term else { return term.clone() };
        let mut arguments = self.terms(&application.arguments, body);
        if !self.data.is_evaluated(application.symbol) {
            return Term::apply(application.symbol, arguments);
        }
        let value = self.variable();
        arguments.insert(0, value.clone());
        body.push(self.literal(Test::Apply(application.symbol), arguments));
        value
    }

    fn variable(&mut self) -> Term {
        self.variables += 1;
        Term::Var(self.variables - 1)
    }

    fn literal(&self, test: Test, terms: Vec<Term>) -> Literal {
        Literal { test, terms, origin: self.origin }
    }

    fn either(&self, cases: impl IntoIterator<Item = Vec<Literal>>) -> Literal {
        self.literal(Test::Either(cases.into_iter().collect()), Vec::new())
    }
}
