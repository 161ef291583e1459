//! An agent laid out for reading: its restricted names, and then its parallel components.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::export::folding::evaluated;
use crate::limits::Undecided;
use crate::model::{Agent, Form, Hint, Model, Name, Word};

/// Restricted names are spelt apart, as `Name::Free`s.
#[derive(Clone, Default)]
pub(crate) struct Spread {
    pub restricted: Vec<Word>,
    pub components: Vec<Agent>,
}

/// The spellings that are in use.
#[derive(Clone, Default)]
pub(crate) struct Spellings(BTreeSet<Word>);

impl Spellings {
    pub fn of(model: &Model) -> Self {
        Self(model.data.constructors.keys().chain(model.data.constants.keys()).copied().collect())
    }

    pub fn note(&mut self, name: Name) {
        if let Name::Free(word) = name {
            self.0.insert(word);
        }
    }

    /// `hint`, or else `hint_2`, `hint_3` and so on.
    pub fn unused(&mut self, hint: Word) -> Word {
        let (mut word, mut number) = (hint, 1);
        while !self.0.insert(word) {
            number += 1;
            word = Word::new(&format!("{hint}_{number}"));
        }
        word
    }
}

impl Spread {
    pub fn of(model: &Model, agent: &Agent, mut spellings: Spellings) -> Result<Self, Undecided> {
        let mut spread = Self::default();
        spread.add(model, agent, &mut spellings)?;
        let names: BTreeSet<Name> = spread.components.iter().flat_map(Agent::names).collect();
        spread.restricted.retain(|&word| names.contains(&Name::Free(word)));
        Ok(spread)
    }

    fn add(
        &mut self,
        model: &Model,
        agent: &Agent,
        spellings: &mut Spellings,
    ) -> Result<(), Undecided> {
        match agent.form() {
            Form::Nil => {}
            Form::Par(left, right) => {
                self.add(model, left, spellings)?;
                self.add(model, right, spellings)?;
            }
            Form::New(hint, body) => {
                let word = spellings.unused(hint.0);
                self.restricted.push(word);
                self.add(model, &body.instantiate(&[Name::Free(word).into()]), spellings)?;
            }
            Form::Call(callee, arguments) if !is_sequential(model, agent) => {
                self.add(model, &model.unfold(*callee, arguments)?, spellings)?;
            }
            _ => self.components.push(agent.clone()),
        }
        Ok(())
    }

    /// The agent, up to the structural laws.
    pub fn agent(&self) -> Agent {
        let binders = self.restricted.iter().map(|&word| (Hint(word), Name::Free(word)));
        Agent::parallel(self.components.iter().cloned()).restrict(&binders.collect_vec())
    }

    pub fn show(&self, model: &Model) -> String {
        let components =
            self.components.iter().map(|agent| model.show(&evaluated(model, agent)).to_string());
        // A `case` extends as far right as it can.
        let components =
            components.map(|text| if text.contains("case ") { format!("({text})") } else { text });
        match (self.restricted.is_empty(), components.collect_vec().as_slice()) {
            (_, []) => "0".to_owned(),
            (true, [only]) => only.clone(),
            (true, components) => format!("  {}", components.join("\n| ")),
            (false, components) => {
                format!(
                    "(new {})(\n  {})",
                    self.restricted.iter().format(", "),
                    components.join("\n| ")
                )
            }
        }
    }

    /// The components that `other` lacks.
    pub fn without<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Agent> {
        let mut others = other.components.iter().counts();
        self.components.iter().filter(move |agent| match others.get_mut(agent) {
            Some(count) if *count > 0 => {
                *count -= 1;
                false
            }
            _ => true,
        })
    }
}

/// Whether `agent` stands for a prefix, a `case` or a replication. Such a call reads best folded.
fn is_sequential(model: &Model, agent: &Agent) -> bool {
    match agent.form() {
        Form::Call(callee, _) => {
            model.definitions.get(callee).is_some_and(|it| is_sequential(model, &it.body))
        }
        Form::Nil | Form::Par(..) | Form::New(..) | Form::Assert(_) => false,
        _ => true,
    }
}
