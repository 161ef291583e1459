//! Promises about the project as a whole.

use psicert::kernel::{self, Certificate, Verdict};
use psicert::model::{Document, Keyword, Overrides};

use crate::support::{budget, files_under, project};

#[test]
fn trusted_code_does_not_import_the_search() {
    let trusted = ["syntax", "model", "logic", "semantics", "kernel"]
        .map(|layer| files_under(&project("src").join(layer), ".rs"));
    for file in trusted.concat().into_iter().chain([project("src/limits.rs")]) {
        let text = std::fs::read_to_string(&file).unwrap();
        let code: String = text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .flat_map(str::split_whitespace)
            .collect();
        assert!(
            !code.contains("crate::{") && !code.contains("crate::*") && !code.contains("#[path"),
            "{} hides what it imports",
            file.display()
        );
        for layer in ["search", "certify", "front", "renewal", "export", "cli", "extracted"] {
            for path in [
                format!("crate::{layer}"),
                format!("super::super::{layer}"),
                format!("super::{layer}::"),
            ] {
                assert!(!code.contains(&path), "{} uses {path}", file.display());
            }
        }
    }
}

/// These also stand for the promise that stored certificates open in every later release.
#[test]
fn every_published_statement_has_a_certificate_that_the_kernel_accepts() {
    let mut checked = 0;
    for model in files_under(&project("certificates"), ".psi") {
        let document =
            Document::read(&model, &Overrides::default()).unwrap_or_else(|error| panic!("{error}"));
        for (name, keyword) in
            document.headings().into_iter().filter(|&(_, keyword)| keyword != Keyword::Estimate)
        {
            let path = model.with_extension("").join(format!("{name}.cert.json"));
            let text = std::fs::read_to_string(&path)
                .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            let certificate = Certificate::from_json(&text).unwrap();
            assert_eq!(
                (&certificate.source, certificate.name.as_str()),
                (&document.source, name.as_str()),
                "{} is stale",
                path.display()
            );
            let established = kernel::verify(&certificate, &budget())
                .unwrap_or_else(|reason| panic!("{}: {reason}", path.display()));
            assert_eq!(
                established.verdict == Verdict::Proved,
                keyword == Keyword::Claim,
                "{}",
                path.display()
            );
            checked += 1;
        }
    }
    assert_eq!(checked, files_under(&project("certificates"), ".cert.json").len());
}
