//! Small state spaces, relations and refutations, laid out for a reader.

mod boxes;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use self::boxes::{Boxes, LEGEND, Shown};
use super::picture::{Figure, Picture, Role};
use super::{chart, map};
use crate::kernel::finite::{Attack, Partition, Play, Relation, Strategy};
use crate::kernel::laws::plainly;
use crate::kernel::states::Loaded;
use crate::kernel::{Certificate, Context, Evidence, Rejection};
use crate::limits::{Budget, Undecided};
use crate::model::{
    Agent, Behaviour, Calculus, Comparand, Document, Model, Proposition, Statement, Term, Word,
};
use crate::search::count;
use crate::search::finite::{Samples, Tactic};
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId, StateSet};

/// The most boxes in the picture of a certificate.
const MAX_EVIDENCE_NODES: usize = 24;
/// The most states that are read to draw a partition.
const MAX_PARTITION_STATES: usize = 2000;

/// A certificate's evidence for a reader. It is an illustration, and checks nothing.
pub struct Exhibit {
    pub caption: &'static str,
    pub picture: Picture,
    /// The pairs of a relation, or the classes of a partition, as agents.
    pub groups: Vec<Vec<String>>,
}

/// The states of `agent` under the unit, nearest first, up to renaming; `limit` of them at most.
pub fn state_space(
    context: Context<'_>,
    agent: &Agent,
    limit: usize,
) -> Result<Picture, Undecided> {
    let alone = plainly(agent, &Agent::nil());
    let samples = Samples::from_text(context.model, &alone);
    let mut arena = Arena::new(context.space(2), StateSet::default());
    let mut met = IndexSet::from([arena.start(&alone, false)?]);
    let (mut boxes, mut next) = (Boxes::new(context.model), 0);
    while let Some(&position) = met.get_index(next).filter(|_| next < limit) {
        let moves = arena.moves(position, Side::Left, &samples.values)?;
        let remark = moves.gap.map(|_| "(and further steps)".to_owned());
        boxes.add(vec![boxes.shown(&arena, position.left)], remark, role_of(next == 0));
        for edge in moves.items {
            let target = arena.settle(Position { left: edge.target, ..position }).0;
            boxes.edge(next, met.insert_full(target).0.min(limit), boxes.label(&arena, edge.label));
        }
        next += 1;
    }
    if met.len() > limit {
        boxes.add(Vec::new(), Some("further states".into()), Role::End);
    }
    Ok(boxes.picture())
}

/// The pictures of a statement: its evidence if that is small, or the layout of its networks; and
/// the run that its certificate tells of.
pub fn figures(
    document: &Document,
    name: Word,
    certificate: Option<&Certificate>,
    budget: &Budget,
) -> (Vec<Figure>, Option<Exhibit>) {
    let (figures, exhibit) =
        certificate.map(|it| of_certificate(document, it, budget)).unwrap_or_default();
    ([layouts(document, name), figures].concat(), exhibit)
}

pub(crate) fn of_certificate(
    document: &Document,
    certificate: &Certificate,
    budget: &Budget,
) -> (Vec<Figure>, Option<Exhibit>) {
    let exhibit = match &document.calculus {
        Calculus::Psi(model) => Exhibit::of(model, certificate, budget).ok().flatten(),
        Calculus::Network(_) | Calculus::Energy(_) => None,
    };
    let drawn = |it: &Exhibit| it.picture.figure("evidence", &format!("{} {LEGEND}", it.caption));
    (
        chart::of(document, certificate, budget)
            .into_iter()
            .chain(exhibit.iter().map(drawn))
            .collect(),
        exhibit,
    )
}

/// The pictures that need no verdict.
pub(crate) fn layouts(document: &Document, name: Word) -> Vec<Figure> {
    let drawn = match &document.calculus {
        Calculus::Psi(_) => None,
        Calculus::Network(model) => stated(&model.statements, name.as_str())
            .and_then(|it| Some(map::figures(&it.layout()?))),
        Calculus::Energy(model) => stated(&model.statements, name.as_str()).map(map::of_chains),
    };
    drawn.unwrap_or_default()
}

