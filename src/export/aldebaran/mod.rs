//! The Aldebaran (`.aut`) format of mCRL2 and CADP.

mod doubts;
mod model;
mod read;

use std::io::{self, Write};

pub(crate) use doubts::doubts;
use indexmap::IndexSet;
pub use model::{Automaton, as_model};
pub(crate) use read::Reader;

use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::Agent;
use crate::search::finite::explore::{Exploration, Explorer};
use crate::search::refine::Lts;
use crate::semantics::automata;
use crate::semantics::psi::space::LabelId;

/// A graph whose first node is the initial one, and the text of each label.
pub struct StateSpace {
    pub lts: Lts,
    labels: Vec<String>,
}

impl StateSpace {
    /// The state spaces of `agents` under the unit, in which just the equal labels have equal texts.
    pub fn of_agents(context: Context<'_>, agents: &[&Agent]) -> Result<Vec<Self>, Undecided> {
        if !context.model.instance.has_only_unit() {
            return Err(Undecided::because(
                "an .aut file has no place for frames, or for the assertions that an environment adds",
            ));
        }
        let (mut space, mut spaces) = (context.space(2), Vec::new());
        for agent in agents {
            let mut explorer = Explorer::new(space, &[agent])?;
            if let Exploration::NotGround(gap) = explorer.run(|_| false)? {
                return Err(Undecided::Because(format!(
                    "its transitions cannot all be written out: {gap}"
                )));
            }
            space = explorer.space;
            let texts = (0..space.label_count() as u32)
                .map(|label| space.label(LabelId(label)).to_string());
            let labels = told_apart(texts);
            spaces.push(Self { lts: explorer.graph.lts, labels });
        }
        Ok(spaces)
    }

    pub fn write(&self, file: &mut impl Write) -> io::Result<()> {
        let row = |state| self.lts.from(state).iter().map(|arrow| (arrow.label, arrow.target));
        write_rows(
            file,
            [0, self.lts.arrow_count() as u32, self.lts.nodes().end],
            &self.labels,
            row,
        )
    }

    /// Whether a transition has a label with this text.
    pub(crate) fn has_label(&self, text: &str) -> bool {
        self.labels.iter().position(|label| label == text).is_some_and(|label| {
            let mut arrows = self.lts.nodes().flat_map(|node| self.lts.from(node));
            arrows.any(|arrow| arrow.label as usize == label)
        })
    }
}

/// Numbers a text that an earlier label has. `f(a)` is an input of `a` on the channel `f`, and also
/// one of nothing on the channel `f(a)`.
fn told_apart(texts: impl Iterator<Item = String>) -> Vec<String> {
    let mut labels = IndexSet::new();
    for text in texts {
        let numbered = (2..).map(|number| format!("{text} #{number}"));
        let unused = std::iter::once(text.clone()).chain(numbered).find(|it| !labels.contains(it));
        labels.extend(unused);
    }
    labels.into_iter().collect()
}

pub(crate) fn write(file: &mut impl Write, automaton: &automata::Automaton) -> io::Result<()> {
    let automata::Automaton { initial, labels, graph, .. } = automaton;
    let row = |state| graph.edges(state).iter().map(|edge| (edge.label, edge.target));
    write_rows(file, [*initial, graph.lts().arrow_count() as u32, graph.explored()], labels, row)
}

/// `row` gives the label and the target of each transition of a state.
fn write_rows<Row: Iterator<Item = (u32, u32)>>(
    file: &mut impl Write,
    [initial, transitions, states]: [u32; 3],
    labels: &[String],
    row: impl Fn(u32) -> Row,
) -> io::Result<()> {
    writeln!(file, "des ({initial},{transitions},{states})")?;
    for source in 0..states {
        for (label, target) in row(source) {
            writeln!(file, "({source},\"{}\",{target})", labels[label as usize])?;
        }
    }
    Ok(())
}
