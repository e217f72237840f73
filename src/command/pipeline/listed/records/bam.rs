//! A record in BAM's layout (SAM specification, section 4.2), which is read and changed where it lies. So every byte that
//! a realignment has no reason to touch stays as it was.

use std::ops::Range;

use noodles_sam::alignment::record::Flags;

use crate::command::input;

/// The letters of the operations of a CIGAR, by their codes.
const OPERATIONS: &[u8; 9] = b"MIDNSHP=X";

// Where the fields of fixed size lie, after the four bytes that give the record's size.
const REFERENCE: usize = 0;
const POSITION: usize = 4;
const NAME_LENGTH: usize = 8;
const QUALITY: usize = 9;
const BIN: usize = 10;
const OPERATION_COUNT: usize = 12;
const FLAGS: usize = 14;
const BASE_COUNT: usize = 16;
const MATE_REFERENCE: usize = 20;
const MATE_POSITION: usize = 24;
const TEMPLATE_LENGTH: usize = 28;
const NAME: usize = 32;

/// A run of a CIGAR.
#[derive(Clone, Copy)]
pub struct Operation {
    pub letter: u8,
    pub length: usize,
}

impl Operation {
    fn decode(word: [u8; 4]) -> Self {
        let word = u32::from_le_bytes(word) as usize;
        Self { letter: OPERATIONS.get(word & 15).copied().unwrap_or(b'?'), length: word >> 4 }
    }

    fn encode(self) -> [u8; 4] {
        let code = OPERATIONS.iter().position(|&letter| letter == self.letter).expect("the letter is SAM's");
        ((self.length << 4 | code) as u32).to_le_bytes()
    }

    pub fn query_length(self) -> usize {
        if matches!(self.letter, b'M' | b'I' | b'S' | b'=' | b'X') { self.length } else { 0 }
    }

    pub fn reference_length(self) -> usize {
        if matches!(self.letter, b'M' | b'D' | b'N' | b'=' | b'X') { self.length } else { 0 }
    }
}

/// An optional field: its name, its type and its value.
#[derive(Clone, Copy)]
pub struct Tag<'a>(&'a [u8]);

impl<'a> Tag<'a> {
    /// Takes the first of `tags`, unless that is malformed or there is none.
    fn take(tags: &mut &'a [u8]) -> Option<Self> {
        let size = |kind: u8| match kind {
            b'A' | b'c' | b'C' => Some(1),
            b's' | b'S' => Some(2),
            b'i' | b'I' | b'f' => Some(4),
            _ => None,
        };
        let value_size = match **tags {
            [_, _, b'Z' | b'H', ref text @ ..] => memchr::memchr(0, text)? + 1,
            [_, _, b'B', kind, a, b, c, d, ..] => 5 + size(kind)? * u32::from_le_bytes([a, b, c, d]) as usize,
            [_, _, kind, ..] => size(kind)?,
            _ => return None,
        };
        tags.split_off(..3 + value_size).map(Self)
    }

    pub fn name(self) -> &'a [u8] {
        &self.0[..2]
    }

    pub fn text(self) -> Option<&'a [u8]> {
        if let [_, _, b'Z', text @ .., 0] = self.0 { Some(text) } else { None }
    }

    pub fn integer(self) -> Option<i64> {
        Some(match self.0[2..] {
            [b'c', a] => a.cast_signed().into(),
            [b'C', a] => a.into(),
            [b's', a, b] => i16::from_le_bytes([a, b]).into(),
            [b'S', a, b] => u16::from_le_bytes([a, b]).into(),
            [b'i', a, b, c, d] => i32::from_le_bytes([a, b, c, d]).into(),
            [b'I', a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
            _ => return None,
        })
    }
}

/// A reference by its number in the header, and a position from 0. Each is -1 where there is none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub reference: i32,
    pub position: i32,
}

/// The bytes of a record, without those that give its size. They are [whole](Self::is_whole).
#[derive(Clone, Copy)]
pub struct BamRecord<B>(pub B);

