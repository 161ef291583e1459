//! Elaborates a partition: lists the moves of each class, and where each state's steps lead.

use indexmap::IndexSet;
use itertools::Itertools;

use super::evidence::Elaboration;
use super::model::{Text, list};
use crate::kernel::finite::{Partition, RelationAnswer};
use crate::kernel::{Rejection, require};
use crate::limits::Undecided;
use crate::semantics::psi::space::{LabelId, StateId, Steps};

/// Labels, each with the state that it leads to.
type Moves = Vec<(LabelId, StateId)>;

impl Elaboration<'_> {
    pub fn partition(mut self, partition: &Partition) -> Result<String, Rejection> {
        let count = self.loaded.listed;
        let fits = |numbers: &[u32]| numbers.len() == count;
        require!(fits(&partition.class), "its classes do not fit its states");
        require!(
            partition.rank.is_empty() || fits(&partition.rank),
            "its ranks do not fit its states"
        );
        let class_count = partition.class.iter().max().map_or(0, |&last| last as usize + 1);
        require!(class_count <= count, "a class has too large a number");
        let start = self.loaded.arena.start(self.comparand, true)?;
        let mut answers = vec![Vec::new(); count];
        for RelationAnswer(from, label, path) in &partition.answers {
            let answer = (self.loaded.label(*label)?, self.loaded.path(path)?);
            answers[self.loaded.state(*from)?.index()].push(answer);
        }
        let (mut classes, mut members) = (vec![None; class_count], Vec::new());
        for (state, answers) in (0..).map(StateId).zip(&answers) {
            let class = partition.class[state.index()];
            let rank = partition.rank.get(state.index()).copied().unwrap_or(0);
            let mut moves = self.steps(state)?;
            let targets = list(moves.iter().map(|(_, target)| target.0).unique());
            let mut routes = Vec::new();
            for (label, path) in answers {
                let Some((&last, before)) = path.split_last() else { continue };
                routes.push(list(std::iter::once(last.index()).chain(self.path(before)?)));
                moves.push((*label, last));
            }
            if rank == 0 && classes[class as usize].is_none() {
                classes[class as usize] = Some(self.class_moves(partition, class, &moves)?);
            }
            members.push(format!(
                "({} {class} {rank} {targets} {})",
                self.state(state)?,
                list(routes)
            ));
        }
        let classes =
            list(classes.into_iter().map(|moves| moves.unwrap_or_else(|| "()".to_owned())));
        Ok(self
            .writer
            .finish(&format!("partition {} {} {classes}", start.left.0, start.right.0), members))
    }

    /// The steps to listed states. Any other is left for the checker to find.
    fn steps(&mut self, state: StateId) -> Result<Moves, Undecided> {
        let (arena, mut steps) = (&mut self.loaded.arena, Steps::default());
        arena.space.ground_steps(arena.states.get(state), &mut steps)?;
        let found =
            steps.iter().filter_map(|step| Some((step.label, arena.states.find(step.target)?)));
        Ok(found.filter(|(_, target)| target.index() < self.loaded.listed).collect())
    }

    fn class_moves(&self, partition: &Partition, class: u32, moves: &Moves) -> Text {
        let mut written = IndexSet::<String>::new();
        for &(label, target) in moves {
            let reached = partition.class[target.index()];
            if !(self.behaviour.weak && label == LabelId::TAU && reached == class) {
                let label = self.label(self.loaded.arena.space.label(label))?;
                written.insert(format!("({label} {reached})"));
            }
        }
        Ok(list(written))
    }
}
