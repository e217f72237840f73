//! The library's entry point.

use crate::model::choice::Simd;
use crate::model::config::Config;
use crate::model::error::{BadSymbol, Error, MAX_LENGTH};
use crate::model::results::{Alignment, Results};
use crate::model::weights::is_plainly_nucleotides;
use crate::plan::cross::{CrossPlanner, Crossing, References, Selection};
use crate::plan::{Planner, Shortcut};

/// The most pairs that are planned together. The planner passes over them several times, so they should stay in the cache.
const PLANNED_TOGETHER: usize = 4096;

/// Scores pairs of sequences. It keeps its buffers, so make one for each thread and reuse it.
///
/// A symbol is any printable ASCII character. No result depends on the other pairs of a batch,
/// or on earlier batches.
#[derive(Debug)]
pub struct Aligner {
    pub(crate) planner: Planner,
    pub(crate) cross: CrossPlanner,
    single: Results,
    /// Set where a short pair on its own needs no planner.
    shortcut: Option<Shortcut>,
}

impl Aligner {
    /// An aligner for `config`.
    ///
    /// # Errors
    ///
    /// Settings that contradict each other, or a forced engine or instruction set that cannot do the job.
    pub fn new(config: &Config) -> Result<Self, Error> {
        let planner = Planner::new(config)?;
        let mut single = Results::new();
        let shortcut = Shortcut::new(&planner.rules);
        single.rows.reserve(1);
        Ok(Self { planner, cross: CrossPlanner::default(), single, shortcut })
    }

    /// The instruction set in use, which is never [`Simd::Auto`].
    pub fn simd(&self) -> Simd {
        self.planner.rules.cpu.simd()
    }

    /// The best alignment of one pair, unless it is beyond the bound.
    ///
    /// A global edit or indel distance of up to 320 symbols, with no IUPAC matching, takes a direct path. Without a CIGAR
    /// or strands, that allocates nothing. Short pairs are still faster in a [batch](Self::align_batch), where each gets a lane.
    ///
    /// ```
    /// use pairlane::{Aligner, Config, Mode};
    ///
    /// let mut config = Config::default();
    /// (config.mode, config.cigar) = (Mode::Infix, true);
    /// let mut aligner = Aligner::new(&config)?;
    /// let hit = aligner.align(b"ACGT", b"TTACGA")?.expect("there is no bound");
    /// assert_eq!(hit.reference_range(), 2..6);
    /// assert_eq!(hit.cigar().unwrap().to_string(), "3=1X");
    /// # Ok::<(), pairlane::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A symbol that cannot be scored, or a sequence that is too long.
    pub fn align(&mut self, query: &[u8], reference: &[u8]) -> Result<Option<Alignment<'_>>, Error> {
        if let Some(shortcut) = &mut self.shortcut
            && shortcut.align(&self.planner.rules, (query, reference), &mut self.single).is_some()
        {
            return Ok(self.single.get(0));
        }
        align_checked(&mut self.planner, &[(query, reference)], &mut self.single)?;
        Ok(self.single.best_of(0))
    }

    /// Replaces `results` with the alignments of `pairs`, each a query and a reference.
    ///
    /// A batch of some thousand short pairs, or a few million symbols of long ones, gets full speed.
    ///
    /// # Errors
    ///
    /// The first symbol that cannot be scored, or a sequence that is too long. `results` is then empty.
    pub fn align_batch(&mut self, pairs: &[(&[u8], &[u8])], results: &mut Results) -> Result<(), Error> {
        if let (Some(shortcut), &[pair]) = (&mut self.shortcut, pairs)
            && shortcut.align(&self.planner.rules, pair, results).is_some()
        {
            return Ok(());
        }
        align_checked(&mut self.planner, pairs, results)
    }

    /// As [`align_batch`](Self::align_batch), for pairs of anything that holds bytes, and into new results.
    ///
    /// ```
    /// use pairlane::{Aligner, Bound, Config};
    ///
    /// let (reads, windows) = (["GATTACA", "CCCC", "ACGT"], vec![String::from("GATACA"); 3]);
    /// let mut aligner = Aligner::new(&Config::new().with_bound(Bound::MaxDistance(4)))?;
    /// let results = aligner.pairs(reads.iter().zip(&windows))?;
    /// let distances: Vec<_> = (0..3).map(|pair| results.best_of(pair).and_then(|hit| hit.distance())).collect();
    /// assert_eq!(distances, [Some(1), None, None]);
    /// # Ok::<(), pairlane::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`align_batch`](Self::align_batch).
    pub fn pairs<Q: AsRef<[u8]>, R: AsRef<[u8]>>(
        &mut self,
        pairs: impl IntoIterator<Item = (Q, R)>,
    ) -> Result<Results, Error> {
        let pairs = Vec::from_iter(pairs);
        let mut results = Results::new();
        let bytes = Vec::from_iter(pairs.iter().map(|(query, reference)| (query.as_ref(), reference.as_ref())));
        self.align_batch(&bytes, &mut results).map(|()| results)
    }

    /// Replaces `results` with the alignments of each query against each selected reference,
    /// in query order and then reference order.
    ///
    /// ```
    /// use pairlane::{Aligner, Config, References, Results, Selection};
    ///
    /// let config = Config::default();
    /// let mut references = References::new(&config)?;
    /// references.push(b"TTTTTTTT")?;
    /// references.push(b"ACGTACGA")?;
    /// let mut nearest = Selection::default();
    /// nearest.top = std::num::NonZeroUsize::new(1);
    ///
    /// let mut results = Results::new();
    /// Aligner::new(&config)?.cross(&[b"ACGTACGT"], &references, &nearest, &mut results)?;
    /// let best = results.get(0).unwrap();
    /// assert_eq!((best.reference(), best.distance()), (1, Some(1)));
    /// # Ok::<(), pairlane::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`align_batch`](Self::align_batch), and references that were prepared for other settings.
    pub fn cross(
        &mut self,
        queries: &[&[u8]],
        references: &References,
        selection: &Selection,
        results: &mut Results,
    ) -> Result<(), Error> {
        self.cross_until_stopped(Crossing { streamed: queries, held: references, selection, stop: None }, results)
    }

    /// The same for a caller that may stop it.
    pub(crate) fn cross_until_stopped(&mut self, crossing: Crossing, results: &mut Results) -> Result<(), Error> {
        let done = self.cross.align(&mut self.planner, crossing, results);
        done.inspect_err(|_| results.reset(self.planner.rules.report))?;
        self.planner.rules.enforce_bound(results);
        Ok(())
    }
}

