//! What a run is asked to do.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pairlane::{Config, Side};

use crate::columns::Column;
use crate::command::input::{Columns, ReadOptions};
use crate::command::output::{Dictionary, Layout, Warnings};

/// What is compared with what.
#[derive(Clone, Debug)]
pub enum Comparison {
    Pairs { names: NameRule, from: Option<PathBuf> },
    Cross { top: Option<std::num::NonZeroUsize>, ties: bool, per: Side },
    Rotate { names: NameRule, all_rotations: bool, rotated: Option<PathBuf> },
}

/// What is asked of the names of records that are paired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameRule {
    /// They must not show that the records are out of step.
    InStep,
    /// `--check-names`
    Equal,
    /// `--by-position`
    Ignored,
    /// `--by-name`: they say which records are paired.
    Decisive,
}

impl Comparison {
    pub(super) fn name_rule(&self) -> NameRule {
        match self {
            Self::Pairs { names, .. } | Self::Rotate { names, .. } => *names,
            Self::Cross { .. } => NameRule::Ignored,
        }
    }

    /// The file of `--rotated`.
    pub fn rotated(&self) -> Option<&Path> {
        match self {
            Self::Rotate { rotated, .. } => rotated.as_deref(),
            _ => None,
        }
    }

    /// The list of `--from`.
    pub fn list(&self) -> Option<&Path> {
        match self {
            Self::Pairs { from, .. } => from.as_deref(),
            _ => None,
        }
    }

    /// The side that orders the rows and is sharded.
    pub fn streamed(&self) -> Side {
        match self {
            Self::Cross { per, .. } => *per,
            Self::Pairs { .. } | Self::Rotate { .. } => Side::Query,
        }
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Pairs { .. } => "pairs",
            Self::Cross { .. } => "cross",
            Self::Rotate { .. } => "rotate",
        }
    }
}

/// A run, with its options checked.
pub struct Request {
    pub comparison: Comparison,
    /// The queries, then the references if they have a file of their own.
    pub inputs: Vec<PathBuf>,
    /// The table of `--costs` or `--matrix`, which no output may replace.
    pub table_file: Option<PathBuf>,
    pub config: Config,
    /// Whether the alignment of a mapping may pass its listed ranges.
    pub extends: bool,
    pub layout: Layout,
    pub header: bool,
    pub output: Option<PathBuf>,
    pub summary: Option<SummaryRequest>,
    pub shard: Option<Shard>,
    pub threads: usize,
    /// What holds for both inputs.
    pub reading: ReadOptions,
    pub columns: Columns,
    pub warnings: Arc<Warnings>,
}

impl Request {
    /// The place of the [streamed](Comparison::streamed) side among the inputs.
    pub(super) fn streamed_input(&self) -> usize {
        usize::from(self.comparison.streamed() == Side::Reference)
    }

    /// What the library's scores are the user's multiplied by.
    pub(super) fn scale(&self) -> u32 {
        super::outputs::scale(&self.config)
    }

    /// Whether the format tells a query's primary row from its others, and so must get them all together.
    pub(super) fn has_roles(&self) -> bool {
        matches!(self.layout, Layout::Sam { .. } | Layout::Paf) && self.comparison.streamed() == Side::Query
    }

    pub(super) fn shows_descriptions(&self, side: Side) -> bool {
        self.layout.columns().is_some_and(|columns| columns.contains(&Column::description(side)))
    }

    /// An empty header for the references of `file`, if the run writes SAM with one.
    pub(super) fn sam_dictionary(&self, file: &str) -> Option<Dictionary> {
        (self.layout.is_sam() && self.header).then(|| Dictionary::new(file))
    }
}

pub struct SummaryRequest {
    pub path: PathBuf,
    /// Every option that changes the table.
    pub settings: BTreeMap<String, serde_json::Value>,
    /// Whether it counts how much of each query is aligned.
    pub has_aligned_lengths: bool,
}

/// The `number`-th of `count` shares of the queries, from 1. Queries are dealt out in turn.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub number: u64,
    pub count: u64,
}

impl Shard {
    pub fn holds(self, query: u64) -> bool {
        query % self.count + 1 == self.number
    }

    /// The shard's among these `queries`.
    pub fn own(self, queries: Range<u64>) -> impl Iterator<Item = u64> {
        let first = (queries.start / self.count * self.count).saturating_add(self.number - 1);
        (first..queries.end).step_by(self.count as usize).filter(move |query| queries.contains(query))
    }
}
