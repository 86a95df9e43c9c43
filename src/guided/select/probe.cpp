#include "guided/select/probe.hpp"

#include "guided/select/hint_check.hpp"
#include "support/random.hpp"

namespace hearsay::guided {
namespace {

// A pivot asks so many items, four times as many with each attempt. The last size shows a cluster
// that holds one item in 200.
constexpr std::size_t first_sample = 32, last_sample = 1024;
constexpr std::size_t asked_per_taker = 8, least_takers = 4;
constexpr std::uint32_t most_silent_pivots = 2;  // of the last size: then no cluster is large
// The probe may take this many questions an item; more where the items are many or random pairs
// often match, since large clusters are then likelier.
constexpr double least_probe = 0.3, items_for_one = 20'000, probe_per_rate = 4;
constexpr double shortest_probe = 64;  // the first sample, and the pairs of its takers

/// Whether some of these items, whose pairs have all been asked, say yes to each other far more
/// often than `rate`. Each item's takers are thinned by dropping the one with the fewest yeses.
bool holds_clique(const Board& board, std::span<const Node> items, double rate) {
  const auto match = [&](Node a, Node b) {
    const Reply* reply = a == b ? nullptr : board.find(a, b);
    return reply != nullptr && leans_yes(reply->answer);
  };
  const auto dense_part = [&](std::vector<Node> part, double choices) {
    for (; part.size() >= least_takers; part.pop_back()) {
      std::vector<std::ptrdiff_t> yeses;
      yeses.reserve(part.size());
      for (const Node a : part)
        yeses.push_back(std::ranges::count_if(part, [&](Node b) { return match(a, b); }));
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
  return std::ranges::any_of(items, [&](Node centre) {
    std::vector<Node> part{centre};
    std::ranges::copy_if(items, std::back_inserter(part), [&](Node b) { return match(centre, b); });
    return dense_part(part, real(items.size()));
  });
}

}  // namespace

Probe::Probe(std::size_t n, double rate, Mode mode) : rate_(rate), sample_(first_sample) {
  const double wanted =
      real(n) * std::max({least_probe, real(n) / items_for_one, probe_per_rate * rate});
  left_ = count_of(mode == Mode::try_hints ? longest_probe
                                           : std::clamp(wanted, shortest_probe, longest_probe));
}

void Probe::find_takers(const Board& board) {
  Tally others{rate_ * first_sample, first_sample};
  for (const auto [pivot, item] : std::exchange(pivots_, {})) {
    const Answer answer = board.find(pivot, item)->answer;
    others.add(answer);
    if (leans_yes(answer) && takers_.size() < least_takers + sample_ / asked_per_taker)
      takers_.push_back(item);
  }
  others_rate_ = others.rate();
  if (takers_.size() < least_takers) takers_.clear();
  silent_ += sample_ == last_sample && takers_.empty() ? 1U : 0U;
  sample_ = std::min(last_sample, 4 * sample_);
}

std::optional<std::vector<NodePair>> Probe::next(const Board& board, const Policy& policy) {
  found_ = holds_clique(board, std::exchange(takers_, {}), std::max(rate_, others_rate_));
  if (!pivots_.empty()) find_takers(board);
  std::vector<NodePair> pairs;
  for (std::size_t i = 0; i < takers_.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) pairs.push_back({takers_[j], takers_[i]});
  }
  if (pairs.empty()) {
    if (found_ || silent_ == most_silent_pivots || attempts_ == board.size()) return std::nullopt;
    // The run's seed has no part in it, so that a run with another finds these answers known.
    const Permutation order(board.size(), attempts_++);
    for (std::size_t i = 1; i < std::min(sample_ + 1, board.size()); ++i)
      pivots_.push_back({node(order[0]), node(order[i])});
    pairs = pivots_;
  }
  std::erase_if(pairs, [&](NodePair pair) { return !board.may_ask(pair.a, pair.b); });
  if (pairs.size() > left_ || !policy.can_spare(pairs.size()) || !policy.has_time_for_detour())
    return std::nullopt;
  left_ -= pairs.size();
  return pairs;
}

}  // namespace hearsay::guided
