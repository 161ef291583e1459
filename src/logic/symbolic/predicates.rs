//! Grounds the `condition` rules of an instance with tables.
//!
//! A rule's existential variables get a witness where it is said to apply, and are instantiated at
//! the terms at hand where it is said not to. That a recursive predicate is the least one closed
//! under its rules is known only through the bounds of `lemma`.

use indexmap::IndexSet;
use itertools::Itertools;

use super::grounding::Grounding;
use super::ledger::Question;
use super::lemma::Lemma;
use super::reader::Reader;
use super::tables::entries;
use super::term::symbol;
use super::{Aim, Formula, Frame, Match, Result, Setting, Theory};
use crate::model::{Condition, Operand, Predicate, Rule, Symbol, Term, Word};

/// The most instances of one rule at one atom.
const MAX_INSTANCES: usize = 256;

impl<'t> Grounding<'t> {
    pub fn entailment(&mut self, setting: &Setting, condition: &Condition) -> Result<Formula> {
        Under::new(self, setting, 0).agent_condition(condition)
    }

    /// A condition without `not` is monotone in its atoms, so `frame` entails more than `setting`
    /// only if it entails one more atom. The new values stand for such an atom, if there is one.
    pub fn fewer_conditions(&mut self, setting: &Setting, frame: &Frame) -> Result<Formula> {
        let (theory, mut inclusions) = (self.theory, Vec::new());
        let other = Setting { stage: setting.stage, frame: frame.clone() };
        for &predicate in theory.varying() {
            let arguments = (0..theory.arity(predicate)).map(|_| self.new_value()).collect_vec();
            let entailed = theory.public(&arguments)?.and(&self.predicate(
                &other,
                predicate,
                arguments.clone(),
                0,
            )?);
            inclusions.push(entailed.implies(&self.predicate(setting, predicate, arguments, 0)?));
        }
        Ok(Formula::all(inclusions))
    }

    pub fn predicate(
        &mut self,
        setting: &Setting,
        predicate: Predicate,
        arguments: Vec<Term>,
        depth: u32,
    ) -> Result<Formula> {
        let is_recursive = self.theory.calls.is_recursive(predicate);
        let level = if self.aim == Aim::Guess && is_recursive { depth } else { 0 };
        let setting = if self.theory.varying().contains(&predicate) {
            setting.clone()
        } else {
            Setting::default()
        };
        let question = Question { setting, predicate, arguments, level };
        if let Some((answer, _)) = self.predicates.asked.get(&question) {
            return Ok(answer.clone());
        } else if level >= self.reach as u32 {
            return Ok(Formula::FALSE);
        }
        for entry in question.setting.frame.iter().chain([self.theory.under]).flat_map(entries) {
            self.reads.note(entry.table, &self.theory.simplify_all(&entry.keys)?);
        }
        let answer = if is_recursive {
            self.predicates.relate(&question)
        } else {
            self.definition(&question, depth)?
        };
        let index = self.predicates.asked.insert_full(question, (answer.clone(), depth)).0;
        self.predicates
            .recursive
            .extend((is_recursive && depth < self.reach as u32).then_some(index));
        Ok(answer)
    }

    /// The recursive predicates that the formulas so far ask about, each with its answer.
    pub fn recursive_questions(&self) -> Vec<(Question, Formula)> {
        let asked = self.predicates.asked.iter();
        let wanted = asked.filter(|(question, (_, depth))| {
            *depth == 0 && self.theory.calls.is_recursive(question.predicate)
        });
        wanted.map(|(question, (answer, _))| (question.clone(), answer.clone())).collect()
    }

    /// The `or` of the rules of a predicate that is not recursive.
    fn definition(&mut self, question: &Question, depth: u32) -> Result<Formula> {
        let mut applies = Vec::new();
        for rule in self.theory.model.instance.rules_of(question.predicate) {
            let mut reader = Under::new(self, &question.setting, depth);
            let Some(mut matched) = reader.head(rule, &question.arguments)? else { continue };
            let open = matched.open();
            open.iter()
                .for_each(|&index| matched.values[index] = Some(reader.grounding.new_value()));
            let body = reader.body(rule, &matched)?;
            let body = self.abbreviate(body)?;
            if !open.is_empty() {
                self.predicates.existential.push_back((question.clone(), rule, body.clone()));
            }
            applies.push(body);
        }
        Ok(Formula::any(applies))
    }

    pub fn instantiate_rules(&mut self) -> Result<()> {
        let asked = self.predicates.asked.iter().filter(|(_, (_, depth))| *depth == 0);
        let given = asked.map(|(question, _)| question.clone()).collect_vec();
        loop {
            if let Some(index) = self.predicates.recursive.pop_front() {
                self.unfold(index, &given)?;
            } else if let Some((question, rule, applies)) = self.predicates.existential.pop_front()
            {
                let (instances, _) = self.instances(&question, rule, 1, &given)?;
                self.assume(instances.implies(&applies))?;
            } else {
                return Ok(());
            }
        }
    }

    /// A recursive predicate holds if a rule applies, and only then.
    fn unfold(&mut self, index: usize, given: &[Question]) -> Result<()> {
        let Some((question, (answer, depth))) = self.predicates.asked.get_index(index) else {
            return Ok(());
        };
        let (question, answer, depth) = (question.clone(), answer.clone(), *depth);
        let (mut reasons, mut are_all) = (Vec::new(), true);
        for rule in self.theory.model.instance.rules_of(question.predicate) {
            let (instances, is_exact) = self.instances(&question, rule, depth + 1, given)?;
            self.assume(instances.implies(&answer))?;
            reasons.push(instances);
            are_all &= is_exact;
        }
        if are_all || self.aim == Aim::Guess {
            self.assume(answer.implies(&Formula::any(reasons)))?;
        }
        Ok(())
    }

