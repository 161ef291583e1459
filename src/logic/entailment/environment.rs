//! Evaluated assertions: finite tables, or a set of conjuncts.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu::integer::IBig;
use itertools::Itertools;

use crate::model::fingerprint::fingerprint;
use crate::model::{Assertion, Condition, Entry, Name, Term, Word};

/// An evaluated assertion. It is cheap to clone and to hash; the default is the unit.
/// Two are equal when they have the same entries, or the same conjuncts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Environment(Option<Arc<Contents>>);

#[derive(Debug, PartialEq, Eq)]
struct Contents {
    fingerprint: u64,
    /// Those that are not empty, by name.
    tables: Vec<Arc<Rows>>,
    conjuncts: Vec<Condition>,
}

/// The keys that are set in one table, in order. In a Boolean table each has the number 1.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Rows {
    fingerprint: u64,
    pub table: Word,
    is_nat: bool,
    pub rows: Vec<Row>,
    /// The size of the largest key.
    pub largest: u32,
}

pub(super) type Row = (Vec<Term>, IBig);

impl Rows {
    /// Of a repeated key the larger number wins. `None` if no number is positive.
    pub fn new(table: Word, is_nat: bool, mut rows: Vec<Row>) -> Option<Arc<Self>> {
        rows.retain(|(_, number)| *number > IBig::ZERO);
        rows.sort_by(|left, right| left.0.cmp(&right.0).then_with(|| right.1.cmp(&left.1)));
        rows.dedup_by(|later, earlier| later.0 == earlier.0);
        let largest = rows.iter().flat_map(|(keys, _)| keys).map(Term::size).max().unwrap_or(0);
        let fingerprint = fingerprint(&(table, &rows));
        (!rows.is_empty()).then(|| Arc::new(Self { fingerprint, table, is_nat, rows, largest }))
    }

    pub fn get(&self, keys: &[Term]) -> Option<&IBig> {
        let found = self.rows.binary_search_by(|(other, _)| other.as_slice().cmp(keys));
        found.ok().map(|index| &self.rows[index].1)
    }
}

impl Environment {
    pub(super) fn of_tables(tables: impl IntoIterator<Item = Arc<Rows>>) -> Self {
        Self::new(tables.into_iter().sorted_by_key(|rows| rows.table).collect(), Vec::new())
    }

    pub(super) fn of_conjuncts(conjuncts: impl IntoIterator<Item = Condition>) -> Self {
        let ordered = conjuncts.into_iter().sorted_by_cached_key(fingerprint).dedup().collect_vec();
        let is_false = ordered.contains(&Condition::False);
        Self::new(Vec::new(), if is_false { vec![Condition::False] } else { ordered })
    }

    fn new(tables: Vec<Arc<Rows>>, conjuncts: Vec<Condition>) -> Self {
        if tables.is_empty() && conjuncts.is_empty() {
            return Self(None);
        }
        let fingerprint = fingerprint(&(&tables, &conjuncts));
        Self(Some(Arc::new(Contents { fingerprint, tables, conjuncts })))
    }

    pub fn is_unit(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn tables(&self) -> &[Arc<Rows>] {
        self.0.as_ref().map_or(&[], |contents| &contents.tables)
    }

    pub(super) fn rows(&self, table: Word) -> Option<&Arc<Rows>> {
        self.tables().iter().find(|rows| rows.table == table)
    }

    /// The conjuncts of a formula; none for tables.
    pub fn conjuncts(&self) -> &[Condition] {
        self.0.as_ref().map_or(&[], |contents| &contents.conjuncts)
    }

    /// Visits each name that it mentions.
    pub fn for_each_name(&self, visit: &mut impl FnMut(Name)) {
        for rows in self.tables() {
            rows.rows.iter().flat_map(|(keys, _)| keys).for_each(|key| key.for_each_name(visit));
        }
        for conjunct in self.conjuncts() {
            conjunct.for_each_term(&mut |term| term.for_each_name(visit));
        }
    }

    /// Applies a renaming, which must be injective on its names.
    pub fn rename(&self, rename: &mut impl FnMut(Name) -> Name) -> Self {
        let mut rename = |term: &Term| term.rename(rename);
        if !self.conjuncts().is_empty() {
            let renamed = self.conjuncts().iter().map(|conjunct| conjunct.map_terms(&mut rename));
            return Self::of_conjuncts(renamed);
        }
        Self::of_tables(self.tables().iter().filter_map(|table| {
            let rows = table.rows.iter();
            let rows = rows.map(|(keys, n)| (keys.iter().map(&mut rename).collect(), n.clone()));
            Rows::new(table.table, table.is_nat, rows.collect())
        }))
    }

    /// An assertion that evaluates to this environment.
    pub fn to_assertion(&self) -> Assertion {
        if let Some(formula) = self.conjuncts().iter().cloned().reduce(Condition::and) {
            return Assertion::Formula(formula);
        }
        let entries = self.tables().iter().flat_map(|table| {
            table.rows.iter().map(|(keys, number)| Entry {
                table: table.table,
                keys: keys.clone(),
                value: table.is_nat.then(|| Term::Int(number.clone())),
            })
        });
        Assertion::Tables(entries.collect())
    }
}

impl Hash for Contents {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint);
    }
}

impl Hash for Rows {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint);
    }
}
