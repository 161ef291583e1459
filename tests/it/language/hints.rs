//! People who know other calculi are shown the right spelling.

use psicert::model::Document;

fn check(preamble: &str, cases: &[(&str, &str)]) {
    for (line, spelling) in cases {
        let error =
            Document::parse("m.psi", &format!("{preamble}\n{line}")).unwrap_err().to_string();
        let help = error.split_once("help:").unwrap_or_default().1;
        assert!(error.contains("m.psi:2:") && help.contains(spelling), "{error}");
    }
}

#[test]
fn agents_as_other_calculi_write_them() {
    let cases = [
        ("A(i, o) <= i(x).o<x>.A<i, o>;", "`'o<...>.P`"),
        ("A(i, o) <= i(x).o<x>;", "`'o<...>`"),
        ("claim s: out<x> ~ 0;", "`'out<...>`"),
        ("claim s: 'a(x).0 ~ 0;", "`'a<...>`"),
        ("claim s: a!x.0 ~ 0;", "`'a<M>.P`"),
        ("claim s: a?x.0 ~ 0;", "`a(x).P`"),
        ("claim s: a\u{304}.0 ~ 0;", "`'a<M>.P`"),
        ("claim s: b.~a ~ 0;", "`'a<M>.P`"),
        ("claim s: (nu a)'a ~ 0;", "`(new a, b)P`"),
        ("claim s: (v a)(a | b) ~ 0;", "`(new a, b)P`"),
        ("claim s: (^a)'a ~ 0;", "`(new a, b)P`"),
        ("claim s: (a | 'a) \\ {a} ~ tau;", "`(new a, b)P`"),
        ("claim s: [a=b]'c ~ 0;", "`if a = b then P`"),
        ("claim s: c.[a!=b]'c ~ 0;", "`if a != b then P`"),
        ("claim s: a || b ~ 0;", "`P | Q`"),
        ("claim s: a [] b ~ 0;", "`P + Q`"),
        ("claim s: a -> b ~ 0;", "`a.P`"),
        ("claim s: *a ~ 0;", "`!P`"),
        ("claim s: (a | b).c ~ 0;", "only a prefix"),
        ("claim s: rec X.a.X ~ 0;", "a.Clock<a>"),
        ("A() <= 0; claim s: A<>[b/a] ~ 0;", "no relabelling"),
        ("A(a) <= a.nil;", "`0`"),
        ("claim s: a = a;", "`~~`"),
        ("claim s: if a == b then 0 ~ 0;", "`=`"),
        ("claim s: if a = b || a = c then 0 ~ 0;", "`or`"),
        ("claim s: if !(a = b) then 0 ~ 0;", "`not`"),
        ("agent A = a.0;", "`Name(x, y) <= P;`"),
        ("A := a.0;", "`Name(x, y) <= P;`"),
        ("A(a) = a.0;", "`Name(x, y) <= P;`"),
    ];
    check("instance pi;", &cases);
}

#[test]
fn comments_as_other_languages_write_them() {
    let lines = [
        "// a remark",
        "// isn't this :-) a remark?",
        "/* a remark */",
        "# a remark",
        "% a remark",
        "* a remark",
        "const n = 1; // a remark",
        "A(a) <= a // a remark",
        "const n = 1 // a remark",
    ];
    for preamble in ["instance pi;", "calculus cmn;", "calculus pebum;", ""] {
        let lines = lines.iter().take(if preamble.is_empty() { 6 } else { lines.len() });
        check(preamble, &lines.map(|&line| (line, "`--`")).collect::<Vec<_>>());
    }
}

#[test]
fn decimals_where_only_integers_may_stand() {
    check("instance pi;", &[("const n = 1.5;", "integer"), ("claim s: 'a<1e3> ~ 0;", "integer")]);
    let cases =
        [("A(c) <= 'c to all radius 1.5;", "integer"), ("A() <= n[0]{radius 1.5};", "integer")];
    check("calculus pebum;", &cases);
}
