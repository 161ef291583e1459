//! Resolves the data declarations: constants, constructors, sorts and rewrite rules.

use std::sync::Arc;

use dashu::base::BitTest;
use dashu::rational::RBig;
use indexmap::{IndexMap, IndexSet};

use super::term::operator;
use super::{Resolver, Setting, Signature, distinct, undeclared};
use crate::model::data::MAX_INTEGER_BITS;
use crate::model::{Data, Domain, Equation, FiniteSort, Members, Operator, Sort, Term, Word};
use crate::syntax::tree::{Declarations, Expr, Head, Ident, SortBody};
use crate::syntax::{Checked, Dialect, Sources};

pub type Constants = IndexMap<Word, RBig>;

const BUILT_IN_SORTS: [Sort; 4] = [Sort::Name, Sort::Int, Sort::Nat, Sort::Term];

impl Operator {
    /// The result on rationals, with exact division. `None` on division by 0, and for `%` of
    /// anything but integers.
    pub fn compute_exactly(self, left: &RBig, right: &RBig) -> Option<RBig> {
        Some(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide if !right.is_zero() => left / right,
            Self::Max => left.max(right).clone(),
            Self::Min => left.min(right).clone(),
            Self::Remainder if left.is_int() && right.is_int() => {
                self.compute(left.numerator(), right.numerator())?.into()
            }
            Self::Divide | Self::Remainder => return None,
        })
    }
}

/// The value of arithmetic on numbers and constants. `/` is exact, except in a psi-calculus.
pub fn number(expr: &Expr, constants: &Constants, dialect: Dialect) -> Checked<RBig> {
    let spelling = match &expr.head {
        Head::Int(number) => return Ok(number.clone().into()),
        Head::Word(name) => {
            let value = constants.get(&Word::from(name)).cloned();
            return value.ok_or_else(|| undeclared("earlier `const`", name, constants.keys()));
        }
        Head::Operator(sign) => *sign,
        Head::Apply(name) => &name.text,
        _ => "",
    };
    let (Some(operator), [left, right]) = (operator(spelling), expr.parts.as_slice()) else {
        return Err(expr.span.fault("expected a number"));
    };
    let (left, right) = (number(left, constants, dialect)?, number(right, constants, dialect)?);
    let value = match dialect {
        Dialect::Psi => operator.compute(left.numerator(), right.numerator()).map(RBig::from),
        _ => operator.compute_exactly(&left, &right),
    };
    let cause = if right.is_zero() { "this divides by 0" } else { "`%` takes integers" };
    let value = value.ok_or_else(|| expr.span.fault(cause))?;
    if value.numerator().bit_len().max(value.denominator().bit_len()) > MAX_INTEGER_BITS {
        let cause = format!("this number is over the limit of {MAX_INTEGER_BITS} bits");
        return Err(expr.span.fault(cause));
    }
    Ok(value)
}

/// The file's constants. One that is in `with` has that value, and later ones follow it.
pub fn constants(written: &Declarations, with: &Constants, dialect: Dialect) -> Checked<Constants> {
    distinct("constant", written.constants.iter().map(|(name, _)| name))?;
    let mut constants = Constants::new();
    for (name, expr) in &written.constants {
        let value = match with.get(&Word::from(name)) {
            Some(value) => value.clone(),
            None => number(expr, &constants, dialect)?,
        };
        constants.insert(name.into(), value);
    }
    Ok(constants)
}

impl Data {
    pub(crate) fn with_constants(constants: Constants) -> Self {
        let (constructors, sorts, set_sorts, rewrites) = Default::default();
        Self { constructors, sorts, set_sorts, rewrites, default_sort: Sort::Term, constants }
    }

