//! How alike two sequences are, from a sample of their k-mers. Only speed depends on it.

use crate::model::task::Task;

// No benchmark covers these. They matter under `--strand both`, and in local mode.
/// A shorter pair does not repay a sample.
const SHORTEST_FOR_STRANDS: usize = 1024;
/// A global alignment of such a pair is judged by so many symbols at its ends, unless it is so short that a band saves nothing.
const END: usize = 8;
const SHORTEST_FOR_ENDS: usize = 65;
/// Related reads share some of these samples, however noisy they are. Unrelated ones all but never do.
const NOISY_K: usize = 16;
const NOISY_SAMPLES: usize = 128;
/// A forward strand that shares so many is taken for the likelier, with no look at the other.
const DECISIVE: usize = 4;

// Tuned on `sweep/ratio50`.
/// These samples tell the rate of edits between sequences that are nearly identical.
const RATE_K: usize = 64;
const RATE_SAMPLES: usize = 32;
/// The samples that are taken as found in any case, to allow for luck.
const ALLOWANCE: usize = 4;

/// The longest run of k-mers that make one sample.
const LONGEST_STRIDE: usize = 16;

/// How many of `samples` k-mers, spread over `sampled`, occur in `other`.
///
/// Only one k-mer of `other` in each stride is looked up. So a sample is as many k-mers in a row, of which one is met.
fn found<const K: usize>(sampled: &[u8], other: &[u8], samples: usize) -> usize {
    let spacing = (sampled.len().saturating_sub(K) / samples).max(1);
    let stride = (other.len() / samples).isqrt().clamp(1, LONGEST_STRIDE.min(spacing));
    let mut slots = vec![0; (16 * samples * stride).next_power_of_two()];
    let slot_bits = slots.len().ilog2();
    // The slot of a k-mer in either case, and other bits of its hash, which leave the low ones for a sample's number.
    let place = |kmer: &[u8; K]| {
        let words = kmer.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word) | u64::from_le_bytes([0x20; 8]));
        let sum = words.fold(0, |sum: u64, word| sum.rotate_left(13).wrapping_add(word));
        let hash = sum.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((hash >> (64 - slot_bits)) as usize, (hash >> 16) as u32 & !(samples.next_power_of_two() as u32 - 1))
    };
    for (sample, start) in (0..samples as u32).zip((0..sampled.len()).step_by(spacing)) {
        for (slot, mark) in sampled[start..].array_windows().take(stride).map(place) {
            slots[slot] = mark | sample;
        }
    }
    let mut is_found = vec![false; samples];
    for (slot, mark) in other.array_windows().step_by(stride).map(place) {
        if let Some(found) = is_found.get_mut((slots[slot] ^ mark) as usize) {
            *found = true;
        }
    }
    is_found.into_iter().filter(|&found| found).count()
}

/// Whether a sample of the k-mers of `query` has one of `reference`.
pub fn share_kmers(query: &[u8], reference: &[u8]) -> bool {
    found::<NOISY_K>(query, reference, NOISY_SAMPLES) > 0
}

/// Whether the two sequences of a task start alike, or end alike.
pub fn shares_an_end(Task { query, reference, .. }: &Task) -> bool {
    query.first_chunk::<END>() == reference.first_chunk() || query.last_chunk::<END>() == reference.last_chunk()
}

/// The places of the likelier strands of the pairs that have one, in order. `tasks` has a forward and a reverse one for each pair.
///
/// The wrong strand is as costly as an unrelated pair, unless the right one has run first and bounds it.
pub fn likelier_strands(tasks: &[Task], is_global: bool) -> Vec<usize> {
    let of_pair = |(pair, strands): (usize, &[Task; 2])| {
        let length = strands[0].query.len().min(strands[0].reference.len());
        if length < SHORTEST_FOR_STRANDS {
            let likelier = strands.iter().position(shares_an_end).filter(|_| is_global && length >= SHORTEST_FOR_ENDS);
            return likelier.map(|strand| 2 * pair + strand);
        }
        let shared = |task: Task| found::<NOISY_K>(task.query, task.reference, NOISY_SAMPLES);
        let forward = shared(strands[0]);
        let reverse = if forward >= DECISIVE { 0 } else { shared(strands[1]) };
        (forward != reverse).then_some(2 * pair + usize::from(reverse > forward))
    };
    tasks.as_chunks().0.iter().enumerate().filter_map(of_pair).collect()
}

/// About the time of [`least_edit_rate`], in nanoseconds.
pub fn edit_rate_time(longer: usize) -> f64 {
    (longer / LONGEST_STRIDE + RATE_SAMPLES * LONGEST_STRIDE) as f64 * 5.0
}

/// A rate of edits for each symbol of `shorter` that the true one is unlikely to be below, whatever long gaps there are.
///
/// A k-mer survives a rate r of edits with probability exp(−k r), so the share of the samples that are found tells r.
pub fn least_edit_rate(shorter: &[u8], longer: &[u8]) -> f64 {
    let survivors = (found::<RATE_K>(shorter, longer, RATE_SAMPLES) + ALLOWANCE).min(RATE_SAMPLES);
    (RATE_SAMPLES as f64 / survivors as f64).ln() / RATE_K as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_gap_is_no_divergence_but_scattered_edits_are() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let longer = Vec::from_iter((0..40_000).map(|_| b"ACGT"[rng.usize(..4)]));
        let mut shorter = [&longer[..7001], &longer[27_000..]].concat().to_ascii_lowercase();
        assert_eq!(least_edit_rate(&shorter, &longer), 0.0);
        (0..400).for_each(|_| shorter[rng.usize(..20_000)] = b'N');
        assert!((0.008..0.025).contains(&least_edit_rate(&shorter, &longer)));
        assert!(share_kmers(&shorter, &longer) && !share_kmers(&longer[..3000], &longer[3000..6000]));
    }
}
