//! The encoding of data agrees with evaluation.

use itertools::{Itertools, iproduct};
use psicert::logic::smt::{Answer, Effort, Rules, Scope, Signature, Solver, text};
use psicert::model::{Name, Term};

use super::model;
use crate::support::budget;

const DATA: &str = "instance pi;
constructor pair/2, fst/1, same/2, peel/1, ωμ/0, ite/0;
rewrite fst(pair(X, Y)) => X;
rewrite same(X, X) => ωμ;
rewrite same(X, Y) => ite;
rewrite peel(fst(X)) => X + 1;
rewrite X * 0 => 0;";

fn session(signature: &Signature<'_>) -> Solver {
    let mut solver = Solver::new(&budget());
    solver.add(&signature.declarations());
    solver.add(&signature.normal_definition());
    solver.add(&signature.name_definitions());
    solver
}

#[test]
fn z3_evaluates_terms_as_the_model_does() {
    let model = model(DATA);
    let leaves = ["a", "0", "(0 - 7)", "2", "pair(3, b)", "fst(4)"];
    let forms = [
        "X + Y",
        "X - Y",
        "X * Y",
        "X / Y",
        "X % Y",
        "max(X, Y)",
        "min(X, Y)",
        "same(fst(X), Y)",
        "pair(peel(X), peel(fst(Y)))",
    ];
    let terms = iproduct!(forms, leaves, leaves)
        .map(|(form, x, y)| model.parse_term(&form.replace('X', x).replace('Y', y)).unwrap())
        .collect_vec();
    let signature = Signature::new(&model.data);
    assert!(signature.is_exact());
    let mut solver = session(&signature);
    assert_eq!(solver.check(Effort::UNLIMITED), Ok(Answer::Sat));
    let values = solver.values(&signature.terms(&terms, &Scope::default())).unwrap();
    for (term, value) in terms.iter().zip(values) {
        let decoded = signature.decode(&value, &mut |_| Name::Spare(0));
        assert_eq!(decoded, model.data.evaluate(term).ok(), "{term}");
    }
}

#[test]
fn z3_knows_normal_forms_and_names() {
    let model = model(DATA);
    let signature = Signature::new(&model.data);
    let mut solver = session(&signature);
    solver.declare("x", "Term");
    let (a, b) = (signature.term(&Term::free("a"), &Scope::default()), "(nm 7)");
    let mut is_valid = |formula: String| {
        solver.refute("", &text::not(&formula), Effort(1_000_000)).unwrap().is_some()
    };
    assert!(is_valid(format!("(normal (c.fst (c.fst {a})))")));
    assert!(is_valid(format!("(not (normal (c.pair x (c.fst (c.pair {a} {b})))))")));
    assert!(is_valid("(not (normal (stuck 0 (num 1) (num 2))))".into()));
    assert!(is_valid(format!("(sub (c.pair {a} c.ite) (stuck 0 {b} {a}))")));
    assert!(is_valid(format!("(not (sub (c.pair {a} {b}) (c.fst {a})))")));
    assert!(!is_valid(format!("(sub x {a})")));
}

#[test]
fn inexact_encodings_say_so() {
    let recursive = model("instance pi; constructor s/1, f/1; rewrite f(s(X)) => s(f(X));");
    assert!(!Signature::new(&recursive.data).is_exact());
    for (term, is_faithful) in [("max(X, X)", true), ("max(X, min(X, X))", false)] {
        let model = model(&format!("instance i {{ condition P(X + X - X * X / X % {term}); }}"));
        let signature = Signature::new(&model.data);
        assert_eq!(Rules::new(&signature, &model.instance).is_faithful(), is_faithful);
    }
}

/// Z3 4.8.12 would list 2^40 cases on reading this definition as it stands.
#[test]
fn a_definition_with_many_branches_is_read_at_once() {
    let mut solver = Solver::new(&budget());
    let summands = (0..40).map(|bound| format!("(ite (> x {bound}) 1 0)")).join(" ");
    solver.add(&format!("(define-fun below ((x Int)) Int (+ {summands}))"));
    assert_eq!(solver.check(Effort::UNLIMITED), Ok(Answer::Sat));
    assert_eq!(solver.values(&["(below 17)".into()]).unwrap()[0].integer(), Some(17.into()));
}
