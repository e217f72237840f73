//! SAM and BAM as input.

use crate::support::{Folder, bgzf, fasta, related};

/// The name, the flags, the bases and the qualities.
type Read<'a> = (&'a str, u16, &'a str, &'a str);

fn sam(reads: &[Read]) -> String {
    let line = |(name, flags, bases, qualities): &Read| {
        format!("{name}\t{flags}\t*\t0\t0\t*\t*\t0\t0\t{bases}\t{qualities}\tRG:Z:a\n")
    };
    reads.iter().map(line).collect()
}

/// BAM before it is compressed, as the specification lays it out.
fn bam(reads: &[Read]) -> Vec<u8> {
    let mut bytes = b"BAM\x01\x04\0\0\0@CO\n\x01\0\0\0\x02\0\0\0c\0\x09\0\0\0".to_vec();
    for &(name, flags, bases, qualities) in reads {
        let code = |base: u8| b"=ACMGRSVTWYHKDBN".iter().position(|&known| known == base.to_ascii_uppercase());
        let codes = Vec::from_iter(bases.bytes().filter_map(code));
        let mut record = [[0xFF; 8].as_slice(), &[name.len() as u8 + 1, 0, 0, 0, 0, 0], &flags.to_le_bytes()].concat();
        record.extend([codes.len() as u32, u32::MAX, u32::MAX, 0].into_iter().flat_map(u32::to_le_bytes));
        record.extend(name.bytes().chain([0]));
        record.extend(codes.chunks(2).map(|two| (two[0] << 4 | two.get(1).unwrap_or(&0)) as u8));
        record.extend((0..codes.len()).map(|at| if qualities == "*" { 0xFF } else { qualities.as_bytes()[at] - 33 }));
        bytes.extend((record.len() as u32).to_le_bytes().into_iter().chain(record));
    }
    bytes
}

fn forms(reads: &[Read]) -> [Vec<u8>; 4] {
    let text = sam(reads);
    [bgzf(&bam(reads)), format!("@CO\tx\n@HD\tVN:1.6\n{text}\n").into(), text.replace('\n', "\r\n").into(), bam(reads)]
}

#[test]
fn reads_are_primary_records_as_they_were_sequenced() {
    let reads = [
        ("a", 0, "acGTR", "ABCDE"),
        ("a", 256, "*", "*"),
        ("b", 16, "AACGRN", "ABCDEF"),
        ("b", 2048 + 16, "AAC", "ABC"),
        ("m", 1 + 128 + 16, "GGA", "123"),
        ("m", 1 + 64, "TTC", "456"),
        ("c", 4 + 64 + 512 + 1024, "G", "*"),
    ];
    let plain = "@a\nACGTR\n+\nABCDE\n@b\nNYCGTT\n+\nFEDCBA\n@m/1\nTTC\n+\n456\n@m/2\nTCC\n+\n321\n>c\nG\n";
    let expected = Folder::with(plain, ">r\nACGT\n").run("cross q r --format sam");
    for form in forms(&reads) {
        let folder = Folder::with(form, ">r\nACGT\n");
        assert_eq!(folder.run("cross q r --format sam"), expected);
        assert_eq!(folder.shell("cat q | pairlane cross - r --format sam"), expected);
    }
    for form in [bgzf(&bam(&[])), b"@HD\tVN:1.6\n".to_vec()] {
        assert_eq!(Folder::with(form, "").run("pairs q --no-header"), "");
    }
}

#[test]
fn sam_is_known_by_any_first_line() {
    let read = sam(&[("a", 16, "AACC", "*")]);
    let long = format!("long\t256\tc\t1\t0\t{}\t*\t0\t0\t*\t*\n", "1M1D".repeat(20_000));
    let comment = format!("@CO\t{}\n", "x".repeat(70_000));
    for start in ["@CO\n", "@CO\tby hand\n@CO\n", "@HD\tSO:unknown\tVN:1.6\n", "@SQ\tLN:9\tSN:c\n", &comment, &long] {
        let folder = Folder::with(format!("{start}{read}"), ">r\nGGTT\n");
        assert_eq!(folder.run("cross q r --no-header --columns query,distance"), "a\t0\n");
    }
    for header in ["CO", "RG\tBC:Z:ACGT"] {
        let folder = Folder::with(format!("@{header}\nGGTT\n+\nIIII\n"), ">r\nGGTT\n");
        assert_eq!(folder.run("cross q r --no-header --columns distance"), "0\n");
    }
}

