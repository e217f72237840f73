//! Which records meet, on which strand and by which rule of matching.

use crate::support::{Folder, fasta, random_dna, related, reverse_complement};

fn named(names: impl IntoIterator<Item = String>) -> String {
    names.into_iter().map(|name| format!(">{name}\nACGT\n")).collect()
}

fn reads(numbers: impl IntoIterator<Item = usize>, suffix: &str) -> String {
    named(numbers.into_iter().map(|number| format!("read{number}{suffix}")))
}

#[test]
fn the_same_names_in_another_order_are_an_error() {
    let folder = Folder::with(">g1\nAAAA\n>g2\nCCCC\n>g3\nGGGG\n", ">g2\nCCCC\n>g3\nGGGG\n>g1\nAAAA\n");
    for run in ["pairs q r", "rotate q r", "pairs q r --shard 3/3"] {
        folder.fails(&format!("{run} -o out"), 1, &["q: record 2 (g2)", "record 1 of r", "--by-name", "--by-position"]);
        assert_eq!(folder.names(), ["q", "r"]);
    }
    for command in ["pairs", "rotate"] {
        assert_eq!(folder.run(&format!("{command} q r --by-position --no-header --columns distance")), "4\n4\n4\n");
    }
}

#[test]
fn files_that_are_out_of_step_anywhere_give_one_error_on_any_threads_and_shards() {
    let count = 60_000;
    let mut shuffled = Vec::from_iter(0..count);
    fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
    let unrelated_first = |prefix: &str| named((0..20_000).map(|at| format!("{prefix}{at}")));
    let half_alike = |prefix: &str| named((0..70_000).flat_map(|at| [format!("{prefix}{at}"), format!("both{at}")]));
    let swapped = |at: usize| if at / 2 == 4000 { at ^ 1 } else { at };
    for (queries, references) in [
        (reads(0..count, ""), reads(shuffled, "")),
        (reads(0..count, " a"), reads((0..count).rev(), " b")),
        (reads((0..count).filter(|&at| at != 50_001), "/1"), reads((0..count).filter(|&at| at != 50_003), "/2")),
        (reads(0..count, ".1"), reads((0..count).filter(|&at| at != 7), ".2")),
        (unrelated_first("q") + &reads(0..9000, ""), unrelated_first("r") + &reads(1..9001, "")),
        (unrelated_first("q") + &reads(0..9000, ""), unrelated_first("r") + &reads((0..9000).map(swapped), "")),
        (half_alike("q") + &reads(0..9000, ""), half_alike("r") + &reads((0..9000).map(swapped), "")),
    ] {
        let folder = Folder::with(queries, references);
        let messages = ["-t 1", "-t 4", "--shard 2/7"].map(|options| {
            let output = folder.command(&format!("pairs q r {options}")).output().unwrap();
            assert_eq!(output.status.code(), Some(1));
            String::from_utf8(output.stderr).unwrap()
        });
        assert!(messages[0].contains("out of step") && messages.iter().all(|own| *own == messages[0]), "{messages:?}");
    }
}

#[test]
fn interleaved_mates_after_a_dropped_read_are_an_error() {
    let folder = Folder::with(named(["a/1", "a/2", "b/1", "c/1", "c/2", "d/2"].map(String::from)), "");
    folder.fails("pairs q", 1, &["record 5 (c/2)", "record 4 of q", "--by-position"]);
}

#[test]
fn names_that_show_nothing_pair_by_position() {
    let names = |names: &str| named(names.split(' ').map(String::from));
    for (queries, references) in [
        (names("a b c"), names("x y x")),
        (names("a a b"), names("a a b")),
        (names("wild mutant wild"), names("wild wild wild")),
        (names("a/1 b/1 c.1"), names("a/2 x/2 c.2")),
        ("ACGTACGT\nCCGTACGA\nGGGTACGA\n".into(), "CCGTACGA\nGGGTACGA\nACGTACGT\n".into()),
    ] {
        let folder = Folder::with(queries, references);
        for options in ["", "--shard 1/1"] {
            assert_eq!(folder.run(&format!("pairs q r --no-header {options}")).lines().count(), 3);
        }
    }
    assert_eq!(Folder::with(names("a b b c a c"), "").run("pairs q --no-header").lines().count(), 3);
}

#[test]
fn one_file_gives_each_record_its_best_among_all_the_others() {
    let folder = Folder::with(">a\nAAAA\n>b\nAAAT\n>c\nGGGG\n", ">a\nAAAA\n>b\nAAAA\n>c\nAAAA\n");
    let rows = |run: &str| folder.run(&format!("cross {run} --no-header --columns query,reference,distance"));
    assert_eq!(rows("q --top 1 --summary s"), "a\tb\t1\nb\ta\t1\nc\ta\t4\n");
    assert_eq!(folder.read("s").parse::<serde_json::Value>().unwrap()["counts"]["pairs"], 6);
    assert_eq!(rows("r --top 1"), "a\tb\t0\nb\ta\t0\nc\ta\t0\n");
}

