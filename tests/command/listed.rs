//! `pairs --from`.

use crate::support::{Folder, fasta, fastq, mutated, random_dna, reverse_complement};

const FROM: &str = "pairs q r --from list";

fn fields(text: &str) -> Vec<Vec<&str>> {
    text.lines().filter(|line| !line.starts_with('@')).map(|line| line.split('\t').collect()).collect()
}

/// Reads with up to two mappings each in `q`, two chromosomes in `r`, the PAF in `list` with the last read first, and
/// the ranges in `cut.q` and `cut.r`. Gives each pair's offsets and strand.
fn mapped(count: usize) -> (Folder, Vec<([usize; 3], bool)>) {
    let random = &mut fastrand::Rng::with_seed(count as u64);
    let genome = [random_dna(random, 3000), random_dna(random, 2000)];
    let (mut reads, mut lines, mut cut, mut places) = (Vec::new(), Vec::new(), [Vec::new(), Vec::new()], Vec::new());
    for at in 0..count {
        let (mut read, mut own) = (random_dna(random, at % 7), Vec::new());
        for _ in 0..at % 3 {
            let (chromosome, start, length, reverse) =
                (random.usize(..2), random.usize(..1800), random.usize(20..200), random.bool());
            let reference = &genome[chromosome][start..start + length];
            let (query, from) = (mutated(random, reference), read.len());
            read += &if reverse { reverse_complement(&query) } else { query.clone() };
            let (strand, whole, end) = (if reverse { '-' } else { '+' }, genome[chromosome].len(), start + length);
            own.push(format!(
                "{from}\t{}\t{strand}\tr{chromosome}\t{whole}\t{start}\t{end}\t9\t9\t60\ttp:A:P\n",
                read.len()
            ));
            places.push(([from, read.len(), start], reverse));
            cut[0].push(query);
            cut[1].push(reference.to_owned());
        }
        read += &random_dna(random, at % 5);
        lines.push(String::from_iter(own.iter().map(|rest| format!("q{at}\t{}\t{rest}", read.len()))));
        reads.push(read);
    }
    let folder = Folder::with(fastq("q", &reads), fasta("r", &genome));
    folder.write("list", String::from_iter(lines.into_iter().rev()));
    folder.write("cut.q", fasta("q", &cut[0]));
    folder.write("cut.r", fasta("r", &cut[1]));
    (folder, places)
}

#[test]
fn a_mapping_has_the_alignment_of_its_ranges_at_their_place() {
    let (folder, places) = mapped(3000);
    for (options, value) in
        [("", "distance"), ("--mode infix -k 9", "distance"), ("--preset map-ont --mode local", "score")]
    {
        let options = format!(
            "{options} --no-header --columns {value},cigar,query_start,query_end,reference_start,reference_end,strand"
        );
        let (listed, cut) =
            (folder.run(&format!("{FROM} {options} -t 3")), folder.run(&format!("pairs cut.q cut.r {options}")));
        let (listed, cut) = (fields(&listed), fields(&cut));
        assert_eq!(listed.len(), places.len());
        for ((listed, cut), &([from, to, start], reverse)) in listed.iter().zip(&cut).zip(&places) {
            assert_eq!(listed[..2], cut[..2]);
            if cut[0] != "NA" {
                let numbers = |row: &[&str]| [2, 3, 4, 5].map(|at| row[at].parse::<usize>().unwrap());
                let [a, b, c, d] = numbers(cut);
                let [a, b] = if reverse { [to - b, to - a] } else { [from + a, from + b] };
                assert_eq!((numbers(listed), listed[6] == "-"), ([a, b, start + c, start + d], reverse));
            }
        }
    }
    let table = folder.run(FROM);
    assert!(
        table
            .lines()
            .next()
            .unwrap()
            .ends_with("similarity\tstrand\tquery_start\tquery_end\treference_start\treference_end")
    );
    assert_eq!(folder.shell("gzip -c list | pairlane pairs <(cat q) <(cat r) --from -"), table);
    assert_eq!(folder.shell(&format!("pairlane {FROM} --format paf | pairlane pairs q r --from -")), table);
}

#[test]
fn shards_gather_to_the_whole_run_and_know_their_list() {
    let (folder, _) = mapped(200);
    let shard =
        |number: usize| folder.run(&format!("{FROM} -k 9 --shard {number}/3 -o {number}.tsv --summary {number}.json"));
    (1..=3).for_each(|number| drop(shard(number)));
    let gather = "gather 1.tsv 2.tsv 3.tsv 1.json 2.json 3.json";
    assert_eq!(folder.run(gather), folder.run(&format!("{FROM} -k 9")));
    folder.write("list", folder.read("list").replacen("\t+\t", "\t-\t", 1));
    shard(2);
    folder.fails(gather, 1, &["\"from\" differs"]);
}

