// The --exec oracle and its journal: faults, signals and running again.
#include <fmt/format.h>

#include <set>

#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// The oracle's faults come from $FAULT, so that its command is the same with and without them.
std::string solve(const std::string& options = "", const std::string& fault = "") {
  return fmt::format(
      "SOLVER=$$ FAULT='{}' exec hearsay solve -n 600 --exec \"$ORACLE --log asked \\$FAULT\" "
      "--out run {}",
      fault, options);
}

const std::string& undisturbed() {
  static const std::string clusters = [] {
    Sandbox box;
    box.ok(solve());
    return box.read("run/clusters.csv");
  }();
  return clusters;
}

bool as_undisturbed(const Sandbox& box) { return box.read("run/clusters.csv") == undisturbed(); }

std::size_t repeats(const Sandbox& box) {
  const std::vector<std::string> asked = box.lines("asked");
  return asked.size() - std::set(asked.begin(), asked.end()).size();
}

}  // namespace

TEST_CASE("a run asks what it counts, and asks nothing when run again") {
  Sandbox box;
  box.ok("seq 0 599 | awk '{ print $1 \",\" $1 % 3 }' >truth.csv\n" + solve("--truth truth.csv"));
  CHECK(box.figure("run", "/score/misplaced") == 0);
  CHECK(box.figure("run", "/queries") == box.lines("asked").size());
  CHECK(box.ok(solve()).err == Has("continuing with"));
  CHECK(box.figure("run", "/new_queries") == 0);
  CHECK(repeats(box) == 0);
  CHECK(as_undisturbed(box));

  box.ok("hearsay answers run >known.csv; rm -r run");
  CHECK(box.lines("known.csv").size() == box.lines("asked").size() + 1);
  box.ok(solve("--known known.csv"));
  CHECK(box.figure("run", "/clusters") == 3);
  CHECK(repeats(box) == 0);
}

TEST_CASE("workers and batch sizes do not change the result") {
  Sandbox box;
  box.ok(solve("--workers 3 --batch-size 7"));
  CHECK(as_undisturbed(box));
}

TEST_CASE("a signal stops the run, and nothing is asked twice") {
  for (const int number : {2, 10, 15}) {
    Sandbox box;
    box.expect(75, solve("", fmt::format("--signal {} --after 3000", number)));
    CHECK(box.json("run/summary.json", "/status") == "stopped");
    CHECK(box.lines("run/clusters.csv").size() == 601);
    box.ok(solve());
    CHECK(repeats(box) == 0);
    CHECK(as_undisturbed(box));
  }
}

TEST_CASE("--max-time stops the run") {
  Sandbox box;
  box.expect(75, "hearsay solve -n 600 --exec \"sleep 0.5; $ORACLE\" --max-time 0.1 --out run");
  CHECK(box.json("run/summary.json", "/status") == "stopped");
}

TEST_CASE("after kill -9 only the batch in flight is asked again") {
  Sandbox box;
  for (const int after : {1, 377, 700, 1111}) {
    CHECK(box.run(solve("--batch-size 50", fmt::format("--signal 9 --after {}", after))).status !=
          0);
  }
  box.ok(solve());
  CHECK(repeats(box) <= 4 * 50);
  CHECK(as_undisturbed(box));
}

TEST_CASE("no child outlives the run, even a killed one") {
  for (const char* end : {"", "--signal 9 --after 100"}) {
    Sandbox box;
    box.run(
        fmt::format("SOLVER=$$ exec hearsay solve -n 60 --out run --exec \"sleep 60 & echo \\$! "
                    ">pid; $ORACLE {}\"",
                    end));
    box.ok(
        R"(read -r pid <pid && ((pid > 1)) || exit 2
      for _ in $(seq 100); do grep -qs '^State:.[RSD]' /proc/$pid/status || exit 0; sleep 0.1; done
      exit 1)");
  }
}

TEST_CASE("an oracle that keeps dying leads to the same result") {
  Sandbox box;
  CHECK(box.ok(solve("", "--die-after 1500")).err == Has("restart 1"));
  CHECK(as_undisturbed(box));
}

TEST_CASE("a missing or surplus reply never shifts answers") {
  Sandbox box;
  SUBCASE("missing") {
    CHECK(box.expect(3, solve("--timeout 1 --restarts 0", "--skip 5")).err == Has("--timeout"));
  }
  SUBCASE("surplus") {
    CHECK(box.expect(3, solve("", "--double 500")).err ==
          Has("more replies than it was asked for"));
  }
  box.ok(solve());
  CHECK(as_undisturbed(box));
}

