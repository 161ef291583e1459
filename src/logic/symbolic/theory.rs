//! Builds atoms about the values of one model, and decides those that hold or fail whatever the variables are.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sealing::Sealing;
use super::term::{
    as_part, is_ground, is_private, is_unknown, is_variable, may_hide, symbol, variable_index,
};
use super::{Atom, Formula, Result};
use crate::limits::{Budget, Undecided};
use crate::logic::smt::{Dependencies, Rules, Signature};
use crate::model::{
    Assertion, Assertions, Comparison, Condition, Model, Name, Predicate, Sort, Symbol, Table,
    Term, Word,
};

/// The most nodes in a term with variables.
const MAX_TERM_SIZE: u32 = 4096;

pub struct Theory<'m> {
    pub model: &'m Model,
    pub budget: Budget,
    /// What the environment is before anything is added to it.
    pub under: &'m Assertion,
    pub(super) calls: Dependencies<Predicate>,
    varying: BTreeSet<Predicate>,
    /// Closed conditions that no assertion bears on; `None` if one could not be decided.
    pub(super) decided: RefCell<FxHashMap<Condition, Option<bool>>>,
    /// Whether Z3 had a part in deciding one of those.
    pub consulted_solver: Cell<bool>,
    pub(super) sealing: Option<Sealing<'m>>,
}

impl<'m> Theory<'m> {
    /// `terminates` says whether the `rewrite` rules are proved to.
    pub fn new(
        model: &'m Model,
        under: &'m Assertion,
        terminates: bool,
        budget: &Budget,
    ) -> Result<Self> {
        let signature = Signature::new(&model.data);
        let has_odd_rule = model.data.rewrites.iter().any(|rule| symbol(&rule.left).is_none());
        if has_odd_rule || !(terminates || signature.is_exact()) {
            return Err(Undecided::because("the `rewrite` rules are not known to terminate"));
        }
        let rules = Rules::new(&signature, &model.instance);
        let has_formulas = model.instance.axioms().is_some();
        let predicates = model.instance.rules.iter().map(|rule| rule.predicate);
        let varying =
            predicates.filter(|&predicate| has_formulas || rules.varies(predicate)).collect();
        Ok(Self {
            model,
            budget: budget.clone(),
            under,
            calls: rules.dependencies,
            varying,
            decided: RefCell::default(),
            consulted_solver: Cell::new(false),
            sealing: None,
        })
    }

    /// Whether assertions are formulas, or equations, which are written as formulas.
    pub fn has_formulas(&self) -> bool {
        self.model.instance.axioms().is_some()
    }

    pub(crate) fn has_equations(&self) -> bool {
        self.model.instance.has_equations()
    }

