//! The modules of a PRISM model.
//!
//! Each allowed step is exactly one combination of synchronised commands, so that the uniform choice
//! of a `dtmc` is the scheduler of `mean`.

use dashu::rational::RBig;
use itertools::Itertools;

use super::lookup::function;
use super::{Placed, Writer, identifier};
use crate::limits::Undecided;
use crate::model::energy::Movers;
use crate::semantics::energy::Local;

impl Writer<'_> {
    pub(super) fn modules(&mut self) -> Result<(), Undecided> {
        let initial = self.machine.initial()?;
        initial.nodes.iter().enumerate().for_each(|(node, &start)| self.module(node, start));
        if initial.nodes.is_empty() {
            self.lines.push("\nmodule nobody\n  s : [0..1] init 0;\nendmodule".into());
        }
        Ok(())
    }

    fn module(&mut self, node: usize, start: Local) {
        let declared = &self.machine.network.nodes[node];
        self.lines.push(format!("\nmodule node{node}_{}", identifier(&declared.label)));
        self.variables(node, start);
        let is_mobile = declared.mobile;
        for placed in self.slots() {
            if placed.node == node {
                self.initiate(placed);
                continue;
            }
            if is_mobile && placed.movers() == Some(Movers::All) {
                self.wander(node, &placed.name("prepare"), "", "");
            }
            self.listen(node, placed);
        }
        if is_mobile && self.machine.setting.scheduling.moves.is_empty() {
            self.wander(node, &format!("move{node}"), " & !reached", "");
        }
        self.lines.push("endmodule".into());
    }

    fn variables(&mut self, node: usize, start: Local) {
        let module = &self.modules[node];
        for (number, &process) in module.processes.iter().enumerate() {
            self.lines.push(format!("  // {number}: {}", self.machine.processes.spell(process)));
        }
        let mut declare = |stem: &str, last: usize, first: u32| {
            self.lines.push(format!("  {stem}{node} : [0..{}] init {first};", last.max(1)));
        };
        declare("s", module.processes.len() - 1, module.number(start.process));
        declare("l", module.locations.last().map_or(0, |&last| last as usize), start.location);
        let mut sends = module.slots.values().flat_map(|slot| slot.offered.values().flatten());
        if sends.any(|send| send.movers.is_some()) {
            declare("p", module.slots.len(), 0);
        }
    }

    /// The commands of the node that fires a `tau` or an output.
    fn initiate(&mut self, placed: Placed<'_>) {
        let node = placed.node;
        let next = function(&[&format!("s{node}"), &format!("l{node}")], &placed.slot.after);
        let mut update = format!("(s{node}'={next})");
        if placed.movers().is_some() {
            let guard = format!(" & {} & !reached", placed.name("allowed"));
            let pending = format!(" & (p{node}'={})", placed.index + 1);
            self.wander(node, &placed.name("prepare"), &guard, &pending);
            update += &format!(" & (p{node}'=0)");
        }
        self.command(&placed.action(), &format!("{} & !reached", placed.fires()), &update);
    }

    /// The commands of a node that may hear the send of another.
    fn listen(&mut self, node: usize, placed: Placed<'_>) {
        let (action, hears) = (placed.action(), format!("{}_{node}", placed.name("hears")));
        let variables = [format!("s{node}"), format!("s{}", placed.node), format!("l{node}")];
        for (&(_, nth), table) in placed.slot.heard.range((node, 0)..(node + 1, 0)) {
            let next = function(&variables.each_ref().map(String::as_str), table);
            self.command(&action, &format!("{hears}_{nth}"), &format!("(s{node}'={next})"));
        }
        if placed.slot.heard.contains_key(&(node, 0)) {
            let lossless = self.machine.setting.scheduling.lossless;
            let misses = if lossless { format!("!{hears}_0") } else { "true".into() };
            self.command(&action, &misses, "true");
        }
    }

    /// One step of the node's chain, under a further guard and with a further update.
    fn wander(&mut self, node: usize, action: &str, guard: &str, update: &str) {
        let (declared, locations) =
            (&self.machine.network.nodes[node], &self.modules[node].locations);
        for &from in locations {
            let branch = |(to, chance): &(_, RBig)| {
                // A location that the survey lacks is one that the node never moves to.
                let to = if locations.contains(to) { *to } else { from };
                format!("{} : (l{node}'={to}){update}", fraction(chance))
            };
            let branches = declared.row(from).iter().map(branch).join(" + ");
            self.command(action, &format!("l{node}={from}{guard}"), &branches);
        }
    }

    fn command(&mut self, action: &str, guard: &str, updates: &str) {
        self.lines.push(format!("  [{action}] {guard} -> {updates};"));
    }
}

/// Integers of PRISM have 32 bits, but Storm reads a decimal of any length exactly.
fn fraction(number: &RBig) -> String {
    match i32::try_from(number.denominator()) {
        Ok(_) => number.to_string(),
        Err(_) => format!("{}.0/{}.0", number.numerator(), number.denominator()),
    }
}
