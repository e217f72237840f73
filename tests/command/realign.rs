//! `pairs --from` with SAM or BAM as the list.

use crate::support::{Folder, bgzf, fasta, mutated, random_dna};

const RUN: &str = "pairs --from in r --preset sr";
const HEADER: &str = "@SQ\tSN:r0\tLN:3000\n@SQ\tSN:r1\tLN:2000\n@RG\tID:a\tSM:s\n@PG\tID:mapper\n";

fn genome() -> [String; 2] {
    let random = &mut fastrand::Rng::with_seed(7);
    [random_dna(random, 3000), random_dna(random, 2000)]
}

/// A folder with the genome in `r`, and in `in` the `records`, whose fields blanks separate.
fn folder(first_line: &str, records: &[String]) -> Folder {
    let folder = Folder::new();
    folder.write("r", fasta("r", &genome()));
    folder.write("in", format!("{first_line}{HEADER}{}\n", records.join("\n").replace(' ', "\t")));
    folder
}

fn records(sam: &str) -> Vec<String> {
    sam.lines().filter(|line| !line.starts_with('@')).map(|line| line.replace('\t', " ")).collect()
}

fn field(record: &str, number: usize) -> &str {
    record.split(' ').nth(number).unwrap()
}

/// Records of every kind, as a careless mapper gives them, and as they should come out.
fn examples() -> (Vec<String>, Vec<String>) {
    let [g, h] = genome();
    let first = &g[100..160];
    let second = &g[300..360];
    let lone = &g[500..560];
    let split = [&g[700..760], &h[50..90]].concat();
    let tail = &split[55..];
    let spliced = [&g[900..920], &g[1020..1040]].concat();
    let qualities = "I".repeat(60);
    let unchanged = |record: String| [record.clone(), record];
    let both = [
        [
            format!(
                "m 99 r0 111 60 10S50M = 301 240 {first} {qualities} RG:Z:a NM:i:0 ms:i:7 MC:Z:50M10S XM:i:0 XG:Z:CT"
            ),
            format!(
                "m 99 r0 101 60 60M = 301 260 {first} {qualities} RG:Z:a ms:i:7 MC:Z:60M XG:Z:CT MD:Z:60 NM:i:0 AS:i:120"
            ),
        ],
        [
            format!(
                "m 147 r0 301 60 50M10S = 111 -240 {second} * RG:Z:a AS:i:100 ms:i:100 de:f:0.5 cs:Z::50 ML:B:C,1,2"
            ),
            format!("m 147 r0 301 60 60M = 101 -260 {second} * RG:Z:a ML:B:C,1,2 MD:Z:60 NM:i:0 AS:i:120 cs:Z::60"),
        ],
        ["m 401 r1 9 0 60M r0 111 0 * * RG:Z:a AS:i:30".into(), "m 401 r1 9 0 60M r0 101 0 * * RG:Z:a AS:i:30".into()],
        [
            format!("h 73 r0 506 9 5S55M = 506 0 {lone} *"),
            format!("h 73 r0 501 9 60M = 501 0 {lone} * MD:Z:60 NM:i:0 AS:i:120"),
        ],
        ["h 133 r0 506 0 * = 506 0 ACGT IIII".into(), "h 133 r0 501 0 * = 501 0 ACGT IIII".into()],
        [
            format!("s 0 r0 704 60 3S57M40S * 0 0 {split} * SA:Z:r1,56,+,65S35M,30,0;r1,1500,-,9M91S,1,0;"),
            format!(
                "s 0 r0 701 60 60M40S * 0 0 {split} * SA:Z:r1,51,+,60S40M,30,0;r1,1500,-,9M91S,1,0; MD:Z:60 NM:i:0 AS:i:120"
            ),
        ],
        [
            format!("s 2048 r1 56 30 55H10S35M * 0 0 {tail} * SA:Z:r0,704,+,3S57M40S,60,0;"),
            format!("s 2048 r1 51 30 55H5S40M * 0 0 {tail} * SA:Z:r0,701,+,60M40S,60,0; MD:Z:40 NM:i:0 AS:i:80"),
        ],
        unchanged(format!("spliced 0 r0 901 60 20M100N20M * 0 0 {spliced} * NM:i:0 de:f:0.5")),
        unchanged(format!("round 0 r1 1991 60 20M * 0 0 {}{} *", &h[1990..], &h[..10])),
        [
            format!("widow 83 r0 1203 60 2S38= = 1000 -240 {} *", &g[1200..1240]),
            format!("widow 83 r0 1201 60 40= = 1000 -240 {} * MD:Z:40 NM:i:0 AS:i:80", &g[1200..1240]),
        ],
        unchanged("unmapped 4 * 0 0 * * 0 0 ACGTN !!III BC:Z:ACGT".into()),
    ];
    both.into_iter().map(<(String, String)>::from).unzip()
}

