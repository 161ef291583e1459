//! What a bad network is told.

use insta::assert_snapshot;

use crate::language::refusals;

#[test]
fn bad_networks_of_cmn_and_bum() {
    let preamble = "calculus bum; locations { near = (0, 0), far = (9, 0) }; sort Bit = 0..1;
Say(c, v) <= 'c<v>; Node(l, r) <= n[0]{at l, radius r / 2};\n";
    let cases = "
        claim c: n[0]{at naer, radius 1} ~~ 0;
        claim c: Node<away, 1> ~~ 0;
        claim c: Node<3, 1> ~~ 0;
        claim c: Node<near, -1> ~~ 0;
        claim c: n[0]{at near, radius 1} | n[0]{at far, radius 1} ~~ 0;
        claim c: n[0]{at near} ~~ 0;
        claim c: n[0]{at near, radius 1, mobil} ~~ 0;
        claim c: n['c to {away}]{at near, radius 1} ~~ 0;
        claim c: n['c to near]{at near, radius 1} ~~ 0;
        claim c: n['c high]{at near, radius 1} ~~ 0;
        claim c: n[c(x)]{at near, radius 1} ~~ 0;
        claim c: n[c(\\x: Bit)x]{at near, radius 1} ~~ 0;
        claim c: n[c(x: Bit).'x]{at near, radius 1} ~~ 0;
        claim c: (new d)n[Say<c, d>]{at near, radius 1} ~~ 0;
        claim c: n[Say<far, 0>]{at near, radius 1} ~~ 0;
        claim c: n['c | 'd]{at near, radius 1} ~~ 0;
        claim c: n[!'c]{at near, radius 1} ~~ 0;
        claim c: Say<c, 0> ~~ 0;
        claim c: 0 ~ 0;
        claim c: 0 is confluent;
        claim c: 0 ~~ 0 stationary;
        claim c: forall locations {k} radii {r} where r * r > 1: 0 ~~ 0;
        claim c: forall locations {k} where d(k, far) > 1: 0 ~~ 0;
        claim c: forall locations {k} radii {r}: n['c<r>]{at k, radius r} ~~ 0;
        claim c: forall locations {k} radii {r}: Node<k, r / 2> ~~ 0;
        claim c: forall locations {k}: Node<k, 1> has minimum_radius 0;
        Loop() <= Node<near, 1> | Loop<>;
        step -1;
        moves { near -> far };";
    assert_snapshot!(refusals(preamble, cases));
}

#[test]
fn bad_networks_of_csdt() {
    let cases = "
        normal { a <-> z };
        locations { c = (0, 0) };
        types a;
        sort S = set of int;
        claim c: 1[0]{at a} | 1[0]{at b} ~~ 0;
        claim c: a[0]{at a} ~~ 0;
        claim c: 1[0]{at a, radius 1} ~~ 0;
        claim c: 1[0]{at a, normal 2} ~~ 0;
        claim c: 1['t to {a}]{at a} ~~ 0;
        claim c: 1[(sum j in 3) 't]{at a} ~~ 0;
        claim c: forall locations {k}: 0 ~~ 0;";
    assert_snapshot!(refusals("calculus csdt; locations { a, b };\n", cases));
}
