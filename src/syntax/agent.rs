//! The grammar of agents, processes and networks. The resolver refuses what a calculus lacks.

use super::lexer::Kind;
use super::tree::{Agent, Attribute, Binder, Expr, Form, Prefix, Repetition};
use super::{Checked, Dialect, Parser, Span};

impl Parser {
    /// An agent, a process or a network.
    pub fn agent(&mut self) -> Checked<Agent> {
        let start = self.span();
        let mut components = vec![self.choice()?];
        while self.eat("|") {
            components.push(self.nested(components.len(), Self::choice)?);
        }
        Ok(self.joined(components, Form::Parallel, start))
    }

    fn choice(&mut self) -> Checked<Agent> {
        let start = self.span();
        let mut branches = vec![self.tight()?];
        while self.eat("+") {
            branches.push(self.tight()?);
        }
        Ok(self.joined(branches, Form::Choice, start))
    }

    fn joined(&self, mut agents: Vec<Agent>, join: fn(Vec<Agent>) -> Form, start: Span) -> Agent {
        if agents.len() == 1 { agents.remove(0) } else { self.spanning(join(agents), start) }
    }

    fn spanning(&self, form: Form, start: Span) -> Agent {
        Agent { form: Box::new(form), span: self.since(start) }
    }

    /// What binds like a prefix.
    fn tight(&mut self) -> Checked<Agent> {
        let start = self.span();
        let form = self.nested(1, Self::form)?;
        Ok(self.spanning(form, start))
    }

    fn form(&mut self) -> Checked<Form> {
        match self.ahead(0).kind.clone() {
            Kind::Word(_) | Kind::Number(_) if self.at_node() => self.node(),
            Kind::Sign("-") if self.dialect != Dialect::Psi && self.is_ahead(2, "[") => self.node(),
            Kind::Number(ref digits) if &**digits == "0" => self.number().map(|_| Form::Nil),
            Kind::Word(_) if self.is_ahead(1, "<") => self.call(),
            Kind::Word(_) | Kind::Sign("'" | "tau") => self.prefixed(),
            Kind::Sign("(") => self.parenthesised(),
            Kind::Sign("(|") => self.assertion().map(Form::Assert),
            _ if self.eat("!") => self.tight().map(Form::Replicate),
            _ if self.eat("if") => self.if_then_else(),
            _ if self.eat("case") => self.case(),
            Kind::Sign("new") => {
                Err(self.unexpected("an agent").help("a restriction is written `(new a)P`"))
            }
            _ => Err(self.unexpected("an agent")),
        }
    }

    fn at_node(&self) -> bool {
        self.is_ahead(1, "[") && (self.dialect != Dialect::Psi || self.after_group(1).is("{"))
    }

    fn node(&mut self) -> Checked<Form> {
        if self.dialect == Dialect::Psi {
            return Err(self.dialect.lacks("nodes", self.span()));
        }
        let label = self.primary()?;
        self.expect("[")?;
        let process = self.agent()?;
        self.expect("]")?;
        let attributes = self.list("{", "}", |parser| {
            let name = parser.ident("an attribute, such as `at`")?;
            let has_value = !parser.at(",") && !parser.at("}");
            let is_rational = &*name.text == "radius" && parser.dialect != Dialect::Pebum;
            let value = has_value.then(|| parser.with_decimals(is_rational, Self::term));
            Ok(Attribute { name, value: value.transpose()? })
        })?;
        Ok(Form::Node { label, process, attributes })
    }

    fn call(&mut self) -> Checked<Form> {
        Ok(Form::Call(self.ident("a definition")?, self.list("<", ">", Self::term)?))
    }

    /// The entries or formulas of `(| ... |)`.
    pub fn assertion(&mut self) -> Checked<Vec<Expr>> {
        self.list("(|", "|)", Self::expression)
    }

    fn if_then_else(&mut self) -> Checked<Form> {
        let condition = self.expression()?;
        self.expect("then")?;
        let then = self.tight()?;
        Ok(Form::If(condition, then, self.eat("else").then(|| self.tight()).transpose()?))
    }

