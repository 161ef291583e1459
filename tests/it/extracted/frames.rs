//! Formulas, equations and private tables, under both checkers.

use psicert::certify::Certifier;
use psicert::extracted::{elaborate, pose};
use psicert::kernel::{self, Certificate, Rejection, Verdict};
use psicert::model::{Document, Keyword, Overrides};

use super::{CHECKER, certificate, model, verify};
use crate::support::{budget, certify, files_under, project};

/// True statements whose proofs need a case split on the environment, or a variable.
const NOT_COVERED: [&str; 2] = ["either_branch", "reordered"];

const ROUTES: &str = "instance routes { table next(N, I, J); condition A <-> A if A is name;
    condition Path(N, I, J) if next(N, I, J);
    condition Path(N, I, K) if Path(N, I, J) and Path(N, J, K); }";

#[test]
fn the_cases_come_out_as_stated_and_are_accepted() {
    let cases = files_under(&project("tests/cases/frames"), ".psi");
    let others = ["tests/cases/symbolic/euf.psi", "certificates/applied_pi/secrecy.psi"];
    for path in cases.into_iter().chain(others.map(project)) {
        let document = Document::read(&path, &Overrides::default()).unwrap();
        let certifier = Certifier::new(document, &budget());
        for (name, keyword) in certifier.document.headings() {
            let report =
                certify(&certifier, name.as_str()).unwrap_or_else(|why| panic!("{name}: {why}"));
            assert_eq!(
                report.verdict() == Some(Verdict::Proved),
                keyword == Keyword::Claim,
                "{name}"
            );
            match verify(report.certificate().unwrap()) {
                Ok(_) => {}
                Err(Rejection::Unchecked(_)) if NOT_COVERED.contains(&name.as_str()) => {}
                Err(why) => panic!("{name}: {why}"),
            }
        }
    }
}

/// Both checkers accept the certificate of `source`, and neither does once `from` is `to`.
#[track_caller]
fn assert_not_forged(source: &str, from: &str, to: &str) {
    let (honest, edited) = (certificate(source), source.replace(from, to));
    assert_ne!(certificate(&edited).verdict, honest.verdict, "{edited}");
    let text = elaborate(&honest, &budget()).unwrap();
    CHECKER.run(&[], &text, &budget()).unwrap_or_else(|why| panic!("{source}: {why}"));
    // This goes round the elaborator, so that what refuses it is the extracted checker.
    let evidence = &text[text.find("(copies").unwrap()..];
    let forged = pose(&model(&edited), "it", honest.verdict).unwrap() + evidence;
    assert!(CHECKER.run(&[], &forged, &budget()).is_err(), "{edited}");
    assert!(
        kernel::verify(&Certificate { source: edited, ..honest }, &budget()).is_err(),
        "{source}"
    );
}

#[test]
fn forged_runs_and_strategies_are_refused() {
    for (source, from, to) in [
        (
            "instance euf; claim it: (| a = b |) | if a = b then 'c reaches 'c<>;",
            "a = b |",
            "a != b |",
        ),
        (
            "instance euf; claim it: (| a < b, b < 3 |) | if a < 2 then 'c reaches 'c<>;",
            "b < 3",
            "b < 4",
        ),
        ("instance euf; claim it: if dec(enc(a, k), l) = a then 'c reaches 'c<>;", "l)", "k)"),
        ("instance euf; claim it: (new a)'a ~ 0;", "euf", "applied_pi"),
        (
            "instance applied_pi; claim it: (| x = enc(m, k) |) ~ 0;",
            "enc(m, k)",
            "fst(pair(x, pair(m, k)))",
        ),
    ] {
        assert_not_forged(source, from, to);
    }
}

#[test]
fn forged_proofs_about_restricted_names_are_refused() {
    for (statement, from, to) in [
        ("(new k, l)(| x = enc(m, k), y = enc(n, l) |) ~ 0", "enc(n, l)", "enc(n, k)"),
        ("(new k, l)(| x = enc(m, k), y = l |) ~ 0", "y = l", "y = k"),
        ("(new s)(| x = hash(pair(s, s)) |) ~ 0", "hash(pair(s, s))", "pair(s, s)"),
        ("(new a)'snd(pair(b, a)) ~ 0", "snd", "fst"),
        ("(new k, x)((| x = enc(m, k) |) | 'c<x>) ~ (new x)'c<x>", "enc(m, k)", "pair(m, k)"),
        ("if a = b then 'c ~ if b = a then 'c", "b = a", "hash(b) = hash(a)"),
        ("tau.(| a = b |) ~~ (| a = b |)", "~~", "~"),
    ] {
        assert_not_forged(&format!("instance applied_pi; claim it: {statement};"), from, to);
    }
    let bounds = "instance euf; claim it: (new k)(| k > 3, k < 9 |) ~ 0;";
    assert_not_forged(bounds, "k < 9", "k < 4");
}

