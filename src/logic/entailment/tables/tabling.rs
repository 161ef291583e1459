//! The least fixed point of the rules, as far as one question needs it.
//!
//! Each call is solved once, and its answers are fed to every branch that made it, so left
//! recursion and symmetry end. Work is taken in order of arrival, so every derivation is reached.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::Question;
use super::branch::{Branch, Pattern, Store};
use super::clause::{Clause, Origin};
use super::domain::Domain;
use super::split::Next;
use crate::limits::Undecided;
use crate::model::{Predicate, Term};

/// The most calls and answers in one fixed point.
const MAX_ENTRIES: usize = 250_000;
/// The most tests that wait in one answer.
const MAX_RESIDUE: usize = 24;

/// The answers found, and the reason why there may be more.
pub(super) struct Answers {
    pub patterns: Vec<Pattern>,
    pub doubt: Option<Undecided>,
}

#[derive(Default)]
struct Call {
    answers: IndexSet<Pattern, FxBuildHasher>,
    /// The answers that have variables and no residue.
    general: Vec<usize>,
    /// Each waits with the arguments of the call, and the call that it works for.
    consumers: Vec<(Branch, Vec<Term>, usize)>,
    /// Whether an answer covers the whole call.
    is_answered: bool,
}

enum Task {
    Advance { owner: usize, branch: Box<Branch> },
    Feed { call: usize, consumer: usize, answer: usize },
}

struct FixedPoint<'q, 'a> {
    question: &'q mut Question<'a>,
    /// The first is the question itself, which has no predicate.
    calls: IndexMap<(Option<Predicate>, Pattern), Call, FxBuildHasher>,
    tasks: VecDeque<Task>,
    entries: usize,
    doubt: Option<Undecided>,
    /// The rule that was last worked on.
    origin: Origin,
}

impl Question<'_> {
    /// The values of the head of `clause`. It fails only when the budget is spent.
    pub(super) fn answers(&mut self, clause: &Clause) -> Result<Answers, Undecided> {
        let branch = Branch::new(clause);
        let root = (None, branch.store.pattern(&branch.head, &[]));
        let mut fixed_point = FixedPoint {
            question: self,
            calls: IndexMap::from_iter([(root, Call::default())]),
            tasks: VecDeque::from([Task::Advance { owner: 0, branch: Box::new(branch) }]),
            entries: 0,
            doubt: None,
            origin: clause.origin,
        };
        fixed_point.run()?;
        let root = std::mem::take(&mut fixed_point.calls[0]);
        let doubt = fixed_point.doubt.filter(|_| !root.is_answered);
        Ok(Answers { patterns: root.answers.into_iter().collect(), doubt })
    }
}

impl FixedPoint<'_, '_> {
    fn run(&mut self) -> Result<(), Undecided> {
        while !self.calls[0].is_answered
            && let Some(task) = self.tasks.pop_front()
        {
            self.question.budget.check()?;
            if !self.question.take_step(self.tasks.len()) || self.entries > MAX_ENTRIES {
                self.suspect("its search does not seem to end");
                break;
            }
            match self.perform(task) {
                Err(reason) if reason.is_final() => return Err(reason),
                Err(reason) => _ = self.doubt.get_or_insert(reason),
                Ok(()) => {}
            }
        }
        Ok(())
    }

    fn suspect(&mut self, why: &str) {
        self.doubt.get_or_insert_with(|| self.question.program.doubt(self.origin, why));
    }

    fn perform(&mut self, task: Task) -> Result<(), Undecided> {
        let (owner, branch) = match task {
            Task::Advance { owner, branch } => (owner, Some(*branch)),
            Task::Feed { call, consumer, answer } => {
                let (branch, arguments, owner) = &self.calls[call].consumers[consumer];
                (*owner, branch.clone().matching(arguments, &self.calls[call].answers[answer]))
            }
        };
        let Some(branch) = branch.filter(|_| !self.calls[owner].is_answered) else { return Ok(()) };
        self.origin = branch.origin.or(self.origin);
        match self.question.advance(branch)? {
            Next::Cases(cases) => self.schedule(owner, cases),
            Next::Call(branch, predicate, terms) => self.call(owner, branch, predicate, terms),
            Next::Waiting(branch) => self.conclude(owner, branch)?,
        }
        Ok(())
    }

