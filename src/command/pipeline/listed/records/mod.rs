//! The job of a list that is SAM or BAM: each record is realigned as it streams by.
//!
//! ```text
//! reader ─> rewrite::listed_pair ─> Realigner ─┬─> rewrite::realigned ─> order, with links and sorter ─> SAM or BAM
//!                                            └─> a row of any other format
//! ```

mod bam;
mod genome;
mod header;
mod links;
mod order;
mod reader;
mod rewrite;
mod sorter;

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use pairlane::{Alignment, Config, Error, Side};

use self::bam::BamRecord;
use self::genome::{Fit, FitCheck, Genome};
use self::header::Header;
use self::links::Moved;
use self::order::Collator;
pub use self::reader::AlignmentFile;
use self::reader::AlignmentReader;
use super::QueryBatcher;
use super::realigner::Realigner;
use crate::command::input::{MapperFields, Record, Records};
use crate::command::output::{Hit, Layout, Parcel, Role, Row};
use crate::command::pipeline::Done;
use crate::command::pipeline::files::{Files, Pipeline};
use crate::command::pipeline::request::Request;
use crate::command::pipeline::rows::{Counts, RowFormat, RowWriter, TABLE, Worker};
use crate::command::summary::{digest, hash};
use crate::parallel::stream::{Job, RecordBatch, load_of};

pub(super) fn run(
    request: &Request,
    mut pipeline: Pipeline,
    rows: RowFormat,
    file: AlignmentFile,
    references: Records,
) -> Result<Done> {
    let files = [Side::Query, Side::Reference].map(|side| rows.file(side).to_owned());
    let (reader, header) =
        pipeline.pool.install(|| AlignmentReader::open(file, &references, request.reading.max_length))?;
    let genome = Genome::new(references, &files[1], &header).with_context(|| files[0].clone())?;
    let header = Arc::new(header);
    pipeline.feeds[0].replace_reader(reader);
    // Shards know each other's list by its records, whole.
    let checksum = Arc::new(Mutex::new(0_u64));
    if request.summary.is_some() {
        let checksum = Arc::clone(&checksum);
        pipeline.feeds[0].add_check(move |records, _| {
            let mut sum = checksum.lock().unwrap_or_else(PoisonError::into_inner);
            *sum = records.iter().fold(*sum, |sum, record| sum.rotate_left(1).wrapping_add(hash(record.description)));
            Ok(())
        });
    }
    let mut collator = None;
    if let Layout::Sam { is_bam } = request.layout {
        if is_bam {
            pipeline.sink.take_as_bam(TABLE);
        }
        if request.header {
            pipeline.sink.set_header(TABLE, if is_bam { header.to_bam() } else { header.to_sam() })?;
        }
        collator = Some(Collator::new(Arc::clone(&header), &files[0], pipeline.sink.scratch_folder(TABLE), is_bam)?);
    }
    let ordered = Arc::new(Mutex::new(Ordered { fit: FitCheck::new(files), collator }));
    let job = RecordsJob {
        config: request.config.clone(),
        extends: request.extends,
        scale: request.scale(),
        has_summary: request.summary.is_some(),
        rows,
        header,
        genome,
        ordered: Arc::clone(&ordered),
    };
    let batcher = QueryBatcher::new(request.threads, |record: Record| load_of(record.sequence.len(), 0));
    let (mut pipeline, workers) = pipeline.run(batcher, job)?;

    let mut ordered = ordered.lock().unwrap_or_else(PoisonError::into_inner);
    ordered.fit.finish()?;
    if let Some(collator) = ordered.collator.take() {
        let write = |bytes| {
            let mut parcel = Parcel::default();
            *parcel.to(TABLE) = bytes;
            pipeline.sink.write(parcel)
        };
        pipeline.pool.install(|| collator.finish(write))?;
    }
    let list = digest(&checksum.lock().unwrap_or_else(PoisonError::into_inner).to_le_bytes());
    Ok(Done { list: Some(list), ..Done::new(pipeline, workers) })
}

/// What takes the records in the order of the input.
struct Ordered {
    fit: FitCheck,
    /// Set where the output is SAM or BAM.
    collator: Option<Collator>,
}

struct RecordsJob {
    config: Config,
    extends: bool,
    scale: u32,
    has_summary: bool,
    rows: RowFormat,
    header: Arc<Header>,
    genome: Genome,
    ordered: Arc<Mutex<Ordered>>,
}

/// A record of the batch.
struct Incoming<'a> {
    read: Record<'a>,
    /// Set where it is mapped.
    reference: Option<Record<'a>>,
    /// Its place among the pairs that are realigned, if it is one.
    pair: Option<usize>,
}

impl<'a> Incoming<'a> {
    fn record(&self) -> BamRecord<&'a [u8]> {
        BamRecord(self.read.description)
    }
}

