//! The symbolic engine against the explicit one, on random statements.

use psicert::kernel::{self, Context, Verdict};
use psicert::model::{Agent, Behaviour, Comparand, Form, Proposition};
use psicert::search::finite::{Samples, refute};
use psicert::search::symbolic::{decide, prove_for_all};
use psicert::search::{Conclusion, Finding};

use super::statements::{
    Dialect, EQUATIONS, FINITE, FLAGS, FORMULAS, FUSION, Generator, ROUTES, TOPOLOGY, VALUES,
};
use super::with_statement;
use crate::support::certifier;

/// The verdict of a finding, once the kernel has accepted it.
fn checked(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
    finding: Finding,
) -> Verdict {
    let Conclusion::Decided(verdict, evidence) = finding.conclusion else { panic!("an estimate") };
    let established =
        kernel::check(context, &Proposition::Behaves(behaviour, comparand.clone()), &evidence);
    let established = established.unwrap_or_else(|rejection| {
        panic!("{} against {}: {rejection}", comparand.left, comparand.right)
    });
    assert_eq!(established.verdict, verdict);
    verdict
}

#[test]
fn on_finite_sorts_there_is_a_symbolic_proof_exactly_when_there_is_an_explicit_one() {
    let (surveyed, mut generator, mut proved) =
        (certifier(FINITE.instance), Generator::new(&FINITE, 1), 0);
    for _ in 0..200 {
        let statement = generator.statement();
        with_statement(
            &surveyed,
            &format!("{} claim it: {statement};", FINITE.instance),
            |context, behaviour, comparand| {
                let explicit = refute(context, behaviour, comparand, &Samples::default(), 1 << 30)
                    .unwrap()
                    .unwrap();
                let holds = checked(context, behaviour, comparand, explicit) == Verdict::Proved;
                assert_eq!(
                    prove_for_all(context, behaviour, comparand, &[]).is_ok(),
                    holds,
                    "{statement}"
                );
                proved += usize::from(holds);
            },
        );
    }
    assert!((40..160).contains(&proved), "{proved} statements hold");
}

/// Random values, assertions and conditions, read from a statement that holds them.
fn samples(dialect: &'static Dialect, generator: &mut Generator) -> String {
    let mut parts = vec![format!("'a<{}>", dialect.values.join(", "))];
    if !dialect.assertions.is_empty() {
        parts.extend((0..3).map(|_| format!("(| {} |)", generator.piece(dialect.assertions))));
        parts.extend((0..6).map(|_| {
            format!("if {} then 0", generator.piece(dialect.conditions).replace("not ", ""))
        }));
    }
    parts.join(" | ")
}

fn read_samples(agent: &Agent, samples: &mut Samples) {
    match agent.form() {
        Form::Par(left, right) => [left, right].iter().for_each(|part| read_samples(part, samples)),
        Form::Output(output) => samples.values.clone_from(&output.objects),
        Form::Assert(assertion) => samples.assertions.push(assertion.clone()),
        Form::Case(branches) => samples.conditions.push(branches[0].0.clone()),
        _ => panic!("{agent} holds no sample"),
    }
}

/// No statement that is proved falls to random inputs and assertions, every refutation is
/// accepted, and all but a few statements get a verdict.
fn survives_samples(dialect: &'static Dialect, count: usize) {
    let (surveyed, mut generator) = (certifier(dialect.instance), Generator::new(dialect, 2));
    let mut verdicts = Vec::new();
    for _ in 0..count {
        let (statement, mut tried) = (generator.statement(), Samples::default());
        let source = |statement: &str| format!("{} claim it: {statement};", dialect.instance);
        let sampled = source(&format!("{} ~ 0", samples(dialect, &mut generator)));
        with_statement(&surveyed, &sampled, |_, _, comparand| {
            read_samples(&comparand.left, &mut tried)
        });
        verdicts.push(with_statement(
            &surveyed,
            &source(&statement),
            |context, behaviour, comparand| {
                assert!(context.is_lawful());
                // The engine declines a statement with nothing infinite in it.
                let explicitly = |_| {
                    refute(context, behaviour, comparand, &Samples::default(), 1_000)
                        .ok()
                        .flatten()
                        .ok_or(())
                };
                let found = decide(context, behaviour, comparand).or_else(explicitly);
                let verdict = checked(context, behaviour, comparand, found.ok()?);
                if verdict == Verdict::Proved
                    && let Ok(Some(finding)) = refute(context, behaviour, comparand, &tried, 20_000)
                {
                    assert_eq!(
                        checked(context, behaviour, comparand, finding),
                        verdict,
                        "{statement}"
                    );
                }
                Some(verdict)
            },
        ));
    }
    let counts = [Some(Verdict::Proved), Some(Verdict::Refuted), None]
        .map(|wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count());
    assert!(
        counts[0] > count / 5 && counts[1] > count / 5 && counts[2] <= count / 5,
        "proved, refuted, unknown: {counts:?}"
    );
}

#[test]
fn proofs_about_values_survive_samples() {
    survives_samples(&VALUES, 120);
}

#[test]
fn proofs_about_flags_survive_samples() {
    survives_samples(&FLAGS, 60);
}

#[test]
fn proofs_about_topologies_survive_samples() {
    survives_samples(&TOPOLOGY, 40);
}

#[test]
fn proofs_about_fusions_survive_samples() {
    survives_samples(&FUSION, 15);
}

#[test]
fn proofs_about_equations_survive_samples() {
    survives_samples(&EQUATIONS, 30);
}

#[test]
fn proofs_about_private_tables_survive_samples() {
    survives_samples(&ROUTES, 40);
}

#[test]
fn proofs_about_formulas_survive_samples() {
    survives_samples(&FORMULAS, 30);
}
