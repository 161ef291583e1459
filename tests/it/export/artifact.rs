//! The bundle: what it holds, that other programs can read it, and that tampering shows.

use std::path::Path;
use std::process::Command;

use psicert::export::bundle::checksum;
use tempfile::TempDir;

use crate::cli::{CELLS, folder_with};
use crate::support::{Run, files_under, project, run};

/// Its comments and names mean something in HTML, LaTeX or DOT.
pub const AWKWARD: &str =
    "-- <script>document.title = 'run'</script> 100% of \\input{absent} & $x_1^2$ #1 ~ \"é\" 語
instance pi;
sort Bit = 0..1;
Α_1(α, _) <= α(x: Bit).if x % 2 < 1 then '_<x>.Α_1<α, _>;

-- Theorem <b>1</b>: \\end{document}
claim  a_b: Α_1<β, c> ~~ tau.Α_1<β, c>;
refute ß: '名<a> + (new k)'a<k> ~ !a(x).'x;
";

pub fn bundle(model: &str) -> TempDir {
    let folder = folder_with(model);
    let built = run(folder.path(), &["artifact", "model.psi", "--out", "bundle"]);
    assert_eq!(built.status, 0, "{built:?}");
    folder
}

pub fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let read = |path: std::path::PathBuf| {
        (path.strip_prefix(folder).unwrap().display().to_string(), std::fs::read(&path).unwrap())
    };
    files_under(folder, "").into_iter().map(read).collect()
}

pub fn succeed(command: &mut Command) -> String {
    let ended = Run::from(command.env("PSICERT", env!("CARGO_BIN_EXE_psicert")).output().unwrap());
    assert_eq!(ended.status, 0, "{ended:?}");
    ended.stdout
}

pub fn compile_latex(bundle: &Path) {
    succeed(
        Command::new("pdflatex")
            .args(["-halt-on-error", "-interaction=batchmode", "main.tex"])
            .current_dir(bundle.join("latex")),
    );
    assert!(std::fs::read(bundle.join("latex/main.pdf")).unwrap().starts_with(b"%PDF"));
}

/// Edits a file of the bundle and mends its checksum, as one who meant to deceive would.
pub fn forge(bundle: &Path, file: &str, from: &str, to: &str) {
    let (old, sums) =
        [file, "SHA256SUMS"].map(|name| std::fs::read_to_string(bundle.join(name)).unwrap()).into();
    let new = old.replacen(from, to, 1);
    assert_ne!(old, new);
    std::fs::write(
        bundle.join("SHA256SUMS"),
        sums.replace(&checksum(old.as_bytes()), &checksum(new.as_bytes())),
    )
    .unwrap();
    std::fs::write(bundle.join(file), new).unwrap();
}

#[test]
fn a_bundle_rechecks_in_another_folder() {
    let (folder, elsewhere) = (bundle(CELLS), TempDir::new().unwrap());
    let moved = elsewhere.path().join("a copy");
    std::fs::rename(folder.path().join("bundle"), &moved).unwrap();
    drop(folder);
    assert!(
        succeed(Command::new("sh").arg(moved.join("recheck.sh")))
            .ends_with("2 results, 0 faults\n")
    );
    succeed(Command::new("sha256sum").args(["--check", "SHA256SUMS"]).current_dir(&moved));
}

#[test]
fn a_changed_verdict_or_model_is_named() {
    for (file, from, to, named) in [
        (
            "manifest.json",
            "\"refuted\"",
            "\"proved\"",
            "model.psi bigger: the manifest misreports it",
        ),
        (
            "manifest.json",
            "\"name\": \"bigger\"",
            "\"name\": \"swap\"",
            "model.psi bigger: it has no result",
        ),
        (
            "certificates/model/swap.cert.json",
            "\"proved\"",
            "\"refuted\"",
            "model.psi swap: its certificate is rejected",
        ),
        (
            "models/model.psi",
            "'a | b",
            "'a | a",
            "model.psi swap: its certificate is for another model",
        ),
    ] {
        let folder = bundle(CELLS);
        forge(&folder.path().join("bundle"), file, from, to);
        let rechecked = run(folder.path(), &["recheck", "bundle"]);
        assert!(rechecked.status == 1 && rechecked.stderr.contains(named), "{rechecked:?}");
    }
    let folder = bundle(CELLS);
    std::fs::write(folder.path().join("bundle/report.html"), "all proved").unwrap();
    assert!(
        run(folder.path(), &["recheck", "bundle"])
            .stderr
            .contains("report.html: it has been changed")
    );
}

#[test]
fn only_an_untouched_bundle_is_replaced() {
    let folder = bundle(CELLS);
    let again = || run(folder.path(), &["artifact", "model.psi", "--out", "bundle"]);
    assert_eq!(again().status, 0);
    std::fs::write(folder.path().join("bundle/latex/notes.tex"), "mine").unwrap();
    let before = contents(folder.path());
    assert!(again().stderr.contains("notes.tex would be lost"));
    assert_eq!(contents(folder.path()), before);
}

#[test]
fn three_shards_give_the_bundle_of_one_run() {
    let folder = bundle(&std::fs::read_to_string(project("tests/cases/core/weak.psi")).unwrap());
    let certify = format!(
        "'{}' certify model.psi --shard {{}}/3 --out shards/{{}}",
        env!("CARGO_BIN_EXE_psicert")
    );
    succeed(
        Command::new("parallel")
            .args([certify.as_str(), ":::", "1", "2", "3"])
            .env("PARALLEL_HOME", folder.path())
            .current_dir(folder.path()),
    );
    let gathered = run(
        folder.path(),
        &["artifact", "model.psi", "--from", "shards", "--jobs", "2", "--out", "gathered"],
    );
    assert_eq!(
        gathered.stdout.matches("(gathered)").count(),
        files_under(&folder.path().join("shards"), ".json").len()
    );
    assert_eq!(gathered.stdout.matches("(gathered)").count(), 13);
    assert!(contents(&folder.path().join("gathered")) == contents(&folder.path().join("bundle")));
}

#[test]
fn awkward_names_stay_text_in_latex_and_dot() {
    let folder = bundle(AWKWARD);
    compile_latex(&folder.path().join("bundle"));
    let pictures = files_under(&folder.path().join("bundle"), ".dot");
    assert_eq!(pictures.len(), 2);
    let drawn = succeed(Command::new("dot").arg("-Tplain").args(pictures));
    assert!(drawn.contains("'名<a>"), "{drawn}");
}

#[test]
fn a_state_space_is_drawn_up_to_its_limit() {
    let folder = folder_with(CELLS);
    let draw = |agent: &str| {
        assert_eq!(
            run(folder.path(), &["draw", "model.psi", "--agent", agent, "--states", "4"]).status,
            0
        );
        std::fs::read_to_string(folder.path().join("out/agent.states.dot")).unwrap()
    };
    insta::assert_snapshot!(draw("'a | a"));
    assert!(draw("!a.'b").contains("further states"));
    assert!(
        std::fs::read_to_string(folder.path().join("out/agent.states.svg"))
            .unwrap()
            .contains("<svg")
    );
}
