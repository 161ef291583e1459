//! Whether composing finite tables gives finite tables.

use dashu::integer::IBig;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::Session;
use super::counterexample::{evaluated, read_assertion, read_term};
use super::world::World;
use crate::kernel::{Rejection, require};
use crate::limits::Undecided;
use crate::logic::smt::text::{self, and, assert, implies, not};
use crate::logic::smt::walk::{self, Read};
use crate::logic::smt::{Rules, Scope, Tables};
use crate::model::{
    Assertion, Compose, Condition, Data, Entry, Name, Number, Operand, Operator, Sort, Symbol,
    Table, Term, Word,
};

/// `A ⊗ B`, which is called `AB`.
pub const COMPOSITION: World = World { composed: &[("AB", "A", "B")], ..World::PAIR };

/// Shows that each key of each composed entry is in a finite set, `few`. That set holds the keys
/// that an entry of an operand pins down, the members of finite sorts, the terms that depend on no
/// key, and the integers up to any of these.
pub fn check_bounded(session: &mut Session<'_>) -> Result<(), Rejection> {
    let rules = session.rules;
    session.admit_encoding()?;
    session.assuming(&COMPOSITION.commands(rules, &[]), |session| {
        for (name, table) in rules.tables().iter().filter(|(_, table)| !table.keys.is_empty()) {
            let keys = text::numbered("s.", table.keys.len());
            let commands = [
                text::constants(&keys),
                text::declare("few", 1, "Bool"),
                text::declare("reach", 0, "Int"),
                assert(&few_keys(rules, table, &keys)),
                assert(&Tables::is_set(table, &Tables::read("AB", name, &keys))),
                assert(&not(&and(keys.iter().map(|key| format!("(few {key})"))))),
            ];
            session.show(&format!("the table {name} stays finite"), &commands.concat())?;
        }
        Ok(())
    })
}

fn few_keys(rules: &Rules<'_>, table: &Table, keys: &[String]) -> String {
    let scope = Scope { variables: keys, own: "", left: "A", right: "B" };
    let few = |term: &str| {
        format!("(and (few {term}) (=> ((_ is num) {term}) (<= (abs (num.value {term})) reach)))")
    };
    let mut facts = Vec::new();
    for Read { operand, table: name, keys: arguments } in walk::compose_reads(table) {
        let Some((_, read)) = rules.tables().iter().find(|(other, _)| *other == name) else {
            continue;
        };
        let label = if operand == Operand::Left { "A" } else { "B" };
        let value = Tables::read(label, name, &rules.signature.terms(&arguments, &scope));
        let pinned = arguments.iter().flat_map(|argument| pinned(rules, argument));
        let pinned = pinned.map(|index| few(&keys[index as usize]));
        facts.push(implies(&Tables::is_set(read, &value), &and(pinned)));
    }
    for atom in walk::compose_parts(table).0.into_iter().flat_map(walk::atoms) {
        if let Condition::Is(term, sort @ Sort::Finite(_)) = atom {
            let term = rules.signature.term(term, &scope);
            facts.push(implies(&rules.signature.has_sort(&term, sort), &few(&term)));
        }
    }
    for term in walk::compose_terms(table) {
        let fixed = walk::subterms(&term).into_iter().filter(|term| term.is_closed());
        facts.extend(fixed.map(|term| few(&rules.signature.term(term, &scope))));
    }
    let in_reach =
        |key| format!("(and (at_most (num (- reach)) {key}) (at_most {key} (num reach)))");
    facts.extend(keys.iter().map(|key| implies(&in_reach(key), &format!("(few {key})"))));
    and(facts.into_iter().unique())
}

/// The variables that have finitely many values for each value of `term`.
fn pinned(rules: &Rules<'_>, term: &Term) -> Vec<u32> {
    let Term::App(application) = term else {
        return if let Term::Var(index) = term { vec![*index] } else { Vec::new() };
    };
    let is_injective = match application.symbol {
        Symbol::Arithmetic(Operator::Add | Operator::Subtract) => {
            let is_rewritten =
                |left: &Term| matches!(left, Term::App(left) if left.symbol == application.symbol);
            application.arguments.iter().any(Term::is_closed)
                && !rules.signature.data.rewrites.iter().any(|rule| is_rewritten(&rule.left))
        }
        symbol => !rules.signature.is_evaluated(symbol),
    };
    let arguments = application.arguments.iter().filter(|_| is_injective);
    arguments.flat_map(|argument| pinned(rules, argument)).collect()
}

/// An entry of the composition of two literals that stands for infinitely many.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Endless {
    pub assertions: [String; 2],
    pub table: Word,
    pub keys: Vec<String>,
    /// If absent, the keys have a name that is in neither literal, and so any other such name would
    /// do. If `(i, d)`, the `i`th key is an integer, and `d` may be added to it again and again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stride: Option<(usize, i64)>,
}

