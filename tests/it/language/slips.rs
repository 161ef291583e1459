//! Slips that would come out as stated get a warning with the place, and sound models get none.

use psicert::model::{Document, Overrides};

use crate::support::{certifier, certify, files_under, project, run};

const PI: &str = "instance pi; constructor pair/2, fst/1; rewrite fst(pair(X, Y)) => X;";
const PEBUM: &str = "calculus pebum; locations { k = (0, 0) }; chain J { };
    Net(ok) <= (new c) n['c to all radius 0.'ok<1> to all radius 0]{at k, radius 0};";

/// Each case marks with `^` the places that must get a warning, which must say so much. No other
/// place may get one.
fn check(preamble: &str, cases: &[(&str, &str)]) {
    for (case, says) in cases {
        let source = format!("{preamble}\n{}", case.replace('^', ""));
        let document = Document::parse("m.psi", &source).unwrap_or_else(|error| panic!("{error}"));
        let marks = case.chars().enumerate().filter(|&(_, it)| it == '^').enumerate();
        let line = preamble.matches('\n').count() + 2;
        let marked: Vec<_> =
            marks.map(|(n, (at, _))| format!("m.psi:{line}:{}", at + 1 - n)).collect();
        let warnings = document.warnings.iter();
        let places: Vec<_> = warnings.map(|it| it.place().unwrap().to_string()).collect();
        let printed: String = document.warnings.iter().map(|it| format!("{it}\n")).collect();
        assert!(places == marked && printed.contains(says), "{case}\n{printed}");
    }
}

#[test]
fn an_output_that_cannot_be_reached_by_its_spelling() {
    let cases = [
        ("refute s: 'alarm reaches '^alram;", "did you mean `alarm`?"),
        ("refute s: 'a<v> reaches 'a<pair(v, ^w)>;", "`w` occurs nowhere"),
        ("refute s: 'a<v> reaches 'a<v> with v = ^w;", "`w` occurs nowhere"),
        ("refute s: 'alarm<v> reaches 'alarm<^_>;", "no wildcard"),
        ("refute s: (new k)'out<k> reaches 'out<^k>;", "only under `new`"),
        ("A(o) <= (new k)'o<k>; refute s: A<out> reaches 'out<^k>;", "only under `new`"),
        ("refute s: 'alarm<v> | 'b reaches '^alarm;", "sends 1 value on `alarm`, never 0"),
        ("A(o) <= 'o<o>.A<o>; refute s: A<a> | 'b reaches '^a;", "never 0"),
        ("refute s: tau.alarm reaches '^alarm;", "no output on `alarm`"),
        ("refute s: (new m)m.'out<k> reaches 'out<k>;", ""),
        ("claim s: 'a<b> | a(x).'x reaches 'b;", ""),
        ("claim s: 'fst(pair(a, b)) reaches 'fst(pair(a, z));", ""),
        ("refute secret: 'out<pair(key, key)> reaches 'out<key>;", ""),
    ];
    check(PI, &cases);
    let ether = "instance e { condition A <-> B if A is name and B is name; }";
    check(ether, &[("claim s: 'a reaches 'b;", "")]);
}

#[test]
fn an_input_that_refuses_all_that_it_is_sent() {
    let cases = [
        ("refute s: (new a)('a<pair(u, v)> | a(^x).'b) reaches 'b;", "default sort `name`"),
        ("R(i, o) <= i(^x).'o; refute s: 'a<1 + 1> | R<a, b> reaches 'b;", "default sort"),
        ("claim s: (new a)('a<3> | a(^x).'b) ~ 0;", "default sort"),
        ("refute s: 'a<v> | ^a.'b reaches 'b;", "is sent 1 value, and takes 0"),
        ("claim s: (new a)('a<pair(u, v)> | a(x: term).'b) reaches 'b;", ""),
        ("refute s: (new a)('a<3> | a(x: name).'b) reaches 'b;", ""),
        ("claim s: (new a)('a<3> | 'a<v> | a(x).'b) reaches 'b;", ""),
        ("claim s: (new a)('a<fst(pair(u, v))> | a(x).'b) reaches 'b;", ""),
        ("claim s: 'a<3> | a(x) ~ a(x) | 'a<3>;", ""),
        ("claim s: (new a)('o<a> | 'a<3> | a(x)) ~ 0;", ""),
    ];
    check(PI, &cases);
}