/// What the statement called `name` says.
pub(crate) fn stated<'a, P>(statements: &'a [Statement<P>], name: &str) -> Option<&'a P> {
    statements.iter().find(|it| it.name.as_str() == name).map(|it| &it.proposition)
}

impl Exhibit {
    /// `None` if the evidence is too large to show, or of a kind that has no picture.
    pub fn of(
        model: &Model,
        certificate: &Certificate,
        budget: &Budget,
    ) -> Result<Option<Self>, Rejection> {
        let Some(Proposition::Behaves(behaviour, comparand)) =
            stated(&model.statements, &certificate.name)
        else {
            return Ok(None);
        };
        let context =
            Context { model, proved: &certificate.basis.0.keys().copied().collect(), budget };
        Ok(match &certificate.evidence {
            Evidence::Relation(relation)
                if (1..=MAX_EVIDENCE_NODES).contains(&relation.pairs.len()) =>
            {
                Some(of_relation(relation.states.load(context)?, relation, *behaviour, comparand)?)
            }
            Evidence::Strategy(strategy) if strategy.plays.len() <= MAX_EVIDENCE_NODES => {
                Some(of_strategy(strategy.states.load(context)?, strategy, *behaviour)?)
            }
            Evidence::Partition(partition)
                if partition.class.len() <= MAX_PARTITION_STATES
                    && partition.class.iter().unique().count() <= MAX_EVIDENCE_NODES =>
            {
                Some(of_partition(partition.states.load(context)?.arena, partition, *behaviour)?)
            }
            _ => None,
        })
    }
}

fn role_of(is_start: bool) -> Role {
    if is_start { Role::Start } else { Role::Plain }
}

fn sides_of(boxes: &Boxes<'_>, arena: &Arena<'_>, position: Position) -> Vec<Shown> {
    vec![boxes.shown(arena, position.left), boxes.shown(arena, position.right)]
}

