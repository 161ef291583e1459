//! The formula of a refutation reads back, and holds of the one side only. That checks the
//! refutation a second time, by another engine.

use psicert::certify::Certifier;
use psicert::kernel::Verdict;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::random::{AGENTS, INSTANCE};
use crate::soundness::random::seeds;
use crate::support::{certifier, certify, expand};

const RELATIONS: [&str; 4] = ["~", "~~", "simulates", "strongly simulates"];

/// The two claims that the formula of a refuted statement must make true.
fn read_back(
    certifier: &Certifier,
    name: &str,
    [left, right]: [&str; 2],
    under: &str,
) -> Option<String> {
    let report =
        certify(certifier, name).ok().filter(|it| it.verdict() == Some(Verdict::Refuted))?;
    let formula = report
        .details
        .get("formula")
        .unwrap_or_else(|| panic!("{left} and {right} have no formula"));
    let text = formula["text"].as_str().unwrap();
    let [holder, other] = if formula["holds_of"] == "left" { [left, right] } else { [right, left] };
    Some(format!(
        "claim {name}_holds: {holder} satisfies {text}{under};
         claim {name}_fails: {other} satisfies not {text}{under};\n"
    ))
}

fn assert_proved(source: &str) {
    let certifier = certifier(source);
    for (name, _) in certifier.document.headings() {
        let said = source.lines().find(|line| line.contains(&format!("claim {name}:"))).unwrap();
        assert_eq!(
            certify(&certifier, name.as_str()).expect(said).verdict(),
            Some(Verdict::Proved),
            "{said}"
        );
    }
}

#[test]
fn formulas_of_random_refutations_tell_the_sides_apart() {
    for seed in seeds(1) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let pairs: Vec<[String; 2]> = (0..40)
            .map(|_| {
                let [common, left, right] =
                    ["$h", "$Q", "$Q"].map(|it| expand(AGENTS, it, &mut random));
                [format!("{common}{left}"), format!("{common}{right}")]
            })
            .collect();
        let statements = pairs.iter().zip(RELATIONS.iter().cycle()).enumerate();
        let statements = statements
            .map(|(at, ([left, right], sign))| format!("claim s{at}: {left} {sign} {right};"));
        let compared = certifier(&(INSTANCE.to_owned() + &statements.collect::<String>()));
        let claims = pairs.iter().enumerate().filter_map(|(at, [left, right])| {
            read_back(&compared, &format!("s{at}"), [left, right], "")
        });
        let claims: Vec<String> = claims.collect();
        assert!(claims.len() > 20);
        assert_proved(&format!("{INSTANCE}\n{}", claims.concat()));
    }
}

#[test]
fn odd_labels_frames_and_traces_read_back() {
    let instance = "instance odd { constructor f/1; table on(A); condition A <-> A; condition On(A) if on(A); }
                    const n1 = 7;\n";
    let plain = "instance pi; sort Bit = 0..1;\n";
    for (instance, left, sign, right, under) in [
        (instance, "f(a)().'b", "~", "f(a)()", ""),
        (instance, "(1)().'(-2)", "~~", "(1)()", ""),
        (instance, "(a + 1)(x: name).'x", "~", "(a + 1)(x: name).'a", ""),
        (instance, "(new m, n)'a<n, f(m)>.'m", "~", "(new m, n)'a<n, f(m)>.'n", ""),
        (instance, "if On(a) then if On(b) then 'c", "~", "0", " under (| on(a) |)"),
        (instance, "tau.(| on(a) |)", "~~", "tau", ""),
        (plain, "a(x: Bit).'b<x>", "trace_equivalent", "a(x: Bit).tau.'b<0>", ""),
        (plain, "'a", "strongly trace_includes", "'a.tau", ""),
    ] {
        let compared = certifier(&format!("{instance} claim it: {left} {sign} {right}{under};"));
        let claims = read_back(&compared, "it", [left, right], under).expect(left);
        assert_proved(&format!("{instance}{claims}"));
    }
}

#[test]
fn for_a_congruence_it_is_about_the_substituted_agents() {
    let compared = certifier("instance pi; claim it: 'a | b ~= 'a.b + b.'a;");
    let claims = read_back(&compared, "it", ["'a | a", "'a.a + a.'a"], "").unwrap();
    assert_proved(&format!("instance pi;\n{claims}"));
}
