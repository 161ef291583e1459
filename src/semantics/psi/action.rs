//! Actions and transitions (Definitions 3 and 7).

use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::model::{Agent, Name, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Medium {
    Unicast,
    Broadcast,
}

/// A subject and objects, all in normal form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message {
    pub medium: Medium,
    pub channel: Term,
    pub objects: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Tau,
    /// With the names whose scope it opens.
    Output(Message, Vec<Name>),
    Input(Message),
}

/// The rules of Tables 1 and 2, and the one for the `tau` prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum RuleName {
    In,
    Out,
    Case,
    Com,
    Par,
    Scope,
    Open,
    Rep,
    BrOut,
    BrIn,
    BrMerge,
    BrCom,
    BrOpen,
    BrClose,
    Tau,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub action: Action,
    pub derivative: Agent,
    /// The rules of its derivation, premises first.
    pub rules: Vec<RuleName>,
    /// Whether further copies of a replicated listener could join in, to new derivatives.
    pub has_more_copies: bool,
}

/// Why a list of transitions, though each is true, may not be all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Gap {
    #[error("any number of copies of a replicated listener may hear one broadcast")]
    Copies,
    #[error(
        "a replication has infinitely many derivatives unless the instance's requisites are proved"
    )]
    Replication,
    #[error("a prefix has subjects that cannot be listed")]
    Subjects,
    #[error("the environment can send more values than can be listed")]
    Values,
    #[error("the environment can add infinitely many assertions")]
    Assertions,
}

impl Message {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.channel).chain(&self.objects)
    }

    pub fn rename(&self, rename: &mut impl FnMut(Name) -> Name) -> Self {
        Self {
            medium: self.medium,
            channel: self.channel.rename(rename),
            objects: self.objects.iter().map(|term| term.rename(rename)).collect(),
        }
    }

    /// The names in the objects that pass `test`, each once, in order of occurrence.
    pub fn object_names(&self, test: impl Fn(Name) -> bool) -> Vec<Name> {
        let mut names = Vec::new();
        self.objects.iter().for_each(|term| term.for_each_name(&mut |name| names.push(name)));
        names.into_iter().filter(|&name| test(name)).unique().collect()
    }
}

impl Action {
    pub fn message(&self) -> Option<&Message> {
        match self {
            Self::Tau => None,
            Self::Output(message, _) | Self::Input(message) => Some(message),
        }
    }

    /// The same kind of action with another message.
    pub(crate) fn with_message(&self, message: Message) -> Self {
        match self {
            Self::Tau => Self::Tau,
            Self::Output(_, opened) => Self::Output(message, opened.clone()),
            Self::Input(_) => Self::Input(message),
        }
    }

    pub fn mentions(&self, name: Name) -> bool {
        self.message().is_some_and(|message| message.terms().any(|term| term.mentions(name)))
    }

    pub fn rename(&self, rename: &mut impl FnMut(Name) -> Name) -> Self {
        match self {
            Self::Tau => Self::Tau,
            Self::Input(message) => Self::Input(message.rename(rename)),
            Self::Output(message, opened) => {
                Self::Output(message.rename(rename), opened.iter().copied().map(rename).collect())
            }
        }
    }
}

/// `'a<b>` and `a(b)` are unicast, `'a!<b>` and `a?(b)` broadcast, and `(new b)'a<b>` opens `b`.
impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (message, quote, mark, brackets) = match self {
            Self::Tau => return f.write_str("tau"),
            Self::Input(message) => (message, "", "?", ('(', ')')),
            Self::Output(message, opened) => {
                if !opened.is_empty() {
                    write!(f, "(new {})", opened.iter().format(", "))?;
                }
                (message, "'", "!", ('<', '>'))
            }
        };
        let mark = if message.medium == Medium::Broadcast { mark } else { "" };
        write!(f, "{quote}{}{mark}", message.channel)?;
        if !message.objects.is_empty() {
            write!(f, "{}{}{}", brackets.0, message.objects.iter().format(", "), brackets.1)?;
        }
        Ok(())
    }
}
