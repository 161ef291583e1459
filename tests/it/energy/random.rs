//! Small random models that use every kind of prefix, clause and target.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const LOCATIONS: [&str; 3] = ["u", "v", "w"];

/// Declares the schedulers `F`, the target `H`, and the networks `M<c, d>` and `N<c, d>`, which
/// differ in one node. Unless `recursive`, every run under `F` ends.
pub fn model(seed: u64, recursive: bool) -> String {
    let mut dice = Dice { random: ChaCha8Rng::seed_from_u64(seed), recursive };
    let mut text = "calculus pebum;\nsort Bit = 0..1;\n".to_owned();
    text += "locations { u = (0, 0), v = (3, 4), w = (-2, 0) };\n";
    for chain in ["J", "K"] {
        text += &format!("chain {chain} {{ {} }};\n", dice.rows());
    }
    for index in 0..3 {
        text += &format!("P{index}(c, d, x) <= {};\n", dice.process(index));
    }
    let shared = (1..dice.random.random_range(2..4)).map(|index| dice.node(index)).join(" | ");
    let hidden = dice.pick(&["", "(new d)", "(new d)"]);
    for network in ["M", "N"] {
        text += &format!("{network}(c, d) <= {hidden}({} | {shared});\n", dice.node(0));
    }
    text + &format!("schedulers F {{ {} }}\ntarget H = {};\n", dice.clauses(), dice.target())
}

struct Dice {
    random: ChaCha8Rng,
    recursive: bool,
}

impl Dice {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options.choose(&mut self.random).unwrap()
    }

    fn rows(&mut self) -> String {
        let rows = ["u: 1/2, v: 1/2", "u: 1/3, w: 2/3", "u: 1/4, v: 1/4, w: 1/2", "v: 1, w: 0"];
        let count = self.random.random_range(1..=3);
        LOCATIONS[..count]
            .iter()
            .map(|from| format!("{from} -> {{{}}}", self.pick(&rows)))
            .join(", ")
    }

    fn process(&mut self, index: usize) -> String {
        let branches = 0..self.random.random_range(1..=3);
        branches.map(|_| format!("{}.{}", self.prefix(), self.then(index))).join(" + ")
    }

    fn prefix(&mut self) -> String {
        let channel = self.pick(&["c", "d"]);
        match self.random.random_range(0..6) {
            0 => "tau".into(),
            1 => format!("{channel}(x: Bit)"),
            2 => format!("{channel}(\\)x"),
            _ => format!(
                "'{channel}<{}> to {} radius {}",
                self.pick(&["x", "1 - x", "1"]),
                self.pick(&["all", "all", "{u}", "{v, w}"]),
                self.pick(&["0", "2", "5", "7"])
            ),
        }
    }

    fn then(&mut self, index: usize) -> String {
        let callee = self.random.random_range(if self.recursive { 0 } else { index + 1 }..4);
        if callee == 3 {
            return "0".into();
        }
        let guard = self.pick(&["", "", "", "if x = 1 then ", "if xpos(here) <= 0 then "]);
        format!("({guard}P{callee}<c, d, {}>)", self.pick(&["x", "1 - x"]))
    }

    fn node(&mut self, index: usize) -> String {
        format!(
            "n{index}[P{}<c, d, 0>]{{at {}, radius {}{}}}",
            self.pick(&["0", "0", "1"]),
            self.pick(&LOCATIONS),
            self.pick(&["5", "7"]),
            self.pick(&["", ", moves J", ", moves K"])
        )
    }

    fn clauses(&mut self) -> String {
        let moves = ["move sender before c, d;", "move all before c;", "move all before c, d;", ""];
        [
            self.pick(&["", "lossless;"]),
            self.pick(&["", "closed;", "closed;"]),
            self.pick(&["", "", "priority c > tau;", "priority d > c;", "priority tau > c, d;"]),
            self.pick(&moves[..if self.recursive { 4 } else { 3 }]),
        ]
        .join(" ")
    }

    fn target(&mut self) -> &'static str {
        self.pick(&[
            "barb c<1> at {v}",
            "barb c<0> and not n0 at u",
            "barb c<1> at {u, w} or n1 at v and n0 at w",
            "barb c<1> and n1 at v",
            "n0 at v and not barb c",
        ])
    }
}
