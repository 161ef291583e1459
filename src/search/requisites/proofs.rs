//! Looks for the lemmas and the options with which an induction goes through.

use itertools::{Itertools, iproduct};

use super::{Answer, accepted, attempt};
use crate::kernel::requisites::induction::{Induction, Lemma, Property, as_lemma, differs};
use crate::kernel::requisites::world::{World, varying};
use crate::kernel::requisites::{Evidence, Session};
use crate::limits::Undecided;
use crate::logic::smt::{Rules, walk};
use crate::model::{Condition, Entry, Predicate, Requisite, Word};
use crate::search::count;

/// The proof that serves most instances.
pub fn direct(
    session: &mut Session<'_>,
    requisite: Requisite,
) -> Result<Option<Answer>, Undecided> {
    let Some(proof) = first_plan(session, requisite)? else { return Ok(None) };
    submit(session, requisite, &proof)
}

fn first_plan(
    session: &mut Session<'_>,
    requisite: Requisite,
) -> Result<Option<Induction>, Undecided> {
    let Some(world) = World::of(requisite).filter(|_| session.require_faithful().is_ok()) else {
        return Ok(None);
    };
    let mut proof = Induction::default();
    if world.assumes_equivalence {
        let recursive = recursive(session.rules, varying(session.rules));
        let cones =
            recursive.iter().flat_map(|&predicate| session.rules.dependencies.cone(predicate));
        let growing = cones.unique().filter(|&predicate| session.rules.varies(predicate));
        let mut growing = growing.collect_vec();
        for property in [Property::KeptAsLeft, Property::KeptWithEntries] {
            let lemmas = growing.iter().map(|&predicate| Lemma { predicate, property });
            strengthen(session, &mut proof, &world, lemmas.collect())?;
            growing.retain(|&predicate| {
                proof.lemmas.concat().iter().all(|lemma| lemma.predicate != predicate)
            });
        }
    } else if !world.compared.is_empty() && !world.is_ordered {
        proof.same_tables = same_tables(session, &world)?;
    }
    Ok(Some(proof))
}

/// Adds options, and then round after round of lemmas about the recursive predicates.
pub fn with_lemmas(
    session: &mut Session<'_>,
    requisite: Requisite,
) -> Result<Option<Answer>, Undecided> {
    let (Some(mut proof), Some(world)) = (first_plan(session, requisite)?, World::of(requisite))
    else {
        return Ok(None);
    };
    let rules = session.rules;
    for variant in variants(rules, &proof).into_iter().skip(1) {
        if let Some(answer) = submit(session, requisite, &variant)? {
            return Ok(Some(answer));
        }
    }
    for candidates in rounds(rules, requisite) {
        if strengthen(session, &mut proof, &world, candidates)?
            && let Some(answer) = submit(session, requisite, &proof)?
        {
            return Ok(Some(answer));
        }
    }
    Ok(None)
}

/// A proof that two literals are equivalent.
pub fn equivalence(
    session: &mut Session<'_>,
    literals: [&[Entry]; 2],
) -> Result<Option<Induction>, Undecided> {
    for proof in variants(session.rules, &Induction::default()) {
        if accepted(proof.check_equivalent(session, literals))? {
            return Ok(Some(proof));
        }
    }
    Ok(None)
}

/// `proof`, and then `proof` with each option that the rules might call for.
fn variants(rules: &Rules<'_>, proof: &Induction) -> Vec<Induction> {
    let atoms = rules.instance.rules.iter().flat_map(|rule| walk::atoms(&rule.body));
    let composed = rules.tables().iter().flat_map(|(_, table)| walk::compose_parts(table).0);
    let mut atoms = atoms.chain(composed.flat_map(walk::atoms));
    let tests_names = atoms.any(|atom| matches!(atom, Condition::NamesSubset(..)));
    let has_keys = rules.tables().iter().any(|(_, table)| !table.keys.is_empty());
    let options = [
        (false, false, true),
        (true, false, tests_names),
        (false, true, has_keys),
        (true, true, has_keys),
    ];
    let apt = options.into_iter().filter(|&(.., is_apt)| is_apt);
    apt.map(|(names, spare, _)| Induction { names, spare, ..proof.clone() }).collect()
}

