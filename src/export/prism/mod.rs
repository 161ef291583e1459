//! Writes a query as a PRISM model with one module a node.
//!
//! Only what a node does by itself is tabulated. Ranges, broadcast, priorities and the `move`
//! clauses are left to guards and synchronisation, so the model checker composes the network.

mod commands;
mod formulas;
mod lookup;
mod tables;

use self::tables::{Module, Slot};
use crate::limits::{Budget, Undecided};
use crate::model::energy::{Aggregate, EnergyProposition, Measure, Movers, Query};
use crate::search::energy::survey::Survey;
use crate::semantics::energy::Machine;

pub struct Export {
    pub model: String,
    pub properties: String,
}

pub fn export(proposition: &EnergyProposition, budget: &Budget) -> Result<Export, Undecided> {
    let query = proposition.query().ok_or(Undecided::because("it asks for no `prob` or `cost`"))?;
    let mut machine = Machine::new(&proposition.setting, &query.network, budget);
    let survey = Survey::take(&mut machine, &query.target, budget)?;
    let modules = tables::modules(&machine, &survey);
    let mut writer = Writer { machine, modules: &modules, lines: Vec::new(), needs_doubles: false };
    writer.lines.push(format!("// {proposition}"));
    writer.lines.push(if query.aggregate == Aggregate::Mean { "dtmc" } else { "mdp" }.into());
    writer.formulas(&query.target)?;
    writer.modules()?;
    writer.rewards();
    Ok(Export { model: writer.lines.join("\n") + "\n", properties: property(query) })
}

fn property(query: &Query) -> String {
    let operator = if query.measure == Measure::Cost { "R{\"energy\"}" } else { "P" };
    let extreme = if query.aggregate == Aggregate::Mean { "" } else { query.aggregate.keyword() };
    format!("{operator}{extreme}=? [ F \"target\" ]\n")
}

/// Node `i` has the variables `s{i}` for its process, `l{i}` for its location and, if it can have a
/// pending send, `p{i}`.
struct Writer<'a> {
    machine: Machine<'a>,
    modules: &'a [Module],
    lines: Vec<String>,
    /// Whether a squared distance may overflow an integer.
    needs_doubles: bool,
}

/// A slot, with where it stands.
#[derive(Clone, Copy)]
struct Placed<'a> {
    node: usize,
    index: usize,
    slot: &'a Slot,
}

impl<'a> Writer<'a> {
    fn slots(&self) -> impl Iterator<Item = Placed<'a>> + use<'a> {
        self.modules.iter().enumerate().flat_map(|(node, module)| {
            module.slots.values().enumerate().map(move |(index, slot)| Placed { node, index, slot })
        })
    }

    fn section(&mut self, comment: &str) {
        self.lines.push(format!("\n// {comment}"));
    }

    fn rewards(&mut self) {
        self.lines.push("\nrewards \"energy\"\n  true : 0;".into());
        for placed in self.slots().filter(|placed| placed.is_send()) {
            self.lines.push(format!("  [{}] true : {};", placed.action(), placed.name("radius")));
        }
        self.lines.push("endrewards".into());
    }
}

impl Placed<'_> {
    fn name(self, stem: &str) -> String {
        format!("{stem}{}_{}", self.node, self.index)
    }

    fn is_send(self) -> bool {
        self.slot.offered.values().next().is_some_and(Option::is_some)
    }

    fn movers(self) -> Option<Movers> {
        self.slot.offered.values().next()?.as_ref()?.movers
    }

    fn action(self) -> String {
        match self.slot.offered.values().next() {
            Some(Some(send)) => {
                self.name("send") + "_" + &identifier(send.channel.spelling.as_str())
            }
            _ => self.name("tau"),
        }
    }

    /// Holds when the prefix itself is an allowed step.
    fn fires(self) -> String {
        match self.movers() {
            Some(_) => format!("p{}={}", self.node, self.index + 1),
            None => self.name("allowed"),
        }
    }
}

/// The part of a name that PRISM can spell. It stands only after a stem that is unique by itself, so
/// no name of the user's can be taken for a keyword or for another name.
fn identifier(name: &str) -> String {
    name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect()
}
