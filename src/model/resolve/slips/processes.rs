//! Identifiers that are written as if they stood for an agent, and are read as an input.

use std::collections::{HashMap, HashSet};

use crate::syntax::Fault;
use crate::syntax::psi::{Proposition, Said, WholeFile};
use crate::syntax::tree::{Agent, Binder, Expr, Form, Ident, Prefix};

/// How the capitalised identifiers of some agents are used.
#[derive(Default)]
struct Uses<'a> {
    /// Whether `P(x)` may be meant as a call; in a definition P is a name that is passed in.
    are_free: bool,
    /// The first input on each with nothing after it.
    last: HashMap<&'a str, &'a Ident>,
    inputs: HashSet<&'a str>,
    /// Those that stand in a term or are restricted.
    names: HashSet<&'a str>,
    /// Whether one is sent on.
    has_output: bool,
}

pub fn process_variables(whole: &WholeFile) -> Vec<Fault> {
    let definitions = &whole.file.declarations.definitions;
    let defined: HashSet<&str> = definitions.iter().map(|it| &*it.name.text).collect();
    let mut bodies = Uses::default();
    definitions.iter().for_each(|definition| bodies.agent(&definition.body));
    let statements = whole.statements.iter().map(|statement| {
        let mut uses = Uses { are_free: true, ..Uses::default() };
        match &statement.proposition {
            Said::Basic(Proposition::Relates(pair)) => {
                [&pair.left, &pair.right].into_iter().for_each(|it| uses.agent(it))
            }
            Said::Observes { left, right, .. } => {
                [left, right].into_iter().for_each(|it| uses.agent(it))
            }
            Said::Basic(Proposition::Reaches { agent, .. }) | Said::Satisfies { agent, .. } => {
                uses.agent(agent)
            }
            Said::Basic(Proposition::Requisite(_)) => {}
        }
        uses
    });
    // The resolver has its own warning for an input on the name of a definition.
    let suspects = statements.chain([bodies]).flat_map(Uses::suspects);
    suspects.filter(|name| !defined.contains(&*name.text)).map(warning).collect()
}

fn warning(name: &Ident) -> Fault {
    let fault = name.span.fault(format!("this is an input on the name `{name}`, not a process"));
    fault.help(match is_nil(name) {
        true => "the agent that does nothing is `0`",
        false => "no variable stands for an agent; if an input is meant, end it with `.0`",
    })
}

pub(in crate::model::resolve) fn is_nil(name: &Ident) -> bool {
    ["nil", "Nil", "NIL", "Stop", "STOP"].contains(&&*name.text)
}

fn suspect(expr: &Expr) -> Option<&Ident> {
    expr.as_word().filter(|word| word.text.starts_with(char::is_uppercase) || is_nil(word))
}

impl<'a> Uses<'a> {
    /// None if the writer evidently spells channels with capitals.
    fn suspects(self) -> Vec<&'a Ident> {
        let is_habit = self.has_output || self.inputs.iter().any(|it| !self.last.contains_key(it));
        let last = self.last.into_values().filter(|name| !self.names.contains(&*name.text));
        last.filter(|name| !is_habit || is_nil(name)).collect()
    }

    fn terms(&mut self, terms: impl IntoIterator<Item = &'a Expr>) {
        for term in terms {
            term.for_each(&mut |part| self.names.extend(suspect(part).map(|word| &*word.text)));
        }
    }

    fn agent(&mut self, agent: &'a Agent) {
        match &*agent.form {
            Form::Nil | Form::Node { .. } => {}
            Form::Prefixed(prefix, then) => {
                self.prefix(prefix, then.span.range().start);
                self.agent(then);
            }
            Form::Case(branches) => branches.iter().for_each(|(test, branch)| {
                self.terms([test]);
                self.agent(branch);
            }),
            Form::If(test, then, otherwise) => {
                self.terms([test]);
                [then].into_iter().chain(otherwise).for_each(|branch| self.agent(branch));
            }
            Form::Choice(parts) | Form::Parallel(parts) => {
                parts.iter().for_each(|it| self.agent(it))
            }
            Form::New(names, body) => {
                self.terms(names);
                self.agent(body);
            }
            Form::Replicate(body) | Form::Each { body, .. } => self.agent(body),
            Form::Assert(terms) | Form::Call(_, terms) => self.terms(terms),
        }
    }

    /// `then` is where its continuation starts. A `.0` that is left out has the prefix's own place.
    fn prefix(&mut self, prefix: &'a Prefix, then: usize) {
        match prefix {
            Prefix::Tau => {}
            Prefix::Output { subject, objects, .. } => {
                self.has_output |= suspect(subject).is_some();
                self.terms([subject].into_iter().chain(objects));
            }
            Prefix::Input { subject, binders, patterns } => {
                let Some(name) = suspect(subject) else { return self.terms([subject]) };
                let is_argument = |binder: &Binder| self.are_free && binder.sort.is_none();
                let is_last = then == name.span.range().start;
                if is_last && patterns.is_none() && binders.iter().all(is_argument) {
                    self.last.entry(&name.text).or_insert(name);
                }
                self.inputs.insert(&name.text);
            }
        }
    }
}
