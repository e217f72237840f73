# Paths, in the sheet too, are relative to the folder in which Snakemake runs.
# schemas/config.schema.yaml describes every key.
samples: samples.tsv
outdir: results
# What to run, for the samples whose rows do not say.
command: pairs
args: ""
# Scoring jobs for each sample, and threads for each job.
shards: 1
threads: 4
