//! The columns of the command's tables and the Python package's: their names, needs and formulas.

use pairlane::{Cigar, Op};

macro_rules! columns {
    ($($column:ident: $name:tt),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
        pub enum Column {
            $(#[value(name = $name)] $column),*
        }

        impl Column {
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

columns! {
    Index: "index",
    Query: "query",
    Reference: "reference",
    QueryLength: "query_length",
    ReferenceLength: "reference_length",
    Distance: "distance",
    Similarity: "similarity",
    Score: "score",
    Strand: "strand",
    QueryStart: "query_start",
    QueryEnd: "query_end",
    ReferenceStart: "reference_start",
    ReferenceEnd: "reference_end",
    Rotation: "rotation",
    Cigar: "cigar",
    Matches: "matches",
    Mismatches: "mismatches",
    Insertions: "insertions",
    Deletions: "deletions",
    Identity: "identity",
    GapOpens: "gap_opens",
    GapCompressedIdentity: "gap_compressed_identity",
    QueryCoverage: "query_coverage",
    ReferenceCoverage: "reference_coverage"
}

impl Column {
    pub fn needs_ranges(self) -> bool {
        use Column::{QueryCoverage, QueryEnd, QueryStart, ReferenceCoverage, ReferenceEnd, ReferenceStart};
        matches!(self, QueryStart | QueryEnd | ReferenceStart | ReferenceEnd | QueryCoverage | ReferenceCoverage)
    }

    pub fn needs_alignment(self) -> bool {
        use Column::{Cigar, Deletions, GapCompressedIdentity, GapOpens, Identity, Insertions, Matches, Mismatches};
        matches!(
            self,
            Cigar | Matches | Mismatches | Insertions | Deletions | Identity | GapOpens | GapCompressedIdentity
        )
    }
}

#[inline]
pub fn count(cigar: Option<Cigar>, op: Op) -> usize {
    cigar.map_or(0, |cigar| cigar.count(op))
}

/// The number of runs of insertions and of deletions.
#[inline]
pub fn gap_opens(cigar: Option<Cigar>) -> usize {
    cigar.map_or(0, |cigar| cigar.runs().filter(|run| matches!(run.0, Op::Insertion | Op::Deletion)).count())
}

/// The share of matches among the alignment's columns.
#[inline]
pub fn identity(cigar: Option<Cigar>) -> f64 {
    share(count(cigar, Op::Match), cigar.map_or(0, |cigar| cigar.runs().map(|run| run.1).sum()))
}

/// The same, where each gap counts as one column.
#[inline]
pub fn gap_compressed_identity(cigar: Option<Cigar>) -> f64 {
    let matches = count(cigar, Op::Match);
    share(matches, matches + count(cigar, Op::Mismatch) + gap_opens(cigar))
}

#[inline]
pub fn share(part: usize, whole: usize) -> f64 {
    if whole == 0 { 1.0 } else { part as f64 / whole as f64 }
}
