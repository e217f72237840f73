//! Clean files, and symbols that only look odd, get no warning.

use crate::support::Folder;

const DISTANCES: &str = "--no-header --columns distance";

#[test]
fn clean_files_get_no_warning() {
    let reads = "@a/1\n..AC.T\n+a\nBBIIBI\n@b x\nACGTNN\n+b x\nIIIIII\n@c\n\n+c\n\n";
    let folder = Folder::with(reads, ">p\tx\nMUSEFQLK*\n>d ACGTAC\nacgtRYKMn\n>e trimmed away\n>f\nCATGGTGATGANVLTF\n");
    assert_eq!(folder.run("cross q r --strict").lines().count(), 13);
}

#[test]
fn inosine_is_n_only_in_a_pattern_or_under_iupac() {
    let folder = Folder::with(">a\nGAiCT\n>b\nAGITC\n", ">r\nTTGAGCTTT\n");
    let run = "cross q r --mode infix --strand both --no-header --columns distance,strand";
    assert_eq!(folder.run(run), "0\t+\n0\t-\n");
    assert_eq!(folder.run(&format!("{run} --raw")), "1\t+\n1\t-\n");
    for engine in ["auto", "bitvector", "bytes"] {
        assert_eq!(folder.run(&format!("{run} --iupac --engine {engine}")), "0\t+\n0\t-\n", "{engine}");
    }
    folder.write("proteins", ">a\nMIKI\n>b\nMNKA\n");
    assert_eq!(folder.run(&format!("pairs proteins {DISTANCES}")), "2\n");
}
