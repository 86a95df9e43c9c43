// What a long list needs: threads, stops, progress, and work that grows with the list.
#include <atomic>
#include "guided/select/ranking.hpp"
#include "lists.hpp"

using namespace hearsay;

namespace {

Outcome solve_list(const PlantedSpec& spec, const Options& options) {
  PlantedOracle oracle(shifted(spec));
  return solve_in_context(spec.n, oracle, shifted(options), {});
}

bool are_equal(const Outcome& x, const Outcome& y) {
  return x.cluster == y.cluster && x.confidence == y.confidence && x.queries == y.queries;
}

}  // namespace

TEST_CASE("a ranking reads like a full sort, at any rank and in any order") {
  Random random(shifted(1), Purpose::probes);
  for (const std::size_t count : {1U, 50U, 5000U}) {
    std::vector<float> values(count);
    for (float& value : values) value = std::exp2(static_cast<float>(random.below(400)) / 16 - 20);
    std::vector<guided::Asker> sorted = indices(count);
    guided::Ranking ranking(sorted, values);
    std::ranges::stable_sort(sorted, std::greater(), [&](std::uint32_t i) { return values[i]; });
    for (int read = 0; read < 100; ++read) {
      const std::size_t rank = random.below(count);
      CHECK(ranking.askers(rank, 1)[0] == sorted[rank]);
      CHECK(ranking.value(rank) == values[sorted[rank]]);
    }
  }
}

TEST_CASE("waves that are shared among threads give the result of one thread") {
  const Records list(std::vector<std::size_t>(1500, 6), 0.05);
  const Options options{.budget = 2 * list.spec.n, .texts = list.texts};
  Options shared = options;
  shared.threads = 3;
  Options single = options;
  single.threads = 1;
  CHECK(are_equal(solve_list(list.spec, single), solve_list(list.spec, shared)));
}

TEST_CASE("where most records are alone, a longer list too asks under a question for each") {
  std::vector<double> costs;
  for (const std::size_t count : {1000U, 4000U}) {
    const Spread cost = over_seeds(10, [&](std::uint64_t seed) {
      const Records list(mostly_unique(count, count / 5), 0, seed);
      const Outcome outcome = solve_list(list.spec, {.seed = seed, .texts = list.texts});
      CHECK(outcome.clusters == count);
      return real(outcome.queries) / real(count);
    });
    CHECK(cost.mean < 1);
    CHECK(cost.most < 1.2);
    costs.push_back(cost.mean);
  }
  CHECK(costs[1] < 1.55 * costs[0]);  // it is 1.2 times as much on average
}

TEST_CASE("a search shows its progress, and a stop ends it before anything is asked") {
  const Records list(mostly_unique(3000, 0), 0);
  const Blobs blobs(std::vector<std::size_t>(30, 100), 0, 1);
  for (Options options : {Options{.texts = list.texts}, Options{.vectors = blobs.vectors}}) {
    std::atomic<std::uint64_t> searched = 0;
    options.threads = 1;
    options.on_progress = [&](const Progress& now) {
      if (now.phase == "hints") searched = now.placed;
    };
    options.should_stop = [&] { return searched > 0; };
    const Outcome outcome = solve_list(list.spec, options);
    CHECK(outcome.status == Status::stopped);
    CHECK(outcome.queries == 0);
    CHECK(searched > 0);
    CHECK(searched < list.spec.n / 2);
  }
}
