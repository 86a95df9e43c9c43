// Scores, weights and corrections, as a user of the program gives them.
#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// The cluster of each item, in the order of the first rows that name them.
std::string clusters(Sandbox& box) {
  return box.ok("tail -n +2 run/clusters.csv | cut -d, -f2 | tr -d '\\n'").out;
}

const std::string scores = "a,b,p\nx,y,0.97\ny,z,0.9\nx,z,0.45\nz,u,0.04\nu,v,0.8\ny,v,0.02\n";

}  // namespace

TEST_CASE("a table of probabilities needs no threshold, and each cluster gets a row") {
  Sandbox box;
  box.write("p.csv", scores);
  box.write("truth.csv", "item,cluster\nx,1\ny,1\nz,2\nu,3\nv,3\n");
  box.ok("hearsay solve --table p.csv --truth truth.csv --out run");
  CHECK(clusters(box) == "00011");
  CHECK(box.lines("run/cluster-sizes.csv")[1].starts_with("0,3,"));
  CHECK(box.figure("run", "/score/b_cubed") == doctest::Approx(2 * (11.0 / 15) / (1 + 11.0 / 15)));
}

TEST_CASE("a correction overrules the scores, and contradictory ones are named") {
  Sandbox box;
  box.write("p.csv", scores);
  box.write("certain.csv", "a,b,answer\nu,v,no\n");
  box.ok("hearsay solve --table p.csv --certain certain.csv --out run");
  CHECK(clusters(box) == "00012");
  box.write("certain.csv", "a,b,answer\nx,y,yes\ny,v,yes\nx,v,no\n");
  const Ran ran = box.expect(2, "hearsay solve --table p.csv --certain certain.csv --out other");
  CHECK(ran.err == Has("'x'"));
  CHECK(ran.err == Has("'v'"));
}

TEST_CASE("the weighted objective breaks the lightest edge") {
  Sandbox box;
  box.write("w.csv", "a,b,weight\nx,y,5\ny,z,2\nx,z,-4\n");
  box.ok("hearsay solve --table w.csv --objective weighted --out run");
  CHECK(clusters(box) == "001");
  CHECK(box.figure("run", "/disagreeing_weight") == 2);
}

TEST_CASE("one-to-one gives each record its best free partner") {
  Sandbox box;
  box.write("p.csv", "a,b,p\nl1,r1,0.99\nl2,r1,0.9\nl2,r2,0.85\nl1,r2,0.1\n");
  box.ok("hearsay solve --table p.csv --one-to-one --out run");
  const std::string found = clusters(box);
  CHECK((found == "0011" || found == "1100"));
}

TEST_CASE("a plug-in's scores are journalled as scores") {
  Sandbox box;
  box.write("graded.c", R"(#include <hearsay/plugin.h>
    static const char* score(void* s, const uint32_t* a, const uint32_t* b, size_t n, float* out) {
      while (n--) out[n] = a[n] % 3 == b[n] % 3 ? 0.8F : 0.03F;
      return 0;
    }
    static const char* start(const char* text, const char* const* ids, uint32_t n, void** s) { return 0; }
    static void end(void* s) {}
    const struct hearsay_graded_plugin* hearsay_plugin_v2(void) {
      static const struct hearsay_graded_plugin plugin = {1, start, score, end};
      return &plugin;
    })");
  const Ran ran = box.ok(R"(cc -shared -fPIC -I"$SOURCE/include" graded.c -o graded.so &&
    hearsay solve -n 900 --plugin ./graded.so --out run && hearsay answers run)");
  CHECK(box.figure("run", "/clusters") == 3);
  CHECK(ran.out == Has(",0.8"));
}

TEST_CASE("a plan for a candidate list stays within the list") {
  Sandbox box;
  box.ok("(echo a,b; seq 0 999 | awk '{print $1 \",\" $1 + 1; print $1 \",\" $1 + 2}') >list.csv");
  CHECK(box.ok("hearsay plan --candidates list.csv --error-rate 0.05").out == Has("2,000"));
}
