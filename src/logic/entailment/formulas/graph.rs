//! An egg e-graph of closed terms, under some equalities and the instance's equations.

use egg::{EGraph, ENodeOrVar, FlatTerm, Id, Language, Pattern, RecExpr, Searcher, Var};
use indexmap::IndexSet;

use super::explanation::Equality;
use crate::limits::{Budget, Undecided};
use crate::logic::smt::walk::subterms;
use crate::model::{Equation, Symbol, Term};

/// The most rounds of matching.
const MAX_ROUNDS: u32 = 16;
/// The most instances of equations, and the most matches of one pattern in a round.
const MAX_INSTANCES: usize = 4_000;
/// How much larger than the given terms an instance may be.
const MAX_GROWTH: u32 = 256;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Head {
    /// A name or an integer.
    Leaf(Term),
    Symbol(Symbol),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct TermENode {
    head: Head,
    children: Vec<Id>,
}

impl Language for TermENode {
    type Discriminant = Head;

    fn discriminant(&self) -> Head {
        self.head.clone()
    }

    fn matches(&self, other: &Self) -> bool {
        self.head == other.head && self.children.len() == other.children.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// Where an equation is instantiated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Triggers {
    /// Where a whole side matches, if it has all the variables.
    Sides,
    /// Where any application in it matches: `enc(a, k)` brings in `dec(enc(a, k), k)`.
    Parts,
    /// As `Parts` with all the variables, for an equation that shrinks; otherwise as `Sides`.
    Shrinking,
}

/// Why saturation ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Done,
    /// Every match has its instance.
    Saturated,
    Limit,
}

pub(super) struct Graph<'a> {
    egraph: EGraph<TermENode, ()>,
    equations: &'a [Equation],
    /// The instances of equations that were added.
    pub instances: IndexSet<Equality>,
    largest: u32,
}

impl<'a> Graph<'a> {
    pub fn new(equations: &'a [Equation]) -> Self {
        let egraph = EGraph::default().with_explanations_enabled();
        let egraph = egraph.without_explanation_length_optimization();
        Self { egraph, equations, instances: IndexSet::new(), largest: 0 }
    }

    pub fn add(&mut self, term: &Term) -> Id {
        self.largest = self.largest.max(term.size());
        self.insert(term)
    }

    fn insert(&mut self, term: &Term) -> Id {
        let node = node(term, |argument| self.insert(argument));
        self.egraph.add_uncanonical(node)
    }

    pub fn equate(&mut self, (left, right): &Equality) -> bool {
        let (left, right) = (self.insert(left), self.insert(right));
        self.egraph.union_trusted(left, right, "equal")
    }

    pub fn class(&self, id: Id) -> Id {
        self.egraph.find(id)
    }

    /// Adds instances of the equations until `is_done`, or there is none left to add.
    pub fn saturate(
        &mut self,
        triggers: Triggers,
        budget: &Budget,
        is_done: impl Fn(&Self) -> bool,
    ) -> Result<Stop, Undecided> {
        let patterns = self.patterns(triggers);
        let mut rounds = 0..MAX_ROUNDS;
        loop {
            budget.check()?;
            self.egraph.rebuild();
            if is_done(self) {
                return Ok(Stop::Done);
            }
            if rounds.next().is_none() || self.instances.len() >= MAX_INSTANCES {
                return Ok(Stop::Limit);
            }
            let (instances, are_all) = self.matches(&patterns);
            let classes = self.egraph.number_of_classes();
            let mut merged = false;
            for instance in instances {
                merged |= self.instances.insert(instance.clone()) && self.equate(&instance);
            }
            if !merged && classes == self.egraph.number_of_classes() {
                self.egraph.rebuild();
                return Ok(if are_all { Stop::Saturated } else { Stop::Limit });
            }
        }
    }

