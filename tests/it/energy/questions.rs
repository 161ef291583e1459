//! `= ?`, `--precision`, and the sizes at which bounds and short cuts take over.

use psicert::kernel::Verdict;

use super::report;
use crate::cli::{folder_with, results};
use crate::support::{project, run};

const PING: &str = "calculus pebum; const p = 1/3;
    locations { s = (20, 0), k = (3, 4) }; chain J { s -> {s: 1 - p, k: p} };
    Ping(c) <= 'c to {k} radius 5.Ping<c>;
    Net(ok) <= (new c)(n[Ping<c>]{at s, radius 5, moves J} | m[c.'ok to all radius 0]{at k, radius 0});
    schedulers Alt { lossless; move sender before c; }";

#[test]
fn a_question_is_proved_and_has_its_value() {
    for (target, value) in [("barb ok", "15"), ("false", "inf")] {
        let report = report(PING, &format!("min cost(Net<ok>, {target}) = ? under Alt"));
        assert_eq!(report.verdict(), Some(Verdict::Proved));
        assert_eq!(report.details["value"], value);
    }
}

#[test]
fn only_an_equation_can_ask_and_a_precision_is_positive() {
    let ask = |sign: &str, options: &[&str]| {
        let folder = folder_with(&format!(
            "{PING} claim it: min cost(Net<ok>, barb ok) {sign} ? under Alt;"
        ));
        run(folder.path(), &[&["certify", "model.psi", "--json"], options].concat())
    };
    assert_eq!([ask("<", &[]).status, ask("=", &["--precision", "0"]).status], [2, 2]);
    let result = results(&ask("=", &["--precision", "1/100"]).stdout).remove(0);
    assert!(result["statement"].as_str().unwrap().ends_with("= ? under Alt"), "{result}");
    assert!(result["bounds"].is_array() && result.get("value").is_none(), "{result}");
}

#[test]
fn the_sweep_of_the_manual_comes_out_as_stated() {
    let (folder, model) = (folder_with(""), project("examples/figure6.psi"));
    let sweep = ["certify", model.to_str().unwrap(), "--sweep", "q=1/10:9/10:1/10"];
    assert_eq!(run(folder.path(), &sweep).status, 0);
    let table = std::fs::read_to_string(folder.path().join("out/sweep.csv")).unwrap();
    assert!(
        table.contains("1/2,0.5,\"proved\",1554/139,") && table.lines().count() == 19,
        "{table}"
    );
}

#[test]
fn an_inequality_on_a_tangled_model_is_settled_by_bounds() {
    let row = |at: usize| {
        let ends = [0, 1, 2, 5].map(|ahead| format!("p{}: 1/4", (at + ahead) % 11));
        format!("p{at} -> {{{}}}", ends.join(", "))
    };
    let each = |write: &dyn Fn(usize) -> String| (0..11).map(write).collect::<Vec<_>>().join(", ");
    let walkers = format!(
        "calculus pebum; locations {{ {} }}; chain J {{ {} }};
         W() <= a[0]{{at p0, radius 0, moves J}} | b[0]{{at p0, radius 0, moves J}} | c[0]{{at p0, radius 0, moves J}};
         target H = a at p7 and b at p7 and c at p7;",
        each(&|at| format!("p{at} = ({at}, 0)")),
        each(&row)
    );
    for (how, verdict) in [("> 1/2", Verdict::Proved), ("< 1/2", Verdict::Refuted)] {
        let report = report(&walkers, &format!("mean prob(W<>, H) {how}"));
        assert_eq!(report.verdict(), Some(verdict));
        assert!(report.certificate().unwrap().to_json().contains("\"bounds\":"));
    }
}

#[test]
fn a_silent_step_in_each_of_many_phases_is_matched() {
    let phases = "calculus pebum; locations { k = (0, 0), l = (9, 0) };
        chain J { k -> {k: 4/5, l: 1/5}, l -> {k: 1/2, l: 1/2} };
        schedulers F { closed; move sender before c; }
        A(c, ok, i, slow) <= if i < 300 then 'c to {} radius 1.
            if here = l then 'ok<-1> to all radius 0.A<c, ok, i, slow>
            else if slow = 1 then tau.'ok<i> to all radius 0.A<c, ok, i + 1, slow>
            else 'ok<i> to all radius 0.A<c, ok, i + 1, slow>;
        M(ok, slow) <= (new c)n[A<c, ok, 0, slow>]{at k, radius 1, moves J};";
    let report = report(phases, "M<ok, 0> ~~ M<ok, 1> under F");
    assert_eq!(report.verdict(), Some(Verdict::Proved));
}
