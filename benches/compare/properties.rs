//! `satisfies` beside mCRL2's model checker; and its answers and ours on seeded random automata.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::measure::{Usage, measure, median};
use super::models::generate;
use super::{Bench, CERTIFY, REPEATS, mcrl2, psicert};

/// Each model, with mCRL2's pattern for its outputs.
const MODELS: [(&str, &str); 2] = [("ring 16", "get"), ("scheduler 13", "!tau")];
/// Each property as we write it, and as mCRL2 does.
const PROPERTIES: [(&str, &str); 2] = [
    ("deadlock_free", "[true*]<true>true"),
    ("always greatest X. least Y. <'_>X or <_>Y", "[true*] nu X. mu Y. (<OUTPUT>X || <true>Y)"),
];

const AUTOMATA: usize = 200;
/// Each relation, and the option of `ltscompare`, whose preorders have the wider side last.
const RELATIONS: [(&str, &str); 5] = [
    ("branching", "-ebranching-bisim"),
    ("trace", "-etrace"),
    ("weak-trace", "-eweak-trace"),
    ("trace-includes", "-ptrace-ac"),
    ("weak-trace-includes", "-pweak-trace-ac"),
];
const FORMULAS: [(&str, &str); 5] = [
    PROPERTIES[0],
    (r#"eventually <"a">true"#, "mu X. (<a>true || (<true>true && [true]X))"),
    (r#"always [["a"]] possibly <"b">true"#, "[true*.tau*.a.tau*]<true*.b>true"),
    (r#"greatest X. least Y. <"a">X or <not "a">Y"#, "nu X. mu Y. (<a>X || <!a>Y)"),
    (
        r#"least X. greatest Y. least Z. ["a"]X and ["b"]Y and [tau]Z"#,
        "mu X. nu Y. mu Z. ([a]X && [b]Y && [tau]Z)",
    ),
];

impl Bench<'_> {
    pub fn properties(&self) {
        println!(
            "\n| Left agent | Property | Verified: CPU s | MB | Certificate, MB | mCRL2: CPU s | Ratio |"
        );
        println!("| --- | --- |{}", " ---: |".repeat(5));
        let has_peer = mcrl2::has_tools(&["mcrl22lps", "lps2lts", "lps2pbes", "pbessolve"]);
        let models =
            MODELS.into_iter().filter(|(name, _)| self.wants(&format!("satisfies {name}")));
        for ((name, output), (ours, theirs)) in models.cartesian_product(PROPERTIES) {
            self.load(&with_property(&generate(name), ours));
            let verified = median(REPEATS, || psicert(self.folder, &CERTIFY));
            let certificate = std::fs::metadata(self.folder.join("out/main.cert.json"));
            let megabytes = certificate.expect("there is a certificate").len() as f64 / 1e6;
            let peer =
                has_peer.then(|| fastest(self.folder, name, &theirs.replace("OUTPUT", output)));
            let peer =
                peer.map_or("|".into(), |cpu| format!("{cpu:.1} | {:.2}", verified.cpu / cpu));
            let Usage { cpu, megabytes: memory, .. } = verified;
            println!("| `{name}` | `{ours}` | {cpu:.2} | {memory} | {megabytes:.1} | {peer} |");
        }
        if self.wants("random automata") {
            require_agreement(self.folder);
        }
    }
}

/// The model, with a statement about its left agent in place of the comparison.
fn with_property(model: &str, formula: &str) -> String {
    let (left, _) = model.split_once("\n  ~").expect("the relation has a line of its own");
    format!("{left} satisfies {formula};")
}

fn write(folder: &Path, file: &str, text: &str) {
    std::fs::write(folder.join(file), text).expect("it can be written");
}

/// The CPU time from source to verdict, by the faster of the tools that can give it.
fn fastest(folder: &Path, name: &str, formula: &str) -> f64 {
    write(folder, "left.mcrl2", &generate(&format!("{name} --for mcrl2-left")));
    write(folder, "formula.mcf", formula);
    let linearised = measure(folder, "mcrl22lps", &["-q", "left.mcrl2", "left.lps"]);
    let solved = measure(folder, "lps2pbes", &["-q", "-f", "formula.mcf", "left.lps", "left.pbes"])
        .then(measure(folder, "pbessolve", &["-q", "left.pbes"]));
    assert_eq!(solved.printed.trim(), "true", "pbessolve disagrees on {name}");
    let explore = ["-q", "--cached", "--control-flow", "--deadlock", "left.lps"];
    let explored = (formula == PROPERTIES[0].1).then(|| measure(folder, "lps2lts", &explore).cpu);
    linearised.cpu + explored.map_or(solved.cpu, |cpu| cpu.min(solved.cpu))
}

fn aldebaran(states: usize, steps: &[(usize, &str, usize)]) -> String {
    let lines = steps.iter().map(|(from, label, to)| format!("({from},\"{label}\",{to})\n"));
    format!("des (0,{},{states})\n{}", steps.len(), lines.format(""))
}

/// A random automaton, and one with a step more. Those are often related.
fn write_automata(folder: &Path, random: &mut ChaCha8Rng) {
    let states = random.random_range(2..9);
    let mut step = || {
        let label = ["tau", "tau", "a", "b"][random.random_range(0..4)];
        (random.random_range(0..states), label, random.random_range(0..states))
    };
    let steps = (0..=2 * states).map(|_| step()).collect_vec();
    let mut files = ["l.aut", "r.aut"];
    files.rotate_left(random.random_range(0..2));
    write(folder, files[0], &aldebaran(states, &steps));
    write(folder, files[1], &aldebaran(states, &steps[1..]));
}

fn we_prove(folder: &Path, arguments: &[&str]) -> bool {
    let run =
        Command::new(env!("CARGO_BIN_EXE_psicert")).args(arguments).current_dir(folder).output();
    let status = run.expect("it starts").status.code();
    assert!(matches!(status, Some(0 | 1)), "{arguments:?} gives no verdict");
    status == Some(0)
}

fn require_agreement(folder: &Path) {
    let (mut random, mut verdicts) = (ChaCha8Rng::seed_from_u64(0), Vec::new());
    let relations = if mcrl2::has_tools(&["ltscompare"]) { &RELATIONS[..] } else { &[] };
    let formulas = if mcrl2::has_tools(&["lts2pbes", "pbessolve"]) { &FORMULAS[..] } else { &[] };
    write(folder, "actions.mcrl2", "act a, b; init delta;");
    for round in 0..AUTOMATA {
        write_automata(folder, &mut random);
        let mut agree = |about: &'static str, ours: &[&str], theirs: Usage| {
            let holds = we_prove(folder, ours);
            assert_eq!(theirs.printed.trim(), holds.to_string(), "{about}, in round {round}");
            verdicts.push((about, holds));
        };
        for &(relation, option) in relations {
            let theirs = measure(folder, "ltscompare", &["-q", option, "r.aut", "l.aut"]);
            agree(relation, &["compare-aut", "l.aut", "r.aut", "--relation", relation], theirs);
        }
        for &(ours, theirs) in formulas {
            write(folder, "formula.mcf", theirs);
            let translate = ["-q", "-f", "formula.mcf", "-m", "actions.mcrl2", "l.aut", "l.pbes"];
            measure(folder, "lts2pbes", &translate);
            agree(
                ours,
                &["check-aut", "l.aut", ours],
                measure(folder, "pbessolve", &["-q", "l.pbes"]),
            );
        }
    }
    println!("\n| mCRL2 agrees on {AUTOMATA} random automata | Proved |\n| --- | ---: |");
    for about in verdicts.iter().map(|verdict| verdict.0).unique() {
        println!("| `{about}` | {} |", verdicts.iter().filter(|&&it| it == (about, true)).count());
    }
}
