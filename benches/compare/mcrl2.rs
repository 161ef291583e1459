//! mCRL2 on the same comparisons, with the best settings known for them.

use std::path::Path;
use std::process::Command;

use super::measure::{Usage, measure};
use super::models::generate;
use super::psicert;

pub fn is_installed() -> bool {
    has_tools(&["mcrl22lps", "lps2lts", "ltscompare"])
}

pub fn has_tools(tools: &[&str]) -> bool {
    tools.iter().all(|tool| Command::new(tool).arg("--version").output().is_ok())
}

/// From source to verdict, listing every state.
pub fn compare(folder: &Path, name: &str) -> Usage {
    compare_with(folder, name, "--control-flow")
}

/// From source to verdict, taking each silent step at once. `lps2lts` does not check that they are
/// confluent, so this is `None` for the models in which they are not, and for the strong `ring`.
pub fn compare_by_confluence(folder: &Path, name: &str) -> Option<Usage> {
    let is_confluent = name.starts_with("buffers")
        || (name.starts_with("scheduler") && !name.ends_with("--broken"));
    is_confluent.then(|| compare_with(folder, name, "--confluence=tau"))
}

fn compare_with(folder: &Path, name: &str, option: &str) -> Usage {
    let mut usage = Usage::default();
    for side in ["left", "right"] {
        std::fs::write(folder.join("side.mcrl2"), generate(&format!("{name} --for mcrl2-{side}")))
            .expect("it can be written");
        usage = usage.then(measure(folder, "mcrl22lps", &["-q", "side.mcrl2", "side.lps"]));
        usage = usage.then(measure(
            folder,
            "lps2lts",
            &["-q", "--cached", option, "side.lps", &format!("{side}.aut")],
        ));
    }
    usage.then(ltscompare(folder, name, ["left.aut", "right.aut"]))
}

/// `ltscompare` must give our verdict on our export of the loaded model.
pub fn require_agreement_on_exports(folder: &Path, name: &str) {
    psicert(folder, &["export-aut", "model.psi", "--only", "main"]);
    ltscompare(folder, name, ["out/main.left.aut", "out/main.right.aut"]);
}

fn ltscompare(folder: &Path, name: &str, [left, right]: [&str; 2]) -> Usage {
    let is_broken = name.ends_with("--broken");
    // Branching bisimilarity implies weak, and is quicker to check, but cannot refute it.
    let equivalence = match (name.starts_with("ring"), is_broken) {
        (true, _) => "-ebisim-jgkw",
        (false, true) => "-eweak-bisim",
        (false, false) => "-ebranching-bisim",
    };
    let usage = measure(folder, "ltscompare", &["-q", equivalence, left, right]);
    assert_eq!(usage.printed.trim(), (!is_broken).to_string(), "ltscompare disagrees on {name}");
    usage
}
