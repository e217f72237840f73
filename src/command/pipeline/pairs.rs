//! `pairlane pairs`: each job is one batch for the aligner.

use anyhow::{Result, bail};
use pairlane::{Config, Side};

use super::emit::{Emitter, Worker};
use super::pairing;
use super::stage::{Done, Files, Stage};
use crate::command::input::stem;
use crate::command::output::{Piece, Row};
use crate::parallel::stream::{JOB_LOAD, Pairs, RecordPair, Work};

pub(super) fn run(stage: Stage, check_names: bool) -> Result<Done> {
    let config = stage.request.config.clone();
    let parts = pairing::run(stage, JOB_LOAD, |emitter, lists_references| PairsWork {
        config,
        emitter,
        check_names,
        lists_references,
    })?;
    Done::new(parts, |worker| worker.tally)
}

struct PairsWork {
    config: Config,
    emitter: Emitter,
    check_names: bool,
    lists_references: bool,
}

impl Work<Files> for PairsWork {
    type Job = Pairs<Files>;
    type Worker = Worker;

    fn worker(&self) -> Result<Worker> {
        self.emitter.worker(&self.config)
    }

    fn run(&self, worker: &mut Worker, job: Pairs<Files>, piece: &mut Piece) -> Result<()> {
        if self.check_names {
            job.iter().try_for_each(|pair| self.check_names(&pair))?;
        }
        if self.lists_references {
            piece.references.extend(job.iter().map(|pair| pair.reference.into()));
        }
        let scored = worker.aligner.align_batch(&job.sequences(), &mut worker.results);
        scored.map_err(|error| self.emitter.explain(error, |side, at| job.find(side, at)))?;

        let mut output = self.emitter.output(piece, &mut worker.tally);
        let counts = pairing::each(&job, &worker.results, |RecordPair { index, query, reference }, own| match own {
            [] | [_] => {
                let hit = own.first().map(|&alignment| alignment.into());
                output.row(&Row { index, query, reference, rotation: None, hit })
            }
            _ => output.alignments(index, own, |_| [query, reference]),
        })?;
        output.count_engines(&worker.results);
        output.finish(counts)
    }
}

impl PairsWork {
    fn check_names(&self, pair: &RecordPair) -> Result<()> {
        let (query, reference) = (pair.query.name, pair.reference.name);
        // A record with no name is called by its number, which differs within an interleaved pair.
        let nameless = |name: &[u8], index: u64| name == (index + 1).to_string().as_bytes();
        if stem(query) == stem(reference)
            || (nameless(query, pair.query.index) && nameless(reference, pair.reference.index))
        {
            return Ok(());
        }
        bail!(
            "{} is paired with {}, but the names differ; the files may be out of step",
            self.emitter.place(Side::Query, pair.query),
            self.emitter.place(Side::Reference, pair.reference)
        )
    }
}
