//! `pairlane rotate`: each query against the best rotation of its circular reference, or all of them. A file
//! with one reference serves every query.

use std::mem;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, anyhow};
use pairlane::{Alignment, Config, Rotator, Side};

use super::Done;
use super::files::{Files, Pipeline};
use super::pairing::{self, GrowingHeader};
use super::request::Request;
use super::rows::{RowFormat, RowWriter, TABLE, Worker};
use crate::columns::Column;
use crate::command::input::{Record, Records};
use crate::command::output::{Circles, Hit, Parcel, Row, SamReference};
use crate::parallel::stream::{BATCH_LOAD, Job, Pairs, RecordPair};

/// The number of the output of `--rotated`.
const ROTATED: usize = 1;
/// With `--all-rotations` each symbol of a reference gives a row, so a batch takes few of them.
const ALL_ROTATIONS_LOAD: u64 = 32 << 10;

pub(super) fn run(request: &Request, mut pipeline: Pipeline, rows: RowFormat, all_rotations: bool) -> Result<Done> {
    let header = GrowingHeader::new(request, &rows);
    let has_one_reference = pipeline.pool.install(|| pipeline.feeds[1].has_one_record());
    let writes_rotated = request.comparison.rotated().is_some();
    let job = RotateJob {
        names_queries: writes_rotated
            && has_one_reference
            && !pipeline.pool.install(|| pipeline.feeds[0].has_one_record()),
        config: request.config.clone(),
        all_rotations,
        lists_mutations: !all_rotations
            && rows.layout.columns().is_some_and(|columns| columns.contains(&Column::Mutations)),
        writes_rotated,
        circles: rows.layout.is_sam().then(Arc::default),
        header: header.clone(),
        rows,
    };
    let load = if all_rotations { ALL_ROTATIONS_LOAD } else { BATCH_LOAD / 4 };
    if has_one_reference {
        pairing::run_against_one(request, pipeline, load, header, job)
    } else {
        pairing::run(request, pipeline, load, header, job)
    }
}

struct RotateJob {
    config: Config,
    rows: RowFormat,
    all_rotations: bool,
    lists_mutations: bool,
    writes_rotated: bool,
    /// Whether `--rotated` says which query each record is for, since they all have the name of one reference.
    names_queries: bool,
    /// For SAM, in which each rotation of a circle is a reference with a name of its own.
    circles: Option<Arc<Mutex<Circles>>>,
    header: Option<GrowingHeader>,
}

/// The references of a batch at their best rotations.
#[derive(Default)]
struct Rotated {
    fasta: Vec<u8>,
    for_sam: Vec<SamReference>,
}

impl Job<Files, Pairs<Records>> for RotateJob {
    type Worker = Worker<Rotator>;

    fn worker(&self) -> Result<Self::Worker> {
        Ok(self.rows.worker(Rotator::new(&self.config)?))
    }

    fn run(&self, worker: &mut Self::Worker, pairs: Pairs<Records>, parcel: &mut Parcel) -> Result<()> {
        let Worker { scorer, results, tally } = worker;
        let _purpose = self.rows.purpose(Side::Query, pairs.iter().next().map(|pair| pair.query));
        let rotate = if self.all_rotations { Rotator::all_rotations } else { Rotator::rotate_batch };
        let sequences = pairs.sequences();
        rotate(scorer, &sequences, results).map_err(|error| pairing::explain(&self.rows, error, &pairs))?;
        if self.lists_mutations {
            scorer.list_mutations(&sequences, results);
        }

        let mut rotated = Rotated::default();
        let mut writer = self.rows.writer(parcel.to(TABLE), tally);
        let counts = pairing::each(&pairs, results, |pair, own| self.write(pair, own, &mut writer, &mut rotated))?;
        writer.finish(results, counts);
        let Rotated { mut fasta, mut for_sam } = rotated;
        let circles = self.circles.clone();
        let header = self.header.clone();
        parcel.in_order(fasta.len(), move |parcel| {
            if let Some(circles) = circles {
                circles.lock().unwrap_or_else(PoisonError::into_inner).rename(
                    &mut for_sam,
                    parcel.to(TABLE),
                    &mut fasta,
                );
            }
            if !fasta.is_empty() {
                *parcel.to(ROTATED) = fasta;
            }
            header.map_or(Ok(()), |header| header.add(for_sam))
        });
        Ok(())
    }
}

impl RotateJob {
    fn write(
        &self,
        pair: RecordPair,
        alignments: &[Alignment],
        writer: &mut RowWriter,
        rotated: &mut Rotated,
    ) -> Result<()> {
        let RecordPair { index, query, reference } = pair;
        let best = alignments.iter().min_by_key(|row| (-row.score(), row.is_reverse())).copied();
        let rotation = best.map(Alignment::rotation);
        let shows_symbols = self.rows.layout.columns().is_none();
        let mut circle = Vec::new();
        if shows_symbols || self.writes_rotated {
            circle.extend_from_slice(reference.sequence);
            circle.rotate_left(rotation.unwrap_or(0));
        }
        let mut hit = best.map(Hit::from);
        if !self.all_rotations {
            writer.count(&Row { index, query, reference, rotation, hit });
        }
        if self.writes_rotated {
            match hit.as_mut().filter(|hit| hit.reverse) {
                None => self.write_fasta(&pair, &circle, best, &mut rotated.fasta),
                Some(hit) => {
                    let mut turned = Vec::new();
                    pairlane::reverse_complement(&circle, &mut turned).map_err(|_| {
                        let place = self.rows.place(Side::Reference, reference);
                        anyhow!("{place}: not nucleotides, so it has no reverse strand for --rotated")
                    })?;
                    self.write_fasta(&pair, &turned, best, &mut rotated.fasta);
                    // SAM is against the circle as that file has it.
                    if self.circles.is_some() {
                        hit.turned = mem::take(&mut hit.reverse);
                        circle = turned;
                    }
                }
            }
        }
        if !self.all_rotations {
            let reference = Record { sequence: if shows_symbols { &circle } else { reference.sequence }, ..reference };
            rotated.for_sam.extend(self.circles.is_some().then(|| reference.into()));
            return writer.write(&Row { index, query, reference, rotation, hit });
        }
        let length = reference.sequence.len();
        let twice = if shows_symbols { reference.sequence.repeat(2) } else { Vec::new() };
        let mut within_bound = alignments.iter().peekable();
        for rotation in 0..length.max(1) {
            let hit = within_bound.next_if(|row| row.rotation() == rotation).map(|&row| row.into());
            let row = Row { index, query, reference, rotation: Some(rotation), hit };
            writer.count(&row);
            let sequence = if shows_symbols { &twice[rotation..][..length] } else { reference.sequence };
            writer.write(&Row { reference: Record { sequence, ..reference }, ..row })?;
        }
        Ok(())
    }

    /// Writes the reference of `pair` as `circle`, and adds to its description how that was made.
    fn write_fasta(&self, pair: &RecordPair, circle: &[u8], best: Option<Alignment>, out: &mut Vec<u8>) {
        let made = match best.map(|best| (best.rotation(), char::from(Hit::from(best).strand()))) {
            Some((rotation, strand)) => format!(" rotation={rotation} strand={strand}"),
            None => " rotation=NA".into(),
        };
        let query = if self.names_queries { [b" query=", pair.query.name].concat() } else { Vec::new() };
        let Record { name, description, .. } = pair.reference;
        out.extend([b">", name, description, made.as_bytes(), &query, b"\n", circle, b"\n"].concat());
    }
}
