//! `pairlane gather`: joins the tables of a run's shards into the table of the whole run.
//!
//! ```text
//! shard 1/2:  0 a   2 c   2 d ─┐ merge by index,
//! shard 2/2:  1 b   5 e       ─┴ then drop it:    a b c d e
//! ```
//!
//! A query may have no row, so a table alone cannot show that it is whole, or whose it is. The
//! shard's summary does: it says what was run, and holds a checksum of the rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::command::args::check_outputs;
use crate::command::input::read_file;
use crate::command::output::{Destination, Encoding, Format};
use crate::command::summary::{self, Rows, Shard, Summary};
use crate::model::error::MAX_LENGTH;

/// Output is written, and compressed, in blocks of this many bytes.
const OUTPUT_BLOCK: usize = 1 << 20;

/// Room in a line for the header, or for the names and numbers of a row.
const SPARE_BYTES: u64 = 4 << 20;

const EXAMPLES: &str = "\
Example:
  pairlane pairs a.fq b.fq --shard 1/2 -o part1.tsv --summary part1.json
  pairlane pairs a.fq b.fq --shard 2/2 -o part2.tsv --summary part2.json
  pairlane gather part*.tsv part*.json -o all.tsv --summary all.json";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The table and the summary of every shard, in any order
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Write the table here, not to standard output; `.gz` and `.zst` names are compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Also write the summary of the whole run
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        check_outputs(self.output.as_deref(), &Vec::from_iter(self.summary.as_deref()))?;
        Format::refuse_other_ending(self.output.as_deref(), "TSV")?;
        Format::refuse_other_ending(self.summary.as_deref(), "JSON")?;
        let mut tables = Vec::new();
        let mut summaries = Vec::new();
        for path in &self.files {
            match open(path).with_context(|| path.display().to_string())? {
                Part::ShardTable(table) => tables.push(table),
                Part::Summary(summary) => summaries.push((path.as_path(), summary)),
            }
        }
        let mut shards: Vec<_> = summaries.iter().map(|(path, summary)| (*path, &**summary)).collect();
        let whole = summary::join(&shards)?;
        shards.sort_by_key(|(_, summary)| summary.run.shard.map(|shard| shard.number));
        let shards: Vec<_> = shards.into_iter().filter_map(Expected::new).collect();

        let longest_line = shards.iter().map(|shard| shard.longest_line).max().unwrap_or(0);
        tables.iter_mut().for_each(|table| table.longest_line = longest_line);
        let header = if shards[0].shard.header { common_header(&mut tables)? } else { Vec::new() };
        let tables = assign(tables, &shards)?;

        let inputs: Vec<_> = self.files.iter().map(PathBuf::as_path).collect();
        let paths = Vec::from_iter([self.output.as_deref()].into_iter().chain(self.summary.as_deref().map(Some)));
        let mut files = Destination::create_all(paths.iter().copied(), &inputs)?;
        let encodings = Vec::from_iter(paths.into_iter().map(Encoding::of));
        merge(header, tables, |block| Ok(files[0].write_all(&encodings[0].encode(block)?)?))?;
        if let Some(summary) = files.get_mut(1) {
            summary.write_all(&encodings[1].encode(whole.to_json())?)?;
        }
        Destination::commit_all(files)
    }
}

enum Part<'a> {
    ShardTable(ShardTable<'a>),
    Summary(Box<Summary>),
}

/// Opens a file as what its first byte says that it is.
fn open(path: &Path) -> Result<Part<'_>> {
    let mut reader = BufReader::with_capacity(1 << 16, read_file(path)?);
    Ok(match reader.fill_buf()?.first() {
        Some(b'{') => Part::Summary(Box::new(Summary::read(reader)?)),
        None | Some(b'i' | b'0'..=b'9') => {
            Part::ShardTable(ShardTable { path, reader, line: Vec::new(), longest_line: 0, read: Rows::default() })
        }
        Some(_) => bail!("neither a summary nor a table written with `--shard`"),
    })
}

/// What a summary says of its shard's table.
struct Expected<'a> {
    summary_path: &'a Path,
    shard: Shard,
    rows: Rows,
    /// No line of the table has more bytes.
    longest_line: u64,
}

impl<'a> Expected<'a> {
    fn new((summary_path, summary): (&'a Path, &Summary)) -> Option<Self> {
        let rows = summary.table?;
        // Where the summary does not say, a row has at most a CIGAR of two bytes for each symbol of a pair.
        let symbols = summary.run.inputs.iter().map(|input| input.content.symbols.min(MAX_LENGTH as u64));
        let by_inputs = if rows.rows == 0 { 0 } else { 2 * symbols.sum::<u64>() };
        let longest_line = rows.longest_row.unwrap_or(by_inputs).saturating_add(SPARE_BYTES);
        Some(Self { summary_path, shard: summary.run.shard?, rows, longest_line })
    }
}

struct ShardTable<'a> {
    path: &'a Path,
    reader: BufReader<Box<dyn Read + Send>>,
    /// The latest line, with its line end.
    line: Vec<u8>,
    longest_line: u64,
    read: Rows,
}

