//! Arranges a survey by module and by action, with the processes of each node numbered.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::energy::LocationId;
use crate::search::energy::survey::{Firing, Reception, Survey};
use crate::semantics::energy::{Channel, Choice, Machine, Offer, ProcessId, Transmission};

/// A finite function of some of the model's variables.
pub type Table = BTreeMap<Vec<u32>, String>;

pub struct Module {
    /// The index of a process is its value in the model.
    pub processes: IndexSet<ProcessId>,
    pub locations: BTreeSet<LocationId>,
    /// By channel (`None` is `tau`), and by how many such prefixes the process offers before.
    pub slots: IndexMap<(Option<Channel>, usize), Slot>,
}

/// The prefixes of a node that share one action.
#[derive(Default)]
pub struct Slot {
    pub level: usize,
    /// The processes that offer it, each with its output unless it is a `tau`.
    pub offered: BTreeMap<u32, Option<Arc<Transmission>>>,
    /// The next process, by process and location.
    pub after: Table,
    /// For each node and `n`, the process after its `n`th matching input: by its process, the
    /// sender's, and its location.
    pub heard: BTreeMap<(usize, usize), Table>,
}

impl Module {
    pub fn number(&self, process: ProcessId) -> u32 {
        self.processes.get_index_of(&process).expect("the survey lists every process") as u32
    }
}

pub fn modules(machine: &Machine<'_>, survey: &Survey) -> Vec<Module> {
    let (mut modules, mut slot_of) = (Vec::new(), FxHashMap::default());
    for (node, locals) in survey.locals.iter().enumerate() {
        let processes = locals.iter().map(|local| local.process);
        let alike = |&process: &ProcessId| likeness(machine.processes.offers(process));
        let processes: IndexSet<_> = processes.sorted_by_cached_key(alike).collect();
        let mut slots = IndexMap::<_, Slot>::new();
        for (number, &process) in (0..).zip(&processes) {
            let mut earlier = Vec::new();
            for (prefix, offer) in machine.processes.offers(process).iter().enumerate() {
                let choice = Choice { node, prefix };
                let Some((level, _)) = machine.initiative(choice, offer) else { continue };
                let send = if let Offer::Output(send) = offer { Some(send.clone()) } else { None };
                let channel = send.as_ref().map(|send| send.channel);
                let entry =
                    slots.entry((channel, earlier.iter().filter(|&&c| c == channel).count()));
                earlier.push(channel);
                slot_of.insert((choice, process), entry.index());
                entry.or_insert(Slot { level, ..Slot::default() }).offered.insert(number, send);
            }
        }
        let locations = locals.iter().map(|local| local.location).collect();
        modules.push(Module { processes, locations, slots });
    }
    for &Firing { choice, from, to } in &survey.firings {
        let module = &mut modules[choice.node];
        let (key, to) = (vec![module.number(from.process), from.location], module.number(to));
        module.slots[slot_of[&(choice, from.process)]].after.insert(key, to.to_string());
    }
    for &Reception { sender, sending, node, nth, from, to } in &survey.receptions {
        let (own, other) = (&modules[node], &modules[sender.node]);
        let key = vec![own.number(from.process), other.number(sending), from.location];
        let to = own.number(to).to_string();
        let slot = &mut modules[sender.node].slots[slot_of[&(sender, sending)]];
        slot.heard.entry((node, nth)).or_default().insert(key, to);
    }
    modules
}

/// Processes with the same offers get adjacent numbers, which keeps the tables short.
fn likeness(offers: &[Offer]) -> (Vec<u8>, Vec<u32>) {
    let describe = |offer: &Offer| match offer {
        Offer::Tau => (0, 0),
        Offer::Output(send) => (1, send.message),
        Offer::Input(_) => (2, 0),
    };
    offers.iter().map(describe).unzip()
}
