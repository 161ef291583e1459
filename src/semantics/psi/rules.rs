//! Tables 1 and 2 of "Broadcast psi-calculi", one function a rule.
//!
//! The semantics is early, so inputs are asked for by their label. A binder is opened with a name
//! that occurs nowhere else, which settles most freshness conditions; the rest are tested.

use super::{Action, Gap, Medium, Message, RuleName, Transition};
use crate::limits::Undecided;
use crate::logic::entailment::Coverage;
use crate::logic::{Environment, Logic, Query};
use crate::model::{Agent, Condition, Form, Hint, Input, Name, Output, Predicate, Term};

/// The most transitions that one agent may have.
pub const MAX_TRANSITIONS: usize = 1 << 21;

type Derived = Result<Vec<Transition>, Undecided>;

/// True transitions, and why there may be others besides those marked `has_more_copies`.
#[derive(Clone, Debug)]
pub struct Transitions {
    pub list: Vec<Transition>,
    pub gap: Option<Gap>,
}

#[derive(Clone)]
pub struct Rules<'m> {
    pub logic: Logic<'m>,
    /// Whether the requisites are proved. Then one subject may stand for all that are equivalent
    /// to it, and copies of a replication that take no part in a step are not unfolded.
    pub lawful: bool,
    /// How many copies of one replication may take part in a step; at least 2.
    pub copies: u32,
    /// The hint of each `Name::Local` in use.
    pub(super) locals: Vec<Hint>,
    pub(super) gap: Option<Gap>,
}

/// `(new bound)assertion`
#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub bound: Vec<Name>,
    pub assertion: Environment,
}

/// Which transitions are wanted.
#[derive(Clone, Copy)]
enum Goal<'a> {
    /// Silent steps and outputs.
    Own,
    Receive(&'a Message),
}

/// One side of `P | Q`.
pub(super) struct Operand<'a> {
    pub agent: &'a Agent,
    pub frame: Frame,
    /// The environment with the other side's frame.
    pub environment: Environment,
    /// How often `agent` may still be unfolded, if it is a replication.
    copies: u32,
}

#[derive(Clone, Copy)]
enum Hand {
    Left,
    Right,
}

impl Hand {
    /// `mine | theirs` or `theirs | mine`.
    fn join(self, mine: &Agent, theirs: &Agent) -> Agent {
        match self {
            Self::Left => Agent::par(mine.clone(), theirs.clone()),
            Self::Right => Agent::par(theirs.clone(), mine.clone()),
        }
    }
}

impl Frame {
    pub(super) fn binds_any(&self, term: &Term) -> bool {
        !self.bound.is_empty() && term.any_name(&|name| self.bound.contains(&name))
    }
}

impl Transition {
    fn axiom(rule: RuleName, action: Action, derivative: Agent) -> Self {
        Self { action, derivative, rules: vec![rule], has_more_copies: false }
    }

    fn by(mut self, rule: RuleName) -> Self {
        self.rules.push(rule);
        self
    }

    /// The conclusion of a rule with this premise and `other`.
    fn with(&self, other: &Self, rule: RuleName, action: Action, derivative: Agent) -> Self {
        let rules = [&self.rules[..], &other.rules, &[rule]].concat();
        Self {
            action,
            derivative,
            rules,
            has_more_copies: self.has_more_copies || other.has_more_copies,
        }
    }
}

impl<'m> Rules<'m> {
    pub fn new(logic: Logic<'m>, lawful: bool, copies: u32) -> Self {
        Self { logic, lawful, copies: copies.max(2), locals: Vec::new(), gap: None }
    }

    /// The silent steps and outputs of a closed agent. Opened names are `Name::Local`, a kind
    /// that no argument of a public method may hold.
    pub fn transitions(
        &mut self,
        environment: &Environment,
        agent: &Agent,
    ) -> Result<Transitions, Undecided> {
        self.start(environment, agent, Goal::Own)
    }

    /// The ways in which a closed agent can input `message`.
    pub fn receptions(
        &mut self,
        environment: &Environment,
        agent: &Agent,
        message: &Message,
    ) -> Result<Transitions, Undecided> {
        self.start(environment, agent, Goal::Receive(message))
    }

