//! Traces, branching bisimilarity and formulas on seeded random automata, against the definitions.
//! Each automaton is also decided as an agent.

use std::collections::BTreeSet;

use itertools::Itertools;
use psicert::kernel::Verdict;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Files;
use super::naive::Small;
use crate::extracted;
use crate::properties::formulas::Generator;
use crate::properties::naive::satisfies;
use crate::support::{certifier, certify, psi_model};

impl Small {
    /// A definition `NAMEi(a, b)` for each state.
    fn definitions(&self, name: &str) -> String {
        let definition = |state| {
            let branch = |(label, target)| {
                format!(" + {}{label}.{name}{target}<a, b>", if label == "tau" { "" } else { "'" })
            };
            format!("{name}{state}(a, b) <= 0{};\n", self.from(state).map(branch).join(""))
        };
        (0..self.states).map(definition).collect()
    }

    /// The length of a shortest trace of `other` that this one lacks, by the subset construction.
    fn lacks(&self, other: &Self, weak: bool) -> Option<usize> {
        let close = |small: &Self, states| small.closure(states, |it| weak && it == "tau");
        let mut layer = vec![[self, other].map(|small| close(small, [0].into()))];
        let mut seen = BTreeSet::from([layer[0].clone()]);
        for length in 0.. {
            if layer.is_empty()
                || layer.iter().any(|[own, theirs]| own.is_empty() && !theirs.is_empty())
            {
                return (!layer.is_empty()).then_some(length);
            }
            let labels = &["tau", "a", "b"][usize::from(weak)..];
            let next = layer.iter().cartesian_product(labels).map(|([own, theirs], label)| {
                [(self, own), (other, theirs)]
                    .map(|(small, it)| close(small, small.after(it, |it| it == *label)))
            });
            layer = next.filter(|pair| seen.insert(pair.clone())).collect();
        }
        None
    }

    fn branching(&self, other: &Self) -> BTreeSet<(usize, usize)> {
        let mut pairs: BTreeSet<_> = (0..self.states).cartesian_product(0..other.states).collect();
        let answers =
            |mover: &Self, p, defender: &Self, q, related: &dyn Fn(usize, usize) -> bool| {
                let waiting = defender.closure([q].into(), |it| it == "tau");
                mover.from(p).all(|(label, moved)| {
                    let mut steps = waiting
                        .iter()
                        .filter(|&&it| related(p, it))
                        .flat_map(|&it| defender.from(it));
                    (label == "tau" && related(moved, q))
                        || steps.any(|step| step.0 == label && related(moved, step.1))
                })
            };
        loop {
            let holds = |&(p, q): &(usize, usize)| {
                answers(self, p, other, q, &|p, q| pairs.contains(&(p, q)))
                    && answers(other, q, self, p, &|q, p| pairs.contains(&(p, q)))
            };
            let kept: BTreeSet<_> = pairs.iter().copied().filter(holds).collect();
            if kept == pairs {
                return pairs;
            }
            pairs = kept;
        }
    }
}

/// Requires both checkers to accept the verdict of the last command.
fn assert_verdict(files: &Files, status: i32, holds: bool, about: &str) {
    assert_eq!(status, i32::from(!holds), "{about}");
    let established = extracted::verify(&files.certificate("main")).expect(about);
    assert_eq!(established.verdict == Verdict::Proved, holds, "{about}");
}

/// Requires each statement to be proved if its flag is set, and else refuted.
fn assert_of_agents(definitions: &str, statements: &[(String, bool)]) {
    let claims =
        statements.iter().enumerate().map(|(at, (said, _))| format!("claim s{at}: {said};"));
    let source = format!("instance pi; {definitions} {}", claims.format("\n"));
    let certifier = certifier(&source);
    for (at, (said, holds)) in statements.iter().enumerate() {
        let report = certify(&certifier, &format!("s{at}")).expect(said);
        assert_eq!(report.verdict() == Some(Verdict::Proved), *holds, "{said} in {source}");
    }
}

