//! Checks a stored certificate, and tells its faults from psicert's own.

use std::collections::HashSet;
use std::path::Path;
use std::time::Duration;

use super::reading::{Watched, certificate_text};
use super::supervisor::Limits;
use super::{BadInput, Status};
use crate::extracted::{self, Checker};
use crate::kernel::{Certificate, Established, Evidence, Rejection};
use crate::limits::{Budget, Undecided};
use crate::logic::smt::Obligation;
use crate::renewal;

/// The most memory that a byte of JSON takes once it is parsed.
const EXPANSION: usize = 32;

/// Why a certificate is not accepted.
pub(super) enum Refusal {
    Unreadable(BadInput),
    Rejected(String),
    /// Nothing is known of it.
    Unchecked(Undecided),
}

impl From<Rejection> for Refusal {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Invalid(reason) => Self::Rejected(reason),
            Rejection::Unchecked(reason) => Self::Unchecked(reason),
        }
    }
}

impl From<BadInput> for Refusal {
    fn from(error: BadInput) -> Self {
        match error.status() {
            Status::Unknown => Self::Unchecked(Undecided::because(error.cause())),
            _ => Self::Unreadable(error),
        }
    }
}

impl Limits {
    /// Supervises a check. Whatever it ends in after a limit or a failure of ours is no rejection.
    pub(super) fn examine<T: Send + 'static>(
        self,
        title: &str,
        check: impl FnOnce(&Budget) -> Result<T, Refusal> + Send + 'static,
    ) -> (Result<T, Refusal>, Duration) {
        let checked = self.supervise(title, |budget| match check(budget) {
            Err(refusal) => budget.check().map(|()| Err(refusal)),
            accepted => Ok(accepted),
        });
        (checked.outcome.unwrap_or_else(|reason| Err(Refusal::Unchecked(reason))), checked.time)
    }
}

pub(super) fn read_certificate(path: &Path, budget: &Budget) -> Result<Certificate, Refusal> {
    let text = certificate_text(path, budget)?;
    // The quick parser cannot be stopped, so one that can goes first if the memory may run out.
    if !budget.has_room_for(text.len().saturating_mul(EXPANSION)) {
        drop(serde_json::from_reader::<_, Certificate>(Watched(text.as_bytes(), budget)));
        budget.check().map_err(Refusal::Unchecked)?;
    }
    Ok(Certificate::from_json(&text)?)
}

/// Its obligations hold all that Z3 was asked, if the budget keeps that.
pub(super) fn by_kernel(
    certificate: &Certificate,
    budget: &Budget,
) -> Result<Established, Refusal> {
    let mut established =
        renewal::verify(certificate, budget).map_err(|rejection| match rejection {
            Rejection::Unchecked(reason) if reason.is_final() => Refusal::Unchecked(reason),
            rejection if budget.has_failed() => {
                Refusal::Unchecked(Undecided::Because(rejection.to_string()))
            }
            // Evidence that the kernel cannot follow on any machine is no proof.
            rejection => Refusal::Rejected(rejection.to_string()),
        })?;
    add_kept_queries(&mut established, &certificate.evidence, budget);
    Ok(established)
}

/// Whether the kernel accepted new evidence in place of the certificate's own.
pub(super) fn is_renewed(established: &Established) -> bool {
    established.notes.iter().any(|note| note.ends_with("decided again"))
}

/// Adds to the obligations all else that Z3 answered, if `budget` has kept that.
pub(super) fn add_kept_queries(
    established: &mut Established,
    evidence: &Evidence,
    budget: &Budget,
) {
    let known: HashSet<&str> = established.obligations.iter().map(|it| &*it.script).collect();
    let mut kept = budget.take_queries();
    // Where a verdict rests on obligations alone, a `sat` was an attempt that failed.
    let has_only_obligations = !established.consulted_solver
        && matches!(evidence, Evidence::Requisite(_) | Evidence::Symbolic(_) | Evidence::Sealed(_));
    kept.retain(|query| match query.is_satisfiable {
        true => !has_only_obligations,
        false => !known.contains(&*query.script),
    });
    established.obligations.extend(kept.into_iter().map(Obligation::of));
}

/// Whether the extracted checker accepts a certificate, where it need not.
pub(super) enum Coverage {
    Accepted,
    /// It takes nothing of this kind.
    Beyond(Undecided),
    /// It is not built, or it broke down.
    Unavailable(Undecided),
}

pub(super) fn coverage(certificate: &Certificate, budget: &Budget) -> Result<Coverage, Refusal> {
    if let Err(reason) = Checker::find() {
        return Ok(Coverage::Unavailable(reason));
    }
    match extracted::verify(certificate, budget) {
        Ok(_) => Ok(Coverage::Accepted),
        Err(Rejection::Invalid(reason)) => {
            Err(Refusal::Rejected(format!("the extracted checker says: {reason}")))
        }
        Err(Rejection::Unchecked(spent)) if spent.is_final() => Err(Refusal::Unchecked(spent)),
        Err(Rejection::Unchecked(reason)) if Checker::is_beyond(&reason) => {
            Ok(Coverage::Beyond(reason))
        }
        Err(Rejection::Unchecked(reason)) => Ok(Coverage::Unavailable(reason)),
    }
}
