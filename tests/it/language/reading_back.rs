//! In every calculus, a printed statement reads back as itself. The statements are drawn from a
//! grammar whose identifiers are the words that are keywords somewhere.

use psicert::model::{Calculus, Document, Term, energy, network};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// `$X` is a non-terminal, and `¦` parts the alternatives. The first of each leads to an end.
type Grammar = [(char, &'static str)];

const SHARED: &Grammar = &[
    ('c', "a ¦ in ¦ sum ¦ to ¦ at ¦ forall ¦ requisite ¦ invariant ¦ barb ¦ has ¦ mean"),
    ('x', "x ¦ x1 ¦ k ¦ in ¦ red"),
    ('i', "1 ¦ 0 ¦ -2 ¦ neg ¦ ($i + $i) ¦ $i - $i * $i ¦ -($i) ¦ max($i, $i)"),
    ('p', "0 ¦ $O.$p ¦ $O ¦ $I.$p ¦ tau.$p ¦ ($p + $p) ¦ $p + $p ¦ (if $C then $p) ¦ if $C then $p else $p
        ¦ (case $C : $p [] $C : $p) ¦ (case $C : $p) ¦ step<$c, $t> ¦ $X"),
    ('C', "true ¦ $t = $t ¦ $t != $t ¦ $i > $i ¦ $t is Colour ¦ not $C ¦ ($C or $C) and $C ¦ $D"),
];

const PSI: &Grammar = &[
    ('t', "$c ¦ $x ¦ $i ¦ pair($t, $t) ¦ c[1 + 1]"),
    ('s', "$c ¦ $x ¦ neg ¦ pair($t, $t) ¦ ($t + 1)"),
    ('O', "'$s ¦ '$s<$t, $t> ¦ 'c[0]<c[0..1]>"),
    ('I', "$c ¦ $s() ¦ $s($x: Colour) ¦ $s(x, y) ¦ $s(\\x)pair(x, $t), -1 ¦ $s(\\)$t"),
    (
        'X',
        "!$p ¦ ($p | $p) ¦ (new $x, $c)$p ¦ tau.(| up($t), gen = $i |) ¦ (sum j in 0..1)'c[j].$p
        ¦ (par j in 1..2)$p",
    ),
    ('D', "Up($t) ¦ $t <-> $t ¦ $t -< $t ¦ $t >- $t"),
    (
        'S',
        "$p ~ $p ¦ $p ~= $p ¦ $p == $p ¦ $p ~~ $p under (| up($t) |) ¦ $p simulates $p
        ¦ $p strongly simulates $p ¦ $p reaches $O ¦ $p reaches $O with $C
        ¦ $p ~ $p invariant forall $x: int: $p ~ $p if $C",
    ),
];

const NETWORKS: &Grammar = &[
    ('t', "k ¦ red ¦ $i ¦ pair($t, $t) ¦ $A ¦ size($A)"),
    ('A', "{k} ¦ {} ¦ {k, l} ¦ union($A, $A)"),
    ('O', "'$c$R ¦ '$c<$t, $t>$R"),
    ('I', "$c ¦ $c($x: Colour) ¦ $c(x: Places, y: location)"),
    ('X', "(sum $x in $A)$p ¦ (sum j in 1..2)'a<j>$R.$p"),
    ('D', "$t in $A ¦ k in $A ¦ $A subset $A ¦ $t is Places"),
    ('N', "$m ¦ $m | $n ¦ (new $c, $c)($m | 0) ¦ (new k)$n ¦ ($n | 0) | (new $c)$m ¦ 0"),
    ('m', "m[$p]{at l, radius $r} ¦ barb[$p]{radius $r, at l}"),
    ('n', "in[$p]{at l, radius $r} ¦ 7[$p]{at l, radius 1, $M}"),
    ('r', "1 ¦ 5/2 ¦ 0.5 ¦ 2 * (1 - neg)"),
    ('M', "mobile"),
    ('R', ""),
    ('F', " ¦ forall locations {k, l, o} radii {r} where not d(k, l) <= 1.5 * r or r > 1:"),
    ('S', "$F $N ~~ $N ¦ $F $N simulates $N"),
];

const BUM: &Grammar = &[
    ('A', "{k} ¦ {} ¦ all ¦ diff($A, $A)"),
    ('R', " ¦ to all ¦ to $A"),
    ('M', "mobile, disconnected"),
    (
        'S',
        "$F $N ~~ $N ¦ $m has minimum_radius $r ¦ $m has minimum_radius sqrt(2)
        ¦ $N has interference $i ¦ $N is interference_free",
    ),
];

const CSDT: &Grammar = &[
    ('c', "t ¦ a ¦ in ¦ high ¦ stationary"),
    ('A', "{k} ¦ N ¦ {id, loc} ¦ inter($A, H)"),
    ('R', " ¦ to $i ¦ to id high ¦ high"),
    ('m', "1[$p]{at l} ¦ neg[$p]{at l, normal {1, $i}}"),
    ('n', "2[$p]{high {$i}, at l}"),
    ('S', "$N ~~ $N ¦ $N simulates $N stationary ¦ $N is inert ¦ $N is confluent stationary"),
];

const PEBUM: &Grammar = &[
    ('A', "{k} ¦ all ¦ {here} ¦ diff($A, $A)"),
    ('R', " to all radius 1 ¦ radius (1 - neg) to $A ¦ to {} radius xpos(here)"),
    ('I', "$c ¦ $c($x: Colour) ¦ $c(\\x)pair(x, $t), -1 ¦ $c(\\)k"),
    ('r', "1 ¦ 2 * (1 - neg)"),
    ('M', "moves J"),
    (
        'T',
        "true ¦ barb $c ¦ barb $c<$i, red> at {k} ¦ barb $c<> ¦ Near(l) ¦ not $T ¦ ($T or $T) and $T",
    ),
    ('U', " ¦ under F ¦ with p = 1e-3, q = -p ¦ under F with q = 2"),
    (
        'S',
        "$N ~~ $N $U ¦ $N below $N for $T, $T $U ¦ min prob($N, $T) <= p / 3 $U
        ¦ mean cost($N, $T) = inf $U",
    ),
];

const DATA: &str = "const neg = -1; constructor pair/2; sort Colour = {red}; step(c, v) <= 0;";
const PLANE: &str = "locations { k = (0, 0), l = (1, 0) }; sort Places = set of location;";

/// The earlier of the `grammars` win.
fn derive(grammars: &[&Grammar], text: &str, depth: usize, random: &mut ChaCha8Rng) -> String {
    let mut pieces = text.split('$');
    let mut derived = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let mut rules = grammars.iter().copied().flatten();
        let (_, rule) = rules.find(|(symbol, _)| piece.starts_with(*symbol)).unwrap();
        let choices: Vec<&str> = rule.split('¦').map(str::trim).collect();
        let is_deep = depth > random.random_range(4..9);
        let chosen = if is_deep { choices[0] } else { choices.choose(random).unwrap() };
        derived += &format!(" {}{}", derive(grammars, chosen, depth + 1, random), &piece[1..]);
    }
    derived
}

/// What a statement is about, in which bound names have no spelling.
#[derive(Debug, PartialEq)]
enum Meaning {
    Psi(psicert::model::Proposition),
    Nodes(Vec<(network::Process, String)>),
}

fn read(head: &str, statement: &str) -> Result<(String, Meaning), String> {
    let source = format!("{head} {DATA}\nclaim s: {statement};");
    let settings = |node: &network::Node| {
        let network::Node { label, location, radius, mobile, disconnected, beliefs, .. } = node;
        let beliefs = beliefs.each_ref().map(Term::to_string);
        format!("{label} {location} {radius:?} {mobile} {disconnected} {beliefs:?}")
    };
    Ok(match Document::parse("m.psi", &source).map_err(|error| error.to_string())?.calculus {
        Calculus::Psi(model) => {
            let said = &model.statements[0].proposition;
            (format!("{said:#}"), Meaning::Psi(said.clone()))
        }
        Calculus::Network(model) => {
            let said = &model.statements[0].proposition;
            let nodes = said.networks().flat_map(|network| &network.nodes);
            let nodes = nodes.map(|node| (node.process.clone(), settings(node)));
            (said.to_string(), Meaning::Nodes(nodes.collect()))
        }
        Calculus::Energy(model) => {
            let said = &model.statements[0].proposition;
            let networks = match &said.says {
                energy::Says::Bisimilar(both) | energy::Says::Below(both, _) => &both[..],
                _ => std::slice::from_ref(&said.query().unwrap().network),
            };
            let nodes = networks.iter().flat_map(|network| &network.nodes).map(|node| {
                let energy::Node { label, location, radius, mobile, .. } = node;
                (node.process.clone(), format!("{label} {location} {radius} {mobile}"))
            });
            (said.to_string(), Meaning::Nodes(nodes.collect()))
        }
    })
}

fn statements_read_back(head: &str, grammars: &[&Grammar]) {
    const DRAWN: usize = 600;
    let (mut random, mut loaded) = (ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..DRAWN {
        let written = derive(grammars, "$S", 0, &mut random);
        let Ok((printed, meaning)) = read(head, &written) else { continue };
        let (again, same) = read(head, &printed).unwrap_or_else(|it| panic!("{written}\n{it}"));
        assert!(again == printed && same == meaning, "{written}\n{printed}\n{again}");
        loaded += 1;
    }
    assert!(2 * loaded > DRAWN, "only {loaded} statements were well formed");
}

#[test]
fn in_a_psi_calculus() {
    let head =
        "instance i { default name; table up(A); table gen : nat; condition Up(A) if up(A); }";
    statements_read_back(head, &[PSI, SHARED]);
}

#[test]
fn in_cmn() {
    statements_read_back(&format!("calculus cmn; {PLANE}"), &[NETWORKS, SHARED]);
}

#[test]
fn in_bum() {
    statements_read_back(&format!("calculus bum; {PLANE}"), &[BUM, NETWORKS, SHARED]);
}

#[test]
fn in_csdt() {
    let head = "calculus csdt; locations { k, l }; types t; sort Places = set of location;";
    statements_read_back(head, &[CSDT, NETWORKS, SHARED]);
}

#[test]
fn in_pebum() {
    let head = format!(
        "calculus pebum; {PLANE} const p = 1/2, q = 0; chain J {{ }}; schedulers F {{ closed; }}
        Other() <= barb[0]{{at k, radius 0}}; target Near(l) = barb at l or false;"
    );
    statements_read_back(&head, &[PEBUM, NETWORKS, SHARED]);
}

#[test]
fn a_test_of_membership_in_parentheses_is_no_range() {
    let head = format!("calculus cmn; {PLANE}");
    let (printed, _) = read(&head, "n[a.if k in {k} then 'c]{at k, radius 1} ~~ 0").unwrap();
    assert_eq!(printed, "n[a.(if k in {k} then 'c)]{at k, radius 1} ~~ 0");
    assert_eq!(read(&head, &printed).unwrap().0, printed);
}
