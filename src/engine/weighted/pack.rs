//! Which pairs share a vector.
//!
//! A group costs as much as the box around its members' shapes. A batch is halved by the side that
//! wastes most, as in a k-d tree, until each part is alike or fits a vector; then a group gives up
//! its largest members where they are cheaper alone.

use std::ops::Range;

// Tuned on `affine/protein` and `affine/nanopore`.
/// The longest sequence in a group, which bounds its memory.
pub const LONGEST_IN_LANES: usize = 1 << 16;

/// The largest record of moves of a group, in bytes, before pruning takes about half. Tuned on `affine-cigar/rrna`.
const LARGEST_RECORD: u64 = 64 << 20;

// Work is in vector steps. `scores/short-noisy` is the row that feels the fixed parts, and `scores/nanopore` the rest.

/// The rows of a strip, for estimates.
const STRIP: u64 = 8;
/// The work of encoding a position of all lanes, or of starting a row.
const POSITION_WORK: u64 = 4;
/// The work of starting a group, and a single pair.
const GROUP_WORK: u64 = 200;
const SINGLE_WORK: u64 = 100;
/// Members are alike where their box wastes at most an eighth, and this much, of the work of their mean shape.
const SPLIT_WORK: u64 = 800;
/// A full group with less work than this is not searched for members that are cheaper alone.
const SORT_WORK: u64 = 16_000;

/// A table's size, and the diagonals of it that are computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BandedTable {
    pub rows: u32,
    pub columns: u32,
    /// How far the row may be ahead of the column.
    pub below: u32,
    /// How far the column may be ahead of the row.
    pub above: u32,
}

impl BandedTable {
    /// The shape that holds every path that aligns at least `pairs` pairs of symbols.
    #[inline]
    pub fn with_pairs(rows: usize, columns: usize, pairs: usize) -> Self {
        Self {
            rows: rows as u32,
            columns: columns as u32,
            below: (rows - pairs) as u32,
            above: (columns - pairs) as u32,
        }
    }

    /// The columns that the strip of `rows` has to take.
    #[inline]
    pub fn columns_of(self, rows: Range<usize>) -> Range<usize> {
        let end = (rows.end + self.above as usize).min(self.columns as usize);
        rows.start.saturating_sub(self.below as usize).min(end)..end
    }

    /// The box around the shapes of `members`.
    pub fn around(members: &[Member]) -> Self {
        members.iter().fold(Self::default(), |shape, member| shape.union(member.shape))
    }

    /// The box around two shapes.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        let (ours, theirs) = (self.sides(), other.sides());
        Self::of_sides(std::array::from_fn(|side| ours[side].max(theirs[side])))
    }

    #[inline]
    fn sides(self) -> [u32; 4] {
        [self.rows, self.columns, self.below, self.above]
    }

    #[inline]
    fn of_sides([rows, columns, below, above]: [u32; 4]) -> Self {
        Self { rows, columns, below, above }
    }

    /// The most columns that a strip of `rows` takes.
    #[inline]
    fn width(self, rows: u64) -> u64 {
        (u64::from(self.below) + u64::from(self.above) + rows).min(self.columns.into())
    }

    /// About how many vector steps a group of this shape takes.
    #[inline]
    fn work(self) -> u64 {
        (u64::from(self.rows) + STRIP) * (self.width(STRIP) + POSITION_WORK)
            + POSITION_WORK * u64::from(self.columns)
            + GROUP_WORK
    }

    /// The shape of the pair with query and reference changing places.
    pub fn swapped(self) -> Self {
        Self { rows: self.columns, columns: self.rows, below: self.above, above: self.below }
    }
}

/// What decides the cost of a group.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    pub lanes: usize,
    pub strip_rows: usize,
    /// The size of the record of moves of a vector of cells, or 0 if there is none.
    pub record_bytes: usize,
}

impl Packing {
    /// About how many vector steps a pair takes alone.
    pub fn single_work(self, shape: BandedTable) -> u64 {
        let (lanes, strip) = (self.lanes as u64, self.strip_rows as u64);
        u64::from(shape.rows).div_ceil(lanes * strip) * (strip + 2) * (shape.width(lanes * strip) + 2 * lanes)
            + SINGLE_WORK
    }
}

/// A piece of work, to be grouped.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    /// Its place in the caller's list.
    pub index: usize,
    pub shape: BandedTable,
}

/// Reorders `members`, and cuts them into parts of at most a vector. A part of one is a pair that goes alone.
pub fn pack(members: &mut [Member], packing: Packing) -> Vec<&[Member]> {
    let mut packer =
        Packer { lanes: packing.lanes, packing, parts: Vec::with_capacity(members.len() / packing.lanes + 1) };
    packer.split(members);
    packer.parts
}

struct Packer<'a> {
    lanes: usize,
    packing: Packing,
    parts: Vec<&'a [Member]>,
}

impl<'a> Packer<'a> {
    fn split(&mut self, members: &'a mut [Member]) {
        if members.len() <= self.lanes {
            return self.settle(members);
        }
        let around = BandedTable::around(members);
        let sums = members.iter().fold([0; 4], |sums: [u64; 4], member| {
            std::array::from_fn(|side| sums[side] + u64::from(member.shape.sides()[side]))
        });
        let means = sums.map(|sum| (sum / members.len() as u64) as u32);
        if around.work() <= BandedTable::of_sides(means).work() / 8 * 9 + SPLIT_WORK && self.fits(around) {
            let (full, rest) = members.split_at_mut(members.len() / self.lanes * self.lanes);
            self.parts.extend(full.chunks(self.lanes));
            return self.settle(rest);
        }
        let work_at_mean = |side: &usize| {
            let mut sides = around.sides();
            sides[*side] = means[*side];
            BandedTable::of_sides(sides).work()
        };
        let side = (0..4).min_by_key(work_at_mean).unwrap_or(0);
        let middle = members.len().div_ceil(self.lanes) / 2 * self.lanes;
        members.select_nth_unstable_by_key(middle, |member| member.shape.sides()[side]);
        let (small, large) = members.split_at_mut(middle);
        self.split(small);
        self.split(large);
    }

    /// Makes a group of as many of the smallest members as pays, and leaves the others alone.
    fn settle(&mut self, members: &'a mut [Member]) {
        let around = BandedTable::around(members);
        let single_work = |member: &Member| self.packing.single_work(member.shape);
        let mut grouped = members.len();
        if around.work() > SORT_WORK || members.len() < self.lanes {
            members.sort_unstable_by_key(|member| member.shape.work());
            let mut shape = BandedTable::default();
            let mut alone = 0;
            let mut best_saving = 0;
            grouped = 0;
            for (count, member) in (1..).zip(members.iter()) {
                shape = shape.union(member.shape);
                alone = single_work(member).saturating_add(alone);
                if self.fits(shape) && alone.saturating_sub(shape.work()) > best_saving {
                    grouped = count;
                    best_saving = alone - shape.work();
                }
            }
        }
        let (group, alone) = members.split_at(grouped);
        self.parts.extend(group.chunks(self.lanes).chain(alone.chunks(1)));
    }

    fn fits(&self, shape: BandedTable) -> bool {
        shape.rows.max(shape.columns) as usize <= LONGEST_IN_LANES
            && shape.work() * self.packing.record_bytes as u64 <= LARGEST_RECORD
    }
}