#[test]
fn an_identifier_that_is_not_what_it_looks_like() {
    let cases = [
        ("claim s: ^P | P ~ P.P;", "input on the name `P`"),
        ("claim s: a.^P + a.^Q ~ a.(P + Q);", "not a process"),
        ("claim s: ^Cell(i, o) ~ Cell(i, o);", "not a process"),
        ("Twice(P) <= ^P | P;", "not a process"),
        ("claim s: a.^nil ~ a.nil;", "is `0`"),
        ("sort Colour = {red}; claim s: '^red ~ 0;", "only names are channels"),
        ("Spec(a) <= a; ^Spec\u{3164}(a) <= 'a;", "U+3164"),
        ("refute s: 'pay ~ '^p\u{430}y;", "U+0430"),
        ("-- ^\u{202e} reversed", "another order"),
        ("claim s: a | a ~ a.a;", ""),
        ("claim s: P.0 | P.0 ~ P.P.0;", ""),
        ("claim s: Coin.Tea ~ Coin.Tea;", ""),
        ("claim s: 'A | A ~ A | 'A;", ""),
        ("Spec\u{ac00}(\u{3b1}, a, \u{440}\u{435}\u{43a}\u{430}) <= \u{3b1} | a;", ""),
    ];
    check(PI, &cases);
}

#[test]
fn a_constant_that_takes_the_place_of_a_rules_variable() {
    let cases = [
        ("instance i { condition ^A <-> A if A is name; } sort Node = {A, B};", "m.psi:2:"),
        ("instance i { sort Node = {A}; condition ^A <-> A if A is name; }", "no variable"),
        ("instance i { condition Big(^N) if N > 9; } const N = 3;", "no variable"),
        ("instance pi; constructor f/1; rewrite f(^Key) => Key; constructor Key/0;", "`Key`"),
        ("instance pi; constructor f/2; rewrite f(^x, y) => x; sort S = {x};", "`x`"),
        ("instance pi; sort S = {red, green}; rewrite ^red => green;", "no value of `S`"),
        ("instance i { sort Node = {A, B}; condition Edge(A, B); }", ""),
        ("instance i { condition Warm(red); condition Cold(Blue); } sort C = {red, Blue};", ""),
        ("instance pi; sort Node = {A};", ""),
    ];
    check("", &cases);
}

#[test]
fn a_constant_is_earlier_if_its_include_is() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("nodes.inc"), "sort Node = {A};").unwrap();
    let (include, rule) = ("include \"nodes.inc\";", "condition Root(A);");
    for (first, second, warnings) in [(include, rule, 0), (rule, include, 1)] {
        let path = folder.path().join("m.psi");
        std::fs::write(&path, format!("instance i {{ {first} {second} }}")).unwrap();
        assert_eq!(Document::read(&path, &Overrides::default()).unwrap().warnings.len(), warnings);
    }
}

#[test]
fn a_channel_that_a_target_or_a_scheduler_misspells() {
    let cases = [
        ("claim s: max prob(Net<okay>, barb ^okey) = 0;", "did you mean `okay`?"),
        ("claim s: max prob(Net<ok>, barb ^c) = 0;", "free channel `c`"),
        ("claim s: max prob(Net<ok>, barb ^ok<1, 1>) = 0;", "of this length"),
        ("schedulers F { priority c > ^cc; move all before ^cc; }", "no channel is called `cc`"),
        ("claim s: max prob(Net<ok>, barb ok<2>) = 0;", ""),
    ];
    check(PEBUM, &cases);
}

