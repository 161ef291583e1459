//! The tree and grammar of the formulas of `satisfies`.

use super::lexer::Kind;
use super::tree::{Binder, Expr, Ident};
use super::{Checked, Parser, Span};

/// In a formula these are keywords, so none of them can name a fixed point.
const WORDS: [&str; 10] = [
    "implies",
    "entails",
    "forall",
    "exists",
    "least",
    "greatest",
    "always",
    "possibly",
    "eventually",
    "deadlock_free",
];

/// Which of two dual operators is meant: `or`, `< >`, `exists` and `least`, or else `and`, `[ ]`,
/// `forall` and `greatest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    Some,
    Every,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Temporal {
    Always,
    Possibly,
    Eventually,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub shape: Box<Shape>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Truth(bool),
    Not(Formula),
    Join(Demand, Formula, Formula),
    Implies(Formula, Formula),
    Modal { demand: Demand, weak: bool, opened: Option<Vec<Expr>>, pattern: Pattern, then: Formula },
    Entails(Expr),
    Assume(Vec<Expr>, Formula),
    Quantified(Demand, Binder, Formula),
    Fixed(Demand, Ident, Formula),
    Variable(Ident),
    Temporal(Temporal, Formula),
    DeadlockFree,
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Any,
    Tau,
    Message {
        is_output: bool,
        is_broadcast: bool,
        subject: Expr,
        objects: Vec<Expr>,
    },
    /// A label of an automaton.
    Quoted(Ident),
    Not(Box<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
}

impl Parser {
    pub(crate) fn formula(&mut self) -> Checked<Formula> {
        let start = self.span();
        let premise = self.joined_by(Demand::Some)?;
        if !self.eat("implies") {
            return Ok(premise);
        }
        let shape = Box::new(Shape::Implies(premise, self.nested(1, Self::formula)?));
        Ok(Formula { shape, span: self.since(start) })
    }

    /// A disjunction of conjunctions, or a conjunction.
    fn joined_by(&mut self, demand: Demand) -> Checked<Formula> {
        let (word, part): (_, fn(&mut Self) -> Checked<Formula>) = match demand {
            Demand::Some => ("or", |parser| parser.joined_by(Demand::Every)),
            Demand::Every => ("and", Self::tight_formula),
        };
        let (start, mut count) = (self.span(), 0);
        let mut formula = part(self)?;
        while self.eat(word) {
            count += 1;
            let shape = Box::new(Shape::Join(demand, formula, self.nested(count, part)?));
            formula = Formula { shape, span: self.since(start) };
        }
        Ok(formula)
    }

    fn tight_formula(&mut self) -> Checked<Formula> {
        let start = self.span();
        let shape = Box::new(self.nested(1, Self::shape)?);
        Ok(Formula { shape, span: self.since(start) })
    }

    fn shape(&mut self) -> Checked<Shape> {
        if self.at("(|") {
            return Ok(Shape::Assume(self.assertion()?, self.tight_formula()?));
        }
        let signs = ["true", "false", "not", "(", "<", "["];
        Ok(match self.eat_any(&signs).or_else(|| self.eat_any(&WORDS[1..])) {
            Some(truth @ ("true" | "false")) => Shape::Truth(truth == "true"),
            Some("not") => Shape::Not(self.tight_formula()?),
            Some("(") => {
                let inner = self.formula()?;
                self.expect(")").map(|()| *inner.shape)?
            }
            Some("<") => self.modal(Demand::Some, "<", ">")?,
            Some("[") => self.modal(Demand::Every, "[", "]")?,
            Some("entails") => {
                self.expect("(")?;
                let condition = self.expression()?;
                self.expect(")").map(|()| Shape::Entails(condition))?
            }
            Some("forall") => self.quantified(Demand::Every)?,
            Some("exists") => self.quantified(Demand::Some)?,
            Some("greatest") => self.fixed_point(Demand::Every)?,
            Some("least") => self.fixed_point(Demand::Some)?,
            Some("always") => Shape::Temporal(Temporal::Always, self.tight_formula()?),
            Some("possibly") => Shape::Temporal(Temporal::Possibly, self.tight_formula()?),
            Some("eventually") => Shape::Temporal(Temporal::Eventually, self.tight_formula()?),
            Some(_) => Shape::DeadlockFree,
            None if self.at("implies") => return Err(self.unexpected("a formula")),
            None if self.at("[]") || self.at("<->") => {
                return Err(self.unexpected("a formula").help("any label is written `_`"));
            }
            None => self.fixed_variable()?,
        })
    }

    fn fixed_variable(&mut self) -> Checked<Shape> {
        let name = self.ident("a formula")?;
        if ["(", "=", "!="].iter().any(|next| self.at(next)) {
            let fault = name.span.fault(format!("expected a formula, found `{name}`"));
            let fault = fault.help("a condition is tested by `entails(...)`");
            return Err(fault.suggest(&name.text, WORDS));
        }
        Ok(Shape::Variable(name))
    }

    fn quantified(&mut self, demand: Demand) -> Checked<Shape> {
        let name = self.ident("a variable")?;
        self.expect(":")?;
        let binder = Binder { name, sort: Some(self.ident("a sort")?) };
        self.expect(".")?;
        Ok(Shape::Quantified(demand, binder, self.formula()?))
    }

    fn fixed_point(&mut self, demand: Demand) -> Checked<Shape> {
        let name = self.ident("a name for the fixed point")?;
        if WORDS.contains(&&*name.text) {
            return Err(name.span.fault(format!("`{name}` cannot name a fixed point")));
        }
        self.expect(".")?;
        Ok(Shape::Fixed(demand, name, self.formula()?))
    }

    /// What follows the first bracket of a modality.
    fn modal(&mut self, demand: Demand, open: &str, close: &str) -> Checked<Shape> {
        let (weak, mut opened) = (self.eat(open), None);
        let pattern = if self.at_opening() {
            let start = self.span();
            self.skip(2);
            opened = Some(self.rest_of_list(")", |parser| parser.name("a name"))?);
            let output = self.output_pattern()?;
            if self.at("or") {
                return Err(misplaced_opening(start));
            }
            output
        } else {
            self.pattern()?
        };
        (0..=usize::from(weak)).try_for_each(|_| self.expect(close))?;
        Ok(Shape::Modal { demand, weak, opened, pattern, then: self.tight_formula()? })
    }

    fn at_opening(&self) -> bool {
        self.at("(") && self.is_ahead(1, "new")
    }

    fn pattern(&mut self) -> Checked<Pattern> {
        let first = self.nested(1, Self::tight_pattern)?;
        if !self.eat("or") {
            return Ok(first);
        }
        Ok(Pattern::Or(first.into(), self.nested(1, Self::pattern)?.into()))
    }

    fn tight_pattern(&mut self) -> Checked<Pattern> {
        let continues = |token: &super::Token| token.is("(") || token.is("?");
        if let Kind::Quoted(text) = self.ahead(0).kind.clone() {
            let label = Ident { text, span: self.span() };
            self.skip(1);
            Ok(Pattern::Quoted(label))
        } else if self.at_opening() {
            Err(misplaced_opening(self.span()))
        } else if self.eat("not") {
            Ok(Pattern::Not(self.nested(1, Self::tight_pattern)?.into()))
        } else if self.eat("tau") {
            Ok(Pattern::Tau)
        } else if self.at("'") {
            self.output_pattern()
        } else if self.at("(") && !continues(self.after_group(0)) {
            self.skip(1);
            let inner = self.pattern()?;
            self.expect(")").map(|()| inner)
        } else if !continues(self.ahead(1)) && self.eat("_") {
            Ok(Pattern::Any)
        } else {
            let is_applied =
                self.at("(") || (self.is_ahead(1, "(") && continues(self.after_group(1)));
            let subject = if is_applied { self.primary()? } else { self.name("a label")? };
            let is_broadcast = self.eat("?");
            let objects = if self.at("(") { self.list("(", ")", Self::term)? } else { Vec::new() };
            Ok(Pattern::Message { is_output: false, is_broadcast, subject, objects })
        }
    }

    fn output_pattern(&mut self) -> Checked<Pattern> {
        self.expect("'")?;
        if !self.is_ident_ahead(0) && !self.at("(") {
            return Err(self.unexpected("a channel"));
        }
        let (subject, is_broadcast) = (self.primary()?, self.eat("!"));
        let objects = if self.at("<") { self.list("<", ">", Self::term)? } else { Vec::new() };
        Ok(Pattern::Message { is_output: true, is_broadcast, subject, objects })
    }
}

fn misplaced_opening(span: Span) -> super::Fault {
    let fault = span.fault("no `new` may stand inside `not`, `or` or parentheses in a pattern");
    fault.help("give the output a modality of its own, or write `_` for what it opens")
}