impl ShardTable<'_> {
    /// Reads a line, and says whether there was one.
    fn next_line(&mut self) -> Result<bool> {
        self.line.clear();
        let path = self.path.display();
        let length = (&mut self.reader).take(self.longest_line).read_until(b'\n', &mut self.line);
        let length = length.with_context(|| path.to_string())? as u64;
        ensure!(length < self.longest_line, "{path}: has a line that is longer than any row of the run; {FOREIGN}");
        Ok(length > 0)
    }

    /// Reads a row, and returns its index.
    fn next_row(&mut self) -> Result<Option<u64>> {
        if !self.next_line()? {
            return Ok(None);
        }
        self.read.add(&self.line);
        let path = self.path.display();
        let row = self.read.rows;
        ensure!(self.line.ends_with(b"\n"), "{path}: row {row} is cut short; run its shard again");
        let index = str::from_utf8(self.split().0).ok().and_then(|index| index.parse().ok());
        index.map(Some).with_context(|| format!("{path}: row {row} does not start with an index"))
    }

    /// The first column of the latest line, and the rest of it.
    fn split(&self) -> (&[u8], &[u8]) {
        let mut parts = self.line.splitn(2, |&byte| byte == b'\t');
        (parts.next().unwrap_or_default(), parts.next().unwrap_or_default())
    }

    /// Checks a table that has been read to its end.
    fn check(&self, expected: &Expected) -> Result<()> {
        let path = self.path.display();
        let summary = expected.summary_path.display();
        let found = self.read.rows;
        let written = expected.rows.rows;
        ensure!(found == written, "{path}: has {found} rows, but {summary} says {written}; {FOREIGN}");
        ensure!(self.read.are(&expected.rows), "{path}: its rows are not those of {summary}; {FOREIGN}");
        Ok(())
    }
}

const FOREIGN: &str = "the table is from another run, or has been changed";

/// Reads the header of each table, and returns it without `index`.
fn common_header(tables: &mut [ShardTable]) -> Result<Vec<u8>> {
    let mut first: Option<(&Path, Vec<u8>)> = None;
    for table in tables {
        table.next_line()?;
        let path = table.path.display();
        let (index, header) = table.split();
        ensure!(
            index == b"index" && header.ends_with(b"\n"),
            "{path}: does not start with the header of a shard's table"
        );
        let (first_path, first_header) = first.get_or_insert_with(|| (table.path, header.to_vec()));
        ensure!(header == first_header, "{path}: its columns are not those of {}", first_path.display());
    }
    Ok(first.map(|(_, header)| header).unwrap_or_default())
}

/// A table that has rows, at the row of `index`.
struct Cursor<'a> {
    table: ShardTable<'a>,
    expected: &'a Expected<'a>,
    index: u64,
}

/// Finds each table's shard from its first row, and checks that each shard has one table.
fn assign<'a>(tables: Vec<ShardTable<'a>>, shards: &'a [Expected<'a>]) -> Result<Vec<Cursor<'a>>> {
    let given = tables.len();
    let count = shards.len();
    let mut cursors: Vec<Option<Cursor>> = shards.iter().map(|_| None).collect();
    for mut table in tables {
        let Some(index) = table.next_row()? else { continue };
        let position = (index % count as u64) as usize;
        if let Some(other) = &cursors[position] {
            let [path, other] = [table.path, other.table.path].map(Path::display);
            bail!("{path}: the table of shard {}/{count} is given twice, also as {other}", position + 1);
        }
        cursors[position] = Some(Cursor { table, expected: &shards[position], index });
    }
    for (Expected { summary_path, shard, rows, .. }, cursor) in shards.iter().zip(&cursors) {
        ensure!(
            cursor.is_some() || rows.rows == 0,
            "{}: the table of shard {}/{count} is missing, or has lost its rows",
            summary_path.display(),
            shard.number
        );
    }
    ensure!(given == count, "the run has {count} shards, but {given} tables are given");
    Ok(cursors.into_iter().flatten().collect())
}

/// Hands `write` the header and then the rows of all the tables, in the order of their indexes.
fn merge(header: Vec<u8>, mut cursors: Vec<Cursor>, mut write: impl FnMut(Vec<u8>) -> Result<()>) -> Result<()> {
    let mut block = header;
    let indexes = cursors.iter().map(|cursor| cursor.index);
    let mut queue: BinaryHeap<_> = indexes.zip(0..).map(Reverse).collect();
    while let Some(mut earliest) = queue.peek_mut() {
        let Reverse((_, position)) = *earliest;
        let Cursor { table, expected, index }: &mut Cursor = &mut cursors[position];
        block.extend_from_slice(table.split().1);
        if let Some(next) = table.next_row()? {
            ensure!(next >= *index, "{}: row {} is out of order; {FOREIGN}", table.path.display(), table.read.rows);
            *index = next;
            *earliest = Reverse((next, position));
        } else {
            table.check(expected)?;
            PeekMut::pop(earliest);
        }
        if block.len() >= OUTPUT_BLOCK {
            write(std::mem::take(&mut block))?;
        }
    }
    write(block)
}
