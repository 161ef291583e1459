//! `cargo bench --bench growth [-- WORD...]`: certifies a model that is large in one way, and one
//! that is ten times as large in that way. With words, it runs only the rows whose names hold one.

#[path = "compare/measure.rs"]
#[allow(dead_code, reason = "the other benchmark uses the rest")]
mod measure;

/// Each figure is the least of so many runs.
const REPEATS: usize = 3;

/// A name, the usual size, and a model. In the model, `«text»` is repeated for each `#` from 0 up to
/// the size, which is `§`. There `@` is `#` + 1, and `&` counts down.
const ROWS: [(&str, usize, &str); 18] = [
    (
        "definitions, `~`",
        2000,
        "instance pi; «A#(a) <= 'a.A@<a>;» A§(a) <= 'a.A0<a>; B(a) <= 'a.B<a>;
        claim s: A0<a> ~ B<a>;",
    ),
    (
        "definitions, `~=`",
        200,
        "instance pi; «A#(a) <= 'a.A@<a>;» A§(a) <= 'a.A0<a>; B(a) <= 'a.B<a>;
        claim s: A0<a> ~= B<a>;",
    ),
    (
        "definitions, `==`",
        2000,
        "instance pi; «A#(a) <= 'a.A@<a>;» A§(a) <= 'a.A0<a>;
        claim s: A0<a> | 'b == 'b | 'a.A1<a>;",
    ),
    (
        "definitions, `reaches`",
        2000,
        "instance pi; «A#(a) <= tau.A@<a>;» A§(a) <= 'a; claim s: A0<a> reaches 'a;",
    ),
    (
        "definitions, CMN",
        2000,
        "calculus cmn; locations { k = (0, 0) };
        «A#(a) <= 'a.A@<a>;» A§(a) <= 'a.A0<a>; B(a) <= 'a.B<a>;
        claim s: n[A0<a>]{at k, radius 1} ~~ n[B<a>]{at k, radius 1};",
    ),
    (
        "definitions, a cost",
        2000,
        "calculus pebum; locations { k = (0, 0) };
        «A#(a, b) <= 'a to all radius 1.A@<a, b>;» A§(a, b) <= 'b to all radius 0;
        claim s: min cost(n[A0<a, b>]{at k, radius 1}, barb b) = §;",
    ),
    (
        "constructors",
        4000,
        "instance pi; «constructor c#/2;» claim s: a(x: term).'b<x> ~~ a(x: term).tau.'b<x>;",
    ),
    (
        "sorts",
        2000,
        "instance pi; «sort S# = {a#, b#};» claim s: a(x: S0).'b<x> ~~ a(x: S0).tau.'b<x>;",
    ),
    (
        "members of a sort",
        2000,
        "instance pi; sort S = {«c#,» c§}; claim s: a(x: S).'b<x> ~~ a(x: S).tau.'b<x>;",
    ),
    (
        "rewrite rules, of many symbols",
        200,
        "instance pi; «constructor f#/1; rewrite f#(X) => X;» claim s: 'a<f0(b)> ~ 'a<b>;",
    ),
    (
        "rewrite rules, of one symbol",
        200,
        "instance pi; constructor f/1; «rewrite f(#) => @;» rewrite f(§) => 0;
        A(a, x) <= 'a.A<a, f(x)>; B(a) <= 'a.B<a>; claim s: A<a, 0> ~ B<a>;",
    ),
    (
        "condition rules, of one predicate",
        200,
        "instance i { condition A <-> A if A is name; «condition Edge(#, @);» }
        claim s: if Edge(0, 1) then 'a ~ 'a;",
    ),
    (
        "condition rules, in a chain",
        100,
        "instance i { condition A <-> A if A is name; «condition P#(X) if P@(X);» condition P§(0); }
        claim s: if P0(0) then 'a ~ 'a;",
    ),
    ("statements", 40, "instance pi; «claim s#: a# | 'b ~ 'b | a#;»"),
    ("summands that send", 2000, "instance pi; claim s: «'a<#> +» 0 ~ «'a<&> +» 0;"),
    ("summands that receive", 2000, "instance pi; claim s: «a# +» 0 ~ «a& +» 0;"),
    (
        "labels",
        2000,
        "instance pi; «constructor l#/0; A#(a) <= 'a<l#>.A@<a>; B#(a) <= 'a<l#>.tau.B@<a>;»
        A§(a) <= A0<a>; B§(a) <= B0<a>; claim s: A0<a> ~~ B0<a>;",
    ),
    ("prefixes in a row", 1000, "instance pi; claim s: «'a#.» 0 ~~ tau.«'a#.» 0;"),
];

fn model(template: &str, size: usize) -> String {
    let template = template.replace('§', &size.to_string());
    let mut text = String::new();
    for (index, piece) in template.split(['«', '»']).enumerate() {
        for number in 0..if index % 2 == 1 { size } else { 1 } {
            let marks = [('#', number), ('@', number + 1), ('&', size - 1 - number)];
            let fill =
                |line: String, (mark, value): (char, usize)| line.replace(mark, &value.to_string());
            text += &marks.into_iter().fold(piece.to_owned(), fill);
            text.push('\n');
        }
    }
    text
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with("--")).collect();
    let seconds = |template: &str, size: usize| {
        let folder = tempfile::tempdir().expect("a temporary folder can be made");
        std::fs::write(folder.path().join("m.psi"), model(template, size)).expect("it is written");
        let run = |_| {
            measure::measure(folder.path(), env!("CARGO_BIN_EXE_psicert"), &["certify", "m.psi"])
        };
        (0..REPEATS).map(run).map(|usage| usage.cpu).fold(f64::INFINITY, f64::min)
    };
    println!("| What grows | Usual size | CPU s | Ten times that: CPU s | Ratio |");
    println!("| --- |{}", " ---: |".repeat(4));
    for (name, size, template) in ROWS {
        if words.is_empty() || words.iter().any(|word| name.contains(word)) {
            let (usual, large) = (seconds(template, size), seconds(template, 10 * size));
            println!("| {name} | {size} | {usual:.2} | {large:.2} | {:.0} |", large / usual);
        }
    }
}
