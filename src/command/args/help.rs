//! The examples under `--help`, and the man page.

use std::io;

use clap_mangen::Man;

pub const EXAMPLES_FIRST: &str = "{about-with-newline}\n{usage-heading} {usage}{after-help}\n\n{all-args}";

pub const OVERVIEW: &str = "\
Examples:
  pairlane pairs reads.fq.gz references.fa.gz     the edit distance of each pair
  pairlane cross reads.fq amplicons.fa --top 1    the nearest amplicon of each read
  pairlane demux barcodes.fa r.fq -o {name}.fq    a file of reads for each barcode
  pairlane rotate assembly.fa plasmid.fa          the best rotation of a circular sequence

`pairlane COMMAND --help` has the options and more examples.
Exit codes: 0 done, 1 a fault in input or output, 2 a mistake on the command line.";

pub const PAIRS: &str = "\
Examples:
  Edit distances, as a table:
    pairlane pairs reads.fq.gz references.fa.gz
  Mates, checked by name, with NA beyond distance 10:
    pairlane pairs R1.fq.gz R2.fq.gz --strand reverse --check-names -k 10 -o mates.tsv.gz
  Reads before and after a step that reorders them and drops some:
    pairlane pairs raw.fq.gz corrected.fa.gz --by-name --columns query,identity,qv
  Where mates overlap, with NA if they score less than 20:
    pairlane pairs R1.fq.gz R2.fq.gz --strand reverse --mode overlap --preset blastn --min-score 20
  Each read placed within its reference, as BAM:
    pairlane pairs reads.fq windows.fa --mode infix -o reads.bam
  Alignments with minimap2's weights for nanopore reads:
    pairlane pairs reads.fq windows.fa --preset map-ont --format sam
  A mapper's BAM, realigned exactly:
    pairlane pairs --from mapped.bam genome.fa --preset sr -o realigned.bam
  Two columns of a table, row by row:
    pairlane pairs oligos.csv --sequence-column designed --sequence-column observed
  Scores of interleaved proteins, where a gap of k residues scores -(11 + k):
    pairlane pairs proteins.fa --matrix blosum62 --gap -1 --gap-open 11";

pub const CROSS: &str = "\
Examples:
  The nearest gene of each amplicon read, which is a part of it:
    pairlane cross reads.fq.gz genes.fa --mode infix --top 1 --ties
  Every site of each guide that ends in NGG, with up to four mismatches and none in that PAM:
    pairlane cross guides.fa genome.fa --mode infix --strand both --metric hamming -k 4 \\
        --all-hits --exact-suffix 3
  The nearest known barcodes of each one that was read; several rows mean that it is ambiguous:
    pairlane cross read_barcodes.fa known.fa -k 2 --top 1 --ties
  All pairs of UMIs that differ in one place at most:
    pairlane cross umis.fa --metric hamming -k 1
  Every place of each probe in each read, on either strand, with only the probes in memory:
    pairlane cross probes.fa reads.fq.gz --mode infix -k 3 --strand both --all-hits --per reference
  The ten best Smith-Waterman hits of each protein, with BLAST's weights:
    pairlane cross queries.fa database.fa --mode local --preset blastp --top 10
  A distance matrix for a tree builder:
    pairlane cross genes.fa -o genes.phy";

pub const ROTATE: &str = "\
rotate aligns whole sequences, by any scoring but Hamming distance. With affine gaps it lists the
mutations, at their positions in the reference as it was given.

Examples:
  The mutations of each clone, against one design:
    pairlane rotate clones.fa design.fa --preset map-ont --strand both
  The best rotation of each circle, on either strand:
    pairlane rotate assemblies.fa plasmids.fa --strand both
  Circles that start at the same place, for a multiple aligner:
    pairlane rotate assemblies.fa plasmids.fa --rotated rotated.fa
  The distance at every rotation:
    pairlane rotate assembly.fa plasmid.fa --all-rotations --columns rotation,distance";

pub const COMPLETIONS: &str = "\
Examples:
  pairlane completions bash > ~/.local/share/bash-completion/completions/pairlane
  pairlane completions fish > ~/.config/fish/completions/pairlane.fish";

/// One page for the command and all its subcommands.
pub fn man_page(cli: clap::Command) -> io::Result<Vec<u8>> {
    let mut cli = cli.disable_help_subcommand(true);
    cli.build();
    let mut page = Vec::new();
    let man = Man::new(cli.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    write_verbatim("DESCRIPTION", &cli.clone().term_width(72).render_help().to_string(), &mut page);
    for command in cli.get_subcommands() {
        let help = command.clone().term_width(72).render_long_help().to_string();
        write_verbatim(&format!("PAIRLANE {}", command.get_name().to_uppercase()), &help, &mut page);
    }
    Ok(page)
}

fn write_verbatim(title: &str, text: &str, page: &mut Vec<u8>) {
    page.extend(format!(".SH \"{title}\"\n.nf\n").bytes());
    for line in text.lines() {
        let line = line.trim_end().replace('\\', "\\e").replace('-', "\\-");
        page.extend(format!("\\&{line}\n").bytes());
    }
    page.extend(b".fi\n");
}
