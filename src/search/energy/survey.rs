//! Finds what each node can do, as far as possible without listing the states of the network.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::limits::{Budget, Undecided};
use crate::model::energy::Target;
use crate::semantics::energy::{
    Action, Choice, Local, Machine, Offer, ProcessId, State, Transmission, View,
};

/// The work that the first attempt may do, in pairs of a send and a possible listener.
const FIRST_EFFORT: usize = 1 << 22;
/// What one state of a node, or of the network, counts as.
pub(super) const STATE_EFFORT: usize = 32;

/// All that can happen, and perhaps more.
pub struct Survey {
    /// For each node.
    pub locals: Vec<IndexSet<Local, FxBuildHasher>>,
    pub firings: FxHashSet<Firing>,
    pub receptions: FxHashSet<Reception>,
}

/// A `tau` or an output.
#[derive(PartialEq, Eq, Hash)]
pub struct Firing {
    pub choice: Choice,
    pub from: Local,
    pub to: ProcessId,
}

/// The `nth` input of `node` that matches what `sender` offers in the process `sending`.
#[derive(PartialEq, Eq, Hash)]
pub struct Reception {
    pub sender: Choice,
    pub sending: ProcessId,
    pub node: usize,
    pub nth: usize,
    pub from: Local,
    pub to: ProcessId,
}

impl Survey {
    /// Nodes whose data only their partners keep in bounds have too many states by themselves, so
    /// the two methods take turns, with ever more effort.
    pub fn take(
        machine: &mut Machine<'_>,
        target: &Target,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let start = machine.initial()?;
        let mut failed = [false; 2];
        let mut effort = FIRST_EFFORT;
        loop {
            for method in [0, 1] {
                let attempt = match method {
                    _ if failed[method] => continue,
                    0 => Self::node_by_node(machine, &start, effort, budget),
                    _ => Self::whole_network(machine, target, effort / STATE_EFFORT),
                };
                match attempt {
                    Ok(Some(survey)) => return Ok(survey),
                    Ok(None) => {}
                    Err(reason) if reason.is_final() || failed.contains(&true) => {
                        return Err(reason);
                    }
                    Err(_) => failed[method] = true,
                }
            }
            effort = effort.saturating_mul(4);
        }
    }

    fn new(start: &State) -> Self {
        let locals = start.nodes.iter().map(|&local| IndexSet::from_iter([local])).collect();
        Self { locals, firings: FxHashSet::default(), receptions: FxHashSet::default() }
    }

    /// Supposes that any state of one node can meet any state of another.
    pub(super) fn node_by_node(
        machine: &mut Machine<'_>,
        start: &State,
        effort: usize,
        budget: &Budget,
    ) -> Result<Option<Self>, Undecided> {
        let mut survey = Self::new(start);
        let (mut sends, mut listeners) = (Vec::new(), Vec::new());
        let (mut done, mut spent) = (vec![0; survey.locals.len()], 0);
        while let Some(node) = (0..done.len()).find(|&n| done[n] < survey.locals[n].len()) {
            budget.check()?;
            if spent > effort {
                return Ok(None);
            }
            let local = survey.locals[node][done[node]];
            (done[node], spent) = (done[node] + 1, spent + STATE_EFFORT);
            let ends = machine.network.nodes[node].row(local.location).iter();
            survey.locals[node].extend(ends.map(|&(location, _)| Local { location, ..local }));
            let offers = machine.processes.offers(local.process).to_vec();
            for (prefix, offer) in offers.iter().enumerate() {
                let choice = Choice { node, prefix };
                if machine.initiative(choice, offer).is_none() {
                    continue;
                }
                survey.fire(machine, choice, local)?;
                if let Offer::Output(send) = offer {
                    for &listener in &listeners {
                        survey.meet(machine, (choice, local, send), listener)?;
                    }
                    spent += listeners.len();
                    sends.push((choice, local, send.clone()));
                }
            }
            if offers.iter().any(|offer| matches!(offer, Offer::Input(_))) {
                for (choice, from, send) in &sends {
                    survey.meet(machine, (*choice, *from, send), (node, local))?;
                }
                spent += sends.len();
                listeners.push((node, local));
            }
        }
        Ok(Some(survey))
    }

    /// Notes what happens in the states that the network reaches before the target.
    fn whole_network(
        machine: &mut Machine<'_>,
        target: &Target,
        most: usize,
    ) -> Result<Option<Self>, Undecided> {
        let Some(explored) = machine.explore(View::Until(target), most)? else { return Ok(None) };
        let mut survey = Self::new(&machine.initial()?);
        for (state, reached) in explored.states.iter().zip(explored.reached) {
            survey.locals.iter_mut().zip(&state.nodes).for_each(|(all, &one)| _ = all.insert(one));
            for action in machine.actions(state).into_iter().filter(|_| !reached) {
                let (Action::Tau(choice) | Action::Send(choice)) = action else { continue };
                let from = state.nodes[choice.node];
                survey.fire(machine, choice, from)?;
                if action == Action::Send(choice) {
                    let send = machine.transmission(state, choice);
                    for listener in state.nodes.iter().copied().enumerate() {
                        survey.meet(machine, (choice, from, &send), listener)?;
                    }
                }
            }
        }
        Ok(Some(survey))
    }

    fn fire(
        &mut self,
        machine: &mut Machine<'_>,
        choice: Choice,
        from: Local,
    ) -> Result<(), Undecided> {
        let to = machine.processes.after(from, choice.prefix, None)?;
        self.locals[choice.node].insert(to);
        self.firings.insert(Firing { choice, from, to: to.process });
        Ok(())
    }

    fn meet(
        &mut self,
        machine: &mut Machine<'_>,
        (sender, at, send): (Choice, Local, &Transmission),
        (node, from): (usize, Local),
    ) -> Result<(), Undecided> {
        if node == sender.node || !machine.range(at.location, &send.radius)[from.location as usize]
        {
            return Ok(());
        }
        let matching = machine.processes.matching(from.process, send.message);
        for (nth, &prefix) in matching.iter().enumerate() {
            let to = machine.processes.after(from, prefix, Some(send.message))?;
            self.locals[node].insert(to);
            let sending = at.process;
            self.receptions.insert(Reception { sender, sending, node, nth, from, to: to.process });
        }
        Ok(())
    }
}
