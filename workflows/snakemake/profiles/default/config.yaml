# Snakemake finds this profile beside the Snakefile. Its default scheduler starts a solver whenever a job ends, which
# takes longer than a small sample does.
scheduler: greedy
