// A run that is stopped again and again ends as one that never was.
#include <map>

#include "people.hpp"
#include "solver/transcript.hpp"

using namespace hearsay;

namespace {

class HeldCheckpoints final : public Checkpoints {
 public:
  [[nodiscard]] bool holds(const std::string& name, std::uint64_t key) const override {
    return held.contains(name) && held.at(name).first == key;
  }
  void load(const std::string& name, const Keep& keep) override {
    Tape tape(held.at(name).second, true);
    keep(tape);
    CHECK(tape.at == tape.bytes.size());
  }
  void save(const std::string& name, std::uint64_t key, const Keep& keep) override {
    Tape tape((held[name] = {key, {}}).second, false);
    keep(tape);
  }
  void drop(const std::string& name) override { held.erase(name); }

  std::map<std::string, std::pair<std::uint64_t, std::vector<std::byte>>> held;

 private:
  struct Tape final : Archive {
    Tape(std::vector<std::byte>& all, bool is_read) : bytes(all), reads(is_read) {}
    [[nodiscard]] bool is_reading() const override { return reads; }
    void transfer(std::span<std::byte> part) override {
      if (!reads) bytes.insert(bytes.end(), part.begin(), part.end());
      std::copy_n(bytes.data() + std::exchange(at, at + part.size()), part.size(), part.begin());
    }
    std::vector<std::byte>& bytes;
    bool reads;
    std::size_t at = 0;
  };
};

Outcome solve_with(const PlantedSpec& spec, const Options& options, Checkpoints& checkpoints) {
  PlantedOracle oracle(shifted(spec));
  return solve_in_context(spec.n, oracle, shifted(options),
                          {.checkpoints = &checkpoints, .hints_key = 1, .settings_key = 1});
}

/// Each turn that is stopped lets the next one look for a stop a little more often, in the hints or
/// after them.
void check_turns(const PlantedSpec& spec, Options options) {
  const Solved whole = solve_planted(spec, options);
  HeldCheckpoints checkpoints;
  std::atomic<std::size_t> polls = 0;
  std::array<std::size_t, 2> turns{};
  const auto has_hints = [&] { return checkpoints.held.contains("hints-graph"); };
  options.should_stop = [&] { return ++polls > (has_hints() ? 4 * turns[1] : 10 * turns[0]); };
  Outcome last;
  for (last.status = Status::stopped; last.status == Status::stopped; polls = 0) {
    last = solve_with(spec, options, checkpoints);
    ++turns[has_hints() ? 1 : 0];
  }
  CHECK(turns[1] > 4);
  CHECK(checkpoints.held.contains("result-rounds"));
  options.should_stop = nullptr;
  for (const Outcome& outcome : {last, solve_with(spec, options, checkpoints)}) {
    CHECK((outcome.cluster == whole.cluster && outcome.confidence == whole.confidence));
    CHECK(std::tuple(outcome.queries, outcome.rounds, outcome.status, outcome.course) ==
          std::tuple(whole.queries, whole.rounds, whole.status, whole.course));
  }
}

}  // namespace

TEST_CASE("checkpoints at any step give the result of an uninterrupted run") {
  People people(1500, 3, 0.2, 1);
  people.spec.miss = people.spec.false_yes = 0.05;
  const Blobs blobs(std::vector<std::size_t>(20, 40), 0.1, 0.5);
  const Records records(std::vector<std::size_t>(100, 8), 0.1);
  const std::vector<Pair> pairs = records.likely_pairs();
  const std::vector<AnsweredPair> certain{{0, 1, Answer::yes}, {2, 3, Answer::no}};
  SUBCASE("records") { check_turns(people.spec, {.certain = certain, .texts = people.texts}); }
  SUBCASE("a tight budget") { check_turns(people.spec, {.budget = 100, .texts = people.texts}); }
  SUBCASE("large clusters") { check_turns(blobs.spec, {.k = 15, .vectors = blobs.vectors}); }
  SUBCASE("candidates") { check_turns(records.spec, {.rounds = 20, .candidates = pairs}); }
  SUBCASE("two kinds of hints") {
    check_turns(records.spec, {.texts = records.texts, .similar = pairs});
  }
}

TEST_CASE("a checkpoint counts only if the oracle's answers are those that it was made from") {
  Records records(std::vector<std::size_t>(100, 4), 0.1);
  HeldCheckpoints checkpoints;
  solve_with(records.spec, {.texts = records.texts}, checkpoints);
  ++records.spec.seed;
  CHECK_THROWS_AS(solve_with(records.spec, {.texts = records.texts}, checkpoints), StaleCheckpoint);
  CHECK(solve_with(records.spec, {.texts = records.texts}, checkpoints).confidence ==
        solve_planted(records.spec, {.texts = records.texts}).confidence);
}
