//! The clauses that restrict schedulers.

use std::collections::BTreeMap;

use super::Movers;
use crate::model::Word;
use crate::syntax::energy::{Clause, Schedulers};
use crate::syntax::tree::Ident;
use crate::syntax::{Checked, Span};

/// Channels are known by their spelling. The default restricts nothing.
#[derive(Clone, Debug, Default)]
pub struct Scheduling {
    pub name: Option<Word>,
    pub lossless: bool,
    pub closed: bool,
    /// `None` is `tau`.
    levels: BTreeMap<Option<Word>, usize>,
    pub moves: BTreeMap<Word, Movers>,
}

impl Scheduling {
    /// The level of a channel, or of `tau`; 0 is the highest.
    pub fn level(&self, channel: Option<Word>) -> usize {
        self.levels.get(&channel).copied().unwrap_or(0)
    }

    pub(super) fn resolve(written: &Schedulers) -> Checked<Self> {
        let mut scheduling = Self { name: Some((&written.name).into()), ..Self::default() };
        for (clause, span) in &written.clauses {
            match clause {
                Clause::Lossless => scheduling.lossless = true,
                Clause::Closed => scheduling.closed = true,
                Clause::Priority(levels) => scheduling.rank(levels, *span)?,
                Clause::Move(movers, channels) => scheduling.move_before(*movers, channels)?,
            }
        }
        Ok(scheduling)
    }

    fn rank(&mut self, levels: &[Vec<(Option<Ident>, Span)>], clause: Span) -> Checked<()> {
        if !self.levels.is_empty() {
            return Err(clause.fault("there is already a `priority` clause"));
        }
        for (level, ranked) in levels.iter().enumerate() {
            for (channel, span) in ranked {
                if self.levels.insert(channel.as_ref().map(Word::from), level).is_some() {
                    return Err(span.fault("this already has a level"));
                }
            }
        }
        Ok(())
    }

    fn move_before(&mut self, movers: Movers, channels: &[Ident]) -> Checked<()> {
        for channel in channels {
            if self.moves.insert(channel.into(), movers).is_some_and(|other| other != movers) {
                let cause = format!("`{channel}` is already in another kind of `move` clause");
                return Err(channel.span.fault(cause));
            }
        }
        Ok(())
    }
}