/// Scores `pairs`, and looks for the place of a bad symbol only once a kernel has met one.
fn align_checked(planner: &mut Planner, pairs: &[(&[u8], &[u8])], results: &mut Results) -> Result<(), Error> {
    let fit = pairs.iter().fold(0, |bits, pair| bits | pair.0.len() | pair.1.len()) <= MAX_LENGTH;
    let has_nucleotides = |pair: &(&[u8], &[u8])| is_plainly_nucleotides(pair.0) || is_plainly_nucleotides(pair.1);
    let is_other_alphabet = planner.rules.has_protein_preset() && pairs.iter().any(has_nucleotides);
    if fit && !is_other_alphabet && align_in_parts(planner, pairs, results).is_ok() {
        planner.rules.enforce_bound(results);
        return Ok(());
    }
    results.reset(planner.rules.report);
    // A query that was scored on its reverse strand alone is not to blame for what its forward strand holds.
    let suspect = |query: &&[u8]| !planner.rules.accepts_reversed(query);
    planner
        .rules
        .diagnose_pairs(pairs.iter().map(|pair| (Some(pair.0).filter(suspect).unwrap_or_default(), pair.1)))?;
    unreachable!("the kernels refuse only what the rules refuse")
}

fn align_in_parts(planner: &mut Planner, pairs: &[(&[u8], &[u8])], results: &mut Results) -> Result<(), BadSymbol> {
    let (first, rest) = pairs.split_at(pairs.len().min(PLANNED_TOGETHER));
    planner.align(first, results)?;
    let mut part = Results::new();
    for (number, pairs) in (1..).zip(rest.chunks(PLANNED_TOGETHER)) {
        planner.align(pairs, &mut part)?;
        results.append(&part, number * PLANNED_TOGETHER);
    }
    Ok(())
}