    /// Adds a file's constructors, sorts and rules to those that are there.
    pub(in crate::model) fn declare(
        &mut self,
        written: &Declarations,
        dialect: Dialect,
        sources: &Sources,
    ) -> Checked<()> {
        for (name, arity) in &written.constructors {
            name.span.within(&sources.budget)?;
            self.declare_constructor(name, *arity)?;
        }
        // A sort of sets may stand before the sort of its members.
        let is_of_sets = |(_, body): &&(Ident, SortBody)| matches!(body, SortBody::SetOf(_));
        let (of_sets, plain): (Vec<_>, Vec<_>) = written.sorts.iter().partition(is_of_sets);
        for (name, body) in plain.into_iter().chain(of_sets) {
            name.span.within(&sources.budget)?;
            self.declare_sort(name, body, dialect)?;
        }
        if let Some(name) = &written.default_sort
            && let Domain::Plain(sort) = self.resolver(dialect).domain(name)?
        {
            self.default_sort = sort;
        }
        for (left, right) in &written.rewrites {
            let rule =
                self.resolver(dialect).within(&sources.budget).rewrite(left, right, sources)?;
            self.rewrites.push(rule);
        }
        self.keep_sorts_to_values();
        Ok(())
    }

    /// A resolver of closed terms.
    pub(in crate::model) fn resolver(&self, dialect: Dialect) -> Resolver<'_> {
        Resolver::new(self, Signature::empty(dialect), Setting::Closed)
    }

    pub(in crate::model) fn declare_constructor(
        &mut self,
        name: &Ident,
        arity: usize,
    ) -> Checked<()> {
        let word = Word::from(name);
        let cause = match *self.constructors.entry(word).or_insert(arity) {
            _ if self.constants.contains_key(&word) => format!("`{name}` is also a `const`"),
            2 if operator(&name.text).is_some() => format!("`{name}/2` is built in"),
            known if known != arity => format!("`{name}` is already declared as `{name}/{known}`"),
            _ => return Ok(()),
        };
        Err(name.span.fault(cause))
    }

    fn declare_sort(&mut self, name: &Ident, body: &SortBody, dialect: Dialect) -> Checked<()> {
        if self.sort_called(name.into()).is_some() {
            return Err(name.span.fault(format!("there is already a sort called `{name}`")));
        }
        let members = match body {
            SortBody::Range(low, high) => {
                let mut resolver = self.resolver(dialect);
                Members::Range(resolver.integer(low)?, resolver.integer(high)?)
            }
            SortBody::Constants(constants) => {
                constants.iter().try_for_each(|constant| self.declare_constructor(constant, 0))?;
                Members::Constants(distinct("member of this sort", constants)?)
            }
            SortBody::SetOf(of) if dialect == Dialect::Psi => {
                return Err(dialect.lacks("sets", of.span));
            }
            SortBody::SetOf(of) => {
                let members = self.resolver(dialect).domain(of)?;
                if !members.is_finite() {
                    return Err(of.span.fault(format!("the sort `{of}` is not finite")));
                }
                self.set_sorts.insert(name.into(), Domain::Subsets(name.into(), members.into()));
                return Ok(());
            }
        };
        let sort = Sort::Finite(Arc::new(FiniteSort { name: name.into(), members }));
        self.sorts.insert(name.into(), sort);
        Ok(())
    }

    fn sort_called(&self, name: Word) -> Option<Domain> {
        let built_in = BUILT_IN_SORTS.into_iter().find(|sort| sort.name() == name.as_str());
        let plain = built_in.or_else(|| self.sorts.get(&name).cloned());
        plain.map(Domain::Plain).or_else(|| self.set_sorts.get(&name).cloned())
    }
}

impl Resolver<'_> {
    pub fn domain(&self, name: &Ident) -> Checked<Domain> {
        self.data.sort_called(name.into()).ok_or_else(|| {
            let built_in = BUILT_IN_SORTS.map(|sort| Word::new(sort.name()));
            let declared = self.data.sorts.keys().chain(self.data.set_sorts.keys());
            undeclared("sort", name, declared.chain(&built_in))
        })
    }

    fn rewrite(&mut self, left: &Expr, right: &Expr, sources: &Sources) -> Checked<Equation> {
        self.setting = Setting::Rule(IndexSet::new());
        let (place, pattern) = (sources.place(left.span), self.term(left)?);
        if !matches!(pattern, Term::App(_)) {
            let cause = "the left of a `rewrite` must be an application or a declared constant";
            return Err(left.span.fault(cause));
        }
        self.setting = Setting::Rewritten(self.take_variables());
        let right = self.term(right)?;
        let variables = self.take_variables().into_iter().collect();
        Ok(Equation { variables, left: pattern, right, place })
    }
}
