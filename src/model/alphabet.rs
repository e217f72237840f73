//! Which symbols match, and the tables that turn bytes into the codes that the kernels compare.

/// A value for each ASCII byte. Bytes that are not symbols have [`INVALID`].
pub type SymbolTable = [u8; 128];

/// The bit that a [`SymbolTable`] sets for a byte that it refuses.
pub const INVALID: u8 = 0x80;

/// The bit that [`Matching::absent_bases`] sets for a symbol whose class is not 0.
pub const CLASSED: u8 = 0x10;

/// The symbols that get the smallest codes, so that usual data needs few bit planes:
/// two for DNA, three with no-calls, five for IUPAC codes and proteins.
const COMMONEST_FIRST: &[u8] = b"ACGTN.-URYSWKMBDHVEFILPQXZJO*";

/// The rule by which two symbols match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Matching {
    /// Nucleotide codes match where their sets meet.
    pub iupac: bool,
    /// A code of the query matches any of the reference whose bases it has, but not the other way round.
    /// Only tables of weights and of mismatches can hold this rule: bit planes cannot.
    pub query_codes: bool,
    /// U is T.
    pub uracil: bool,
    /// Upper and lower case never match.
    pub case_sensitive: bool,
}

impl Matching {
    /// The symbol that stands for `symbol` once case and U are dealt with.
    #[inline]
    pub fn fold(self, symbol: u8) -> u8 {
        let symbol = if self.case_sensitive { symbol } else { symbol.to_ascii_uppercase() };
        // T is the letter before U.
        symbol - u8::from(self.uracil && symbol.eq_ignore_ascii_case(&b'U'))
    }

    /// Whether two symbols match.
    pub fn matches(self, query: u8, reference: u8) -> bool {
        let (query, reference) = (self.fold(query), self.fold(reference));
        if query == reference || !self.has_codes() {
            return query == reference;
        }
        let shared = bases(query) & bases(reference);
        let same_case = query.is_ascii_lowercase() == reference.is_ascii_lowercase();
        same_case && shared != 0 && (self.iupac || shared == bases(reference))
    }

    /// Whether symbols can match that do not [fold](Self::fold) together.
    #[inline]
    pub fn has_codes(self) -> bool {
        self.iupac || self.query_codes
    }

    /// A small number for each symbol, the same for symbols that fold together.
    pub fn codes(self) -> SymbolTable {
        table(|symbol| {
            let symbol = self.fold(symbol);
            COMMONEST_FIRST.iter().position(|&common| common == symbol).map_or(symbol, |rank| rank as u8)
        })
    }

    /// For IUPAC matching: in the low four bits, the bases that a code does *not* stand for, and [`CLASSED`].
    ///
    /// Two symbols match where they are of one [class](Self::classes) and some base is absent from neither.
    pub fn absent_bases(self) -> SymbolTable {
        let classes = self.classes();
        table(|symbol| {
            let absent = if bases(symbol) == 0 { 0 } else { !bases(symbol) & 0xF };
            if classes[usize::from(symbol)] == 0 { absent } else { absent | CLASSED }
        })
    }

    /// For IUPAC matching: 0 for the codes in upper case, 1 for those in lower case, and a class of its own for any other symbol.
    pub fn classes(self) -> SymbolTable {
        table(|symbol| {
            let symbol = self.fold(symbol);
            if bases(symbol) == 0 { symbol } else { u8::from(symbol.is_ascii_lowercase()) }
        })
    }
}

/// The table with `value` for each symbol.
pub fn table(value: impl Fn(u8) -> u8) -> SymbolTable {
    std::array::from_fn(|byte| if (byte as u8).is_ascii_graphic() { value(byte as u8) } else { INVALID })
}

/// The set of bases that a nucleotide code stands for, as bits for A, C, G and T. Empty for any other symbol.
#[inline]
pub fn bases(symbol: u8) -> u8 {
    static SETS: [u8; 256] = {
        let mut sets = [0; 256];
        let mut set = CODE_OF_SET.len();
        while set > 0 {
            sets[CODE_OF_SET[set - 1] as usize] = set as u8;
            set -= 1;
        }
        sets[b'U' as usize] = sets[b'T' as usize];
        // Inosine pairs with any base.
        sets[b'I' as usize] = sets[b'N' as usize];
        sets
    };
    SETS[usize::from(symbol.to_ascii_uppercase())]
}

/// Whether all of `symbols` are nucleotide codes, and at least half of them A, C, G, T, U or N. A peptide seldom is.
pub fn are_nucleotides(symbols: &[u8]) -> bool {
    let is_usual = |symbol: &&u8| matches!(symbol.to_ascii_uppercase(), b'A' | b'C' | b'G' | b'T' | b'U' | b'N');
    symbols.iter().all(|&symbol| bases(symbol) != 0) && 2 * symbols.iter().filter(is_usual).count() >= symbols.len()
}

/// The nucleotide code of each set of bases from 1 to 15.
const CODE_OF_SET: &[u8; 15] = b"ACMGRSVTWYHKDBN";

/// The complement of each symbol, in its own case. Inosine, the mask `X` and symbols that are not letters stay;
/// any other letter that is not a nucleotide code is [`INVALID`].
pub fn complements() -> SymbolTable {
    table(|symbol| match bases(symbol) {
        _ if symbol.eq_ignore_ascii_case(&b'I') => symbol,
        0 if symbol.is_ascii_alphabetic() && !symbol.eq_ignore_ascii_case(&b'X') => INVALID,
        0 => symbol,
        set => CODE_OF_SET[usize::from(set.reverse_bits() >> 4) - 1] | (symbol & 0x20),
    })
}
