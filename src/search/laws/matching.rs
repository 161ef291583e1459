//! Finds one side of a lemma among the components of an agent, whatever their order and scopes.
//!
//! Matching only proposes. A proposal stands if the kernel's own tests pass it.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::chains::ANY_REARRANGEMENT;
use super::definitions::{inlined, recursive_callees};
use super::joining::SMALL_UNFOLDING;
use crate::kernel::Context;
use crate::kernel::laws::calls::Unfolder;
use crate::kernel::laws::canonical::{
    Atom, Level, Normaliser, Rearrangement, canonical_form, is_local,
};
use crate::kernel::laws::chain::{Chain, Hole, Law, Setting};
use crate::kernel::laws::instance::{Fact, blank};
use crate::kernel::laws::parts::{replace_leaves, size, unused_name};
use crate::limits::Undecided;
use crate::model::{Agent, Form, Name, Term};

/// The most partial matches that are kept at a time.
const BEAM: usize = 256;

/// A term of the agent for each name of the pattern, bound or free.
pub type Bindings = BTreeMap<Name, Term>;

/// Work that is left, counted in operators looked at.
pub struct Fuel(pub usize);

impl Fuel {
    /// Says whether there was enough.
    pub fn burn(&mut self, amount: usize) -> bool {
        self.0 = self.0.saturating_sub(amount);
        !self.is_spent()
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }
}

/// A lemma or a pair, read in one direction.
pub struct Rule {
    pub law: Law,
    pub is_forward: bool,
    from: Agent,
    to: Agent,
    /// `from` with more or fewer calls unfolded, and the normal form of that.
    patterns: Vec<(Agent, Level)>,
}

/// An agent in a hole, taken apart. The hole's variable `i` is `Name::Pinned(i)` in it.
pub struct Subject<'a> {
    hole: &'a Hole,
    agent: Agent,
    normaliser: Normaliser<'a>,
    level: Level,
    form: Option<Agent>,
}

impl Rule {
    pub fn both_ways(context: Context<'_>, law: Law, fact: &Fact) -> Result<[Self; 2], Undecided> {
        Ok([
            Self::new(context, law, true, &fact.left, &fact.right)?,
            Self::new(context, law, false, &fact.right, &fact.left)?,
        ])
    }

    fn new(
        context: Context<'_>,
        law: Law,
        is_forward: bool,
        from: &Agent,
        to: &Agent,
    ) -> Result<Self, Undecided> {
        let model = context.model;
        let flat = inlined(model, from, &recursive_callees(model, from), SMALL_UNFOLDING);
        let folded = [from.clone()].into_iter().chain(flat).collect_vec();
        let opened = folded
            .iter()
            .filter_map(|agent| Unfolder::new(model, SMALL_UNFOLDING).above(agent, 1).ok());
        let mut patterns = Vec::new();
        for variant in folded.iter().cloned().chain(opened).unique() {
            let form = canonical_form(context, &variant, Rearrangement::Absorption)?;
            patterns.push((
                variant,
                Normaliser::new(context).level(&form, Rearrangement::Restriction)?,
            ));
        }
        patterns.retain(|(_, level)| !level.atoms.is_empty());
        Ok(Self { law, is_forward, from: from.clone(), to: to.clone(), patterns })
    }

    /// A name that only the other side has stays itself, if that keeps it apart.
    fn complete(&self, mut bindings: Bindings) -> Bindings {
        let mut taken = Vec::new();
        bindings.values().for_each(|value| value.for_each_name(&mut |name| taken.push(name)));
        for name in [self.from.names(), self.to.names()].concat() {
            bindings.entry(name).or_insert_with(|| {
                let value = if taken.contains(&name) { unused_name("n", &taken) } else { name };
                taken.push(value);
                value.into()
            });
        }
        bindings
    }
}

