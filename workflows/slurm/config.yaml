# A Snakemake profile for snakemake-executor-plugin-slurm: give its folder to `snakemake --profile`.
# Threads, memory and time come from the workflow's configuration.
executor: slurm
jobs: 100
# A job that is killed, or runs out of memory or time, is submitted again with more of both.
retries: 2
rerun-incomplete: true
keep-going: true
# Seconds for a shared file system to show a job's output.
latency-wait: 60
# To name a partition or an account:
# default-resources:
#   slurm_partition: NAME
#   slurm_account: NAME
