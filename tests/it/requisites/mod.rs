//! Requisites, and the SMT layer under them.

mod cases;
mod commands;
mod encoding;
mod forgeries;
mod manual;
mod random;
mod random_rewrites;
mod solver;

use psicert::model::{Calculus, Document, Model};
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

fn model(source: &str) -> Model {
    match Document::parse("test.psi", source).map(|document| document.calculus) {
        Ok(Calculus::Psi(model)) => model,
        Ok(_) => panic!("not a psi-calculus:\n{source}"),
        Err(error) => panic!("{error}\n{source}"),
    }
}

fn case(path: &str) -> String {
    std::fs::read_to_string(crate::support::project(&format!("tests/cases/{path}.psi"))).unwrap()
}

type Grammar = &'static [(char, &'static [&'static str])];

/// `text` with a random one of the choices of `x` for each `$x`.
fn expand(grammar: Grammar, text: &str, random: &mut ChaCha8Rng) -> String {
    let Some((before, rest)) = text.split_once('$') else { return text.to_owned() };
    let (_, choices) = grammar.iter().find(|(symbol, _)| rest.starts_with(*symbol)).unwrap();
    let chosen = expand(grammar, choices.choose(random).unwrap(), random);
    format!("{before}{chosen}{}", expand(grammar, &rest[1..], random))
}
