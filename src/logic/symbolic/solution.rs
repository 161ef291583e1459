//! What the search reads from Z3's answers, in `search/symbolic/solving.rs`. The kernel never sees these.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Atom;
use crate::model::{Entry, Term};

pub enum Outcome {
    Impossible,
    Possible(Solution),
    /// Z3 gave up.
    Unknown,
}

/// A model of Z3's. No real values and assertions need have its properties.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    pub(crate) truths: FxHashMap<Rc<Atom>, bool>,
    /// Of the variables, as written: they need not be normal forms.
    pub values: BTreeMap<u32, Term>,
    /// For `Aim::Guess`, the entries that the environment adds, each with its stage.
    pub entries: Vec<(u32, Entry)>,
}
