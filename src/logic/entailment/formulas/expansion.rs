//! Turns a condition into a formula: predicates are replaced by their rules, and what is decided
//! on terms as written is decided.

use indexmap::IndexSet;
use itertools::Itertools;

use crate::limits::{Budget, Undecided};
use crate::logic::entailment::compare;
use crate::logic::smt::walk::conjuncts;
use crate::model::{Comparison, Condition, Model, Name, Place, Predicate, Rule, Sort, Term};

/// The most ways in which the existential variables of one rule are instantiated.
const MAX_INSTANCES: usize = 256;

/// A rule with existential variables is an infinite disjunction, which can only be bounded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bound {
    /// A formula that implies the condition.
    Stronger,
    /// A formula that the condition implies.
    Weaker,
}

impl Bound {
    fn opposite(self) -> Self {
        if self == Self::Stronger { Self::Weaker } else { Self::Stronger }
    }
}

pub(super) struct Expansion<'a> {
    model: &'a Model,
    budget: &'a Budget,
    /// What existential variables are instantiated with.
    candidates: IndexSet<Term>,
    /// A name that stands for all those that are not among the candidates: see `necessary`.
    other_name: Option<Term>,
    /// The predicates being expanded.
    within: Vec<Predicate>,
    /// The first rule that was only bounded.
    pub inexact: Option<&'a Place>,
}

impl<'a> Expansion<'a> {
    pub fn new(model: &'a Model, budget: &'a Budget, candidates: IndexSet<Term>) -> Self {
        Self { model, budget, candidates, other_name: None, within: Vec::new(), inexact: None }
    }

    /// A formula that must be entailed if `condition` is to be.
    ///
    /// A model in which it fails stays one if every name that is not at hand is made to denote what
    /// one such name does. In that model a variable of sort `name` has finitely many cases.
    pub fn necessary(&mut self, condition: &Condition) -> Result<Condition, Undecided> {
        let mut others = (0..).map(|index| Term::Name(Name::Spare(index)));
        self.other_name = others.find(|name| !self.candidates.contains(name));
        self.formula(condition, Bound::Weaker)
    }

    pub fn formula(&mut self, condition: &Condition, bound: Bound) -> Result<Condition, Undecided> {
        self.budget.check()?;
        Ok(match condition {
            Condition::True | Condition::False => condition.clone(),
            Condition::Not(inner) => match self.formula(inner, bound.opposite())? {
                Condition::True => Condition::False,
                Condition::False => Condition::True,
                formula => formula.negate(),
            },
            Condition::And(left, right) => {
                match (self.formula(left, bound)?, self.formula(right, bound)?) {
                    (Condition::False, _) | (_, Condition::False) => Condition::False,
                    (Condition::True, other) | (other, Condition::True) => other,
                    (left, right) => left.and(right),
                }
            }
            Condition::Or(left, right) => {
                either(self.formula(left, bound)?, self.formula(right, bound)?)
            }
            atom if !variables(atom).is_empty() => constant(bound == Bound::Weaker),
            atom => self.atom(atom, bound)?,
        })
    }

    fn atom(&mut self, atom: &Condition, bound: Bound) -> Result<Condition, Undecided> {
        let data = &self.model.data;
        Ok(match atom {
            Condition::Compare(how, left, right) => {
                let (left, right) = (data.evaluate(left)?, data.evaluate(right)?);
                let is_order = !matches!(how, Comparison::Equal | Comparison::NotEqual);
                let is_as_written = match self.model.instance.has_equations() {
                    true => is_order,
                    false => matches!((&left, &right), (Term::Int(_), Term::Int(_))),
                };
                match is_as_written || (left == right && !is_order) {
                    true => constant(compare(*how, &left, &right)),
                    false => Condition::Compare(*how, left, right),
                }
            }
            Condition::Is(term, sort) => constant(sort.contains(&data.evaluate(term)?)),
            Condition::NamesSubset(few, many) => {
                let many = data.evaluate(many)?;
                constant(!data.evaluate(few)?.any_name(&|name| !many.mentions(name)))
            }
            Condition::Holds(predicate, terms) => {
                let arguments = data.evaluate_all(terms)?;
                let mut rules = self.model.instance.rules_of(*predicate);
                rules.try_fold(Condition::False, |so_far, rule| {
                    Ok::<_, Undecided>(either(so_far, self.rule(rule, &arguments, bound)?))
                })?
            }
            _ => return Err(Undecided::because("an instance with formulas has no tables")),
        })
    }

