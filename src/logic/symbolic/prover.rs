//! Asks Z3 whether a formula can hold.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::grounding::Grounding;
use super::lemma::Lemma;
use super::query::Reach;
use super::script::Script;
use super::term::{View, is_variable, view};
use super::{Aim, Atom, Formula, History, Result, Theory};
use crate::limits::Undecided;
use crate::logic::smt::{Answer, Effort, Obligation, Sexp, Signature, Solver};
use crate::model::{Rule, Term};

/// How much text counts as much work as one more query.
const BYTES_PER_QUERY: usize = 2048;
/// The work that a query counts as if Z3 gives up on it.
const WORK_OF_FAILURE: usize = 500;

/// The kernel's prover, which cannot be asked for a guess.
pub(crate) struct Proofs<'t>(Prover<'t>);

impl<'t> Proofs<'t> {
    pub fn new(theory: &'t Theory<'t>, effort: Effort) -> Self {
        Self(Prover::new(theory, Aim::Proof, effort))
    }

    /// `Answer::Unsat` if `premise` is proved to imply `conclusion` in a `History::Chain`.
    pub fn refute(
        &mut self,
        name: &str,
        premise: &Formula,
        conclusion: &Formula,
    ) -> Result<Answer> {
        let formula = premise.and(&conclusion.given(premise).negated());
        Ok(self.0.attempt(&formula, &History::Chain, &[], Some(name))?.answer)
    }

    pub fn obligations(self) -> Vec<Obligation> {
        self.0.obligations
    }
}

/// Z3's answer; and if that is `sat` and atoms were watched, its values for them and for terms.
pub(crate) struct Reply {
    pub answer: Answer,
    pub truths: Vec<Sexp>,
    pub values: Vec<(Term, Sexp)>,
}

impl From<Answer> for Reply {
    fn from(answer: Answer) -> Self {
        Self { answer, truths: Vec::new(), values: Vec::new() }
    }
}

pub struct Prover<'t> {
    pub(crate) theory: &'t Theory<'t>,
    pub(crate) signature: Signature<'t>,
    solver: Solver,
    aim: Aim,
    effort: Effort,
    /// Whether each lemma was proved from each hypothesis.
    lemmas: FxHashMap<(Lemma, Formula), bool>,
    /// Every named query that Z3 refuted, after the lemmas that it used.
    pub obligations: Vec<Obligation>,
    /// A measure of the work so far that is the same on every run; a small query is 1.
    pub work: usize,
}

impl<'t> Prover<'t> {
    pub fn new(theory: &'t Theory<'t>, aim: Aim, effort: Effort) -> Self {
        let (signature, mut solver) =
            (Signature::new(&theory.model.data), Solver::new(&theory.budget));
        solver.add(&signature.declarations());
        match aim {
            Aim::Proof => solver.add(Signature::NAME_DECLARATIONS),
            Aim::Guess => solver.add(&signature.name_definitions()),
        }
        Self {
            theory,
            signature,
            solver,
            aim,
            effort,
            lemmas: FxHashMap::default(),
            obligations: Vec::new(),
            work: 0,
        }
    }

    /// Whether `formula` can hold. If not, and it has a `name`, what Z3 was asked is kept.
    pub(crate) fn attempt(
        &mut self,
        formula: &Formula,
        history: &History,
        watched: &[&Rc<Atom>],
        name: Option<&str>,
    ) -> Result<Reply> {
        if formula.is_false() {
            return Ok(Answer::Unsat.into());
        } else if formula.is_true() && watched.is_empty() {
            return Ok(Answer::Sat.into());
        }
        // Most proofs need no lemma and little unfolding, and are much cheaper without.
        let mut reach = if self.aim == Aim::Proof { Reach::Near } else { Reach::Far };
        loop {
            let mut grounding = Grounding::new(self.theory, history, self.aim, reach);
            let grounded = grounding.formula(formula)?;
            let observed: Vec<_> = watched.iter().map(|atom| grounding.atom(atom)).try_collect()?;
            let is_last = reach == Reach::Far || grounding.recursive_questions().is_empty();
            if self.aim == Aim::Proof && reach == Reach::Far {
                self.assume_lemmas(&mut grounding, formula, name)?;
            }
            let observed = if is_last { &observed[..] } else { &[] };
            match self.check(grounding, &grounded, observed, name)? {
                Reply { answer: Answer::Sat, .. } if !is_last => reach = Reach::Far,
                reply => return Ok(reply),
            }
        }
    }

