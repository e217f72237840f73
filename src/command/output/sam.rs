//! SAM 1.6: records, and the dictionary of references that makes the header.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use pairlane::Side;

use super::number;
use super::row::{Hit, Role, Row, Unwritable};
use crate::columns::{Aligned, Differences, MatchRule};
use crate::command::input::{Record, as_dna, is_nucleotides, locate, scan};
use crate::command::summary::{Key, KeyMap};

const REVERSE: usize = 0x10;
const SECONDARY: usize = 0x100;
const SUPPLEMENTARY: usize = 0x800;

/// The nucleotide codes other than N, in either case.
const IS_BASE: [bool; 256] = {
    let mut table = [false; 256];
    let mut codes: &[u8] = b"ACGTRYSWKMBDHVacgtryswkmbdhv";
    while let [code, rest @ ..] = codes {
        table[*code as usize] = true;
        codes = rest;
    }
    table
};

pub fn write(row: &Row, scale: u32, is_bam: bool, out: &mut Vec<u8>) -> Result<(), Unwritable> {
    let query = row.query;
    let unwritable = |reason| Unwritable { side: Side::Query, reason };
    let bases = bases_of(query).map_err(unwritable)?;
    if is_bam
        && let Some(&symbol) = bases.iter().find(|&&symbol| !IS_BASE[usize::from(symbol)] && !b"Nn.".contains(&symbol))
    {
        return Err(unwritable(format!("BAM holds only nucleotides, not '{}'; use --format sam", char::from(symbol))));
    }
    let Some(hit) = row.hit.filter(Hit::is_mapped) else {
        if row.hit.is_none_or(|hit| hit.role == Role::Primary) {
            out.extend_from_slice(query.name);
            out.extend_from_slice(b"\t4\t*\t0\t0\t*");
            write_bases(&bases, query.qualities, out);
            out.push(b'\n');
        }
        return Ok(());
    };
    out.extend_from_slice(query.name);
    out.push(b'\t');
    let role = match hit.role {
        Role::Primary => 0,
        Role::Supplementary => SUPPLEMENTARY,
        Role::Secondary => SECONDARY,
    };
    number::count(usize::from(hit.reverse) * REVERSE + role, out);
    out.push(b'\t');
    out.extend_from_slice(row.reference.name);
    out.push(b'\t');
    number::count(hit.start + 1, out);
    out.push(b'\t');
    number::count(hit.mapping_quality(), out);
    out.push(b'\t');
    let [before, after] = hit.clips(bases.len());
    write_clip(before, out);
    hit.write_cigar(out);
    write_clip(after, out);
    let sequence = hit.oriented(&bases)?;
    write_bases(&sequence, query.qualities, out);
    if hit.reverse {
        let qualities = out.len() - query.qualities.len();
        out[qualities..].reverse();
    }
    // One walk gives both `MD` and `NM`, so `MD` is written first and then moved behind the other tags.
    let tags = out.len();
    out.extend_from_slice(b"\tMD:Z:");
    let aligned = &sequence[before..sequence.len() - after];
    let differences = Differences::of_oriented(&hit, aligned, row.reference.sequence).write_md(MatchRule::Bases, out);
    let md_length = out.len() - tags;
    hit.write_tags(differences, scale, row.rotation, out);
    out[tags..].rotate_left(md_length);
    out.push(b'\n');
    Ok(())
}

fn write_clip(length: usize, out: &mut Vec<u8>) {
    if length > 0 {
        number::count(length, out);
        out.push(b'S');
    }
}

/// The empty mate fields, then SEQ and QUAL.
fn write_bases(sequence: &[u8], quality: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(b"\t*\t0\t0");
    for field in [sequence, quality] {
        out.push(b'\t');
        out.extend_from_slice(if field.is_empty() { b"*" } else { field });
    }
}

