//! What `satisfies` says of an agent, and the relations on traces and branches.

use indexmap::IndexSet;

use super::{Agent, Assertion, Binder, Comparand, Condition, Hint, Name, Term, Word};
pub(crate) use crate::syntax::property::{Demand, Temporal};
pub(crate) use crate::syntax::psi::Observation;

/// `agent satisfies formula under (| ... |)`
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Satisfies {
    pub(crate) agent: Agent,
    /// Whether `_` matches only `tau` and broadcast outputs.
    pub(crate) alone: bool,
    pub(crate) formula: Formula,
    pub(crate) under: Assertion,
}

/// Its terms have de Bruijn indices, as an agent's do. Each `Variable` is bound, under an even
/// number of negations.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    Truth(bool),
    Not(Box<Formula>),
    Join(Demand, Box<Formula>, Box<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Modal { demand: Demand, weak: bool, pattern: Pattern, then: Box<Formula> },
    Entails(Condition),
    Assume(Assertion, Box<Formula>),
    Quantified(Demand, Binder, Box<Formula>),
    Fixed(Demand, Word, Box<Formula>),
    Variable(Word),
    Temporal(Temporal, Box<Formula>),
    DeadlockFree,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    Any,
    Tau,
    Message(MessagePattern),
    /// A label of an automaton, `escaped`.
    Quoted(String),
    Not(Box<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
}

/// `None` is `_`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MessagePattern {
    pub is_output: bool,
    pub is_broadcast: bool,
    /// The names after `new`. They are bound in the objects, and in the formula that follows.
    pub opened: Option<Vec<Hint>>,
    pub subject: Option<Term>,
    pub objects: Vec<Option<Term>>,
}

/// Two agents, compared by their traces or their branching.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observes {
    pub(crate) observation: Observation,
    pub(crate) sides: Comparand,
}

/// A text as it stands between quotes. No quotation mark is left in it, and nothing that does not print.
pub(crate) fn escaped(text: &str) -> String {
    let printable = text.escape_debug().to_string().replace("\\'", "'").replace("\\\"", "\"");
    let spell = |text: String, mark: char| text.replace(mark, &mark.escape_unicode().to_string());
    ['"', '“', '”', '„'].into_iter().fold(printable, spell)
}

/// `None` if a backslash starts no escape.
pub(crate) fn unescaped(mut text: &str) -> Option<String> {
    let mut plain = String::new();
    while let Some((before, escape)) = text.split_once('\\') {
        let (character, rest) = match escape.split_at_checked(1)? {
            ("u", rest) => {
                let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
                (char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest)
            }
            (letter, rest) => (['\\', '\t', '\r', '\n', '\0']["\\trn0".find(letter)?], rest),
        };
        plain.extend(before.chars().chain([character]));
        text = rest;
    }
    Some(plain + text)
}

impl Observation {
    /// Whether `tau` steps may be passed over.
    pub(crate) fn is_weak(self) -> bool {
        !matches!(self, Self::Traces { weak: false, .. })
    }
}

impl Formula {
    /// Its direct subformulas.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let parts = match self {
            Self::Join(_, left, right) | Self::Implies(left, right) => [Some(left), Some(right)],
            Self::Not(inner)
            | Self::Modal { then: inner, .. }
            | Self::Assume(_, inner)
            | Self::Quantified(_, _, inner)
            | Self::Fixed(_, _, inner)
            | Self::Temporal(_, inner) => [Some(inner), None],
            Self::Truth(_) | Self::Entails(_) | Self::Variable(_) | Self::DeadlockFree => {
                [None, None]
            }
        };
        parts.into_iter().flatten().map(|part| &**part)
    }

    /// Whether it sees no silent step and no assertion, so that `~~` preserves it.
    pub fn is_weak(&self) -> bool {
        let sees_more = matches!(
            self,
            Self::Modal { weak: false, .. }
                | Self::Temporal(Temporal::Eventually, _)
                | Self::DeadlockFree
                | Self::Entails(_)
                | Self::Assume(..)
        );
        !sees_more && self.parts().all(Self::is_weak)
    }

    pub fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        match self {
            Self::Modal { pattern, .. } => {
                pattern.messages().into_iter().flat_map(MessagePattern::terms).for_each(&mut *visit)
            }
            Self::Entails(condition) => condition.for_each_term(visit),
            Self::Assume(assertion, _) => assertion.for_each_term(visit),
            _ => {}
        }
        self.parts().for_each(|part| part.for_each_term(visit));
    }

    /// The labels that it has in quotes, each once.
    pub fn quoted_labels(&self) -> IndexSet<&str> {
        let (mut formulas, mut patterns, mut labels) = (vec![self], Vec::new(), IndexSet::new());
        while let Some(formula) = formulas.pop() {
            formulas.extend(formula.parts());
            if let Self::Modal { pattern, .. } = formula {
                patterns.push(pattern);
            }
        }
        while let Some(pattern) = patterns.pop() {
            match pattern {
                Pattern::Quoted(label) => _ = labels.insert(label.as_str()),
                Pattern::Not(inner) => patterns.push(inner),
                Pattern::Or(left, right) => patterns.extend([&**left, &**right]),
                Pattern::Any | Pattern::Tau | Pattern::Message(_) => {}
            }
        }
        labels
    }

    /// Its free names, each once.
    pub fn names(&self) -> Vec<Name> {
        let mut names = IndexSet::new();
        self.for_each_term(&mut |term| term.for_each_name(&mut |name| _ = names.insert(name)));
        names.into_iter().collect()
    }
}

impl Pattern {
    /// The inputs and outputs that are written in it.
    pub fn messages(&self) -> Vec<&MessagePattern> {
        match self {
            Self::Any | Self::Tau | Self::Quoted(_) => Vec::new(),
            Self::Message(message) => vec![message],
            Self::Not(inner) => inner.messages(),
            Self::Or(left, right) => [left.messages(), right.messages()].concat(),
        }
    }

    /// The names that it binds.
    pub fn opened(&self) -> &[Hint] {
        match self {
            Self::Message(MessagePattern { opened: Some(opened), .. }) => opened,
            _ => &[],
        }
    }
}

impl MessagePattern {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.subject.iter().chain(self.objects.iter().flatten())
    }
}

impl Satisfies {
    pub(crate) fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        self.agent.for_each_term(visit);
        self.formula.for_each_term(visit);
        self.under.for_each_term(visit);
    }
}
