//! Where to cut references into parts, so that each part tells them apart about as well as any other.
//!
//! Equal parts would fail on CDR3s, which share their ends, and on anything with an adapter.

use super::codes::hash;

// Tuned on `index/adapter` and `index/amplicons`.
/// About how many symbols are looked at, and the fewest and the most sequences.
const SAMPLED_SYMBOLS: usize = 1 << 14;
const FEWEST_SAMPLES: usize = 64;
const MOST_SAMPLES: usize = 1024;
/// The symbols before a place that are taken to predict it.
const CONTEXT: usize = 2;
/// The bits that a place counts for, however well it is predicted.
const LEAST_BITS: f32 = 0.01;

/// Where each of `count` parts starts, and where the last ends. `sequence` gives the codes of a sequence by
/// its number below `sequences`. Each has at least `length` symbols.
pub fn cuts<'a>(sequence: impl Fn(usize) -> &'a [u8], sequences: usize, length: usize, count: usize) -> Vec<usize> {
    debug_assert!(count <= length);
    let samples = (SAMPLED_SYMBOLS / length).clamp(FEWEST_SAMPLES, MOST_SAMPLES).min(sequences);
    let sample = Vec::from_iter((0..samples).map(|index| sequence(index * sequences / samples)));
    // How many bits a substring tells: by how seldom two sequences agree in it (Rényi's collision entropy).
    let mut counts = vec![0_u16; 1 << 14];
    let mut bits_of = |start: usize, end: usize| {
        let slot = |codes: &&[u8]| (hash(&codes[start..], end - start) >> 50) as usize;
        let mut agreeing = 1.0;
        for slot in sample.iter().map(slot) {
            agreeing += f32::from(counts[slot]);
            counts[slot] += 1;
        }
        sample.iter().for_each(|codes| counts[slot(codes)] = 0);
        -agreeing.log2()
    };
    let mut sums = vec![0.0];
    for place in 0..length {
        let start = place.saturating_sub(CONTEXT);
        sums.push(sums[place] + (bits_of(start, place + 1) - bits_of(start, place)).max(LEAST_BITS));
    }
    let mut cuts = vec![0];
    for part in 1..count {
        let start = cuts[part - 1];
        let left = count - part;
        let wanted = sums[start] + (sums[length] - sums[start]) / (left + 1) as f32;
        let nearest = sums.windows(2).take_while(|sums| sums[0] + sums[1] < 2.0 * wanted).count();
        cuts.push(nearest.clamp(start + 1, length - left));
    }
    cuts.push(length);
    cuts
}
