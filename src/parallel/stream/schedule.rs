//! Runs reads, batches and writes on the rayon pool, and keeps the output in order.
//!
//! ```text
//! read ─> Queue ─┐            ┌─> Job ─┐
//!                ├─> Batcher ─┼─> Job ─┼─> slots, in order ─> write
//! read ─> Queue ─┘            └─> Job ─┘
//! ```
//!
//! No thread has a role. Each takes whichever step is possible, writing first, then reading, then a batch, and goes back
//! to the pool when there is none. So one thread can do it all, and two inputs are inflated side by side. Whatever
//! takes long is done without the lock.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::Scope;

use super::queue::{Chunk, Delivery, Queue};
use crate::engine::team;

// Time `command/short` and `memory/short:edit` when one of these changes.
/// The bytes of finished output, for each thread, that may wait for the writer.
const BACKLOG: usize = 2 << 20;
/// The same, while they wait for a slow batch before them. More, so that the threads keep working.
const OVERTAKING_BACKLOG: usize = 48 << 20;
/// What a finished batch counts for besides its output, so that empty ones are bounded too.
const SLOT_BYTES: usize = 256;

/// The two ends of a run: files for the command, and memory for the library's functions.
pub trait Io {
    /// One input.
    type Source: Send;
    type Chunk: Chunk;
    /// What a job makes of one batch.
    type Output: Default + Send;
    /// What takes the outputs in order.
    type Sink: Send;
    type Error: Send;

    /// The next records, and whether more follow. Before a fault, they are those that precede it.
    fn read(source: &mut Self::Source) -> (Arc<Self::Chunk>, Result<bool, Self::Error>);
    /// The bytes that `output` holds.
    fn size(output: &Self::Output) -> usize;
    fn write(sink: &mut Self::Sink, output: Self::Output) -> Result<(), Self::Error>;
}

/// What is done with each batch.
pub trait Job<I: Io, Batch>: Sync {
    /// What a thread keeps from batch to batch.
    type Worker: Send;

    fn worker(&self) -> Result<Self::Worker, I::Error>;
    fn run(&self, worker: &mut Self::Worker, batch: Batch, output: &mut I::Output) -> Result<(), I::Error>;
}

/// Makes batches of the queued records.
pub trait Batcher<C>: Send {
    type Batch: Send;

    fn demand(&self) -> Demand;
    /// Called under the scheduler's lock, so it must be quick. Each queue holds a batch for every second thread, or has ended.
    fn next(&mut self, queues: &mut [Queue<C>]) -> Next<Self::Batch>;
    /// Does what is slow, such as building an index. Other threads read, write and finish their batches meanwhile.
    fn prepare(&mut self) {}
}

/// What one batch needs of each queue.
#[derive(Clone, Copy)]
pub struct Demand {
    /// The fewest records.
    pub records: usize,
    /// The load of a full batch.
    pub load: u64,
}

pub enum Next<Batch> {
    Batch(Batch),
    /// The batcher must [prepare](Batcher::prepare) first.
    Prepare,
    /// The shortest queue has too little for a batch.
    End,
}

/// What a run borrows, and gives back at its end.
pub struct Parts<I: Io, Worker> {
    pub sources: Vec<I::Source>,
    pub sink: I::Sink,
    /// Workers that are used before any is made.
    pub workers: Vec<Worker>,
}

/// A source, a sink or the batcher is missing while a thread uses it.
struct State<I: Io, B, Worker> {
    sources: Vec<Option<I::Source>>,
    queues: Vec<Queue<I::Chunk>>,
    /// The fault that ended each input. It is reported once the records before it are done.
    faults: Vec<Option<I::Error>>,
    batcher: Option<B>,
    has_more_batches: bool,
    workers: Vec<Worker>,
    /// The outcome of each batch from `written` on, or `None` while it runs.
    slots: VecDeque<Option<Result<I::Output, I::Error>>>,
    written: usize,
    backlog: usize,
    sink: Option<I::Sink>,
    /// The threads that are taking steps.
    active: usize,
    has_failed: bool,
}

enum Step {
    Write,
    Read(usize),
    Work,
}

