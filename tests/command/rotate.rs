//! `pairlane rotate` against `pairlane pairs` on every rotation.

use crate::support::{Folder, fasta, random_dna, related};

fn rotated(sequence: &str, by: usize) -> String {
    format!("{}{}", &sequence[by..], &sequence[..by])
}

#[test]
fn all_rotations_and_the_best_equal_pairs() {
    let (queries, references) = related(12, 1..40);
    let references: Vec<_> = references.iter().map(|circle| rotated(circle, circle.len() / 3)).collect();
    let folder = Folder::with(fasta("s", &queries), fasta("s", &references));
    let mut expanded = String::new();
    for (at, (query, circle)) in queries.iter().zip(&references).enumerate() {
        for by in 0..circle.len() {
            expanded += &format!(">s{at}\n{query}\n>{by}\n{}\n", rotated(circle, by));
        }
    }
    folder.write("expanded", expanded);
    for options in ["", "-k 3", "--costs 3,2,1 --strand both", "--costs 3,1,1 --gap-open 2"] {
        let options = format!("{options} -t 3 --no-header --columns query,distance,strand,cigar");
        let all = folder.run(&format!("pairs expanded {options},reference"));
        assert_eq!(folder.run(&format!("rotate q r --all-rotations {options},rotation")), all);

        let rows: Vec<Vec<_>> = all.lines().map(|row| row.split('\t').collect()).collect();
        let best = rows.chunk_by(|a, b| a[0] == b[0]).map(|rows| {
            let best = rows.iter().min_by_key(|row| (row[1].parse().unwrap_or(u64::MAX), row[2])).unwrap();
            if best[1] == "NA" { format!("{}\tNA\tNA\tNA\tNA\n", best[0]) } else { best.join("\t") + "\n" }
        });
        assert_eq!(folder.run(&format!("rotate q r {options},rotation")), best.collect::<String>());
    }
}

#[test]
fn rotated_references_read_as_their_queries() {
    let queries = ">a\nAACCGT\n>b\nAAACCG\n>c\nAAAAAA\n>d\n";
    let folder = Folder::with(queries, ">a\nCGTaac\n>b\nTTCGGT\n>c\nCCCGCC\n>d\n");
    let table = folder.run("rotate q r --strand both -k 1 --rotated out.gz --no-header --columns strand,rotation");
    assert_eq!(table, "+\t3\n-\t2\nNA\tNA\n+\t0\n");
    let expected = ">a rotation=3 strand=+\naacCGT\n>b rotation=2 strand=-\nAAACCG\n>c rotation=NA\nCCCGCC\n>d rotation=0 strand=+\n\n";
    assert_eq!(folder.shell("gzip -dc out.gz"), expected);
}

#[test]
fn rotated_references_keep_their_descriptions() {
    let folder = Folder::with(">a\nAACG\n".repeat(3), ">p a plasmid,\tcut \r\nCGAA\r\n".repeat(3));
    folder.run("rotate q r --rotated out");
    assert_eq!(folder.read("out"), ">p a plasmid,\tcut rotation=2 strand=+\nAACG\n".repeat(3));
}

#[test]
fn sam_agrees_with_circles_that_are_turned_or_rotated_differently() {
    let queries = ">a\nAAAACCGTCAG\n>b\nGTCAGAAAACC\n>c\nCTGACGGTTTTC\n>d\nAAAACCGTCAG\n";
    let folder = Folder::with(queries, ">p\nAAAACCGTCAG\n".repeat(4));
    folder.run("rotate q r --strand both --format sam -o sam.gz --rotated out.gz");
    let circles = folder.shell("gzip -dc out.gz | cut -d' ' -f1 | paste - - | tr '\t' ' '");
    assert_eq!(circles, ">p AAAACCGTCAG\n>p_2 GTCAGAAAACC\n>p_3 CTGACGGTTTT\n>p AAAACCGTCAG\n");
    let sam = folder.shell("gzip -dc sam.gz | tail -n +3 | cut -f1-3,6,10,12 | tr '\t' ' '");
    let header = "@SQ SN:p LN:11\n@SQ SN:p_2 LN:11\n@SQ SN:p_3 LN:11\n";
    let records = "a 0 p 11= AAAACCGTCAG NM:i:0\nb 0 p_2 11= GTCAGAAAACC NM:i:0\n\
                   c 0 p_3 11=1I CTGACGGTTTTC NM:i:1\nd 0 p 11= AAAACCGTCAG NM:i:0\n";
    assert_eq!(sam, format!("{header}{records}"));
}

#[test]
#[ignore = "needs samtools"]
fn sam_is_against_the_rotated_references() {
    let (queries, references) = related(5, 30..60);
    let references: Vec<_> = references.iter().map(|circle| rotated(circle, 11)).collect();
    let folder = Folder::with(fasta("q", &queries), fasta("r", &references));
    let checked = folder.shell("pairlane rotate q r --format sam --rotated out > sam; samtools calmd sam out");
    assert_eq!(checked.matches("\tro:i:").count(), 5);
    let turned = "pairlane rotate q r --strand reverse --format sam --rotated out2 > sam; samtools calmd sam out2";
    assert_eq!(folder.shell(turned).matches("\t0\tr").count(), 5);
}

