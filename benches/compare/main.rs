//! `cargo bench [-- WORD...]`: times psicert on the benchmark models, beside mCRL2 if that is on the
//! PATH, and Storm and the extracted checker if `scripts/test` has set them up. With words, it runs
//! only the rows whose names hold one of them.

mod automata;
#[path = "../families/graphs.rs"]
mod graphs;
mod mcrl2;
mod measure;
mod models;
mod properties;

use std::path::Path;

use measure::{Usage, measure, median, stolen_ticks};
use models::{generate, project};
use psicert::extracted::Checker;

/// The models that mCRL2 can take too.
const COMPARED: [&str; 4] = ["scheduler 14", "buffers 12", "ring 18", "flood 18"];
/// Those that mCRL2 can take only with its confluence reduction.
const CONFLUENT: [&str; 2] = ["scheduler 100", "buffers 16"];
/// Others with too many states to list.
const COMPOSED: [&str; 6] = [
    "names 16",
    "reductions philosophers 50",
    "reductions election 50",
    "reductions protocols 12",
    "reductions mutex 50",
    "reductions integers 20",
];
/// Smaller ones, whose exports `ltscompare` must agree on.
const EXPORTED: [&str; 4] = ["scheduler 12", "buffers 10", "ring 14", "flood 15"];
const ALONE: [&str; 8] = [
    "scheduler 17",
    "names 5",
    "names 7",
    "names 6 --broken",
    "lunar line 15",
    "lunar line 30",
    "lunar grid 16",
    "lunar cut 14",
];
const EXTRACTED: [&str; 2] = ["scheduler 10", "buffers 8"];

/// How often each run of a compared model is repeated.
const REPEATS: usize = 5;

const CERTIFY: [&str; 4] = ["certify", "model.psi", "--only", "main"];

struct Bench<'a> {
    folder: &'a Path,
    words: Vec<String>,
}

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let words = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let bench = Bench { folder: folder.path(), words };
    println!(
        "| Model | Unchecked: CPU s | wall / CPU | Verified: CPU s | wall / CPU | MB | Certificate, kB | Peer: CPU s | MB | Ratios | With confluence: CPU s | MB | Ratios |"
    );
    println!("| --- |{}", " ---: |".repeat(12));
    let before = stolen_ticks();
    bench.families();
    for (name, model) in models::others().into_iter().filter(|(name, _)| bench.wants(name)) {
        let storm = || name.ends_with("cost").then(|| bench.storm()).flatten();
        bench.row(name, &model, 1, || [storm(), None]);
    }
    bench.speed_ups();
    bench.automata();
    bench.properties();
    println!("\n| Other work | CPU s | MB |\n| --- | ---: | ---: |");
    for name in EXTRACTED.into_iter().filter(|_| Checker::find().is_ok()) {
        bench.command(
            &format!("`verify --extracted`, `{name}`"),
            &generate(name),
            &[&CERTIFY, &["verify", "--extracted", "out/main.cert.json"]],
        );
    }
    for instance in ["simple_topology", "scoped_topology", "lunar"] {
        bench.command(
            &format!("`check-instance`, `{instance}`"),
            &format!("instance {instance};"),
            &[&["check-instance", "model.psi"]],
        );
    }
    for instance in ["simple_topology", "lunar"] {
        bench.command(
            &format!("`laws`, `{instance}`"),
            &format!("instance {instance};"),
            &[&["laws", "model.psi"]],
        );
    }
    bench.command("an estimate of 10,000 runs, 35 nodes", &models::estimate(), &[&CERTIFY]);
    bench.command(
        "`export-prism`, 35 nodes",
        &models::estimate(),
        &[&["export-prism", "model.psi", "--only", "main", "--out", "out"]],
    );
    if let Some(((stolen, all), (stolen_now, all_now))) = before.zip(stolen_ticks()) {
        let share = 100.0 * (stolen_now - stolen) / (all_now - all).max(1.0);
        println!("\nThe host withheld {share:.0}% of the machine's time.");
    }
}

fn psicert(folder: &Path, arguments: &[&str]) -> Usage {
    measure(folder, env!("CARGO_BIN_EXE_psicert"), arguments)
}

