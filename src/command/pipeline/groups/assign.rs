//! Which barcode each read has, and what is left of the read without it.

use std::num::NonZeroUsize;
use std::ops::Range;

use anyhow::Result;
use pairlane::{Aligner, Alignment, Mode, Results, Selection, Strands};

use super::barcodes::Barcodes;
use crate::command::input::{Record, as_dna, locate};
use crate::command::pipeline::rows::explain;
use crate::command::summary::hash;

/// What the best hits of a read say.
pub struct Assignment {
    /// The number of its barcode, or after those the place among the [leftovers](super::barcodes::LEFTOVERS).
    pub sample: usize,
    /// That of its best hits, if it has any.
    pub distance: Option<u64>,
    /// What lies inside the hits of its barcode. With no barcode, all of the read.
    pub insert: Range<usize>,
}

/// A part of a read that is searched.
struct Window {
    read: usize,
    start: usize,
}

/// The barcodes by their hashes, for the reads that start with one letter for letter, as most do. Of barcodes that share
/// a slot, it has one, and the aligner finds the others.
struct ExactStarts {
    length: usize,
    slots: Vec<u32>,
}

impl ExactStarts {
    const SLOTS_FOR_A_BARCODE: usize = 32;

    /// `None` where a second barcode could match such a read as well. Distinct ones of one length cannot, unless they
    /// have codes or a second strand.
    fn new(barcodes: &Barcodes) -> Option<Self> {
        let config = &barcodes.config;
        let length = barcodes.iter().next()?.len();
        let is_plain = config.strands == Strands::Forward && !config.iupac && !config.pattern_codes;
        if config.mode != Mode::Prefix || !is_plain || barcodes.iter().any(|barcode| barcode.len() != length) {
            return None;
        }
        let slots = vec![0; (Self::SLOTS_FOR_A_BARCODE * barcodes.names.len()).next_power_of_two()];
        let mut starts = Self { length, slots };
        for (number, barcode) in (0..).zip(barcodes.iter()) {
            let slot = starts.slot(barcode);
            starts.slots[slot] = number;
        }
        Some(starts)
    }

    fn slot(&self, start: &[u8]) -> usize {
        hash(start) as usize & (self.slots.len() - 1)
    }

    #[inline]
    fn find(&self, barcodes: &Barcodes, read: &[u8]) -> Option<Assignment> {
        let start = read.get(..self.length)?;
        let sample = self.slots[self.slot(start)] as usize;
        let assignment = Assignment { sample, distance: Some(0), insert: self.length..read.len() };
        (barcodes.sequences.get(sample)? == start).then_some(assignment)
    }
}

pub struct Assigner {
    aligner: Aligner,
    exact_starts: Option<ExactStarts>,
    /// The symbols that are searched at each end of a read, if not all are.
    width: Option<usize>,
    /// Whether U is T. Reads come out as they came in, so the reader has left it.
    reads_rna: bool,
    results: Results,
}

impl Assigner {
    pub fn new(barcodes: &Barcodes, width: Option<NonZeroUsize>, reads_rna: bool) -> Result<Self> {
        let aligner = Aligner::new(&barcodes.config)?;
        Ok(Self {
            aligner,
            exact_starts: ExactStarts::new(barcodes),
            width: width.map(usize::from),
            reads_rna,
            results: Results::new(),
        })
    }

    /// Errors call the input of the `reads` `file`.
    pub fn assign(&mut self, barcodes: &Barcodes, reads: &[Record], file: &str) -> Result<Vec<Assignment>> {
        let mut assignments = Vec::with_capacity(reads.len());
        let mut windows = Vec::with_capacity(reads.len());
        let mut texts = Vec::with_capacity(reads.len());
        for (read, Record { sequence, .. }) in reads.iter().enumerate() {
            if let Some(exact) = self.exact_starts.as_ref().and_then(|starts| starts.find(barcodes, sequence)) {
                assignments.push(exact);
                continue;
            }
            assignments.push(Assignment { sample: barcodes.names.len(), distance: None, insert: 0..sequence.len() });
            let width = self.width.map_or(sequence.len(), |width| width.min(sequence.len()));
            let last = sequence.len() - width;
            for start in [0].into_iter().chain((last > 0).then_some(last)) {
                windows.push(Window { read, start });
                texts.push(&sequence[start..][..width]);
            }
        }
        let mut dna = Vec::new();
        if self.reads_rna && texts.iter().any(|text| memchr::memchr2(b'U', b'u', text).is_some()) {
            dna.extend(texts.iter().map(|text| text.to_vec()));
            dna.iter_mut().for_each(|text| as_dna(text));
            texts = dna.iter().map(Vec::as_slice).collect();
        }
        let best = Selection { top: Some(NonZeroUsize::MIN), ties: true, per_reference: true, ..Selection::default() };
        // The barcodes have been searched for before, so only a read can be at fault.
        let place = |_, window: usize| {
            let Record { index, name, .. } = reads[windows[window].read];
            locate(file, index, name)
        };
        self.aligner
            .cross(&texts, &barcodes.sequences, &best, &mut self.results)
            .map_err(|error| explain(error, place))?;

        let read_of = |hit: &Alignment| windows[hit.reference()].read;
        for hits in Vec::from_iter(self.results.iter()).chunk_by(|one, other| read_of(one) == read_of(other)) {
            let read = read_of(&hits[0]);
            assignments[read] = decide(hits, &windows, reads[read].sequence.len(), barcodes.names.len());
        }
        Ok(assignments)
    }
}

/// The assignment of a read of this `length`, from the best `hits` of each of its `windows` among so many `barcodes`.
#[inline]
fn decide(hits: &[Alignment], windows: &[Window], length: usize, barcodes: usize) -> Assignment {
    let best = hits.iter().max_by_key(|hit| hit.score()).expect("the read has a hit");
    let distance = best.distance();
    if hits.iter().any(|hit| hit.score() == best.score() && hit.query() != best.query()) {
        return Assignment { sample: barcodes + 1, distance, insert: 0..length };
    }
    let mut insert = 0..length;
    for hit in hits.iter().filter(|hit| hit.query() == best.query()) {
        let offset = windows[hit.reference()].start;
        let start = offset + hit.reference_range().start;
        let end = offset + hit.reference_range().end;
        // A barcode goes together with what lies between it and the nearer end of the read.
        if start <= length - end {
            insert.start = insert.start.max(end);
        } else {
            insert.end = insert.end.min(start);
        }
    }
    Assignment { sample: best.query(), distance, insert: insert.start.min(insert.end)..insert.end }
}
