//! `pairlane demux`: holds the barcodes, and streams each read to the file of its own.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::GroupRequest;
use super::assign::{Assigner, Assignment};
use super::barcodes::{Barcodes, LEFTOVERS};
use crate::command::input::{self, Columns, ReadOptions, Record, Records, locate, stem};
use crate::command::output::{Parcel, Part, Warnings, create_folders, watch_memory, write_cell};
use crate::command::pipeline::files::{Files, Pipeline};
use crate::command::pipeline::meter::Meter;
use crate::command::pipeline::outputs;
use crate::command::summary::{BarcodeReads, DemuxCounts, Groups, Tally};
use crate::parallel::cluster::Keyed;
use crate::parallel::stream::{BATCH_LOAD, Batcher, Demand, Job, Next, Queue, RecordBatch};

/// What stands in the path of the outputs for the name of a barcode, and for the number of a mate.
pub const NAME: &str = "{name}";
pub const MATE: &str = "{mate}";

const INTERLEAVED: &str = "the first two reads are named as mates, but each read of one file is assigned by itself; to \
                           keep mates together, give them as two files";

#[derive(Clone)]
pub struct Demux {
    /// The path of the outputs, with [`NAME`] and [`MATE`].
    pub template: String,
    pub is_fastq: bool,
    pub window: Option<NonZeroUsize>,
    pub trims: bool,
    pub checks_names: bool,
}

impl Demux {
    /// `watch` gets a meter before the reads start, and what it returns lasts until the end.
    pub fn run<W>(&self, request: &GroupRequest, watch: impl FnOnce(Arc<Meter>) -> W) -> Result<()> {
        let GroupRequest { config, threads, reading, warnings, .. } = request;
        let inputs = request.input_paths();
        let source = input::open_all(&inputs[..1], 1)?.remove(0);
        let sources = input::open_all(&inputs[1..], *threads)?;
        let mut barcode_feed = request.feed(
            source,
            ReadOptions { has_patterns: true, keeps_qualities: true, ..*reading },
            request.columns.clone(),
        );
        let barcodes = Barcodes::read(&mut barcode_feed, config, reading.raw, warnings)?;
        let samples = Vec::from_iter(barcodes.names.iter().cloned().chain(LEFTOVERS.map(String::from)));
        let paths = self.paths(&samples, sources.len())?;
        let (sink, summary_file) = request.open_outputs(paths.iter().map(|path| Some(&**path)).chain([None]))?;
        warnings.show();

        let meter = Arc::new(Meter::new(&sources[0]));
        let watching = watch(Arc::clone(&meter));
        let files = Vec::from_iter(sources.iter().map(|source| source.name.clone()));
        watch_memory(format!("sorting the reads of {}", files[0]));
        let as_they_are = ReadOptions {
            max_length: reading.max_length,
            raw: true,
            keeps_descriptions: true,
            keeps_qualities: self.is_fastq,
            shares_writer: sources.len() > 1 && sources.iter().all(|source| source.file.is_none()),
            ..ReadOptions::default()
        };
        let mut feeds =
            Vec::from_iter(sources.into_iter().map(|source| request.feed(source, as_they_are, Columns::default())));
        feeds[0].meter = Some(Arc::clone(&meter));
        let job = DemuxJob {
            options: self.clone(),
            barcodes,
            files,
            reads_rna: !reading.raw,
            has_summary: summary_file.is_some(),
            meter,
            warnings: Arc::clone(warnings),
        };
        let (mut pipeline, workers) = Pipeline::new(*threads, feeds, sink)?.run(MateBatcher, job)?;
        drop(watching);
        if let [first, second] = &pipeline.feeds[..] {
            let [shorter, longer] = if first.count() < second.count() { [first, second] } else { [second, first] };
            ensure!(
                shorter.count() == longer.count(),
                "{} ends after read {}, but {} has more: one file is cut short, or the two are not mates",
                shorter.name(),
                shorter.count(),
                longer.name()
            );
        }

        let total = |(at, name)| BarcodeReads { name, reads: workers.iter().map(|worker| worker.reads[at]).sum() };
        let totals = Vec::from_iter(samples.into_iter().enumerate().map(total));
        pipeline.sink.set_header(paths.len(), table(&totals, reading.raw))?;
        pipeline.feeds.insert(0, barcode_feed);
        let tallies = workers.into_iter().filter_map(|worker| worker.tally).collect();
        let [barcodes @ .., unassigned, ambiguous] = &totals[..] else { unreachable!("the leftovers are last") };
        let counts =
            DemuxCounts { barcodes: barcodes.to_vec(), unassigned: unassigned.reads, ambiguous: ambiguous.reads };
        outputs::commit(pipeline, summary_file, request.account(tallies, Groups::Demux(counts)))
    }

