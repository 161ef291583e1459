//! Tables 1 and 2 of "Broadcast psi-calculi" with guards, up to the restrictions around a state.
//!
//! Every component is in one environment, the setting. A restriction is opened with a new name
//! and left open: whether a step is then visible is decided in `game`.

use itertools::Itertools;

use super::Result;
use super::state::{State, Supply, unfold};
use crate::limits::Undecided;
use crate::logic::symbolic::term::{may_hide, unknown};
use crate::logic::symbolic::{Formula, Setting, Theory};
use crate::model::{Agent, Condition, Form, Input, Output, Predicate, Term};
use crate::semantics::psi::{Medium, Message};

/// The most steps of one state.
const MAX_STEPS: usize = 4096;

#[derive(Clone)]
pub(super) struct Step {
    pub guard: Formula,
    /// What is sent, if anything. A unicast has the subject of its prefix.
    pub sent: Option<Message>,
    pub derivative: Agent,
    /// Whether more copies of a replicated listener could join in, to new derivatives.
    pub is_endless: bool,
}

/// The channels on which an output is tried as a broadcast.
#[derive(Clone, Copy)]
pub(super) enum Channels<'a> {
    /// All: this variable stands for the public ones that cannot be listed.
    Every(&'a Term),
    /// Some that a restriction closes.
    Closed,
    /// This one, or none.
    Only(Option<&'a Term>),
}

/// Some of a list of agents, each with its index and what it became.
#[derive(Clone)]
struct Audience {
    guard: Formula,
    changes: Vec<(usize, Agent)>,
    is_endless: bool,
}

pub(super) struct Rules<'r> {
    theory: &'r Theory<'r>,
    pub setting: Setting,
    supply: Supply,
}

impl Step {
    fn axiom(guard: Formula, sent: Option<Message>, derivative: Agent) -> Self {
        Self { guard, sent, derivative, is_endless: false }
    }

    fn beside(self, idle: &Agent) -> Self {
        Self { derivative: Agent::par(self.derivative, idle.clone()), ..self }
    }
}

impl Audience {
    fn one(index: usize, step: &Step) -> Self {
        Self {
            guard: step.guard.clone(),
            changes: vec![(index, step.derivative.clone())],
            is_endless: step.is_endless,
        }
    }

    fn with(&self, other: &Self) -> Option<Self> {
        let (guard, changes) =
            (self.guard.and(&other.guard), [&self.changes[..], &other.changes].concat());
        (!guard.is_false()).then_some(Self {
            guard,
            changes,
            is_endless: self.is_endless || other.is_endless,
        })
    }

    fn step(self, agents: &[Agent], sent: Option<Message>) -> Step {
        let mut agents = agents.to_vec();
        self.changes.into_iter().for_each(|(index, derivative)| agents[index] = derivative);
        Step {
            guard: self.guard,
            sent,
            derivative: Agent::parallel(agents.into_iter()),
            is_endless: self.is_endless,
        }
    }
}

impl<'r> Rules<'r> {
    pub fn new(theory: &'r Theory<'r>, stage: u32, state: &State) -> Result<Self> {
        let setting = Setting { stage, frame: state.frame(theory)? };
        Ok(Self { theory, setting, supply: Supply::avoiding(state.names()) })
    }

    pub fn holds(&self, predicate: Predicate, left: &Term, right: &Term) -> Result<Formula> {
        self.theory
            .entails(&self.setting, &Condition::Holds(predicate, vec![left.clone(), right.clone()]))
    }

