//! Grounds entailment in an instance with formulas.
//!
//! The environment is known by its models, here called worlds. An entailment that fails has a
//! world in which it fails, and one that holds is true in each such world of its stage or later.
//! The environment says nothing of a restricted name, so any value for it gives another world,
//! and so does a new element that leaves the axioms true.

use indexmap::IndexSet;
use itertools::Itertools;

use super::conditions::meaning;
use super::grounding::Grounding;
use super::growth::Growth;
use super::ledger::Modal;
use super::sight::{has_local_rules, may_find_restricted_names};
use super::term::{is_part_or_cell, is_private, is_unknown, rule_variables, substitute, symbol};
use super::{Atom, Formula, Frame, Result, Setting, Theory};
use crate::model::{Assertion, Comparison, Condition, Equation, Name, Operator, Symbol, Term};

/// The most ways in which values are tried for the restricted names of one formula.
const MAX_VARIANTS: usize = 64;
/// The most instances of the equations.
const MAX_INSTANCES: usize = 128;
/// How many times the terms of new instances give rise to more.
const ROUNDS: usize = 2;

/// `formula` about `world`, with `map` applied to the terms whose meaning it asks for.
fn moved(formula: &Formula, world: u32, map: &impl Fn(&Term) -> Term) -> Result<Formula> {
    formula.map_atoms(&mut |atom| {
        Ok(match &**atom {
            Atom::Means(_, how, left, right) => {
                Atom::Means(world, *how, map(left), map(right)).into()
            }
            _ => Formula::Atom(atom.clone()),
        })
    })
}

/// Both sides of each comparison of meanings.
fn compared(formula: &Formula) -> Vec<[&Term; 2]> {
    let sides = formula.atoms().into_iter().filter_map(|atom| match &**atom {
        Atom::Means(_, _, left, right) => Some([left, right]),
        _ => None,
    });
    sides.collect()
}

/// For each strict order that has a `wanted` term on one side, the nearest integer that meets it.
fn neighbours(formula: &Formula, is_wanted: impl Fn(&&Term) -> bool) -> Vec<Term> {
    let beside =
        |how, it: &Term| Term::apply(Symbol::Arithmetic(how), vec![it.clone(), Term::int(1)]);
    let nearest = formula.atoms().into_iter().filter_map(|atom| match &**atom {
        Atom::Means(_, Comparison::Less, low, high) if is_wanted(&high) => {
            Some(beside(Operator::Add, low))
        }
        Atom::Means(_, Comparison::Less, low, high) if is_wanted(&low) => {
            Some(beside(Operator::Subtract, high))
        }
        _ => None,
    });
    nearest.collect()
}

/// `formula` as it is, and with its restricted names exchanged among themselves and `others`.
fn renamings(formula: &Formula, others: &[Term]) -> Result<Vec<Formula>> {
    let names = formula.names();
    // An unknown may hold a name where no renaming reaches it.
    if names.iter().any(|&name| is_unknown(name)) {
        return Ok(vec![formula.clone()]);
    }
    let names = names.into_iter().filter(|&name| is_private(name)).collect_vec();
    let pool = others.iter().cloned().chain(names.iter().map(|&name| name.into())).unique();
    let choices = pool.permutations(names.len()).take(MAX_VARIANTS);
    choices
        .map(|choice| with_values(formula, &names, &choice))
        .chain([Ok(formula.clone())])
        .collect()
}

/// `formula` about world 0, with `values` written for `names`.
fn with_values(formula: &Formula, names: &[Name], values: &[Term]) -> Result<Formula> {
    let value_of = |name| Some(values[names.iter().position(|&other| other == name)?].clone());
    moved(formula, 0, &|term| substitute(term, &value_of))
}

