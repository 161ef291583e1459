//! Writes the formula of `satisfies` for the extracted checker. This translation is trusted.

use super::evidence::medium;
use super::model::{Scope, Text, list};
use super::uncovered;
use crate::model::property::{Demand, Formula, MessagePattern, Pattern};
use crate::model::{Term, Word};
use crate::semantics::psi::Medium;

pub(super) struct FormulaWriter<'a> {
    /// The number of a label in quotes.
    pub label: &'a dyn Fn(&str) -> Option<usize>,
    /// The fixed points in scope. Each is written as its depth, from 1.
    pub fixed: Vec<Word>,
}

fn demand(demand: Demand) -> &'static str {
    demand.pick("some", "every")
}

impl FormulaWriter<'_> {
    pub fn formula(&mut self, formula: &Formula, scope: Scope<'_>) -> Text {
        Ok(match formula {
            Formula::Truth(truth) => truth.to_string(),
            Formula::Not(inner) => format!("(not {})", self.formula(inner, scope)?),
            Formula::Join(how, left, right) => {
                let (left, right) = (self.formula(left, scope)?, self.formula(right, scope)?);
                format!("(join {} {left} {right})", demand(*how))
            }
            Formula::Implies(left, right) => {
                let (left, right) = (self.formula(left, scope)?, self.formula(right, scope)?);
                format!("(join some (not {left}) {right})")
            }
            Formula::Modal { demand: how, weak, pattern, then } => {
                let then = self.formula(then, scope.under(pattern.opened().len()))?;
                let kind = if *weak { "weak" } else { "step" };
                format!("({kind} {} {} {then})", demand(*how), self.pattern(pattern, scope)?)
            }
            Formula::Entails(condition) => format!("(entails {})", scope.condition(condition)?),
            Formula::Assume(added, then) => {
                format!("(add {} {})", list(scope.entries(added)?), self.formula(then, scope)?)
            }
            Formula::Quantified(how, binder, body) => {
                let body = self.formula(body, scope.under(1))?;
                format!("(choose {} {} {body})", demand(*how), binder.sort.name())
            }
            Formula::Fixed(how, name, body) => {
                self.fixed.push(*name);
                let body = self.formula(body, scope)?;
                self.fixed.pop();
                format!("(fixed {} {body})", demand(*how))
            }
            Formula::Variable(name) => {
                let depth = self.fixed.iter().rposition(|bound| bound == name);
                let depth = depth.ok_or_else(|| uncovered(&format!("{name} is not bound")))?;
                format!("(again {})", depth + 1)
            }
            Formula::Temporal(how, inner) => {
                format!("({} {})", how.keyword(), self.formula(inner, scope)?)
            }
            Formula::DeadlockFree => "(always (step some _ true))".to_owned(),
        })
    }

    fn pattern(&self, pattern: &Pattern, scope: Scope<'_>) -> Text {
        Ok(match pattern {
            Pattern::Any => "_".to_owned(),
            Pattern::Tau => "tau".to_owned(),
            Pattern::Not(inner) => format!("(not {})", self.pattern(inner, scope)?),
            Pattern::Or(left, right) => {
                format!("(or {} {})", self.pattern(left, scope)?, self.pattern(right, scope)?)
            }
            Pattern::Quoted(text) => {
                let number = (self.label)(text).ok_or_else(|| uncovered("a label is in quotes"))?;
                format!("(label {number})")
            }
            Pattern::Message(MessagePattern {
                is_output,
                is_broadcast,
                opened,
                subject,
                objects,
            }) => {
                let slot = |term: &Option<Term>, scope: Scope<'_>| match term {
                    Some(term) => scope.term(term),
                    None => Ok("_".to_owned()),
                };
                let objects =
                    objects.iter().map(|it| slot(it, scope.under(pattern.opened().len())));
                let (subject, objects) =
                    (slot(subject, scope)?, list(objects.collect::<Result<Vec<_>, _>>()?));
                let medium =
                    medium(if *is_broadcast { Medium::Broadcast } else { Medium::Unicast });
                let opened =
                    opened.as_ref().map_or("_".to_owned(), |names| names.len().to_string());
                match is_output {
                    true => format!("(out {medium} {opened} {subject} {objects})"),
                    false => format!("(in {medium} {subject} {objects})"),
                }
            }
        })
    }
}
