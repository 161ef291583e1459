//! Asks Z3 whether a formula can hold, and reads its answer.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu::integer::IBig;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::grounding::Grounding;
use super::lemma::Lemma;
use super::query::Reach;
use super::script::Script;
use super::term::{as_cell, is_variable};
use super::{Aim, Atom, Formula, History, Result, Theory};
use crate::limits::Undecided;
use crate::logic::smt::{Answer, Effort, Obligation, Sexp, Signature, Solver};
use crate::model::{Entry, Name, Rule, Table, Term};

/// The names that Z3 makes up are `Name::Fresh`, from this number.
const FIRST_INVENTED_NAME: u32 = 1 << 20;
/// How much text counts as much work as one more query.
const BYTES_PER_QUERY: usize = 2048;
/// The work that a query counts as if Z3 gives up on it.
const WORK_OF_FAILURE: usize = 500;

pub enum Outcome {
    Impossible,
    Possible(Solution),
    /// Z3 gave up.
    Unknown,
}

/// A model of Z3's. No real values and assertions need have its properties.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    truths: FxHashMap<Rc<Atom>, bool>,
    /// Of the variables, as written: they need not be normal forms.
    pub values: BTreeMap<u32, Term>,
    /// For `Aim::Guess`, the entries that the environment adds, each with its stage.
    pub entries: Vec<(u32, Entry)>,
}

pub struct Prover<'t> {
    theory: &'t Theory<'t>,
    signature: Signature<'t>,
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

impl Solution {
    /// Whether `formula` holds. Its atoms must be those of the formulas that were asked about.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        formula.holds(&|atom| self.truths.get(atom) == Some(&true))
    }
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

    /// Whether `premise` implies `conclusion` in a `History::Chain`; if not, the outcome of the
    /// attempt. What Z3 is asked is kept as an obligation called `name`.
    pub fn prove(
        &mut self,
        name: &str,
        premise: &Formula,
        conclusion: &Formula,
    ) -> Result<Outcome> {
        let formula = premise.and(&conclusion.given(premise).negated());
        self.attempt(&formula, &History::Chain, &[], Some(name))
    }

    /// Whether `formula` can hold. A solution also says which of `watched` do.
    pub fn solve(
        &mut self,
        formula: &Formula,
        history: &History,
        watched: &[&Formula],
    ) -> Result<Outcome> {
        self.attempt(formula, history, watched, None)
    }

    fn attempt(
        &mut self,
        formula: &Formula,
        history: &History,
        watched: &[&Formula],
        name: Option<&str>,
    ) -> Result<Outcome> {
        let atoms: IndexSet<&Rc<Atom>> =
            watched.iter().copied().chain([formula]).flat_map(Formula::atoms).collect();
        if formula.is_false() {
            return Ok(Outcome::Impossible);
        } else if atoms.is_empty() {
            return Ok(Outcome::Possible(Solution::default()));
        }
        let mut reach = if self.aim == Aim::Proof { Reach::Near } else { Reach::Far };
        loop {
            let mut grounding = Grounding::new(self.theory, history, self.aim, reach);
            let grounded = grounding.formula(formula)?;
            let observed: Vec<_> = atoms
                .iter()
                .map(|&atom| Ok::<_, Undecided>((atom, grounding.atom(atom)?)))
                .try_collect()?;
            let is_last = reach == Reach::Far || grounding.recursive_questions().is_empty();
            if self.aim == Aim::Proof && reach == Reach::Far {
                self.assume_lemmas(&mut grounding, formula, name)?;
            }
            match self.check(grounding, &grounded, is_last.then_some(&observed), name)? {
                Outcome::Possible(_) if !is_last => reach = Reach::Far,
                outcome => return Ok(outcome),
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
            if fails.is_false()
                || matches!(self.check(grounding, &fails, None, name)?, Outcome::Impossible)
            {
                return Ok(true);
            } else if is_last {
                break;
            }
        }
        Ok(false)
    }

    /// `observed` has each atom that a solution is to judge, grounded; `None` if none is wanted.
    fn check(
        &mut self,
        mut grounding: Grounding<'_>,
        grounded: &Formula,
        observed: Option<&[(&Rc<Atom>, Formula)]>,
        name: Option<&str>,
    ) -> Result<Outcome> {
        grounding.close()?;
        let mut script = Script::new(self.theory, &self.signature, self.aim);
        grounding.axioms.iter().chain([grounded]).for_each(|formula| script.assert(formula));
        let truths = observed
            .into_iter()
            .flatten()
            .map(|(atom, formula)| (Rc::clone(atom), script.truth(formula)))
            .collect_vec();
        let commands = script.finish();
        self.work += 1 + commands.len() / BYTES_PER_QUERY;
        let mut reading =
            Reading { theory: self.theory, signature: &self.signature, invented: IndexSet::new() };
        let outcome = self.solver.scoped(|solver| {
            solver.add(&commands);
            Ok::<_, Undecided>(match solver.check(self.effort)? {
                Answer::Unsat => {
                    self.obligations.extend(name.map(|name| solver.obligation(name)));
                    Outcome::Impossible
                }
                Answer::Sat if observed.is_none() => Outcome::Possible(Solution::default()),
                Answer::Sat => {
                    Outcome::Possible(reading.solution(solver, &script, truths, self.aim)?)
                }
                Answer::Unknown => Outcome::Unknown,
            })
        })?;
        self.work += if matches!(outcome, Outcome::Unknown) { WORK_OF_FAILURE } else { 0 };
        Ok(outcome)
    }
}