    fn rule(
        &mut self,
        rule: &'a Rule,
        arguments: &[Term],
        bound: Bound,
    ) -> Result<Condition, Undecided> {
        if self.within.contains(&rule.predicate) {
            return Err(Undecided::Because(format!("the rule at {} is recursive", rule.place)));
        }
        let mut values = vec![None; rule.variables.len()];
        let mut computed = Vec::new();
        for (pattern, argument) in rule.head.iter().zip(arguments) {
            if pattern.any_symbol(&|symbol| self.model.data.is_evaluated(symbol)) {
                computed.push((pattern, argument));
            } else if !pattern.matches(argument, &mut values) {
                return Ok(Condition::False);
            }
        }
        for (pattern, argument) in computed {
            let value = self.model.data.evaluate(&substitute(pattern, &values))?;
            if !value.is_closed() {
                self.inexact.get_or_insert(&rule.place);
                return Ok(constant(bound == Bound::Weaker));
            } else if value != *argument {
                return Ok(Condition::False);
            }
        }
        self.within.push(rule.predicate);
        let formula =
            self.exists(rule, rule.body.map_terms(&mut |term| substitute(term, &values)), bound);
        self.within.pop();
        formula
    }

    /// `body` for some terms in place of its variables.
    fn exists(
        &mut self,
        rule: &'a Rule,
        mut body: Condition,
        bound: Bound,
    ) -> Result<Condition, Undecided> {
        let mut values = vec![None; rule.variables.len()];
        while let Some((variable, value)) = definition(&body, &body) {
            values[variable as usize] = Some(value);
            body = body.map_terms(&mut |term| substitute(term, &values));
        }
        let open = variables(&body);
        if !open.is_empty() {
            self.inexact.get_or_insert(&rule.place);
        }
        let is_name =
            |&open: &u32| conjuncts(&body).contains(&&Condition::Is(Term::Var(open), Sort::Name));
        // Taken meanwhile, since a second variable would need a second name.
        if let ([variable], Bound::Weaker) = (&open[..], bound)
            && is_name(variable)
            && let Some(other) = self.other_name.take()
        {
            let names = self.candidates.iter().filter(|term| matches!(term, Term::Name(_)));
            let names = names.chain([&other]).map(|name| vec![name.clone()]).collect_vec();
            let formula = self.any_instance(&body, &open, names, bound);
            self.other_name = Some(other);
            return formula;
        }
        if open.is_empty() || bound == Bound::Weaker {
            return self.formula(&body, bound);
        }
        let choices = open.iter().map(|_| self.candidates.clone()).multi_cartesian_product();
        self.any_instance(&body, &open, choices.take(MAX_INSTANCES).collect(), bound)
    }

    /// The `or` of `body` at each choice of terms for its `open` variables.
    fn any_instance(
        &mut self,
        body: &Condition,
        open: &[u32],
        choices: Vec<Vec<Term>>,
        bound: Bound,
    ) -> Result<Condition, Undecided> {
        let mut values = vec![None; open.iter().max().map_or(0, |&last| last as usize + 1)];
        let mut formula = Condition::False;
        for choice in choices {
            open.iter().zip(choice).for_each(|(&open, value)| values[open as usize] = Some(value));
            let instance = body.map_terms(&mut |term| substitute(term, &values));
            formula = either(formula, self.formula(&instance, bound)?);
        }
        Ok(formula)
    }
}

/// A conjunct `X = M` of `part` with `M` closed, where `body` never looks at how `X` is written.
fn definition(part: &Condition, body: &Condition) -> Option<(u32, Term)> {
    match part {
        Condition::And(left, right) => definition(left, body).or_else(|| definition(right, body)),
        Condition::Compare(Comparison::Equal, left, right) => {
            [(left, right), (right, left)].into_iter().find_map(|sides| match sides {
                (Term::Var(variable), value)
                    if value.is_closed() && !is_inspected(body, *variable) =>
                {
                    Some((*variable, value.clone()))
                }
                _ => None,
            })
        }
        _ => None,
    }
}

/// Whether `variable` occurs anywhere but as a whole side of a comparison.
fn is_inspected(condition: &Condition, variable: u32) -> bool {
    match condition {
        Condition::Not(inner) => is_inspected(inner, variable),
        Condition::And(left, right) | Condition::Or(left, right) => {
            is_inspected(left, variable) || is_inspected(right, variable)
        }
        Condition::Compare(_, left, right) => {
            let mut inner = IndexSet::new();
            left.parts().iter().chain(right.parts()).for_each(|term| term.subterms(&mut inner));
            inner.contains(&Term::Var(variable))
        }
        atom => variables(atom).contains(&variable),
    }
}

fn variables(condition: &Condition) -> Vec<u32> {
    let mut subterms = IndexSet::new();
    condition.for_each_term(&mut |term| {
        if !term.is_closed() {
            term.subterms(&mut subterms);
        }
    });
    let index = |term: Term| if let Term::Var(index) = term { Some(index) } else { None };
    subterms.into_iter().filter_map(index).collect()
}

fn substitute(term: &Term, values: &[Option<Term>]) -> Term {
    term.map_leaves(&mut |leaf| match leaf {
        Term::Var(index) => values[*index as usize].clone(),
        _ => None,
    })
}

fn constant(truth: bool) -> Condition {
    if truth { Condition::True } else { Condition::False }
}

fn either(left: Condition, right: Condition) -> Condition {
    match (left, right) {
        (Condition::True, _) | (_, Condition::True) => Condition::True,
        (Condition::False, other) | (other, Condition::False) => other,
        (left, right) => left.or(right),
    }
}
