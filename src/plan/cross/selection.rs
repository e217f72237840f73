//! Which pairs a call of `cross` is about.

use std::num::NonZeroUsize;
use std::ops::Range;

use crate::model::error::Error;

/// Which pairs [`Aligner::cross`](crate::Aligner::cross) reports. The default is all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Only the references in this range. Ranges that meet at multiples of 512 share no work.
    pub references: Option<Range<usize>>,
    /// For a collection against itself: the reference that each query is. A query then meets only those after it.
    pub after: Option<Vec<usize>>,
    /// The same, where a query meets all the others. With [`top`](Self::top), this gives its nearest neighbours.
    pub itself: Option<Vec<usize>>,
    /// Only this many references for each query: the best first, and the earlier on a tie. With
    /// [`Config::all_hits`](crate::Config::all_hits), a reference is as good as its best hit, and all of its hits are reported.
    pub top: Option<NonZeroUsize>,
    /// With [`top`](Self::top), also every reference that is as good as the last of those.
    pub ties: bool,
    /// The sides change places: the [`References`](crate::References) hold the queries, and the sequences of the call
    /// are the references. Rows then come by reference, and the other fields select queries for each reference.
    pub per_reference: bool,
}

impl Selection {
    /// The selected ones of so many references.
    pub(crate) fn range(&self, references: usize) -> Range<usize> {
        self.references.clone().unwrap_or(0..references)
    }

    /// Fails unless the selection fits this many queries and references.
    pub(super) fn check(&self, queries: usize, references: usize) -> Result<(), Error> {
        let refuse = |problem| Err(Error::Unsupported(problem));
        let range = self.range(references);
        if range.start > range.end || range.end > references {
            return refuse(format!("the selected range {range:?} is not a range of the {references} references"));
        }
        for (field, places) in [("after", &self.after), ("itself", &self.itself)] {
            let Some(places) = places else { continue };
            if places.len() != queries {
                return refuse(format!(
                    "`{field}` has {} entries for {queries} queries; give one for each",
                    places.len()
                ));
            }
            if let Some(place) = places.iter().find(|&&place| place >= references) {
                return refuse(format!("`{field}` names reference {place}, but there are only {references}"));
            }
        }
        Ok(())
    }
}
