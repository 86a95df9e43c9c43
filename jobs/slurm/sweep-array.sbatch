#!/bin/bash
#SBATCH --job-name=hearsay-sweep
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60
# A sweep, divided among the tasks of an array:  sbatch sweep-array.sbatch GRID.toml --out DIR
# Submit it again to finish what is missing.
set -euo pipefail
hearsay=${HEARSAY:-$(command -v hearsay || echo build/hearsay)}
(($#)) || set -- jobs/comparison.toml --out runs/comparison

part=$(((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN) / ${SLURM_ARRAY_TASK_STEP:-1} + 1))
exec "$hearsay" sweep "$@" --shard "$part/$SLURM_ARRAY_TASK_COUNT"
