//! The library as a user sees it: load a model, decide a statement, and recheck a certificate.

use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use crate::certify::{Certifier, Outcome, Report};
use crate::kernel::{self, Established, Rejection, Verdict};
use crate::limits::Budget;
use crate::model::{Document, Keyword, Overrides};
use crate::search::Options;
use crate::{extracted, renewal};

/// A model of any calculus: its declarations, definitions and statements.
pub struct Model {
    document: Document,
    /// What is known of the instance's requisites, once a statement has needed it.
    certifier: OnceLock<Certifier>,
}

/// A model that does not load. It prints as the command line would, with the place of the fault.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadModel(String);

/// A statement of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// What [`Model::decide`] calls it.
    pub name: String,
    /// `Proved` for a `claim`, `Refuted` for a `refute`, and none for an `estimate`. It has no
    /// effect on the verdict.
    pub expected: Option<Verdict>,
}

/// Bounds on one piece of work. The default has none, and some searches never end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    time: Option<Duration>,
    memory: Option<usize>,
}

/// What came of a statement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Decision {
    /// It is proved or refuted, and the kernel has accepted the certificate.
    #[non_exhaustive]
    Certified {
        /// The evidence, which anyone can recheck.
        certificate: Certificate,
        /// What the kernel found the evidence to show.
        checked: Checked,
        /// Lines for a person: the size of a proof, or the story of a refutation.
        explanation: Vec<String>,
    },
    /// It was sampled, which proves nothing.
    #[non_exhaustive]
    Estimated {
        /// Lines for a person: the estimate, its interval and the number of runs.
        explanation: Vec<String>,
    },
    /// Neither verdict was shown.
    #[non_exhaustive]
    Unknown {
        /// The limit that was reached, or why no method applies.
        reason: String,
    },
}

/// A verdict with its evidence and its model. It needs no other file.
#[derive(Clone, Debug)]
pub struct Certificate(Box<kernel::Certificate>);

/// What a checker found a certificate to show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Whether the statement holds.
    pub verdict: Verdict,
    /// The statement, written back from what was checked. Read it: a certificate's name may lie.
    pub statement: String,
    /// For a network, the locations and values that the verdict is confined to.
    pub relative_to: Option<String>,
    /// Whether the check took an answer of Z3's on trust.
    pub rests_on_z3: bool,
    /// What else a reader should know of how it was checked.
    pub notes: Vec<String>,
}

/// Why a certificate was not accepted.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NotAccepted {
    /// It is damaged, or it is no proof.
    #[error("{0}")]
    Rejected(String),
    /// The check was not finished, so nothing is known of the certificate.
    #[error("it could not be checked: {0}")]
    Unchecked(String),
}

impl Model {
    /// Loads a file, with those that it includes.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, BadModel> {
        Self::of(Document::read(path.as_ref(), &Overrides::default()))
    }

    /// Loads a text, which errors call `label`. It may not `include` a file.
    pub fn parse(label: &str, text: &str) -> Result<Self, BadModel> {
        Self::of(Document::parse(label, text))
    }

    fn of(loaded: Result<Document, impl ToString>) -> Result<Self, BadModel> {
        let document = loaded.map_err(|error| BadModel(error.to_string()))?;
        Ok(Self { document, certifier: OnceLock::new() })
    }

    /// What is doubtful in the text, each with its place.
    pub fn warnings(&self) -> Vec<String> {
        self.document.warnings.iter().map(ToString::to_string).collect()
    }

    /// Its statements, in the order of the text.
    pub fn statements(&self) -> Vec<Statement> {
        let statement = |(name, keyword)| Statement {
            name: ToString::to_string(&name),
            expected: match keyword {
                Keyword::Claim => Some(Verdict::Proved),
                Keyword::Refute => Some(Verdict::Refuted),
                Keyword::Estimate => None,
            },
        };
        self.document.headings().into_iter().map(statement).collect()
    }

    /// Decides the statement called `name`. The first call also examines the instance's
    /// requisites, within the same limits once more.
    pub fn decide(&self, name: &str, limits: Limits) -> Decision {
        let survey = || Certifier::new(self.document.clone(), &limits.budget());
        match self.certifier.get_or_init(survey).certify(
            name,
            &Options::default(),
            &limits.budget(),
        ) {
            Ok(Report {
                outcome: Outcome::Certified(found, Some(checked)), explanation, ..
            }) => Decision::Certified {
                certificate: Certificate(found),
                checked: Checked::of(checked),
                explanation,
            },
            Ok(Report { explanation, .. }) => Decision::Estimated { explanation },
            Err(reason) => Decision::Unknown { reason: reason.to_string() },
        }
    }
}

