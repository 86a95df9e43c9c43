#!/bin/bash
# Builds a revision beside the tree, and checks that this tree asks the same questions in the same
# order and writes the same clusters.csv. For changes of shape, which must change no result.
#   tests/same-bytes.sh REV
# HEARSAY_BUILD names this tree's build folder.
set -euo pipefail
cd "$(dirname "$0")/.."
commit=$(git rev-parse --verify --quiet "${1:-}^{commit}") ||
  { echo "usage: tests/same-bytes.sh REV, where REV names a commit" >&2; exit 2; }
other=$PWD/build-same-bytes/$commit
if [ ! -x "$other/build/hearsay" ]; then
  mkdir -p "$other"
  git archive "$commit" | tar -x -C "$other"
  HEARSAY_BUILD=$other/build HEARSAY_CMAKE_OPTIONS=-DHEARSAY_TESTS=OFF "$other/jobs/setup.sh" hearsay_program
fi
jobs/setup.sh hearsay_program
exec python3 tests/same_bytes.py "$other/build/hearsay" "${HEARSAY_BUILD:-build}/hearsay"
