//! Work in two stages: jobs are prepared on any thread, and finished one at a time, in order.
//!
//! No thread waits for another while there is a job to do, which matters on a virtual machine,
//! where waking a thread takes as long as many jobs. Which jobs there are, and the order in which
//! they are finished, does not depend on the number of threads.

use std::collections::{BTreeMap, VecDeque};
use std::convert::Infallible;
use std::marker::PhantomData;
use std::ops::{ControlFlow, Range};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::limits::{deep_thread, thread_count};

/// The most jobs that are issued but not finished.
const WINDOW: usize = 64;
/// So many waiting jobs are not worth starting or waking a thread for.
const FEW_JOBS: usize = 2;
/// How long a thread without a job stays awake.
const PATIENCE: Duration = Duration::from_micros(200);
/// The stage in order cannot keep up with more.
const MAX_THREADS: usize = 8;

/// The stage that runs in order.
pub trait Owner: Send {
    type Job: Send;
    /// What preparing a job fills in. It comes as an earlier job left it, to save allocating.
    type Buffer: Default + Send;
    type Stop: Send;

    /// The next job, if there is one yet. The work ends when there is none and all `is_finished`.
    fn issue(&mut self, is_finished: bool) -> Option<Self::Job>;

    /// A break ends the work, and drops the jobs after this one.
    fn finish(&mut self, job: Self::Job, buffer: &mut Self::Buffer) -> ControlFlow<Self::Stop>;
}

/// Runs the work to its end. Each thread has a `Local` of its own.
pub fn run<O: Owner, Local: Default>(
    owner: &mut O,
    prepare: impl Fn(&mut Local, &O::Job, &mut O::Buffer) + Sync,
) -> Option<O::Stop> {
    let mut desk = Desk { owner, issued: 0, finished: 0 };
    let waiting = desk.issue();
    let board = Board {
        is_over: waiting.is_empty(),
        waiting,
        prepared: BTreeMap::new(),
        spare: Vec::new(),
        desk: Some(desk),
        stop: None,
    };
    let shared = Shared { board: Mutex::new(board), changed: Condvar::new() };
    let mut local = Local::default();
    shared.work(&mut local, &prepare, |board| board.waiting.len() > FEW_JOBS);
    if !shared.lock().is_over {
        std::thread::scope(|scope| {
            for _ in 1..thread_count().min(MAX_THREADS) {
                let help = || shared.work(&mut Local::default(), &prepare, |_| false);
                // The work gets done without a thread that cannot be started.
                _ = deep_thread().spawn_scoped(scope, help);
            }
            shared.work(&mut local, &prepare, |_| false);
        });
    }
    shared.lock().stop.take()
}

/// Runs `prepare` on consecutive portions of `0..count`, and `finish` on what each gave, in order.
pub fn in_portions<B: Default + Send>(
    count: usize,
    portion: usize,
    prepare: impl Fn(Range<usize>, &mut B) + Sync,
    finish: impl FnMut(&mut B) + Send,
) {
    let jobs = (0..count).step_by(portion).map(|start| start..count.min(start + portion));
    run(&mut Portions(jobs, finish, PhantomData), |(), range, buffer| {
        prepare(range.clone(), buffer)
    });
}

struct Portions<I, F, B>(I, F, PhantomData<B>);

impl<I, F, B> Owner for Portions<I, F, B>
where
    I: Iterator<Item = Range<usize>> + Send,
    F: FnMut(&mut B) + Send,
    B: Default + Send,
{
    type Job = Range<usize>;
    type Buffer = B;
    type Stop = Infallible;

    fn issue(&mut self, _: bool) -> Option<Range<usize>> {
        self.0.next()
    }

    fn finish(&mut self, _: Range<usize>, buffer: &mut B) -> ControlFlow<Infallible> {
        self.1(buffer);
        ControlFlow::Continue(())
    }
}

/// What only the thread that is finishing a job may touch.
struct Desk<'a, O> {
    owner: &'a mut O,
    issued: usize,
    finished: usize,
}

struct Board<'a, O: Owner> {
    waiting: VecDeque<(usize, O::Job)>,
    prepared: BTreeMap<usize, (O::Job, O::Buffer)>,
    spare: Vec<O::Buffer>,
    desk: Option<Desk<'a, O>>,
    is_over: bool,
    stop: Option<O::Stop>,
}

struct Shared<'a, O: Owner> {
    board: Mutex<Board<'a, O>>,
    changed: Condvar,
}

impl<O: Owner> Desk<'_, O> {
    fn issue(&mut self) -> VecDeque<(usize, O::Job)> {
        let mut jobs = VecDeque::new();
        while self.issued < self.finished + WINDOW
            && let Some(job) = self.owner.issue(self.issued == self.finished)
        {
            jobs.push_back((self.issued, job));
            self.issued += 1;
        }
        jobs
    }
}

impl<'a, O: Owner> Shared<'a, O> {
    fn lock(&self) -> MutexGuard<'_, Board<'a, O>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Works until all is over, or `leave` holds.
    fn work<Local>(
        &self,
        local: &mut Local,
        prepare: &impl Fn(&mut Local, &O::Job, &mut O::Buffer),
        leave: impl Fn(&Board<'a, O>) -> bool,
    ) {
        let (_alarm, mut idle_since) = (Alarm(self), None);
        loop {
            let mut board = self.lock();
            if board.is_over || leave(&board) {
                return;
            }
            let next = board.desk.as_ref().map(|desk| desk.finished);
            if let Some((job, buffer)) = next.and_then(|next| board.prepared.remove(&next))
                && let Some(desk) = board.desk.take()
            {
                drop(board);
                self.finish(desk, job, buffer);
            } else if let Some((number, job)) = board.waiting.pop_front() {
                let mut buffer = board.spare.pop().unwrap_or_default();
                drop(board);
                prepare(local, &job, &mut buffer);
                self.lock().prepared.insert(number, (job, buffer));
            } else if idle_since.get_or_insert_with(Instant::now).elapsed() < PATIENCE {
                drop(board);
                std::thread::yield_now();
                continue;
            } else {
                drop(self.changed.wait(board));
            }
            idle_since = None;
        }
    }

    fn finish(&self, mut desk: Desk<'a, O>, job: O::Job, mut buffer: O::Buffer) {
        let stop = desk.owner.finish(job, &mut buffer).break_value();
        desk.finished += 1;
        let issued = if stop.is_none() { desk.issue() } else { VecDeque::new() };
        let mut board = self.lock();
        board.is_over |= stop.is_some() || desk.issued == desk.finished;
        board.waiting.extend(issued);
        board.spare.push(buffer);
        (board.desk, board.stop) = (Some(desk), stop);
        if board.is_over || board.waiting.len() > FEW_JOBS {
            self.changed.notify_all();
        }
    }
}

/// Ends the work if its thread panics, so that the others do not wait for it.
struct Alarm<'s, 'a, O: Owner>(&'s Shared<'a, O>);

impl<O: Owner> Drop for Alarm<'_, '_, O> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.lock().is_over = true;
            self.0.changed.notify_all();
        }
    }
}
