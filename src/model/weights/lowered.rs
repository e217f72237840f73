//! The one form that the engines take weights in: a cost, never negative, for each column of an alignment.

use super::bases::Codes;
use super::gaps::{GapModel, Piece};
use super::given::{Costs, CostsKind, Gaps, LongGap, Scores, ScoresKind, Uniform};
use super::table::{GAP, WeightTable};
use crate::model::alphabet::{self, INVALID, Matching, SymbolTable};
use crate::model::cigar::Op;
use crate::model::error::{Error, Side};
use crate::model::task::{Metric, Task};

/// Costs for each symbol, with case and IUPAC matching applied.
///
/// Where the whole query is aligned, a score is the query's [best score](Self::best_score) minus such a cost, with
/// the same optimal alignments.
#[derive(Clone, Debug)]
pub struct Weights {
    /// The cost of each query byte and reference byte, with [`NO_SYMBOL`] as the gap. 0 for unknown symbols.
    columns: Vec<u32>,
    known: SymbolTable,
    best: Best,
    /// The most that any symbol can score, or 0 if that is more.
    highest: i32,
    /// The cheapest deletion that costs anything.
    cheapest_deletion: Option<u32>,
    has_free_deletion: bool,
    uniform: Option<Uniform>,
    metric: Option<Metric>,
    is_for_proteins: bool,
    /// What gaps cost beyond their symbols.
    pub gaps: GapModel,
    /// The rule that tells `=` from `X`.
    pub matching: Matching,
}

/// The byte that stands for the gap in [`Weights`].
const NO_SYMBOL: u8 = 0;

/// The most that a query symbol can score.
#[derive(Clone, Debug)]
enum Best {
    Same(i32),
    BySymbol(Box<[i32; 256]>),
}

impl Weights {
    /// The weights that `cost` gives each pair of known symbols, and each against [`NO_SYMBOL`].
    fn new(matching: Matching, is_known: impl Fn(u8) -> bool, cost: impl Fn(u8, u8) -> u32) -> Self {
        let known = alphabet::table(|symbol| if is_known(symbol) { 0 } else { INVALID });
        let bytes: Vec<u8> = (0..128).filter(|&byte| byte == NO_SYMBOL || known[usize::from(byte)] == 0).collect();
        let mut columns = vec![0; 128 * 128];
        for &query in &bytes {
            for &reference in bytes.iter().filter(|&&reference| (query, reference) != (NO_SYMBOL, NO_SYMBOL)) {
                columns[column(query, reference)] = cost(query, reference);
            }
        }
        let mut deletions = bytes[1..].iter().map(|&reference| columns[column(NO_SYMBOL, reference)]);
        Self {
            cheapest_deletion: deletions.clone().filter(|&cost| cost > 0).min(),
            has_free_deletion: deletions.any(|cost| cost == 0),
            columns,
            known,
            best: Best::Same(0),
            highest: 0,
            uniform: None,
            metric: None,
            is_for_proteins: false,
            gaps: GapModel::default(),
            matching,
        }
    }

    fn of_uniform(uniform: Uniform, matching: Matching, is_known: impl Fn(u8) -> bool) -> Self {
        let cost = |query, reference| match (query, reference) {
            (NO_SYMBOL, _) => uniform.deletion,
            (_, NO_SYMBOL) => uniform.insertion,
            _ if matching.matches(query, reference) => uniform.matched,
            _ => uniform.mismatched,
        };
        Self { uniform: Some(uniform), ..Self::new(matching, is_known, cost) }
    }

    /// The weights of a unit-cost distance. For indel distance a substitution costs more than two gaps.
    pub fn of_metric(metric: Metric, matching: Matching) -> Self {
        let mismatched = if metric == Metric::Edit { 1 } else { 3 };
        let uniform = Uniform { matched: 0, mismatched, insertion: 1, deletion: 1 };
        Self { metric: Some(metric), ..Self::of_uniform(uniform, matching, |_| true) }
    }

