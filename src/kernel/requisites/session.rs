//! One instance's encodings and solver, shared by all the requisites that are checked of it.

use crate::kernel::{Rejection, require};
use crate::limits::{Budget, Undecided};
use crate::logic::Logic;
use crate::logic::smt::{Answer, Effort, Obligation, Rules, Signature, Solver};
use crate::model::{Model, Requisite};

/// Many times what the search spends on a query, and still an end to a forged one.
const EFFORT: Effort = Effort(5_000_000);

pub struct Session<'a> {
    pub model: &'a Model,
    pub budget: &'a Budget,
    pub rules: &'a Rules<'a>,
    pub logic: Logic<'a>,
    pub obligations: Vec<Obligation>,
    /// If set, each query has this effort and one try. It can only turn acceptance into rejection.
    pub impatience: Option<Effort>,
    solver: Solver,
    topic: &'static str,
    asked: usize,
}

impl Session<'_> {
    pub fn with<T>(model: &Model, budget: &Budget, work: impl FnOnce(&mut Session<'_>) -> T) -> T {
        let signature = Signature::new(&model.data);
        let rules = Rules::new(&signature, &model.instance);
        let mut solver = Solver::new(budget);
        solver.add(&signature.declarations());
        solver.add(Signature::NAME_DECLARATIONS);
        solver.add(&rules.fixed_predicates());
        work(&mut Session {
            model,
            budget,
            rules: &rules,
            logic: Logic::new(model, budget),
            obligations: Vec::new(),
            impatience: None,
            solver,
            topic: "",
            asked: 0,
        })
    }

    /// Names the obligations that follow after `requisite`.
    pub(super) fn begin(&mut self, requisite: Requisite) {
        (self.topic, self.asked) = (requisite.keyword(), 0);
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
        self.asked += 1;
        self.assuming(commands, |session| {
            let obligation =
                session.solver.obligation(format!("{}-{}", session.topic, session.asked));
            let mut answer = session.solver.check(session.impatience.unwrap_or(EFFORT))?;
            if answer == Answer::Unknown && session.impatience.is_none() {
                answer = session.ask_afresh(&obligation)?;
            }
            session.obligations.extend((answer == Answer::Unsat).then_some(obligation));
            Ok(answer == Answer::Unsat)
        })
    }

    /// Whether Z3 finds `commands` contradictory, with nothing in force: they declare `Term` anew.
    pub fn is_absurd_alone(&mut self, commands: &str) -> Result<bool, Undecided> {
        let shared = std::mem::replace(&mut self.solver, Solver::new(self.budget));
        let outcome = self.is_absurd(commands);
        self.solver = shared;
        outcome
    }

    /// Z3's luck with quantifiers depends on its earlier queries, and the search asked other ones.
    fn ask_afresh(&self, obligation: &Obligation) -> Result<Answer, Undecided> {
        let mut solver = Solver::new(self.budget);
        solver.add(obligation.script.trim_end().trim_end_matches("(check-sat)"));
        solver.check(EFFORT)
    }

    /// Rejects the certificate unless Z3 finds `commands` contradictory, which shows `claim`.
    pub fn show(&mut self, claim: &str, commands: &str) -> Result<(), Rejection> {
        require!(self.is_absurd(commands)?, "Z3 does not show that {claim}");
        Ok(())
    }

    /// Fails unless what Z3 proves of the rules holds of the instance.
    pub fn require_faithful(&self) -> Result<(), Undecided> {
        match self.rules.is_faithful() {
            true => Ok(()),
            false => Err(Undecided::because(
                "the encoding needs one of + - * / % max min to be in no rule of the instance",
            )),
        }
    }
}
