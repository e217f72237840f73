//! Tells the formats apart, names the files that people give in their place, and knows the lines outside records.

use super::biology::{is_biological, is_mostly_biological, is_nucleotides};
use super::marks;
use super::text::BYTE_ORDER_MARK;

const CRAM: &str = "this is CRAM; pipe it in from `samtools fastq --reference GENOME.fa FILE`";
const PROSE: &str = "this is text with no header and no column of sequences; for other text, give --sequence-column, or --raw for a list";
const WORKBOOK: &str = "this is a workbook (.xlsx, .xls or .ods); save the sheet as CSV";

const SIGNATURES: [(&[u8], &str); 10] = [
    (b"CRAM\x02", CRAM),
    (b"CRAM\x03", CRAM),
    (b"LOCUS ", "this is GenBank; export it as FASTA"),
    (b"ID   ", "this is EMBL or UniProt text; export it as FASTA"),
    (b"\xD0\xCF\x11\xE0", "this is an Office file, such as an .xls workbook; save it as CSV or plain text"),
    (b"{\\rtf", "this is rich text; save it as plain text"),
    (b"@HD\tVN:", TITLED_SAM),
    (b"@SQ\tSN:", TITLED_SAM),
    (b"@RG\tID:", TITLED_SAM),
    (b"@PG\tID:", TITLED_SAM),
];
const TITLED_SAM: &str = "this is SAM below other text; remove the lines above its header";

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
            [b'>' | b'@', ..] | [b'"', b'>' | b'@', ..] => return Ok(length),
            text if is_title(text) => length += line.len(),
            _ => break,
        }
    }
    if start.is_empty() { Ok(0) } else { Err(foreign(start)) }
}

/// Fails where the header at `start` is followed by prose, as a quotation in a README is.
pub fn check_first_record(start: &[u8]) -> Result<(), &'static str> {
    let is_sequence = |line: &[u8]| {
        let is_word = !line.iter().any(|byte| b" []/".contains(byte));
        is_word || marks::tidied(line).is_some() || is_mostly_biological(line)
    };
    let mut body = lines(start).skip(1).filter(|line| !marks::is_mark(line) && line[0] != b'>').take(1);
    if body.all(is_sequence) { Ok(()) } else { Err(PROSE) }
}

/// False for what may be part of a record, which must not be lost.
fn is_title(line: &[u8]) -> bool {
    let is_sequence = || marks::tidied(line).is_some_and(|rest| is_biological(&rest)) || is_nucleotides(line);
    let is_rule = line.iter().all(|byte| b"=-_*".contains(byte));
    let is_quality = line.starts_with(b"+") || line.len() >= 20 && !is_prose(line) && !is_rule;
    !line.iter().any(is_binary) && (marks::is_mark(line) || !line.contains(&b'>') && !is_quality && !is_sequence())
}

/// Whether `ahead` begins with a line between records that holds no data: a comment, an empty row, or grep's `--`.
pub fn is_filler(ahead: &[u8]) -> bool {
    let line = ahead.split(|byte| b"\n\r".contains(byte)).next().unwrap_or_default();
    let line = &line[..line.len().min(WINDOW)];
    line == b"--" || marks::is_mark(line) && (line.len() <= 3 || is_prose(line))
}

/// Whether a line is unlike qualities.
fn is_prose(line: &[u8]) -> bool {
    line.iter().any(|byte| byte.is_ascii_lowercase() || *byte == b' ')
}

fn is_binary(byte: &u8) -> bool {
    byte.is_ascii_control() && !byte.is_ascii_whitespace()
}

fn lines(start: &[u8]) -> impl Iterator<Item = &[u8]> {
    let text = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
    text.split(|byte| b"\n\r".contains(byte)).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}

fn is_number(field: &[u8]) -> bool {
    !field.is_empty() && field.iter().all(u8::is_ascii_digit)
}

/// Whether a file that begins with `start` is SAM, with a header or without.
pub fn is_sam(start: &[u8]) -> bool {
    let Some(line) = lines(start).find(|line| !line.starts_with(b"@CO\t")) else { return false };
    let fields = Vec::from_iter(line.split(|&byte| byte == b'\t').take(11));
    let is_cigar = |field: &[u8]| field == b"*" || matches!(field, [b'0'..=b'9', .., b'A'..=b'Z' | b'=']);
    let is_record =
        || fields.len() >= 10 && [1, 3, 4, 7].iter().all(|&at| is_number(fields[at])) && is_cigar(fields[5]);
    SIGNATURES.iter().any(|&(magic, what)| what == TITLED_SAM && line.starts_with(magic))
        || (!matches!(line[0], b'>' | b'@') && is_record())
}

/// Whether a line with these `fields` begins as one of PAF does.
pub fn is_paf<'a>(fields: impl Iterator<Item = &'a [u8]>) -> bool {
    matches!(Vec::from_iter(fields.take(5))[..], [_, a, b, c, b"+" | b"-" | b"*"] if [a, b, c].into_iter().all(is_number))
}

/// Whether a file that begins with `start` has a FASTA or FASTQ header, below any comments and title.
pub fn has_header(start: &[u8]) -> bool {
    let first = lines(start).find(|line| !marks::is_comment(line[0]));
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
    let first = lines(start).find(|line| !marks::is_comment(line[0])).unwrap_or_default();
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
            () if start.iter().take(WINDOW).any(is_binary) => Some("this is binary data"),
            () if start.starts_with(b"##fileformat=VCF") && !first.is_empty() => {
                Some("this is VCF, which holds variants")
            }
            () if is_gff => Some("this is GTF or GFF, which holds features; cut their sequences from the genome first"),
            () if fields.len() == 12 && is_paf(fields.iter().copied()) => {
                Some("this is PAF, which `pairs` takes as --from")
            }
            () => None,
        },
    )
}

fn foreign(start: &[u8]) -> &'static str {
    if start.iter().any(is_binary) {
        "this is binary data"
    } else if lines(start).any(|line| matches!(line[0], b'>' | b'@') && !line[1..].starts_with(b" ")) {
        "this begins with text that has no header; put a '>name' line before each sequence"
    } else {
        PROSE
    }
}
