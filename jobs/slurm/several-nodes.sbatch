#!/bin/bash
#SBATCH --job-name=hearsay-mpi
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=2
#SBATCH --time=00:30:00
#SBATCH --signal=USR1@60
# One rank per node, each with its own threads:  sbatch several-nodes.sbatch JOB.toml [options]
# The input and the output folder must be on a file system that all nodes share.
set -euo pipefail
hearsay=${HEARSAY:-$(command -v hearsay || echo build/hearsay)}
(($#)) || set -- --planted n=100000000,k=10,error=0.2 --out "runs/$SLURM_JOB_ID"

if [[ $(srun --mpi=list 2>&1) == *pmix* ]]; then
  exec srun --mpi=pmix --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" "$hearsay" solve --mpi "$@"
fi
# After SIGTERM, Open MPI gives the ranks only a second to write their result unless told otherwise.
export OMPI_MCA_odls_base_sigkill_timeout=${OMPI_MCA_odls_base_sigkill_timeout:-25}
exec mpirun --bind-to none "$hearsay" solve --mpi "$@" # or each rank would get a single core
