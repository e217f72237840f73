//! Short pairs whose whole loss fits a byte, a pair in each lane: reads that are alike, or any of about a hundred bases.
//!
//! Where symbols only match or differ, a match can be free, as in the wavefront's [`Penalties`]. A cell's *deficit* is
//! its level there, tilted by its diagonal so that leaving out a symbol of the query is free too. In the modes with
//! overhangs, that is the score of a match for each row, less the cell's score. Deficits stay small along a good path
//! however long it is, so the cells need no floors and no differences: they are plain bytes that stop at a *cap*. The
//! reference gives the rows.
//!
//! A group is tried with a *limit*, which gives it a band and finds every total up to there. Any other pair gets the
//! total of some path as the limit of a second try. Pairs that pass the cap are left to the other engines.
//!
//! | File | Job |
//! |---|---|
//! | `steps`, `codes` | The weights as steps of the deficit, and the sequences in lanes |
//! | `kernel`, `table` | The recurrence for a strip of rows, and the band of a group |
//! | `walk` | From the cells to an end, a start or an alignment |
//! | `limit` | The limit of a first try |

mod codes;
mod kernel;
mod limit;
mod steps;
mod table;
mod walk;

use super::encode::codes_of;
use super::local::Goal;
use super::losses::LAST_BASE;
use super::pack::{BandedTable, Member, Packing, pack};
use super::penalties::Penalties;
use crate::engine::credit::{Credit, Terms};
use crate::model::alphabet::SymbolTable;
use crate::model::cigar::Trace;
use crate::model::ends::Cell;
use crate::model::error::BadSymbol;
use crate::model::extent::{Overhang, Partial};
use crate::model::task::{Outcomes, Task};
use crate::model::weights::Weights;
use crate::simd::{Backend, Cpu, Lanes, apart, kernel, lanes_of};
use limit::LearntLimit;
use steps::{CAP, Place, Steps};
use table::{Band, GroupTable};
use walk::Walk;

/// Longer pairs that are so alike are quicker on the wavefront.
const LONGEST: usize = 1023;
/// Fewer pairs are quicker one by one.
const FEWEST_IN_A_GROUP: usize = 4;
/// The most bytes that the cells of a group are kept in. With more, the other engines are quicker. Tuned on
/// `local/short-noisy:cigar`.
const MOST_KEPT: usize = 7 << 18;
/// The first limit allows for about so many edits.
const FIRST_EDITS: i32 = 6;
/// A start is walked to if the path loses, or scores, no more than so many mismatches cost. For a long way with many
/// edits, a search backwards is quicker. Tuned on `local/short-noisy:cigar`.
const WALKED_LOSS: i32 = 16;
const WALKED_SCORE: i32 = 6;
const TERMS: Terms = Terms::patient(3);

/// Where the results of a batch go.
enum Sink<'a> {
    /// Global alignments.
    Outcomes(&'a mut Outcomes),
    /// The place and cost of each task that is within its bound, and its end and start as far as the goal asks for them.
    Cells(Goal, &'a mut dyn FnMut(usize, u64, Cell, Option<Cell>)),
}

impl Sink<'_> {
    fn needs_starts(&self) -> bool {
        matches!(self, Self::Cells(Goal::EndAndClue, _))
    }

    /// Whether it takes more than costs.
    fn needs_cells(&self) -> bool {
        match self {
            Self::Outcomes(outcomes) => outcomes.traced(),
            Self::Cells(goal, _) => *goal != Goal::Score,
        }
    }
}

/// The engine.
#[derive(Debug)]
pub struct Capped {
    cpu: Cpu,
    codes: SymbolTable,
    /// The steps hold for the codes up to this one.
    last_code: u8,
    steps: Steps,
    handicapped: Option<Steps>,
    first_limit: LearntLimit,
    /// For first tries, and for second ones.
    credits: [Credit; 2],
    /// For each task, a limit that is enough, or else the highest.
    enough: Vec<i32>,
    table: GroupTable,
    traces: Vec<Trace>,
    waiting: Vec<Place>,
}

impl Capped {
    /// An engine for alignments of an `extent`, or for global ones, if it can take `weights`: for all symbols, or else for
    /// those of plain DNA.
    pub fn new(cpu: Cpu, weights: &Weights, extent: Option<Partial>) -> Option<Box<Self>> {
        let of_all = Penalties::of(weights, extent.is_some()).filter(|_| !weights.matching.has_codes());
        let last_code = if of_all.is_some() { u8::MAX } else { LAST_BASE };
        let penalties = of_all.or_else(|| Penalties::of(&weights.for_plain_dna(), extent.is_some()))?;
        let steps =
            Steps::new(penalties, extent.unwrap_or(Partial { start: Overhang::Neither, end: Overhang::Neither }))?;
        Some(Box::new(Self {
            cpu,
            codes: codes_of(weights),
            last_code,
            first_limit: LearntLimit::new(
                FIRST_EDITS * steps.mismatch.max(steps.pieces[0].open + steps.pieces[0].down),
            ),
            handicapped: steps.with_handicap(),
            steps,
            credits: [Credit::new(TERMS), Credit::new(TERMS)],
            enough: Vec::new(),
            table: GroupTable::default(),
            traces: Vec::new(),
            waiting: Vec::new(),
        }))
    }

