//! `--from`: certificates that were found elsewhere.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::certify::{Outcome, Report};
use crate::cli::checking::{self, Refusal};
use crate::cli::deciding::{Job, require_extracted};
use crate::cli::model_text::ModelText;
use crate::cli::reading::certificate_text;
use crate::cli::supervisor::Supervised;
use crate::cli::tasks::Settings;
use crate::cli::{BadInput, files};
use crate::export::bundle::checksum;

/// Certificates by their name and their source.
#[derive(Default)]
pub(super) struct Gathered(HashMap<String, HashMap<Source, PathBuf>>);

/// By its checksum. An excerpt is the least one for the certificate's statement.
#[derive(PartialEq, Eq, Hash)]
enum Source {
    Whole(String),
    Excerpt(String),
}

impl Source {
    fn whole(source: &str) -> Self {
        Self::Whole(checksum(source.as_bytes()))
    }

    fn excerpt(text: &ModelText, name: &str) -> Self {
        Self::Excerpt(checksum(text.excerpt(name, "").unwrap_or_default().as_bytes()))
    }
}

#[derive(Deserialize)]
struct Heading {
    source: String,
    name: String,
}

impl Gathered {
    pub fn from(folders: &[PathBuf], settings: &Settings) -> Result<Self, BadInput> {
        let mut gathered = Self::default();
        for folder in folders {
            let paths = files::walk(folder)?.into_iter();
            for path in paths.filter(|path| path.to_string_lossy().ends_with(".cert.json")) {
                let (file, label) = (path.clone(), files::label(&path));
                let (name, sums) = settings.limits.load_with(&label.clone(), move |budget| {
                    let Heading { source, name } = serde_json::from_str(&certificate_text(
                        &file, budget,
                    )?)
                    .map_err(|error| {
                        BadInput::new(format_args!("{label} is not a certificate: {error}"))
                    })?;
                    let sums =
                        [Source::whole(&source), Source::excerpt(&ModelText::of(&source), &name)];
                    Ok((name, sums))
                })?;
                let named = gathered.0.entry(name).or_default();
                sums.into_iter()
                    .for_each(|sum| _ = named.entry(sum).or_insert_with(|| path.clone()));
            }
        }
        Ok(gathered)
    }

    pub fn find(&self, job: &Job) -> Option<&Path> {
        let name = job.task.name.as_str();
        let named = self.0.get(name)?;
        let source = match &job.text {
            Some(text) => Source::excerpt(text, name),
            None => Source::whole(&job.task.certifier.document.source),
        };
        named.get(&source).map(PathBuf::as_path)
    }
}

/// A gathered certificate passes the checkers like a new one. `None` if its evidence is outdated.
pub(super) fn adopt(
    path: &Path,
    settings: &Settings,
) -> Result<Option<Supervised<Report>>, BadInput> {
    let (file, needs_extracted) = (path.to_owned(), settings.extracted);
    let (checked, time) = settings.limits.examine(&files::label(path), move |budget| {
        let certificate = checking::read_certificate(&file, budget)?;
        budget.keep_queries();
        let established = checking::by_kernel(&certificate, budget)?;
        if checking::is_renewed(&established) {
            return Ok(None);
        }
        if needs_extracted {
            require_extracted(Some(&certificate), budget).map_err(Refusal::Unchecked)?;
        }
        Ok(Some(Report {
            explanation: Vec::new(),
            outcome: Outcome::Certified(Box::new(certificate), Some(established)),
            details: serde_json::Map::new(),
        }))
    });
    let outcome = match checked {
        Ok(Some(report)) => Ok(report),
        Ok(None) => return Ok(None),
        Err(Refusal::Unchecked(reason)) => Err(reason),
        Err(Refusal::Unreadable(error)) => return Err(error),
        Err(Refusal::Rejected(reason)) => {
            return Err(BadInput::new(format_args!("{} is rejected: {reason}", path.display())));
        }
    };
    Ok(Some(Supervised { outcome, time, progress: String::new() }))
}
