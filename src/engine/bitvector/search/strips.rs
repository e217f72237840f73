//! One window alone, a strip of rows at a time. Each lane has a few words of the strip, a tile behind the lane above.
//!
//! ```text
//!   ▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓▓     The row below a strip tells which columns the next one needs.
//!   ··▓▓▓▓▓▓······▓▓▓▓▓▓····     Cells within the limit that are more than twice the limit apart
//!   ················▓▓▓▓▓···     never reach the same diagonal, so they go on as separate bands.
//!   ··················▓▓▓▓··
//! ```

use super::tile::{MOST_PLANES, SIDE, Stretch, Table, Tiles, plane_words};
use super::{Round, Scratch, Window};
use crate::engine::bitvector::planes::{Encoded, Planes};
use crate::engine::bitvector::step::Carry;
use crate::simd::{Backend, Lanes};

/// The most words that a lane has of a strip.
const MOST_WORDS: usize = 4;

/// Offers the last row of `window` to its trial.
pub fn search<B: Backend>(backend: B, scratch: &mut Scratch, round: &mut Round, window: &Window) {
    backend.enter(
        #[inline(always)]
        || search_in::<B::Lanes<u32>>(backend, scratch, round, window),
    );
}

#[inline(always)]
fn search_in<V: Lanes<Word = u32>>(backend: V::Backend, scratch: &mut Scratch, round: &mut Round, window: &Window) {
    let (query, text) = round.sequences(window);
    let (query, text) = (scratch.encode(query), scratch.encode(text));
    let trial = &mut round.trials[window.trial];
    let (rows, columns, limit) = (query.length(), text.length(), trial.picker.limit() as usize);
    let planes = query.planes().max(text.planes());
    let tiles = Tiles::<V>::new(scratch.metric, planes);

    let [above, below, ..] = &mut scratch.rows;
    let (rises, free_columns) = if round.free_start { (0, columns) } else { (u32::MAX, 1) };
    above.clear();
    above.extend((0..free_columns as u32).step_by(SIDE).map(|position| Stretch { position, cost: 0, rises, falls: 0 }));
    // Where each band starts in its row, and where the last ends.
    let (mut bands, mut bands_below) = (vec![0, above.len()], Vec::new());
    let mut row = 0;
    while row < rows {
        let words_left = (rows - row).div_ceil(SIDE * V::COUNT);
        // A tall strip is the fastest for each cell, but a band within a small limit is narrow or ends early.
        let words = words_left.min(1 + limit / 128).next_power_of_two().min(MOST_WORDS);
        let height = (rows - row).min(words * SIDE * V::COUNT);
        let mut patterns = [V::of(backend, 0); MOST_WORDS * MOST_PLANES];
        for plane in 0..planes {
            let bits = plane_words(&scratch.planes, query, plane).skip(row / SIDE).take(height.div_ceil(SIDE));
            for (word, bits) in bits.enumerate() {
                patterns[word % words * planes + plane].lanes_mut()[word / words] = bits;
            }
        }
        let strip = Strip { tiles: &tiles, patterns: &patterns, words, height, store: &scratch.planes, text, planes };

        // The rows that the rest of the text is too short for must be inserted.
        let live = |stretch: &Stretch| {
            stretch.floor() as usize <= limit
                && (stretch.cost + stretch.position) as usize + rows - row <= limit + columns
        };
        below.clear();
        bands_below.clear();
        bands_below.push(0);
        for band in bands.windows(2) {
            let mut rest = &above[band[0]..band[1]];
            while let Some(first) = rest.iter().position(live) {
                rest = &rest[first..];
                let (mut last, mut reach) = (0, 0);
                for (index, stretch) in rest.iter().enumerate().filter(|(_, stretch)| live(stretch)) {
                    if (index - last) * SIDE > 2 * limit + height + SIDE {
                        break;
                    }
                    last = index;
                    reach = reach.max(stretch.position as usize + SIDE + limit - stretch.floor() as usize);
                }
                let end = (reach + height).min(columns).min(columns + limit + row + height - rows);
                strip.sweep(&rest[..=last], end, below);
                bands_below.push(below.len());
                rest = &rest[last + 1..];
            }
        }
        if below.is_empty() {
            // The cost so far, carried on to the last row.
            let expected = (limit as u64 * rows as u64 / row.max(1) as u64).min(rows as u64) as usize;
            trial.next_bound = trial.next_bound.min((expected + expected / 4).max(2 * trial.bound));
            return;
        }
        std::mem::swap(above, below);
        std::mem::swap(&mut bands, &mut bands_below);
        row += height;
    }
    trial.next_bound = 2 * trial.bound;
    for stretch in above.iter().filter(|stretch| stretch.position as usize >= window.lead) {
        if u64::from(stretch.floor()) <= trial.picker.limit() {
            stretch.offer(&window.columns, limit as u32, &mut trial.picker, round.ends);
        }
    }
}

