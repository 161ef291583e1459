//! What the environment can build from equalities that have restricted names, found as in Abadi and
//! Cortier, "Deciding knowledge in security protocols under equational theories".
//!
//! It only suggests: whoever uses a recipe or a class checks what is made of it.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::explanation::Equality;
use super::graph::{Graph, Triggers};
use crate::limits::{Budget, Undecided};
use crate::model::{Equation, Name, Term};

/// The most instances of the axioms whose terms are looked at.
const MAX_INSTANCES: usize = 256;

pub(crate) struct Knowledge {
    /// The terms at hand, each with the number of its class.
    pub classes: IndexMap<Term, usize>,
    /// For each class that has one, a term without restricted names that is in it.
    recipes: FxHashMap<usize, Term>,
}

impl Knowledge {
    /// Of the terms in `equal` and in `others`.
    pub fn new(
        axioms: &[Equation],
        equal: &[Equality],
        others: &[Term],
        is_hidden: &impl Fn(Name) -> bool,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let (mut graph, mut terms) = (Graph::new(axioms), IndexSet::new());
        let sides = |(left, right): &Equality| [left.clone(), right.clone()];
        equal.iter().flat_map(sides).chain(others.to_vec()).for_each(|it| it.subterms(&mut terms));
        terms.iter().for_each(|term| _ = graph.add(term));
        equal.iter().for_each(|equality| _ = graph.equate(equality));
        graph.saturate(Triggers::Shrinking, budget, |_| false)?;
        let instances = graph.instances.iter().take(MAX_INSTANCES);
        instances.flat_map(sides).for_each(|side| side.subterms(&mut terms));
        terms.sort_by_key(Term::size);
        let mut ids = IndexSet::new();
        let classes = terms.into_iter().map(|term| {
            let id = graph.add(&term);
            (term, ids.insert_full(graph.class(id)).0)
        });
        let mut knowledge = Self { classes: classes.collect(), recipes: FxHashMap::default() };
        for (term, &class) in knowledge.classes.iter().filter(|it| !it.0.any_name(is_hidden)) {
            knowledge.recipes.entry(class).or_insert_with(|| term.clone());
        }
        while let Some((class, recipe)) = knowledge.next_recipe() {
            budget.check()?;
            knowledge.recipes.insert(class, recipe);
        }
        Ok(knowledge)
    }

    fn next_recipe(&self) -> Option<(usize, Term)> {
        let mut unknown =
            self.classes.iter().filter(|(_, class)| !self.recipes.contains_key(class));
        unknown.find_map(|(term, &class)| Some((class, self.rebuilt(term)?)))
    }

    /// An application, with a recipe for each argument.
    fn rebuilt(&self, term: &Term) -> Option<Term> {
        let Term::App(call) = term else { return None };
        let arguments = call.arguments.iter().map(|argument| self.recipe(argument).cloned());
        Some(Term::apply(call.symbol, arguments.collect::<Option<_>>()?))
    }

    pub fn recipe(&self, term: &Term) -> Option<&Term> {
        self.recipes.get(self.classes.get(term)?)
    }

    /// Equalities between two ways in which the environment can build one thing.
    pub fn tests(&self) -> Vec<Equality> {
        let twice = |term| Some((self.rebuilt(term)?, self.recipe(term)?.clone()));
        self.classes.keys().filter_map(twice).filter(|(one, other)| one != other).unique().collect()
    }
}
