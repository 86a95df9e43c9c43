// What was stored with a release opens whole. The fixtures are its own.
#include <fmt/format.h>

#include <map>

#include "sandbox.hpp"

using namespace hearsay;

namespace {

const std::string oracle = " --exec 'python3 oracle.py --log asked' ";

/// Copies the fixtures, and lists in `before` the answers of one, which must be those it stored.
void open_fixture(Sandbox& box, const std::string& run, const char* release = "0.1.0") {
  box.ok(fmt::format(R"(set -e; export LC_ALL=C; cp -r "$SOURCE"/tests/fixtures/release-{1}/* .
    cp "$SOURCE/tests/cli/oracle.py" .; : >asked; hearsay report {0}
    hearsay answers {0} | sort >before; sha256sum <before | cut -c-64 | cmp - {0}.sha256)",
                     run, release));
}

void check_nothing_lost_or_repeated(Sandbox& box, const std::string& run, double clusters = 3) {
  CHECK(box.ok("export LC_ALL=C; hearsay answers " + run + " | sort | comm -13 - before")
            .out.empty());
  CHECK(
      box.ok(R"(awk -F, 'NR == FNR { gsub(/[ab]:/, ""); held[$1 + 0 " " $2 + 0] = held[$2 + 0 " " $1 + 0] = 1; next }
    $0 in held' before asked)")
          .out.empty());
  CHECK(box.json(run + "/summary.json", "/status") == "complete");
  CHECK(box.figure(run, "/clusters") == clusters);
}

}  // namespace

TEST_CASE("a 0.1.0 run that ended on its budget continues") {
  Sandbox box;
  box.is_pinned = true;
  open_fixture(box, "budget");
  box.ok("hearsay solve -n 300 --budget 2100 --out budget" + oracle);
  CHECK(box.lines("asked").size() <= 100);
  box.ok("hearsay solve -n 300 --out budget" + oracle);
  check_nothing_lost_or_repeated(box, "budget");
}

TEST_CASE("a 0.1.0 run on two ranks continues on one") {
  Sandbox box;
  box.is_pinned = true;
  open_fixture(box, "two-ranks");
  box.ok("hearsay solve -n 1200 --block-size 256 --out two-ranks" + oracle);
  check_nothing_lost_or_repeated(box, "two-ranks");
}

TEST_CASE("a 0.1.0 offline run takes the answers to the questions that were out") {
  Sandbox box;
  box.is_pinned = true;
  open_fixture(box, "offline");
  box.ok(R"(for _ in $(seq 20); do
      awk -F, -v OFS=, 'NR > 1 { $3 = $1 % 3 == $2 % 3; print $1 " " $2 >>"asked" } 1' \
        offline/questions.csv >offline/answers.csv
      hearsay solve -n 120 --offline --rounds 8 --out offline && break
    done)");
  check_nothing_lost_or_repeated(box, "offline");
  CHECK(box.ok("sort asked | uniq -d").out.empty());
  CHECK(box.ok("hearsay answers offline | wc -l").out == box.ok("cat before asked | wc -l").out);
}

TEST_CASE("a finished 0.1.0 run with text ids extends, and runs again") {
  Sandbox box;
  box.is_pinned = true;
  open_fixture(box, "text-ids");
  box.ok(
      "{ cat items.csv; seq -f '00%g,new' 150 179; } >more.csv\n"
      "hearsay solve --items more.csv --extend text-ids --out more" +
      oracle);
  CHECK(box.figure("more", "/clusters") == 3);
  CHECK(box.ok("diff <(cut -d, -f1,2 text-ids/clusters.csv) <(head -151 more/clusters.csv | cut "
               "-d, -f1,2)")
            .out.empty());
  box.ok("hearsay solve --items items.csv --out text-ids" + oracle);
  check_nothing_lost_or_repeated(box, "text-ids");
}

TEST_CASE("a 0.2.0 run keeps its answers, and buys none of them again") {
  for (const std::string run : {"blind", "hinted", "hinted-budget"}) {
    INFO(run);
    Sandbox box;
    box.is_pinned = true;
    open_fixture(box, run, "0.2.0");
    box.ok(fmt::format("hearsay solve --items items.csv {} --exec 'python3 judge.py' --out {}",
                       run == "blind" ? "" : "--text name", run));
    check_nothing_lost_or_repeated(box, run, 30);
  }
}

