//! `compare-aut` and `minimise` on our exports, beside `ltscompare` and `ltsconvert`.

use std::path::Path;

use super::measure::{Usage, measure, median};
use super::models::generate;
use super::{Bench, Checker, REPEATS, mcrl2, psicert};

/// Each model with its relation. The last has over 10 million transitions on its left.
const MODELS: [(&str, &str); 4] = [
    ("scheduler 13", "weak"),
    ("buffers 11", "weak"),
    ("ring 17", "strong"),
    ("scheduler 16", "weak"),
];
const FILES: [&str; 2] = ["out/main.left.aut", "out/main.right.aut"];

/// mCRL2's names for its algorithms for a relation.
fn algorithms(relation: &str) -> &'static [&'static str] {
    match relation {
        "weak" => &["-eweak-bisim"],
        _ => &["-ebisim", "-ebisim-jgkw"],
    }
}

impl Bench<'_> {
    pub fn automata(&self) {
        println!(
            "\n| Export | Relation | Verified: CPU s | MB | Certificate, MB | `ltscompare`: CPU s | MB | Ratio | `verify --extracted`: CPU s | MB |"
        );
        println!("| --- | --- |{}", " ---: |".repeat(8));
        let has_peer = mcrl2::has_tools(&["ltscompare", "ltsconvert"]);
        for (name, relation) in
            MODELS.into_iter().filter(|(name, _)| self.wants(&format!("aut {name}")))
        {
            self.load(&generate(name));
            psicert(self.folder, &["export-aut", "model.psi", "--only", "main"]);
            let compare = ["compare-aut", FILES[0], FILES[1], "--relation", relation];
            let ours = median(REPEATS, || psicert(self.folder, &compare));
            let certificate = std::fs::metadata(self.folder.join("out/main.cert.json"));
            let megabytes = certificate.expect("there is a certificate").len() / 1_000_000;
            let peer = has_peer.then(|| fastest_ltscompare(self.folder, relation));
            let ratio = peer
                .as_ref()
                .map_or_else(String::new, |peer| format!("{:.2}", ours.cpu / peer.cpu));
            let extracted = Checker::find()
                .map(|_| psicert(self.folder, &["verify", "--extracted", "out/main.cert.json"]));
            let cells = |usage: Option<Usage>| {
                usage.map_or("|".into(), |usage| format!("{:.2} | {}", usage.cpu, usage.megabytes))
            };
            let [ours, peer, extracted] = [Some(ours), peer, extracted.ok()].map(cells);
            println!(
                "| `{name}` | {relation} | {ours} | {megabytes} | {peer} | {ratio} | {extracted} |"
            );
            if has_peer {
                require_the_same_quotient_size(self.folder, relation);
            }
        }
    }
}

fn fastest_ltscompare(folder: &Path, relation: &str) -> Usage {
    let timed = |algorithm: &&str| {
        median(REPEATS, || measure(folder, "ltscompare", &["-q", algorithm, FILES[0], FILES[1]]))
    };
    let runs = algorithms(relation).iter().map(timed);
    let fastest = runs.min_by(|one, other| one.cpu.total_cmp(&other.cpu)).expect("there is one");
    assert_eq!(fastest.printed.trim(), "true", "ltscompare disagrees");
    fastest
}

fn require_the_same_quotient_size(folder: &Path, relation: &str) {
    psicert(folder, &["minimise", FILES[0], "--relation", relation]);
    measure(folder, "ltsconvert", &["-q", algorithms(relation)[0], FILES[0], "theirs.aut"]);
    let [ours, theirs] = ["out/main.left.min.aut", "theirs.aut"].map(|file| {
        let text = std::fs::read_to_string(folder.join(file)).expect("the quotient can be read");
        text.split([',', ')']).nth(2).map(|states| states.trim().to_owned())
    });
    assert_eq!(ours, theirs, "ltsconvert gives another number of states");
}
