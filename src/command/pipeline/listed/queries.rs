//! The job of a list that is held, PAF or a table of names: each query meets its listed references as it streams by.

use std::sync::Arc;

use anyhow::Result;
use pairlane::{Config, Error, Side};

use super::QueryBatcher;
use super::pair_list::{Entry, PairList, QueryCheck};
use super::parts::Part;
use super::realigner::{ListedPair, Orientation, Origin, Realigner};
use super::roles;
use crate::columns::{Aligned, Differences, MatchRule};
use crate::command::input::{List, Record, Records};
use crate::command::output::{Hit, Layout, Parcel, Role, Row};
use crate::command::pipeline::Done;
use crate::command::pipeline::files::{Files, Pipeline};
use crate::command::pipeline::request::Request;
use crate::command::pipeline::rows::{Counts, RowFormat, RowWriter, TABLE, Worker};
use crate::parallel::stream::{Job, RecordBatch, load_of};

pub(super) fn run(
    request: &Request,
    mut pipeline: Pipeline,
    rows: RowFormat,
    list: List,
    references: Records,
) -> Result<Done> {
    if let Some(mut dictionary) = request.sam_dictionary(rows.file(Side::Reference)) {
        references.iter().try_for_each(|record| dictionary.add(record))?;
        pipeline.sink.set_header(TABLE, dictionary.take_header())?;
    }
    let list = Arc::new(PairList::new(list, references, rows.file(Side::Reference))?);
    let mut check = QueryCheck::new(Arc::clone(&list), rows.file(Side::Query));
    pipeline.feeds[0].add_check(move |queries, is_last| check.take(queries, is_last));
    let digest = list.digest.clone();
    let job = QueriesJob { config: request.config.clone(), extends: request.extends, rows, list: Arc::clone(&list) };
    let batcher = QueryBatcher::new(request.threads, move |query: Record| {
        let load = |entry: &Entry| {
            let [in_query, in_reference] = entry.ranges(query, list.references.get(entry.reference));
            load_of(in_query.len().max(in_reference.len()), 0)
        };
        list.find(query).entries.iter().map(load).fold(0, u64::saturating_add)
    });
    let (pipeline, workers) = pipeline.run(batcher, job)?;
    Ok(Done { list: Some(digest), ..Done::new(pipeline, workers) })
}

/// A query with its pairs.
struct Query<'a> {
    record: Record<'a>,
    entries: &'a [Entry],
    /// Empty unless a pair is on the reverse strand.
    reverse_complement: Vec<u8>,
}

impl Query<'_> {
    fn orientation(&self, entry: &Entry) -> Orientation {
        Orientation { is_reverse: entry.is_reverse(), offset: 0, read_length: self.record.sequence.len() }
    }
}

/// A listed pair with one of its alignments, or with none.
pub type Outcome<'a> = (&'a Entry, Option<Hit<'a>>);

struct QueriesJob {
    config: Config,
    extends: bool,
    rows: RowFormat,
    list: Arc<PairList>,
}

impl Job<Files, RecordBatch<Records>> for QueriesJob {
    type Worker = Worker<Realigner>;

    fn worker(&self) -> Result<Self::Worker> {
        Ok(self.rows.worker(Realigner::new(&self.config, self.extends)?))
    }

    fn run(&self, worker: &mut Self::Worker, batch: RecordBatch<Records>, parcel: &mut Parcel) -> Result<()> {
        let Worker { scorer, results, tally } = worker;
        let _purpose = self.rows.purpose(Side::Query, batch.iter().next());
        let queries = batch.iter().map(|record| self.query(record)).collect::<Result<Vec<_>>>()?;
        let pairs =
            Vec::from_iter(queries.iter().flat_map(|query| query.entries.iter().map(move |entry| (query, entry))));
        let listed = Vec::from_iter(pairs.iter().map(|&(query, entry)| self.listed_pair(query, entry)));
        let kinds = scorer.aligners.describe(pairs.iter().map(|(query, _)| query.record));
        scorer.align(&listed, &kinds, results).map_err(|mut error| {
            let (Error::Symbol { index, .. } | Error::TooLong { index, .. }) = error else { return error.into() };
            let (query, entry) = pairs[index];
            query.orientation(entry).place_error(&mut error);
            self.rows
                .explain(error, |side, _| Some(if side == Side::Query { query.record } else { self.reference(entry) }))
        })?;

        let mut writer = self.rows.writer(parcel.to(TABLE), tally);
        let mut counts = Counts::default();
        let mut pair_numbers = 0..;
        let mut outcomes = Vec::new();
        for query in &queries {
            outcomes.clear();
            for (entry, pair) in query.entries.iter().zip(&mut pair_numbers) {
                let mapper = entry.mapping.map(|mapping| mapping.mapper);
                let own = results.of_query(pair);
                outcomes.extend((own.len() == 0).then_some((entry, None)));
                outcomes.extend(own.map(|alignment| (entry, Some(query.orientation(entry).hit(alignment, mapper)))));
            }
            counts.add(query.entries.len() as u64, outcomes.iter().any(|(_, hit)| hit.is_some()));
            self.write(query.record, &mut outcomes, &mut writer)?;
        }
        writer.finish(results, counts);
        Ok(())
    }
}

