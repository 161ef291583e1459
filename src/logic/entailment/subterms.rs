//! Walks over the subterms of a term.

use indexmap::IndexSet;

use crate::model::{Symbol, Term};

impl Term {
    /// Adds the term and all its subterms to `found`, each after its arguments.
    pub(crate) fn subterms(&self, found: &mut IndexSet<Self>) {
        if !found.contains(self) {
            self.parts().iter().for_each(|argument| argument.subterms(found));
            found.insert(self.clone());
        }
    }

    /// The arguments of an application; none of any other term.
    pub(crate) fn parts(&self) -> &[Self] {
        match self {
            Self::App(application) => &application.arguments,
            _ => &[],
        }
    }

    pub(crate) fn any_symbol(&self, test: &impl Fn(Symbol) -> bool) -> bool {
        matches!(self, Self::App(application) if test(application.symbol))
            || self.parts().iter().any(|argument| argument.any_symbol(test))
    }
}
