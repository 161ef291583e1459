//! Replaces each atom about entailment by a formula about values, with axioms for what it adds.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ledger::{Modal, Predicates, Reads};
use super::query::Reach;
use super::term::unknown;
use super::{Aim, Atom, Formula, History, Result, Setting, Theory};
use crate::limits::Undecided;
use crate::model::Term;

/// The most axioms in one query.
const MAX_AXIOMS: usize = 20_000;

pub(super) struct Grounding<'t> {
    pub theory: &'t Theory<'t>,
    pub history: &'t History,
    pub aim: Aim,
    pub reach: Reach,
    pub axioms: Vec<Formula>,
    pub reads: Reads,
    pub predicates: Predicates<'t>,
    pub modals: Vec<Modal>,
    grounded: FxHashMap<Rc<Atom>, Formula>,
    symbols: u32,
}

impl<'t> Grounding<'t> {
    pub fn new(theory: &'t Theory<'t>, history: &'t History, aim: Aim, reach: Reach) -> Self {
        let (axioms, reads, predicates, modals, grounded) = Default::default();
        Self {
            theory,
            history,
            aim,
            reach,
            axioms,
            reads,
            predicates,
            modals,
            grounded,
            symbols: 0,
        }
    }

    pub fn formula(&mut self, formula: &Formula) -> Result<Formula> {
        formula.map_atoms(&mut |atom| self.atom(atom))
    }

    pub fn atom(&mut self, atom: &Rc<Atom>) -> Result<Formula> {
        if let Some(known) = self.grounded.get(atom) {
            return Ok(known.clone());
        }
        let formula = match (&**atom, self.theory.has_formulas()) {
            (Atom::Entails(setting, condition), true) => self.implication(setting, condition)?,
            (Atom::Covers(setting, frame), true) => self.weaker_formula(setting, frame)?,
            (Atom::Entails(setting, condition), false) => self.entailment(setting, condition)?,
            (Atom::Covers(setting, frame), false) => self.fewer_conditions(setting, frame)?,
            (Atom::Fixed(predicate, terms), _) => {
                self.predicate(&Setting::default(), *predicate, terms.clone(), 0)?
            }
            _ => return Ok(Formula::Atom(Rc::clone(atom))),
        };
        self.grounded.insert(Rc::clone(atom), formula.clone());
        Ok(formula)
    }

    /// Instantiates what is universal, at the terms that have been met.
    pub fn close(&mut self) -> Result<()> {
        self.instantiate_rules()?;
        self.instantiate_worlds()
    }

    pub fn assume(&mut self, axiom: Formula) -> Result<()> {
        self.theory.budget.check()?;
        if self.axioms.len() >= MAX_AXIOMS {
            return Err(Undecided::Because(format!(
                "an obligation needs more than {MAX_AXIOMS} axioms"
            )));
        }
        self.axioms.extend((!axiom.is_true()).then_some(axiom));
        Ok(())
    }

    pub fn new_value(&mut self) -> Term {
        self.symbols += 1;
        unknown(self.symbols)
    }

    pub fn new_truth(&mut self) -> Formula {
        self.symbols += 1;
        Atom::Defined(self.symbols).into()
    }

    /// An atom for `formula`, so that it is written once however often it is used.
    pub fn abbreviate(&mut self, formula: Formula) -> Result<Formula> {
        if formula.atoms().len() <= 2 {
            return Ok(formula);
        }
        let short = self.new_truth();
        self.assume(short.implies(&formula))?;
        self.assume(formula.implies(&short))?;
        Ok(short)
    }

    /// The value `then` where `test` holds, and `otherwise` elsewhere.
    pub fn choose(&mut self, test: &Formula, then: Term, otherwise: Term) -> Result<Term> {
        if test.is_true() || then == otherwise {
            return Ok(then);
        } else if test.is_false() {
            return Ok(otherwise);
        }
        let chosen = self.new_value();
        self.assume(test.implies(&self.theory.equal(&chosen, &then)?))?;
        self.assume(test.negated().implies(&self.theory.equal(&chosen, &otherwise)?))?;
        Ok(chosen)
    }
}
