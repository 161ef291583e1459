//! Random finite agents, against a search that applies the plain rules to the whole agent.

use itertools::Itertools;
use psicert::kernel::Verdict;
use psicert::logic::{Environment, Logic};
use psicert::model::{Agent, Calculus, Name, Proposition, Reaches};
use psicert::semantics::psi::{Action, Medium, Rules};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{budget, certifier};

const INSTANCE: &str = "instance mixed {
    default name; constructor air/1; table up(A);
    condition A <-> A if A is name;
    condition air(A) -< air(A); condition air(A) >- air(A);
    condition Up(A) if up(A);
}";

/// Binders reuse the free names' spellings, so that any name may be bound.
fn agent(random: &mut ChaCha8Rng, depth: u32, is_guarded: bool) -> String {
    let [one, other] = [(); 2].map(|()| *["a", "b"].choose(random).unwrap());
    let subject = if random.random_bool(0.5) { format!("air({one})") } else { one.to_owned() };
    let choice = if depth == 0 { 10 } else { random.random_range(0..11) };
    let mut next = |is_guarded| agent(random, depth - 1, is_guarded);
    match choice {
        0..=2 => format!("'{subject}<{other}>.({})", next(true)),
        3..=5 => format!("{subject}({other}).({})", next(true)),
        6 => format!("(new {one})({})", next(is_guarded)),
        7 => format!("({} | {})", next(is_guarded), next(is_guarded)),
        8 => format!("(if Up({one}) then ({}) else ({}))", next(false), next(false)),
        9 if is_guarded => format!("((| up({one}) |) | {})", next(true)),
        _ => format!("'done<{one}>"),
    }
}

fn reaches(rules: &mut Rules<'_>, agent: &Agent, goal: &Reaches, opened: u32) -> bool {
    let unit = Environment::default();
    let transitions = rules.transitions(&unit, agent).unwrap();
    assert_eq!(transitions.gap, None);
    transitions.list.iter().any(|transition| {
        let mut locals = Vec::new();
        let next = transition.derivative.rename_generated(&mut |name| match name {
            Name::Local(_) => {
                locals.extend((!locals.contains(&name)).then_some(name));
                Name::Fresh(opened + locals.iter().position(|&local| local == name).unwrap() as u32)
            }
            other => other,
        });
        let (is_goal, goes_on) = match &transition.action {
            Action::Output(sent, _) => (
                sent.channel == goal.subject && sent.objects == goal.objects,
                sent.medium == Medium::Broadcast,
            ),
            _ => (false, true),
        };
        (is_goal && rules.frame_entails(&unit, &next, &goal.condition).unwrap())
            || (goes_on && reaches(rules, &next, goal, opened + locals.len() as u32))
    })
}

#[test]
fn verdicts_agree_with_the_plain_rules() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let statements = (0..400).map(|index| {
        let parts = (0..3).map(|_| agent(&mut random, 3, true)).join(" | ");
        let goal = ["'done<a>", "'done<b> with Up(a)", "'air(a)<b> with not Up(b)"][index % 3];
        format!("claim s{index}: {parts} reaches {goal};")
    });
    let certifier = certifier(&format!("{INSTANCE}\n{}", statements.format("\n")));
    let Calculus::Psi(model) = &certifier.document.calculus else { panic!("not a psi-calculus") };
    let (mut rules, mut proved) = (Rules::new(Logic::new(model, &budget()), false, 2), 0);
    let proofs = certifier.survey.proved.0.keys().copied().collect();
    let context = psicert::kernel::Context { model, proved: &proofs, budget: &budget() };
    assert!(context.is_lawful());
    for statement in &model.statements {
        let Proposition::Reaches(goal) = &statement.proposition else { panic!("not reaches") };
        let holds = reaches(&mut rules, &goal.agent, goal, 0);
        proved += usize::from(holds);
        let finding = psicert::search::reach::decide(context, goal).unwrap();
        let psicert::search::Conclusion::Decided(verdict, evidence) = finding.conclusion else {
            panic!("not decided")
        };
        let checked = psicert::kernel::check(context, &statement.proposition, &evidence);
        assert_eq!(checked.unwrap().verdict, verdict);
        assert_eq!(verdict == Verdict::Proved, holds, "{}", statement.proposition);
    }
    assert!((60..340).contains(&proved), "{proved} of 400 hold");
}
