//! Reads a piece of text against a loaded model. Free identifiers are free names, as in a statement.

use super::resolve::{self, AgentResolver, Resolver, Setting, Signature};
use super::{Agent, Assertion, Condition, Model, Term};
use crate::limits::with_deep_stack;
use crate::syntax::{Checked, Diagnostic, Dialect, Parser, Sources};

impl Model {
    pub fn parse_agent(&self, text: &str) -> Result<Agent, Diagnostic> {
        self.fragment(text, |parser, resolver| {
            let arities = self.definitions.iter().map(|(&name, it)| (name, it.parameters.len()));
            let mut agents = AgentResolver::new(resolver, arities.collect());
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
