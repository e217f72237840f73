//! What the records of one template say of each other: the mate's fields, `MC` and `SA`.
//!
//! A *template* is a read, or two mates. Its records have one name and one read group.

use anyhow::{Result, ensure};

use super::bam::{BamRecord, Place, Tag};
use super::header::Contig;
use crate::command::pipeline::listed::parts::Part;
use crate::digits;

/// A record after its realignment.
pub struct Moved {
    /// Its place in the input.
    pub index: u64,
    /// The position by which the other records of its template still know it.
    pub old_position: i32,
    pub record: BamRecord<Vec<u8>>,
}

impl Moved {
    /// The name and the read group.
    pub fn template(&self) -> (&[u8], &[u8]) {
        (self.record.name(), self.record.tag(b"RG").and_then(Tag::text).unwrap_or_default())
    }

    /// Whether the record says where another one lies.
    pub fn has_links(&self) -> bool {
        self.record.mate().is_some() || self.other_parts().next().is_some()
    }

    fn old_place(&self) -> Place {
        Place { position: self.old_position, ..self.record.place() }
    }

    /// The entries of `SA`.
    fn other_parts(&self) -> impl Iterator<Item = &[u8]> {
        let text = self.record.tag(b"SA").and_then(Tag::text).unwrap_or_default();
        text.split(|&byte| byte == b';').filter(|entry| !entry.is_empty())
    }

    /// Whether this is a part of the same read as `other`.
    fn is_part_with(&self, other: &Self) -> bool {
        self.record.mate() == other.record.mate() && !self.record.flags().is_secondary()
    }
}

/// Whether `template` has all the records that any of its own points at.
pub fn is_complete(template: &[Moved]) -> bool {
    template.iter().all(|own| {
        let has_primary =
            |mate| template.iter().any(|other| other.record.mate() == Some(mate) && other.record.is_primary());
        let others = own.other_parts().count();
        (own.record.mate().is_none() || (has_primary(1) && has_primary(2)))
            && (others == 0 || others < template.iter().filter(|other| other.is_part_with(own)).count())
    })
}

/// Points the records of `template` at each other's new places. What they say of a record that the file lacks stays.
pub fn update(template: &mut [Moved], contigs: &[Contig]) -> Result<()> {
    let primary = |mate: u8| {
        let mut primaries = (0..template.len())
            .filter(|&at| template[at].record.mate() == Some(mate) && template[at].record.is_primary());
        let first = primaries.next();
        ensure!(
            primaries.next().is_none(),
            "mate {mate} of this name has two primary records, so the other cannot be pointed at it; \
             give each pair a name or a read group of its own"
        );
        Ok(first)
    };
    let primaries = [primary(1)?, primary(2)?];
    if let [Some(first), Some(second)] = primaries {
        follow_mate(template, first, second);
        follow_mate(template, second, first);
    }
    for own in 0..template.len() {
        if let Some(mate) = mate_of(template, own, primaries) {
            let [own, mate] = template.get_disjoint_mut([own, mate]).expect("no record is its own mate");
            point_at_mate(&mut own.record, &mate.record);
        }
        if template[own].other_parts().next().is_some() {
            let text = other_parts(template, own, contigs);
            template[own].record.replace_text(b"SA", &text);
        }
    }
    Ok(())
}

/// An unmapped read lies where its mate does, so that sorting keeps them together.
fn follow_mate(template: &mut [Moved], own: usize, mate: usize) {
    if !template[own].record.is_mapped()
        && template[mate].record.is_mapped()
        && template[own].old_place() == template[mate].old_place()
    {
        let position = template[mate].record.place().position;
        template[own].record.set_position(position);
    }
}

/// The record that the mate's fields of `own` are about. Some mappers pair a secondary record with another such.
fn mate_of(template: &[Moved], own: usize, primaries: [Option<usize>; 2]) -> Option<usize> {
    let record = &template[own].record;
    let other = 3 - record.mate()?;
    let primary = primaries[usize::from(other) - 1];
    if record.is_primary() {
        return primary;
    }
    let was_there =
        |&at: &usize| template[at].record.mate() == Some(other) && template[at].old_place() == record.mate_place();
    primary.into_iter().chain(0..template.len()).find(was_there)
}

fn point_at_mate(own: &mut BamRecord<Vec<u8>>, mate: &BamRecord<Vec<u8>>) {
    own.set_mate_place(mate.place());
    if !mate.is_mapped() {
        return;
    }
    if own.tag(b"MC").is_some() {
        own.replace_text(b"MC", &cigar_text(mate, b'H'));
    }
    if own.is_mapped() && own.place().reference == mate.place().reference {
        // From one 5' end to the other, as `samtools fixmate` has it.
        let five_prime = |record: &BamRecord<Vec<u8>>| match record.flags().is_reverse_complemented() {
            true => record.end(),
            false => record.place().position.into(),
        };
        own.set_template_length((five_prime(mate) - five_prime(own)) as i32);
    }
}

/// The new `SA` of `own`. Each entry is known by its reference, its position and its strand.
fn other_parts(template: &[Moved], own: usize, contigs: &[Contig]) -> Vec<u8> {
    let is_candidate =
        |&(at, other): &(usize, &Moved)| at != own && other.record.is_mapped() && other.is_part_with(&template[own]);
    let mut candidates = Vec::from_iter(template.iter().enumerate().filter(is_candidate).map(|(_, other)| other));
    // The parts of a read that runs round a circle can start at one place. The primary one is listed first.
    candidates.sort_by_key(|other| !other.record.is_primary());
    let name = |other: &Moved| &contigs[other.record.place().reference as usize].name[..];
    let mut text = Vec::new();
    for entry in template[own].other_parts() {
        let is_listed = |other: &&Moved| {
            let strand = if other.record.flags().is_reverse_complemented() { '-' } else { '+' };
            let place = format!(",{},{strand},", i64::from(other.old_position) + 1);
            entry.strip_prefix(name(other)).is_some_and(|rest| rest.starts_with(place.as_bytes()))
        };
        let Some(other) = candidates.iter().position(is_listed).map(|at| candidates.remove(at)) else {
            text.extend(entry.iter().chain(b";"));
            continue;
        };
        let record = &other.record;
        let part = Part {
            reference: name(other),
            position: record.place().position as usize,
            is_reverse: record.flags().is_reverse_complemented(),
            cigar: cigar_text(record, b'S'),
            quality: record.quality().into(),
            differences: record.tag(b"NM").and_then(Tag::integer).map_or(0, |count| count.max(0) as usize),
        };
        part.write(&mut text);
    }
    text
}

/// The CIGAR of `record` as text, with this letter for its hard clips.
fn cigar_text(record: &BamRecord<Vec<u8>>, hard_clip: u8) -> Vec<u8> {
    let letter = |letter| if letter == b'H' { hard_clip } else { letter };
    let mut operations = record.cigar().peekable();
    let mut text = Vec::new();
    while let Some(operation) = operations.next() {
        let own = letter(operation.letter);
        let inner_clip = operations.next_if(|next| own == b'S' && letter(next.letter) == own);
        digits::count(operation.length + inner_clip.map_or(0, |clip| clip.length), &mut text);
        text.push(own);
    }
    if text.is_empty() { b"*".into() } else { text }
}
