//! Entries whose first key has a restricted name, in an instance whose rules keep to first keys.
//!
//! No public condition reads such an entry, and a condition that reads only such entries has one
//! answer in every environment. `proofs/checker/uniform/Sealing.v` proves both.

use std::cell::RefCell;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sight::matched_variables;
use super::tables::entries;
use super::term::{is_ground, may_hide};
use super::{Frame, Result, Theory};
use crate::logic::smt::walk::{atoms, compose_reads, reads_in, reads_in_term};
use crate::logic::{Environment, Logic};
use crate::model::{Assertion, Assertions, Condition, Predicate, Rule, Term};

pub(super) struct Sealing<'m> {
    /// Each rule that reads a table, with its anchor: the variable that is the first key of every
    /// entry that it reads, and the first argument of every call that reads one.
    anchored: Vec<(&'m Rule, usize)>,
    settled: RefCell<FxHashMap<(Frame, Condition), bool>>,
}

impl<'m> Theory<'m> {
    /// This theory, knowing what sealed entries can and cannot entail. `None` unless each rule that
    /// reads a table has an anchor, and composition keeps to the first key.
    pub(crate) fn with_sealing(mut self) -> Option<Self> {
        let instance = &self.model.instance;
        let Assertions::Tables(tables) = &instance.assertions else { return None };
        let keyed = tables.values().filter(|table| !table.keys.is_empty());
        if !keyed.flat_map(compose_reads).all(|read| read.keys.first() == Some(&Term::Var(0))) {
            return None;
        }
        let (mut anchored, mut called) = (Vec::new(), Vec::new());
        for rule in &instance.rules {
            let calls = atoms(&rule.body).into_iter().filter_map(|atom| match atom {
                Condition::Holds(predicate, terms) if self.varying().contains(predicate) => {
                    called.push(*predicate);
                    Some(terms.clone())
                }
                _ => None,
            });
            let reads = reads_in(&rule.body).into_iter().map(|read| read.keys).chain(calls);
            let firsts = reads.map(|terms| terms.first().cloned()).unique().collect_vec();
            let mut given = rule.head.iter().flat_map(|it| matched_variables(&self.model.data, it));
            match firsts.as_slice() {
                _ if rule.head.iter().any(|term| !reads_in_term(term).is_empty()) => return None,
                [] => {}
                [Some(Term::Var(anchor))] if given.contains(&(*anchor as usize)) => {
                    anchored.push((rule, *anchor as usize));
                }
                _ => return None,
            }
        }
        let takes_anchor = |&(rule, anchor): &(&Rule, usize)| {
            !called.contains(&rule.predicate)
                || rule.head.first() == Some(&Term::Var(anchor as u32))
        };
        if !anchored.iter().all(takes_anchor) {
            return None;
        }
        self.sealing = Some(Sealing { anchored, settled: RefCell::default() });
        Some(self)
    }

    /// The assertions of `frame` that a public condition may read.
    pub(super) fn unsealed(&self, frame: &Frame) -> Frame {
        let is_hidden = |key: &Term| self.hidden(key).is_ok_and(|hidden| hidden.is_true());
        let is_sealed = |assertion: &Assertion| {
            entries(assertion).iter().all(|entry| entry.keys.first().is_some_and(is_hidden))
        };
        frame.iter().filter(|it| self.sealing.is_none() || !is_sealed(it)).cloned().collect()
    }

    /// The part of `frame` that a condition on `arguments` may read.
    pub(super) fn in_sight(&self, frame: &Frame, arguments: &[Term]) -> Frame {
        if arguments.iter().any(may_hide) { frame.clone() } else { self.unsealed(frame) }
    }

    /// Whether `frame` entails the atom, if no environment can bear on that.
    pub(super) fn settled(
        &self,
        frame: &Frame,
        predicate: Predicate,
        arguments: &[Term],
    ) -> Result<Option<bool>> {
        let Some(sealing) = &self.sealing else { return Ok(None) };
        if !arguments.iter().all(is_ground) || !frame.iter().all(is_known) {
            return Ok(None);
        }
        let key = (frame.clone(), Condition::Holds(predicate, arguments.to_vec()));
        if let Some(&known) = sealing.settled.borrow().get(&key) {
            return Ok(Some(known));
        }
        for (rule, anchor) in sealing.anchored.iter().filter(|it| it.0.predicate == predicate) {
            let matched = self.take_apart(&rule.head, arguments, rule.variables.len())?;
            if !matched.test.is_false() && !matched.values[*anchor].as_ref().is_some_and(may_hide) {
                return Ok(None);
            }
        }
        let mut logic = Logic::new(self.model, &self.budget);
        let mut environment = Environment::default();
        for assertion in frame {
            let added = logic.assert(assertion)?;
            environment = logic.compose(&environment, &added)?;
        }
        let truth = logic.entails(&environment, &key.1)?;
        self.consulted_solver.set(self.consulted_solver.get() || logic.consulted_solver());
        sealing.settled.borrow_mut().insert(key, truth);
        Ok(Some(truth))
    }

    /// Whether a second copy of `assertion` is known to change nothing.
    pub(crate) fn absorbs_itself(&self, assertion: &Assertion) -> Result<bool> {
        if self.sealing.is_none() || !is_known(assertion) {
            return Ok(false);
        }
        let mut logic = Logic::new(self.model, &self.budget);
        let once = logic.assert(assertion)?;
        let twice = logic.compose(&once, &once)?;
        self.consulted_solver.set(self.consulted_solver.get() || logic.consulted_solver());
        Ok(twice == once)
    }
}

/// Whether it has no variable.
fn is_known(assertion: &Assertion) -> bool {
    let mut is_known = true;
    assertion.for_each_term(&mut |term| is_known &= is_ground(term));
    is_known
}
