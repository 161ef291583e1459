//! Random statements in several instances, as text.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// An instance, and the pieces that agents are made of in it. In a piece each `@` becomes one of
/// the names and variables, which binders reuse, so that shadowing is exercised.
pub struct Dialect {
    pub instance: &'static str,
    /// What may stand before an agent.
    pub prefixes: &'static [&'static str],
    pub conditions: &'static [&'static str],
    pub assertions: &'static [&'static str],
    pub values: &'static [&'static str],
}

pub const FINITE: Dialect = Dialect {
    instance: "instance finite { default name; sort Bit = 0..1; constructor air/1;
        condition A <-> A if A is name; condition air(A) -< air(A); condition air(A) >- air(A); }",
    prefixes: &[
        "'@<@>.",
        "@(x).",
        "@(y).",
        "'@.",
        "@.",
        "@(x: Bit).",
        "'@<1>.",
        "'air(@)<@>.",
        "air(@)(x).",
        "(new x)'@<x>.",
    ],
    conditions: &["@ = @", "@ != @", "@ = 1", "@ is name"],
    assertions: &[],
    values: &[],
};

pub const VALUES: Dialect = Dialect {
    instance: "instance values { constructor pair/2, fst/1; rewrite fst(pair(X, Y)) => X;
        condition A <-> A if A is name; }",
    prefixes: &[
        "a(x).",
        "a(y: int).",
        "@(x: nat).",
        "a(\\x, y)pair(x, y).",
        "'@<@>.",
        "'a<@ + 1>.",
        "'a<fst(@)>.",
        "'a<pair(@, @)>.",
        "(new x)'a<fst(pair(@, x))>.",
        "(new y)'a<y>.",
    ],
    conditions: &["@ = @", "@ > 1", "@ <= @", "fst(@) = @", "@ is int", "@ % 2 = 0"],
    assertions: &[],
    values: &["0", "1", "2", "-1", "pair(a, b)", "pair(1, 1)", "pair(x, 2)"],
};

pub const FLAGS: Dialect = Dialect {
    instance: "instance flags { table flag(F); table level : nat; condition A <-> A if A is name;
        condition On(F) if flag(F); condition Above(N) if level > N; }",
    prefixes: &["a(x).", "a(y: nat).", "'@.", "@.", "'a<@>.", "(new x)'a<x>."],
    conditions: &["On(@)", "not On(@)", "Above(1)", "not Above(@)", "@ = @"],
    assertions: &["flag(@)", "flag(@)", "level = 2", "level = @"],
    values: &["0", "2"],
};

pub const TOPOLOGY: Dialect = Dialect {
    instance: "instance topology { default name; table gen : nat; table link(K, M);
        compose gen = max(left.gen, right.gen);
        compose link(K, M) = (left.gen >= right.gen and left.link(K, M))
                          or (right.gen >= left.gen and right.link(K, M));
        condition Now(G) if gen = G; condition B -< B;
        condition K >- M if link(K, M) and names(K) subset names(M); }",
    prefixes: &["'@.", "@.", "'@<@>.", "@(x).", "(new x)'@<x>."],
    conditions: &["@ >- @", "a >- a", "Now(0)", "Now(1)", "not Now(1)"],
    assertions: &[
        "link(a, a)",
        "link(x, x)",
        "gen = 1",
        "gen = 1, link(@, @)",
        "gen = 2, link(b, b)",
    ],
    values: &[],
};

pub const FUSION: Dialect = Dialect {
    instance: "instance fusion { default name; table fused(A, B); condition A <-> A if A is name;
        condition A <-> B if fused(A, B) and A is name and B is name;
        condition A <-> B if B <-> A; condition A <-> C if A <-> B and B <-> C; }",
    prefixes: &["'@.", "@.", "'@<@>.", "@(x)."],
    conditions: &["@ <-> @", "not @ <-> @"],
    assertions: &["fused(@, @)"],
    values: &[],
};

pub const FORMULAS: Dialect = Dialect {
    instance: "instance euf { assertions formulas; constructor h/1; condition M <-> N if M = N; }",
    prefixes: &["'@.", "@.", "'a<@>.", "a(x)."],
    conditions: &["@ = @", "@ != @", "h(@) = h(@)"],
    assertions: &["@ = @", "@ = h(@)", "@ != @"],
    values: &["0", "h(a)"],
};

