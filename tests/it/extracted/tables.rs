//! Runs, closed sets, strategies and counterexamples in instances with tables.

use psicert::kernel::{Certificate, Evidence, Rejection, Verdict};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::verify;
use crate::support::{Grammar, certifier, certify, expand, files_under, project};

pub const GENERATIONS: &str = "instance generations {
  default name;
  table gen(D) : nat;
  table up(D);
  compose up(D) = (left.gen(D) >= right.gen(D) and left.up(D))
               or (right.gen(D) >= left.gen(D) and right.up(D));
  condition Gen(D, G) if gen(D) = G;
  condition Up(D) if up(D);
  condition Late if gen(D) > 1;
  condition A <-> A if A is name;
  condition A -< A if A is name;
  condition A >- A if up(A) and A is name;
}";

fn is_explicit(certificate: &Certificate) -> bool {
    match &certificate.evidence {
        Evidence::Requisite(_) => certificate.verdict == Verdict::Refuted,
        Evidence::Symbolic(_) | Evidence::Law(_) => false,
        _ => true,
    }
}

/// Requires the explicit certificates of a model's statements to be accepted, and counts them.
fn accepted(source: &str) -> usize {
    let certifier = certifier(source);
    let reports = certifier
        .document
        .headings()
        .into_iter()
        .map(|(name, _)| certify(&certifier, name.as_str()));
    let certificates = reports.filter_map(|report| report.ok()?.certificate().cloned());
    certificates.filter(is_explicit).inspect(assert_accepted).count()
}

fn assert_accepted(certificate: &Certificate) {
    let established = verify(certificate)
        .unwrap_or_else(|why| panic!("{}: {why}\n{}", certificate.name, certificate.source));
    assert_eq!(established.verdict, certificate.verdict);
}

#[test]
fn it_accepts_the_shipped_runs_closed_sets_and_strategies() {
    let files = ["lunar", "topology"]
        .map(|folder| files_under(&project("certificates").join(folder), ".json"));
    let read = |path| {
        serde_json::from_str::<Certificate>(&std::fs::read_to_string(path).unwrap()).unwrap()
    };
    let explicit = files.concat().into_iter().map(read).filter(is_explicit);
    assert!(explicit.inspect(assert_accepted).count() >= 16);
}

#[test]
fn it_accepts_a_counterexample_to_each_requisite() {
    let files = files_under(&project("tests/cases/instances"), ".psi");
    let mut refuted = std::collections::BTreeSet::new();
    for path in files.iter().filter(|path| path.to_string_lossy().contains("broken_")) {
        let certifier = certifier(&std::fs::read_to_string(path).unwrap());
        for (name, keyword) in certifier.document.headings() {
            if keyword == psicert::model::Keyword::Refute {
                assert_accepted(certify(&certifier, name.as_str()).unwrap().certificate().unwrap());
                refuted.insert(name.to_string());
            }
        }
    }
    assert_eq!(refuted.len(), psicert::model::Requisite::ALL.len(), "{refuted:?}");
}

#[test]
fn it_accepts_the_corners_of_frames_and_scopes() {
    let statements = [
        "refute extended: if Up(a) then 'b ~ 0;",
        "refute tested: (| up(a) |) ~ 0;",
        "refute tested_late: tau.(| gen(a) = 2 |) ~~ tau;",
        "refute under_it: if Gen(a, 3) then tau ~ 0 under (| gen(a) = 1, gen(a) = 3 |);",
        "refute opened_key: (new k)((| up(k) |) | 'a<k>) ~ (new k)'a<k>;",
        "refute two_opened: (new k, l)((| up(k) |) | 'a<k, l>) ~ (new k, l)((| up(l) |) | 'a<k, l>);",
        "claim one_state: (| up(a) |) | 0 | 'b ~ 'b | (| up(a) |) under (| gen(a) = 1 |);",
        "claim hidden_key: (new k)(| gen(k) = 2 |) | if Late then 'b reaches 'b<>;",
        "refute obsolete: (| up(a) |) | (| gen(a) = 1 |) | if Up(a) then 'b reaches 'b<>;",
        "refute no_number: (| gen(a) = b, gen(a) = -1 |) | if not Gen(a, 0) then 'b reaches 'b<>;",
        "claim afterwards: 'b.(| up(a) |) reaches 'b<> with Up(a);",
        "refute not_the_opened: (new k)'a<k>.'b<k> reaches 'b<k>;",
        "claim under_a_case: if true then (new k)('k | k.'b) reaches 'b<>;",
        "refute replicated_scope: !(new k)(k.'b) | tau reaches 'b<>;",
        "refute repeated: !tau.(| up(a) |) reaches 'b<>;",
    ];
    assert_eq!(accepted(&format!("{GENERATIONS} {}", statements.join("\n"))), statements.len());
}

#[test]
fn repeated_assertions_are_merged_as_the_kernel_merges_them() {
    for compose in ["left.edge(A, B) or right.edge(B, A)", "left.edge(B, A) or right.edge(A, B)"] {
        let source = format!(
            "instance flipped {{ table edge(A, B); compose edge(A, B) = {compose};
               condition Near(A, B) if edge(A, B) or edge(B, A); }}
             refute it: tau.(| edge(a, b) |) | tau.(| edge(a, b) |) reaches 'c<>;"
        );
        assert_eq!(accepted(&source), 1);
    }
}

const AGENTS: Grammar = &[
    ('n', &["a", "a", "b", "c"]),
    ('e', &["up($n)", "gen($n) = 1", "gen($n) = 2, up($n)"]),
    ('c', &["Up($n)", "Gen($n, 1)", "Late", "not Gen($n, 0)"]),
    ('p', &["tau.", "'$n.", "$n.", "'$n<$n>.", "$n($n).", "(new c)'$n<c>.", "if $c then tau."]),
    ('l', &["0", "'$n", "(| $e |)", "(| $e |)"]),
    ('m', &["$p$l", "($p$l + $p$l)", "($l | $p$l)", "(new $n)($l | $p$l)"]),
    ('a', &["$p$m", "($m | $m)", "(new $n)($m | $p$m)"]),
    ('r', &["~", "~~", "simulates", "strongly simulates"]),
    (
        's',
        &[
            "$a $r $m",
            "$m $r $m under (| $e |)",
            "$a | $a reaches '$n<>",
            "$a | $m reaches '$n<> with $c",
        ],
    ),
];

#[test]
fn it_accepts_what_the_kernel_accepts_of_random_statements() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let statements =
        (0..32).map(|index| format!("claim s{index}: {};\n", expand(AGENTS, "$s", &mut random)));
    assert!(accepted(&format!("{GENERATIONS} {}", statements.collect::<String>())) > 20);
}

#[test]
fn an_infinite_table_is_not_covered() {
    let honest = super::certificate(
        "instance t { table up(A); compose up(A) = left.up(A) and right.up(A); condition Up(A) if up(A); }
         refute it: requisite identity;",
    );
    let source = honest.source.replace("and right.up", "or not right.up");
    let outcome = verify(&Certificate { source, ..honest });
    assert!(
        matches!(&outcome, Err(Rejection::Unchecked(why)) if why.to_string().contains("cannot be listed")),
        "{outcome:?}"
    );
}
