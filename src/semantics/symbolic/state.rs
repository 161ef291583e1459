//! An agent as a list of sequential components under all its restricted names.

use std::fmt;

use itertools::Itertools;

use super::Result;
use crate::limits::Undecided;
use crate::logic::symbolic::{Frame, Theory};
use crate::model::{Agent, Assertion, Form, Name, Term, Word};
use crate::semantics::psi::arena::Side;

/// The most components in one state.
const MAX_COMPONENTS: usize = 256;

/// The components in parallel, with each `Name::Private` in them restricted around the whole.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State(pub Vec<Agent>);

/// The left and the right state. Each binds its restricted names for itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pair(pub [State; 2]);

/// Gives restricted names that are new to a state.
pub(super) struct Supply {
    taken: Vec<Name>,
    next: u32,
}

impl Supply {
    pub fn avoiding(taken: Vec<Name>) -> Self {
        Self { taken, next: 0 }
    }

    /// The body of a restriction, with a new name for the bound one.
    pub fn open(&mut self, body: &Agent) -> Agent {
        while self.taken.contains(&Name::Private(self.next)) {
            self.next += 1;
        }
        self.next += 1;
        body.instantiate(&[Name::Private(self.next - 1).into()])
    }
}

/// The body that a call stands for.
pub(super) fn unfold(theory: &Theory<'_>, callee: Word, arguments: &[Term]) -> Result<Agent> {
    theory.budget.check()?;
    match theory.model.definitions.get(&callee) {
        Some(definition) if definition.parameters.len() == arguments.len() => {
            Ok(definition.body.instantiate(&theory.simplify_all(arguments)?))
        }
        _ => Err(Undecided::Because(format!(
            "no definition {callee} has {} parameters",
            arguments.len()
        ))),
    }
}

impl State {
    /// The state of a closed agent, by the laws of Theorem 11. Components keep their order, and a
    /// call is left folded if its body is a prefix, a `case` or a replication.
    pub fn of(theory: &Theory<'_>, agent: &Agent) -> Result<Self> {
        let (mut components, mut waiting) = (Vec::new(), vec![agent.clone()]);
        let mut supply = Supply::avoiding(agent.names());
        while let Some(agent) = waiting.pop() {
            theory.budget.check()?;
            match agent.form() {
                Form::Nil => {}
                Form::Assert(assertion) if *assertion == Assertion::UNIT => {}
                Form::Assert(it) if components.contains(&agent) && theory.absorbs_itself(it)? => {}
                Form::Par(left, right) => waiting.extend([right.clone(), left.clone()]),
                Form::New(_, body) => waiting.push(supply.open(body)),
                Form::Call(callee, arguments) => match unfold(theory, *callee, arguments)? {
                    body if is_sequential(&body) => {
                        components.push(Form::Call(*callee, theory.simplify_all(arguments)?).into())
                    }
                    body => waiting.push(body),
                },
                _ => components.push(agent),
            }
            if components.len() > MAX_COMPONENTS {
                return Err(Undecided::Because(format!(
                    "a state has more than {MAX_COMPONENTS} components"
                )));
            }
        }
        Ok(Self(components))
    }

    pub fn assertions(&self) -> impl Iterator<Item = &Assertion> {
        self.0.iter().filter_map(|component| match component.form() {
            Form::Assert(assertion) => Some(assertion),
            _ => None,
        })
    }

    pub fn frame(&self, theory: &Theory<'_>) -> Result<Frame> {
        theory.frame(self.assertions())
    }

    /// Its names and variables, each once, in order of occurrence.
    pub fn names(&self) -> Vec<Name> {
        self.0.iter().flat_map(Agent::names).unique().collect()
    }

    pub fn map(&self, map: impl FnMut(&Agent) -> Agent) -> Self {
        Self(self.0.iter().map(map).collect())
    }
}

fn is_sequential(agent: &Agent) -> bool {
    matches!(
        agent.form(),
        Form::Output(_) | Form::Input(_) | Form::Tau(_) | Form::Case(_) | Form::Replicate(_)
    )
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Agent::parallel(self.0.iter().cloned()).fmt(f)
    }
}

impl Pair {
    pub fn of(theory: &Theory<'_>, left: &Agent, right: &Agent) -> Result<Self> {
        Ok(Self([State::of(theory, left)?, State::of(theory, right)?]))
    }

    /// The pair after `side` went to `moved` and the other side to `answered`.
    pub fn after(side: Side, moved: &State, answered: &State) -> Self {
        let states = if side == Side::Left { [moved, answered] } else { [answered, moved] };
        Self(states.map(State::clone))
    }

    pub fn state(&self, side: Side) -> &State {
        &self.0[usize::from(side == Side::Right)]
    }

    /// Its names and variables, each once, in order of occurrence.
    pub fn names(&self) -> Vec<Name> {
        self.0.iter().flat_map(State::names).unique().collect()
    }
}
