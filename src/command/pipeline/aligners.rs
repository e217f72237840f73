//! Lets the codes of a pattern match their bases, but not those of a read.
//!
//! The library tells a pattern by its sequence and the mode. A read that has qualities is none, whatever its sequence:
//! its N is a no-call. So such records get an aligner of their own.

use pairlane::{Aligner, Alignment, Config, Error, Results};

use crate::command::input::Record;

/// Whether a query has qualities. `None` for an empty one, to which it makes no difference.
pub type HasQualities = Option<bool>;

pub fn has_qualities(query: Record) -> HasQualities {
    (!query.sequence.is_empty()).then_some(!query.qualities.is_empty())
}

pub fn is_mixed(queries: &[HasQualities]) -> bool {
    queries.contains(&Some(true)) && queries.contains(&Some(false))
}

pub struct Aligners {
    aligner: Aligner,
    /// `None` where the run has no patterns.
    for_reads: Option<Aligner>,
}

impl Aligners {
    pub fn new(config: &Config) -> Result<Self, Error> {
        let for_reads = config.pattern_codes.then(|| Aligner::new(&config.clone().with_pattern_codes(false)));
        Ok(Self { aligner: Aligner::new(config)?, for_reads: for_reads.transpose()? })
    }

    /// What [`align`](Self::align) must know of `queries`: nothing where the run has no patterns.
    pub fn describe<'a>(&self, queries: impl Iterator<Item = Record<'a>>) -> Vec<HasQualities> {
        if self.for_reads.is_some() { queries.map(has_qualities).collect() } else { Vec::new() }
    }

    /// Replaces `results` with what `align` gives each of the `queries` on the aligner that is for it.
    pub fn align(
        &mut self,
        queries: &[HasQualities],
        results: &mut Results,
        align: impl Fn(&mut Aligner, &mut Results) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(for_reads) = self.for_reads.as_mut().filter(|_| queries.contains(&Some(true))) else {
            return align(&mut self.aligner, results);
        };
        align(for_reads, results)?;
        if is_mixed(queries) {
            // Few files have records of both kinds, so their batches are simply aligned in both ways.
            let of_reads = std::mem::take(results);
            let mut of_patterns = Results::new();
            align(&mut self.aligner, &mut of_patterns)?;
            let is_read = |row: &Alignment| queries[row.query()] == Some(true);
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
