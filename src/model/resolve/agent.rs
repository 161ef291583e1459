//! Resolves the agents of a psi-calculus, and checks that they are guarded.

use dashu::integer::IBig;
use indexmap::IndexMap;

use super::slips::{InputSites, is_nil};
use super::{Resolver, check_arity, undeclared};
use crate::model::well_formed::WellFormed;
use crate::model::{
    Agent, Binder, Condition, Definition, Domain, Form, Hint, Input, Name, Output, Term, Word,
};
use crate::syntax::tree::{self, Expr, Head, Ident, Prefix, Repetition};
use crate::syntax::{Checked, Dialect, Fault, MAX_NESTING, Span};

/// What stands between an agent and the nearest prefix above it.
#[derive(Clone, Copy)]
struct Position {
    is_guarded: bool,
    /// The `case` or `!`, if there is one, as it is called in an error.
    shelter: Option<&'static str>,
    /// How many levels of nesting the ranges above have added.
    added: usize,
}

/// A call whose body must be assertion guarded, with what it stands under.
pub type ShelteredCall = (Ident, &'static str);

/// The parameters of a definition.
#[derive(Clone)]
pub struct Parameters {
    pub written: Vec<Word>,
    /// The globals that no written parameter hides. A call passes them on by their spelling.
    pub implicit: Vec<Word>,
}

pub struct AgentResolver<'a> {
    pub terms: Resolver<'a>,
    pub(super) parameters: IndexMap<Word, Parameters>,
    /// The calls under no prefix: the number of the definition called, and the place.
    pub unguarded_calls: Vec<(usize, Span)>,
    pub sheltered_calls: Vec<ShelteredCall>,
    pub(super) inputs: InputSites,
    /// Whether a prefix on anything but a name is known to be stuck.
    pub(super) has_only_named_channels: bool,
}

impl<'a> AgentResolver<'a> {
    pub fn new(terms: Resolver<'a>, parameters: IndexMap<Word, Parameters>) -> Self {
        let (unguarded_calls, sheltered_calls, inputs, has_only_named_channels) =
            Default::default();
        Self {
            terms,
            parameters,
            unguarded_calls,
            sheltered_calls,
            inputs,
            has_only_named_channels,
        }
    }

    pub fn agent(&mut self, written: &tree::Agent) -> Checked<Agent> {
        self.agent_at(written, Position { is_guarded: false, shelter: None, added: 0 })
    }

    fn agent_at(&mut self, written: &tree::Agent, at: Position) -> Checked<Agent> {
        written.span.within(&self.terms.budget)?;
        let branch = Position { shelter: Some("a choice"), ..at };
        let form = match &*written.form {
            tree::Form::Nil => Form::Nil,
            tree::Form::Prefixed(prefix, then) => {
                let first = self.prefix(prefix)?;
                let agent = self.after(first, at, |resolver, at| resolver.agent_at(then, at))?;
                self.inputs.note(&agent, prefix);
                return Ok(agent);
            }
            tree::Form::Case(branches) => {
                let branches = branches.iter().map(|(condition, agent)| {
                    Ok((self.terms.condition(condition)?, self.agent_at(agent, branch)?))
                });
                Form::Case(branches.collect::<Checked<_>>()?)
            }
            tree::Form::If(condition, then, otherwise) => {
                let condition = self.terms.condition(condition)?;
                let mut branches = vec![(condition.clone(), self.agent_at(then, branch)?)];
                if let Some(otherwise) = otherwise {
                    branches.push((condition.negate(), self.agent_at(otherwise, branch)?));
                }
                Form::Case(branches)
            }
            tree::Form::Choice(agents) => return self.all(agents, branch).map(choice),
            tree::Form::Parallel(agents) => return self.all(agents, at).map(parallel),
            tree::Form::New(names, body) => return self.restriction(names, body, at),
            tree::Form::Replicate(body) => {
                Form::Replicate(self.agent_at(body, Position { shelter: Some("`!`"), ..at })?)
            }
            tree::Form::Assert(parts) => match at.shelter {
                Some(shelter) => return Err(unguarded("this assertion", written.span, shelter)),
                None => Form::Assert(self.terms.assertion(parts)?),
            },
            tree::Form::Call(callee, arguments) => self.call(callee, arguments, at)?,
            tree::Form::Each { how, variable, over, body } => {
                return self.repetition(*how, variable.into(), over, body, at);
            }
            tree::Form::Node { .. } => return Err(Dialect::Psi.lacks("nodes", written.span)),
        };
        Ok(form.into())
    }

