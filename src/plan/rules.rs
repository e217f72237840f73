//! A [`Config`] that has been checked, and what follows from it for each pair.

use std::sync::LazyLock;

use super::reduction::Reduction;
use crate::engine::exact_ends::ExactEnds;
use crate::engine::index::Edits;
use crate::engine::symbols;
use crate::model::alphabet::{self, Matching, SymbolTable};
use crate::model::choice::Engine;
use crate::model::config::{Bound, Config, Scoring, Strands};
use crate::model::error::{BadSymbol, Error, MAX_LENGTH, Side, SymbolProblem};
use crate::model::extent::Extent;
use crate::model::results::{Report, similarity};
use crate::model::task::{ANY_SCORE, Metric, Task, UNBOUNDED};
use crate::model::weights::{Alphabet, Weights, is_plainly_nucleotides};
use crate::options::check_config;
use crate::simd::Cpu;

static COMPLEMENTS: LazyLock<SymbolTable> = LazyLock::new(alphabet::complements);

/// The checked settings of a planner.
#[derive(Clone, Debug)]
pub struct Rules {
    /// The settings as they were given.
    pub config: Config,
    /// The mode, as the engines take it.
    pub extent: Extent,
    /// The back end.
    pub cpu: Cpu,
    /// The distance, where the scoring is edit or indel distance.
    pub metric: Option<Metric>,
    /// The distance that the weights reduce to, where they do.
    pub reduction: Option<Reduction>,
    /// How scores are reported.
    pub report: Report,
    /// The weights, where the scoring is no unit-cost distance.
    weights: Option<Weights>,
    /// Refuses the symbols that cannot be scored.
    pub known: SymbolTable,
}

impl Rules {
    /// Checks `config`.
    pub fn new(config: &Config) -> Result<Self, Error> {
        let (metric, weights, report) = match &config.scoring {
            Scoring::Edit => (Some(Metric::Edit), None, Report::Similarity),
            Scoring::Indel => (Some(Metric::Indel), None, Report::Similarity),
            Scoring::Hamming => (None, None, Report::Similarity),
            Scoring::Costs(costs) => (None, Some(Weights::of_costs(costs, config.matching())?), Report::Distance),
            Scoring::Scores(scores) => (None, Some(Weights::of_scores(scores, config.matching())?), Report::Score),
        };
        check_config(config)?;
        let known = weights.as_ref().map_or_else(|| alphabet::table(|_| 0), Weights::known);
        let reduction = weights.as_ref().and_then(Reduction::of);
        Ok(Self {
            reduction,
            config: config.clone(),
            cpu: Cpu::new(config.simd)?,
            metric,
            report,
            weights,
            known,
            extent: Extent::of(config),
        })
    }

    /// The edits that are counted, where the scoring is a distance of unit costs.
    #[inline]
    pub fn edits(&self) -> Option<Edits> {
        match self.config.scoring {
            Scoring::Edit => Some(Edits::Edit),
            Scoring::Indel => Some(Edits::Indel),
            Scoring::Hamming => Some(Edits::Hamming),
            Scoring::Costs(_) | Scoring::Scores(_) => None,
        }
    }

    /// The distance that gives the global costs, where profiles can find it.
    pub fn profiled_metric(&self) -> Option<Metric> {
        let may_profile = self.extent.is_global() && matches!(self.config.engine, Engine::Auto | Engine::Bitvector);
        self.metric.or(self.reduction.map(|reduction| reduction.metric)).filter(|_| may_profile)
    }

    /// Whether some symbols of a query must match with no edit.
    #[inline]
    pub fn has_exact_ends(&self) -> bool {
        ExactEnds::of(&self.config).any()
    }

    /// Whether any two sequences have an alignment.
    pub fn aligns_any_pair(&self) -> bool {
        self.edits() != Some(Edits::Hamming) && !self.has_exact_ends()
    }

    /// The [weights](Self::weights) for symbols that match by `matching`.
    pub fn weights_for(&self, matching: Matching) -> Result<Weights, Error> {
        match &self.config.scoring {
            Scoring::Costs(costs) => Weights::of_costs(costs, matching),
            Scoring::Scores(scores) => Weights::of_scores(scores, matching),
            Scoring::Edit | Scoring::Indel | Scoring::Hamming => {
                Ok(Weights::of_metric(self.metric.unwrap_or(Metric::Edit), matching))
            }
        }
    }

    /// The scoring as weights. For Hamming distance they are those of edit distance, which is never more.
    pub fn weights(&self) -> Weights {
        self.weights
            .clone()
            .unwrap_or_else(|| Weights::of_metric(self.metric.unwrap_or(Metric::Edit), self.config.matching()))
    }

