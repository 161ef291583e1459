//! Checks certificates of requisites. `docs/format/requisites.md` gives the arguments.

pub mod confluence;
pub mod counterexample;
pub mod finiteness;
pub mod formulas;
pub mod induction;
pub mod rewriting;
mod session;
pub mod termination;
pub(crate) mod totality;
pub mod world;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use self::confluence::Fork;
use self::counterexample::Counterexample;
use self::finiteness::Endless;
use self::induction::Induction;
pub use self::session::Session;
use self::termination::{Loop, Order};
use super::{Context, Established, Rejection, Verdict, require};
use crate::limits::Budget;
use crate::logic::smt::{Obligation, Rules, Signature};
use crate::model::{Assertions, Model, Predicate, Proposition, Requisite};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// The form of the instance leaves nothing to prove.
    ByConstruction,
    Induction(Induction),
    /// With formulas: the formulas that `<->` stands for imply one another.
    Implication,
    /// Each key of a composed table comes from a finite set.
    BoundedKeys,
    /// The critical pairs join, and these orders show termination.
    JoinablePairs(Vec<Order>),
    /// The rules are left-linear, and each critical pair closes in one parallel step.
    ClosedPairs,
    Orders(Vec<Order>),
    Counterexample(Counterexample),
    EndlessTable(Endless),
    Fork(Fork),
    Loop(Loop),
}

impl Evidence {
    /// What it shows, if it is sound.
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Counterexample(_) | Self::EndlessTable(_) | Self::Fork(_) | Self::Loop(_) => {
                Verdict::Refuted
            }
            _ => Verdict::Proved,
        }
    }
}

pub fn check(
    context: Context<'_>,
    requisite: Requisite,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    Session::with(context.model, context.budget, |session| {
        session.terminates = context.evaluation_ends();
        session.check(requisite, evidence)?;
        Ok(Established {
            obligations: std::mem::take(&mut session.obligations),
            consulted_solver: session.logic.consulted_solver(),
            ..Established::new(evidence.verdict(), Proposition::Requisite(requisite))
        })
    })
}

impl Session<'_> {
    /// Accepts `evidence` if it shows its verdict about `requisite`.
    pub fn check(&mut self, requisite: Requisite, evidence: &Evidence) -> Result<(), Rejection> {
        self.begin(requisite);
        let data = &self.model.data;
        match (requisite, evidence) {
            (_, Evidence::ByConstruction) => {
                let keyword = requisite.keyword();
                let reason = by_construction(self.model, requisite);
                require!(reason.is_some(), "{keyword} does not hold by construction here");
                Ok(())
            }
            (_, Evidence::Induction(induction)) => induction.check(self, requisite),
            (_, Evidence::Implication) => formulas::check(self, requisite),
            (_, Evidence::Counterexample(example)) => example.check(self, requisite),
            (Requisite::FiniteTables, Evidence::BoundedKeys) => finiteness::check_bounded(self),
            (Requisite::FiniteTables, Evidence::EndlessTable(endless)) => endless.check(self),
            (Requisite::Confluence, Evidence::JoinablePairs(orders)) => {
                termination::check(data, orders, self.budget)?;
                confluence::check_joinable(self)
            }
            (Requisite::Confluence, Evidence::ClosedPairs) => {
                confluence::check_closed(data, self.budget)
            }
            (Requisite::Confluence, Evidence::Fork(fork)) => fork.check(self.model),
            (Requisite::Termination, Evidence::Orders(orders)) => {
                termination::check(data, orders, self.budget).map(|()| self.terminates = true)
            }
            (Requisite::Termination, Evidence::Loop(cycle)) => cycle.check(self.model),
            _ => Err(misplaced(requisite)),
        }
    }
}

fn misplaced(requisite: Requisite) -> Rejection {
    Rejection::Invalid(format!("its evidence is of no use for {}", requisite.keyword()))
}

/// The predicate that `requisite` speaks of, if it speaks of one alone.
pub fn subject(requisite: Requisite) -> Option<Predicate> {
    match requisite {
        Requisite::ChannelSymmetry | Requisite::ChannelTransitivity => Some(Predicate::Equivalent),
        Requisite::OutputSupport => Some(Predicate::Sends),
        Requisite::InputSupport => Some(Predicate::Hears),
        _ => None,
    }
}

/// Why `requisite` needs no proof, if it needs none.
pub fn by_construction(model: &Model, requisite: Requisite) -> Option<&'static str> {
    if let Some(predicate) = subject(requisite) {
        let has_no_rule = model.instance.rules_of(predicate).next().is_none();
        let by_heads = || formulas::heads_give_support(model, predicate);
        return (has_no_rule.then_some("the relation has no rule")).or_else(|| {
            by_heads().then_some("in each head the channel's variables are in the subject")
        });
    }
    match (requisite, &model.instance.assertions) {
        (Requisite::Confluence | Requisite::Termination, _) => {
            model.data.rewrites.is_empty().then_some("there is no rewrite rule")
        }
        (Requisite::FiniteTables, Assertions::Formulas(_) | Assertions::Equations(_)) => {
            Some("there is no table")
        }
        (Requisite::Weakening, Assertions::Equations(_)) => {
            model.instance.has_affirmative_rules().then_some("no rule has `not` or `!=`")
        }
        (_, Assertions::Formulas(_) | Assertions::Equations(_)) => {
            Some("composition is conjunction")
        }
        _ => model.instance.has_only_unit().then_some("the unit is the only assertion"),
    }
}

/// Proofs of requisites, carried by a certificate whose evidence leans on them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Basis(pub BTreeMap<Requisite, Evidence>);

impl Basis {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Checks every proof, and gives the requisites with what Z3 was asked.
    pub fn check(
        &self,
        model: &Model,
        budget: &Budget,
    ) -> Result<(BTreeSet<Requisite>, Vec<Obligation>), Rejection> {
        if self.is_empty() {
            return Ok(Default::default());
        }
        Session::with(model, budget, |session| {
            // The other proofs may lean on termination.
            let ordered = self.0.iter().sorted_by_key(|(it, _)| **it != Requisite::Termination);
            for (&requisite, evidence) in ordered {
                let keyword = requisite.keyword();
                require!(evidence.verdict() == Verdict::Proved, "its basis denies {keyword}");
                session.check(requisite, evidence).map_err(|rejection| match rejection {
                    Rejection::Invalid(reason) => {
                        Rejection::Invalid(format!("its basis does not prove {keyword}: {reason}"))
                    }
                    unchecked => unchecked,
                })?;
            }
            Ok((self.0.keys().copied().collect(), std::mem::take(&mut session.obligations)))
        })
    }
}

/// Whether a proof about the instance's rules needs the proof of termination beside it.
pub(crate) fn leans_on_termination(model: &Model) -> bool {
    let signature = Signature::new(&model.data);
    let used = Rules::new(&signature, &model.instance).symbols_used(None);
    totality::require_total(&signature, &used).is_err()
}