impl Grounding<'_> {
    pub fn implication(&mut self, setting: &Setting, condition: &Condition) -> Result<Formula> {
        let frame = self.conjunction(&setting.frame)?;
        let body = frame.implies(&meaning(self.theory, condition)?);
        let mut consequence = Formula::all(self.variants(&body, &[])?);
        if let Some((is_world, grown)) = self.grown(&frame, &body)? {
            consequence = consequence.and(&is_world.implies(&grown));
        }
        Ok(self.modal(setting.stage, body.negated(), consequence))
    }

    /// If each world of `setting` satisfies `frame` at some value of its restricted names, then
    /// `setting` entails all that `frame` does. The converse is false, and is not assumed.
    ///
    /// That takes a public condition to be as true at one value of a restricted name as at another.
    /// Where a rule can find the name, only other restricted names may stand for it.
    pub fn weaker_formula(&mut self, setting: &Setting, frame: &Frame) -> Result<Formula> {
        let own = self.conjunction(&setting.frame)?;
        let own_names =
            own.names().into_iter().filter(|&name| is_private(name)).map(Term::Name).collect_vec();
        let asserted = self.conjunction(frame)?;
        let mut ways = match may_find_restricted_names(self.theory.model) {
            true => renamings(&asserted, &own_names)?,
            false => self.variants(&asserted, &own_names)?,
        };
        if has_local_rules(self.theory.model) {
            ways.extend(self.grown(&asserted, &asserted)?.map(|(is_world, it)| is_world.and(&it)));
        }
        Ok(self.modal(setting.stage, own.and(&Formula::any(ways).negated()), Formula::TRUE))
    }

    /// For one way to give a world new elements: that it is then still a world, and that `formula`
    /// is true in it. The first is to hold whatever some new unknowns denote, so it may be used
    /// only where its failure is what has to be assumed.
    fn grown(&mut self, frame: &Formula, formula: &Formula) -> Result<Option<(Formula, Formula)>> {
        if !formula.names().into_iter().any(is_private) {
            return Ok(None);
        }
        let growth = Growth::guess(self.theory, frame, formula)?;
        let Some(grown) = growth.formula(formula) else { return Ok(None) };
        Ok(growth.keeps_axioms(|| self.new_value()).map(|is_world| (is_world, grown)))
    }

    fn modal(&mut self, stage: u32, witness: Formula, consequence: Formula) -> Formula {
        let truth = self.new_truth();
        self.modals.push(Modal { truth: truth.clone(), stage, witness, consequence });
        truth
    }

    fn conjunction(&self, frame: &[Assertion]) -> Result<Formula> {
        let formulas = frame.iter().filter_map(|assertion| match assertion {
            Assertion::Formula(formula) => Some(meaning(self.theory, formula)),
            Assertion::Tables(_) => None,
        });
        Ok(Formula::all(formulas.collect::<Result<Vec<_>>>()?))
    }

    /// `formula` as it is, and with `others` or the terms it compares them to for its restricted names.
    fn variants(&self, formula: &Formula, others: &[Term]) -> Result<Vec<Formula>> {
        let sides = compared(formula);
        let is_free = |&name: &Name| {
            is_private(name) && sides.iter().flatten().all(|side| self.is_transparent(side, name))
        };
        let names = formula.names().into_iter().filter(is_free).collect_vec();
        let is_free_name = |term: &&Term| matches!(term, Term::Name(name) if names.contains(name));
        let partners = sides
            .iter()
            .filter(|pair| pair.iter().any(is_free_name))
            .flatten()
            .map(|&side| side.clone());
        let values = partners
            .chain(neighbours(formula, is_free_name))
            .chain(others.iter().cloned())
            .unique()
            .sorted_by_key(|term| term.any_name(&is_private))
            .collect_vec();
        let pools = names
            .iter()
            .map(|&name| values.iter().cloned().chain([name.into()]).unique().collect_vec());
        let choices = pools.multi_cartesian_product().take(MAX_VARIANTS);
        let choices = choices.map(|choice| with_values(formula, &names, &choice));
        // Two values that surely differ show that nothing but a contradiction pins a name down.
        let apart = names.iter().cartesian_product([0, 1]);
        let apart =
            apart.map(|(&name, number)| with_values(formula, &[name], &[Term::int(number)]));
        choices.chain(apart).chain([Ok(formula.clone())]).collect()
    }

    /// Whether `term` means the same with a value written for `name` as with `name` denoting it.
    fn is_transparent(&self, term: &Term, name: Name) -> bool {
        // An unknown may hold the name where no substitution reaches it.
        !term.any_name(&|other| other == name || is_unknown(other))
            || (!matches!(term, Term::Name(leaf) if is_unknown(*leaf))
                && symbol(term).is_none_or(|root| !self.theory.is_rewritten(root))
                && term.parts().iter().all(|part| self.is_transparent(part, name)))
    }

    pub fn instantiate_worlds(&mut self) -> Result<()> {
        let mut modals = std::mem::take(&mut self.modals);
        if modals.is_empty() {
            return Ok(());
        }
        // No equations are contradictory, so each stage has a world even if nothing fails in it.
        let hiding = modals.iter().filter(|it| it.witness.names().into_iter().any(is_private));
        let stages = hiding.map(|modal| modal.stage).filter(|_| self.theory.has_equations());
        for stage in stages.unique().collect_vec() {
            let (truth, witness, consequence) = (Formula::FALSE, Formula::TRUE, Formula::TRUE);
            modals.push(Modal { truth, stage, witness, consequence });
        }
        let under = self.conjunction(std::slice::from_ref(self.theory.under))?;
        let formulas =
            modals.iter().flat_map(|modal| [&modal.witness, &modal.consequence]).chain([&under]);
        let everywhere = under.and(&self.equations_at(formulas.flat_map(compared).flatten()));
        for (modal, world) in modals.iter().zip(0..) {
            let earlier =
                modals.iter().filter(|other| self.history.precedes(other.stage, modal.stage));
            let inherited =
                earlier.map(|other| other.truth.implies(&other.consequence)).collect_vec();
            for fact in [everywhere.clone(), modal.witness.clone()].into_iter().chain(inherited) {
                self.assume(modal.truth.negated().implies(&moved(&fact, world, &Term::clone)?))?;
            }
        }
        Ok(())
    }

    /// The instances of the equations in which a subterm that has all the variables is one at hand.
    fn equations_at<'a>(&self, terms: impl Iterator<Item = &'a Term>) -> Formula {
        let equations = self.theory.model.instance.axioms().unwrap_or_default();
        let is_rewritten =
            |side: &Term| side.any_symbol(&|symbol| self.theory.is_rewritten(symbol));
        let (mut at_hand, mut instances) = (IndexSet::new(), IndexSet::new());
        terms.for_each(|term| term.subterms(&mut at_hand));
        for _ in 0..ROUNDS {
            for equation in equations
                .iter()
                .filter(|equation| !is_rewritten(&equation.left) && !is_rewritten(&equation.right))
            {
                instances.extend(triggered(equation, &at_hand));
            }
            instances.truncate(MAX_INSTANCES);
            instances.iter().flatten().for_each(|side: &Term| side.subterms(&mut at_hand));
        }
        Formula::all(
            instances
                .into_iter()
                .map(|[left, right]| Atom::Means(0, Comparison::Equal, left, right).into()),
        )
    }
}