/// Some rows of a query, and the text that they are compared with.
struct Strip<'a, V> {
    tiles: &'a Tiles<V>,
    patterns: &'a [V],
    /// The words in each lane.
    words: usize,
    height: usize,
    store: &'a Planes,
    text: Encoded,
    planes: usize,
}

impl<V: Lanes<Word = u32>> Strip<'_, V> {
    /// Appends the strip's last row, from the start of `above` to column `end`. Past `above`, that row rises.
    #[inline(always)]
    fn sweep(&self, above: &[Stretch], end: usize, below: &mut Vec<Stretch>) {
        let backend = self.patterns[0].backend();
        let (zero, ones) = (V::of(backend, 0), V::of(backend, u64::MAX));
        let last_word = (self.height - 1) / SIDE;
        let (last_lane, watched_words) = (last_word / self.words, last_word % self.words + 1);
        let watch = V::of(backend, 1 << ((self.height - 1) % SIDE));
        let whole = self.height.is_multiple_of(self.words * SIDE);

        let carry = Carry { not_plus: zero, minus: zero };
        let columns = &mut [[ones, zero]; MOST_WORDS];
        let mut table = Table { patterns: self.patterns, columns, text: [zero; MOST_PLANES], carry, watched: carry };
        let first = above[0].position as usize / SIDE;
        let mut last: Option<Stretch> = None;
        for step in 0..end.div_ceil(SIDE).saturating_sub(first).max(1) + last_lane {
            let chunk = first + step;
            for (plane, text) in table.text[..self.planes].iter_mut().enumerate() {
                let pair = self.store.plane(self.text, plane).get(chunk / 2).copied().unwrap_or(0);
                push_lane(text, ((pair >> (chunk % 2 * SIDE)) as u32).reverse_bits());
            }
            let (rises, falls) = above.get(step).map_or((u32::MAX, 0), |stretch| (stretch.rises, stretch.falls));
            push_lane(&mut table.carry.not_plus, !rises);
            push_lane(&mut table.carry.minus, falls);
            if step <= last_lane {
                // This lane has only now reached the band.
                for [plus, minus] in &mut table.columns[..self.words] {
                    (plus.lanes_mut()[step], minus.lanes_mut()[step]) = (u32::MAX, 0);
                }
            }
            let row = if whole {
                self.tiles.advance(&mut table, 0..self.words, None);
                &table.carry
            } else {
                self.tiles.advance(&mut table, 0..watched_words, Some(watch));
                let watched = table.watched;
                self.tiles.advance(&mut table, watched_words..self.words, None);
                table.watched = watched;
                &table.watched
            };
            if step >= last_lane {
                let (rises, falls) = (!row.not_plus.lanes()[last_lane], row.minus.lanes()[last_lane]);
                let corner = Stretch { cost: above[0].cost + self.height as u32, rises, falls, ..above[0] };
                last = Some(last.map_or(corner, |last| last.next(rises, falls)));
                below.extend(last);
            }
        }
    }
}

/// Moves each word to the next lane, and puts `word` in the first.
#[inline(always)]
fn push_lane<V: Lanes<Word = u32>>(vector: &mut V, word: u32) {
    let lanes = vector.lanes_mut();
    lanes.copy_within(..V::COUNT - 1, 1);
    lanes[0] = word;
}