    /// Fills in the outcomes of the global `tasks` that it settles, and gives the places of the others, in order.
    pub fn settle(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<Vec<usize>, BadSymbol> {
        self.run(tasks, &mut Sink::Outcomes(outcomes))
    }

    /// The same for alignments of substrings, forwards. `take` gets the place, cost and end of each task that is within its
    /// bound, and its start if the `goal` asks for a clue and that is quick to find. The scores of those cells mean nothing.
    pub fn settle_partial(
        &mut self,
        tasks: &[Task],
        goal: Goal,
        mut take: impl FnMut(usize, u64, Cell, Option<Cell>),
    ) -> Result<Vec<usize>, BadSymbol> {
        self.run(tasks, &mut Sink::Cells(goal, &mut take))
    }

    fn run(&mut self, tasks: &[Task], sink: &mut Sink) -> Result<Vec<usize>, BadSymbol> {
        let mut left = Vec::new();
        let mut members = Vec::with_capacity(tasks.len());
        self.enough.clear();
        for (index, &task) in tasks.iter().enumerate() {
            let has_size = tasks.len() >= FEWEST_IN_A_GROUP && task.shorter() > 0 && task.longer() <= LONGEST;
            let enough = match has_size {
                true => self.steps.within_bound(task).min(self.steps.best_on_border(task).deficit).min(CAP - 1),
                false => -1,
            };
            self.enough.push(enough);
            if has_size && self.steps.least_total(task) <= enough {
                members.push(member(index, task, enough.min(self.first_limit.limit)));
            } else {
                left.push(index);
            }
        }
        let packing = Packing { lanes: self.cpu.vector_bytes(), strip_rows: 2 * kernel::ROWS, record_bytes: 0 };
        let mut group = Vec::new();
        let mut next = Vec::new();
        for is_second in [false, true] {
            let mut again = Vec::new();
            let parts = if members.is_empty() { Vec::new() } else { pack(&mut members, packing) };
            for (place, &part) in parts.iter().enumerate() {
                let Some(length) = part.first().map(|member| tasks[member.index].longer()) else { continue };
                if part.len() < FEWEST_IN_A_GROUP || !self.credits[usize::from(is_second)].allows(length) {
                    left.extend(part.iter().map(|member| member.index));
                    continue;
                }
                for (own, part) in [(&mut group, part), (&mut next, parts.get(place + 1).copied().unwrap_or_default())]
                {
                    own.clear();
                    own.extend(part.iter().map(|member| tasks[member.index]));
                }
                let attempt = GroupTry { members: part, tasks: &group, next: &next, is_second };
                let paid = kernel!(self.cpu, |backend| self.try_group(backend, attempt, sink, &mut again, &mut left))?;
                self.credits[usize::from(is_second)].record(length, paid);
                self.first_limit.review();
            }
            members = again;
        }
        // A pair that is dropped here would pass for one beyond its bound, so this is checked in every build.
        assert!(members.is_empty(), "a second try settles a pair or leaves it");
        left.sort_unstable();
        Ok(left)
    }

    /// Gives `sink` the results of one try. The other pairs go to `again`, or if no limit would do are `left`.
    /// Tells whether the try has paid.
    #[inline(always)]
    fn try_group<B: Backend>(
        &mut self,
        backend: B,
        GroupTry { members, tasks, next, is_second }: GroupTry,
        sink: &mut Sink,
        again: &mut Vec<Member>,
        left: &mut Vec<usize>,
    ) -> Result<bool, BadSymbol> {
        let steps = &self.steps;
        let enough_for_all = members.iter().map(|member| self.enough[member.index]).fold(0, i32::max);
        let limit = if is_second { enough_for_all } else { enough_for_all.min(self.first_limit.limit) };
        let handicapped = self.handicapped.as_ref().filter(|_| 2 * limit + 1 < CAP && sink.needs_starts());
        // The table's deficits are the true ones shifted up by its handicap.
        let own = handicapped.unwrap_or(steps);
        let band = Band::new(own, tasks, limit << own.handicap | own.handicap);
        let needs_cells = sink.needs_cells();
        if needs_cells && band.most_cells() * size_of::<B::Lanes<u8>>() > MOST_KEPT {
            left.extend(members.iter().map(|member| member.index));
            if !is_second {
                // This try teaches nothing, so a limit that is too high would stay.
                self.first_limit.limit -= limit / 4;
            }
            return Ok(false);
        }
        let table = &mut self.table;
        let plain = apart!(backend, table.load(backend, &self.codes, self.last_code, &band, tasks))?;
        apart!(backend, table.fill(backend, own, band, needs_cells, next));
        let table = &self.table;
        let mut lasts = [Place { deficit: 0, row: 0, column: 0 }; _];
        let mut traced = 0;
        let open_before = left.len() + again.len();
        let mut lost = 0;
        for (lane, (&Member { index, .. }, &task)) in members.iter().zip(tasks).enumerate() {
            if plain >> lane & 1 == 0 {
                left.push(index);
                continue;
            }
            let on_border = steps.best_on_border(task);
            let inside = match table.best_total(lane) {
                CAP => CAP,
                total => total >> own.handicap,
            };
            let total = inside.min(on_border.deficit);
            let bound = steps.within_bound(task);
            debug_assert!(
                !is_second || total.min(bound) <= self.enough[index] || self.enough[index] == CAP - 1,
                "the total of a path is enough for a limit"
            );
            self.enough[index] = self.enough[index].min(total);
            if !is_second {
                self.first_limit.note(self.enough[index]);
            }
            if total > limit.min(bound) {
                if bound > limit && limit < CAP - 1 {
                    again.push(member(index, task, self.enough[index]));
                } else if bound > limit {
                    left.push(index);
                }
                continue;
            }
            lost += total;
            let cost = steps.cost(task, total);
            let last = Place { deficit: total, row: task.reference.len(), column: task.query.len() };
            let cell = |place: Place| Cell { score: 0, reference: place.row, query: place.column };
            match sink {
                Sink::Outcomes(outcomes) => {
                    outcomes.costs[index] = cost;
                    lasts[lane] = last;
                    traced |= u64::from(needs_cells) << lane;
                }
                Sink::Cells(Goal::Score, take) => take(index, cost, cell(last), None),
                Sink::Cells(goal, take) => {
                    let walk = Walk { backend, steps: own, table, lane };
                    let is_on_border = (on_border.deficit, on_border.row) <= (inside, table.best_row(lane));
                    let row = if is_on_border { on_border.row } else { table.best_row(lane) };
                    let deficit = total - steps.skipped_row * (last.row - row) as i32;
                    let end = match is_on_border {
                        true => walk.place(row, on_border.column),
                        false => walk.end_in(row, deficit << own.handicap, last),
                    };
                    let score = steps.skipped_row * row as i32 - deficit;
                    let is_short = deficit <= WALKED_LOSS * steps.mismatch || score <= WALKED_SCORE * steps.mismatch;
                    let mut start = None;
                    if end.deficit & own.handicap != 0 {
                        start = Some(cell(walk.place(0, 0)));
                    } else if *goal == Goal::EndAndClue && is_short {
                        start = Some(cell(walk.last_start(end, &mut self.waiting)));
                    }
                    take(index, cost, cell(end), start);
                }
            }
        }
        if let Sink::Outcomes(outcomes) = sink {
            let traces = &mut self.traces;
            traces.resize_with(B::Lanes::<u8>::COUNT, Trace::default);
            apart!(backend, walk::trace_all(backend, steps, table, traced, &mut lasts, traces));
            lanes_of(traced).for_each(|lane| outcomes.set_trace(members[lane].index, &traces[lane]));
        }
        // Unrelated pairs are quicker elsewhere if each edit is walked, or if a local search can share its query's profile.
        let rows = (tasks.len() * tasks[0].reference.len()) as i32;
        let shares_query = std::ptr::eq(tasks[0].query, tasks[tasks.len() - 1].query);
        let is_beaten = (traced != 0 && 3 * lost > steps.mismatch * rows)
            || (shares_query && steps.extent.start == Overhang::Both && 4 * lost > 3 * steps.skipped_row * rows);
        Ok(!is_beaten && 2 * (left.len() + again.len() - open_before) <= tasks.len())
    }
}

/// One try of a group.
#[derive(Clone, Copy)]
struct GroupTry<'a> {
    members: &'a [Member],
    tasks: &'a [Task<'a>],
    /// The tasks of the group after it.
    next: &'a [Task<'a>],
    is_second: bool,
}

/// The task at `index`, with about the shape that `limit` gives it.
#[inline]
fn member(index: usize, task: Task, limit: i32) -> Member {
    let pairs = task.shorter().saturating_sub(limit as usize / 2);
    Member { index, shape: BandedTable::with_pairs(task.reference.len(), task.query.len(), pairs) }
}
