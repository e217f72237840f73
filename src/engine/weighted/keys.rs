//! The weight of two codes by one byte shuffle, for the alphabets of nucleotides.
//!
//! Each code has a key as a row and a key as a column. Their sum is the place of the weight in a table of 16, which is
//! what a shuffle can pick from. Padding has a key that picks 0 with any other.

use super::encode::CODES;
use crate::simd::{Backend, Cpu, Lanes, Word, dispatch};

/// The codes that [`pick`] takes.
pub const PICKED_CODES: usize = 32;

/// Whether the back end looks up words `W` by shuffles.
pub const fn picks<B: Backend, W: Word>() -> bool {
    B::PICKED > 0 && W::BITS == 8
}

/// The entry of a table of bytes for each of `codes`, which are below [`PICKED_CODES`].
#[inline(always)]
pub fn pick<V: Lanes>(table: &[u8; CODES], codes: V) -> V {
    let backend = codes.backend();
    let [low, high] = [0, 16].map(|at| table[at..].first_chunk().unwrap_or(&[0; 64]));
    if V::Backend::PICKED >= PICKED_CODES {
        return backend.pick(low, codes.cast()).same_bits();
    }
    let [first, second] = [codes.add(V::of(backend, 0x70)), codes.sub(V::of(backend, 16))];
    (backend.pick(low, first.cast()) | backend.pick(high, second.cast())).same_bits()
}

/// The keys of the codes, and the table of their weights.
#[derive(Clone, Copy, Debug)]
pub struct Keys {
    /// The codes up to this one have keys.
    pub last_code: u8,
    pub of_rows: [u8; CODES],
    pub of_columns: [u8; CODES],
    table: [u8; 64],
}

impl Keys {
    /// The keys that take the most codes, if the back end looks up words `W` by shuffles. `weight` gives that of a row's
    /// code and a column's, if both have weights.
    pub fn new<W: Word>(cpu: Cpu, weight: impl Fn(usize, usize) -> Option<i64>) -> Option<Self> {
        fn entries<B: Backend, W: Word>(_: B) -> Option<usize> {
            picks::<B, W>().then_some(B::PICKED)
        }
        let picked = dispatch!(cpu, |backend| entries::<_, W>(backend))?;
        // By a code's rank: any 16 that only match or not; the four bases and all the rest as N; any four.
        let schemes: [fn(u8) -> [u8; 2]; 3] = [
            |rank| [rank.wrapping_neg() % 16, rank % 16],
            |rank| if rank < 4 { [3 - rank, rank] } else { [7, 7] },
            |rank| [rank % 4 * 4, rank % 4],
        ];
        let padding = if picked > 16 { 31 } else { 0xC0 };
        let keys_by = |scheme: fn(u8) -> [u8; 2]| {
            let key = |side: usize| {
                std::array::from_fn(|code| (code as u8).checked_sub(1).map_or(padding, |rank| scheme(rank)[side]))
            };
            let (of_rows, of_columns, mut table): ([u8; CODES], [u8; CODES], _) = (key(0), key(1), [None; 16]);
            let mut agrees = |row: usize, column: usize| {
                let entry = &mut table[usize::from(of_rows[row] + of_columns[column]) % 16];
                weight(row, column).is_none_or(|weight| *entry.get_or_insert(weight) == weight)
            };
            let taken = (1..PICKED_CODES)
                .take_while(|&code| (1..=code).all(|other| agrees(code, other) && agrees(other, code)));
            let last_code = taken.count() as u8;
            let table = std::array::from_fn(|sum| table[sum % 16].filter(|_| sum < 31).unwrap_or(0) as u8);
            Self { last_code, of_rows, of_columns, table }
        };
        schemes.map(keys_by).into_iter().reduce(|a, b| if b.last_code > a.last_code { b } else { a })
    }

    /// The weight in each lane, from the keys of its row and of its column.
    #[inline(always)]
    pub fn value<V: Lanes>(&self, row_keys: V, column_keys: V) -> V {
        row_keys.backend().pick(&self.table, row_keys.add(column_keys).cast()).same_bits()
    }
}
