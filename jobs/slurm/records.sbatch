#!/bin/bash
#SBATCH --job-name=hearsay-records
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=2
#SBATCH --time=02:00:00
#SBATCH --signal=USR1@120
# A long list of records, whose search, features, questions and conclusion the ranks share:
#   sbatch records.sbatch --items records.csv --text name --exec ./judge --out runs/records
# Each rank starts its own oracle and holds the whole list, so `hearsay tune` gives the --mem of one
# rank. The input and the output folder must be on a file system that all nodes share.
set -euo pipefail
hearsay=${HEARSAY:-$(command -v hearsay || echo build/hearsay)}
if (($# == 0)); then
  echo "Give a job file, or the options: --items FILE --text COLUMNS --exec COMMAND" >&2
  exit 2
fi

if [[ $(srun --mpi=list 2>&1) == *pmix* ]]; then
  exec srun --mpi=pmix --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" "$hearsay" solve --mpi "$@"
fi
# After SIGTERM, Open MPI gives the ranks only a second to write their result unless told otherwise.
export OMPI_MCA_odls_base_sigkill_timeout=${OMPI_MCA_odls_base_sigkill_timeout:-25}
exec mpirun --bind-to none "$hearsay" solve --mpi "$@" # or each rank would get a single core