impl Bench<'_> {
    fn wants(&self, name: &str) -> bool {
        self.words.is_empty() || self.words.iter().any(|word| name.contains(word.as_str()))
    }

    fn load(&self, model: &str) {
        std::fs::write(self.folder.join("model.psi"), model).expect("the model can be written");
    }

    fn families(&self) {
        let has_peer = mcrl2::is_installed();
        let with_broken = |names: [&str; 4]| {
            names.map(str::to_owned).into_iter().chain(names.map(|name| format!("{name} --broken")))
        };
        for name in with_broken(COMPARED).filter(|name| self.wants(name)) {
            self.row(&name, &generate(&name), REPEATS, || {
                [
                    has_peer.then(|| mcrl2::compare(self.folder, &name)),
                    has_peer.then(|| mcrl2::compare_by_confluence(self.folder, &name)).flatten(),
                ]
            });
        }
        for name in CONFLUENT.into_iter().filter(|name| self.wants(name)) {
            self.row(name, &generate(name), 1, || {
                [None, has_peer.then(|| mcrl2::compare_by_confluence(self.folder, name)).flatten()]
            });
        }
        let broken = CONFLUENT.iter().chain(&COMPOSED).chain(&["flood 45"]);
        let alone = COMPOSED.into_iter().chain(EXPORTED).chain(ALONE).map(str::to_owned);
        let alone = broken.map(|name| format!("{name} --broken")).chain(alone);
        for name in alone.filter(|name| self.wants(name)) {
            self.row(&name, &generate(&name), 1, || [None, None]);
        }
        for name in with_broken(EXPORTED).filter(|name| has_peer && self.wants(name)) {
            self.load(&generate(&name));
            mcrl2::require_agreement_on_exports(self.folder, &name);
        }
    }

    /// The peers are one that lists every state, and mCRL2 with its confluence reduction.
    fn row(
        &self,
        name: &str,
        model: &str,
        repeats: usize,
        peers: impl FnOnce() -> [Option<Usage>; 2],
    ) {
        self.load(model);
        let timed = |arguments: &[&str]| median(repeats, || psicert(self.folder, arguments));
        let (unchecked, verified) =
            (timed(&[&CERTIFY[..], &["--no-verify"]].concat()), timed(&CERTIFY));
        let bytes = std::fs::metadata(self.folder.join("out/main.cert.json"))
            .expect("there is a certificate")
            .len();
        let cells = |peer: Usage| {
            let ratios = [&unchecked, &verified].map(|ours| ours.cpu / peer.cpu);
            format!("{:.1} | {} | {:.2}, {:.2} ", peer.cpu, peer.megabytes, ratios[0], ratios[1])
        };
        let beside = peers().map(|peer| peer.map_or_else(|| "| | ".to_owned(), cells)).join("| ");
        let times = |usage: &Usage| format!("{:.2} | {:.2}", usage.cpu, usage.wall / usage.cpu);
        println!(
            "| `{name}` | {} | {} | {} | {} | {beside}|",
            times(&unchecked),
            times(&verified),
            verified.megabytes,
            bytes.div_ceil(1000)
        );
    }

    /// Threads that spin would lower `wall / CPU` too, but not the time.
    fn speed_ups(&self) {
        println!("\n| Verified | One thread: wall s | All threads: wall s | Speed-up |");
        println!("| --- |{}", " ---: |".repeat(3));
        for name in COMPARED.into_iter().filter(|name| self.wants(name)) {
            self.load(&generate(name));
            let program = ["RAYON_NUM_THREADS=1", env!("CARGO_BIN_EXE_psicert")];
            let one =
                median(REPEATS, || measure(self.folder, "env", &[&program[..], &CERTIFY].concat()));
            let all = median(REPEATS, || psicert(self.folder, &CERTIFY));
            println!(
                "| `{name}` | {:.2} | {:.2} | {:.1} |",
                one.wall,
                all.wall,
                one.wall / all.wall
            );
        }
    }

    /// Runs the commands in turn, and reports the last.
    fn command(&self, name: &str, model: &str, commands: &[&[&str]]) {
        if self.wants(name) {
            self.load(model);
            let usage = commands
                .iter()
                .fold(Usage::default(), |_, arguments| psicert(self.folder, arguments));
            println!("| {name} | {:.2} | {} |", usage.cpu, usage.megabytes);
        }
    }

    /// Storm in exact mode, on the export of the loaded model. It must give our fraction.
    fn storm(&self) -> Option<Usage> {
        let python = Some(project(".venv/bin/python")).filter(|python| python.exists())?;
        psicert(self.folder, &["export-prism", "model.psi", "--only", "main", "--out", "out"]);
        let usage = measure(
            self.folder,
            &python.to_string_lossy(),
            &[&project("tests/it/energy/storm.py").to_string_lossy(), "out/main"],
        );
        let verified = psicert(self.folder, &["verify", "--json", "out/main.cert.json"]).printed;
        assert!(
            verified.contains(&format!("\"value\":\"{}\"", usage.printed.trim())),
            "Storm gives {}",
            usage.printed
        );
        Some(usage)
    }
}
