//! Names and terms.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu::integer::IBig;
use serde::{Deserialize, Serialize};

use super::Word;
use super::fingerprint::fingerprint;

/// An atomic name. The rules treat all kinds alike; the kinds only keep supplies of names apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Name {
    /// Spelt in the model.
    Free(Word),
    /// Known to the environment but not in the model: received, or extruded.
    Fresh(u32),
    /// A name in no agent, which stands for all such names in a subject or a condition.
    Spare(u32),
    /// Restricted around a state since the start, and never renumbered.
    Pinned(u32),
    /// Restricted around a state, and numbered canonically.
    Private(u32),
    /// Stands for a binder while a rule looks under it.
    Local(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Max,
    Min,
}

/// Whose table a rule reads: the assertion's own, or in `compose` an operand's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operand {
    Own,
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Symbol {
    /// A declared constructor or constant, whether or not it heads a `rewrite`.
    Constructor(Word),
    Arithmetic(Operator),
    /// The number in a `nat` table at the arguments. Only in `condition` and `compose` rules.
    Table(Operand, Word),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Name(Name),
    /// In an agent, a de Bruijn index; in a rule, the index of one of the rule's variables.
    Var(u32),
    Int(IBig),
    App(Arc<Application>),
}

/// A symbol with its arguments, and measures of them that make most walks unnecessary.
#[derive(Debug)]
pub struct Application {
    pub symbol: Symbol,
    pub arguments: Vec<Term>,
    fingerprint: u64,
    size: u32,
    loose: u32,
}

impl Term {
    pub fn int(value: impl Into<IBig>) -> Self {
        Self::Int(value.into())
    }

    pub fn free(spelling: &str) -> Self {
        Self::Name(Name::Free(Word::new(spelling)))
    }

    pub fn constant(constructor: Word) -> Self {
        Self::apply(Symbol::Constructor(constructor), Vec::new())
    }

    pub fn apply(symbol: Symbol, arguments: Vec<Self>) -> Self {
        Self::App(Arc::new(Application {
            fingerprint: fingerprint(&(symbol, &arguments)),
            size: arguments.iter().map(Self::size).fold(1, u32::saturating_add),
            loose: arguments.iter().map(Self::loose).max().unwrap_or(0),
            symbol,
            arguments,
        }))
    }

    /// The number of nodes when written out, saturating.
    pub fn size(&self) -> u32 {
        match self {
            Self::App(application) => application.size,
            _ => 1,
        }
    }

    /// One more than the greatest variable; 0 if there is none.
    pub fn loose(&self) -> u32 {
        match self {
            Self::Var(index) => index.saturating_add(1),
            Self::App(application) => application.loose,
            Self::Name(_) | Self::Int(_) => 0,
        }
    }

    pub fn is_closed(&self) -> bool {
        self.loose() == 0
    }

    /// The term with each leaf replaced where `replace` gives a term. Nothing is evaluated.
    pub fn map_leaves(&self, replace: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        match self {
            Self::App(application) if !application.arguments.is_empty() => {
                let arguments = application.arguments.iter().map(|term| term.map_leaves(replace));
                Self::apply(application.symbol, arguments.collect())
            }
            _ => replace(self).unwrap_or_else(|| self.clone()),
        }
    }

    /// Puts `values[i]` for variable `i`.
    pub fn instantiate(&self, values: &[Self]) -> Self {
        self.instantiate_under(0, values)
    }

    /// Puts the closed `values` for the variables bound just outside `depth` binders.
    pub fn instantiate_under(&self, depth: u32, values: &[Self]) -> Self {
        match self {
            _ if self.loose() <= depth => self.clone(),
            Self::Var(index) => match values.get((index - depth) as usize) {
                Some(value) => value.clone(),
                None => Self::Var(index - values.len() as u32),
            },
            Self::App(application) => {
                let arguments = application.arguments.iter();
                let arguments = arguments.map(|term| term.instantiate_under(depth, values));
                Self::apply(application.symbol, arguments.collect())
            }
            Self::Name(_) | Self::Int(_) => self.clone(),
        }
    }

    pub fn rename(&self, rename: &mut impl FnMut(Name) -> Name) -> Self {
        self.map_leaves(&mut |leaf| match leaf {
            Self::Name(name) => Some(Self::Name(rename(*name))),
            _ => None,
        })
    }

    /// Visits each occurrence of a name, left to right.
    pub fn for_each_name(&self, visit: &mut impl FnMut(Name)) {
        match self {
            Self::Name(name) => visit(*name),
            Self::App(application) => {
                application.arguments.iter().for_each(|term| term.for_each_name(visit));
            }
            Self::Var(_) | Self::Int(_) => {}
        }
    }

    pub fn any_name(&self, test: &impl Fn(Name) -> bool) -> bool {
        let mut found = false;
        self.for_each_name(&mut |name| found = found || test(name));
        found
    }

    pub fn mentions(&self, name: Name) -> bool {
        self.any_name(&|other| other == name)
    }

    /// Matches this pattern against `value`, extending `bindings`, which has a slot a variable.
    pub fn matches(&self, value: &Self, bindings: &mut [Option<Self>]) -> bool {
        match (self, value) {
            (Self::Var(index), _) => {
                bindings[*index as usize].get_or_insert_with(|| value.clone()) == value
            }
            (Self::App(pattern), Self::App(value)) if !self.is_closed() => {
                let mut pairs = pattern.arguments.iter().zip(&value.arguments);
                pattern.symbol == value.symbol
                    && pattern.arguments.len() == value.arguments.len()
                    && pairs.all(|(pattern, value)| pattern.matches(value, bindings))
            }
            _ => self == value,
        }
    }
}

impl From<Name> for Term {
    fn from(name: Name) -> Self {
        Self::Name(name)
    }
}

impl PartialEq for Application {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
            && self.symbol == other.symbol
            && self.arguments == other.arguments
    }
}

impl Eq for Application {}

impl Hash for Application {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint);
    }
}

impl Ord for Application {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.symbol, &self.arguments).cmp(&(other.symbol, &other.arguments))
    }
}

impl PartialOrd for Application {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
