//! Builds SMT-LIB expressions, folding `true` and `false` away.

use std::fmt::Display;

use dashu::integer::IBig;
use itertools::Itertools;

pub const TRUE: &str = "true";
pub const FALSE: &str = "false";

/// `kind.word`, in ASCII. Distinct words stay distinct, and none is a word of SMT-LIB.
pub fn symbol(kind: &str, word: impl Display) -> String {
    let spell = |letter: char| match letter.is_ascii_alphanumeric() || letter == '_' {
        true => letter.to_string(),
        false => format!("${:x}$", u32::from(letter)),
    };
    format!("{kind}.{}", word.to_string().chars().map(spell).join(""))
}

/// `prefix0`, `prefix1` and so on.
pub fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{prefix}{index}")).collect()
}

pub fn integer(value: &IBig) -> String {
    if *value < IBig::ZERO { format!("(- {})", -value) } else { value.to_string() }
}

/// An application, or the bare function if there is no argument.
pub fn apply(function: &str, arguments: &[impl AsRef<str>]) -> String {
    match arguments {
        [] => function.to_owned(),
        _ => format!("({function} {})", arguments.iter().map(AsRef::as_ref).join(" ")),
    }
}

pub fn and(parts: impl IntoIterator<Item = String>) -> String {
    connect("and", TRUE, FALSE, parts)
}

pub fn or(parts: impl IntoIterator<Item = String>) -> String {
    connect("or", FALSE, TRUE, parts)
}

fn connect(
    connective: &str,
    neutral: &str,
    absorbing: &str,
    parts: impl IntoIterator<Item = String>,
) -> String {
    let mut parts = parts.into_iter().filter(|part| part != neutral).collect_vec();
    if parts.iter().any(|part| part == absorbing) {
        return absorbing.to_owned();
    }
    match parts.len() {
        0 => neutral.to_owned(),
        1 => parts.remove(0),
        _ => apply(connective, &parts),
    }
}

pub fn not(formula: &str) -> String {
    match formula {
        TRUE => FALSE.to_owned(),
        FALSE => TRUE.to_owned(),
        _ => format!("(not {formula})"),
    }
}

pub fn implies(premise: &str, conclusion: &str) -> String {
    match (premise, conclusion) {
        (FALSE, _) | (_, TRUE) => TRUE.to_owned(),
        (TRUE, _) => conclusion.to_owned(),
        _ => format!("(=> {premise} {conclusion})"),
    }
}

pub fn equal(left: &str, right: &str) -> String {
    if left == right { TRUE.to_owned() } else { format!("(= {left} {right})") }
}

pub fn all_equal(left: &[String], right: &[String]) -> String {
    and(left.iter().zip(right).map(|(left, right)| equal(left, right)))
}

pub fn ite(test: &str, then: &str, otherwise: &str) -> String {
    match test {
        TRUE => then.to_owned(),
        FALSE => otherwise.to_owned(),
        _ => format!("(ite {test} {then} {otherwise})"),
    }
}

/// Whether `term` is built by the datatype's `constructor`.
pub fn is(constructor: &str, term: &str) -> String {
    format!("((_ is {constructor}) {term})")
}

/// `(x Term) (y Term)`
pub fn binders(variables: &[String]) -> String {
    variables.iter().map(|variable| format!("({variable} Term)")).join(" ")
}

/// Quantifies over the sort `Term`.
pub fn forall(variables: &[String], body: &str) -> String {
    quantify("forall", variables, body)
}

/// Quantifies over the sort `Term`.
pub fn exists(variables: &[String], body: &str) -> String {
    quantify("exists", variables, body)
}

fn quantify(quantifier: &str, variables: &[String], body: &str) -> String {
    if variables.is_empty() || body == TRUE || body == FALSE {
        return body.to_owned();
    }
    format!("({quantifier} ({}) {body})", binders(variables))
}

/// The command that defines a function of terms.
pub fn define(function: &str, parameters: &[String], sort: &str, body: &str) -> String {
    format!("(define-fun {function} ({}) {sort} {body})\n", binders(parameters))
}

/// The command that declares an uninterpreted function of terms.
pub fn declare(function: &str, arity: usize, sort: &str) -> String {
    format!("(declare-fun {function} ({}) {sort})\n", vec!["Term"; arity].join(" "))
}

/// The command that asserts `formula`; nothing if that is `true`.
pub fn assert(formula: &str) -> String {
    if formula == TRUE { String::new() } else { format!("(assert {formula})\n") }
}

/// The commands that declare these constants of the sort `Term`.
pub fn constants(names: &[String]) -> String {
    names.iter().map(|name| declare(name, 0, "Term")).collect()
}
