//! The grammar of terms and conditions.

use dashu::integer::IBig;

use super::tree::{Expr, Head};
use super::{Checked, Dialect, Parser};

const NEGATION: usize = 2;
const RELATION: usize = 3;
const SUM: usize = 4;
const SIGNED: usize = 6;

/// The infix operators, loosest first. `not` has the empty level.
const LEVELS: [&[&str]; SIGNED] = [
    &["or"],
    &["and"],
    &[],
    &["=", "!=", "<", "<=", ">", ">=", "<->", "-<", ">-", "subset", "in", "is"],
    &["+", "-"],
    &["*", "/", "%"],
];

impl Parser {
    /// A condition, or a term.
    pub fn expression(&mut self) -> Checked<Expr> {
        self.operators_from(0)
    }

    /// A term: it stops before a comparison.
    pub fn term(&mut self) -> Checked<Expr> {
        self.operators_from(SUM)
    }

    /// A term, or `low..high`.
    pub(super) fn term_or_range(&mut self) -> Checked<Expr> {
        let low = self.term()?;
        if self.eat("..") { Expr::infix("..", low, self.term()?) } else { Ok(low) }
    }

    fn operators_from(&mut self, loosest: usize) -> Checked<Expr> {
        let start = self.span();
        let mut left = if loosest <= NEGATION && self.eat("not") {
            let inner = self.nested(1, |parser| parser.operators_from(NEGATION))?;
            Expr::new(Head::Operator("not"), vec![inner], self.since(start))?
        } else {
            self.primary()?
        };
        while let Some((level, operator)) =
            (loosest..SIGNED).find_map(|level| Some((level, self.eat_any(LEVELS[level])?)))
        {
            left = match operator {
                "is" => Expr::new(Head::Is(self.ident("a sort")?), vec![left], self.since(start))?,
                _ => Expr::infix(operator, left, self.operators_from(level + 1)?)?,
            };
            if level == RELATION && LEVELS[RELATION].iter().any(|next| self.at(next)) {
                return Err(self
                    .span()
                    .fault("comparisons do not chain")
                    .help("join them by `and`"));
            }
        }
        Ok(left)
    }

    /// A number, an identifier, an application, a set, or anything in parentheses; perhaps negated.
    pub fn primary(&mut self) -> Checked<Expr> {
        if let Some(decimal) = self.decimal()? {
            return Ok(decimal);
        }
        let start = self.span();
        let (head, parts) = if self.is_ident_ahead(0) {
            return self.application();
        } else if self.at_number() {
            (Head::Int(self.number()?), Vec::new())
        } else if self.eat("-") {
            self.negative()?
        } else if self.eat("(") {
            let inner = self.nested(1, Self::expression)?;
            return self.expect(")").map(|()| inner);
        } else if self.at("{") {
            (Head::Set, self.nested(1, |parser| parser.list("{", "}", Self::term))?)
        } else if let Some(truth) = self.eat_any(&["true", "false"]) {
            (Head::Truth(truth == "true"), Vec::new())
        } else if self.in_compose && self.eat("if") {
            (Head::If, self.nested(1, Self::conditional)?)
        } else {
            return Err(self.unexpected("a term"));
        };
        Expr::new(head, parts, self.since(start))
    }

    fn negative(&mut self) -> Checked<(Head, Vec<Expr>)> {
        if self.at_number() && !(self.reads_decimals && self.decimal_length(0) > 0) {
            return Ok((Head::Int(-self.number()?), Vec::new()));
        }
        let zero = Expr::new(Head::Int(IBig::ZERO), Vec::new(), self.span())?;
        Ok((Head::Operator("-"), vec![zero, self.nested(1, Self::primary)?]))
    }

    fn conditional(&mut self) -> Checked<Vec<Expr>> {
        let condition = self.expression()?;
        self.expect("then")?;
        let then = self.expression()?;
        self.expect("else")?;
        Ok(vec![condition, then, self.expression()?])
    }

    fn application(&mut self) -> Checked<Expr> {
        let start = self.span();
        let is_operand = (self.at("left") || self.at("right")) && self.is_ahead(1, ".");
        // In the arguments of any other function, `/` is on integers.
        let is_exact = self.reads_decimals && (self.at("max") || self.at("min"));
        let head = if self.in_compose && is_operand {
            let is_left = self.eat_any(&["left", "right"]) == Some("left");
            self.expect(".")?;
            Head::Operand { is_left, table: self.ident("a table")? }
        } else if self.is_ahead(1, "(") {
            Head::Apply(self.ident("a term")?)
        } else {
            return self.name("a term");
        };
        let arguments = match self.at("(") {
            true => self.nested(1, |parser| {
                parser.with_decimals(is_exact, |parser| parser.list("(", ")", Self::term))
            })?,
            false => Vec::new(),
        };
        Expr::new(head, arguments, self.since(start))
    }

    /// An identifier, which in a psi-calculus may have an index or a range of them.
    pub(super) fn name(&mut self, what: &str) -> Checked<Expr> {
        let word = self.ident(what)?;
        if self.dialect != Dialect::Psi || !self.eat("[") {
            return Ok(Expr::word(word));
        }
        let (start, index) = (word.span, self.nested(1, Self::term_or_range)?);
        self.expect("]")?;
        Expr::new(Head::Indexed(word), vec![index], self.since(start))
    }
}
