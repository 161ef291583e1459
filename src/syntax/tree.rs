//! The tree of what all calculi share, as written: no identifier is resolved yet.

use std::fmt;
use std::sync::Arc;

use dashu::integer::IBig;

use super::nesting::too_deep;
use super::{Checked, MAX_NESTING, Span};

#[derive(Clone, Debug)]
pub struct Ident {
    pub text: Arc<str>,
    pub span: Span,
}

impl fmt::Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

/// A term or a condition. Which of the two is settled where it is used.
#[derive(Clone, Debug)]
pub struct Expr {
    pub head: Head,
    pub parts: Vec<Expr>,
    pub span: Span,
    height: usize,
}

#[derive(Clone, Debug)]
pub enum Head {
    Int(IBig),
    Truth(bool),
    /// An identifier by itself.
    Word(Ident),
    /// `f(parts)`
    Apply(Ident),
    /// `left.table(parts)` or `right.table(parts)`
    Operand {
        is_left: bool,
        table: Ident,
    },
    /// `c[part]`
    Indexed(Ident),
    /// `not`, or an infix sign or word, as it is spelt: `+`, `<=`, `and`, `in`, `..` and so on.
    Operator(&'static str),
    /// `part is Sort`
    Is(Ident),
    /// `{parts}`
    Set,
    /// `if parts[0] then parts[1] else parts[2]`
    If,
}

impl Expr {
    pub fn new(head: Head, parts: Vec<Self>, span: Span) -> Checked<Self> {
        let height = 1 + parts.iter().map(|part| part.height).max().unwrap_or(0);
        if height > MAX_NESTING {
            Err(too_deep(span))
        } else {
            Ok(Self { head, parts, span, height })
        }
    }

    pub fn word(word: Ident) -> Self {
        Self { span: word.span, head: Head::Word(word), parts: Vec::new(), height: 1 }
    }

    pub fn infix(operator: &'static str, left: Self, right: Self) -> Checked<Self> {
        let span = left.span.to(right.span);
        Self::new(Head::Operator(operator), vec![left, right], span)
    }

    /// Visits it and all its parts, outermost first.
    pub(crate) fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.parts.iter().for_each(|part| part.for_each(visit));
    }

    pub fn as_word(&self) -> Option<&Ident> {
        if let Head::Word(word) = &self.head { Some(word) } else { None }
    }

    /// The identifier and the arguments of `f` or `f(...)`.
    pub fn as_application(&self) -> Option<(&Ident, &[Self])> {
        match &self.head {
            Head::Word(word) | Head::Apply(word) => Some((word, &self.parts)),
            _ => None,
        }
    }

    pub fn as_infix(&self) -> Option<(&'static str, &Self, &Self)> {
        match (&self.head, self.parts.as_slice()) {
            (Head::Operator(operator), [left, right]) => Some((operator, left, right)),
            _ => None,
        }
    }
}

/// An agent, a process or a network.
#[derive(Clone, Debug)]
pub struct Agent {
    pub form: Box<Form>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Form {
    Nil,
    Prefixed(Prefix, Agent),
    Case(Vec<(Expr, Agent)>),
    If(Expr, Agent, Option<Agent>),
    Choice(Vec<Agent>),
    Parallel(Vec<Agent>),
    /// Each name is an identifier, perhaps indexed.
    New(Vec<Expr>, Agent),
    Replicate(Agent),
    Assert(Vec<Expr>),
    Call(Ident, Vec<Expr>),
    /// `(sum variable in over)body`, and likewise `par` and `seq`.
    Each {
        how: Repetition,
        variable: Ident,
        over: Expr,
        body: Agent,
    },
    /// `label[process]{attributes}`
    Node {
        label: Expr,
        process: Agent,
        attributes: Vec<Attribute>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repetition {
    Sum,
    Par,
    Seq,
}

#[derive(Clone, Debug)]
pub enum Prefix {
    Tau,
    /// The attributes are `to`, `radius` and `high`.
    Output {
        subject: Expr,
        objects: Vec<Expr>,
        attributes: Vec<Attribute>,
    },
    Input {
        subject: Expr,
        binders: Vec<Binder>,
        patterns: Option<Vec<Expr>>,
    },
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Ident,
    pub sort: Option<Ident>,
}

/// A word that qualifies a node or an output, such as `radius 3` or `mobile`.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Ident,
    pub value: Option<Expr>,
}

/// The data declarations and definitions of a file, each kind in the order of the file.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub constants: Vec<(Ident, Expr)>,
    pub constructors: Vec<(Ident, usize)>,
    pub sorts: Vec<(Ident, SortBody)>,
    pub rewrites: Vec<(Expr, Expr)>,
    pub default_sort: Option<Ident>,
    pub locations: Vec<Location>,
    pub definitions: Vec<Definition>,
}

#[derive(Clone, Debug)]
pub enum SortBody {
    Range(Expr, Expr),
    Constants(Vec<Ident>),
    SetOf(Ident),
}

#[derive(Clone, Debug)]
pub struct Location {
    pub name: Ident,
    pub coordinates: Option<(Expr, Expr)>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Ident,
    /// Each is an identifier, perhaps indexed.
    pub parameters: Vec<Expr>,
    pub body: Agent,
}

#[derive(Clone, Debug)]
pub struct Statement<P> {
    /// `claim`, `refute` or `estimate`.
    pub keyword: &'static str,
    pub name: Ident,
    pub proposition: P,
}