impl Limits {
    /// Gives up after so much wall time.
    #[must_use]
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Gives up once the whole process holds so many bytes.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    fn budget(self) -> Budget {
        Budget::new(self.time, self.memory)
    }
}

impl Decision {
    /// The verdict, if there is one.
    pub fn verdict(&self) -> Option<Verdict> {
        match self {
            Self::Certified { checked, .. } => Some(checked.verdict),
            Self::Estimated { .. } | Self::Unknown { .. } => None,
        }
    }
}

impl Certificate {
    /// Reads a certificate of this release or an earlier one. Nothing is believed until `verify`.
    pub fn from_json(json: &str) -> Result<Self, NotAccepted> {
        kernel::Certificate::from_json(json).map(|it| Self(it.into())).map_err(NotAccepted::of)
    }

    /// The text of a `.cert.json` file.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// Rechecks it with the kernel, as `psicert verify` does.
    pub fn verify(&self, limits: Limits) -> Result<Checked, NotAccepted> {
        renewal::verify(&self.0, &limits.budget()).map(Checked::of).map_err(NotAccepted::of)
    }

    /// Rechecks it with the checker extracted from Coq, which `psicert build-checker` builds. What
    /// that does not cover is [`NotAccepted::Unchecked`].
    pub fn verify_extracted(&self, limits: Limits) -> Result<Checked, NotAccepted> {
        extracted::verify(&self.0, &limits.budget()).map(Checked::of).map_err(NotAccepted::of)
    }
}

impl Checked {
    fn of(established: Established) -> Self {
        let rests_on_z3 = established.rests_on_z3();
        let Established { verdict, statement, relative_to, notes, .. } = established;
        Self { verdict, statement, relative_to, rests_on_z3, notes }
    }
}

impl NotAccepted {
    fn of(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Invalid(reason) => Self::Rejected(reason),
            Rejection::Unchecked(reason) => Self::Unchecked(reason.to_string()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODEL: &str = "instance pi; claim same: a | b ~ b | a; claim other: a ~ b;";

    #[test]
    fn the_verdict_does_not_follow_the_keyword() {
        let model = Model::parse("m.psi", MODEL).unwrap();
        let decide =
            |it: Statement| (it.expected, model.decide(&it.name, Limits::default()).verdict());
        let found: Vec<_> = model.statements().into_iter().map(decide).collect();
        let (proved, refuted) = (Some(Verdict::Proved), Some(Verdict::Refuted));
        assert_eq!(found, [(proved, proved), (proved, refuted)]);
        assert!(matches!(model.decide("none", Limits::default()), Decision::Unknown { .. }));
    }

    #[test]
    fn a_certificate_of_another_statement_is_rejected() {
        let decision = Model::parse("m.psi", MODEL).unwrap().decide("same", Limits::default());
        let Decision::Certified { certificate, .. } = decision else { panic!("{decision:?}") };
        let forged = certificate.to_json().replace(r#""name":"same""#, r#""name":"other""#);
        let outcome = Certificate::from_json(&forged).unwrap().verify(Limits::default());
        assert!(matches!(outcome, Err(NotAccepted::Rejected(_))), "{outcome:?}");
    }

    #[test]
    fn a_bad_model_names_its_place() {
        let error = Model::parse("m.psi", "instance pi;\nclaim x: A<> ~ 0;").err().unwrap();
        assert!(error.to_string().contains("m.psi:2:10"), "{error}");
    }
}
