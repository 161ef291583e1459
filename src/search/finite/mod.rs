//! Explicit search for `~`, `~~` and the simulations.
//!
//! Two engines take turns with growing effort. The game handles names and infinite spaces, and
//! finds shallow refutations. Exploration with partition refinement is far faster, but needs all
//! the states, and labels without new names. Effort counts steps, not time, so every run agrees.

mod batch;
pub mod explore;
mod few_values;
mod game;
mod ground;
mod paths;
mod samples;
mod shorten;
mod story;
mod tactics;
mod traces;

use explore::{Exploration, Explorer};
pub(super) use few_values::refute_with_few_values;
use game::{Doubt, Favour, Game, Standing};
use itertools::Itertools;
pub use samples::Samples;
pub use tactics::{Tactic, Tactics};
pub(super) use traces::refute_by_trace;

use super::writer::StateWriter;
use super::{Finding, count};
use crate::kernel::finite::{Relation, RelationAnswer};
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Behaviour, Comparand};
use crate::semantics::psi::Gap;
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{ComponentId, Components, StateSet};

/// The effort of a first look. A unit is about one move or answer in the game.
pub const BRIEF_EFFORT: usize = 4_000;
/// The effort up to which a space that looks finite is searched before other methods are tried.
pub const STEADY_EFFORT: usize = 256_000;
/// The effort after which a search that can no longer end in a proof gives up.
const HOPELESS_EFFORT: usize = 1_000_000;
/// The components that exploration may list for each unit of effort.
const VOLUME_PER_EFFORT: usize = 256;
/// However large one side may be, more components than this are a sign of unbounded data.
const MAX_EXPECTED_COMPONENTS: usize = 1_000_000;
/// How many copies of a replicated listener hear a broadcast, in turn.
const COPIES: [u32; 2] = [2, 4];

pub struct Search<'a> {
    context: Context<'a>,
    behaviour: Behaviour,
    samples: &'a Samples,
    comparand: &'a Comparand,
    arena: Arena<'a>,
    start: Position,
    game: Game<'a>,
    /// `None` once it is known not to apply.
    explorer: Option<Explorer<'a>>,
    effort: usize,
    /// Why no proof will be found, once that is known.
    obstacle: Option<Gap>,
    /// Whether the game has been played to its end without a verdict.
    is_exhausted: bool,
    /// So many states are known to be no sign of an infinite space.
    expected: usize,
    /// Whether no state has been met whose steps exploration could not list.
    is_ground: bool,
}

