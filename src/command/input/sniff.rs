//! Tells the formats apart, names the files that people give in their place, and knows the lines outside records.

use super::alphabet::{is_bases, letters};
use super::cell::{self, Evidence};
use super::marks;

const CRAM: &str = "this is CRAM; pipe it in from `samtools fastq --reference GENOME.fa FILE`";
const PROSE: &str = "this is text with no header and no column of sequences; for other text, give --sequence-column, or --raw for a list";
const WORKBOOK: &str = "this is a workbook (.xlsx, .xls or .ods); save the sheet as CSV";

const SIGNATURES: [(&[u8], &str); 6] = [
    (b"CRAM\x02", CRAM),
    (b"CRAM\x03", CRAM),
    (b"LOCUS ", "this is GenBank; export it as FASTA"),
    (b"ID   ", "this is EMBL or UniProt text; export it as FASTA"),
    (b"\xD0\xCF\x11\xE0", "this is an Office file, such as an .xls workbook; save it as CSV or plain text"),
    (b"{\\rtf", "this is rich text; save it as plain text"),
];
const TITLED_SAM: &str = "this is SAM below other text; remove the lines above it";
const BINARY: &str = "this is binary data, or text that is neither UTF-8 nor UTF-16 with a byte-order mark";

/// How many bytes of text are looked at.
pub const WINDOW: usize = 4096;

/// The length of the title above the first header of a file that begins with `start`, or else what the file is.
pub fn title(start: &[u8]) -> Result<usize, &'static str> {
    archive(start).map_or(Ok(()), Err)?;
    let mut length = 0;
    for line in start.split_inclusive(|byte| b"\n\r".contains(byte)) {
        if let Some((_, what)) = SIGNATURES.iter().find(|(magic, _)| start[length..].starts_with(magic)) {
            return Err(what);
        }
        match line.trim_ascii() {
            _ if is_sam(&start[length..]) => return Err(TITLED_SAM),
            [b'>' | b'@', 0, ..] => break,
            [b'>' | b'@', ..] | [b'"', b'>' | b'@', ..] => return Ok(length),
            text if is_title(text) => length += line.len(),
            _ => break,
        }
    }
    if start.is_empty() { Ok(0) } else { Err(foreign(start)) }
}

/// False for what may be part of a record, which must not be lost.
fn is_title(line: &[u8]) -> bool {
    let is_sequence = || cell::evidence(line) >= Evidence::Capitals || (is_bases(line) && letters(line) > 3);
    let is_rule = line.iter().all(|byte| b"=-_*".contains(byte));
    let is_quality = line.starts_with(b"+") || line.len() >= 20 && !is_prose(line) && !is_rule;
    !line.iter().any(is_binary) && (marks::is_mark(line) || !line.contains(&b'>') && !is_quality && !is_sequence())
}

/// Whether `ahead` begins with a line between records that holds no data: a comment, an empty row, or grep's `--`.
pub fn is_filler(ahead: &[u8]) -> bool {
    let line = ahead.split(|byte| b"\n\r".contains(byte)).next().unwrap_or_default();
    line == b"--" || marks::is_mark(line) && (line.len() <= 3 || is_prose(line))
}

/// Whether a line is unlike qualities.
fn is_prose(line: &[u8]) -> bool {
    line.iter().any(|byte| byte.is_ascii_lowercase() || *byte == b' ')
}

fn is_binary(byte: &u8) -> bool {
    byte.is_ascii_control() && !byte.is_ascii_whitespace()
}

fn lines(start: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    start.split(|byte| b"\n\r".contains(byte)).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}

fn is_number(field: &[u8]) -> bool {
    !field.is_empty() && field.iter().all(u8::is_ascii_digit)
}

/// Whether a file that begins with `start` is SAM, with a header or without.
pub fn is_sam(start: &[u8]) -> bool {
    let mut lines = lines(start);
    match lines.next() {
        // A read of FASTQ may be called `CO` or have tags, but no tab stands in the line below.
        Some(b"@CO" | [b'@', b'C', b'O', b'\t', ..] | [b'@', _, _, b'\t', _, _, b':', ..]) => {
            lines.find(|line| line[0] != b'@').is_none_or(|line| {
                line.contains(&b'\t') || line.as_ptr_range().end == start.as_ptr_range().end && start.len() >= WINDOW
            })
        }
        first => first.is_some_and(is_sam_record),
    }
}

/// The line may be cut, since a long read's CIGAR is longer than any window.
fn is_sam_record(line: &[u8]) -> bool {
    let fields = Vec::from_iter(line.split(|&byte| byte == b'\t').take(10));
    let [name, flags, _, position, quality, cigar, ref later @ ..] = fields[..] else { return false };
    let is_cigar =
        cigar == b"*" || (cigar.iter().all(|byte| b"0123456789MIDNSHP=X".contains(byte)) && !is_number(cigar));
    let is_whole = later.len() == 4 && is_number(later[1]);
    !name.starts_with(b">")
        && [flags, position, quality].into_iter().all(is_number)
        && is_cigar
        && (is_whole || line.len() > WINDOW / 2)
}

