//! Small distances of one query to a vector of short references, by diagonal transition in bits.
//!
//! Bit `i` of a word stands for a reference's symbol `i`. A diagonal's mismatches are a word, and so is a
//! furthest-reaching point: the rows from it on. Sliding it over matches is one negation. Whatever lies past the end of
//! a sequence does no harm, since distances never fall along a diagonal.

use std::ops::Range;

use super::build::Index;
use super::class::{ClassKind, PartTable, REPEATED};
use super::codes::{ABSENT, AMBIGUOUS, at_least, plane};
use crate::simd::{Lanes, Word, lanes_of};

/// The edits that a distance counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edits {
    /// Substitutions, insertions and deletions.
    Edit,
    /// Insertions and deletions.
    Indel,
    /// Substitutions.
    Hamming,
}

impl Edits {
    /// Whether the index itself finds the distances of references of this `length`, up to `bound`.
    pub fn are_verified(self, length: usize, bound: usize) -> bool {
        length <= LONGEST && (bound <= MOST_EDITS || self == Self::Hamming)
    }
}

/// A reference, with those that equal it, that may be within the bound of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    /// Stands for the [references](Index::references).
    pub entry: u32,
    /// The pattern's place among at most 256.
    pub pattern: u8,
    /// Their distance, or [`Self::UNVERIFIED`].
    pub distance: u8,
    /// The reference's length, or that of the prefix that it is aligned to, unless the hit is unverified.
    pub length: u8,
}

impl Hit {
    /// The distance of a hit that is only a candidate.
    pub const UNVERIFIED: u8 = u8::MAX;
}

// Tuned on `small/cdr3:2`.
/// The longest reference that is verified here, and the largest bound, but for Hamming distance.
pub const LONGEST: usize = 56;
pub const MOST_EDITS: usize = 5;

const DIAGONALS: usize = 2 * MOST_EDITS + 1;
const MOST_PLANES: usize = 7;

/// A short query, with a bit for each symbol.
#[derive(Clone, Copy, Debug, Default)]
pub struct QueryPlanes {
    length: usize,
    planes: [u64; MOST_PLANES],
    absent: u64,
    ambiguous: u64,
}

impl QueryPlanes {
    /// The first `length` of `codes`, as `planes` bit planes.
    #[inline(always)]
    pub fn new(codes: &[u8], length: usize, planes: usize, is_ambiguous: bool) -> Self {
        // A longer query is one whose prefixes are wanted, and no reference that is verified here reaches further.
        let length = length.min(LONGEST + MOST_EDITS);
        let ambiguous = if is_ambiguous { at_least(codes, length, AMBIGUOUS) } else { 0 };
        let mut query =
            Self { length, planes: [0; _], absent: at_least(codes, length, ABSENT) & !ambiguous, ambiguous };
        for (bit, own) in query.planes[..planes].iter_mut().enumerate() {
            *own = plane(codes, length, bit);
        }
        query
    }
}

/// A query against the references of one class.
pub struct Verifier<V> {
    edits: Edits,
    takes_prefixes: bool,
    kind: ClassKind,
    /// The planes of the codes.
    planes: usize,
    /// The bound, and the diagonal of the table's last cell. The lowest diagonal is number 0.
    bound: usize,
    last: usize,
    /// Whether an ambiguous code is taken to match anything.
    is_loose: bool,
    /// For each diagonal: the query's planes, its absent symbols, and those that are not ambiguous.
    query: [[V; MOST_PLANES + 2]; DIAGONALS],
    /// The rows of a reference.
    rows: V,
}

impl<V: Lanes> Verifier<V> {
    #[inline(always)]
    pub fn new(backend: V::Backend, index: &Index, kind: ClassKind) -> Self {
        let zero = V::of(backend, 0);
        let Index { edits, takes_prefixes, .. } = *index;
        let planes = index.coder.planes;
        Self {
            edits,
            takes_prefixes,
            kind,
            planes,
            bound: 0,
            last: 0,
            is_loose: false,
            query: [[zero; _]; _],
            rows: zero,
        }
    }

    /// Turns to `query` and a class, whose references are at most `bound` longer. Unless they are aligned to its prefixes,
    /// they are also at most that much shorter.
    #[inline(always)]
    pub fn aim(&mut self, query: &QueryPlanes, kind: ClassKind, bound: usize) {
        let backend = self.rows.backend();
        let reach = if self.edits == Edits::Hamming { 0 } else { bound };
        self.kind = kind;
        self.bound = bound;
        self.last = (reach + query.length - kind.lengths[0]).min(2 * reach);
        self.is_loose = kind.is_ambiguous || query.ambiguous != 0;
        self.rows = V::of(backend, !(u64::MAX << kind.lengths[0]));
        for (diagonal, vectors) in self.query[..=2 * reach].iter_mut().enumerate() {
            let along = |plane: u64| plane.rotate_right((64 + diagonal - reach) as u32);
            for (vector, &plane) in vectors.iter_mut().zip(&query.planes[..self.planes]) {
                *vector = V::of(backend, along(plane));
            }
            vectors[MOST_PLANES] = V::of(backend, along(query.absent));
            vectors[MOST_PLANES + 1] = V::of(backend, along(!query.ambiguous));
        }
    }