impl Job<Files, RecordBatch<Records>> for RecordsJob {
    type Worker = Worker<Realigner>;

    fn worker(&self) -> Result<Self::Worker> {
        Ok(self.rows.worker(Realigner::new(&self.config, self.extends)?))
    }

    fn run(&self, worker: &mut Self::Worker, batch: RecordBatch<Records>, parcel: &mut Parcel) -> Result<()> {
        let Worker { scorer, results, tally } = worker;
        let _purpose = self.rows.purpose(Side::Query, batch.iter().next());
        let mut records = Vec::new();
        let mut pairs = Vec::new();
        let mut fits = Vec::new();
        for read in batch.iter() {
            let record = BamRecord(read.description);
            let mut incoming = Incoming { read, reference: None, pair: None };
            if record.is_mapped() {
                let place = || self.rows.place(Side::Query, read);
                let reference = self.genome.reference(record, &self.header).with_context(place)?;
                incoming.reference = Some(reference);
                if let Some(pair) =
                    rewrite::listed_pair(record, read.sequence, reference.sequence).with_context(place)?
                {
                    incoming.pair = Some(pairs.len());
                    fits.push(Fit::of(record, &pair));
                    pairs.push(pair);
                }
            }
            records.push(incoming);
        }
        scorer.align(&pairs, &[], results).map_err(|error| self.explain(error, &records))?;

        let is_sam = self.rows.layout.is_sam();
        let mut writer = self.rows.writer(parcel.to(TABLE), tally);
        let mut counts = Counts::default();
        let mut moved = Vec::new();
        let mut alignments = results.iter().peekable();
        let mut own = Vec::new();
        for incoming in &records {
            own.clear();
            own.extend(std::iter::from_fn(|| alignments.next_if(|next| Some(next.query()) == incoming.pair)));
            counts.add(incoming.reference.is_some().into(), !own.is_empty());
            if !is_sam || self.has_summary {
                self.report(incoming, &own, &mut writer)?;
            }
            if is_sam {
                let old = incoming.record();
                let record = match own.first().filter(|&&alignment| Hit::from(alignment).is_mapped()) {
                    Some(&alignment) => rewrite::realigned(old, &pairs[alignment.query()], alignment, self.scale),
                    None => BamRecord(old.0.into()),
                };
                moved.push(Moved { index: incoming.read.index, old_position: old.place().position, record });
            }
        }
        writer.finish(results, counts);

        let ordered = Arc::clone(&self.ordered);
        let bytes = moved.iter().map(|moved| moved.record.0.capacity()).sum();
        parcel.in_order(bytes, move |parcel| {
            let Ordered { fit, collator } = &mut *ordered.lock().unwrap_or_else(PoisonError::into_inner);
            fits.into_iter().try_for_each(|own| fit.add(own))?;
            let Some(collator) = collator else { return Ok(()) };
            moved.into_iter().try_for_each(|moved| collator.push(moved, parcel.to(TABLE)))
        });
        Ok(())
    }
}

impl RecordsJob {
    /// Counts the `alignments` of a record that is mapped, and unless the output is SAM or BAM writes their rows.
    fn report(&self, incoming: &Incoming, alignments: &[Alignment], writer: &mut RowWriter) -> Result<()> {
        let Some(reference) = incoming.reference else { return Ok(()) };
        let record = incoming.record();
        let orientation = rewrite::orientation(record);
        // A row is about the whole read as it was sequenced. N stands for the bases that the record lacks.
        let mut bases = vec![b'N'; orientation.offset];
        bases.extend_from_slice(incoming.read.sequence);
        bases.resize(orientation.read_length.max(bases.len()), b'N');
        if orientation.is_reverse {
            pairlane::reverse_complement(&std::mem::take(&mut bases), &mut bases)?;
        }
        let mut name = incoming.read.name.to_vec();
        name.extend(record.mate().into_iter().flat_map(|mate| [b'/', b'0' + mate]));
        let query = Record { name: &name, sequence: &bases, description: &[], ..incoming.read };
        let mapper = MapperFields { quality: record.quality(), ..MapperFields::default() };
        let role = if record.flags().is_secondary() { Role::Secondary } else { Role::Primary };
        let hits = alignments.iter().map(|&alignment| Some(Hit { role, ..orientation.hit(alignment, Some(mapper)) }));
        for hit in hits.chain(alignments.is_empty().then_some(None)) {
            let row = Row { index: query.index, query, reference, rotation: None, hit };
            if self.rows.layout.is_sam() { writer.count(&row) } else { writer.row(&row)? }
        }
        Ok(())
    }

    fn explain(&self, error: Error, records: &[Incoming]) -> anyhow::Error {
        self.rows.explain(error, |side, pair| {
            let incoming = records.iter().find(|incoming| incoming.pair == Some(pair))?;
            if side == Side::Query { Some(incoming.read) } else { incoming.reference }
        })
    }
}
