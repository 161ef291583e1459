//! Elaborates the evidence about a requisite. The checker finds a proof again by itself.

use itertools::Itertools;

use super::model::{Problem, Scope, Text, list};
use super::uncovered;
use super::writer::Writer;
use crate::kernel::Rejection;
use crate::kernel::requisites::Evidence;
use crate::kernel::requisites::rewriting::Step;
use crate::model::Model;

pub fn write(problem: &Problem<'_>, evidence: &Evidence) -> Result<String, Rejection> {
    let writer = Writer::new(problem, 0);
    Ok(match writer.under(&[], |scope| Reader { model: problem.model, scope }.items(evidence))? {
        Some(items) => writer.finish("counterexample", items),
        None => writer.finish("requisite", Vec::new()),
    })
}

/// Turns the model language, in which a counterexample is spelt, into the checker's.
struct Reader<'a> {
    model: &'a Model,
    scope: Scope<'a>,
}

impl Reader<'_> {
    /// `None` for a proof.
    fn items(&self, evidence: &Evidence) -> Result<Option<Vec<String>>, Rejection> {
        Ok(Some(match evidence {
            Evidence::Counterexample(example) => vec![
                "instances".to_owned(),
                self.each(&example.assertions, Self::assertion)?,
                self.each(&example.conditions, Self::condition)?,
            ],
            Evidence::EndlessTable(endless) if endless.stride.is_some() => {
                return Err(uncovered("its table is endless along the integers").into());
            }
            Evidence::EndlessTable(endless) => vec![
                "endless".to_owned(),
                self.assertion(&endless.assertions[0])?,
                self.assertion(&endless.assertions[1])?,
                endless.table.to_string(),
                self.each(&endless.keys, Self::term)?,
            ],
            Evidence::Loop(cycle) => {
                vec!["loop".to_owned(), self.term(&cycle.term)?, steps(&cycle.steps)]
            }
            Evidence::Fork(fork) => {
                let [one, other] = fork.branches.each_ref().map(|branch| steps(branch));
                vec!["fork".to_owned(), self.term(&fork.term)?, one, other]
            }
            _ => return Ok(None),
        }))
    }

    fn each(
        &self,
        texts: &[String],
        read: fn(&Self, &str) -> Result<String, Rejection>,
    ) -> Result<String, Rejection> {
        texts.iter().map(|text| read(self, text)).process_results(|items| list(items))
    }

    fn term(&self, text: &str) -> Result<String, Rejection> {
        convert(text, self.model.parse_term(text), |term| self.scope.term(term))
    }

    fn condition(&self, text: &str) -> Result<String, Rejection> {
        convert(text, self.model.parse_condition(text), |condition| self.scope.condition(condition))
    }

    fn assertion(&self, text: &str) -> Result<String, Rejection> {
        convert(text, self.model.parse_assertion(text), |it| self.scope.entries(it).map(list))
    }
}

fn convert<T>(
    text: &str,
    parsed: Result<T, impl std::fmt::Display>,
    write: impl FnOnce(&T) -> Text,
) -> Result<String, Rejection> {
    let unreadable = |error| Rejection::Invalid(format!("`{text}` cannot be read:\n{error}"));
    Ok(write(&parsed.map_err(unreadable)?)?)
}

fn steps(steps: &[Step]) -> String {
    list(steps.iter().map(|step| {
        let rule = step.rule.map_or_else(|| "arithmetic".to_owned(), |index| index.to_string());
        list(std::iter::once(rule).chain(step.at.iter().map(usize::to_string)))
    }))
}
