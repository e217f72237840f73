//! Which of a query's alignments is its primary one, and which are supplementary or secondary.

use std::cmp::Reverse;
use std::ops::Range;

use super::queries::Outcome;
use crate::columns::Aligned;
use crate::command::output::Role;

/// Gives each mapped one of `hits` its role. The others are secondary, but for the first where none is mapped.
///
/// The mapper's tags and order decide where it gave tags. Otherwise the most matches come first, then the best score,
/// and an alignment is secondary if half of it, or of a better one that is not, covers the same part of the query.
pub fn assign(hits: &mut [Outcome]) {
    let mut order = Vec::from_iter(hits.iter_mut().filter_map(|(entry, hit)| Some((entry.mapping, hit.as_mut()?))));
    order.sort_by_key(|(mapping, hit)| {
        let tag = mapping.and_then(|mapping| mapping.is_secondary());
        let merit = (mapping.map(|mapping| mapping.matches), hit.score());
        (!hit.is_mapped(), tag == Some(true), Reverse(tag.is_none().then_some(merit)))
    });
    let mut covered = Vec::<Range<usize>>::new();
    for (at, (mapping, hit)) in order.into_iter().enumerate() {
        let own = hit.query_start..hit.query_end;
        let overlaps = |other: &Range<usize>| {
            2 * own.end.min(other.end).saturating_sub(own.start.max(other.start)) >= own.len().min(other.len())
        };
        let is_secondary = match mapping {
            Some(mapping) if hit.is_mapped() => mapping.is_secondary().unwrap_or_else(|| covered.iter().any(overlaps)),
            _ => true,
        };
        hit.role = match (at, is_secondary) {
            (0, _) => Role::Primary,
            (_, true) => Role::Secondary,
            (_, false) => Role::Supplementary,
        };
        covered.extend((hit.role != Role::Secondary).then_some(own));
    }
}
