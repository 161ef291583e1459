//! The finite sets of the network calculi, and the sorts that hold them.
//!
//! A set and each function on sets is a constructor with braces in its name, which no model can
//! spell. In normal form a set's members are sorted and distinct.

use std::sync::LazyLock;

use itertools::Itertools;

use super::{Sort, Symbol, Term, Word};

static SET: LazyLock<Symbol> = LazyLock::new(|| Symbol::Constructor(Word::new("{}")));

/// Each function on sets, with its arity.
pub(super) const FUNCTIONS: [(&str, usize); 4] =
    [("union", 2), ("inter", 2), ("diff", 2), ("size", 1)];

/// The predicate of `M in A`.
pub(super) const MEMBER: &str = "{in}";
/// The predicate of `A subset B`.
pub(super) const SUBSET: &str = "{subset}";

/// The symbol of something that the language provides and a model cannot declare.
pub(super) fn provided(name: &str) -> Word {
    Word::new(&format!("{{{name}}}"))
}

/// What `provided` was given, if it made `word`.
pub(super) fn provided_name(word: Word) -> Option<&'static str> {
    word.as_str().strip_prefix('{')?.strip_suffix('}')
}

impl Term {
    /// `{members}`, not yet evaluated.
    pub fn set(members: Vec<Self>) -> Self {
        Self::apply(*SET, members)
    }

    /// The members, if this is a set.
    pub fn members(&self) -> Option<&[Self]> {
        match self {
            Self::App(application) if application.symbol == *SET => Some(&application.arguments),
            _ => None,
        }
    }
}

/// The normal form of a set, or of a function applied to sets, whose arguments are normal.
pub(super) fn evaluate(term: &Term) -> Option<Term> {
    let Term::App(application) = term else { return None };
    let Symbol::Constructor(word) = application.symbol else { return None };
    let members: Vec<&Term> = match (provided_name(word)?, application.arguments.as_slice()) {
        ("", members) => members.iter().sorted().dedup().collect(),
        ("size", [set]) => return Some(Term::int(set.members()?.len())),
        (function, [left, right]) => {
            let (left, right) = (left.members()?.iter(), right.members()?);
            let is_shared = |member: &Term| right.binary_search(member).is_ok();
            match function {
                "union" => left.merge(right).dedup().collect(),
                "inter" => left.filter(|member| is_shared(member)).collect(),
                _ => left.filter(|member| !is_shared(member)).collect(),
            }
        }
        _ => return None,
    };
    Some(Term::set(members.into_iter().cloned().collect()))
}

/// A sort of a network calculus.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Plain(Sort),
    /// `sort Name = set of T;`
    Subsets(Word, Box<Domain>),
}

impl Domain {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Plain(sort) => sort.name(),
            Self::Subsets(name, _) => name.as_str(),
        }
    }

    pub fn is_finite(&self) -> bool {
        matches!(self, Self::Plain(Sort::Finite(_)) | Self::Subsets(..))
    }

    /// Whether the normal form `value` is of this sort.
    pub fn contains(&self, value: &Term) -> bool {
        match self {
            Self::Plain(sort) => sort.contains(value),
            Self::Subsets(_, of) => {
                value.members().is_some_and(|members| members.iter().all(|one| of.contains(one)))
            }
        }
    }

    /// All the values, in a fixed order; `None` if there are more than `limit`.
    pub fn values(&self, limit: usize) -> Option<Vec<Term>> {
        match self {
            Self::Plain(Sort::Finite(sort)) => {
                let values: Vec<Term> = sort.values().take(limit.saturating_add(1)).collect();
                (values.len() <= limit).then_some(values)
            }
            Self::Plain(_) => None,
            Self::Subsets(_, of) => {
                let members = of.values(limit.checked_ilog2()? as usize)?;
                Some(members.into_iter().sorted().powerset().map(Term::set).collect())
            }
        }
    }
}
