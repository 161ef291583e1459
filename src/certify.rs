//! The main job: decide a statement, and have the kernel check the result.

pub(crate) mod automata;

use std::collections::BTreeSet;

use itertools::Itertools;
use serde_json::{Map, Value};

use crate::kernel::requisites::{Basis, leans_on_termination};
use crate::kernel::{self, Certificate, Context, Established, Evidence, Rejection, Verdict};
use crate::limits::{Budget, Undecided, alongside, with_deep_stack};
use crate::model::{Behaviour, Calculus, Document, Model, Proposition, Requisite, Statement};
use crate::search::requisites::{Survey, survey};
use crate::search::{self, Conclusion, Finding, Options};

/// A document, with what is known of its instance's requisites.
pub struct Certifier {
    pub document: Document,
    pub survey: Survey,
}

/// A verdict or an estimate, with what goes with it.
#[derive(Clone, Debug)]
pub struct Report {
    pub outcome: Outcome,
    /// Lines for a person: the size of a proof, or the story of a refutation.
    pub explanation: Vec<String>,
    /// Further fields of the `--json` result.
    pub details: Map<String, Value>,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    /// With what the kernel established, unless it was told not to look.
    Certified(Box<Certificate>, Option<Established>),
    Estimated {
        as_stated: bool,
    },
}

impl Report {
    pub fn verdict(&self) -> Option<Verdict> {
        self.certificate().map(|certificate| certificate.verdict)
    }

    pub fn certificate(&self) -> Option<&Certificate> {
        match &self.outcome {
            Outcome::Certified(certificate, _) => Some(certificate),
            Outcome::Estimated { .. } => None,
        }
    }
}

impl Certifier {
    /// Surveys the requisites. Those not settled within the budget count as unknown.
    pub fn new(document: Document, budget: &Budget) -> Self {
        let survey = match &document.calculus {
            Calculus::Psi(model) => with_deep_stack(|| survey(model, budget).unwrap_or_default()),
            Calculus::Network(_) | Calculus::Energy(_) => Survey::default(),
        };
        Self { document, survey }
    }

