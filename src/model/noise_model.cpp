#include "model/noise_model.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double departure_nats = 9;      // a false departure in one run of 10,000 or so
constexpr double least_departure = 0.03;  // smaller ones change no decision
constexpr double few_answers = 30;        // fewer say too little about a rate
constexpr int passes = 4;

double smoothed(double yes, double total) { return (yes + 0.5) / (total + 1); }

bool departs(const Cell& cell, double base, std::size_t cells) {
  if (cell.total == 0) return false;
  const double rate = cell.yes / cell.total;
  return std::abs(rate - base) > least_departure &&
         cell.total * divergence(rate, base) > departure_nats + std::log(real(cells));
}

}  // namespace

bool alike(double between, double own, double different, bool blurred) {
  // On this scale, equal distances take equally many answers to detect.
  const auto angle = [](double rate) { return std::asin(std::sqrt(rate)); };
  const double share = blurred ? 0.6 : 0.75;  // of the way from "different" to "same"
  return angle(between) > std::lerp(angle(different), angle(own), share);
}

NoiseModel::NoiseModel(Model base, std::size_t k) : base_(base) { resize(k); }

NoiseModel::Effect NoiseModel::effect(Cluster cluster, double rate) const {
  return {cluster, rate, static_cast<float>(std::log(rate / base_.different_yes)),
          static_cast<float>(std::log((1 - rate) / (1 - base_.different_yes)))};
}

void NoiseModel::resize(std::size_t k) {
  while (effects_.size() < k) effects_.push_back({effect(u32(effects_.size()), base_.same_yes)});
}

NoiseModel NoiseModel::fit(std::span<const Cell> cells, std::size_t k, double answered,
                           std::optional<double> different_yes) {
  // Pool the cells; then pool again without the confused pairs and the loose clusters.
  Model base;
  for (int pass = 0; pass < passes; ++pass) {
    Cell same;
    Cell different;
    for (const Cell& cell : cells) {
      const bool own = cell.a == cell.b;
      const double expected = own ? base.same_yes : base.different_yes;
      const bool inward = (cell.yes < expected * cell.total) == own;
      if (pass > 0 && inward && departs(cell, expected, cells.size())) continue;
      (own ? same : different).yes += cell.yes;
      (own ? same : different).total += cell.total;
    }
    base.same_yes = smoothed(same.yes, same.total);
    const double mirrored = std::max(answered - base.same_yes, 0.5 / (same.total + 1));
    base.different_yes = different_yes.value_or(
        different.total < few_answers ? mirrored : smoothed(different.yes, different.total));
  }

  NoiseModel model(base, k);
  for (const Cell& cell : cells) {
    const bool own = cell.a == cell.b;
    if (cell.b >= k || !departs(cell, own ? base.same_yes : base.different_yes, cells.size())) {
      continue;
    }
    model.uniform_ = false;
    const double rate = smoothed(cell.yes, cell.total);
    if (own) {
      model.effects_[cell.a][0] = model.effect(cell.a, rate);
    } else {
      model.effects_[cell.a].push_back(model.effect(cell.b, rate));
      model.effects_[cell.b].push_back(model.effect(cell.a, rate));
    }
  }
  return model;
}

double NoiseModel::rate(Cluster a, Cluster b) const {
  for (const Effect& effect : effects_[a]) {
    if (effect.cluster == b) return effect.rate;
  }
  return base_.different_yes;
}

double NoiseModel::least_information() const {
  double least = std::min(divergence(base_.same_yes, base_.different_yes),
                          divergence(base_.different_yes, base_.same_yes));
  for (const std::vector<Effect>& row : effects_) {
    for (const Effect& other : std::span(row).subspan(1)) {
      least = std::min(least, divergence(row[0].rate, other.rate));
    }
  }
  return least;
}

std::vector<Cluster> NoiseModel::twins(std::span<const Cell> cells, bool blurred) const {
  std::vector<Cluster> twin = indices(effects_.size());
  for (const Cell& cell : cells) {
    if (cell.a == cell.b || cell.b >= twin.size() || cell.total < few_answers) continue;
    const double own = (effects_[cell.a][0].rate + effects_[cell.b][0].rate) / 2;
    // Only disjoint pairs merge at a time, so that a chain of neighbours does not collapse.
    if (alike(rate(cell.a, cell.b), own, base_.different_yes, blurred) && twin[cell.a] == cell.a &&
        twin[cell.b] == cell.b &&
        std::ranges::count(twin, cell.a) + std::ranges::count(twin, cell.b) == 2) {
      twin[cell.b] = cell.a;
    }
  }
  return twin;
}

}  // namespace hearsay
