//! `psicert artifact`

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use serde::Deserialize;

use super::certify::overall;
use super::recheck::passes_extracted;
use super::supervisor::{Supervised, is_interrupted};
use super::tasks::{Settings, Task};
use super::{BadInput, Record, Status, files, say};
use crate::certify::{Outcome, Report};
use crate::export::bundle::{self, CHECKSUMS, Chapter, Listing, Row, checksum, safe_in_path};
use crate::export::exhibit::figures;
use crate::kernel::{self, Certificate};
use crate::limits::Undecided;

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
    settings: Settings,
}

/// Certificates by the checksum of their source and their name.
type Gathered = HashMap<(String, String), PathBuf>;

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    require_replaceable(&arguments.out)?;
    let gathered = gather(&arguments.from)?;
    let models: Vec<&PathBuf> = arguments.files.iter().unique().collect();
    let tasks: Vec<Task> =
        models.iter().map(|file| arguments.settings.tasks(file, &[])).flatten_ok().try_collect()?;
    let stems = stems(&models);
    let stem = |task: &Task| format!("{}{}", stems[task.file.as_path()], task.suffix());
    let results = arguments
        .settings
        .in_jobs(&tasks, |task| arguments.perform(task, &stem(task), &gathered))?;
    if is_interrupted() {
        return Ok(Status::Interrupted);
    }
    let (records, rows): (Vec<Record>, Vec<Row>) = results.into_iter().unzip();
    let by_model =
        tasks.iter().zip(rows).chunk_by(|(task, _)| (stem(task), &task.certifier.document.source));
    let chapters = by_model.into_iter().map(|((stem, source), rows)| Chapter {
        stem,
        source: source.clone(),
        rows: rows.map(|(_, row)| row).collect(),
    });
    install(&arguments.out, &bundle::files(chapters.collect(), versions()))?;
    say!("{}", arguments.out.join("report.html").display());
    Ok(overall(&records))
}

fn versions() -> BTreeMap<String, String> {
    let versions = [
        ("psicert", env!("CARGO_PKG_VERSION")),
        ("Z3", z3::full_version().trim_start_matches("Z3 ")),
    ];
    versions.into_iter().map(|(tool, version)| (tool.to_owned(), version.to_owned())).collect()
}

/// Each model is called after its folder too, if the models are in several.
fn stems<'a>(models: &[&'a PathBuf]) -> HashMap<&'a Path, String> {
    let has_folders = !models.iter().map(|file| file.parent()).all_equal();
    let mut taken = HashSet::new();
    let stem = |file: &&'a PathBuf| {
        let folder = file.parent().and_then(Path::file_name).filter(|_| has_folders);
        let wanted = safe_in_path(
            &folder
                .into_iter()
                .chain(file.file_stem())
                .map(|part| part.to_string_lossy())
                .join("-"),
        );
        let mut numbered = (1..)
            .map(|number| if number == 1 { wanted.clone() } else { format!("{wanted}-{number}") });
        (
            file.as_path(),
            numbered.find(|stem| taken.insert(stem.to_lowercase())).unwrap_or_default(),
        )
    };
    models.iter().map(stem).collect()
}

fn gather(folders: &[PathBuf]) -> Result<Gathered, BadInput> {
    #[derive(Deserialize)]
    struct Heading {
        source: String,
        name: String,
    }
    let mut gathered = Gathered::new();
    for path in folders
        .iter()
        .map(|folder| files::walk(folder))
        .flatten_ok()
        .filter_ok(|path| path.to_string_lossy().ends_with(".cert.json"))
    {
        let path = path?;
        let heading: Heading = serde_json::from_str(&files::read_certificate_text(&path)?)
            .map_err(|error| {
                BadInput::new(format_args!("{} is not a certificate: {error}", path.display()))
            })?;
        gathered.entry((checksum(heading.source.as_bytes()), heading.name)).or_insert(path);
    }
    Ok(gathered)
}

