//! An agent as nested multisets, in which each bound name is a `Name::Local` of its own.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Identified, Normaliser, Rearrangement};
use crate::kernel::laws::parts::{children, head, is_prefix, replace_leaves, with_children};
use crate::limits::Undecided;
use crate::model::classes::Classes;
use crate::model::{Agent, Assertion, Condition, Entry, Form, Hint, Name, Term};

/// `(new names)(atoms)`, with no order on either.
#[derive(Clone, Debug, Default)]
pub struct Level {
    pub names: Vec<Name>,
    pub atoms: Vec<Atom>,
}

/// A prefix, `case`, replication, assertion or call. The entries of a table literal are a set, so
/// they are the atoms of its one part.
#[derive(Clone, Debug)]
pub struct Atom {
    /// The operator and its terms, with `0` for each sub-agent.
    pub head: Agent,
    /// What the head binds, variable 0 last.
    pub variables: Vec<Name>,
    pub parts: Vec<Level>,
    /// The local names that occur in it and are bound outside it.
    pub free: BTreeSet<Name>,
}

impl Atom {
    fn new(head: Agent, variables: Vec<Name>, parts: Vec<Level>) -> Self {
        let mut free: BTreeSet<Name> =
            head.names().into_iter().filter(|&name| is_local(name)).collect();
        for part in &parts {
            let bound: FxHashSet<&Name> = part.names.iter().collect();
            free.extend(
                part.atoms.iter().flat_map(|atom| &atom.free).filter(|name| !bound.contains(name)),
            );
        }
        free.retain(|name| !variables.contains(name));
        Self { head, variables, parts, free }
    }

    /// The body, if this is a replication.
    pub fn replicated(&self) -> Option<&Level> {
        self.parts.first().filter(|_| matches!(self.head.form(), Form::Replicate(_)))
    }

    fn lets_in(&self, name: Name, laws: Rearrangement) -> bool {
        let passes = match self.head.form() {
            Form::Case(_) => laws >= Rearrangement::Case,
            _ => laws >= Rearrangement::Prefix && is_prefix(&self.head),
        };
        passes && !self.head.names().contains(&name)
    }
}

impl Level {
    /// The indices of the atoms, grouped so that no restricted name is in two groups, unless `shared`.
    pub fn molecules(&self, shared: &BTreeSet<Name>) -> Vec<Vec<usize>> {
        let mut first_user: FxHashMap<Name, Option<usize>> = self
            .names
            .iter()
            .filter(|name| !shared.contains(name))
            .map(|&name| (name, None))
            .collect();
        let mut connected = Classes::new(self.atoms.len());
        for (index, atom) in self.atoms.iter().enumerate() {
            for name in &atom.free {
                if let Some(first) = first_user.get_mut(name) {
                    connected.join(index, *first.get_or_insert(index));
                }
            }
        }
        connected.group(0..self.atoms.len())
    }

    /// Some atoms, with the restrictions that they use, other than the `shared`.
    pub fn select(&self, indices: &[usize], shared: &BTreeSet<Name>) -> Self {
        let atoms = indices.iter().map(|&index| self.atoms[index].clone()).collect();
        Self {
            names: self
                .names_of(indices)
                .into_iter()
                .filter(|name| !shared.contains(name))
                .collect(),
            atoms,
        }
    }

    fn names_of(&self, indices: &[usize]) -> Vec<Name> {
        let used: FxHashSet<&Name> =
            indices.iter().flat_map(|&index| &self.atoms[index].free).collect();
        self.names.iter().copied().filter(|name| used.contains(name)).collect()
    }

    /// Drops the restrictions that are not used, and moves inwards each that one atom uses.
    pub(super) fn narrow_scopes(&mut self, laws: Rearrangement) {
        let mut sole_user = FxHashMap::<Name, Option<usize>>::default();
        for (index, atom) in self.atoms.iter().enumerate() {
            for &name in &atom.free {
                sole_user.entry(name).and_modify(|user| *user = None).or_insert(Some(index));
            }
        }
        let atoms = &mut self.atoms;
        self.names.retain(|&name| match sole_user.get(&name) {
            Some(&Some(index)) if atoms[index].lets_in(name, laws) => {
                atoms[index].free.remove(&name);
                atoms[index].parts.iter_mut().for_each(|part| part.names.push(name));
                false
            }
            user => user.is_some(),
        });
        atoms.iter_mut().flat_map(|atom| &mut atom.parts).for_each(|part| part.narrow_scopes(laws));
    }
}

