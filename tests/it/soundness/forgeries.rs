//! Forgeries that are valid JSON, and spell syntax that no model could hold or no law allows.

use std::convert::Infallible;

use psicert::kernel::laws::canonical::Rearrangement;
use psicert::kernel::laws::chain::{Chain, Law};
use psicert::kernel::laws::{self, Argument, Lemma, claim_of, with_agents};
use psicert::kernel::pool::Pool;
use psicert::kernel::{self, Context, Evidence, Rejection, Verdict};
use psicert::model::{Agent, Assertion, Proposition, Symbol, Term, Word};
use psicert::search::writer::PoolWriter;
use psicert::search::{Conclusion, decide_proposition};
use serde_json::json;

use super::odd::{by_definition, with_statements};
use super::random::{Odd, seeds};
use crate::support::{certifier, is_acceptance, psi_model};

fn search(context: Context<'_>, proposition: &Proposition) -> Option<(Verdict, Box<Evidence>)> {
    match decide_proposition(context, proposition).ok()?.conclusion {
        Conclusion::Decided(verdict, evidence) => Some((verdict, evidence)),
        Conclusion::Estimated { .. } => None,
    }
}

fn written(argument: &Argument, lemmas: Vec<Lemma>, mut writer: PoolWriter) -> Evidence {
    let Ok(argument) = argument.try_map(&mut |agent| Ok::<u32, Infallible>(writer.agent(agent)));
    Evidence::Law(laws::Evidence { pool: writer.pool, lemmas, argument })
}

/// The agent with `f` applied to its term number `wanted`, if it has so many.
fn unevaluated(agent: &Agent, wanted: usize) -> Option<Agent> {
    let mut met = 0;
    let changed = agent.map_terms(0, &|_, _| false, &mut |term, _| {
        met += 1;
        match met == wanted + 1 {
            true => Term::apply(Symbol::Constructor(Word::new("f")), vec![term.clone()]),
            false => term.clone(),
        }
    });
    (met > wanted).then_some(changed)
}

/// A step of evaluation, read backwards, leads to an agent whose behaviour is then decided.
#[test]
fn no_term_can_be_unevaluated_to_change_a_verdict() {
    let mut forged = 0;
    for seed in seeds(8) {
        let mut odd = Odd::new(seed);
        let surveyed = certifier(&odd.preamble);
        let agent = odd.text("b(x).$p");
        for pair in [[agent.clone(), agent], odd.pair(), odd.pair()] {
            let counts = with_statements(&surveyed, &odd, &pair, &["~"], |context, proposition| {
                let Some(truth) = by_definition(context, proposition) else { return 0 };
                let sides = claim_of(proposition).unwrap().1;
                let changed = (0..).map_while(|place| unevaluated(&sides.left, place));
                let misleading = changed.filter_map(|left| {
                    let (verdict, rest) =
                        search(context, &with_agents(proposition, &left, &sides.right))?;
                    ((verdict == Verdict::Proved) != truth).then_some((left, rest))
                });
                let check = |(left, rest)| {
                    let steps = vec![(Law::Rearrange(Rearrangement::Parallel), left)];
                    let chain = Chain { from: sides.left.clone(), steps };
                    let argument =
                        Argument::Reduction(chain, Chain::new(sides.right.clone()), rest);
                    let evidence = written(&argument, Vec::new(), PoolWriter::default());
                    let outcome = kernel::check(context, proposition, &evidence);
                    assert!(!is_acceptance(outcome), "{proposition} in\n{}", odd.preamble);
                };
                misleading.map(check).count()
            });
            forged += counts[0];
        }
    }
    assert!(forged > 20, "{forged}");
}