    fn schedule(&mut self, owner: usize, branches: impl IntoIterator<Item = Branch>) {
        let branches = branches.into_iter().map(Box::new);
        self.tasks.extend(branches.map(|branch| Task::Advance { owner, branch }));
    }

    fn call(&mut self, owner: usize, branch: Branch, predicate: Predicate, arguments: Vec<Term>) {
        let key = (Some(predicate), self.call_pattern(&branch.store, &arguments));
        let call = self.calls.get_index_of(&key).unwrap_or_else(|| {
            let clauses = self.question.program.clauses(predicate).iter();
            let starts = clauses.filter_map(|rule| Branch::new(rule).matching(&rule.head, &key.1));
            self.schedule(self.calls.len(), starts);
            self.entries += 1;
            self.calls.insert_full(key, Call::default()).0
        });
        let Call { answers, consumers, .. } = &mut self.calls[call];
        let consumer = consumers.len();
        consumers.push((branch, arguments, owner));
        self.tasks.extend((0..answers.len()).map(|answer| Task::Feed { call, consumer, answer }));
    }

    /// A call that covers `arguments`, cut off at a depth so that calls cannot grow for ever.
    fn call_pattern(&self, store: &Store, arguments: &[Term]) -> Pattern {
        let depth = self.question.depth;
        if arguments.iter().all(|term| term.size() <= depth) {
            return store.pattern(arguments, &[]);
        }
        let mut store = store.clone();
        let cut: Vec<Term> = arguments.iter().map(|term| cut(term, depth, &mut store)).collect();
        store.pattern(&cut, &[])
    }

    fn conclude(&mut self, owner: usize, mut branch: Branch) -> Result<(), Undecided> {
        if branch.share_values() {
            self.schedule(owner, [branch]);
            return Ok(());
        }
        if let Some(aside) = branch.split_off_unrelated()
            && !self.question.is_satisfiable(aside)?
        {
            return Ok(());
        }
        let answer = branch.store.pattern(&branch.head, &branch.goals);
        if answer.residue.len() > MAX_RESIDUE {
            self.suspect("no finite search binds its variables");
        } else if owner != 0 && answer.terms.iter().any(|term| self.question.is_outsize(term)) {
            self.suspect("it has ever larger answers");
        } else {
            self.record(owner, answer);
        }
        Ok(())
    }

    fn record(&mut self, owner: usize, answer: Pattern) {
        let Some(((_, asked), call)) = self.calls.get_index_mut(owner) else { return };
        if call.general.iter().any(|&index| call.answers[index].subsumes(&answer)) {
            return;
        }
        let is_general = !answer.is_closed() && answer.residue.is_empty();
        call.is_answered |= answer == *asked;
        let (answer, true) = call.answers.insert_full(answer) else { return };
        call.general.extend(is_general.then_some(answer));
        self.entries += 1;
        let consumers = 0..call.consumers.len();
        self.tasks.extend(consumers.map(|consumer| Task::Feed { call: owner, consumer, answer }));
    }
}

/// `term` with a new variable for each application that lies deeper than `depth`.
fn cut(term: &Term, depth: u32, store: &mut Store) -> Term {
    match term {
        Term::App(_) if depth == 0 => Term::Var(store.declare([Domain::Any].into_iter())),
        Term::App(application) if term.size() > depth => {
            let arguments = application.arguments.iter().map(|term| cut(term, depth - 1, store));
            Term::apply(application.symbol, arguments.collect())
        }
        _ => term.clone(),
    }
}
