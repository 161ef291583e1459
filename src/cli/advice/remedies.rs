//! The words for what grew, and for what would help.

use dashu::base::BitTest;
use dashu::integer::UBig;
use itertools::Itertools;

use super::growth::{Growth, Kind, Owner};
use crate::export::anatomy::{Spellings, Spread};
use crate::model::{Agent, Binder, Comparand, Form, Model, Name, Requisite, Term, Word};
use crate::search::requisites::Survey;

fn number(size: &UBig) -> String {
    match size.bit_len() {
        ..=64 => size.to_string(),
        bits => format!("a number of {bits} bits"),
    }
}

fn placed(model: Option<&Model>, definition: Word) -> String {
    let place = model.and_then(|model| model.definitions.get(&definition)).map(|it| &it.place);
    place.map_or_else(|| definition.to_string(), |place| format!("{definition} ({place})"))
}

pub(super) fn grew(model: Option<&Model>, growth: &Growth, whose: &str) -> String {
    let owner = match &growth.site.owner {
        Owner::Parameter(definition, it) => {
            format!("parameter {it} of {}", placed(model, *definition))
        }
        Owner::Definition(definition) => placed(model, *definition),
        Owner::Table(table) => format!("the table {table}"),
        Owner::Node(label) => format!("node {label}"),
        Owner::Statement => "the statement's own agent".to_owned(),
    };
    let (what, unit) = match growth.site.kind {
        Kind::Components => ("the number of parallel components from", ""),
        Kind::Entries => ("the number of entries asserted in", ""),
        Kind::Integer => ("an integer in", ""),
        Kind::Term => ("a term in", " symbols"),
    };
    let (from, to) = (number(&growth.from), number(&growth.to));
    format!("grew: {what} {owner}, from {from} to {to}{unit} in {} steps of {whose}", growth.steps)
}

/// `compared` has the agents of a statement that takes invariants.
pub(super) fn for_growth(
    kind: Kind,
    compared: Option<(&Model, &Comparand)>,
    all: &[&Growth],
) -> Vec<String> {
    let bound = match kind {
        Kind::Components => "bound the copies with a counter",
        Kind::Entries => "bound how often it is asserted, or take its keys from a finite sort",
        Kind::Integer => "keep the integer in a finite range, with `%` or a guard",
        Kind::Term => "keep the term in a finite sort, or cut it back with a `rewrite`",
    };
    let general = compared.and_then(|(model, comparand)| match kind {
        Kind::Components => Some(
            "a lemma: claim `~` or `~=` of the parts that are copied, earlier in the file"
                .to_owned(),
        ),
        Kind::Entries => None,
        Kind::Integer | Kind::Term => invariant(model, comparand, all),
    });
    general.into_iter().chain([bound.to_owned()]).map(|remedy| format!("try: {remedy}")).collect()
}

/// The statement's agents, with a variable for each integer and each growing term in their calls.
fn invariant(model: &Model, comparand: &Comparand, growths: &[&Growth]) -> Option<String> {
    let (mut spellings, mut variables) = (Spellings::of(model), Vec::new());
    let sides = [&comparand.left, &comparand.right];
    sides.iter().flat_map(|side| side.names()).for_each(|name| spellings.note(name));
    let spreads = sides.map(|side| Spread::of(model, side, spellings.clone()).ok());
    let restricted = spreads.iter().flatten().flat_map(|spread| &spread.restricted);
    restricted.for_each(|&word| spellings.note(Name::Free(word)));
    let mut general = |callee: Word, parameter: Word, value: &Term| {
        let grows = growths.iter().any(|it| it.site.owner == Owner::Parameter(callee, parameter));
        let sort = match model.data.evaluate(value) {
            Ok(Term::Int(_)) => "int",
            _ if grows => "term",
            _ => return value.clone(),
        };
        variables.push((spellings.unused(parameter), sort, value.clone()));
        Name::Free(variables[variables.len() - 1].0).into()
    };
    let [left, right] = spreads.map(|spread| {
        let mut spread = spread?;
        for component in &mut spread.components {
            if let Form::Call(callee, arguments) = component.form() {
                let pairs = model.definitions[callee].parameters.iter().zip(arguments);
                let arguments = pairs.map(|(&it, value)| general(*callee, it, value)).collect();
                *component = Agent::from(Form::Call(*callee, arguments));
            }
        }
        Some(model.show(&spread.agent()).to_string())
    });
    let (left, right) = (left?, right.filter(|_| !variables.is_empty())?);
    Some(format!(
        "end the statement in `invariant forall {}: {left} ~ {right} if C`, where C holds of {} and every step keeps it",
        variables.iter().map(|(name, sort, _)| format!("{name}: {sort}")).join(", "),
        variables.iter().map(|(name, _, value)| format!("{name} = {value}")).join(", "),
    ))
}

pub(super) fn for_input(model: &Model, binder: &Binder, definition: Option<Word>) -> String {
    let (variable, sort) = (binder.hint.0, binder.sort.name());
    let place = definition.map_or("the statement".to_owned(), |it| placed(Some(model), it));
    format!(
        "try: a finite sort for the input of {variable} in {place}, which takes every `{sort}`: \
         declare `sort Few = 0..2;` and write `{variable}: Few`"
    )
}

/// Without these no structural law is used, so any recursion looks infinite.
pub(super) fn for_requisites(survey: &Survey) -> Vec<String> {
    let missing = Requisite::STRUCTURAL.iter().filter(|it| !survey.proved.0.contains_key(it));
    let standing = |requisite: &Requisite| {
        let fails = survey.refuted.iter().any(|refuted| refuted.0 == *requisite);
        format!("{} ({})", requisite.keyword(), if fails { "fails" } else { "not proved" })
    };
    match missing.map(standing).join(", ") {
        none if none.is_empty() => Vec::new(),
        all => vec![
            format!("missing: {all}; without these requisites no structural law is used"),
            "try: `psicert check-instance`, which searches longer and shows a counterexample"
                .into(),
        ],
    }
}
