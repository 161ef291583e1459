//! Long models load, and absurd ones are refused by naming the limit.

use psicert::limits::{Budget, Undecided, with_deep_stack};
use psicert::model::{Document, Unloaded};

use super::model;

#[test]
fn long_chains_load_and_print_back() {
    for agent in [
        "a(x).".repeat(5_000),
        "'a | ".repeat(1_000),
        "tau + ".repeat(30_000),
        "(new a)!".repeat(5_000),
    ] {
        with_deep_stack(|| {
            let model = model("instance pi;");
            let read = model.parse_agent(&format!("{agent}'a")).unwrap();
            assert!(model.parse_agent(&read.to_string()).unwrap() == read);
        });
    }
}

#[test]
fn deep_nesting_is_refused() {
    let many = |piece: &str| piece.repeat(50_000);
    let agents = [
        format!("{}0{}", "(".repeat(1_000_000), ")".repeat(1_000_000)),
        format!("{}{}0", many("(*"), many("*)")),
        format!("{}0", many("a.")),
        format!("{}0", many("!")),
        format!("{}0", many("0|")),
        format!("(new {}b)0", many("a,")),
        format!("'a<{}x>", many("- ")),
        format!("'a<{}1>", many("1+")),
        format!("if {}true then 0", many("not ")),
        format!("if {}true then 0", many("true and ")),
        format!("'a<{}>", many("999")),
        "(par k in 1..30000)0".to_owned(),
        "(sum i in 1..9999)(sum j in 1..9999)'a_rather_long_name_for_a_channel_of_this_agent"
            .to_owned(),
        "(new c[0..99999999999999999999])0".to_owned(),
    ];
    for agent in agents {
        let error =
            Document::parse("m.psi", &format!("instance pi; claim c: {agent} ~ 0;")).unwrap_err();
        assert!(error.cause().contains("limit of"), "{error}");
    }
}

#[test]
fn doubling_declarations_are_refused() {
    let squares: String = (0..40).map(|k| format!("const n{} = n{k} * n{k};", k + 1)).collect();
    let branches = vec!["(if left.n > 0 then 1 else 2)"; 40].join(" + ");
    let calls: String = (0..40).map(|k| format!("N{}() <= N{k}<> | N{k}<>;", k + 1)).collect();
    for source in [
        format!("instance pi; const n0 = 2; {squares}"),
        format!("instance i {{ table n : nat; compose n = {branches}; }}"),
        format!("calculus cmn; N0() <= 0; {calls} claim c: N40<> ~~ 0;"),
    ] {
        let error = Document::parse("m.psi", &source).unwrap_err();
        assert!(error.cause().contains("limit of"), "{error}");
    }
}

#[test]
fn a_spent_budget_stops_the_reading_and_blames_no_text() {
    let budget = Budget::unlimited();
    let read = |source| Document::parse_within("m.psi", source, &budget);
    assert!(read("instance pi;").is_ok());
    assert!(matches!(read("instance;"), Err(Unloaded::Bad(_))));
    budget.interrupt();
    assert!(matches!(read("instance pi;"), Err(Unloaded::Stopped(Undecided::Interrupted))));
}