    fn all(&mut self, agents: &[tree::Agent], at: Position) -> Checked<Vec<Agent>> {
        agents.iter().map(|agent| self.agent_at(agent, at)).collect()
    }

    /// A prefix, followed by `0`.
    fn prefix(&mut self, prefix: &Prefix) -> Checked<Form> {
        let then = Agent::nil();
        Ok(match prefix {
            Prefix::Tau => Form::Tau(then),
            Prefix::Output { subject, objects, attributes } => {
                if let Some(tree::Attribute { name, .. }) = attributes.first() {
                    return Err(Dialect::Psi.lacks(&format!("`{name}` in an output"), name.span));
                }
                let (subject, objects) =
                    (self.sender(subject, objects)?, self.terms.terms(objects)?);
                Form::Output(Output { subject, objects, then })
            }
            Prefix::Input { subject, binders, patterns } => {
                let (subject, patterns) =
                    (self.listener(subject)?, self.terms.patterns(binders, patterns.as_deref())?);
                Form::Input(Input { subject, binders: self.binders(binders)?, patterns, then })
            }
        })
    }

    fn subject(&mut self, written: &Expr) -> Checked<Term> {
        let subject = self.terms.term(written)?;
        if let (Some(word), Term::App(_) | Term::Int(_)) = (written.as_word(), &subject)
            && self.has_only_named_channels
        {
            let cause = format!("`{word}` is a constant, and only names are channels here");
            self.terms.warnings.push(word.span.fault(cause).help("this prefix can never fire"));
        }
        Ok(subject)
    }

    fn sender(&mut self, written: &Expr, objects: &[Expr]) -> Checked<Term> {
        self.subject(written).map_err(|fault| match &written.head {
            Head::Apply(name)
                if objects.is_empty()
                    && !self.terms.data.constructors.contains_key(&Word::from(name)) =>
            {
                let fault = undeclared("constructor", name, []);
                fault.help(format!("what is sent stands in angle brackets: `'{name}<...>`"))
            }
            _ => fault,
        })
    }

    fn listener(&mut self, written: &Expr) -> Checked<Term> {
        let subject = self.subject(written).map_err(|fault| match written.as_word() {
            Some(word) if is_nil(word) => fault.help("the agent that does nothing is `0`"),
            _ => fault,
        });
        let Some(name) =
            written.as_word().filter(|&name| self.parameters.contains_key(&Word::from(name)))
        else {
            return subject;
        };
        let help = format!("the definition is called by `{name}<...>`");
        if let Ok(Term::Name(Name::Free(_))) = subject {
            let warning = name.span.fault(format!("this is an input on the name `{name}`"));
            self.terms.warnings.push(warning.help(&help));
        }
        subject.map_err(|fault| fault.help(help))
    }

    pub fn binders(&self, written: &[tree::Binder]) -> Checked<Vec<Binder>> {
        written.iter().map(|binder| self.terms.binder(binder)).collect()
    }

    /// Gives a resolved prefix its continuation.
    fn after(
        &mut self,
        prefix: Form,
        at: Position,
        then: impl FnOnce(&mut Self, Position) -> Checked<Agent>,
    ) -> Checked<Agent> {
        let variables: Vec<Word> = match &prefix {
            Form::Input(input) => input.binders.iter().map(|binder| binder.hint.0).collect(),
            _ => Vec::new(),
        };
        self.terms.bind(&variables);
        let then = then(self, Position { is_guarded: true, shelter: None, ..at })?;
        self.terms.unbind(&variables);
        Ok(Agent::from(match prefix {
            Form::Input(input) => Form::Input(Input { then, ..input }),
            Form::Output(output) => Form::Output(Output { then, ..output }),
            _ => Form::Tau(then),
        }))
    }

    fn restriction(
        &mut self,
        written: &[Expr],
        body: &tree::Agent,
        at: Position,
    ) -> Checked<Agent> {
        let names = self.terms.declared("binder", written)?;
        let at = at.deeper(names.len().saturating_sub(written.len()), body.span)?;
        names.iter().for_each(|&name| self.terms.bind(&[name]));
        let body = self.agent_at(body, at)?;
        self.terms.unbind(&names);
        Ok(names.into_iter().rfold(body, |body, name| Form::New(Hint(name), body).into()))
    }

