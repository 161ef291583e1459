//! Assertions as functions, one for each table.
//!
//! An assertion goes by a label, such as `A` or `AB`: letters, digits and `_`. Its table `link` is
//! the function `t.link.A`, into `Bool`, or into `Int` and never negative.

use indexmap::IndexMap;

use super::text::{self, and, apply, define, ite, numbered, or};
use super::{Scope, Signature};
use crate::model::{Assertions, Compose, Condition, Entry, Instance, Number, Table, Word};

/// An entry of a table, in expressions.
#[derive(Clone, Debug)]
pub struct Row {
    pub table: Word,
    pub keys: Vec<String>,
    /// Of sort `Bool`, or for a `nat` table of sort `Int` and not negative.
    pub value: String,
}

/// Each method but `read` gives the commands that define the tables of the assertion `label`.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    signature: &'a Signature<'a>,
    tables: Option<&'a IndexMap<Word, Table>>,
}

fn function(label: &str, table: Word) -> String {
    format!("{}.{label}", text::symbol("t", table))
}

impl<'a> Tables<'a> {
    /// An instance with formulas has no table.
    pub fn new(signature: &'a Signature<'a>, instance: &'a Instance) -> Self {
        let tables = match &instance.assertions {
            Assertions::Tables(tables) => Some(tables),
            Assertions::Formulas(_) | Assertions::Equations(_) => None,
        };
        Self { signature, tables }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Word, &'a Table)> + use<'a> {
        self.tables.into_iter().flatten().map(|(name, table)| (*name, table))
    }

    pub fn read(label: &str, table: Word, keys: &[String]) -> String {
        apply(&function(label, table), keys)
    }

    /// Whether `value`, read from `table`, is an entry: true, or not 0.
    pub fn is_set(table: &Table, value: &str) -> String {
        if table.is_nat() { format!("(> {value} 0)") } else { value.to_owned() }
    }

    fn define(&self, label: &str, body: impl Fn(Word, &Table, &[String]) -> String) -> String {
        let definition = |(name, table): (Word, &Table)| {
            let keys = numbered("k.", table.keys.len());
            let sort = if table.is_nat() { "Int" } else { "Bool" };
            define(&function(label, name), &keys, sort, &body(name, table, &keys))
        };
        self.iter().map(definition).collect()
    }

    /// Any tables, infinite ones too.
    pub fn arbitrary(&self, label: &str) -> String {
        let raw = |name| function(label, name) + ".raw";
        let declarations = self.iter().map(|(name, table)| {
            text::declare(&raw(name), table.keys.len(), if table.is_nat() { "Int" } else { "Bool" })
        });
        let definitions = self.define(label, |name, table, keys| {
            let value = apply(&raw(name), keys);
            if table.is_nat() { format!("(abs {value})") } else { value }
        });
        declarations.chain([definitions]).collect()
    }

    /// Just these rows; with none, the unit. If a key repeats, the larger number wins.
    pub fn listed(&self, label: &str, rows: &[Row]) -> String {
        self.define(label, |name, table, keys| {
            let rows = rows.iter().filter(|row| row.table == name);
            let rows = rows.map(|row| (text::all_equal(keys, &row.keys), &row.value));
            match table.is_nat() {
                false => or(rows.map(|(here, value)| and([here, value.clone()]))),
                true => rows.fold("0".to_owned(), |rest, (here, value)| {
                    let larger = and([here, format!("(> {value} k.rest)")]);
                    format!("(let ((k.rest {rest})) {})", ite(&larger, value, "k.rest"))
                }),
            }
        })
    }

    /// The entries of a literal `(| ... |)`, whose variables are those of `scope`.
    pub fn literal(&self, label: &str, entries: &[Entry], scope: &Scope<'_>) -> String {
        let row = |entry: &Entry| Row {
            table: entry.table,
            keys: self.signature.terms(&entry.keys, scope),
            value: match &entry.value {
                Some(value) => format!("(count {})", self.signature.term(value, scope)),
                None => text::TRUE.to_owned(),
            },
        };
        self.listed(label, &Vec::from_iter(entries.iter().map(row)))
    }

    /// `left ⊗ right`
    pub fn composed(&self, label: &str, left: &str, right: &str) -> String {
        self.define(label, |_, table, keys| {
            let scope = Scope { variables: keys, own: "", left, right };
            match &table.compose {
                Compose::Boolean(condition) => self.test(condition, &scope),
                Compose::Nat(number) => self.number(number, &scope),
            }
        })
    }

    fn test(&self, condition: &Condition, scope: &Scope<'_>) -> String {
        // A predicate has no meaning in `compose`. This symbol is undeclared, so the query fails.
        self.signature.condition(condition, scope, &|_, _, _| "predicate_in_compose".to_owned())
    }

    fn number(&self, number: &Number, scope: &Scope<'_>) -> String {
        match number {
            Number::Term(term) => format!("(count {})", self.signature.term(term, scope)),
            Number::If(test, then, otherwise) => ite(
                &self.test(test, scope),
                &self.number(then, scope),
                &self.number(otherwise, scope),
            ),
        }
    }
}
