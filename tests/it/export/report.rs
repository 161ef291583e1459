//! The report in Chromium, and the LaTeX as it is printed.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::artifact::{AWKWARD, bundle, compile_latex, contents, succeed};
use crate::cli::{CELLS, folder_with, read_json, shell, stand_in};
use crate::support::{project, run};

/// Presses the button, and gives each result's state, the line that it shows, and the tally.
const RECHECK: &str = "new Promise((done) => {
    document.getElementById('recheck-all').click();
    const look = () => document.querySelector('[data-state=pending]') ? setTimeout(look, 20) : done([
        Array.from(document.querySelectorAll('.recheck'), (it) => [it.dataset.state, it.querySelector('.statement').textContent]),
        document.getElementById('recheck-tally').textContent]);
    look();
})";

const MIXED: &str = "instance pi;
sort Level = {normal, high};
constructor pair/2, fst/1;
rewrite fst(pair(X, Y)) => X;
Up(o, n) <= 'o<n>.Up<o, n + 1>;
Ahead(o, m) <= 'o<m - 5>.Ahead<o, m + 1>;
refute safe: 'a<normal> reaches 'a<high>;
refute bug: 'a<normal> reaches 'a<normal>;
refute silent: tau.a + b ~~ a + b;
claim counts: Up<o, 0> ~ Ahead<o, 5>;
claim absorbs: !a | a == !a;
";

fn in_chromium(bundle: &Path, scripts: &[&str]) -> Value {
    let mut browser = Command::new("python3");
    browser
        .arg(project("tests/it/export/browser.py"))
        .arg(bundle.join("report.html"))
        .args(scripts);
    serde_json::from_str(&succeed(&mut browser)).unwrap()
}

fn texts(selector: &str) -> String {
    format!("Array.from(document.querySelectorAll('{selector}'), (it) => it.textContent)")
}

fn mixed() -> TempDir {
    let folder = folder_with(MIXED);
    assert_eq!(run(folder.path(), &["artifact", "model.psi", "--out", "bundle"]).status, 1);
    folder
}

#[test]
fn the_page_is_coloured_by_whether_results_are_as_stated() {
    let colours = "Array.from(document.querySelectorAll('.result > :first-child > :nth-child(2)'), (it) => [it.textContent, getComputedStyle(it).color])";
    let scripts =
        [colours, &texts("#summary p"), &texts(".result .math"), &texts(".model .keyword")];
    let seen = in_chromium(&mixed().path().join("bundle"), &scripts);
    assert_eq!(seen[0][0], json!(["refuted, as stated", "rgb(20, 108, 46)"]));
    assert_eq!(seen[0][1], json!(["proved, NOT AS STATED", "rgb(163, 39, 28)"]));
    assert_eq!(seen[1][0], "5 statements: 1 NOT AS STATED, 4 as stated.");
    assert!(seen[1][1].as_str().unwrap().contains("kernel accepted 5 certificates"), "{seen}");
    let formulas = seen[2].to_string().replace('\u{200b}', "");
    for formula in ["τ.a + b ≉ a + b", "does not reach", "Ahead⟨o, x2⟩) if ", " ≡ !a"] {
        assert!(formulas.contains(formula), "{formula} in {formulas}");
    }
    let keywords = seen[3].as_array().unwrap();
    assert!(keywords.contains(&json!("rewrite")) && !keywords.contains(&json!("normal")));
}

#[test]
fn the_printed_latex_is_true_and_whole() {
    let folder = mixed();
    let bundle = folder.path().join("bundle");
    compile_latex(&bundle);
    let printed =
        succeed(Command::new("pdftotext").args(["latex/main.pdf", "-"]).current_dir(&bundle));
    let printed: String = printed.split_whitespace().collect();
    for words in [
        "instancepi",
        "sortLevel=",
        "rewritefst(pair(X,Y))",
        "doesnotreach",
        "proved,NOTASSTATED",
        "Therelationholdsthesepairs",
        "Achainoflaws",
    ] {
        assert!(printed.contains(words), "{words} in {printed}");
    }
    let source = std::fs::read_to_string(bundle.join("latex/definitions.tex")).unwrap();
    assert!(
        source.contains(r"a + b \not\approx a + b") && !source.contains(r"b \approx"),
        "{source}"
    );
    assert!(
        source.contains(r"\textit{normal}") && !source.contains(r"\textbf{normal}"),
        "{source}"
    );
}

#[test]
fn awkward_text_stays_text_and_is_rechecked() {
    let folder = bundle(AWKWARD);
    let counts =
        "['script', 'b', 'figure > svg'].map((it) => document.querySelectorAll(it).length)";
    let scripts = ["document.title", counts, "document.body.innerText", RECHECK];
    let seen = in_chromium(&folder.path().join("bundle"), &scripts);
    assert_eq!((&seen[0], &seen[1]), (&json!("Certified results"), &json!([1, 0, 3])));
    assert!(seen[2].as_str().unwrap().contains("Theorem <b>1</b>: \\end{document}"));
    assert_eq!(seen[3][1], "2 of 2 accepted here.", "{}", seen[3]);
    assert!(seen[3][0][1][1].as_str().unwrap().starts_with("refute ß: "), "{}", seen[3]);
}

