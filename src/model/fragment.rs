//! Reads a piece of text against a loaded model. Free identifiers are free names, as in a statement.

use indexmap::IndexMap;

use super::property::Formula;
use super::resolve::{self, AgentResolver, Parameters, Resolver, Setting, Signature, Subject};
use super::{Agent, Assertion, Condition, Model, Term, Word};
use crate::limits::with_deep_stack;
use crate::syntax::{Checked, Diagnostic, Dialect, Parser, Sources, property};

impl Model {
    /// Reads an agent as psicert prints it: a call has the globals among its arguments.
    pub fn parse_agent(&self, text: &str) -> Result<Agent, Diagnostic> {
        self.agent_with(text, |_| {
            let parameters = self.definitions.iter().map(|(&name, definition)| {
                (name, Parameters { written: definition.parameters.clone(), implicit: Vec::new() })
            });
            Ok(parameters.collect())
        })
    }

    /// Reads an agent as a statement in the model's `source` would have it, with implicit globals.
    pub fn parse_agent_in(&self, source: &str, text: &str) -> Result<Agent, Diagnostic> {
        self.agent_with(text, |resolver| {
            let mut parser = Parser::new(&mut Sources::default().take("source", source)?)?;
            resolve::parameters(&parser.whole_file()?, resolver)
        })
    }

    fn agent_with(
        &self,
        text: &str,
        parameters: impl FnOnce(&mut Resolver<'_>) -> Checked<IndexMap<Word, Parameters>> + Send,
    ) -> Result<Agent, Diagnostic> {
        self.fragment(text, |parser, mut resolver| {
            let parameters = parameters(&mut resolver)?;
            let mut agents = AgentResolver::new(resolver, parameters);
            let agent = agents.agent(&parser.agent()?)?;
            resolve::check_guarded(&agents.sheltered_calls, &self.definitions).map(|()| agent)
        })
    }

    /// The term is not evaluated.
    pub fn parse_term(&self, text: &str) -> Result<Term, Diagnostic> {
        self.fragment(text, |parser, mut resolver| resolver.term(&parser.term()?))
    }

    pub fn parse_condition(&self, text: &str) -> Result<Condition, Diagnostic> {
        self.fragment(text, |parser, mut resolver| resolver.condition(&parser.expression()?))
    }

    /// The brackets `(| |)` may be left out.
    pub fn parse_assertion(&self, text: &str) -> Result<Assertion, Diagnostic> {
        self.fragment(text, |parser, mut resolver| {
            resolver.assertion(&match parser.at("(|") {
                true => parser.assertion()?,
                false => parser.commas(Parser::expression)?,
            })
        })
    }

    fn fragment<T: Send>(
        &self,
        text: &str,
        resolve: impl FnOnce(&mut Parser, Resolver<'_>) -> Checked<T> + Send,
    ) -> Result<T, Diagnostic> {
        let signature = Signature::of(&self.instance);
        let mut sources = Sources::default();
        let resolved = with_deep_stack(|| {
            let resolver = Resolver::new(&self.data, signature, Setting::Statement);
            Parser::whole(&mut sources.take("input", text)?, Dialect::Psi, |it| {
                resolve(it, resolver)
            })
        });
        resolved.map_err(|fault| sources.error(fault))
    }
}

impl Formula {
    /// Reads a formula about an automaton.
    pub fn about_automaton(text: &str) -> Result<Self, Diagnostic> {
        Self::read(text, Parser::formula)
    }

    /// The formula of `claim NAME: left satisfies FORMULA;`, where `left` is an automaton.
    pub fn in_statement(text: &str) -> Result<Self, Diagnostic> {
        Self::read(text, |parser| {
            let statement = parser.statement(|parser, _| {
                parser.expect("left")?;
                parser.expect("satisfies")?;
                parser.formula()
            })?;
            statement.map(|it| it.proposition).ok_or_else(|| parser.unexpected("a statement"))
        })
    }

    fn read(
        text: &str,
        read: fn(&mut Parser) -> Checked<property::Formula>,
    ) -> Result<Self, Diagnostic> {
        let mut sources = Sources::default();
        let resolved = with_deep_stack(|| {
            let written = Parser::whole(&mut sources.take("formula", text)?, Dialect::Psi, read)?;
            resolve::formula(&written, Subject::Automaton)
        });
        resolved.map_err(|fault| sources.error(fault))
    }
}
