//! Statements with known verdicts, invariants, and what the user is told.

use psicert::certify::{Certifier, Outcome};
use psicert::kernel::Verdict;
use psicert::model::{Document, Keyword, Overrides};
use psicert::search::symbolic::{distinguishing_values, prove_for_all};

use super::with_statement;
use crate::support::{budget, certifier, certify, files_under, project};

const VALUES: &str = "instance values { constructor pair/2; condition A <-> A if A is name; }";

/// Only the square of `n` shows, so nothing that the search guesses relates the two.
const SQUARES: &str = "
Square(t, b, n)  <= t.Square<t, b, n + 1> + if n * n > 1000000 then 'b;
Odds(t, b, s, d) <= t.Odds<t, b, s + d, d + 2> + if s > 1000000 then 'b;
Ones(t, r, n) <= t.Ones<t, r, n + 1> + 'r<2 * n>.Ones<t, r, n>;
Twos(t, r, m) <= t.Twos<t, r, m + 2> + 'r<m>.Twos<t, r, m>;";

#[test]
fn the_symbolic_cases_come_out_as_stated() {
    for path in files_under(&project("tests/cases/symbolic"), ".psi") {
        let certifier =
            Certifier::new(Document::read(&path, &Overrides::default()).unwrap(), &budget());
        for (name, keyword) in certifier.document.headings() {
            let expected = match keyword {
                Keyword::Claim => Some(Verdict::Proved),
                _ => Some(Verdict::Refuted),
            };
            let verdict =
                certify(&certifier, name.as_str()).map(|report| report.verdict().unwrap());
            assert_eq!(verdict.clone().ok(), expected, "{name} in {}: {verdict:?}", path.display());
        }
    }
}

#[test]
fn a_relation_that_is_not_linear_is_proved_from_an_invariant() {
    let statement = "claim it: Square<t, b, 0> ~ Odds<t, b, 0, 1>";
    let invariant = "invariant forall n: int: Square<t, b, n> ~ Odds<t, b, n * n, 2 * n + 1>";
    let surveyed = certifier(VALUES);
    let is_proved = |source: String| {
        with_statement(&surveyed, &source, |context, behaviour, comparand| {
            prove_for_all(context, behaviour, comparand, &[]).is_ok()
        })
    };
    assert!(is_proved(format!("{VALUES} {SQUARES} {statement} {invariant};")));
}

#[test]
fn a_wrong_invariant_is_reported_and_changes_no_verdict() {
    let wrong = "invariant forall n: int, m: int: Ones<t, r, n> ~ Twos<t, r, m> if m >= 2 * n";
    let report = certify(
        &certifier(&format!("{VALUES} {SQUARES} claim it: Ones<t, r, 0> ~ Twos<t, r, 0> {wrong};")),
        "it",
    )
    .unwrap();
    assert_eq!(report.verdict(), Some(Verdict::Proved));
    let objection = report.explanation.last().unwrap();
    assert!(
        objection.contains("the invariant on line")
            && objection.contains("'r<2 * n> has no answer"),
        "{objection}"
    );

    let report = certify(
        &certifier(&format!("{VALUES} {SQUARES} claim it: Ones<t, r, 0> ~ Twos<t, r, 2> {wrong};")),
        "it",
    )
    .unwrap();
    assert_eq!(report.verdict(), Some(Verdict::Refuted));
}

#[test]
fn a_right_invariant_draws_no_objection() {
    let right = "invariant forall n: int, m: int: Ones<t, r, n> ~ Twos<t, r, m> if m = 2 * n";
    let report = certify(
        &certifier(&format!("{VALUES} {SQUARES} claim it: Ones<t, r, 0> ~ Twos<t, r, 0> {right};")),
        "it",
    )
    .unwrap();
    assert_eq!((report.verdict(), report.explanation.len()), (Some(Verdict::Proved), 1));
}

#[test]
fn a_proof_lists_obligations_without_quantifiers_or_recursion() {
    let source = format!(
        "{VALUES} claim it: (new k)a(x: int, y).if x > 3 or y = pair(k, k) then 'b ~ a(x: int, y).if x >= 4 then 'b;"
    );
    let Outcome::Certified(_, Some(established)) =
        certify(&certifier(&source), "it").unwrap().outcome
    else {
        panic!("no certificate")
    };
    let own: Vec<_> = established
        .obligations
        .iter()
        .filter(|obligation| obligation.name.starts_with("triple"))
        .collect();
    assert!(established.rests_on_z3() && !own.is_empty());
    assert!(own.iter().all(|obligation| {
        ["forall", "exists", "define-fun-rec"].iter().all(|word| !obligation.script.contains(word))
    }));
}

#[test]
fn free_names_can_stand_for_all_values() {
    let surveyed = certifier(VALUES);
    with_statement(
        &surveyed,
        &format!("{VALUES} claim it: if a = pair(a, b) then tau ~ 0;"),
        |context, behaviour, comparand| {
            assert!(prove_for_all(context, behaviour, comparand, &comparand.left.names()).is_ok());
        },
    );
    with_statement(
        &surveyed,
        &format!("{VALUES} claim it: if a = pair(b, 7) and b = 3 then tau ~ 0;"),
        |context, behaviour, comparand| {
            let names = comparand.left.names();
            assert!(prove_for_all(context, behaviour, comparand, &names).is_err());
            let values = distinguishing_values(context, behaviour, comparand, &names).unwrap();
            assert_eq!(
                values[0].iter().map(ToString::to_string).collect::<Vec<_>>(),
                ["pair(3, 7)", "3"]
            );
        },
    );
}

#[test]
fn nothing_is_proved_in_an_instance_that_fails_a_requisite() {
    let lopsided = "instance lopsided { table to(A, B); condition A <-> B if to(A, B); }";
    with_statement(
        &certifier(lopsided),
        &format!("{lopsided} claim it: 'a + 'a ~ 'a;"),
        |context, behaviour, comparand| {
            let reason = prove_for_all(context, behaviour, comparand, &[]).unwrap_err();
            assert!(reason.to_string().contains("requisites"), "{reason}");
        },
    );
}