/// Decides a statement if little effort is enough.
pub fn decide_briefly(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Option<Finding>, Undecided> {
    refute(
        context,
        behaviour,
        comparand,
        &Samples::from_text(context.model, comparand),
        BRIEF_EFFORT,
    )
}

/// Plays the game with the given samples and effort. It may also end in a proof.
pub fn refute(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
    samples: &Samples,
    effort: usize,
) -> Result<Option<Finding>, Undecided> {
    let mut search = Search::new(context, behaviour, comparand, samples, COPIES[0])?;
    search.effort = effort;
    search.play()
}

/// Lists all states, however many, and refines. `None` if a label holds a new name, or if a
/// simulation is asked of agents that are not bisimilar.
pub fn decide_by_partition(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Option<Finding>, Undecided> {
    let mut explorer =
        Explorer::new(context.space(COPIES[0]), &[&comparand.left, &comparand.right])?;
    match explorer.run(|_| false)? {
        Exploration::Complete if context.model.instance.has_only_unit() => {
            ground::decide(explorer, behaviour)
        }
        _ => Ok(None),
    }
}

impl<'a> Search<'a> {
    pub fn begin(
        context: Context<'a>,
        behaviour: Behaviour,
        comparand: &'a Comparand,
        samples: &'a Samples,
    ) -> Result<Self, Undecided> {
        let mut search = Self::new(context, behaviour, comparand, samples, COPIES[0])?;
        if context.model.instance.has_only_unit() {
            search.explorer = Some(Explorer::new(
                context.space(COPIES[0]),
                &[&comparand.left, &comparand.right],
            )?);
        }
        Ok(search)
    }

    fn new(
        context: Context<'a>,
        behaviour: Behaviour,
        comparand: &'a Comparand,
        samples: &'a Samples,
        copies: u32,
    ) -> Result<Self, Undecided> {
        let mut arena = Arena::new(context.space(copies), StateSet::default());
        let start = arena.start(comparand, false)?;
        let game = Game::new(start, behaviour, Favour::Defender, samples);
        let (effort, obstacle) = (BRIEF_EFFORT, None);
        Ok(Self {
            context,
            behaviour,
            samples,
            comparand,
            arena,
            start,
            game,
            explorer: None,
            effort,
            obstacle,
            is_exhausted: false,
            expected: 0,
            is_ground: true,
        })
    }

    pub(super) fn question(&self) -> (Context<'a>, Behaviour, &'a Comparand) {
        (self.context, self.behaviour, self.comparand)
    }

    /// Says that one side is finite, with at most so many states. The other may then have as many
    /// components, and `while_steady` spares no effort for as long as all steps can be listed.
    pub(super) fn expect(&mut self, states: usize) {
        self.expected = states;
    }

    /// Searches for as long as the space looks finite, up to about `effort`.
    pub fn while_steady(&mut self, effort: usize) -> Result<Option<Finding>, Undecided> {
        loop {
            let finding = self.turn(self.growth_test())?;
            if finding.is_some() || !self.goes_on(effort) {
                return Ok(finding);
            }
        }
    }

    /// Whether `while_steady` would take another turn.
    pub(super) fn goes_on(&self, effort: usize) -> bool {
        self.game.doubt.is_none_or(|doubt| doubt == Doubt::LongAnswers)
            && !self.explorer.as_ref().is_some_and(self.growth_test())
            && (self.effort <= effort || (self.expected > 0 && self.is_ground))
    }

    fn growth_test(&self) -> impl Fn(&Explorer<'_>) -> bool + Send + use<> {
        let first_width = self.arena.states.get(self.start.left).len()
            + self.arena.states.get(self.start.right).len();
        let expected = self.expected.min(MAX_EXPECTED_COMPONENTS);
        move |Explorer { graph, space, .. }| {
            graph.widest > 4 * first_width + 32
                || (space.components.count() > expected && data_grows(&space.components))
        }
    }

    /// Searches until the budget is spent, or nothing more can be found.
    pub fn to_the_end(mut self) -> Result<Finding, Undecided> {
        loop {
            if let Some(gap) =
                self.obstacle.filter(|_| self.is_exhausted || self.effort > HOPELESS_EFFORT)
            {
                let copies = self.arena.space.rules.copies;
                if let Some(&more) =
                    COPIES.iter().find(|&&more| more > copies && gap == Gap::Copies)
                {
                    return Self::new(
                        self.context,
                        self.behaviour,
                        self.comparand,
                        self.samples,
                        more,
                    )?
                    .to_the_end();
                }
                return Err(Undecided::Because(format!("no difference was found, but {gap}")));
            }
            if let Some(finding) = self.turn(|_| false)? {
                return Ok(finding);
            }
        }
    }

    fn turn(
        &mut self,
        pause: impl Fn(&Explorer<'_>) -> bool + Send,
    ) -> Result<Option<Finding>, Undecided> {
        if let Some(finding) = self.play()? {
            return Ok(Some(finding));
        }
        let volume = self.effort.saturating_mul(VOLUME_PER_EFFORT);
        self.effort = self.effort.saturating_mul(4);
        let Some(mut explorer) = self.explorer.take() else { return Ok(None) };
        // A new component costs a run of the plain rules.
        let spent = |explorer: &Explorer<'_>| {
            explorer.graph.states.volume() + 256 * explorer.space.components.count()
        };
        match explorer.run(move |explorer| spent(explorer) > volume || pause(explorer)) {
            Ok(Exploration::Complete) => return ground::decide(explorer, self.behaviour),
            Ok(Exploration::Paused) => self.explorer = Some(explorer),
            Err(spent) if spent.is_final() => return Err(spent),
            // The game may not need the state at which exploration failed.
            Ok(Exploration::NotGround(_)) | Err(_) => self.is_ground = false,
        }
        Ok(None)
    }

    fn refutation(&mut self, tactics: Tactics) -> Result<Finding, Undecided> {
        let tactics = shorten::shorten(&mut self.arena, self.behaviour, self.samples, tactics)?;
        tactics.into_finding(&mut self.arena, self.behaviour)
    }

    fn play(&mut self) -> Result<Option<Finding>, Undecided> {
        if self.start.left == self.start.right {
            return write_relation(&mut self.arena, None).map(Some);
        }
        // While exploration goes well, the game is only a look-out for shallow refutations.
        let effort = if self.explorer.is_some() {
            (self.effort / 16).max(BRIEF_EFFORT)
        } else {
            self.effort
        };
        match self.game.play(&mut self.arena, effort)? {
            Standing::AttackerWins => {
                let tactics = self.game.tactics(&mut self.arena)?;
                return self.refutation(tactics).map(Some);
            }
            Standing::DefenderWins => {
                return write_relation(&mut self.arena, Some(&mut self.game)).map(Some);
            }
            Standing::Doubtful(doubt) => self.is_exhausted = doubt != Doubt::LongAnswers,
            Standing::Unfinished => {}
        }
        if self.game.doubt.is_none() || self.obstacle.is_some() {
            return Ok(None);
        }
        // Other answers may keep clear of the doubtful positions.
        let mut wary = Game::new(self.start, self.behaviour, Favour::Attacker, self.samples);
        match wary.play(&mut self.arena, effort)? {
            Standing::DefenderWins => {
                return write_relation(&mut self.arena, Some(&mut wary)).map(Some);
            }
            Standing::Doubtful(Doubt::Gap(gap)) => self.obstacle = Some(gap),
            Standing::AttackerWins => {
                let tactics = wary.tactics(&mut self.arena)?;
                return self.refutation(tactics).map(Some);
            }
            Standing::Doubtful(Doubt::LongAnswers) | Standing::Unfinished => {}
        }
        Ok(None)
    }
}

/// Whether there are so many components that their data may have no bound. More are allowed while
/// they are small: listing them takes about as long as a symbolic attempt that fails.
fn data_grows(components: &Components) -> bool {
    let count = components.count();
    count > 40_000
        || (count > 5_000 && {
            let mut size = 0_u32;
            let newest = components.agent(ComponentId(count as u32 - 1));
            newest.for_each_term(&mut |term| size = size.saturating_add(term.size()));
            size > 500
        })
}

/// The proof from a game that the defender won, or from none if the two sides are one state.
fn write_relation(
    arena: &mut Arena<'_>,
    game: Option<&mut Game<'_>>,
) -> Result<Finding, Undecided> {
    let relation = game.map(|game| game.relation(arena)).transpose()?.unwrap_or_default();
    let mut paths = Vec::new();
    let long = relation
        .iter()
        .flat_map(|(position, long)| long.iter().map(|&answer| (position.environment, answer)));
    for (environment, (from, label, end)) in long.unique() {
        paths.push((from, label, arena.path(environment, from, label, end)?));
    }
    let mut writer = StateWriter::new(&arena.space, &arena.states);
    let (mut pairs, mut previous) = (Vec::new(), None::<Position>);
    for &(position, _) in &relation {
        pairs.push(
            [Side::Left, Side::Right]
                .map(|side| {
                    writer.state(position.state(side), previous.map(|near| near.state(side)))
                })
                .into(),
        );
        previous = Some(position);
    }
    let answers = paths
        .iter()
        .map(|(from, label, path)| {
            RelationAnswer(
                writer.state(*from, None),
                writer.label(*label),
                writer.path(*from, path),
            )
        })
        .collect();
    let explanation = match pairs.len() {
        0 => "the two agents are one state".to_owned(),
        pairs => format!("a relation of {}", count(pairs, "pair")),
    };
    let relation = Relation { states: writer.finish(), pairs, answers };
    Ok(Finding::decided(Verdict::Proved, Evidence::Relation(relation), vec![explanation]))
}
