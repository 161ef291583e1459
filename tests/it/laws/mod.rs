//! Tests of `==`, `~=`, lemmas, proofs up to context, and `psicert laws`.

mod cases;
mod command;
mod forgeries;
#[path = "../../../benches/families/graphs.rs"]
mod graphs;
mod properties;
mod shuffling;
mod symmetry;

use std::collections::BTreeSet;

use psicert::certify::Certifier;
use psicert::kernel::{self, Context, Verdict};
use psicert::limits::{Budget, with_deep_stack};
use psicert::model::{Agent, Calculus, Model, Proposition, Requisite};
use psicert::search::{Conclusion, laws};

use crate::support::{budget, certifier};

/// A model, with the requisites that the survey proves of it.
struct Bench {
    certifier: Certifier,
    proved: BTreeSet<Requisite>,
    budget: Budget,
}

impl Bench {
    fn new(source: &str) -> Self {
        let certifier = certifier(source);
        Self {
            proved: certifier.survey.proved.0.keys().copied().collect(),
            certifier,
            budget: budget(),
        }
    }

    fn model(&self) -> &Model {
        let Calculus::Psi(model) = &self.certifier.document.calculus else { panic!("not psi") };
        model
    }

    fn context(&self) -> Context<'_> {
        Context { model: self.model(), proved: &self.proved, budget: &self.budget }
    }

    fn agent(&self, text: &str) -> Agent {
        self.model().parse_agent(text).unwrap_or_else(|error| panic!("{error}"))
    }

    /// What the algebra alone makes of a proposition. The kernel must agree.
    fn by_laws(&self, proposition: &Proposition) -> Option<Verdict> {
        with_deep_stack(|| {
            let Conclusion::Decided(verdict, evidence) =
                laws::decide(self.context(), proposition).ok()?.conclusion
            else {
                panic!("an estimate of {proposition}")
            };
            let checked = kernel::check(self.context(), proposition, &evidence);
            assert_eq!(
                checked.map(|established| established.verdict).map_err(|reason| reason.to_string()),
                Ok(verdict),
                "{proposition}"
            );
            Some(verdict)
        })
    }

    fn structurally(&self, left: &Agent, right: &Agent) -> Option<Verdict> {
        self.by_laws(&Proposition::StructurallyCongruent(left.clone(), right.clone()))
    }
}
