//! Brings the records of each template together, so that they can point at each other, and then puts all in order.
//!
//! ```text
//!           ┌─ a template that is complete ───────────────┐
//! records ──┤                                             ├─> sorted by place ─> out
//!           └─ any other ─> sorted by name ─> templates ──┘
//! ```
//!
//! A mapper writes the records of a template one after the other, and those pass straight through. From the first that
//! does not, everything waits in the last sorter, which restores the order of the input. In a file that is sorted by
//! position, that sorter goes by the new positions.

use std::mem;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use noodles_sam as sam;
use noodles_sam::alignment::RecordBuf;
use noodles_sam::alignment::io::Write as _;

use super::bam::BamRecord;
use super::header::Header;
use super::links::{self, Moved};
use super::sorter::{Key, Sorter};
use crate::command::input::locate;
use crate::command::summary::hash;

/// The bytes of output that are gathered before they are handed on, once the input has ended.
const PIECE: usize = 256 << 10;

pub struct Collator {
    header: Arc<Header>,
    /// The latest records, which are of one template.
    template: Vec<Moved>,
    by_name: Sorter,
    /// Whether a record has been put off, so that all that follow must wait.
    is_waiting: bool,
    by_place: Sorter,
    is_sorted_by_position: bool,
    writer: RecordWriter,
}

/// Writes records as BAM, or as SAM.
struct RecordWriter {
    /// What messages call the input.
    file: String,
    /// `None` for BAM.
    sam_dictionary: Option<sam::Header>,
}

impl RecordWriter {
    fn write(&self, index: u64, record: BamRecord<&[u8]>, out: &mut Vec<u8>) -> Result<()> {
        let Some(dictionary) = &self.sam_dictionary else {
            out.extend((record.0.len() as u32).to_le_bytes());
            out.extend_from_slice(record.0);
            return Ok(());
        };
        let fields = noodles_bam::RecordRef::new(record.0).expect("the record is whole");
        let mut writer = sam::io::Writer::new(out);
        let written = match record.long_cigar() {
            None => writer.write_alignment_record(dictionary, &fields),
            // noodles would write such a CIGAR twice: in its field, and as the tag that held it.
            Some(_) => RecordBuf::try_from_alignment_record(dictionary, &fields).and_then(|mut fields| {
                fields.data_mut().remove(b"CG");
                writer.write_alignment_record(dictionary, &fields)
            }),
        };
        written.with_context(|| format!("{}: SAM cannot hold it; write BAM", locate(&self.file, index, record.name())))
    }
}

/// A key that sorts by `first`, and then by the place in the input, which is its lower half.
fn key(first: u64, index: u64) -> Key {
    Key::from(first) << 64 | Key::from(index)
}

impl Collator {
    /// `file` is what messages call the input, and `folder` gets the temporary files.
    pub fn new(header: Arc<Header>, file: &str, folder: PathBuf, is_bam: bool) -> Result<Self> {
        let is_sorted_by_position = header.is_sorted_by_position();
        Ok(Self {
            writer: RecordWriter {
                file: file.into(),
                sam_dictionary: (!is_bam).then(|| header.dictionary()).transpose()?,
            },
            header,
            template: Vec::new(),
            by_name: Sorter::new(folder.clone()),
            is_waiting: is_sorted_by_position,
            by_place: Sorter::new(folder),
            is_sorted_by_position,
        })
    }

    /// Takes the next record, and appends to `out` those that are ready.
    pub fn push(&mut self, moved: Moved, out: &mut Vec<u8>) -> Result<()> {
        if self.template.first().is_some_and(|first| first.template() != moved.template()) {
            self.close_template(out)?;
        }
        if self.template.is_empty() && !moved.has_links() {
            return self.emit(&moved, out);
        }
        self.template.push(moved);
        Ok(())
    }

    fn close_template(&mut self, out: &mut Vec<u8>) -> Result<()> {
        let mut template = mem::take(&mut self.template);
        // In a sorted file, even two mates that follow each other may have a secondary record elsewhere.
        if !self.is_sorted_by_position && links::is_complete(&template) {
            self.link_and_emit(&mut template, out)?;
        } else {
            self.is_waiting = true;
            for Moved { index, old_position, record } in &template {
                self.by_name.push(key(hash(record.name()), *index), &[&old_position.to_ne_bytes(), &record.0])?;
            }
        }
        template.clear();
        self.template = template;
        Ok(())
    }

    fn link_and_emit(&mut self, template: &mut [Moved], out: &mut Vec<u8>) -> Result<()> {
        let linked = links::update(template, &self.header.contigs);
        linked.with_context(|| locate(&self.writer.file, template[0].index, template[0].record.name()))?;
        template.iter().try_for_each(|moved| self.emit(moved, out))
    }

    fn emit(&mut self, Moved { index, record, .. }: &Moved, out: &mut Vec<u8>) -> Result<()> {
        if !self.is_waiting {
            return self.writer.write(*index, BamRecord(&record.0), out);
        }
        // As unsigned, the -1 of a record with no reference sorts last.
        let place = record.place();
        let position = u64::from(place.reference.cast_unsigned()) << 32 | (i64::from(place.position) + 1) as u64;
        self.by_place.push(key(if self.is_sorted_by_position { position } else { 0 }, *index), &[&record.0])
    }

    /// Links and emits `records`, whose names have one hash.
    fn close_namesakes(&mut self, records: &mut Vec<Moved>, out: &mut Vec<u8>) -> Result<()> {
        records.sort_by(|a, b| a.template().cmp(&b.template()));
        let mut templates = records.chunk_by_mut(|a, b| a.template() == b.template());
        templates.try_for_each(|template| self.link_and_emit(template, out))?;
        records.clear();
        Ok(())
    }

    /// Gives `write` all the records that are left, piece by piece.
    pub fn finish(mut self, mut write: impl FnMut(Vec<u8>) -> Result<()>) -> Result<()> {
        let mut out = Vec::new();
        if !self.template.is_empty() {
            self.close_template(&mut out)?;
        }
        let mut namesakes = Vec::new();
        let mut latest_hash = 0;
        mem::replace(&mut self.by_name, Sorter::new(PathBuf::new())).drain(|key, bytes| {
            if mem::replace(&mut latest_hash, key >> 64) != key >> 64 {
                self.close_namesakes(&mut namesakes, &mut out)?;
            }
            let (old_position, record) = bytes.split_first_chunk().expect("it was written so");
            let old_position = i32::from_ne_bytes(*old_position);
            namesakes.push(Moved { index: key as u64, old_position, record: BamRecord(record.into()) });
            Ok(())
        })?;
        self.close_namesakes(&mut namesakes, &mut out)?;
        self.by_place.drain(|key, record| {
            self.writer.write(key as u64, BamRecord(record), &mut out)?;
            if out.len() >= PIECE { write(mem::replace(&mut out, Vec::with_capacity(2 * PIECE))) } else { Ok(()) }
        })?;
        write(out)
    }
}
