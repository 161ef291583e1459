//! Writes a run as a certificate, and tells it.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::kernel::reach::steps::{Change, Offer, Stepper};
use crate::kernel::reach::{self, Equalities, Part, Run, Step};
use crate::kernel::{Context, Evidence, Rejection, Verdict};
use crate::limits::Undecided;
use crate::logic::entailment::Explanation;
use crate::model::{Agent, Form, Model, Name, Namer, Reaches};
use crate::search::writer::PoolWriter;
use crate::search::{Finding, count};
use crate::semantics::psi::space::ComponentId;
use crate::semantics::psi::{Action, Medium};

/// The most steps that are told at each end of a run.
const TOLD: usize = 12;
/// The most explanations that are told.
const TOLD_EXPLANATIONS: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Move {
    action: Action,
    /// The sender's, and then each receiver's.
    changes: Vec<Change>,
}

impl Move {
    pub fn new(offer: &Offer, receivers: &[&Change]) -> Self {
        let changes = std::iter::once(&offer.sender).chain(receivers.iter().copied());
        Self { action: offer.action.clone(), changes: changes.cloned().collect() }
    }

    /// The names in its action and in what it leaves.
    pub fn names(&self, stepper: &Stepper<'_>) -> Vec<Name> {
        let mut names =
            self.action.message().map_or(Vec::new(), |sent| sent.object_names(|_| true));
        names.extend(self.changes.iter().flat_map(|change| stepper.names(&change.to)));
        names
    }

    pub fn rename(mut self, stepper: &mut Stepper<'_>, rename: &impl Fn(Name) -> Name) -> Self {
        for change in &mut self.changes {
            stepper.space.components.rename(std::slice::from_mut(&mut change.from), rename);
            stepper.space.components.rename(&mut change.to, rename);
        }
        Self { action: self.action.rename(&mut |name| rename(name)), ..self }
    }

    /// The step as the whole agent takes it. `public` holds the names that were opened before.
    fn tell(&self, stepper: &Stepper<'_>, namer: &mut Namer, public: &mut Vec<Name>) -> String {
        let Some(message) = self.action.message() else { return "tau".to_owned() };
        let is_restricted = |name| matches!(name, Name::Fresh(_)) && !public.contains(&name);
        let (receivers, is_broadcast) =
            (self.changes.len() - 1, message.medium == Medium::Broadcast);
        let is_silent =
            if is_broadcast { message.channel.any_name(&is_restricted) } else { receivers > 0 };
        let opened = message.object_names(|name| !is_silent && is_restricted(name));
        public.extend(&opened);
        let action = Action::Output(message.clone(), opened).rename(&mut |name| namer.name(name));
        // A move lists components, and does not say who hears inside the sender's.
        let sender = stepper.space.components.agent(self.changes[0].from);
        let heard = match receivers {
            _ if !is_broadcast => String::new(),
            _ if !may_hear_itself(stepper.space.model(), sender) => {
                format!(", heard by {receivers}")
            }
            0 => String::new(),
            _ => format!(", heard by at least {receivers}"),
        };
        format!("{}{action}{heard}", if is_silent { "tau, passing " } else { "" })
    }
}

/// Whether `agent` has parts that run side by side, and an input that is ready.
fn may_hear_itself(model: &Model, agent: &Agent) -> bool {
    let (mut pending, mut called) = (vec![agent], FxHashSet::default());
    let (mut has_parts, mut listens) = (false, false);
    while let Some(agent) = pending.pop() {
        has_parts |= matches!(agent.form(), Form::Par(..) | Form::Replicate(_));
        match agent.form() {
            Form::Input(_) => listens = true,
            Form::Par(left, right) => pending.extend([left, right]),
            Form::Case(branches) => pending.extend(branches.iter().map(|(_, branch)| branch)),
            Form::New(_, body) | Form::Replicate(body) => pending.push(body),
            Form::Call(callee, _) if called.insert(*callee) => {
                pending.push(&model.definitions[callee].body);
            }
            _ => {}
        }
    }
    has_parts && listens
}

