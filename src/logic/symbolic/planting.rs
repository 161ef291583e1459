//! Guesses how a world is to grow. A wrong guess costs only time, since the larger world counts
//! only where it satisfies the axioms.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::growth::{Element, Growth};
use super::term::may_hide;
use super::{Atom, Formula, Result, Theory};
use crate::logic::entailment::Knowledge;
use crate::model::{Comparison, Name, Term};

impl<'t> Growth<'t> {
    /// Each class of terms that `frame` equates is one element: an old one if the environment can
    /// build it, and otherwise a new one. The terms of `asked` get elements too.
    pub fn guess(theory: &'t Theory<'t>, frame: &Formula, asked: &Formula) -> Result<Self> {
        let equal = frame.conjuncts().iter().filter_map(|conjunct| match conjunct {
            Formula::Atom(atom) => match &**atom {
                Atom::Means(_, Comparison::Equal, left, right) => {
                    Some((left.clone(), right.clone()))
                }
                _ => None,
            },
            _ => None,
        });
        let mut terms = Vec::new();
        asked.atoms().iter().for_each(|atom| atom.for_each_term(&mut |it| terms.push(it.clone())));
        let (axioms, equal) =
            (theory.model.instance.axioms().unwrap_or_default(), Vec::from_iter(equal));
        let is_hidden = |name: Name| may_hide(&name.into());
        let knowledge = Knowledge::new(axioms, &equal, &terms, &is_hidden, &theory.budget)?;
        let mut novel = IndexSet::new();
        let mut element = |term: &Term| match knowledge.recipe(term) {
            Some(recipe) => Element::Old(recipe.clone()),
            None => Element::Novel(1 + novel.insert_full(knowledge.classes[term]).0),
        };
        let (mut table, mut sown) = (IndexSet::new(), FxHashMap::default());
        for term in knowledge.classes.keys() {
            match term {
                Term::Name(name) if is_hidden(*name) => _ = sown.insert(*name, element(term)),
                Term::App(call)
                    if call.arguments.iter().any(|it| knowledge.recipe(it).is_none()) =>
                {
                    let keys = call.arguments.iter().map(&mut element).collect();
                    table.insert((Element::Built(call.symbol, keys), element(term)));
                }
                _ => {}
            }
        }
        Ok(Self { theory, novelties: 1 + novel.len(), table: table.into_iter().collect(), sown })
    }
}