    pub(crate) fn table(&self, name: Word) -> Option<&'m Table> {
        match &self.model.instance.assertions {
            Assertions::Tables(tables) => tables.get(&name),
            Assertions::Formulas(_) | Assertions::Equations(_) => None,
        }
    }

    /// The predicates that one assertion may entail and another not.
    pub fn varying(&self) -> &BTreeSet<Predicate> {
        &self.varying
    }

    pub fn arity(&self, predicate: Predicate) -> usize {
        self.model.instance.rules_of(predicate).next().map_or(2, |rule| rule.head.len())
    }

    /// The constructor at the root of `term`, if evaluation leaves it there.
    pub fn free_constructor(&self, term: &Term) -> Option<Word> {
        match symbol(term)? {
            root @ Symbol::Constructor(word) if !self.model.data.is_evaluated(root) => Some(word),
            _ => None,
        }
    }

    /// A term of the same value, in which each ground subterm is a normal form.
    pub fn simplify(&self, term: &Term) -> Result<Term> {
        let Some(root) = symbol(term) else { return Ok(term.clone()) };
        if is_ground(term) {
            return self.model.data.evaluate(term);
        }
        if term.size() > MAX_TERM_SIZE {
            return Err(Undecided::Because(format!(
                "a term with variables has more than {MAX_TERM_SIZE} symbols"
            )));
        }
        self.budget.check()?;
        let term = Term::apply(root, self.simplify_all(term.parts())?);
        match as_part(&term) {
            Some((constructor, index, whole))
                if self.free_constructor(whole) == Some(constructor) =>
            {
                Ok(whole.parts()[index].clone())
            }
            _ if is_ground(&term) => self.model.data.evaluate(&term),
            _ if matches!(root, Symbol::Constructor(_)) => self.rewrite(term),
            _ => Ok(term),
        }
    }

    pub fn simplify_all(&self, terms: &[Term]) -> Result<Vec<Term>> {
        terms.iter().map(|term| self.simplify(term)).collect()
    }

    /// Whether the root of the simplified `term` is the root of its value.
    fn is_rigid(&self, term: &Term) -> bool {
        self.free_constructor(term).is_some() || is_ground(term)
    }

    pub fn equal(&self, left: &Term, right: &Term) -> Result<Formula> {
        Ok(self.equal_simplified(&self.simplify(left)?, &self.simplify(right)?))
    }

    /// Sequences of different lengths are not equal.
    pub fn all_equal(&self, left: &[Term], right: &[Term]) -> Result<Formula> {
        let pairs = left.iter().zip(right).map(|(left, right)| self.equal(left, right));
        Ok(Formula::all(
            pairs.chain([Ok((left.len() == right.len()).into())]).collect::<Result<Vec<_>>>()?,
        ))
    }

    fn equal_simplified(&self, left: &Term, right: &Term) -> Formula {
        let differ =
            |one: &Term, other: &Term| !may_hide(one) && self.hidden_simplified(other).is_true();
        if left == right {
            Formula::TRUE
        } else if self.free_constructor(left).is_some() && symbol(left) == symbol(right) {
            Formula::all(
                left.parts()
                    .iter()
                    .zip(right.parts())
                    .map(|(left, right)| self.equal_simplified(left, right)),
            )
        } else if (self.is_rigid(left) && self.is_rigid(right))
            || differ(left, right)
            || differ(right, left)
        {
            Formula::FALSE
        } else {
            Atom::Compare(Comparison::Equal, left.min(right).clone(), left.max(right).clone())
                .into()
        }
    }

    /// A comparison of normal forms as written.
    pub fn compare(&self, how: Comparison, left: &Term, right: &Term) -> Result<Formula> {
        oriented(how, left, right, |how, left, right| {
            let (left, right) = (self.simplify(left)?, self.simplify(right)?);
            let is_no_integer = |term: &Term| self.is_rigid(term) && !matches!(term, Term::Int(_));
            Ok(match (&left, &right) {
                _ if how == Comparison::Equal => self.equal_simplified(&left, &right),
                (Term::Int(left), Term::Int(right)) => {
                    (left < right || (left == right && how == Comparison::LessOrEqual)).into()
                }
                _ if is_no_integer(&left) || is_no_integer(&right) => Formula::FALSE,
                _ => Atom::Compare(how, left, right).into(),
            })
        })
    }

    pub fn is(&self, term: &Term, sort: &Sort) -> Result<Formula> {
        let term = self.simplify(term)?;
        Ok(match *sort == Sort::Term || self.is_rigid(&term) {
            true => sort.contains(&term).into(),
            false => Atom::Is(term, sort.clone()).into(),
        })
    }

    pub fn built(&self, constructor: Word, term: &Term) -> Result<Formula> {
        let term = self.simplify(term)?;
        Ok(match self.is_rigid(&term) {
            true => (symbol(&term) == Some(Symbol::Constructor(constructor))).into(),
            false => Atom::Built(constructor, term).into(),
        })
    }

    pub fn mentions(&self, name: Name, term: &Term) -> Result<Formula> {
        let may_hold = |other| match variable_index(other) {
            Some(_) => !is_private(name),
            None => other == name || is_unknown(other),
        };
        Ok(self.holds_name(&self.simplify(term)?, &may_hold, &|term| Atom::Mentions(name, term)))
    }

    pub fn hidden(&self, term: &Term) -> Result<Formula> {
        Ok(self.hidden_simplified(&self.simplify(term)?))
    }

    /// That no value of `terms` holds a restricted name.
    pub fn public<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Result<Formula> {
        let hidden: Vec<Formula> = terms.into_iter().map(|term| self.hidden(term)).try_collect()?;
        Ok(Formula::any(hidden).negated())
    }

    fn hidden_simplified(&self, term: &Term) -> Formula {
        self.holds_name(term, &|name| may_hide(&name.into()), &Atom::Hidden)
    }

    /// Evaluation adds no name, so a value holds one only if a leaf of the term may.
    fn holds_name(
        &self,
        term: &Term,
        may_hold: &impl Fn(Name) -> bool,
        atom: &impl Fn(Term) -> Atom,
    ) -> Formula {
        if is_ground(term) || !term.any_name(may_hold) {
            term.any_name(may_hold).into()
        } else if self.free_constructor(term).is_some() {
            Formula::any(term.parts().iter().map(|part| self.holds_name(part, may_hold, atom)))
        } else {
            atom(term.clone()).into()
        }
    }

    pub(super) fn subset(&self, few: &Term, many: &Term) -> Result<Formula> {
        let (few, many) = (self.simplify(few)?, self.simplify(many)?);
        let parts: Vec<Formula> = match &few {
            _ if few == many => Vec::new(),
            Term::Name(name) if !is_variable(*name) => vec![self.mentions(*name, &many)?],
            _ if self.is_rigid(&few) => {
                few.parts().iter().map(|part| self.subset(part, &many)).try_collect()?
            }
            _ => vec![Atom::Subset(few, many).into()],
        };
        Ok(Formula::all(parts))
    }
}

/// Any comparison, by `atom` for `=`, `<` and `<=`.
pub(super) fn oriented(
    how: Comparison,
    left: &Term,
    right: &Term,
    atom: impl Fn(Comparison, &Term, &Term) -> Result<Formula>,
) -> Result<Formula> {
    match how {
        Comparison::NotEqual => Ok(atom(Comparison::Equal, left, right)?.negated()),
        Comparison::Greater => atom(Comparison::Less, right, left),
        Comparison::GreaterOrEqual => atom(Comparison::LessOrEqual, right, left),
        _ => atom(how, left, right),
    }
}
