//! How a query is posed: what its answer is for, and how its environments come about.

use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// `Outcome::Impossible` is a proof.
    Proof,
    /// Solutions are more often real, and `Outcome::Impossible` shows nothing.
    Guess,
}

/// How the environments of a formula's stages come about.
#[derive(Clone, Debug)]
pub enum History {
    /// Stage 0 extends the statement's environment, and each later stage the one before.
    Chain,
    /// Each stage extends the one listed for it, or the statement's environment.
    Tree(Vec<Option<u32>>),
    /// Every stage is the statement's environment.
    Still,
}

/// How many times a recursive predicate is unfolded below an atom of the formula.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Near = 1,
    Far = 3,
}

impl History {
    pub(super) fn before(&self, stage: u32) -> Option<u32> {
        match self {
            Self::Chain => stage.checked_sub(1),
            Self::Tree(parents) => parents.get(stage as usize).copied().flatten(),
            Self::Still => None,
        }
    }

    pub(super) fn is_still(&self) -> bool {
        matches!(self, Self::Still)
    }

    /// Whether `later` is `earlier` or an extension of it.
    pub(super) fn precedes(&self, earlier: u32, later: u32) -> bool {
        self.is_still()
            || std::iter::successors(Some(later), |&stage| self.before(stage)).contains(&earlier)
    }
}