    /// Adds the hits among the entries of `table` at `places`, and some around them. Where those are `in_order`, it
    /// skips the references before that one.
    #[inline(always)]
    pub fn scan(&self, table: &PartTable, places: Range<usize>, in_order: Option<u32>, hit: Hit, hits: &mut Vec<Hit>) {
        if self.takes_prefixes && self.edits != Edits::Hamming {
            return match (self.bound, self.last, self.edits, self.is_loose) {
                (0, 0, Edits::Edit, false) => self.scan_prefixes([0, 0], true, false, table, places, hit, hits),
                (1, 2, Edits::Edit, false) => self.scan_prefixes([1, 2], true, false, table, places, hit, hits),
                (bound, last, edits, is_loose) => {
                    self.scan_prefixes([bound, last], edits == Edits::Edit, is_loose, table, places, hit, hits)
                }
            };
        }
        macro_rules! unrolled {
            ($($bound:literal: $($last:literal)*),*) => {
                match (self.bound, self.last) {
                    $($(($bound, $last) if V::BITS < 64 && self.edits == Edits::Edit && !self.is_loose => {
                        self.scan_with([$bound, $last], Edits::Edit, false, table, places, in_order, hit, hits)
                    })*)*
                    (bound, last) => self.scan_with([bound, last], self.edits, self.is_loose, table, places, in_order, hit, hits),
                }
            };
        }
        unrolled!(1: 0 1 2, 2: 0 1 2 3 4);
    }

    #[inline(always)]
    #[allow(clippy::too_many_arguments, reason = "the first are constants where they are common")]
    fn scan_with(
        &self,
        [bound, last]: [usize; 2],
        edits: Edits,
        is_loose: bool,
        table: &PartTable,
        places: Range<usize>,
        in_order: Option<u32>,
        hit: Hit,
        hits: &mut Vec<Hit>,
    ) {
        let zero = V::of(self.rows.backend(), 0);
        let vectors = table.planes.as_vectors::<V>(zero.backend());
        for first in (places.start / V::COUNT..places.end.div_ceil(V::COUNT)).rev().map(|vector| vector * V::COUNT) {
            let planes = &vectors[first / V::COUNT * self.kind.planes..][..self.kind.planes];
            let distances = match edits {
                Edits::Hamming => (self.mismatches(planes, 0..1, is_loose)[0] & self.rows).count_ones(),
                Edits::Edit | Edits::Indel => self.distances(planes, [bound, last], edits == Edits::Edit, is_loose),
            };
            for lane in lanes_of(distances.at_most(V::splat(zero.backend(), Word::truncate(bound as u64)))) {
                let entry = table.entries[first + lane];
                let distance = distances.lanes()[lane].into() as u8;
                hits.push(Hit { entry, distance: if is_loose { Hit::UNVERIFIED } else { distance }, ..hit });
            }
            if in_order.is_some_and(|wanted| table.entries[first.max(places.start)] & !REPEATED < wanted) {
                return;
            }
        }
    }

    /// The same for references that may end on any diagonal up to the `last`.
    #[inline(always)]
    #[allow(clippy::too_many_arguments, reason = "the first are constants where they are common")]
    fn scan_prefixes(
        &self,
        [bound, last]: [usize; 2],
        substitutes: bool,
        is_loose: bool,
        table: &PartTable,
        places: Range<usize>,
        hit: Hit,
        hits: &mut Vec<Hit>,
    ) {
        let zero = V::of(self.rows.backend(), 0);
        let vectors = table.planes.as_vectors::<V>(zero.backend());
        for vector in places.start / V::COUNT..places.end.div_ceil(V::COUNT) {
            let planes = &vectors[vector * self.kind.planes..][..self.kind.planes];
            let mismatches = self.mismatches(planes, 0..2 * bound + 1, is_loose);
            let mut front = BitFront::new(zero);
            let mut distances = [V::of(zero.backend(), bound as u64 + 1); DIAGONALS];
            let mut least = distances[0];
            for cost in 0..bound + 1 {
                front.advance(cost, bound, bound - cost..bound + cost + 1, substitutes, &mismatches);
                let ends = distances[..(bound + cost).min(last) + 1].iter_mut().enumerate();
                for (diagonal, distance) in ends.skip(bound - cost) {
                    *distance = distance.add(front.has_ended(diagonal, self.rows));
                    least = least.min(*distance);
                }
            }
            for lane in lanes_of(least.at_most(V::of(zero.backend(), bound as u64))) {
                let distance = least.lanes()[lane];
                // The rule of `Pick::Best`: the last of the first run of best ends.
                let is_best = |diagonal: &usize| distances[*diagonal].lanes()[lane] == distance;
                let best = (0..last + 1).skip_while(|diagonal| !is_best(diagonal)).take_while(is_best).last();
                hits.push(Hit {
                    entry: table.entries[vector * V::COUNT + lane],
                    distance: if is_loose { Hit::UNVERIFIED } else { distance.into() as u8 },
                    length: (self.kind.lengths[0] + best.unwrap_or(bound) - bound) as u8,
                    ..hit
                });
            }
        }
    }

