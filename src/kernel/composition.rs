//! A weak comparison, a weak formula or `reaches`, of agents in which groups of components give way
//! to smaller ones.
//!
//! The certificate adds definitions to the model, and proves some of them weakly bisimilar to a
//! group. `|`, `new` and renaming preserve `~~`, so an agent that calls those *stand-ins* is weakly
//! bisimilar to the one that has the groups instead. In Coq this is `check_composition_ok`.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::pool::Pool;
use super::{Context, Established, Evidence, Rejection, Verdict, Within, require};
use crate::limits::{Budget, Undecided};
use crate::model::{
    Agent, Assertion, Behaviour, Comparand, Definition, Form, Hint, Model, Name, Place,
    Proposition, Term, Word,
};
use crate::semantics::psi::space::MAX_COMPONENTS;

/// The most parameters that an added definition may have.
const MAX_PARAMETERS: u32 = 1 << 16;

pub(crate) const WEAK_BISIMILARITY: Behaviour = Behaviour { weak: true, symmetric: true };

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Composition {
    pub(crate) outline: Outline,
    /// For each replacement, that its group and its stand-in are weakly bisimilar at the `ports`.
    pub(crate) proofs: Vec<Evidence>,
    /// Evidence for the same statement about the reduced agents.
    pub(crate) rest: Box<Evidence>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub pool: Pool,
    /// The name, the number of parameters and the body of each added definition.
    pub definitions: Vec<(Word, u32, u32)>,
    /// A stand-in, and its group: an agent over its parameters, which may call earlier stand-ins.
    pub replacements: Vec<(Word, u32)>,
    /// The statement's agents, with stand-ins for groups.
    pub reduced: Vec<u32>,
}

/// An outline read back: the model with its definitions, and what its evidence is about.
pub(crate) struct Reading {
    pub model: Model,
    /// For each replacement, its group on the left and its stand-in on the right.
    pub lemmas: Vec<Comparand>,
    pub reduced: Proposition,
    /// By stand-in, the number of its replacement, and its group.
    groups: FxHashMap<Word, (usize, Agent)>,
}

/// Different names for so many parameters.
pub(crate) fn ports(count: usize) -> Vec<Term> {
    (0..count).map(|index| Term::free(&format!("p{index}"))).collect()
}

pub(crate) fn definition(parameters: usize, body: Agent) -> Definition {
    Definition { parameters: vec![Word::new("p"); parameters], body, place: Place::default() }
}

/// The agents of a statement that `~~` preserves; none of any other.
pub(crate) fn agents_in(proposition: &mut Proposition) -> Vec<&mut Agent> {
    match proposition {
        Proposition::Behaves(Behaviour { weak: true, .. }, Comparand { left, right, .. }) => {
            vec![left, right]
        }
        Proposition::Reaches(goal) => vec![&mut goal.agent],
        Proposition::Satisfies(goal) if goal.formula.is_weak() => vec![&mut goal.agent],
        _ => Vec::new(),
    }
}

impl Context<'_> {
    /// Whether `|` and `new` are known to preserve `~~`.
    pub(crate) fn composes(&self) -> bool {
        self.model.instance.has_only_unit() && self.is_lawful() && self.evaluation_ends()
    }
}

impl Composition {
    pub(crate) fn check(
        &self,
        context: Context<'_>,
        proposition: &Proposition,
    ) -> Result<Established, Rejection> {
        require!(
            context.composes(),
            "a composition needs the structural requisites, termination, and no assertion but the unit"
        );
        let reading = self.outline.read_for(context, proposition)?;
        let context = Context { model: &reading.model, ..context };
        require!(
            self.proofs.len() == reading.lemmas.len(),
            "its proofs do not fit its replacements"
        );
        let mut established = Established::new(Verdict::Proved, proposition);
        let mut check = |proposition: &Proposition, evidence| {
            let inner = super::check(context, proposition, evidence)?;
            established.obligations.extend(inner.obligations);
            established.consulted_solver |= inner.consulted_solver;
            Ok::<Verdict, Rejection>(inner.verdict)
        };
        for (number, (lemma, proof)) in reading.lemmas.iter().zip(&self.proofs).enumerate() {
            let place = format!("replacement {number}");
            let verdict = check(&Proposition::Behaves(WEAK_BISIMILARITY, lemma.clone()), proof)
                .within(&place)?;
            require!(verdict == Verdict::Proved, "the evidence of {place} refutes it");
        }
        let verdict = check(&reading.reduced, &self.rest).within("the rest")?;
        Ok(Established { verdict, ..established })
    }
}

impl Outline {
    /// As `read`, and requires that the reduced agents stand for those of the statement.
    pub fn read_for(
        &self,
        context: Context<'_>,
        stated: &Proposition,
    ) -> Result<Reading, Rejection> {
        let reading = self.read(context.model, stated)?;
        let context = Context { model: &reading.model, ..context };
        let (mut reduced, mut stated) = (reading.reduced.clone(), stated.clone());
        for (number, (reduced, stated)) in
            agents_in(&mut reduced).into_iter().zip(agents_in(&mut stated)).enumerate()
        {
            require!(
                reading.stands_for(context, reduced, stated)?,
                "reduced agent {number}, with the groups put back, is not the statement's"
            );
        }
        Ok(reading)
    }