    /// The weights of `costs`.
    pub fn of_costs(costs: &Costs, matching: Matching) -> Result<Self, Error> {
        let linear = match &costs.kind {
            CostsKind::Uniform(uniform) => Self::of_uniform(*uniform, matching, |_| true),
            CostsKind::Table(table) => Self::of_table(table, matching)?,
        };
        Ok(linear.with_gaps(costs.gaps, |cost| cost))
    }

    /// Gives linear weights their `gaps`. A symbol's cost against a gap holds a `penalty`, which a second piece replaces.
    fn with_gaps(self, gaps: Gaps, penalty: impl Fn(u32) -> u32) -> Self {
        let mut first = Piece { open: gaps.open, extra: [[0; 128]; 2] };
        let Some(LongGap { open, extend }) = gaps.long else {
            return Self { gaps: GapModel(Vec::from_iter((gaps.open > 0).then_some(first))), ..self };
        };
        let mut second = Piece { open, ..first };
        for (symbol, side) in self.symbols().flat_map(|symbol| [(symbol, 0), (symbol, 1)]) {
            let own = penalty([self.insertion(symbol), self.deletion(symbol)][side]);
            first.extra[side][usize::from(symbol)] = own.saturating_sub(extend);
            second.extra[side][usize::from(symbol)] = extend.saturating_sub(own);
        }
        let cost = |query, reference| match (query, reference) {
            (NO_SYMBOL, _) => self.deletion(reference) - first.extra(Side::Reference, reference),
            (_, NO_SYMBOL) => self.insertion(query) - first.extra(Side::Query, query),
            _ => self.substitution(query, reference),
        };
        let cheapest = Self::new(self.matching, |symbol| self.known[usize::from(symbol)] == 0, cost);
        let uniform = self.uniform.and_then(|_| cheapest.find_uniform());
        let Self { best, is_for_proteins, .. } = self;
        Self { gaps: GapModel(vec![first, second]), uniform, best, is_for_proteins, ..cheapest }
    }

    fn of_table(table: &WeightTable, matching: Matching) -> Result<Self, Error> {
        let mut places = table.places(matching)?;
        // In a table `-` is the gap, so a sequence cannot have it as a symbol.
        places.swap(NO_SYMBOL.into(), GAP.into());
        let places = |symbol: u8| &places[usize::from(symbol)];
        let cheapest = |a, b| table.cells(places(a), places(b)).min().map_or(0, i32::unsigned_abs);
        let weights = Self::new(matching, |symbol| !places(symbol).is_empty(), cheapest);
        Ok(Self { uniform: weights.find_uniform(), ..weights })
    }

    /// Each amino acid has its own best score, so that alike proteins cost little and bands stay narrow.
    /// Nucleotides share one, so that both strands of a query have the same.
    fn of_matrix(matrix: &WeightTable, gap: i32, least_best: i32, matching: Matching) -> Result<Self, Error> {
        let is_for_proteins = matrix.is_for_proteins();
        if matching.iupac && is_for_proteins {
            return Err(Error::Unsupported("IUPAC matching is for nucleotides, and this matrix for proteins".into()));
        }
        if matching.uracil && is_for_proteins {
            return Err(Error::Unsupported("this matrix is for proteins, which have no reverse strand".into()));
        }
        let places = matrix.places(matching)?;
        let all = Vec::from_iter(0..matrix.labels.len());
        let places = |symbol: u8| &places[usize::from(symbol & 127)];
        let best_of = |rows: &[usize]| matrix.cells(rows, &all).fold(least_best, i32::max);
        let best: [i32; 256] =
            std::array::from_fn(|query| best_of(if is_for_proteins { places(query as u8) } else { &all }));
        let cost = |query, reference| match (query, reference) {
            (NO_SYMBOL, _) => gap.unsigned_abs(),
            (_, NO_SYMBOL) => best[usize::from(query)].abs_diff(gap),
            _ => best[usize::from(query)].abs_diff(matrix.cells(places(query), places(reference)).max().unwrap_or(gap)),
        };
        let weights = Self::new(matching, |symbol| !places(symbol).is_empty(), cost);
        Ok(Self { best: Best::BySymbol(Box::new(best)), is_for_proteins, ..weights })
    }

