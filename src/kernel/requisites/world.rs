//! The assertions that a requisite speaks of, and how it compares them.

use std::collections::BTreeSet;

use crate::logic::smt::{Rules, Scope, walk};
use crate::model::{
    Comparison, Condition, Entry, Operator, Predicate, Requisite, Rule, Symbol, Term, Word,
};

/// The name of an assertion within a world.
pub type Label = &'static str;

/// The unit.
pub const UNIT: Label = "1";

#[derive(Clone, Copy, Debug)]
pub struct World {
    /// The assertions that are quantified over.
    pub given: &'static [Label],
    /// Each with its left and right operand.
    pub composed: &'static [(Label, Label, Label)],
    /// The first must entail no more than the second and, unless `is_ordered`, no less.
    pub compared: &'static [(Label, Label)],
    pub is_ordered: bool,
    /// Whether exchanging `A` and `B` exchanges the compared assertions, and changes no hypothesis.
    pub is_symmetric: bool,
    /// Whether `A ≃ B` is a hypothesis.
    pub assumes_equivalence: bool,
}

impl World {
    /// Any one assertion.
    pub const SINGLE: Self = Self {
        given: &["A"],
        composed: &[],
        compared: &[],
        is_ordered: false,
        is_symmetric: false,
        assumes_equivalence: false,
    };

    /// Any two assertions, and their compositions.
    pub const PAIR: Self = Self {
        given: &["A", "B"],
        composed: &[("AB", "A", "B"), ("BA", "B", "A")],
        ..Self::SINGLE
    };

    /// That two assertions are equivalent.
    pub const EQUIVALENCE: Self =
        Self { given: &["A", "B"], compared: &[("A", "B")], ..Self::SINGLE };

    /// `None` if `requisite` is not about entailment.
    pub fn of(requisite: Requisite) -> Option<Self> {
        Some(match requisite {
            Requisite::FiniteTables | Requisite::Confluence | Requisite::Termination => {
                return None;
            }
            Requisite::ChannelSymmetry
            | Requisite::ChannelTransitivity
            | Requisite::OutputSupport
            | Requisite::InputSupport => Self::SINGLE,
            Requisite::Identity => Self {
                composed: &[("A1", "A", UNIT), ("1A", UNIT, "A")],
                compared: &[("A", "A1"), ("A", "1A")],
                ..Self::SINGLE
            },
            Requisite::Commutativity => {
                Self { compared: &[("AB", "BA")], is_symmetric: true, ..Self::PAIR }
            }
            Requisite::Associativity => Self {
                given: &["A", "B", "C"],
                composed: &[
                    ("AB", "A", "B"),
                    ("BC", "B", "C"),
                    ("AB_C", "AB", "C"),
                    ("A_BC", "A", "BC"),
                ],
                compared: &[("AB_C", "A_BC")],
                ..Self::SINGLE
            },
            Requisite::Compositionality => Self {
                given: &["A", "B", "C"],
                composed: &[("AC", "A", "C"), ("BC", "B", "C")],
                compared: &[("AC", "BC")],
                is_ordered: false,
                is_symmetric: true,
                assumes_equivalence: true,
            },
            Requisite::Weakening => Self {
                composed: &[("AB", "A", "B")],
                compared: &[("A", "AB")],
                is_ordered: true,
                ..Self::PAIR
            },
        })
    }

    /// The given assertions, the unit if it is an operand, and the compositions.
    pub fn labels(&self) -> Vec<Label> {
        let has_unit = self.composed.iter().any(|&(_, left, right)| left == UNIT || right == UNIT);
        let composed = self.composed.iter().map(|&(label, ..)| label);
        self.given.iter().copied().chain(has_unit.then_some(UNIT)).chain(composed).collect()
    }

    /// Defines the tables of `label`, or gives `None` if it is one of the given assertions.
    pub fn derived_tables(&self, rules: &Rules<'_>, label: Label) -> Option<String> {
        match self.composed.iter().find(|(composed, ..)| *composed == label) {
            Some((_, left, right)) => Some(rules.tables().composed(label, left, right)),
            None => (label == UNIT).then(|| rules.tables().listed(label, &[])),
        }
    }

    /// Introduces every assertion's tables and predicates. The first of the given ones are
    /// `literals`, and the others are arbitrary.
    pub fn commands(&self, rules: &Rules<'_>, literals: &[&[Entry]]) -> String {
        let introduce = |(index, label)| {
            let tables =
                self.derived_tables(rules, label).unwrap_or_else(|| match literals.get(index) {
                    Some(&entries) => rules.tables().literal(label, entries, &Scope::default()),
                    None => rules.tables().arbitrary(label),
                });
            tables + &rules.predicates(label)
        };
        self.labels().into_iter().enumerate().map(introduce).collect()
    }
}

/// The predicates that may differ from one assertion to another.
pub fn varying(rules: &Rules<'_>) -> Vec<Predicate> {
    rules.dependencies.in_order().into_iter().filter(|&predicate| rules.varies(predicate)).collect()
}

/// The predicates whose axioms may bear on `predicate`: those that it leans on, and if `widely`
/// those that share a table with it, through any rules. Leaving axioms out is always sound.
pub fn neighbours(rules: &Rules<'_>, predicate: Predicate, widely: bool) -> BTreeSet<Predicate> {
    if !widely {
        return rules.dependencies.cone(predicate);
    }
    let by_condition = varying(rules).into_iter().map(|other| rules.tables_read(other).collect());
    let by_compose = rules.tables().iter().map(|(name, table)| {
        walk::compose_reads(table).iter().map(|read| read.table).chain([name]).collect()
    });
    let mut groups: Vec<BTreeSet<Word>> = by_condition.chain(by_compose).collect();
    let mut tables: BTreeSet<Word> = rules.tables_read(predicate).collect();
    while let Some(index) = groups.iter().position(|group| !group.is_disjoint(&tables)) {
        tables.extend(groups.swap_remove(index));
    }
    let shares = |&other: &Predicate| rules.tables_read(other).any(|table| tables.contains(&table));
    let sharing = varying(rules).into_iter().filter(shares).chain([predicate]);
    sharing.flat_map(|other| rules.dependencies.cone(other)).collect()
}

/// `rule`, and its instances in which a variable that is compared with a table is just at, below or
/// above that table's number. Z3 seldom finds those by itself.
pub fn with_boundaries(rule: &Rule) -> Vec<Rule> {
    let mut instances = vec![rule.clone()];
    for atom in walk::atoms(&rule.body) {
        let Condition::Compare(how, left, right) = atom else { continue };
        let ((variable @ Term::Var(_), number) | (number, variable @ Term::Var(_))) = (left, right)
        else {
            continue;
        };
        let offsets: &[i32] = match how {
            _ if walk::reads_in_term(number).is_empty() => &[],
            Comparison::Equal if walk::conjuncts(&rule.body).contains(&atom) => &[],
            Comparison::Equal | Comparison::NotEqual => &[0],
            _ => &[0, 1, -1],
        };
        instances.extend(offsets.iter().map(|&offset| {
            let sum = vec![number.clone(), Term::int(offset)];
            let boundary = Term::apply(Symbol::Arithmetic(Operator::Add), sum);
            let fixed = Condition::Compare(Comparison::Equal, variable.clone(), boundary);
            Rule { body: fixed.and(rule.body.clone()), ..rule.clone() }
        }));
    }
    instances
}