struct Scheduler<'a, I: Io, B: Batcher<I::Chunk>, J: Job<I, B::Batch>> {
    job: &'a J,
    demand: Demand,
    threads: usize,
    /// The threads that have found no step. They help with long pairs.
    idle: Arc<AtomicUsize>,
    state: Mutex<State<I, B, J::Worker>>,
    fail: &'a (dyn Fn(I::Error) + Sync),
}

/// Does `job` with all the batches on so many `threads` of the current rayon pool, and gives back the parts. One thread
/// is the caller's own, and starts no pool.
///
/// Or else `fail` gets the first error in output order, at once. The call ends when the steps under way have.
pub fn run<I: Io, B: Batcher<I::Chunk>, J: Job<I, B::Batch>>(
    threads: usize,
    job: &J,
    batcher: B,
    Parts { sources, sink, workers }: Parts<I, J::Worker>,
    fail: &(dyn Fn(I::Error) + Sync),
) -> Option<Parts<I, J::Worker>> {
    let demand = batcher.demand();
    let state = Mutex::new(State::<I, _, _> {
        queues: sources.iter().map(|_| Queue::default()).collect(),
        faults: sources.iter().map(|_| None).collect(),
        sources: sources.into_iter().map(Some).collect(),
        batcher: Some(batcher),
        has_more_batches: true,
        workers,
        slots: VecDeque::new(),
        written: 0,
        backlog: 0,
        sink: Some(sink),
        active: 1,
        has_failed: false,
    });
    let scheduler = Scheduler { job, demand, threads, idle: Arc::default(), state, fail };
    if threads == 1 {
        scheduler.take_steps(None)
    } else {
        rayon::scope(|scope| scheduler.take_steps(Some(scope)))
    }
    let State { sources, sink, workers, has_failed, .. } =
        scheduler.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    Some(Parts { sources: sources.into_iter().flatten().collect(), sink: sink.filter(|_| !has_failed)?, workers })
}

type Locked<'s, I, B, Worker> = MutexGuard<'s, State<I, B, Worker>>;

