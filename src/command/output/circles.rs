//! Names for circles that queries rotate differently. In SAM, each rotation is a reference of its own.

use std::collections::HashMap;
use std::collections::hash_map::Entry::Vacant;

use super::sam::Entry;

/// A name, with the length and the checksum of a sequence.
type Circle = (Box<[u8]>, u32, u32);

#[derive(Default)]
pub struct Circles {
    suffixes: HashMap<Circle, String>,
    /// Each name in use, with the last number that was tried after it.
    taken: HashMap<Box<[u8]>, u64>,
}

impl Circles {
    /// Gives `_2`, `_3` and so on to later rotations. Each entry has one line of `sam`, and two of `fasta` if any.
    pub fn rename(&mut self, entries: &mut [Entry], sam: &mut Vec<u8>, fasta: &mut Vec<u8>) {
        let (old_sam, old_fasta) = (std::mem::take(sam), std::mem::take(fasta));
        let mut fasta_lines = old_fasta.split_inclusive(|&byte| byte == b'\n');
        for (entry, line) in entries.iter_mut().zip(old_sam.split_inclusive(|&byte| byte == b'\n')) {
            let name = [&entry.name, self.suffix(entry).as_bytes()].concat();
            let mut fields: Vec<_> = line.splitn(4, |&byte| byte == b'\t').collect();
            if fields[2] != b"*" {
                fields[2] = &name;
            }
            sam.extend(fields.join(&b'\t'));
            if let Some((header, sequence)) = fasta_lines.next().zip(fasta_lines.next()) {
                fasta.extend([b">", &name[..], &header[1 + entry.name.len()..], sequence].concat());
            }
            entry.name = name.into();
        }
    }

    fn suffix(&mut self, entry: &Entry) -> &str {
        self.suffixes.entry((entry.name.clone(), entry.length, entry.checksum)).or_insert_with(|| {
            let mut suffix = String::new();
            loop {
                let name = [&entry.name, suffix.as_bytes()].concat().into_boxed_slice();
                if let Vacant(free) = self.taken.entry(name) {
                    free.insert(1);
                    return suffix;
                }
                let number = self.taken.entry(entry.name.clone()).or_default();
                *number += 1;
                suffix = format!("_{number}");
            }
        })
    }
}