TEST_CASE("an oracle that dies at once or talks nonsense exits with 3") {
  Sandbox box;
  const Ran died =
      box.expect(3, "hearsay solve -n 100 --exec 'echo no licence >&2; exit 7' --out run");
  CHECK(died.err == Has("no licence"));
  CHECK(died.err == Has("exited with status 7"));
  CHECK(box.expect(3, "hearsay solve -n 100 --exec 'echo Hello; cat' --out run").err ==
        Has("replied 'Hello'"));
}

TEST_CASE("a batch far larger than a pipe does not deadlock") {
  Sandbox box;
  box.ok("hearsay solve -n 3000 --rounds 2 --batch-size 1000000 --exec \"$ORACLE\" --out run");
  CHECK(box.figure("run", "/queries") > 100000);
}

TEST_CASE("a larger budget or a stricter target continues") {
  Sandbox box;
  box.ok(solve("--budget 3000"));
  CHECK(box.json("run/summary.json", "/status") == "budget");
  CHECK(box.lines("asked").size() <= 3000);
  box.ok(solve("--budget 4000"));
  CHECK(box.lines("asked").size() <= 4000);
  box.ok(solve("--expected-errors 1e-6"));
  CHECK(box.json("run/summary.json", "/status") == "complete");
  CHECK(box.figure("run", "/queries") == box.lines("asked").size());
  CHECK(repeats(box) == 0);
}

TEST_CASE("a torn tail is dropped with a notice") {
  Sandbox box;
  box.ok(solve("--batch-size 7"));
  CHECK(box.ok("truncate -s -3 run/journal.bin\n" + solve()).err == Has("torn tail"));
  CHECK(repeats(box) == box.figure("run", "/new_queries"));
  CHECK(repeats(box) <= 7);  // one record
  CHECK(as_undisturbed(box));
}

TEST_CASE("a journal that does not fit is refused and left untouched") {
  Sandbox box;
  box.ok(solve("--batch-size 7"));
  const std::string before = box.read("run/journal.bin");
  CHECK(box.expect(2, solve("-n 601")).err == Has("other items"));
  CHECK(box.expect(2, solve("--exec cat")).err == Has("another oracle"));
  CHECK(box.expect(2, "hearsay solve --planted n=9,k=2 --out run").err == Has("--fresh"));
  CHECK(box.expect(2, "exec 9>run/.lock; flock 9\n" + solve()).err == Has("another run is using"));
  box.ok(solve("--exec false --same-oracle"));
  CHECK((box.read("run/journal.bin") == before));

  std::string damaged = before;
  damaged[1000] = static_cast<char>(~damaged[1000]);
  box.write("run/journal.bin", damaged);
  CHECK(box.expect(2, solve()).err == Has("--salvage"));
  box.ok("hearsay answers --salvage run >sound.csv\n" + solve("--fresh --known sound.csv"));
  CHECK((box.read("run/previous-1/journal.bin") == damaged));
  CHECK(repeats(box) <= 7);  // one record
}

TEST_CASE("a full disk is a clear error that loses nothing recorded") {
  Sandbox box;
  const Ran ran = box.expect(1, "ulimit -f 12; hearsay solve -n 600 --exec \"$ORACLE\" --out run");
  CHECK(ran.err == Has("the disk or quota is full"));
  box.ok("hearsay solve -n 600 --exec \"$ORACLE\" --out run");
  CHECK(box.figure("run", "/queries") - box.figure("run", "/new_queries") >
        2500);  // 12 KiB of them
  CHECK(as_undisturbed(box));
}

TEST_CASE("further columns reach the oracle escaped") {
  Sandbox box;
  box.write("items.csv", "id,text\nx,\"tab\there\"\ny,\"back\\slash\nand $(line)\"\n");
  box.ok(
      R"(hearsay solve --items items.csv --pass-columns --exec 'head -1 >seen; echo 1' --out run)");
  const std::string seen = box.read("seen");
  CHECK((seen == "x\ty\ttab\\there\tback\\\\slash\\nand $(line)\n" ||
         seen == "y\tx\tback\\\\slash\\nand $(line)\ttab\\there\n"));
}
