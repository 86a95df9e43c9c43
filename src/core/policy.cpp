#include "core/policy.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double least_risk = 1e-15;  // odds beyond this do not fit the kernels' floats
constexpr double most_risk = 0.25;    // beyond this a label is hardly better than a guess

constexpr std::uint64_t detour_rounds = 8;  // the fewest in which items are placed without waste
constexpr std::uint64_t test_rounds = 4;    // the test, and the fewest that place items at all
constexpr double check_share = 0.02;        // of a run's queries: too little to matter to its price

// One in so many of the queries that are left may go to a test, and to the checks.
constexpr std::uint64_t queries_per_spared = 4, queries_per_check = 16;
// One in so many of the rounds goes to a pilot, which many unassigned items need again; and one in
// so many is kept for a few of them.
constexpr std::uint64_t rounds_per_pilot = 3, rounds_per_kept = 8;
// The first sample takes a quarter of a query an item, within these bounds: 48 items show two or
// three clusters, and 256 show ten at an error rate of 0.2.
constexpr double least_first_pairs = pairs_of(48), most_first_pairs = pairs_of(256);
// With few rounds, a sample that proves too small costs more than one that is too large.
constexpr double least_hurried_items = 6250, most_hurried_items = 1e5;

}  // namespace

Policy::Policy(std::uint64_t items, const Options& options)
    : items_(items),
      caps_{options.budget.value_or(unlimited), options.rounds.value_or(unlimited)},
      risk_(std::clamp(options.expected_errors / real(items), least_risk, most_risk)) {
  // A budget for every pair that may be asked is no cap, and must not make any step thrifty.
  if (caps_.queries >= (options.candidates ? options.candidates->size() : items * (items - 1) / 2))
    caps_.queries = unlimited;
}

Allowance Policy::left() const {
  return {caps_.queries == unlimited ? unlimited : caps_.queries - queries_,
          caps_.rounds == unlimited ? unlimited : caps_.rounds - rounds_};
}

bool Policy::permits(std::uint64_t queries, bool new_round) const {
  return queries <= left().queries && (!new_round || left().rounds > 0);
}

void Policy::spend(std::uint64_t queries, std::uint64_t rounds) {
  queries_ += queries;
  rounds_ += rounds;
}

bool Policy::tight(double per_item) const { return real(caps_.queries) < real(items_) * per_item; }

bool Policy::has_time_for_detour() const { return left().rounds >= detour_rounds; }

std::uint64_t Policy::spare_queries() const { return left().queries / queries_per_spared; }

bool Policy::can_spare(std::uint64_t pairs) const {
  return pairs <= spare_queries() && left().rounds >= test_rounds;
}

Allowance Policy::for_pilot() const { return {left().queries, left().rounds / rounds_per_pilot}; }

Allowance Policy::for_exploring() const {
  return {caps_.queries == unlimited ? unlimited : spare_queries(), for_pilot().rounds};
}

Allowance Policy::for_assigning(bool many) const {
  const auto [queries, rounds] = left();
  if (rounds == unlimited) return {queries, rounds};
  return {queries,
          rounds - std::min(rounds / (many ? rounds_per_pilot : rounds_per_kept), haste_rounds)};
}

std::uint64_t Policy::for_round(std::uint64_t rounds) const {
  // Under both caps, no round may take so much of the budget that the later ones starve.
  const std::uint64_t queries = left().queries;
  if (rounds == 0) return 0;
  return rounds > haste_rounds ? queries : queries - queries / (rounds + 1) * (rounds - 1);
}

std::uint64_t Policy::for_sample(bool is_everything) const {
  return left().queries / (is_everything ? 1 : 2);
}

double Policy::for_checks(double per_item) const {
  // Under a tight budget, a query places an item better than it checks one.
  const double share = tight(per_item) ? check_share / 10 : check_share;
  return std::min(share * real(items_) * per_item, real(left().queries) / queries_per_check);
}

double Policy::first_sample_pairs() const {
  const double usual = std::clamp(real(items_) / 4, least_first_pairs, most_first_pairs);
  if (caps_.rounds > haste_rounds) return usual;
  return std::clamp(real(items_), least_hurried_items, most_hurried_items) * real(haste_rounds) /
         real(caps_.rounds);
}

double Policy::sample_growth() const { return left().rounds < haste_rounds / 2 ? 4 : 2; }

}  // namespace hearsay
