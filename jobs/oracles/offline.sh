#!/bin/bash
# The offline loop. awk stands in for the crowd: items are the same if their numbers agree modulo 4,
# and one answer in ten is wrong.
#   offline.sh DIR
set -uo pipefail
hearsay=${HEARSAY:-$(command -v hearsay || echo build/hearsay)}
out=${1:?usage: offline.sh DIR}

while true; do
  "$hearsay" solve -n 2000 --offline --rounds 10 --out "$out"
  status=$?
  ((status == 75)) || exit $status
  awk -F, -v OFS=, 'BEGIN { srand(1) } NR > 1 { $3 = (($1 % 4 == $2 % 4) != (rand() < 0.1)) } 1' \
    "$out/questions.csv" >"$out/answers.csv"
done