    /// Adds, at each recursive atom, what the lemmas that can be proved conclude from it.
    fn assume_lemmas(
        &mut self,
        grounding: &mut Grounding<'_>,
        formula: &Formula,
        name: Option<&str>,
    ) -> Result<()> {
        let questions = grounding.recursive_questions();
        for lemma in Lemma::candidates(self.theory, &questions) {
            let names = lemma.names();
            let is_relevant = |fact: &&Formula| {
                let variables =
                    fact.names().into_iter().filter(|&name| is_variable(name)).collect_vec();
                fact.atoms().iter().all(|atom| atom.stage().is_none())
                    && !variables.is_empty()
                    && variables.iter().all(|name| names.contains(name))
            };
            let hypothesis = Formula::all(formula.conjuncts().iter().filter(is_relevant).cloned());
            if !self.is_inductive(&lemma, hypothesis, grounding.history, name)? {
                continue;
            }
            for (question, answer) in &questions {
                if question.setting == lemma.setting
                    && lemma.is_about(self.theory, question.predicate)
                {
                    let conclusion =
                        grounding.conclusion(&lemma, question.predicate, &question.arguments)?;
                    grounding.assume(answer.implies(&conclusion))?;
                }
            }
        }
        Ok(())
    }

    fn is_inductive(
        &mut self,
        lemma: &Lemma,
        hypothesis: Formula,
        history: &History,
        name: Option<&str>,
    ) -> Result<bool> {
        let key = (lemma.clone(), hypothesis);
        if let Some(&known) = self.lemmas.get(&key) {
            return Ok(known);
        }
        let (theory, kept) = (self.theory, self.obligations.len());
        let rules = theory
            .model
            .instance
            .rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| lemma.is_about(theory, rule.predicate));
        let mut is_proved = true;
        for (index, rule) in rules {
            let name = name.map(|name| format!("{name}-lemma-{}-rule-{index}", self.lemmas.len()));
            is_proved = is_proved && self.is_kept_by(rule, &key, history, name.as_deref())?;
        }
        if !is_proved {
            self.obligations.truncate(kept);
        }
        self.lemmas.insert(key, is_proved);
        Ok(is_proved)
    }

    /// One step of induction: whether `rule` keeps the lemma, given the hypothesis.
    fn is_kept_by(
        &mut self,
        rule: &Rule,
        (lemma, hypothesis): &(Lemma, Formula),
        history: &History,
        name: Option<&str>,
    ) -> Result<bool> {
        for reach in [Reach::Near, Reach::Far] {
            let mut grounding = Grounding::new(self.theory, history, Aim::Proof, reach);
            let fails = grounding.formula(hypothesis)?.and(&grounding.counterexample(lemma, rule)?);
            let is_last = grounding.recursive_questions().is_empty();
            if fails.is_false() || self.check(grounding, &fails, &[], name)?.answer == Answer::Unsat
            {
                return Ok(true);
            } else if is_last {
                break;
            }
        }
        Ok(false)
    }

    fn check(
        &mut self,
        mut grounding: Grounding<'_>,
        grounded: &Formula,
        observed: &[Formula],
        name: Option<&str>,
    ) -> Result<Reply> {
        grounding.close()?;
        let mut script = Script::new(self.theory, &self.signature, self.aim);
        grounding.axioms.iter().chain([grounded]).for_each(|formula| script.assert(formula));
        let mut wanted = observed.iter().map(|formula| script.truth(formula)).collect_vec();
        let commands = script.finish();
        self.work += 1 + commands.len() / BYTES_PER_QUERY;
        self.solver.scoped(|solver| {
            solver.add(&commands);
            let mut reply = Reply::from(solver.check(self.effort)?);
            match reply.answer {
                Answer::Unsat => self.obligations.extend(name.map(|name| solver.obligation(name))),
                Answer::Unknown => self.work += WORK_OF_FAILURE,
                Answer::Sat if observed.is_empty() => {}
                Answer::Sat => {
                    let (terms, constants): (Vec<_>, Vec<_>) = (script.terms.into_iter())
                        .filter(|it| {
                            self.aim == Aim::Guess || matches!(view(&it.0), View::Variable(_))
                        })
                        .unzip();
                    wanted.extend(constants);
                    reply.truths = solver.values(&wanted)?;
                    reply.values =
                        terms.into_iter().zip(reply.truths.split_off(observed.len())).collect();
                }
            }
            Ok::<_, Undecided>(reply)
        })
    }
}