pub const EQUATIONS: Dialect = Dialect {
    instance: "instance applied_pi;",
    prefixes: &["'@.", "@.", "'a<@>.", "a(x).", "'dec(@, @)."],
    conditions: &["@ = @", "not @ = @", "dec(@, @) = @", "hash(@) = @"],
    assertions: &["@ = @", "@ = enc(@, @)", "@ = hash(@)", "@ = pair(@, @)"],
    values: &["0", "hash(a)"],
};

pub const ROUTES: Dialect = Dialect {
    instance: "instance routes { default name; table next(N, I, J); condition A <-> A if A is name;
        condition Path(N, I, J) if next(N, I, J); condition Any(N) if Path(N, I, J); }",
    prefixes: &["'@.", "@.", "'a<@>.", "(new x)tau.", "(new y)'a."],
    conditions: &["Path(@, @, @)", "Any(@)", "not Any(@)"],
    assertions: &["next(@, @, @)"],
    values: &[],
};

pub struct Generator {
    dialect: &'static Dialect,
    random: ChaCha8Rng,
}

impl Generator {
    pub fn new(dialect: &'static Dialect, seed: u64) -> Self {
        Self { dialect, random: ChaCha8Rng::seed_from_u64(seed) }
    }

    /// One of `pieces`, with its blanks filled.
    pub fn piece(&mut self, pieces: &[&str]) -> String {
        let piece =
            pieces.choose(&mut self.random).expect("a dialect has the pieces it is asked for");
        let fill = |letter| {
            if letter == '@' {
                *['a', 'b', 'x', 'x', 'y'].choose(&mut self.random).unwrap()
            } else {
                letter
            }
        };
        piece.chars().map(fill).collect()
    }

    fn agent(&mut self, size: u32) -> String {
        match self.random.random_range(0..8) {
            0 | 1 if !self.dialect.assertions.is_empty() => format!(
                "((| {} |) | {})",
                self.piece(self.dialect.assertions),
                self.agent(size.saturating_sub(1))
            ),
            2 if size > 1 => format!("({} | {})", self.agent(size / 2), self.agent(size / 2)),
            3 => format!(
                "{}({})",
                self.piece(&["(new x)", "(new y)", "(new b)"]),
                self.agent(size.saturating_sub(1))
            ),
            _ => self.guarded(size),
        }
    }

    /// An agent with no assertion outside a prefix.
    fn guarded(&mut self, size: u32) -> String {
        match self.random.random_range(0..8) {
            _ if size == 0 => "0".to_owned(),
            0 | 1 => {
                format!("(if {} then {})", self.piece(self.dialect.conditions), self.guarded(size))
            }
            2 if size > 1 => format!("({} + {})", self.guarded(size / 2), self.guarded(size / 2)),
            3 => format!("tau.({})", self.agent(size - 1)),
            _ => format!("{}({})", self.piece(self.dialect.prefixes), self.agent(size - 1)),
        }
    }

    /// Two agents that are near enough for both verdicts to come up, in one context.
    pub fn statement(&mut self) -> String {
        let (p, q, c) = (self.guarded(2), self.guarded(2), self.piece(self.dialect.conditions));
        let (left, right) = match self.random.random_range(0..9) {
            0 => (p, q),
            1 => (format!("(if {c} then {p})"), p),
            2 => (format!("(if {c} then {p})"), "0".to_owned()),
            3 => (format!("(if {c} then tau.if {c} then {p})"), format!("(if {c} then tau.{p})")),
            4 => (format!("(if {c} then {p} else {p})"), p),
            5 => (format!("({p} | {q})"), format!("({p} + {q})")),
            6 => (format!("(tau.{p} + if {c} then {p})"), format!("tau.{p}")),
            7 => (self.agent(2), "0".to_owned()),
            _ => (format!("({p} + {q})"), p),
        };
        let context = match self.random.random_range(0..5) {
            0 => "_".to_owned(),
            1 => format!("{}(_)", self.piece(self.dialect.prefixes)),
            2 => format!(
                "{}{}(_)",
                self.piece(self.dialect.prefixes),
                self.piece(self.dialect.prefixes)
            ),
            3 => format!("(new x)({} | _)", self.agent(1)),
            _ => format!("{}(new y, b)({} | _)", self.piece(self.dialect.prefixes), self.agent(2)),
        };
        let sign = self.piece(&["~", "~", "~~", "~~", "simulates", "strongly simulates"]);
        format!("{} {sign} {}", context.replace('_', &left), context.replace('_', &right))
    }
}
