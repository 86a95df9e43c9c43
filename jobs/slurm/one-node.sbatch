#!/bin/bash
#SBATCH --job-name=hearsay
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --time=00:30:00
#SBATCH --signal=B:USR1@60
# One process on one node:  sbatch one-node.sbatch JOB.toml [options]
# The threads follow --cpus-per-task. A minute before the time is up, it writes its best result.
set -euo pipefail
hearsay=${HEARSAY:-$(command -v hearsay || echo build/hearsay)}
(($#)) || set -- --planted n=10000000,k=10,error=0.2 --out "runs/$SLURM_JOB_ID"

exec "$hearsay" solve "$@" # exec, so that Slurm's signal reaches the solver