TEST_CASE("a 0.2.0 offline run with hints takes the answers to the questions that were out") {
  Sandbox box;
  box.is_pinned = true;
  open_fixture(box, "offline", "0.2.0");
  box.ok(R"(for _ in $(seq 20); do
      awk -F, -v OFS=, 'NR > 1 { $3 = $1 % 30 == $2 % 30; print $1 " " $2 >>"asked" } 1' \
        offline/questions.csv >offline/answers.csv
      hearsay solve --items items.csv --text name --offline --out offline && break
    done)");
  check_nothing_lost_or_repeated(box, "offline", 30);
  CHECK(box.ok("sort asked | uniq -d").out.empty());
}

TEST_CASE("a 0.3.0 run keeps its answers, and buys none of them again") {
  const std::string judge = " --text name --exec 'python3 judge.py' --out ";
  const std::string whole = "hearsay solve --items items.csv";
  for (const auto& each : std::map<std::string, std::string>{
           {"hinted", whole + " --pass-columns" + judge + "hinted"},
           {"linked",
            "head -121 items.csv >left.csv; sed 2,121d items.csv >right.csv\n"
            "hearsay solve --items left.csv --link right.csv --pass-columns" +
                judge + "linked"},
           {"extended", whole + " --extend monday" + judge + "extended"},
           {"python", R"(PYTHONPATH=${HEARSAY_PYTHONPATH:-$BUILD/python} "$PACKAGE_PYTHON" -B -c '
import hearsay, pandas
def same(a, b):
    print(*sorted([a["id"], b["id"]]), file=open("asked", "a"))
    return a["id"] % 30 == b["id"] % 30
hearsay.solve(pandas.read_csv("items.csv"), same, "python", id="id", text="name")')"}}) {
    const std::string &run = each.first, &command = each.second;
    INFO(run);
    Sandbox box;
    box.is_pinned = true;
    open_fixture(box, run, "0.3.0");
    box.ok(command);
    check_nothing_lost_or_repeated(box, run, 30);
  }
}

TEST_CASE("a 0.3.0 run that extended another continues without it, under its cluster numbers") {
  Sandbox box;
  box.is_pinned = true;
  open_fixture(box, "extended", "0.3.0");
  box.ok(R"(set -e; hearsay answers monday >>before; sort -o before before; rm -r monday
    cut -d, -f1,2 extended/clusters.csv >numbers
    for _ in 1 2; do
      hearsay solve --items items.csv --text name --exec 'python3 judge.py' --out extended
    done; cut -d, -f1,2 extended/clusters.csv | cmp - numbers)");
  CHECK(box.lines("asked").size() < 20);
}

TEST_CASE("a 0.3.0 run keeps its corrections, and notices an edit and another oracle") {
  Sandbox box;
  box.is_pinned = true;
  open_fixture(box, "corrected", "0.3.0");
  const std::string job = "hearsay solve --items items.csv --text name --out corrected --exec ";
  CHECK(box.expect(2, job + "'python3 -S judge.py'").err == Has("another oracle"));
  CHECK(box.ok("sed -i '$s/$/ x/' items.csv\n" + job + "'python3 judge.py'").err ==
        Has("answers follow them"));
  CHECK(box.ok("sed -n 2,3p corrected/clusters.csv | cut -d, -f2 | uniq | wc -l").out == "1\n");
}

TEST_CASE("a 0.3.0 offline run takes the answers to the questions that were out") {
  Sandbox box;
  box.is_pinned = true;
  open_fixture(box, "offline", "0.3.0");
  box.ok(R"(for _ in $(seq 20); do
      awk -F, -v OFS=, 'NR > 1 { $3 = $1 % 30 == $2 % 30; print $1 " " $2 >>"asked" } 1' \
        offline/questions.csv >offline/answers.csv
      hearsay solve --items items.csv --text name --pass-columns --offline --out offline && break
    done)");
  check_nothing_lost_or_repeated(box, "offline", 30);
  CHECK(box.ok("sort asked | uniq -d").out.empty());
}
