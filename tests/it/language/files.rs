//! Encodings, includes, and what the command line changes in a file.

use std::fs;
use std::path::Path;

use psicert::model::{Document, Overrides};
use psicert::syntax::Diagnostic;

use super::{model, model_of};
use crate::support::{generated, project};

const CLEAN: &str = "instance pi; -- café\nclaim c: (new é)'é<a>.tau ~~ 0;\nclaim d: 0 == 0;\n";

/// Writes the files into a folder with a space in its name, and reads the first.
fn read(files: &[(&str, &[u8])], overrides: &Overrides) -> Result<Document, Diagnostic> {
    let folder = tempfile::Builder::new().prefix("my models").tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    Document::read(&folder.path().join(files[0].0), overrides)
}

fn read_one(bytes: &[u8]) -> Document {
    read(&[("m.psi", bytes)], &Overrides::default()).unwrap()
}

fn statements(document: Document) -> Vec<String> {
    model_of(document).statements.iter().map(|it| it.proposition.to_string()).collect()
}

fn place(error: &Diagnostic) -> String {
    let place = error.place().unwrap();
    format!(
        "{}:{}:{}",
        Path::new(&*place.file).file_name().unwrap().display(),
        place.line,
        place.column
    )
}

#[test]
fn every_encoding_gives_the_clean_text() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{CLEAN}");
    let variants: [Vec<u8>; 8] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
    ];
    for bytes in variants {
        assert_eq!(read_one(&bytes).source, CLEAN);
    }
}

#[test]
fn text_from_a_paper_means_the_same() {
    let pasted =
        "instance\u{a0}pi;\nclaim c: (νé)’é⟨a⟩.τ ≈ 0;\nclaim d: 0 ≡ 0; -- no final newline";
    assert_eq!(statements(read_one(pasted.as_bytes())), statements(read_one(CLEAN.as_bytes())));
    let greek = model("instance pi; claim c: ‘α⟨β⟩ ∼ 0; claim d: requisite ﬁnite_tables;");
    assert_eq!(greek.statements[0].proposition.to_string(), "'α<β> ~ 0");
}

#[test]
fn includes_are_resolved_into_a_text_that_stands_alone() {
    let files: [(&str, &[u8]); 3] = [
        (
            "m.psi",
            "instance pi; include “lib/a.inc”; include \"lib/b.inc\"; claim c: A<> ~ B<>;"
                .as_bytes(),
        ),
        ("lib/a.inc", b"include \"b.inc\"; A() <= B<>; -- unfinished"),
        ("lib/b.inc", b"B() <= tau;"),
    ];
    let source = read(&files, &Overrides::default()).unwrap().source;
    assert_eq!(
        source,
        "instance pi; B() <= tau;\n A() <= B<>; -- unfinished\n  claim c: A<> ~ B<>;"
    );
    assert_eq!(model(&source).definitions.len(), 2);
}

#[test]
fn errors_point_into_the_file_that_has_them() {
    let refused = |included: &[u8]| {
        let main = b"instance pi;\ninclude \"a.inc\";\nclaim c: Z<> ~ 0;";
        place(&read(&[("m.psi", main), ("a.inc", included)], &Overrides::default()).unwrap_err())
    };
    assert_eq!(refused(b"\n\n\n\nA() <= 'o;"), "a.inc:5:9");
    assert_eq!(refused(b"\n\n\n\nA() <= 0;"), "m.psi:3:10");
    assert_eq!(refused(b"include \"m.psi\";"), "a.inc:1:9");
    assert_eq!(refused(b"include \"absent.inc\";"), "a.inc:1:9");
}

#[test]
fn statements_from_the_command_line_get_unused_names() {
    let given = |statements: &[&str]| {
        let statements = statements.iter().map(ToString::to_string).collect();
        let file = b"instance pi; claim statement2: 0 ~ 0; -- open";
        read(&[("m.psi", file)], &Overrides { statements, ..Overrides::default() })
    };
    let source = given(&["tau ~ 0 -- why not", "a ~~ b;"]).unwrap().source;
    let names: Vec<_> = model(&source).statements.iter().map(|it| it.name.as_str()).collect();
    assert_eq!(names, ["statement2", "statement", "statement3"]);
    assert_eq!(place(&given(&["tau ~ A<>"]).unwrap_err()), "--statement:1:7");
    assert_eq!(place(&given(&["0 ~ 0; A() <= 0"]).unwrap_err()), "--statement:1:6");
    assert_eq!(place(&given(&[""]).unwrap_err()), "--statement:1:1");
}

fn with_constant(name: &str, value: &str) -> Overrides {
    Overrides { constants: vec![(name.into(), value.into())], ..Overrides::default() }
}

#[test]
fn constants_from_the_command_line_are_written_into_the_source() {
    let file = b"instance pi; const n = max(1, 2), m = n + 1; sort S = n..m; claim c: 'a<m> ~ 0;";
    let document = read(&[("m.psi", file)], &with_constant("n", "-7")).unwrap();
    assert!(document.source.contains("const n = -7, m = n + 1;"), "{}", document.source);
    assert_eq!(statements(document), ["'a<-6> ~ 0"]);
    for (name, value) in [("k", "1"), ("n", "1; claim d: 0 ~ 0"), ("n", "1/0"), ("n", "")] {
        assert!(read(&[("m.psi", file)], &with_constant(name, value)).is_err(), "{name}={value}");
    }
}

#[test]
fn one_file_stands_for_the_scheduler_at_every_size() {
    for size in ["2", "3", "12"] {
        let family = Document::read(&project("examples/scheduler.psi"), &with_constant("n", size));
        let family = model_of(family.unwrap());
        let written = model(&generated("families.py", &["scheduler", size]));
        assert_eq!(family.statements[0].proposition, written.statements[0].proposition);
        for (name, definition) in &written.definitions {
            assert_eq!(family.definitions[name].body, definition.body);
        }
    }
}