/// A new element is no public term's value, but an existential variable can still find it.
#[test]
fn a_rule_that_finds_the_key_defeats_secrecy() {
    let source = "instance opening { assertions formulas; constructor enc/2;
        condition Holds(C, M, K) if enc(M, K) = C; } claim it: (new k)(| c = enc(m, k) |) ~ 0;";
    let honest = certificate(source);
    verify(&honest).unwrap();
    let forged = Certificate { source: source.replace("(C, M, K)", "(C, M)"), ..honest };
    assert!(kernel::verify(&forged, &budget()).is_err() && verify(&forged).is_err());
}

#[test]
fn forged_proofs_about_private_tables_are_refused() {
    for (statement, from, to) in [
        (
            "(new n)(| next(n, 1, 0) |) ~ 0",
            "condition A <->",
            "condition Any if next(N, I, J); condition A <->",
        ),
        (
            "(new n)(| next(n, a, n), next(n, n, b) |) ~ 0",
            "next(n, a, n), next(n,",
            "next(c, a, n), next(c,",
        ),
        (
            "(new n)((| next(n, 1, 0) |) | if Path(n, 1, 0) then 'b) ~ 'b",
            "Path(n, 1, 0)",
            "Path(n, 0, 1)",
        ),
        ("(new n)((| next(n, a, 0) |) | if Path(n, 1, 0) then 'b) ~ 0", "Path(n, 1", "Path(a, 1"),
    ] {
        assert_not_forged(&format!("{ROUTES} claim it: {statement};"), from, to);
    }
}

#[test]
fn forged_mirrors_are_refused() {
    let instance = "instance it { table arc(A, B); condition A <-> B if arc(A, B) or arc(B, A); }
        Cell(i, o) <= i.'o.Cell<i, o>;";
    for (claim, from, to) in [
        ("'a | 0 ~ 'a", "| 0", "| tau"),
        ("'a + b ~ b + 'a", "~ b + 'a", "~ b + 'a + tau"),
        ("'a + b ~ b + 'a", "~ b + 'a", "~ b + (if a <-> b then 'a)"),
        ("Cell<i, o> ~ i.'o.Cell<i, o>", "~ i.'o", "~ o.'o"),
    ] {
        let source = format!("{instance} claim it: {claim};");
        assert!(matches!(certificate(&source).evidence, kernel::Evidence::Mirror(_)), "{claim}");
        assert_not_forged(&source, from, to);
    }
    let honest = certificate(&format!("{instance} claim it: 'a | 0 ~ 'a;"));
    let baseless = Certificate { basis: Default::default(), ..honest };
    assert!(kernel::verify(&baseless, &budget()).is_err());
}

#[test]
fn forged_requisites_are_refused() {
    for (logic, rule, requisite, from, to) in [
        ("formulas", "M <-> N if M = N", "channel_symmetry", "M = N", "M <= N"),
        ("formulas", "M <-> N if M != N", "channel_transitivity", "!=", "="),
        ("equations", "M -< M", "output_support", "equations", "formulas"),
        ("equations", "Same(M, N) if M = N", "weakening", "M = N", "M != N"),
    ] {
        let instance = format!("instance odd {{ assertions {logic}; condition {rule}; }}");
        assert_not_forged(&format!("{instance} claim it: requisite {requisite};"), from, to);
    }
}

#[test]
fn what_is_printed_back_is_the_problem() {
    let source = "instance applied_pi;
        claim it: (new k)(| x = enc(m, k), y = 1 |) ~~ 0 under (| a = pair(b, c) |);";
    let print = |source: &str| {
        let posed = pose(&model(source), "it", Verdict::Proved).unwrap();
        CHECKER.run(&["--model"], &posed, &budget()).unwrap()
    };
    let printed = print(source);
    for part in
        ["assertions equations;", "equation fst(pair(x0, x1)) = x0;", "under (| a = pair(b, c) |)"]
    {
        assert!(printed.contains(part), "{printed}");
    }
    assert_eq!(print(&printed), printed);
}

#[test]
fn what_equations_cannot_have_is_bad_input() {
    for (inside, after, cause) in [
        ("table t;", "", "has no tables"),
        ("condition P(X) if P(X);", "", "rules over equations cannot be"),
        ("condition P(X) if X = Y;", "", "`Y` is not in the head"),
        ("assertions formulas;", "", "not both"),
        ("", "claim it: (| a != b |) ~ 0;", "lists equations"),
        ("", "claim it: (| false |) ~ 0;", "lists equations"),
    ] {
        let source = format!("instance odd {{ assertions equations; {inside} }} {after}");
        let error = Document::parse("test.psi", &source).err().unwrap().to_string();
        assert!(error.contains(cause), "{source}: {error}");
    }
}