impl<B: AsRef<[u8]>> BamRecord<B> {
    /// Whether the bytes are as many as the fields say. Nothing else may be asked of a record that is not.
    pub fn is_whole(&self) -> bool {
        let bytes = self.0.as_ref();
        if bytes.len() < NAME || bytes[NAME_LENGTH] == 0 {
            return false;
        }
        let Some(mut tags) = bytes.get(self.bases_and_qualities().end..) else { return false };
        while Tag::take(&mut tags).is_some() {}
        tags.is_empty()
    }

    fn field<const N: usize>(&self, at: usize) -> [u8; N] {
        *self.0.as_ref()[at..].first_chunk().expect("the record is whole")
    }

    fn number(&self, at: usize) -> i32 {
        i32::from_le_bytes(self.field(at))
    }

    fn operations(&self) -> Range<usize> {
        let start = NAME + usize::from(self.0.as_ref()[NAME_LENGTH]);
        start..start + 4 * usize::from(u16::from_le_bytes(self.field(OPERATION_COUNT)))
    }

    fn bases_and_qualities(&self) -> Range<usize> {
        let start = self.operations().end;
        start..start + self.base_count().div_ceil(2) + self.base_count()
    }

    pub fn base_count(&self) -> usize {
        u32::from_le_bytes(self.field(BASE_COUNT)) as usize
    }

    /// Two bases in each byte.
    pub fn packed_bases(&self) -> &[u8] {
        &self.0.as_ref()[self.operations().end..][..self.base_count().div_ceil(2)]
    }

    pub fn name(&self) -> &[u8] {
        &self.0.as_ref()[NAME..self.operations().start - 1]
    }

    pub fn flags(&self) -> Flags {
        u16::from_le_bytes(self.field(FLAGS)).into()
    }

    pub fn quality(&self) -> u8 {
        self.0.as_ref()[QUALITY]
    }

    pub fn place(&self) -> Place {
        Place { reference: self.number(REFERENCE), position: self.number(POSITION) }
    }

    pub fn mate_place(&self) -> Place {
        Place { reference: self.number(MATE_REFERENCE), position: self.number(MATE_POSITION) }
    }

    pub fn is_mapped(&self) -> bool {
        let Place { reference, position } = self.place();
        !self.flags().is_unmapped() && reference >= 0 && position >= 0
    }

    pub fn is_primary(&self) -> bool {
        !self.flags().intersects(Flags::SECONDARY | Flags::SUPPLEMENTARY)
    }

    /// 1 or 2 for one of two mates.
    pub fn mate(&self) -> Option<u8> {
        input::mate(self.flags())
    }

