//! Resolves terms and patterns.

use super::{Resolver, Setting, check_arity, undeclared};
use crate::model::set::provided;
use crate::model::well_formed::PatternFault;
use crate::model::{Operand, Operator, Symbol, Term, Word};
use crate::syntax::tree::{Binder, Expr, Head, Ident};
use crate::syntax::{Checked, Dialect};

/// The operator that a sign or `max` or `min` spells.
pub(super) fn operator(spelling: &str) -> Option<Operator> {
    Some(match spelling {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "%" => Operator::Remainder,
        "max" => Operator::Max,
        "min" => Operator::Min,
        _ => return None,
    })
}

pub(super) fn operand(is_left: bool) -> Operand {
    if is_left { Operand::Left } else { Operand::Right }
}

impl Resolver<'_> {
    pub fn term(&mut self, expr: &Expr) -> Checked<Term> {
        expr.span.within(&self.budget)?;
        let not_a_term = || expr.span.fault("expected a term, found a condition");
        let (symbol, arguments) = match &expr.head {
            Head::Int(number) => return Ok(Term::Int(number.clone())),
            Head::Word(name) => return self.identifier(name),
            Head::Indexed(_) => return self.indexed(expr),
            Head::Set if self.signature.dialect == Dialect::Psi => {
                return Err(Dialect::Psi.lacks("sets", expr.span));
            }
            Head::Set => return self.terms(&expr.parts).map(Term::set),
            Head::Apply(name) => {
                let arguments = self.terms(&expr.parts)?;
                (self.symbol(name, arguments.len())?, arguments)
            }
            Head::Operand { is_left, table } => {
                let keys = self.terms(&expr.parts)?;
                self.table(operand(*is_left), table, keys.len(), true)?;
                (Symbol::Table(operand(*is_left), table.into()), keys)
            }
            Head::Operator(sign) => {
                let operator = operator(sign).ok_or_else(not_a_term)?;
                let operands = expr.parts.iter().map(|part| self.term(part));
                (Symbol::Arithmetic(operator), operands.collect::<Checked<_>>()?)
            }
            Head::Truth(_) | Head::Is(_) | Head::If => return Err(not_a_term()),
        };
        Ok(Term::apply(symbol, arguments))
    }

    /// A list of terms, in which `c[1..3]` stands for `c1, c2, c3`.
    pub fn terms(&mut self, exprs: &[Expr]) -> Checked<Vec<Term>> {
        let mut terms = Vec::with_capacity(exprs.len());
        for expr in exprs {
            if matches!(expr.head, Head::Indexed(_)) {
                for name in self.spellings(expr)? {
                    terms.push(self.identifier(&name)?);
                }
            } else {
                terms.push(self.term(expr)?);
            }
        }
        Ok(terms)
    }

    fn symbol(&self, name: &Ident, count: usize) -> Checked<Symbol> {
        let word = Word::from(name);
        let function = self.functions.iter().find(|(known, _)| **known == *name.text);
        // Only `where` provides `d`, and there it is the distance whatever the file declares.
        let is_distance = function.is_some_and(|&(function, _)| function == "d");
        let declared = self.data.constructors.get(&word).filter(|_| !is_distance);
        let meanings = [
            declared.map(|&arity| (Symbol::Constructor(word), arity)),
            operator(&name.text).map(|operator| (Symbol::Arithmetic(operator), 2)),
            function.map(|&(function, arity)| (Symbol::Constructor(provided(function)), arity)),
        ];
        let meaning = meanings.into_iter().flatten().min_by_key(|&(_, arity)| arity != count);
        if declared.is_none() && self.signature.tables.contains_key(&word) {
            self.table(Operand::Own, name, count, true)?;
            return Ok(Symbol::Table(Operand::Own, word));
        }
        match meaning {
            Some((symbol, arity)) => check_arity(name, arity, count).map(|()| symbol),
            None if self.signature.predicates.contains_key(&word) => {
                Err(name.span.fault(format!("`{name}` is a predicate, but a term is expected")))
            }
            None => {
                let fault = undeclared("constructor", name, self.data.constructors.keys());
                let declare = format!("declare it by `constructor {name}/{count};`");
                Err(if fault.help.is_some() { fault } else { fault.help(declare) })
            }
        }
    }

    /// Checks that a rule may read the table `name` here, as a number or as a condition.
    pub(super) fn table(
        &self,
        whose: Operand,
        name: &Ident,
        count: usize,
        as_number: bool,
    ) -> Checked<()> {
        let shape = self.signature.shape(name)?;
        let cause = match (&self.setting, whose) {
            (Setting::Compose, Operand::Own) => {
                format!("`compose` reads an operand's table: write `left.{name}` or `right.{name}`")
            }
            (Setting::Compose | Setting::Rule(_), _) => match (shape.is_nat, as_number) {
                (true, false) => format!("the table `{name}` holds numbers, not truth values"),
                (false, true) => format!("the table `{name}` holds truth values, not numbers"),
                _ => return check_arity(name, shape.keys, count),
            },
            _ => {
                let fault =
                    name.span.fault(format!("`{name}` is a table: an agent cannot test it"));
                return Err(fault.help("test a predicate whose `condition` rule reads the table"));
            }
        };
        Err(name.span.fault(cause))
    }

    /// The patterns of an input, under its binders: these themselves if none is written.
    pub(in crate::model) fn patterns(
        &mut self,
        binders: &[Binder],
        written: Option<&[Expr]>,
    ) -> Checked<Vec<Term>> {
        let variables = super::distinct("binder", binders.iter().map(|binder| &binder.name))?;
        let Some(written) = written else {
            return Ok((0..binders.len() as u32).map(Term::Var).collect());
        };
        self.bind(&variables);
        let patterns = written.iter().map(|expr| self.term(expr)).collect::<Checked<Vec<_>>>()?;
        self.unbind(&variables);
        match self.data.check_patterns(binders.len(), &patterns) {
            Ok(()) => Ok(patterns),
            Err(PatternFault::Evaluated { pattern, binder }) => {
                let variable = variables[binder];
                let cause = format!("this pattern applies an evaluated symbol to `{variable}`");
                Err(written[pattern]
                    .span
                    .fault(cause)
                    .help("receive the value, then test it by `if`"))
            }
            Err(PatternFault::Absent { binder }) => {
                let name = &binders[binder].name;
                Err(name.span.fault(format!("the binder `{name}` does not occur in the pattern")))
            }
        }
    }
}
