#!/bin/bash
#SBATCH --job-name=hearsay-long
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
# A run longer than the wall time:  sbatch requeue.sbatch JOB.toml [options]
# It stops in time, goes back in the queue, and continues from its journal and checkpoints.
# A turn that gets no further is the last.
set -uo pipefail
hearsay=${HEARSAY:-$(command -v hearsay || echo build/hearsay)}
(($#)) || set -- --planted n=100000000,k=10,error=0.2 --out "runs/$SLURM_JOB_ID"

said=$(mktemp)
trap 'rm -f "$said"' EXIT
"$hearsay" solve "$@" >"$said" &
solver=$!
out_of_time=false
trap 'out_of_time=true; kill -USR1 $solver' USR1
trap 'kill -TERM $solver' TERM
# A signal interrupts wait, so wait until the solver has really ended.
while kill -0 $solver 2>/dev/null; do wait $solver; done
wait $solver
status=$?

cat "$said"
if ((status == 75)) && $out_of_time && grep -q 'continues from here' "$said"; then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
