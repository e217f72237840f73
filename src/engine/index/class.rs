//! The references of about one length, and their tables.

use std::ops::Range;

use super::codes::{AMBIGUOUS, at_least, hash, plane};
use super::parts;
use crate::simd::{Buffer, Word, prefetch};

/// Marks an entry that stands for several equal references. It has the number of the last.
pub const REPEATED: u32 = 1 << 31;

/// A class with fewer entries for each part has no parts: looking them up would take longer than trying all.
const FEWEST_FOR_A_PART: usize = 8;

/// The mean entries of a bucket. Tuned on `small/barcodes:1`.
const BUCKET_ENTRIES: usize = 4;

/// The codes of all references, with padding after the last, and where each starts.
#[derive(Clone, Copy)]
pub struct Coded<'a> {
    pub codes: &'a [u8],
    pub starts: &'a [usize],
}

impl<'a> Coded<'a> {
    /// The codes from the start of an entry's reference on.
    #[inline(always)]
    fn from(self, entry: u32) -> &'a [u8] {
        &self.codes[self.starts[(entry & !REPEATED) as usize]..]
    }

    /// The codes of an entry's reference.
    #[inline(always)]
    pub fn of(self, entry: u32) -> &'a [u8] {
        let index = (entry & !REPEATED) as usize;
        &self.codes[self.starts[index]..self.starts[index + 1]]
    }
}

/// What the references of a class have in common.
#[derive(Clone, Copy, Debug)]
pub struct ClassKind {
    /// The least length, and the largest.
    pub lengths: [usize; 2],
    /// The largest distance that is wanted of any.
    pub bound: usize,
    /// Whether they have ambiguous codes, and so no parts.
    pub is_ambiguous: bool,
    /// The bit planes that tables keep of each: those of its codes, and if it is ambiguous one more that marks the
    /// places where it is not. With none, candidates are left to the planner.
    pub planes: usize,
}

impl ClassKind {
    /// The bits of a word of the planes.
    #[inline(always)]
    pub fn word_bits(self) -> usize {
        self.lengths[1].next_power_of_two().max(16)
    }
}

/// The references of one [`ClassKind`].
#[derive(Debug)]
pub struct Class {
    pub kind: ClassKind,
    /// How many distinct ones there are.
    pub entries: usize,
    /// A table for each part, or else one with a single bucket.
    pub tables: Vec<PartTable>,
}

/// A class before it has its tables.
pub struct Draft {
    pub kind: ClassKind,
    /// The distinct references, in order.
    pub entries: Vec<u32>,
    /// For each reference that has an equal one: its entry, and itself.
    pub repeats: Vec<[u32; 2]>,
    pub parts: Vec<Range<usize>>,
}

impl Draft {
    /// The class of `members`, which are in order.
    pub fn new(kind: ClassKind, members: &[u32], coded: Coded) -> Self {
        // All ambiguous symbols have one code, so equal codes do not make such references equal.
        let (entries, repeats) =
            if kind.is_ambiguous { (members.to_vec(), Vec::new()) } else { distinct(members, coded) };
        let count = kind.bound + 1;
        let cuts = if kind.is_ambiguous || count > kind.lengths[0] || entries.len() < FEWEST_FOR_A_PART * count {
            vec![0, 0]
        } else {
            parts::cuts(|index| coded.from(entries[index]), entries.len(), kind.lengths[0], count)
        };
        Self { kind, entries, repeats, parts: Vec::from_iter(cuts.windows(2).map(|ends| ends[0]..ends[1])) }
    }
}