/// Checks a query, and gives its SEQ. SAM has no U, so that of RNA becomes T.
fn bases_of(query: Record<'_>) -> Result<Cow<'_, [u8]>, String> {
    if query.name.len() > 254 || !scan::all(query.name, |bytes| scan::printable(bytes) & !scan::is(bytes, b'@')) {
        return Err("SAM takes only query names of up to 254 printable ASCII characters, without blanks or '@'; rename it, or use --format paf".into());
    }
    let is_base = |symbol: &u8| symbol.is_ascii_alphabetic() | (*symbol == b'.');
    let mut bases = Cow::from(query.sequence);
    if scan::all(&bases, |bytes| (scan::letter(bytes) | scan::is(bytes, b'.')) & !scan::among(b"U")(bytes)) {
        return Ok(bases);
    }
    if is_nucleotides(&bases) {
        as_dna(bases.to_mut());
    }
    match bases.iter().find(|symbol| !is_base(symbol)) {
        None => Ok(bases),
        Some(b'-') => Err("SAM cannot hold the symbol '-'; drop gaps with --ungap, or use --format paf".into()),
        Some(&symbol) => Err(format!("SAM cannot hold the symbol '{}'; use --format paf", char::from(symbol))),
    }
}

/// What the header needs of a reference.
pub struct SamReference {
    pub index: u64,
    pub name: Box<[u8]>,
    pub content: Content,
}

/// Stands for a sequence.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Content {
    length: u32,
    checksum: u32,
}

impl Content {
    pub fn of(sequence: &[u8]) -> Self {
        Self { length: sequence.len() as u32, checksum: libdeflater::crc32(sequence) }
    }
}

impl From<Record<'_>> for SamReference {
    fn from(reference: Record) -> Self {
        Self { index: reference.index, name: reference.name.into(), content: Content::of(reference.sequence) }
    }
}

/// The references of a run, each name once.
pub struct Dictionary {
    /// What messages call the file of references.
    file: String,
    known: KeyMap<Content>,
    header: Vec<u8>,
}

impl Dictionary {
    pub fn new(file: &str) -> Self {
        let version = env!("CARGO_PKG_VERSION");
        let header = format!("@HD\tVN:1.6\tSO:unsorted\n@PG\tID:pairlane\tPN:pairlane\tVN:{version}\n");
        Self { file: file.into(), known: KeyMap::default(), header: header.into() }
    }

    /// A name may come again with the same sequence. An empty reference has no place in SAM.
    pub fn add(&mut self, reference: Record) -> anyhow::Result<()> {
        self.add_content(reference.index, reference.name, Content::of(reference.sequence))
    }

    /// The same for the reference at `index` of its file, whose sequence is no longer at hand.
    pub fn add_content(&mut self, index: u64, name: &[u8], content: Content) -> anyhow::Result<()> {
        let allowed =
            |bytes| br#"\,"'`()[]{}<>"#.iter().fold(scan::printable(bytes), |all, &byte| all & !scan::is(bytes, byte));
        let fault = match self.known.entry(Key::of(name)) {
            _ if content.length == 0 => return Ok(()),
            Entry::Occupied(known) if *known.get() == content => return Ok(()),
            Entry::Occupied(_) => "an earlier reference has this name and another sequence, which SAM cannot express",
            Entry::Vacant(_) if matches!(name, [b'*' | b'=', ..]) || !scan::all(name, allowed) => {
                "SAM takes only reference names of printable ASCII without brackets, quotes, ',' and '\\', and not starting with '*' or '='"
            }
            Entry::Vacant(unknown) => {
                unknown.insert(content);
                self.header.extend_from_slice(b"@SQ\tSN:");
                self.header.extend_from_slice(name);
                self.header.extend_from_slice(b"\tLN:");
                number::integer(content.length.into(), &mut self.header);
                self.header.push(b'\n');
                return Ok(());
            }
        };
        let place = locate(&self.file, index, name);
        anyhow::bail!("{place}: {fault}; rename it, or use --format paf")
    }

    pub fn take_header(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.header)
    }
}
