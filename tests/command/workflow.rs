//! `pairlane workflow`. `workflows/test.sh` runs what it writes.

use crate::support::Folder;

#[test]
fn a_workflow_is_written_whole() {
    let folder = Folder::new();
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/workflows");
    for manager in ["snakemake", "nextflow"] {
        let hint = folder.shell(&format!("pairlane workflow {manager} new/{manager} 2>&1"));
        assert!(hint.contains(&format!("new/{manager}/samples.tsv")), "{hint}");
        assert!(folder.read(&format!("new/{manager}/samples.tsv")).starts_with("sample\tquery\treference\t"));
        folder.shell(&format!("diff -r -x samples.tsv -x slurm -x example '{source}/{manager}' new/{manager}"));
    }
}

#[test]
fn a_file_in_the_way_stops_all() {
    let folder = Folder::new();
    folder.write("nextflow.config", "mine");
    folder.fails("workflow nextflow .", 1, &["nextflow.config", "nothing was written"]);
    assert_eq!(folder.names(), ["nextflow.config"]);
    assert_eq!(folder.read("nextflow.config"), "mine");
}

#[test]
fn a_failure_leaves_no_part_of_a_workflow() {
    let folder = Folder::new();
    folder.write("modules", "a file, where a folder is needed");
    folder.fails("workflow nextflow .", 1, &["modules", "cannot write"]);
    assert_eq!(folder.names(), ["modules"]);
}
