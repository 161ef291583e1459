//! `cargo bench [-- WORD...]`: times psicert on the benchmark models, beside mCRL2 if that is on the PATH.
//! With words, it runs only the rows whose names hold one of them.

mod mcrl2;
mod measure;

use std::path::Path;
use std::process::Command;

use measure::{Usage, measure};

/// The models that mCRL2 can take too.
const COMPARED: [&str; 4] = ["scheduler 14", "buffers 12", "ring 18", "flood 18"];

const OTHERS: [&str; 14] = [
    "scheduler 12",
    "buffers 10",
    "ring 14",
    "flood 15",
    "names 5",
    "names 7",
    "scheduler 17",
    "names 6 --broken",
    "lunar line 15",
    "lunar line 30",
    "lunar grid 16",
    "lunar cut 14",
    "ring 15",
    "ring 21",
];

fn main() {
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let is_wanted =
        |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word.as_str()));
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let has_peer = mcrl2::is_installed();
    println!(
        "| Model | `--no-verify`: CPU s | wall / CPU | Verified: CPU s | wall / CPU | MB | Certificate, KB | mCRL2: CPU s | MB | Ratios |"
    );
    println!("| --- |{}", " ---: |".repeat(9));
    let compared = COMPARED
        .map(str::to_owned)
        .into_iter()
        .chain(COMPARED.map(|name| format!("{name} --broken")));
    for name in compared.filter(|name| is_wanted(name)) {
        let peer = has_peer.then(|| mcrl2::compare(folder.path(), &name));
        row(folder.path(), &name, &generate(&name), peer);
        if has_peer {
            mcrl2::require_agreement_on_exports(folder.path(), &name);
        }
    }
    for name in OTHERS.into_iter().filter(|name| is_wanted(name)) {
        row(folder.path(), name, &generate(name), None);
    }
}

/// What a generator prints for `arguments`, the first of which may be `lunar`.
fn generate(arguments: &str) -> String {
    let (script, arguments) = arguments
        .strip_prefix("lunar ")
        .map_or(("families.py", arguments), |rest| ("lunar.py", rest));
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/generators").join(script);
    let output = Command::new("python3")
        .arg(script)
        .args(arguments.split(' '))
        .output()
        .expect("python3 runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("a model is text")
}

fn psicert(folder: &Path, arguments: &[&str]) -> Usage {
    measure(folder, env!("CARGO_BIN_EXE_psicert"), arguments)
}

fn row(folder: &Path, name: &str, model: &str, peer: Option<Usage>) {
    std::fs::write(folder.join("model.psi"), model).expect("the model can be written");
    let certify = ["certify", "model.psi", "--only", "main", "--no-verify"];
    let (unchecked, verified) = (psicert(folder, &certify), psicert(folder, &certify[..4]));
    let kilobytes = std::fs::metadata(folder.join("out/main.cert.json"))
        .expect("there is a certificate")
        .len()
        .div_ceil(1000);
    let beside = peer.map_or_else(
        || " | | ".to_owned(),
        |peer| {
            format!(
                "{:.1} | {} | {:.2}, {:.2} ",
                peer.cpu,
                peer.megabytes,
                unchecked.cpu / peer.cpu,
                verified.cpu / peer.cpu
            )
        },
    );
    let times = |usage: &Usage| format!("{:.2} | {:.2}", usage.cpu, usage.wall / usage.cpu);
    println!(
        "| `{name}` | {} | {} | {} | {kilobytes} | {beside}|",
        times(&unchecked),
        times(&verified),
        verified.megabytes
    );
}
