//! The steps of a network: sends, `tau`s and moves, as far as the scheduler clauses allow them.

use std::sync::Arc;

use dashu::integer::UBig;
use dashu::rational::RBig;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::processes::{Local, Offer, Processes, Transmission};
use super::{Broadcast, Label, Message};
use crate::limits::{Budget, Undecided};
use crate::model::Word;
use crate::model::energy::{LocationId, Movers, Network, Setting};

/// The most ways in which one send may be heard, or one move may end, when all are listed.
const MAX_BRANCHING: usize = 1 << 22;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub nodes: Box<[Local]>,
    /// The send that must come next, between the two steps of a `move` clause.
    pub pending: Option<Choice>,
}

/// A node, and one of the prefixes that it offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    pub node: usize,
    pub prefix: usize,
}

/// What a scheduler may pick, short of who hears it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Tau(Choice),
    Send(Choice),
    /// The first step of a send under a `move` clause.
    Prepare(Choice, Movers),
    Move(usize),
}

/// One step.
#[derive(Clone, Debug)]
pub struct Transition {
    pub receivers: Vec<Choice>,
    pub cost: UBig,
    pub outcomes: Vec<State>,
    pub probabilities: Arc<[RBig]>,
}

/// The rules for one network, with their caches.
pub struct Machine<'a> {
    pub setting: &'a Setting,
    pub network: &'a Network,
    pub processes: Processes<'a>,
    certain: Arc<[RBig]>,
    ranges: FxHashMap<(LocationId, UBig), Arc<[bool]>>,
    /// The probabilities of a move, by who moves from where.
    moves: FxHashMap<Vec<(usize, LocationId)>, Arc<[RBig]>>,
}

impl<'a> Machine<'a> {
    pub fn new(setting: &'a Setting, network: &'a Network, budget: &Budget) -> Self {
        Self {
            setting,
            network,
            processes: Processes::new(setting, network, budget),
            certain: Arc::new([RBig::ONE]),
            ranges: FxHashMap::default(),
            moves: FxHashMap::default(),
        }
    }

    pub fn initial(&mut self) -> Result<State, Undecided> {
        let start = self
            .network
            .nodes
            .iter()
            .map(|node| self.processes.resolve(&node.process, node.location));
        Ok(State { nodes: start.collect::<Result<_, _>>()?, pending: None })
    }

    /// The allowed actions: sends and `tau`s by node and prefix, and then moves by node.
    pub fn actions(&self, state: &State) -> Vec<Action> {
        if let Some(choice) = state.pending {
            return vec![Action::Send(choice)];
        }
        let (mut actions, mut highest) = (Vec::new(), usize::MAX);
        for (node, local) in state.nodes.iter().enumerate() {
            for (prefix, offer) in self.processes.offers(local.process).iter().enumerate() {
                let Some((level, action)) = self.initiative(Choice { node, prefix }, offer) else {
                    continue;
                };
                if level < highest {
                    highest = level;
                    actions.clear();
                }
                actions.extend((level == highest).then_some(action));
            }
        }
        if self.setting.scheduling.moves.is_empty() {
            actions.extend(self.network.mobile_nodes().map(Action::Move));
        }
        actions
    }

    /// The level and the first step of a prefix that could fire of its own accord.
    pub fn initiative(&self, choice: Choice, offer: &Offer) -> Option<(usize, Action)> {
        match offer {
            Offer::Tau => Some((self.setting.scheduling.level(None), Action::Tau(choice))),
            Offer::Output(send) if send.radius <= self.network.nodes[choice.node].radius => {
                let prepare = send.movers.map(|movers| Action::Prepare(choice, movers));
                Some((send.level, prepare.unwrap_or(Action::Send(choice))))
            }
            Offer::Output(_) | Offer::Input(_) => None,
        }
    }

    /// The output that an [`Action::Send`] fires.
    pub fn transmission(&self, state: &State, choice: Choice) -> Arc<Transmission> {
        match &self.processes.offers(state.nodes[choice.node].process)[choice.prefix] {
            Offer::Output(send) => Arc::clone(send),
            _ => unreachable!("only outputs are sent"),
        }
    }

    /// For each location, whether it is within `radius` of `centre`.
    pub fn range(&mut self, centre: LocationId, radius: &UBig) -> Arc<[bool]> {
        let range = self.ranges.entry((centre, radius.clone())).or_insert_with(|| {
            let (world, reach) = (self.setting.world(), RBig::from(radius.sqr()));
            let within = |other| world.squared_distance(centre as usize, other) <= reach;
            (0..world.locations.len()).map(within).collect()
        });
        Arc::clone(range)
    }

    /// For each other node in range that has a matching input, what it may do: `None` is to miss.
    pub fn hearings(&mut self, state: &State, sender: Choice) -> Vec<Vec<Option<Choice>>> {
        let send = self.transmission(state, sender);
        let range = self.range(state.nodes[sender.node].location, &send.radius);
        let miss = (!self.setting.scheduling.lossless).then_some(None);
        let mut hearings = Vec::new();
        for (node, local) in state.nodes.iter().enumerate() {
            if node != sender.node && range[local.location as usize] {
                let matching = self.processes.matching(local.process, send.message);
                if !matching.is_empty() {
                    let inputs = matching.iter().map(|&prefix| Some(Choice { node, prefix }));
                    hearings.push(inputs.chain(miss).collect());
                }
            }
        }
        hearings
    }

