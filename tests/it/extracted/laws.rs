//! Evidence that rests on the laws: `==`, `~=`, lemmas, reductions and proofs up to context.

use psicert::extracted::{elaborate, pose};
use psicert::kernel::{Certificate, Rejection, Verdict};
use psicert::model::Keyword;

use super::{CHECKER, certificate, model, verify};
use crate::support::{budget, certifier, certify, files_under, project};

/// The statements of `tests/cases/laws` that are not covered.
const NOT_COVERED: &str = "assertions_stay_apart idle_argument more_behaviour no_exchange not_bisimilar \
    one_copy_suffices other_entry private_server_scope stuck_term two_taus unit_is_not_nil";

#[test]
fn the_cases_are_accepted_or_said_not_to_be_covered() {
    let mut not_covered = Vec::new();
    for path in files_under(&project("tests/cases/laws"), ".psi") {
        let certifier = certifier(&std::fs::read_to_string(path).unwrap());
        for (name, keyword) in certifier.document.headings() {
            let report = certify(&certifier, name.as_str()).unwrap();
            match verify(report.certificate().unwrap()) {
                Ok(it) => assert_eq!(it.verdict == Verdict::Proved, keyword == Keyword::Claim),
                Err(Rejection::Unchecked(_)) => not_covered.push(name.to_string()),
                Err(rejection) => panic!("{name}: {rejection}"),
            }
        }
    }
    not_covered.sort();
    assert_eq!(not_covered.join(" "), NOT_COVERED);
}

#[test]
fn terms_are_evaluated_in_arguments_about_behaviour() {
    let pairs =
        "instance pairs { default name; constructor pair/2, fst/1; rewrite fst(pair(X, Y)) => X;
        condition A <-> A if A is name; }";
    for statement in [
        "claim it: 'c<1 + 1> | 'fst(pair(a, b)) ~= 'c<2>.'a + 'a.'c<2>;",
        "refute it: 'fst(pair(a, c)) | b ~= 'a.b + b.'a;",
        "Count(a, n) <= 'a<n>.Count<a, n + 1>; claim it: Count<a, 0 + 1> ~= 'a<1>.Count<a, 2>;",
    ] {
        verify(&certificate(&format!("{pairs} {statement}"))).unwrap();
    }
}

#[test]
fn the_statement_and_its_default_sort_are_printed_back() {
    for source in [
        "instance pi; claim it: (new a)'b<a> | 0 == 'c;",
        "instance pi; claim it: 'a | b ~= 'a.b;",
        "instance bits { sort Bit = 0..1; default Bit; table on(K); } claim it: 'a ~= 0 under (| on(a) |);",
    ] {
        let original = model(source);
        let posed = pose(&original, "it", Verdict::Proved).unwrap();
        let read = model(&CHECKER.run(&["--model"], &posed, &budget()).unwrap());
        assert_eq!(read.statements[0].proposition, original.statements[0].proposition);
        if source.contains("~=") {
            assert_eq!(read.data.default_sort, original.data.default_sort);
        }
    }
}

#[test]
fn evidence_is_not_accepted_for_a_statement_that_it_does_not_show() {
    for (honest, changed) in [
        ("claim it: 'a | 'b == 'b | 'a;", "claim it: 'a | 'b == 'b | 'b;"),
        ("refute it: 'a + 'b == 'b + 'a;", "refute it: 'a | 'b == 'b | 'a;"),
        ("refute it: !'a | !'a == !'a;", "refute it: !'a | 'a == !'a;"),
        (
            "refute it: 'c.(new a)'d<a> == (new a)'c<a>;",
            "refute it: 'c.(new a)'d<a> == (new a)'c.'d<a>;",
        ),
        ("claim it: 'a | 'b ~= 'a.'b + 'b.'a;", "claim it: 'a | b ~= 'a.b + b.'a;"),
        ("refute it: 'a | b ~= 'a.b + b.'a;", "refute it: 'a | 'b ~= 'a.'b + 'b.'a;"),
        ("claim it: !a(x).'x | !a(x).'x ~ !a(x).'x;", "claim it: !a(x).'x | !a(x).x ~ !a(x).'x;"),
    ] {
        let honest = certificate(&format!("instance pi; {honest}"));
        verify(&honest).unwrap();
        let source = format!("instance pi; {changed}");
        assert!(verify(&Certificate { source, ..honest }).is_err(), "{changed}");
    }
}

/// Edits the statement and the evidence together, so that each chain still joins its agents.
#[test]
fn an_edit_that_makes_the_statement_false_is_not_accepted() {
    let sorts = "instance bits { sort Bit = 0..1; default Bit; condition A <-> A if A is name; }";
    for (source, before, after) in [
        // The restriction would capture the other component's name.
        (
            "instance pi; claim it: 'c<a> | (new b)'d<b> == (new b)('c<a> | 'd<b>);".to_owned(),
            "(out #1 (#2) 0)",
            "(out #1 (#0) 0)",
        ),
        // A name may become 0, but not in a model whose default sort is `name`.
        (format!("{sorts} refute it: if a = 0 then tau ~= 0;"), "(~= Bit)", "(~= name)"),
        // The cases for bits do not stand for those of names.
        (format!("{sorts} claim it: 'a | b ~= 'a.b + b.'a;"), "(~= Bit)", "(~= name)"),
        // A lemma about different names is no lemma about any names.
        (
            "instance pi; claim apart: 'a | b ~ 'a.b + b.'a;
          claim it: !c(x).('x | ('a | b)) ~ !c(x).('x | ('a.b + b.'a));"
                .to_owned(),
            "\n  ~\n",
            "\n  (~= name)\n",
        ),
        // One of the replications would do something else.
        (
            "instance pi; claim it: !a(x).'x | !a(x).'x ~ !a(x).'x;".to_owned(),
            "(par (bang (in #0 (name) (#0) (out #0 () 0)))",
            "(par (bang (in #0 (name) (#0) (tau 0)))",
        ),
    ] {
        let honest = elaborate(&certificate(&source), &budget()).unwrap();
        CHECKER.run(&[], &honest, &budget()).unwrap();
        assert!(honest.contains(before), "{honest}");
        let edited = honest.replace(before, after);
        assert!(CHECKER.run(&[], &edited, &budget()).is_err(), "{edited}");
    }
}