    /// Whether `environment ⊗ F(agent)` entails `condition`.
    pub fn frame_entails(
        &mut self,
        environment: &Environment,
        agent: &Agent,
        condition: &Condition,
    ) -> Result<bool, Undecided> {
        self.locals.clear();
        let frame = self.frame(agent)?;
        let composed = self.logic.compose(environment, &frame.assertion)?;
        self.logic.entails(&composed, condition)
    }

    /// How the binder of a name that the last call opened was spelt.
    pub fn hint(&self, name: Name) -> Option<Hint> {
        let Name::Local(index) = name else { return None };
        self.locals.get(index as usize).copied()
    }

    /// `F(agent)`, its bound names being new `Name::Local`s.
    pub fn frame(&mut self, agent: &Agent) -> Result<Frame, Undecided> {
        if self.logic.model.instance.has_only_unit() {
            return Ok(Frame::default());
        }
        self.logic.budget.check()?;
        Ok(match agent.form() {
            Form::Assert(assertion) => {
                Frame { bound: Vec::new(), assertion: self.logic.assert(assertion)? }
            }
            Form::Par(left, right) => {
                let (left, right) = (self.frame(left)?, self.frame(right)?);
                let assertion = self.logic.compose(&left.assertion, &right.assertion)?;
                Frame { bound: [left.bound, right.bound].concat(), assertion }
            }
            Form::New(hint, body) => {
                let (name, body) = self.open_binder(*hint, body);
                let mut frame = self.frame(&body)?;
                frame.bound.push(name);
                frame
            }
            Form::Call(callee, arguments) => {
                self.frame(&self.logic.model.unfold(*callee, arguments)?)?
            }
            _ => Frame::default(),
        })
    }

    fn start(
        &mut self,
        environment: &Environment,
        agent: &Agent,
        goal: Goal<'_>,
    ) -> Result<Transitions, Undecided> {
        self.locals.clear();
        self.gap = None;
        let list = self.derive(environment, agent, goal)?;
        Ok(Transitions { list, gap: self.gap })
    }

    fn derive(&mut self, environment: &Environment, agent: &Agent, goal: Goal<'_>) -> Derived {
        self.logic.budget.check()?;
        match (agent.form(), goal) {
            (Form::Tau(then), Goal::Own) => {
                Ok(vec![Transition::axiom(RuleName::Tau, Action::Tau, then.clone())])
            }
            (Form::Output(prefix), Goal::Own) => {
                Ok([self.out(environment, prefix)?, self.br_out(environment, prefix)?].concat())
            }
            (Form::Input(prefix), Goal::Receive(message)) => match message.medium {
                Medium::Unicast => self.r#in(environment, prefix, message),
                Medium::Broadcast => self.br_in(environment, prefix, message),
            },
            (Form::Case(branches), _) => self.case(environment, branches, goal),
            (Form::Par(left, right), _) => {
                let [left, right] = self.operands(environment, left, right)?;
                self.parallel(environment, &left, &right, goal, true)
            }
            (Form::New(hint, body), _) => self.restriction(environment, *hint, body, goal),
            (Form::Replicate(body), _) => self.rep(environment, agent, body, goal, self.copies),
            (Form::Call(callee, arguments), _) => {
                self.derive(environment, &self.logic.model.unfold(*callee, arguments)?, goal)
            }
            (Form::Nil | Form::Assert(_) | Form::Tau(_) | Form::Output(_) | Form::Input(_), _) => {
                Ok(Vec::new())
            }
        }
    }

    // Prefixes and case.