    /// Runs `work` with the psi-calculus of the document and its proved requisites.
    pub fn with_context<T>(
        &self,
        budget: &Budget,
        work: impl FnOnce(Context<'_>) -> Result<T, Undecided>,
    ) -> Result<T, Undecided> {
        let Calculus::Psi(model) = &self.document.calculus else {
            return Err(Undecided::because("this applies to psi-calculi, not to network calculi"));
        };
        work(Context { model, proved: &self.survey.proved.0.keys().copied().collect(), budget })
    }

    /// One line for each requisite that the instance fails.
    pub fn warnings(&self) -> Vec<String> {
        let failed =
            self.survey.refuted.iter().filter(|(requisite, _)| *requisite != Requisite::Weakening);
        failed
            .map(|(requisite, example)| {
                format!(
                    "the instance fails {}, so no shortcut rests on it: {example}",
                    requisite.keyword()
                )
            })
            .collect()
    }

    /// Decides the statement called `name`. No verdict is returned unless the kernel accepts it.
    pub fn certify(
        &self,
        name: &str,
        options: &Options,
        budget: &Budget,
    ) -> Result<Report, Undecided> {
        let mut report = self.search(name, options, budget)?;
        if let Outcome::Certified(certificate, established) = &mut report.outcome {
            *established = Some(check(certificate, budget)?);
        }
        Ok(report)
    }

    /// As `certify`, and runs `meanwhile` on the certificate while the kernel checks it.
    pub fn certify_while<T>(
        &self,
        name: &str,
        options: &Options,
        budget: &Budget,
        meanwhile: impl FnOnce(&Certificate) -> T,
    ) -> Result<(Report, Option<T>), Undecided> {
        let mut report = self.search(name, options, budget)?;
        let Outcome::Certified(certificate, established) = &mut report.outcome else {
            return Ok((report, None));
        };
        let (done, checked) = alongside(|| meanwhile(certificate), || check(certificate, budget));
        *established = Some(checked?);
        Ok((report, Some(done)))
    }

    /// As `certify`, but the certificate is not checked, and so is not yet to be believed.
    pub fn search(
        &self,
        name: &str,
        options: &Options,
        budget: &Budget,
    ) -> Result<Report, Undecided> {
        let Finding { conclusion, explanation, details } =
            with_deep_stack(|| self.find(&self.document, name, options, budget))?;
        let outcome = match conclusion {
            Conclusion::Estimated { as_stated } => Outcome::Estimated { as_stated },
            Conclusion::Decided(verdict, evidence) => {
                // A certificate must not depend on where the model is, so its places are in `source`.
                let explanation = match names_a_place(&explanation) {
                    true => with_deep_stack(|| {
                        let alone = Document::parse_within("source", &self.document.source, budget)
                            .map_err(|error| {
                                budget
                                    .check()
                                    .err()
                                    .unwrap_or_else(|| Undecided::because(error.to_string()))
                            })?;
                        Ok(self.find(&alone, name, options, budget)?.explanation)
                    })?,
                    false => explanation.clone(),
                };
                let (name, source, basis) =
                    (name.to_owned(), self.document.source.clone(), self.basis_for(&evidence));
                Outcome::Certified(
                    Box::new(Certificate {
                        format: kernel::FORMAT,
                        name,
                        verdict,
                        source,
                        explanation,
                        basis,
                        evidence: *evidence,
                    }),
                    None,
                )
            }
        };
        Ok(Report { outcome, explanation, details })
    }

    fn find(
        &self,
        document: &Document,
        name: &str,
        options: &Options,
        budget: &Budget,
    ) -> Result<Finding, Undecided> {
        match &document.calculus {
            Calculus::Psi(model) => {
                self.decide(model, &named(&model.statements, name)?.proposition, budget)
            }
            Calculus::Network(model) => {
                search::network::decide(model, named(&model.statements, name)?, options, budget)
            }
            Calculus::Energy(model) => {
                search::energy::decide(model, named(&model.statements, name)?, options, budget)
            }
        }
    }

    fn decide(
        &self,
        model: &Model,
        proposition: &Proposition,
        budget: &Budget,
    ) -> Result<Finding, Undecided> {
        let proved: BTreeSet<Requisite> = self.survey.proved.0.keys().copied().collect();
        let mut finding =
            search::decide_proposition(Context { model, proved: &proved, budget }, proposition)?;
        if matches!(proposition, Proposition::Behaves(Behaviour { weak: true, .. }, _))
            && !proved.contains(&Requisite::Weakening)
        {
            let is_refuted =
                self.survey.refuted.iter().any(|(requisite, _)| *requisite == Requisite::Weakening);
            let lacks = if is_refuted { "lacks" } else { "is not known to have" };
            let note = format!(
                "the instance {lacks} weakening, so this weak relation need not survive in a context"
            );
            finding.explanation.push(format!("note: {note}"));
            finding.details.insert("note".into(), note.into());
        }
        Ok(finding)
    }

    /// The proofs of the requisites that this kind of evidence may lean on.
    fn basis_for(&self, evidence: &Evidence) -> Basis {
        let (Calculus::Psi(model), proved) = (&self.document.calculus, &self.survey.proved.0)
        else {
            return Basis::default();
        };
        let is_lawful = Requisite::STRUCTURAL.iter().all(|it| proved.contains_key(it));
        let is_wanted = |requisite: Requisite| match evidence {
            Evidence::Symbolic(_) | Evidence::Law(_) | Evidence::Composition(_) => true,
            Evidence::Sealed(_) | Evidence::Algebra(_) => true,
            _ if requisite == Requisite::Termination => leans_on_termination(model),
            Evidence::Requisite(_) => false,
            Evidence::Mirror(_) => kernel::mirror::MONOID.contains(&requisite),
            _ => is_lawful && Requisite::STRUCTURAL.contains(&requisite),
        };
        let wanted = proved.iter().filter(|&(&requisite, _)| is_wanted(requisite));
        Basis(wanted.map(|(&requisite, proof)| (requisite, proof.clone())).collect())
    }
}

/// Whether a line holds something of the form `FILE:LINE:COLUMN`.
pub(crate) fn names_a_place(lines: &[String]) -> bool {
    let is_numbered = |part: &str| part.starts_with(|first: char| first.is_ascii_digit());
    let mut pairs = lines.iter().flat_map(|line| line.split(':').skip(1).tuple_windows());
    pairs.any(|(line, column)| line.parse::<u32>().is_ok() && is_numbered(column))
}

/// Has the kernel check what the search found.
pub(crate) fn check(certificate: &Certificate, budget: &Budget) -> Result<Established, Undecided> {
    let found = certificate.explanation.first().map_or("a verdict", String::as_str);
    budget.report(format!("{found}; checking the certificate"));
    kernel::verify(certificate, budget).map_err(|rejection| match rejection {
        Rejection::Unchecked(reason) => reason,
        Rejection::Invalid(reason) => Undecided::Because(format!(
            "the kernel rejected what the search found, which is a fault in psicert: {reason}"
        )),
    })
}

fn named<'a, P>(statements: &'a [Statement<P>], name: &str) -> Result<&'a Statement<P>, Undecided> {
    statements
        .iter()
        .find(|statement| statement.name.as_str() == name)
        .ok_or_else(|| Undecided::Because(format!("no statement is called {name}")))
}
