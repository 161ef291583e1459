//! Relates two simplified agents by their parts, and hands what is left to other engines.

use super::super::cancelling::Sides;
use super::super::conjectures::beginning;
use super::super::definitions::counts_silently;
use super::super::joining::{SMALL_UNFOLDING, join};
use super::super::{optional, play_briefly};
use super::ledger::{citations, rules_of, stated};
use super::simplifying::{REGROUPING, Task, within};
use super::sites::{Opened, Site, Soup};
use super::{Found, Prover, within_bounds};
use crate::kernel::laws::algebra::rules::{induction_cases, names_can_listen};
use crate::kernel::laws::algebra::{Reason, Statement, Strength, is_free};
use crate::kernel::laws::canonical::{Rearrangement, canonical_form};
use crate::kernel::laws::chain::{Chain, Law};
use crate::kernel::laws::parts::{head, size};
use crate::limits::Undecided;
use crate::model::{Agent, Form, Proposition, Sort};
use crate::search::Finding;

/// The most silent steps that one round of a countdown is guessed to take.
const MAX_DELAY: usize = 3;

impl Prover<'_> {
    /// A chain from the goal's left agent to its right one.
    pub(super) fn relate(&mut self, goal: &Statement) -> Found<Chain> {
        let keeping =
            if goal.strength == Strength::Strong { goal.strength } else { Strength::Weak };
        // An earlier statement may be about the agents as they are written.
        if let Some(chain) = self.by_one_earlier(goal)? {
            return Ok(Some(chain));
        }
        let left = self.simplify(&goal.left, &goal.variables, keeping)?;
        let right = self.simplify(&goal.right, &goal.variables, keeping)?;
        let simpler = about(goal, left.end(), right.end());
        let mut middle = self.by_structure(&simpler)?;
        if middle.is_none() && self.conjectures > 0 {
            middle = self.play(&simpler)?;
        }
        Ok(middle.map(|middle| left.followed_by(middle).followed_by(right.reversed())))
    }

    /// For a part of the agents, which may therefore be given to the other engines.
    fn meet(&mut self, goal: &Statement) -> Found<Chain> {
        match self.by_structure(goal)? {
            None => self.conjecture(goal),
            found => Ok(found),
        }
    }

    fn by_structure(&mut self, goal: &Statement) -> Found<Chain> {
        if let Some(chain) = self.joined(&goal.left, &goal.right)? {
            return Ok(Some(chain));
        }
        if self.conjectures == 0 || !self.fuel.burn(size(&goal.left) + size(&goal.right)) {
            return Ok(None);
        }
        if let Some(chain) = self.by_one_earlier(goal)? {
            return Ok(Some(chain));
        }
        let [left, right] = [&goal.left, &goal.right].map(|it| Site::top(it, &goal.variables).soup);
        match (&left.parts[..], &right.parts[..]) {
            ([one], [other]) if left.names.is_empty() && right.names.is_empty() => {
                let is_alike =
                    head(one) == head(other) && (one, other) == (&goal.left, &goal.right);
                if is_alike { self.under_one_operator(goal) } else { Ok(None) }
            }
            _ => match self.side_by_side(goal, left.molecules(), right.molecules())? {
                None if !left.names.is_empty() => self.under_shared_names(goal),
                found => Ok(found),
            },
        }
    }

    fn joined(&self, left: &Agent, right: &Agent) -> Found<Chain> {
        join(self.context, [left, right], SMALL_UNFOLDING)
    }

    fn by_one_earlier(&mut self, goal: &Statement) -> Found<Chain> {
        if self.earlier.is_empty() || self.conjectures == 0 {
            return Ok(None);
        }
        let task = task_of(goal);
        let finish = |prover: &Self, chain: Chain| {
            Ok(prover.joined(chain.end(), &goal.right)?.map(|rest| chain.followed_by(rest)))
        };
        self.at_some_site(task, |prover, site| {
            prover.by_an_earlier(task, site, |_, _| true, finish)
        })
    }

    /// Relates two parts of the goal's agents, as strongly as their place needs.
    fn meet_within(
        &mut self,
        goal: &Statement,
        parts: Statement,
        plug: &dyn Fn(Agent) -> Agent,
    ) -> Found<Chain> {
        let mut strength = goal.strength;
        loop {
            let Some(chain) = self.meet(&Statement { strength, ..parts.clone() })? else {
                return Ok(None);
            };
            let placed = within(&chain, plug);
            if self.citing(&goal.variables).check(&placed, goal.strength).is_ok() {
                return Ok(Some(placed));
            }
            if std::mem::replace(&mut strength, Strength::Strong) == Strength::Strong {
                return Ok(None);
            }
        }
    }

    fn under_one_operator(&mut self, goal: &Statement) -> Found<Chain> {
        let mut taken = goal.names();
        taken.extend(goal.variables.iter().map(|&(name, _)| name));
        let opened = Opened::new(&goal.left, &mut taken);
        let variables = [&goal.variables[..], &opened.variables].concat();
        let (mut ours, theirs) = (opened.children_of(&goal.left), opened.children_of(&goal.right));
        let mut chain = Chain::new(goal.left.clone());
        for (index, target) in theirs.into_iter().enumerate() {
            let plug = |agent| {
                let mut children = ours.clone();
                children[index] = agent;
                opened.closed(&children)
            };
            let parts = stated(goal.strength, &variables, &ours[index], &target);
            let Some(step) = self.meet_within(goal, parts, &plug)? else { return Ok(None) };
            chain = chain.followed_by(step);
            ours[index] = target;
        }
        Ok(Some(chain))
    }

    /// Cancels equal molecules, relates those that begin alike, and then the rest as a whole.
    fn side_by_side(
        &mut self,
        goal: &Statement,
        ours: Vec<Agent>,
        theirs: Vec<Agent>,
    ) -> Found<Chain> {
        let mut parting =
            Parting { chain: Chain::new(goal.left.clone()), ours, theirs, met: Vec::new() };
        let context = self.context;
        let form = |agent: &Agent| canonical_form(context, agent, Rearrangement::Absorption).ok();
        self.pair_off(goal, &mut parting, &|one, other| form(one) == form(other))?;
        if parting.ours.len() > 1 || parting.theirs.len() > 1 {
            self.pair_off(goal, &mut parting, &|one, other| beginning(one) == beginning(other))?;
        }
        let Parting { chain, ours, theirs, met } = parting;
        if met.is_empty() {
            return Ok(None);
        }
        let [left, right] = [ours, theirs].map(|rest| Agent::parallel(rest.into_iter()));
        let shared = Soup { names: Vec::new(), parts: met };
        let rest = stated(goal.strength, &goal.variables, &left, &right);
        let mut last = self.meet_within(goal, rest, &|agent| shared.beside(agent))?;
        if last.is_none() {
            last = self.under_an_assertion([left, right], &shared)?;
        }
        Ok(last.map(|last| {
            let chain = chain.then(REGROUPING, last.from.clone()).followed_by(last);
            chain.then(REGROUPING, goal.right.clone())
        }))
    }

    fn pair_off(
        &mut self,
        goal: &Statement,
        parting: &mut Parting,
        are_alike: &dyn Fn(&Agent, &Agent) -> bool,
    ) -> Result<(), Undecided> {
        for index in (0..parting.ours.len()).rev() {
            let one = parting.ours[index].clone();
            let Some(twin) = parting.theirs.iter().position(|other| are_alike(&one, other)) else {
                continue;
            };
            let ours =
                Soup { names: Vec::new(), parts: [&parting.ours[..], &parting.met].concat() };
            let others = ours.without(&[index], None);
            let parts = stated(goal.strength, &goal.variables, &one, &parting.theirs[twin]);
            if let Some(step) = self.meet_within(goal, parts, &|agent| others.beside(agent))? {
                let chain = std::mem::replace(&mut parting.chain, Chain::new(Agent::nil()));
                parting.chain = match step.steps.is_empty() {
                    true => chain,
                    false => chain.then(REGROUPING, step.from.clone()).followed_by(step),
                };
                parting.ours.remove(index);
                parting.met.push(parting.theirs.remove(twin));
            }
        }
        Ok(())
    }

    /// Agents may differ only where an assertion that both stand beside is lacking.
    fn under_an_assertion(&mut self, rests: [Agent; 2], shared: &Soup) -> Found<Chain> {
        let is_assertion = |part: &Agent| matches!(part.form(), Form::Assert(_));
        let Some(index) = shared.parts.iter().position(is_assertion) else { return Ok(None) };
        let [left, right] = rests.map(|rest| Agent::par(shared.parts[index].clone(), rest));
        let statement = Statement::closed(Strength::Strong, &left, &right);
        let Some(premise) = statement.under_its_assertion() else { return Ok(None) };
        let found = optional(super::super::decide(self.context, &premise))?;
        let found = if found.is_none() { self.by_other_engines(&premise)? } else { found };
        let others = shared.without(&[index], None);
        Ok(Self::proof_of(found).map(|evidence| {
            let step = self.ledger.step_by(statement, Reason::Asserted(evidence));
            within(&step, &|agent| others.beside(agent))
        }))
    }

    /// Cancels components that the agents share under their restrictions.
    fn under_shared_names(&mut self, goal: &Statement) -> Found<Chain> {
        let whole = size(&goal.left) + size(&goal.right);
        let remainders =
            Sides::new(self.context, &goal.left, &goal.right)?.remainders(&mut self.fuel)?;
        let Some((left, right)) = remainders.first().filter(|it| size(&it.0) + size(&it.1) < whole)
        else {
            return Ok(None);
        };
        let lemma = stated(goal.strength, &goal.variables, left, right);
        let (Some(proof), Some(rules)) = (self.meet(&lemma)?, rules_of(self.context, &lemma)?)
        else {
            return Ok(None);
        };
        let site = Site::top(&goal.left, &goal.variables);
        for mut chain in self.by_matching(task_of(goal), &site, &lemma, &rules[0])? {
            if let Some(rest) = self.joined(chain.end(), &goal.right)? {
                let theorem = self.ledger.add(lemma, Reason::Chain(proof), None);
                citations(&mut chain).for_each(|cited| *cited = theorem);
                return Ok(Some(chain.followed_by(rest)));
            }
        }
        Ok(None)
    }

    /// Tries to make a theorem of a statement, without looking at its form.
    pub(super) fn conjecture(&mut self, goal: &Statement) -> Found<Chain> {
        let context = self.context;
        if let Some(known) = self.ledger.find(goal) {
            let step = Law::Lemma(known);
            return Ok(Some(Chain::new(goal.left.clone()).then(step, goal.right.clone())));
        }
        let is_statable = goal.variables.is_empty()
            || (goal.strength == Strength::Strong || is_free(context))
                && names_can_listen(context)?;
        let premise = goal.premise().filter(|_| is_statable && self.conjectures > 0);
        let Some(premise @ Proposition::Behaves(behaviour, comparand)) = &premise else {
            return Ok(None);
        };
        if !self.abandoned.insert(goal.clone()) {
            return Ok(None);
        }
        self.conjectures -= 1;
        let mut found = optional(play_briefly(context, *behaviour, comparand))?.flatten();
        if found.is_none() {
            if let Some(chain) = self.play(goal)? {
                return Ok(Some(chain));
            }
            if let Some(chain) = self.by_induction(goal)? {
                return Ok(Some(chain));
            }
            let is_endless =
                behaviour.weak && !goal.variables.is_empty() && super::counts(context, comparand);
            found = if is_endless { None } else { self.by_other_engines(premise)? };
        }
        let proof = Self::proof_of(found).map(Reason::Premise);
        Ok(proof.map(|reason| self.ledger.step_by(goal.clone(), reason)))
    }

    /// They are slow to give up on agents that grow, which are left to the algebra.
    fn by_other_engines(&mut self, premise: &Proposition) -> Found<Finding> {
        let Proposition::Behaves(_, sides) = premise else { return Ok(None) };
        if super::grows(self.context, sides) || self.symbolic_conjectures == 0 {
            return Ok(None);
        }
        self.symbolic_conjectures -= 1;
        within_bounds(self.context, premise)
    }

    /// For a recursion on a natural number that the other agent does not have.
    fn by_induction(&mut self, goal: &Statement) -> Found<Chain> {
        let counts = |agent: &Agent, other: &Agent| {
            let recurs =
                goal.strength != Strength::Strong && counts_silently(self.context.model, agent);
            let mut variables = goal.variables.iter();
            variables.position(|(name, sort)| {
                recurs && *sort == Sort::Nat && !other.names().contains(name)
            })
        };
        let (position, is_flipped) =
            match (counts(&goal.left, &goal.right), counts(&goal.right, &goal.left)) {
                (Some(position), _) => (position, false),
                (_, Some(position)) if goal.strength != Strength::Simulation => (position, true),
                _ => return Ok(None),
            };
        let mut theorem =
            if is_flipped { about(goal, &goal.right, &goal.left) } else { goal.clone() };
        theorem.variables.swap(0, position);
        let [first, next] = induction_cases(&theorem.left, theorem.variables[0].0);
        let case = |left, right| stated(goal.strength, &goal.variables, left, right);
        let Some(base) = self.meet(&case(&first, &theorem.right))? else { return Ok(None) };
        let Some(step) = self.counting_down(&case(&next, &theorem.left))? else { return Ok(None) };
        let chain = self.ledger.step_by(theorem, Reason::Induction(base, step));
        Ok(Some(if is_flipped { chain.reversed() } else { chain }))
    }

    /// Guesses how many silent steps lead from one value of the counter to the next.
    fn counting_down(&mut self, goal: &Statement) -> Found<Chain> {
        let mut delayed = goal.right.clone();
        for _ in 0..MAX_DELAY {
            delayed = Form::Tau(delayed).into();
            let guess =
                Statement { strength: Strength::Strong, ..about(goal, &goal.left, &delayed) };
            if let Some(first) = self.conjecture(&guess)? {
                let rest = self.relate(&about(goal, &delayed, &goal.right))?;
                return Ok(rest.map(|rest| first.followed_by(rest)));
            }
        }
        Ok(None)
    }
}

/// Molecules on their way from one agent to another: the chain ends in `ours` and those `met`.
struct Parting {
    chain: Chain,
    ours: Vec<Agent>,
    theirs: Vec<Agent>,
    met: Vec<Agent>,
}

fn about(goal: &Statement, left: &Agent, right: &Agent) -> Statement {
    Statement { left: left.clone(), right: right.clone(), ..goal.clone() }
}

fn task_of(goal: &Statement) -> Task<'_> {
    Task { agent: &goal.left, variables: &goal.variables, strength: goal.strength }
}
