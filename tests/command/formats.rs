//! CSV, SAM, PAF, pretty and PHYLIP.

use crate::support::{Folder, fasta, fastq, folder_of_pairs, related};

fn records(sam: &str) -> Vec<Vec<&str>> {
    let lines = sam.lines().filter(|line| !line.starts_with('@'));
    lines.map(|line| line.split('\t').collect()).collect()
}

#[test]
#[ignore = "needs samtools"]
fn samtools_accepts_sam_without_a_warning() {
    let (mut queries, mut references) = related(40, 10..90);
    for (query, reference) in [
        ("ACNNGT.ARYacgt", "ACNAGTARCACGT"),
        ("", "ACGT"),
        ("AAAA", "CCCC"),
        ("AAAAAAAACCCCGGGT", "ACCCGGGGTTTTTTTT"),
        ("ACGTACGTACGT", "N"),
    ] {
        queries.push(query.into());
        references.push(reference.into());
    }
    let folder = Folder::with(fastq("q", &queries), fasta("r", &references));
    for run in [
        "pairs q r",
        "pairs q r -k 4 --strand both --iupac",
        "pairs q r --mode infix --metric indel",
        "pairs q r --mode prefix --strand reverse --case-sensitive",
        "pairs q r --mode infix --all-hits --min-similarity 0.4",
        "pairs q <(cat r) --scores 2,-3,-5",
        "cross q r --top 3 --mode infix --strand both",
    ] {
        // `shell` fails on any word on standard error, such as calmd's on an NM that it would change.
        // Only the warning about the strand is expected, where the reverse one is asked for.
        let script = format!(
            "pairlane {run} --format sam > out.sam 2> log; sed '/on the forward strand/d' log >&2; \
             samtools view -b out.sam | samtools sort | samtools calmd - r"
        );
        let (checked, written) = (folder.shell(&script), folder.read("out.sam"));
        assert_eq!(records(&checked).len(), records(&written).len(), "{run}");
        let primary = |record: &Vec<&str>| record[1].parse::<u32>().unwrap() & 0x100 == 0;
        assert_eq!(records(&written).into_iter().filter(primary).count(), queries.len(), "{run}");
    }
}

#[test]
fn sam_is_the_same_whether_its_references_are_read_twice_or_once() {
    let folder = crate::support::folder_of_pairs(3000, 0..100);
    for options in ["--format sam", "--format sam -t 3", "--format bam"] {
        let [twice, once] =
            ["r", "<(cat r)"].map(|references| folder.shell(&format!("pairlane pairs q {references} {options}")));
        assert!(twice == once && twice.len() > 50_000, "{options}");
    }
    assert!(folder.shell("TMPDIR=absent pairlane pairs q r --format sam").contains("@SQ\tSN:r2999\t"));
}

#[test]
fn sam_reverses_qualities_and_leaves_far_pairs_unmapped() {
    let queries = "@a\nAACCG\n+\n12345\n@b\nAAAAA\n+\nabcde\n@c\nA\n+\nI\n";
    let folder = Folder::with(queries, ">r\nGGCGGTTGG\n>r\nGGCGGTTGG\n>empty\n");
    let sam = folder.run("pairs q r --format sam --strand both --mode infix -k 1");
    let expected = [
        "a 16 r 3 255 5= * 0 0 CGGTT 54321 NM:i:0 AS:i:0 MD:Z:5",
        "b 4 * 0 0 * * 0 0 AAAAA abcde",
        "c 4 * 0 0 * * 0 0 A I",
    ];
    assert!(records(&sam).iter().map(|fields| fields.join(" ")).eq(expected), "{sam}");
    assert!(sam.starts_with("@HD\tVN:1.6\t"));
    assert!(sam.lines().filter(|line| line.starts_with("@SQ")).eq(["@SQ\tSN:r\tLN:9"]));
}

