#include "guided/select/probe.hpp"

#include "guided/select/hint_check.hpp"
#include "support/random.hpp"

namespace hearsay::guided {
namespace {

// A pivot asks so many items, four times as many with each attempt. The last size shows a cluster
// that holds one item in 200.
constexpr std::size_t first_sample = 32, last_sample = 1024;
constexpr std::size_t asked_per_taker = 8, least_takers = 4;
constexpr int most_silent_pivots = 2;  // of the last size: then no cluster is large
// The probe may take this many questions an item; more where the items are many or random pairs
// often match, since large clusters are then likelier.
constexpr double least_probe = 0.3, items_for_one = 20'000, probe_per_rate = 4;
constexpr double shortest_probe = 64;  // the first sample, and the pairs of its takers

/// Whether some of these items, whose pairs have all been asked, say yes to each other far more
/// often than `rate`. Each item's takers are thinned by dropping the one with the fewest yeses.
bool holds_clique(const Board& board, std::span<const Item> items, double rate) {
  const auto match = [&](Item a, Item b) {
    const Reply* reply = a == b ? nullptr : board.find(a, b);
    return reply != nullptr && leans_yes(reply->answer);
  };
  const auto dense_part = [&](std::vector<Item> part, double choices) {
    for (; part.size() >= least_takers; part.pop_back()) {
      std::vector<std::ptrdiff_t> yeses;
      yeses.reserve(part.size());
      for (const Item a : part)
        yeses.push_back(std::ranges::count_if(part, [&](Item b) { return match(a, b); }));
      const double size = real(part.size());
      const Tally inside{real(std::accumulate(yeses.begin(), yeses.end(), std::ptrdiff_t{0})) / 2,
                         pairs_of(size)};
      const double subsets =
          log_factorial(choices) - log_factorial(size) - log_factorial(choices - size);
      if (nats_above(inside, rate) > subsets + convincing_nats) return true;
      std::swap(part[u32(std::ranges::min_element(yeses) - yeses.begin())], part.back());
    }
    return false;
  };
  if (dense_part({items.begin(), items.end()}, real(items.size()))) return true;
  return std::ranges::any_of(items, [&](Item centre) {
    std::vector<Item> part{centre};
    std::ranges::copy_if(items, std::back_inserter(part), [&](Item b) { return match(centre, b); });
    return dense_part(part, real(items.size()));
  });
}

}  // namespace

bool shows_large_clusters(const Run& run, const Board& board,
                          const std::function<void(std::span<const Pair>)>& record, double rate) {
  const double n = real(run.n);
  const double wanted = run.context.hints_are_guessed
                            ? longest_probe
                            : n * std::max({least_probe, n / items_for_one, probe_per_rate * rate});
  std::size_t left = count_of(std::clamp(wanted, shortest_probe, longest_probe));
  const auto ask = [&](std::vector<Pair> pairs) {
    std::erase_if(pairs, [&](Pair pair) { return !board.may_ask(pair.a, pair.b); });
    if (pairs.size() > left || !run.policy().can_spare(pairs.size()) ||
        !run.policy().has_time_for_detour())
      return false;
    left -= pairs.size();
    record(pairs);
    return true;
  };
  std::size_t sample = first_sample;
  for (int attempt = 0, silent = 0; silent < most_silent_pivots; ++attempt) {
    // The run's seed has no part in it, so that a run with another finds these answers known.
    const Permutation order(run.n, u32(attempt));
    std::vector<Pair> pairs;
    for (std::size_t i = 1; i < std::min<std::size_t>(sample + 1, run.n); ++i)
      pairs.push_back({order[0], order[i]});
    if (real(attempt) >= n || !ask(pairs)) return false;
    std::vector<Item> takers;
    Tally others{rate * first_sample, first_sample};
    for (const auto [pivot, item] : pairs) {
      const Answer answer = board.find(pivot, item)->answer;
      others.add(answer);
      if (leans_yes(answer) && takers.size() < least_takers + sample / asked_per_taker)
        takers.push_back(item);
    }
    silent += sample == last_sample && takers.size() < least_takers ? 1 : 0;
    sample = std::min(last_sample, 4 * sample);
    if (takers.size() < least_takers) continue;
    pairs.clear();
    for (std::size_t i = 0; i < takers.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) pairs.push_back({takers[j], takers[i]});
    }
    if (!ask(pairs)) return false;
    if (holds_clique(board, takers, std::max(rate, others.rate()))) return true;
  }
  return false;
}

}  // namespace hearsay::guided
