//! Linear terms over the unknown radii and distances of a `forall`, and constraints on them.

use std::collections::BTreeMap;

use dashu::rational::RBig;

use super::{Location, World};
use crate::limits::Undecided;
use crate::model::set::provided_name;
use crate::model::{Comparison, Name, Operator, Symbol, Term, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    /// Its position among the listed radii.
    Radius(usize),
    /// Between two locations, the earlier one first.
    Distance(Location, Location),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    pub constant: RBig,
    /// None is 0.
    pub coefficients: BTreeMap<Unknown, RBig>,
}

#[derive(Clone, Debug)]
pub enum Constraint {
    Compare(Comparison, Linear, Linear),
    Not(Box<Constraint>),
    All(Vec<Constraint>),
    Any(Vec<Constraint>),
}

impl From<RBig> for Linear {
    fn from(constant: RBig) -> Self {
        Self { constant, coefficients: BTreeMap::new() }
    }
}

impl From<Unknown> for Linear {
    fn from(unknown: Unknown) -> Self {
        Self { constant: RBig::ZERO, coefficients: [(unknown, RBig::ONE)].into() }
    }
}

impl Linear {
    pub fn distance(from: Location, to: Location) -> Self {
        if from == to {
            Self::default()
        } else {
            Unknown::Distance(from.min(to), from.max(to)).into()
        }
    }

    pub fn as_constant(&self) -> Option<&RBig> {
        self.coefficients.is_empty().then_some(&self.constant)
    }

    pub fn value(&self, value_of: &impl Fn(Unknown) -> RBig) -> RBig {
        let parts = self.coefficients.iter().map(|(&unknown, factor)| factor * value_of(unknown));
        parts.fold(self.constant.clone(), |sum, part| sum + part)
    }

    /// `self + factor * other`
    pub fn plus(mut self, factor: &RBig, other: &Self) -> Self {
        self.constant += factor * &other.constant;
        for (&unknown, coefficient) in &other.coefficients {
            *self.coefficients.entry(unknown).or_default() += factor * coefficient;
        }
        self.coefficients.retain(|_, coefficient| !coefficient.is_zero());
        self
    }

    /// Reads a closed term with exact division. The error says what is wrong with it.
    pub(in crate::model) fn of(term: &Term, world: &World, radii: &[Word]) -> Result<Self, String> {
        let no_number = || format!("`{term}` is not a number");
        let application = match term {
            Term::Int(number) => return Ok(RBig::from(number.clone()).into()),
            Term::App(application) => application,
            _ => {
                let radius = radii.iter().position(|&radius| *term == Name::Free(radius).into());
                return radius.map(|index| Unknown::Radius(index).into()).ok_or_else(no_number);
            }
        };
        let value = |term: &Term| match term.any_symbol(&is_distance) {
            true => Err(format!("`{term}` is not linear in the distances")),
            false => world.evaluate_for_all_radii(term, radii).map_err(|why| why.to_string()),
        };
        let location =
            |end| world.location(&value(end)?).ok_or(format!("`{end}` is not a listed location"));
        match (application.symbol, application.arguments.as_slice()) {
            (Symbol::Arithmetic(operator), [left, right]) => {
                let (left, right) = (Self::of(left, world, radii)?, Self::of(right, world, radii)?);
                let fails = if right == Self::default() { "divides by 0" } else { "is not linear" };
                left.combine(operator, &right).ok_or_else(|| format!("`{term}` {fails}"))
            }
            (symbol, [from, to]) if is_distance(symbol) => {
                Ok(Self::distance(location(from)?, location(to)?))
            }
            _ => match value(term)? {
                Term::Int(number) => Ok(RBig::from(number).into()),
                rest if rest.any_name(&|name| is_radius(name, radii)) => {
                    Err(format!("`{term}` is not linear in the radii"))
                }
                _ => Err(no_number()),
            },
        }
    }

    fn combine(self, operator: Operator, right: &Self) -> Option<Self> {
        let zero = Self::default();
        Some(match (operator, self.as_constant(), right.as_constant()) {
            (_, Some(left), Some(right)) => operator.compute_exactly(left, right)?.into(),
            (Operator::Add, ..) => self.plus(&RBig::ONE, right),
            (Operator::Subtract, ..) => self.plus(&RBig::NEG_ONE, right),
            (Operator::Multiply, Some(factor), _) => zero.plus(factor, right),
            (Operator::Multiply, _, Some(factor)) => zero.plus(factor, &self),
            (Operator::Divide, _, Some(divisor)) => {
                zero.plus(&operator.compute_exactly(&RBig::ONE, divisor)?, &self)
            }
            _ => return None,
        })
    }
}

fn is_distance(symbol: Symbol) -> bool {
    matches!(symbol, Symbol::Constructor(word) if provided_name(word) == Some("d"))
}

fn is_radius(name: Name, radii: &[Word]) -> bool {
    matches!(name, Name::Free(word) if radii.contains(&word))
}

impl World {
    /// The radii of a `forall` get their values later, so no rule may take one for a name.
    pub(in crate::model) fn evaluate_for_all_radii(
        &self,
        term: &Term,
        radii: &[Word],
    ) -> Result<Term, Undecided> {
        self.data.evaluate_around(term, &|name| is_radius(name, radii))
    }
}

impl Constraint {
    pub fn holds(&self, value_of: &impl Fn(Unknown) -> RBig) -> bool {
        match self {
            Self::Compare(how, left, right) => {
                let order = left.value(value_of).cmp(&right.value(value_of));
                match how {
                    Comparison::Equal => order.is_eq(),
                    Comparison::NotEqual => order.is_ne(),
                    Comparison::Less => order.is_lt(),
                    Comparison::LessOrEqual => order.is_le(),
                    Comparison::Greater => order.is_gt(),
                    Comparison::GreaterOrEqual => order.is_ge(),
                }
            }
            Self::Not(inner) => !inner.holds(value_of),
            Self::All(parts) => parts.iter().all(|part| part.holds(value_of)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(value_of)),
        }
    }
}
