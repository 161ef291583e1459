//! Rules that a declaration of constants changes, and sorts that a rule changes.

use std::collections::HashMap;

use crate::syntax::psi::Block;
use crate::syntax::tree::{Declarations, Expr, Head, Ident, SortBody};
use crate::syntax::{Fault, Sources, Span};

/// The sides of a rule. Only the first `open` of them can bring in a variable.
struct Written<'a> {
    sides: Vec<&'a Expr>,
    open: usize,
}

pub fn rule_slips(declared: &Declarations, block: Option<&Block>, sources: &Sources) -> Vec<Fault> {
    let rewrites = declared.rewrites.iter().filter(|(left, _)| left.as_word().is_none());
    let mut rules: Vec<_> = rewrites.map(|(l, r)| Written { sides: vec![l, r], open: 1 }).collect();
    if let Some(Block { rules: conditions, equations, .. }) = block {
        let conditions = conditions.iter().map(|(head, body)| [head].into_iter().chain(body));
        rules.extend(conditions.map(|sides| Written { sides: sides.collect(), open: 2 }));
        rules.extend(equations.iter().map(|(l, r)| Written { sides: vec![l, r], open: 2 }));
    }
    let mut warnings = captured_variables(&rules, &constants(declared), sources);
    warnings.extend(rewritten_members(declared));
    warnings
}

fn members(declared: &Declarations) -> impl Iterator<Item = (&Ident, &Ident)> {
    declared.sorts.iter().flat_map(|(sort, body)| {
        let members = if let SortBody::Constants(members) = body { &members[..] } else { &[] };
        members.iter().map(move |member| (member, sort))
    })
}

/// Where each identifier that stands for a value is declared.
fn constants(declared: &Declarations) -> HashMap<&str, Vec<Span>> {
    let names = (declared.constructors.iter().filter(|(_, arity)| *arity == 0).map(|it| &it.0))
        .chain(declared.constants.iter().map(|(name, _)| name))
        .chain(declared.locations.iter().map(|location| &location.name))
        .chain(members(declared).map(|(member, _)| member));
    let mut places: HashMap<&str, Vec<Span>> = HashMap::new();
    names.for_each(|name| places.entry(&name.text).or_default().push(name.span));
    places
}

fn words<'a>(sides: &[&'a Expr]) -> Vec<&'a Ident> {
    let mut words = Vec::new();
    sides.iter().for_each(|side| side.for_each(&mut |part| words.extend(part.as_word())));
    words
}

/// One letter, perhaps numbered.
fn is_short(word: &Ident) -> bool {
    word.text.chars().skip(1).all(|it| it.is_ascii_digit() || it == '_')
}

fn is_capitalised(word: &Ident) -> bool {
    word.text.starts_with(char::is_uppercase)
}

/// A rule may well mention a constant that is declared later, so only one that is spelt or used
/// like a variable is suspect.
fn captured_variables(
    rules: &[Written<'_>],
    constants: &HashMap<&str, Vec<Span>>,
    sources: &Sources,
) -> Vec<Fault> {
    let variables = rules.iter().flat_map(|rule| words(&rule.sides));
    let has_small_variables = variables
        .filter(|word| !constants.contains_key(&*word.text))
        .any(|word| is_short(word) && !is_capitalised(word));
    let mut warnings = Vec::new();
    for Written { sides, open } in rules {
        let mut uses: HashMap<&str, usize> = HashMap::new();
        words(sides).into_iter().for_each(|word| *uses.entry(&word.text).or_default() += 1);
        let mut tested = Vec::new();
        for side in sides {
            side.for_each(&mut |part| {
                let operand = part.parts.first().filter(|_| matches!(part.head, Head::Is(_)));
                tested.extend(operand.and_then(Expr::as_word).map(|word| &*word.text));
            });
        }
        for word in words(&sides[..sides.len().min(*open)]) {
            let (Some(places), Some(count)) =
                (constants.get(&*word.text), uses.remove(&*word.text))
            else {
                continue;
            };
            let is_spelt_so = match is_capitalised(word) {
                true => is_short(word) || count > 1,
                false => is_short(word) && has_small_variables,
            };
            let is_later = || places.iter().all(|&place| sources.precedes(word.span, place));
            if tested.contains(&&*word.text) || (is_spelt_so && is_later()) {
                let place = sources.place(places[0]);
                let cause = format!("`{word}` is no variable here, but the constant of {place}");
                let help = "rename the variable; or, if the constant is meant, declare it first";
                warnings.push(word.span.fault(cause).help(help));
            }
        }
    }
    warnings
}

fn rewritten_members(declared: &Declarations) -> impl Iterator<Item = Fault> {
    let sorts: HashMap<&str, &Ident> = members(declared).map(|(it, of)| (&*it.text, of)).collect();
    declared.rewrites.iter().filter_map(move |(left, _)| {
        let (constant, []) = left.as_application()? else { return None };
        let sort = sorts.get(&*constant.text)?;
        let cause = format!("this rule rewrites `{constant}`, so it is no value of `{sort}`");
        Some(left.span.fault(cause).help("the values of a sort are normal forms"))
    })
}