    /// The weights of `scores`.
    pub fn of_scores(scores: &Scores, matching: Matching) -> Result<Self, Error> {
        // No column may score more than the best, not even a symbol of a long gap.
        let gap = scores.gap;
        let least_best = scores.gaps.long.map_or(gap, |long| gap.max(-(long.extend as i32)));
        let linear = match scores.kind {
            ScoresKind::Uniform { matched, mismatched, codes: Some(codes) } if !matching.iupac => {
                Self::of_matrix(&codes.table(matched, mismatched, scores.scale(), matching), gap, least_best, matching)?
            }
            ScoresKind::Uniform { matched, mismatched, codes } => {
                let best = matched.max(mismatched).max(least_best);
                let [matched, mismatched, insertion] = [matched, mismatched, gap].map(|score| best.abs_diff(score));
                let uniform = Uniform { matched, mismatched, insertion, deletion: gap.unsigned_abs() };
                let is_known = |symbol| codes.is_none() || Codes::scores(symbol);
                Self { best: Best::Same(best), ..Self::of_uniform(uniform, matching, is_known) }
            }
            ScoresKind::Matrix(ref matrix) => Self::of_matrix(matrix, gap, least_best, matching)?,
        };
        let highest = linear.symbols().map(|symbol| linear.best_score(&[symbol]) as i32).fold(0, i32::max);
        Ok(Self { highest, ..linear.with_gaps(scores.gaps, |_| gap.unsigned_abs()) })
    }

    /// The same weights for A, C, G and T alone, among which no two match by IUPAC's rule.
    pub fn for_plain_dna(&self) -> Self {
        let is_plain = |symbol: u8| b"ACGT".contains(&symbol.to_ascii_uppercase());
        let known = alphabet::table(|symbol| if is_plain(symbol) { self.known[usize::from(symbol)] } else { INVALID });
        let plain = Self { known, matching: Matching { iupac: false, ..self.matching }, ..self.clone() };
        Self { uniform: plain.find_uniform(), ..plain }
    }

    fn find_uniform(&self) -> Option<Uniform> {
        let first = self.symbols().next()?;
        let other = self.symbols().find(|&other| !self.matching.matches(first, other));
        let mut pairs = self.symbols().flat_map(|a| self.symbols().map(move |b| (a, b)));
        let uniform = Uniform {
            matched: self.substitution(first, first),
            mismatched: self.substitution(first, other.unwrap_or(first)),
            insertion: self.insertion(first),
            deletion: self.deletion(first),
        };
        let agrees = |(a, b)| {
            let substitution = if self.matching.matches(a, b) { uniform.matched } else { uniform.mismatched };
            (self.substitution(a, b), self.insertion(a), self.deletion(b))
                == (substitution, uniform.insertion, uniform.deletion)
        };
        pairs.all(agrees).then_some(uniform)
    }

    /// The cost of aligning two known symbols.
    #[inline]
    pub fn substitution(&self, query: u8, reference: u8) -> u32 {
        self.columns[column(query, reference)]
    }

    /// The cost of a known symbol that is only in the query.
    #[inline]
    pub fn insertion(&self, query: u8) -> u32 {
        self.substitution(query, NO_SYMBOL)
    }

    /// The cost of a known symbol that is only in the reference.
    #[inline]
    pub fn deletion(&self, reference: u8) -> u32 {
        self.substitution(NO_SYMBOL, reference)
    }

    /// What aligning two known symbols saves over leaving each against a gap, or 0 where it saves nothing.
    ///
    /// A global cost is that of every symbol against a gap, less the largest sum of gains of any alignment.
    #[inline]
    pub fn gain(&self, query: u8, reference: u8) -> u32 {
        (self.insertion(query) + self.deletion(reference)).saturating_sub(self.substitution(query, reference))
    }

