//! `pairlane cluster`: counts, groups, and what it writes. The library's tests have the methods.

use crate::support::Folder;

const HEADER: &str = "name\tcluster\trepresentative\tcount\tcluster_count";

fn folder(text: &str) -> Folder {
    Folder::with(text, "")
}

#[test]
fn sizes_in_names_are_counts_and_representatives_get_their_sums() {
    let folder = folder(">a;size=2;\nACGTACGT\n>b;size=5;tax=x\nACGTACGA\n>c\nacgtacgt\n>d one\nTTTTTTTT\n");
    let rows = "a;size=2;\t0\tb;size=5;tax=x\t2\t8\nb;size=5;tax=x\t0\tb;size=5;tax=x\t5\t8\n\
                c\t0\tb;size=5;tax=x\t1\t8\nd\t1\td\t1\t1\n";
    assert_eq!(folder.run("cluster q -k 1 --method swarm --representatives o.fa"), format!("{HEADER}\n{rows}"));
    assert_eq!(folder.read("o.fa"), ">b;tax=x;size=8\nACGTACGA\n>d;size=1\nTTTTTTTT\n");
    let unique = folder.run("cluster q -k 0 -o /dev/null --representatives -");
    assert_eq!(unique, ">b;tax=x;size=5\nACGTACGA\n>a;size=3\nACGTACGT\n>d;size=1\nTTTTTTTT\n");
}

#[test]
fn groups_are_apart_and_a_table_keeps_its_columns() {
    let folder = folder(
        "barcode,gene,umi,count,note\nAAACCCGG,g1,ACGTAC,9,-1.5e3\nAAACCCGG,g2,ACGTAA,1.0,\"a,b\"\n\
         AAACCCGG,g1,ACGTAA,2\nTTTCCCGG,g1,ACGTAA,1e+01,x\n",
    );
    let run = "cluster q --metric hamming -k 1 --method directional --group-by barcode,gene";
    let rows = "ACGTAC\t0\tACGTAC\t9\t11\tAAACCCGG\tg1\tACGTAC\t-1.5e3\nACGTAA\t2\tACGTAA\t1\t1\tAAACCCGG\tg2\tACGTAA\ta,b\n\
                ACGTAA\t0\tACGTAC\t2\t11\tAAACCCGG\tg1\tACGTAA\t\nACGTAA\t1\tACGTAA\t10\t10\tTTTCCCGG\tg1\tACGTAA\tx\n";
    let plain = format!("{run} --name-column umi");
    assert_eq!(folder.run(&plain), format!("{HEADER}\tbarcode\tgene\tumi\tnote\n{rows}"));
    folder.run(&format!("{plain} -o o.csv"));
    assert_eq!(folder.read("o.csv").lines().nth(2), Some("ACGTAA,2,ACGTAA,1,1,AAACCCGG,g2,ACGTAA,\"a,b\""));
}

#[test]
fn the_usual_headings_of_counts_need_no_option() {
    for heading in ["Counts", "read_count", "abundance", "reads"] {
        let table = folder(&format!("umi,{heading}\nACGTACGT,1\nACGTACGA,100\n")).run("cluster q -k 1");
        assert!(table.ends_with("\t0\tACGTACGA\t100\t101\tACGTACGA\t100\n"), "{table}");
    }
    let table = folder("umi,reads\nACGTACGT,a.fq\nACGTACGA,a.fq\n").run("cluster q -k 1");
    assert!(table.ends_with("\t1\t2\tACGTACGA\ta.fq\n"), "{table}");
}

#[test]
fn columns_that_cannot_tell_rows_apart_are_no_names() {
    let folder = folder("gene\tumi\tcluster\treads\ng1\tACGTAC\t7\t3\ng1\tACGTAA\t7\t1\ng2\tACGTAA\t8\t1\n");
    let table = folder.run("cluster q -k 1 --count-column reads");
    let lines = Vec::from_iter(table.lines());
    assert_eq!(lines[0], format!("{HEADER}\tgene\tumi\tinput_cluster\treads"));
    assert_eq!(lines[3], "ACGTAA\t0\tACGTAC\t1\t5\tg2\tACGTAA\t8\t1");
}

#[test]
fn a_list_and_an_empty_file_work() {
    let folder = folder("ACGTAC\nACGTAC\n");
    assert_eq!(folder.run("cluster q -k 0 --no-header"), "ACGTAC\t0\tACGTAC\t1\t2\n".repeat(2));
    assert_eq!(folder.run("cluster r -k 2 --group-by gene --summary s.json"), format!("{HEADER}\n"));
    assert!(folder.run("report s.json").contains("Clusters"));
}

#[test]
fn a_method_that_needs_counts_warns_where_there_are_none() {
    let folder = folder("ACGTAC\t90\nACGTAA\t80\n");
    folder.warns("cluster q -k 1 --method directional", &["no record has a count", "--count-column"]);
    let table = folder.run("cluster q -k 1 --method directional --count-column 2");
    assert!(table.ends_with(
        "column_1\tcolumn_2\nACGTAC\t0\tACGTAC\t90\t90\tACGTAC\t90\nACGTAA\t1\tACGTAA\t80\t80\tACGTAA\t80\n"
    ));
}

#[test]
fn faults_name_their_cause_and_leave_nothing() {
    let folder = Folder::with("umi\tcount\nACGTAC\t3\nACGTAA\t2.5\n", ">a;size=many\nACGT\n");
    folder.fails("cluster q -k 1 -o o", 1, &["q: record 2 (ACGTAA)", "'2.5' is not a whole number"]);
    folder.fails("cluster r -k 1 -o o", 1, &["r: record 1", "'many' is not a whole number"]);
    folder.fails("cluster q -k 1 --group-by gene -o o", 1, &["q: ", "no column 'gene' for --group-by", "'count' (2)"]);
    folder.fails("cluster q -k 1 --count-column n", 1, &["no column 'n' for --count-column"]);
    folder.fails("cluster r -k 1 --group-by gene", 1, &["r: not a table"]);
    folder.fails("cluster q", 2, &["needs a bound", "--max-distance"]);
    folder.fails("cluster q -k 1 -o o.sam", 2, &["TSV or CSV"]);
    folder.fails("cluster q -k 1 --representatives -", 2, &["standard output"]);
    folder.fails("cluster q -k 1 --representatives q", 1, &["also an input"]);
    assert_eq!(folder.names(), ["q", "r"]);
}

#[test]
fn the_summary_counts_the_clusters_and_the_report_shows_them() {
    let folder = folder(">a;size=4\nACGTACGT\n>b\nACGTACGA\n>c\nACGTACGA\n>d\nTTTTTTTT\n");
    folder.run("cluster q -k 1 -o o --summary s.json");
    let summary: serde_json::Value = serde_json::from_str(&folder.read("s.json")).unwrap();
    let own = &summary["groups"]["cluster"];
    assert_eq!([&summary["counts"]["queries"], &own["distinct"], &own["clusters"]], [4, 3, 2]);
    assert_eq!([&own["count"], &own["largest"]], [7, 6]);
    assert_eq!(own["histogram"], serde_json::json!([[1, 1, 1], [4, 7, 1]]));
    assert_eq!(summary["run"]["settings"]["method"], "connected");
    assert!(folder.run("report s.json").contains("4 to 7"));
}
