//! What a grounding has met so far: questions about predicates, reads of tables, and claims about
//! the models of a formula. Each is kept so that it gets one answer, and its axioms at the end.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Atom, Formula, Result, Setting};
use crate::limits::Undecided;
use crate::model::{Assertion, Predicate, Rule, Term, Word};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub setting: Setting,
    pub predicate: Predicate,
    pub arguments: Vec<Term>,
    /// For a guess, where a recursive predicate is its unfolding as far as the reach; otherwise 0.
    pub level: u32,
}

#[derive(Default)]
pub(super) struct Predicates<'t> {
    /// Each with its answer, and the depth at which it was first asked.
    pub asked: IndexMap<Question, (Formula, u32), FxBuildHasher>,
    /// The recursive predicates that were asked about, each in a setting and at a level.
    relations: IndexSet<(Setting, Predicate, u32), FxBuildHasher>,
    /// Recursive questions whose rules are not instantiated yet.
    pub recursive: VecDeque<usize>,
    /// A question, a rule with existential variables, and the atom that says that the rule applies.
    pub existential: VecDeque<(Question, &'t Rule, Formula)>,
}

impl Predicates<'_> {
    /// An uninterpreted relation, so that equal arguments have one answer.
    pub fn relate(&mut self, question: &Question) -> Formula {
        let relation = self
            .relations
            .insert_full((question.setting.clone(), question.predicate, question.level))
            .0;
        Atom::Related(relation as u32, question.arguments.clone()).into()
    }
}

/// An assertion whose tables can be read.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Whole(Setting),
    /// What the environment adds at a stage.
    Added(u32),
    Literal(Assertion),
}

#[derive(Clone)]
pub(super) enum Reading {
    Entry(Formula),
    Number(Term),
}

#[derive(Default)]
pub(super) struct Reads {
    pub known: FxHashMap<(Source, Word, Vec<Term>), Reading>,
    /// The terms met at each key of each table.
    pub keys: FxHashMap<(Word, usize), IndexSet<Term, FxBuildHasher>>,
}

impl Reads {
    pub fn note(&mut self, table: Word, keys: &[Term]) {
        for (index, key) in keys.iter().enumerate() {
            self.keys.entry((table, index)).or_default().insert(key.clone());
        }
    }
}

impl Reading {
    pub fn entry(self) -> Result<Formula> {
        match self {
            Self::Entry(formula) => Ok(formula),
            Self::Number(_) => Err(misread()),
        }
    }

    pub fn number(self) -> Result<Term> {
        match self {
            Self::Number(term) => Ok(term),
            Self::Entry(_) => Err(misread()),
        }
    }
}

pub(super) fn misread() -> Undecided {
    Undecided::because("a table is read against its declaration")
}

/// A claim about all the worlds of a stage.
pub(super) struct Modal {
    pub truth: Formula,
    pub stage: u32,
    /// Holds in some world if the claim fails.
    pub witness: Formula,
    /// Holds in every world if the claim does.
    pub consequence: Formula,
}
