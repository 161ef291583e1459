//! Decimals and exponents are read exactly, wherever a rational may stand.

use psicert::model::{Calculus, Document, Overrides};

const PEBUM: &str = "calculus pebum; const p = 1; locations { k = (0, 0), l = (1e1, 0) };";

/// The first statement, which is printed with its numbers evaluated.
fn printed(document: Document) -> String {
    match document.calculus {
        Calculus::Energy(model) => model.statements[0].proposition.to_string(),
        Calculus::Network(model) => model.statements[0].proposition.to_string(),
        Calculus::Psi(_) => panic!("a psi-calculus has no decimals"),
    }
}

fn read(source: &str) -> String {
    printed(Document::parse("m.psi", source).unwrap_or_else(|error| panic!("{error}")))
}

#[test]
fn each_spelling_has_its_exact_value() {
    for (written, value) in [
        ("0.94", "47/50"),
        (".5", "1/2"),
        ("-0.25", "-1/4"),
        ("1e-3", "1/1000"),
        ("2.5E+2", "250"),
        ("1e3", "1000"),
        ("1 - 1e-1-0.2", "7/10"),
        ("1/0.3", "10/3"),
        ("max(0.1, 0.2) + 0.1", "3/10"),
        ("0.10000000000000000001", "10000000000000000001/100000000000000000000"),
    ] {
        let query = "min prob(0, true)";
        let source =
            format!("{PEBUM} const q = {written}; claim s: {query} = q with p = {written};");
        assert_eq!(read(&source), format!("{query} = {value} with p = {value}"));
        assert_eq!(
            read(&format!("{PEBUM} claim s: {query} = {written};")),
            format!("{query} = {value}")
        );
    }
}

#[test]
fn chains_and_estimates_take_them() {
    let source = format!(
        "{PEBUM} chain J {{ k -> {{k: 0.1 + 0.2, l: 7e-1}} }};
        estimate s: mean prob(0, true) in [0.5, 1.0] runs 1e2;"
    );
    assert_eq!(read(&source), "mean prob(0, true) in [1/2, 1] runs 100");
}

#[test]
fn lengths_in_the_plane_take_them() {
    let source = "calculus bum; locations { k = (0.5, -1.5) }; step 0.1;
        claim s: n[0]{at k, radius 2.5} has minimum_radius 1.5;";
    assert_eq!(read(source), "n[0]{at k, radius 5 / 2} has minimum_radius 3/2");
}

#[test]
fn in_a_process_a_dot_still_ends_a_prefix() {
    let source = format!("{PEBUM} claim s: n['c to all radius 1.0]{{at k, radius 1}} ~~ 0;");
    assert_eq!(read(&source), "n['c to all radius 1]{at k, radius 1} ~~ 0");
}

#[test]
fn none_is_rounded_or_read_from_pieces() {
    for bad in [
        "const q = 0. 5;",
        "const q = 1e -3;",
        "const q = 1e999999999999;",
        "locations { m = (0.5, 0) };",
        "const q = 0.5; A() <= n[0]{at k, radius q};",
    ] {
        assert!(Document::parse("m.psi", &format!("{PEBUM} {bad}")).is_err(), "{bad}");
    }
    let inside = "calculus cmn; constructor f/1; locations { k = (0, 0) };
        A() <= n[0]{at k, radius f(2.5)};";
    assert!(Document::parse("m.psi", inside).is_err());
}

#[test]
fn an_overridden_constant_takes_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.psi");
    let read = |source: &str, value: &str| {
        std::fs::write(&path, source).unwrap();
        let constants = vec![("q".to_owned(), value.to_owned())];
        Document::read(&path, &Overrides { constants, statements: Vec::new() })
    };
    let source = format!("{PEBUM} const q = 1e-1; claim s: min prob(0, true) = q;");
    for (value, exact) in [("0.1", "1/10"), ("1e-3", "1/1000"), ("-.5/3", "-1/6")] {
        let document = read(&source, value).unwrap();
        assert!(self::read(&document.source).ends_with(&format!("= {exact}")));
        assert!(printed(document).ends_with(&format!("= {exact}")));
    }
    assert!(read(&source, "0,1").is_err() && read("instance pi; const q = 1;", "0.5").is_err());
}
