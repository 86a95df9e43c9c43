// Drawn sequences of runs on one folder, with stops, kills and changes between them.
#include <fmt/format.h>

#include <map>
#include <set>

#include "io/lists.hpp"
#include "sandbox.hpp"
#include "seeds.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

using namespace hearsay;

namespace {

/// It compares one of two columns, and logs the serial numbers. At answer $AFTER it sends $SIGNAL.
constexpr const char* judge = R"(import fcntl, os, sys
log = open("asked", "a", buffering=1)
fcntl.flock(log, fcntl.LOCK_EX)
count = 0
for line in sys.stdin:
    if line == "\n":
        sys.stdout.flush()
        continue
    cells = line.rstrip("\n").split("\t")[2:]
    print(*sorted([cells[2], cells[5]]), file=log)
    count += 1
    if count == int(os.environ["AFTER"]):
        os.kill(int(os.environ["SOLVER"]), int(os.environ["SIGNAL"]))
    print(int(cells[{0}] == cells[3 + {0}]))
)";
constexpr std::size_t batch = 8, first_records = 60;
const std::array<std::string, 4> words{"amber falcon", "brisk meadow", "cobalt river",
                                       "dusty pylon"};

class History {
 public:
  explicit History(std::uint64_t seed) : random_(shifted(seed), Purpose::probes) {
    while (records_.size() < first_records) add();
    box_.write("asked", "");
  }

  void change() {
    Record& some = records_[random_.below(records_.size())];
    switch (random_.below(8)) {
      case 0:
        return random_.shuffle(records_);
      case 1:
        some = {some.id, ++serial_, {(some.kinds[0] + 1) % 4, (some.kinds[1] + 1) % 4}};
        return;
      case 2:
        return add();
      case 3:
        return void(records_.erase(records_.begin() + (&some - records_.data())));
      case 4:
        return void(column_ = 1 - column_);
      case 5:
        return void(seed_ = random_.below(100));
      case 6:
        return void(hinted_ = !hinted_);
      default:
        budget_ = random_.below(2) == 0 ? 0 : asked_.size() + 1 + random_.below(60);
    }
  }

  void run(bool may_interrupt) {
    const std::uint32_t signal = std::array{0U, 0U, 9U, 15U}[may_interrupt ? random_.below(4) : 0];
    const std::size_t before = asked_.size();
    Ran ran = solve(signal, "");
    // Only another oracle is a reason to refuse here, and then nothing is bought.
    if (ran.status == 2) {
      REQUIRE(ran.err == Has("another oracle"));
      REQUIRE(column_ != folders_column_);
      REQUIRE(box_.lines("asked").size() == before);
      box_.write("asked", "");
      killed_ = 0;
      asked_.clear();
      return check(solve(signal, "--fresh"), 0);
    }
    check(ran, before);
  }

  void finish() {
    budget_ = 0;
    run(false);
    CHECK(box_.json("run/summary.json", "/status") == "complete");
  }

 private:
  struct Record {
    std::uint32_t id, serial;
    std::array<std::uint32_t, 2> kinds;
  };

  void add() {
    ++serial_;
    records_.insert(records_.begin() + random_.below(records_.size() + 1),
                    {serial_, serial_, {serial_ % 4, serial_ / 4 % 4}});
  }

  Ran solve(std::uint32_t signal, const char* more) {
    std::string text = by_rows_ ? "kind,colour,serial\n" : "id,kind,colour,serial\n";
    for (const auto& [id, serial, kinds] : records_)
      text += fmt::format("{}{},{},{}\n", by_rows_ ? "" : fmt::format("r{},", id), words[kinds[0]],
                          words[kinds[1]], serial);
    box_.write("items.csv", text);
    box_.write("judge.py", fmt::format(fmt::runtime(judge), column_));
    return box_.run(fmt::format(
        "(SOLVER=$BASHPID SIGNAL={} AFTER={} exec hearsay solve --items items.csv --pass-columns "
        "--exec 'exec python3 -S judge.py' --batch-size {} --out run --seed {} {} {} {} {})\n"
        "status=$?; flock asked true; exit $status",  // a judge outlives a kill by a moment
        signal, signal == 0 ? 0 : 1 + random_.below(40), batch, seed_, by_rows_ ? "--ids rows" : "",
        hinted_ ? fmt::format("--text {}", column_ == 0 ? "kind" : "colour") : "--no-hints",
        budget_ > 0 ? fmt::format("--budget {}", budget_) : "", more));
  }

  void check(const Ran& ran, std::size_t before) {
    INFO(ran.out, ran.err);
    constexpr int killed = 128 + 9;
    REQUIRE((ran.status == 0 || ran.status == 75 || ran.status == killed));
    killed_ += ran.status == killed ? 1 : 0;
    // A folder without answers takes any oracle, and starts its count again.
    if (column_ != std::exchange(folders_column_, column_) && before > 0) {
      REQUIRE(before <= killed_ * batch);
      box_.ok(fmt::format("sed -i 1,{}d asked", before));
      before = 0;
    }
    asked_ = box_.lines("asked");
    CHECK(asked_.size() - std::set(asked_.begin(), asked_.end()).size() <= killed_ * batch);
    if (budget_ > 0) CHECK(asked_.size() <= std::max(budget_, before));
    if (ran.status != 0 || box_.json("run/summary.json", "/status") != "complete") return;
    const Labelling found = read_labelling(box_.path("run/clusters.csv"));
    REQUIRE(found.labels.size() == records_.size());
    std::set<std::pair<Cluster, std::uint32_t>> cells;
    for (std::size_t i = 0; i < records_.size(); ++i)
      cells.emplace(found.labels[i], records_[i].kinds[column_]);
    CHECK(cells.size() == words.size());
    CHECK(found.clusters.size() == words.size());
  }

  Random random_;
  Sandbox box_;
  std::vector<Record> records_;
  std::vector<std::string> asked_;
  bool by_rows_ = random_.below(2) == 0, hinted_ = random_.below(2) == 0;
  std::uint32_t serial_ = 0, column_ = 0, folders_column_ = 0, seed_ = 1;
  std::size_t budget_ = 0, killed_ = 0;
};

}  // namespace

TEST_CASE("after any history the result is the present one, within the cap, and bought once") {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    INFO("seed ", seed);
    History history(seed);
    for (int step = 0; step < 8; ++step) {
      INFO("step ", step);
      history.run(true);
      history.change();
      history.change();
    }
    history.finish();
  }
}
