use crate::folder::{Folder, SAMPLE, reproducible};

fn assert_gathers(folder: &Folder, arguments: &str, count: usize, suffix: &str) {
    let whole = folder.ok(&format!("{arguments} --summary whole.json"));
    let parts = folder.shards(arguments, count, "part", suffix);
    assert_eq!(folder.ok(&format!("gather {parts} --summary joined.json")), whole, "{arguments}");
    assert_eq!(reproducible(folder.json("joined.json")), reproducible(folder.json("whole.json")), "{arguments}");
}

#[test]
fn shards_of_pairs_equal_the_whole() {
    let folder = Folder::new();
    assert_gathers(&folder, &format!("pairs {SAMPLE}"), 1, "tsv");
    assert_gathers(&folder, &format!("pairs {SAMPLE} -k 3 --cigar"), 3, "tsv.gz");
    assert_gathers(&folder, &format!("pairs {SAMPLE} --no-header --columns index,distance"), 4, "tsv.zst");
    assert_gathers(&folder, &format!("pairs {SAMPLE} --scores 2,-3,-5"), 2, "tsv");
    assert_gathers(&folder, "pairs amplicons.fa", 4, "tsv");
}

#[test]
fn shards_of_cross_equal_the_whole() {
    let folder = Folder::new();
    assert_gathers(&folder, "cross amplicons.fa", 5, "tsv");
    assert_gathers(&folder, "cross reads.fa amplicons.fa --top 2", 3, "tsv");
    assert_gathers(&folder, "cross probes.fa reads.fa --mode infix -k 2 --all-hits --strand both", 4, "tsv");
}

#[test]
fn shards_of_rotate_equal_the_whole() {
    let folder = Folder::new();
    assert_gathers(&folder, "rotate circles.query.fa circles.reference.fa", 2, "tsv");
    assert_gathers(&folder, "rotate probes.fa probes.fa --all-rotations", 4, "tsv");
}

#[test]
fn shards_may_have_no_rows() {
    let folder = Folder::new();
    folder.write("empty.fa", "");
    assert_gathers(&folder, "pairs empty.fa empty.fa", 3, "tsv");
    assert_gathers(&folder, "pairs empty.fa empty.fa --no-header", 2, "tsv.gz");
    assert_gathers(&folder, "pairs probes.fa probes.fa", 8, "tsv");
    assert_gathers(&folder, "cross probes.fa amplicons.fa -k 0", 2, "tsv");
}

#[test]
fn a_missing_or_repeated_shard_is_an_error() {
    let folder = Folder::new();
    folder.shards(&format!("pairs {SAMPLE}"), 2, "a", "tsv");
    folder.refuses("gather a1.tsv a1.json", "summary of shard 2/2 of its run is missing");
    folder.refuses("gather a1.tsv a1.json a2.json", "table of shard 2/2 is missing");
    folder.refuses("gather a1.tsv a2.tsv", "no summary is given");
    folder.refuses("gather a1.tsv a2.tsv a1.json a1.json", "shard 1/2 is given twice");
    folder.refuses("gather a1.tsv a1.tsv a1.json a2.json", "table of shard 1/2 is given twice");

    folder.shards("cross probes.fa amplicons.fa -k 0", 2, "rowless", "tsv");
    folder.refuses("gather rowless1.tsv rowless1.json rowless2.json", "2 shards, but");
}

#[test]
fn a_shard_of_another_run_is_an_error() {
    let folder = Folder::new();
    folder.shards(&format!("pairs {SAMPLE}"), 2, "a", "tsv");
    folder.shards(&format!("pairs {SAMPLE} --metric indel"), 2, "indel", "tsv");
    folder.shards(&format!("pairs {SAMPLE}"), 3, "third", "tsv");
    folder.ok(&format!("pairs {SAMPLE} -o whole.tsv --summary whole.json"));
    folder.write("sample.query.fq", folder.read("sample.query.fq").replacen("ACG", "ATG", 1));
    folder.shards(&format!("pairs {SAMPLE}"), 2, "edited", "tsv");

    folder.refuses("gather a1.tsv a1.json indel2.tsv indel2.json", "the setting");
    folder.refuses("gather a1.tsv a1.json third2.tsv third2.json", "number of shards differs");
    folder.refuses("gather a1.tsv a1.json edited2.tsv edited2.json", "the input differs");
    folder.refuses("gather a1.tsv a1.json indel2.tsv a2.json", "indel2.tsv: its rows are not those of a2.json");
    folder.refuses("gather a1.tsv a1.json a2.tsv whole.json", "whole.json: not the summary of a shard");
    folder.refuses("gather a1.tsv a1.json whole.tsv a2.json", "whole.tsv: neither a summary nor a table");
}

