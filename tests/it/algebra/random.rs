//! Holds the algebra against the plain game, on agents that differ in random ways.

use std::collections::BTreeMap;

use psicert::kernel::{self, Context, Verdict};
use psicert::limits::with_deep_stack;
use psicert::model::Proposition;
use psicert::search::laws::algebra;
use psicert::search::{Conclusion, Finding, finite};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::support::{Grammar, budget, certifier, expand, psi_model};

/// `{L/R}` is `L` in the left agent and `R` in the right one. Some of those are laws everywhere,
/// some only in a shielded place or for unicast, and some nowhere.
const AGENTS: Grammar = &[
    ('S', &["!i.$P", "!i(x).('x | $P)", "$P | !i.$D", "{!i.'a | /}!i.'a | $D", "!i.($D + 'c)"]),
    ('P', &["$D", "$D", "b.$P", "($D | $D)", "(c.$D + d.$D)", "($D + d)", "{tau./}$D"]),
    (
        'D',
        &[
            "'a",
            "{tau./}'a",
            "{(new w)('w<a> | w(y).'y)/'a}",
            "{(new w)('w | w.'a | w)/'a}",
            "{(new r)('r<a> | 'r<b> | !r(y).'y)/('a | 'b)}",
            "{(new r)('r<a> | 'e<r> | !r(y).'y)/('a | (new r)('e<r> | !r(y).'y))}",
            "{(new r)('r<a> | r(y) | !r(y).'y)/'a}",
            "{(tau.'a + 'a)/'a}",
        ],
    ),
];

fn side(template: &str, is_left: bool) -> String {
    let mut pieces = template.split(['{', '/', '}']).enumerate().collect::<Vec<_>>();
    pieces.retain(|(index, _)| index % 3 != if is_left { 2 } else { 1 });
    pieces.into_iter().map(|(_, piece)| piece).collect()
}

fn verdict_of(finding: Option<Finding>) -> Option<(Verdict, Box<kernel::Evidence>)> {
    match finding?.conclusion {
        Conclusion::Decided(verdict, evidence) => Some((verdict, evidence)),
        Conclusion::Estimated { .. } => None,
    }
}

#[test]
fn the_algebra_never_contradicts_the_plain_game() {
    let (mut random, mut tally) = (ChaCha8Rng::seed_from_u64(18), BTreeMap::new());
    for instance in ["instance pi;", "instance broadcast_pi;"] {
        let proved = &certifier(instance).survey.proved.0.keys().copied().collect();
        for relation in ["~~", "simulates", "~~", "~"].repeat(6) {
            let template = expand(AGENTS, "$S", &mut random);
            let (left, right) = (side(&template, true), side(&template, false));
            let source = format!("{instance} claim it: {left} {relation} {right};");
            let model = &psi_model(&source);
            let proposition = &model.statements[0].proposition;
            let Proposition::Behaves(behaviour, sides) = proposition else { panic!("{source}") };
            let verdicts = with_deep_stack(|| {
                let context = Context { model, proved, budget: &budget() };
                let plain = finite::decide_briefly(context, *behaviour, sides).unwrap();
                let found = verdict_of(algebra::decide(context, proposition).unwrap());
                if let Some((verdict, evidence)) = &found {
                    let checked = kernel::check(context, proposition, evidence);
                    let checked = checked.unwrap_or_else(|why| panic!("{why}\n{source}"));
                    assert_eq!(checked.verdict, *verdict, "{source}");
                }
                [found, verdict_of(plain)]
                    .map(|it| it.map(|(verdict, _)| verdict == Verdict::Proved))
            });
            assert!(!matches!(verdicts, [Some(one), Some(other)] if one != other), "{source}");
            *tally.entry(verdicts).or_insert(0) += 1;
        }
    }
    // Both the algebra's proofs and the near misses must be common, or nothing was tested.
    let with = |index: usize, verdict| {
        tally.iter().filter(|(it, _)| it[index] == Some(verdict)).map(|(_, n)| n).sum::<usize>()
    };
    assert!(with(0, true) >= 10 && with(1, false) >= 10, "{tally:?}");
}
