//! How the alignments of a run differ from their references: the totals, and the differences by kind.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use pairlane::Op;
use serde::{Deserialize, Serialize};

use super::distribution::{Distribution, GrowingDistribution, add};
use super::positions::{ByPosition, PositionTally};
use super::statistics::{MILLION, millionths};
use crate::columns::{self, Aligned, Difference, MatchRule, ScoredPair};
use crate::command::input::Record;

/// Sequences are ASCII.
const SYMBOLS: usize = 128;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Differences {
    /// The columns of each kind, in all the alignments.
    pub matches: u64,
    pub mismatches: u64,
    pub insertions: u64,
    pub deletions: u64,
    /// Follows from the totals, so it is set only to be written.
    #[serde(skip_deserializing)]
    qv: Option<f64>,
    /// By keys such as `A>G`: the symbol of the reference, then that of the query.
    pub substitutions: BTreeMap<String, u64>,
    pub insertion_lengths: Option<Distribution>,
    pub deletion_lengths: Option<Distribution>,
    /// Only against a single reference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub by_position: Option<ByPosition>,
}

impl Differences {
    /// The share of all the alignments' columns that so many `columns` are. `None` where they have none.
    pub fn share(&self, columns: u64) -> Option<f64> {
        let all: f64 =
            [self.matches, self.mismatches, self.insertions, self.deletions].map(|own| own as f64).iter().sum();
        (all > 0.0).then(|| columns as f64 / all)
    }

    /// That of all the alignments together.
    pub fn qv(&self) -> Option<f64> {
        self.share(self.matches).map(columns::qv)
    }

    pub(super) fn with_qv(self) -> Self {
        Self { qv: self.qv(), ..self }
    }

    pub(super) fn merge(&mut self, other: &Self) -> Result<()> {
        add(&mut self.matches, other.matches)?;
        add(&mut self.mismatches, other.mismatches)?;
        add(&mut self.insertions, other.insertions)?;
        add(&mut self.deletions, other.deletions)?;
        for (symbols, &count) in &other.substitutions {
            add(self.substitutions.entry(symbols.clone()).or_default(), count)?;
        }
        Distribution::merge(&mut self.insertion_lengths, other.insertion_lengths.as_ref())?;
        Distribution::merge(&mut self.deletion_lengths, other.deletion_lengths.as_ref())?;
        match (&mut self.by_position, &other.by_position) {
            (Some(ours), Some(theirs)) => ours.merge(theirs)?,
            (ours @ None, theirs) => ours.clone_from(theirs),
            (Some(_), None) => {}
        }
        Ok(())
    }

    /// Checks differences that are read from a file.
    pub(super) fn check(&self) -> Result<()> {
        let substituted: u128 = self.substitutions.values().map(|&count| u128::from(count)).sum();
        ensure!(substituted == self.mismatches.into(), "the substitutions do not add up to the mismatches");
        for (lengths, columns) in [(&self.insertion_lengths, self.insertions), (&self.deletion_lengths, self.deletions)]
        {
            let sum = lengths.as_ref().map_or(0, |lengths| lengths.sum);
            ensure!(sum == columns.into(), "the gaps by length do not add up to the insertions and deletions");
            if let Some(lengths) = lengths {
                lengths.check_within(1..=i64::MAX, columns)?;
            }
        }
        self.by_position.as_ref().map_or(Ok(()), |by_position| by_position.check(self))
    }
}

/// The bins of identities, in millionths. They narrow towards 1, where a digit more tells good reads from perfect ones.
struct IdentityBins;

impl IdentityBins {
    /// Where each run of bins starts, their width, and the number of the first.
    const RUNS: [[i64; 3]; 3] = [[0, 1000, 0], [990_000, 100, 990], [999_000, 10, 1080]];

    #[inline]
    fn of(identity: i64) -> usize {
        let mut runs = Self::RUNS.iter().rev();
        let [start, width, first] = runs.find(|&&[start, ..]| start <= identity).expect("no identity is negative");
        (first + (identity - start) / width) as usize
    }

    fn range(bin: usize) -> [i64; 2] {
        let mut runs = Self::RUNS.iter().rev();
        let [start, width, first] = runs.find(|&&[.., first]| first <= bin as i64).expect("the first bin is 0");
        let least = start + (bin as i64 - first) * width;
        [least, (least + width - 1).min(MILLION)]
    }
}