impl Theory<'_> {
    /// Whether an application of `root` may have a value that is not a function of its arguments' meanings.
    pub(super) fn is_rewritten(&self, root: Symbol) -> bool {
        is_part_or_cell(root)
            || (self.has_equations() && matches!(root, Symbol::Arithmetic(_)))
            || self.model.data.rewrites.iter().any(|rule| symbol(&rule.left) == Some(root))
    }
}

fn triggered(equation: &Equation, at_hand: &IndexSet<Term>) -> Vec<[Term; 2]> {
    let (count, mut subterms) = (equation.variables.len(), IndexSet::new());
    [&equation.left, &equation.right].iter().for_each(|side| side.subterms(&mut subterms));
    let triggers = subterms.iter().filter(|term| {
        symbol(term).is_some() && rule_variables(term).iter().unique().count() == count
    });
    let triggers = triggers.collect_vec();
    let choices: Vec<Vec<Term>> = if count == 0 || triggers.is_empty() {
        (0..count)
            .map(|_| at_hand.iter().cloned())
            .multi_cartesian_product()
            .take(MAX_INSTANCES)
            .collect()
    } else {
        let matches = triggers.iter().cartesian_product(at_hand).filter_map(|(trigger, term)| {
            let mut values = vec![None; count];
            trigger.matches(term, &mut values).then(|| values.into_iter().flatten().collect())
        });
        matches.collect()
    };
    choices
        .iter()
        .map(|values| [equation.left.instantiate(values), equation.right.instantiate(values)])
        .collect()
}
