//! Random odd instances, and pairs of agents that are alike often enough for both verdicts.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Grammar, expand};

/// Overlapping, looping and nested rules, and rules that rewrite a sort's constants.
const REWRITES: &[&str] = &[
    "rewrite g(X, X) => tt; rewrite g(X, Y) => ff;",
    "rewrite g(X, X) => tt; rewrite g(X, Y) => ff; rewrite f(X) => X;",
    "rewrite f(red) => tt; rewrite f(X) => ff; rewrite g(X, Y) => X;",
    "rewrite g(green, X) => X; rewrite g(X, Y) => X; rewrite f(tt) => ff;",
    "rewrite red => green; rewrite f(X) => X;",
    "rewrite red => 5; rewrite g(X, Y) => Y;",
    "rewrite f(f(X)) => X; rewrite g(X, X) => X;",
    "rewrite f(green) => f(green); rewrite f(X) => X;",
];

/// Existential and negated rules, and some that break a requisite.
const RULES: &[&str] = &[
    "condition A <-> A if A is name; condition Q(A) if A is C;",
    "condition A <-> A if A is name; condition Q(A) if X is C and X != A;",
    "condition A <-> A if A is name; condition R(A) if X is C and f(X) = A; condition Q(A) if not R(A);",
    "condition A -< A if A is name; condition A >- A if A is name; condition Q(f(A)) if A is C;",
    "condition R if X is C and X != green; condition A <-> A if A is name; condition A <-> 0 if A is C and not R;
     condition Q(A) if A <-> 0;",
];

const WITH_ASSERTIONS: &[(&str, &[&str])] = &[
    (
        "assertions formulas; condition M <-> N if M = N; condition Q(A) if X is name and X = 5;",
        &["(| $v = 5 |)", "(| $v = $v |)", "(| $t != $v |)"],
    ),
    (
        "assertions formulas; condition M <-> N if M = N; condition Q(A) if A = f(X);",
        &["(| $v = f($v) |)", "(| $v = $t |)"],
    ),
    (
        "table t(K, L); condition A <-> A if A is name; condition Q(A) if t(A, X) or t(X, X);",
        &["(| t($v, $v) |)", "(| t($t, $v) |)"],
    ),
    (
        "table t(K, L); condition A <-> A if A is name; condition Q(A) if X is C and not t(A, X);",
        &["(| t($v, $t) |)", "(| t($v, red), t($v, green) |)"],
    ),
];

const AGENTS: Grammar = &[
    ('v', &["x", "x", "y"]),
    ('c', &["red", "green", "tt", "ff", "5"]),
    ('t', &["$v", "$v", "$c", "f($v)", "f($c)", "g($v, $v)", "g($v, $c)", "g($c, $v)", "f(f($v))"]),
    (
        'h',
        &[
            "'b<$t>.",
            "'b<$t>.",
            "'$v.",
            "$v.",
            "b(x).",
            "b(x: C).",
            "b(\\x)box(x, $c).",
            "tau.",
            "(new x)",
            "if $t = $t then ",
            "if Q($t) then ",
            "if $t is C then ",
        ],
    ),
    ('p', &["$h0", "$h0", "$h$h0", "($h0 | $h0)", "($h0 + $h0)"]),
    ('q', &["0", "if Q($v) then tau"]),
    ('k', &["", "", "$h", "b(x).", "b(x: C).", "(new x)"]),
];

pub struct Odd {
    /// The instance and the definition `A(b, x, y)`.
    pub preamble: String,
    body: String,
    assertions: &'static [&'static str],
    random: ChaCha8Rng,
}

/// The seeds to try. `PSICERT_SEEDS=100..200` takes others, for a longer hunt.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("PSICERT_SEEDS") else { return 0..usual };
    let (from, to) = range.split_once("..").unwrap();
    from.parse().unwrap()..to.parse().unwrap()
}

impl Odd {
    /// Consecutive seeds go through every set of rewrite rules, and of `condition` rules.
    pub fn new(seed: u64) -> Self {
        Self::with(seed, nth(REWRITES, seed), nth(RULES, seed), &[])
    }

    pub fn with_assertions(seed: u64) -> Self {
        let (rules, assertions) = nth(WITH_ASSERTIONS, seed);
        let rewrites = if seed % 3 == 2 { nth(REWRITES, seed / 3) } else { "" };
        Self::with(seed, rewrites, rules, assertions)
    }

    fn with(seed: u64, rewrites: &str, rules: &str, assertions: &'static [&'static str]) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let default = nth(&["name", "name", "C"], seed);
        let body = expand(AGENTS, "$h'b<$t>", &mut random);
        let preamble = format!(
            "instance odd {{
               constructor f/1, g/2, box/2, tt/0, ff/0; sort C = {{red, green}}; default {default};
               {rewrites} {rules}
             }}
             A(b, x, y) <= {body};\n"
        );
        Self { preamble, body, assertions, random }
    }

    pub fn text(&mut self, template: &str) -> String {
        expand(AGENTS, template, &mut self.random)
    }

    /// A call, and the same agent with the call unfolded.
    pub fn folded_and_unfolded(&mut self) -> [String; 2] {
        let around = self.text("$k");
        [format!("{around}A<b, x, y>"), format!("{around}({})", self.body)]
    }

    pub fn pair(&mut self) -> [String; 2] {
        let [around, p, q, head] = ["$k", "$p", "$p", "$h"].map(|template| self.text(template));
        let [one, other, value] = ["$t", "$t", "$c"].map(|template| self.text(template));
        let pair = match self.random.random_range(0..8) {
            0 => [format!("{p} | {q}"), format!("{q} | {p} | 0")],
            1 => [format!("'b<{one}>.{p}"), format!("'b<{other}>.{p}")],
            2 | 3 => [format!("'b<{one}>"), format!("'b<{value}>")],
            4 => [format!("{head}{p}"), p],
            5 => [format!("{head}tau"), "0".to_owned()],
            6 => [format!("A<b, {one}, y>"), format!("A<b, {value}, y>")],
            _ => [format!("!'b<{one}> | 'b<{value}>"), format!("!'b<{one}>")],
        };
        pair.map(|agent| format!("{around}({agent})"))
    }

    pub fn pair_with_frames(&mut self) -> [String; 2] {
        let [one, other] = [(); 2].map(|()| {
            let template = self.assertions.choose(&mut self.random).unwrap();
            self.text(template)
        });
        let beside = self.text("$q");
        let pair = match self.random.random_range(0..4) {
            0 | 1 => [format!("(new x){one}"), "0".to_owned()],
            2 => [format!("(new x){one}"), format!("(new x){other}")],
            _ => [format!("(new x, y)({one} | {other})"), format!("(new x, y){one}")],
        };
        pair.map(|agent| format!("{agent} | {beside}"))
    }
}

fn nth<T: Copy>(items: &[T], seed: u64) -> T {
    items[seed as usize % items.len()]
}