fn reverse_complement(sequence: &str) -> String {
    let mut reverse = Vec::new();
    pairlane::reverse_complement(sequence.as_bytes(), &mut reverse).unwrap();
    String::from_utf8(reverse).unwrap()
}

#[test]
fn planted_mutations_are_found_wherever_a_clone_is_cut() {
    let random = &mut fastrand::Rng::with_seed(3);
    let [a, b, c, d] = [(); 4].map(|()| random_dna(random, 70));
    let insert = "TTGACGGATCATAGCTTGCAGTCCGATGCATTAGG";
    // The design loses 20 bases at its start and 10 at its end, has a substitution, loses an A of a run, and gains an insert.
    let design = format!("CGTACGGTCATGCCTAGGACT{a}A{b}CAAAAAAC{c}C{d}ATCAGTGACTG");
    let clone = format!("T{a}G{b}CAAAAAC{c}C{insert}{d}A");
    let cuts = (0..clone.len()).map(|cut| rotated(&clone, cut));
    let clones = Vec::from_iter(cuts.flat_map(|cut| [reverse_complement(&cut), cut]));
    let folder = Folder::with(fasta("clone", &clones), format!(">design\n{design}\n"));
    // Both deletions have other places that are as good.
    for (options, [in_run, at_origin]) in
        [("--preset map-ont", [164, 313]), ("--preset bwa", [164, 313]), ("--preset map-ont --gaps right", [169, 314])]
    {
        let table = folder.run(&format!("rotate q r --strand both {options}"));
        let mut rows = table.lines().map(|row| row.rsplit('\t').next().unwrap());
        assert_eq!(rows.next(), Some("mutations"));
        let expected = format!("A92G,{in_run}del1,241ins{insert},{at_origin}del30");
        assert_eq!(Vec::from_iter(rows), vec![&expected; clones.len()], "{options}");
    }
}

#[test]
fn one_reference_serves_every_query() {
    let (queries, references) = related(30, 20..60);
    let folder = Folder::with(fasta("q", &queries), fasta("q", &references[7..8]));
    folder.write("each", fasta("q", &references[7..8]).repeat(30));
    for options in ["--preset blastn --cigar", "-k 20 -t 3", "--shard 2/3", "--format sam", "--all-rotations"] {
        let run = |references| folder.run(&format!("rotate q {references} --strand both {options} --by-position"));
        let rows = |references| {
            Vec::from_iter(run(references).lines().filter(|line| !line.starts_with("@PG")).map(String::from))
        };
        assert_eq!(rows("r"), rows("each"), "{options}");
    }
    let shards =
        "for i in 1 2; do cat r | pairlane rotate q - --strand both --shard $i/2 -o $i.tsv --summary $i.json; done";
    let gathered = folder.shell(&format!("{shards}; pairlane gather 1.tsv 2.tsv 1.json 2.json"));
    assert_eq!(gathered, folder.run("rotate q r --strand both"));
    folder.write("two", fasta("r", &references[..2]));
    folder.fails("rotate q two --strand both", 1, &["two ends after 2 records"]);
}

#[test]
fn clones_on_the_other_strand_are_warned_of() {
    let design = random_dna(&mut fastrand::Rng::with_seed(1), 200);
    let mut clones = vec![rotated(&design, 20); 4];
    clones.resize(12, reverse_complement(&design));
    Folder::with(fasta("clone", &clones), fasta("design", &[design])).warns("rotate q r", &["--strand"]);
}

#[test]
fn a_design_may_have_codes_and_lower_case_and_a_clone_a_duplication_across_its_origin() {
    let random = &mut fastrand::Rng::with_seed(5);
    let [a, b] = [(); 2].map(|()| random_dna(random, 100));
    let design = format!("GATCCGTAGT{a}NNK{}CTTGACCAGGCA", b.to_lowercase());
    let clone = format!("GATCCGTAGT{a}ACG{b}CTTGACCAGGCAGATCCGTAGTTTGACCAGGCA");
    let clones = Vec::from_iter((0..clone.len()).map(|cut| rotated(&clone, cut)));
    let folder = Folder::with(fasta("clone", &clones), fasta("design", &[design]));
    for (option, codes) in [("--iupac", ""), ("", "N111A,N112C,K113G,")] {
        let table = folder.run(&format!("rotate q r --preset map-ont --columns mutations --no-header {option}"));
        assert_eq!(table, format!("{codes}214insTTGACCAGGCAGATCCGTAGT\n").repeat(clones.len()));
    }
}

#[test]
fn every_rotation_is_shown_against_the_reference_at_that_rotation() {
    let folder = Folder::with(">q\nGATTACAGGC\n", ">c\nCAGGCGATCA\n");
    assert!(folder.run("rotate q r --all-rotations -k 1 --format paf").contains("cs:Z::3*ct:6"));
    assert!(folder.run("rotate q r --all-rotations -k 1 --format pretty").contains("GATCACAGGC"));
}

#[test]
fn the_rotations_of_one_reference_name_their_queries() {
    let folder = Folder::with(">a\nGATTACA\n>b\nTTACAGA\n", ">d\nGATTACA\n");
    folder.run("rotate q r --rotated out");
    let expected = ">d rotation=0 strand=+ query=a\nGATTACA\n>d rotation=2 strand=+ query=b\nTTACAGA\n";
    assert_eq!(folder.read("out"), expected);
}