    /// For each strand that is tried, in order, whether it is the reverse one.
    #[inline]
    pub fn strands(&self) -> &'static [bool] {
        match self.config.strands {
            Strands::Forward => &[false],
            Strands::Reverse => &[true],
            Strands::Both => &[false, true],
        }
    }

    /// The score of `query` at a cost of 0, in the mode's own search.
    #[inline]
    pub fn best_score(&self, query: &[u8]) -> i64 {
        match self.extent {
            Extent::Global | Extent::SemiGlobal(_) => self.best_whole_score(query),
            Extent::Partial(_) => self.weights.as_ref().map_or(0, |weights| weights.best_partial_score(query)),
        }
    }

    /// The score of `query` at a cost of 0, where all of it is aligned.
    #[inline]
    pub fn best_whole_score(&self, query: &[u8]) -> i64 {
        self.weights.as_ref().map_or(0, |weights| weights.best_score(query))
    }

    /// The largest edit or indel distance of sequences of these lengths, which a similarity is a share of.
    #[inline]
    pub fn largest_distance(&self, query: usize, reference: usize) -> u32 {
        match self.metric {
            Some(metric) if self.extent.is_global() => metric.largest(query, reference) as u32,
            Some(_) | None => query as u32,
        }
    }

    /// The least score that is wanted of a pair with this [largest distance](Self::largest_distance).
    #[inline]
    pub fn least_score(&self, largest: u32) -> i64 {
        match self.config.bound {
            Bound::None => ANY_SCORE,
            Bound::MaxDistance(distance) => -(distance.min(UNBOUNDED) as i64),
            Bound::MinSimilarity(least) => -(largest_distance_with(least, largest.into()) as i64),
            Bound::MinScore(least) => least,
        }
    }

    /// The largest cost that is wanted of `query` with a reference of some length, if it must also score `floor`.
    /// `None` where even 0 is too much.
    #[inline]
    pub fn bound(&self, query: &[u8], reference_length: usize, floor: i64) -> Option<u64> {
        let least = self.least_score(self.largest_distance(query.len(), reference_length)).max(floor);
        u64::try_from(self.best_score(query).saturating_sub(least)).ok().map(|cost| cost.min(UNBOUNDED))
    }

    /// The most symbols at the end of the reference that an alignment of the whole query within the bound can cover.
    pub fn longest_cover(&self, task: Task) -> usize {
        match &self.weights {
            Some(weights) => weights.longest_cover(task),
            None => task.reference.len().min(task.query.len().saturating_add(task.bound as usize)),
        }
    }

    /// Whether any substring of a reference can be deleted at no cost.
    pub fn deletes_freely(&self) -> bool {
        self.weights.as_ref().is_some_and(Weights::deletes_freely)
    }

    /// Fails where `sequence` has a symbol that cannot be scored.
    pub fn check(&self, sequence: &[u8]) -> Result<(), BadSymbol> {
        symbols::check(self.cpu, &self.known, sequence)
    }

    /// Appends the reverse complement of `query`.
    pub fn reverse_complement(&self, query: &[u8], out: &mut Vec<u8>) -> Result<(), BadSymbol> {
        append_reverse_complement(self.cpu, query, out)
    }

    /// Appends `query` as it reads on one strand.
    pub fn on_strand(&self, query: &[u8], reverse: bool, out: &mut Vec<u8>) -> Result<(), BadSymbol> {
        if reverse {
            return self.reverse_complement(query, out);
        }
        out.extend_from_slice(query);
        Ok(())
    }

    /// Replaces `symbols` with each of `queries` as it reads on each strand, and `starts` with where each starts, and
    /// where the last ends.
    pub fn on_each_strand<'q>(
        &self,
        queries: impl Iterator<Item = &'q [u8]>,
        symbols: &mut Vec<u8>,
        starts: &mut Vec<usize>,
    ) -> Result<(), BadSymbol> {
        symbols.clear();
        starts.clear();
        starts.push(0);
        for query in queries {
            for &reverse in self.strands() {
                self.on_strand(query, reverse, symbols)?;
                starts.push(symbols.len());
            }
        }
        Ok(())
    }

    /// Whether `sequence` has a reverse complement that gives it back. That of U is A, whose own is T.
    pub fn is_reversible(&self, sequence: &[u8]) -> bool {
        let has_uracil = || sequence.iter().fold(false, |found, symbol| found | symbol.eq_ignore_ascii_case(&b'U'));
        symbols::check(self.cpu, &COMPLEMENTS, sequence).is_ok() && (self.config.iupac || !has_uracil())
    }

    /// Whether the weights are those of a preset for proteins. No kernel can tell that a sequence is none.
    pub fn has_protein_preset(&self) -> bool {
        self.config.alphabet() == Some(Alphabet::Proteins)
    }

    /// The first thing that is wrong with a batch of `sequences`.
    pub fn diagnose_all(&self, side: Side, sequences: &[&[u8]]) -> Result<(), Error> {
        let is_turned = side == Side::Query && self.config.strands != Strands::Forward;
        let fit = sequences.iter().fold(0, |bits, sequence| bits | sequence.len()) <= MAX_LENGTH;
        // Short sequences take less time to check than a call for each does.
        if fit
            && !is_turned
            && !self.has_protein_preset()
            && symbols::check_all(self.cpu, &self.known, sequences).is_ok()
        {
            return Ok(());
        }
        sequences.iter().enumerate().try_for_each(|(index, sequence)| self.diagnose(side, index, sequence))
    }

    /// The first thing that is wrong with a batch of queries and their references.
    pub fn diagnose_pairs<'a>(&self, pairs: impl IntoIterator<Item = (&'a [u8], &'a [u8])>) -> Result<(), Error> {
        pairs.into_iter().enumerate().try_for_each(|(index, (query, reference))| {
            self.diagnose(Side::Query, index, query)?;
            self.diagnose(Side::Reference, index, reference)
        })
    }

    /// Whether the kernels see only the reverse complement of `query`, and can score that.
    pub fn accepts_reversed(&self, query: &[u8]) -> bool {
        self.config.strands == Strands::Reverse
            && query.len() <= MAX_LENGTH
            && symbols::first_refused(&self.known_complements(), query).is_none()
    }

    /// Refuses the symbols with no complement that can be scored.
    fn known_complements(&self) -> SymbolTable {
        COMPLEMENTS.map(|complement| *self.known.get(usize::from(complement)).unwrap_or(&alphabet::INVALID))
    }

    /// The first thing that is wrong with a sequence, which is number `index` of its batch.
    pub fn diagnose(&self, side: Side, index: usize, sequence: &[u8]) -> Result<(), Error> {
        if sequence.len() > MAX_LENGTH {
            return Err(Error::TooLong { side, index });
        }
        if self.check(sequence).is_err() {
            let is_for_nucleotides = self.config.alphabet() == Some(Alphabet::Nucleotides);
            let problem =
                if is_for_nucleotides { SymbolProblem::PresetForNucleotides } else { SymbolProblem::NotInTable };
            refusal(&self.known, problem, side, index, sequence)?;
        }
        if self.has_protein_preset() && is_plainly_nucleotides(sequence) {
            return Err(Error::Symbol {
                side,
                index,
                position: 0,
                byte: sequence[0],
                problem: SymbolProblem::PresetForProteins,
            });
        }
        if side == Side::Query && self.config.strands != Strands::Forward {
            refusal(&COMPLEMENTS, SymbolProblem::NotNucleotide, side, index, sequence)?;
            refusal(&self.known_complements(), SymbolProblem::ComplementNotInTable, side, index, sequence)?;
        }
        Ok(())
    }
}

