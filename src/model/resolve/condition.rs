//! Resolves conditions and assertions.

use super::term::{operand, operator};
use super::{Resolver, Setting, check_arity, undeclared};
use crate::model::set::{self, provided};
use crate::model::{Assertion, Comparison, Condition, Domain, Entry, Operand, Predicate, Word};
use crate::syntax::tree::{Expr, Head, Ident};
use crate::syntax::{Checked, Dialect, MAX_NESTING};

pub(in crate::model) fn comparison(sign: &str) -> Option<Comparison> {
    Some(match sign {
        "=" => Comparison::Equal,
        "!=" => Comparison::NotEqual,
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

/// The predicate that `expr` applies, as it is spelt, if it applies one.
pub(super) fn predicate(expr: &Expr) -> Option<Predicate> {
    match &expr.head {
        Head::Operator("<->") => Some(Predicate::Equivalent),
        Head::Operator("-<") => Some(Predicate::Sends),
        Head::Operator(">-") => Some(Predicate::Hears),
        Head::Word(name) | Head::Apply(name) => Some(Predicate::Named(name.into())),
        _ => None,
    }
}

impl Resolver<'_> {
    pub fn condition(&mut self, expr: &Expr) -> Checked<Condition> {
        Ok(match (&expr.head, expr.parts.as_slice()) {
            (Head::Truth(true), _) => Condition::True,
            (Head::Truth(false), _) => Condition::False,
            (Head::Operator("not"), [inner]) => self.condition(inner)?.negate(),
            (Head::Operator("and"), [left, right]) => {
                self.condition(left)?.and(self.condition(right)?)
            }
            (Head::Operator("or"), [left, right]) => {
                self.condition(left)?.or(self.condition(right)?)
            }
            (Head::Operator(sign), [left, right]) if operator(sign).is_none() => {
                self.relation(sign, left, right, expr)?
            }
            (Head::Is(sort), [term]) => match (self.term(term)?, self.domain(sort)?) {
                (term, Domain::Plain(sort)) => Condition::Is(term, sort),
                (term, Domain::Subsets(name, _)) => {
                    Condition::Holds(Predicate::Named(provided(&format!("is {name}"))), vec![term])
                }
            },
            (Head::Word(name) | Head::Apply(name), arguments) => {
                self.named(name, arguments, expr)?
            }
            (Head::Operand { is_left, table }, keys) => {
                self.table(operand(*is_left), table, keys.len(), false)?;
                Condition::Entry(operand(*is_left), table.into(), self.terms(keys)?)
            }
            _ => return Err(expr.span.fault("expected a condition, found a term")),
        })
    }

    fn relation(
        &mut self,
        sign: &str,
        left: &Expr,
        right: &Expr,
        whole: &Expr,
    ) -> Checked<Condition> {
        let dialect = self.signature.dialect;
        if let Some(how) = comparison(sign) {
            return Ok(Condition::Compare(how, self.term(left)?, self.term(right)?));
        }
        let predicate = match (predicate(whole), sign, dialect) {
            (Some(predicate), _, Dialect::Psi) => self.outside_compose(predicate, whole)?,
            (None, "subset", Dialect::Psi) => return self.names_subset(left, right, whole),
            (None, _, Dialect::Psi) => return Err(dialect.lacks("sets", whole.span)),
            (None, "in", _) => Predicate::Named(Word::new(set::MEMBER)),
            (None, _, _) => Predicate::Named(Word::new(set::SUBSET)),
            (Some(_), ..) => return Err(dialect.lacks(&format!("`{sign}`"), whole.span)),
        };
        Ok(Condition::Holds(predicate, vec![self.term(left)?, self.term(right)?]))
    }

    fn outside_compose(&self, predicate: Predicate, whole: &Expr) -> Checked<Predicate> {
        match self.setting {
            Setting::Compose => Err(whole.span.fault("`compose` cannot test a predicate")),
            _ => Ok(predicate),
        }
    }

    fn names_subset(&mut self, few: &Expr, many: &Expr, whole: &Expr) -> Checked<Condition> {
        if !matches!(self.setting, Setting::Rule(_) | Setting::Compose) {
            return Err(whole.span.fault("`subset` may stand only in the rules of an instance"));
        }
        let mut names = |side: &Expr| match side.as_application() {
            Some((name, [term])) if &*name.text == "names" => self.term(term),
            _ => Err(side.span.fault("expected `names(M)` on each side of `subset`")),
        };
        Ok(Condition::NamesSubset(names(few)?, names(many)?))
    }

    fn named(&mut self, name: &Ident, arguments: &[Expr], whole: &Expr) -> Checked<Condition> {
        let (word, signature) = (Word::from(name), &self.signature);
        if let Some(&arity) = signature.predicates.get(&word) {
            let arguments = self.terms(arguments)?;
            check_arity(name, arity, arguments.len())?;
            Ok(Condition::Holds(self.outside_compose(Predicate::Named(word), whole)?, arguments))
        } else if signature.tables.contains_key(&word) {
            self.table(Operand::Own, name, arguments.len(), false)?;
            Ok(Condition::Entry(Operand::Own, word, self.terms(arguments)?))
        } else if self.bound(word).is_some() || self.data.constructors.contains_key(&word) {
            Err(whole.span.fault("expected a condition, found a term"))
        } else {
            Err(undeclared(
                "predicate",
                name,
                signature.predicates.keys().chain(signature.tables.keys()),
            ))
        }
    }

    /// What stands between `(|` and `|)`.
    pub fn assertion(&mut self, parts: &[Expr]) -> Checked<Assertion> {
        if !self.signature.has_formulas {
            let entries = parts.iter().map(|part| self.entry(part));
            return entries.collect::<Checked<_>>().map(Assertion::Tables);
        }
        if let Some(extra) = parts.get(MAX_NESTING) {
            let cause = format!("an assertion has more than the limit of {MAX_NESTING} formulas");
            return Err(extra.span.fault(cause));
        }
        let check = if self.signature.has_equations { check_equations } else { check_formula };
        parts.iter().try_for_each(check)?;
        let formulas =
            parts.iter().map(|part| self.condition(part)).collect::<Checked<Vec<_>>>()?;
        Ok(formulas.into_iter().reduce(Condition::and).map_or(Assertion::UNIT, Assertion::Formula))
    }

    fn entry(&mut self, written: &Expr) -> Checked<Entry> {
        if self.signature.tables.is_empty() {
            return Err(written
                .span
                .fault("this instance has no table, so its one assertion is `(| |)`"));
        }
        let (key, value) = match written.as_infix() {
            Some(("=", key, value)) => (key, Some(value)),
            _ => (written, None),
        };
        let expected =
            || key.span.fault("expected a table's entry, like `link(a, b)` or `gen = 2`");
        let (name, keys) = key.as_application().ok_or_else(expected)?;
        let (shape, keys) = (self.signature.shape(name)?, self.terms(keys)?);
        check_arity(name, shape.keys, keys.len())?;
        if shape.is_nat != value.is_some() {
            return Err(written.span.fault(match shape.is_nat {
                true => format!("the table `{name}` holds numbers, so its entry needs `= N`"),
                false => format!("the table `{name}` holds truth values, so its entry has no `=`"),
            }));
        }
        Ok(Entry {
            table: name.into(),
            keys,
            value: value.map(|value| self.term(value)).transpose()?,
        })
    }
}

fn check_equations(formula: &Expr) -> Checked<()> {
    match formula.head {
        Head::Operator("and") => formula.parts.iter().try_for_each(check_equations),
        Head::Operator("=") => Ok(()),
        _ => Err(formula
            .span
            .fault("with `assertions equations` an assertion lists equations `M = N`")),
    }
}

fn check_formula(formula: &Expr) -> Checked<()> {
    match formula.head {
        Head::Operator("not" | "and" | "or") => formula.parts.iter().try_for_each(check_formula),
        Head::Operator(sign) if comparison(sign).is_some() => Ok(()),
        Head::Truth(_) => Ok(()),
        _ => {
            Err(formula.span.fault("an assertion is built from comparisons, `not`, `and` and `or`"))
        }
    }
}
