//! The memory of a table in each lane, and how it is set up between steps.

use std::ops::Range;

use super::floors::Cursors;
use super::setup::{LocalPass, LocalSetup, MOST_LANES, PADDING};
use super::sources::{ScoreLookup, profile_query, profile_vectors};
use crate::engine::weighted::encode::CODES;
use crate::engine::weighted::keys::{pick, picks};
use crate::engine::weighted::losses::Losses;
use crate::model::extent::Overhang;
use crate::simd::transpose::{block_words, transpose};
use crate::simd::{Backend, Buffer, Lanes, Word, apart, kernel, lanes_of};

/// Up to this many fresh lanes get their keys one by one, which is quicker than gathering all again. Tuned on `local/protein`.
const MOST_ONE_BY_ONE: u32 = 6;

/// The memory of the lanes.
#[derive(Debug, Default)]
pub struct Tables {
    pub cursors: Cursors,
    /// The slots of the border and of each column, as a [`Tile`](super::kernel::Tile) has them.
    pub slots: Buffer,
    /// The right side of the last strip.
    pub right_side: Buffer,
    /// The code of each row of a step, and of the one after.
    pub rows: Buffer,
    /// The code of each column, and its key.
    pub codes: Buffer,
    pub keys: Buffer,
    pub profiles: Buffer,
    /// Scores that are [`StoredScores`](super::sources::StoredScores).
    pub scores: Buffer,
    /// The cells of the columns of a tile that may have a better end.
    pub candidates: Buffer,
    /// For each column of a tile, the lanes where it is live; and where a band slides, each lane's border and last live column.
    pub live_lanes: Vec<u64>,
    pub live_of_lane: Vec<Range<usize>>,
    /// For each pair of the last batch that [left them](LocalPass::leaves_clues).
    pub clues: Vec<Losses>,
}

/// Fills `vectors` with the codes of each lane, from its place in `starts`, with padding from `ends`.
#[inline(always)]
pub fn gather<V: Lanes>(codes: &[V::Word], [starts, ends]: [&[usize; MOST_LANES]; 2], vectors: &mut [V]) {
    let backend = vectors[0].backend();
    let side = block_words::<V::Word>();
    for (block, vectors) in vectors.chunks_exact_mut(side).enumerate() {
        let square = transpose::<V::Backend, V::Word>(
            backend,
            #[inline(always)]
            |lane| {
                let codes = &codes[(starts[lane] + block * side).min(ends[lane])..][..side];
                *bytemuck::cast_slice(codes).first_chunk().expect("so many words fill a block")
            },
        );
        for (vector, codes) in vectors.iter_mut().zip(&square) {
            *vector = codes.same_bits();
        }
    }
}

/// The mask of `lanes`.
#[inline(always)]
pub fn mask_of<V: Lanes>(backend: V::Backend, lanes: u64) -> V {
    let mut mask = V::of(backend, 0);
    for (lane, word) in mask.lanes_mut().iter_mut().enumerate() {
        *word = Word::truncate((lanes >> lane & 1).wrapping_neg());
    }
    mask
}

impl Tables {
    /// Prepares the first `columns` columns for the lanes that are `fresh`, whose cursors are set. They get the `first_row`, if
    /// there is one: the low bits of its cells, through which no gap runs downwards.
    pub fn load<W: Word>(
        &mut self,
        setup: &LocalSetup<W>,
        pass: &LocalPass<W>,
        fresh: u64,
        columns: usize,
        first_row: Option<&[W]>,
    ) {
        kernel!(setup.cpu, |backend| self.load_with(backend, setup, pass, fresh, columns, first_row));
    }

    #[inline(always)]
    fn load_with<B: Backend, W: Word>(
        &mut self,
        backend: B,
        setup: &LocalSetup<W>,
        pass: &LocalPass<W>,
        fresh: u64,
        columns: usize,
        first_row: Option<&[W]>,
    ) {
        let Cursors { column, last_column, .. } = &self.cursors;
        if let Some(first_row) = first_row {
            let mask = mask_of::<B::Lanes<W>>(backend, fresh);
            let stride = setup.stride();
            let open: [B::Lanes<W>; 2] = setup.gap_scores(backend).first_symbol;
            let slots = self.slots.vectors::<B::Lanes<W>>(backend, (columns + 1) * stride);
            for (slot, &cell) in slots.chunks_exact_mut(stride).zip(first_row) {
                slot[0] = mask.select(Lanes::splat(backend, cell), slot[0]);
                slot[1] = mask.select(open[0], slot[1]);
                if let Some(gap) = slot.get_mut(2) {
                    *gap = mask.select(open[1], *gap);
                }
            }
        }
        let keys = match pass.lookup {
            ScoreLookup::Keys => setup.keys.as_ref().map(|keys| &keys.of_columns),
            ScoreLookup::Grid => setup.grid.as_ref().map(|grid| &grid.ranks),
            ScoreLookup::RowProfile | ScoreLookup::QueryProfiles => None,
        };
        let needs_codes = pass.extent.end != Overhang::Both;
        if let Some(keys) = keys.filter(|_| !needs_codes && fresh.count_ones() <= MOST_ONE_BY_ONE) {
            let vectors = self.keys.vectors::<B::Lanes<W>>(backend, columns);
            for lane in lanes_of(fresh) {
                let codes = pass.codes[column[lane].min(last_column[lane])..last_column[lane]].iter().copied();
                for (vector, code) in vectors.iter_mut().zip(codes.chain(std::iter::repeat(W::default()))) {
                    vector.lanes_mut()[lane] = W::truncate(keys[code.into() as usize % CODES].into());
                }
            }
        } else if keys.is_some() || needs_codes {
            let codes = self.codes.vectors::<B::Lanes<W>>(backend, (columns + 1).next_multiple_of(PADDING));
            apart!(backend, gather(pass.codes, [column, last_column], codes));
            if const { picks::<B, W>() }
                && let Some(keys) = keys
            {
                for (key, &code) in self.keys.vectors(backend, columns).iter_mut().zip(&*codes) {
                    *key = pick(keys, code);
                }
            }
        }
        if pass.lookup == ScoreLookup::QueryProfiles {
            let size = profile_vectors::<B::Lanes<W>>(columns, pass.code_count);
            let profiles = self.profiles.vectors::<B::Lanes<W>>(backend, size);
            for lane in lanes_of(fresh) {
                let query = &pass.codes[column[lane]..last_column[lane]];
                profile_query(profiles, &setup.code_scores, pass.code_count, lane, query, columns);
            }
        }
    }
}
