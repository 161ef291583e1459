//! Work on several threads gives what a plain loop does.

use std::ops::ControlFlow;

use psicert::kernel::Context;
use psicert::model::{Document, Requisite};
use psicert::search::finite::explore::{Exploration, Explorer};
use psicert::search::pipeline::{self, Owner};
use psicert::search::refine::Arrow;
use psicert::semantics::psi::space::{ComponentId, LabelId, StateId, StateList, StateSet, Steps};

use super::agents::comparison;
use crate::support::{budget, generated};

/// Each finished job allows two more, as in a search.
struct Squares {
    issued: u64,
    finished: Vec<u64>,
    last: u64,
}

impl Owner for Squares {
    type Job = u64;
    type Buffer = u64;
    type Stop = u64;

    fn issue(&mut self, _: bool) -> Option<u64> {
        (self.issued <= 2 * self.finished.len() as u64).then(|| {
            self.issued += 1;
            self.issued - 1
        })
    }

    fn finish(&mut self, job: u64, square: &mut u64) -> ControlFlow<u64> {
        self.finished.push(*square);
        if job == self.last { ControlFlow::Break(job) } else { ControlFlow::Continue(()) }
    }
}

#[test]
fn jobs_are_finished_in_order_and_none_after_a_break() {
    let mut owner = Squares { issued: 0, finished: Vec::new(), last: 1000 };
    let stop = pipeline::run(&mut owner, |(), &job, square| {
        if job % 50 == 0 {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        *square = job * job;
    });
    assert_eq!(stop, Some(1000));
    assert_eq!(owner.finished, (0..=1000).map(|job| job * job).collect::<Vec<u64>>());
}

#[test]
fn a_panic_in_either_stage_ends_the_work() {
    for (in_prepare, in_finish) in [(300, usize::MAX), (301, usize::MAX), (usize::MAX, 300)] {
        let outcome = std::panic::catch_unwind(|| {
            let prepare = |range: std::ops::Range<usize>, start: &mut usize| {
                assert_ne!(range.start, in_prepare);
                *start = range.start;
            };
            pipeline::in_portions(1000, 1, prepare, |start| assert_ne!(*start, in_finish));
        });
        assert!(outcome.is_err());
    }
}

/// The counter's components, and the labels that it outputs, are new to every level of the search.
const LEARNING: &str = "instance pi;
    Flip(a) <= 'a.a.Flip<a>;
    Count(o, n) <= if n < 12 then (new k)('k | k.'o<n>.Count<o, n + 1>);
    claim main: Flip<a> | Flip<b> | Flip<c> | Flip<d> | Flip<e> | Flip<f> | Flip<g> | Flip<h>
      | Flip<i> | Count<o, 0> ~ 0;";

#[test]
fn exploration_numbers_states_and_labels_as_a_plain_search_does() {
    for source in [LEARNING.to_owned(), generated("families.py", &["flood", "13"])] {
        let document = Document::parse("test.psi", &source).unwrap();
        let (model, _, comparand) = comparison(&document.calculus);
        let proved = &Requisite::STRUCTURAL.iter().copied().collect();
        let context = Context { model, proved, budget: &budget() };
        let mut explorer = Explorer::new(context.space(2), &[&comparand.left]).unwrap();
        let paused = explorer.run(|explorer| explorer.graph.states.len() > 3000);
        assert!(matches!(paused, Ok(Exploration::Paused)));
        assert!(matches!(explorer.run(|_| false), Ok(Exploration::Complete)));

        let (mut space, mut states) = (context.space(2), StateSet::default());
        states.insert(&space.pinned_state_of(&comparand.left).unwrap());
        for node in explorer.graph.lts.nodes() {
            let mut steps = Steps::default();
            assert_eq!(explorer.graph.states.get(StateId(node)), states.get(StateId(node)));
            space.ground_steps(states.get(StateId(node)), &mut steps).unwrap();
            let arrows: Vec<Arrow> = steps
                .iter()
                .map(|step| Arrow { label: step.label.0, target: states.insert(step.target).0.0 })
                .collect();
            assert_eq!(explorer.graph.lts.from(node), arrows);
        }
        assert_eq!(explorer.graph.states.len(), states.len());
        for label in (0..space.label_count() as u32).map(LabelId) {
            assert_eq!(explorer.space.label(label), space.label(label));
        }
    }
}

#[test]
fn a_list_becomes_a_set_unless_it_repeats_a_state() {
    let state = |number: u32| [ComponentId(number % 7), ComponentId(7 + number / 7)];
    for count in [1, 100, 40_000] {
        let mut list = StateList::default();
        (0..count).for_each(|number| _ = list.push(&state(number)));
        let set = StateSet::try_from(list.clone()).unwrap();
        let wanted: Vec<_> = (0..=count).map(state).collect();
        let found: Vec<_> = (0..count).map(|number| Some(StateId(number))).chain([None]).collect();
        assert_eq!(set.find_all(wanted.iter().map(|state| &state[..])), found);
        let repeated = list.push(&state(count / 2));
        assert_eq!(StateSet::try_from(list).err(), Some(repeated));
    }
}
