#!/bin/bash
# Installs what is missing, builds hearsay, and clusters a million simulated items.
set -euo pipefail
root=$(cd -P "$(dirname "$0")/.." && pwd)
"$root/jobs/setup.sh" hearsay_program
"${HEARSAY_BUILD:-$root/build}/hearsay" solve --planted n=1000000,k=10,error=0.2 --out runs/quickstart
