//! How text is read: precedence, sugar and scope.

use psicert::model::{Assertions, BUILTINS, Compose, Form, Name, Namer, Term, Word};

use super::model;

#[test]
fn each_spelling_means_its_plain_form() {
    let model = model("instance pi; constructor f/1, ack/0; const n = 3; A() <= tau;");
    let same = [
        ("a | b | c", "a | (b | c)"),
        ("a.b + c | d", "((a.(b.0)) + c) | d"),
        ("a + b + c", "case true : a [] true : b [] true : c"),
        ("!a.b | c", "(!(a.b)) | c"),
        ("(new a, b)a | b", "((new a)(new b)a) | b"),
        ("if x = y then a + b", "(case x = y : a) + b"),
        ("if x = y then a else b", "case x = y : a [] not x = y : b"),
        ("if true then if false then a else b", "if true then (if false then a else b)"),
        ("a.case true : b | c [] false : d + e", "a.(case true : (b | c) [] false : (d + e))"),
        ("a(\\x)x, b + c", "(a(\\x: name)x, b.0) + c"),
        ("a(x, y)", "a(\\u, v)u, v"),
        ("f(x)(y).'y", "(f(x))(z).'z"),
        ("g(x).'x", "g(y).'y"),
        ("'a<>.a()", "'a.a"),
        ("'a<1 - 2 - 3 * 4 % 5, -x>", "'a<(1 - 2) - ((3 * 4) % 5), 0 - x>"),
        ("if not a = b and true or false then 0", "if ((not (a = b)) and true) or false then 0"),
        ("a(ack).'b<ack>", "a(x).'b<x>"),
        ("'a<n>.a(n).'n", "'a<3>.a(x).'x"),
        ("(sum k in 1..n) 'a[k]", "'a1 + 'a2 + 'a3"),
        ("(par k in 1..0) 'a[k]", "0"),
        ("(seq k in 1..2) a[k](x).'b<x, k>", "a1(y).a2(x).'b<x, k>"),
    ];
    for (short, plain) in same {
        assert_eq!(model.parse_agent(short).unwrap(), model.parse_agent(plain).unwrap(), "{short}");
    }
    assert_ne!(model.parse_agent("a + b + c").unwrap(), model.parse_agent("(a + b) + c").unwrap());
}

#[test]
fn a_keyword_is_one_only_where_the_grammar_expects_it() {
    let model = model(
        "instance pi; sort Level = {min, max};
         sort(const, include) <= const(table).'include<min, max(1, 2)>;
         claim requisite: requisite | invariant ~ sort<left, forall>;",
    );
    assert_eq!(
        model.statements[0].proposition.to_string(),
        "requisite | invariant ~ sort<left, forall>"
    );
}

#[test]
fn every_built_in_loads_and_keeps_its_variables() {
    for (name, text) in BUILTINS {
        let rules = |source: &str| {
            model(source)
                .instance
                .rules
                .iter()
                .map(|it| (it.head.clone(), it.body.clone()))
                .collect::<Vec<_>>()
        };
        assert_eq!(rules(&format!("instance {name}; sort S = {{A, B, M, K, D}};")), rules(text));
    }
}

#[test]
fn an_if_inside_a_composition_is_hoisted() {
    let model = model(
        "instance i { table n : nat; table t;
           compose n = 1 + (if left.t then left.n else right.n);
           compose t = (if left.t then 1 else 2) > right.n; }",
    );
    let Assertions::Tables(tables) = &model.instance.assertions else { panic!("no tables") };
    let shown = tables.values().map(|table| match &table.compose {
        Compose::Nat(number) => number.to_string(),
        Compose::Boolean(condition) => condition.to_string(),
    });
    let expected = [
        "if left.t then 1 + left.n else 1 + right.n",
        "left.t and 1 > right.n or not left.t and 2 > right.n",
    ];
    assert_eq!(shown.collect::<Vec<_>>(), expected);
}

#[test]
fn invariants_bind_their_variables() {
    let text = "A<a, 0> ~~ A<a, 1> invariant forall n: int, m: nat: A<a, n> ~ if n = 0 then A<a, m> if n < m invariant 0 ~ 0";
    let model = model(&format!("instance pi; A(a, n) <= 'a.A<a, n + 1>; claim c: {text};"));
    assert_eq!(format!("{:#}", model.statements[0].proposition), text);
}

#[test]
fn generated_names_are_spelt_apart_from_the_model() {
    let model = model("instance pi; constructor n2/0; claim c: 'n1 ~ 0;");
    let agent = Form::Call(Word::new("A"), vec![Name::Fresh(0).into(), Term::free("n3")]).into();
    assert_eq!(format!("{agent}"), "A<#0, n3>");
    assert_eq!(Namer::new(&model).agent(&agent).to_string(), "A<n4, n3>");
}
