//! Elaborates the evidence about a requisite. The checker finds a proof again by itself.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::model::{Problem, Scope, Text, list, section};
use super::writer::Writer;
use crate::kernel::requisites::Evidence;
use crate::kernel::requisites::finiteness::Endless;
use crate::kernel::requisites::rewriting::Step;
use crate::kernel::requisites::termination::{Order, spelling};
use crate::kernel::{Rejection, require};
use crate::logic::smt::walk;
use crate::model::{Assertions, Data, Model};

pub fn write(problem: &Problem<'_>, evidence: &Evidence) -> Result<String, Rejection> {
    let writer = Writer::new(problem, 0);
    Ok(match writer.under(&[], |scope| Reader { model: problem.model, scope }.items(evidence))? {
        Some(items) => writer.finish("counterexample", items),
        None => writer.finish("requisite", Vec::new()) + &orders(&problem.model.data, evidence),
    })
}

/// The termination orders of a proof. Without them the checker tries some of its own.
fn orders(data: &Data, evidence: &Evidence) -> String {
    let (Evidence::Orders(orders) | Evidence::JoinablePairs(orders)) = evidence else {
        return String::new();
    };
    // A certificate may have any text for a symbol, and only those in the rules matter.
    let sides = data.rewrites.iter().flat_map(|rule| [&rule.left, &rule.right]);
    let symbols: BTreeSet<_> = sides.flat_map(walk::subterms).filter_map(spelling).collect();
    let written = orders.iter().map(|order| {
        let (kind, numbers) = match order {
            Order::Weights(numbers) => ("weights", numbers),
            Order::Path(numbers) => ("path", numbers),
        };
        let known = numbers.iter().filter(|(symbol, _)| symbols.contains(*symbol));
        let items =
            known.map(|(symbol, numbers)| format!("({symbol} {})", numbers.iter().join(" ")));
        list([kind.to_owned()].into_iter().chain(items))
    });
    section("orders", written)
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
            Evidence::EndlessTable(endless) => self.endless(endless)?,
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

    fn endless(&self, endless: &Endless) -> Result<Vec<String>, Rejection> {
        let Endless { assertions: [left, right], table, keys, stride } = endless;
        // The name is copied into the checker's input, where other text could change the model.
        require!(
            matches!(&self.model.instance.assertions, Assertions::Tables(all) if all.contains_key(table)),
            "the instance has no table {table}"
        );
        let kind = if stride.is_some() { "line" } else { "endless" };
        let mut items =
            vec![kind.to_owned(), self.assertion(left)?, self.assertion(right)?, table.to_string()];
        let Some((index, stride)) = stride else {
            items.push(self.each(keys, Self::term)?);
            return Ok(items);
        };
        let Some((before, [start, after @ ..])) = keys.split_at_checked(*index) else {
            return Err(Rejection::invalid("its stride is of no key"));
        };
        items.extend([self.each(before, Self::term)?, self.term(start)?, stride.to_string()]);
        items.push(self.each(after, Self::term)?);
        Ok(items)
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