/// Reads one model.
struct Reading<'a> {
    theory: &'a Theory<'a>,
    signature: &'a Signature<'a>,
    invented: IndexSet<IBig>,
}

impl Reading<'_> {
    fn solution(
        &mut self,
        solver: &mut Solver,
        script: &Script<'_>,
        truths: Vec<(Rc<Atom>, String)>,
        aim: Aim,
    ) -> Result<Solution> {
        let (atoms, mut expressions): (Vec<_>, Vec<_>) = truths.into_iter().unzip();
        let is_wanted =
            |term: &&Term| aim == Aim::Guess || matches!(term, Term::Name(Name::Spare(_)));
        let terms = script.terms.keys().filter(is_wanted).collect_vec();
        expressions.extend(terms.iter().map(|&term| script.terms[term].clone()));
        let answers = solver.values(&expressions)?;
        let (of_atoms, of_terms) = answers.split_at(atoms.len());
        let truths = atoms
            .into_iter()
            .zip(of_atoms)
            .map(|(atom, answer)| (atom, answer.boolean() == Some(true)));
        let mut solution = Solution { truths: truths.collect(), ..Solution::default() };
        let values: FxHashMap<&Term, Term> =
            terms.iter().copied().zip(of_terms.iter().map(|answer| self.value(answer))).collect();
        for term in terms {
            if let Term::Name(Name::Spare(index)) = term {
                solution.values.insert(*index, values[term].clone());
            } else if let Some((stage, table, keys)) = as_cell(term)
                && values[term] != Term::int(0)
            {
                let value = self
                    .theory
                    .table(table)
                    .is_some_and(Table::is_nat)
                    .then(|| values[term].clone());
                solution.entries.push((
                    stage,
                    Entry {
                        table,
                        keys: keys.iter().map(|key| values[key].clone()).collect(),
                        value,
                    },
                ));
            }
        }
        Ok(solution)
    }

    /// Where Z3 gives no value, any will do.
    fn value(&mut self, answer: &Sexp) -> Term {
        let mut invent =
            |number| Name::Fresh(FIRST_INVENTED_NAME + self.invented.insert_full(number).0 as u32);
        self.signature.decode(answer, &mut invent).unwrap_or_else(|| Term::int(0))
    }
}
