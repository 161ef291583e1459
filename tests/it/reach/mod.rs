//! `reaches`, its certificates, and `psicert step`.

mod damaged;
mod random;
mod runs;
mod step;

use psicert::certify::Report;
use psicert::kernel::Verdict;
use psicert::limits::Undecided;

use crate::support::{certifier, certify, project};

/// Decides `statement` after `declarations`.
fn decide(declarations: &str, statement: &str) -> Result<Report, Undecided> {
    certify(&certifier(&format!("{declarations}\nclaim main: {statement};")), "main")
}

#[track_caller]
fn check(declarations: &str, proved: &[&str], refuted: &[&str]) {
    let all = proved.iter().chain(refuted).enumerate();
    let statements: String =
        all.map(|(index, text)| format!("claim s{index}: {text};\n")).collect();
    let certifier = certifier(&format!("{declarations}\n{statements}"));
    for (index, statement) in proved.iter().chain(refuted).enumerate() {
        let expected = if index < proved.len() { Verdict::Proved } else { Verdict::Refuted };
        let verdict = certify(&certifier, &format!("s{index}")).map(|report| report.verdict());
        assert_eq!(verdict, Ok(Some(expected)), "{statement}");
    }
}

fn lunar_protocol() -> String {
    std::fs::read_to_string(project("certificates/lunar/protocol.inc")).unwrap()
}
