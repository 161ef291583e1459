//! Agents (Definition 2), with de Bruijn indices for bound names, so that `==` is alpha-equivalence.
//!
//! A binder of `n` variables makes `Term::Var(i)`, for `i < n`, its `i`th variable, and moves the
//! outer ones up by `n`. An input binds in its patterns and continuation, and a definition binds
//! its parameters in its body. Substitution does not evaluate: the rules do, when they use a term.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::fingerprint::fingerprint;
use super::{Assertion, Condition, Hint, Name, Sort, Term, Word};

#[derive(Clone, Debug)]
pub struct Agent(Arc<Measured>);

/// A form, with measures of it that make most walks unnecessary.
#[derive(Debug)]
struct Measured {
    form: Form,
    fingerprint: u64,
    loose: u32,
    /// Whether a name that is not `Name::Free` occurs.
    has_generated_names: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Nil,
    Output(Output),
    Input(Input),
    Tau(Agent),
    Case(Vec<(Condition, Agent)>),
    New(Hint, Agent),
    Par(Agent, Agent),
    Replicate(Agent),
    Assert(Assertion),
    Call(Word, Vec<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Output {
    pub subject: Term,
    pub objects: Vec<Term>,
    pub then: Agent,
}

/// `M(x, y).P` has the patterns `x, y`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Input {
    pub subject: Term,
    pub binders: Vec<Binder>,
    pub patterns: Vec<Term>,
    pub then: Agent,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub hint: Hint,
    pub sort: Sort,
}

/// A direct part of an agent, under so many of the agent's own binders.
pub enum Part<'a> {
    Term(&'a Term, u32),
    Agent(&'a Agent, u32),
}

impl Form {
    /// Visits the direct parts, left to right.
    pub fn for_each_part(&self, visit: &mut impl FnMut(Part<'_>)) {
        match self {
            Self::Nil => {}
            Self::Output(output) => {
                visit(Part::Term(&output.subject, 0));
                output.objects.iter().for_each(|term| visit(Part::Term(term, 0)));
                visit(Part::Agent(&output.then, 0));
            }
            Self::Input(input) => {
                let bound = input.binders.len() as u32;
                visit(Part::Term(&input.subject, 0));
                input.patterns.iter().for_each(|term| visit(Part::Term(term, bound)));
                visit(Part::Agent(&input.then, bound));
            }
            Self::Tau(then) | Self::Replicate(then) => visit(Part::Agent(then, 0)),
            Self::Case(branches) => branches.iter().for_each(|(condition, branch)| {
                condition.for_each_term(&mut |term| visit(Part::Term(term, 0)));
                visit(Part::Agent(branch, 0));
            }),
            Self::New(_, body) => visit(Part::Agent(body, 1)),
            Self::Par(left, right) => {
                visit(Part::Agent(left, 0));
                visit(Part::Agent(right, 0));
            }
            Self::Assert(assertion) => {
                assertion.for_each_term(&mut |term| visit(Part::Term(term, 0)))
            }
            Self::Call(_, arguments) => {
                arguments.iter().for_each(|term| visit(Part::Term(term, 0)))
            }
        }
    }
}

impl From<Form> for Agent {
    fn from(form: Form) -> Self {
        let (mut loose, mut has_generated_names) = (0, false);
        form.for_each_part(&mut |part| match part {
            Part::Term(term, bound) => {
                loose = term.loose().saturating_sub(bound).max(loose);
                has_generated_names |= term.any_name(&|name| !matches!(name, Name::Free(_)));
            }
            Part::Agent(agent, bound) => {
                loose = agent.loose().saturating_sub(bound).max(loose);
                has_generated_names |= agent.0.has_generated_names;
            }
        });
        Self(Arc::new(Measured {
            fingerprint: fingerprint(&form),
            form,
            loose,
            has_generated_names,
        }))
    }
}

impl Agent {
    pub fn nil() -> Self {
        Form::Nil.into()
    }

    pub fn par(left: Self, right: Self) -> Self {
        Form::Par(left, right).into()
    }

    /// The agents in parallel, associated to the right; `0` if there is none.
    pub fn parallel(agents: impl DoubleEndedIterator<Item = Self>) -> Self {
        agents.rev().reduce(|rest, agent| Self::par(agent, rest)).unwrap_or_else(Self::nil)
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub fn fingerprint(&self) -> u64 {
        self.0.fingerprint
    }

    /// One more than the greatest variable that the agent does not bind; 0 if there is none.
    pub fn loose(&self) -> u32 {
        self.0.loose
    }

    /// Rebuilds the agent with `map(term, binders above it)` for each term, leaving alone the
    /// sub-agents of which `skip` holds.
    pub fn map_terms(
        &self,
        depth: u32,
        skip: &impl Fn(&Self, u32) -> bool,
        map: &mut impl FnMut(&Term, u32) -> Term,
    ) -> Self {
        if skip(self, depth) {
            return self.clone();
        }
        let form = match self.form() {
            Form::Nil => Form::Nil,
            Form::Output(output) => Form::Output(Output {
                subject: map(&output.subject, depth),
                objects: output.objects.iter().map(|term| map(term, depth)).collect(),
                then: output.then.map_terms(depth, skip, map),
            }),
            Form::Input(input) => {
                let inner = depth + input.binders.len() as u32;
                Form::Input(Input {
                    subject: map(&input.subject, depth),
                    binders: input.binders.clone(),
                    patterns: input.patterns.iter().map(|term| map(term, inner)).collect(),
                    then: input.then.map_terms(inner, skip, map),
                })
            }
            Form::Tau(then) => Form::Tau(then.map_terms(depth, skip, map)),
            Form::Case(branches) => {
                let mapped = branches.iter().map(|(condition, branch)| {
                    (
                        condition.map_terms(&mut |term| map(term, depth)),
                        branch.map_terms(depth, skip, map),
                    )
                });
                Form::Case(mapped.collect())
            }
            Form::New(hint, body) => Form::New(*hint, body.map_terms(depth + 1, skip, map)),
            Form::Par(left, right) => {
                Form::Par(left.map_terms(depth, skip, map), right.map_terms(depth, skip, map))
            }
            Form::Replicate(body) => Form::Replicate(body.map_terms(depth, skip, map)),
            Form::Assert(assertion) => {
                Form::Assert(assertion.map_terms(&mut |term| map(term, depth)))
            }
            Form::Call(callee, arguments) => {
                Form::Call(*callee, arguments.iter().map(|term| map(term, depth)).collect())
            }
        };
        form.into()
    }

    /// Puts the closed `values` for the variables of the binder that stood around this agent.
    pub fn instantiate(&self, values: &[Term]) -> Self {
        let closed = |agent: &Self, depth| agent.loose() <= depth;
        self.map_terms(0, &closed, &mut |term, depth| term.instantiate_under(depth, values))
    }

    /// `(new names)self`, the first name outermost. The agent must be closed.
    pub fn restrict(&self, names: &[(Hint, Name)]) -> Self {
        let generated = names.iter().all(|(_, name)| !matches!(name, Name::Free(_)));
        let skip =
            |agent: &Self, _| names.is_empty() || (generated && !agent.0.has_generated_names);
        let body = self.map_terms(0, &skip, &mut |term, depth| {
            term.map_leaves(&mut |leaf| {
                let index = names.iter().rev().position(|&(_, name)| *leaf == name.into())?;
                Some(Term::Var(depth + index as u32))
            })
        });
        names.iter().rev().fold(body, |body, &(hint, _)| Form::New(hint, body).into())
    }

    /// Renames the names that are not `Name::Free`, calling `rename` in order of occurrence.
    pub fn rename_generated(&self, rename: &mut impl FnMut(Name) -> Name) -> Self {
        let skip = |agent: &Self, _| !agent.0.has_generated_names;
        self.map_terms(0, &skip, &mut |term, _| {
            term.rename(&mut |name| if matches!(name, Name::Free(_)) { name } else { rename(name) })
        })
    }

    /// Puts closed terms for free names of any kind, simultaneously.
    pub fn substitute(&self, value_of: &impl Fn(Name) -> Option<Term>) -> Self {
        self.map_terms(0, &|_, _| false, &mut |term, _| {
            term.map_leaves(&mut |leaf| match leaf {
                Term::Name(name) => value_of(*name),
                _ => None,
            })
        })
    }

    /// Visits each term, left to right, under prefixes too but not through calls.
    pub fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.form().for_each_part(&mut |part| match part {
            Part::Term(term, _) => visit(term),
            Part::Agent(agent, _) => agent.for_each_term(visit),
        });
    }

    /// The free names, each once, in order of first occurrence.
    pub fn names(&self) -> Vec<Name> {
        let mut names = indexmap::IndexSet::<Name, rustc_hash::FxBuildHasher>::default();
        self.for_each_term(&mut |term| term.for_each_name(&mut |name| _ = names.insert(name)));
        names.into_iter().collect()
    }
}

impl PartialEq for Agent {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.fingerprint() == other.fingerprint() && self.form() == other.form())
    }
}

impl Eq for Agent {}

impl Hash for Agent {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}
