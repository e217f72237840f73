//! One call for one pair, with a result that borrows nothing.

use std::fmt;
use std::ops::Range;

use crate::aligner::Aligner;
use crate::engine::UnitSetup;
use crate::engine::bitvector::direct::{self, Direct};
use crate::model::cigar::Cigar;
use crate::model::config::Config;
use crate::model::error::Error;
use crate::model::results::{Alignment, Results};
use crate::model::task::{Attempt, Metric, Task, UNBOUNDED};
use crate::simd::Cpu;

/// The edit distance of two sequences, with case ignored.
///
/// Up to 320 symbols, it allocates nothing. Beyond that, a call may set up an [`Aligner`]. For many pairs, keep one and
/// give it batches.
///
/// ```
/// assert_eq!(pairlane::distance("kitten", "sitting")?, 3);
/// # Ok::<(), pairlane::Error>(())
/// ```
///
/// # Errors
///
/// A byte that is not printable ASCII, or a sequence that is too long.
pub fn distance(query: impl AsRef<[u8]>, reference: impl AsRef<[u8]>) -> Result<u64, Error> {
    edit_distance(query.as_ref(), reference.as_ref())
}

/// Not generic, so that the kernels are compiled once, here.
fn edit_distance(query: &[u8], reference: &[u8]) -> Result<u64, Error> {
    if let Some(Some(distance)) = short_distance(query, reference, UNBOUNDED) {
        return Ok(distance);
    }
    let found = align(query, reference, &Config::new())?;
    Ok(found.expect("there is no bound").score().unsigned_abs())
}

/// The edit distance, if it is within `bound`. No answer at all for a bad symbol, or a long pair that needs an aligner.
pub fn short_distance(query: &[u8], reference: &[u8], bound: u64) -> Option<Option<u64>> {
    /// A longer pair may take a while, or be too long to score. Setting up an aligner adds little to its time.
    const LONGEST: usize = 1 << 16;
    if query.len().max(reference.len()) > LONGEST {
        return None;
    }
    let setup = UnitSetup { cpu: Cpu::best(), metric: Metric::Edit, matching: Default::default() };
    match Direct::new(setup)?.solve(Task { query, reference, bound }, direct::MOST_COLUMNS, None) {
        Attempt::Exact(distance) => Some(Some(distance)),
        Attempt::Beyond => Some(None),
        Attempt::GaveUp => None,
    }
}

/// The best alignment of two sequences under `config`, unless it is beyond the bound.
///
/// ```
/// use pairlane::{Config, Mode};
///
/// let hit = pairlane::align("ACGT", "TTACGA", &Config::new().with_mode(Mode::Infix).with_cigar(true))?.unwrap();
/// assert_eq!((hit.distance(), hit.reference_range()), (Some(1), 2..6));
/// assert_eq!(hit.cigar().unwrap().to_string(), "3=1X");
/// # Ok::<(), pairlane::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`Aligner::new`] and [`Aligner::align`].
pub fn align(
    query: impl AsRef<[u8]>,
    reference: impl AsRef<[u8]>,
    config: &Config,
) -> Result<Option<OwnedAlignment>, Error> {
    Ok(Aligner::new(config)?.align(query.as_ref(), reference.as_ref())?.map(OwnedAlignment::from))
}

/// An [`Alignment`] that outlives its [`Results`].
#[derive(Clone)]
pub struct OwnedAlignment(Results);

impl From<Alignment<'_>> for OwnedAlignment {
    fn from(alignment: Alignment) -> Self {
        let mut one = Results::new();
        one.push(alignment);
        Self(one)
    }
}

macro_rules! as_in_alignment {
    ($($name:ident -> $output:ty),*) => {$(
        #[doc = concat!("See [`Alignment::", stringify!($name), "`].")]
        pub fn $name(&self) -> $output {
            self.as_alignment().$name()
        }
    )*};
}

impl OwnedAlignment {
    /// The view, which has every accessor.
    pub fn as_alignment(&self) -> Alignment<'_> {
        self.0.get(0).expect("it holds one alignment")
    }

    as_in_alignment!(score -> i64, distance -> Option<u64>, similarity -> Option<f64>, is_reverse -> bool);
    as_in_alignment!(query_range -> Range<usize>, reference_range -> Range<usize>, cigar -> Option<Cigar<'_>>);
}

impl fmt::Debug for OwnedAlignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_alignment().fmt(f)
    }
}
