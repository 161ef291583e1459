//! The formulas of a PRISM model: what is offered, allowed and heard, and the target.

use std::collections::BTreeSet;

use dashu::base::UnsignedAbs;
use dashu::integer::UBig;
use itertools::Itertools;

use super::lookup::{function, membership};
use super::tables::Table;
use super::{Placed, Writer};
use crate::limits::Undecided;
use crate::model::energy::{Barb, Target};

/// Storm evaluates guards in double precision, in which squares of these are still exact.
const MAX_LENGTH: u32 = 1 << 24;
/// Up to this coordinate or radius, a squared distance fits in PRISM's integers of 32 bits.
const MAX_INTEGER_LENGTH: u32 = (1 << 14) - 1;

impl Writer<'_> {
    pub(super) fn formulas(&mut self, target: &Target) -> Result<(), Undecided> {
        self.coordinates()?;
        self.offers()?;
        self.priorities();
        self.section("Who is in range of a send, and has an input that matches it.");
        self.slots().for_each(|placed| self.hearers(placed));
        self.section("No step leaves the target.");
        let reached = self.target(target);
        self.formula("reached", &reached);
        self.lines.push("label \"target\" = reached;".into());
        Ok(())
    }

    fn formula(&mut self, name: &str, value: &str) {
        self.lines.push(format!("formula {name} = {value};"));
    }

    /// Takes note of a coordinate or a radius.
    fn admit(&mut self, length: &UBig) -> Result<(), Undecided> {
        self.needs_doubles |= *length > UBig::from(MAX_INTEGER_LENGTH);
        check_length(length)
    }

    fn coordinates(&mut self) -> Result<(), Undecided> {
        let setting = self.machine.setting;
        let legend = setting.locations().map(|l| format!("{l} is {}", setting.location_name(l)));
        self.section(&format!("Where each node is. Of the locations, {}.", legend.format(", ")));
        for (node, module) in self.modules.iter().enumerate() {
            for (axis, stem) in ["x", "y"].into_iter().enumerate() {
                let mut table = Table::new();
                for &location in &module.locations {
                    let (x, y) = &setting.world().coordinates[location as usize];
                    let coordinate = [x, y][axis].numerator();
                    self.admit(&coordinate.unsigned_abs())?;
                    let negative = *coordinate < 0.into();
                    let text =
                        if negative { format!("({coordinate})") } else { coordinate.to_string() };
                    table.insert(vec![location], text);
                }
                self.formula(&format!("{stem}{node}"), &function(&[&format!("l{node}")], &table));
            }
        }
        Ok(())
    }

    fn offers(&mut self) -> Result<(), Undecided> {
        self.section("The taus and sends that each node could fire.");
        for placed in self.slots() {
            let (process, offered) = (format!("s{}", placed.node), &placed.slot.offered);
            let offers = membership(&[&process], offered.keys().map(std::slice::from_ref));
            self.formula(&placed.name("offers"), &offers);
            let mut radii = Table::new();
            for (&number, send) in offered.iter().filter_map(|(n, s)| Some((n, s.as_ref()?))) {
                self.admit(&send.radius)?;
                radii.insert(vec![number], send.radius.to_string());
            }
            if placed.is_send() {
                self.formula(&placed.name("radius"), &function(&[&process], &radii));
            }
        }
        Ok(())
    }

    fn priorities(&mut self) {
        self.section("Those that the schedulers allow: none is pending, and none ranks higher.");
        let preparing = self.slots().filter(|placed| placed.movers().is_some());
        let idle = preparing.map(|placed| format!("p{}=0", placed.node)).dedup();
        self.formula("idle", &joined(idle, " & ", "true"));
        let mut outranked = String::new();
        for level in self.slots().map(|placed| placed.slot.level).collect::<BTreeSet<_>>() {
            let peers = self.slots().filter(|placed| placed.slot.level == level).collect_vec();
            for placed in &peers {
                let allowed = format!("(idle & {}{outranked})", placed.name("offers"));
                self.formula(&placed.name("allowed"), &allowed);
            }
            let offers = peers.iter().map(|placed| placed.name("offers"));
            self.formula(&format!("level{level}"), &joined(offers, " | ", "false"));
            outranked += &format!(" & !level{level}");
        }
    }

    fn hearers(&mut self, placed: Placed<'_>) {
        let (sender, radius) = (placed.node, placed.name("radius"));
        let widen = if self.needs_doubles { "1.0*" } else { "" };
        let square = |length: &str| format!("{widen}{length}*{length}");
        for (&(node, nth), table) in &placed.slot.heard {
            let [dx, dy] = ["x", "y"].map(|axis| square(&format!("({axis}{sender}-{axis}{node})")));
            let processes = [format!("s{node}"), format!("s{sender}")];
            let matches = membership(&[&processes[0], &processes[1]], table.keys().map(|k| &k[..]));
            self.formula(
                &format!("{}_{node}_{nth}", placed.name("hears")),
                &format!("({dx} + {dy} <= {} & {matches})", square(&radius)),
            );
        }
    }

    fn target(&mut self, target: &Target) -> String {
        match target {
            Target::Not(inner) => format!("(!{})", self.target(inner)),
            Target::All(parts) => joined(parts.iter().map(|p| self.target(p)), " & ", "true"),
            Target::Any(parts) => joined(parts.iter().map(|p| self.target(p)), " | ", "false"),
            Target::At(label, location) => {
                let node = self.machine.network.position(label);
                node.map_or("false".into(), |node| format!("(l{node}={location})"))
            }
            Target::Barb(barb) => {
                joined(self.slots().filter_map(|placed| self.barb(placed, barb)), " | ", "false")
            }
        }
    }

    fn barb(&mut self, placed: Placed<'_>, barb: &Barb) -> Option<String> {
        let (node, mut showing) = (placed.node, Vec::new());
        for (&process, send) in &placed.slot.offered {
            for &location in &self.modules[node].locations {
                if self.machine.shows(send.as_ref()?, location, barb) {
                    showing.push([process, location]);
                }
            }
        }
        let variables = [format!("s{node}"), format!("l{node}")];
        let shows = membership(&[&variables[0], &variables[1]], showing.iter().map(|key| &key[..]));
        (!showing.is_empty()).then(|| format!("({} & {shows})", placed.fires()))
    }
}

fn joined(mut parts: impl Iterator<Item = String>, operator: &str, unit: &str) -> String {
    let text = parts.join(operator);
    if text.is_empty() { unit.to_owned() } else { format!("({text})") }
}

fn check_length(length: &UBig) -> Result<(), Undecided> {
    if *length <= UBig::from(MAX_LENGTH) {
        return Ok(());
    }
    Err(Undecided::Because(format!(
        "a coordinate or radius of {length} is over {MAX_LENGTH}, so a model checker would round \
         its distances"
    )))
}
