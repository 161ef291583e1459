//! The prefixes that a process offers: those found by unfolding calls, sums and true branches.

use crate::limits::{Budget, Undecided};
use crate::logic::entailment::compare;
use crate::model::network::{Ambient, Library, Prefix, Process, ProcessForm};
use crate::model::{Condition, Predicate, Term};

/// An evaluated prefix, and what follows it. After an input that is still to be instantiated.
pub type Offer = (Prefix, Process);

impl Library {
    /// The offers of a closed process, in the order in which they are written. `node` has the
    /// values of the words that it may read; what follows a prefix reads them anew.
    pub fn offers(
        &self,
        process: &Process,
        node: &[(Ambient, Term)],
        budget: &Budget,
    ) -> Result<Vec<Offer>, Undecided> {
        let mut unfolding = Unfolding { library: self, node, budget, offers: Vec::new() };
        unfolding.unfold(process).map(|()| unfolding.offers)
    }
}

struct Unfolding<'a> {
    library: &'a Library,
    node: &'a [(Ambient, Term)],
    budget: &'a Budget,
    offers: Vec<Offer>,
}

impl Unfolding<'_> {
    fn unfold(&mut self, process: &Process) -> Result<(), Undecided> {
        self.budget.check()?;
        let data = &self.library.world.data;
        match process.form() {
            ProcessForm::Nil => {}
            ProcessForm::Prefixed(prefix, then) => {
                self.offers.push((prefix.try_map(|term, _| self.value(term))?, then.clone()));
            }
            ProcessForm::Case(branches) => {
                for (test, branch) in branches {
                    if self.holds(test)? {
                        self.unfold(branch)?;
                    }
                }
            }
            ProcessForm::Sum(_, set, body) => {
                let set = self.value(set)?;
                let no_set =
                    || body.blame_above(format!("a `sum` is over `{set}`, which is not a set"));
                for member in set.members().ok_or_else(no_set)? {
                    self.unfold(&body.instantiate(std::slice::from_ref(member), data))?;
                }
            }
            ProcessForm::Call(call) => {
                let body = &self.library.processes[&call.callee];
                self.unfold(&body.instantiate(&self.values(&call.arguments)?, data))?;
            }
        }
        Ok(())
    }

    fn value(&self, term: &Term) -> Result<Term, Undecided> {
        let read = term.map_leaves(&mut |leaf| {
            let word = Ambient::of(leaf)?;
            self.node.iter().find(|(known, _)| *known == word).map(|(_, value)| value.clone())
        });
        self.library.world.data.evaluate(&read)
    }

    fn values(&self, terms: &[Term]) -> Result<Vec<Term>, Undecided> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    fn holds(&self, condition: &Condition) -> Result<bool, Undecided> {
        Ok(match condition {
            Condition::True => true,
            Condition::Compare(how, left, right) => {
                compare(*how, &self.value(left)?, &self.value(right)?)
            }
            Condition::Is(term, sort) => sort.contains(&self.value(term)?),
            Condition::Holds(Predicate::Named(test), terms) => {
                self.library.world.holds(*test, &self.values(terms)?)
            }
            Condition::Not(inner) => !self.holds(inner)?,
            Condition::And(left, right) => self.holds(left)? && self.holds(right)?,
            Condition::Or(left, right) => self.holds(left)? || self.holds(right)?,
            // A network has neither channel rules nor tables.
            Condition::False
            | Condition::Holds(..)
            | Condition::Entry(..)
            | Condition::NamesSubset(..) => false,
        })
    }
}
