//! Writes terms and conditions, and spells the variables that are in scope.

use std::collections::{HashMap, HashSet};
use std::fmt::{Display, Formatter, Result};

use crate::model::set::provided_name;
use crate::model::{
    Assertion, Condition, Hint, Name, Number, Operand, Operator, Predicate, Symbol, Term, Word,
};

const SUM: u8 = 1;
const PRODUCT: u8 = 2;
const ATOM: u8 = 3;

pub struct Printer<'a, 'f> {
    out: &'a mut Formatter<'f>,
    /// The sort that need not be written.
    pub default_sort: Option<&'static str>,
    /// The spellings of the variables, innermost last.
    scope: Vec<Word>,
    /// For each spelling, its positions in `scope`.
    levels: HashMap<Word, Vec<usize>>,
    /// The free names and constants that a binder must not capture.
    avoided: HashSet<Word>,
}

impl<'a, 'f> Printer<'a, 'f> {
    pub fn over(out: &'a mut Formatter<'f>, variables: &[Word]) -> Self {
        let (scope, levels, avoided) = Default::default();
        let mut printer = Self { out, default_sort: None, scope, levels, avoided };
        variables.iter().rev().for_each(|&variable| printer.push(variable));
        printer
    }

    pub fn text(&mut self, text: impl Display) -> Result {
        write!(self.out, "{text}")
    }

    pub fn separated<T>(
        &mut self,
        between: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result,
    ) -> Result {
        items.into_iter().enumerate().try_for_each(|(index, item)| {
            self.text(if index == 0 { "" } else { between })?;
            write(self, item)
        })
    }

    pub fn parenthesised(
        &mut self,
        needed: bool,
        write: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        self.text(if needed { "(" } else { "" })?;
        write(self)?;
        self.text(if needed { ")" } else { "" })
    }

    pub fn avoid(&mut self, term: &Term) {
        match term {
            Term::Name(Name::Free(word)) => _ = self.avoided.insert(*word),
            Term::App(application) => {
                match (application.symbol, application.arguments.as_slice()) {
                    (Symbol::Constructor(word), []) => {
                        self.avoided.insert(provided_name(word).map_or(word, Word::new));
                    }
                    (_, arguments) => arguments.iter().for_each(|argument| self.avoid(argument)),
                }
            }
            _ => {}
        }
    }

    fn push(&mut self, spelling: Word) {
        self.levels.entry(spelling).or_default().push(self.scope.len());
        self.scope.push(spelling);
    }

    /// Opens the scope of a variable, which may hide any but the `visible` innermost ones.
    pub fn bind(&mut self, hint: Hint, visible: u32) -> Word {
        let first_visible = self.scope.len().saturating_sub(visible as usize);
        let captures = |word: &Word| {
            let level = self.levels.get(word).and_then(|levels| levels.last());
            self.avoided.contains(word) || level.is_some_and(|&level| level >= first_visible)
        };
        let (mut spelling, mut number) = (hint.0, self.scope.len());
        while captures(&spelling) {
            number += 1;
            spelling = Word::new(&format!("{}{number}", hint.0));
        }
        self.push(spelling);
        spelling
    }

    pub fn unbind(&mut self, count: usize) {
        for spelling in self.scope.split_off(self.scope.len() - count) {
            self.levels.get_mut(&spelling).and_then(Vec::pop);
        }
    }

