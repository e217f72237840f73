//! Which pairs a call of `cross` is about.

use std::num::NonZeroUsize;
use std::ops::Range;

use crate::model::error::Error;

/// Which pairs [`Aligner::cross`](crate::Aligner::cross) reports. The default is all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Only the references in this range. Ranges that meet at multiples of 256 share no work.
    pub references: Option<Range<usize>>,
    /// For a collection against itself: the reference that each query is. A query then meets only those after it.
    pub after: Option<Vec<usize>>,
    /// Only this many references for each query: the best first, and the earlier on a tie. With
    /// [`Config::all_hits`], a reference is as good as its best hit, and all of its hits are reported.
    pub top: Option<NonZeroUsize>,
    /// With [`top`](Self::top), also every reference that is as good as the last of those.
    pub ties: bool,
    /// The sides change places: the [`References`](crate::References) hold the queries, and the sequences of the call
    /// are the references. Rows then come by reference, and the other fields select queries for each reference.
    pub per_reference: bool,
}

impl Selection {
    /// The range of references, unless the selection does not fit this many queries and references.
    pub(super) fn checked_range(&self, queries: usize, references: usize) -> Result<Range<usize>, Error> {
        let range = self.references.clone().unwrap_or(0..references);
        let after = self.after.as_deref();
        let problem = if range.start > range.end || range.end > references {
            format!("the selected range {range:?} is not a range of the {references} references")
        } else if let Some(after) = after.filter(|after| after.len() != queries) {
            format!("`after` has {} entries for {queries} queries; give one for each", after.len())
        } else if let Some(index) = after.into_iter().flatten().find(|&&index| index >= references) {
            format!("`after` names reference {index}, but there are only {references}")
        } else {
            return Ok(range);
        };
        Err(Error::Unsupported(problem))
    }
}
