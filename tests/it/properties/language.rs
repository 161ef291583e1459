//! The text of formulas, the new relations and `global`.

use psicert::model::Document;

use crate::support::psi_model;

#[test]
fn bad_input_is_refused_at_its_place() {
    // `^` marks the place.
    for (text, cause) in [
        ("claim c: 0 satisfies (least X. <a>X) or [a]^X;", "no fixed point around this binds `X`"),
        ("claim c: 0 satisfies greatest X. <a>^X implies true;", "odd number of negations"),
        ("claim c: 0 satisfies least X. not least Y. Y or ^X;", "odd number of negations"),
        ("claim c: 0 satisfies least ^always. true;", "cannot name a fixed point"),
        ("claim c: 0 satisfies <not ^(new n)'a<n>>true;", "no `new` may stand inside"),
        ("claim c: 0 satisfies <^(new n)'a<n> or tau>true;", "no `new` may stand inside"),
        ("claim c: 0 satisfies <(^(new n)'a<n>)>true;", "no `new` may stand inside"),
        ("claim c: 0 satisfies <(new n, ^n)'a<n>>true;", "already a binder"),
        ("claim c: 0 satisfies <(new n)^a(n)>true;", "expected `'`"),
        ("constructor f/1; claim c: 0 satisfies <'a<f(^_)>>true;", "part of a term"),
        ("claim c: 0 satisfies <<a>^true;", "expected `>`"),
        ("claim c: 0 satisfies <^\"a\">true;", "only an automaton"),
        ("claim c: 0 satisfies forall x: ^Bit. true;", "no sort is called"),
        ("claim c: 0 satisfies ^x = y;", "entails"),
        ("claim c: 0 satisfies ^deadlockfree;", "deadlock_free"),
        ("claim c: 0 alone ^~ 0;", "expected `satisfies`"),
        ("claim c: 0 strongly ^branching_bisimilar 0;", "expected `simulates`"),
        ("global a, ^a;", "already a global"),
        ("constructor a/0; global ^a;", "is a constant"),
        ("global a; A() <= 'a; claim c: ^A<a> ~ 0;", "takes 0 arguments"),
        ("global a; A() <= '^b;", "not a parameter"),
    ] {
        let source = format!("instance pi;\n{}", text.replace('^', ""));
        let error = Document::parse("m.psi", &source).expect_err(text).to_string();
        let place = format!("m.psi:2:{}", text.find('^').unwrap() + 1);
        assert!(error.contains(&place) && error.contains(cause), "{text}\n{error}");
    }
}

#[test]
fn a_global_is_a_last_parameter_unless_one_hides_it() {
    let implicit = "instance pi; global a, c[1..2];
        A(x) <= 'a<x>.(new c1)B<x>; B(a) <= 'a.'c1.A<c2>; claim it: b(a).A<a> ~ B<d>;";
    let written = "instance pi;
        A(x, a, c1, c2) <= 'a<x>.(new c1)B<x, c1, c2>; B(a, c1, c2) <= 'a.'c1.A<c2, a, c1, c2>;
        claim it: b(a).A<a, a, c1, c2> ~ B<d, c1, c2>;";
    let [read, expected] = [implicit, written].map(psi_model);
    assert_eq!(read.statements[0].proposition, expected.statements[0].proposition);
    for (name, definition) in &expected.definitions {
        assert_eq!(read.definitions[name].parameters, definition.parameters);
        assert_eq!(read.definitions[name].body, definition.body);
    }
    let typed = read.parse_agent_in(implicit, "B<d>").unwrap();
    assert_eq!(typed, read.parse_agent("B<d, c1, c2>").unwrap());
}

#[test]
fn the_new_words_are_still_names() {
    let model = psi_model(
        "instance pi; global(global) <= global;
         claim a: satisfies ~ alone.trace_includes;
         claim b: requisite satisfies <requisite>true;
         claim c: global<least> reaches 'always<entails>;",
    );
    let printed = model.statements.iter().map(|statement| statement.proposition.to_string());
    let expected = [
        "satisfies ~ alone.trace_includes",
        "requisite satisfies <requisite>true",
        "global<least> reaches 'always<entails>",
    ];
    assert!(printed.eq(expected));
}
