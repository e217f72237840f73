//! Names the files that people give in place of sequences, and says what to do with each.

use super::marks::words;
use super::sniff::{WINDOW, is_binary, is_number, is_paf, is_sam, lines};

/// What a file that begins with `start` is, if it is no text.
pub fn binary(start: &[u8]) -> Option<&'static str> {
    let holds = |names: &[&str]| names.iter().any(|name| memchr::memmem::find(start, name.as_bytes()).is_some());
    Some(match start {
        [b'C', b'R', b'A', b'M', 2 | 3, ..] => {
            "this is CRAM; pipe it in from `samtools fastq --reference GENOME.fa FILE`"
        }
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            "this is an Office file, such as an .xls workbook; save it as CSV or plain text"
        }
        [b'P', b'K', 3, 4, ..] if holds(&["word/"]) => "this is a Word document; save it as plain text",
        [b'P', b'K', 3, 4, ..] if holds(&["xl/", "[Content_Types].xml", "docProps/", "opendocument.spreadsheet"]) => {
            "this is a workbook (.xlsx, .xls or .ods); save the sheet as CSV"
        }
        [b'P', b'K', 3, 4, ..] => "this is a zip archive; unpack it first",
        _ if !start.iter().take(WINDOW).any(is_binary) => return None,
        _ if start.get(257..262) == Some(b"ustar") => "this is a tar archive; unpack it first",
        _ => "this is binary data, or text that is neither UTF-8 nor UTF-16 with a byte-order mark",
    })
}

/// What a file that begins with `start` is, if it may have sequences in columns and yet is no table of them. A user
/// who `names_columns` knows that an alignment or a graph is read as a table.
pub fn text(start: &[u8], names_columns: bool) -> Option<&'static str> {
    let top = lines(start).take(1000);
    let has_line = |marks: &[&str]| top.clone().any(|line| marks.iter().any(|mark| line.starts_with(mark.as_bytes())));
    let first = top.clone().find(|line| !b";#".contains(&line[0]))?;
    let fields = Vec::from_iter(first.split(|&byte| byte == b'\t').take(12));
    let is_gff = matches!(fields[..], [_, _, _, from, to, _, b"+" | b"-" | b"." | b"?", _, _] if is_number(from) && is_number(to));
    let is_phylip = words(first).take(2).filter(|word| is_number(word)).count() == 2
        && words(first).all(|word| is_number(word) || word.len() == 1);
    let is_graph = |line: &[u8]| matches!(line, [b'H' | b'S' | b'L' | b'P' | b'W' | b'A', b'\t', ..] | [b'#', ..]);
    Some(match () {
        () if start.starts_with(b"{\\rtf") => "this is rich text; save it as plain text",
        () if has_line(&["LOCUS "]) && (first.windows(3).any(|word| word == b" bp") || has_line(&["ORIGIN"])) => {
            "this is GenBank; export it as FASTA"
        }
        () if has_line(&["ID   "]) && has_line(&["AC   ", "SQ   "]) => {
            "this is EMBL or UniProt text; export it as FASTA"
        }
        () if has_line(&["##fileformat=VCF"]) => "this is VCF, which holds variants",
        () if top.clone().any(is_sam) => "this is SAM below other text; remove the lines above it",
        () if is_gff => "this is GTF or GFF, which holds features; cut their sequences from the genome first",
        () if fields.len() == 12 && is_paf(fields.iter().copied()) => "this is PAF, which `pairs` takes as --from",
        () if names_columns => return None,
        () if is_phylip => "this is PHYLIP; convert it to FASTA",
        () if has_line(&["CLUSTAL", "MUSCLE (", "PROBCONS", "Kalign"]) => "this is Clustal; convert it to FASTA",
        () if has_line(&["# STOCKHOLM", "#NEXUS", "#nexus", "#MEGA", "#mega", "##maf", "PileUp", "!!NA_", "!!AA_"]) => {
            "this is Stockholm, NEXUS, MEGA, MAF or MSF; convert it to FASTA"
        }
        () if has_line(&["S\t"]) && top.clone().take(20).all(is_graph) => {
            "this is GFA; convert it with `gfatools gfa2fa`"
        }
        () => return None,
    })
}

/// What is wrong with text that begins with `start`, and has neither a header at its top nor a column of sequences.
pub fn unknown(start: &[u8]) -> &'static str {
    if lines(start).any(|line| matches!(line[0], b'>' | b'@') && !line[1..].starts_with(b" ")) {
        "this begins with text that has no header; put a '>name' line before each sequence"
    } else {
        "this is text with no header and no column of sequences; for other text, give --sequence-column, or --raw for a list"
    }
}
