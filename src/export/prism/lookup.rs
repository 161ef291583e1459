//! Writes finite functions as balanced conditional expressions.
//!
//! A model checker tests every command in every state, so a few commands that look up their
//! updates are much faster than a command for each local transition.

use std::collections::BTreeMap;

use itertools::Itertools;

/// An expression that is `rows[key]` when `variables` have the values `key`, and elsewhere anything.
pub fn function(variables: &[&str], rows: &BTreeMap<Vec<u32>, String>) -> String {
    let rows = rows.iter().map(|(key, value)| (&key[..], value.as_str())).collect_vec();
    tree(variables, &rows, None)
}

/// A condition that holds when `variables` have the values of one of the sorted `keys`.
pub fn membership<'a>(variables: &[&str], keys: impl Iterator<Item = &'a [u32]>) -> String {
    let rows = keys.map(|key| (&key[..variables.len()], "true")).collect_vec();
    tree(variables, &rows, Some("false"))
}

fn tree(variables: &[&str], rows: &[(&[u32], &str)], elsewhere: Option<&str>) -> String {
    let (Some((variable, inner)), Some(_)) = (variables.split_first(), rows.first()) else {
        return rows.first().map(|row| row.1).or(elsewhere).unwrap_or("0").to_owned();
    };
    // Each piece holds from its key up to that of the next.
    let mut pieces: Vec<(u32, String)> = elsewhere.iter().map(|&v| (0, v.to_owned())).collect();
    for group in rows.chunk_by(|a, b| a.0[0] == b.0[0]) {
        let key = group[0].0[0];
        let rest = group.iter().map(|&(key, value)| (&key[1..], value)).collect_vec();
        pieces.pop_if(|last| last.0 == key);
        pieces.push((key, tree(inner, &rest, elsewhere)));
        pieces.extend(elsewhere.map(|value| (key + 1, value.to_owned())));
    }
    pieces.dedup_by(|later, earlier| later.1 == earlier.1);
    bisect(variable, &pieces)
}

fn bisect(variable: &str, pieces: &[(u32, String)]) -> String {
    if let [(_, only)] = pieces {
        return only.clone();
    }
    let (low, high) = pieces.split_at(pieces.len() / 2);
    let (below, above) =
        (format!("{variable}<{}", high[0].0), format!("{variable}>={}", high[0].0));
    match (bisect(variable, low).as_str(), bisect(variable, high).as_str()) {
        ("true", "false") => format!("({below})"),
        ("false", "true") => format!("({above})"),
        (low, "false") => format!("({below} & {low})"),
        ("false", high) => format!("({above} & {high})"),
        (low, high) => format!("({below} ? {low} : {high})"),
    }
}
