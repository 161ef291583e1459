//! One instance's encodings and solver, shared by all the requisites that are checked of it.

use super::subject;
use super::totality::require_total;
use crate::kernel::{Rejection, require};
use crate::limits::{Budget, Undecided};
use crate::logic::Logic;
use crate::logic::smt::{Answer, Effort, Obligation, Rules, Signature, Solver};
use crate::model::{Model, Requisite};

/// What a query gets at first, about a tenth of a second; and then, which still ends a forged one.
const EFFORTS: [u32; 2] = [300_000, 5_000_000];
/// So many rules earn a query that effort once more.
const RULES_PER_EFFORT: usize = 50;

pub struct Session<'a> {
    pub model: &'a Model,
    pub budget: &'a Budget,
    pub rules: &'a Rules<'a>,
    pub logic: Logic<'a>,
    pub obligations: Vec<Obligation>,
    /// Whether a query gets a second try. The search gives none, which leaves the kernel a margin.
    pub is_patient: bool,
    solver: Solver,
    /// Whether the `rewrite` rules are proved to terminate.
    pub(crate) terminates: bool,
    topic: Option<Requisite>,
    asked: usize,
}

impl Session<'_> {
    pub fn with<T>(model: &Model, budget: &Budget, work: impl FnOnce(&mut Session<'_>) -> T) -> T {
        let signature = Signature::for_quantifiers(&model.data);
        let rules = Rules::new(&signature, &model.instance);
        let mut solver = Solver::new(budget);
        solver.add(&signature.declarations());
        solver.add(Signature::NAME_DECLARATIONS);
        solver.add(&rules.fixed_predicates_behind_requisites());
        work(&mut Session {
            model,
            budget,
            rules: &rules,
            logic: Logic::new(model, budget),
            obligations: Vec::new(),
            is_patient: true,
            solver,
            terminates: false,
            topic: None,
            asked: 0,
        })
    }

    /// Turns to `requisite`, which the obligations that follow are named after.
    pub(crate) fn begin(&mut self, requisite: Requisite) {
        (self.topic, self.asked) = (Some(requisite), 0);
    }

    /// Runs `work` with `commands` in force.
    pub fn assuming<T>(&mut self, commands: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        self.solver.push();
        self.solver.add(commands);
        let outcome = work(self);
        self.solver.pop();
        outcome
    }

    /// Whether Z3 finds `commands` contradictory, with what is in force.
    pub fn is_absurd(&mut self, commands: &str) -> Result<bool, Undecided> {
        self.is_absurd_given_any(commands, &[String::new()])
    }

    /// Whether Z3 finds `commands` contradictory when one of `aids` is added.
    pub fn is_absurd_given_any(
        &mut self,
        commands: &str,
        aids: &[String],
    ) -> Result<bool, Undecided> {
        self.asked += 1;
        let mut open: Vec<&String> = aids.iter().collect();
        let size = self.model.instance.rules.len() + self.model.data.rewrites.len();
        for steps in EFFORTS.into_iter().take(if self.is_patient { 2 } else { 1 }) {
            let effort = Effort(steps.saturating_mul(1 + (size / RULES_PER_EFFORT) as u32));
            for aid in std::mem::take(&mut open) {
                match self.assuming(&[aid, commands].concat(), |session| session.ask(effort))? {
                    Answer::Unsat => return Ok(true),
                    Answer::Sat => {}
                    Answer::Unknown => {
                        self.solver.restart();
                        open.push(aid);
                    }
                }
            }
        }
        Ok(false)
    }

    fn ask(&mut self, effort: Effort) -> Result<Answer, Undecided> {
        let answer = self.solver.check(effort)?;
        if answer == Answer::Unsat {
            let topic = self.topic.map_or("", Requisite::keyword);
            self.obligations.push(self.solver.obligation(format!("{topic}-{}", self.asked)));
        }
        Ok(answer)
    }

    /// Whether Z3 finds `commands` contradictory, with nothing in force: they declare `Term` anew.
    pub fn is_absurd_alone(&mut self, commands: &str) -> Result<bool, Undecided> {
        let shared = std::mem::replace(&mut self.solver, Solver::new(self.budget));
        let outcome = self.is_absurd(commands);
        self.solver = shared;
        outcome
    }

    /// Rejects the certificate unless Z3 finds `commands` contradictory, which shows `claim`.
    pub fn show(&mut self, claim: &str, commands: &str) -> Result<(), Rejection> {
        require!(self.is_absurd(commands)?, "Z3 does not show that {claim}");
        Ok(())
    }

    /// Rejects the certificate unless what Z3 proves of the rules holds of the instance.
    pub(super) fn admit_encoding(&self) -> Result<(), Rejection> {
        self.require_faithful().map_err(|reason| Rejection::Invalid(reason.to_string()))
    }

    /// Fails unless what Z3 proves of the rules holds of the instance.
    pub fn require_faithful(&self) -> Result<(), Undecided> {
        let subject = self.topic.and_then(subject);
        if let Some(reason) = self.rules.infidelity(subject) {
            return Err(Undecided::Because(reason));
        }
        // The encoding gives every term a value.
        match self.terminates {
            true => Ok(()),
            false => require_total(self.rules.signature, &self.rules.symbols_used(subject)),
        }
    }
}