impl<'a> Subject<'a> {
    pub fn new(context: Context<'a>, agent: &Agent, hole: &'a Hole) -> Result<Self, Undecided> {
        let (agent, mut normaliser) = (pin(agent, hole), Normaliser::new(context));
        let level = normaliser.level(&agent, Rearrangement::Restriction)?;
        Ok(Self { hole, agent, normaliser, level, form: None })
    }

    /// Up to `wanted` chains that use `rule` once, on components at the top of the agent.
    pub fn rewrites(
        &mut self,
        setting: Setting<'_>,
        rule: &Rule,
        wanted: usize,
        fuel: &mut Fuel,
    ) -> Result<Vec<Chain>, Undecided> {
        let mut chains = Vec::new();
        for (variant, pattern) in &rule.patterns {
            for (bindings, used) in
                match_atoms(&pattern.atoms, &self.level.atoms, Bindings::new(), fuel)
            {
                if chains.len() == wanted || fuel.is_spent() {
                    return Ok(chains);
                }
                let rest =
                    (0..self.level.atoms.len()).filter(|index| !used.contains(index)).collect_vec();
                let escapes = |name| matches!(bindings.get(name), Some(Term::Name(image)) if rest.iter().any(|&index| self.level.atoms[index].free.contains(image)));
                if !pattern.names.iter().any(escapes) {
                    chains.extend(self.propose(
                        setting,
                        rule,
                        variant,
                        &rule.complete(bindings),
                        &rest,
                        fuel,
                    )?);
                }
            }
        }
        Ok(chains)
    }

    fn propose(
        &mut self,
        setting: Setting<'_>,
        rule: &Rule,
        variant: &Agent,
        bindings: &Bindings,
        rest: &[usize],
        fuel: &mut Fuel,
    ) -> Result<Option<Chain>, Undecided> {
        let [found, from, to] = [variant, &rule.from, &rule.to]
            .map(|side| side.substitute(&|name| bindings.get(&name).cloned()));
        let [found, from, to] = self.beside([found, from, to], rest);
        fuel.burn(size(&found));
        let (before, after) = (unpin(&from), unpin(&to));
        let (left, right) = if rule.is_forward { (&before, &after) } else { (&after, &before) };
        if before == after || !setting.replaces(rule.law, left, right, self.hole) {
            return Ok(None);
        }
        let form = |agent| canonical_form(setting.context, agent, Rearrangement::Absorption);
        if self.form.is_none() {
            self.form = Some(form(&self.agent)?);
        }
        let chain = Chain::new(unpin(&self.agent)).then(ANY_REARRANGEMENT, unpin(&found));
        Ok((self.form == Some(form(&found)?))
            .then(|| chain.then(Law::Call, before).then(rule.law, after)))
    }

    /// Each of `parts` beside the atoms `rest`, under the same restrictions.
    fn beside<const N: usize>(&self, parts: [Agent; N], rest: &[usize]) -> [Agent; N] {
        let shared: BTreeSet<Name> = self.level.names.iter().copied().collect();
        let rest =
            (!rest.is_empty()).then(|| self.normaliser.agent(&self.level.select(rest, &shared)));
        let names = parts.iter().chain(&rest).flat_map(Agent::names).filter(|&name| is_local(name));
        let binders =
            names.sorted().dedup().map(|name| (self.normaliser.hint(name), name)).collect_vec();
        parts.map(|part| Agent::parallel([part].into_iter().chain(rest.clone())).restrict(&binders))
    }

    /// For each replication at the top, a chain that unfolds it once.
    pub fn unfoldings(&self) -> Vec<Chain> {
        let indices = 0..self.level.atoms.len();
        let unfold = |index: usize| {
            let body = self.normaliser.agent(self.level.atoms[index].replicated()?);
            let replication = Agent::from(Form::Replicate(body.clone()));
            let rest = indices.clone().filter(|&other| other != index).collect_vec();
            let [folded, unfolded] =
                self.beside([replication.clone(), Agent::par(body, replication)], &rest);
            let chain = Chain::new(unpin(&self.agent))
                .then(Law::Rearrange(Rearrangement::Restriction), unpin(&folded));
            Some(chain.then(Law::Replication, unpin(&unfolded)))
        };
        indices.clone().filter_map(unfold).collect()
    }
}

