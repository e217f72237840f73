//! The ranges that a record lists, and the record with their new alignment.

use anyhow::{Result, ensure};
use pairlane::{Alignment, Op};

use super::bam::{BamRecord, Operation, Tag};
use crate::columns::{Aligned, Differences, MatchRule};
use crate::command::pipeline::listed::confirm::SHORTEST_CONFIRMED;
use crate::command::pipeline::listed::realigner::{ListedPair, Orientation, Origin};

/// The tags that are written anew, and then those that describe the old alignment in some mapper's terms.
const OUTDATED: [&[u8; 2]; 18] = [
    b"NM", b"MD", b"AS", b"cs", //
    b"cg", b"ds", b"de", b"dv", b"nn", b"nM", b"UQ", b"BQ", b"ZQ", b"ct", b"YS", b"mc", b"mg", b"mi",
];
/// bwa and Bowtie 2 count mismatches and gaps in these. Other tools keep text under the same names.
const OUTDATED_COUNTS: [&[u8; 2]; 4] = [b"XM", b"XO", b"XG", b"XN"];

/// How a record that is mapped lies in its read.
pub fn orientation(record: BamRecord<&[u8]>) -> Orientation {
    let hard_clip = |operation: Operation| if operation.letter == b'H' { operation.length } else { 0 };
    Orientation {
        is_reverse: record.flags().is_reverse_complemented(),
        offset: record.cigar().next().map_or(0, hard_clip),
        read_length: record.cigar().map(|operation| operation.query_length() + hard_clip(operation)).sum(),
    }
}

/// What a mapped `record` aligns of its `bases` and its `reference`. `None` for one that must stay as it is: it is
/// spliced or padded, lacks its bases, or runs over the end of a circle.
pub fn listed_pair<'a>(
    record: BamRecord<&[u8]>,
    bases: &'a [u8],
    reference: &'a [u8],
) -> Result<Option<ListedPair<'a>>> {
    let mut cigar = record.cigar().peekable();
    let mut clip = |letter| cigar.next_if(|operation| operation.letter == letter).map_or(0, |clip| clip.length);
    let hard_before = clip(b'H');
    let soft_before = clip(b'S');
    let start = record.place().position as usize;
    let mut in_query = soft_before..soft_before;
    let mut in_reference = start..start;
    while let Some(operation) = cigar.next_if(|operation| b"MID=X".contains(&operation.letter)) {
        in_query.end += operation.query_length();
        in_reference.end += operation.reference_length();
    }
    let mut clip = |letter| cigar.next_if(|operation| operation.letter == letter).map_or(0, |clip| clip.length);
    let soft_after = clip(b'S');
    let hard_after = clip(b'H');
    let lacks_bases = bases.is_empty() || memchr::memchr(b'=', bases).is_some();
    let is_empty = in_query.is_empty() || in_reference.is_empty();
    if cigar.next().is_some() || lacks_bases || is_empty || in_reference.end > reference.len() {
        return Ok(None);
    }
    let listed = in_query.end + soft_after;
    ensure!(listed == bases.len(), "malformed record: its CIGAR has {listed} bases, and its sequence {}", bases.len());
    let run = |Operation { letter, length }| match letter {
        b'M' | b'=' | b'X' => Some((Op::Match, length)),
        b'I' => Some((Op::Insertion, length)),
        b'D' => Some((Op::Deletion, length)),
        _ => None,
    };
    Ok(Some(ListedPair {
        cigar: if in_query.len() >= SHORTEST_CONFIRMED { record.cigar().filter_map(run).collect() } else { Vec::new() },
        query: bases,
        reference,
        in_query,
        in_reference,
        origin: Origin::Alignment {
            is_start_unclipped: hard_before + soft_before == 0,
            is_end_unclipped: soft_after + hard_after == 0,
        },
    }))
}

/// `record` with the new `alignment` of its `pair`. The score is written divided by `scale`.
pub fn realigned(record: BamRecord<&[u8]>, pair: &ListedPair, alignment: Alignment, scale: u32) -> BamRecord<Vec<u8>> {
    let in_query = alignment.query_range();
    let is_hard_clip = |operation: &Operation| operation.letter == b'H';
    let soft_clip = |length| (length > 0).then_some(Operation { letter: b'S', length });
    let mut cigar = Vec::from_iter(record.cigar().next().filter(is_hard_clip));
    cigar.extend(soft_clip(in_query.start));
    // A record keeps its mapper's letters. From `=` and `X`, bcftools calls more false variants beside gaps.
    if record.cigar().any(|operation| operation.letter == b'M') {
        cigar.extend(alignment.runs_with_m().map(|(letter, length)| Operation { letter, length }));
    } else {
        cigar.extend(alignment.runs().map(|(op, length)| Operation { letter: op.symbol(), length }));
    }
    cigar.extend(soft_clip(pair.query.len() - in_query.end));
    cigar.extend(record.cigar().next_back().filter(is_hard_clip));

    // `ms` is minimap2's score, until `samtools fixmate` adds `MC` and puts the mate's qualities under that name.
    let has_mapper_score = record.tag(b"MC").is_none();
    let is_outdated = |tag: Tag| {
        OUTDATED.iter().any(|&name| name == tag.name())
            || (OUTDATED_COUNTS.iter().any(|&name| name == tag.name()) && tag.integer().is_some())
            || (tag.name() == b"ms" && has_mapper_score)
    };
    let mut new = record.realigned(alignment.reference_range().start as i32, &cigar, |tag| !is_outdated(tag));
    let differences = Differences::of_oriented(alignment, &pair.query[in_query], pair.reference);
    let count = new.push_text(b"MD", |out| differences.write_md(MatchRule::Bases, out));
    new.push_integer(b"NM", count as i32);
    if scale > 1 {
        new.push_float(b"AS", (alignment.score() as f64 / f64::from(scale)) as f32);
    } else if let Ok(score) = i32::try_from(alignment.score()) {
        new.push_integer(b"AS", score);
    }
    if record.tag(b"cs").is_some() {
        new.push_text(b"cs", |out| differences.write_cs(out));
    }
    new
}
