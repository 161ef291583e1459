//! What keeps a large model quick gives the answers that a small one gets.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use psicert::kernel::Verdict;
use psicert::logic::smt::Dependencies;
use psicert::model::Keyword;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{certifier, certify};

fn assert_comes_out_as_stated(source: &str) {
    let certifier = certifier(source);
    for (name, keyword) in certifier.document.headings() {
        let stated = if keyword == Keyword::Claim { Verdict::Proved } else { Verdict::Refuted };
        let found = certify(&certifier, name.as_str()).map(|report| report.verdict());
        assert_eq!(found, Ok(Some(stated)), "{name}");
    }
}

/// A choice of two halves is narrow, so the plain rules try all of it.
#[test]
fn a_wide_choice_receives_what_its_branches_do() {
    let instance =
        "instance i { default Bit; sort Bit = 0..1; constructor alias/1, radio/1, same/1;
        rewrite same(X) => X;
        condition A <-> A if A is name;           condition alias(A) <-> A if A is name;
        condition A <-> alias(A) if A is name;    condition alias(A) <-> alias(A) if A is name;
        condition radio(A) -< A;                  condition A >- radio(A); }";
    let prefixes = [
        "C",
        "C(x)",
        "C(\\)0",
        "C(\\)same(1)",
        "C(\\x)x, 1",
        "alias(C)()",
        "same(C)(x)",
        "radio(C)(x)",
        "if a = C then b",
        "(new n)C(\\)n",
        "'C<0>",
    ];
    let (mut random, mut source) = (ChaCha8Rng::seed_from_u64(1), instance.to_owned());
    for round in 0..6 {
        let mut branch = |number: usize| {
            let channel = ["a", "b", "c"].choose(&mut random).unwrap();
            format!("{}.'o<{number}>", prefixes.choose(&mut random).unwrap().replace('C', channel))
        };
        let mut branches: Vec<String> = (0..24).map(&mut branch).collect();
        let halves = format!("({}) + ({})", branches[..12].join(" + "), branches[12..].join(" + "));
        branches.shuffle(&mut random);
        let (wide, peer) = (branches.join(" + "), "('a<1> + 'alias(b) + 'radio(c)<0>)");
        source += &format!(
            "claim open{round}: {wide} ~ {halves};
            claim closed{round}: (new a, b, c)({wide} | {peer}) ~ (new a, b, c)({halves} | {peer});
            refute more{round}: {wide} + alias(a)(\\)0.'o ~ {halves};"
        );
    }
    assert!(certifier(&source).warnings().is_empty());
    assert_comes_out_as_stated(&source);
}

#[test]
fn the_solver_tells_many_constructors_apart() {
    let padding = (0..300).map(|number| format!("c{number}/{}", number % 3)).join(", ");
    let data = format!(
        "constructor {padding}; constructor pair/2, fst/1; rewrite fst(pair(X, Y)) => X;
        sort Colour = {{red, green}};"
    );
    assert_comes_out_as_stated(&format!(
        "instance i {{ {data} condition A <-> A if A is name; condition c1(A) <-> c4(A);
            condition c4(A) -< c1(A); condition c1(A) >- c7(B) if A is Colour; }}
        refute symmetric: requisite channel_symmetry;
        claim transitive: requisite channel_transitivity;
        claim sent: requisite output_support;
        claim heard: requisite input_support;"
    ));
    assert_comes_out_as_stated(&format!(
        "instance pi; {data}
        claim apart: i(x: term, y: term).if c1(x) = c4(y) then 'o ~ i(x: term, y: term);
        claim injective: i(x: term, y: term).if c1(x) = c1(y) then 'o
            ~ i(x: term, y: term).if x = y then 'o;
        claim sorted: i(x: term).if x is Colour and x != red then 'o<x>
            ~ i(x: term).if x = green then 'o<green>;
        refute found: i(x: term).if fst(x) = c299(c3, c298(c6)) then 'o ~ i(x: term);"
    ));
}

#[test]
fn dependencies_are_the_transitive_closure() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for size in [1, 5, 20, 150] {
        let mut uses =
            |_| (0..random.random_range(0..3)).map(|_| random.random_range(0..=size)).collect();
        let direct: BTreeMap<u32, BTreeSet<u32>> = (0..size).map(|it| (it, uses(it))).collect();
        let dependencies = Dependencies::new(&direct);
        let order = dependencies.in_order();
        for item in 0..size {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![item]);
            while let Some(next) = pending.pop() {
                pending.extend(direct[&next].iter().filter(|&&it| it < size && reached.insert(it)));
            }
            assert!((0..=size).all(|it| dependencies.uses(item, it) == reached.contains(&it)));
            let later = order.iter().skip_while(|&&it| it != item);
            assert!(later.filter(|it| reached.contains(it)).all(|&it| dependencies.uses(it, item)));
            reached.insert(item);
            assert_eq!(dependencies.cone(item), reached);
        }
    }
}
