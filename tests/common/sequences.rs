//! Seeded random sequences and pairs.

pub use fastrand::Rng;

pub type OwnedPair = (Vec<u8>, Vec<u8>);

pub const DNA: &[u8] = b"ACGT";
pub const PRINTABLE: &[u8] =
    br##"!"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]^_`abcdefghijklmnopqrstuvwxyz{|}~"##;
/// Alphabets that have a reverse strand.
pub const NUCLEOTIDES: [&[u8]; 5] = [DNA, b"AC", b"ACGTN.", b"ACGTacgtn", b"ACGTURYSWKMBDHVNacgtry-"];
pub const PROTEIN: &[u8] = b"ACDEFGHIKLMNPQRSTVWY";

/// 0, 1 and the lengths around every lane and word width.
pub const EDGE_LENGTHS: [usize; 24] =
    [0, 1, 2, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129, 191, 192, 193, 255, 256, 257];

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

pub fn random(rng: &mut Rng, alphabet: &[u8], length: usize) -> Vec<u8> {
    (0..length).map(|_| pick(rng, alphabet)).collect()
}

/// Substitutes, inserts or deletes at `rate` of the positions.
pub fn mutate(rng: &mut Rng, alphabet: &[u8], sequence: &[u8], rate: f64) -> Vec<u8> {
    let mut mutated = Vec::new();
    for &symbol in sequence {
        match (rng.f64() < rate).then(|| rng.u8(..3)) {
            None => mutated.push(symbol),
            Some(0) => mutated.push(pick(rng, alphabet)),
            Some(1) => mutated.extend([pick(rng, alphabet), symbol]),
            Some(_) => {}
        }
    }
    mutated
}

/// A pair with a sequence of `length`: similar, noisy, unrelated, repetitive, shifted or with a long gap.
pub fn pair(rng: &mut Rng, alphabet: &[u8], length: usize) -> OwnedPair {
    let period = if rng.u8(..5) == 0 { rng.usize(1..6) } else { length };
    let first: Vec<u8> = random(rng, alphabet, period).into_iter().cycle().take(length).collect();
    let rate = pick(rng, &[0.0, 0.01, 0.03, 0.15, 0.4]);
    let mut second = mutate(rng, alphabet, &first, rate);
    let (cut, other_length) = (rng.usize(..=second.len()), rng.usize(..=length + length / 2));
    match rng.u8(..10) {
        0 => second = random(rng, alphabet, other_length),
        1 => second = random(rng, alphabet, length),
        2 => drop(second.drain(cut..rng.usize(cut..=second.len()))),
        3 => second.rotate_left(cut / 4),
        4 => drop(second.splice(cut.., random(rng, alphabet, other_length / 2))),
        _ => {}
    }
    if rng.bool() { (first, second) } else { (second, first) }
}

/// A number up to `most`, as a rule within one of a power of two or of a multiple of 8: where tiles and bands end.
pub fn near_an_edge(rng: &mut Rng, most: usize) -> usize {
    let edge = match rng.u8(..4) {
        0 => rng.usize(..=most),
        1 => rng.usize(..=most / 8) * 8,
        _ => 1 << rng.u32(..=most.max(1).ilog2()),
    };
    (edge + rng.usize(..3)).saturating_sub(1).min(most)
}

/// A pair that shares about `length` symbols, and whose best path is where random pairs seldom take it: up the steepest
/// rise of scores and down the steepest fall, through the corners of tiles, or along the edge of a band.
pub fn edge_pair(rng: &mut Rng, alphabet: &[u8], length: usize) -> OwnedPair {
    let period = if rng.u8(..8) == 0 { rng.usize(1..40) } else { length };
    let mut first = Vec::from_iter(random(rng, alphabet, period).into_iter().cycle().take(length));
    let mut second = first.clone();
    // Runs of two different symbols have nothing in common, as random flanks never do.
    let are_runs = rng.bool();
    let flank = |rng: &mut Rng, side: usize, length: usize| match are_runs {
        true => vec![alphabet[side % alphabet.len()]; length],
        false => random(rng, alphabet, length),
    };
    let insert = |sequence: &mut Vec<u8>, place: usize, symbols: Vec<u8>| drop(sequence.splice(place..place, symbols));
    let gap = near_an_edge(rng, length.min(600));
    let [here, there] = [(); 2].map(|()| near_an_edge(rng, length));
    match rng.u8(..8) {
        0 => {}
        1 => insert(&mut second, here, flank(rng, 1, gap)),
        // The path leaves the main diagonal, and comes back: amid the pair, or at its two ends.
        2 => {
            insert(&mut first, here, flank(rng, 0, gap));
            insert(&mut second, length - there, flank(rng, 1, gap));
        }
        3 => {
            insert(&mut first, 0, flank(rng, 0, gap));
            insert(&mut second, length, flank(rng, 1, gap));
        }
        // An unrelated head, middle or tail.
        4 | 5 => {
            let place = pick(rng, &[0, here, length, length]);
            let lengths = [here, if rng.bool() { here } else { there }];
            insert(&mut first, place, flank(rng, 0, lengths[0]));
            insert(&mut second, place, flank(rng, 1, lengths[1]));
        }
        _ => {
            let rate = pick(rng, &[0.002, 0.01, 0.03, 0.1]);
            second = mutate(rng, alphabet, &first, rate);
        }
    }
    for _ in 0..pick(rng, &[0, 0, 1, 2, 5]) {
        let place = near_an_edge(rng, second.len());
        let replaced = place..second.len().min(place + rng.usize(..2));
        let added = rng.usize(..2);
        second.splice(replaced, random(rng, alphabet, added));
    }
    if rng.bool() { (first, second) } else { (second, first) }
}

/// A clone and its design, of about this `length`. The clone has a few long gaps, repeats and other edits, and is often
/// cut open within one. Most symbols are bases, where the `alphabet` has those.
pub fn clone_pair(rng: &mut Rng, alphabet: &[u8], length: usize) -> OwnedPair {
    let bases = if DNA.iter().all(|base| alphabet.contains(base)) { DNA } else { alphabet };
    let mut design = random(rng, bases, length);
    let edit = |rng: &mut Rng, sequence: &mut Vec<u8>| {
        let start = rng.usize(..=sequence.len());
        sequence.rotate_left(start);
        let size = rng.usize(..=sequence.len() / 4) >> rng.u8(..5);
        let new = match rng.u8(..5) {
            0 => Vec::new(),
            1 => random(rng, alphabet, size.min(8)),
            2 => random(rng, bases, size),
            3 => sequence[..size].to_vec(),
            _ => random(rng, bases, 2).repeat(size / 2),
        };
        let replaced = if new.is_empty() { size } else { pick(rng, &[0, 0, new.len().min(size)]) };
        let within = rng.usize(..=new.len());
        sequence.splice(..replaced, new);
        sequence.rotate_left(within);
    };
    (0..rng.u8(..3)).for_each(|_| edit(rng, &mut design));
    let rate = pick(rng, &[0.0, 0.0, 0.02, 0.06, 0.1]);
    let mut clone = mutate(rng, bases, &design, rate);
    (0..rng.u8(..4)).for_each(|_| edit(rng, &mut clone));
    (clone, design)
}

pub fn borrowed(pairs: &[OwnedPair]) -> Vec<(&[u8], &[u8])> {
    pairs.iter().map(|(query, reference)| (query.as_slice(), reference.as_slice())).collect()
}
