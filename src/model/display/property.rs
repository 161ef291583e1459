//! Writes the formulas of `satisfies`, with no more parentheses than they need.

use std::fmt::{Display, Formatter, Result};

use super::{Printer, Shown};
use crate::model::property::{
    Demand, Formula, MessagePattern, Observation, Pattern, Satisfies, Temporal,
};
use crate::model::{Assertion, Term, Word};

/// How much may stand at a place without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Room {
    Tight,
    Conjunction,
    Disjunction,
    Implication,
}

/// A binder may hide no variable around it.
const ALL_VISIBLE: u32 = u32::MAX;

impl Demand {
    pub(crate) fn pick<T>(self, some: T, every: T) -> T {
        if self == Self::Some { some } else { every }
    }
}

impl Temporal {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Always => "always",
            Self::Possibly => "possibly",
            Self::Eventually => "eventually",
        }
    }
}

impl Printer<'_, '_> {
    /// A quantifier or a fixed point extends to the right, so it needs to be `last`.
    fn formula(&mut self, formula: &Formula, room: Room, last: bool) -> Result {
        let is_enclosed = match formula {
            Formula::Join(demand, ..) => demand.pick(Room::Disjunction, Room::Conjunction) > room,
            Formula::Implies(..) => Room::Implication > room,
            Formula::Quantified(..) | Formula::Fixed(..) => !last,
            _ => false,
        };
        self.parenthesised(is_enclosed, |printer| {
            printer.bare_formula(formula, last || is_enclosed)
        })
    }

    fn bare_formula(&mut self, formula: &Formula, last: bool) -> Result {
        match formula {
            Formula::Truth(truth) => self.text(truth),
            Formula::Not(inner) => {
                self.text("not ").and_then(|()| self.formula(inner, Room::Tight, last))
            }
            Formula::Join(demand, left, right) => {
                self.formula(left, demand.pick(Room::Disjunction, Room::Conjunction), false)?;
                self.text(demand.pick(" or ", " and "))?;
                self.formula(right, demand.pick(Room::Conjunction, Room::Tight), last)
            }
            Formula::Implies(left, right) => {
                self.formula(left, Room::Disjunction, false)?;
                self.text(" implies ")?;
                self.formula(right, Room::Implication, last)
            }
            Formula::Modal { demand, weak, pattern, then } => {
                let times = 1 + usize::from(*weak);
                self.text(demand.pick("<", "[").repeat(times))?;
                self.pattern(pattern)?;
                self.text(demand.pick(">", "]").repeat(times))?;
                self.formula(then, Room::Tight, last).map(|()| self.unbind(pattern.opened().len()))
            }
            Formula::Entails(condition) => self.guard("entails(", condition, ")"),
            Formula::Assume(assertion, then) => {
                self.assertion(assertion).and_then(|()| self.formula(then, Room::Tight, last))
            }
            Formula::Quantified(demand, binder, body) => {
                let (word, name) =
                    (demand.pick("exists", "forall"), self.bind(binder.hint, ALL_VISIBLE));
                self.text(format_args!("{word} {name}: {}. ", binder.sort))?;
                self.formula(body, Room::Implication, last).map(|()| self.unbind(1))
            }
            Formula::Fixed(demand, name, body) => {
                self.text(format_args!("{} {name}. ", demand.pick("least", "greatest")))?;
                self.formula(body, Room::Implication, last)
            }
            Formula::Variable(name) => self.text(name),
            Formula::Temporal(how, inner) => {
                self.text(format_args!("{} ", how.keyword()))?;
                self.formula(inner, Room::Tight, last)
            }
            Formula::DeadlockFree => self.text("deadlock_free"),
        }
    }

    /// Leaves the names that it opens in scope.
    fn pattern(&mut self, pattern: &Pattern) -> Result {
        let tightly = |printer: &mut Self, inner: &Pattern| {
            printer.parenthesised(matches!(inner, Pattern::Or(..)), |it| it.pattern(inner))
        };
        match pattern {
            Pattern::Any => self.text("_"),
            Pattern::Tau => self.text("tau"),
            Pattern::Message(message) => self.message_pattern(message),
            Pattern::Quoted(label) => self.text(format_args!("\"{label}\"")),
            Pattern::Not(inner) => self.text("not ").and_then(|()| tightly(self, inner)),
            Pattern::Or(left, right) => {
                tightly(self, left)?;
                self.text(" or ").and_then(|()| self.pattern(right))
            }
        }
    }

    fn message_pattern(&mut self, message: &MessagePattern) -> Result {
        let MessagePattern { is_output, is_broadcast, opened, subject, objects } = message;
        let mut subject = subject.clone();
        if let Some(opened) = opened {
            let mut names: Vec<Word> =
                opened.iter().rev().map(|&hint| self.bind(hint, ALL_VISIBLE)).collect();
            names.reverse();
            self.text(format_args!("(new {})", itertools::join(names, ", ")))?;
            // The subject is outside their scope.
            let mut shift = |leaf: &Term| match leaf {
                Term::Var(index) => Some(Term::Var(index + opened.len() as u32)),
                _ => None,
            };
            subject = subject.map(|subject| subject.map_leaves(&mut shift));
        }
        let (quote, mark, open, close) =
            if *is_output { ("'", "!", "<", ">") } else { ("", "?", "(", ")") };
        self.text(quote)?;
        match &subject {
            Some(subject) => self.subject(subject)?,
            None => self.text("_")?,
        }
        self.text(if *is_broadcast { mark } else { "" })?;
        let is_word = subject.is_some_and(|it| it.size() == 1 && !matches!(it, Term::Int(_)));
        if objects.is_empty() && (*is_output || *is_broadcast || is_word) {
            return Ok(());
        }
        self.text(open)?;
        self.separated(", ", objects, |printer, object| match object {
            Some(term) => printer.term(term),
            None => printer.text("_"),
        })?;
        self.text(close)
    }
}

impl Formula {
    /// Shows it with `variables[i]` for the variable `i`.
    pub fn named<'a>(&'a self, variables: &'a [Word]) -> impl Display + 'a {
        Shown(move |f: &mut Formatter<'_>| {
            let mut printer = Printer::over(f, variables);
            self.for_each_term(&mut |term| printer.avoid(term));
            printer.formula(self, Room::Implication, true)
        })
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.named(&[]).fmt(f)
    }
}

/// It must have no variables but those that it opens.
impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        Printer::over(f, &[]).pattern(self)
    }
}

impl Display for Satisfies {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let alone = if self.alone { " alone" } else { "" };
        write!(f, "{}{alone} satisfies {}", self.agent, self.formula)?;
        if self.under == Assertion::UNIT { Ok(()) } else { write!(f, " under {}", self.under) }
    }
}

impl Display for Observation {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.pad(match self {
            Self::Traces { weak: true, both_ways: false } => "trace_includes",
            Self::Traces { weak: true, both_ways: true } => "trace_equivalent",
            Self::Traces { weak: false, both_ways: false } => "strongly trace_includes",
            Self::Traces { weak: false, both_ways: true } => "strongly trace_equivalent",
            Self::Branching => "branching_bisimilar",
        })
    }
}
