//! Small state spaces, relations and refutations, laid out for a reader.

use indexmap::IndexSet;
use itertools::Itertools;

use super::picture::{Figure, Picture, Role};
use crate::kernel::finite::{Attack, Partition, Relation, Strategy};
use crate::kernel::states::Loaded;
use crate::kernel::{Certificate, Context, Evidence, Rejection};
use crate::limits::{Budget, Undecided};
use crate::model::{
    Agent, Assertion, Behaviour, Calculus, Comparand, Document, Model, Name, Namer, Proposition,
    Term, Word,
};
use crate::search::count;
use crate::search::finite::{Samples, Tactic};
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::new_name;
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
    let alone = Comparand {
        left: agent.clone(),
        right: Agent::nil(),
        under: Assertion::UNIT,
        invariants: Vec::new(),
    };
    let samples = Samples::from_text(context.model, &alone);
    let mut arena = Arena::new(context.space(2), StateSet::default());
    let mut met = IndexSet::from([arena.start(&alone, false)?]);
    let (mut picture, mut edges, mut next) = (Picture::default(), Vec::new(), 0);
    while let Some(&position) = met.get_index(next).filter(|_| next < limit) {
        let moves = arena.moves(position, Side::Left, &samples.values)?;
        let text = format!(
            "{}{}",
            text_of(&arena, position.left),
            if moves.gap.is_some() { "\n(and further steps)" } else { "" }
        );
        picture.node(&text, if next == 0 { Role::Start } else { Role::Plain });
        for edge in moves.items {
            let target = arena.settle(Position { left: edge.target, ..position }).0;
            edges.push((next, met.insert_full(target).0.min(limit), edge.label));
        }
        next += 1;
    }
    if met.len() > limit {
        picture.node("further states", Role::End);
    }
    edges
        .into_iter()
        .for_each(|(from, to, label)| picture.edge(from, to, &label_text(&arena, label)));
    Ok(picture)
}

/// The pictures of a statement: its evidence if that is small, or the layout of its networks.
pub fn figures(
    document: &Document,
    name: Word,
    certificate: Option<&Certificate>,
    budget: &Budget,
) -> (Vec<Figure>, Option<Exhibit>) {
    match &document.calculus {
        Calculus::Psi(model) => {
            let exhibit = certificate
                .and_then(|certificate| Exhibit::of(model, certificate, budget).ok().flatten());
            (
                exhibit
                    .iter()
                    .map(|exhibit| exhibit.picture.figure("evidence", exhibit.caption))
                    .collect(),
                exhibit,
            )
        }
        Calculus::Network(model) => {
            let layout = model
                .statements
                .iter()
                .find(|statement| statement.name == name)
                .and_then(|statement| statement.proposition.layout());
            (layout.iter().flat_map(super::map::figures).collect(), None)
        }
        Calculus::Energy(_) => (Vec::new(), None),
    }
}

impl Exhibit {
    /// `None` if the evidence is too large to show, or of a kind that has no picture.
    pub fn of(
        model: &Model,
        certificate: &Certificate,
        budget: &Budget,
    ) -> Result<Option<Self>, Rejection> {
        let statement =
            model.statements.iter().find(|statement| statement.name.as_str() == certificate.name);
        let Some(Proposition::Behaves(behaviour, comparand)) =
            statement.map(|statement| &statement.proposition)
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

/// Spells the names that the model does not: `n1`, `n2`, ..., and `fresh` if new in a step.
fn namer(model: &Model) -> Namer {
    const STEADY_NAMES: u32 = 16;
    let mut namer = Namer::new(model);
    (0..STEADY_NAMES).for_each(|number| _ = namer.name(Name::Fresh(number)));
    namer.suggest(new_name(0), Word::new("fresh"));
    namer
}

fn text_of(arena: &Arena<'_>, state: StateId) -> String {
    let model = arena.space.model();
    model.show(&namer(model).agent(&arena.space.agent_of(arena.states.get(state)))).to_string()
}

fn label_text(arena: &Arena<'_>, label: LabelId) -> String {
    let mut namer = namer(arena.space.model());
    arena.space.label(label).rename(&mut |name| namer.name(name)).to_string()
}

fn sides_of(arena: &Arena<'_>, position: Position) -> Vec<String> {
    vec![text_of(arena, position.left), text_of(arena, position.right)]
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
    let groups: Vec<Vec<String>> = pairs.iter().map(|&pair| sides_of(&arena, pair)).collect();
    let (mut picture, mut equal) = (Picture::default(), None);
    for (pair, sides) in pairs.iter().zip(&groups) {
        picture.node(&sides.join("\n"), if *pair == start { Role::Start } else { Role::Plain });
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
                true => {
                    Some(*equal.get_or_insert_with(|| picture.node("equal agents", Role::Plain)))
                }
                false => answers.ends().find_map(|end| {
                    pairs.get_index_of(&arena.settle(pair.after(side, edge.target, end)).0)
                }),
            };
            to.into_iter().for_each(|to| picture.edge(from, to, &label_text(&arena, edge.label)));
        }
    }
    Ok(Exhibit {
        caption: "The relation: each box is a pair, and each arrow a step with its answer.",
        picture,
        groups,
    })
}

