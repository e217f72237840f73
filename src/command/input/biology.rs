//! Tells nucleotides and amino acids from other text.

use super::scan;

/// How many of the letters are among the upper-case `set`, in either case, and how many letters there are.
pub fn share(symbols: &[u8], set: &[u8]) -> (usize, usize) {
    let set = set.iter().fold(0, |bits: u32, letter| bits | 1 << (letter & 31));
    let letters = symbols.iter().filter(|symbol| symbol.is_ascii_alphabetic());
    letters.fold((0, 0), |(among, all), letter| (among + (set >> (letter & 31) & 1) as usize, all + 1))
}

fn has_lower_case(symbols: &[u8]) -> bool {
    symbols.iter().any(u8::is_ascii_lowercase)
}

/// Whether the letters are nucleotide codes, and enough of them are bases or N that this is hardly a word.
pub fn is_nucleotides(symbols: &[u8]) -> bool {
    let (bases, letters) = share(symbols, b"ACGTUN");
    let is_mostly_bases = 5 * bases >= 4 * letters || 2 * bases >= letters && !has_lower_case(symbols);
    letters > 0 && is_mostly_bases && share(symbols, b"EFJLOPQZ").0 == 0
}

/// Whether the letters read as a protein. Words are lower-case and short, or rich in letters that proteins lack.
pub fn is_amino_acids(symbols: &[u8], least_in_lower_case: usize) -> bool {
    let (rare, letters) = share(symbols, b"BJOUZ");
    letters > 0 && 20 * rare <= letters && (letters >= least_in_lower_case || !has_lower_case(symbols))
}

/// Whether these are nucleotides or amino acids, with nothing else but stops and gaps.
pub fn is_biological(symbols: &[u8]) -> bool {
    scan::all(symbols, scan::residue) && (is_nucleotides(symbols) || is_amino_acids(symbols, 20))
}

/// Whether `word` is too long to be nucleotides or upper-case amino acids by chance.
pub fn is_sequence(word: &[u8], bases: usize, amino_acids: usize) -> bool {
    let is_protein = || word.len() >= amino_acids && word.iter().all(u8::is_ascii_uppercase) && is_biological(word);
    word.len() >= bases && is_nucleotides(word) || is_protein()
}

/// Whether these are a sequence among digits or punctuation.
pub fn is_mostly_biological(symbols: &[u8]) -> bool {
    let mut words = symbols.split(|symbol| !symbol.is_ascii_alphabetic());
    let letters: usize = words.clone().map(<[u8]>::len).sum();
    letters >= 6 && is_nucleotides(symbols) || words.any(|word| is_sequence(word, 12, 16))
}

/// Looks for a line of a record that is a word beside lines of bases, as a title is.
#[derive(Default)]
pub struct Titles {
    /// The length of the first line, of the longest, and of all so far.
    first: usize,
    longest: usize,
    length: usize,
    is_found: bool,
}

impl Titles {
    /// Judges the newest line, which is what `sequence` has grown by since the last call.
    #[inline]
    pub fn add_line(&mut self, sequence: &[u8]) {
        let (above, line) = sequence.split_at(self.length);
        if above.is_empty() {
            self.first = line.len();
        }
        self.is_found |= is_word_beside_bases(line, above) && (has_lower_case(line) || line.len() != self.longest);
        (self.longest, self.length) = (self.longest.max(line.len()), sequence.len());
    }

    /// Whether the whole `sequence` has such a line.
    #[inline]
    pub fn any(self, sequence: &[u8]) -> bool {
        let (first, below) = sequence.split_at(self.first);
        // A protein may begin as a word does, but its first line is not the shortest.
        self.is_found || is_word_beside_bases(first, below) && (has_lower_case(first) || first.len() < self.longest)
    }
}

/// Whether `line` is a word that cannot belong to the `others`, since they end in a run of bases.
#[inline]
fn is_word_beside_bases(line: &[u8], others: &[u8]) -> bool {
    const LONGEST_WORD: usize = 30;
    const FEWEST_BASES: usize = 8;
    /// So many of the last symbols tell what the other lines are.
    const SAMPLE: usize = 48;
    let is_no_base = |letter: &u8| !matches!(letter | 0x20, b'a' | b'c' | b'g' | b't' | b'u' | b'n');
    let is_capitalised = || {
        let (bases, letters) = share(line, b"ACGTUN");
        matches!(line, [b'A'..=b'Z', b'a'..=b'z', _, ..]) && 5 * bases < 4 * letters
    };
    (3..=LONGEST_WORD).contains(&line.len())
        && others.len() >= FEWEST_BASES
        && line.iter().any(is_no_base)
        && !others[others.len().saturating_sub(SAMPLE)..].iter().any(is_no_base)
        && (share(line, b"EFJLOPQZ").0 > 0 || is_capitalised())
}

/// Turns U into T.
pub fn as_dna(symbols: &mut [u8]) {
    symbols.iter_mut().for_each(|symbol| *symbol -= u8::from(*symbol | 0x20 == b'u'));
}