impl Arguments {
    fn perform(
        &self,
        task: &Task,
        stem: &str,
        gathered: &Gathered,
    ) -> Result<(Record, Row), BadInput> {
        let (name, limits) = (task.name, self.settings.limits);
        let known =
            gathered.get(&(checksum(task.certifier.document.source.as_bytes()), name.to_string()));
        let decided = match known {
            Some(path) => self.adopt(path)?,
            None => self.settings.decide(&task.certifier, name, true),
        };
        let record = self.settings.record(name, task.keyword, &decided);
        let (certificate, established) = match decided.outcome {
            Ok(Report { outcome: Outcome::Certified(certificate, established), .. }) => {
                (Some(Arc::<Certificate>::from(certificate)), established)
            }
            _ => (None, None),
        };
        let (certifier, shown) = (Arc::clone(&task.certifier), certificate.clone());
        let drawn = limits.supervise(name.as_str(), move |budget| {
            Ok(figures(&certifier.document, name, shown.as_deref(), budget))
        });
        let (figures, exhibit) = drawn.outcome.unwrap_or_default();
        let mut trusts: Vec<String> = record.trusts.iter().map(|&trusted| trusted.into()).collect();
        if let Some(certificate) = certificate.clone() {
            let is_covered = limits
                .supervise(name.as_str(), move |budget| passes_extracted(&certificate, budget));
            match is_covered.outcome {
                Ok(true) => trusts.push("extracted".into()),
                Err(Undecided::Because(fault)) => {
                    return Err(BadInput::new(format_args!("{stem} {name}: {fault}")));
                }
                Ok(false) | Err(_) => {}
            }
        }
        let listing = Listing {
            model: format!("models/{stem}.psi"),
            name: name.to_string(),
            verdict: record.verdict.clone(),
            as_stated: record.status == Status::AsStated,
            certificate: certificate
                .as_ref()
                .map(|_| format!("certificates/{stem}/{name}.cert.json")),
            trusts,
            relative_to: established
                .as_ref()
                .and_then(|established| established.relative_to.clone()),
            value: established.as_ref().and_then(|established| established.value.clone()),
        };
        let contrary = if record.status == Status::Contrary { ", NOT AS STATED" } else { "" };
        say!(
            "{stem} {name}: {}{contrary}{}",
            record.verdict,
            if known.is_some() { " (gathered)" } else { "" }
        );
        let row = Row {
            listing,
            certificate: certificate.map(|certificate| certificate.to_json().into_bytes()),
            explanation: record.reason.iter().chain(&record.explanation).cloned().collect(),
            obligations: established.map(|established| established.obligations).unwrap_or_default(),
            exhibit,
            figures,
        };
        Ok((record, row))
    }

    /// A gathered certificate passes the kernel like a new one.
    fn adopt(&self, path: &Path) -> Result<Supervised<Report>, BadInput> {
        let text = files::read_certificate_text(path)?;
        let checked = self.settings.limits.supervise(&path.to_string_lossy(), move |budget| {
            let verify =
                |certificate: Certificate| Ok((kernel::verify(&certificate, budget)?, certificate));
            let (established, certificate) = Certificate::from_json(&text)
                .and_then(verify)
                .map_err(|reason| Undecided::because(reason.to_string()))?;
            let explanation = certificate.explanation.clone();
            Ok(Report {
                outcome: Outcome::Certified(Box::new(certificate), Some(established)),
                explanation,
                details: serde_json::Map::new(),
            })
        });
        match &checked.outcome {
            Err(Undecided::Because(reason)) => {
                Err(BadInput::new(format_args!("{} is rejected: {reason}", path.display())))
            }
            _ => Ok(checked),
        }
    }
}

/// Replacing a folder must lose nothing that the same command could not make again.
fn require_replaceable(folder: &Path) -> Result<(), BadInput> {
    if !folder.exists() {
        return Ok(());
    }
    let sums = std::fs::read_to_string(folder.join(CHECKSUMS)).unwrap_or_default();
    let listed: HashSet<(&str, PathBuf)> =
        bundle::listed_checksums(&sums).map(|(sum, path)| (sum, folder.join(path))).collect();
    for path in files::walk(folder)? {
        let is_ours = path == folder.join(CHECKSUMS) && folder.join(bundle::MANIFEST).exists();
        if !is_ours
            && !listed.contains(&(checksum(&files::read_bytes(&path)?).as_str(), path.clone()))
        {
            return Err(BadInput::new(format_args!(
                "{} would be lost: give --out a new or empty folder",
                path.display()
            )));
        }
    }
    Ok(())
}

/// Writes the bundle beside `folder`, and then puts it in that one's place.
fn install(folder: &Path, bundle: &BTreeMap<String, Vec<u8>>) -> Result<(), BadInput> {
    files::create_folder(folder)?;
    require_replaceable(folder)?;
    let write = || {
        let folder = folder.canonicalize()?;
        let staging = tempfile::Builder::new()
            .prefix(".psicert")
            .tempdir_in(folder.parent().unwrap_or(&folder))?;
        let (new, old) = (staging.path().join("new"), staging.path().join("old"));
        for (path, bytes) in bundle {
            let path = new.join(path);
            std::fs::create_dir_all(path.parent().unwrap_or(&new))?;
            std::fs::write(path, bytes)?;
        }
        std::fs::rename(&folder, &old)?;
        std::fs::rename(&new, &folder).inspect_err(|_| _ = std::fs::rename(&old, &folder))
    };
    write().map_err(|error: std::io::Error| {
        BadInput::new(format_args!("cannot write {}: {error}", folder.display()))
    })
}
