//! Elaborates a composition: its definitions, and each piece of its evidence as a problem of its own.

use indexmap::IndexSet;
use itertools::Itertools;

use super::model::{Problem, Scope, list, section};
use super::uncovered;
use crate::kernel::composition::{Composition, WEAK_BISIMILARITY, agents_in};
use crate::kernel::{Context, Evidence, Rejection, require};
use crate::model::{Name, Proposition};

pub fn write(
    problem: &Problem<'_>,
    composition: &Composition,
    context: Context<'_>,
) -> Result<String, Rejection> {
    if !problem.model.data.rewrites.is_empty() {
        return Err(uncovered("it replaces components in a model with `rewrite`").into());
    }
    let reading = composition.outline.read(problem.model, problem.proposition)?;
    require!(
        composition.proofs.len() == reading.lemmas.len(),
        "its proofs do not fit its replacements"
    );
    let context = Context { model: &reading.model, ..context };
    // The agents, and the evidence.
    let part = |mut proposition: Proposition, names: IndexSet<Name>, evidence: &Evidence| {
        let scope = Scope { depth: 0, number: &|name| names.get_index_of(&name) };
        let agents: Vec<String> =
            agents_in(&mut proposition).into_iter().map(|it| scope.agent(it)).try_collect()?;
        let mut inner = problem.about(&proposition, names);
        inner.model = context.model;
        let lists = super::basic_evidence(&inner, evidence, context)?;
        Ok::<_, Rejection>(format!("({} (basic {} {lists}))", list(agents), inner.names.len()))
    };
    let mut definitions = Vec::new();
    for (name, added) in &reading.model.definitions[problem.model.definitions.len()..] {
        let body = Scope::CLOSED.agent(&added.body)?;
        definitions.push(format!("({name} {} {body})\n", added.parameters.len()));
    }
    // One guide serves all the evidence. It must rename no port, and may rename the new names of the last piece.
    let (mut names, mut replacements) = (problem.names.clone(), Vec::new());
    names.extend(agents_in(&mut reading.reduced.clone()).iter().flat_map(|agent| agent.names()));
    for (lemma, proof) in reading.lemmas.iter().zip(&composition.proofs) {
        let ports: IndexSet<Name> = lemma.right.names().into_iter().collect();
        names.extend((names.len()..ports.len()).map(|unused| Name::Local(unused as u32)));
        replacements.push(part(
            Proposition::Behaves(WEAK_BISIMILARITY, lemma.clone()),
            ports,
            proof,
        )?);
    }
    let count = names.len().to_string();
    let rest = part(reading.reduced.clone(), names, &composition.rest)?;
    Ok(section("evidence composition", [count, list(definitions), list(replacements), rest]))
}
