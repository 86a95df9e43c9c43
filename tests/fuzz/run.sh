#!/bin/bash
# Fuzzes the readers for SECONDS (default 600). Needs clang and its libFuzzer runtime.
#   tests/fuzz/run.sh [SECONDS [LIBFUZZER OPTIONS]]
set -euo pipefail
cd "$(dirname "$0")/../.."
work=build-fuzz
mkdir -p $work/corpus
# As one unit, which compiles three times sooner.
find src/io -name '*.cpp' ! -name clusters_csv.cpp -printf '#include "io/%f"\n' | sort >$work/io.cpp
clang++ -std=c++20 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
  -Iinclude -Isrc tests/fuzz/readers.cpp $work/io.cpp \
  src/cli/{job_file,settings}.cpp src/journal/{file,format}.cpp src/support/{machine,parallel}.cpp src/stats/grade.cpp src/records/*.cpp \
  -DTOML_HEADER_ONLY=0 -ltomlplusplus -lfmt -ltbb -lz -lzip -lpugixml -lxlsxwriter -o $work/readers

# The first byte of an input picks the reader.
seed=0
for text in 'title\na,b,answer\n1,2,yes\n"x,""y",2,-1\n' 'sep=;\na;b;score\r\n1;2;0,5\r\n' \
  '%%MatrixMarket matrix coordinate pattern general\n% c\n3 3 1\n1 2\n' '\xff\xfei\0d\0\n\0=\0a\0\n\0' \
  '{"a":1,"b":"x","y":true}\n{"a":2,"b":[1]}\n' '[{"id":1},{"id":"b"}]' '3 2 1\n2 1\n1 1 3 -1\n2 -1\n' \
  '*Vertices 2\n1 "x"\n*Edges\n1 2 1\n' ',p,q,r\np,1,1,0\nq,1,1,0\nr,0,0,1\n' "1 2 {'weight': 1}\n" \
  'source_l,id_l,source_r,id_r,match\nx,1,y,1,Yes.\n' \
  "\x93NUMPY\x01\0\x20\0{'descr': '<f2','shape': (2, 1)}abcd" 'id,x,y\n0,1.5,2\n1,3,-40\n' \
  'item,cluster,confidence\n#1,a,0.5\n' 'k = 2\nplanted = {n = 5}\n[[grid]]\nn = [1, 2]\n'; do
  seed=$((seed + 1))
  for reader in 0 1 2 3 4 6 7; do printf '%s%b' $reader "$text" >$work/corpus/seed-$seed-$reader; done
done
{ printf 5; head -c 300 tests/fixtures/journal-v1/journal.bin; } >$work/corpus/seed-journal
{ printf 5; head -c 399 tests/fixtures/journal-v2/journal.bin; } >$work/corpus/seed-journal-2
# A small memory limit makes a huge declared matrix a refusal rather than a long wait.
SLURM_MEM_PER_NODE=16 $work/readers -max_total_time="${1:-600}" -max_len=400 -timeout=10 -artifact_prefix=$work/ "${@:2}" $work/corpus