#[test]
fn sam_that_could_not_be_valid_is_refused() {
    for (queries, references, words) in [
        (">a\nA\n>b\nA\n", ">r\nA\n>r\nC\n", ["r: record 2 (r)", "another sequence"]),
        (">a\nA\n", ">r(1)\nA\n", ["r: record 1", "reference names"]),
        (">é\nA\n", ">r\nA\n", ["q: record 1", "query names"]),
        (">a\nMK*L\n", ">r\nA\n", ["q: record 1", "SAM"]),
    ] {
        let folder = Folder::with(queries, references);
        folder.fails("pairs q r --format sam", 1, &words);
        folder.fails("cross q r --format sam", 1, &words);
    }
}

#[test]
fn sam_writes_the_u_of_rna_as_t() {
    let folder = Folder::with(">a\nACGUuG\n>b\nMUSEFQ\n", ">r\nACGTTG\n>s\nMUSEFQ\n");
    let sam = folder.run("pairs q r --iupac --format sam");
    assert_eq!(records(&sam)[0][9..12], ["ACGTtG", "*", "NM:i:0"]);
    assert_eq!(records(&sam)[1][9], "MUSEFQ");
}

#[test]
fn sam_has_one_primary_record_where_the_best_reference_is_empty() {
    let folder = Folder::with(">a\nAA\n", ">empty\n>r\nCCCCC\n>s\nCCCC\n>void\n");
    let places = |run| records(&folder.run(run)).iter().map(|fields| fields[..3].join(" ")).collect::<Vec<_>>();
    assert_eq!(places("cross q r --format sam"), ["a 256 r", "a 0 s"]);
    assert_eq!(places("cross q r --format sam --top 2"), ["a 4 *"]);
}

#[test]
fn csv_quotes_names_and_keeps_formulas_as_text() {
    let names = ["\"x", "=1+1", "a,b", "@c;d", "-2", "plain"];
    let folder = Folder::with(names.map(|name| format!(">{name}\nACGT\n")).concat(), ">+r\nACG\n");
    let rows =
        ["\"\"\"x\"", "'=1+1", "\"a,b\"", "\"'@c;d\"", "'-2", "plain"].map(|name| format!("{name},'+r,-2,3=1I\n"));
    let table = folder.run("cross q r --format csv --scores 1,-1,-5 --columns query,reference,score,cigar -o out.csv");
    assert_eq!(table + &folder.read("out.csv"), format!("query,reference,score,cigar\n{}", rows.concat()));
}

#[test]
fn paf_has_twelve_columns_and_tags() {
    let folder = Folder::with(">a\nAACCGATT\n>b\nCCCCCCCC\n", ">r\nGGAATCAGGTTGG\n".repeat(2));
    let paf = folder.run("pairs q r --format paf --strand both --mode infix -k 1");
    let expected = "a 8 0 8 - r 13 2 11 8 9 255 NM:i:1 AS:i:-1 tp:A:P s2:i:0 cs:Z::4-a:4 cg:Z:4M1D4M\n";
    assert_eq!(paf, expected.replace(' ', "\t"));
}

#[test]
fn paf_counts_n_as_sam_does_and_marks_secondary_lines() {
    let folder = Folder::with(">a\nACNTG\n", ">r\nACNAC\n>s\nACNTG\n");
    let expected = "a 5 0 5 + r 5 0 5 2 5 255 NM:i:3 AS:i:-2 tp:A:S cs:Z::3*at*cg cg:Z:5M\n\
                    a 5 0 5 + s 5 0 5 4 5 255 NM:i:1 AS:i:0 tp:A:P s2:i:0 cs:Z::5 cg:Z:5M\n";
    assert_eq!(folder.run("cross q r --format paf"), expected.replace(' ', "\t"));
    let proteins = Folder::with(">p\nMKNLE\n", ">s\nMKNLE\n").run("pairs q r --format paf");
    assert!(proteins.contains("\t5\t5\t255\tNM:i:0\t"), "{proteins}");
}

