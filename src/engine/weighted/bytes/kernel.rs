//! The recurrence, for one column of a strip of rows.
//!
//! ```text
//!              above                  All is counted from the cell's upper left corner.
//!           ·───────·
//!      left │  best │ right           best  = max(gain, gaps from the left, gaps from above)
//!           ·───────·                 right = best − above           below = best − left
//!              below                  a gap that goes on = max(gap, best − open), from the next corner
//! ```
//!
//! `P` is the number of pieces of a gap's cost. With none, a gap is just the difference along the side that it comes
//! by. A strip keeps the left side of each of its rows in registers, and hands the lower side to the strip below.

use super::moves;
use crate::engine::weighted::encode::{CODES, index};
use crate::simd::transpose::Square;
use crate::simd::{Backend, Lanes, Word};

/// One side of a cell.
#[derive(Clone, Copy)]
pub struct CellSide<V, const P: usize> {
    /// The gain at its end, less that at the corner.
    pub difference: V,
    /// For each piece, the gain of the best path that crosses the side in a gap, before the symbol's extra cost.
    pub gaps: [V; P],
}

impl<V: Lanes, const P: usize> CellSide<V, P> {
    /// The side in the first `1 + P` of `vectors`.
    #[inline(always)]
    pub fn load(vectors: &[V]) -> Self {
        let mut side = Self { difference: vectors[0], gaps: [vectors[0]; P] };
        side.gaps.copy_from_slice(&vectors[1..=P]);
        side
    }

    /// Writes the first `1 + P` of `vectors`.
    #[inline(always)]
    pub fn store(self, vectors: &mut [V]) {
        vectors[0] = self.difference;
        vectors[1..=P].copy_from_slice(&self.gaps);
    }

    /// The gaps, counted from the side's end.
    #[inline(always)]
    pub fn gaps_at_end(mut self) -> [V; P] {
        for gap in &mut self.gaps {
            *gap = gap.sub(self.difference);
        }
        self.gaps
    }

    /// A side with this `difference`, through which gaps only open.
    #[inline(always)]
    pub fn opening(difference: V, mut opens: [V; P]) -> Self {
        for open in &mut opens {
            *open = difference.sub(*open);
        }
        Self { difference, gaps: opens }
    }

    /// The next side along the border of a band, which paths follow by `gaps` alone. Takes those on past it.
    #[inline(always)]
    pub fn along_border(backend: V::Backend, gaps: &mut [V; P], opens: [V; P], extras: [V; P]) -> Self {
        let zero = V::of(backend, 0);
        let mut difference = zero;
        for piece in 0..P {
            gaps[piece] = gaps[piece].sub(extras[piece]);
            difference = if piece == 0 { gaps[0] } else { difference.max_signed(gaps[piece]) };
        }
        for piece in 0..P {
            gaps[piece] = gaps[piece].sub(difference).max_signed(zero.sub(opens[piece]));
        }
        Self::opening(difference, opens)
    }
}

/// A cost for each code.
#[derive(Debug)]
pub struct CodeCosts<W> {
    costs: [W; CODES],
    /// The cost, where it is the same for all the codes in use.
    same: Option<W>,
}

impl<W: Word> CodeCosts<W> {
    /// The `cost` of the symbol of each code that has one.
    pub fn new(symbols: &[u8; CODES], cost: impl Fn(u8) -> i64) -> Self {
        let cost = |symbol: &u8| W::truncate(cost(*symbol) as u64);
        let used = symbols.iter().filter(|&&symbol| symbol != 0).map(cost);
        let same = used.clone().min().filter(|&least| Some(least) == used.max());
        Self { costs: same.map_or_else(|| symbols.each_ref().map(cost), |same| [same; _]), same }
    }

    /// The cost for one code.
    #[inline(always)]
    pub fn of_code(&self, code: W) -> W {
        self.costs[index(code)]
    }

    /// The cost for each lane.
    #[inline(always)]
    pub fn of<V: Lanes<Word = W>>(&self, mut codes: V) -> V {
        if let Some(cost) = self.same {
            return V::splat(codes.backend(), cost);
        }
        std::hint::cold_path();
        for code in codes.lanes_mut() {
            *code = self.of_code(*code);
        }
        codes
    }
}

/// The pieces of a gap's cost in words `W`.
#[derive(Debug)]
pub struct GapWords<W> {
    pub opens: [W; 2],
    /// For the query's codes and for the reference's, the extra costs by each piece.
    pub extras: [[CodeCosts<W>; 2]; 2],
}

impl<W: Word> GapWords<W> {
    /// What each piece costs to open.
    #[inline(always)]
    pub fn opens<V: Lanes<Word = W>, const P: usize>(&self, backend: V::Backend) -> [V; P] {
        let mut opens = [V::splat(backend, self.opens[0]); P];
        if P == 2 {
            opens[1] = V::splat(backend, self.opens[1]);
        }
        opens
    }

    /// The extra costs of `codes`, which are the query's for `side` 0 and the reference's for 1.
    #[inline(always)]
    pub fn extras<V: Lanes<Word = W>, const P: usize>(&self, side: usize, codes: V) -> [V; P] {
        let mut extras = [V::of(codes.backend(), 0); P];
        if P == 2 && W::BITS == 8 {
            extras[0] = V::splat(codes.backend(), self.extras[side][0].costs[0]);
        } else if P == 2 {
            (extras[0], extras[1]) = (self.extras[side][0].of(codes), self.extras[side][1].of(codes));
        }
        extras
    }
}