    /// The most symbols at the end of the reference that an alignment of the whole query within the bound can cover.
    pub fn longest_cover(&self, Task { query, reference, bound }: Task) -> usize {
        let Some(bound) = bound.checked_sub(self.gaps.least_opening()) else { return query.len().min(reference.len()) };
        let Some(cheapest) = self.cheapest_deletion else { return reference.len() };
        // Each symbol whose deletion costs anything is aligned with one of the query, or paid for.
        let most = (query.len() as u64 + bound / u64::from(cheapest)).min(reference.len() as u64) as usize;
        if !self.has_free_deletion {
            return most;
        }
        let mut costly = reference.iter().rev().enumerate().filter(|&(_, &symbol)| self.deletion(symbol) > 0);
        costly.nth(most).map_or(reference.len(), |(length, _)| length)
    }

    /// Whether any substring of a reference can be deleted at no cost.
    pub fn deletes_freely(&self) -> bool {
        self.cheapest_deletion.is_none() && self.gaps.is_linear()
    }

    /// The costs of columns, where they depend only on whether the known symbols match. A table can still refuse symbols.
    pub fn uniform(&self) -> Option<Uniform> {
        self.uniform
    }

    /// The unit-cost distance that the weights were made [of](Self::of_metric).
    pub fn metric(&self) -> Option<Metric> {
        self.metric
    }

    /// The bytes that have weights, in order: both cases, where case is folded.
    pub fn symbols(&self) -> impl Iterator<Item = u8> + Clone + '_ {
        (0..128).filter(|&symbol| self.known[usize::from(symbol)] == 0)
    }

    /// The largest value that `weight` has for a query symbol and a reference symbol.
    pub fn largest(&self, weight: impl Fn(&Self, u8, u8) -> u32) -> u32 {
        let largest_with = |query| self.symbols().map(|reference| weight(self, query, reference)).max();
        self.symbols().filter_map(largest_with).max().unwrap_or(0)
    }

    /// The score that `query` would have at no cost.
    #[inline]
    pub fn best_score(&self, query: &[u8]) -> i64 {
        match &self.best {
            Best::Same(best) => i64::from(*best) * query.len() as i64,
            Best::BySymbol(best) => query.iter().map(|&symbol| i64::from(best[usize::from(symbol)])).sum(),
        }
    }

    /// A score that no substring of `query` is above.
    #[inline]
    pub fn best_partial_score(&self, query: &[u8]) -> i64 {
        i64::from(self.highest) * query.len() as i64
    }

    /// The score of aligning two known symbols.
    pub fn score(&self, query: u8, reference: u8) -> i64 {
        self.best_score(&[query]) - i64::from(self.substitution(query, reference))
    }

    /// The score of the alignment with these `runs`, from the start of both sequences.
    pub fn score_of(&self, mut query: &[u8], mut reference: &[u8], runs: impl IntoIterator<Item = (Op, usize)>) -> i64 {
        let mut best = 0;
        let mut cost = 0;
        for (op, length) in runs {
            let in_query = query.split_off(..if op == Op::Deletion { 0 } else { length }).unwrap_or_default();
            let in_reference = reference.split_off(..if op == Op::Insertion { 0 } else { length }).unwrap_or_default();
            best += self.best_score(in_query);
            cost += match op {
                Op::Insertion => self.all_gaps(in_query, &[]) + self.gaps.opening(Side::Query, in_query),
                Op::Deletion => self.all_gaps(&[], in_reference) + self.gaps.opening(Side::Reference, in_reference),
                Op::Match | Op::Mismatch => {
                    in_query.iter().zip(in_reference).map(|(&a, &b)| u64::from(self.substitution(a, b))).sum()
                }
            };
        }
        best - cost as i64
    }

    /// Whether the weights are a matrix for proteins, which have no reverse strand.
    pub fn is_for_proteins(&self) -> bool {
        self.is_for_proteins
    }

    /// A table that refuses the symbols that have no weights.
    pub fn known(&self) -> SymbolTable {
        self.known
    }
}

/// The place of two bytes in a table of all pairs.
#[inline]
pub(super) fn column(query: u8, reference: u8) -> usize {
    usize::from(query & 127) << 7 | usize::from(reference & 127)
}