    /// The files of each of `samples`, one for each of so many `mates`. Their folders are made.
    fn paths(&self, samples: &[String], mates: usize) -> Result<Vec<PathBuf>> {
        let path =
            |name, mate: usize| PathBuf::from(self.template.replace(MATE, &mate.to_string()).replace(NAME, name));
        let paths = Vec::from_iter(samples.iter().flat_map(|name| (1..=mates).map(move |mate| path(name, mate))));
        let mut folders = Vec::from_iter(paths.iter().map(PathBuf::as_path).filter_map(Path::parent));
        folders.dedup();
        for folder in folders {
            create_folders(folder).with_context(|| format!("{}: cannot make the folder", folder.display()))?;
        }
        Ok(paths)
    }
}

/// What standard output gets.
fn table(totals: &[BarcodeReads], is_raw: bool) -> Vec<u8> {
    let mut table = b"name\treads\n".to_vec();
    for BarcodeReads { name, reads } in totals {
        write_cell(name.as_bytes(), b'\t', is_raw, &mut table);
        table.extend(format!("\t{reads}\n").bytes());
    }
    table
}

/// Takes equally many reads of each file. It ends at the first that has no mate.
struct MateBatcher;

impl Batcher<Records> for MateBatcher {
    type Batch = Vec<RecordBatch<Records>>;

    fn demand(&self) -> Demand {
        Demand { records: 1, load: BATCH_LOAD }
    }

    fn next(&mut self, queues: &mut [Queue<Records>]) -> Next<Self::Batch> {
        match queues.iter().map(|queue| queue.fitting(BATCH_LOAD)).min() {
            None | Some(0) => Next::End,
            Some(count) => Next::Batch(queues.iter_mut().map(|queue| queue.take(count)).collect()),
        }
    }
}

struct DemuxJob {
    options: Demux,
    barcodes: Barcodes,
    /// What messages call the file of each mate.
    files: Vec<String>,
    reads_rna: bool,
    has_summary: bool,
    meter: Arc<Meter>,
    warnings: Arc<Warnings>,
}

struct Worker {
    assigner: Assigner,
    /// For each barcode, and then for the leftovers.
    reads: Vec<u64>,
    tally: Option<Tally>,
}

impl Job<Files, Vec<RecordBatch<Records>>> for DemuxJob {
    type Worker = Worker;

    fn worker(&self) -> Result<Worker> {
        Ok(Worker {
            assigner: Assigner::new(&self.barcodes, self.options.window, self.reads_rna)?,
            reads: vec![0; self.barcodes.names.len() + LEFTOVERS.len()],
            tally: self.has_summary.then(Tally::default),
        })
    }

    fn run(&self, worker: &mut Worker, batch: Vec<RecordBatch<Records>>, parcel: &mut Parcel) -> Result<()> {
        let mates = Vec::from_iter(batch.iter().map(|reads| Vec::from_iter(reads.iter())));
        self.check_names(&mates)?;
        self.check_qualities(&mates)?;
        let assignments = worker.assigner.assign(&self.barcodes, &mates[0], &self.files[0])?;
        self.pack(&mates, &assignments, parcel);
        for (read, assignment) in mates[0].iter().zip(&assignments) {
            worker.reads[assignment.sample] += 1;
            if let Some(tally) = &mut worker.tally {
                tally.add_queries(1, assignment.distance.is_none().into(), self.barcodes.names.len() as u64);
                assignment.distance.iter().for_each(|&best| tally.add_result(read.sequence.len(), best as i64, None));
            }
        }
        self.meter.add_done(assignments.len() as u64);
        Ok(())
    }
}