/// A loop over strips and columns.
pub trait StripLoop<W: Word> {
    /// Runs the loop with the gains of `source`, for gaps of `P` pieces.
    fn run<B: Backend, S: GainSource<B, W>, const P: usize, const TRACED: bool>(
        self,
        backend: B,
        source: S,
        gaps: &GapWords<W>,
    );
}

/// The gains of a strip's rows against any column.
pub trait GainSource<B: Backend, W: Word> {
    /// The rows of a strip.
    const ROWS: usize;

    /// Starts a strip with these codes.
    fn start(&mut self, backend: B, rows: &[B::Lanes<W>]);

    /// For each row, the gain against the first vector of `codes`, or that of the gap `from_left` if it is [`larger`].
    /// No such gap may be above the largest gain of the codes at hand.
    /// With linear gaps, a row of padding must gain 0.
    fn gains<const P: usize>(
        &self,
        backend: B,
        codes: &[W],
        from_left: Option<&Square<B::Lanes<W>>>,
    ) -> Square<B::Lanes<W>>;
}

/// The larger word of each lane. Words are signed unless gaps are linear.
#[inline(always)]
pub fn larger<V: Lanes, const P: usize>(a: V, b: V) -> V {
    if P == 0 { a.max(b) } else { a.max_signed(b) }
}

/// A strip of rows in flight.
pub struct Strip<'a, V: Lanes, const P: usize> {
    /// The left side of each row's next cell.
    pub left: [CellSide<V, P>; 16],
    /// For each row, the mask of the lanes where it is no padding, and its extra costs.
    pub real: Square<V>,
    pub extras: [[V; P]; 16],
    pub opens: [V; P],
    gaps: &'a GapWords<V::Word>,
}

impl<'a, V: Lanes, const P: usize> Strip<'a, V, P> {
    /// A strip of the first `count` of `rows`, whose left sides are all 0.
    #[inline(always)]
    pub fn new(gaps: &'a GapWords<V::Word>, rows: &[V], count: usize) -> Self {
        let zero = V::of(rows[0].backend(), 0);
        let (left, opens) = ([CellSide { difference: zero, gaps: [zero; P] }; 16], gaps.opens(zero.backend()));
        let mut strip = Self { left, real: [zero; 16], extras: [[zero; P]; 16], opens, gaps };
        for (row, &codes) in rows[..count].iter().enumerate() {
            (strip.real[row], strip.extras[row]) = (!codes.equals(zero), gaps.extras(0, codes));
        }
        strip
    }

    /// Takes a column with the side `above`, and gives the side below. If `TRACED`, writes the moves to `record`.
    ///
    /// If `PADDED`, a row of padding hands on the difference from above. With linear gaps it does that by itself.
    #[inline(always)]
    pub fn column<B, S, const TRACED: bool, const PADDED: bool>(
        &mut self,
        source: &S,
        codes: &[V::Word],
        mut above: CellSide<V, P>,
        record: &mut [u8],
    ) -> CellSide<V, P>
    where
        B: Backend<Lanes<V::Word> = V>,
        V: Lanes<Backend = B>,
        S: GainSource<B, V::Word>,
    {
        let backend = above.difference.backend();
        let extras: [V; P] = self.gaps.extras(1, V::load(backend, codes));
        // Where openings ignore the symbols, a gap from the left never beats the largest gain. So the source takes that
        // maximum, and `Compared` can skip it for equal codes.
        let mut from_left = self.real;
        let source_takes_gaps = !TRACED && (P == 0 || V::BITS == 8);
        for (left, gap_gain) in self.left[..S::ROWS].iter_mut().zip(&mut from_left) {
            for (gap, extra) in left.gaps.iter_mut().zip(extras) {
                *gap = gap.sub(extra);
            }
            *gap_gain = if P == 0 { left.difference } else { left.gaps[0].max_signed(left.gaps[P - 1]) };
        }
        let gains = source.gains::<P>(backend, codes, source_takes_gaps.then_some(&from_left));
        for row in 0..S::ROWS {
            let left = &mut self.left[row];
            let mut best = gains[row];
            if !source_takes_gaps {
                best = larger::<V, P>(best, from_left[row]);
            }
            if P == 0 {
                best = best.max(above.difference);
            }
            for piece in 0..P {
                above.gaps[piece] = above.gaps[piece].sub(self.extras[row][piece]);
                best = best.max_signed(above.gaps[piece]);
            }
            let mut note = {
                #[inline(always)]
                |plane: usize, a: V, b: V| moves::record::<V, P>(record, row, plane, a, b)
            };
            if TRACED {
                note(moves::DIAGONAL, best, gains[row]);
                note(moves::insertion(0), best, if P == 0 { above.difference } else { above.gaps[0] });
                if P == 2 {
                    note(moves::insertion(1), best, above.gaps[1]);
                    note(moves::FIRST_DELETION, best, left.gaps[0]);
                }
            }
            for piece in 0..P {
                let opened = best.sub(self.opens[piece]);
                let (down, right) = (above.gaps[piece].max_signed(opened), left.gaps[piece].max_signed(opened));
                if TRACED {
                    note(moves::opens(true, piece), down, opened);
                    note(moves::opens(false, piece), right, opened);
                }
                (above.gaps[piece], left.gaps[piece]) = (down.sub(left.difference), right.sub(above.difference));
            }
            let below = best.sub(left.difference);
            left.difference = best.sub(above.difference);
            above.difference = if PADDED && P > 0 { self.real[row].select(below, above.difference) } else { below };
        }
        above
    }
}