fn of_relation(
    loaded: Loaded<'_>,
    relation: &Relation,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Exhibit, Rejection> {
    /// An answer in a small relation is seldom far away.
    const NEARBY_STATES: usize = 1000;
    let mut arena = loaded.arena;
    let start = arena.start(comparand, false)?;
    let pairs: IndexSet<Position> = relation
        .pairs
        .iter()
        .map(|&(left, right)| Position { left: StateId(left), right: StateId(right), ..start })
        .collect();
    let (mut boxes, mut groups, mut equal) = (Boxes::new(arena.space.model()), Vec::new(), None);
    for &pair in &pairs {
        let sides = sides_of(&boxes, &arena, pair);
        groups.push(sides.iter().map(|side| side.text.clone()).collect());
        boxes.add(sides, None, role_of(pair == start));
    }
    for ((from, &pair), &side) in
        pairs.iter().enumerate().cartesian_product(Side::attacking(behaviour))
    {
        for edge in arena.moves(pair, side, &[])?.items {
            let answers = arena.answers(
                pair.environment,
                pair.state(side.other()),
                edge.label,
                behaviour.weak,
                NEARBY_STATES,
            )?;
            let to = match answers.ends().any(|end| end == edge.target) {
                true => Some(*equal.get_or_insert_with(|| {
                    boxes.add(Vec::new(), Some("equal agents".into()), Role::Plain)
                })),
                false => answers.ends().find_map(|end| {
                    pairs.get_index_of(&arena.settle(pair.after(side, edge.target, end)).0)
                }),
            };
            to.into_iter().for_each(|to| boxes.edge(from, to, boxes.label(&arena, edge.label)));
        }
    }
    Ok(Exhibit {
        caption: "The relation: each box is a pair, and each arrow a step with its answer.",
        picture: boxes.picture(),
        groups,
    })
}

fn of_strategy(
    mut loaded: Loaded<'_>,
    strategy: &Strategy,
    behaviour: Behaviour,
) -> Result<Exhibit, Rejection> {
    let mut boxes = Boxes::new(loaded.arena.space.model());
    let mut namer = boxes.namer.clone();
    let mut spell = |term: &Term| namer.term(term);
    let plays = plays_of(&mut loaded, strategy)?;
    for (number, (&position, play)) in plays.keys().zip(strategy.plays.iter()).rev().enumerate() {
        let under = play.under.map(|index| loaded.pool.assertion(index)).transpose()?;
        let under = under.map(|assertion| format!("under {}", assertion.map_terms(&mut spell)));
        boxes.add(sides_of(&boxes, &loaded.arena, position), under, role_of(number == 0));
    }
    for (from, (&position, tactic)) in plays.iter().rev().enumerate() {
        let text = match tactic {
            Tactic::Move(side, label, _) => {
                format!("{side}: {}", boxes.label(&loaded.arena, *label))
            }
            Tactic::Test(side, condition) => {
                format!("{side} entails {}", condition.map_terms(&mut spell))
            }
            Tactic::Extend(assertion) => format!("add {}", assertion.map_terms(&mut spell)),
        };
        let outcomes = tactic.outcomes(&mut loaded.arena, position, behaviour.weak)?;
        let mut targets: Vec<usize> = outcomes
            .into_iter()
            .filter_map(|outcome| plays.get_index_of(&loaded.arena.settled(outcome)))
            .map(|index| plays.len() - 1 - index)
            .collect();
        if targets.is_empty() {
            targets.push(boxes.add(Vec::new(), Some("no answer".into()), Role::End));
        }
        targets.into_iter().for_each(|to| boxes.edge(from, to, text.clone()));
    }
    Ok(Exhibit {
        caption: "The attacker's strategy: each box is a pair, and its arrows are the answers to one attack.",
        picture: boxes.picture(),
        groups: Vec::new(),
    })
}

/// The tactic for each position of a strategy, in its order.
pub(crate) fn plays_of(
    loaded: &mut Loaded<'_>,
    strategy: &Strategy,
) -> Result<IndexMap<Position, Tactic>, Rejection> {
    let read = |&Play { under, left, right, ref attack }: &Play| {
        let environment = match under {
            Some(index) => loaded.arena.space.environment_of(loaded.pool.assertion(index)?)?,
            None => EnvironmentId::UNIT,
        };
        let tactic = match *attack {
            Attack::Move(side, label, ref path) => {
                Tactic::Move(side, loaded.label(label)?, loaded.path(path)?)
            }
            Attack::Test(side, index) => Tactic::Test(side, loaded.pool.condition(index)?),
            Attack::Extend(index) => Tactic::Extend(loaded.pool.assertion(index)?.clone()),
        };
        Ok((
            Position { environment, left: loaded.state(left)?, right: loaded.state(right)? },
            tactic,
        ))
    };
    strategy.plays.iter().map(read).collect()
}

fn of_partition(
    mut arena: Arena<'_>,
    partition: &Partition,
    behaviour: Behaviour,
) -> Result<Exhibit, Rejection> {
    let states = || (0..partition.class.len() as u32).map(StateId);
    let classes: IndexSet<u32> = partition.class.iter().copied().collect();
    let node_of = |state: StateId| {
        partition.class.get(state.index()).and_then(|class| classes.get_index_of(class))
    };
    let (mut boxes, mut groups) = (Boxes::new(arena.space.model()), Vec::new());
    for node in 0..classes.len() {
        let members = states().filter(|&state| node_of(state) == Some(node));
        let members = members.map(|state| boxes.shown(&arena, state)).collect_vec();
        groups.push(members.iter().map(|member| member.text.clone()).collect());
        let size = format!("({})", count(members.len(), "state"));
        let shortest = members.into_iter().min_by_key(|member| member.text.len());
        boxes.add(Vec::from_iter(shortest), Some(size), role_of(node == 0));
    }
    for state in states() {
        for edge in arena
            .moves(
                Position { environment: EnvironmentId::UNIT, left: state, right: state },
                Side::Left,
                &[],
            )?
            .items
        {
            if let (Some(from), Some(to)) = (node_of(state), node_of(edge.target))
                && !(behaviour.weak && edge.label == LabelId::TAU && from == to)
            {
                boxes.edge(from, to, boxes.label(&arena, edge.label));
            }
        }
    }
    groups.retain(|_| partition.class.len() <= 2 * MAX_EVIDENCE_NODES);
    Ok(Exhibit {
        caption: "The classes of bisimilar states, each with its shortest member.",
        picture: boxes.picture(),
        groups,
    })
}
