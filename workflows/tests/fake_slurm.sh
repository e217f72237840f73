#!/usr/bin/env bash
# Stands in for the Slurm command that it is linked as. A job runs at once, and is listed in the file `fake-jobs`.
set -euo pipefail

case ${0##*/} in
    sbatch)
        job=${*: -1}
        state=COMPLETED
        SLURM_JOB_ID=$$ sh -c "${job#--wrap=}" >&2 || state=FAILED
        echo "$$|$state" >> fake-jobs
        echo $$
        ;;
    srun)
        while [[ $1 == -* ]]; do shift; done
        exec "$@"
        ;;
    squeue) cat fake-jobs ;;
    sinfo) printf 'PARTITION\nmain*\n' ;;
    scontrol) echo "MinJobAge = 300 sec" ;;
esac
