#include "guided/state/rows.hpp"

#include "guided/problem.hpp"
#include "stats/rates.hpp"
#include "support/random.hpp"
#include "support/union_find.hpp"

namespace hearsay::guided {
namespace {

// These were fitted to real matchers' tables, whole and cut at a threshold.
constexpr double least_chance = 0.01, most_chance = 0.9;  // of any one row
/// A list has room for an item's usual neighbours, and for this share of its poor rows.
constexpr double usual_rows = Neighbours::most, spare_share = 0.5;
/// Lists of nearest neighbours have hubs, and so close at most this share of all their triangles. A
/// list that closes them all had room for every pair.
constexpr double neighbours_closure = 0.75;
constexpr double missing_weight = 0.7;  // against that of a row which says no
constexpr double joining_nats = 0.7;    // even true pairs' rows average well below certainty
constexpr double nats_per_log_row = 0.2, nats_per_log_share = 0.1;
constexpr double sharpness = 1.4;  // of the log-odds, which brings the confidences near the truth
/// The log-odds that two matches' own row is a match, beyond which a table is nearly flawless.
constexpr double usual_consistency = 5;
// Where two sources mostly match one to one, a third item needs a strong row that has no rivals.
constexpr double third_nats = 3, third_per_log_share = 3.25, least_exclusive = 0.15;

constexpr std::size_t triangles_per_item = 3;

bool is_match(const Hint& hint) { return hint.similarity >= 0.5F; }

/// They come first among its hints.
std::size_t matches_of(const Hints& hints, Node item) {
  return u32(std::ranges::partition_point(hints.of(item), is_match) - hints.of(item).begin());
}

}  // namespace

Rows::Rows(const Hints& hints) : bulks_(hints.size()) {
  parallel_each(hints.size(), [&](std::size_t item) {
    double spare = std::max(0.0, usual_rows - real(hints.of(node(item)).size()));
    for (const Hint& hint : hints.of(node(item))) spare += spare_share * (1 - hint.similarity);
    bulks_[item] = {1, spare};
  });
  sample_triangles(hints);
  if (closure_ == 0) find_sources(hints);
}

void Rows::sample_triangles(const Hints& hints) {
  Random random(0, Purpose::hints);
  Tally closed;      // with the same weight for each item
  Tally all_closed;  // with the same for each triangle
  Tally agree;
  bool has_poor_rows = false;
  for (Node item{}; item < hints.size(); item = node(item + counting_step(hints.size()))) {
    const std::span<const Hint> own = hints.of(item);
    const std::size_t matches = matches_of(hints, item);
    has_poor_rows |= matches < own.size();
    const double triangles = pairs_of(real(matches));
    const double sampled = std::min(triangles, real(triangles_per_item));
    for (std::size_t i = 0; real(i) < sampled; ++i) {
      const std::size_t first = random.below(matches);
      const std::size_t second = (first + 1 + random.below(matches - 1)) % matches;
      const Hint* third = hints.find(own[first].other, own[second].other);
      closed.count(third != nullptr);
      all_closed.count(third != nullptr, triangles / sampled);
      if (third != nullptr) agree.count(is_match(*third));
    }
  }
  closure_ = closed.yes / std::max(1.0, closed.total);
  unlimited_ = std::max(0.0, all_closed.rate() - neighbours_closure) / (1 - neighbours_closure);
  // A list of only matches cannot contradict itself.
  if (has_poor_rows) flawless_ = std::max(0.0, logit(agree.rate()) - usual_consistency);
}

// A table without any cycle, such as one that links each copy to its original, shows no sources.
void Rows::find_sources(const Hints& hints) {
  UnionFind sides(2 * hints.size());  // 2 i: item i is in the first source; 2 i + 1: it is not
  bool has_cycle = false;
  Tally exclusive;
  for (Node item{}; item < hints.size(); ++item) {
    for (const Hint& hint : hints.of(item)) {
      if (hint.other < item) continue;
      has_cycle |= sides.find(2 * item) == sides.find(2 * hint.other + 1);
      sides.join(2 * item, 2 * hint.other + 1);
      sides.join(2 * item + 1, 2 * hint.other);
      if (sides.find(2 * item) == sides.find(2 * item + 1)) return;
      if (is_match(hint))
        exclusive.count(matches_of(hints, item) * matches_of(hints, hint.other) == 1);
    }
  }
  if (!has_cycle) return;
  exclusive_ = std::lerp(least_exclusive, 1.0, exclusive.rate());
  for (Node item{}; item < hints.size(); ++item)
    bulks_[item].firsts = sides.find(2 * item) < sides.find(2 * item + 1) ? 1 : 0;
}

double Rows::log_odds(const Bulk& one, const Bulk& other, const Between& between) const {
  const double pairs = one.items * other.items;
  // The rows that one cluster would have here, and those that the list could have held.
  const double expected = exclusive_ ? one.firsts * (other.items - other.firsts) +
                                           other.firsts * (one.items - one.firsts)
                                     : closure_ * pairs;
  const double room = std::sqrt(std::min(one.items, other.items)) +
                      std::min(one.spare, other.spare) + unlimited_ * pairs;
  const double missing = std::max(0.0, std::min(expected, room) - between.rows);
  const double mean = between.chances / between.rows;
  const double chance = std::lerp(least_chance, most_chance, mean) * between.rows /
                        (between.rows + missing_weight * std::exp(-flawless_) * missing);
  const double log_share = std::log(between.share);
  const double third =
      pairs > 1 ? exclusive_.value_or(0) * (third_per_log_share * log_share - third_nats) : 0;
  return sharpness * (logit(chance) + joining_nats + nats_per_log_row * std::log(between.rows) +
                      nats_per_log_share * log_share + flawless_ * (mean - 0.5) + third);
}

}  // namespace hearsay::guided
