//! Decides comparisons by the algebra of expansion: it takes inert steps wherever they stand,
//! cancels what the agents share, and plays games up to expansion and context for the rest.

mod ledger;
mod meeting;
mod outlasting;
mod playing;
mod redexes;
mod simplifying;
mod sites;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use self::ledger::{Earlier, Ledger};
use self::sites::Soup;
use super::definitions::{counts_silently, may_grow};
use super::matching::Fuel;
use super::saturation::weight;
use super::{decided, optional, play_briefly};
use crate::kernel::laws::algebra::rules::Rule;
use crate::kernel::laws::algebra::{self, Conclusion, Probe, Statement, Strength};
use crate::kernel::laws::chain::Chain;
use crate::kernel::laws::{plainly, with_agents};
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Agent, Assertion, Behaviour, Comparand, Form, Name, Output, Proposition, Term};
use crate::search::finite::{self, STEADY_EFFORT, Samples};
use crate::search::{Finding, decide_proposition, symbolic};

/// Work is counted in operators looked at, so that every run agrees.
const FUEL: usize = 400_000;
/// How many conjectures may be handed to the other engines, and how many to the symbolic one.
const CONJECTURES: usize = 40;
const SYMBOLIC_CONJECTURES: usize = 6;
const MAX_PROBES: usize = 4;

type Found<T> = Result<Option<T>, Undecided>;

struct Prover<'m> {
    context: Context<'m>,
    ledger: Ledger,
    earlier: Vec<Earlier<'m>>,
    /// Conjectures that were not proved, and agents that a costly rule did not simplify.
    abandoned: FxHashSet<Statement>,
    fuel: Fuel,
    /// With none left, only the laws are used.
    conjectures: usize,
    symbolic_conjectures: usize,
}

/// Goes before the symbolic search, where that may be slow to give up.
pub(crate) fn first_look(context: Context<'_>, proposition: &Proposition) -> Found<Finding> {
    let Proposition::Behaves(behaviour, comparand) = proposition else { return Ok(None) };
    let has_endless_answers = behaviour.weak
        && counts(context, comparand)
        && comparand.invariants.is_empty()
        && !probes(context, comparand).is_empty();
    if has_endless_answers { decide(context, proposition) } else { by_laws(context, proposition) }
}

/// Proves a comparison of agents that grow, if the laws alone do.
fn by_laws(context: Context<'_>, proposition: &Proposition) -> Found<Finding> {
    let Proposition::Behaves(behaviour, comparand) = proposition else { return Ok(None) };
    if !grows(context, comparand) || !algebra::applies(context) {
        return Ok(None);
    }
    let mut prover = Prover { conjectures: 0, ..Prover::new(context) };
    let found = optional(prover.relate(&Statement::of(*behaviour, comparand)))?.flatten();
    // A strong comparison of names is left to the proofs up to context, unless it shares a server.
    let is_due = behaviour.weak
        || symbolic::applies(context.model, comparand)
        || prover.ledger.uses(Rule::ServerDistributes);
    Ok(found.filter(|chain| is_due && cites(chain)).map(|chain| prover.proof(chain)))
}

/// Proves a comparison, or else decides the one that it simplifies to.
pub fn decide(
    context: Context<'_>,
    proposition: &Proposition,
) -> Result<Option<Finding>, Undecided> {
    let Proposition::Behaves(behaviour, comparand) = proposition else { return Ok(None) };
    if !algebra::applies(context) {
        return Ok(None);
    }
    let mut prover =
        Prover { earlier: Earlier::than(context, proposition), ..Prover::new(context) };
    let has_lemmas = prover.earlier.iter().any(|it| it.statement.strength != Strength::Strong);
    // Otherwise the states can be listed, which is faster.
    if !(has_lemmas || grows(context, comparand) || symbolic::applies(context.model, comparand)) {
        return Ok(None);
    }
    let goal = Statement::of(*behaviour, comparand);
    let may_outlast = goal.strength == Strength::Weak && algebra::is_free(context);
    if may_outlast && let Some(finding) = optional(prover.outlast(comparand))?.flatten() {
        return Ok(Some(finding));
    }
    if let Some(chain) = optional(prover.relate(&goal))?.flatten() {
        return Ok(Some(prover.proof(chain)));
    }
    prover.fuel = Fuel(FUEL);
    prover.conjectures = CONJECTURES;
    match optional(prover.reduce(*behaviour, comparand))?.flatten() {
        None if behaviour.weak => Ok(optional(prover.probe(*behaviour, comparand))?.flatten()),
        found => Ok(found),
    }
}

fn grows(context: Context<'_>, comparand: &Comparand) -> bool {
    may_grow(context.model, &comparand.left) || may_grow(context.model, &comparand.right)
}

fn counts(context: Context<'_>, comparand: &Comparand) -> bool {
    [&comparand.left, &comparand.right].iter().any(|agent| counts_silently(context.model, agent))
}

fn cites(chain: &Chain) -> bool {
    chain.lemmas().next().is_some()
}

