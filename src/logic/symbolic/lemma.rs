//! Upper bounds on recursive predicates, and what each concludes. A bound is proved by induction on
//! the rules: no instance of a rule breaks it if its premises meet it.

use itertools::Itertools;

use super::grounding::Grounding;
use super::{Formula, Result, Setting, Theory};
use crate::model::{Name, Predicate, Sort, Term, Word};

/// In `setting`, the arguments of `predicate`, and of those in one recursion with it, meet `bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lemma {
    pub setting: Setting,
    pub predicate: Predicate,
    pub bound: Bound,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bound {
    /// The predicate holds in that setting too, once each listed argument is replaced.
    Within(Setting, Vec<(Term, Term)>),
    /// All the arguments are of the class, or none is.
    Alike(Class),
    /// All the arguments are of the class.
    Each(Class),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Class {
    Among(Vec<Term>),
    Hidden,
    Names,
    Built(Vec<Word>),
}

impl Lemma {
    pub fn is_about(&self, theory: &Theory<'_>, predicate: Predicate) -> bool {
        theory.calls.uses(predicate, self.predicate) && theory.calls.uses(self.predicate, predicate)
    }

    /// The names and variables that it speaks of.
    pub fn names(&self) -> Vec<Name> {
        let other = match &self.bound {
            Bound::Within(other, _) => &other.frame[..],
            _ => &[],
        };
        let mut names = Vec::new();
        for assertion in self.setting.frame.iter().chain(other) {
            assertion.for_each_term(&mut |term| term.for_each_name(&mut |name| names.push(name)));
        }
        names
    }
}

impl Grounding<'_> {
    /// What `lemma` concludes from `predicate(arguments)`.
    pub fn conclusion(
        &mut self,
        lemma: &Lemma,
        predicate: Predicate,
        arguments: &[Term],
    ) -> Result<Formula> {
        let members = |class| {
            arguments.iter().map(|term| self.is_member(class, term)).collect::<Result<Vec<_>>>()
        };
        match &lemma.bound {
            Bound::Each(class) => Ok(Formula::all(members(class)?)),
            Bound::Alike(class) => {
                let members = members(class)?;
                Ok(Formula::any(members.clone()).implies(&Formula::all(members)))
            }
            Bound::Within(other, stand_ins) => {
                let replaced =
                    arguments.iter().map(|term| self.replaced(term, stand_ins)).try_collect()?;
                self.predicate(other, predicate, replaced, 0)
            }
        }
    }

    fn replaced(&mut self, term: &Term, stand_ins: &[(Term, Term)]) -> Result<Term> {
        stand_ins.iter().try_fold(term.clone(), |otherwise, (name, stand_in)| {
            self.choose(&self.theory.equal(term, name)?, stand_in.clone(), otherwise)
        })
    }

    fn is_member(&self, class: &Class, term: &Term) -> Result<Formula> {
        let theory = self.theory;
        let cases: Result<Vec<Formula>> = match class {
            Class::Hidden => return theory.hidden(term),
            Class::Names => return theory.is(term, &Sort::Name),
            Class::Among(names) => names.iter().map(|name| theory.equal(term, name)).collect(),
            Class::Built(constructors) => {
                constructors.iter().map(|&word| theory.built(word, term)).collect()
            }
        };
        Ok(Formula::any(cases?))
    }
}
