//! Names for circles that queries rotate differently. In SAM, each rotation is a reference of its own.

use std::collections::HashMap;
use std::collections::hash_map::Entry::Vacant;

use super::sam::{Content, SamReference};

#[derive(Default)]
pub struct Circles {
    /// What each sequence that has come under a name gets after that name.
    suffixes: HashMap<(Box<[u8]>, Content), String>,
    /// Each name in use, with the last number that was tried after it.
    taken: HashMap<Box<[u8]>, u64>,
}

impl Circles {
    /// Gives `_2`, `_3` and so on to later rotations. Each circle has one line of `sam`, and two of `fasta` if any.
    pub fn rename(&mut self, circles: &mut [SamReference], sam: &mut Vec<u8>, fasta: &mut Vec<u8>) {
        let old_sam = std::mem::take(sam);
        let old_fasta = std::mem::take(fasta);
        let mut fasta_lines = old_fasta.split_inclusive(|&byte| byte == b'\n');
        for (circle, line) in circles.iter_mut().zip(old_sam.split_inclusive(|&byte| byte == b'\n')) {
            let name = [&circle.name, self.suffix(circle).as_bytes()].concat();
            let mut fields: Vec<_> = line.splitn(4, |&byte| byte == b'\t').collect();
            if fields[2] != b"*" {
                fields[2] = &name;
            }
            sam.extend(fields.join(&b'\t'));
            if let Some((header, sequence)) = fasta_lines.next().zip(fasta_lines.next()) {
                fasta.extend([b">", &name[..], &header[1 + circle.name.len()..], sequence].concat());
            }
            circle.name = name.into();
        }
    }

    fn suffix(&mut self, circle: &SamReference) -> &str {
        self.suffixes.entry((circle.name.clone(), circle.content)).or_insert_with(|| {
            let mut suffix = String::new();
            loop {
                let name = [&circle.name, suffix.as_bytes()].concat().into_boxed_slice();
                if let Vacant(free) = self.taken.entry(name) {
                    free.insert(1);
                    return suffix;
                }
                let number = self.taken.entry(circle.name.clone()).or_default();
                *number += 1;
                suffix = format!("_{number}");
            }
        })
    }
}
