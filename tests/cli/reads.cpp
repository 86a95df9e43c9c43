// FASTA and FASTQ files, and a plug-in that is given their sequences.
#include "sandbox.hpp"

using namespace hearsay;

namespace {

const std::string aligned = "hearsay solve --plugin ./aligner.so --plugin-arg 0.25 ";

void build_aligner(Sandbox& box) {
  box.ok(R"(cp "$SOURCE"/jobs/oracles/reads.fa .
    cc -O2 -shared -fPIC -I"$SOURCE/include" "$SOURCE/jobs/oracles/aligner.c" -o aligner.so)");
}

}  // namespace

TEST_CASE("the example aligner sorts reads by their strands, however the file is written") {
  Sandbox box;
  build_aligner(box);
  box.ok(R"(sed -n 's/^>\(.*\)_\(.*\)/\1_\2,\1/p' reads.fa >truth.csv
    awk '/^>/ { print $0 " a remark"; next } { print substr($0, 1, 30); print substr($0, 31) "\n" }' reads.fa | sed 's/$/\r/' >wrapped.fa
    awk '/^>/ { print "@" substr($0, 2); next } { print; print "+"; gsub(/./, "@"); print }' reads.fa | gzip >reads.fq.gz)");
  const Ran ran = box.ok(aligned + "--items reads.fa --truth truth.csv --out run");
  CHECK(ran.out == Has("'sequence' as sequence"));
  CHECK(box.json("run/summary.json", "/columns/0/kind") == "sequence");
  CHECK(box.figure("run", "/score/f1") > 0.95);
  for (const std::string file : {"wrapped.fa", "reads.fq.gz"}) {
    box.ok(aligned + "--out other --items " + file);
    box.ok("cmp run/clusters.csv other/clusters.csv && rm -r other");
  }
}

TEST_CASE("a damaged file of reads is refused by its line, and ids alone are no records") {
  Sandbox box;
  build_aligner(box);
  box.write("cut.fq", "@a\nACGT\n+\nIIII\n@b\nACGT\n+\nII");
  CHECK(box.expect(2, aligned + "--items cut.fq --out run").err == Has("line 5: this read needs"));
  box.write("digits.fa", ">a\nACGT\n>b\n1 acgt\n");
  CHECK(box.expect(2, aligned + "--items digits.fa --out run").err == Has("line 4"));
  box.write("handles.txt", "@ann\nbob\n@cy\n");
  CHECK(box.expect(2, aligned + "--items handles.txt --out run").err == Has("only ids"));
}