    fn call(&mut self, callee: &Ident, arguments: &[Expr], at: Position) -> Checked<Form> {
        let Some((index, &word, parameters)) = self.parameters.get_full(&Word::from(callee)) else {
            let fault = undeclared("definition", callee, self.parameters.keys());
            let is_channel = self.terms.bound(callee.into()).is_some()
                || (fault.help.is_none() && callee.text.starts_with(char::is_lowercase));
            let help = format!("an output starts with a quote: `'{callee}<...>`");
            return Err(if is_channel { fault.help(help) } else { fault });
        };
        let mut arguments = self.terms.terms(arguments)?;
        check_arity(callee, parameters.written.len(), arguments.len())?;
        let passed = |&global: &Word| self.terms.bound(global).unwrap_or(Name::Free(global).into());
        arguments.extend(parameters.implicit.iter().map(passed));
        self.unguarded_calls.extend((!at.is_guarded).then_some((index, callee.span)));
        self.sheltered_calls.extend(at.shelter.map(|shelter| (callee.clone(), shelter)));
        Ok(Form::Call(word, arguments))
    }

    fn repetition(
        &mut self,
        how: Repetition,
        variable: Word,
        over: &Expr,
        body: &tree::Agent,
        at: Position,
    ) -> Checked<Agent> {
        let indices = self.terms.range(over, body.span)?;
        let (at, join): (_, fn(Vec<Agent>) -> Agent) = match how {
            Repetition::Sum => (Position { shelter: Some("a choice"), ..at }, choice),
            Repetition::Par => (at.deeper(indices.len(), over.span)?, parallel),
            Repetition::Seq => {
                let tree::Form::Prefixed(prefix, then) = &*body.form else {
                    return Err(body.span.fault("`seq` repeats a prefix, and this is not one"));
                };
                let at = at.deeper(indices.len(), over.span)?;
                return self.sequence(variable, &indices, prefix, then, at);
            }
        };
        let agents =
            indices.iter().map(|index| self.with(variable, index, |it| it.agent_at(body, at)));
        agents.collect::<Checked<_>>().map(join)
    }

    fn sequence(
        &mut self,
        variable: Word,
        indices: &[IBig],
        prefix: &Prefix,
        then: &tree::Agent,
        at: Position,
    ) -> Checked<Agent> {
        let [index, later @ ..] = indices else { return self.agent_at(then, at) };
        let first = self.with(variable, index, |resolver| resolver.prefix(prefix))?;
        self.after(first, at, |resolver, at| resolver.sequence(variable, later, prefix, then, at))
    }

    fn with<T>(&mut self, variable: Word, index: &IBig, resolve: impl FnOnce(&mut Self) -> T) -> T {
        self.terms.define(variable, Term::Int(index.clone()));
        let resolved = resolve(self);
        self.terms.unbind(&[variable]);
        resolved
    }
}

impl Resolver<'_> {
    pub(super) fn binder(&self, tree::Binder { name, sort }: &tree::Binder) -> Checked<Binder> {
        let sort = match sort.as_ref().map(|sort| self.domain(sort)).transpose()? {
            Some(Domain::Plain(sort)) => sort,
            _ => self.data.default_sort.clone(),
        };
        Ok(Binder { hint: Hint(name.into()), sort })
    }
}

impl Position {
    fn deeper(self, levels: usize, span: Span) -> Checked<Self> {
        let added = self.added + levels;
        let cause = || format!("the ranges here nest past the limit of {MAX_NESTING} levels");
        if added > MAX_NESTING { Err(span.fault(cause())) } else { Ok(Self { added, ..self }) }
    }
}

fn parallel(agents: Vec<Agent>) -> Agent {
    Agent::parallel(agents.into_iter())
}

fn choice(agents: Vec<Agent>) -> Agent {
    if agents.len() < 2 {
        return parallel(agents);
    }
    Form::Case(agents.into_iter().map(|agent| (Condition::True, agent)).collect()).into()
}

fn unguarded(what: &str, span: Span, shelter: &str) -> Fault {
    let fault = span.fault(format!("{what} is unguarded under {shelter}"));
    fault.help("put a prefix, such as `tau.`, before it")
}

/// Checks that no call under `case` or `!` unfolds to an unguarded assertion. Recursion must be
/// known to be guarded.
pub fn check_guarded(
    calls: &[ShelteredCall],
    definitions: &IndexMap<Word, Definition>,
) -> Checked<()> {
    let mut frames = WellFormed::new(definitions);
    match calls.iter().find(|(callee, _)| frames.call_asserts(callee.into())) {
        Some((callee, shelter)) => {
            Err(unguarded(&format!("an assertion of `{callee}`"), callee.span, shelter))
        }
        None => Ok(()),
    }
}
