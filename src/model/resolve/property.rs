//! Resolves the formulas of `satisfies`, and checks that their fixed points are well formed.

use super::Resolver;
use crate::model::property::{Formula, MessagePattern, Pattern, escaped, unescaped};
use crate::model::{Hint, Term, Word};
use crate::syntax::Checked;
use crate::syntax::property::{self as written, Shape};
use crate::syntax::tree::{Expr, Head, Ident};

/// What a formula speaks of.
pub(in crate::model) enum Subject<'a, 'm> {
    Agent(&'a mut Resolver<'m>),
    /// It has labels in quotes, and no terms.
    Automaton,
}

struct FormulaResolver<'a, 'm> {
    subject: Subject<'a, 'm>,
    /// The fixed points in scope, each with whether it stands under an odd number of negations.
    fixed: Vec<(Word, bool)>,
}

pub(in crate::model) fn formula(
    written: &written::Formula,
    subject: Subject<'_, '_>,
) -> Checked<Formula> {
    FormulaResolver { subject, fixed: Vec::new() }.formula(written, false).map(|it| *it)
}

impl<'m> FormulaResolver<'_, 'm> {
    fn terms(&mut self, at: crate::syntax::Span) -> Checked<&mut Resolver<'m>> {
        match &mut self.subject {
            Subject::Agent(terms) => Ok(terms),
            Subject::Automaton => Err(at
                .fault("an automaton has no terms, conditions or assertions")
                .help("a label is written in quotes, as in `<\"send(1)\">true`")),
        }
    }

    fn formula(&mut self, written: &written::Formula, negated: bool) -> Checked<Box<Formula>> {
        let at = written.span;
        Ok(Box::new(match &*written.shape {
            Shape::Truth(truth) => Formula::Truth(*truth),
            Shape::Not(inner) => Formula::Not(self.formula(inner, !negated)?),
            Shape::Join(demand, left, right) => {
                Formula::Join(*demand, self.formula(left, negated)?, self.formula(right, negated)?)
            }
            Shape::Implies(left, right) => {
                Formula::Implies(self.formula(left, !negated)?, self.formula(right, negated)?)
            }
            Shape::Modal { demand, weak, opened, pattern, then } => {
                let opened = opened.as_ref().map(|it| self.terms(at)?.declared("binder", it));
                let opened = opened.transpose()?;
                let pattern = self.pattern(pattern, opened.as_deref())?;
                let then = self.under(opened.as_deref(), |it| it.formula(then, negated))?;
                Formula::Modal { demand: *demand, weak: *weak, pattern, then }
            }
            Shape::Entails(condition) => Formula::Entails(self.terms(at)?.condition(condition)?),
            Shape::Assume(parts, then) => {
                Formula::Assume(self.terms(at)?.assertion(parts)?, self.formula(then, negated)?)
            }
            Shape::Quantified(demand, binder, body) => {
                let binder = self.terms(at)?.binder(binder)?;
                let body = self.under(Some(&[binder.hint.0]), |it| it.formula(body, negated))?;
                Formula::Quantified(*demand, binder, body)
            }
            Shape::Fixed(demand, name, body) => {
                self.fixed.push((name.into(), negated));
                let body = self.formula(body, negated)?;
                self.fixed.pop();
                Formula::Fixed(*demand, name.into(), body)
            }
            Shape::Variable(name) => self.variable(name, negated)?,
            Shape::Temporal(how, inner) => Formula::Temporal(*how, self.formula(inner, negated)?),
            Shape::DeadlockFree => Formula::DeadlockFree,
        }))
    }

    fn under<T>(&mut self, variables: Option<&[Word]>, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let variables = variables.unwrap_or_default();
        if let Subject::Agent(terms) = &mut self.subject {
            terms.bind(variables);
        }
        let resolved = resolve(self);
        if let Subject::Agent(terms) = &mut self.subject {
            terms.unbind(variables);
        }
        resolved
    }

    fn variable(&self, name: &Ident, negated: bool) -> Checked<Formula> {
        match self.fixed.iter().rfind(|(bound, _)| *bound == Word::from(name)) {
            Some(&(word, at_binder)) if at_binder == negated => Ok(Formula::Variable(word)),
            Some(_) => Err(name
                .span
                .fault(format!("`{name}` stands under an odd number of negations"))
                .help("count from its binder; the left of `implies` is a negation")),
            None => {
                let known = self.fixed.iter().map(|(word, _)| word.as_str());
                let fault = name.span.fault(format!("no fixed point around this binds `{name}`"));
                Err(fault.suggest(&name.text, known.chain(["deadlock_free"])))
            }
        }
    }

    fn pattern(&mut self, written: &written::Pattern, opened: Option<&[Word]>) -> Checked<Pattern> {
        Ok(match written {
            written::Pattern::Any => Pattern::Any,
            written::Pattern::Tau => Pattern::Tau,
            written::Pattern::Not(inner) => Pattern::Not(self.pattern(inner, None)?.into()),
            written::Pattern::Or(left, right) => {
                Pattern::Or(self.pattern(left, None)?.into(), self.pattern(right, None)?.into())
            }
            written::Pattern::Quoted(label) => match self.subject {
                Subject::Automaton => {
                    let stray = || {
                        let fault = label.span.fault("a backslash in this label starts no escape");
                        fault.help("a backslash is written `\\\\`, and a quotation mark `\\u{22}`")
                    };
                    Pattern::Quoted(escaped(&unescaped(&label.text).ok_or_else(stray)?))
                }
                Subject::Agent(_) => {
                    let fault = label.span.fault("only an automaton has labels in quotes");
                    return Err(fault.help("an output is written `'a<M>`, and an input `a(M)`"));
                }
            },
            &written::Pattern::Message { is_output, is_broadcast, ref subject, ref objects } => {
                let subject = match is_wildcard(subject)? {
                    true => self.terms(subject.span).map(|_| None)?,
                    false => Some(self.terms(subject.span)?.term(subject)?),
                };
                let objects = self.under(opened, |it| it.objects(objects))?;
                let opened = opened.map(|names| names.iter().copied().map(Hint).collect());
                Pattern::Message(MessagePattern {
                    is_output,
                    is_broadcast,
                    opened,
                    subject,
                    objects,
                })
            }
        })
    }

    fn objects(&mut self, written: &[Expr]) -> Checked<Vec<Option<Term>>> {
        let mut objects = Vec::new();
        for object in written {
            if is_wildcard(object)? {
                objects.push(None);
            } else {
                let terms = self.terms(object.span)?.terms(std::slice::from_ref(object))?;
                objects.extend(terms.into_iter().map(Some));
            }
        }
        Ok(objects)
    }
}

fn is_wildcard(written: &Expr) -> Checked<bool> {
    let mut found = None;
    written.for_each(&mut |part| {
        if matches!(&part.head, Head::Word(word) | Head::Apply(word) if &*word.text == "_") {
            found.get_or_insert(part.span);
        }
    });
    match found {
        Some(span) if written.as_word().is_none() => Err(span
            .fault("in a pattern, `_` cannot be part of a term")
            .help("bind that part by `exists` or `forall`")),
        _ => Ok(found.is_some()),
    }
}
