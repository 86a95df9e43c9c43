// What must hold for any list, hints and caps. HEARSAY_TRIALS sets how many are drawn.
#include <fmt/format.h>

#include <cstdlib>

#include "lists.hpp"
#include "stats/rates.hpp"

using namespace hearsay;

namespace {

/// This share of the records is in clusters of up to `largest`, and none has much over a third of
/// them.
std::vector<std::size_t> drawn_sizes(std::size_t n, double share, std::size_t largest,
                                     Random& random) {
  std::vector<std::size_t> sizes;
  for (std::size_t records = 0; records < n; records += sizes.back())
    sizes.push_back(
        real(records) < share * real(n) ? 2 + random.below(std::min(largest - 1, n / 3 + 1)) : 1);
  return sizes;
}

}  // namespace

TEST_CASE("with any hints the caps and rules hold, and the errors are about as claimed") {
  const char* trials = std::getenv("HEARSAY_TRIALS");
  Tally too_sure;
  Tally costly;
  for (std::uint64_t seed = 0; seed < (trials != nullptr ? std::stoull(trials) : 60); ++seed) {
    Random random(shifted(seed), Purpose::refine);
    const auto sometimes = [&] { return random.below(3) == 0; };
    const double share = std::array{0.0, 0.02, 0.2, 1.0}[random.below(4)];
    const std::size_t largest = std::array{2U, 5U, 40U}[random.below(3)];
    const double error = 0.1 * random.uniform();  // compilers differ in the order of arguments
    Records list(drawn_sizes(count_of(std::pow(800, std::sqrt(random.uniform()))) + 1, share,
                             largest, random),
                 error, seed);
    list.spec.silent = sometimes() ? 0.2 : 0;
    const std::uint64_t n = list.spec.n;
    const std::vector<Cluster>& truth = list.spec.labels;
    const std::vector<Pair> pairs = list.likely_pairs();
    std::vector<float> scores;
    scores.reserve(pairs.size());
    for (const auto [a, b] : pairs)
      scores.push_back(
          static_cast<float>((truth[a] == truth[b] ? 0.4 : 0.1) + 0.5 * random.uniform()));

    Options options{.seed = seed, .threads = 2};
    const std::uint32_t kind = random.below(3);
    if (kind == 0 || (kind == 1 && seed % 2 == 1)) options.texts = list.texts;
    if (kind == 1) std::tie(options.similar, options.similar_scores) = std::tie(pairs, scores);
    if (kind == 2) std::tie(options.candidates, options.candidate_scores) = std::tie(pairs, scores);
    if (sometimes()) options.budget = 1 + random.below(3 * n);
    if (sometimes()) options.rounds = 1 + random.below(20);
    if (sometimes()) options.worth = std::pow(1e4, random.uniform());
    std::vector<AnsweredPair> certain;
    for (const auto [a, b] : pairs) {
      if (seed % 3 == 0 && random.below(20) == 0)
        certain.push_back({a, b, truth[a] == truth[b] ? Answer::yes : Answer::no});
    }
    options.certain = certain;
    const std::string instance = fmt::format(
        "seed {}: {} records, {} in clusters to {}, error {:.3f}, hints {}, budget {}, rounds {}, "
        "worth {}",
        seed, n, share, largest, list.spec.miss, kind, options.budget.value_or(0),
        options.rounds.value_or(0), options.worth.value_or(0));
    INFO(instance);

    const Solved solved = solve_refereed(list.spec, options, seed % 2 == 0);
    CHECK(solved.queries <= options.budget.value_or(50 * n));
    costly.count(solved.queries > 25 * n);
    CHECK(solved.rounds <= options.rounds.value_or(UINT64_MAX));
    CHECK(std::ranges::all_of(solved.confidence, [](float c) { return c >= 0 && c <= 1; }));
    CHECK(std::ranges::all_of(certain, [&](const AnsweredPair& fact) {
      return (solved.cluster[fact.a] == solved.cluster[fact.b]) == (fact.answer == Answer::yes);
    }));
    const double beyond_claim =
        real(solved.score.misplaced) - real(solved.unresolved) - 3 * solved.expected_misplaced;
    CHECK(beyond_claim <= 10 + 0.1 * real(n));
    too_sure.count(beyond_claim > 10);
    options.threads = 1;
    const Solved again = solve_planted(list.spec, options);
    CHECK((again.cluster == solved.cluster && again.confidence == solved.confidence));
  }
  CHECK(too_sure.yes <= 1 + too_sure.total / 100);
  CHECK(costly.yes <= 1 + costly.total / 100);
}
