// Steers a block to end on its budget. Running out would leave the slowest items without any
// cluster; it costs far fewer errors to confirm all items a little less.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <span>

#include "blind/blocks/schedule.hpp"
#include "support/numbers.hpp"

namespace hearsay::blind {

class BudgetControl {
 public:
  /// Counts items that are being confirmed, by their odds.
  void add(std::span<const float> odds) {
    for (const float each : odds) ++counts_[step_of(each)];
  }

  /// The highest goal, up to the schedule's, that these items and the searching ones can reach with
  /// `queries`. An item that fails starts over, at `per_item`.
  [[nodiscard]] float goal(const Schedule& plan, double queries, double searching,
                           double per_item) const {
    // An answer serves two items, but a partner's word is worth less than a member's.
    constexpr double items_served = 1.6;
    const double nats_per_query =
        items_served * divergence(plan.known.rates.same_yes, plan.known.rates.different_yes) *
        plan.known.answered;

    double need = searching * per_item;

    double below = 0;
    for (std::size_t step = 0; step < step_of(plan.goal); ++step) {
      below += counts_[step];
      const double from = odds_at(step);
      const double to = odds_at(step + 1);
      need += below *
              (std::log(to / from) / nats_per_query + (1 / (1 + from) - 1 / (1 + to)) * per_item);
      if (need > queries) return std::max(plan.entry, odds_at(step));
    }
    return plan.goal;
  }

 private:
  // A float's top bits are a logarithmic scale, here with four steps to a doubling, from odds of 1.
  static constexpr unsigned dropped_bits = 21;
  static constexpr std::uint32_t first = std::bit_cast<std::uint32_t>(1.0F) >> dropped_bits;

  static std::size_t step_of(float odds) {
    return (std::bit_cast<std::uint32_t>(std::clamp(odds, 1.0F, 1e18F)) >> dropped_bits) - first;
  }
  static float odds_at(std::size_t step) {
    return std::bit_cast<float>(u32(step + first) << dropped_bits);
  }

  std::array<std::uint32_t, 256> counts_{};
};

}  // namespace hearsay::blind
