//! How a bundle's results came out, in a few sentences.

use itertools::Itertools;

use super::Reported;
use crate::export::Ruling;
use crate::search::count;

/// Whether a result is what its author expects. A `refute` that is refuted is as good as a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    AsStated,
    Estimated,
    Unknown,
    Contrary,
}

impl Standing {
    pub fn of(result: &Reported) -> Self {
        match result.ruling {
            Ruling::Unknown | Ruling::Rejected => Self::Unknown,
            _ if !result.row.listing.as_stated => Self::Contrary,
            Ruling::Estimated => Self::Estimated,
            Ruling::Proved | Ruling::Refuted => Self::AsStated,
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::AsStated => "as stated",
            Self::Estimated => "only estimated",
            Self::Unknown => "unknown",
            Self::Contrary => "NOT AS STATED",
        }
    }
}

impl Reported {
    /// "refuted, as stated"
    pub(super) fn outcome(&self) -> String {
        match Standing::of(self) {
            Standing::Estimated | Standing::Unknown => self.ruling.to_string(),
            standing => format!("{}, {}", self.ruling, standing.words()),
        }
    }
}

pub(super) struct Tally<'a>(Vec<&'a Reported>);

impl<'a> Tally<'a> {
    pub fn of(results: impl IntoIterator<Item = &'a Reported>) -> Self {
        Self(results.into_iter().collect())
    }

    pub fn worst(&self) -> Standing {
        self.0.iter().map(|result| Standing::of(result)).max().unwrap_or(Standing::Unknown)
    }

    /// "1 NOT AS STATED, 3 as stated"
    pub fn standings(&self) -> String {
        let sorted = self.0.iter().map(|result| Standing::of(result)).sorted().rev();
        sorted.dedup_with_count().map(|(number, it)| format!("{number} {}", it.words())).join(", ")
    }

    pub fn results(&self) -> String {
        match self.0.len() {
            0 => "There is no statement.".to_owned(),
            all => format!("{}: {}.", count(all, "statement"), self.standings()),
        }
    }

    pub fn checkers(&self) -> String {
        let ruled = |ruling| self.0.iter().filter(|result| result.ruling == ruling).count();
        let by = |checker: &str| {
            self.0.iter().filter(|it| it.row.listing.trusts.iter().any(|it| it == checker)).count()
        };
        format!(
            "{} proved and {} refuted. psicert's kernel accepted {}, {} of them with Z3. \
             The checker extracted from Coq accepted {}.",
            ruled(Ruling::Proved),
            ruled(Ruling::Refuted),
            count(by("kernel"), "certificate"),
            by("z3"),
            by("extracted"),
        )
    }
}
