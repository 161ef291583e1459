//! Entailment, in both assertion logics.

mod formulas;
mod naive;
mod random;
mod tables;

use itertools::Itertools;
use psicert::limits::Undecided;
use psicert::logic::{Environment, Logic, Query};
use psicert::model::{Calculus, Document, Model};

use crate::support::budget;

pub fn model(source: &str) -> Model {
    let document = Document::parse("test.psi", source);
    match document.unwrap_or_else(|error| panic!("{error}\nin {source}")).calculus {
        Calculus::Psi(model) => model,
        _ => panic!("not a psi-calculus"),
    }
}

/// A logic and an assertion, which take their questions as text.
struct Asker<'m> {
    logic: Logic<'m>,
    environment: Environment,
}

impl<'m> Asker<'m> {
    /// Composes the `assertions`, from the left.
    fn try_new(model: &'m Model, assertions: &[&str]) -> Result<Self, Undecided> {
        let mut logic = Logic::new(model, &budget());
        let mut environment = None;
        for text in assertions {
            let added = logic.assert(&model.parse_assertion(&format!("(| {text} |)")).unwrap())?;
            environment = Some(match environment {
                Some(so_far) => logic.compose(&so_far, &added)?,
                None => added,
            });
        }
        Ok(Self { logic, environment: environment.unwrap_or_default() })
    }

    fn new(model: &'m Model, assertions: &[&str]) -> Self {
        Self::try_new(model, assertions).unwrap()
    }

    fn entails(&mut self, text: &str) -> Result<bool, Undecided> {
        let condition = self.logic.model.parse_condition(text).unwrap();
        self.logic.entails(&self.environment, &condition)
    }

    #[track_caller]
    fn check(&mut self, entailed: &[&str], not_entailed: &[&str]) {
        for (expected, conditions) in [(true, entailed), (false, not_entailed)] {
            for text in conditions {
                assert_eq!(self.entails(text), Ok(expected), "{text}");
            }
        }
    }

    /// As in `All: a, b`.
    fn channels(&mut self, query: Query, subject: &str) -> String {
        let subject = self.logic.model.parse_term(subject).unwrap();
        let found = self.logic.channels(&self.environment, query, &subject).unwrap();
        for term in &found.terms {
            let condition = query.condition(subject.clone(), term.clone());
            assert_eq!(self.logic.entails(&self.environment, &condition), Ok(true), "{condition}");
        }
        format!("{:?}: {}", found.coverage, found.terms.iter().format(", "))
    }
}