    pub fn read(&self, model: &Model, stated: &Proposition) -> Result<Reading, Rejection> {
        let mut model = model.clone();
        // The pool needs the arities before it can give the bodies. Like `0`, a body asserts nothing.
        for &(name, parameters, _) in &self.definitions {
            require!(is_identifier(name.as_str()), "an added name is not a plain identifier");
            require!(parameters <= MAX_PARAMETERS, "{name} has too many parameters");
            let empty = definition(parameters as usize, Agent::nil());
            require!(model.definitions.insert(name, empty).is_none(), "{name} is defined twice");
        }
        let pool = self.pool.decode(&model)?;
        let over_parameters = |index: u32, count: usize| {
            let agent = pool.agent(index)?;
            require!(
                agent.loose() as usize <= count && agent.names().is_empty(),
                "agent {index} holds a name or a variable that is no parameter"
            );
            Ok(agent)
        };
        for &(name, parameters, body) in &self.definitions {
            let body = over_parameters(body, parameters as usize)?;
            require!(is_choice_of_prefixes(&body), "{name} is not a choice of prefixes");
            model.definitions[&name].body = body;
        }
        let (mut lemmas, mut groups) = (Vec::new(), FxHashMap::default());
        for (number, &(stand_in, group)) in self.replacements.iter().enumerate() {
            let Some(definition) = model.definitions.get(&stand_in) else {
                return Err(Rejection::Invalid(format!("the stand-in {stand_in} is not defined")));
            };
            let ports = ports(definition.parameters.len());
            let group = over_parameters(group, ports.len())?;
            let (left, right) = (group.instantiate(&ports), Form::Call(stand_in, ports).into());
            lemmas.push(Comparand { left, right, under: Assertion::UNIT, invariants: Vec::new() });
            let earlier = groups.insert(stand_in, (number, group));
            require!(earlier.is_none(), "{stand_in} stands in for two groups");
        }
        let mut reduced = stated.clone();
        let agents = agents_in(&mut reduced);
        require!(!agents.is_empty(), "a composition says nothing of this kind of statement");
        require!(agents.len() == self.reduced.len(), "its reduced agents do not fit the statement");
        for (agent, &index) in agents.into_iter().zip(&self.reduced) {
            *agent = pool.agent(index)?;
            let is_spelt = agent.names().iter().all(|name| matches!(name, Name::Free(_)));
            require!(agent.loose() == 0 && is_spelt, "no model could spell agent {index}");
        }
        Ok(Reading { model, lemmas, reduced, groups })
    }
}

/// An added name is written out for the extracted checker, where other text could pass for syntax.
fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
}

/// Such a body keeps recursion guarded.
fn is_choice_of_prefixes(body: &Agent) -> bool {
    match body.form() {
        Form::Nil | Form::Output(_) | Form::Input(_) | Form::Tau(_) => true,
        Form::Case(branches) => branches.iter().all(|(_, branch)| is_choice_of_prefixes(branch)),
        _ => false,
    }
}

impl Reading {
    /// Whether `reduced` is the state of `stated`, once each stand-in has given way to its group.
    fn stands_for(
        &self,
        context: Context<'_>,
        reduced: &Agent,
        stated: &Agent,
    ) -> Result<bool, Undecided> {
        let mut flat = Flat::default();
        self.put_back(reduced, self.groups.len(), &mut flat, context.budget)?;
        let mut space = context.space(2);
        Ok(space.state_of(&flat.into_agent())? == space.state_of(stated)?)
    }

    /// Adds `agent` to `flat`, with the groups of the first `count` replacements put back. A lemma
    /// says nothing of a call whose arguments are not different names, so that stays.
    fn put_back(
        &self,
        agent: &Agent,
        count: usize,
        flat: &mut Flat,
        budget: &Budget,
    ) -> Result<(), Undecided> {
        flat.add(agent, budget, &mut |flat, part| {
            if let Form::Call(callee, arguments) = part.form() {
                let are_names = arguments.iter().all(|term| matches!(term, Term::Name(_)));
                let known = self.groups.get(callee).filter(|(number, _)| *number < count);
                if let Some((number, group)) =
                    known.filter(|_| are_names && arguments.iter().all_unique())
                {
                    return self.put_back(&group.instantiate(arguments), *number, flat, budget);
                }
            }
            flat.parts.push(part.clone());
            Ok(())
        })
    }
}

/// Agents in parallel, under the restriction of every `Name::Private` below `restricted`.
#[derive(Default)]
pub(crate) struct Flat {
    pub restricted: u32,
    pub parts: Vec<Agent>,
}

impl Flat {
    /// Takes `agent` apart at `|` and `new`, and leaves it to `place` to add each part.
    pub fn add(
        &mut self,
        agent: &Agent,
        budget: &Budget,
        place: &mut dyn FnMut(&mut Self, &Agent) -> Result<(), Undecided>,
    ) -> Result<(), Undecided> {
        budget.check()?;
        if self.parts.len().max(self.restricted as usize) > MAX_COMPONENTS {
            return Err(Undecided::because("an agent has too many components or restrictions"));
        }
        match agent.form() {
            Form::Nil => Ok(()),
            Form::Par(left, right) => {
                self.add(left, budget, place)?;
                self.add(right, budget, place)
            }
            Form::New(..) => {
                let (mut body, mut names) = (agent, Vec::<Term>::new());
                while let Form::New(_, inner) = body.form() {
                    names.push(Name::Private(self.restricted).into());
                    self.restricted += 1;
                    body = inner;
                }
                self.add(&body.instantiate(&names), budget, place)
            }
            _ => place(self, agent),
        }
    }

    fn into_agent(self) -> Agent {
        hide(self.parts, (0..self.restricted).map(Name::Private))
    }
}

/// `(new names)(part | part | ...)`
pub(crate) fn hide(parts: Vec<Agent>, names: impl Iterator<Item = Name>) -> Agent {
    let binders: Vec<(Hint, Name)> = names.map(|name| (Hint(Word::new("k")), name)).collect();
    Agent::parallel(parts.into_iter()).restrict(&binders)
}
