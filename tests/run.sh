#!/bin/bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest.
set -euo pipefail
root=$(cd -P "$(dirname "$0")/.." && pwd)
HEARSAY_PACKAGES="python3-numpy python3-pandas python3-httpx python3-scipy python3-networkx python3-igraph python3-openpyxl ${HEARSAY_PACKAGES:-}" "$root/jobs/setup.sh"
ctest --test-dir "${HEARSAY_BUILD:-$root/build}" --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
