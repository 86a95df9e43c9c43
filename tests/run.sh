#!/bin/bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest.
set -euo pipefail
root=$(cd -P "$(dirname "$0")/.." && pwd)
"$root/jobs/setup.sh"
ctest --test-dir "${HEARSAY_BUILD:-$root/build}" --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
