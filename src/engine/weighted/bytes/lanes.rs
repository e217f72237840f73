//! A pair in each lane.
//!
//! ```text
//!            columns →                 One vector for each column holds the differences across.
//!   strip 0  ██████░░░░░░░             Each strip takes the columns of the band and leaves the rest,
//!   strip 1  ░░░██████░░░░             so in the end their sum is the last cell's gain.
//!   strip 2  ░░░░░░██████░             A lane's rows past its query gain nothing, and change nothing.
//! ```

use std::ops::Range;

use super::encode::SymbolCoder;
use super::gains::CODES;
use super::kernel::{Pass, Source};
use super::pack::Shape;
use super::setup::Setup;
use super::sources::index;
use super::traceback::{self, Traceback};
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::{Backend, Bits, Block, Buffer, Lanes, Word, kernel, prefetch};

/// The most lanes that a vector has.
pub const MOST_LANES: usize = 64;

/// How many symbols of each sequence are fetched ahead. The CPU finds the rest by itself.
const FETCHED: usize = 256;

/// The tables of up to a vector of pairs.
#[derive(Debug, Default)]
pub struct PairTables<W> {
    shape: Shape,
    last_code: u8,
    /// The codes of the queries and references, a vector for each position.
    rows: Buffer,
    columns: Buffer,
    /// The differences along the last row that each column has reached.
    across: Buffer,
    /// The columns of each strip, and where its record starts.
    strips: Vec<(Range<usize>, usize)>,
    record: Vec<u8>,
    staged: Vec<W>,
    profile: Buffer,
}

impl<W: Word> PairTables<W> {
    /// Takes `tasks`, which lie within `shape`, and starts with a first row of no gains.
    pub fn load(&mut self, setup: &Setup<W>, tasks: &[Task], shape: Shape) -> Result<(), BadSymbol> {
        self.shape = shape;
        self.last_code = kernel!(setup.cpu, |backend| self.load_with(backend, setup, tasks))?;
        Ok(())
    }

    #[inline(always)]
    fn load_with<B: Backend>(&mut self, backend: B, setup: &Setup<W>, tasks: &[Task]) -> Result<u8, BadSymbol> {
        let mut encoder = SymbolCoder::new(backend, &setup.gains);
        for (is_query, buffer, length) in
            [(true, &mut self.rows, self.shape.rows), (false, &mut self.columns, self.shape.columns)]
        {
            let vectors = buffer.vectors(backend, (length as usize).next_multiple_of(size_of::<Block>()));
            let sequences = tasks.iter().map(|task| if is_query { task.query } else { task.reference });
            encoder.encode_lanes(sequences, &mut self.staged, vectors);
        }
        self.across.vectors::<B::Lanes<W>>(backend, self.shape.columns as usize).fill(Lanes::of(backend, 0));
        encoder.last_code()
    }

    /// Lets alignments start at no cost in the columns of the first strip.
    pub fn free_first_row(&mut self, setup: &Setup<W>, deletions: &Deletions<W>) {
        let count = self.shape.columns_of(0..1).end;
        kernel!(setup.cpu, |backend| deletions.fill(backend, &self.columns, &mut self.across, count));
    }

    /// Computes the band of `tasks`, which are loaded, and records the moves if `traced`.
    /// Meanwhile it fetches the starts of the sequences that are `next`.
    pub fn fill(&mut self, setup: &Setup<W>, tasks: &[Task], next: &[Task], traced: bool) {
        let height = setup.strip_rows(self.last_code);
        let count = (self.shape.rows as usize).div_ceil(height);
        // A strip needs no column past the longest reference of the queries that reach it.
        self.strips.clear();
        self.strips.resize(count + 1, (0..0, 0));
        for task in tasks {
            let longest = &mut self.strips[(task.query.len() + height - 1) >> height.ilog2()].0.end;
            *longest = task.reference.len().max(*longest);
        }
        self.strips.remove(0);
        let (mut longest, mut recorded) = (0, 0);
        for (strip, (columns, start)) in self.strips.iter_mut().enumerate().rev() {
            longest = columns.end.max(longest);
            *columns = Shape { columns: longest as u32, ..self.shape }.columns_of(strip * height..(strip + 1) * height);
            *start = recorded;
            recorded += columns.len() * height * traceback::vector_bytes(setup.lanes);
        }
        if traced && self.record.len() < recorded {
            self.record.resize(recorded, 0);
        }
        let Self { rows, columns, across, strips, record, .. } = self;
        let pass = Fill { rows, columns, across, strips, record, next, width: self.shape.columns as usize };
        setup.launch(self.last_code, traced, &mut self.profile, pass);
    }

    /// The gain of each lane's last cell.
    pub fn totals(&self, setup: &Setup<W>) -> [u64; MOST_LANES] {
        kernel!(setup.cpu, |backend| self.totals_with(backend, setup.gains.largest))
    }

    #[inline(always)]
    fn totals_with<B: Backend>(&self, backend: B, largest: u64) -> [u64; MOST_LANES] {
        let (mut totals, zero) = ([0; MOST_LANES], B::Lanes::<W>::of(backend, 0));
        let summable = (W::MAX.into() / largest) as usize;
        let across = self.across.as_vectors::<B::Lanes<W>>(backend)[..self.shape.columns as usize].chunks(summable);
        for (across, codes) in across.zip(self.columns.as_vectors::<B::Lanes<W>>(backend).chunks(summable)) {
            let mut sums = zero;
            for (&across, codes) in across.iter().zip(codes) {
                sums = sums.add(across & !codes.equals(zero));
            }
            for (total, &sum) in totals.iter_mut().zip(sums.lanes()) {
                *total += sum.into();
            }
        }
        totals
    }