impl DemuxJob {
    fn place(&self, mate: usize, read: &Record) -> String {
        locate(&self.files[mate], read.index, read.name)
    }

    fn check_names(&self, mates: &[Vec<Record>]) -> Result<()> {
        match mates {
            _ if !self.options.checks_names => Ok(()),
            [firsts, seconds] => {
                let stray = firsts.iter().zip(seconds).find(|(first, second)| !are_mates(first.name, second.name));
                let Some((first, second)) = stray else { return Ok(()) };
                bail!(
                    "{} is paired with {}, but the names differ: the mates are out of step, as after a dropped read; \
                     put them in one order, or give --by-position to pair them as they stand",
                    self.place(0, first),
                    self.place(1, second)
                )
            }
            _ => match &mates[0][..] {
                [first @ Record { index: 0, .. }, second, ..]
                    if first.name == second.name
                        || (first.name.ends_with(b"/1") && stem(first.name) == stem(second.name)) =>
                {
                    self.warnings.add(&self.files[0], &self.files[0], INTERLEAVED)
                }
                _ => Ok(()),
            },
        }
    }

    fn check_qualities(&self, mates: &[Vec<Record>]) -> Result<()> {
        for (mate, reads) in mates.iter().enumerate().filter(|_| self.options.is_fastq) {
            if let Some(read) = reads.iter().find(|read| read.qualities.len() != read.sequence.len()) {
                bail!("{}: FASTQ needs qualities, and it has none; end -o in .fa", self.place(mate, read));
            }
        }
        Ok(())
    }

    /// Writes the reads sample by sample, each in their order.
    fn pack(&self, mates: &[Vec<Record>], assignments: &[Assignment], parcel: &mut Parcel) {
        let mut order = Vec::from_iter((0..).zip(assignments).map(|(read, own)| Keyed::new(own.sample as u32, read)));
        order.sort_unstable();
        let mut packed = Vec::with_capacity(mates.iter().flatten().map(most_bytes).sum());
        let mut parts = Vec::new();
        for (mate, reads) in mates.iter().enumerate() {
            let is_trimmed = self.options.trims && mate == 0;
            for of_sample in order.chunk_by(Keyed::have_one_key) {
                let start = packed.len();
                for at in of_sample.iter().map(|keyed| keyed.place()) {
                    let kept = if is_trimmed { assignments[at].insert.clone() } else { 0..reads[at].sequence.len() };
                    self.write(&reads[at], kept, &mut packed);
                }
                let output = of_sample[0].key() as usize * mates.len() + mate;
                parts.push(Part { output, bytes: start..packed.len() });
            }
        }
        parcel.pack(packed, parts);
    }

    /// Writes the `kept` part of a read.
    #[inline]
    fn write(&self, read: &Record, kept: Range<usize>, out: &mut Vec<u8>) {
        out.push(if self.options.is_fastq { b'@' } else { b'>' });
        out.extend_from_slice(read.name);
        out.extend_from_slice(read.description);
        out.push(b'\n');
        out.extend_from_slice(&read.sequence[kept.clone()]);
        if self.options.is_fastq {
            out.extend_from_slice(b"\n+\n");
            out.extend_from_slice(&read.qualities[kept]);
        }
        out.push(b'\n');
    }
}

fn most_bytes(read: &Record) -> usize {
    read.name.len() + read.description.len() + read.sequence.len() + read.qualities.len() + b"@\n\n+\n\n".len()
}

/// Whether two names are the same, but for the suffixes of mates or a last 1 and 2.
#[inline]
fn are_mates(first: &[u8], second: &[u8]) -> bool {
    match (first, second) {
        ([first @ .., b'1'], [second @ .., b'2']) if first == second => true,
        _ => first == second || stem(first) == stem(second),
    }
}
