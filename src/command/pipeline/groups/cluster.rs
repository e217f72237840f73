//! `pairlane cluster`: holds all the records, and writes the cluster of each.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use pairlane::Scoring;
use pairlane::parallel::{self, ClusterMethod, Clustering, Clusters};

use super::{GroupRequest, counts};
use crate::command::input::{self, ReadOptions, Reader, Record, locate};
use crate::command::output::{Parcel, Sink, watch_memory, write_cell};
use crate::command::pipeline::files::Pipeline;
use crate::command::pipeline::outputs;
use crate::command::pipeline::rows::{TABLE, explain};
use crate::command::summary::{ClusterCounts, Groups, Tally};
use crate::parallel::cluster::first_equal;

/// The number of the output of `--representatives`.
const REPRESENTATIVES: usize = 1;
const HEADINGS: [&str; 5] = ["name", "cluster", "representative", "count", "cluster_count"];
/// The headings of a column of counts, the surest first.
const COUNTS: [&str; 5] = ["count", "counts", "read_count", "abundance", "reads"];
/// The records whose text is made before any of it is written.
const RECORDS_TOGETHER: usize = 2048;

const NO_COUNTS: &str = "no record has a count and no two are equal, so this method gives the clusters of --method \
                         connected; name a column with --count-column, or end each name in ;size=N";

pub struct Cluster {
    pub method: ClusterMethod,
    pub group_by: Vec<String>,
    pub count_column: Option<String>,
    pub output: Option<PathBuf>,
    pub is_csv: bool,
    pub has_header: bool,
    pub representatives: Option<PathBuf>,
}

/// What becomes of the columns of an input that is a table.
#[derive(Default)]
struct TableColumns {
    count: Option<usize>,
    groups: Vec<usize>,
    /// The heading of each in the output, unless the output has the column already.
    carried: Vec<Option<Vec<u8>>>,
}

/// The cells of a record of a table, which its description holds.
fn cells(record: Record<'_>) -> impl Iterator<Item = &[u8]> {
    record.description.split(|&byte| byte == b'\t').skip(1)
}

impl Cluster {
    pub fn run(&self, request: &GroupRequest) -> Result<()> {
        let source = input::open_all(&request.input_paths(), request.threads)?.remove(0);
        let paths = [self.output.as_deref()].into_iter().chain(self.representatives.as_deref().map(Some));
        let (sink, summary_file) = request.open_outputs(paths)?;
        let options = ReadOptions { keeps_gaps: matches!(request.config.scoring, Scoring::Hamming), ..request.reading };
        let mut columns = request.columns.clone();
        columns.others = Some(self.group_by.iter().chain(&self.count_column).cloned().collect());
        let mut pipeline = Pipeline::new(request.threads, vec![request.feed(source, options, columns)], sink)?;
        let Pipeline { pool, feeds, sink } = &mut pipeline;
        let feed = &mut feeds[0];
        let mut chunks = Vec::new();
        pool.install(|| {
            feed.read_all(|chunk| {
                chunks.push(chunk);
                Ok(())
            })
        })?;
        watch_memory(format!("clustering the records of {}", feed.name()));
        let mut records = Vec::with_capacity(feed.count() as usize);
        chunks.iter().for_each(|chunk| records.extend(chunk.iter()));

        let file = feed.name();
        let columns = self.columns(feed.reader()).with_context(|| file.to_owned())?;
        let counts = read_counts(&records, columns.count, file)?;
        let groups = number_groups(&records, &columns.groups);
        let clustering = Clustering { method: self.method, counts: Some(&counts), groups: groups.as_deref() };
        let sequences = Vec::from_iter(records.iter().map(|record| record.sequence));
        let found = pool.install(|| parallel::cluster(&request.config, &sequences, &clustering));
        let found = found.map_err(|error| explain(error, |_, at| locate(file, at as u64, records[at].name)))?;
        let has_counts = columns.count.is_some() || records.iter().any(|record| counts::size_in(record.name).is_some());
        let has_joined = found.clusters.len() < records.len();
        if self.method != ClusterMethod::Connected && !has_counts && found.distinct == records.len() && has_joined {
            request.warnings.add(file, file, NO_COUNTS)?;
        }

        let table = Table { records: &records, counts: &counts, found: &found, columns, is_raw: options.raw };
        pool.install(|| self.write(&table, sink))?;
        let mut tally = Tally::default();
        tally.add_queries(records.len() as u64, 0, 0);
        let totals = Vec::from_iter(found.clusters.iter().map(|cluster| cluster.count));
        let groups = Groups::Cluster(ClusterCounts::new(found.distinct, &totals));
        outputs::commit(pipeline, summary_file, request.account(vec![tally], groups))
    }