    /// The mismatches of references with these `planes` along some `diagonals`.
    #[inline(always)]
    fn mismatches(&self, planes: &[V], diagonals: Range<usize>, is_loose: bool) -> [V; DIAGONALS] {
        let mut mismatches = [self.rows; DIAGONALS];
        for diagonal in diagonals.clone() {
            mismatches[diagonal] = self.query[diagonal][MOST_PLANES];
        }
        for (bit, &plane) in planes[..self.planes.min(MOST_PLANES)].iter().enumerate() {
            for diagonal in diagonals.clone() {
                mismatches[diagonal] = mismatches[diagonal] | (plane ^ self.query[diagonal][bit]);
            }
        }
        if is_loose {
            for diagonal in diagonals {
                let own = self.query[diagonal][MOST_PLANES + 1];
                mismatches[diagonal] = mismatches[diagonal] & own & *planes.get(self.planes).unwrap_or(&own);
            }
        }
        mismatches
    }

    /// The distance of each reference, or one more than the bound.
    #[inline(always)]
    fn distances(&self, planes: &[V], [bound, last]: [usize; 2], substitutes: bool, is_loose: bool) -> V {
        let zero = V::of(self.rows.backend(), 0);
        // A diagonal that is left and regained within the bound.
        let mismatches = self.mismatches(planes, last.div_ceil(2)..(2 * bound + last) / 2 + 1, is_loose);
        let mut front = BitFront::new(zero);
        let mut distances = V::of(zero.backend(), bound as u64 + 1);
        // Written out, so that a constant bound leaves no loop and the front stays in registers.
        macro_rules! advance {
            ($cost:expr) => {
                let cost: usize = $cost;
                if cost <= bound {
                    // Those from which the last can be reached within the bound.
                    let first = (bound - cost).max((last + cost).saturating_sub(bound));
                    let diagonals = first..(bound + cost).min(last + bound - cost) + 1;
                    front.advance(cost, bound, diagonals, substitutes, &mismatches);
                    if last.abs_diff(bound) <= cost {
                        distances = distances.add(front.has_ended(last, self.rows));
                    }
                }
            };
        }
        advance!(0);
        advance!(1);
        advance!(2);
        for cost in 3..bound + 1 {
            advance!(cost);
        }
        distances
    }
}

/// The furthest-reaching point of each diagonal.
struct BitFront<V> {
    points: [V; DIAGONALS],
}

impl<V: Lanes> BitFront<V> {
    #[inline(always)]
    fn new(zero: V) -> Self {
        Self { points: [!zero; _] }
    }

    /// The mask of the lanes whose point on `diagonal` is past all `rows`. As a number, it is −1.
    #[inline(always)]
    fn has_ended(&self, diagonal: usize, rows: V) -> V {
        (self.points[diagonal] & rows).equals(V::of(rows.backend(), 0))
    }

    /// Goes on to `cost` on some `diagonals`. The table starts on the one whose number is `bound`.
    #[inline(always)]
    fn advance(
        &mut self,
        cost: usize,
        bound: usize,
        diagonals: Range<usize>,
        substitutes: bool,
        mismatches: &[V; DIAGONALS],
    ) {
        let zero = V::of(mismatches[0].backend(), 0);
        let points = &mut self.points;
        let was_reached = |diagonal: usize| diagonal.abs_diff(bound) < cost;
        let mut before = points[diagonals.start.saturating_sub(1)];
        for diagonal in diagonals {
            let own = points[diagonal];
            let mut point = if diagonal > 0 { before & own } else { own };
            if substitutes && was_reached(diagonal) {
                point = point & own.add(own);
            }
            if was_reached(diagonal + 1) {
                point = point & points[diagonal + 1].add(points[diagonal + 1]);
            }
            let ahead = point & mismatches[diagonal];
            points[diagonal] = ahead | zero.sub(ahead);
            before = own;
        }
    }
}