fn by_position(mut records: Vec<String>) -> Vec<String> {
    records.sort_by_key(|record| (field(record, 2).replace('*', "~"), field(record, 3).parse::<u32>().unwrap()));
    records
}

#[test]
fn every_record_comes_out_once_and_points_at_the_new_places() {
    let (given, expected) = examples();
    let own = format!("@PG\tID:pairlane\tPN:pairlane\tVN:{}\tPP:mapper\n", env!("CARGO_PKG_VERSION"));
    let sorted = "@HD\tVN:1.6\tSO:coordinate\n";
    let shuffled = |mut records: Vec<String>| {
        fastrand::Rng::with_seed(3).shuffle(&mut records);
        records
    };
    for (first_line, given, expected) in [
        ("", given.clone(), expected.clone()),
        (sorted, by_position(given.clone()), by_position(expected.clone())),
        ("", shuffled(given), shuffled(expected)),
    ] {
        let folder = folder(first_line, &given);
        let sam = folder.run(&format!("{RUN} --format sam"));
        assert_eq!(records(&sam), expected);
        let first_line = if first_line.is_empty() { "@HD\tVN:1.6\tSO:unsorted\n" } else { first_line };
        assert!(sam.starts_with(&format!("{first_line}{HEADER}{own}")), "{sam}");
        // Nothing gains a second time.
        folder.run(&format!("{RUN} -o out.bam"));
        let again = folder.shell("cat out.bam | pairlane pairs --from - <(cat r) --preset sr --format sam");
        assert_eq!(records(&again), expected);
        assert!(again.contains("\tID:pairlane.1\t") && again.contains("\tPP:pairlane\n"), "{again}");
        assert_eq!(folder.warns("pairs r r --from in --preset sr --format sam", &["not read"]), sam);
        folder.shell("grep -v ^@ in > bare");
        assert_eq!(records(&folder.run("pairs --from bare r --preset sr --format sam")).len(), expected.len());
    }
}

#[test]
fn a_table_has_a_row_for_each_mapped_record() {
    let folder = folder("", &examples().0);
    let show = "--no-header --columns query,query_length,strand,query_start,query_end,reference_start,score";
    let expected = [
        "m/1 60 + 0 60 100 120",
        "m/2 60 - 0 60 300 120",
        "m/2 60 NA NA NA NA NA",
        "h/1 60 + 0 60 500 120",
        "s 100 + 0 60 700 120",
        "s 100 + 60 100 50 80",
        "spliced 40 NA NA NA NA NA",
        "round 20 NA NA NA NA NA",
        "widow/1 40 - 0 40 1200 80",
    ];
    assert_eq!(records(&folder.run(&format!("{RUN} {show}"))), expected);
    assert_eq!(records(&folder.run(&format!("{RUN} {show} --mode global")))[1], "m/2 60 - 10 60 300 100");
    for number in 1..=2 {
        folder.run(&format!("{RUN} --shard {number}/2 -o {number}.tsv --summary {number}.json"));
    }
    assert_eq!(folder.run("gather 1.tsv 2.tsv 1.json 2.json"), folder.run(RUN));
    folder.run(&format!("{RUN} -o out.bam --summary all.json"));
    let summary: serde_json::Value = serde_json::from_str(&folder.read("all.json")).unwrap();
    assert_eq!((&summary["counts"]["queries"], &summary["counts"]["results"]), (&11.into(), &6.into()));
}