fn of_strategy(
    mut loaded: Loaded<'_>,
    strategy: &Strategy,
    behaviour: Behaviour,
) -> Result<Exhibit, Rejection> {
    let mut namer = namer(loaded.arena.space.model());
    let mut spell = |term: &Term| namer.term(term);
    let (mut picture, mut positions) = (Picture::default(), IndexSet::new());
    for (number, play) in strategy.plays.iter().rev().enumerate() {
        let under = play.under.map(|index| loaded.pool.assertion(index)).transpose()?;
        let environment = under.map_or(Ok(EnvironmentId::UNIT), |assertion| {
            loaded.arena.space.environment_of(assertion)
        })?;
        let position = Position {
            environment,
            left: loaded.state(play.left)?,
            right: loaded.state(play.right)?,
        };
        let lines = sides_of(&loaded.arena, position)
            .into_iter()
            .chain(under.map(|assertion| format!("under {}", assertion.map_terms(&mut spell))));
        picture.node(
            &lines.format("\n").to_string(),
            if number == 0 { Role::Start } else { Role::Plain },
        );
        positions.insert(position);
    }
    for (from, (play, &position)) in strategy.plays.iter().rev().zip(&positions).enumerate() {
        let tactic = match play.attack {
            Attack::Move(side, label, ref path) => {
                Tactic::Move(side, loaded.label(label)?, loaded.path(path)?)
            }
            Attack::Test(side, index) => Tactic::Test(side, loaded.pool.condition(index)?),
            Attack::Extend(index) => Tactic::Extend(loaded.pool.assertion(index)?.clone()),
        };
        let text = match &tactic {
            Tactic::Move(side, label, _) => {
                format!("{side}: {}", label_text(&loaded.arena, *label))
            }
            Tactic::Test(side, condition) => {
                format!("{side} entails {}", condition.map_terms(&mut spell))
            }
            Tactic::Extend(assertion) => format!("add {}", assertion.map_terms(&mut spell)),
        };
        let outcomes = tactic.outcomes(&mut loaded.arena, position, behaviour.weak)?;
        let mut targets: Vec<usize> = outcomes
            .into_iter()
            .filter_map(|outcome| positions.get_index_of(&loaded.arena.settled(outcome)))
            .collect();
        if targets.is_empty() {
            targets.push(picture.node("no answer", Role::End));
        }
        targets.into_iter().for_each(|to| picture.edge(from, to, &text));
    }
    Ok(Exhibit {
        caption: "The attacker's strategy: each box is a pair, and its arrows are the answers to one attack.",
        picture,
        groups: Vec::new(),
    })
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
    let (mut picture, mut groups) = (Picture::default(), Vec::new());
    for node in 0..classes.len() {
        let members: Vec<String> = states()
            .filter(|&state| node_of(state) == Some(node))
            .map(|state| text_of(&arena, state))
            .collect();
        let shortest = members.iter().min_by_key(|text| text.len()).map_or("", String::as_str);
        picture.node(
            &format!("{shortest}\n({})", count(members.len(), "state")),
            if node == 0 { Role::Start } else { Role::Plain },
        );
        groups.push(members);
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
                picture.edge(from, to, &label_text(&arena, edge.label));
            }
        }
    }
    groups.retain(|_| partition.class.len() <= 2 * MAX_EVIDENCE_NODES);
    Ok(Exhibit {
        caption: "The classes of bisimilar states, each with its shortest member.",
        picture,
        groups,
    })
}
