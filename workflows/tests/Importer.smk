"""A workflow that makes a file, and has pairlane's rules score it. It runs beside their Snakefile."""

from pathlib import Path

Path("made.tsv").write_text("sample\tquery\nmade,1\tmade.fq\n")


module pairlane:
    snakefile:
        "Snakefile"
    config:
        {"samples": "made.tsv", "outdir": "imported", "command": "cross", "args": "-k 60", "suffix": "tsv.gz"}


use rule * from pairlane as pairlane_*


rule all:
    default_target: True
    input:
        rules.pairlane_all.input,


rule first_reads:
    input:
        config["query"],
    output:
        "made.fq",
    shell:
        "head -n 400 {input:q} > {output:q}"
