//! Writes terms, conditions, agents and statements in the model language, so that they parse back.
//!
//! A generated name starts with `#` and a variable that nothing binds with `?`, so neither can be
//! taken for a name of the model. `Namer` gives generated names readable spellings.

mod agent;
mod printer;
mod property;

use std::fmt::{self, Display, Formatter};

pub(super) use agent::{Sugar, sugar};
pub(super) use printer::Printer;

use super::{
    Agent, Assertion, Behaviour, Comparand, Comparison, Condition, Equation, Invariant, Model,
    Name, Number, Predicate, Proposition, Rule, Sort, Term, Word,
};

/// `Display` for a closure.
pub(super) struct Shown<F>(pub F);

impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Shown<F> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0(f)
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Free(word) => word.fmt(f),
            Self::Fresh(number) => write!(f, "#{number}"),
            Self::Spare(number) => write!(f, "#any{number}"),
            Self::Pinned(number) => write!(f, "#p{number}"),
            Self::Private(number) => write!(f, "#r{number}"),
            Self::Local(number) => write!(f, "#l{number}"),
        }
    }
}

impl Display for Sort {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        })
    }
}

impl Display for Predicate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Equivalent => "<->",
            Self::Sends => "-<",
            Self::Hears => ">-",
            Self::Named(word) => word.as_str(),
        })
    }
}

impl Display for Behaviour {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match (self.weak, self.symmetric) {
            (false, true) => "~",
            (true, true) => "~~",
            (true, false) => "simulates",
            (false, false) => "strongly simulates",
        })
    }
}

macro_rules! with_variables {
    ($($kind:ty => $method:ident),*) => {$(
        impl $kind {
            /// Shows it with `variables[i]` for the variable `i`, as in a rule or a definition.
            pub fn named<'a>(&'a self, variables: &'a [Word]) -> impl Display + 'a {
                Shown(move |f: &mut Formatter<'_>| Printer::over(f, variables).$method(self))
            }
        }

        impl Display for $kind {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                self.named(&[]).fmt(f)
            }
        }
    )*};
}

with_variables!(
    Term => term, Condition => condition, Assertion => assertion, Agent => whole_agent,
    Number => number
);

impl Model {
    /// Shows an agent without the sorts that are the model's default.
    pub fn show<'a>(&'a self, agent: &'a Agent) -> impl Display + 'a {
        Shown(move |f: &mut Formatter<'_>| {
            let mut printer = Printer::over(f, &[]);
            printer.default_sort = Some(self.data.default_sort.name());
            printer.whole_agent(agent)
        })
    }
}

/// `L => R`, or with `{:#}` `L = R`; without the keyword.
impl Display for Equation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let sign = if f.alternate() { "=" } else { "=>" };
        write!(
            f,
            "{} {sign} {}",
            self.left.named(&self.variables),
            self.right.named(&self.variables)
        )
    }
}

/// `HEAD if BODY`, without the keyword.
impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printer::over(f, &self.variables).holds(self.predicate, &self.head)?;
        match self.body {
            Condition::True => Ok(()),
            _ => write!(f, " if {}", self.body.named(&self.variables)),
        }
    }
}

/// Without the invariants, which are no part of the meaning; `{:#}` adds them.
impl Display for Proposition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Behaves(behaviour, comparand) => comparand.write(f, behaviour),
            Self::StronglyCongruent(comparand) => comparand.write(f, &"~="),
            Self::StructurallyCongruent(left, right) => write!(f, "{left} == {right}"),
            Self::Satisfies(goal) => goal.fmt(f),
            Self::Observes(observed) => observed.sides.write(f, &observed.observation),
            Self::Requisite(requisite) => write!(f, "requisite {}", requisite.keyword()),
            Self::Reaches(goal) => {
                write!(f, "{} reaches ", goal.agent)?;
                Printer::over(f, &[]).output(&goal.subject, &goal.objects)?;
                match goal.condition {
                    Condition::True => Ok(()),
                    _ => write!(f, " with {}", goal.condition),
                }
            }
        }
    }
}

impl Comparand {
    fn write(&self, f: &mut Formatter<'_>, relation: &impl Display) -> fmt::Result {
        let invariants = if f.alternate() { self.invariants.as_slice() } else { &[] };
        write!(f, "{} {relation} {}", self.left, self.right)?;
        if self.under != Assertion::UNIT {
            write!(f, " under {}", self.under)?;
        }
        invariants.iter().try_for_each(|invariant| write!(f, " {invariant}"))
    }
}

impl Display for Invariant {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::over(f, &[]);
        self.left.for_each_term(&mut |term| printer.avoid(term));
        self.right.for_each_term(&mut |term| printer.avoid(term));
        self.constraint.for_each_term(&mut |term| printer.avoid(term));
        printer.text("invariant ")?;
        if !self.binders.is_empty() {
            printer.text("forall ")?;
            printer.binders(self.binders.iter().map(|it| (it.hint, it.sort.name())), 0)?;
            printer.text(": ")?;
        }
        printer.agent(&self.left)?;
        printer.text(" ~ ")?;
        printer.agent(&self.right)?;
        if self.constraint != Condition::True {
            printer.text(" if ")?;
            printer.condition(&self.constraint)?;
        }
        Ok(())
    }
}
