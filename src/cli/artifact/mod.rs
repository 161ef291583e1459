//! `psicert artifact`

mod browser;
mod gathered;
mod staging;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;

use self::gathered::{Gathered, adopt};
use self::staging::{Staging, replaceable};
use super::certify::status_of;
use super::checking::{self, Coverage, Refusal};
use super::deciding::{Checks, Job};
use super::draw::Layouter;
use super::supervisor::{interruption, is_interrupted};
use super::tasks::Settings;
use super::{BadInput, Ruled, Status, files, output, say};
use crate::certify::{Certifier, Outcome, Report};
use crate::export::argument::passages;
use crate::export::bundle::{
    self, Listing, Reported, Row, Section, distinct_stems, model_path, safe_in_path,
};
use crate::export::exhibit::figures;
use crate::kernel::Certificate;
use crate::model::Document;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  psicert artifact protocol.psi laws.psi --out artefact
  parallel psicert certify big.psi --shard {}/3 --out shards/{} ::: 1 2 3
  psicert artifact big.psi --from shards --out artefact")]
pub struct Arguments {
    /// The models
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The folder to write: new, empty, or an earlier artefact that nobody has changed
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Take the certificates under this folder instead of searching again; may be repeated
    #[arg(long, value_name = "DIR")]
    from: Vec<PathBuf>,
    #[command(flatten)]
    layouter: Layouter,
    #[command(flatten)]
    settings: Settings,
}

/// A job, with the stem of its chapter.
type Entry = (String, Job);

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    if arguments.out.exists() {
        replaceable(&arguments.out)?;
    }
    let graphviz = arguments.layouter.version(arguments.settings.limits)?;
    let gathered = Gathered::from(&arguments.from, &arguments.settings)?;
    let entries = arguments.entries()?;
    let staging = Staging::new(&arguments.out)?;
    let results = arguments.settings.share_out(&entries, |(chapter, job)| {
        let (record, mut result) = arguments.perform(chapter, job, &gathered)?;
        staging.add(result.row.take_files(chapter, &job.stem))?;
        Ok((record, result))
    })?;
    let (records, mut results): (Vec<Ruled>, Vec<Reported>) = results.into_iter().unzip();
    let checker = browser::checker_for(&mut results, arguments.settings.limits);
    if is_interrupted() {
        return Ok(interruption());
    }
    let mut results = results.into_iter();
    let section = |entries: &[Entry]| Section {
        stem: entries[0].0.clone(),
        source: entries[0].1.task.certifier.document.source.clone(),
        results: results.by_ref().take(entries.len()).collect(),
    };
    let sections = entries.chunk_by(|one, next| one.0 == next.0).map(section).collect_vec();
    staging.add(bundle::shared_files(
        &sections,
        versions(graphviz.as_deref()),
        checker.as_ref().map_err(String::as_str),
    ))?;
    staging.install()?;
    say!("{}", arguments.out.join("report.html").display());
    Ok(status_of(&records))
}

fn versions(graphviz: Option<&str>) -> BTreeMap<String, String> {
    let versions = [
        ("psicert", env!("CARGO_PKG_VERSION")),
        ("Z3", z3::full_version().trim_start_matches("Z3 ")),
    ];
    let versions = versions.into_iter().chain(graphviz.map(|version| ("Graphviz", version)));
    versions.map(|(tool, version)| (tool.to_owned(), version.to_owned())).collect()
}

/// Each model is called after its folder too, if the models are in several.
fn stems(models: &[&PathBuf]) -> Vec<String> {
    let has_folders = !models.iter().map(|file| file.parent()).all_equal();
    let stem = |file: &&PathBuf| {
        let label = files::label(file);
        let folder = file.parent().and_then(Path::file_name).filter(|_| has_folders);
        let parts = folder.into_iter().chain(Path::new(&label).file_stem());
        safe_in_path(&parts.map(|part| part.to_string_lossy()).join("-"))
    };
    distinct_stems(&models.iter().map(stem).collect_vec())
}

impl Arguments {
    fn entries(&self) -> Result<Vec<Entry>, BadInput> {
        let models = self.files.iter().unique().collect_vec();
        let mut chapters: Vec<(String, Vec<Job>)> = Vec::new();
        for (file, stem) in models.iter().zip(stems(&models)) {
            let jobs = self.settings.jobs_of(file, &[])?.into_iter();
            for (_, jobs) in &jobs.chunk_by(|job| job.task.point.clone()) {
                let jobs = jobs.collect_vec();
                chapters.push((stem.clone() + &jobs[0].task.suffix(), jobs));
            }
        }
        let stems = distinct_stems(&chapters.iter().map(|(stem, _)| stem).collect_vec());
        let mut entries = Vec::new();
        for ((_, jobs), stem) in chapters.into_iter().zip(stems) {
            let certifier = self.as_bundled(&jobs[0].task.certifier, &stem)?;
            for mut job in jobs {
                job.task.certifier = Arc::clone(&certifier);
                entries.push((stem.clone(), job));
            }
        }
        Ok(entries)
    }

