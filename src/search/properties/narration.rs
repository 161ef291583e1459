//! Tells a play on an agent in the model's names.
//!
//! The game renumbers restricted names as it goes. So the run is made again on a twin of its
//! states, in which each restricted name keeps one number and has the spelling of its binder.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::story::{self, End, Play, Told, Turn};
use crate::kernel::properties::Evidence;
use crate::kernel::{Context, Rejection};
use crate::limits::Undecided;
use crate::model::{self, Agent, Hint, Name, Namer, Satisfies, Term, Word};
use crate::semantics::properties::{AgentBoard, Form, Game, Passage, Plan, Spot, Target};
use crate::semantics::psi::space::{
    ComponentId, EnvironmentId, LabelId, Space, Steps, is_restricted, without,
};
use crate::semantics::psi::{Action, Medium};

/// A longer run is told without what its silent steps pass.
const MAX_FOLLOWED: usize = 2000;

/// The run that explains a verdict. Each step has the agent after it, and every name that is not
/// restricted is `Name::Free`.
pub(crate) struct Run {
    pub steps: Vec<(Action, Agent)>,
    /// The step at which its loop begins. The loop ends in a renaming of where it began.
    pub loops_from: Option<usize>,
}

struct Narrator<'g, 'm> {
    game: &'g mut Game<'m, AgentBoard<'m>>,
    twin: Vec<ComponentId>,
    namer: Namer,
    /// For each generated name in use, the one that it is to the namer, which is never used again.
    aliases: FxHashMap<Name, Name>,
    aliased: u32,
    pinned: u32,
}

pub(super) fn tell<'m>(
    game: &mut Game<'m, AgentBoard<'m>>,
    goal: &Satisfies,
    play: &Play,
) -> Result<Told, Undecided> {
    let mut narrator = Narrator::new(game, goal)?;
    let follows = play.turns.len() <= MAX_FOLLOWED;
    let turns = play.turns.iter().map(|turn| Ok(narrator.turn(turn, follows)?.0));
    let turns = turns.collect::<Result<_, Undecided>>()?;
    let end = narrator.agent();
    Ok(Told { turns, end: narrator.space().model().show(&end).to_string() })
}

/// The run of a certificate that the kernel accepts.
pub(crate) fn run_of(
    context: Context<'_>,
    goal: &Satisfies,
    evidence: &Evidence,
) -> Result<Run, Rejection> {
    let plan = Plan::new(&goal.formula);
    let (mut game, claims) = evidence.load(context, goal, &plan)?;
    let play = story::play(&mut game, &claims)?;
    let mut narrator = Narrator::new(&mut game, goal)?;
    let mut run = Run { steps: Vec::new(), loops_from: None };
    for (index, turn) in play.turns.iter().enumerate() {
        if matches!(play.end, End::Loop(first) if first == index) {
            run.loops_from = Some(run.steps.len());
        }
        if let (_, Some(action)) = narrator.turn(turn, true)? {
            run.steps.push((action, narrator.agent()));
        }
    }
    Ok(Run { loops_from: run.loops_from.filter(|&first| first < run.steps.len()), ..run })
}

impl<'g, 'm> Narrator<'g, 'm> {
    fn new(game: &'g mut Game<'m, AgentBoard<'m>>, goal: &Satisfies) -> Result<Self, Undecided> {
        let namer = Namer::new(game.board.stepper.space.model());
        let (twin, aliases) = Default::default();
        let mut narrator = Self { game, twin, namer, aliases, aliased: 0, pinned: 0 };
        let mut spellings = Vec::new();
        let agent = match narrator.space().rules.lawful {
            true => narrator.open(&goal.agent, &mut spellings)?,
            false => goal.agent.clone(),
        };
        // A call has every global for an argument, but one that is restricted inside is not free.
        let opened = Satisfies { agent, ..goal.clone() };
        let (data, namer) = (&narrator.game.board.stepper.space.model().data, &mut narrator.namer);
        namer
            .taken
            .retain(|word| !spellings.contains(word) || data.constructors.contains_key(word));
        opened.for_each_term(&mut |term| term.for_each_name(&mut |name| namer.avoid(name)));
        narrator.pinned = spellings.len() as u32;
        for (spelling, index) in spellings.into_iter().zip(0..) {
            let alias = narrator.alias(Name::Pinned(index));
            narrator.namer.suggest(alias, spelling);
        }
        narrator.twin = narrator.space().state_of(&opened.agent)?;
        Ok(narrator)
    }