#[test]
fn a_damaged_table_is_an_error() {
    let folder = Folder::new();
    let parts = folder.shards(&format!("pairs {SAMPLE}"), 2, "a", "tsv");
    let table = folder.read("a2.tsv");
    let mut lines: Vec<_> = table.split_inclusive('\n').collect();
    let short = lines[..lines.len() - 1].concat();
    lines.swap(3, 4);
    for (damaged, cause) in [
        (table.trim_end(), "is cut short"),
        (&short, "rows, but a2.json says"),
        (&lines.concat(), "row 4 is out of order"),
        (&table.replacen("distance", "score", 1), "its columns are not those"),
        ("", "does not start with the header"),
    ] {
        folder.write("a2.tsv", damaged);
        folder.refuses(&format!("gather {parts}"), cause);
    }
}

#[test]
fn the_gathered_summary_is_compressed_if_its_name_says_so() {
    let folder = Folder::new();
    let parts = folder.shards(&format!("pairs {SAMPLE}"), 1, "a", "tsv");
    folder.ok(&format!("gather {parts} --summary whole.json.gz"));
    assert!(std::fs::read(folder.path("whole.json.gz")).unwrap().starts_with(b"\x1F\x8B"));
}

#[test]
fn the_table_and_the_summary_need_different_files() {
    let folder = Folder::new();
    let parts = folder.shards(&format!("pairs {SAMPLE}"), 1, "a", "tsv");
    folder.refuses(&format!("gather {parts} --summary ./refused"), "the same file");
}

#[test]
fn the_table_and_the_summary_cannot_share_standard_output() {
    let folder = Folder::new();
    let parts = folder.shards(&format!("pairs {SAMPLE}"), 1, "a", "tsv");
    let refused = folder.run(&format!("gather {parts} --summary -"));
    assert_eq!((refused.status.code(), refused.stdout.len()), (Some(2), 0));
    assert!(folder.ok(&format!("gather {parts} --summary - -o whole.tsv")).starts_with('{'));
}

#[test]
fn shards_may_differ_in_what_changes_no_row() {
    let folder = Folder::new();
    folder.shards(&format!("pairs {SAMPLE} --engine onp --simd portable -t 1 --gaps right"), 2, "a", "tsv");
    folder.shards(&format!("pairs {SAMPLE} --engine bytes --strict --max-length 1G -q"), 2, "b", "tsv");
    assert_eq!(folder.ok("gather a1.tsv a1.json b2.tsv b2.json"), folder.ok(&format!("pairs {SAMPLE}")));
}

#[test]
fn one_changed_symbol_anywhere_is_another_input() {
    let folder = Folder::new();
    let records = String::from_iter((0..2000).map(|number| format!(">r{number}\nACGT\n")));
    folder.write("one.fa", &records);
    folder.write("other.fa", records.replace(">r1999\nACGT", ">r1999\nACGA"));
    for command in ["pairs", "cross probes.fa"] {
        folder.shards(&format!("{command} one.fa"), 2, "a", "tsv");
        folder.shards(&format!("{command} other.fa"), 2, "b", "tsv");
        folder.refuses("gather a1.tsv a1.json b2.tsv b2.json", "the input differs");
    }
}

#[test]
fn the_rows_of_one_query_keep_their_order() {
    let folder = Folder::new();
    let parts = folder.shards("cross probes.fa amplicons.fa --top 2", 1, "a", "tsv");
    let table = folder.read("a1.tsv");
    let mut lines = Vec::from_iter(table.split_inclusive('\n'));
    lines.swap(1, 2);
    folder.write("a1.tsv", lines.concat());
    folder.refuses(&format!("gather {parts}"), "its rows are not those");
}

#[test]
fn no_more_of_a_line_is_read_than_a_row_can_have() {
    let folder = Folder::new();
    let parts = folder.shards(&format!("pairs {SAMPLE}"), 1, "a", "tsv");
    folder.write("stored.json", include_str!("version1/shard.json"));
    let endless = "1".repeat(5 << 20);
    for table in [format!("index{endless}"), folder.read("a1.tsv") + &endless] {
        folder.write("a1.tsv", table);
        folder.refuses(&format!("gather {parts}"), "a1.tsv: has a line that is longer than any row");
    }
    folder.refuses("gather a1.tsv stored.json", "a1.tsv: has a line that is longer than any row");
}
