//! Runs reads, jobs and writes on the rayon pool, and keeps the output in order.
//!
//! ```text
//! read ─> Queue ─┐           ┌─> run ─┐
//!                ├─> Cutter ─┼─> run ─┼─> slots, in order ─> write
//! read ─> Queue ─┘           └─> run ─┘
//! ```
//!
//! No thread has a role. Each takes whichever step is possible, writing first, then reading, then
//! a job, and goes back to the pool when there is none. So one thread can do it all, two inputs
//! are inflated side by side, and between steps a thread waits only for the lock. Jobs are cut under that lock, which takes
//! long only where `cross` builds its index or runs a pilot.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::Scope;

use super::io::Io;
use super::queue::{Delivery, Queue};
use crate::engine::team;

// Time `command/short` and `memory/short:edit` when one of these changes.
/// The bytes of finished output, for each thread, that may wait for the writer.
const BACKLOG: usize = 2 << 20;
/// The same, while they wait for a slow job before them. More, so that the threads keep working.
const OVERTAKING_BACKLOG: usize = 48 << 20;
/// What a finished job counts for besides its text, so that empty ones are bounded too.
const SLOT_BYTES: usize = 256;

/// What is done with a job.
pub trait Work<I: Io>: Sync {
    type Job: Send;
    /// What a thread keeps from job to job.
    type Worker: Send;

    fn worker(&self) -> Result<Self::Worker, I::Error>;
    fn run(&self, worker: &mut Self::Worker, job: Self::Job, piece: &mut I::Piece) -> Result<(), I::Error>;
}

/// Makes jobs of the queued records.
pub trait Cutter<I: Io, Job>: Send {
    /// Whether `queue` holds enough for so many jobs.
    fn holds(&self, queue: &Queue<I>, jobs: usize) -> bool;
    /// The next job, or `None` after the last. Each queue holds a job for every second thread, or has ended.
    fn cut(&mut self, queues: &mut [Queue<I>]) -> Result<Option<Job>, I::Error>;
}

/// What a run borrows, and gives back at its end. A part is missing while a thread uses it.
pub struct Parts<I: Io, W> {
    /// The records that have been read, and for each queue its source, unless it has ended from the start.
    pub queues: Vec<Queue<I>>,
    pub sources: Vec<Option<I::Source>>,
    pub sink: Option<I::Sink>,
    pub workers: Vec<W>,
}

impl<I: Io, W> Parts<I, W> {
    /// The parts of a run from `sources` to `sink`.
    pub fn new(sources: impl IntoIterator<Item = I::Source>, sink: I::Sink) -> Self {
        let sources: Vec<_> = sources.into_iter().map(Some).collect();
        Self {
            queues: sources.iter().map(|_| Queue::default()).collect(),
            sources,
            sink: Some(sink),
            workers: Vec::new(),
        }
    }
}

struct State<I: Io, T: Work<I>, C> {
    parts: Parts<I, T::Worker>,
    /// `None` after the last job.
    cutter: Option<C>,
    /// The outcome of each job from `written` on, or `None` while it runs.
    slots: VecDeque<Option<Result<I::Piece, I::Error>>>,
    written: usize,
    backlog: usize,
    spare: Vec<I::Piece>,
    drivers: usize,
    failed: bool,
}

enum Duty {
    Write,
    Read(usize),
    Work,
}

struct Scheduler<'a, I: Io, T: Work<I>, C> {
    work: &'a T,
    threads: usize,
    /// The threads that have found no step. They help with long pairs.
    idle: Arc<AtomicUsize>,
    state: Mutex<State<I, T, C>>,
    fail: &'a (dyn Fn(I::Error) + Sync),
}

/// Does all the jobs on so many `threads` of the current rayon pool, and gives back the parts. One thread is the
/// caller's own, and starts no pool.
///
/// Or else `fail` gets the first error in output order, at once. The call ends when the steps under way have.
pub fn run<I: Io, T: Work<I>>(
    threads: usize,
    work: &T,
    cutter: impl Cutter<I, T::Job>,
    parts: Parts<I, T::Worker>,
    fail: &(dyn Fn(I::Error) + Sync),
) -> Option<Parts<I, T::Worker>> {
    let (cutter, slots) = (Some(cutter), VecDeque::new());
    let state =
        State::<I, T, _> { parts, cutter, slots, written: 0, backlog: 0, spare: Vec::new(), drivers: 1, failed: false };
    let run = Scheduler { work, threads, idle: Arc::default(), state: Mutex::new(state), fail };
    if threads == 1 {
        run.drive(None)
    } else {
        rayon::scope(|scope| run.drive(Some(scope)))
    }
    let state = run.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    (!state.failed).then_some(state.parts)
}

type Guard<'s, I, T, C> = MutexGuard<'s, State<I, T, C>>;