pub(super) fn finding(
    context: Context<'_>,
    goal: &Reaches,
    stepper: &Stepper<'_>,
    moves: &[Move],
) -> Result<Finding, Undecided> {
    let mut writer = PoolWriter::default();
    let start = agents(&mut writer, stepper, &stepper.start);
    let steps = moves.iter().map(|step| write_step(&mut writer, stepper, step)).collect();
    let copies = stepper.space.rules.copies;
    let mut run = Run { copies, pool: writer.pool.clone(), start, steps, explanations: Vec::new() };
    let mut explanations = Vec::new();
    if !stepper.space.rules.logic.explanations().is_empty() {
        explanations = explanations_of(context, goal, &run)?;
        run.explanations =
            explanations.iter().map(|it| write_explanation(&mut writer, it)).collect();
        run.pool = writer.pool;
    }
    let story = story(stepper, moves, &explanations);
    let mut finding =
        Finding::decided(Verdict::Proved, Evidence::Reach(reach::Evidence::Run(run)), story);
    finding.details.insert("steps".into(), moves.len().into());
    Ok(finding)
}

fn agents(writer: &mut PoolWriter, stepper: &Stepper<'_>, components: &[ComponentId]) -> Vec<u32> {
    components.iter().map(|&id| writer.agent(stepper.space.components.agent(id))).collect()
}

fn write_step(writer: &mut PoolWriter, stepper: &Stepper<'_>, step: &Move) -> Step {
    let mut part = |change: &Change| -> Part {
        (
            writer.agent(stepper.space.components.agent(change.from)),
            agents(writer, stepper, &change.to),
        )
    };
    let (sender, receivers) =
        (part(&step.changes[0]), step.changes[1..].iter().map(part).collect());
    Step { label: writer.label(&step.action), sender, receivers }
}

/// The explanations that replaying the run calls for. One about a name under a binder cannot be
/// written, and the kernel asks egg for it again.
fn explanations_of(
    context: Context<'_>,
    goal: &Reaches,
    run: &Run,
) -> Result<Vec<Explanation>, Undecided> {
    let logic = run.check(context, goal).map_err(|rejection| match rejection {
        Rejection::Unchecked(reason) => reason,
        Rejection::Invalid(why) => {
            Undecided::Because(format!("the run found does not replay: {why}"))
        }
    })?;
    let is_local = |name| matches!(name, Name::Local(_));
    let mut explanations = logic.explanations();
    explanations
        .retain(|it| it.steps.len() > 1 && !it.steps.iter().any(|term| term.any_name(&is_local)));
    Ok(explanations)
}

fn write_explanation(writer: &mut PoolWriter, explanation: &Explanation) -> Equalities {
    let assumed = explanation.assumed.iter();
    let assumed = assumed.map(|(left, right)| (writer.term(left), writer.term(right))).collect();
    Equalities { assumed, steps: writer.terms(&explanation.steps) }
}

fn story(stepper: &Stepper<'_>, moves: &[Move], explanations: &[Explanation]) -> Vec<String> {
    let mut namer = Namer::new(stepper.space.model());
    let mut lines = vec![format!("a run of {}", count(moves.len(), "step"))];
    let untold = if moves.len() > 2 * TOLD + 1 { TOLD..moves.len() - TOLD } else { 0..0 };
    let mut public = Vec::new();
    for (index, step) in moves.iter().enumerate() {
        let told = step.tell(stepper, &mut namer, &mut public);
        if !untold.contains(&index) {
            lines.push(format!("{:>3}. {told}", index + 1));
        } else if index == untold.start {
            lines.push(format!("     ... {} more", untold.len()));
        }
    }
    for explanation in explanations.iter().take(TOLD_EXPLANATIONS) {
        let chain = explanation.steps.iter().map(|term| namer.term(term)).join(" = ");
        lines.push(format!("egg explanation, which the kernel replays: {chain}"));
    }
    lines
}
