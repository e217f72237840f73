//! `pairlane bench`: its rows and its checks. No test looks at a time.

use crate::support::{Folder, assert_failure, fasta, folder_of_pairs, random_dna};

/// The cells of these `columns`, from 0, of each row.
fn cells(table: &str, columns: &[usize]) -> Vec<String> {
    let of_row = |row: &str| {
        let cells = Vec::from_iter(row.split('\t'));
        Vec::from_iter(columns.iter().map(|&column| cells[column])).join(" ")
    };
    table.lines().skip(1).map(of_row).collect()
}

#[test]
fn each_method_that_can_do_the_job_agrees() {
    let folder = folder_of_pairs(6, 0..90);
    for (options, pairs, methods) in [
        ("", 36, "plain bitpal-standard bitpal bitvector wavefront onp bytes runs auto"),
        ("--scores 2,-3,-5 --pairs", 6, "plain bitpal-standard bitpal wavefront bytes runs auto"),
        ("--scores 1,-2,-2 --simd portable", 36, "plain bitpal wavefront bytes runs auto"),
        ("--preset map-ont", 36, "plain wavefront bytes auto"),
        ("--matrix blosum62 --gap -1 --gap-open 11 --pairs", 6, "plain bytes auto"),
    ] {
        let table = folder.run(&format!("bench q r --seconds 1000 {options}"));
        assert!(table.starts_with("method\tsimd\tpairs\tseconds\tgcups\tratio\tagrees\n"));
        let expected = Vec::from_iter(methods.split(' ').map(|method| format!("{method} {pairs} yes")));
        assert_eq!(cells(&table, &[0, 2, 6]), expected, "{options}");
        assert_eq!(cells(&table, &[5]).last().unwrap(), "1.00");
    }
}

#[test]
fn without_files_it_runs_the_papers_experiment() {
    let folder = Folder::new();
    let table = folder.run("bench --scale 0.000008 --seconds 1000 --plot speed.svg");
    let standard = cells(&table, &[0, 2, 6, 7]).into_iter().filter(|row| row.starts_with("bitpal-standard"));
    let weights = ["0,-1,-1", "2,-3,-5", "3,-4,-6", "4,-5,-9", "4,-7,-11"];
    assert_eq!(Vec::from_iter(standard), weights.map(|weights| format!("bitpal-standard 200 yes {weights}")));
    assert_eq!(folder.read("speed.svg").matches("<rect x=").count(), table.lines().count() - 1);
    let own = folder.run("bench --scale 0.000004 --seconds 1000 --scores 1,-4,-2");
    assert!(cells(&own, &[7]).iter().all(|weights| weights == "1,-4,-2"));
}

#[test]
fn a_slow_method_takes_a_sample_or_nothing() {
    let table = folder_of_pairs(5, 20..30).run("bench q r --seconds 1e-12 --preset bwa");
    assert_eq!(cells(&table, &[0, 2, 6]), ["plain 1 yes", "wavefront 1 yes", "bytes 1 yes", "auto 25 yes"]);
    let long = fasta("long", &[random_dna(&mut fastrand::Rng::with_seed(1), 300)]);
    let output = Folder::with(&long, &long).try_shell("pairlane bench q r --seconds 1e-12");
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("raise --seconds"));
    assert_eq!(cells(&String::from_utf8_lossy(&output.stdout), &[0, 2, 3, 6])[0], "plain 0 NA NA");
}

#[test]
fn outside_commands_are_checked() {
    let folder = folder_of_pairs(4, 30..60);
    let right = "$BINARY cross {query} {reference} --scores {match},{mismatch},{gap} --columns query,score";
    let bench = |command: &str| {
        folder.try_shell(&format!("pairlane bench q r --scores 2,-3,-2.5 -o out --outside '{command}'"))
    };
    let last_row = || cells(&folder.read("out"), &[1, 2, 6]).pop().unwrap();
    assert!(bench(&format!("{right} | sort -r")).status.success());
    assert_eq!(last_row(), "NA 16 yes");
    assert_failure("other weights", &bench(&right.replace("{gap}", "-3")), 1, &["differ"]);
    assert_eq!(last_row(), "NA 16 no");
    let silent = bench("true");
    assert!(silent.status.success() && String::from_utf8_lossy(&silent.stderr).contains("0 scores for 16 pairs"));
    assert_eq!(last_row(), "NA 16 NA");
    assert_eq!(bench("exit 3").status.code(), Some(1));
    assert_eq!(last_row(), "NA 0 NA");
    let distances = "pairlane bench q r --pairs --outside '$BINARY pairs {query} {reference} --columns distance'";
    assert_eq!(cells(&folder.shell(distances), &[6]).pop().unwrap(), "yes");
}

#[test]
fn mistakes_are_named() {
    let folder = Folder::with(">a\nACGT\n>b\nACEF\n", ">c\nACGT\n");
    folder.write("empty", "");
    folder.fails("bench q", 2, &["REFERENCE"]);
    folder.fails("bench q r --metric hamming", 2, &["Hamming"]);
    folder.fails("bench q r --mode local", 2, &["--mode", "`pairlane pairs`"]);
    folder.fails("bench q r --preset bwa --outside {gap}", 2, &["--scores"]);
    folder.fails("bench q r --plot speed.png", 2, &["SVG"]);
    folder.fails("bench q r --pairs", 1, &["as many references"]);
    folder.fails("bench q r --preset bwa", 1, &["q: record 2 (b)", "'E'"]);
    folder.fails("bench q r -o r", 1, &["also an input"]);
    folder.fails("bench empty r", 1, &["no records"]);
}
