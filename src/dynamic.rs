//! A distance that is kept up to date while both sequences are edited at their ends.

use crate::engine::dynamic::store::{Edge, FoldedPair, PairShape, Store};
use crate::engine::dynamic::{TableForm, empty_store};
use crate::engine::runs::runs;
use crate::model::config::{Bound, Config, Scoring, Strands};
use crate::model::error::{Error, Side};
use crate::model::extent::Extent;
use crate::model::weights::{Gains, Weights};
use crate::options::choices;
use crate::plan::rules::Rules;

/// The settings of a [`DynamicTable`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TableOptions {
    /// The form. By default it is full, unless sparse takes under a quarter of that for the first sequences,
    /// or alone is within the limit.
    pub form: Option<TableForm>,
    /// The most bytes that the table's cells may take: 1 GiB by default.
    pub memory_limit: u64,
}

impl Default for TableOptions {
    fn default() -> Self {
        Self { form: None, memory_limit: 1 << 30 }
    }
}

/// The global distance of two sequences that change at their ends.
///
/// An edit takes O(c(m + n)) amortised time, for lengths m and n and a largest cost c.
///
/// ```
/// use pairlane::{Config, DynamicTable, Edge, Side, TableOptions};
///
/// let mut table = DynamicTable::new(&Config::default(), b"apple", b"carpe", TableOptions::default())?;
/// assert_eq!(table.distance(), 3);
/// assert_eq!(table.pop(Side::Reference, Edge::Front), Some(b'C'));
/// assert_eq!(table.distance(), 2);
/// table.push(Side::Query, Edge::Back, b's')?;
/// assert_eq!(table.distance(), 3);
/// # Ok::<(), pairlane::Error>(())
/// ```
#[derive(Debug)]
pub struct DynamicTable {
    rules: Rules,
    weights: Weights,
    sequences: FoldedPair,
    shape: PairShape,
    /// The cost of leaving every symbol against a gap.
    all_gaps: u64,
    form: TableForm,
    store: Box<dyn Store>,
    memory_limit: u64,
}

impl DynamicTable {
    /// The table of `query` and `reference`, either of which may be empty, under the scoring and matching of `config`.
    ///
    /// # Errors
    ///
    /// A table that would pass the memory limit, before it is allocated. A symbol that cannot be scored.
    /// Settings other than a global distance on the forward strand, with no bound and no CIGAR.
    pub fn new(config: &Config, query: &[u8], reference: &[u8], options: TableOptions) -> Result<Self, Error> {
        let is_plain =
            Extent::of(config).is_global() && (config.strands, config.bound) == (Strands::Forward, Bound::None);
        if !is_plain || config.cigar || matches!(config.scoring, Scoring::Scores(_)) {
            return Err(Error::Unsupported(
                "a dynamic table gives a global distance on the forward strand, with no bound and no CIGAR".into(),
            ));
        }
        if matches!(config.scoring, Scoring::Hamming) {
            return Err(Error::Unsupported("a dynamic table needs a distance with gaps; use edit distance".into()));
        }
        let rules = Rules::new(config)?;
        rules.diagnose_pairs([(query, reference)])?;
        let weights = rules.weights();
        let pair = [query, reference];
        let gains = Gains::new(&weights)?;
        let matching = weights.matching;
        let shape =
            PairShape { lengths: pair.map(<[u8]>::len), runs: pair.map(|symbols| runs(matching, symbols).count()) };
        let form = options.form.unwrap_or_else(|| {
            let [full, sparse] =
                [TableForm::Full, TableForm::Sparse].map(|form| empty_store(form, &gains).most_bytes(shape));
            let is_small = sparse < full / 4 || (sparse < full && full > options.memory_limit);
            if is_small { TableForm::Sparse } else { TableForm::Full }
        });
        let mut store = empty_store(form, &gains);
        check_memory(store.most_bytes(shape), options.memory_limit)?;
        let symbols = pair.map(|symbols| symbols.iter().map(|&symbol| matching.fold(symbol)).collect());
        let sequences = FoldedPair { symbols, gains };
        let [query_runs, reference_runs] = pair.map(|symbols| Vec::from_iter(runs(matching, symbols)));
        store.build(&sequences, [&query_runs, &reference_runs]);
        let all_gaps = weights.all_gaps(query, reference);
        Ok(Self { rules, weights, sequences, shape, all_gaps, form, store, memory_limit: options.memory_limit })
    }