/// Closes an agent that stands in `hole`.
pub fn pin(agent: &Agent, hole: &Hole) -> Agent {
    agent.instantiate(
        &(0..hole.scope.len() as u32).map(|index| Name::Pinned(index).into()).collect_vec(),
    )
}

pub fn unpin(agent: &Agent) -> Agent {
    replace_leaves(agent, &mut |leaf, depth| match leaf {
        Term::Name(Name::Pinned(index)) => Some(Term::Var(index + depth)),
        _ => None,
    })
}

/// Ways to match each of `patterns` with a different one of `atoms`, and the atoms that they use.
fn match_atoms(
    patterns: &[Atom],
    atoms: &[Atom],
    bindings: Bindings,
    fuel: &mut Fuel,
) -> Vec<(Bindings, BTreeSet<usize>)> {
    let mut partial = vec![(bindings, BTreeSet::new())];
    for pattern in patterns {
        let shape = blank(&pattern.head);
        let alike = atoms.iter().positions(|atom| blank(&atom.head) == shape).collect_vec();
        let mut extended = BTreeSet::new();
        for ((bindings, used), &index) in partial.iter().cartesian_product(&alike) {
            if extended.len() < BEAM && !used.contains(&index) && !fuel.is_spent() {
                let used = || used.iter().copied().chain([index]).collect();
                extended.extend(
                    match_atom(pattern, &atoms[index], bindings, fuel)
                        .into_iter()
                        .map(|bindings| (bindings, used())),
                );
            }
        }
        partial = extended.into_iter().collect();
        if partial.is_empty() {
            break;
        }
    }
    partial
}

/// Ways to extend `bindings` so that `pattern` is `atom`, wherever either has its restrictions.
pub fn match_atom(
    pattern: &Atom,
    atom: &Atom,
    bindings: &Bindings,
    fuel: &mut Fuel,
) -> Vec<Bindings> {
    let is_alike = |(pattern, part): (&Level, &Level)| pattern.atoms.len() == part.atoms.len();
    let mut added: Bindings = pattern
        .variables
        .iter()
        .zip(&atom.variables)
        .map(|(&own, &theirs)| (own, theirs.into()))
        .collect();
    let mut terms = terms_of(&pattern.head).into_iter().zip(terms_of(&atom.head));
    if !pattern.parts.iter().zip(&atom.parts).all(is_alike)
        || !terms.all(|(pattern, term)| match_term(&pattern, &term, bindings, &mut added))
        || blank(&pattern.head) != blank(&atom.head)
        || !fuel.burn(1)
    {
        return Vec::new();
    }
    added.extend(bindings.clone());
    let mut ways = vec![added];
    for (pattern, part) in pattern.parts.iter().zip(&atom.parts) {
        let extended = ways
            .into_iter()
            .flat_map(|bindings| match_atoms(&pattern.atoms, &part.atoms, bindings, fuel));
        ways = extended.map(|(bindings, _)| bindings).take(BEAM).collect();
    }
    ways
}

fn match_term(pattern: &Term, term: &Term, known: &Bindings, added: &mut Bindings) -> bool {
    match (pattern, term) {
        (Term::Name(name), _) => {
            let fits = !is_local(*name) || matches!(term, Term::Name(image) if is_local(*image));
            fits && known
                .get(name)
                .unwrap_or_else(|| added.entry(*name).or_insert_with(|| term.clone()))
                == term
        }
        (Term::App(pattern), Term::App(term)) => {
            let mut pairs = pattern.arguments.iter().zip(&term.arguments);
            pattern.symbol == term.symbol
                && pairs.all(|(pattern, term)| match_term(pattern, term, known, added))
        }
        _ => pattern == term,
    }
}

fn terms_of(head: &Agent) -> Vec<Term> {
    let mut terms = Vec::new();
    head.for_each_term(&mut |term| terms.push(term.clone()));
    terms
}