#[test]
fn a_query_has_one_primary_record() {
    const LONE: &str = "4 * 0 0 *";
    let folder = Folder::with(">a\nGGAACCAACTTGTGTC\n>lone\nAC\n", ">r\nAACCAACTTTACACAATTAACCTAC\n");
    let lines = [
        "a\t16\t2\t9\t+\tr\t25\t18\t25\t6\t7\t0\ttp:A:S\n",
        "a\t16\t2\t9\t+\tr\t25\t0\t7\t7\t7\t60\ttp:A:P\n",
        "a\t16\t9\t15\t-\tr\t25\t10\t16\t6\t6\t30\ttp:A:P\n",
        "lone\t2\t0\t0\t*\t*\t0\t0\t0\t0\t0\t0\n",
    ];
    let records = |list: &str, options: &str| {
        folder.write("list", list);
        let sam = folder.run(&format!("{FROM} --format sam {options}"));
        Vec::from_iter(fields(&sam).iter().map(|record| record[1..6].join(" ")))
    };
    let all = ["256 r 19 0 2S4=1X2=7S", "0 r 1 60 2S7=7S", "2064 r 11 30 1S6=9S", LONE];
    assert_eq!(records(&lines.concat(), ""), all);
    let sam = folder.run(&format!("{FROM} --format sam"));
    let parts = Vec::from_iter(fields(&sam).iter().map(|record| record.last().unwrap().strip_prefix("SA:Z:")));
    assert_eq!(parts, [None, Some("r,11,-,1S6=9S,30,0;"), Some("r,1,+,2S7=7S,60,0;"), None]);
    assert_eq!(records(&lines.concat().replace("tp:A", "xx:A"), ""), all);
    assert_eq!(records(&[lines[0], lines[2]].concat(), "-k 0"), ["16 r 11 30 1S6=9S", LONE]);
    assert_eq!(records(&lines[0].repeat(2), "-k 0"), [LONE; 2]);
    let header = "qname\tqlen\tqstart\tqend\tstrand\ttname\ttlen\ttstart\ttend\tnmatch\talen\tmapq\n";
    assert_eq!(records(&format!("{header}{}", lines.concat()).replace('\t', ","), ""), all);
    folder.write("list", lines[1].repeat(2));
    folder.fails(FROM, 1, &["list: line 2", "mates"]);
    assert_eq!(records("", ""), [LONE; 2]);
    let twice = records("a r\na r\n", "--mode infix");
    assert!(twice[0].starts_with("0 r ") && twice[1].starts_with("256 r "), "{twice:?}");
}

#[test]
fn paf_keeps_the_mapper_s_kind_of_each_line() {
    let folder = Folder::with(">a\nACGTACGT\n", ">r\nACGTACGT\n");
    for tags in ["tp:A:S\t", "tp:A:i\t", "tp:A:I\ts2:i:0\t", "tp:A:P\ts2:i:31\t"] {
        folder.write("list", format!("a\t8\t0\t8\t+\tr\t8\t0\t8\t8\t8\t7\t{tags}cm:i:1\n"));
        let paf = folder.run(&format!("{FROM} --format paf"));
        assert!(paf.ends_with(&format!("\t7\tNM:i:0\tAS:i:0\t{tags}cs:Z::8\tcg:Z:8M\n")), "{paf}");
    }
}

#[test]
fn mates_are_found_under_the_names_that_minimap2_gives_them() {
    let folder = Folder::with(">a\nAAAA\n>b\nCC\n>a\nAAC\n>b\nAAAAC\n>c/1\nA\n>c/2\nAC\n", ">r\nAAAAAA\n");
    let line = |(name, length)| format!("{name}\t{length}\t0\t{length}\t+\tr\t6\t0\t{length}\t1\t1\t60\ttp:A:P\n");
    folder.write("list", [("a/1", 4), ("a/2", 3), ("b/2", 5), ("c/1/1", 1), ("c/2/2", 2)].map(line).concat());
    let rows = folder.run(&format!("{FROM} --no-header --columns query,cigar"));
    assert_eq!(rows, "a/1\t4=\na/2\t2=1X\nb/2\t4=1X\nc/1\t1=\nc/2\t1=1X\n");
    assert_eq!(fields(&folder.run(&format!("{FROM} --format sam"))).len(), 6);
    folder.write("q", folder.read("q") + ">a\nAAC\n");
    folder.fails(FROM, 1, &["'a' is ambiguous"]);
}

#[test]
fn the_paf_of_cross_is_a_list() {
    let folder = Folder::with(">a\nACGTACGT\n", ">x\nACGTACCT\n>y\nACGTACGT\n");
    for options in ["", "--top 2", "--per reference"] {
        folder.run(&format!("cross q r {options} --format paf -o list"));
        let sam = folder.run(&format!("{FROM} --format sam"));
        let mut records = Vec::from_iter(fields(&sam).iter().map(|record| record[1..3].join(" ")));
        records.sort();
        assert_eq!(records, ["0 y", "256 x"], "{options}");
    }
}

#[test]
fn u_is_t_on_the_minus_strand() {
    let folder = Folder::with(">a\nAAGGUUCCAAGAUUACA\n", ">r\nUGUAAUCUUGGAACCUU\n");
    folder.write("list", "a\t17\t0\t17\t-\tr\t17\t0\t17\t17\t17\t60\n");
    assert_eq!(folder.run(&format!("{FROM} --raw --no-header --columns distance,cigar")), "0\t17=\n");
}

