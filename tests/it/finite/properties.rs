//! Laws of the verdicts, and the engines against the plain rules, on random agents.

use std::collections::{BTreeSet, HashSet};

use proptest::prelude::*;
use psicert::kernel::{self, Context, Verdict};
use psicert::model::{Name, Requisite};
use psicert::search::Conclusion;
use psicert::search::finite::{Samples, decide_by_partition, refute};
use psicert::semantics::psi::arena::{Arena, Side};
use psicert::semantics::psi::space::StateSet;
use psicert::semantics::psi::{Action, FIRST_NEW_NAME, new_name};

use super::agents::{comparison, instance, relation, replicating, similar_pair, terminating};
use super::naive::Naive;
use crate::support::{budget, certifier, certify, seeded};

fn verdict(instance: &str, statement: &str) -> Verdict {
    let report = certify(&certifier(&format!("{instance} claim it: {statement};")), "it");
    report.unwrap_or_else(|reason| panic!("{statement}: {reason}")).verdict().unwrap()
}

fn parse(instance: &str, statement: &str) -> psicert::model::Document {
    psicert::model::Document::parse("test.psi", &format!("{instance} claim it: {statement};"))
        .unwrap()
}

fn lawful() -> BTreeSet<Requisite> {
    Requisite::STRUCTURAL.iter().copied().collect()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn an_agent_is_bisimilar_to_itself_renamed_and_reordered(instance in instance(), agent in terminating()) {
        let renamed = agent.mirrored().replace('c', "k");
        prop_assert_eq!(verdict(instance, &format!("(new c){} ~ (new k){renamed}", agent.text())), Verdict::Proved);
    }

    #[test]
    fn an_infinite_agent_is_bisimilar_to_itself(instance in instance(), agent in replicating()) {
        prop_assert_eq!(verdict(instance, &format!("{0} | 0 ~ (new z){0}", agent.text())), Verdict::Proved);
    }

    #[test]
    fn sides_may_be_swapped_and_strong_implies_weak(instance in instance(), (left, right) in similar_pair()) {
        let [strong, weak] = ["~", "~~"].map(|sign| verdict(instance, &format!("{left} {sign} {right}")));
        prop_assert_eq!([strong, weak], ["~", "~~"].map(|sign| verdict(instance, &format!("{right} {sign} {left}"))));
        prop_assert!(strong == Verdict::Refuted || weak == Verdict::Proved);
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn each_engine_agrees_with_the_definition(instance in instance(), (left, right) in similar_pair(), sign in relation()) {
        let document = parse(instance, &format!("{left} {sign} {right}"));
        let (model, behaviour, comparand) = comparison(&document.calculus);
        let holds = Naive::new(model, behaviour).related(&comparand.left, &comparand.right);
        let (all, none, budget) = (lawful(), BTreeSet::new(), budget());
        let [flat, whole] = [&all, &none].map(|proved| Context { model, proved, budget: &budget });
        let play = |context| refute(context, behaviour, comparand, &Samples::default(), 1 << 30).unwrap();
        let by_game = play(flat);
        prop_assert!(by_game.is_some());
        for (context, finding) in [(flat, by_game), (whole, play(whole)), (flat, decide_by_partition(flat, behaviour, comparand).unwrap())] {
            if let Some(Conclusion::Decided(verdict, evidence)) = finding.map(|finding| finding.conclusion) {
                prop_assert_eq!(verdict == Verdict::Proved, holds);
                let established = kernel::check(context, &model.statements[0].proposition, &evidence);
                prop_assert_eq!(established.unwrap().verdict, verdict);
            }
        }
    }

    #[test]
    fn flat_states_step_as_whole_agents_do(instance in instance(), agent in replicating(), choices in any::<[usize; 3]>()) {
        let document = parse(instance, &format!("{} ~ 0", agent.text()));
        let (model, behaviour, comparand) = comparison(&document.calculus);
        let (proved, budget) = (lawful(), budget());
        let mut arena = Arena::new(Context { model, proved: &proved, budget: &budget }.space(2), StateSet::default());
        let mut position = arena.start(comparand, false).unwrap();
        for choice in choices {
            let edges = arena.moves(position, Side::Left, &[]).unwrap().items;
            let flat: HashSet<_> = edges.iter().map(|edge| (edge.label, arena.states.get(edge.target).to_vec())).collect();
            let (agent, names) = (arena.space.agent_of(arena.states.get(position.left)), arena.known_names(position));
            let mut as_new = |name| match name {
                Name::Fresh(..FIRST_NEW_NAME) if !names.contains(&name) => new_name(0),
                other => other,
            };
            let standardise = |(action, derivative): (Action, psicert::model::Agent)| {
                let label = arena.space.standard_label(&action.rename(&mut as_new)).unwrap();
                (label, arena.space.state_of(&derivative.rename_generated(&mut as_new)).unwrap())
            };
            let whole: HashSet<_> = Naive::new(model, behaviour).steps(&agent, &names).into_iter().map(standardise).collect();
            prop_assert_eq!(flat, whole, "from {}", agent);
            let Some(edge) = edges.get(choice % edges.len().max(1)) else { break };
            position = arena.settle(position.after(Side::Left, edge.target, position.right)).0;
        }
    }
}