#[test]
fn many_pairs_on_the_other_strand_get_a_warning() {
    let random = &mut fastrand::Rng::with_seed(1);
    let clone = random_dna(random, 6000);
    let (noisy, references) = related(3000, 100..200);
    let barcodes = Vec::from_iter((0..12).map(|_| random_dna(random, 10)));
    for (queries, references, runs) in [
        (vec![clone.clone()], vec![clone], &["pairs q r", "rotate q r", "cross q r", "pairs both", "cross both"][..]),
        (noisy, references, &["pairs q r", "pairs both", "pairs q r --shard 2/3", "cross q r --top 1 -k 3"]),
        (barcodes.clone(), barcodes, &["cross q r -k 1", "cross q r -k 1 --per reference --mode prefix"]),
    ] {
        let turned = Vec::from_iter(queries.iter().map(|query| reverse_complement(query)));
        let both = Vec::from_iter(turned.iter().zip(&references).flat_map(|(a, b)| [a.clone(), b.clone()]));
        let folder = Folder::with(fasta("q", &turned), fasta("r", &references));
        folder.write("both", fasta("s", &both));
        folder.write("same", fasta("q", &queries));
        for run in runs {
            folder.warns(run, &["on the reverse strand", "--strand both"]);
            let [one, four] = [1, 4].map(|threads| folder.command(&format!("{run} -t {threads}")).output().unwrap());
            assert_eq!(one.stderr, four.stderr);
            folder.run(&format!("{run} --strand both"));
            folder.run(&format!("{run} --strand reverse"));
        }
        folder.run("pairs same r");
        folder.warns("pairs same r --strand reverse", &["on the forward strand"]);
    }
}

const SITES: &str = ">site\nTTGGACTACCAGGGTATCTAATCC\n>no-calls\nNNNNNNNNNNNNNNNNNNNNNNNN\n";
const PRIMER: &str = "GGACTACNVGGGTWTCTAAT";

#[test]
fn the_codes_of_a_pattern_match_their_bases() {
    let folder = Folder::with(format!(">806R\n{PRIMER}\n"), SITES);
    let rows = |options: &str| folder.run(&format!("cross q r --no-header --columns reference,distance {options}"));
    assert_eq!(rows("--mode infix -k 2"), "site\t0\n");
    assert_eq!(rows("--mode infix -k 2 --per reference"), "site\t0\n");
    assert_eq!(rows("--mode prefix --top 1"), "site\t2\n");
    assert_eq!(rows("--mode infix -k 2 --iupac"), "site\t0\nno-calls\t0\n");
    assert_eq!(rows("--mode infix --top 1 --raw"), "site\t3\n");
    assert_eq!(rows("--top 1"), "site\t7\n");
}

#[test]
fn a_read_with_qualities_is_no_pattern_even_among_patterns() {
    let read = format!("@read\n{PRIMER}\n+\n{}\n", "I".repeat(PRIMER.len()));
    let folder = Folder::with(format!("{read}>primer\n{PRIMER}\n"), SITES);
    folder.write("reads", &read);
    folder.write("twice", ">s\nTTGGACTACCAGGGTATCTAATCC\n".repeat(2));
    folder.write("list", "primer\tsite\nread\tsite\n");
    let rows = |run: &str| folder.run(&format!("{run} --mode infix -k 3 --no-header --columns query,distance"));
    assert_eq!(rows("cross reads r"), "read\t3\n");
    for run in ["cross q r", "cross q r --top 1", "cross q r --per reference", "pairs q twice", "pairs q r --from list"]
    {
        assert_eq!(rows(run), "read\t3\nprimer\t0\n", "{run}");
    }
    assert_eq!(rows("cross q r --per reference --top 1"), "primer\t0\n");
}

#[test]
fn pairs_with_no_hamming_distance_are_counted() {
    let folder = Folder::with(">a\nACGGTCAT\n>b\nACGGTCATTG\n>c\nTCAAGGTCAC\n", ">d\nACGGTCAA\n");
    for (run, count) in [("q", "q: 2 pairs"), ("q --top 1", "q: 4 pairs"), ("q r --shard 1/3", "q and r: 2 pairs")] {
        folder.warns(&format!("cross {run} --metric hamming -k 2"), &[count, "--mode prefix"]);
    }
    folder.run("cross r r --metric hamming");
}
