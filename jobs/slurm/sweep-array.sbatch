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

place() { echo $((($1 - SLURM_ARRAY_TASK_MIN) / ${SLURM_ARRAY_TASK_STEP:-1} + 1)); }
part=$(place "$SLURM_ARRAY_TASK_ID")
# A task cannot tell its place in a list such as 1,2,4, so it claims the first part that is free.
if (($(place "$SLURM_ARRAY_TASK_MAX") != SLURM_ARRAY_TASK_COUNT)); then
  claims=.hearsay-array-${SLURM_ARRAY_JOB_ID:-0}
  mkdir -p "$claims"
  for ((part = 1; part < SLURM_ARRAY_TASK_COUNT; ++part)); do
    ln -s "$SLURM_ARRAY_TASK_ID" "$claims/$part" 2>/dev/null || true
    [[ $(readlink "$claims/$part") == "$SLURM_ARRAY_TASK_ID" ]] && break
  done
fi
exec "$hearsay" sweep "$@" --shard "$part/$SLURM_ARRAY_TASK_COUNT"
