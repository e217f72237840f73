//! Small distances of one query to a vector of short references, by diagonal transition in bits.
//!
//! Bit `i` of a word stands for a reference's symbol `i`. A diagonal's mismatches are a word, and so is a
//! furthest-reaching point: the rows from it on. Sliding it over matches is one negation. Whatever lies past the end of
//! a sequence does no harm, since distances never fall along a diagonal.

use std::ops::Range;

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
    /// The reference's length, unless the hit is unverified.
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
    pub fn new(backend: V::Backend, edits: Edits, planes: usize, kind: ClassKind) -> Self {
        let zero = V::of(backend, 0);
        Self { edits, kind, planes, bound: 0, last: 0, is_loose: false, query: [[zero; _]; _], rows: zero }
    }

    /// Turns to `query` and a class, whose lengths differ by at most `bound`.
    #[inline(always)]
    pub fn aim(&mut self, query: &QueryPlanes, kind: ClassKind, bound: usize) {
        let backend = self.rows.backend();
        let reach = if self.edits == Edits::Hamming { 0 } else { bound };
        (self.kind, self.bound, self.last) = (kind, bound, reach + query.length - kind.lengths[0]);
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
        let mut front = BitFront { points: [!zero; _], distances: V::of(zero.backend(), bound as u64 + 1) };
        // Written out, so that a constant bound leaves no loop and the front stays in registers.
        macro_rules! advance {
            ($($cost:expr),*) => {$(
                if $cost <= bound {
                    front.advance($cost, [bound, last], substitutes, &mismatches, self.rows);
                }
            )*};
        }
        front.advance(0, [bound, last], substitutes, &mismatches, self.rows);
        advance!(1, 2);
        for cost in 3..bound + 1 {
            advance!(cost);
        }
        front.distances
    }
}

/// The furthest-reaching point of each diagonal, and the distances as far as they are known.
struct BitFront<V> {
    points: [V; DIAGONALS],
    distances: V,
}

impl<V: Lanes> BitFront<V> {
    /// Goes on to `cost`, on the diagonals from which the `last` can be reached within `bound`.
    #[inline(always)]
    fn advance(
        &mut self,
        cost: usize,
        [bound, last]: [usize; 2],
        substitutes: bool,
        mismatches: &[V; DIAGONALS],
        rows: V,
    ) {
        let zero = V::of(rows.backend(), 0);
        let points = &mut self.points;
        let was_reached = |diagonal: usize| diagonal.abs_diff(bound) < cost;
        let first = (bound - cost).max((last + cost).saturating_sub(bound));
        let mut before = points[first.saturating_sub(1)];
        for diagonal in first..(bound + cost).min(last + bound - cost) + 1 {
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
        if last.abs_diff(bound) <= cost {
            self.distances = self.distances.add((points[last] & rows).equals(zero));
        }
    }
}