fn submit(
    session: &mut Session<'_>,
    requisite: Requisite,
    proof: &Induction,
) -> Result<Option<Answer>, Undecided> {
    let mut answer = attempt(session, requisite, Evidence::Induction(proof.clone()), "")?;
    if let Some(answer) = &mut answer {
        answer.gist = match (session.obligations.len(), proof.lemmas.concat().len()) {
            (0, _) => "no condition reads a table".to_owned(),
            (asked, 0) => format!("by Z3, in {}", count(asked, "obligation")),
            (asked, lemmas) => {
                format!("by Z3, in {} with {}", count(asked, "obligation"), count(lemmas, "lemma"))
            }
        };
    }
    Ok(answer)
}

fn same_tables(session: &mut Session<'_>, world: &World) -> Result<Vec<Word>, Undecided> {
    let rules = session.rules;
    let read = varying(rules).into_iter().flat_map(|predicate| rules.tables_read(predicate));
    session.assuming(&world.commands(rules, &[]), |session| {
        let mut same = Vec::new();
        for table in read.unique() {
            let mut is_same = true;
            for &(first, second) in world.compared {
                let differs = differs(session, table, first, second);
                is_same = is_same && accepted(differs.and_then(|query| session.show("", &query)))?;
            }
            same.extend(is_same.then_some(table));
        }
        Ok(same)
    })
}

/// Adds the greatest inductive subset of `candidates` as a group; says whether it has any member.
fn strengthen(
    session: &mut Session<'_>,
    proof: &mut Induction,
    world: &World,
    mut candidates: Vec<Lemma>,
) -> Result<bool, Undecided> {
    candidates.retain(|lemma| !proof.lemmas.iter().any(|group| group.contains(lemma)));
    while !candidates.is_empty() {
        let kept = proof.preserved(session, world, &candidates)?;
        if kept.len() == candidates.len() {
            proof.lemmas.push(kept);
            return Ok(true);
        }
        candidates = kept;
    }
    Ok(false)
}

fn recursive(rules: &Rules<'_>, predicates: impl IntoIterator<Item = Predicate>) -> Vec<Predicate> {
    predicates.into_iter().filter(|&predicate| rules.dependencies.is_recursive(predicate)).collect()
}

/// Candidate lemmas. Only a recursive predicate needs any: the others are defined exactly.
fn rounds(rules: &Rules<'_>, requisite: Requisite) -> Vec<Vec<Lemma>> {
    let goal = as_lemma(requisite);
    let predicates = match goal {
        Some(goal) => recursive(rules, rules.dependencies.cone(goal.predicate)),
        None => recursive(rules, varying(rules)),
    };
    let lemmas = |properties: &dyn Fn(usize) -> Vec<Property>| {
        let of = |&predicate: &Predicate| {
            properties(rules.arity(predicate))
                .into_iter()
                .map(move |property| Lemma { predicate, property })
        };
        predicates.iter().flat_map(of).filter(|lemma| lemma.fits(rules)).collect_vec()
    };
    let pairs = |arity| iproduct!(0..arity, 0..arity);
    let sorts = lemmas(&|arity| {
        let equal = pairs(arity).filter(|(i, j)| i < j).map(|(i, j)| Property::Equal(i, j));
        (0..arity).flat_map(|i| [Property::IsName(i), Property::IsInt(i)]).chain(equal).collect()
    });
    let unfolds = lemmas(&|_| vec![Property::Unfolds]);
    if goal.is_some_and(|goal| goal.property.is_about_names()) {
        let names = lemmas(&|arity| {
            let within =
                pairs(arity).filter(|(i, j)| i != j).map(|(i, j)| Property::NamesWithin(i, j));
            within.chain((0..arity).map(Property::Nameless)).collect()
        });
        return vec![sorts, names.clone(), unfolds, names];
    }
    let orders =
        lemmas(&|_| vec![Property::Symmetric, Property::Transitive, Property::TransitiveBackwards]);
    let growth = lemmas(&|_| match goal {
        Some(_) => Vec::new(),
        None => vec![Property::KeptAsLeft, Property::KeptAsRight],
    });
    vec![orders.clone(), orders.clone(), growth, sorts, unfolds, orders]
}
