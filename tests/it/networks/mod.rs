//! CMN, BUM and CSDT.

pub mod damage;
mod errors;
mod oracle;
pub mod properties;
pub mod reference;
mod verdicts;

use psicert::kernel::Verdict;

use crate::support::{certifier, certify};

/// The checked verdict of the statement `c` of `source`.
fn holds(source: &str) -> bool {
    match certify(&certifier(source), "c") {
        Ok(report) => report.verdict() == Some(Verdict::Proved),
        Err(reason) => panic!("{reason}\n{source}"),
    }
}
