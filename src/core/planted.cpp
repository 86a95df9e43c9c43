#include "core/planted.hpp"

#include <bit>
#include <limits>

#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

std::int32_t scaled(double chance) {
  return static_cast<std::int32_t>(std::min(chance * 0x1p31, 0x1p31 - 1));
}

}  // namespace

std::vector<double> zipf_weights(std::uint32_t k, double exponent) {
  std::vector<double> weights(k);
  for (std::uint32_t c = 0; c < k; ++c) weights[c] = std::pow(c + 1.0, -exponent);
  return weights;
}

PlantedOracle::PlantedOracle(PlantedSpec spec) : labels_(std::move(spec.labels)) {
  Random random(spec.seed, Purpose::planted);
  model_ = {.item_key = u32(random.next()),
            .stray_key = u32(random.next()),
            .pair_key = u32(random.next()),
            .silent_key = u32(random.next()),
            .k = spec.k,
            .same_no = scaled(spec.miss),
            .different_yes = scaled(spec.false_yes),
            .stray = scaled(spec.strays),
            .silent = scaled(spec.silent),
            .labels = labels_.empty() ? nullptr : labels_.data()};
  if (spec.weights.empty() && spec.k > 0xffff) spec.weights.assign(spec.k, 1);
  if (spec.weights.empty()) return;

  bounds_.assign(std::bit_ceil(spec.weights.size()), std::numeric_limits<std::int32_t>::max());
  std::partial_sum(spec.weights.begin(), spec.weights.end(), spec.weights.begin());
  for (std::size_t c = 0; c < spec.weights.size(); ++c) {
    bounds_[c] = scaled(spec.weights[c] / spec.weights.back());
  }
  model_.bounds = bounds_.data();
  model_.bound_bits = u32(std::countr_zero(bounds_.size()));
}

}  // namespace hearsay
