//! The Aldebaran (`.aut`) format of mCRL2 and CADP.

use std::fmt::Write as _;
use std::io::{self, Write};

use indexmap::IndexMap;
use itertools::Itertools;

use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::Agent;
use crate::search::finite::explore::{Exploration, Explorer};
use crate::search::refine::Lts;
use crate::semantics::psi::space::LabelId;
use crate::syntax::{Diagnostic, is_reserved};

/// A graph whose first node is the initial one, and the text of each label.
pub struct StateSpace {
    pub lts: Lts,
    labels: Vec<String>,
}

impl StateSpace {
    /// The state spaces of `agents` under the unit, in which equal labels have equal texts.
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
            let labels = (0..space.label_count() as u32)
                .map(|label| space.label(LabelId(label)).to_string())
                .collect();
            spaces.push(Self { lts: explorer.graph.lts, labels });
        }
        Ok(spaces)
    }

    pub fn write(&self, file: &mut impl Write) -> io::Result<()> {
        writeln!(file, "des (0,{},{})", self.lts.arrow_count(), self.lts.nodes().len())?;
        for source in self.lts.nodes() {
            for arrow in self.lts.from(source) {
                writeln!(
                    file,
                    "({source},\"{}\",{})",
                    self.labels[arrow.label as usize], arrow.target
                )?;
            }
        }
        Ok(())
    }
}

/// An `.aut` file as read.
pub struct Automaton {
    initial: u64,
    transitions: Vec<(u64, String, u64)>,
}

impl Automaton {
    pub fn parse(label: &str, text: &str) -> Result<Self, Diagnostic> {
        let fault = |line: &str, cause: String| {
            let start = line.as_ptr() as usize - text.as_ptr() as usize;
            Diagnostic::at(label, text, start..start + line.len(), cause)
        };
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let first = lines.next().unwrap_or(text);
        let (initial, count, states) = header(first)
            .ok_or_else(|| fault(first, "expected `des (INITIAL, TRANSITIONS, STATES)`".into()))?;
        let beyond = |line: &str, state: u64| {
            fault(
                line,
                format!(
                    "there is no state {state}: the header gives {states} states, numbered from 0"
                ),
            )
        };
        if initial >= states {
            return Err(beyond(first, initial));
        }
        let mut transitions = Vec::new();
        for line in lines {
            let (source, action, target) = transition(line)
                .ok_or_else(|| fault(line, "expected `(FROM, \"LABEL\", TO)`".into()))?;
            if source.max(target) >= states {
                return Err(beyond(line, source.max(target)));
            }
            transitions.push((source, action.to_owned(), target));
        }
        if transitions.len() as u64 != count {
            return Err(fault(
                first,
                format!(
                    "the header gives {count} transitions, but the file has {}",
                    transitions.len()
                ),
            ));
        }
        Ok(Self { initial, transitions })
    }
}

fn bracketed(text: &str) -> Option<&str> {
    text.trim().strip_prefix('(')?.strip_suffix(')')
}

fn header(line: &str) -> Option<(u64, u64, u64)> {
    let (initial, count, states) = bracketed(line.strip_prefix("des")?)?
        .split(',')
        .map(|number| number.trim().parse().ok())
        .collect_tuple()?;
    Some((initial?, count?, states?))
}

/// A label may hold commas and brackets, and need not be quoted.
fn transition(line: &str) -> Option<(u64, &str, u64)> {
    let (source, rest) = bracketed(line)?.split_once(',')?;
    let (label, target) = rest.rsplit_once(',')?;
    let label = match label.trim().strip_prefix('"') {
        Some(quoted) => quoted.strip_suffix('"')?,
        None => label.trim(),
    };
    Some((source.trim().parse().ok()?, label, target.trim().parse().ok()?))
}

/// A model whose statement `main` compares two automata: a state is a definition, and a label an
/// output on a constant. Every label in `silent` becomes `tau`.
pub fn as_model(left: &Automaton, right: &Automaton, relation: &str, silent: &[String]) -> String {
    let mut constants = IndexMap::<&str, String>::new();
    let mut definitions = String::new();
    for (stem, automaton) in [("Left", left), ("Right", right)] {
        let mut summands = std::collections::BTreeMap::from([(automaton.initial, Vec::new())]);
        for (source, label, target) in &automaton.transitions {
            let number = constants.len();
            let prefix = match silent.contains(label) {
                true => "tau".to_owned(),
                false => format!(
                    "'{}",
                    constants.entry(label).or_insert_with(|| constant_for(label, number))
                ),
            };
            summands.entry(*target).or_default();
            summands.entry(*source).or_default().push(format!("{prefix}.{stem}{target}<>"));
        }
        for (state, summands) in summands {
            _ = writeln!(
                definitions,
                "{stem}{state}() <= {};",
                if summands.is_empty() { "0".into() } else { summands.join(" + ") }
            );
        }
    }
    let declarations: String = constants
        .iter()
        .map(|(label, constant)| format!("constructor {constant}/0; -- {label:?}\n"))
        .collect();
    let statement =
        format!("claim main: Left{}<> {relation} Right{}<>;", left.initial, right.initial);
    format!("instance automata {{ condition M <-> M; }}\n{declarations}{definitions}{statement}\n")
}

/// A label that is a word of letters stays as it is. Any other ends in its number, which keeps them apart.
fn constant_for(label: &str, number: usize) -> String {
    if !label.is_empty()
        && label.chars().all(|letter| letter.is_ascii_alphabetic())
        && !is_reserved(label)
        && !["max", "min"].contains(&label)
    {
        return label.to_owned();
    }
    let words = label
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .join("_");
    format!(
        "{}{words}_{number}",
        if words.starts_with(|letter: char| letter.is_ascii_digit()) { "_" } else { "" }
    )
}
