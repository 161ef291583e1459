//! Builds the atoms about entailment, and decides those that no assertion bears on.

use itertools::Itertools;

use super::reader::Reader;
use super::term::is_ground;
use super::theory::oriented;
use super::{Atom, Formula, Frame, Result, Setting, Theory};
use crate::limits::Undecided;
use crate::logic::smt::walk::conjuncts;
use crate::logic::{Environment, Logic};
use crate::model::fingerprint::fingerprint;
use crate::model::{Assertion, Comparison, Condition, Predicate, Term};

impl Theory<'_> {
    /// The frame of these assertions, written in a standard way.
    pub fn frame<'a>(&self, assertions: impl IntoIterator<Item = &'a Assertion>) -> Result<Frame> {
        let simplified = |assertion: &Assertion| {
            fallibly(|map| assertion.map_terms(&mut |term| map(term)), |term| self.simplify(term))
        };
        let mut frame: Frame = assertions.into_iter().map(simplified).try_collect()?;
        frame.sort_by_cached_key(fingerprint);
        Ok(frame)
    }

    /// That `setting` entails `condition`.
    pub fn entails(&self, setting: &Setting, condition: &Condition) -> Result<Formula> {
        if !self.has_formulas() {
            return Asking(self, setting).agent_condition(condition);
        }
        if self.has_equations() {
            return Equating(self, setting).agent_condition(condition);
        }
        let has_no_rule = |conjunct: &&Condition| matches!(conjunct, Condition::Holds(predicate, _) if !self.varying().contains(predicate));
        let condition =
            fallibly(|map| condition.map_terms(&mut |term| map(term)), |term| self.simplify(term))?;
        Ok(match &condition {
            _ if conjuncts(&condition).iter().any(has_no_rule) => Formula::FALSE,
            _ if meaning(self, &condition)?.is_true() => Formula::TRUE,
            _ => Atom::Entails(setting.clone(), condition).into(),
        })
    }

    /// A condition on normal forms as written. Its predicates must not depend on the environment.
    pub fn test(&self, condition: &Condition) -> Result<Option<Formula>> {
        let formula = Asking(self, &Setting::default()).agent_condition(condition)?;
        Ok(formula.atoms().iter().all(|atom| atom.stage().is_none()).then_some(formula))
    }

    /// That `setting` entails all that `frame` would in the place of its own.
    pub fn covers(&self, setting: &Setting, frame: &Frame) -> Formula {
        let frame = &self.unsealed(frame);
        let setting = &Setting { stage: setting.stage, frame: self.unsealed(&setting.frame) };
        if setting.frame == *frame || (self.varying().is_empty() && !self.has_formulas()) {
            return Formula::TRUE;
        }
        let covers: Formula = Atom::Covers(setting.clone(), frame.clone()).into();
        if !self.has_equations() || self.model.instance.has_affirmative_rules() {
            return covers;
        }
        // One more equality may lose a predicate, so the two must have the same.
        let other = Setting { stage: setting.stage, frame: frame.clone() };
        covers.and(&Atom::Covers(other, setting.frame.clone()).into())
    }

    pub(super) fn holds(
        &self,
        setting: &Setting,
        predicate: Predicate,
        arguments: Vec<Term>,
    ) -> Result<Formula> {
        if self.has_formulas() {
            return self.entails(setting, &Condition::Holds(predicate, arguments));
        }
        let mut heads = self
            .model
            .instance
            .rules_of(predicate)
            .map(|rule| self.take_apart(&rule.head, &arguments, rule.variables.len()));
        if heads.all(|head| head.is_ok_and(|head| head.test.is_false())) {
            return Ok(Formula::FALSE);
        }
        if self.varying().contains(&predicate) {
            if let Some(truth) = self.settled(&setting.frame, predicate, &arguments)? {
                return Ok(truth.into());
            }
            let frame = self.in_sight(&setting.frame, &arguments);
            let setting = Setting { stage: setting.stage, frame };
            return Ok(Atom::Entails(setting, Condition::Holds(predicate, arguments)).into());
        }
        if !self.calls.is_recursive(predicate)
            && let Some(formula) = Asking(self, setting).unfolded(predicate, &arguments)?
        {
            return Ok(formula);
        }
        Ok(match self.decide(predicate, &arguments) {
            Some(truth) => truth.into(),
            None => Atom::Fixed(predicate, arguments).into(),
        })
    }

    /// Whether a predicate that reads no table holds, if the arguments are ground.
    fn decide(&self, predicate: Predicate, arguments: &[Term]) -> Option<bool> {
        if !arguments.iter().all(is_ground) {
            return None;
        }
        let mut decided = self.decided.borrow_mut();
        *decided.entry(Condition::Holds(predicate, arguments.to_vec())).or_insert_with_key(
            |condition| {
                let mut logic = Logic::new(self.model, &self.budget);
                let truth = logic.entails(&Environment::default(), condition).ok();
                self.consulted_solver.set(self.consulted_solver.get() || logic.consulted_solver());
                truth
            },
        )
    }

    /// `formula` with other terms and stages. A name of `Mentions` must go to a name.
    pub fn substitute(
        &self,
        formula: &Formula,
        map: &impl Fn(&Term) -> Term,
        stage: &impl Fn(u32) -> u32,
    ) -> Result<Formula> {
        let frame = |frame: &Frame| {
            self.frame(
                &frame
                    .iter()
                    .map(|assertion| assertion.map_terms(&mut |term| map(term)))
                    .collect_vec(),
            )
        };
        let setting = |old: &Setting| {
            Ok::<_, Undecided>(Setting { stage: stage(old.stage), frame: frame(&old.frame)? })
        };
        formula.map_atoms(&mut |atom| match &**atom {
            Atom::Compare(how, left, right) => self.compare(*how, &map(left), &map(right)),
            Atom::Is(term, sort) => self.is(&map(term), sort),
            Atom::Built(constructor, term) => self.built(*constructor, &map(term)),
            Atom::Mentions(name, term) => self.subset(&map(&Term::Name(*name)), &map(term)),
            Atom::Hidden(term) => self.hidden(&map(term)),
            Atom::Subset(few, many) => self.subset(&map(few), &map(many)),
            Atom::Fixed(predicate, terms) => self.holds(
                &Setting::default(),
                *predicate,
                self.simplify_all(&terms.iter().map(map).collect_vec())?,
            ),
            Atom::Entails(old, condition) => {
                self.entails(&setting(old)?, &condition.map_terms(&mut |term| map(term)))
            }
            Atom::Covers(old, other) => Ok(self.covers(&setting(old)?, &frame(other)?)),
            Atom::Switch(_) | Atom::Defined(_) | Atom::Related(..) | Atom::Means(..) => {
                Ok(Formula::Atom(atom.clone()))
            }
        })
    }
}