/// Appends the reverse complement of `sequence` to `out`, each symbol in its own case.
///
/// IUPAC codes are complemented and U gives A. The mask `X` and symbols that are not letters stay as
/// they are. Any other letter is an error, and leaves `out` as it was.
///
/// ```
/// let mut reverse = Vec::new();
/// pairlane::reverse_complement(b"AACgR.", &mut reverse)?;
/// assert_eq!(reverse, b".YcGTT");
/// # Ok::<(), pairlane::Error>(())
/// ```
pub fn reverse_complement(sequence: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
    append_reverse_complement(Cpu::new(Default::default())?, sequence, out)
        .or_else(|BadSymbol| refusal(&COMPLEMENTS, SymbolProblem::NotNucleotide, Side::Query, 0, sequence))
}

fn append_reverse_complement(cpu: Cpu, sequence: &[u8], out: &mut Vec<u8>) -> Result<(), BadSymbol> {
    let start = out.len();
    symbols::translate(cpu, &COMPLEMENTS, sequence, out).inspect_err(|_| out.truncate(start))?;
    symbols::reverse(cpu, &mut out[start..]);
    Ok(())
}

/// The error for the first byte that `table` refuses; `problem` is what is wrong with a printable one.
fn refusal(
    table: &SymbolTable,
    problem: SymbolProblem,
    side: Side,
    index: usize,
    sequence: &[u8],
) -> Result<(), Error> {
    let Some(position) = symbols::first_refused(table, sequence) else { return Ok(()) };
    let byte = sequence[position];
    let problem = if byte.is_ascii_graphic() { problem } else { SymbolProblem::NotPrintable };
    Err(Error::Symbol { side, index, position, byte, problem })
}

/// The largest distance whose similarity, computed as it is reported, is at least `least`.
#[inline]
fn largest_distance_with(least: f64, largest: u64) -> u64 {
    // The product is off by less than 1, in either direction.
    let mut distance = (((1.0 - least) * largest as f64) as u64 + 1).min(largest);
    while similarity(distance, largest) < least {
        distance -= 1;
    }
    distance
}
