//! Both strands of long pairs. The wrong one is as costly as an unrelated pair, unless the right one bounds it.

use crate::model::task::Task;

// No benchmark row is aimed at these. They matter for long pairs under `--strand both`.
/// Shorter pairs run both strands side by side.
const SHORTEST: usize = 1024;
/// The length of the k-mers that vote for a strand.
const K: usize = 16;
/// How many k-mers of each strand are looked for, at most.
const SAMPLES: usize = 256;
const SLOT_BITS: u32 = 11;
/// The lead in votes that ends the count.
const DECISIVE: i32 = 4;

/// The places of the likelier strands of the long pairs, in order. `tasks` has a forward and a reverse one for each pair.
pub fn likelier(tasks: &[Task]) -> Vec<usize> {
    let of_pair = |(pair, [forward, reverse]): (usize, &[Task; 2])| {
        let is_long = forward.query.len().min(forward.reference.len()) >= SHORTEST;
        Some(2 * pair + is_long.then(|| likelier_strand([forward.query, reverse.query], forward.reference))??)
    };
    tasks.as_chunks().0.iter().enumerate().filter_map(of_pair).collect()
}

/// Whether a sample of the k-mers of `query` has one of `reference`.
pub fn share_kmers(query: &[u8], reference: &[u8]) -> bool {
    likelier_strand([query, &[]], reference).is_some()
}

/// Which of the two `strands` of a query shares more k-mers with `reference`, if either does.
fn likelier_strand(strands: [&[u8]; 2], reference: &[u8]) -> Option<usize> {
    let hash = |kmer: &[u8; K]| {
        let folded = u128::from_le_bytes(*kmer) | u128::from_le_bytes([0x20; K]);
        (folded as u64 ^ ((folded >> 64) as u64).rotate_left(3)).wrapping_mul(0x9E37_79B9_7F4A_7C15) & !1
    };
    let slot = |hash: u64| (hash >> (64 - SLOT_BITS)) as usize;
    // A k-mer's hash, with its strand in the lowest bit.
    let mut sampled = [0; 1 << SLOT_BITS];
    for (strand, query) in strands.into_iter().enumerate() {
        for kmer in query.array_windows().step_by(query.len().div_ceil(SAMPLES).max(1)).map(hash) {
            sampled[slot(kmer)] = kmer | strand as u64;
        }
    }
    let mut reverse_lead = 0i32;
    for kmer in reference.array_windows().map(hash) {
        if sampled[slot(kmer)] & !1 == kmer {
            reverse_lead += if std::mem::take(&mut sampled[slot(kmer)]) & 1 == 1 { 1 } else { -1 };
            if reverse_lead.abs() == DECISIVE {
                break;
            }
        }
    }
    (reverse_lead != 0).then_some(usize::from(reverse_lead > 0))
}
