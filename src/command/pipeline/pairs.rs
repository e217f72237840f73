//! `pairlane pairs`: record i against record i.

use anyhow::Result;
use pairlane::{Config, Side};

use super::Done;
use super::aligners::Aligners;
use super::files::{Files, Pipeline};
use super::pairing::{self, GrowingHeader};
use super::request::Request;
use super::rows::{RowFormat, TABLE, Worker};
use crate::command::input::{BLOCK, Records};
use crate::command::output::{Parcel, Row};
use crate::parallel::stream::{BATCH_LOAD, Job, Pairs, RecordPair};

pub(super) fn run(request: &Request, mut pipeline: Pipeline, rows: RowFormat) -> Result<Done> {
    let header = if write_header_first(request, &mut pipeline)? { None } else { GrowingHeader::new(request, &rows) };
    let job = PairsJob { config: request.config.clone(), rows, header: header.clone() };
    pairing::run(request, pipeline, BATCH_LOAD, header, job)
}

/// Writes SAM's header from a pass over the references alone, and tells whether it has. To read a plain file twice costs
/// far less than to hold all the records back in a temporary one. Serves `command/short` as SAM.
fn write_header_first(request: &Request, Pipeline { pool, feeds, sink }: &mut Pipeline) -> Result<bool> {
    let [_, feed] = &feeds[..] else { return Ok(false) };
    let Some((mut dictionary, mut reader)) = request.sam_dictionary(feed.name()).zip(feed.reader().again()) else {
        return Ok(false);
    };
    pool.install(|| {
        let mut chunk = Records::default();
        let mut has_more = true;
        while has_more {
            has_more = reader.read(&mut chunk, BLOCK)?;
            chunk.iter().try_for_each(|reference| dictionary.add(reference))?;
        }
        sink.set_header(TABLE, dictionary.take_header()).map(|()| true)
    })
}

struct PairsJob {
    config: Config,
    rows: RowFormat,
    header: Option<GrowingHeader>,
}

impl Job<Files, Pairs<Records>> for PairsJob {
    type Worker = Worker<Aligners>;

    fn worker(&self) -> Result<Self::Worker> {
        Ok(self.rows.worker(Aligners::new(&self.config)?))
    }

    fn run(&self, worker: &mut Self::Worker, pairs: Pairs<Records>, parcel: &mut Parcel) -> Result<()> {
        let Worker { scorer, results, tally } = worker;
        let _purpose = self.rows.purpose(Side::Query, pairs.iter().next().map(|pair| pair.query));
        let sequences = pairs.sequences();
        let queries = scorer.describe(pairs.iter().map(|pair| pair.query));
        let aligned = scorer.align(&queries, results, |aligner, results| aligner.align_batch(&sequences, results));
        aligned.map_err(|error| pairing::explain(&self.rows, error, &pairs))?;

        let mut writer = self.rows.writer(parcel.to(TABLE), tally);
        let counts = match writer.default_rows(
            pairs.iter().map(|pair| [pair.query, pair.reference]),
            sequences.len(),
            results,
        ) {
            Some(counts) => counts,
            None => pairing::each(&pairs, results, |RecordPair { index, query, reference }, own| match own {
                [] | [_] => {
                    let hit = own.first().map(|&alignment| alignment.into());
                    writer.row(&Row { index, query, reference, rotation: None, hit })
                }
                _ => writer.alignments(index, own.iter().copied(), |_| [query, reference]),
            })?,
        };
        writer.finish(results, counts);
        if let Some(header) = &self.header {
            header.add_in_order(pairs.iter().map(|pair| pair.reference), parcel);
        }
        Ok(())
    }
}