#[test]
fn a_table_of_names_chooses_whole_sequences() {
    let folder = Folder::with(">a\nAAAA\n>b\nAACC\n>c\nGGTT\n", ">x\nAAAA\n>y\nAACC\n");
    let show = "--no-header --columns query,reference,distance";
    for list in [
        "c\ty\na\ty\na\tx\n",
        "\u{FEFF}# chosen\r\n\"Query name\";Target;note\r\nc;y;\"1;2\"\r\n;;\r\na;y\r\na;x",
        "index,reference,query\n0,y,c\n1,y,a\n2,x,a\n",
        "sep=;\nOur pairs\nquery;reference\nc;y\nquery;reference\na;y\na;x\n",
        "#reference\tread\tquery\ny\t1\tc\ny\t2\ta\nx\t3\ta\n",
        "c,y,x; y\na,y\na,x\n",
        "c  y\na y\na x\n",
    ] {
        folder.write("list", list);
        assert_eq!(folder.run(&format!("{FROM} {show}")), "a\ty\t2\na\tx\t0\nc\ty\t4\n", "{list:?}");
    }
    assert_eq!(folder.run(&format!("{FROM} {show} --strand both")), "a\ty\t2\na\tx\t0\nc\ty\t0\n");
    folder.write("list", "#a\tx\nc\ty\n");
    assert_eq!(folder.run(&format!("{FROM} {show}")), "c\ty\t4\n");
    folder.write("marked", folder.read("q").replacen('a', "#a", 1));
    assert_eq!(folder.run(&format!("pairs marked r --from list {show}")), "#a\tx\t0\nc\ty\t4\n");
    folder.write("list", "b\ta\n");
    assert_eq!(folder.run(&format!("pairs q --from list {show}")), "b\ta\t2\n");
}

#[test]
fn a_list_that_does_not_fit_is_an_error_and_leaves_no_output() {
    let folder = Folder::with(">a\nACGTACGT\n>d\nA\n>d\nC\n>p\nAAAELAAA\n", ">x\nACGTACGTAC\n>e\nA\n>e\nC\n");
    let paf = "a\t8\t0\t8\t+\tx\t10\t1\t9\t8\t8\t60\n";
    let second = |old, new| format!("{paf}{}", paf.replace(old, new));
    for (list, words) in [
        (second("a\t", "z\t"), "list: line 2: q has no record 'z'"),
        (second("\tx", "\tz"), "list: line 2: r has no record 'z'"),
        (second("a\t8", "a\t9"), "list: line 2: the length is 9, but q: record 1 (a) has 8"),
        (second("\t10", "\t11"), "list: line 2: the length is 11, but r: record 1 (x) has 10"),
        (second("\t9", "\t12"), "list: line 2: the range 1..12 of the reference lies beyond"),
        (second("\t0\t8", "\t5\t4"), "list: line 2: the range 5..4 of the query ends before"),
        (second("\t1\t", "\t-1\t"), "list: line 2: malformed PAF: field 8"),
        (second("\t8\t60", ""), "list: line 2: truncated"),
        (second("a\t8\t0\t8\t+", "p\t8\t2\t8\t-"), "q: record 4 (p): 'E' at position 4"),
        ("a\tx\nd\tx\n".into(), "list: line 2: 'd' is ambiguous: records 2 and 3 of q"),
        ("a\te\n".into(), "list: line 1: 'e' is ambiguous: records 2 and 3 of r"),
        ("a\tx\na\n".into(), "list: line 2: expected the name"),
        (">a\nACGT\n".into(), "this is FASTA"),
    ] {
        folder.write("list", list);
        folder.fails(&format!("{FROM} -o out"), 1, &[words]);
        assert_eq!(folder.names(), ["list", "q", "r"]);
    }
    // A shard knows of a missing query that would not be its own.
    folder.write("list", "z\tx\n");
    folder.fails(&format!("{FROM} --shard 2/3"), 1, &["no record 'z'"]);
    folder.write("list", paf);
    folder.fails(&format!("{FROM} --strand both"), 2, &["PAF gives the strand"]);
    folder.fails(&format!("{FROM} -o list"), 1, &["input"]);
    folder.fails("pairs - r --from -", 2, &["standard input"]);
    folder.fails("pairs - --from list", 2, &["twice"]);
}

#[test]
#[ignore = "needs samtools"]
fn the_sam_sorts_indexes_and_agrees_with_calmd() {
    let (folder, places) = mapped(300);
    folder.run(&format!("{FROM} --preset map-ont --format sam -o out.sam"));
    let counts = folder.shell(
        "samtools sort -o out.bam out.sam; samtools index out.bam; samtools calmd out.bam r > calmd.sam
         samtools view -c -F 0x904 calmd.sam; samtools view -c -f 0x800 calmd.sam; samtools view -c -f 4 calmd.sam",
    );
    assert_eq!((counts.as_str(), places.len()), ("200\n100\n100\n", 300));
}