/// A worker's [`Differences`] and identities, in the making.
#[derive(Debug)]
pub(super) struct DifferenceTally {
    is_case_sensitive: bool,
    matches: u64,
    identities: GrowingDistribution,
    /// By the symbol of the reference, then by that of the query.
    substitutions: Vec<[u64; SYMBOLS]>,
    insertion_lengths: GrowingDistribution,
    deletion_lengths: GrowingDistribution,
    /// Along the first reference. Only the end of a run shows whether that was the only one.
    positions: Option<PositionTally>,
}

impl DifferenceTally {
    pub fn new(is_case_sensitive: bool) -> Self {
        Self {
            is_case_sensitive,
            matches: 0,
            identities: GrowingDistribution::default(),
            substitutions: vec![[0; SYMBOLS]; SYMBOLS],
            insertion_lengths: GrowingDistribution::default(),
            deletion_lengths: GrowingDistribution::default(),
            positions: None,
        }
    }

    /// Counts the alignment of `pair`, which is against `reference`.
    pub fn add<A: Aligned>(&mut self, pair: &ScoredPair<A>, reference: Record) {
        let Some((hit, differences)) = pair.hit.zip(pair.differences()) else { return };
        let covered = hit.range(pairlane::Side::Reference);
        let mut positions = (reference.index == 0 && !reference.sequence.is_empty())
            .then(|| self.positions.get_or_insert_with(|| PositionTally::new(reference)));
        if let Some(positions) = &mut positions {
            positions.add_covered(pair.rotation.unwrap_or(0) + covered.start, covered.len());
        }
        let mut matches = covered.len();
        let mut columns = covered.len();
        differences.for_each(MatchRule::Cigar, |difference @ Difference { op, query, reference, .. }| {
            match op {
                Op::Insertion => self.insertion_lengths.add_length(query.len() as u64),
                Op::Deletion => self.deletion_lengths.add_length(reference.len() as u64),
                Op::Match | Op::Mismatch => {
                    self.substitutions[usize::from(reference[0]) % SYMBOLS][usize::from(query[0]) % SYMBOLS] += 1
                }
            }
            matches -= reference.len();
            columns += if op == Op::Insertion { query.len() } else { 0 };
            if let Some(positions) = &mut positions {
                positions.add(difference);
            }
        });
        self.matches += matches as u64;
        // The table gives an empty alignment the identity 1, which would make a sample look the better the less of it aligns.
        if columns > 0 {
            let identity = i64::from(millionths(matches as f64 / columns as f64));
            self.identities.add(identity, IdentityBins::of(identity), 1);
        }
    }

    /// The differences, and the identities in millionths.
    pub fn finish(self) -> (Differences, Option<Distribution>) {
        let shown = |symbol: u8| char::from(if self.is_case_sensitive { symbol } else { symbol.to_ascii_uppercase() });
        let mut substitutions = BTreeMap::new();
        for (reference, counts) in (0..).zip(&self.substitutions) {
            for (query, count) in (0..).zip(counts).filter(|(_, count)| **count > 0) {
                *substitutions.entry(format!("{}>{}", shown(reference), shown(query))).or_default() += count;
            }
        }
        let insertion_lengths = self.insertion_lengths.finish_lengths();
        let deletion_lengths = self.deletion_lengths.finish_lengths();
        let columns = |lengths: &Option<Distribution>| lengths.as_ref().map_or(0, |lengths| lengths.sum as u64);
        let differences = Differences {
            matches: self.matches,
            mismatches: substitutions.values().sum(),
            insertions: columns(&insertion_lengths),
            deletions: columns(&deletion_lengths),
            qv: None,
            substitutions,
            insertion_lengths,
            deletion_lengths,
            by_position: self.positions.map(PositionTally::finish),
        };
        (differences, self.identities.finish(IdentityBins::range))
    }
}

#[test]
fn the_bins_of_identities_tile_their_range() {
    let mut next = 0;
    for bin in 0..=IdentityBins::of(MILLION) {
        let [least, greatest] = IdentityBins::range(bin);
        assert_eq!((least, [least, greatest].map(IdentityBins::of)), (next, [bin; 2]));
        next = greatest + 1;
    }
    assert_eq!(next, MILLION + 1);
}