impl Endless {
    pub fn check(&self, session: &mut Session<'_>) -> Result<(), Rejection> {
        let model = session.model;
        let Some((_, table)) = session.rules.tables().iter().find(|(name, _)| *name == self.table)
        else {
            return Err(Rejection::Invalid(format!("there is no table {}", self.table)));
        };
        let [left, right] =
            self.assertions.each_ref().map(|text| match read_assertion(model, text)? {
                Assertion::Tables(entries) => Ok(evaluated(model, &entries)?),
                Assertion::Formula(_) => Err(Rejection::invalid("a formula is not a table")),
            });
        let operands = Operands { data: &model.data, left: &left?, right: &right? };
        let keys: Vec<Term> = self.keys.iter().map(|text| read_term(model, text)).try_collect()?;
        let keys = model.data.evaluate_all(&keys)?;
        require!(keys.len() == table.keys.len(), "{} has {} keys", self.table, table.keys.len());
        require!(operands.sets(table, &keys)?, "the composition lacks the entry");
        match self.stride {
            Some(stride) => self.check_stride(session, &operands, table, &keys, stride),
            None => {
                let is_new = |key: &Term| key.any_name(&|name| !operands.mention(name));
                require!(keys.iter().any(is_new), "every name of the entry is in the assertions");
                Ok(())
            }
        }
    }

    fn check_stride(
        &self,
        session: &mut Session<'_>,
        operands: &Operands<'_>,
        table: &Table,
        keys: &[Term],
        (index, stride): (usize, i64),
    ) -> Result<(), Rejection> {
        let Some(Term::Int(start)) = keys.get(index).filter(|_| stride != 0) else {
            return Err(Rejection::invalid("its stride moves no integer"));
        };
        session.admit_encoding()?;
        let mut keys = session.rules.signature.terms(keys, &Scope::default());
        let [start, stride] = [start, &stride.into()].map(text::integer);
        keys[index] = format!("(num (+ {start} (* {stride} strides)))");
        let commands = [
            COMPOSITION.commands(session.rules, &[operands.left, operands.right]),
            "(declare-const strides Int)\n(assert (>= strides 0))\n".to_owned(),
            assert(&not(&Tables::is_set(table, &Tables::read("AB", self.table, &keys)))),
        ];
        session.show("every stride leads to an entry", &commands.concat())
    }
}

/// Evaluates a `compose` rule at one key, which is possible even if the composition is infinite.
struct Operands<'a> {
    data: &'a Data,
    left: &'a [Entry],
    right: &'a [Entry],
}

impl Operands<'_> {
    fn mention(&self, name: Name) -> bool {
        let mut keys = self.left.iter().chain(self.right).flat_map(|entry| &entry.keys);
        keys.any(|key| key.mentions(name))
    }

    fn sets(&self, table: &Table, keys: &[Term]) -> Result<bool, Undecided> {
        let mut number = match &table.compose {
            Compose::Boolean(test) => return self.test(test, keys),
            Compose::Nat(number) => number,
        };
        loop {
            number = match number {
                Number::If(test, then, _) if self.test(test, keys)? => then,
                Number::If(_, _, otherwise) => otherwise,
                Number::Term(term) => return Ok(count(&self.value(term, keys)?) > IBig::ZERO),
            }
        }
    }

    /// The number at `keys`; in a Boolean table, 1 for an entry.
    fn read(&self, operand: Operand, table: Word, keys: &[Term]) -> IBig {
        let entries = if operand == Operand::Left { self.left } else { self.right };
        let here = entries.iter().filter(|entry| entry.table == table && entry.keys == keys);
        here.map(|entry| entry.value.as_ref().map_or(IBig::ONE, count)).max().unwrap_or_default()
    }

    fn values(&self, terms: &[Term], keys: &[Term]) -> Result<Vec<Term>, Undecided> {
        terms.iter().map(|term| self.value(term, keys)).collect()
    }

    fn value(&self, term: &Term, keys: &[Term]) -> Result<Term, Undecided> {
        let Term::App(application) = term else { return Ok(term.instantiate(keys)) };
        let arguments = self.values(&application.arguments, keys)?;
        match application.symbol {
            Symbol::Table(operand, table) => Ok(Term::Int(self.read(operand, table, &arguments))),
            symbol => self.data.evaluate(&Term::apply(symbol, arguments)),
        }
    }

    fn test(&self, test: &Condition, keys: &[Term]) -> Result<bool, Undecided> {
        let value = |term| self.value(term, keys);
        Ok(match test {
            Condition::True => true,
            Condition::False => false,
            Condition::Not(inner) => !self.test(inner, keys)?,
            Condition::And(left, right) => self.test(left, keys)? && self.test(right, keys)?,
            Condition::Or(left, right) => self.test(left, keys)? || self.test(right, keys)?,
            Condition::Is(term, sort) => sort.contains(&value(term)?),
            Condition::Compare(how, left, right) => {
                crate::logic::entailment::compare(*how, &value(left)?, &value(right)?)
            }
            Condition::Entry(operand, table, terms) => {
                self.read(*operand, *table, &self.values(terms, keys)?) > IBig::ZERO
            }
            Condition::NamesSubset(few, many) => {
                let many = value(many)?;
                !value(few)?.any_name(&|name| !many.mentions(name))
            }
            Condition::Holds(..) => return Err(Undecided::because("compose tests a predicate")),
        })
    }
}

fn count(value: &Term) -> IBig {
    match value {
        Term::Int(number) => number.clone().max(IBig::ZERO),
        _ => IBig::ZERO,
    }
}