    /// Follows the cost along each lane's last row, in units and from 0 in the first column.
    /// Gives `visit` each lane, position and cost that is at most the lane's limit; it returns the next limit.
    pub fn scan(
        &self,
        setup: &Setup<W>,
        deletions: &Deletions<W>,
        limits: &mut [i64; MOST_LANES],
        visit: &mut dyn FnMut(usize, usize, i64) -> i64,
    ) {
        kernel!(setup.cpu, |backend| self.scan_with(backend, deletions, limits, visit));
    }

    #[inline(always)]
    fn scan_with<B: Backend>(
        &self,
        backend: B,
        deletions: &Deletions<W>,
        limits: &mut [i64; MOST_LANES],
        visit: &mut dyn FnMut(usize, usize, i64) -> i64,
    ) {
        // How far each lane's cost is above its limit, less one: negative where it is wanted.
        let mut excess = limits.map(|limit| !limit);
        let across = &self.across.as_vectors::<B::Lanes<W>>(backend)[..self.shape.columns as usize];
        for (column, (across, &codes)) in across.iter().zip(self.columns.as_vectors(backend)).enumerate() {
            let (deleted, mut signs): (B::Lanes<W>, i64) = (deletions.of(codes), 0);
            for ((excess, &deleted), &gained) in excess.iter_mut().zip(deleted.lanes()).zip(across.lanes()) {
                *excess += deleted.into() as i64 - gained.into() as i64;
                signs |= *excess;
            }
            if signs < 0 {
                for lane in 0..B::Lanes::<W>::COUNT {
                    if excess[lane] < 0 {
                        let cost = excess[lane] - !limits[lane];
                        limits[lane] = visit(lane, column + 1, cost);
                        excess[lane] = cost + !limits[lane];
                    }
                }
            }
        }
    }

    /// Traces back through the moves of `lane`.
    pub fn trace_back(&self, setup: &Setup<W>, lane: usize, mut traceback: Traceback) {
        let height = setup.strip_rows(self.last_code);
        for (strip, (columns, start)) in self.strips[..traceback.row.div_ceil(height)].iter().enumerate().rev() {
            traceback.cross(&self.record[*start..], lane, [strip * height, columns.start], height);
            traceback.climb(strip * height);
        }
        traceback.finish();
    }
}

/// The cost of deleting each code, in units.
#[derive(Debug)]
pub struct Deletions<W> {
    costs: [W; CODES],
    /// The cost, where it is the same for all.
    same: Option<W>,
}

impl<W: Word> Deletions<W> {
    pub fn new(setup: &Setup<W>) -> Self {
        let costs = std::array::from_fn(|code| W::truncate(setup.gains.deletion(code)));
        Self { costs, same: costs.into_iter().max().filter(|_| setup.gains.gaps_are_equal[1]) }
    }

    /// The cost for one code.
    #[inline(always)]
    pub fn of_code(&self, code: W) -> W {
        self.costs[index(code)]
    }

    #[inline(always)]
    fn of<V: Lanes<Word = W>>(&self, mut codes: V) -> V {
        if let Some(cost) = self.same {
            return V::splat(codes.backend(), cost);
        }
        for code in codes.lanes_mut() {
            *code = self.of_code(*code);
        }
        codes
    }

    #[inline(always)]
    fn fill<B: Backend>(&self, backend: B, codes: &Buffer, costs: &mut Buffer, count: usize) {
        for (cost, &codes) in costs.vectors::<B::Lanes<W>>(backend, count).iter_mut().zip(codes.as_vectors(backend)) {
            *cost = self.of(codes);
        }
    }
}

/// The loop over a group's strips.
struct Fill<'a> {
    rows: &'a Buffer,
    columns: &'a Buffer,
    across: &'a mut Buffer,
    width: usize,
    strips: &'a [(Range<usize>, usize)],
    record: &'a mut [u8],
    next: &'a [Task<'a>],
}

impl<W: Word> Pass<W> for Fill<'_> {
    #[inline(always)]
    fn run<B: Backend, S: Source<B, W>, const TRACED: bool>(self, backend: B, mut source: S) {
        let lanes = B::Lanes::<W>::COUNT;
        let codes = self.columns.as_vectors::<B::Lanes<W>>(backend);
        let across = self.across.vectors::<B::Lanes<W>>(backend, self.width);
        let size = S::ROWS * traceback::vector_bytes(lanes);
        let mut next = self.next.chunks(self.next.len() / self.strips.len().max(1) + 1);
        for ((columns, start), rows) in self.strips.iter().zip(self.rows.as_vectors(backend).chunks_exact(S::ROWS)) {
            for sequence in next.next().unwrap_or_default().iter().flat_map(|task| [task.query, task.reference]) {
                (0..sequence.len().min(FETCHED) + 63).step_by(64).for_each(|at| prefetch(sequence, at));
            }
            source.start(backend, rows);
            let mut down = [Lanes::of(backend, 0); 16];
            let cells = codes[columns.clone()].iter().zip(&mut across[columns.clone()]);
            for (column, (codes, across)) in cells.enumerate() {
                let record = if TRACED { &mut self.record[start + column * size..][..size] } else { &mut [] };
                *across = source.column::<TRACED>(codes.lanes(), &mut down, *across, record);
            }
        }
    }
}
