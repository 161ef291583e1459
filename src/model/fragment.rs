//! Reads a piece of text against a loaded model. Free identifiers are free names, as in a statement.

use super::resolve::{self, AgentResolver, Resolver, Setting, Signature};
use super::{Agent, Assertion, Condition, Model, Term};
use crate::limits::with_deep_stack;
use crate::syntax::{Checked, Diagnostic, Dialect, Parser, Sources};

/// Runs `read` on the tokens of `text`, which it must use up.
pub(super) fn read<T: Send>(
    text: &str,
    dialect: Dialect,
    read: impl FnOnce(&mut Parser) -> Checked<T> + Send,
) -> Result<T, Diagnostic> {
    let mut sources = Sources::default();
    let parsed = with_deep_stack(|| {
        let mut parser = Parser::new(&mut sources.take("input", text)?)?;
        parser.dialect = dialect;
        let parsed = read(&mut parser)?;
        if parser.at_end() { Ok(parsed) } else { Err(parser.unexpected("the end of the text")) }
    });
    parsed.map_err(|fault| sources.error(fault))
}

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
        read(text, Dialect::Psi, |parser| {
            resolve(parser, Resolver::new(&self.data, signature, Setting::Statement))
        })
    }
}