#[test]
fn faults_in_what_no_statement_uses() {
    let cases = [
        ("Twice() <= n[0]{at k, radius 1} | ^n[0]{at k, radius 1};", "already has a node `n`"),
        ("Both(l) <= n[0]{at l, radius ^-1} | m[0]{at ^7, radius l};", "is not a location"),
        ("One(r) <= n[0]{at k, radius ^r}; Caller() <= One<-2>;", "cannot be negative"),
        ("Sound(l, r) <= n[0]{at l, radius r - 5} | m[0]{at l, radius 1 / r};", ""),
    ];
    for calculus in ["cmn", "bum", "pebum"] {
        check(&format!("calculus {calculus}; locations {{ k = (0, 0) }};"), &cases);
    }
    let cases = [
        ("A(i) <= 1[0]{at k} | i[0]{at k} | ^1[0]{at k};", "already has a node `1`"),
        ("A(i, j) <= i[0]{at k, normal {j}} | j[0]{at k};", ""),
    ];
    check("calculus csdt; locations { k }; types t;", &cases);
    let cases = [
        ("A() <= n[0]{at k, radius 1, moves ^Missing};", "no chain"),
        ("target T(i) = n at ^nowhere;", "not a location"),
        ("target T(i) = ^nobody at i;", "no node"),
        ("target U(i) = ^U(i);", "defined by itself"),
        ("target T(c, v, l) = barb c<v + 1> at {l} and n at l and barb ok at l;", ""),
        ("const r = -1; A() <= n[0]{at k, radius r}; claim s: A<> ~~ 0 with r = 1;", ""),
    ];
    check(PEBUM, &cases);
}

#[test]
fn a_warning_changes_neither_verdict_nor_status() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.psi"), "instance pi;\nclaim s: P | P ~ P.P;").unwrap();
    let certified = run(folder.path(), &["certify", "m.psi"]);
    assert!(certified.status == 0 && certified.stdout.starts_with("s: proved"), "{certified:?}");
    assert!(certified.stderr.contains("m.psi:2:10"), "{certified:?}");
}

#[test]
fn the_published_models_get_no_warning() {
    let models = ["certificates", "examples"].map(|folder| files_under(&project(folder), ".psi"));
    assert!(models.iter().all(|files| !files.is_empty()));
    for path in models.concat() {
        let document = Document::read(&path, &Overrides::default()).unwrap();
        assert!(document.warnings.is_empty(), "{}", document.warnings[0]);
    }
}

#[test]
fn a_bad_value_that_comes_through_a_parameter_is_reported_with_its_place() {
    let (plane, node) = ("locations { k = (0, 0) };", "n[P<c, 1>]{at k, radius 1}");
    for (head, body, statement) in [
        ("pebum;", "'c to all radius w.P<c, w - 1>", format!("max prob({node}, false) = 0")),
        ("pebum;", "'c to w radius 0", format!("max prob({node}, barb c) = 0")),
        ("bum;", "'c to w", format!("{node} ~~ 0")),
        ("cmn;", "(sum j in w)'c", format!("{node} ~~ 0")),
        ("csdt;", "'c to {w}", "1[P<c, 1>]{at k} ~~ 0".to_owned()),
    ] {
        let places = if head == "csdt;" { "locations { k };" } else { plane };
        let source = format!("calculus {head} {places}\nP(c, w) <= {body};\nclaim s: {statement};");
        let reason = certify(&certifier(&source), "s").unwrap_err().to_string();
        assert!(reason.starts_with("test.psi:2:"), "{reason}");
    }
}

#[test]
fn a_run_does_not_miscount_those_who_hear_inside_a_component() {
    let told = |agent: &str| {
        let source = format!("instance broadcast_pi; claim s: {agent} reaches 'ok;");
        certify(&certifier(&source), "s").unwrap().explanation[1].trim().to_owned()
    };
    assert_eq!(told("'a | a.'ok"), "1. 'a!, heard by 1");
    assert_eq!(told("if true then ('a | a.'ok)"), "1. 'a!");
    assert_eq!(told("(0 + ('a | a.'b)) | a.b.'ok"), "1. 'a!, heard by at least 1");
}