pub fn is_local(name: Name) -> bool {
    matches!(name, Name::Local(_))
}

impl Normaliser<'_> {
    /// Adds `agent` to `level`. `scope` has the names of the binders around it, innermost last.
    pub(super) fn flatten(
        &mut self,
        agent: &Agent,
        laws: Rearrangement,
        scope: &mut Vec<Name>,
        level: &mut Level,
    ) -> Result<(), Undecided> {
        self.context.budget.check()?;
        let outer = scope.len();
        match agent.form() {
            Form::Nil => {}
            Form::Par(left, right) => {
                self.flatten(left, laws, scope, level)?;
                self.flatten(right, laws, scope, level)?;
            }
            Form::New(hint, body) if laws >= Rearrangement::Restriction => {
                scope.push(self.new_local(*hint, false));
                level.names.extend(scope.last());
                self.flatten(body, laws, scope, level)?;
            }
            form => {
                match form {
                    Form::New(hint, _) => scope.push(self.new_local(*hint, false)),
                    Form::Input(input) => {
                        scope.extend(
                            input
                                .binders
                                .iter()
                                .rev()
                                .map(|binder| self.new_local(binder.hint, true)),
                        );
                    }
                    _ => {}
                }
                level.atoms.push(self.atom(agent, laws, scope, outer)?);
            }
        }
        scope.truncate(outer);
        Ok(())
    }

    /// `scope[outer..]` are the agent's own binders.
    fn atom(
        &mut self,
        agent: &Agent,
        laws: Rearrangement,
        scope: &mut Vec<Name>,
        outer: usize,
    ) -> Result<Atom, Undecided> {
        let named = replace_leaves(&head(agent), &mut |leaf, depth| match *leaf {
            Term::Var(index) => Some(scope[outer + depth as usize - 1 - index as usize].into()),
            _ => None,
        });
        let head = evaluate_terms(&named, |term| self.evaluate(term))?;
        let mut parts = Vec::new();
        for child in children(agent) {
            let mut part = Level::default();
            self.flatten(&child, laws, scope, &mut part)?;
            parts.push(part);
        }
        Ok(match head.form() {
            Form::Assert(Assertion::Tables(entries)) => self.literal(entries),
            Form::Assert(Assertion::Formula(Condition::True)) => self.literal(&[]),
            _ => Atom::new(head, scope[outer..].to_vec(), parts),
        })
    }

    /// A table literal denotes its tables: a repeated key has its greatest number, and 0 is unset.
    fn literal(&self, entries: &[Entry]) -> Atom {
        let mut kept = BTreeMap::new();
        for entry in entries {
            let is_unset = |value: &Term| match value {
                Term::Int(_) => *value <= Term::int(0),
                _ => {
                    self.identified == Identified::AsTheyStand
                        && !value.any_name(&|name| self.is_variable(name))
                }
            };
            if !entry.value.as_ref().is_some_and(is_unset) {
                let unknown = entry.value.as_ref().filter(|value| !matches!(value, Term::Int(_)));
                let greatest = kept.entry((entry.table, &entry.keys, unknown)).or_insert(entry);
                *greatest = entry.max(greatest);
            }
        }
        let alone = |entry: &Entry| Form::Assert(Assertion::Tables(vec![entry.clone()])).into();
        let atoms = kept.into_values().map(|entry| Atom::new(alone(entry), Vec::new(), Vec::new()));
        let part = Level { names: Vec::new(), atoms: atoms.collect() };
        Atom::new(Form::Assert(Assertion::UNIT).into(), Vec::new(), vec![part])
    }

    /// The agent that `level` stands for, in its order. Local names that it does not bind stay.
    pub fn agent(&self, level: &Level) -> Agent {
        self.close(level, 0, &mut FxHashMap::default())
    }

    /// `bound_at` has the number of binders outside each name's, and `depth` of those outside `level`.
    fn close(&self, level: &Level, depth: u32, bound_at: &mut FxHashMap<Name, u32>) -> Agent {
        let mut molecules = Vec::new();
        for indices in level.molecules(&BTreeSet::new()) {
            let names = level.names_of(&indices);
            bound_at.extend(names.iter().copied().zip(depth..));
            let inner = depth + names.len() as u32;
            let atoms: Vec<Agent> = indices
                .iter()
                .map(|&index| self.close_atom(&level.atoms[index], inner, bound_at))
                .collect();
            let restrict = |body, &name| Form::New(self.hint(name), body).into();
            molecules.push(names.iter().rev().fold(Agent::parallel(atoms.into_iter()), restrict));
        }
        Agent::parallel(molecules.into_iter())
    }

    fn close_atom(&self, atom: &Atom, depth: u32, bound_at: &mut FxHashMap<Name, u32>) -> Agent {
        bound_at.extend(atom.variables.iter().copied().zip(depth..));
        let head = replace_leaves(&atom.head, &mut |leaf, own| match leaf {
            Term::Name(name) => bound_at.get(name).map(|at| Term::Var(depth + own - 1 - at)),
            _ => None,
        });
        if let (Form::Assert(_), [entries]) = (head.form(), &atom.parts[..]) {
            let entries = entries.atoms.iter().flat_map(|entry| {
                match self.close_atom(entry, depth, bound_at).form() {
                    Form::Assert(Assertion::Tables(entries)) => entries.clone(),
                    _ => Vec::new(),
                }
            });
            return Form::Assert(Assertion::Tables(entries.collect())).into();
        }
        let inner = depth + atom.variables.len() as u32;
        with_children(&head, atom.parts.iter().map(|part| self.close(part, inner, bound_at)))
    }

    fn new_local(&mut self, hint: Hint, is_variable: bool) -> Name {
        self.locals.push((hint, is_variable));
        Name::Local(self.locals.len() as u32 - 1)
    }

    /// How the binder of a local name was spelt.
    pub fn hint(&self, name: Name) -> Hint {
        let Name::Local(index) = name else { unreachable!("only local names are bound") };
        self.locals[index as usize].0
    }

    /// Whether an input binds `name`.
    pub fn is_variable(&self, name: Name) -> bool {
        matches!(name, Name::Local(index) if self.locals[index as usize].1)
    }

    fn evaluate(&self, term: &Term) -> Result<Term, Undecided> {
        let data = &self.context.model.data;
        match self.identified {
            _ if super::is_evaluation_stable(self.context) => return data.evaluate(term),
            Identified::AsTheyStand => return data.evaluate(term),
            Identified::UnderEverySubstitution => return data.evaluate_for_all_names(term),
            Identified::UnderEveryInput => {}
        }
        let hidden = term.map_leaves(&mut |leaf| match *leaf {
            Term::Name(name @ Name::Local(index)) if self.is_variable(name) => {
                Some(Term::Var(index))
            }
            _ => None,
        });
        Ok(data.evaluate(&hidden)?.map_leaves(&mut |leaf| match *leaf {
            Term::Var(index) => Some(Name::Local(index).into()),
            _ => None,
        }))
    }
}

/// The agent with `evaluate` applied to each of its terms.
pub fn evaluate_terms(
    agent: &Agent,
    evaluate: impl Fn(&Term) -> Result<Term, Undecided>,
) -> Result<Agent, Undecided> {
    let mut failure = None;
    let evaluated = agent.map_terms(0, &|_, _| false, &mut |term, _| match term {
        Term::App(_) if failure.is_none() => evaluate(term).unwrap_or_else(|reason| {
            failure = Some(reason);
            term.clone()
        }),
        _ => term.clone(),
    });
    failure.map_or(Ok(evaluated), Err)
}