    /// The model under its path in the bundle, so that no message there tells where it came from.
    fn as_bundled(&self, given: &Arc<Certifier>, stem: &str) -> Result<Arc<Certifier>, BadInput> {
        let (given, path) = (Arc::clone(given), model_path(stem));
        self.settings.limits.load_with(stem, move |budget| {
            let document = Document::parse_within(&path, &given.document.source, budget)?;
            Ok(Arc::new(Certifier { document, survey: given.survey.clone() }))
        })
    }

    fn perform(
        &self,
        stem: &str,
        job: &Job,
        gathered: &Gathered,
    ) -> Result<(Ruled, Reported), BadInput> {
        let (task, name) = (&job.task, job.task.name);
        let adopted =
            gathered.find(job).map(|path| adopt(path, &self.settings)).transpose()?.flatten();
        let origin = if adopted.is_some() { " (gathered)" } else { "" };
        let checks = Checks { kernel: true, keeps_queries: true, makes_text: false };
        let mut decided = adopted.unwrap_or_else(|| {
            self.settings.settle(&task.certifier, name, job.text.clone(), checks).0
        });
        if let Ok(Report { outcome: Outcome::Certified(certificate, _), explanation, .. }) =
            &mut decided.outcome
        {
            explanation.clone_from(&certificate.explanation);
        }
        let mut record: Ruled = self.settings.result(name, task.keyword, &decided);
        self.settings.limits.advise(task, &decided, &mut record);
        let (certificate, established) = match decided.outcome {
            Ok(Report { outcome: Outcome::Certified(certificate, established), .. }) => {
                (Some(Arc::<Certificate>::from(certificate)), established)
            }
            _ => (None, None),
        };
        let title = format!("{stem} {name}");
        if let Some(certificate) = certificate.as_ref().filter(|_| !self.settings.extracted) {
            record.trusts.extend(self.is_covered(&title, certificate)?.then_some("extracted"));
        }
        let (certifier, shown) = (Arc::clone(&task.certifier), certificate.clone());
        let is_covered = record.trusts.contains(&"extracted");
        let drawn = self.settings.limits.supervise(&title, move |budget| {
            let (document, shown) = (&certifier.document, shown.as_deref());
            let input = shown.filter(|_| is_covered).and_then(|it| browser::input(it, budget));
            let argument = shown.map(|it| passages(document, it, budget)).unwrap_or_default();
            Ok((figures(document, name, shown, budget), argument, input))
        });
        let ((figures, exhibit), argument, checker_input) = drawn.outcome.unwrap_or_default();
        let figures = self.layouter.redraw(figures, self.settings.limits)?;
        let contrary = if record.status == Status::Contrary { ", NOT AS STATED" } else { "" };
        let reason = record
            .reason
            .iter()
            .flat_map(|reason| reason.lines())
            .map(str::to_owned)
            .chain(record.advice());
        let heading = format!("{title}: {}{contrary}{origin}", record.verdict);
        output::lines([heading].into_iter().chain(reason.map(|line| format!("  {line}"))));
        let (relative_to, value, obligations) =
            established.map(|it| (it.relative_to, it.value, it.obligations)).unwrap_or_default();
        let listing = Listing {
            model: model_path(stem),
            name: name.to_string(),
            verdict: record.verdict.into(),
            as_stated: record.status == Status::AsStated,
            certificate: (certificate.as_ref())
                .map(|_| format!("certificates/{stem}/{}.cert.json", job.stem)),
            trusts: record.trusts.iter().map(|&trusted| trusted.into()).collect(),
            relative_to,
            value,
        };
        let row = Row {
            listing,
            certificate: certificate.map(|certificate| certificate.to_json().into_bytes()),
            explanation: record
                .reason
                .iter()
                .chain(&record.explanation)
                .cloned()
                .chain(record.advice())
                .collect(),
            obligations,
            exhibit,
            figures,
        };
        let ruling = record.verdict;
        Ok((record, Reported { row, ruling, argument, checker_input }))
    }

    /// Whether the extracted checker accepts a certificate. That it rejects one is an error.
    fn is_covered(&self, title: &str, certificate: &Arc<Certificate>) -> Result<bool, BadInput> {
        let certificate = Arc::clone(certificate);
        let check = move |budget: &_| checking::coverage(&certificate, budget);
        match self.settings.limits.examine(title, check).0 {
            Ok(coverage) => Ok(matches!(coverage, Coverage::Accepted)),
            Err(Refusal::Rejected(why)) => {
                Err(BadInput::new(format_args!("{title}: its certificate is rejected: {why}")))
            }
            Err(Refusal::Unchecked(_) | Refusal::Unreadable(_)) => Ok(false),
        }
    }
}
