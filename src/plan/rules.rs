//! A [`Config`] that has been checked, and what follows from it for each pair.

use std::sync::LazyLock;

use super::reduction::Reduction;
use crate::engine::symbols;
use crate::model::alphabet::{self, SymbolTable};
use crate::model::config::{Bound, Config, Mode, Scoring, Strands};
use crate::model::ends::Pick;
use crate::model::error::{BadSymbol, Error, MAX_LENGTH, Side, SymbolProblem};
use crate::model::results::{Report, similarity};
use crate::model::task::{Metric, UNBOUNDED};
use crate::model::weights::Weights;
use crate::simd::Cpu;

static COMPLEMENTS: LazyLock<SymbolTable> = LazyLock::new(alphabet::complements);

/// The checked settings of a planner.
#[derive(Clone, Debug)]
pub struct Rules {
    /// The settings as they were given.
    pub config: Config,
    /// The back end.
    pub cpu: Cpu,
    /// The distance, where the scoring is a unit-cost one.
    pub metric: Option<Metric>,
    /// The distance that the weights reduce to, where they do.
    pub reduction: Option<Reduction>,
    /// How costs are reported.
    pub report: Report,
    /// The weights, where it is not.
    weights: Option<Weights>,
    /// Refuses the symbols that cannot be scored.
    known: SymbolTable,
    cheapest_deletion: u64,
}

impl Rules {
    /// Checks `config`.
    pub fn new(config: &Config) -> Result<Self, Error> {
        let (metric, weights, report) = match &config.scoring {
            Scoring::Edit => (Some(Metric::Edit), None, Report::Similarity),
            Scoring::Indel => (Some(Metric::Indel), None, Report::Similarity),
            Scoring::Costs(costs) => (None, Some(Weights::of_costs(costs, config.matching())?), Report::Distance),
            Scoring::Scores(scores) => (None, Some(Weights::of_scores(scores, config.matching())?), Report::Score),
        };
        if let Some(reason) = contradiction(config, report) {
            return Err(Error::Unsupported(reason.into()));
        }
        if config.strands != Strands::Forward && weights.as_ref().is_some_and(Weights::is_for_proteins) {
            return Err(Error::Unsupported("a named matrix is for proteins, which have no reverse strand".into()));
        }
        let known = weights.as_ref().map_or_else(|| alphabet::table(|_| 0), Weights::known);
        let known_symbols = (0..128).filter(|&symbol| symbols::first_refused(&known, &[symbol]).is_none());
        let cheapest_deletion = weights
            .as_ref()
            .and_then(|weights| known_symbols.map(|symbol| weights.deletion(symbol)).min())
            .map_or(1, u64::from);
        let reduction = weights.as_ref().and_then(Reduction::of);
        Ok(Self {
            reduction,
            config: config.clone(),
            cpu: Cpu::new(config.simd)?,
            metric,
            report,
            weights,
            known,
            cheapest_deletion,
        })
    }

    /// The scoring as weights, whatever its kind.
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

    /// Which ends are reported outside global mode.
    pub fn pick(&self) -> Pick {
        if self.config.all_hits { Pick::LocalMinima } else { Pick::Best }
    }

    /// The [`Row::scale`](crate::model::results::Row::scale) of a pair.
    #[inline]
    pub fn scale(&self, query: &[u8], reference_length: usize) -> i64 {
        match (self.metric, &self.weights) {
            (Some(metric), _) if self.config.mode == Mode::Global => {
                metric.largest(query.len(), reference_length) as i64
            }
            (_, Some(weights)) if self.report == Report::Score => weights.best_score(query),
            _ => query.len() as i64,
        }
    }

    /// The largest cost that is wanted of a pair with this scale, unless even 0 is too much.
    #[inline]
    pub fn bound(&self, scale: i64) -> Option<u64> {
        let bound = match self.config.bound {
            Bound::None => UNBOUNDED,
            Bound::MaxDistance(distance) => distance,
            Bound::MinSimilarity(least) => largest_distance_with(least, scale as u64),
            Bound::MinScore(least) => u64::try_from(scale.saturating_sub(least)).ok()?,
        };
        Some(bound.min(UNBOUNDED))
    }

    /// Whether no cost is wanted of a pair with this scale.
    #[inline]
    pub fn out_of_reach(&self, scale: i64) -> bool {
        matches!(self.config.bound, Bound::MinScore(least) if scale < least)
    }

    /// The longest stretch of a reference that a query can cover at `cost`.
    pub fn longest_stretch(&self, query_length: usize, cost: u64) -> usize {
        let deletions = cost.checked_div(self.cheapest_deletion).unwrap_or(u64::MAX);
        query_length + deletions.min(MAX_LENGTH as u64) as usize
    }

    /// Fails where `sequence` has a symbol that cannot be scored.
    pub fn check(&self, sequence: &[u8]) -> Result<(), BadSymbol> {
        symbols::check(self.cpu, &self.known, sequence)
    }

    /// Appends the reverse complement of `query`.
    pub fn reverse_complement(&self, query: &[u8], out: &mut Vec<u8>) -> Result<(), BadSymbol> {
        append_reverse_complement(self.cpu, query, out)
    }

    /// The first thing that is wrong with a sequence, which is number `index` of its batch.
    pub fn diagnose(&self, side: Side, index: usize, sequence: &[u8]) -> Result<(), Error> {
        if sequence.len() > MAX_LENGTH {
            return Err(Error::TooLong { side, index });
        }
        if self.check(sequence).is_err() {
            refusal(&self.known, SymbolProblem::NotInTable, side, index, sequence)?;
        }
        if side == Side::Query && self.config.strands != Strands::Forward {
            refusal(&COMPLEMENTS, SymbolProblem::NotNucleotide, side, index, sequence)?;
            let known_complements =
                COMPLEMENTS.map(|complement| *self.known.get(usize::from(complement)).unwrap_or(&alphabet::INVALID));
            refusal(&known_complements, SymbolProblem::ComplementNotInTable, side, index, sequence)?;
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

fn contradiction(config: &Config, report: Report) -> Option<&'static str> {
    Some(match config.bound {
        Bound::None if config.all_hits => "all hits need a bound",
        _ if config.all_hits && config.mode != Mode::Infix => "all hits need infix mode",
        Bound::MaxDistance(_) if report == Report::Score => "a score has no distance to bound; give a minimum score",
        Bound::MinScore(_) if report != Report::Score => "a distance has no score to bound; give a maximum distance",
        Bound::MinSimilarity(_) if report != Report::Similarity => {
            "only edit and indel distance have a similarity to bound"
        }
        Bound::MinSimilarity(least) if !(0.0..=1.0).contains(&least) => "a similarity is from 0 to 1",
        _ => return None,
    })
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
