//! The free channels on which a network may ever send.

use std::collections::HashSet;

use super::NetworkResolver;
use crate::model::network::{Prefix, Process, ProcessForm};
use crate::model::{Name, Term, Word};

/// The most parts of processes that are looked at.
const EFFORT: usize = 20_000;

/// The free channel that each variable stands for, if any; innermost first.
type Scope = Vec<Option<Word>>;

impl NetworkResolver<'_> {
    /// Each channel with the number of values sent; `None` if the processes are too large to tell.
    pub fn outputs<'p>(
        &'p self,
        processes: impl Iterator<Item = &'p Process>,
    ) -> Option<HashSet<(Word, usize)>> {
        let mut pending: Vec<(&Process, Scope)> = processes.map(|it| (it, Vec::new())).collect();
        let (mut outputs, mut calls, mut effort) = (HashSet::new(), HashSet::new(), EFFORT);
        while let Some((process, scope)) = pending.pop() {
            effort = effort.checked_sub(1)?;
            let channel = |term: &Term| match *term {
                Term::Name(Name::Free(word)) => Some(word),
                Term::Var(index) => scope[index as usize],
                _ => None,
            };
            let under = |count: u32| [&vec![None; count as usize], &scope[..]].concat();
            match process.form() {
                ProcessForm::Nil => {}
                ProcessForm::Prefixed(prefix, then) => {
                    if let Prefix::Output(output) = prefix {
                        outputs.extend(channel(&output.channel).zip(Some(output.values.len())));
                    }
                    pending.push((then, under(prefix.binds())));
                }
                ProcessForm::Case(branches) => {
                    pending.extend(branches.iter().map(|(_, branch)| (branch, scope.clone())));
                }
                ProcessForm::Sum(_, _, body) => pending.push((body, under(1))),
                ProcessForm::Call(call) => {
                    let arguments: Scope = call.arguments.iter().map(channel).collect();
                    if calls.insert((call.callee, arguments.clone())) {
                        pending.push((&self.processes[&call.callee], arguments));
                    }
                }
            }
        }
        Some(outputs)
    }
}