/// Whether a line with these `fields` begins as one of PAF does.
pub fn is_paf<'a>(fields: impl Iterator<Item = &'a [u8]>) -> bool {
    matches!(Vec::from_iter(fields.take(5))[..], [_, a, b, c, b"+" | b"-" | b"*"] if [a, b, c].into_iter().all(is_number))
}

/// Whether a file that begins with `start` has a FASTA or FASTQ header, below any comments and title.
pub fn has_header(start: &[u8]) -> bool {
    let first = lines(start).find(|line| !b";#".contains(&line[0]));
    let rest = first.map(|line| &start[line.as_ptr().addr() - start.as_ptr().addr()..]);
    rest.is_some_and(|rest| title(&rest[..rest.len().min(WINDOW)]).is_ok())
}

/// What a file that begins with `start` is, if it is a zip or tar archive.
pub fn archive(start: &[u8]) -> Option<&'static str> {
    let holds = |name: &[u8]| memchr::memmem::find(start, name).is_some();
    match start {
        [b'P', b'K', 3, 4, ..] if holds(b"word/") => Some("this is a Word document; save it as plain text"),
        [b'P', b'K', 3, 4, ..]
            if [&b"xl/"[..], b"[Content_Types].xml", b"docProps/", b"opendocument.spreadsheet"]
                .into_iter()
                .any(holds) =>
        {
            Some(WORKBOOK)
        }
        [b'P', b'K', 3, 4, ..] => Some("this is a zip archive; unpack it first"),
        [first, ..] if !b">@".contains(first) && start.get(257..262) == Some(b"ustar") && start.contains(&0) => {
            Some("this is a tar archive; unpack it first")
        }
        _ => None,
    }
}

/// What a file that begins with `start` is, if it cannot be a list or a table of sequences whatever its cells.
pub fn no_table(start: &[u8]) -> Option<&'static str> {
    let signed = |line: &[u8]| SIGNATURES.iter().find(|(magic, _)| line.starts_with(magic)).map(|known| known.1);
    let first = lines(start).find(|line| !b";#".contains(&line[0])).unwrap_or_default();
    let fields = Vec::from_iter(first.split(|&byte| byte == b'\t').take(12));
    let is_gff = matches!(fields[..], [_, _, _, start, end, _, b"+" | b"-" | b"." | b"?", _, _] if is_number(start) && is_number(end));
    // A table of names may begin with `ID` or `LOCUS` and a few spaces too.
    let is_flat_file = lines(start).any(|line| {
        line.starts_with(b"SQ   ")
            || line.starts_with(b"AC   ")
            || line.starts_with(b"DEFINITION")
            || line.starts_with(b"ORIGIN")
    });
    archive(start).or(signed(first).filter(|_| is_flat_file || !first[0].is_ascii_uppercase() || first[0] == b'C')).or(
        match () {
            () if start.iter().take(WINDOW).any(is_binary) => Some(BINARY),
            () if start.starts_with(b"##fileformat=VCF") && !first.is_empty() => {
                Some("this is VCF, which holds variants")
            }
            () if lines(start).take(1000).any(is_sam_record) => Some(TITLED_SAM),
            () if is_gff => Some("this is GTF or GFF, which holds features; cut their sequences from the genome first"),
            () if fields.len() == 12 && is_paf(fields.iter().copied()) => {
                Some("this is PAF, which `pairs` takes as --from")
            }
            () => None,
        },
    )
}

/// What a file that begins with `start` is, if it has sequences in columns and yet is no table of them.
pub fn alignment(start: &[u8]) -> Option<&'static str> {
    let first = lines(start).next()?;
    let begins = |marks: &[&str]| marks.iter().any(|mark| first.to_ascii_uppercase().starts_with(mark.as_bytes()));
    let holds = |mark: &str| memchr::memmem::find(&start[..start.len().min(WINDOW)], mark.as_bytes()).is_some();
    let is_segment = |line: &[u8]| matches!(line, [b'H' | b'S' | b'L' | b'P' | b'W' | b'A' | b'#', b'\t' | b' ', ..]);
    let formats = [
        (
            marks::words(first).take(2).filter(|word| is_number(word)).count() == 2
                && first.len() < 20
                && marks::words(first).all(|word| is_number(word) || word.len() == 1),
            "this is PHYLIP; convert it to FASTA",
        ),
        (
            begins(&["CLUSTAL", "MUSCLE (", "PROBCONS"]) || holds(" multiple sequence alignment\n"),
            "this is Clustal; convert it to FASTA",
        ),
        (
            begins(&["# STOCKHOLM", "#NEXUS", "#MEGA", "##MAF"]) || (holds(" MSF:") && holds(" Check:")),
            "this is Stockholm, NEXUS, MEGA, MAF or MSF; convert it to FASTA",
        ),
        (lines(start).take(20).all(is_segment) && holds("S\t"), "this is GFA; convert it with `gfatools gfa2fa`"),
    ];
    formats.into_iter().find_map(|(is_it, what)| is_it.then_some(what))
}

fn foreign(start: &[u8]) -> &'static str {
    if start.iter().any(is_binary) {
        BINARY
    } else if lines(start).any(|line| matches!(line[0], b'>' | b'@') && !line[1..].starts_with(b" ")) {
        "this begins with text that has no header; put a '>name' line before each sequence"
    } else {
        PROSE
    }
}