/// Pairs of mates with errors, each aligned without gaps and with a clip at its start.
fn pairs(count: usize) -> Vec<String> {
    let random = &mut fastrand::Rng::with_seed(count as u64);
    let [genome, _] = genome();
    let mut records = Vec::new();
    for number in 0..count {
        let start = random.usize(..2400);
        let starts = [start, start + random.usize(200..400)];
        for (mate, flags) in [99, 147].into_iter().enumerate() {
            let start = starts[mate];
            let read = genome[start..start + 70].to_owned() + &mutated(random, &genome[start + 70..start + 100]);
            let places = format!("r0 {} 60 4S{}M = {}", start + 5, read.len() - 4, starts[1 - mate] + 5);
            records.push(format!("p{number} {flags} {places} 0 {read} {} RG:Z:a MC:Z:9M", "F".repeat(read.len())));
        }
    }
    records
}

#[test]
fn a_sorted_file_that_is_too_large_to_hold_gives_the_same_records() {
    let given = pairs(15_000);
    let grouped = records(&folder("", &given).run(&format!("{RUN} --format sam")));
    let folder = folder("@HD\tVN:1.6\tSO:coordinate\n", &by_position(given));
    let mut sorted = records(&folder.run(&format!("{RUN} --format sam -t 3")));
    assert!(sorted == by_position(sorted.clone()));
    sorted.sort_by_key(|record| (field(record, 0)[1..].parse::<u32>().unwrap(), field(record, 1) == "147"));
    assert!(sorted == grouped);
    folder.shell(&format!("pairlane {RUN} -t 1 -o 1.bam; pairlane {RUN} -t 4 -o 4.bam; cmp 1.bam 4.bam"));
    assert_eq!(folder.names(), ["1.bam", "4.bam", "in", "r"]);
}

#[test]
fn a_long_alignment_stays_only_if_it_is_optimal() {
    let [genome, _] = genome();
    // The deletion of one base in a run of three has three places that are equally good.
    let run = 600 + genome[600..].find("CAAAG").unwrap() + 1;
    let read = [&genome[..run], &genome[run + 1..1500]].concat();
    let cigar = |before: usize| format!("{before}M1D{}M", 1499 - before);
    let given = [run, run + 1, run + 3, run + 9].map(|before| format!("a 0 r0 1 60 {} * 0 0 {read} *", cigar(before)));
    let folder = folder("", &given);
    for (options, expected) in [("", [run, run + 1, run, run]), ("--gaps right", [run + 2; 4])] {
        let written = records(&folder.run(&format!("{RUN} --format sam {options}")));
        assert_eq!(Vec::from_iter(written.iter().map(|record| field(record, 5))), expected.map(cigar));
        assert!(written.iter().all(|record| record.ends_with("NM:i:1 AS:i:2984")));
    }
}

#[test]
fn a_cigar_of_more_runs_than_16_bits_count_goes_through_bam() {
    let reference = "AC".repeat(40_000);
    let folder = Folder::with("", format!(">r\n{reference}\n"));
    folder.write("in", format!("a\t0\tr\t1\t60\t80000X\t*\t0\t0\t{}\t*\tNM:i:40000\n", "AG".repeat(40_000)));
    let run = "r --costs 1,1000,1000";
    let sam = folder
        .shell(&format!("pairlane pairs --from in {run} -o out.bam; pairlane pairs --from out.bam {run} --format sam"));
    assert!(field(&records(&sam)[0], 5) == "1=1X".repeat(40_000) && !sam.contains("CG:B"));
}