    fn r#in(&mut self, environment: &Environment, prefix: &Input, message: &Message) -> Derived {
        self.accept(RuleName::In, Predicate::Equivalent, environment, prefix, message)
    }

    fn br_in(&mut self, environment: &Environment, prefix: &Input, message: &Message) -> Derived {
        self.accept(RuleName::BrIn, Predicate::Hears, environment, prefix, message)
    }

    fn out(&mut self, environment: &Environment, prefix: &Output) -> Derived {
        self.emit(RuleName::Out, Medium::Unicast, Query::EquivalentAfter, environment, prefix)
    }

    fn br_out(&mut self, environment: &Environment, prefix: &Output) -> Derived {
        self.emit(RuleName::BrOut, Medium::Broadcast, Query::SentOn, environment, prefix)
    }

    fn case(
        &mut self,
        environment: &Environment,
        branches: &[(Condition, Agent)],
        goal: Goal<'_>,
    ) -> Derived {
        let mut derived = Vec::new();
        for (condition, branch) in branches {
            if self.logic.entails(environment, condition)? {
                derived.extend(
                    self.derive(environment, branch, goal)?
                        .into_iter()
                        .map(|t| t.by(RuleName::Case)),
                );
            }
        }
        Ok(derived)
    }

    fn accept(
        &mut self,
        rule: RuleName,
        connected: Predicate,
        environment: &Environment,
        prefix: &Input,
        message: &Message,
    ) -> Derived {
        let premise =
            Condition::Holds(connected, vec![message.channel.clone(), prefix.subject.clone()]);
        if prefix.patterns.len() != message.objects.len()
            || !self.logic.entails(environment, &premise)?
        {
            return Ok(Vec::new());
        }
        let patterns = self.logic.model.data.evaluate_all(&prefix.patterns)?;
        let mut bindings = vec![None; prefix.binders.len()];
        if !patterns
            .iter()
            .zip(&message.objects)
            .all(|(pattern, term)| pattern.matches(term, &mut bindings))
        {
            return Ok(Vec::new());
        }
        let sorted = bindings.into_iter().zip(&prefix.binders);
        let values: Option<Vec<Term>> =
            sorted.map(|(value, binder)| value.filter(|v| binder.sort.contains(v))).collect();
        let conclude = |values: Vec<Term>| {
            Transition::axiom(
                rule,
                Action::Input(message.clone()),
                prefix.then.instantiate(&values),
            )
        };
        Ok(values.map(conclude).into_iter().collect())
    }

    fn emit(
        &mut self,
        rule: RuleName,
        medium: Medium,
        query: Query,
        environment: &Environment,
        prefix: &Output,
    ) -> Derived {
        let mut derived = Vec::new();
        for channel in self.channels(environment, query, &prefix.subject)? {
            let objects = self.logic.model.data.evaluate_all(&prefix.objects)?;
            let action = Action::Output(Message { medium, channel, objects }, Vec::new());
            derived.push(Transition::axiom(rule, action, prefix.then.clone()));
        }
        Ok(derived)
    }

    /// The subjects that a label may carry for a prefix on `subject`.
    pub(super) fn channels(
        &mut self,
        environment: &Environment,
        query: Query,
        subject: &Term,
    ) -> Result<Vec<Term>, Undecided> {
        let subject = self.logic.model.data.evaluate(subject)?;
        let channels = self.logic.channels(environment, query, &subject)?;
        let interchangeable =
            self.lawful && matches!(query, Query::EquivalentAfter | Query::EquivalentBefore);
        let is_public = |term: &Term| {
            !term.any_name(&|name| {
                matches!(name, Name::Local(_) | Name::Private(_) | Name::Pinned(_))
            })
        };
        match channels.coverage {
            Coverage::All => {}
            Coverage::LeastNames if interchangeable => {}
            Coverage::Some if interchangeable && channels.terms.iter().any(is_public) => {}
            Coverage::LeastNames | Coverage::Some => self.gap = Some(Gap::Subjects),
        }
        Ok(channels.terms)
    }

    // Parallel composition and replication.

    pub(super) fn operands<'a>(
        &mut self,
        environment: &Environment,
        left: &'a Agent,
        right: &'a Agent,
    ) -> Result<[Operand<'a>; 2], Undecided> {
        let (left_frame, right_frame) = (self.frame(left)?, self.frame(right)?);
        let beside_right = self.logic.compose(&right_frame.assertion, environment)?;
        let beside_left = self.logic.compose(&left_frame.assertion, environment)?;
        Ok([
            Operand {
                agent: left,
                frame: left_frame,
                environment: beside_right,
                copies: self.copies,
            },
            Operand {
                agent: right,
                frame: right_frame,
                environment: beside_left,
                copies: self.copies,
            },
        ])
    }

    fn premises(&mut self, operand: &Operand<'_>, goal: Goal<'_>) -> Derived {
        match operand.agent.form() {
            Form::Replicate(body) => {
                self.rep(&operand.environment, operand.agent, body, goal, operand.copies)
            }
            _ => self.derive(&operand.environment, operand.agent, goal),
        }
    }

    /// Every rule for `left | right`, the symmetric versions too.
    fn parallel(
        &mut self,
        environment: &Environment,
        left: &Operand<'_>,
        right: &Operand<'_>,
        goal: Goal<'_>,
        left_may_idle: bool,
    ) -> Derived {
        let (of_left, of_right) = (self.premises(left, goal)?, self.premises(right, goal)?);
        let mut derived = br_merge(&of_left, &of_right)?;
        for (hand, steps, mover, other) in
            [(Hand::Left, &of_left, left, right), (Hand::Right, &of_right, right, left)]
        {
            for step in steps {
                if left_may_idle || matches!(hand, Hand::Left) {
                    derived.extend(par(hand, step, other));
                }
                derived.extend(self.com(environment, hand, step, mover, other)?);
                derived.extend(self.br_com(hand, step, other)?);
                check_count(derived.len())?;
            }
        }
        Ok(derived)
    }

    fn com(
        &mut self,
        environment: &Environment,
        hand: Hand,
        output: &Transition,
        sender: &Operand<'_>,
        receiver: &Operand<'_>,
    ) -> Derived {
        let Action::Output(sent @ Message { medium: Medium::Unicast, .. }, opened) = &output.action
        else {
            return Ok(Vec::new());
        };
        let with_sender = self.logic.compose(environment, &sender.frame.assertion)?;
        let with_both = self.logic.compose(&with_sender, &receiver.frame.assertion)?;
        let mut derived = Vec::new();
        for channel in self.channels(&with_both, Query::EquivalentAfter, &sent.channel)? {
            if receiver.frame.binds_any(&channel) {
                continue;
            }
            let received = Message { channel, ..sent.clone() };
            for input in self.premises(receiver, Goal::Receive(&received))? {
                let derivative =
                    self.restrict(opened, &hand.join(&output.derivative, &input.derivative));
                derived.push(output.with(&input, RuleName::Com, Action::Tau, derivative));
            }
        }
        Ok(derived)
    }

    fn br_com(&mut self, hand: Hand, output: &Transition, receiver: &Operand<'_>) -> Derived {
        let Action::Output(sent @ Message { medium: Medium::Broadcast, .. }, _) = &output.action
        else {
            return Ok(Vec::new());
        };
        if receiver.frame.binds_any(&sent.channel) {
            return Ok(Vec::new());
        }
        let inputs = self.premises(receiver, Goal::Receive(sent))?;
        let conclude = |input: &Transition| {
            output.with(
                input,
                RuleName::BrCom,
                output.action.clone(),
                hand.join(&output.derivative, &input.derivative),
            )
        };
        Ok(inputs.iter().map(conclude).collect())
    }

    /// `!body` does what `body | !body` does, with at most `copies` unfoldings.
    fn rep(
        &mut self,
        environment: &Environment,
        replication: &Agent,
        body: &Agent,
        goal: Goal<'_>,
        copies: u32,
    ) -> Derived {
        if !self.lawful {
            self.gap = Some(Gap::Replication);
        }
        if copies == 0 {
            return Ok(Vec::new());
        }
        let [copy, mut rest] = self.operands(environment, body, replication)?;
        rest.copies = copies - 1;
        let mut derived = self.parallel(environment, &copy, &rest, goal, !self.lawful)?;
        for transition in &mut derived {
            transition.rules.push(RuleName::Rep);
            if let Some(message @ Message { medium: Medium::Broadcast, .. }) =
                transition.action.message()
            {
                for heard in self.premises(&copy, Goal::Receive(message))? {
                    transition.has_more_copies |= !self.is_absorbed(&heard.derivative, body)?;
                }
            }
        }
        Ok(derived)
    }

    /// Whether `agent | !body` is plainly congruent to `!body`.
    fn is_absorbed(&self, agent: &Agent, body: &Agent) -> Result<bool, Undecided> {
        Ok(agent == body
            || match agent.form() {
                Form::Nil => true,
                Form::Par(left, right) => {
                    self.is_absorbed(left, body)? && self.is_absorbed(right, body)?
                }
                Form::New(_, inner) if inner.loose() == 0 => self.is_absorbed(inner, body)?,
                Form::Call(callee, arguments) => {
                    self.is_absorbed(&self.logic.model.unfold(*callee, arguments)?, body)?
                }
                _ => false,
            })
    }

    // Restriction.

    pub(super) fn open_binder(&mut self, hint: Hint, body: &Agent) -> (Name, Agent) {
        let name = Name::Local(self.locals.len() as u32);
        self.locals.push(hint);
        (name, body.instantiate(&[name.into()]))
    }

    fn restrict(&self, names: &[Name], agent: &Agent) -> Agent {
        let binders: Vec<(Hint, Name)> =
            names.iter().filter_map(|&name| Some((self.hint(name)?, name))).collect();
        agent.restrict(&binders)
    }

    /// Every rule for `(new b)body`.
    fn restriction(
        &mut self,
        environment: &Environment,
        hint: Hint,
        body: &Agent,
        goal: Goal<'_>,
    ) -> Derived {
        let (name, body) = self.open_binder(hint, body);
        let premises = self.derive(environment, &body, goal)?;
        let conclude = |premise: &Transition| {
            (self.scope(name, premise))
                .or_else(|| open(name, premise))
                .or_else(|| br_open(name, premise))
                .or_else(|| self.br_close(name, premise))
        };
        Ok(premises.iter().filter_map(conclude).collect())
    }

    fn scope(&self, name: Name, premise: &Transition) -> Option<Transition> {
        if premise.action.mentions(name) {
            return None;
        }
        let derivative = self.restrict(&[name], &premise.derivative);
        Some(Transition { derivative, ..premise.clone() }.by(RuleName::Scope))
    }

    fn br_close(&self, name: Name, premise: &Transition) -> Option<Transition> {
        let Action::Output(message, opened) = &premise.action else { return None };
        if message.medium != Medium::Broadcast || !message.channel.mentions(name) {
            return None;
        }
        let derivative = self.restrict(&[&[name], &opened[..]].concat(), &premise.derivative);
        Some(
            Transition { action: Action::Tau, derivative, ..premise.clone() }.by(RuleName::BrClose),
        )
    }
}

