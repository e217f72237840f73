name: pairlane_score
description: Score sequences with pairlane, as a whole or as one shard
keywords:
  - edit distance
  - alignment
  - similarity
tools:
  - pairlane:
      description: Fast, exact pairwise sequence distances, scores and alignments
      doi: no DOI available
      licence: ["MIT", "Apache-2.0"]
      identifier: ""
input:
  - - meta:
        type: map
        description: Sample information, such as `[ id:'liver' ]`
    - query:
        type: file
        description: The queries
        pattern: "*.{fa,fasta,fq,fastq,seq,bam,sam,txt,tsv,csv}{,.gz,.zst,.bz2,.xz}"
        ontologies: []
    - reference:
        type: file
        description: The references, or `[]` for the one-file form of the command
        pattern: "*.{fa,fasta,fq,fastq,seq,bam,sam,txt,tsv,csv}{,.gz,.zst,.bz2,.xz}"
        ontologies: []
    - option_files:
        type: file
        description: The files that `ext.args` names, such as a cost table or the list of `--from`, or `[]`. They keep their names
        ontologies: []
    - command:
        type: string
        description: "`pairs`, `cross` or `rotate`"
    - shard:
        type: string
        description: The share of the queries, such as `2/8`; empty for all of them
output:
  table:
    - - meta:
          type: map
          description: Sample information, such as `[ id:'liver' ]`
      - "*.tsv.gz":
          type: file
          description: The table of results
          pattern: "*.tsv.gz"
          ontologies: []
  summary:
    - - meta:
          type: map
          description: Sample information, such as `[ id:'liver' ]`
      - "*.summary.json":
          type: file
          description: Counts, histograms and settings
          pattern: "*.summary.json"
          ontologies: []
  versions_pairlane:
    - - ${task.process}:
          type: string
          description: The name of the process
      - pairlane:
          type: string
          description: The name of the tool
      - pairlane --version | cut -d ' ' -f 2:
          type: eval
          description: The command that prints its version
topics:
  versions:
    - - ${task.process}:
          type: string
          description: The name of the process
      - pairlane:
          type: string
          description: The name of the tool
      - pairlane --version | cut -d ' ' -f 2:
          type: eval
          description: The command that prints its version
authors:
  - The pairlane contributors
