//! What the report needs to recheck certificates by itself.

use std::time::Duration;

use crate::cli::complain;
use crate::cli::supervisor::{Limits, is_interrupted};
use crate::cli::unfinished::Unfinished;
use crate::export::bundle::Reported;
use crate::extracted::{self, BrowserChecker, Checker};
use crate::kernel::Certificate;
use crate::limits::{Budget, Undecided};

/// The most that a page holds of one certificate, and of all. A browser would not open much more.
const MAX_INPUT_BYTES: usize = 4 << 20;
const MAX_PAGE_BYTES: usize = 64 << 20;
/// The time for compiling, which is no statement's.
const COMPILING: Duration = Duration::from_secs(600);

pub(super) fn input(certificate: &Certificate, budget: &Budget) -> Option<String> {
    extracted::elaborate(certificate, budget).ok().filter(|input| input.len() <= MAX_INPUT_BYTES)
}

/// The checker, or why the report goes without. Drops the inputs that the page has no room for.
pub(super) fn checker_for(
    results: &mut [Reported],
    limits: Limits,
) -> Result<BrowserChecker, String> {
    let mut room = MAX_PAGE_BYTES;
    for result in results.iter_mut() {
        result.checker_input.take_if(|input| input.len() > room);
        room -= result.checker_input.as_ref().map_or(0, String::len);
    }
    if Checker::find().is_ok() && results.iter().all(|result| result.checker_input.is_none()) {
        return Err("it covers none of these certificates, or they are too large for a page".into());
    }
    let built = Checker::find().map_err(|_| {
        Undecided::because("the extracted checker is not built (`psicert build-checker`)")
    });
    built.and_then(|_| compiled(limits)).map_err(|reason| {
        let reason = limits.explain(&reason);
        if !is_interrupted() {
            complain!("note: the report is made without the checker for browsers: {reason}");
        }
        reason
    })
}

fn compiled(limits: Limits) -> Result<BrowserChecker, Undecided> {
    let (scratch, _unfinished) = Unfinished::create(tempfile::tempdir).map_err(|error| {
        Undecided::Because(format!("there is no temporary folder: {}", error.kind()))
    })?;
    let (folder, limits) = (scratch.path().to_owned(), Limits { timeout: COMPILING, ..limits });
    limits.supervise("js_of_ocaml", move |budget| BrowserChecker::obtain(&folder, budget)).outcome
}
