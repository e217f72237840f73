//! How often a sequence differs from a longer one, whatever long gaps lie between them. Only speed depends on it.
//!
//! A k-mer survives a rate r of edits with probability exp(−k r), so the share of sampled k-mers that are found tells r.
//! The constants serve `sweep/ratio50`.

const K: usize = 64;
const SAMPLES: usize = 32;
/// The samples that are taken as found in any case, to allow for luck.
const ALLOWANCE: usize = 4;
/// Only one k-mer in this many of the longer sequence is looked up. A sample is as many that follow each other.
const STRIDE: usize = 16;
const SLOT_BITS: u32 = 13;

/// About the time of [`least_rate`], in nanoseconds.
pub fn time(longer: usize) -> f64 {
    (longer / STRIDE + SAMPLES * STRIDE) as f64 * 5.0
}

/// A rate of edits for each symbol of `shorter` that the true one is unlikely to be below.
pub fn least_rate(shorter: &[u8], longer: &[u8]) -> f64 {
    let spacing = shorter.len().saturating_sub(K) / SAMPLES;
    if spacing < STRIDE {
        return 0.0;
    }
    let hash = |kmer: &[u8]| {
        let words = kmer.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word) | u64::from_le_bytes([0x20; 8]));
        words.fold(0, |sum: u64, word| sum.rotate_left(13).wrapping_add(word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    // The slot of a hash, and some other bits of it above the number of a sample.
    let place = |hash: u64| ((hash >> (64 - SLOT_BITS)) as usize, (hash >> 24) as u32 & !(SAMPLES as u32 - 1));
    let mut slots = vec![0; 1 << SLOT_BITS];
    for sample in 0..SAMPLES {
        for (slot, mark) in shorter[sample * spacing..].windows(K).take(STRIDE).map(hash).map(place) {
            slots[slot] = mark | sample as u32;
        }
    }
    let mut is_found = [false; SAMPLES];
    for (slot, mark) in longer.windows(K).step_by(STRIDE).map(hash).map(place) {
        if let Some(found) = is_found.get_mut((slots[slot] ^ mark) as usize) {
            *found = true;
        }
    }
    let found = is_found.iter().filter(|&&found| found).count();
    (SAMPLES as f64 / (found + ALLOWANCE).min(SAMPLES) as f64).ln() / K as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_gap_is_no_divergence_but_scattered_edits_are() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let longer = Vec::from_iter((0..40_000).map(|_| b"ACGT"[rng.usize(..4)]));
        let mut shorter = [&longer[..7001], &longer[27_000..]].concat().to_ascii_lowercase();
        assert_eq!(least_rate(&shorter, &longer), 0.0);
        (0..400).for_each(|_| shorter[rng.usize(..20_000)] = b'N');
        assert!((0.008..0.025).contains(&least_rate(&shorter, &longer)));
    }
}
