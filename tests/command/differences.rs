//! The columns `md`, `cs` and `mutations`, and SAM's `MD`.

use crate::support::{Folder, fasta, related};

const SHOW: &str = "--no-header --columns md,cs,mutations";

#[test]
fn the_differences_read_along_the_forward_reference() {
    let design = ">design\nGATTACAGGCTTCCCAACGTCCA\n";
    let expected = "4A7^CCC8\t:4*ag:7-ccc:4+tt:4\tA5G,13del3,19insTT\n";
    for clone in ["GATTGCAGGCTTAACGTTTCCA", "tggaaacgttaagcctgcaatc"] {
        let folder = Folder::with(format!(">clone\n{clone}\n"), design);
        assert_eq!(folder.run(&format!("pairs q r --preset map-ont --strand both {SHOW}")), expected);
        let csv = folder.run(&format!("pairs q r --preset map-ont --strand both --format csv {SHOW}"));
        assert_eq!(csv, "4A7^CCC8,:4*ag:7-ccc:4+tt:4,\"A5G,13del3,19insTT\"\n");
        folder.fails(&format!("pairs q r {SHOW}"), 2, &["affine gaps"]);
    }
    let folder = Folder::with(">a\nCAGGATTCC\n>b\nGATT\n>c\nAAAAAAAAAAAA\n", design.repeat(3));
    let rows = folder.run(&format!("pairs q r --preset map-ont --mode infix --min-score 0 {SHOW}"));
    assert_eq!(rows, "4C4\t:4*ca:4\tC10A\n4\t:4\t\nNA\tNA\tNA\n");
}

#[test]
fn n_differs_from_n_in_md_unless_it_is_an_amino_acid() {
    let folder = Folder::with(">a\nACNTR.A\n>p\nMKNLE\n", ">r\nACNTRCA\n>s\nMKNLF\n");
    assert_eq!(folder.run("pairs q r --raw --no-header --columns md,cs"), "2N2C1\t:5*c.:1\n4F0\t:4*fe\n");
    assert!(folder.run("pairs q r --raw --format sam").contains("NM:i:2\tAS:i:-1\tMD:Z:2N2C1\n"));
}

/// `reference` with the `mutations`, which are applied from the last to the first.
fn mutate(reference: &str, mutations: &str) -> String {
    let mut sequence = reference.to_owned();
    for mutation in mutations.rsplit(',').filter(|mutation| !mutation.is_empty()) {
        let number = |text: &str| text.parse::<usize>().unwrap();
        if let Some((position, length)) = mutation.split_once("del") {
            sequence.replace_range(number(position) - 1..number(position) - 1 + number(length), "");
        } else if let Some((position, symbols)) = mutation.split_once("ins") {
            sequence.insert_str(number(position), symbols);
        } else {
            let position = number(&mutation[1..mutation.len() - 1]);
            assert_eq!(reference[position - 1..position], mutation[..1]);
            sequence.replace_range(position - 1..position, &mutation[mutation.len() - 1..]);
        }
    }
    sequence
}

#[test]
fn the_mutations_turn_the_reference_into_the_query() {
    let (queries, references) = related(300, 1..200);
    let folder = Folder::with(fasta("s", &queries), fasta("s", &references));
    let rows = folder.run("pairs q r --preset map-ont --no-header --columns mutations");
    assert!(rows.lines().zip(&references).map(|(mutations, reference)| mutate(reference, mutations)).eq(queries));
}
