//! Boolean combinations of atoms. `Theory` builds the atoms, and decides those that it can.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::{Assertion, Comparison, Condition, Name, Predicate, Sort, Term, Word};

/// The assertions of a state, to be composed in any order.
pub type Frame = Vec<Assertion>;

/// The environment as it was at `stage`, composed with `frame`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Setting {
    pub stage: u32,
    pub frame: Frame,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// `=`, `<` or `<=`, of normal forms as written.
    Compare(Comparison, Term, Term),
    Is(Term, Sort),
    /// The value is an application of a constructor that heads no `rewrite`.
    Built(Word, Term),
    Mentions(Name, Term),
    /// The value holds a restricted name.
    Hidden(Term),
    /// The names of the first value are in the second.
    Subset(Term, Term),
    /// A predicate that reads no table.
    Fixed(Predicate, Vec<Term>),
    Entails(Setting, Condition),
    /// The setting entails every public condition that the frame, in its place, would.
    Covers(Setting, Frame),
    /// A free Boolean variable, for the caller's use.
    Switch(u32),
    /// A Boolean variable that grounding introduces.
    Defined(u32),
    /// A relation that grounding introduces.
    Related(u32, Vec<Term>),
    /// `=`, `<` or `<=`, of what the terms denote in one model of a formula.
    Means(u32, Comparison, Term, Term),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Atom(Rc<Atom>),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

impl Atom {
    pub fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        match self {
            Self::Compare(_, left, right)
            | Self::Subset(left, right)
            | Self::Means(_, _, left, right) => [left, right].into_iter().for_each(visit),
            Self::Is(term, _) | Self::Built(_, term) | Self::Hidden(term) => visit(term),
            Self::Mentions(name, term) => [&Term::Name(*name), term].into_iter().for_each(visit),
            Self::Fixed(_, terms) | Self::Related(_, terms) => terms.iter().for_each(visit),
            Self::Entails(setting, condition) => {
                setting.frame.iter().for_each(|assertion| assertion.for_each_term(visit));
                condition.for_each_term(visit);
            }
            Self::Covers(setting, frame) => {
                setting
                    .frame
                    .iter()
                    .chain(frame)
                    .for_each(|assertion| assertion.for_each_term(visit));
            }
            Self::Switch(_) | Self::Defined(_) => {}
        }
    }

    /// The stage of the environment that it speaks of, if any.
    pub fn stage(&self) -> Option<u32> {
        match self {
            Self::Entails(setting, _) | Self::Covers(setting, _) => Some(setting.stage),
            _ => None,
        }
    }
}

impl From<Atom> for Formula {
    fn from(atom: Atom) -> Self {
        Self::Atom(Rc::new(atom))
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

impl Formula {
    pub const TRUE: Self = Self::And(Vec::new());
    pub const FALSE: Self = Self::Or(Vec::new());

    pub fn is_true(&self) -> bool {
        *self == Self::TRUE
    }

    pub fn is_false(&self) -> bool {
        *self == Self::FALSE
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let flat = parts.into_iter().flat_map(|part| match part {
            Self::And(inner) => inner,
            other => vec![other],
        });
        Self::connect(flat, Self::And, Self::FALSE)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let flat = parts.into_iter().flat_map(|part| match part {
            Self::Or(inner) => inner,
            other => vec![other],
        });
        Self::connect(flat, Self::Or, Self::TRUE)
    }

    fn connect(
        parts: impl Iterator<Item = Self>,
        join: fn(Vec<Self>) -> Self,
        absorbing: Self,
    ) -> Self {
        let mut parts: IndexSet<Self, FxBuildHasher> = parts.collect();
        let clashes = |part: &Self| matches!(part, Self::Not(inner) if parts.contains(&**inner));
        if parts.contains(&absorbing) || parts.iter().any(clashes) {
            return absorbing;
        }
        match parts.len() {
            1 => parts.pop().unwrap_or(absorbing),
            _ => join(parts.into_iter().collect()),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::all([self.clone(), other.clone()])
    }

    pub fn implies(&self, other: &Self) -> Self {
        Self::any([self.negated(), other.clone()])
    }

    /// The negation, in which only atoms are negated.
    pub fn negated(&self) -> Self {
        match self {
            Self::Atom(_) => Self::Not(Box::new(self.clone())),
            Self::Not(inner) => (**inner).clone(),
            Self::And(parts) => Self::Or(parts.iter().map(Self::negated).collect()),
            Self::Or(parts) => Self::And(parts.iter().map(Self::negated).collect()),
        }
    }

    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::And(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    /// Each occurrence of an atom, left to right.
    pub fn atoms(&self) -> Vec<&Rc<Atom>> {
        match self {
            Self::Atom(atom) => vec![atom],
            Self::Not(inner) => inner.atoms(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::atoms).collect(),
        }
    }

    /// The names and variables in it, each once.
    pub fn names(&self) -> Vec<Name> {
        let mut names = Vec::new();
        for atom in self.atoms() {
            atom.for_each_term(&mut |term| term.for_each_name(&mut |name| names.push(name)));
        }
        names.into_iter().unique().collect()
    }

    pub fn map_atoms<E>(
        &self,
        map: &mut impl FnMut(&Rc<Atom>) -> Result<Self, E>,
    ) -> Result<Self, E> {
        let mut map_all = |parts: &[Self]| -> Result<Vec<Self>, E> {
            parts.iter().map(|part| part.map_atoms(map)).collect()
        };
        Ok(match self {
            Self::And(parts) => Self::all(map_all(parts)?),
            Self::Or(parts) => Self::any(map_all(parts)?),
            Self::Not(inner) => inner.map_atoms(map)?.negated(),
            Self::Atom(atom) => map(atom)?,
        })
    }

    pub fn holds(&self, truth: &impl Fn(&Rc<Atom>) -> bool) -> bool {
        match self {
            Self::Atom(atom) => truth(atom),
            Self::Not(inner) => !inner.holds(truth),
            Self::And(parts) => parts.iter().all(|part| part.holds(truth)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(truth)),
        }
    }

    /// A formula that is equivalent to this one where `known` holds: its literals are put in.
    pub fn given(&self, known: &Self) -> Self {
        let literals = known.conjuncts().iter().filter_map(|conjunct| match conjunct {
            Self::Atom(_) => Some((conjunct, true)),
            Self::Not(atom) => Some((&**atom, false)),
            _ => None,
        });
        let literals: FxHashMap<&Self, bool> = literals.collect();
        let Ok(simpler) = self.map_atoms(&mut |atom| {
            let atom = Self::Atom(Rc::clone(atom));
            Ok::<_, std::convert::Infallible>(
                literals.get(&atom).map_or(atom.clone(), |&truth| truth.into()),
            )
        });
        simpler
    }
}