fn par(hand: Hand, premise: &Transition, idle: &Operand<'_>) -> Option<Transition> {
    if idle.frame.bound.iter().any(|&name| premise.action.mentions(name)) {
        return None;
    }
    let derivative = hand.join(&premise.derivative, idle.agent);
    Some(Transition { derivative, ..premise.clone() }.by(RuleName::Par))
}

/// Both lists answer one goal, so their broadcast inputs have one label.
fn br_merge(of_left: &[Transition], of_right: &[Transition]) -> Derived {
    let hears = |step: &&Transition| matches!(&step.action, Action::Input(message) if message.medium == Medium::Broadcast);
    let mut derived = Vec::new();
    for left in of_left.iter().filter(hears) {
        for right in of_right.iter().filter(hears) {
            let derivative = Agent::par(left.derivative.clone(), right.derivative.clone());
            derived.push(left.with(right, RuleName::BrMerge, left.action.clone(), derivative));
        }
        check_count(derived.len())?;
    }
    Ok(derived)
}

fn open(name: Name, premise: &Transition) -> Option<Transition> {
    extrude(RuleName::Open, Medium::Unicast, name, premise)
}

fn br_open(name: Name, premise: &Transition) -> Option<Transition> {
    extrude(RuleName::BrOpen, Medium::Broadcast, name, premise)
}

fn extrude(rule: RuleName, medium: Medium, name: Name, premise: &Transition) -> Option<Transition> {
    let Action::Output(message, opened) = &premise.action else { return None };
    let in_objects = message.objects.iter().any(|term| term.mentions(name));
    if message.medium != medium || message.channel.mentions(name) || !in_objects {
        return None;
    }
    let opened = message.object_names(|other| other == name || opened.contains(&other));
    Some(Transition { action: Action::Output(message.clone(), opened), ..premise.clone() }.by(rule))
}

pub(super) fn check_count(transitions: usize) -> Result<(), Undecided> {
    if transitions > MAX_TRANSITIONS {
        return Err(Undecided::Because(format!(
            "one state has more than {MAX_TRANSITIONS} transitions"
        )));
    }
    Ok(())
}
