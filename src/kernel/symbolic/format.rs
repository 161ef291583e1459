//! The evidence of a symbolic proof as it is written, and its reading.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::kernel::pool::{Decoded, Pool};
use crate::kernel::{Rejection, Within, lookup, require};
use crate::logic::symbolic::term::variable_index;
use crate::logic::symbolic::{Formula, Setting, Theory};
use crate::model::{Agent, Form, Name, Term, Word};
use crate::semantics::symbolic::{Link, Pair, Path, Scope, State, Triple};

/// Bounds each count in a triple, and the atoms of a constraint when it is written out.
const MAX_COUNT: u32 = 1 << 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Evidence {
    /// In it the name `spare i` is variable `i`.
    pub pool: Pool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<Constraint>,
    pub triples: Vec<Written>,
    /// How the statement's agents are an instance of a triple.
    pub start: Link,
}

/// A node of a constraint. It refers to the pool, and to earlier nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Constraint {
    /// A condition that no assertion bears on, of terms as written.
    Test(u32),
    /// A constructor, and a term that is an application of it.
    Built(Word, u32),
    /// A name, and a term that holds it.
    Mentions(Name, u32),
    /// A stage, assertions, and a condition that they entail with the environment of that stage.
    Entails(u32, Vec<u32>, u32),
    Not(u32),
    And(Vec<u32>),
    Or(Vec<u32>),
}

/// A triple, with its answers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Written {
    /// How many variables, extruded names and earlier stages it may use.
    pub scope: [u32; 3],
    /// `true` if absent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub constraint: Option<u32>,
    pub left: Vec<u32>,
    pub right: Vec<u32>,
    /// For each attack.
    pub answers: Vec<Vec<Case>>,
}

/// One answer to an attack, and where it ends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Case {
    #[serde(flatten)]
    pub path: Path,
    #[serde(flatten)]
    pub link: Link,
}

impl Evidence {
    pub(super) fn decode(&self, theory: &Theory<'_>) -> Result<Vec<Triple>, Rejection> {
        let mut reader =
            Reader { theory, pool: self.pool.decode(theory.model)?, constraints: Vec::new() };
        for (index, node) in self.constraints.iter().enumerate() {
            let constraint = reader.constraint(node).within(format_args!("constraint {index}"))?;
            require!(
                constraint.atoms().len() <= MAX_COUNT as usize,
                "constraint {index} has more than {MAX_COUNT} atoms"
            );
            reader.constraints.push(constraint);
        }
        let triples = self.triples.iter().enumerate();
        triples
            .map(|(index, it)| reader.triple(it).within(format_args!("triple {index}")))
            .collect()
    }
}

struct Reader<'r> {
    theory: &'r Theory<'r>,
    pool: Decoded,
    constraints: Vec<Formula>,
}

impl Reader<'_> {
    fn constraint(&self, node: &Constraint) -> Result<Formula, Rejection> {
        let theory = self.theory;
        let earlier = |&index: &u32| lookup(&self.constraints, index, "constraint").cloned();
        let all_earlier = |indices: &[u32]| {
            indices.iter().unique().map(earlier).collect::<Result<Vec<Formula>, Rejection>>()
        };
        let term = |index: u32| {
            self.pool.term(index).and_then(|term| require_closed(&term).map(|()| term))
        };
        let condition = |index: u32| {
            let (condition, mut closed) = (self.pool.condition(index)?, Ok(()));
            condition.for_each_term(&mut |term| closed = closed.clone().and(require_closed(term)));
            closed.map(|()| condition)
        };
        Ok(match node {
            Constraint::Test(index) => theory
                .test(&condition(*index)?)?
                .ok_or_else(|| Rejection::invalid("a test depends on the environment"))?,
            Constraint::Built(constructor, index) => {
                let is_declared = theory.model.data.constructors.contains_key(constructor);
                let is_free = theory.free_constructor(&Term::constant(*constructor)).is_some();
                require!(
                    is_declared && is_free,
                    "{constructor} is not a constructor that evaluation leaves alone"
                );
                theory.built(*constructor, &term(*index)?)?
            }
            Constraint::Mentions(name, index) => {
                require!(
                    matches!(name, Name::Free(_) | Name::Fresh(_)),
                    "{name} is not a public name"
                );
                theory.mentions(*name, &term(*index)?)?
            }
            Constraint::Entails(stage, assertions, index) => {
                let assertions: Vec<_> =
                    assertions.iter().map(|&index| self.pool.assertion(index)).try_collect()?;
                for &assertion in &assertions {
                    require!(
                        Agent::from(Form::Assert(assertion.clone())).loose() == 0,
                        "an assertion holds an index with no binder"
                    );
                }
                theory.entails(
                    &Setting { stage: *stage, frame: theory.frame(assertions)? },
                    &condition(*index)?,
                )?
            }
            Constraint::Not(index) => earlier(index)?.negated(),
            Constraint::And(indices) => Formula::all(all_earlier(indices)?),
            Constraint::Or(indices) => Formula::any(all_earlier(indices)?),
        })
    }

    fn triple(&self, written: &Written) -> Result<Triple, Rejection> {
        require!(
            written.scope.iter().all(|&count| count <= MAX_COUNT),
            "a triple counts more than {MAX_COUNT} of something"
        );
        let [variables, names, stage] = written.scope;
        let constraint = written
            .constraint
            .map_or(Ok(&Formula::TRUE), |index| lookup(&self.constraints, index, "constraint"))?
            .clone();
        let pair = Pair([self.state(&written.left)?, self.state(&written.right)?]);
        for name in pair.names().into_iter().chain(constraint.names()) {
            let is_in_scope = match name {
                Name::Free(_) | Name::Private(_) => true,
                Name::Fresh(index) => index < names,
                _ => variable_index(name).is_some_and(|index| index < variables),
            };
            require!(is_in_scope, "{name} is outside the scope of its triple");
        }
        let is_earlier = constraint
            .atoms()
            .iter()
            .filter_map(|atom| atom.stage())
            .all(|earlier| earlier < stage);
        require!(
            is_earlier,
            "a constraint speaks of the present environment, so it may not survive an extension"
        );
        Ok(Triple { scope: Scope { variables, names, stage }, constraint, pair })
    }

    /// A component that no flat state can have is harmless: no pair is an instance of its triple.
    fn state(&self, components: &[u32]) -> Result<State, Rejection> {
        let components: Vec<Agent> =
            components.iter().map(|&index| self.pool.agent(index)).try_collect()?;
        require!(
            components.iter().all(|agent| agent.loose() == 0),
            "a component holds an index with no binder"
        );
        Ok(State(components))
    }
}

fn require_closed(term: &Term) -> Result<(), Rejection> {
    require!(term.is_closed(), "a constraint holds an index with no binder");
    Ok(())
}