#[test]
fn the_relations_agree_with_the_definitions() {
    let (mut random, mut seen) = (ChaCha8Rng::seed_from_u64(3), BTreeSet::new());
    let (mut definitions, mut statements) = (String::new(), Vec::new());
    for round in 0..60 {
        let right = Small::random(&mut random, 7);
        let left =
            if round % 5 == 0 { Small::random(&mut random, 7) } else { right.variant(&mut random) };
        let [left, right] = if round % 2 == 0 { [left, right] } else { [right, left] };
        let (files, about) = (Files::new(left.text(), right.text()), format!("{left:?} {right:?}"));
        let either =
            |weak| left.lacks(&right, weak).into_iter().chain(right.lacks(&left, weak)).min();
        let parted = (!left.branching(&right).contains(&(0, 0))).then_some(0);
        for (relation, word, shortest) in [
            ("branching", "branching_bisimilar", parted),
            ("trace", "strongly trace_equivalent", either(false)),
            ("weak-trace", "trace_equivalent", either(true)),
            ("trace-includes", "strongly trace_includes", left.lacks(&right, false)),
            ("weak-trace-includes", "trace_includes", left.lacks(&right, true)),
        ] {
            let (compared, holds) = (files.compare(relation, &[]), shortest.is_none());
            assert_verdict(&files, compared.status, holds, &format!("{relation} {about}"));
            if let Some(length) = shortest.filter(|&length| length > 0) {
                assert!(
                    compared.stdout.contains(&format!("a trace of {length} label")),
                    "{about} {compared:?}"
                );
            }
            if seen.insert((relation, holds)) || round % 6 == 0 {
                statements.push((format!("L{round}_0<a, b> {word} R{round}_0<a, b>"), holds));
            }
        }
        definitions +=
            &(left.definitions(&format!("L{round}_")) + &right.definitions(&format!("R{round}_")));
    }
    assert_eq!(seen.len(), 10);
    assert_of_agents(&definitions, &statements);
}

#[test]
fn a_branching_quotient_has_a_state_for_each_class() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..30 {
        let given = Small::random(&mut random, 8).variant(&mut random);
        let files = Files::new(given.text(), "");
        assert_eq!(files.run(&["minimise", "l.aut", "--relation", "branching"]).status, 0);
        let least = Small::parse(&files.read("out/l.min.aut"));
        assert!(given.branching(&least).contains(&(0, 0)), "{given:?}");
        assert_eq!(least.branching(&least).len(), least.states, "{given:?}");
        assert_eq!(
            extracted::verify(&files.certificate("l.min")).unwrap().verdict,
            Verdict::Proved
        );
    }
}

#[test]
fn alternating_formulas_agree_with_the_definition() {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    let (mut definitions, mut statements) = (String::new(), Vec::new());
    for round in 0..30 {
        let small = Small::random(&mut random, 4);
        let (files, own) = (Files::new(small.text(), ""), small.definitions(&format!("S{round}_")));
        let (model, agent) =
            (psi_model(&format!("instance pi; {own}")), format!("S{round}_0<a, b>"));
        for index in 0..8 {
            let formula = Generator { random: &mut random, has_data: false }.formula(5, &[]);
            let Some(holds) = satisfies(&model, &agent, false, &formula) else { continue };
            let quoted = formula.to_string().replace("'a<>", "\"a\"").replace("'b<>", "\"b\"");
            let checked = files.run(&["check-aut", "l.aut", &quoted]);
            assert_verdict(&files, checked.status, holds, &format!("{quoted} {small:?}"));
            statements
                .extend((index == 0).then(|| (format!("{agent} satisfies {formula}"), holds)));
        }
        definitions += &own;
    }
    assert_of_agents(&definitions, &statements);
}

#[test]
fn a_formula_about_an_automaton_has_labels_in_quotes_and_nothing_else() {
    let files = Files::of_runs(&["get(1)", "log", "put(1)"], &[]);
    let check =
        |formula, flags: &[&str]| files.run(&[&["check-aut", "l.aut", formula], flags].concat());
    assert_eq!(check("<\"get(1)\"><<\"put(1)\">>true", &[]).status, 1);
    assert_eq!(check("<\"get(1)\"><<\"put(1)\">>true", &["--hide", "log"]).status, 0);
    assert!(
        check("[\"get\"]false", &[]).stderr.contains("no visible transition has the label \"get\"")
    );
    for bad in
        ["<get(1)>true", "entails(true)", "forall x: name. true", "least X. not X", "<\"log\">"]
    {
        let refused = check(bad, &[]);
        assert!(refused.status == 2 && refused.stderr.contains("formula:1:"), "{refused:?}");
    }
}

#[test]
fn a_label_is_found_whatever_it_holds() {
    let files = Files::new("des (0,3,2)\n(0,\"a\\b\",1)\n(0,\"c\td\",1)\n(0,\"e\"f\",1)\n", "");
    let status = |label| {
        let checked = files.run(&["check-aut", "l.aut", &format!("[\"{label}\"]false")]);
        if checked.status == 1 {
            assert_verdict(&files, 1, false, label);
        }
        checked.status
    };
    assert_eq!(
        [r"a\\b", "c\td", r"c\td", r"e\u{22}f", "ef", r"a\b"].map(status),
        [1, 1, 1, 1, 0, 2]
    );
}
