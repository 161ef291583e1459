//! The tree and grammar of a file of probabilistic EBUM.

mod grammar;

use super::Span;
use super::tree::{Agent, Declarations, Expr, Ident, Statement};

#[derive(Clone, Debug, Default)]
pub struct File {
    pub declarations: Declarations,
    pub chains: Vec<Chain>,
    pub schedulers: Vec<Schedulers>,
    pub targets: Vec<TargetDefinition>,
    pub statements: Vec<Statement<Proposition>>,
}

#[derive(Clone, Debug)]
pub struct Chain {
    pub name: Ident,
    pub rows: Vec<Row>,
}

/// `from -> {to: probability, ...}`
#[derive(Clone, Debug)]
pub struct Row {
    pub from: Ident,
    pub entries: Vec<(Ident, Expr)>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Schedulers {
    pub name: Ident,
    pub clauses: Vec<(Clause, Span)>,
}

#[derive(Clone, Debug)]
pub enum Clause {
    Lossless,
    Closed,
    /// The levels, highest first. `None` is `tau`.
    Priority(Vec<Vec<(Option<Ident>, Span)>>),
    Move(Movers, Vec<Ident>),
}

/// Who moves before a send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Movers {
    Sender,
    All,
}

#[derive(Clone, Debug)]
pub struct TargetDefinition {
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub body: Target,
}

#[derive(Clone, Debug)]
pub enum Target {
    Not(Box<Target>),
    All(Vec<Target>),
    Any(Vec<Target>),
    At { node: Expr, location: Expr },
    Call(Ident, Vec<Expr>),
    Barb { channel: Ident, values: Option<Vec<Expr>>, at: Option<Expr> },
}

#[derive(Clone, Debug)]
pub struct Proposition {
    pub says: Says,
    pub proviso: Proviso,
}

/// What may follow any statement.
#[derive(Clone, Debug)]
pub struct Proviso {
    pub under: Option<Ident>,
    pub with: Vec<(Ident, Expr)>,
}

pub(crate) const ASKED: &str = "?";

#[derive(Clone, Debug)]
pub enum Says {
    /// With the sign of the comparison, as it is spelt. For `= ?` that is `?`, and no bound is read.
    Compares(Query, &'static str, Expr),
    Estimates {
        query: Query,
        range: Option<(Expr, Expr)>,
        runs: Option<Expr>,
    },
    Bisimilar([Agent; 2]),
    Below([Agent; 2], Vec<Target>),
}

#[derive(Clone, Debug)]
pub struct Query {
    pub aggregate: Aggregate,
    pub measure: Measure,
    pub network: Agent,
    pub target: Target,
}

/// How the schedulers are summed up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    Min,
    Max,
    /// The one that gives all allowed steps the same probability.
    Mean,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Probability,
    Cost,
}

impl Says {
    pub fn networks(&self) -> &[Agent] {
        match self {
            Self::Compares(query, ..) | Self::Estimates { query, .. } => {
                std::slice::from_ref(&query.network)
            }
            Self::Bisimilar(networks) | Self::Below(networks, _) => networks,
        }
    }
}

impl Aggregate {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Mean => "mean",
        }
    }

    /// The probability that decides where this cost is finite.
    pub fn opposite(self) -> Self {
        match self {
            Self::Min => Self::Max,
            Self::Max => Self::Min,
            Self::Mean => Self::Mean,
        }
    }
}

impl Measure {
    pub const ALL: [Self; 2] = [Self::Probability, Self::Cost];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Probability => "prob",
            Self::Cost => "cost",
        }
    }
}