    fn space(&mut self) -> &mut Space<'m> {
        &mut self.game.board.stepper.space
    }

    /// Puts a pinned name for each restriction at the top of an agent, and notes its spelling.
    fn open(&mut self, agent: &Agent, spellings: &mut Vec<Word>) -> Result<Agent, Undecided> {
        self.space().budget().check()?;
        match agent.form() {
            model::Form::Par(left, right) => {
                Ok(Agent::par(self.open(left, spellings)?, self.open(right, spellings)?))
            }
            model::Form::Call(callee, arguments) => {
                let body = self.space().model().unfold(*callee, arguments)?;
                self.open(&body, spellings)
            }
            model::Form::New(Hint(spelling), body) => {
                let name = Name::Pinned(spellings.len() as u32);
                spellings.push(*spelling);
                self.open(&body.instantiate(&[name.into()]), spellings)
            }
            _ => Ok(agent.clone()),
        }
    }

    fn alias(&mut self, name: Name) -> Name {
        *self.aliases.entry(name).or_insert_with(|| {
            self.aliased += 1;
            Name::Local(self.aliased)
        })
    }

    fn spell(&mut self, name: Name) -> Name {
        let alias = if matches!(name, Name::Free(_)) { name } else { self.alias(name) };
        self.namer.name(alias)
    }

    fn spell_term(&mut self, term: &Term) -> Term {
        term.rename(&mut |name| self.spell(name))
    }

    fn agent(&mut self) -> Agent {
        let twin = self.twin.clone();
        let parts = twin.iter().map(|&id| self.space().components.agent(id).clone()).collect_vec();
        let whole = Agent::parallel(parts.into_iter());
        let restricted = whole.names().into_iter().filter(|&name| is_restricted(name)).sorted();
        let hinted = restricted.map(|name| (Hint(Word::new(&self.spell(name).to_string())), name));
        let closed = whole.restrict(&hinted.collect_vec());
        closed.rename_generated(&mut |name| self.spell(name))
    }

    /// The words for a turn, and its action if it is a step.
    fn turn(
        &mut self,
        turn: &Turn,
        follows: bool,
    ) -> Result<(Option<String>, Option<Action>), Undecided> {
        let plan = self.game.plan;
        let valuation = self.game.board.valuation(turn.arrival.spot.valuation).clone();
        let told = match (turn.arrival.label, plan[turn.from.part].form) {
            (Some(label), _) => {
                let passed = self.step(turn, label, valuation.environment, follows)?;
                let action = self.space().label(label).clone().rename(&mut |it| self.spell(it));
                let passed =
                    passed.map(|it| format!(", passing {}", it.rename(&mut |it| self.spell(it))));
                (
                    Some(format!("{}{}", action.as_pattern(), passed.unwrap_or_default())),
                    Some(action),
                )
            }
            (None, Form::Across(Passage::Choosing(binder))) => {
                let value = self.spell_term(&valuation.values[0]);
                (Some(format!("with {} = {value}", binder.hint.0)), None)
            }
            (None, Form::Across(Passage::Adding(added))) => {
                let added =
                    added.map_terms(&mut |it| self.spell_term(&it.instantiate(&valuation.values)));
                (Some(format!("the environment adds {added}")), None)
            }
            _ => (None, None),
        };
        if let Target::At(next) = turn.target {
            let valuation =
                self.game.board.trim(next.part, &plan[next.part], turn.arrival.spot.valuation);
            let renaming = self.game.board.renaming(Spot { valuation, ..turn.arrival.spot });
            self.rename(&renaming, self.game.board.valuation(valuation).environment);
        }
        Ok(told)
    }

    /// Follows the game's renaming, and forgets the fresh names that the game has.
    fn rename(&mut self, renaming: &[(Name, Name)], environment: EnvironmentId) {
        let mut kept = renaming.to_vec();
        self.space().environment(environment).for_each_name(&mut |name| kept.push((name, name)));
        let moved = kept.iter().filter_map(|(old, new)| Some((*new, *self.aliases.get(old)?)));
        let moved = moved.collect_vec();
        self.aliases.retain(|name, _| !matches!(name, Name::Fresh(_)));
        self.aliases.extend(moved);
        let rename = |name| renaming.iter().find(|(old, _)| *old == name).map_or(name, |it| it.1);
        self.game.board.stepper.space.components.rename(&mut self.twin, &rename);
    }

    /// Has the twin make a step of the game, and gives what a silent one passes.
    fn step(
        &mut self,
        turn: &Turn,
        label: LabelId,
        environment: EnvironmentId,
        follows: bool,
    ) -> Result<Option<Action>, Undecided> {
        let wanted = self.game.board.stepper.states.get(turn.arrival.spot.state).to_vec();
        let found = if follows { self.follow(label, environment, &wanted)? } else { None };
        let passed = match &found {
            Some(target) if label == LabelId::TAU => self.passed(environment, target)?,
            Some(_) => None,
            // The game's own state will do, with new spellings.
            None => {
                self.aliases.retain(|&name, _| !is_restricted(name));
                None
            }
        };
        self.twin = found.unwrap_or(wanted);
        let first = self.pinned;
        let names = self
            .twin
            .iter()
            .flat_map(|&id| self.game.board.stepper.space.components.generated_names(id));
        let private = names.filter(|name| matches!(name, Name::Private(_))).unique().count();
        self.pinned += private as u32;
        let pin =
            |name| if let Name::Private(index) = name { Name::Pinned(first + index) } else { name };
        self.game.board.stepper.space.components.rename(&mut self.twin, &pin);
        Ok(passed)
    }

    /// The twin's step to what is the game's state `wanted`, but for restricted names.
    fn follow(
        &mut self,
        label: LabelId,
        environment: EnvironmentId,
        wanted: &[ComponentId],
    ) -> Result<Option<Vec<ComponentId>>, Undecided> {
        let (space, mut steps) = (&mut self.game.board.stepper.space, Steps::default());
        let (view, action) = (space.view(environment, &self.twin)?, space.label(label).clone());
        if let Action::Input(message) = &action {
            let message = space.message_of(&view, message)?;
            space.input_steps(&view, message, &mut steps)?;
        } else {
            space.own_steps(&view, &mut steps)?;
        }
        let wanted = space.state_of(&space.agent_of(wanted))?;
        let objects = |action: &Action| action.message().map(|it| (it.medium, it.objects.clone()));
        for step in steps.iter() {
            let target = space.without_repeated_assertions(step.target)?;
            if objects(space.label(step.label)) == objects(&action)
                && space.state_of(&space.agent_of(&target))? == wanted
            {
                return Ok(Some(target));
            }
        }
        Ok(None)
    }

    /// The output behind a silent step of the twin, if only one can be.
    fn passed(
        &mut self,
        environment: EnvironmentId,
        target: &[ComponentId],
    ) -> Result<Option<Action>, Undecided> {
        let space = &mut self.game.board.stepper.space;
        let framed = space.with_frame(environment, &self.twin)?;
        let (framed, mut rest) = (space.environment(framed).clone(), target.to_vec());
        let mut gone = self.twin.clone();
        gone.retain(|&id| without(&rest, &[id]).map(|less| rest = less).is_none());
        let agents =
            self.twin.iter().map(|&id| (id, space.components.agent(id).clone())).collect_vec();
        let mut found = Vec::new();
        for (index, (sender, agent)) in agents.iter().enumerate() {
            // Who is not seen to move may have come back to where it was.
            let others = gone.iter().filter(|&id| id != sender).count();
            if others > 1 && !gone.contains(sender) {
                continue;
            }
            for transition in space.rules.transitions(&framed, agent)?.list {
                let Action::Output(mut message, opened) = transition.action else {
                    found.extend((others == 0).then_some(None));
                    continue;
                };
                let mut lift = |name| match name {
                    Name::Local(index) => Name::Spare(index),
                    other => other,
                };
                message = message.rename(&mut lift);
                let mut hearers = Vec::new();
                for (_, (id, other)) in agents.iter().enumerate().filter(|&(at, _)| at != index) {
                    let ways = space.rules.receptions(&framed, other, &message)?.list;
                    hearers.extend((!ways.is_empty()).then_some(*id));
                }
                let explains = gone.iter().all(|id| id == sender || hearers.contains(id));
                let is_silent = match message.medium {
                    Medium::Unicast => !hearers.is_empty(),
                    Medium::Broadcast => message.channel.any_name(&is_restricted),
                };
                if explains && is_silent {
                    found.push(Some(Action::Output(
                        message,
                        opened.into_iter().map(lift).collect(),
                    )));
                }
            }
        }
        self.aliases.retain(|name, _| !matches!(name, Name::Spare(_)));
        Ok(found.into_iter().unique().exactly_one().ok().flatten())
    }
}