    /// The distance of the sequences as they now are.
    pub fn distance(&self) -> u64 {
        self.all_gaps - self.sequences.gains.unit * self.store.total()
    }

    /// Adds `symbol` at an end of a sequence.
    ///
    /// # Errors
    ///
    /// A symbol that cannot be scored, or a table that would pass the memory limit. The table is then unchanged.
    pub fn push(&mut self, side: Side, edge: Edge, symbol: u8) -> Result<(), Error> {
        self.rules.diagnose(side, 0, &[symbol])?;
        let symbol = self.weights.matching.fold(symbol);
        let mut shape = self.shape;
        shape.lengths[side as usize] += 1;
        shape.runs[side as usize] += usize::from(self.symbol_at(side, edge) != Some(symbol));
        check_memory(self.store.most_bytes(shape), self.memory_limit)?;
        self.shape = shape;
        self.all_gaps += self.gap_cost(side, symbol);
        edge.push(&mut self.sequences.symbols[side as usize], symbol);
        self.store.push(&self.sequences, side, edge, symbol);
        Ok(())
    }

    /// Removes the symbol at an end of a sequence, unless that is empty, and returns it, in upper case where case is folded.
    pub fn pop(&mut self, side: Side, edge: Edge) -> Option<u8> {
        let symbols = &mut self.sequences.symbols[side as usize];
        let symbol = if edge == Edge::Front { symbols.pop_front() } else { symbols.pop_back() }?;
        self.shape.lengths[side as usize] -= 1;
        self.shape.runs[side as usize] -= usize::from(self.symbol_at(side, edge) != Some(symbol));
        self.all_gaps -= self.gap_cost(side, symbol);
        self.store.pop(&self.sequences, side, edge, symbol);
        Some(symbol)
    }

    /// Replaces the symbol at an end of a sequence, and returns it as [`pop`](Self::pop) does. An empty sequence stays empty.
    ///
    /// # Errors
    ///
    /// As for [`push`](Self::push).
    pub fn substitute(&mut self, side: Side, edge: Edge, symbol: u8) -> Result<Option<u8>, Error> {
        let Some(replaced) = self.pop(side, edge) else { return Ok(None) };
        match self.push(side, edge, symbol) {
            Ok(()) => Ok(Some(replaced)),
            Err(error) => self.push(side, edge, replaced).and(Err(error)),
        }
    }

    /// The symbols of a sequence, in upper case where case is folded.
    pub fn sequence(&self, side: Side) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator + '_ {
        self.sequences.symbols[side as usize].iter().copied()
    }

    /// The form in which the table is stored.
    pub fn form(&self) -> TableForm {
        self.form
    }

    /// The bytes that the table's cells take.
    pub fn memory(&self) -> u64 {
        self.store.bytes()
    }

    fn symbol_at(&self, side: Side, edge: Edge) -> Option<u8> {
        if edge == Edge::Front { self.sequence(side).next() } else { self.sequence(side).next_back() }
    }

    fn gap_cost(&self, side: Side, symbol: u8) -> u64 {
        u64::from(if side == Side::Query { self.weights.insertion(symbol) } else { self.weights.deletion(symbol) })
    }
}

fn check_memory(needed: u64, limit: u64) -> Result<(), Error> {
    if needed > limit { Err(Error::MemoryLimit { needed, limit }) } else { Ok(()) }
}

choices! { Edge { Front: "front", Back: "back" } }
choices! { TableForm { Full: "full", Sparse: "sparse" } }
