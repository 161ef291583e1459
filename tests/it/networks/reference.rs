//! Random networks of small automata, and their semantics written apart from psicert's.
//!
//! Locations lie on a line, one apart. In CSDT a location hears its left neighbour at the normal
//! level, and everyone at the high level; a node can move to the right. Channel 0 is free and
//! channel 1 is restricted. Values are bits.

use itertools::Itertools;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

pub const PLACES: usize = 3;
const PROCESSES: usize = 3;
const EVERYWHERE: u8 = 0b111;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calculus {
    Cmn,
    Bum,
    Csdt { stationary: bool },
}

#[derive(Clone, Copy, Debug)]
pub enum Prefix {
    Tau(usize),
    /// `to` is a set of locations in BUM; in CSDT, `to % 3` is 0 or the recipient.
    Send {
        channel: u8,
        value: usize,
        to: u8,
        high: bool,
        then: usize,
    },
    /// What follows each value.
    Receive {
        channel: u8,
        then: [usize; 2],
    },
    /// In CSDT, a `tau` that is offered only if N is not empty.
    IfNeighbour(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub process: usize,
    pub at: usize,
    pub radius: usize,
    pub mobile: bool,
    pub connected: bool,
    /// Whether the other node is in N, and in H. A network of CSDT has at most two nodes.
    pub believes: [bool; 2],
}

pub type Network = Vec<Node>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Tau,
    /// A value, and a set of locations.
    Output(usize, u8),
    /// A value, and a location.
    Input(usize, usize),
    Broadcast {
        value: usize,
        to: u8,
        high: bool,
        at: usize,
    },
    Reception {
        value: usize,
        node: usize,
        at: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Program {
    pub calculus: Calculus,
    pub processes: Vec<Vec<Prefix>>,
}

fn set(bits: u8) -> impl Iterator<Item = usize> {
    (0..PLACES).filter(move |place| bits >> place & 1 == 1)
}

impl Program {
    pub fn random(calculus: Calculus, random: &mut ChaCha8Rng) -> Self {
        let mut program = Self { calculus, processes: Vec::new() };
        for _ in 0..PROCESSES {
            let count = [0, 1, 1, 1, 2, 2][random.random_range(0..6)];
            let prefixes = (0..count).map(|_| program.prefix(random)).collect();
            program.processes.push(prefixes);
        }
        program
    }

    fn prefix(&self, random: &mut ChaCha8Rng) -> Prefix {
        let then = [(); 2].map(|()| random.random_range(0..PROCESSES));
        let (channel, value) =
            (u8::from(random.random_bool(0.3)), usize::from(random.random_bool(0.3)));
        let is_selective = self.calculus != Calculus::Cmn && random.random_bool(0.6);
        let to = if is_selective {
            random.random_range(0..8)
        } else if self.is_csdt() {
            0
        } else {
            EVERYWHERE
        };
        match random.random_range(0..9) {
            0 if self.is_csdt() => Prefix::IfNeighbour(then[0]),
            0 | 1 => Prefix::Tau(then[0]),
            2..=4 => Prefix::Receive { channel, then },
            _ => Prefix::Send { channel, value, to, high: random.random(), then: then[0] },
        }
    }

    pub fn node(&self, random: &mut ChaCha8Rng) -> Node {
        Node {
            process: random.random_range(0..PROCESSES),
            at: random.random_range(0..PLACES),
            radius: random.random_range(0..PLACES),
            mobile: random.random_bool(0.2),
            connected: self.calculus != Calculus::Bum || random.random_bool(0.8),
            believes: [random.random(), true],
        }
    }

    fn is_csdt(&self) -> bool {
        matches!(self.calculus, Calculus::Csdt { .. })
    }

    /// The model, up to its statements.
    pub fn text(&self) -> String {
        let head = match self.calculus {
            Calculus::Cmn => "calculus cmn;",
            Calculus::Bum => "calculus bum;",
            Calculus::Csdt { .. } => "calculus csdt;",
        };
        let places = match self.is_csdt() {
            true => {
                "locations {l0, l1, l2}; normal {l0 -> l1, l1 -> l2}; moves {l0 -> l1, l1 -> l2};
                     high {l0 <-> l1, l1 <-> l2, l0 <-> l2};"
            }
            false => "locations {l0 = (0, 0), l1 = (1, 0), l2 = (2, 0)}; step 1;",
        };
        let mut definitions = self.processes.iter().enumerate().map(|(number, prefixes)| {
            let body = prefixes.iter().map(|prefix| self.prefix_text(*prefix)).chain(["0".into()]);
            format!("P{number}(c0, c1) <= {};", body.format(" + "))
        });
        format!("{head} {places} sort Bit = 0..1; default Bit;\n{}\n", definitions.join("\n"))
    }

    fn prefix_text(&self, prefix: Prefix) -> String {
        let call = |process: usize| format!("P{process}<c0, c1>");
        match prefix {
            Prefix::Tau(then) => format!("tau.{}", call(then)),
            Prefix::IfNeighbour(then) => format!("(if size(N) > 0 then tau.{})", call(then)),
            Prefix::Receive { channel, then } => {
                format!("c{channel}(x).(if x = 0 then {} else {})", call(then[0]), call(then[1]))
            }
            Prefix::Send { channel, value, to, high, then } => {
                let level = if high { " high" } else { "" };
                let to = match self.calculus {
                    Calculus::Cmn => String::new(),
                    Calculus::Bum => {
                        format!(" to {{{}}}", set(to).map(|it| format!("l{it}")).join(", "))
                    }
                    Calculus::Csdt { .. } if to % 3 == 0 => level.to_owned(),
                    Calculus::Csdt { .. } => format!(" to {}{level}", to % 3),
                };
                format!("'c{channel}<{value}>{to}.{}", call(then))
            }
        }
    }

    /// The nodes are written in the given `order`, and keep their labels.
    pub fn network_in_order(
        &self,
        network: &Network,
        order: impl Iterator<Item = usize>,
    ) -> String {
        let mut nodes = order.map(|index| {
            let Node { process, at, radius, mobile, connected, believes } = network[index];
            let other = |believed: bool| {
                if believed && network.len() == 2 { ["2", "1"][index] } else { "" }
            };
            let settings = match self.is_csdt() {
                true => {
                    format!("normal {{{}}}, high {{{}}}", other(believes[0]), other(believes[1]))
                }
                false => {
                    let flags = [(mobile, ", mobile"), (!connected, ", disconnected")];
                    format!(
                        "radius {radius}{}",
                        flags.iter().filter(|it| it.0).map(|it| it.1).join("")
                    )
                }
            };
            format!("{}[P{process}<c0, c1>]{{at l{at}, {settings}}}", index + 1)
        });
        format!("(new c1)({})", nodes.join(" | "))
    }

    pub fn network(&self, network: &Network) -> String {
        self.network_in_order(network, 0..network.len())
    }

    fn after_receiving(&self, node: Node, on: u8, value: usize) -> Vec<Node> {
        let fits = |prefix: &Prefix| match *prefix {
            Prefix::Receive { channel, then } if channel == on && node.connected => {
                Some(Node { process: then[value], ..node })
            }
            _ => None,
        };
        self.processes[node.process].iter().filter_map(fits).collect()
    }

    /// The reduction relation of CMN and BUM. Each broadcast comes with its label for the whole cell.
    pub fn reductions(&self, network: &Network) -> Vec<(Label, Network)> {
        let mut found = Vec::new();
        for (index, &node) in network.iter().enumerate() {
            let silently = |next: Node| (Label::Tau, with(network, index, next));
            if !node.connected {
                let places = (0..PLACES).filter(|&at| node.mobile || at == node.at);
                found.extend(places.map(|at| silently(Node { at, connected: true, ..node })));
                continue;
            }
            if self.calculus == Calculus::Bum {
                found.push(silently(Node { connected: false, ..node }));
            }
            let near = (0..PLACES).filter(|at| node.mobile && at.abs_diff(node.at) == 1);
            found.extend(near.map(|at| silently(Node { at, ..node })));
            for prefix in &self.processes[node.process] {
                match *prefix {
                    Prefix::Tau(process) => found.push(silently(Node { process, ..node })),
                    Prefix::Send { channel, value, to, then, .. } => {
                        let covers = |at: usize| at.abs_diff(node.at) <= node.radius;
                        let seen =
                            set(to).filter(|&at| covers(at) && channel == 0).map(|at| 1 << at);
                        let label = Label::Output(value, seen.sum());
                        let fates = network.iter().enumerate().map(|(position, &other)| {
                            match position == index {
                                true => vec![Node { process: then, ..node }],
                                false if !covers(other.at) => vec![other],
                                false => [vec![other], self.after_receiving(other, channel, value)]
                                    .concat(),
                            }
                        });
                        found.extend(fates.multi_cartesian_product().map(|next| (label, next)));
                    }
                    Prefix::Receive { .. } | Prefix::IfNeighbour(_) => {}
                }
            }
        }
        found
    }

    /// Every labelled step, with an output for each non-empty set of observers.
    pub fn steps(&self, network: &Network) -> Vec<(Label, Network)> {
        if let Calculus::Csdt { stationary } = self.calculus {
            return (0..network.len())
                .flat_map(|it| self.csdt_steps(network, it, stationary))
                .collect();
        }
        let mut steps = Vec::new();
        for (label, next) in self.reductions(network) {
            if let Label::Output(value, cell) = label {
                let parts = (1..=EVERYWHERE).filter(|part| part & cell == *part);
                steps.extend(parts.map(|part| (Label::Output(value, part), next.clone())));
            }
            steps.push((Label::Tau, next));
        }
        for ((index, &node), value) in network.iter().enumerate().cartesian_product(0..2) {
            let after = self.after_receiving(node, 0, value).into_iter();
            steps.extend(
                after.map(|next| (Label::Input(value, node.at), with(network, index, next))),
            );
        }
        steps
    }

    fn csdt_steps(
        &self,
        network: &Network,
        index: usize,
        stationary: bool,
    ) -> Vec<(Label, Network)> {
        let (node, other, mut steps) =
            (network[index], network.get(1 - index).copied(), Vec::new());
        let silently = |next: Node| (Label::Tau, with(network, index, next));
        for prefix in &self.processes[node.process] {
            match *prefix {
                Prefix::IfNeighbour(_) if !node.believes[0] || other.is_none() => {}
                Prefix::Tau(process) | Prefix::IfNeighbour(process) => {
                    steps.push(silently(Node { process, ..node }))
                }
                Prefix::Send { channel, value, to, high, then } => {
                    let visible = Label::Broadcast { value, to: to % 3, high, at: node.at };
                    let label = if channel == 0 { visible } else { Label::Tau };
                    let sent = with(network, index, Node { process: then, ..node });
                    let addressed =
                        other.filter(|&other| addresses(node, to, high, other, 1 - index));
                    let heard =
                        addressed.map_or(vec![], |it| self.after_receiving(it, channel, value));
                    steps.extend(heard.iter().map(|&next| (label, with(&sent, 1 - index, next))));
                    steps.extend(heard.is_empty().then_some((label, sent)));
                }
                Prefix::Receive { .. } => {}
            }
        }
        for wanted in 0..2 {
            let offers_it = |other: Node| {
                self.processes[other.process].iter().any(|prefix| {
                    matches!(*prefix, Prefix::Send { channel: 0, value, to, high, .. }
                        if value == wanted && addresses(other, to, high, node, index))
                })
            };
            let label = Label::Reception { value: wanted, node: index, at: node.at };
            let after = self.after_receiving(node, 0, wanted).into_iter();
            steps.extend(
                after
                    .filter(|_| !other.is_some_and(offers_it))
                    .map(|it| (label, with(network, index, it))),
            );
        }
        if !stationary {
            steps
                .extend((node.at + 1 < PLACES).then(|| silently(Node { at: node.at + 1, ..node })));
            let is_near = other.map(|other| addresses(node, 0, false, other, 0));
            steps.extend(is_near.map(|near| silently(Node { believes: [near, true], ..node })));
        }
        steps
    }
}

fn addresses(sender: Node, to: u8, high: bool, other: Node, position: usize) -> bool {
    (high || other.at == sender.at || other.at == sender.at + 1)
        && [0, position + 1].contains(&usize::from(to % 3))
}

fn with(network: &Network, index: usize, node: Node) -> Network {
    let mut next = network.clone();
    next[index] = node;
    next
}
