//! `psicert check`, the language server under a real editor, and the grammar.

use std::path::Path;
use std::process::Command;

use serde_json::json;
use tempfile::TempDir;

use super::{CELLS, folder_with, read_json, shell};
use crate::support::{Run, project, run};

/// A letter outside the first plane stands before each place that is pointed at in line 4.
const MODEL: &str = "instance pi;
include \"cell.inc\";
Spawn(a, b) <= a.('b | Spawn<a, b>); Lazy(a, b) <= a.tau.('b | Lazy<a, b>);
Two(𝒜, o) <= (new m)(Cell<𝒜, m> | Cell<m, o>);
refute bigger: Two<i, o> ~~ Cell<i, o>;
claim wrong: a ~ b;
claim endless: Spawn<a, b> ~~ Lazy<a, b>;
refute slip: 'a reaches 'nowhere;
";

#[test]
fn neovim_gets_faults_definitions_and_verdicts_and_can_cancel() {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("a model.psi"), MODEL).unwrap();
    let included = "-- Holds one name.\nCell(i, o) <= i(x).'o<x>.Cell<i, o>;\n";
    std::fs::write(folder.path().join("cell.inc"), included).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_psicert")).parent().unwrap();
    let mut editor = Command::new("nvim");
    editor
        .args(["--headless", "-n", "-i", "NONE", "-u"])
        .arg(project("editors/neovim/psicert.lua"));
    editor.args(["--noplugin", "-S"]).arg(project("tests/it/cli/editor.lua")).current_dir(&folder);
    editor.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    let ended = Run::from(editor.env("XDG_CACHE_HOME", folder.path()).output().unwrap());
    let seen = read_json(&folder.path().join("seen.json"));
    assert!(seen["failure"].is_null(), "{seen:#}\n{ended:?}");
    let says = |pointer: &str, words: &str| {
        assert!(
            seen.pointer(pointer).unwrap().as_str().unwrap().contains(words),
            "{pointer}: {seen:#}"
        );
    };
    says("/warning/message", "`nowhere` occurs nowhere");
    assert_eq!(seen["error"]["text"], "Cel");
    says("/error/message", "did you mean `Cell`?");
    let completions = seen["completions"].as_array().unwrap();
    for word in ["Cell", "m", "𝒜", "rewrite"] {
        assert!(completions.iter().any(|item| item["label"] == word), "{word}: {seen:#}");
    }
    says("/hover", "Cell(i, o) <= i(x).'o<x>.Cell<i, o>\n```\nHolds one name.");
    says("/definition/uri", "/cell.inc");
    assert_eq!(seen["definition"]["range"]["start"], json!({ "line": 1, "character": 0 }));
    assert_eq!(seen["binder"]["range"]["start"], json!({ "line": 3, "character": 19 }));
    assert_eq!(
        (&seen["action"]["title"], &seen["verdict"]),
        (&json!("Decide bigger"), &json!("refuted"))
    );
    says("/shown/message", "bigger: refuted, as stated\nformula:");
    says("/contrary/message", "wrong: refuted, NOT AS STATED");
    assert_eq!(seen["while_searching"], "Stop deciding endless");
    assert_eq!(seen["marks"], 3, "a search that is cancelled leaves no verdict");
    assert!(!folder.path().join("out").exists());
}

#[test]
fn the_server_refuses_what_it_cannot_answer_and_goes_on() {
    let folder = TempDir::new().unwrap();
    let messages = [
        json!({ "id": 1, "method": "initialize", "params": { "capabilities": {} } }),
        json!({ "method": "initialized" }),
        json!({ "id": 2, "method": "textDocument/rename" }),
        json!({ "id": 3, "method": "textDocument/hover", "params": { "textDocument": { "uri": "x" } } }),
        json!({ "id": 4, "method": "shutdown" }),
        json!({ "method": "exit" }),
    ];
    let framed = messages
        .map(|it| it.to_string())
        .map(|it| format!("Content-Length: {}\r\n\r\n{it}", it.len()));
    std::fs::write(folder.path().join("in"), framed.concat()).unwrap();
    let ended = shell(folder.path(), "psicert lsp < in");
    assert_eq!(ended.status, 0, "{ended:?}");
    assert!(ended.stdout.contains("-32601") && ended.stdout.contains("x is not open"), "{ended:?}");
    assert_eq!(shell(folder.path(), "echo nonsense | psicert lsp").status, 2);
}

#[test]
fn check_loads_every_file_and_decides_nothing() {
    let folder = folder_with(&format!("{CELLS}claim wrong: a ~ b;"));
    std::fs::write(folder.path().join("bad.psi"), "instance pi;\nclaim c: Missing<a> ~ 0;")
        .unwrap();
    assert_eq!(run(folder.path(), &["check", "model.psi"]).status, 0);
    let checked = run(folder.path(), &["check", "bad.psi", "absent.psi", "model.psi"]);
    assert_eq!(
        (checked.status, &*checked.stdout),
        (2, "model.psi: well formed; 3 statements, 0 warnings\n")
    );
    assert!(
        checked.stderr.contains("bad.psi:2:10") && checked.stderr.contains("absent.psi"),
        "{checked:?}"
    );
    assert!(!folder.path().join("out").exists());
}

#[test]
fn the_grammar_knows_every_reserved_word() {
    let grammar = read_json(&project("editors/vscode/psi.tmLanguage.json"));
    let patterns =
        grammar["patterns"].as_array().unwrap().iter().filter_map(|it| it["match"].as_str());
    let words: Vec<&str> = patterns.flat_map(|it| it.split(['|', ':', ')'])).collect();
    let source = std::fs::read_to_string(project("src/syntax/reserved.rs")).unwrap();
    let reserved: Vec<&str> =
        source.split('"').filter(|it| psicert::syntax::is_reserved(it)).collect();
    assert!(reserved.len() >= 20 && reserved.iter().all(|word| words.contains(word)), "{words:?}");
}
