//! Resolves the processes of nodes.

use super::roles::{Need, Role};
use super::{Kind, NetworkResolver, ambient};
use crate::model::network::{Ambient, Input, Output, Prefix, Process, ProcessForm};
use crate::model::{Condition, Domain, Hint, Sort, Term, Word};
use crate::syntax::tree::{self, Attribute, Binder, Expr, Form, Repetition};
use crate::syntax::{Checked, Dialect, Span};

impl NetworkResolver<'_> {
    pub(super) fn whole_process(&mut self, written: &tree::Agent) -> Checked<Process> {
        self.terms.ambient = ambient(self.world.dialect, Kind::Process);
        self.process(written, false)
    }

    fn process(&mut self, written: &tree::Agent, is_guarded: bool) -> Checked<Process> {
        let (dialect, span) = (self.world.dialect, written.span);
        span.within(&self.sources.budget)?;
        let branch = |resolver: &mut Self, test: Condition, process: &tree::Agent| {
            Ok((test, resolver.process(process, is_guarded)?))
        };
        Ok(Process::from(match &*written.form {
            Form::Nil => ProcessForm::Nil,
            Form::Prefixed(prefix, then) => self.prefixed(prefix, then, span)?,
            Form::Case(branches) => {
                let branches = branches.iter().map(|(test, process)| {
                    self.test(test).and_then(|test| branch(self, test, process))
                });
                ProcessForm::Case(branches.collect::<Checked<_>>()?)
            }
            Form::If(test, then, otherwise) => {
                let test = self.test(test)?;
                let sides = [(test.clone(), then)].into_iter();
                let sides = sides.chain(otherwise.as_ref().map(|other| (test.negate(), other)));
                let branches = sides.map(|(test, process)| branch(self, test, process));
                ProcessForm::Case(branches.collect::<Checked<_>>()?)
            }
            Form::Choice(all) => {
                let branches = all.iter().map(|process| branch(self, Condition::True, process));
                ProcessForm::Case(branches.collect::<Checked<_>>()?)
            }
            Form::Each { how: Repetition::Sum, variable, over, body } => {
                let (set, variables) = (self.summed(over)?, [Word::from(variable)]);
                self.bind(&variables, |_| Role::Value);
                let body = self.process(body, is_guarded)?;
                self.unbind(&variables);
                ProcessForm::Sum(Hint(variables[0]), set, body.below(self.sources.place(over.span)))
            }
            Form::Call(callee, arguments) => {
                ProcessForm::Call(self.call(callee, arguments, Kind::Process, is_guarded)?)
            }
            Form::Each { .. } => return Err(dialect.lacks("`par` or `seq`", span)),
            Form::Replicate(_) => return Err(dialect.lacks("replication", span)),
            Form::Assert(_) => return Err(dialect.lacks("assertions", span)),
            Form::Parallel(_) | Form::New(..) | Form::Node { .. } => {
                return Err(span.fault("a process is sequential: it holds no `|`, `new` or node"));
            }
        }))
    }

    fn test(&mut self, written: &Expr) -> Checked<Condition> {
        let condition = self.terms.condition(written)?;
        self.demand(written, Need::Value).map(|()| condition)
    }

    fn summed(&mut self, over: &Expr) -> Checked<Term> {
        if let Some(("..", ..)) = over.as_infix() {
            let members = self.terms.range(over, over.span)?;
            return Ok(Term::set(members.into_iter().map(Term::Int).collect()));
        }
        let set = self.used(over, Need::Value)?;
        self.check_value(&set, over.span, "a set", |value| value.members().is_some()).map(|()| set)
    }

    /// Checks a term now if its value is known now; otherwise the rules do when they use it.
    fn check_value(
        &self,
        term: &Term,
        span: Span,
        wanted: &str,
        fits: impl Fn(&Term) -> bool,
    ) -> Checked<()> {
        let is_known = term.is_closed() && !Ambient::is_read_by(term);
        match is_known.then(|| self.world.data.evaluate(term)) {
            Some(Ok(value)) if !fits(&value) => {
                Err(span.fault(format!("`{value}` is not {wanted}")))
            }
            _ => Ok(()),
        }
    }

    fn prefixed(
        &mut self,
        prefix: &tree::Prefix,
        then: &tree::Agent,
        span: Span,
    ) -> Checked<ProcessForm> {
        let (prefix, variables) = match prefix {
            tree::Prefix::Tau => (Prefix::Tau, Vec::new()),
            tree::Prefix::Output { subject, objects, attributes } => {
                (Prefix::Output(self.output(subject, objects, attributes, span)?), Vec::new())
            }
            tree::Prefix::Input { subject, binders, patterns } => {
                let variables = binders.iter().map(|binder| Word::from(&binder.name)).collect();
                (Prefix::Input(self.input(subject, binders, patterns.as_deref())?), variables)
            }
        };
        self.bind(&variables, |_| Role::Value);
        let then = self.process(then, true)?;
        self.unbind(&variables);
        let is_output = matches!(prefix, Prefix::Output(_));
        let then = if is_output { then.below(self.sources.place(span)) } else { then };
        Ok(ProcessForm::Prefixed(prefix, then))
    }

    fn output(
        &mut self,
        subject: &Expr,
        objects: &[Expr],
        attributes: &[Attribute],
        span: Span,
    ) -> Checked<Output> {
        let (allowed, required): (&[&str], _) = match self.world.dialect {
            Dialect::Bum => (&["to"], 0),
            Dialect::Csdt => (&["to", "high"], 0),
            Dialect::Pebum => (&["to", "radius"], 2),
            Dialect::Cmn | Dialect::Psi => (&[], 0),
        };
        self.check_attributes("an output", span, attributes, allowed, required)?;
        let find = |name: &str| attributes.iter().find(|attribute| *attribute.name.text == *name);
        let value_of = |name: &str| find(name).and_then(|attribute| attribute.value.as_ref());
        Ok(Output {
            channel: self.used(subject, Need::Channel)?,
            values: objects.iter().map(|it| self.used(it, Need::Value)).collect::<Checked<_>>()?,
            to: value_of("to").map(|to| self.recipients(to)).transpose()?,
            radius: value_of("radius").map(|radius| self.power(radius)).transpose()?,
            high: find("high").is_some(),
        })
    }

    fn recipients(&mut self, written: &Expr) -> Checked<Term> {
        // Here `all` is a keyword, whatever else the model calls so.
        let is_all = written.as_word().is_some_and(|word| &*word.text == "all");
        if is_all
            && self.world.dialect != Dialect::Csdt
            && self.terms.bound(Word::new("all")).is_none()
        {
            return Ok(Ambient::All.term());
        }
        let to = self.used(written, Need::Value)?;
        let (wanted, fits): (_, &dyn Fn(&Term) -> bool) = match self.world.dialect {
            Dialect::Csdt => ("a node's identifier", &|value| matches!(value, Term::Int(_))),
            _ => ("a set of locations", &|value| self.world.locations_in(value).is_some()),
        };
        self.check_value(&to, written.span, wanted, fits).map(|()| to)
    }

    fn power(&mut self, written: &Expr) -> Checked<Term> {
        let radius = self.used(written, Need::Value)?;
        let fits = |value: &Term| Sort::Nat.contains(value);
        self.check_value(&radius, written.span, "a radius: an integer that is not negative", fits)?;
        Ok(radius)
    }

    fn input(
        &mut self,
        subject: &Expr,
        binders: &[Binder],
        patterns: Option<&[Expr]>,
    ) -> Checked<Input> {
        if let (Some([first, ..]), false) = (patterns, self.world.dialect == Dialect::Pebum) {
            return Err(self.world.dialect.lacks("patterns", first.span));
        }
        let sorted =
            binders.iter().map(|binder| Ok((Hint((&binder.name).into()), self.sort_of(binder)?)));
        let input = Input {
            binders: sorted.collect::<Checked<_>>()?,
            channel: self.used(subject, Need::Channel)?,
            patterns: self.terms.patterns(binders, patterns)?,
        };
        let variables: Vec<Word> = input.binders.iter().map(|(hint, _)| hint.0).collect();
        self.bind(&variables, |_| Role::Value);
        patterns.into_iter().flatten().try_for_each(|pattern| self.demand(pattern, Need::Value))?;
        self.unbind(&variables);
        Ok(input)
    }

    fn sort_of(&self, Binder { name, sort }: &Binder) -> Checked<Domain> {
        let sort =
            sort.as_ref().map_or(Ok(self.default_sort.clone()), |it| self.terms.domain(it))?;
        if sort.is_finite() || self.world.dialect == Dialect::Pebum {
            return Ok(sort);
        }
        let cause =
            format!("`{name}` has the infinite sort `{}`, but inputs must be finite", sort.name());
        Err(name
            .span
            .fault(cause)
            .help(format!("write `{name}: S` or `default S;`, with a finite sort")))
    }
}
