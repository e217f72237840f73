//! `pairlane rotate` against `pairlane pairs` on every rotation.

use crate::support::{Folder, fasta, related};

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
    for options in ["", "-k 3", "--costs 3,2,1 --strand both"] {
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