/// What the engines that end by themselves make of a comparison.
fn within_bounds(context: Context<'_>, proposition: &Proposition) -> Found<Finding> {
    let Proposition::Behaves(behaviour, comparand) = proposition else { return Ok(None) };
    let samples = Samples::from_text(context.model, comparand);
    let explicitly = match grows(context, comparand) {
        true => finite::decide_briefly(context, *behaviour, comparand),
        false => finite::Search::begin(context, *behaviour, comparand, &samples)
            .and_then(|mut search| search.while_steady(STEADY_EFFORT)),
    };
    if let Some(finding) = optional(explicitly)?.flatten() {
        return Ok(Some(finding));
    }
    if let Some(finding) = by_laws(context, proposition)? {
        return Ok(Some(finding));
    }
    match optional(symbolic::decide(context, *behaviour, comparand))? {
        None => optional(super::decide(context, proposition)),
        found => Ok(found),
    }
}

impl<'m> Prover<'m> {
    fn new(context: Context<'m>) -> Self {
        Self {
            context,
            ledger: Ledger::default(),
            earlier: Vec::new(),
            abandoned: FxHashSet::default(),
            fuel: Fuel(FUEL),
            conjectures: CONJECTURES,
            symbolic_conjectures: SYMBOLIC_CONJECTURES,
        }
    }

    fn proof(&self, chain: Chain) -> Finding {
        self.ledger.finding(self.context, Verdict::Proved, Conclusion::Chain(chain), Vec::new())
    }

    /// Chains to the simplest agents that are known to do as well for a comparison.
    fn reductions(&mut self, is_weak: bool, agents: [&Agent; 2]) -> Result<[Chain; 2], Undecided> {
        let strength = if is_weak { Strength::Weak } else { Strength::Strong };
        let mut reduce = |agent| {
            let chain = self.simplify(agent, &[], strength)?;
            if is_weak { self.without_the_unseen(chain) } else { Ok(chain) }
        };
        Ok([reduce(agents[0])?, reduce(agents[1])?])
    }

    fn reduce(&mut self, behaviour: Behaviour, comparand: &Comparand) -> Found<Finding> {
        let (context, agents) = (self.context, [&comparand.left, &comparand.right]);
        let [left, right] = self.reductions(behaviour.weak, agents)?;
        if !cites(&left) && !cites(&right) {
            return Ok(None);
        }
        let whole = Proposition::Behaves(behaviour, comparand.clone());
        let simpler = with_agents(&whole, left.end(), right.end());
        let weight = |agents: [&Agent; 2]| agents.map(|agent| weight(context.model, agent));
        let is_easier = weight([left.end(), right.end()]).iter().sum::<usize>()
            < weight(agents).iter().sum()
            && !grows(context, &plainly(left.end(), right.end()));
        let found = match is_easier {
            true => optional(decide_proposition(context, &simpler))?,
            false => within_bounds(context, &simpler)?,
        };
        Ok(found.and_then(decided).map(|(verdict, rest, story)| {
            self.ledger.finding(context, verdict, Conclusion::Reduction(left, right, rest), story)
        }))
    }

    /// Refutes a weak comparison of two inputs by sending both one value, after which the algebra
    /// may tame a defender that had no end of silent steps.
    fn probe(&mut self, behaviour: Behaviour, comparand: &Comparand) -> Found<Finding> {
        let context = self.context;
        if !algebra::is_free(context) || comparand.under != Assertion::UNIT {
            return Ok(None);
        }
        for probe in probes(context, comparand) {
            let agents = [&comparand.left, &comparand.right].map(|agent| probe.around(agent));
            let [left, right] = self.reductions(true, agents.each_ref())?;
            let played = play_briefly(context, behaviour, &plainly(left.end(), right.end()));
            if let Some((Verdict::Refuted, rest, story)) =
                optional(played)?.flatten().and_then(decided)
            {
                let conclusion = Conclusion::Probe(probe, left, right, rest);
                return Ok(Some(self.ledger.finding(context, Verdict::Refuted, conclusion, story)));
            }
        }
        Ok(None)
    }

    /// Evidence for a conjecture, if one of the engines that end by themselves proves it.
    fn proof_of(found: Option<Finding>) -> Option<Box<Evidence>> {
        let (verdict, evidence, _) = decided(found?)?;
        (verdict == Verdict::Proved).then_some(evidence)
    }
}

/// Senders of a sample to each input that the left agent begins with.
fn probes(context: Context<'_>, comparand: &Comparand) -> Vec<Probe> {
    let samples = Samples::from_text(context.model, comparand).values;
    let mut probes = Vec::new();
    for part in Soup::of(&comparand.left, &mut comparand.left.names()).parts {
        let Form::Input(input) = part.form() else { continue };
        let Term::Name(Name::Free(channel)) = input.subject else { continue };
        let fitting = input.binders.iter().map(|binder| {
            samples.iter().filter(|value| binder.sort.contains(value)).cloned().collect_vec()
        });
        probes.extend(fitting.multi_cartesian_product().take(MAX_PROBES).map(|objects| {
            let output = Output { subject: input.subject.clone(), objects, then: Agent::nil() };
            Probe { hidden: vec![channel], tester: Form::Output(output).into() }
        }));
    }
    probes.truncate(MAX_PROBES);
    probes
}