    /// Fires a `tau` or an output, and with an output the inputs of its `receivers`.
    pub fn fire(
        &mut self,
        state: &mut State,
        choice: Choice,
        receivers: &[Choice],
    ) -> Result<(), Undecided> {
        for &Choice { node, prefix } in receivers {
            let message = self.transmission(state, choice).message;
            state.nodes[node] = self.processes.after(state.nodes[node], prefix, Some(message))?;
        }
        let own = &mut state.nodes[choice.node];
        *own = self.processes.after(*own, choice.prefix, None)?;
        state.pending = None;
        Ok(())
    }

    /// The nodes that take a step of their chains in `action`.
    pub fn movers(&self, action: Action) -> Vec<usize> {
        let moves = |&node: &usize| match action {
            Action::Prepare(_, Movers::All) => true,
            Action::Prepare(sender, Movers::Sender) => node == sender.node,
            Action::Move(mover) => node == mover,
            Action::Tau(_) | Action::Send(_) => false,
        };
        self.network.mobile_nodes().filter(moves).collect()
    }

    /// The steps that `action` stands for: one, or for a send one for each way of being heard.
    pub fn transitions(
        &mut self,
        state: &State,
        action: Action,
    ) -> Result<Vec<Transition>, Undecided> {
        let (choice, cost, hearings) = match action {
            Action::Tau(choice) => (choice, UBig::ZERO, Vec::new()),
            Action::Send(choice) => {
                let cost = self.transmission(state, choice).radius.clone();
                (choice, cost, self.hearings(state, choice))
            }
            Action::Prepare(..) | Action::Move(_) => {
                return Ok(vec![self.movement(state, action)?]);
            }
        };
        check_branching(hearings.iter().map(Vec::len), "a send can be heard")?;
        let transition = |heard: Vec<Option<Choice>>| {
            self.processes.budget.check()?;
            let (mut next, receivers) = (state.clone(), heard.into_iter().flatten().collect_vec());
            self.fire(&mut next, choice, &receivers)?;
            Ok(Transition { receivers, cost: cost.clone(), ..self.surely(next) })
        };
        hearings.into_iter().multi_cartesian_product().map(transition).collect()
    }

    /// A step that costs nothing and has one outcome.
    pub(super) fn surely(&self, next: State) -> Transition {
        let probabilities = Arc::clone(&self.certain);
        Transition { receivers: Vec::new(), cost: UBig::ZERO, outcomes: vec![next], probabilities }
    }

    /// The movers take one step of their chains each, independently.
    fn movement(&mut self, state: &State, action: Action) -> Result<Transition, Undecided> {
        let starts = self.movers(action).into_iter().map(|n| (n, state.nodes[n].location));
        let starts = starts.collect_vec();
        let rows = starts.iter().map(|&(node, from)| self.network.nodes[node].row(from));
        check_branching(rows.clone().map(<[_]>::len), "a move can end")?;
        let mut moved = state.clone();
        if let Action::Prepare(choice, _) = action {
            moved.pending = Some(choice);
        }
        let mut outcomes = Vec::new();
        for ends in rows.clone().multi_cartesian_product() {
            self.processes.budget.check()?;
            for (&(node, _), (to, _)) in starts.iter().zip(ends) {
                moved.nodes[node].location = *to;
            }
            outcomes.push(moved.clone());
        }
        let probabilities = self.moves.entry(starts.clone()).or_insert_with(|| {
            let product = |ends: Vec<&(_, RBig)>| ends.iter().fold(RBig::ONE, |p, end| p * &end.1);
            rows.multi_cartesian_product().map(product).collect()
        });
        let probabilities = Arc::clone(probabilities);
        Ok(Transition { receivers: Vec::new(), cost: UBig::ZERO, outcomes, probabilities })
    }

    /// What observers see of `action`.
    pub fn label(&mut self, state: &State, action: Action) -> Label {
        let Action::Send(choice) = action else { return Label::Silent };
        let send = self.transmission(state, choice);
        let Some(channel) = send.channel.free() else { return Label::Silent };
        let range = self.range(state.nodes[choice.node].location, &send.radius);
        let named = |wanted: &dyn Fn(LocationId) -> bool| -> Vec<Word> {
            let inside = self.setting.locations().filter(|&l| range[l as usize] && wanted(l));
            inside.map(|location| self.setting.location_name(location)).collect()
        };
        let audience = named(&|location| send.addresses(location));
        if audience.is_empty() {
            return Label::Silent;
        }
        let message = Message { channel, values: send.values.clone() };
        Label::Output(Arc::new(Broadcast { message, range: named(&|_| true), audience }))
    }

    /// The inputs from outside, by node, prefix and value; not the loops that ignore them.
    pub fn inputs(&mut self, state: &State) -> Result<Vec<(Label, Transition)>, Undecided> {
        let mut inputs = Vec::new();
        if self.setting.scheduling.closed || state.pending.is_some() {
            return Ok(inputs);
        }
        for (node, &local) in state.nodes.iter().enumerate() {
            let location = self.setting.location_name(local.location);
            for prefix in 0..self.processes.offers(local.process).len() {
                for (id, message) in self.processes.receivable(local.process, prefix)? {
                    let mut next = state.clone();
                    next.nodes[node] = self.processes.after(local, prefix, Some(id))?;
                    let receivers = vec![Choice { node, prefix }];
                    let transition = Transition { receivers, ..self.surely(next) };
                    inputs.push((Label::Input(Arc::new(message), location), transition));
                }
            }
        }
        Ok(inputs)
    }
}

fn check_branching(factors: impl Iterator<Item = usize>, what: &str) -> Result<(), Undecided> {
    if factors.fold(1, usize::saturating_mul) <= MAX_BRANCHING {
        return Ok(());
    }
    Err(Undecided::Because(format!(
        "{what} in more than {MAX_BRANCHING} ways, too many to list; `estimate` needs no list"
    )))
}