impl<I: Io, B: Batcher<I::Chunk>, J: Job<I, B::Batch>> Scheduler<'_, I, B, J> {
    fn lock(&self) -> Locked<'_, I, B, J::Worker> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_steps<'s>(&'s self, scope: Option<&Scope<'s>>) {
        let mut state = self.lock();
        // A thread keeps its worker from step to step, so that the worker's memory stays in the cache of one core.
        let mut worker = None;
        while let Some(step) = self.next_step(&state) {
            state = match step {
                Step::Write => self.write(scope, state),
                Step::Read(input) => self.read(scope, state, input),
                Step::Work => self.work(scope, state, &mut worker),
            };
        }
        state.workers.extend(worker);
        state.active -= 1;
        self.idle.store(self.threads - state.active, Relaxed);
    }

    fn next_step(&self, state: &State<I, B, J::Worker>) -> Option<Step> {
        if state.has_failed {
            return None;
        }
        if matches!(state.slots.front(), Some(Some(_))) && state.sink.is_some() {
            return Some(Step::Write);
        }
        if !state.has_more_batches {
            return None;
        }
        // When the input ends, the batches under way are half done on average, and the reserve evens that out. Any more
        // that is read ahead is memory to be paged in before the first batch can start.
        let reserve = self.threads.div_ceil(2);
        let read_ahead = (self.threads - 1).max(1);
        let lacks = |queue: &Queue<I::Chunk>, batches: usize| {
            !queue.has_ended
                && (queue.count() < self.demand.records || queue.load() < self.demand.load * batches as u64)
        };
        let is_readable = |&input: &usize| state.sources[input].is_some() && lacks(&state.queues[input], read_ahead);
        if let Some(input) =
            (0..state.queues.len()).filter(is_readable).min_by_key(|&input| state.queues[input].count())
        {
            return Some(Step::Read(input));
        }
        let writer_is_behind = state.sink.is_none();
        let room = if writer_is_behind { BACKLOG } else { OVERTAKING_BACKLOG };
        let is_ready = state.batcher.is_some() && !state.queues.iter().any(|queue| lacks(queue, reserve));
        (is_ready && state.backlog / self.threads < room).then_some(Step::Work)
    }

    /// Does `action` without the lock, and calls in another thread if there is a step for it.
    fn unlocked<'s, R>(
        &'s self,
        scope: Option<&Scope<'s>>,
        mut state: Locked<I, B, J::Worker>,
        action: impl FnOnce() -> R,
    ) -> R {
        let calls_another = state.active < self.threads && self.next_step(&state).is_some();
        state.active += usize::from(calls_another);
        self.idle.store(self.threads - state.active, Relaxed);
        drop(state);
        if calls_another && let Some(scope) = scope {
            scope.spawn(|scope| self.take_steps(Some(scope)));
        }
        action()
    }

    fn write<'s>(
        &'s self,
        scope: Option<&Scope<'s>>,
        mut state: Locked<I, B, J::Worker>,
    ) -> Locked<'s, I, B, J::Worker> {
        let mut sink = state.sink.take().expect("the step needs the sink");
        let output = state.slots.pop_front().flatten().expect("the step needs a finished batch");
        state.written += 1;
        let bytes = output.as_ref().map_or(0, I::size);
        let written = self.unlocked(scope, state, || I::write(&mut sink, output?));
        let mut state = self.lock();
        state.sink = Some(sink);
        match written {
            Ok(()) => state.backlog -= SLOT_BYTES + bytes,
            Err(error) => {
                state.has_failed = true;
                (self.fail)(error);
            }
        }
        state
    }

    fn read<'s>(
        &'s self,
        scope: Option<&Scope<'s>>,
        mut state: Locked<I, B, J::Worker>,
        input: usize,
    ) -> Locked<'s, I, B, J::Worker> {
        let mut source = state.sources[input].take().expect("the step needs the source");
        let (delivery, has_more) = self.unlocked(scope, state, || {
            let (chunk, has_more) = I::read(&mut source);
            (Delivery::new(chunk), has_more)
        });
        let mut state = self.lock();
        state.queues[input].add(delivery);
        state.queues[input].has_ended = !matches!(has_more, Ok(true));
        state.faults[input] = has_more.err();
        state.sources[input] = Some(source);
        state
    }

    fn work<'s>(
        &'s self,
        scope: Option<&Scope<'s>>,
        mut state: Locked<'s, I, B, J::Worker>,
        own_worker: &mut Option<J::Worker>,
    ) -> Locked<'s, I, B, J::Worker> {
        let mut batcher = state.batcher.take().expect("the step needs the batcher");
        let batch = match batcher.next(&mut state.queues) {
            Next::Batch(batch) => batch,
            Next::Prepare => {
                self.unlocked(scope, state, || team::lend(&self.idle, || batcher.prepare()));
                let mut state = self.lock();
                state.batcher = Some(batcher);
                return state;
            }
            Next::End => {
                state.end();
                return state;
            }
        };
        state.batcher = Some(batcher);
        let number = state.written + state.slots.len();
        state.slots.push_back(None);
        let worker = own_worker.take().or_else(|| state.workers.pop());
        let mut output = I::Output::default();
        let worker = self.unlocked(scope, state, || {
            let mut worker = worker.map_or_else(|| self.job.worker(), Ok)?;
            team::lend(&self.idle, || self.job.run(&mut worker, batch, &mut output)).map(|()| worker)
        });
        let mut state = self.lock();
        state.has_more_batches &= worker.is_ok();
        state.backlog += SLOT_BYTES + I::size(&output);
        let outcome = worker.map(|worker| *own_worker = Some(worker)).map(|()| output);
        let slot = number - state.written;
        state.slots[slot] = Some(outcome);
        state
    }
}

impl<I: Io, B, Worker> State<I, B, Worker> {
    /// Makes no more batches. If an input has run out because of a fault, that is the run's last outcome.
    fn end(&mut self) {
        self.has_more_batches = false;
        let fewest = self.queues.iter().map(Queue::count).min();
        let mut exhausted = self.queues.iter().zip(&mut self.faults).filter(|(queue, _)| Some(queue.count()) == fewest);
        self.slots.extend(exhausted.find_map(|(_, fault)| fault.take()).map(|fault| Some(Err(fault))));
    }
}
