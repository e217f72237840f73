//! Lets the codes of a pattern match their bases, but not those of a read.
//!
//! The library tells a pattern by its sequence and the mode. A read that has qualities is none, whatever its sequence:
//! its N is a no-call. So it gets an aligner that knows no patterns, as does a batch with no codes, which is quicker.

use pairlane::{Aligner, Alignment, Config, Error, Results};

use crate::command::input::Record;

/// What a query is, as far as its codes go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum QueryKind {
    /// It has qualities.
    Read,
    /// It has none, and a symbol that may be a code.
    MayBePattern,
    /// Both aligners give it the same rows.
    Bases,
}

impl QueryKind {
    pub fn of(query: Record) -> Self {
        if !query.qualities.is_empty() {
            Self::Read
        } else if query.sequence.iter().all(|symbol| matches!(symbol.to_ascii_uppercase(), b'A' | b'C' | b'G' | b'T')) {
            Self::Bases
        } else {
            Self::MayBePattern
        }
    }
}

pub fn is_mixed(queries: &[QueryKind]) -> bool {
    queries.contains(&QueryKind::Read) && queries.contains(&QueryKind::MayBePattern)
}

pub struct Aligners {
    aligner: Aligner,
    /// `None` where the run has no patterns.
    for_patterns: Option<Aligner>,
}

impl Aligners {
    pub fn new(config: &Config) -> Result<Self, Error> {
        let for_patterns = config.pattern_codes.then(|| Aligner::new(config)).transpose()?;
        Ok(Self { aligner: Aligner::new(&config.clone().with_pattern_codes(false))?, for_patterns })
    }

    /// What [`align`](Self::align) must know of `queries`: nothing where the run has no patterns.
    pub fn describe<'a>(&self, queries: impl Iterator<Item = Record<'a>>) -> Vec<QueryKind> {
        if self.for_patterns.is_some() { queries.map(QueryKind::of).collect() } else { Vec::new() }
    }

    /// Replaces `results` with what `align` gives each of the `queries` on the aligner that is for it.
    pub fn align(
        &mut self,
        queries: &[QueryKind],
        results: &mut Results,
        align: impl Fn(&mut Aligner, &mut Results) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(for_patterns) = self.for_patterns.as_mut().filter(|_| queries.contains(&QueryKind::MayBePattern))
        else {
            return align(&mut self.aligner, results);
        };
        align(for_patterns, results)?;
        if is_mixed(queries) {
            // Few files have records of both kinds, so their batches are simply aligned in both ways.
            let of_patterns = std::mem::take(results);
            let mut of_reads = Results::new();
            align(&mut self.aligner, &mut of_reads)?;
            let is_read = |row: &Alignment| queries[row.query()] == QueryKind::Read;
            let mut rows = Vec::from_iter(of_reads.iter().filter(is_read));
            rows.extend(of_patterns.iter().filter(|row| !is_read(row)));
            // The rows come by the side that streams, and those of one query keep their order.
            rows.sort_by_key(|row| (row.row().query, row.query()));
            rows.into_iter().for_each(|row| results.push(row));
            results.engines = of_reads.engines;
        }
        Ok(())
    }
}