#[test]
fn the_page_accepts_certificates_and_rejects_forged_ones() {
    // An integer beyond 32 bits must not pass for its low bits.
    let model = format!("{CELLS}refute wide: 'a<4294967297> ~ 'a<1>;");
    let edit =
        |change: &str| format!("{{ const it = document.querySelectorAll('.input'); {change}; }}");
    let verdict = edit("it[0].textContent = it[0].textContent.replace('proved', 'refuted')");
    let other = edit("it[1].textContent = it[2].textContent");
    let value = edit("it[2].textContent = it[2].textContent.replaceAll('4294967297', '1')");
    let seen = in_chromium(
        &bundle(&model).path().join("bundle"),
        &[RECHECK, &verdict, &other, &value, RECHECK],
    );
    assert_eq!(seen[0][1], "3 of 3 accepted here.", "{seen}");
    assert_eq!(seen[0][0][1], json!(["accepted", "refute bigger: Two<i, o> ~~ Cell<i, o>;"]));
    assert_eq!(seen[4][1], "0 of 3 accepted here, 3 rejected.", "{seen}");
    assert_eq!(seen[4][0][0][1], "its evidence is for the other verdict");
}

#[test]
fn the_browser_counts_exactly_beyond_32_and_53_bits() {
    let arithmetic =
        std::fs::read_to_string(project("proofs/extraction/browser/exact.js")).unwrap();
    let script = format!(
        "{arithmetic}; const big = exact_multiply(2 ** 40 + 1, 2 ** 40 + 3);
        [exact_successor(2 ** 31 - 1), big, exact_subtract(exact_add(big, 7), big) === 7,
         exact_remainder(big, 1000003), exact_divide(big, 2 ** 40 + 1), exact_add(2 ** 53 - 1, 2)].map(String)"
    );
    let big = ((1_u128 << 40) + 1) * ((1 << 40) + 3);
    let numbers =
        [1 << 31, big, big % 1_000_003, (1 << 40) + 3, (1 << 53) + 1].map(|it| it.to_string());
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("report.html"), "").unwrap();
    assert_eq!(
        in_chromium(folder.path(), &[&script])[0],
        json!([numbers[0], numbers[1], "true", numbers[2], numbers[3], numbers[4]])
    );
}

#[test]
fn a_theorem_of_the_papers_is_rechecked_in_the_browser() {
    let (folder, papers) = (TempDir::new().unwrap(), project("certificates/lunar"));
    let [model, from] = [papers.join("theorem18.psi"), papers].map(|it| it.display().to_string());
    assert_eq!(run(folder.path(), &["artifact", &model, "--from", &from, "--out", "."]).status, 0);
    let first =
        RECHECK.replace("getElementById('recheck-all')", "querySelector('.recheck button')");
    let seen = in_chromium(folder.path(), &[&first]);
    assert_eq!(seen[0][0][0][0], "accepted", "{seen}");
    assert!(seen[0][0][0][1].as_str().unwrap().starts_with("claim three_nodes: System<"), "{seen}");
}

#[test]
fn without_js_of_ocaml_the_bundle_says_so_and_with_it_the_manifest_does() {
    let folder = bundle(CELLS);
    let versions =
        |name: &str| read_json(&folder.path().join(name).join("manifest.json"))["versions"].clone();
    assert!(
        versions("bundle")["js_of_ocaml"].is_string() && versions("bundle")["Graphviz"].is_null()
    );
    stand_in(folder.path(), "js_of_ocaml", "exit 127");
    let ended = shell(
        folder.path(),
        "PATH=$PWD:$PATH; psicert artifact model.psi --out bare && psicert recheck bare",
    );
    assert!(
        ended.status == 0 && ended.stderr.contains("without the checker for browsers"),
        "{ended:?}"
    );
    let page = std::fs::read_to_string(folder.path().join("bare/report.html")).unwrap();
    assert!(
        page.contains("made without the checker for browsers: js_of_ocaml")
            && !page.contains("<script")
    );
    assert!(versions("bare")["js_of_ocaml"].is_null());
}

#[test]
fn a_checker_that_is_compiled_again_gives_the_same_bundle() {
    let folder = bundle(CELLS);
    let checker = psicert::extracted::Checker::find().unwrap().path;
    let line = format!(
        "export XDG_DATA_HOME=$PWD/data PSICERT_CHECKER='{}'; psicert artifact model.psi --out again",
        checker.display()
    );
    assert_eq!(shell(folder.path(), &line).status, 0);
    assert!(contents(&folder.path().join("again")) == contents(&folder.path().join("bundle")));
}

#[test]
fn theorems_and_reductions_are_set_as_mathematics() {
    let folder = bundle(
        "instance pi;
const n = 20;
Slow(i, o) <= i.tau.'o.Slow<i, o>;
Fast(i, o) <= i.'o.Fast<i, o>;
Slows(a) <= (new c[0..n])('c0 | (par k in 1..n)Slow<c[k - 1], c[k]> | Slow<a, c0> | Slow<c[n], a>);
Fasts(a) <= (new c[0..n])('c0 | (par k in 1..n)Fast<c[k - 1], c[k]> | Fast<a, c0> | Fast<c[n], a>);
claim groups: Slows<a> ~~ Fasts<a>;
claim server: !a(x).tau.'x ~~ !a(x).'x;",
    );
    let latex = std::fs::read_to_string(folder.path().join("bundle/latex/evidence.tex")).unwrap();
    for words in ["gives way to a stand-in", "proves these theorems", r"\textbf{expands}"] {
        assert!(latex.contains(words), "{words} in {latex}");
    }
}
