//! Reads the tables of a setting at given keys, through its compositions.

use super::grounding::Grounding;
use super::ledger::{Reading, Source, misread};
use super::reader::Reader;
use super::term::cell;
use super::{Formula, Result, Setting, Theory};
use crate::model::{
    Assertion, Comparison, Compose, Entry, Number, Operand, Operator, Symbol, Table, Term, Word,
};

pub(super) fn entries(assertion: &Assertion) -> &[Entry] {
    match assertion {
        Assertion::Tables(entries) => entries,
        Assertion::Formula(_) => &[],
    }
}

impl<'t> Grounding<'t> {
    pub fn read(&mut self, setting: &Setting, table: Word, keys: Vec<Term>) -> Result<Reading> {
        self.reads.note(table, &keys);
        self.read_source(Source::Whole(setting.clone()), table, keys)
    }

    fn read_source(&mut self, source: Source, name: Word, keys: Vec<Term>) -> Result<Reading> {
        let question = (source, name, keys);
        if let Some(known) = self.reads.known.get(&question) {
            return Ok(known.clone());
        }

        let (table, keys) = (self.theory.table(name).ok_or_else(misread)?, &question.2);
        let reading = match &question.0 {
            Source::Added(stage) => self.read_added(*stage, name, table, keys)?,
            Source::Literal(assertion) => {
                self.read_literal(entries(assertion), name, table, keys)?
            }
            Source::Whole(setting) => match self.operands(setting) {
                (Source::Literal(Assertion::Tables(unit)), only) if unit.is_empty() => {
                    self.read_source(only, name, keys.clone())?
                }
                (left, right) => Composing { grounding: self, left, right }.read(table, keys)?,
            },
        };
        self.reads.known.insert(question, reading.clone());
        Ok(reading)
    }

    /// Two assertions that compose to `setting`.
    fn operands(&self, setting: &Setting) -> (Source, Source) {
        let (stage, under) = (setting.stage, Source::Literal(self.theory.under.clone()));
        match (setting.frame.split_last(), self.history.before(stage)) {
            (Some((last, rest)), _) => (
                Source::Whole(Setting { stage, frame: rest.to_vec() }),
                Source::Literal(last.clone()),
            ),
            (None, _) if self.history.is_still() => (Source::Literal(Assertion::UNIT), under),
            (None, Some(stage_before)) => (
                Source::Whole(Setting { stage: stage_before, frame: Vec::new() }),
                Source::Added(stage),
            ),
            (None, None) => (under, Source::Added(stage)),
        }
    }

    /// The environment may set any entry that holds no restricted name.
    fn read_added(
        &mut self,
        stage: u32,
        name: Word,
        table: &Table,
        keys: &[Term],
    ) -> Result<Reading> {
        let (number, public) = (cell(stage, name, keys), self.theory.public(keys)?);
        if table.is_nat() {
            return Ok(Reading::Number(self.choose(&public, number, Term::int(0))?));
        }
        Ok(Reading::Entry(public.and(&self.is_positive(&number)?)))
    }

    fn read_literal(
        &mut self,
        entries: &[Entry],
        name: Word,
        table: &Table,
        keys: &[Term],
    ) -> Result<Reading> {
        let (mut is_set, mut greatest) = (Vec::new(), Term::int(0));
        for entry in entries.iter().filter(|entry| entry.table == name) {
            let is_here = self.theory.all_equal(&entry.keys, keys)?;
            if let Some(value) = &entry.value {
                let counts = is_here.and(&self.is_positive(value)?);
                let number = self.choose(&counts, value.clone(), Term::int(0))?;
                greatest = self.theory.simplify(&Term::apply(
                    Symbol::Arithmetic(Operator::Max),
                    vec![greatest, number],
                ))?;
            }
            is_set.push(is_here);
        }
        Ok(if table.is_nat() {
            Reading::Number(greatest)
        } else {
            Reading::Entry(Formula::any(is_set))
        })
    }

    fn is_positive(&self, term: &Term) -> Result<Formula> {
        self.theory.compare(Comparison::Greater, term, &Term::int(0))
    }
}

/// Reads a `compose` rule.
struct Composing<'g, 't> {
    grounding: &'g mut Grounding<'t>,
    left: Source,
    right: Source,
}

impl Composing<'_, '_> {
    fn read(&mut self, table: &Table, keys: &[Term]) -> Result<Reading> {
        let values: Vec<Option<Term>> = keys.iter().cloned().map(Some).collect();
        Ok(match &table.compose {
            Compose::Boolean(condition) => {
                let is_set = self.condition(condition, Some(&values))?;
                Reading::Entry(self.grounding.abbreviate(is_set)?)
            }
            Compose::Nat(number) => Reading::Number(self.count(number, &values)?),
        })
    }

    /// Anything but a positive integer counts as 0.
    fn count(&mut self, number: &Number, values: &[Option<Term>]) -> Result<Term> {
        let (test, then, otherwise) = match number {
            Number::Term(term) => {
                let value = self.rule_term(term, values)?;
                (self.grounding.is_positive(&value)?, value, Term::int(0))
            }
            Number::If(test, then, otherwise) => (
                self.condition(test, Some(values))?,
                self.count(then, values)?,
                self.count(otherwise, values)?,
            ),
        };
        self.grounding.choose(&test, then, otherwise)
    }

    fn operand(&mut self, operand: Operand, table: Word, keys: Vec<Term>) -> Result<Reading> {
        let source = match operand {
            Operand::Left => self.left.clone(),
            Operand::Right => self.right.clone(),
            Operand::Own => return Err(misread()),
        };
        self.grounding.read_source(source, table, keys)
    }
}

impl<'t> Reader<'t> for Composing<'_, 't> {
    fn theory(&self) -> &'t Theory<'t> {
        self.grounding.theory
    }

    fn entry(&mut self, operand: Operand, table: Word, keys: Vec<Term>) -> Result<Formula> {
        self.operand(operand, table, keys)?.entry()
    }

    fn number(&mut self, operand: Operand, table: Word, keys: Vec<Term>) -> Result<Term> {
        self.operand(operand, table, keys)?.number()
    }
}
