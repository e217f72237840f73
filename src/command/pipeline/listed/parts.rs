//! SAM's tag `SA`, in which each part of a split read lists the others.

use crate::digits;

/// One entry of the tag.
pub struct Part<'a> {
    pub reference: &'a [u8],
    /// From 0.
    pub position: usize,
    pub is_reverse: bool,
    /// With soft clips alone.
    pub cigar: Vec<u8>,
    pub quality: usize,
    pub differences: usize,
}

impl Part<'_> {
    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.reference);
        out.push(b',');
        digits::count(self.position + 1, out);
        out.extend_from_slice(if self.is_reverse { b",-," } else { b",+," });
        out.extend_from_slice(&self.cigar);
        out.push(b',');
        digits::count(self.quality, out);
        out.push(b',');
        digits::count(self.differences, out);
        out.push(b';');
    }
}