    fn columns(&self, reader: &Reader) -> Result<TableColumns> {
        let Some(layout) = reader.layout() else {
            let is_asked = !self.group_by.is_empty() || self.count_column.is_some();
            ensure!(
                !is_asked || reader.count() == 0,
                "not a table, so it has no column for --group-by or --count-column"
            );
            return Ok(TableColumns::default());
        };
        let headings = layout.headings();
        let mut groups = Vec::new();
        for name in &self.group_by {
            groups.extend(layout.columns_called(name, "--group-by")?);
        }
        let count = match &self.count_column {
            Some(name) => {
                let called = layout.columns_called(name, "--count-column")?;
                ensure!(called.len() == 1, "--count-column takes one column");
                Some(called[0])
            }
            None => COUNTS.into_iter().find_map(|name| {
                let at = headings.iter().position(|heading| heading.eq_ignore_ascii_case(name.as_bytes()))?;
                // `reads` may as well head the sequences, or the names of files.
                (name != "reads" || layout.holds_numbers(at)).then_some(at)
            }),
        };
        let carried = |(at, heading): (usize, &&[u8])| {
            let own = HEADINGS.into_iter().find(|own| heading.eq_ignore_ascii_case(own.as_bytes()));
            match own {
                Some("name") if Some(at) == layout.fields[0].name => None,
                Some("count") if Some(at) == count => None,
                Some(_) => Some([b"input_", *heading].concat()),
                None if headings == [b""] => None,
                None if heading.is_empty() => Some(format!("column_{}", at + 1).into()),
                None => Some(heading.to_vec()),
            }
        };
        Ok(TableColumns { count, groups, carried: headings.iter().enumerate().map(carried).collect() })
    }

    fn write(&self, table: &Table, sink: &mut Sink) -> Result<()> {
        let separator = if self.is_csv { b',' } else { b'\t' };
        if self.has_header {
            sink.set_header(TABLE, table.header(separator))?;
        }
        for records in table.records.chunks(RECORDS_TOGETHER) {
            let mut parcel = Parcel::default();
            let out = parcel.to(TABLE);
            records.iter().for_each(|&record| table.write_row(record, separator, out));
            sink.write(parcel)?;
        }
        for clusters in table.found.clusters.chunks(RECORDS_TOGETHER).filter(|_| self.representatives.is_some()) {
            let mut parcel = Parcel::default();
            let out = parcel.to(REPRESENTATIVES);
            for cluster in clusters {
                let Record { name, sequence, .. } = table.records[cluster.representative];
                out.push(b'>');
                counts::write_with_size(name, cluster.count, out);
                [b"\n", sequence, b"\n"].into_iter().for_each(|part| out.extend_from_slice(part));
            }
            sink.write(parcel)?;
        }
        Ok(())
    }
}

/// The count of each record: its cell in `column`, or else the size in its name, or else 1.
fn read_counts(records: &[Record], column: Option<usize>, file: &str) -> Result<Vec<u64>> {
    let count = |&record: &Record| {
        let text = column.map_or_else(|| counts::size_in(record.name), |column| cells(record).nth(column));
        let Some(text) = text else { return Ok(1) };
        counts::parse(text).with_context(|| {
            let place = locate(file, record.index, record.name);
            format!("{place}: the count '{}' is not a whole number from 0", String::from_utf8_lossy(text))
        })
    };
    records.iter().map(count).collect()
}

/// A number for each record, the same for those that agree in all of `columns`. None with no columns.
fn number_groups(records: &[Record], columns: &[usize]) -> Option<Vec<usize>> {
    columns.iter().fold(None, |so_far: Option<Vec<usize>>, &column| {
        let own = Vec::from_iter(records.iter().map(|&record| cells(record).nth(column).unwrap_or_default()));
        Some(first_equal(own.len(), |at| (so_far.as_ref().map_or(0, |groups| groups[at]), own[at])))
    })
}

/// The output's table.
struct Table<'a> {
    records: &'a [Record<'a>],
    counts: &'a [u64],
    found: &'a Clusters,
    columns: TableColumns,
    is_raw: bool,
}

impl Table<'_> {
    fn header(&self, separator: u8) -> Vec<u8> {
        let mut header = HEADINGS.map(str::as_bytes).join(&separator);
        self.columns.carried.iter().flatten().for_each(|heading| carry(heading, separator, &mut header));
        header.push(b'\n');
        header
    }

    fn write_row(&self, record: Record, separator: u8, out: &mut Vec<u8>) {
        let write_number = |number: u64, out: &mut Vec<u8>| {
            out.push(separator);
            out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        };
        let number = self.found.of_sequence[record.index as usize];
        let cluster = self.found.clusters[number];
        write_cell(record.name, separator, self.is_raw, out);
        write_number(number as u64, out);
        out.push(separator);
        write_cell(self.records[cluster.representative].name, separator, self.is_raw, out);
        write_number(self.counts[record.index as usize], out);
        write_number(cluster.count, out);
        for (at, cell) in cells(record).enumerate() {
            if self.columns.carried.get(at).is_none_or(Option::is_some) {
                carry(cell, separator, out);
            }
        }
        out.push(b'\n');
    }
}

/// Appends a cell of the input. It gets quotes where it needs them, but no mark as text: it may be a number.
fn carry(cell: &[u8], separator: u8, out: &mut Vec<u8>) {
    out.push(separator);
    write_cell(cell, separator, !cell.starts_with(b"\""), out);
}