    /// Binds and writes `x: S, y: T`, each given with the name of its sort.
    pub fn binders(
        &mut self,
        binders: impl DoubleEndedIterator<Item = (Hint, &'static str)>,
        visible: u32,
    ) -> Result {
        let bound =
            binders.rev().zip(visible..).map(|((hint, sort), n)| (self.bind(hint, n), sort));
        let bound: Vec<_> = bound.collect();
        self.separated(", ", bound.into_iter().rev(), |printer, (spelling, sort)| {
            match printer.default_sort == Some(sort) {
                true => printer.text(spelling),
                false => printer.text(format_args!("{spelling}: {sort}")),
            }
        })
    }

    pub fn term(&mut self, term: &Term) -> Result {
        self.term_at(term, SUM)
    }

    /// A term that no operator can continue.
    pub fn atom(&mut self, term: &Term) -> Result {
        self.term_at(term, ATOM)
    }

    pub fn terms(&mut self, open: &str, terms: &[Term], close: &str) -> Result {
        self.text(open)?;
        self.separated(", ", terms, Self::term)?;
        self.text(close)
    }

    fn term_at(&mut self, term: &Term, loosest: u8) -> Result {
        let application = match term {
            Term::Name(name) => return self.text(name),
            Term::Int(number) => return self.text(number),
            Term::Var(index) => {
                return match self.scope.iter().rev().nth(*index as usize) {
                    Some(&spelling) => self.text(spelling),
                    None => self.text(format!("?{}", *index as usize - self.scope.len())),
                };
            }
            Term::App(application) => application,
        };
        match (application.symbol, application.arguments.as_slice()) {
            (Symbol::Arithmetic(operator), operands) => {
                self.arithmetic(operator, operands, loosest)
            }
            (Symbol::Table(whose, table), keys) => self.entry(whose, table, keys),
            (Symbol::Constructor(word), arguments) => match provided_name(word) {
                Some("") => self.terms("{", arguments, "}"),
                name => self.application(name.unwrap_or(word.as_str()), arguments),
            },
        }
    }

    fn arithmetic(&mut self, operator: Operator, operands: &[Term], loosest: u8) -> Result {
        let (sign, level) = match operator {
            Operator::Add => (" + ", SUM),
            Operator::Subtract => (" - ", SUM),
            Operator::Multiply => (" * ", PRODUCT),
            Operator::Divide => (" / ", PRODUCT),
            Operator::Remainder => (" % ", PRODUCT),
            Operator::Max => return self.application("max", operands),
            Operator::Min => return self.application("min", operands),
        };
        self.parenthesised(level < loosest, |printer| {
            let operands = operands.iter().zip([level, level + 1]);
            printer.separated(sign, operands, |printer, (term, level)| printer.term_at(term, level))
        })
    }

    fn application(&mut self, symbol: impl Display, arguments: &[Term]) -> Result {
        self.text(symbol)?;
        if arguments.is_empty() { Ok(()) } else { self.terms("(", arguments, ")") }
    }

    fn entry(&mut self, whose: Operand, table: Word, keys: &[Term]) -> Result {
        self.text(match whose {
            Operand::Own => "",
            Operand::Left => "left.",
            Operand::Right => "right.",
        })?;
        self.application(table, keys)
    }

    pub fn number(&mut self, number: &Number) -> Result {
        match number {
            Number::Term(term) => self.term(term),
            Number::If(test, then, otherwise) => {
                self.guard("if ", test, " then ")?;
                self.number(then)?;
                self.text(" else ")?;
                self.number(otherwise)
            }
        }
    }

    pub fn guard(&mut self, before: &str, test: &Condition, after: &str) -> Result {
        self.text(before)?;
        self.condition(test)?;
        self.text(after)
    }

    pub fn condition(&mut self, condition: &Condition) -> Result {
        self.condition_at(condition, SUM)
    }

    fn condition_at(&mut self, condition: &Condition, loosest: u8) -> Result {
        let (sign, level, left, right) = match condition {
            Condition::Or(left, right) => (" or ", SUM, left, right),
            Condition::And(left, right) => (" and ", PRODUCT, left, right),
            Condition::True => return self.text("true"),
            Condition::False => return self.text("false"),
            Condition::Not(inner) => {
                return self.text("not ").and_then(|()| self.condition_at(inner, ATOM));
            }
            Condition::Compare(how, left, right) => return self.infix(left, how, right),
            Condition::Is(term, sort) => {
                return self.term(term).and_then(|()| self.text(format_args!(" is {sort}")));
            }
            Condition::Holds(predicate, arguments) => return self.holds(*predicate, arguments),
            Condition::Entry(whose, table, keys) => return self.entry(*whose, *table, keys),
            Condition::NamesSubset(few, many) => {
                self.application("names", std::slice::from_ref(few))?;
                return self.application(" subset names", std::slice::from_ref(many));
            }
        };
        self.parenthesised(level < loosest, |printer| {
            printer.condition_at(left, level)?;
            printer.text(sign)?;
            printer.condition_at(right, level + 1)
        })
    }

    fn infix(&mut self, left: &Term, sign: impl Display, right: &Term) -> Result {
        self.term(left)?;
        self.text(format_args!(" {sign} "))?;
        self.term(right)
    }

    pub fn holds(&mut self, predicate: Predicate, arguments: &[Term]) -> Result {
        match (predicate, arguments) {
            (Predicate::Named(word), _) => match (provided_name(word), arguments) {
                (Some(sign), [left, right]) => self.infix(left, sign, right),
                (Some(test), [term]) => {
                    self.term(term).and_then(|()| self.text(format_args!(" {test}")))
                }
                _ => self.application(word, arguments),
            },
            (_, [left, right]) => self.infix(left, predicate, right),
            _ => self.application(predicate, arguments),
        }
    }

    pub fn assertion(&mut self, assertion: &Assertion) -> Result {
        self.text("(| ")?;
        match assertion {
            Assertion::Tables(entries) if entries.is_empty() => return self.text("|)"),
            Assertion::Formula(formula) => self.condition(formula)?,
            Assertion::Tables(entries) => self.separated(", ", entries, |printer, entry| {
                printer.application(entry.table, &entry.keys)?;
                let Some(value) = &entry.value else { return Ok(()) };
                printer.text(" = ").and_then(|()| printer.term(value))
            })?,
        }
        self.text(" |)")
    }
}
