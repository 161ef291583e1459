//! Readable spellings for the names that a search or a rule generates. No verdict rests on them,
//! so the methods are in `search/namer.rs`.

use std::collections::{HashMap, HashSet};

use super::{Name, Word};

/// Gives each generated name an identifier that the model does not use: `n1`, `n2` and so on, in the
/// order in which they are asked for. What it returns is for showing, and parses back.
#[derive(Clone, Debug)]
pub struct Namer {
    pub(crate) taken: HashSet<Word>,
    pub(crate) given: HashMap<Name, Word>,
    pub(crate) count: usize,
}