    /// The silent steps and outputs of agents in parallel: Par, Com and BrCom.
    pub fn own_steps(&mut self, agents: &[Agent], channels: Channels<'_>) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        for (index, agent) in agents.iter().enumerate() {
            for step in self.own(agent, channels)? {
                steps.extend(self.among(agents, index, step)?);
                check_count(steps.len())?;
            }
        }
        Ok(steps)
    }

    /// The ways in which agents in parallel input `message`: Par and BrMerge.
    pub fn receptions(&mut self, agents: &[Agent], message: &Message) -> Result<Vec<Step>> {
        Ok(self
            .audiences(agents, None, message)?
            .into_iter()
            .map(|audience| audience.step(agents, None))
            .collect())
    }

    /// The input prefixes that no other prefix guards.
    pub fn listeners(&mut self, agents: &[Agent]) -> Result<Vec<Input>> {
        let (mut found, mut waiting) = (Vec::new(), agents.iter().rev().cloned().collect_vec());
        while let Some(agent) = waiting.pop() {
            match agent.form() {
                Form::Input(prefix) => found.push(prefix.clone()),
                Form::Case(branches) => {
                    waiting.extend(branches.iter().rev().map(|(_, branch)| branch.clone()))
                }
                Form::Par(left, right) => waiting.extend([right.clone(), left.clone()]),
                Form::New(_, body) => waiting.push(self.supply.open(body)),
                Form::Replicate(body) => waiting.push(body.clone()),
                Form::Call(callee, arguments) => {
                    waiting.push(unfold(self.theory, *callee, arguments)?)
                }
                Form::Nil | Form::Assert(_) | Form::Tau(_) | Form::Output(_) => {}
            }
            check_count(found.len())?;
        }
        Ok(found)
    }

    /// What becomes of the step of `agents[index]`: alone, and with each audience.
    fn among(&mut self, agents: &[Agent], index: usize, step: Step) -> Result<Vec<Step>> {
        let alone = Audience::one(index, &step);
        let mut steps = vec![alone.clone().step(agents, step.sent.clone())];
        if let Some(message) = step.sent {
            let sent = (message.medium == Medium::Broadcast).then(|| message.clone());
            let audiences = self.audiences(agents, Some(index), &message)?;
            steps.extend(
                audiences
                    .iter()
                    .filter_map(|audience| Some(alone.with(audience)?.step(agents, sent.clone()))),
            );
        }
        Ok(steps)
    }

    /// Any one agent but the sender may take a unicast, and any several a broadcast.
    fn audiences(
        &mut self,
        agents: &[Agent],
        sender: Option<usize>,
        message: &Message,
    ) -> Result<Vec<Audience>> {
        let mut audiences: Vec<Audience> = Vec::new();
        for (index, agent) in agents.iter().enumerate().filter(|&(index, _)| Some(index) != sender)
        {
            let earlier = if message.medium == Medium::Broadcast { audiences.len() } else { 0 };
            for step in self.receive(agent, message)? {
                let one = Audience::one(index, &step);
                let joined = audiences[..earlier]
                    .iter()
                    .filter_map(|audience| audience.with(&one))
                    .collect_vec();
                audiences.extend([one].into_iter().chain(joined));
                check_count(audiences.len())?;
            }
        }
        Ok(audiences)
    }

    fn own(&mut self, agent: &Agent, channels: Channels<'_>) -> Result<Vec<Step>> {
        self.theory.budget.check()?;
        match agent.form() {
            Form::Tau(then) => Ok(vec![Step::axiom(Formula::TRUE, None, then.clone())]),
            Form::Output(prefix) => self.output(prefix, channels),
            Form::Case(branches) => {
                self.case(branches, |rules, branch| rules.own(branch, channels))
            }
            Form::Par(left, right) => self.own_steps(&[left.clone(), right.clone()], channels),
            Form::New(_, body) => {
                let body = self.supply.open(body);
                self.own(&body, channels)
            }
            Form::Replicate(body) => {
                let (unfolded, mut steps) = ([body.clone(), agent.clone()], Vec::new());
                for step in self.own(body, channels)? {
                    steps.extend(self.among(&unfolded, 0, step)?);
                }
                Ok(steps)
            }
            Form::Call(callee, arguments) => {
                self.own(&unfold(self.theory, *callee, arguments)?, channels)
            }
            Form::Nil | Form::Assert(_) | Form::Input(_) => Ok(Vec::new()),
        }
    }

    fn receive(&mut self, agent: &Agent, message: &Message) -> Result<Vec<Step>> {
        self.theory.budget.check()?;
        match agent.form() {
            Form::Input(prefix) => Ok(self.input(prefix, message)?.into_iter().collect()),
            Form::Case(branches) => {
                self.case(branches, |rules, branch| rules.receive(branch, message))
            }
            Form::Par(left, right) => self.receptions(&[left.clone(), right.clone()], message),
            Form::New(_, body) => {
                let body = self.supply.open(body);
                self.receive(&body, message)
            }
            Form::Replicate(body) => {
                let mut steps = self.receive(body, message)?;
                for step in steps.iter_mut().filter(|_| message.medium == Medium::Broadcast) {
                    step.is_endless |= !State::of(self.theory, &step.derivative)?.0.is_empty();
                }
                Ok(steps.into_iter().map(|step| step.beside(agent)).collect())
            }
            Form::Call(callee, arguments) => {
                self.receive(&unfold(self.theory, *callee, arguments)?, message)
            }
            Form::Nil | Form::Assert(_) | Form::Tau(_) | Form::Output(_) => Ok(Vec::new()),
        }
    }

    fn case(
        &mut self,
        branches: &[(Condition, Agent)],
        mut steps_of: impl FnMut(&mut Self, &Agent) -> Result<Vec<Step>>,
    ) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        for (condition, branch) in branches {
            let enabled = self.theory.entails(&self.setting, condition)?;
            if !enabled.is_false() {
                steps.extend(
                    steps_of(self, branch)?
                        .into_iter()
                        .map(|step| Step { guard: enabled.and(&step.guard), ..step }),
                );
            }
        }
        steps.retain(|step| !step.guard.is_false());
        Ok(steps)
    }

    /// Out, whose premise waits until the subject of the label is known, and BrOut.
    fn output(&mut self, prefix: &Output, channels: Channels<'_>) -> Result<Vec<Step>> {
        let (subject, objects) =
            (self.theory.simplify(&prefix.subject)?, self.theory.simplify_all(&prefix.objects)?);
        let send = |guard, medium, channel| {
            Step::axiom(
                guard,
                Some(Message { medium, channel, objects: objects.clone() }),
                prefix.then.clone(),
            )
        };
        let mut steps = vec![send(Formula::TRUE, Medium::Unicast, subject.clone())];
        for channel in self.broadcast_channels(&subject, channels)? {
            steps.push(send(
                self.holds(Predicate::Sends, &subject, &channel)?,
                Medium::Broadcast,
                channel,
            ));
        }
        steps.retain(|step| !step.guard.is_false());
        Ok(steps)
    }

    /// A channel has no name that the subject lacks, so only a hidden subject has hidden channels.
    fn broadcast_channels(&self, subject: &Term, channels: Channels<'_>) -> Result<Vec<Term>> {
        Ok(match (channels, self.theory.solutions(Predicate::Sends, subject, 1)?) {
            (Channels::Only(channel), _) => channel.into_iter().cloned().collect(),
            (Channels::Every(_), Some(listed)) => listed,
            (Channels::Every(public), None) => {
                [public.clone()].into_iter().chain(may_hide(subject).then(|| unknown(0))).collect()
            }
            (Channels::Closed, listed) => {
                let mut subterms = indexmap::IndexSet::new();
                subject.subterms(&mut subterms);
                listed
                    .unwrap_or_else(|| subterms.into_iter().collect())
                    .into_iter()
                    .filter(may_hide)
                    .collect()
            }
        })
    }

    /// In and BrIn. By symmetry and transitivity, Com needs only that the two subjects are equivalent.
    fn input(&mut self, prefix: &Input, message: &Message) -> Result<Option<Step>> {
        if prefix.patterns.len() != message.objects.len() {
            return Ok(None);
        }
        let connected = if message.medium == Medium::Unicast {
            Predicate::Equivalent
        } else {
            Predicate::Hears
        };
        let matched =
            self.theory.take_apart(&prefix.patterns, &message.objects, prefix.binders.len())?;
        let values: Option<Vec<Term>> = matched.values.into_iter().collect();
        let values =
            values.filter(|_| matched.computed.iter().all(|(pattern, _)| pattern.is_closed()));
        let values = values
            .ok_or_else(|| Undecided::because("an input pattern does not bind its variables"))?;
        let mut tests =
            vec![self.holds(connected, &message.channel, &prefix.subject)?, matched.test];
        for (pattern, term) in &matched.computed {
            tests.push(self.theory.equal(pattern, term)?);
        }
        for (value, binder) in values.iter().zip(&prefix.binders) {
            tests.push(self.theory.is(value, &binder.sort)?);
        }
        let guard = Formula::all(tests);
        Ok((!guard.is_false()).then(|| Step::axiom(guard, None, prefix.then.instantiate(&values))))
    }
}

pub(super) fn check_count(steps: usize) -> Result<()> {
    if steps > MAX_STEPS {
        return Err(Undecided::Because(format!(
            "one state has more than {MAX_STEPS} symbolic steps"
        )));
    }
    Ok(())
}
