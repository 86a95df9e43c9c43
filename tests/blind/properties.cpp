// What must hold on any instance. HEARSAY_TRIALS sets how many are drawn.
#include <fmt/format.h>

#include <cstdlib>

#include "core/block_layout.hpp"
#include "simulation.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

using namespace hearsay;

namespace {

enum Order { shuffled, sorted, reversed, runs, periodic, drifting, orders };

/// Puts sorted labels in another order.
std::vector<Cluster> arranged(std::vector<Cluster> labels, Order order, Random& random) {
  const std::size_t n = labels.size();
  const std::size_t k = labels.back() + std::size_t{1};
  const std::size_t run = std::size_t{2} << random.below(12);
  std::vector<double> key(n);
  for (std::size_t i = 0, first = 0; i < n; ++i) {
    if (labels[i] != labels[first]) first = i;
    const std::array<double, orders> keys{random.uniform(),
                                          real(i),
                                          -real(i),
                                          real(mix(i / run) >> 11),
                                          real((i - first) * k + labels[i]),
                                          real(i) / real(n) + random.uniform() / 3};
    key[i] = keys[order];
  }
  Group places = indices(n);
  std::ranges::stable_sort(places, {}, [&](std::uint32_t i) { return key[i]; });
  return pick(labels, places);
}

std::vector<Cluster> sorted_labels(const PlantedSpec& spec) {
  std::vector<Cluster> labels = truth_of(spec);
  std::ranges::sort(labels);
  return labels;
}

}  // namespace

TEST_CASE("on any instance the errors are as claimed, no pair repeats and no cap is passed") {
  const char* trials = std::getenv("HEARSAY_TRIALS");
  const std::uint64_t count = trials != nullptr ? std::stoull(trials) : 80;
  std::uint64_t too_sure = 0;
  for (std::uint64_t seed = 0; seed < count; ++seed) {
    Random random(shifted(seed), Purpose::refine);
    const auto sometimes = [&] { return random.below(3) == 0; };
    PlantedSpec spec{.n = count_of(std::pow(60000, std::sqrt(random.uniform()))), .seed = seed};
    spec.k = 1 + random.below(std::min<std::uint64_t>(spec.n, sometimes() ? 24 : 8));
    if (sometimes()) spec.weights = zipf_weights(spec.k, 1.5 * random.uniform());
    const auto order = static_cast<Order>(random.below(orders));
    spec.labels = arranged(sorted_labels(spec), order, random);
    spec.miss = 0.3 * random.uniform();
    spec.false_yes = 0.2 * random.uniform();
    spec.silent = sometimes() ? 0.3 : 0;
    spec.strays = sometimes() ? 0.02 : 0;
    Options options{.seed = seed, .block_size = 256U + random.below(64U << random.below(10))};
    if (sometimes()) options.expected_errors = 30 * random.uniform();
    if (sometimes()) options.budget = 1 + random.below(40 * spec.n);
    if (sometimes()) options.rounds = 1 + random.below(40);
    if (sometimes() && spec.strays == 0) options.k = spec.k;
    const std::string instance = fmt::format(
        "seed {}: --planted n={},k={},miss={:.3f},false={:.3f},silent={},strays={}; zipf {}, order "
        "{}, --budget {} --rounds {} --block-size {} -k {}",
        seed, spec.n, spec.k, spec.miss, spec.false_yes, spec.silent, spec.strays,
        !spec.weights.empty(), u32(order), options.budget.value_or(0), options.rounds.value_or(0),
        options.block_size, options.k.value_or(0));
    INFO(instance);

    const Solved solved = solve_refereed(spec, options, seed % 2 == 0);
    CHECK(solved.queries <= options.budget.value_or(UINT64_MAX));
    CHECK(solved.rounds <= options.rounds.value_or(UINT64_MAX));
    CHECK(solved.clusters <= options.k.value_or(u32(spec.n)));
    CHECK(std::ranges::all_of(solved.confidence, [](float c) { return c >= 0 && c <= 1; }));
    // Items that the run leaves alone, or calls a guess, carry no claim.
    const double claimed = solved.expected_misplaced;
    const bool holds =
        solved.guessed || real(solved.score.misplaced) <=
                              real(solved.unresolved) + 2 * claimed + 4 * std::sqrt(claimed) + 2;
    CHECK((holds || options.budget || options.rounds));
    too_sure += holds ? 0 : 1;
  }
  CHECK(too_sure <= 1 + count / 40);  // under a tight cap, a cluster that is split can go unseen
}

TEST_CASE("neither errors nor cost depend on the order of the items") {
  PlantedSpec spec{200000, 10, 0.2, 0.2};
  const std::vector<Cluster> labels = sorted_labels(spec);
  const double usual = solve_planted(spec).per_item();
  Random random(shifted(1), Purpose::order);
  for (const Order order : {sorted, reversed, runs, runs, runs, periodic, drifting}) {
    INFO("order ", order);
    spec.labels = arranged(labels, order, random);
    const Solved solved = solve_planted(spec);
    CHECK(solved.score.misplaced == 0);
    CHECK(solved.per_item() < 1.04 * usual);
  }
  spec.labels = arranged(labels, shuffled, random);
  std::fill_n(spec.labels.rbegin(), spec.n / 100, 10);  // a cluster that appears only at the end
  CHECK(solve_planted(spec).score.misplaced == 0);
}

TEST_CASE("the blocks hold every item once") {
  for (const std::uint64_t n : {1U, 17U, 5000U, 100003U}) {
    for (const std::size_t block_size : {256U, 3000U, 16384U}) {
      const BlockLayout layout(n, block_size, n);
      Group all;
      bool consistent = layout.positions() <= block_size;
      for (std::size_t b = 0; b < layout.blocks(); ++b) {
        Group items(layout.positions());
        items.resize(layout.shuffled_items(b, items.data()));
        consistent &= items.size() == layout.size(b);
        for (const Item item : items) {
          const std::size_t at = layout.position(item);
          consistent &= layout.block_of(item) == b &&
                        layout.run_start(b, at / layout.run()) + at % layout.run() == item;
          all.push_back(item);
        }
      }
      std::ranges::sort(all);
      CHECK(consistent);
      CHECK((all == indices(n)));
    }
  }
}
