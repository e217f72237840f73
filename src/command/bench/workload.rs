//! The pairs of a benchmark, which are all held in memory, and samples of them.

use std::path::Path;

use anyhow::{Result, ensure};
use pairlane::{Config, Side};

use crate::command::input::{self, BLOCK, ReadOptions, Reader, Records, locate};
use crate::command::output::Warnings;
use crate::command::pipeline::explain;
use crate::model::error::MAX_LENGTH;
use crate::plan::Pair;
use crate::plan::rules::Rules;

/// The BitPAl paper's experiment: every one of so many patterns against every text, all of one length.
const PAPER_PATTERNS: usize = 100;
const PAPER_TEXTS: f64 = 250_000.0;
const PAPER_LENGTH: usize = 63;

/// A method is called with at most so many queries and references, or so many pairs, as a thread of a run would be.
const BLOCK_QUERIES: usize = 128;
const BLOCK_REFERENCES: usize = 512;
const BLOCK_PAIRS: usize = 2048;

pub struct Workload {
    pub queries: Vec<Vec<u8>>,
    pub references: Vec<Vec<u8>>,
    /// Whether query i meets reference i alone.
    is_paired: bool,
}

/// Some of the pairs of a workload.
pub struct Sample<'a> {
    pub queries: Vec<&'a [u8]>,
    pub references: Vec<&'a [u8]>,
    pub is_paired: bool,
}

impl Workload {
    /// Random bases in the shape of the paper's experiment, with this `share` of its texts.
    pub fn of_paper(share: f64) -> Self {
        // The top bits of Knuth's linear congruential generator for 64 bits.
        let mut state = 2014u64;
        let mut base = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            b"ACGT"[(state >> 62) as usize]
        };
        let mut sequences = |count| Vec::from_iter((0..count).map(|_| (0..PAPER_LENGTH).map(|_| base()).collect()));
        let queries = sequences(PAPER_PATTERNS);
        Self { queries, references: sequences(((PAPER_TEXTS * share).round() as usize).max(1)), is_paired: false }
    }

    /// The records of a file of queries and one of references, whose symbols `config` must be able to score.
    pub fn read(paths: [&Path; 2], is_paired: bool, config: &Config, warnings: &Warnings) -> Result<Self> {
        let rules = Rules::new(config)?;
        let mut sides = [Vec::new(), Vec::new()];
        for (source, side) in input::open_all(&paths, 1)?.into_iter().zip([Side::Query, Side::Reference]) {
            let file = source.name.clone();
            let mut reader = Reader::open(source, ReadOptions { max_length: MAX_LENGTH, ..ReadOptions::default() });
            let mut has_more = true;
            while has_more {
                let mut chunk = Records::default();
                has_more = reader.read(&mut chunk, BLOCK)?;
                for record in chunk.iter() {
                    let checked = rules.diagnose(side, 0, record.sequence);
                    checked.map_err(|error| explain(error, |_, _| locate(&file, record.index, record.name)))?;
                    sides[side as usize].push(record.sequence.to_vec());
                }
            }
            for warning in reader.warnings() {
                warnings.add(&file, format_args!("{file}{}", warning.place), warning.cause)?;
            }
            ensure!(reader.count() > 0, "{file}: there are no records to time");
        }
        let [queries, references] = sides;
        ensure!(
            !is_paired || queries.len() == references.len(),
            "--pairs needs as many references as queries, but {} has {} records and {} has {}",
            paths[0].display(),
            queries.len(),
            paths[1].display(),
            references.len()
        );
        Ok(Self { queries, references, is_paired })
    }

    pub fn whole(&self) -> Sample<'_> {
        self.sample(usize::MAX, usize::MAX)
    }

    /// At most so many `pairs`, and at least one, spread evenly. Their sequences are cut to the `longest`.
    pub fn sample(&self, pairs: usize, longest: usize) -> Sample<'_> {
        let references = if self.is_paired { pairs } else { pairs / pairs.isqrt().min(self.queries.len()) };
        let references = references.min(self.references.len());
        let queries = if self.is_paired { references } else { (pairs / references).min(self.queries.len()) };
        Sample {
            queries: spread(&self.queries, queries, longest),
            references: spread(&self.references, references, longest),
            is_paired: self.is_paired,
        }
    }
}

fn spread(sequences: &[Vec<u8>], count: usize, longest: usize) -> Vec<&[u8]> {
    let chosen = (0..count).map(|at| &sequences[at * sequences.len() / count]);
    chosen.map(|sequence| &sequence[..sequence.len().min(longest)]).collect()
}

impl<'a> Sample<'a> {
    pub fn pairs(&self) -> usize {
        self.queries.len() * if self.is_paired { 1 } else { self.references.len() }
    }

    /// The cells of all the tables.
    pub fn cells(&self) -> f64 {
        let symbols = |sequences: &[&[u8]]| sequences.iter().map(|sequence| sequence.len() as f64).sum::<f64>();
        if self.is_paired {
            self.iter().map(|(query, reference)| query.len() as f64 * reference.len() as f64).sum()
        } else {
            symbols(&self.queries) * symbols(&self.references)
        }
    }

    /// The pairs, by query.
    pub fn iter(&self) -> impl Iterator<Item = Pair<'a>> {
        self.queries.iter().enumerate().flat_map(|(at, &query)| {
            let partners = if self.is_paired { &self.references[at..=at] } else { &self.references[..] };
            partners.iter().map(move |&reference| (query, reference))
        })
    }

    /// Gives `take` all the pairs, a block at a time.
    pub fn for_each_block(&self, mut take: impl FnMut(&Self) -> Result<()>) -> Result<()> {
        let mut take = |queries: &[&'a [u8]], references: &[&'a [u8]]| {
            take(&Self { queries: queries.into(), references: references.into(), is_paired: self.is_paired })
        };
        if self.is_paired {
            let mut blocks = self.queries.chunks(BLOCK_PAIRS).zip(self.references.chunks(BLOCK_PAIRS));
            return blocks.try_for_each(|(queries, references)| take(queries, references));
        }
        self.references.chunks(BLOCK_REFERENCES).try_for_each(|references| {
            self.queries.chunks(BLOCK_QUERIES).try_for_each(|queries| take(queries, references))
        })
    }
}