#[test]
fn pretty_wraps_and_gives_coordinates() {
    let body = "ACGGT".repeat(12);
    let folder = Folder::with(format!(">a\n{body}CATG\n"), format!(">b\nTT{body}GACTGTT\n"));
    let bars = "|".repeat(60);
    let expected = format!(
        "a (length 64, +) against b (length 69, 0..69): distance 6\n\n\
         query      0 --{} 58\n               {}\nreference  0 TT{} 60\n\n",
        &body[..58],
        &bars[..58],
        &body[..58]
    );
    let pretty = folder.run("pairs q r --format pretty");
    assert!(pretty.starts_with(&expected), "{pretty}");
    assert!(pretty.ends_with("reference 60 GTGACTGTT 69\n\n"), "{pretty}");
    let reverse = folder.warns("pairs q r --format pretty --strand reverse", &["forward strand"]);
    assert!(reverse.contains("query     64 ") && reverse.contains(" 0\n"), "{reverse}");
}

#[test]
fn phylip_is_square() {
    let folder = Folder::with(">a\nAAAA\n>a_much_longer_name\nAAAC\n>c\nCCC\n", fasta("s", &related(70, 20..40).0));
    let expected = "3\na          0 1 4\na_much_longer_name 1 0 3\nc          4 3 0\n";
    assert_eq!(folder.run("cross q --format phylip"), expected);

    let matrix = folder.run("cross r --format phylip -t 3");
    let cells = matrix.lines().skip(1).flat_map(|row| row.split_whitespace().skip(1));
    assert!(cells.eq(folder.run("cross r r --no-header --columns distance").lines()));
}

#[test]
#[ignore = "needs quicktree"]
fn phylip_builds_a_tree() {
    let folder = Folder::with("", fasta("s", &related(70, 20..40).0));
    let tree = folder.shell("pairlane cross r --format phylip -o matrix; quicktree -in m matrix");
    assert!((0..70).all(|leaf| tree.contains(&format!("s{leaf}:"))), "{tree}");
}

#[test]
fn bam_holds_the_reads_in_whole_blocks() {
    let folder = folder_of_pairs(4000, 80..120);
    folder.run("pairs q r -o out.bam");
    let lengths = "--no-header --columns query,query_length,distance";
    assert_eq!(folder.run(&format!("pairs out.bam r {lengths}")), folder.run(&format!("pairs q r {lengths}")));
    assert!(folder.shell("pairlane pairs q r --format bam | cmp - out.bam").is_empty());
    folder.write("protein", ">p\nMKVLEEF\n");
    folder.fails("cross protein r -o x.bam", 1, &["protein: record 1 (p)", "'L'", "--format sam"]);
}

#[test]
#[ignore = "needs samtools"]
fn samtools_reads_bam_as_it_does_the_sam() {
    let folder = folder_of_pairs(3000, 60..120);
    let long = related(1, 400_000..400_001);
    folder.write("long", fasta("s", &[long.0, long.1].concat()));
    folder.write("none", "");
    folder.write("list", "q1\tr1\nq1\tr2\nq7\tr7\n");
    for run in [
        "pairs q r -k 9",
        "pairs q r --scores 1.5,-3,-5 --mode local --strand both",
        "cross q r --top 2 -k 8",
        "rotate q r",
        "pairs q r --from list",
        "pairs long",
        "pairs none",
    ] {
        let script =
            format!("pairlane {run} -o out.bam; samtools quickcheck -u out.bam; samtools view -h --no-PG out.bam");
        let sorted = |text: String| {
            let (mut header, records): (Vec<_>, Vec<_>) =
                text.lines().map(String::from).partition(|line| line.starts_with('@'));
            header.sort();
            (header, records)
        };
        assert!(sorted(folder.shell(&script)) == sorted(folder.run(&format!("{run} --format sam"))), "{run}");
    }
}

#[test]
fn a_compressed_file_is_the_same_for_any_threads() {
    let folder = folder_of_pairs(20_000, 40..80);
    for name in ["out.sam.gz", "out.tsv.zst", "out.bam"] {
        folder.shell(&format!(
            "pairlane pairs q r -t 1 -o {name}; pairlane pairs q r -t 5 -o 5{name}; cmp {name} 5{name}"
        ));
    }
    assert!(folder.shell("gzip -dc out.sam.gz") == folder.run("pairs q r --format sam"));
}