#[test]
fn mates_that_follow_each_other_are_a_pair() {
    let [a1, a2, b1, b2] =
        [("a", 65, "AAAA", "*"), ("a", 129, "AAAC", "*"), ("b", 65, "CC", "*"), ("b", 145, "GG", "*")];
    for form in forms(&[a1, ("a", 2048 + 65, "A", "*"), a2, b2, b1]) {
        let rows = Folder::with(form, "").run("pairs q --check-names --no-header --columns query,reference,distance");
        assert_eq!(rows, "a/1\ta/2\t1\nb/1\tb/2\t0\n");
    }
    for reads in [[a1, b1, a2, b2], [("x", 4, "A", "*"), a1, a2, ("y", 4, "A", "*")]] {
        forms(&reads)
            .into_iter()
            .for_each(|form| Folder::with(form, "").fails("pairs q", 1, &["(a/1)", "samtools collate"]));
    }
}

#[test]
fn a_fault_names_its_record_and_leaves_no_output() {
    let good = ("a", 4, "ACGTACGT", "*");
    let whole = bam(&[good, good]);
    let mut faults = vec![
        (bgzf(&whole[..whole.len() - 3]), ["record 2", "truncated"]),
        (bgzf(&whole[..14]), ["q: ", "header"]),
        (bgzf(&[&whole[..], &[0; 4], &whole[26..]].concat()), ["record 3", "size"]),
        (bgzf(&whole).split_last_chunk::<28>().unwrap().0.to_vec(), ["q: ", "truncated"]),
        (format!("{}b\t4\t*\t0", sam(&[good])).into(), ["record 2", "11 fields"]),
        (sam(&[good, ("b", 4, "MKVLE", "*")]).into(), ["record 2 (b)", "more than nucleotides"]),
        (sam(&[good, ("b", 4, "ACGT", "II")]).into(), ["record 2 (b)", "differ in number"]),
    ];
    faults.extend(forms(&[good, ("b", 4, "*", "*")]).map(|form| (form, ["record 2 (b)", "no sequence"])));
    faults.extend(forms(&[good, ("b", 0, "A=", "*")]).map(|form| (form, ["record 2 (b)", "'='"])));
    for (content, words) in faults {
        let folder = Folder::with(content, ">r\nACGT\n");
        folder.fails("cross q r -o out", 1, &words);
        assert_eq!(folder.names(), ["q", "r"]);
    }
}

#[test]
#[ignore = "needs samtools"]
fn reads_equal_those_of_samtools_fastq() {
    let (queries, references) = related(3000, 30..300);
    let qualities = String::from_iter(('!'..='~').cycle().take(500));
    let names = Vec::from_iter((0..queries.len()).map(|at| format!("q{}", at / 2)));
    let flags = [65, 129 + 16, 129, 65 + 16, 65 + 4, 129 + 4, 65, 65 + 256];
    let read = |at: usize| (&*names[at], flags[at % 8], &*queries[at], &qualities[at % 90..][..queries[at].len()]);
    let folder = Folder::with(sam(&Vec::from_iter((0..queries.len()).map(read))), fasta("r", &references[..1]));
    folder.shell("samtools view -b -o q.bam q 2> log; samtools fastq q.bam > q.fq 2> log");
    let expected = folder.run("cross q.fq r --format sam");
    assert_eq!(folder.run("cross q.bam r --format sam -t 3"), expected);
    assert_eq!(folder.run("cross q r --format sam"), expected);
}