/// The entries of `members`, and their repeats.
fn distinct(members: &[u32], coded: Coded) -> (Vec<u32>, Vec<[u32; 2]>) {
    const AHEAD: usize = 16;
    let hashes =
        Vec::from_iter(members.iter().map(|&member| (hash(coded.from(member), coded.of(member).len()) >> 32) as u32));
    // A slot has an entry's place among the members, and one more.
    let (mut slots, mut entries, mut repeats) = (vec![0_u32; 2 * members.len()], members.to_vec(), Vec::new());
    let slot_of = |place: usize| ((u64::from(hashes[place]) * 2 * members.len() as u64) >> 32) as usize;
    let mut is_repeat = vec![false; members.len()];
    for place in (0..members.len()).rev() {
        prefetch(&slots, slot_of(place.saturating_sub(AHEAD)));
        let mut slot = slot_of(place);
        while let Some(last) = (slots[slot] as usize).checked_sub(1) {
            if hashes[last] == hashes[place] && coded.of(members[last]) == coded.of(members[place]) {
                repeats.extend((entries[last] & REPEATED == 0).then_some([members[last] | REPEATED, members[last]]));
                entries[last] |= REPEATED;
                is_repeat[place] = true;
                repeats.push([entries[last], members[place]]);
                break;
            }
            slot = if slot + 1 == slots.len() { 0 } else { slot + 1 };
        }
        if !is_repeat[place] {
            slots[slot] = place as u32 + 1;
        }
    }
    let mut is_repeat = is_repeat.into_iter();
    entries.retain(|_| is_repeat.next() == Some(false));
    (entries, repeats)
}

/// The entries of a class, in buckets by one part.
#[derive(Debug)]
pub struct PartTable {
    /// The places of the part in a reference.
    pub part: Range<usize>,
    /// Where each bucket starts among the entries, and where the last ends.
    pub buckets: Vec<u32>,
    /// Each bucket's are in order. Copies of one fill the last vector.
    pub entries: Vec<u32>,
    /// For each vector of entries, a vector for each plane.
    pub planes: Buffer,
}

impl PartTable {
    /// The table of a `part` of `draft`, for vectors of `vector_bytes`.
    pub fn new(draft: &Draft, part: Range<usize>, coded: Coded, vector_bytes: usize) -> Self {
        let count = if part.is_empty() { 1 } else { draft.entries.len().div_ceil(BUCKET_ENTRIES) };
        let mut table = Self { part, buckets: vec![0; count + 1], entries: Vec::new(), planes: Buffer::default() };
        let mut places = Vec::from_iter(
            draft.entries.iter().map(|&entry| table.bucket(&coded.from(entry)[table.part.start..]) as u32),
        );
        places.iter().for_each(|&bucket| table.buckets[bucket as usize] += 1);
        table.buckets.iter_mut().fold(0, |end, size| {
            *size += end;
            *size
        });
        for place in places.iter_mut().rev() {
            table.buckets[*place as usize] -= 1;
            *place = table.buckets[*place as usize];
        }
        match draft.kind.word_bits() {
            16 => table.fill::<u16>(draft, &places, coded, vector_bytes),
            32 => table.fill::<u32>(draft, &places, coded, vector_bytes),
            _ => table.fill::<u64>(draft, &places, coded, vector_bytes),
        }
        table
    }

    /// Writes each entry, and its planes, at its place.
    fn fill<W: Word>(&mut self, draft: &Draft, places: &[u32], coded: Coded, vector_bytes: usize) {
        let ClassKind { lengths: [_, length], is_ambiguous, planes, .. } = draft.kind;
        let lanes = vector_bytes / size_of::<W>();
        self.entries.resize(places.len().next_multiple_of(lanes), 0);
        let words = self.planes.words::<W>(self.entries.len() * planes);
        let placed = places.iter().map(|&place| place as usize).zip(draft.entries.iter().copied());
        for (place, entry) in placed.chain((places.len()..self.entries.len()).map(|place| (place, draft.entries[0]))) {
            self.entries[place] = entry;
            let codes = coded.from(entry);
            let first = (place & !(lanes - 1)) * planes + (place & (lanes - 1));
            for bit in 0..planes {
                let is_mark = is_ambiguous && bit + 1 == planes;
                words[first + bit * lanes] =
                    W::truncate(if is_mark { !at_least(codes, length, AMBIGUOUS) } else { plane(codes, length, bit) });
            }
        }
    }

    /// The bucket of the part that starts `codes`.
    #[inline(always)]
    pub fn bucket(&self, codes: &[u8]) -> usize {
        (((hash(codes, self.part.len()) >> 32) * (self.buckets.len() as u64 - 1)) >> 32) as usize
    }
}