    pub fn tags(&self) -> impl Iterator<Item = Tag<'_>> {
        let mut tags = &self.0.as_ref()[self.bases_and_qualities().end..];
        std::iter::from_fn(move || Tag::take(&mut tags))
    }

    pub fn tag(&self, name: &[u8; 2]) -> Option<Tag<'_>> {
        self.tags().find(|tag| tag.name() == name)
    }

    pub fn cigar(&self) -> impl DoubleEndedIterator<Item = Operation> + Clone {
        let bytes = self.long_cigar().unwrap_or(&self.0.as_ref()[self.operations()]);
        bytes.as_chunks().0.iter().copied().map(Operation::decode)
    }

    /// A CIGAR with more runs than 16 bits count is in the tag `CG`, and the field then holds a clip and a skip.
    pub fn long_cigar(&self) -> Option<&[u8]> {
        let [clip, skip] = *self.0.as_ref()[self.operations()].as_chunks().0 else { return None };
        let is_stand_in = [clip, skip].map(|word| Operation::decode(word).letter) == *b"SN";
        match is_stand_in.then(|| self.tag(b"CG"))??.0 {
            [_, _, b'B', b'I', _, _, _, _, long @ ..] => Some(long),
            _ => None,
        }
    }

    /// The position after the last symbol of the reference that the record covers.
    pub fn end(&self) -> i64 {
        let covered = if self.is_mapped() { self.cigar().map(Operation::reference_length).sum() } else { 0 };
        i64::from(self.place().position) + covered.max(1) as i64
    }

    /// A copy with another alignment, and only the tags that it `keeps`.
    pub fn realigned(&self, position: i32, cigar: &[Operation], keeps: impl Fn(Tag) -> bool) -> BamRecord<Vec<u8>> {
        let bytes = self.0.as_ref();
        let is_long = cigar.len() > usize::from(u16::MAX);
        let covered = cigar.iter().map(|operation| operation.reference_length()).sum();
        let stand_in =
            [Operation { letter: b'S', length: self.base_count() }, Operation { letter: b'N', length: covered }];
        let field = if is_long { &stand_in } else { cigar };
        // The new tags of a short read fit into what is reserved besides.
        let mut new = Vec::with_capacity(bytes.len() + 4 * cigar.len() + 64);
        new.extend_from_slice(&bytes[..self.operations().start]);
        new[OPERATION_COUNT..FLAGS].copy_from_slice(&(field.len() as u16).to_le_bytes());
        new.extend(field.iter().flat_map(|operation| operation.encode()));
        new.extend_from_slice(&bytes[self.bases_and_qualities()]);
        self.tags().filter(|&tag| tag.name() != b"CG" && keeps(tag)).for_each(|tag| new.extend_from_slice(tag.0));
        if is_long {
            new.extend_from_slice(b"CGBI");
            new.extend((cigar.len() as u32).to_le_bytes());
            new.extend(cigar.iter().flat_map(|operation| operation.encode()));
        }
        let mut new = BamRecord(new);
        new.set_position(position);
        new
    }
}

impl BamRecord<Vec<u8>> {
    fn set_number(&mut self, at: usize, value: i32) {
        self.0[at..at + 4].copy_from_slice(&value.to_le_bytes());
    }

    /// Also sets the bin of the index: the smallest of five levels of ranges that holds the whole record.
    pub fn set_position(&mut self, position: i32) {
        self.set_number(POSITION, position);
        let first = i64::from(position);
        let last = self.end() - 1;
        let shift = [14, 17, 20, 23, 26].into_iter().find(|shift| first >> shift == last >> shift);
        let bin = shift.map_or(0, |shift| ((1 << (29 - shift)) - 1) / 7 + (first >> shift));
        self.0[BIN..OPERATION_COUNT].copy_from_slice(&(bin as u16).to_le_bytes());
    }

    pub fn set_mate_place(&mut self, place: Place) {
        self.set_number(MATE_REFERENCE, place.reference);
        self.set_number(MATE_POSITION, place.position);
    }

    pub fn set_template_length(&mut self, length: i32) {
        self.set_number(TEMPLATE_LENGTH, length);
    }

    pub fn push_integer(&mut self, name: &[u8; 2], value: i32) {
        self.0.extend_from_slice(name);
        if let Ok(byte) = u8::try_from(value) {
            self.0.extend([b'C', byte]);
        } else {
            self.0.push(b'i');
            self.0.extend(value.to_le_bytes());
        }
    }

    pub fn push_float(&mut self, name: &[u8; 2], value: f32) {
        self.0.extend_from_slice(name);
        self.0.push(b'f');
        self.0.extend(value.to_le_bytes());
    }

    /// Adds a tag whose text `write` appends, and gives what that gives.
    pub fn push_text<T>(&mut self, name: &[u8; 2], write: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        self.0.extend_from_slice(name);
        self.0.push(b'Z');
        let written = write(&mut self.0);
        self.0.push(0);
        written
    }

    /// Changes the text of a tag, if the record has that.
    pub fn replace_text(&mut self, name: &[u8; 2], text: &[u8]) {
        let Some(old) = self.tag(name).and_then(Tag::text) else { return };
        let before: usize = self.tags().take_while(|tag| tag.name() != name).map(|tag| tag.0.len()).sum();
        let start = self.bases_and_qualities().end + before + 3;
        self.0.splice(start..start + old.len(), text.iter().copied());
    }
}
