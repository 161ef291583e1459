//! Writes agents, with no more parentheses than they need.

use std::fmt::Result;

use super::Printer;
use crate::model::{Agent, Condition, Form, Hint, Operator, Symbol, Term};

/// How much may stand at a place without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Room {
    /// What binds like a prefix, before an `else` that an `if` here would take.
    BeforeElse,
    Prefix,
    Choice,
    Parallel,
    /// Nothing follows, so a `case` may extend to the right.
    Whole,
}

/// The shortest way to write a `case`.
pub enum Sugar<'a, P> {
    Choice,
    If(&'a Condition, &'a P, Option<&'a P>),
    Plain,
}

pub fn sugar<P>(branches: &[(Condition, P)]) -> Sugar<'_, P> {
    match branches {
        [(test, then)] => Sugar::If(test, then, None),
        [(test, then), (Condition::Not(other), otherwise)] if *test == **other => {
            Sugar::If(test, then, Some(otherwise))
        }
        _ if branches.iter().all(|(test, _)| *test == Condition::True) => Sugar::Choice,
        _ => Sugar::Plain,
    }
}

fn room_needed(agent: &Agent) -> Room {
    match agent.form() {
        Form::Par(..) => Room::Parallel,
        Form::Case(branches) => match sugar(branches) {
            Sugar::Choice => Room::Choice,
            Sugar::If(_, _, None) => Room::Prefix,
            Sugar::If(..) => Room::BeforeElse,
            Sugar::Plain => Room::Whole,
        },
        _ => Room::BeforeElse,
    }
}

impl Printer<'_, '_> {
    pub(super) fn whole_agent(&mut self, agent: &Agent) -> Result {
        agent.for_each_term(&mut |term| self.avoid(term));
        self.agent(agent)
    }

    pub(super) fn agent(&mut self, agent: &Agent) -> Result {
        self.agent_in(agent, Room::Whole)
    }

    fn agent_in(&mut self, agent: &Agent, room: Room) -> Result {
        if room_needed(agent) > room {
            return self.parenthesised(true, |printer| printer.agent(agent));
        }
        let tail = room.min(Room::Prefix);
        match agent.form() {
            Form::Nil => self.text("0"),
            Form::Output(output) => {
                self.output(&output.subject, &output.objects)?;
                self.continuation(&output.then, tail)
            }
            Form::Input(input) => {
                let binders: Vec<_> =
                    input.binders.iter().map(|it| (it.hint, it.sort.name())).collect();
                self.input(&input.subject, &binders, &input.patterns, agent.loose())?;
                self.continuation(&input.then, tail).map(|()| self.unbind(binders.len()))
            }
            Form::Tau(then) => self.text("tau").and_then(|()| self.continuation(then, tail)),
            Form::Case(branches) => self.case(branches, tail),
            Form::New(..) => self.restriction(agent, tail),
            Form::Par(left, right) => {
                self.agent_in(left, Room::Choice)?;
                self.text(" | ")?;
                self.agent_in(right, Room::Parallel)
            }
            Form::Replicate(body) => self.text("!").and_then(|()| self.agent_in(body, tail)),
            Form::Assert(assertion) => self.assertion(assertion),
            Form::Call(callee, arguments) => {
                self.text(callee).and_then(|()| self.terms("<", arguments, ">"))
            }
        }
    }

    fn continuation(&mut self, then: &Agent, room: Room) -> Result {
        match then.form() {
            Form::Nil => Ok(()),
            _ => self.text(".").and_then(|()| self.agent_in(then, room)),
        }
    }

    pub(super) fn subject(&mut self, subject: &Term) -> Result {
        self.parenthesised(needs_parentheses(subject), |printer| printer.term(subject))
    }

    pub(in crate::model) fn output(&mut self, subject: &Term, objects: &[Term]) -> Result {
        self.text("'")?;
        self.subject(subject)?;
        if objects.is_empty() { Ok(()) } else { self.terms("<", objects, ">") }
    }

    /// Writes an input prefix, and leaves its binders in scope.
    pub(in crate::model) fn input(
        &mut self,
        subject: &Term,
        binders: &[(Hint, &'static str)],
        patterns: &[Term],
        visible: u32,
    ) -> Result {
        self.subject(subject)?;
        let is_plain = patterns.iter().cloned().eq((0..binders.len() as u32).map(Term::Var));
        if is_plain && binders.is_empty() && subject.size() == 1 && !needs_parentheses(subject) {
            return Ok(());
        }
        self.text(if is_plain { "(" } else { "(\\" })?;
        self.binders(binders.iter().copied(), visible)?;
        self.text(")")?;
        self.separated(", ", if is_plain { &[] } else { patterns }, Self::atom)
    }

    fn restriction(&mut self, mut agent: &Agent, room: Room) -> Result {
        let (mut count, visible) = (0, agent.loose());
        while let Form::New(hint, body) = agent.form() {
            let spelling = self.bind(*hint, visible + count);
            self.text(format_args!("{}{spelling}", if count == 0 { "(new " } else { ", " }))?;
            (agent, count) = (body, count + 1);
        }
        self.text(")")?;
        self.agent_in(agent, room).map(|()| self.unbind(count as usize))
    }

    fn case(&mut self, branches: &[(Condition, Agent)], tail: Room) -> Result {
        match sugar(branches) {
            Sugar::Choice if branches.is_empty() => self.text("0"),
            Sugar::Choice => {
                self.separated(" + ", branches, |it, (_, branch)| it.agent_in(branch, Room::Prefix))
            }
            Sugar::If(test, then, otherwise) => {
                self.guard("if ", test, " then ")?;
                let Some(otherwise) = otherwise else { return self.agent_in(then, tail) };
                self.agent_in(then, Room::BeforeElse)?;
                self.text(" else ").and_then(|()| self.agent_in(otherwise, tail))
            }
            Sugar::Plain => {
                self.text("case ")?;
                self.separated(" [] ", branches, |printer, (test, branch)| {
                    printer
                        .guard("", test, " : ")
                        .and_then(|()| printer.agent_in(branch, Room::Parallel))
                })
            }
        }
    }
}

/// Whether a subject is neither an identifier nor an application.
fn needs_parentheses(subject: &Term) -> bool {
    match subject {
        Term::Int(_) => true,
        Term::App(application) => matches!(
            application.symbol,
            Symbol::Arithmetic(operator) if !matches!(operator, Operator::Max | Operator::Min)
        ),
        Term::Name(_) | Term::Var(_) => false,
    }
}
