//! Identity, `qv` and the differences in tables, summaries and reports.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};

use crate::folder::{Folder, SAMPLE, reproducible};

fn random_dna(random: &mut fastrand::Rng, length: usize) -> String {
    (0..length).map(|_| ['A', 'C', 'G', 'T'][random.usize(..4)]).collect()
}

fn reverse_complement(sequence: &str) -> String {
    let mut reverse = Vec::new();
    pairlane::reverse_complement(sequence.as_bytes(), &mut reverse).unwrap();
    String::from_utf8(reverse).unwrap()
}

/// The sequences of a file that has each on one line, by name.
fn sequences(text: &str) -> HashMap<&str, &str> {
    let lines = Vec::from_iter(text.lines());
    let records = lines.chunks(if text.starts_with('@') { 4 } else { 2 });
    records.map(|record| (record[0][1..].split(' ').next().unwrap(), record[1])).collect()
}

/// What a plain loop over the columns of a table's CIGARs counts.
#[derive(Default)]
struct Counted {
    totals: BTreeMap<char, u64>,
    substitutions: BTreeMap<String, u64>,
    gaps: BTreeMap<(char, usize), u64>,
    /// By the name of a list of `by_position`, and the position.
    positions: BTreeMap<(&'static str, usize), u64>,
    identities: Vec<f64>,
}

impl Counted {
    fn add(&mut self, cigar: &str, query: &[u8], reference: &[u8], mut position: usize) {
        let mut query = query.iter();
        let mut matches = 0;
        let mut columns = 0;
        for run in cigar.split_inclusive(['=', 'X', 'I', 'D']).filter(|&run| run != "*") {
            let op = run.chars().last().unwrap();
            let length: usize = run[..run.len() - 1].parse().unwrap();
            *self.totals.entry(op).or_default() += length as u64;
            *self.gaps.entry((op, length)).or_default() += 1;
            matches += if op == '=' { length } else { 0 };
            columns += length;
            if op == 'I' {
                *self
                    .positions
                    .entry(("insertion_opens", position.saturating_sub(1) % reference.len()))
                    .or_default() += 1;
                query.nth(length - 1);
                continue;
            }
            for at in (position..position + length).map(|at| at % reference.len()) {
                *self.positions.entry(("depth", at)).or_default() += 1;
                if op == 'D' {
                    *self.positions.entry(("deletions", at)).or_default() += 1;
                } else if let (&symbol, 'X') = (query.next().unwrap(), op) {
                    *self.positions.entry(("mismatches", at)).or_default() += 1;
                    let key = format!("{}>{}", char::from(reference[at]), char::from(symbol));
                    *self.substitutions.entry(key).or_default() += 1;
                }
            }
            position += length;
        }
        self.identities.extend((columns > 0).then(|| matches as f64 / columns as f64));
    }
}

/// Asserts that the summary of `run` has what its table shows, also from shards, and gives the summary.
fn assert_counts(folder: &Folder, run: &str) -> Value {
    let words = Vec::from_iter(run.split(' '));
    let texts = [words[1], words[2]].map(|file| folder.read(file));
    let [queries, references] = [0, 1].map(|side| sequences(&texts[side]));
    let start = if words[0] == "rotate" { "rotation" } else { "reference_start" };
    let run = format!("{run} --no-header --columns query,reference,strand,query_start,query_end,{start},cigar");
    let mut counted = Counted::default();
    for row in folder.ok(&format!("{run} -t 3 --summary whole.json")).lines().filter(|row| !row.ends_with("NA")) {
        let cells = Vec::from_iter(row.split('\t'));
        let [from, to, start] = [3, 4, 5].map(|at| cells[at].parse().unwrap());
        let query = &queries[cells[0]][from..to];
        let query = if cells[2] == "-" { reverse_complement(query) } else { query.into() };
        counted.add(cells[6], query.as_bytes(), references[cells[1]].as_bytes(), start);
    }

    let summary = folder.json("whole.json");
    let differences = &summary["differences"];
    let total = |op| counted.totals.get(&op).copied().unwrap_or(0);
    assert!(total('X') > 0 && total('I') > 0 && total('D') > 0, "{run}");
    assert_eq!(
        ["matches", "mismatches", "insertions", "deletions"].map(|name| differences[name].as_u64().unwrap()),
        ['=', 'X', 'I', 'D'].map(total)
    );
    let errors = 1.0 - total('=') as f64 / counted.totals.values().sum::<u64>() as f64;
    assert!((differences["qv"].as_f64().unwrap() + 10.0 * errors.log10()).abs() < 1e-9);
    assert_eq!(differences["substitutions"], json!(counted.substitutions), "{run}");
    for (op, name) in [('I', "insertion_lengths"), ('D', "deletion_lengths")] {
        let gaps =
            counted.gaps.range((op, 0)..(op, usize::MAX)).map(|((_, length), count)| json!([length, length, count]));
        assert_eq!(differences[name]["histogram"], Value::from_iter(gaps), "{run}");
    }
    assert_eq!(differences.get("by_position").is_some(), references.len() == 1, "{run}");
    if let Some(by_position) = differences.get("by_position") {
        let [length, width] = ["length", "bin_width"].map(|name| by_position[name].as_u64().unwrap() as usize);
        for name in ["depth", "mismatches", "insertion_opens", "deletions"] {
            let mut bins = vec![0; length.div_ceil(width)];
            counted.positions.range((name, 0)..(name, length)).for_each(|((_, at), count)| bins[at / width] += count);
            assert!(by_position[name] == json!(bins), "{run}: {name}");
        }
    }

    let identities = &mut counted.identities;
    identities.sort_by(f64::total_cmp);
    let mean = identities.iter().sum::<f64>() / identities.len() as f64;
    assert!((summary["identity"]["mean"].as_f64().unwrap() - mean).abs() < 1e-6, "{run}");
    let median = identities[identities.len().div_ceil(2) - 1];
    assert!((-1e-6..0.001).contains(&(median - summary["identity"]["quantiles"]["p50"].as_f64().unwrap())), "{run}");

    let parts = folder.shards(&run, 4, "part", "tsv");
    folder.ok(&format!("gather {parts} --summary joined.json"));
    assert!(reproducible(folder.json("joined.json")) == reproducible(summary.clone()), "{run}");
    summary
}

/// Writes `one.fa`, with a reference of `length`, and `edited.fa`, with reads of its last 300 symbols. One in three has lost
/// positions 101 to 112 of those, and one in three is of the other strand.
fn write_edits(folder: &Folder, length: usize) {
    let random = &mut fastrand::Rng::with_seed(1);
    let amplicon = random_dna(random, 99) + "AC" + &random_dna(random, 10) + "GT" + &random_dna(random, 187);
    folder.write("one.fa", format!(">target\n{}{amplicon}\n", random_dna(random, length - 300)));
    let read = |number: usize| {
        let mut read = amplicon.clone();
        let at = 150 + 2 * number;
        read.replace_range(at..at + 1, ["", "A", "CG", "T"][number % 4]);
        match number % 3 {
            0 => read.replace_range(100..112, ""),
            1 => read = reverse_complement(&read),
            _ => {}
        }
        format!(">read{number}\n{read}\n")
    };
    folder.write("edited.fa", String::from_iter((0..60).map(read)));
}

#[test]
fn the_differences_are_those_of_the_cigars() {
    let folder = Folder::new();
    write_edits(&folder, 300);
    for file in ["query", "reference"] {
        let second =
            String::from_iter(folder.read(&format!("circles.{file}.fa")).split_inclusive('\n').skip(2).take(2));
        folder.write(&format!("circle.{file}.fa"), second);
    }
    for run in [
        &format!("pairs {SAMPLE} -k 20"),
        &format!("pairs {SAMPLE} --by-name --preset map-ont"),
        "cross reads.fa amplicons.fa --top 2 --mode local --preset blastn",
        "cross proteins.query.fa proteins.database.fa --mode local --preset blastp",
        "cross edited.fa one.fa --strand both --preset bwa --mode local",
        "cross edited.fa one.fa --strand both --per reference",
        "rotate circles.query.fa circles.reference.fa",
        "rotate circle.query.fa circle.reference.fa",
    ] {
        assert_counts(&folder, run);
    }
}

#[test]
fn a_long_reference_has_bins_of_positions() {
    let folder = Folder::new();
    write_edits(&folder, 50_003);
    let summary = assert_counts(&folder, "cross edited.fa one.fa --mode infix --strand both");
    assert_eq!(summary["differences"]["by_position"]["bin_width"], 10);
    assert!(folder.ok("report whole.json").contains("relative depth"));
}

#[test]
fn the_differences_are_the_same_in_every_format() {
    let folder = Folder::new();
    let circle = random_dna(&mut fastrand::Rng::with_seed(2), 200);
    let clone = reverse_complement(&format!("{}TTT{}N{}", &circle[70..190], &circle[5..40], &circle[41..70]));
    folder.write("clone.fa", format!(">c\n{clone}\n"));
    folder.write("design.fa", format!(">d\n{circle}\n"));
    let differences = |options: &str| {
        folder.ok(&format!("rotate clone.fa design.fa --strand both {options} --summary s.json"));
        folder.json("s.json")["differences"].take()
    };
    let of_table = differences("--cigar");
    assert_eq!(of_table["by_position"]["mismatches"][40], 1);
    for options in ["--format sam", "--format paf", "--format sam --rotated turned.fa"] {
        assert!(differences(options) == of_table, "{options}");
    }
}

#[test]
fn only_a_run_that_finds_alignments_has_them() {
    let folder = Folder::new();
    folder.write("empty.fa", "");
    folder.ok(&format!("pairs {SAMPLE} --preset map-ont --summary s.json"));
    assert!(!folder.read("s.json").contains("identity") && !folder.read("s.json").contains("differences"));
    assert!(folder.ok("report s.json").contains("add <code>--cigar</code>"));
    folder.ok("pairs empty.fa empty.fa --cigar --summary s.json");
    let differences = &folder.json("s.json")["differences"];
    assert_eq!(json!([differences["matches"], differences["qv"]]), json!([0, null]));
}

#[test]
fn qv_follows_identity_and_an_empty_alignment_has_no_part_in_the_summary() {
    let folder = Folder::new();
    folder.write("p.fa", ">a\nACGTACGTAC\n>b\nACGTTCGTAC\n>c\nACG\n>d\nACG\n>e\nAAA\n>f\nCCC\n>g\nACG\n>h\nATG\n");
    assert_eq!(folder.ok("pairs p.fa --no-header --columns qv"), "10.000000\n60.000000\n0.000000\n4.771213\n");
    assert_eq!(folder.ok("pairs p.fa -k 0 --no-header --columns qv"), "NA\n60.000000\nNA\nNA\n");
    folder.ok("pairs p.fa --mode local --scores 1,-1,-2 --columns qv --summary s.json");
    assert_eq!(folder.json("s.json")["histograms"]["identity_millionths"]["sum"], 2_900_000);
}

#[test]
fn substitutions_keep_their_case_only_where_it_counts() {
    let folder = Folder::new();
    folder.write("p.fa", ">a\nAcGTaA\n>b\nAAGTAg\n");
    for (option, expected) in
        [("", json!({"A>C": 1, "G>A": 1})), ("--case-sensitive", json!({"A>c": 1, "A>a": 1, "g>A": 1}))]
    {
        folder.ok(&format!("pairs p.fa --metric hamming --cigar {option} --summary s.json"));
        assert_eq!(folder.json("s.json")["differences"]["substitutions"], expected);
    }
}

#[test]
fn the_page_and_multiqc_show_an_edit() {
    let folder = Folder::new();
    write_edits(&folder, 300);
    folder.ok("cross edited.fa one.fa --strand both --preset bwa --cigar --summary s.json");
    let page = folder.ok("report s.json");
    for text in [
        "<h2>Identity</h2>",
        "Position in target",
        "<b>101–112:</b> 33.3% deleted</span></p>",
        "Deletions of 12: 20",
        " → ",
    ] {
        assert!(page.contains(text), "no {text} in {page}");
    }
    assert!(!page.contains("<figcaption>Score <") && !page.contains("NaN"));
    folder.ok("report s.json --format multiqc -o m.json");
    let summary = folder.json("s.json");
    let row = &folder.json("m.json")["data"]["s"];
    assert_eq!([&row["mean_identity"], &row["qv"]], [&summary["identity"]["mean"], &summary["differences"]["qv"]]);
    assert!(row["deletions_per_kb"].as_f64() > row["insertions_per_kb"].as_f64());
}

#[test]
fn outliers_are_marked_and_named_among_few_samples_and_many() {
    let folder = Folder::new();
    folder.write("empty.fa", "");
    folder.ok("pairs empty.fa --cigar --summary none.json");
    for errors in [1, 10, 11, 12, 40] {
        folder.write(
            "p.fa",
            format!(">q\n{}{}\n>r\n{}\n", "C".repeat(errors), "A".repeat(200 - errors), "A".repeat(200)),
        );
        folder.ok(&format!("pairs p.fa --cigar --summary e{errors}.json"));
    }
    let marked = |summaries: &str| {
        let page = folder.ok(&format!("report {summaries}"));
        let chart = page.split("</section>").next().unwrap();
        let named = chart.split(r#""><span>"#).filter_map(|row| row.split_once("</em>")?.0.split_once(" <em"));
        Vec::from_iter(named.map(|(name, badge)| format!("{name} {}", badge.split_once('>').unwrap().1)))
    };
    assert_eq!(marked("e10.json e40.json e11.json"), ["e40 low"]);
    assert!(marked("e10.json e11.json e12.json").is_empty() && marked("e10.json e40.json").is_empty());
    let copies = |prefix: &str, errors: fn(usize) -> usize| {
        String::from_iter((0..100).map(|copy| {
            folder.write(&format!("{prefix}{copy}.json"), folder.read(&format!("e{}.json", errors(copy))));
            format!(" {prefix}{copy}.json")
        }))
    };
    let usual = copies("usual", |copy| 10 + copy % 3);
    assert_eq!(marked(&format!("e1.json {usual} e40.json none.json")), ["none no results", "e40 low", "e1 high"]);
    let six = String::from_iter((0..6).map(|copy| format!(" usual{copy}.json")));
    folder.write("again.json", folder.read("e40.json"));
    assert_eq!(marked(&format!("e40.json {six} again.json")), ["e40 low", "again low"]);
    // Two kinds of samples are no outliers of each other.
    assert!(marked(&(usual + &copies("good", |_| 1))).is_empty());
}

#[test]
fn damaged_differences_and_shards_without_them_are_refused() {
    let folder = Folder::new();
    write_edits(&folder, 300);
    folder.shards("cross edited.fa one.fa --strand both --cigar", 2, "a", "tsv");
    for (pointer, value) in [
        ("/differences/mismatches", json!(1)),
        ("/differences/deletions", json!(1)),
        ("/differences/by_position/depth", json!([1])),
        ("/differences/by_position/bin_width", json!(0)),
        ("/histograms/identity_millionths/histogram/0/0", json!(-1)),
    ] {
        let mut summary = folder.json("a1.json");
        *summary.pointer_mut(pointer).unwrap() = value;
        folder.write("bad.json", summary.to_string());
        folder.refuses("report bad.json a2.json", "the summary is damaged");
    }
    let mut older = folder.json("a1.json");
    older.as_object_mut().unwrap().remove("differences");
    folder.write("older.json", older.to_string());
    folder.refuses("gather a1.tsv older.json a2.tsv a2.json", "whether differences were counted differs");
}