impl QueriesJob {
    fn reference(&self, entry: &Entry) -> Record<'_> {
        self.list.references.get(entry.reference)
    }

    fn query<'a>(&'a self, record: Record<'a>) -> Result<Query<'a>> {
        let found = self.list.find(record);
        let mut reverse_complement = Vec::new();
        if found.entries.iter().any(Entry::is_reverse) {
            pairlane::reverse_complement(record.sequence, &mut reverse_complement)
                .map_err(|error| self.rows.explain(error, |_, _| Some(record)))?;
        }
        Ok(Query { record: Record { name: found.name, ..record }, entries: found.entries, reverse_complement })
    }

    fn listed_pair<'a>(&'a self, query: &'a Query, entry: &Entry) -> ListedPair<'a> {
        let reference = self.reference(entry);
        let [in_read, in_reference] = entry.ranges(query.record, reference);
        // Turning a range round twice gives it back.
        let in_query = query.orientation(entry).in_read(in_read);
        let of_alignment = Origin::Alignment {
            is_start_unclipped: in_query.start == 0,
            is_end_unclipped: in_query.end == query.record.sequence.len(),
        };
        ListedPair {
            query: if entry.is_reverse() { &query.reverse_complement } else { query.record.sequence },
            reference: self.list.reference_symbols(entry),
            origin: if entry.mapping.is_some_and(|mapping| mapping.is_aligned) { of_alignment } else { Origin::Chain },
            in_query,
            in_reference,
            cigar: Vec::new(),
        }
    }

    /// Writes the rows of one query.
    fn write(&self, query: Record, outcomes: &mut Vec<Outcome>, writer: &mut RowWriter) -> Result<()> {
        let row = |reference, hit| Row { index: query.index, query, reference, rotation: None, hit };
        let is_sam = self.rows.layout.is_sam();
        if is_sam || matches!(self.rows.layout, Layout::Paf) {
            roles::assign(outcomes);
            outcomes.retain(|(_, hit)| hit.is_some());
        }
        if is_sam && outcomes.is_empty() {
            return writer.row(&row(Record::default(), None));
        }
        let parts = if is_sam { self.parts(query, outcomes) } else { Vec::new() };
        for (at, &(entry, hit)) in outcomes.iter().enumerate() {
            writer.row(&row(self.reference(entry), hit))?;
            if parts.iter().any(|&(own, _)| own == at) {
                let mut tag = b"\tSA:Z:".to_vec();
                parts.iter().filter(|&&(other, _)| other != at).for_each(|(_, part)| part.write(&mut tag));
                writer.extend_row(&tag);
            }
        }
        Ok(())
    }

    /// The parts of a query that is split, the primary one first, each with its place among the `outcomes`.
    fn parts(&self, query: Record, outcomes: &[Outcome]) -> Vec<(usize, Part<'_>)> {
        let with_role = |role| {
            let hits = outcomes.iter().enumerate().filter_map(|(at, (entry, hit))| Some((at, *entry, hit.as_ref()?)));
            hits.filter(move |(_, _, hit)| hit.role == role)
        };
        if with_role(Role::Supplementary).next().is_none() {
            return Vec::new();
        }
        let part = |(at, entry, hit): (usize, &Entry, &Hit)| {
            let reference = self.reference(entry);
            let clip = |length: usize| if length > 0 { format!("{length}S").into_bytes() } else { Vec::new() };
            let [mut cigar, after] = hit.clips(query.sequence.len()).map(clip);
            hit.write_cigar(&mut cigar);
            cigar.extend(after);
            let part = Part {
                reference: reference.name,
                position: hit.start,
                is_reverse: hit.reverse,
                cigar,
                quality: hit.mapping_quality(),
                differences: Differences::new(hit, query.sequence, reference.sequence, 0).count(MatchRule::Bases),
            };
            (at, part)
        };
        with_role(Role::Primary).chain(with_role(Role::Supplementary)).map(part).collect()
    }
}