    /// A formula under which `rule` answers `question`, and whether it does so under no other.
    fn instances(
        &mut self,
        question: &Question,
        rule: &Rule,
        depth: u32,
        given: &[Question],
    ) -> Result<(Formula, bool)> {
        let Some(mut matched) =
            Under::new(self, &question.setting, depth).head(rule, &question.arguments)?
        else {
            return Ok((Formula::FALSE, true));
        };
        let open = matched.open();
        let pools: Vec<Vec<Term>> = open
            .iter()
            .map(|&index| self.candidates(question, rule, index, given))
            .try_collect()?;
        let mut bodies = Vec::new();
        for choice in pools.into_iter().multi_cartesian_product().take(MAX_INSTANCES) {
            open.iter().zip(choice).for_each(|(&index, value)| matched.values[index] = Some(value));
            bodies.push(Under::new(self, &question.setting, depth).body(rule, &matched)?);
        }
        Ok((Formula::any(bodies), open.is_empty()))
    }

    /// What to try for an existential variable: the keys met where it is a key, or else the
    /// arguments and keys at hand.
    fn candidates(
        &self,
        question: &Question,
        rule: &Rule,
        variable: usize,
        given: &[Question],
    ) -> Result<Vec<Term>> {
        if let Some(place) = key_place(&rule.body, &Term::Var(variable as u32)) {
            return Ok(self.reads.keys.get(&place).into_iter().flatten().cloned().collect());
        }
        let theory = self.theory;
        let is_near = |other: &&Question| {
            self.aim == Aim::Proof
                && other.setting == question.setting
                && theory.calls.uses(question.predicate, other.predicate)
        };
        let near = given.iter().filter(is_near).chain([question]);
        let mut terms: IndexSet<Term> =
            near.flat_map(|near| near.arguments.iter().cloned()).collect();
        for entry in question.setting.frame.iter().chain([theory.under]).flat_map(entries) {
            let keys = theory.simplify_all(&entry.keys)?;
            terms.extend(
                keys.into_iter().filter(|key| may_be_argument(theory, question.predicate, key)),
            );
        }
        Ok(terms.into_iter().collect())
    }

    /// That some instance of `rule` breaks `lemma` though its recursive premises meet it.
    pub fn counterexample(&mut self, lemma: &Lemma, rule: &Rule) -> Result<Formula> {
        let values = rule.variables.iter().map(|_| Some(self.new_value())).collect_vec();
        let mut reader = Under { hypothesis: Some(lemma), ..Under::new(self, &lemma.setting, 0) };
        let head = reader.terms(&rule.head, Some(&values))?;
        let body =
            reader.body(rule, &Match { test: Formula::TRUE, values, computed: Vec::new() })?;
        Ok(body.and(&self.conclusion(lemma, rule.predicate, &head)?.negated()))
    }
}

/// Whether the key of an entry is likely to be an argument of `predicate`, or of one that it calls.
pub(super) fn may_be_argument(theory: &Theory<'_>, predicate: Predicate, key: &Term) -> bool {
    let called = theory.calls.cone(predicate);
    let mut rules =
        theory.model.instance.rules.iter().filter(|rule| called.contains(&rule.predicate));
    rules.any(|rule| {
        rule.head.iter().any(|pattern| match pattern {
            Term::Var(_) => key_place(&rule.body, pattern).is_some(),
            _ => symbol(pattern) == symbol(key),
        })
    })
}

/// A table and an index at which `variable` is a whole key in `condition`.
fn key_place(condition: &Condition, variable: &Term) -> Option<(Word, usize)> {
    let among =
        |table: Word, keys: &[Term]| Some((table, keys.iter().position(|key| key == variable)?));
    match condition {
        Condition::And(left, right) | Condition::Or(left, right) => {
            key_place(left, variable).or_else(|| key_place(right, variable))
        }
        Condition::Entry(_, table, keys) => among(*table, keys),
        Condition::Compare(_, left, right) => {
            [left, right].into_iter().find_map(|side| match symbol(side)? {
                Symbol::Table(_, table) => among(table, side.parts()),
                _ => None,
            })
        }
        _ => None,
    }
}

/// Reads a `condition` rule in one setting.
struct Under<'g, 't> {
    grounding: &'g mut Grounding<'t>,
    setting: &'g Setting,
    depth: u32,
    /// What stands for the predicates that it is about, in a step of induction.
    hypothesis: Option<&'g Lemma>,
}

impl<'g, 't> Under<'g, 't> {
    fn new(grounding: &'g mut Grounding<'t>, setting: &'g Setting, depth: u32) -> Self {
        Self { grounding, setting, depth, hypothesis: None }
    }
}

impl<'t> Reader<'t> for Under<'_, 't> {
    fn theory(&self) -> &'t Theory<'t> {
        self.grounding.theory
    }

    fn holds(&mut self, predicate: Predicate, arguments: Vec<Term>) -> Result<Formula> {
        match self.hypothesis {
            Some(lemma) if lemma.is_about(self.theory(), predicate) => {
                self.grounding.conclusion(lemma, predicate, &arguments)
            }
            _ => self.grounding.predicate(self.setting, predicate, arguments, self.depth),
        }
    }

    fn entry(&mut self, _: Operand, table: Word, keys: Vec<Term>) -> Result<Formula> {
        self.grounding.read(self.setting, table, keys)?.entry()
    }

    fn number(&mut self, _: Operand, table: Word, keys: Vec<Term>) -> Result<Term> {
        self.grounding.read(self.setting, table, keys)?.number()
    }
}
