//! Random rewrite rules: what is proved of them holds on every path from small terms.

use std::collections::{BTreeSet, HashMap};

use psicert::kernel::requisites::rewriting::Step;
use psicert::model::{Calculus, Data, Document, Requisite, Term};
use psicert::search::requisites::survey;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Grammar, expand};
use crate::support::budget;

const GRAMMAR: Grammar = &[
    ('v', &["X", "X", "X", "Y", "c", "0", "1"]),
    ('t', &["$v", "$v", "$v", "$v", "g($v)", "$l"]),
    ('l', &["f($t, $t)", "f($t, $v)", "g($t)", "g($t)", "($v + $v)"]),
    ('k', &["a", "c", "0", "1", "2", "g($k)", "($k + $k)"]),
    ('s', &["f($k, $k)", "g($k)", "g(f($k, $k))", "f(g($k), f($k, $k))"]),
];

/// The normal forms of `term`, or `None` if it can come back to itself. A path from a small term
/// through rules that go down is short.
fn normal_forms(
    data: &Data,
    term: &Term,
    known: &mut HashMap<Term, Option<BTreeSet<Term>>>,
) -> Option<BTreeSet<Term>> {
    if let Some(forms) = known.get(term) {
        return forms.clone();
    }
    assert!(term.size() < 300, "{term} keeps growing");
    known.insert(term.clone(), None);
    let mut forms = BTreeSet::new();
    for step in Step::all(data, term) {
        forms.extend(normal_forms(data, &step.take(data, term).unwrap(), known)?);
    }
    if forms.is_empty() {
        forms.insert(term.clone());
    }
    known.insert(term.clone(), Some(forms.clone()));
    Some(forms)
}

#[test]
fn terminating_rules_stop_and_confluent_ones_agree() {
    let (mut terminating, mut confluent) = (0, 0);
    for seed in 0..200 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let rules = "rewrite $l => $t;\n".repeat(random.random_range(1..=3));
        let source = expand(
            GRAMMAR,
            &format!("instance i {{ constructor f/2, g/1, c/0;\n{rules}}}"),
            &mut random,
        );
        // Some have a variable only on the right.
        let Ok(Document { calculus: Calculus::Psi(model), .. }) =
            Document::parse("test.psi", &source)
        else {
            continue;
        };
        let (proved, _) =
            survey(&model, &budget()).unwrap().proved.check(&model, &budget()).unwrap();
        if !proved.contains(&Requisite::Termination) {
            continue;
        }
        let (is_confluent, mut known) = (proved.contains(&Requisite::Confluence), HashMap::new());
        for _ in 0..40 {
            let term = model.parse_term(&expand(GRAMMAR, "$s", &mut random)).unwrap();
            let forms = normal_forms(&model.data, &term, &mut known);
            let forms = forms.unwrap_or_else(|| panic!("{term} loops in\n{source}"));
            assert!(!is_confluent || forms.len() == 1, "{term} gives {forms:?} in\n{source}");
        }
        terminating += 1;
        confluent += usize::from(is_confluent);
    }
    assert!(confluent > 20 && terminating > confluent + 20, "{confluent} of {terminating}");
}