/// Reads a condition of an agent under tables, leaving the predicates that vary as atoms.
struct Asking<'t>(&'t Theory<'t>, &'t Setting);

impl<'t> Reader<'t> for Asking<'t> {
    fn theory(&self) -> &'t Theory<'t> {
        self.0
    }

    fn holds(&mut self, predicate: Predicate, arguments: Vec<Term>) -> Result<Formula> {
        self.0.holds(self.1, predicate, arguments)
    }
}

/// Reads a condition of an agent under equations, leaving the equalities as atoms.
struct Equating<'t>(&'t Theory<'t>, &'t Setting);

impl<'t> Reader<'t> for Equating<'t> {
    fn theory(&self) -> &'t Theory<'t> {
        self.0
    }

    fn holds(&mut self, predicate: Predicate, arguments: Vec<Term>) -> Result<Formula> {
        let unfolded = self.unfolded(predicate, &arguments)?;
        unfolded.ok_or_else(|| Undecided::because("the head of a rule does not fix its variables"))
    }

    fn compare(&mut self, how: Comparison, left: &Term, right: &Term) -> Result<Formula> {
        oriented(how, left, right, |how, left, right| match how {
            Comparison::Equal if left != right => {
                let equality =
                    Condition::Compare(how, left.min(right).clone(), left.max(right).clone());
                Ok(Atom::Entails(self.1.clone(), equality).into())
            }
            _ => self.0.compare(how, left, right),
        })
    }
}

/// `condition` as a formula about world 0, its predicates replaced by their rules.
pub(super) fn meaning(theory: &Theory<'_>, condition: &Condition) -> Result<Formula> {
    Meaning(theory).agent_condition(condition)
}

struct Meaning<'t>(&'t Theory<'t>);

impl<'t> Reader<'t> for Meaning<'t> {
    fn theory(&self) -> &'t Theory<'t> {
        self.0
    }

    fn holds(&mut self, predicate: Predicate, arguments: Vec<Term>) -> Result<Formula> {
        let is_plain = !self.0.calls.is_recursive(predicate);
        let unfolded = if is_plain { self.unfolded(predicate, &arguments)? } else { None };
        unfolded.ok_or_else(|| {
            Undecided::because(
                "with formulas, a rule that has an existential variable is not encoded",
            )
        })
    }

    fn compare(&mut self, how: Comparison, left: &Term, right: &Term) -> Result<Formula> {
        oriented(how, left, right, |how, left, right| {
            Ok(match how == Comparison::Equal && left == right {
                true => Formula::TRUE,
                false => Atom::Means(0, how, left.clone(), right.clone()).into(),
            })
        })
    }
}

/// Runs a rebuilding walk, which takes no errors, with a `map` that may fail.
fn fallibly<T>(
    walk: impl FnOnce(&mut dyn FnMut(&Term) -> Term) -> T,
    map: impl Fn(&Term) -> Result<Term>,
) -> Result<T> {
    let mut failure = None;
    let rebuilt = walk(&mut |term| {
        map(term).unwrap_or_else(|reason| {
            failure = Some(reason);
            term.clone()
        })
    });
    failure.map_or(Ok(rebuilt), Err)
}
