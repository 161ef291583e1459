//! `psicert recheck`

mod result;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;

use self::result::BundledModel;
use super::checking::Refusal;
use super::inventory::Inventory;
use super::supervisor::{Limits, interruption, is_interrupted};
use super::{BadInput, Status, complain, output, say};
use crate::export::bundle::{CHECKSUMS, Listing, MANIFEST, Manifest};
use crate::search::count;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Example:
  psicert recheck artefact")]
pub struct Arguments {
    /// A folder that `psicert artifact` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Count a result as checked only if the checker extracted from Coq accepts it too
    #[arg(long)]
    extracted: bool,
    #[command(flatten)]
    limits: Limits,
}

struct Audit<'a> {
    arguments: &'a Arguments,
    inventory: Arc<Inventory>,
    faults: Vec<String>,
    /// How many results could be neither confirmed nor faulted.
    unchecked: usize,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let (folder, label) = (arguments.folder.clone(), arguments.folder.display().to_string());
    let (inventory, manifest, differences) = arguments.limits.load_with(&label, move |budget| {
        let inventory = Inventory::of(&folder, |_| false)?;
        let manifest: Manifest =
            serde_json::from_str(&inventory.text(MANIFEST, budget)?).map_err(|error| {
                BadInput::new(format_args!("{}: {error}", folder.join(MANIFEST).display()))
            })?;
        let differences = inventory.differences(&inventory.text(CHECKSUMS, budget)?, budget)?;
        Ok((Arc::new(inventory), manifest, differences))
    })?;
    let mut faults: Vec<String> =
        differences.iter().map(|(path, how)| format!("{path}: {how}")).collect();
    faults.extend(stray_certificates(&inventory, &manifest));
    let mut audit = Audit { arguments, inventory: Arc::clone(&inventory), faults, unchecked: 0 };
    for (model, listings) in by_model(&inventory, &manifest) {
        audit.model(model, &listings);
    }
    audit.faults.iter().for_each(|fault| complain!("FAULT {fault}"));
    if is_interrupted() {
        return Ok(interruption());
    }
    let (unchecked, status) = match audit.unchecked {
        0 => (String::new(), Status::AsStated),
        some => (format!(", {some} not checked"), Status::Unknown),
    };
    let faults = count(audit.faults.len(), "fault");
    say!("{}, {faults}{unchecked}", count(manifest.results.len(), "result"));
    Ok(if audit.faults.is_empty() { status } else { Status::Contrary })
}

/// Every model in the bundle or the manifest, so that none can lose all its results unseen.
fn by_model<'a>(
    inventory: &'a Inventory,
    manifest: &'a Manifest,
) -> IndexMap<&'a str, Vec<&'a Listing>> {
    let mut models: IndexMap<&str, Vec<&Listing>> = IndexMap::new();
    for listing in &manifest.results {
        models.entry(&listing.model).or_default().push(listing);
    }
    for path in inventory.paths().filter(|path| path.starts_with("models/")) {
        models.entry(path).or_default();
    }
    models
}

fn stray_certificates(inventory: &Inventory, manifest: &Manifest) -> Vec<String> {
    let cited: HashSet<&str> =
        manifest.results.iter().filter_map(|listing| listing.certificate.as_deref()).collect();
    let certificates = inventory.paths().filter(|path| path.starts_with("certificates/"));
    let strays = certificates.filter(|path| !cited.contains(path));
    strays.map(|path| format!("{path}: no result in the manifest has it")).collect()
}

impl Audit<'_> {
    fn model(&mut self, path: &str, listings: &[&Listing]) {
        if is_interrupted() {
            return;
        }
        let (inventory, owned) = (Arc::clone(&self.inventory), path.to_owned());
        let load = move |budget: &_| BundledModel::load(&inventory, &owned, budget);
        let model = match self.arguments.limits.examine(path, load).0 {
            Ok(model) => Arc::new(model),
            Err(refusal) => return self.note(path, refusal, listings.len().max(1)),
        };
        if let Some(foundation) = model.text.foundation() {
            say!("{path}: {foundation}");
        }
        let mut seen = HashSet::new();
        for listing in listings.iter().take_while(|_| !is_interrupted()) {
            let title = format!("{path} {}", listing.name);
            if !seen.insert(listing.name.as_str()) {
                self.faults.push(format!("{title}: it has two results"));
            }
            self.result(&title, &model, listing);
        }
        let dropped =
            model.keywords.keys().filter(|name| !seen.contains(*name) && !is_interrupted());
        self.faults.extend(dropped.map(|name| format!("{path} {name}: it has no result")));
    }

    fn result(&mut self, title: &str, model: &Arc<BundledModel>, listing: &Listing) {
        let (inventory, model) = (Arc::clone(&self.inventory), Arc::clone(model));
        let (owned, needs_extracted) = (listing.clone(), self.arguments.extracted);
        let check = move |budget: &_| model.check(&inventory, &owned, needs_extracted, budget);
        match self.arguments.limits.examine(title, check).0 {
            Ok((how, details)) => {
                let heading = format!("{title}: {}, {how}", listing.verdict);
                let details = details.into_iter().map(|line| format!("  {line}"));
                output::lines([heading].into_iter().chain(details));
            }
            Err(refusal) => self.note(title, refusal, 1),
        }
    }

    fn note(&mut self, title: &str, refusal: Refusal, results: usize) {
        match refusal {
            Refusal::Unreadable(error) => self.faults.push(format!("{title}: {}", error.cause())),
            Refusal::Rejected(fault) => self.faults.push(format!("{title}: {fault}")),
            Refusal::Unchecked(reason) => {
                complain!("{title}: not checked: {}", self.arguments.limits.explain(&reason));
                self.unchecked += results;
            }
        }
    }
}
