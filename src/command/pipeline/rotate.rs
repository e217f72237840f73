//! `pairlane rotate`: each query against the best rotation of its circular reference, or all of them.

use std::mem;

use anyhow::{Result, anyhow};
use pairlane::{Alignment, Config, Results, Rotator, Side};

use super::emit::{Emitter, Output};
use super::pairing;
use super::stage::{Done, Files, Stage};
use crate::command::input::Record;
use crate::command::output::{Compression, Hit, Piece, Row};
use crate::command::summary::Tally;
use crate::parallel::stream::{JOB_LOAD, Pairs, RecordPair, Work};

/// With `--all-rotations` each symbol of a reference gives a row, so a job takes few of them.
const PROFILE_LOAD: u64 = 32 << 10;

pub(super) fn run(stage: Stage, all_rotations: bool) -> Result<Done> {
    let config = stage.request.config.clone();
    let names_circles = stage.request.names_circles();
    let rotated = stage.sink.rotated.as_ref().map(|file| if names_circles { Compression::Plain } else { file.1 });
    let shows_reference = stage.request.layout.columns().is_none();
    let job_load = if all_rotations { PROFILE_LOAD } else { JOB_LOAD / 4 };
    let parts = pairing::run(stage, job_load, |emitter, _| Rotations {
        config,
        emitter,
        all_rotations,
        rotated,
        shows_reference,
        names_circles,
    })?;
    Done::new(parts, |worker| worker.tally)
}

struct Rotations {
    config: Config,
    emitter: Emitter,
    all_rotations: bool,
    /// How a job compresses its part of `--rotated`, if there is such a file.
    rotated: Option<Compression>,
    /// Whether the format needs the symbols of the rotated reference.
    shows_reference: bool,
    names_circles: bool,
}

struct Worker {
    rotator: Rotator,
    results: Results,
    tally: Option<Tally>,
}

impl Work<Files> for Rotations {
    type Job = Pairs<Files>;
    type Worker = Worker;

    fn worker(&self) -> Result<Worker> {
        Ok(Worker { rotator: Rotator::new(&self.config)?, results: Results::new(), tally: self.emitter.tally() })
    }

    fn run(&self, worker: &mut Worker, job: Pairs<Files>, piece: &mut Piece) -> Result<()> {
        let score = if self.all_rotations { Rotator::all_rotations } else { Rotator::rotate_batch };
        let scored = score(&mut worker.rotator, &job.sequences(), &mut worker.results);
        scored.map_err(|error| self.emitter.explain(error, |side, at| job.find(side, at)))?;
        let mut output = self.emitter.output(piece, &mut worker.tally);
        let counts = pairing::each(&job, &worker.results, |pair, own| self.write(pair, own, &mut output))?;
        if let Some(compression) = self.rotated {
            output.piece.rotated = compression.pack(mem::take(&mut output.piece.rotated))?;
        }
        output.count_engines(&worker.results);
        output.finish(counts)
    }
}

impl Rotations {
    fn write(&self, pair: RecordPair, alignments: &[Alignment], output: &mut Output) -> Result<()> {
        let RecordPair { index, query, reference } = pair;
        let best = alignments.iter().min_by_key(|row| (-row.score(), row.is_reverse())).copied();
        let rotation = best.map(Alignment::rotation);
        let mut circle = Vec::new();
        if self.shows_reference || self.rotated.is_some() {
            circle.extend_from_slice(reference.sequence);
            circle.rotate_left(rotation.unwrap_or(0));
        }
        let mut hit = best.map(Hit::from);
        if self.rotated.is_some() {
            let mut turned = Vec::new();
            if let Some(hit) = hit.as_mut().filter(|hit| hit.reverse) {
                pairlane::reverse_complement(&circle, &mut turned).map_err(|_| {
                    let place = self.emitter.place(Side::Reference, reference);
                    anyhow!("{place}: not nucleotides, so it has no reverse strand for --rotated")
                })?;
                // SAM is against the circle as the file has it.
                (hit.reverse, hit.turned) = (!self.names_circles, self.names_circles);
            }
            write_fasta(reference, if turned.is_empty() { &circle } else { &turned }, best, &mut output.piece.rotated);
            if hit.is_some_and(|hit| hit.turned) {
                circle = turned;
            }
        }
        if !self.all_rotations {
            let sequence = if self.shows_reference { &circle } else { reference.sequence };
            let reference = Record { sequence, ..reference };
            if self.names_circles {
                output.piece.references.push(reference.into());
            }
            return output.row(&Row { index, query, reference, rotation, hit });
        }
        let mut within = alignments.iter().peekable();
        for rotation in 0..reference.sequence.len().max(1) {
            let hit = within.next_if(|row| row.rotation() == rotation).map(|&row| row.into());
            output.row(&Row { index, query, reference, rotation: Some(rotation), hit })?;
        }
        Ok(())
    }
}

/// Writes `reference` as `circle`, and adds to its description how that was made.
fn write_fasta(reference: Record, circle: &[u8], best: Option<Alignment>, out: &mut Vec<u8>) {
    let made = match best.map(|best| (best.rotation(), char::from(Hit::from(best).strand()))) {
        Some((rotation, strand)) => format!(" rotation={rotation} strand={strand}\n"),
        None => " rotation=NA\n".into(),
    };
    for part in [b">", reference.name, reference.description, made.as_bytes(), circle, b"\n"] {
        out.extend_from_slice(part);
    }
}
