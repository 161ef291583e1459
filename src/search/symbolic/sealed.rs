//! Looks for a proof that relies on the agents' tables being private.

use indexmap::IndexSet;

use super::proof::ProofSearch;
use super::{EFFORTS, METHODS, Result, any_part, proved};
use crate::kernel::symbolic::{Sealed, start, theory_of};
use crate::kernel::{Context, Evidence, Verdict};
use crate::logic::symbolic::Theory;
use crate::model::{Assertion, Behaviour, Comparand, Form};
use crate::search::{Finding, count};
use crate::semantics::symbolic::Game;

/// The extracted checker covers more of the proofs that do without sealing. So one of those is
/// looked for too, with this effort, if a proof has so few triples.
const BRIEF_EFFORT: usize = 200;
const FEW_TRIPLES: usize = 12;

pub(super) fn prove(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Option<Finding>> {
    let mut first_keys = IndexSet::new();
    any_part(context.model, comparand, |agent| {
        if let Form::Assert(Assertion::Tables(entries)) = agent.form() {
            first_keys.extend(entries.iter().map(|entry| entry.keys.first().cloned()));
        }
        false
    });
    // Only a bound variable can stand for a restricted name.
    let may_be_private = first_keys.iter().flatten().any(|key| !key.is_closed())
        && any_part(context.model, comparand, |agent| matches!(agent.form(), Form::New(..)));
    let theory = theory_of(context, comparand)?.with_sealing();
    let Some(theory) = theory.filter(|_| may_be_private && comparand.invariants.is_empty()) else {
        return Ok(None);
    };
    let prove_in = |theory: &Theory<'_>, effort| {
        let (game, start) = (Game { theory, behaviour }, start(theory, comparand, &[])?);
        let mut proving = ProofSearch::new(context, game, comparand, &start)?;
        proving.run(&METHODS[..2], effort).map(|()| proving.proof)
    };
    let Some(proof) = prove_in(&theory, EFFORTS[0])? else { return Ok(None) };
    if proof.triples.len() <= FEW_TRIPLES
        && let Some(plain) = prove_in(&theory_of(context, comparand)?, BRIEF_EFFORT)?
    {
        return Ok(Some(proved(plain)));
    }
    let triples = count(proof.triples.len(), "triple");
    let explanation = format!("a symbolic relation of {triples}, with private tables");
    Ok(Some(Finding::decided(Verdict::Proved, Evidence::Sealed(Sealed(proof)), vec![explanation])))
}
