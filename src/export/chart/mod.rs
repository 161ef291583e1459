//! Runs as message sequence charts. A chart is an illustration, and checks nothing.

mod account;
mod drawing;
mod duel;
mod follower;
mod reach;

use self::follower::Follower;
use super::exhibit::stated;
use super::picture::Figure;
use super::runs;
use crate::kernel::laws::Argument;
use crate::kernel::laws::algebra::Conclusion;
use crate::kernel::{self, Certificate, Context, Evidence, Rejection};
use crate::limits::Budget;
use crate::model::{Calculus, Document, Proposition};
use crate::semantics::psi::{Action, Medium, Message};

const CAPTION: &str = "The run, from the top down. A blue line is a broadcast, from the ring to \
    each dot that hears it; a grey one is a message that no observer sees.";
/// The width of a lane's title, in characters.
const TITLE_WIDTH: usize = 60;

#[derive(Default)]
struct Chart {
    lanes: Vec<Lane>,
    events: Vec<Event>,
}

/// The place of a lane in its chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct LaneId(usize);

struct Lane {
    party: Party,
    title: String,
}

/// In the order of the lanes. A run of one agent has only the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Party {
    Left,
    Outside,
    Right,
}

enum Event {
    Message {
        from: LaneId,
        to: Vec<LaneId>,
        text: String,
        kind: Delivery,
    },
    /// What one lane does by itself.
    Local(LaneId, String),
    /// Words across all lanes.
    Note(String),
    /// The note that says why the defender has lost.
    Loss(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Delivery {
    Seen,
    Hidden,
    Broadcast,
}

impl Delivery {
    fn of(message: &Message, is_seen: bool) -> Self {
        match message.medium {
            Medium::Broadcast => Self::Broadcast,
            Medium::Unicast if is_seen => Self::Seen,
            Medium::Unicast => Self::Hidden,
        }
    }
}

impl Chart {
    fn lane(&mut self, party: Party, title: String) -> LaneId {
        self.lanes.push(Lane { party, title });
        LaneId(self.lanes.len() - 1)
    }

    /// The lane with this title, which is added if it is new.
    fn named(&mut self, party: Party, title: &str) -> LaneId {
        let known = self.lanes.iter().position(|lane| lane.party == party && lane.title == title);
        known.map_or_else(|| self.lane(party, title.to_owned()), LaneId)
    }

    fn outside(&mut self) -> LaneId {
        self.named(Party::Outside, "environment")
    }
}

/// `'a<b>`, or `'a!<b>` for a broadcast.
pub(crate) fn sent(message: &Message) -> String {
    Action::Output(message.clone(), Vec::new()).to_string()
}

/// The run that a certificate tells of, if it tells of one.
pub(super) fn of(
    document: &Document,
    certificate: &Certificate,
    budget: &Budget,
) -> Option<Figure> {
    let chart = match &document.calculus {
        Calculus::Psi(model) => {
            let context =
                Context { model, proved: &certificate.basis.0.keys().copied().collect(), budget };
            of_agents(
                context,
                stated(&model.statements, &certificate.name)?,
                &certificate.evidence,
                true,
            )?
        }
        Calculus::Network(_) => account::chart(&certificate.explanation),
        Calculus::Energy(_) => return None,
    };
    let has_step =
        chart.events.iter().any(|it| matches!(it, Event::Message { .. } | Event::Local(..)));
    has_step.then(|| Figure {
        name: "run".into(),
        caption: CAPTION.into(),
        dot: String::new(),
        svg: chart.svg(),
    })
}

/// Inside an argument by laws, the evidence is about other agents than the statement's own.
fn of_agents(
    context: Context<'_>,
    proposition: &Proposition,
    evidence: &Evidence,
    is_own: bool,
) -> Option<Chart> {
    match evidence {
        Evidence::Reach(kernel::reach::Evidence::Run(run)) => {
            reach::chart(context.model, runs::start_of(proposition)?.0, run).ok()
        }
        Evidence::Observation(observed) => duel::of_trace(context, proposition, observed).ok()?,
        Evidence::Composition(composition) => {
            let reading = composition.outline.read_for(context, proposition).ok()?;
            let context = Context { model: &reading.model, ..context };
            let mut chart = of_agents(context, &reading.reduced, &composition.rest, true)?;
            chart.events.insert(
                0,
                Event::Note("groups of components have given way to smaller ones".into()),
            );
            Some(chart)
        }
        Evidence::Property(_) => of_run(context, proposition, evidence).ok().flatten(),
        Evidence::Strategy(strategy) => {
            let (weak, own) = match proposition {
                Proposition::Behaves(behaviour, comparand) => {
                    (behaviour.weak, is_own.then_some(comparand))
                }
                _ => (false, None),
            };
            duel::chart(context, strategy, weak, own).ok()
        }
        Evidence::Algebra(algebra) => match &algebra.conclusion {
            Conclusion::Reduction(.., rest) | Conclusion::Probe(.., rest) => {
                of_agents(context, proposition, rest, false)
            }
            _ => None,
        },
        Evidence::Law(laws) => match &laws.argument {
            Argument::Reduction(_, _, rest)
            | Argument::Behaviour(rest)
            | Argument::Substitution(_, rest) => of_agents(context, proposition, rest, false),
            _ => None,
        },
        _ => None,
    }
}

/// The run that shows why a property holds or fails.
fn of_run(
    context: Context<'_>,
    proposition: &Proposition,
    evidence: &Evidence,
) -> Result<Option<Chart>, Rejection> {
    let found = runs::of(context, proposition, evidence)?.zip(runs::start_of(proposition));
    let Some((run, (agent, under))) = found else { return Ok(None) };
    let (mut chart, mut space) = (Chart::default(), context.space(2));
    let environment = space.rules.logic.assert(&under)?;
    let mut follower = Follower::new(&mut chart, Party::Left, context.model, agent)?;
    for (number, (action, target)) in run.steps.iter().enumerate() {
        let starts_loop = run.loops_from == Some(number);
        chart.events.extend(starts_loop.then(|| Event::Note("from here on, for ever".into())));
        follower.follow(&mut chart, &mut space, &environment, action, target)?;
    }
    Ok(Some(chart))
}