/// A true `~=` is used as a lemma with some term for its name, where that makes it false.
#[test]
fn no_lemma_has_a_false_instance() {
    let mut forged = 0;
    for seed in seeds(24).filter(|seed| seed % 3 == 2 || *seed < 3) {
        let odd = Odd::new(seed);
        let surveyed = certifier(&odd.preamble);
        for guard in ["x = 5", "x is C", "x = tt", "g(x, green) = 5"] {
            let pair = [format!("if {guard} then tau"), "0".to_owned()];
            let counts = with_statements(&surveyed, &odd, &pair, &["~="], |context, lemma| {
                let Some((Verdict::Proved, proof)) = search(context, lemma) else { return 0 };
                let values = ["red", "green", "5", "tt", "f(red)", "y"].into_iter();
                values
                    .filter(|value| is_false_instance_rejected(context, lemma, &proof, value))
                    .count()
            });
            forged += counts[0];
        }
    }
    assert!(forged > 20, "{forged}");
}

/// Whether the instance is false; if so, the kernel must reject it.
fn is_false_instance_rejected(
    context: Context<'_>,
    lemma: &Proposition,
    proof: &Evidence,
    value: &str,
) -> bool {
    let (sides, value) = (claim_of(lemma).unwrap().1, context.model.parse_term(value).unwrap());
    let left = sides.left.substitute(&|_| Some(value.clone()));
    let goal =
        Proposition::Behaves(laws::substitution::BISIMILAR, laws::plainly(&left, &sides.right));
    if by_definition(context, &goal) != Some(false) {
        return false;
    }
    let mut writer = PoolWriter::default();
    let (from, to) = (writer.agent(&sides.left), writer.agent(&sides.right));
    let lemma = Lemma {
        name: Word::new("lemma"),
        is_congruent: true,
        left: from,
        right: to,
        under: writer.assertion(&Assertion::UNIT),
        argument: Argument::Reduction(Chain::new(from), Chain::new(to), proof.clone().into()),
    };
    let chain = Chain { from: left, steps: vec![(Law::Lemma(0), sides.right)] };
    let evidence = written(&Argument::Chain(chain), vec![lemma], writer);
    assert!(!is_acceptance(kernel::check(context, &goal, &evidence)), "{goal}");
    true
}

#[test]
fn a_pool_holds_only_what_a_model_could() {
    let model = psi_model(
        "instance i { table t; constructor id/1, box/1; rewrite id(X) => X; } Frame() <= (| t |);",
    );
    let apply = |symbol: &str| json!({ "apply": [{ "constructor": symbol }, [0]] });
    let terms = json!([{ "var": 0 }, { "name": { "free": "a" } }, apply("id"), apply("box"),
        { "apply": [{ "arithmetic": "add" }, [0, 0]] }, { "name": { "fresh": 0 } }]);
    let input = |pattern: u32| json!({ "input": [1, [["x", "name"]], [pattern], 0] });
    let decode = |list: &str, node| {
        let mut pool = json!({ "terms": terms, "conditions": ["true"], "assertions": [{ "tables": [] }],
            "agents": ["nil", { "assert": 0 }, { "call": ["Frame", []] }, { "tau": 1 }], "labels": [] });
        pool[list].as_array_mut().unwrap().push(node);
        serde_json::from_value::<Pool>(pool).unwrap().decode(&model).map(drop)
    };
    let opening = |subject: u32, object: u32| json!({ "output": ["unicast", subject, [object], [{ "fresh": 0 }]] });
    for (list, sound, forged, reason) in [
        ("agents", input(3), input(2), "evaluated symbol"),
        ("agents", input(0), input(4), "evaluated symbol"),
        ("agents", input(0), input(1), "does not occur"),
        ("agents", json!({ "replicate": 3 }), json!({ "replicate": 1 }), "unguarded"),
        ("agents", json!({ "case": [[0, 3]] }), json!({ "case": [[0, 2]] }), "unguarded"),
        ("agents", json!({ "case": [[0, 0]] }), json!({ "case": [] }), "no branch"),
        ("labels", opening(1, 5), opening(1, 1), "opens"),
        ("labels", opening(1, 5), opening(5, 5), "opens"),
    ] {
        decode(list, sound).unwrap();
        let Err(Rejection::Invalid(why)) = decode(list, forged) else { panic!("not {reason}") };
        assert!(why.contains(reason), "{why}");
    }
}
