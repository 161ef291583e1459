//! What bad input is told.

use insta::assert_snapshot;
use psicert::model::Document;

use super::refusals;

#[test]
fn text_that_does_not_parse() {
    let cases = "
        claim c: (new a)('a | a ~ tau;
        claim c: 'a) ~ tau;
        (* (* nested *) claim c: 0 ~ 0;
        claim c: 'a & 'b ~ 0;
        claim c: 0 ~ 0
        claim 0 ~ 0;
        clam c: 0 ~ 0;
        claim c: 0 simulats 0;
        claim c: new a.'a ~ 0;
        claim c: a(1) ~ 0;
        claim c: 'then ~ 0;
        claim c: if 1 < 2 < 3 then 0 ~ 0;
        claim c: 0 == 0 under (| |);
        A <= tau;
        constructor pair;
        table up;
        step 3;
        instance pi;
        claim c: n[0]{at l} ~ 0;
        claim c: 'a to {l} ~ 0;
        include \"other.psi\";";
    assert_snapshot!(refusals("instance pi;\n", cases));
}

#[test]
fn agents_that_are_not_well_formed() {
    let preamble = "instance flags { table up(A); condition Up(A) if up(A); }
constructor pair/2, fst/1; rewrite fst(pair(X, Y)) => X; sort Bit = 0..1;
Buffer(i, o) <= i(x).'o<x>.Buffer<i, o>; Raise(a) <= (new b)(0 | (| up(a) |));\n";
    let cases = "
        Buffer(a) <= 0;
        A(x, x) <= 0;
        A(input) <= inptu.0;
        A() <= Buffer;
        A(a) <= 'a | B<a>; B(a) <= if true then A<a>;
        claim c: 0 ~ 0; refute c: 0 ~ tau;
        claim c: Bufer<a, b> ~ 0;
        claim c: Buffer<a> ~ 0;
        claim c: (new a, a)0 ~ 0;
        claim c: a(x, x) ~ 0;
        claim c: a(x: Bits) ~ 0;
        claim c: a(\\x, y)pair(x, x) ~ 0;
        claim c: a(\\x)pair(fst(x), x) ~ 0;
        claim c: a(\\x)(x + 1) ~ 0;
        claim c: 'a<piar(b, c)> ~ 0;
        claim c: 'a<pair(b)> ~ 0;
        claim c: if up(a) then 0 ~ 0;
        claim c: if Up(a, b) then 0 ~ 0;
        claim c: if a + 1 then 0 ~ 0;
        claim c: !Raise<a> ~ 0;
        claim c: tau + (| |) ~ 0;
        claim c: (| up(a) = 1 |) ~ 0;
        claim c: (| upp(a) |) ~ 0;
        claim c: requisite comutativity;
        claim c: 'a[-1] ~ 0;
        claim c: a(x).'b[x] ~ 0;
        rewrite fst(X) => Y;
        rewrite X => X;
        constructor pair/3;
        sort Bit = {no, yes};
        const n = 1 / 0;";
    assert_snapshot!(refusals(preamble, cases));
}

#[test]
fn instances_that_are_not_well_formed() {
    let cases = "
        claim c: 0 ~ 0;
        instance pie;
        calculus bun;
        instance i { condition P(A) if Q(A); condition Q(A) if not P(A); }
        instance i { condition P(A); condition P(A, B); }
        instance i { condition A = B; }
        instance i { table t; table t(A); }
        instance i { table t(A); compose t(A) = t(A); }
        instance i { table t(A); compose t(A) = left.t(B); }
        instance i { table t : nat; condition P if t; }
        instance i { table t; condition P; compose t = left.t and P; }
        instance i { table t; compose t = left.t; compose t = right.t; }
        instance i { equation A = B; }
        instance i { assertions formulas; table t; }
        instance i { assertions formulas; condition A <-> B if B <-> A; }
        instance euf; claim c: (| a <-> b |) ~ 0;";
    assert_snapshot!(refusals("", cases));
}

#[test]
fn doubtful_text_gets_a_warning() {
    let source = "instance pi; constructor pair/2; Spec() <= 0;
claim minus: a(x).if x>-1 then 'b ~ 0;
claim uncalled: Spec ~ 0;
claim unapplied: 'a<pair> ~ 0;";
    let warnings = Document::parse("m.psi", source).unwrap().warnings;
    assert_snapshot!(itertools::join(warnings, "\n\n"));
}

#[test]
fn a_long_line_is_cut_but_keeps_its_column() {
    let source =
        format!("instance pi; claim c: {}Oops<>{} ~ 0;", "'α.".repeat(900), " | 0".repeat(900));
    let error = Document::parse("m.psi", &source).unwrap_err().to_string();
    assert!(error.contains("m.psi:1:2723") && error.contains("Oops<>"), "{error}");
    assert!(error.len() < 1000, "{error}");
}

#[test]
fn every_cut_of_a_model_loads_or_has_a_place() {
    let lunar = psicert::model::builtin("lunar").unwrap();
    let text = format!("{lunar}A(a) <= (νb)(a(\\x)pair(x, b).τ | !'a⟨1⟩); claim c: A<a> ≈ 0;");
    let cuts = text.char_indices().map(|(at, _)| at).filter(|at| *at == 0 || at + 90 > text.len());
    for cut in cuts {
        if let Err(error) = Document::parse("m.psi", &text[..cut]) {
            assert!(error.to_string().contains(&error.place().unwrap().to_string()), "{error}");
        }
    }
}