    fn patterns(&self, triggers: Triggers) -> Vec<(&'a Equation, Pattern<TermENode>)> {
        let mut patterns = Vec::new();
        for equation in self.equations {
            let mut terms = IndexSet::from([equation.left.clone(), equation.right.clone()]);
            let shrinks = || triggers == Triggers::Shrinking && shrinking(equation).is_some();
            if triggers == Triggers::Parts || shrinks() {
                terms = IndexSet::new();
                equation.left.subterms(&mut terms);
                equation.right.subterms(&mut terms);
            }
            for term in terms.iter().filter(|term| !matches!(term, Term::Var(_))) {
                let mut tree = RecExpr::default();
                add_pattern(term, &mut tree);
                let pattern = Pattern::new(tree);
                if triggers == Triggers::Parts || pattern.vars().len() == equation.variables.len() {
                    patterns.push((equation, pattern));
                }
            }
        }
        patterns
    }

    /// The instance at each match, and whether none was left out. An unmatched variable is 0.
    fn matches(&self, patterns: &[(&Equation, Pattern<TermENode>)]) -> (Vec<Equality>, bool) {
        let (mut instances, mut are_all) = (Vec::new(), true);
        for (equation, pattern) in patterns {
            let found = pattern.search_with_limit(&self.egraph, MAX_INSTANCES);
            let found: Vec<_> = found.iter().flat_map(|matches| &matches.substs).collect();
            are_all &= found.len() < MAX_INSTANCES;
            for substitution in found {
                let value = |index| match substitution.get(Var::from_u32(index)) {
                    Some(&id) => term_of(&self.egraph.id_to_expr(id)),
                    None => Term::int(0),
                };
                let values: Vec<Term> = (0..equation.variables.len() as u32).map(value).collect();
                if values.iter().any(|value| value.size() > self.largest + MAX_GROWTH) {
                    are_all = false;
                    continue;
                }
                instances.push((
                    equation.left.instantiate(&values),
                    equation.right.instantiate(&values),
                ));
            }
        }
        (instances, are_all)
    }

    /// egg's steps from one term to another of its class. They are yet to be replayed.
    pub fn explain(&mut self, from: Id, to: Id) -> Vec<Term> {
        fn term(flat: &FlatTerm<TermENode>) -> Term {
            flat.node.term(flat.children.iter().map(term))
        }
        let mut explanation = self.egraph.explain_id_equivalence(from, to);
        explanation.make_flat_explanation().iter().map(term).collect()
    }
}

/// The sides of `equation`, if the second is a part of the first or has no variable.
pub(crate) fn shrinking(equation: &Equation) -> Option<(&Term, &Term)> {
    let (left, right) = (&equation.left, &equation.right);
    [(left, right), (right, left)].into_iter().find(|(large, small)| {
        !large.parts().is_empty()
            && (small.is_closed() || large.parts().iter().any(|it| subterms(it).contains(small)))
    })
}

impl TermENode {
    fn term(&self, arguments: impl Iterator<Item = Term>) -> Term {
        match &self.head {
            Head::Leaf(leaf) => leaf.clone(),
            Head::Symbol(symbol) => Term::apply(*symbol, arguments.collect()),
        }
    }
}

fn node(term: &Term, child: impl FnMut(&Term) -> Id) -> TermENode {
    match term {
        Term::App(application) => TermENode {
            head: Head::Symbol(application.symbol),
            children: application.arguments.iter().map(child).collect(),
        },
        leaf => TermENode { head: Head::Leaf(leaf.clone()), children: Vec::new() },
    }
}

fn add_pattern(term: &Term, tree: &mut RecExpr<ENodeOrVar<TermENode>>) -> Id {
    let node = match term {
        Term::Var(index) => ENodeOrVar::Var(Var::from_u32(*index)),
        _ => ENodeOrVar::ENode(node(term, |argument| add_pattern(argument, tree))),
    };
    tree.add(node)
}

fn term_of(expression: &RecExpr<TermENode>) -> Term {
    let mut terms: Vec<Term> = Vec::new();
    for node in expression {
        terms.push(node.term(node.children.iter().map(|&id| terms[usize::from(id)].clone())));
    }
    terms.pop().unwrap_or_else(|| Term::int(0))
}