#[test]
fn another_genome_or_a_cut_file_is_an_error_and_leaves_no_output() {
    let folder = folder("", &pairs(300));
    folder.run(&format!("{RUN} -o in.bam"));
    folder.shell("head -6 in > few");
    let fails = |list: &str, words: &[&str]| {
        folder.fails(&format!("pairs --from {list} r --preset sr -o out.bam"), 1, words);
        assert_eq!(folder.names(), ["few", "in", "in.bam", "r"]);
    };
    let [g, h] = genome();
    let mut strain = g.clone().into_bytes();
    strain.iter_mut().step_by(300).for_each(|base| *base = if *base == b'A' { b'C' } else { b'A' });
    for (genome, list, words) in [
        (fasta("r", &[g[1..].into(), h.clone()]), "in.bam", "gives the length 3000, but r: record 1 (r0) has 2999"),
        (fasta("chr", &[g.clone(), h.clone()]), "in.bam", "record 1 (p0): r has no record 'r0'"),
        (fasta("r", &[String::from_utf8(strain).unwrap()]), "in.bam", "in more bases than they say"),
        (fasta("r", &[g.chars().rev().collect()]), "few", "2 of 2 alignments match r only as if by chance"),
    ] {
        folder.write("r", genome);
        fails(list, &[words, "another genome"]);
    }
    folder.write("r", fasta("r", &[g, h]));
    let bam = std::fs::read(folder.path("in.bam")).unwrap();
    let plain = folder.try_shell("gzip -dc in.bam").stdout;
    for cut in [&bam[..bam.len() - 28], &bam[..bam.len() / 2], &bgzf(&plain[..plain.len() - 9]), &bgzf(&plain[..20])] {
        folder.write("few", cut);
        fails("few", &["few", "truncated"]);
    }
    for (record, words) in [
        ("a 0 r0 1 60 5M * 0 0 ACGT *", "malformed"),
        ("a 0 r0 1 60", "11 fields"),
        ("a 0 r7 1 60 4M * 0 0 ACGT *", "'r7' is not in the header"),
        ("a 0 r0 3001 60 4M * 0 0 ACGT *", "beyond the end of 'r0'"),
        ("a 65 r0 1 60 4M * 0 0 ACGT *\na 65 r0 1 60 4M * 0 0 ACGT *", "two primary records"),
    ] {
        folder.write("few", format!("{HEADER}{}\n", record.replace(' ', "\t")));
        fails("few", &["few: record 1", words]);
    }
    folder.fails(&format!("{RUN} --min-score 9 -o out.bam"), 2, &["keeps every record"]);
    folder.write("few", b"CRAM\x03\0");
    fails("few", &["samtools view -u"]);
    folder.warns("pairs --from in r --format sam", &["--preset"]);
    folder.fails(&format!("{RUN} --strand both"), 2, &["gives the strand"]);
    folder.fails("pairs --from in.bam r -o in.bam", 1, &["also an input"]);
}

#[test]
fn no_damage_to_a_record_ends_in_a_panic() {
    let folder = folder("", &examples().0);
    folder.run(&format!("{RUN} --mode global -o in.bam"));
    let plain = folder.try_shell("gzip -dc in.bam").stdout;
    let random = &mut fastrand::Rng::with_seed(5);
    for round in 0..150 {
        let mut damaged = plain.clone();
        for _ in 0..3 {
            damaged[random.usize(4..plain.len())] = [0, 1, 255, random.u8(..)][random.usize(..4)];
        }
        folder.write("in", damaged);
        let run = format!("{RUN} -t 1 --format {}", ["bam", "sam", "paf"][round % 3]);
        let output = folder.command(&run).output().unwrap();
        assert!(matches!(output.status.code(), Some(0 | 1)), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
#[ignore = "needs samtools"]
fn samtools_finds_nothing_to_mend() {
    let folder = folder("", &pairs(2000));
    // `shell` fails on any word on standard error, such as calmd's on an NM or an MD that it would change.
    folder.shell(&format!(
        "pairlane {RUN} -o out.bam; samtools calmd out.bam r > /dev/null
         cmp <(samtools view out.bam | cut -f1-9) <(samtools fixmate -O sam out.bam - | grep -v ^@ | cut -f1-9)
         samtools sort -o sorted.bam in; pairlane pairs --from sorted.bam r --preset sr -o again.bam
         samtools index again.bam
         cmp <(samtools view again.bam r0 | sort) <(samtools view out.bam | sort)
         cmp <(samtools flagstat again.bam) <(samtools flagstat in)"
    ));
}