    fn case(&mut self) -> Checked<Form> {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat("[]") {
            let condition = self.expression()?;
            self.expect(":")?;
            branches.push((condition, self.agent()?));
        }
        Ok(Form::Case(branches))
    }

    fn parenthesised(&mut self) -> Checked<Form> {
        let repeats = self.is_ident_ahead(1) && self.is_ident_ahead(2) && self.is_ahead(3, "in");
        if !self.is_ahead(1, "new") && !repeats && self.after_group(0).is("(") {
            return self.prefixed();
        }
        self.expect("(")?;
        if self.eat("new") {
            let names = self.rest_of_list(")", |parser| parser.name("a name"))?;
            let body = self.nested(names.len().saturating_sub(1), Self::tight)?;
            return Ok(Form::New(names, body));
        }
        if repeats {
            return self.repetition();
        }
        let inner = self.agent()?;
        self.expect(")")?;
        Ok(*inner.form)
    }

    fn repetition(&mut self) -> Checked<Form> {
        let how = match self.eat_any(&["sum", "par", "seq"]) {
            Some("sum") => Repetition::Sum,
            Some("par") => Repetition::Par,
            Some(_) => Repetition::Seq,
            None => return Err(self.unexpected("`sum`, `par` or `seq`")),
        };
        let variable = self.ident("a variable")?;
        self.expect("in")?;
        let over = self.term_or_range()?;
        self.expect(")")?;
        Ok(Form::Each { how, variable, over, body: self.tight()? })
    }

    fn prefixed(&mut self) -> Checked<Form> {
        let start = self.span();
        let prefix = if self.eat("tau") {
            Prefix::Tau
        } else if self.at("'") {
            let (subject, objects) = self.output()?;
            Prefix::Output { subject, objects, attributes: self.output_attributes()? }
        } else {
            self.input()?
        };
        let then = if self.eat(".") { self.tight()? } else { self.spanning(Form::Nil, start) };
        Ok(Form::Prefixed(prefix, then))
    }

    /// The subject and objects of `'M<N, ...>`.
    pub(super) fn output(&mut self) -> Checked<(Expr, Vec<Expr>)> {
        self.expect("'")?;
        if !self.is_ident_ahead(0) && !self.at("(") {
            return Err(self.unexpected("a channel"));
        }
        let subject = self.primary()?;
        Ok((subject, if self.at("<") { self.list("<", ">", Self::term)? } else { Vec::new() }))
    }

    fn output_attributes(&mut self) -> Checked<Vec<Attribute>> {
        let mut attributes = Vec::new();
        while self.at("to") || self.at("radius") || self.at("high") {
            let name = self.ident("an attribute")?;
            let value = (&*name.text != "high").then(|| self.primary()).transpose()?;
            attributes.push(Attribute { name, value });
        }
        Ok(attributes)
    }

    fn input(&mut self) -> Checked<Prefix> {
        let is_applied = self.is_ahead(1, "(") && !self.is_ahead(2, "\\");
        let subject = match self.at("(") || (is_applied && self.after_group(1).is("(")) {
            true => self.primary()?,
            false => self.name("a channel")?,
        };
        if !self.eat("(") {
            return Ok(Prefix::Input { subject, binders: Vec::new(), patterns: None });
        }
        let has_patterns = self.eat("\\");
        let binders = self.rest_of_list(")", Self::binder).map_err(|fault| match has_patterns {
            true => fault,
            false => fault.help("an input is `a(x, y).P`, an output `'a<M>.P`, and a call `A<M>`"),
        })?;
        let patterns = has_patterns.then(|| self.commas(Self::primary)).transpose()?;
        Ok(Prefix::Input { subject, binders, patterns })
    }

    fn binder(&mut self) -> Checked<Binder> {
        let name = self.ident("a variable")?;
        Ok(Binder { name, sort: self.eat(":").then(|| self.ident("a sort")).transpose()? })
    }
}