impl<I: Io, T: Work<I>, C: Cutter<I, T::Job>> Scheduler<'_, I, T, C> {
    fn lock(&self) -> Guard<'_, I, T, C> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn drive<'s>(&'s self, scope: Option<&Scope<'s>>) {
        let mut state = self.lock();
        while let Some(step) = state.next_step(self.threads) {
            state = match step {
                Duty::Write => self.write(scope, state),
                Duty::Read(side) => self.read(scope, state, side),
                Duty::Work => self.work(scope, state),
            };
        }
        state.drivers -= 1;
        self.idle.store(self.threads - state.drivers, Relaxed);
    }

    /// Does `action` without the lock, and calls in another thread if there is a step for it.
    fn unlocked<'s, R>(
        &'s self,
        scope: Option<&Scope<'s>>,
        mut state: Guard<I, T, C>,
        action: impl FnOnce() -> R,
    ) -> R {
        let call = state.drivers < self.threads && state.next_step(self.threads).is_some();
        state.drivers += usize::from(call);
        self.idle.store(self.threads - state.drivers, Relaxed);
        drop(state);
        if call && let Some(scope) = scope {
            scope.spawn(|scope| self.drive(Some(scope)));
        }
        action()
    }

    fn write<'s>(&'s self, scope: Option<&Scope<'s>>, mut state: Guard<'s, I, T, C>) -> Guard<'s, I, T, C> {
        let mut sink = state.parts.sink.take().expect("the step needs the sink");
        let piece = state.slots.pop_front().flatten().expect("the step needs a finished job");
        state.written += 1;
        let bytes = piece.as_ref().map_or(0, I::size);
        let written =
            self.unlocked(scope, state, || piece.and_then(|mut piece| I::write(&mut sink, &mut piece).map(|()| piece)));
        let mut state = self.lock();
        state.parts.sink = Some(sink);
        match written {
            Ok(piece) => {
                state.backlog -= SLOT_BYTES + bytes;
                if state.spare.len() <= self.threads {
                    state.spare.push(piece);
                }
            }
            Err(error) => {
                state.failed = true;
                (self.fail)(error);
            }
        }
        state
    }

    fn read<'s>(&'s self, scope: Option<&Scope<'s>>, mut state: Guard<'s, I, T, C>, side: usize) -> Guard<'s, I, T, C> {
        let mut source = state.parts.sources[side].take().expect("the step needs the source");
        let delivery = self.unlocked(scope, state, || Delivery::new(I::read(&mut source)));
        let mut state = self.lock();
        state.parts.queues[side].add(delivery);
        state.parts.sources[side] = Some(source);
        state
    }

    fn work<'s>(&'s self, scope: Option<&Scope<'s>>, mut state: Guard<'s, I, T, C>) -> Guard<'s, I, T, C> {
        let mut cutter = state.cutter.take().expect("the step needs the cutter");
        let job = match cutter.cut(&mut state.parts.queues) {
            Ok(Some(job)) => job,
            Ok(None) => return state,
            Err(error) => {
                state.slots.push_back(Some(Err(error)));
                return state;
            }
        };
        state.cutter = Some(cutter);
        let number = state.written + state.slots.len();
        state.slots.push_back(None);
        let idle = state.parts.workers.pop();
        let mut piece = state.spare.pop().unwrap_or_default();
        let outcome = self.unlocked(scope, state, || {
            let mut worker = idle.map_or_else(|| self.work.worker(), Ok)?;
            team::lend(&self.idle, || self.work.run(&mut worker, job, &mut piece))?;
            Ok(worker)
        });
        let mut state = self.lock();
        let slot = number - state.written;
        state.slots[slot] = Some(match outcome {
            Ok(worker) => {
                state.parts.workers.push(worker);
                state.backlog += SLOT_BYTES + I::size(&piece);
                Ok(piece)
            }
            Err(error) => {
                state.cutter = None;
                Err(error)
            }
        });
        state
    }
}

impl<I: Io, T: Work<I>, C: Cutter<I, T::Job>> State<I, T, C> {
    fn next_step(&self, threads: usize) -> Option<Duty> {
        if self.failed {
            return None;
        }
        let first_is_done = matches!(self.slots.front(), Some(Some(_)));
        if first_is_done && self.parts.sink.is_some() {
            return Some(Duty::Write);
        }
        let cutter = self.cutter.as_ref()?;
        // When the input ends, the jobs under way are half done on average, and the reserve evens that out. Any more
        // that is read ahead is memory to be paged in before the first job can start.
        let (reserve, read_ahead) = (threads.div_ceil(2), (threads - 1).max(1));
        let lacks = |queue: &Queue<I>, jobs| queue.end.is_none() && !cutter.holds(queue, jobs);
        let readable = (0..self.parts.queues.len())
            .filter(|&side| self.parts.sources[side].is_some() && lacks(&self.parts.queues[side], read_ahead));
        if let Some(side) = readable.min_by_key(|&side| self.parts.queues[side].len()) {
            return Some(Duty::Read(side));
        }
        let writer_is_behind = self.parts.sink.is_none();
        let room = if writer_is_behind { BACKLOG } else { OVERTAKING_BACKLOG };
        let ready = !self.parts.queues.iter().any(|queue| lacks(queue, reserve));
        (ready && self.backlog / threads < room).then_some(Duty::Work)
    }
}
