//! Elaborates a relation: names, for each move, the answer that the kernel would look for.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::evidence::Elaboration;
use super::model::list;
use crate::kernel::Rejection;
use crate::kernel::finite::{Relation, RelationAnswer};
use crate::limits::Undecided;
use crate::semantics::psi::arena::{Edge, Position, Side};
use crate::semantics::psi::space::{LabelId, StateId};

struct Listed {
    pairs: IndexSet<Position>,
    long_answers: FxHashMap<(StateId, LabelId), Vec<Vec<StateId>>>,
}

impl Elaboration<'_> {
    pub fn relation(mut self, relation: &Relation) -> Result<String, Rejection> {
        let start = self.loaded.arena.start(self.comparand, false)?;
        let mut listed = Listed { pairs: IndexSet::new(), long_answers: FxHashMap::default() };
        for &(left, right) in &relation.pairs {
            let (left, right) = (self.loaded.state(left)?, self.loaded.state(right)?);
            listed.pairs.insert(Position { left, right, ..start });
        }
        for RelationAnswer(from, label, path) in &relation.answers {
            let key = (self.loaded.state(*from)?, self.loaded.label(*label)?);
            listed.long_answers.entry(key).or_default().push(self.loaded.path(path)?);
        }
        let pairs = listed.pairs.iter().map(|&pair| self.pair(&listed, pair));
        let pairs = pairs.collect::<Result<_, _>>()?;
        let start = self.target(&listed, start).unwrap_or_else(|| "=".to_owned());
        Ok(self.writer.finish(&format!("relation {start}"), pairs))
    }

    fn pair(&mut self, listed: &Listed, pair: Position) -> Result<String, Undecided> {
        let mut items =
            vec![self.state(pair.left)?.to_string(), self.state(pair.right)?.to_string()];
        for side in [Side::Left, Side::Right] {
            let mut replies = IndexSet::<String>::new();
            if Side::attacking(self.behaviour).contains(&side) {
                for edge in self.loaded.arena.moves(pair, side, &[])?.items {
                    replies.extend(self.reply(listed, pair, side, edge)?);
                }
            }
            items.push(list(replies));
        }
        Ok(list(items))
    }

    /// A move without an answer is left for the checker to find.
    fn reply(
        &mut self,
        listed: &Listed,
        pair: Position,
        side: Side,
        edge: Edge,
    ) -> Result<Option<String>, Undecided> {
        let defender = pair.state(side.other());
        let stay = (self.behaviour.weak && edge.label == LabelId::TAU).then_some(&[][..]);
        let one_step = self.loaded.arena.successors(pair.environment, defender, edge.label)?.items;
        let longer = listed.long_answers.get(&(defender, edge.label)).into_iter().flatten();
        for path in stay.into_iter().chain(one_step.chunks(1)).chain(longer.map(Vec::as_slice)) {
            let reached = pair.after(side, edge.target, path.last().copied().unwrap_or(defender));
            if let Some(target) = self.target(listed, reached) {
                let path = self.path(path)?.into_iter().map(|state| state.to_string());
                return Ok(Some(list(std::iter::once(target).chain(path))));
            }
        }
        Ok(None)
    }

    fn target(&mut self, listed: &Listed, position: Position) -> Option<String> {
        if position.left == position.right {
            return Some("=".to_owned());
        }
        let settled = self.loaded.arena.settled(position);
        listed.pairs.get_index_of(&settled).map(|index| index.to_string())
    }
}
