#include "stats/noise_model.hpp"

namespace hearsay {
namespace {

constexpr double departure_nats = 9;      // a false departure in one run of 10,000 or so
constexpr double least_departure = 0.03;  // smaller ones change no decision
constexpr double few_answers = 30;        // fewer say too little about a rate
constexpr int pooling_passes = 4;         // the cells left out have stopped changing by then
constexpr double least_nats = 1e-4;       // keeps counts of questions finite for a guessing oracle

bool departs(const Cell& cell, double base, std::size_t cells) {
  // The chi-squared statistic bounds the divergence, and rules out most cells without a logarithm.
  const double excess = cell.yes - base * cell.total;
  if (excess * excess <= departure_nats * cell.total * base * (1 - base)) return false;
  const double rate = cell.yes / cell.total;
  return std::abs(rate - base) > least_departure &&
         cell.total * divergence(rate, base) > departure_nats + std::log(real(cells));
}

/// Pools the cells; then pools again without the confused pairs and the loose clusters.
Model pooled_rates(std::span<const Cell> cells, double could_be_yes,
                   std::optional<double> different_yes) {
  Model base;
  for (int pass = 0; pass < pooling_passes; ++pass) {
    Tally same;
    Tally different;
    for (const Cell& cell : cells) {
      const bool own = cell.a == cell.b;
      const double expected = own ? base.same_yes : base.different_yes;
      const bool inward = (cell.yes < expected * cell.total) == own;
      if (pass == 0 || !inward || !departs(cell, expected, cells.size()))
        (own ? same : different) += cell;
    }
    base.same_yes = same.rate();
    const double mirrored = std::max(could_be_yes - base.same_yes, Tally{0, same.total}.rate());
    base.different_yes =
        different_yes.value_or(different.total < few_answers ? mirrored : different.rate());
  }
  return base;
}

}  // namespace

NoiseModel::NoiseModel(Model base, std::size_t k, double answered)
    : kinds_{{1, base}}, answered_(answered), rates_{base.same_yes} {
  resize(k);
  tabulate();
}

void NoiseModel::resize(std::size_t k) {
  while (effects_.size() < k) effects_.push_back({{u32(effects_.size()), 0}});
}

NoiseModel NoiseModel::fit(std::span<const Cell> cells, std::size_t k, double could_be_yes,
                           std::optional<double> different_yes) {
  const Model base = pooled_rates(cells, could_be_yes, different_yes);
  NoiseModel model(base, k);
  for (const Cell& cell : cells) {
    const bool own = cell.a == cell.b;
    if (cell.b >= k || !departs(cell, own ? base.same_yes : base.different_yes, cells.size()))
      continue;
    const std::uint32_t table = u32(model.rates_.size());
    model.rates_.push_back(cell.rate());
    if (own) {
      model.effects_[cell.a][0].table = table;
    } else {
      model.effects_[cell.a].push_back({cell.b, table});
      model.effects_[cell.b].push_back({cell.a, table});
    }
  }
  model.tabulate();
  return model;
}

void NoiseModel::set_kinds(std::span<const Kind> others) {
  kinds_ = {{1, base()}};
  for (const Kind& kind : others) {
    kinds_.push_back(kind);
    kinds_[0].share -= kind.share;
  }
  tabulate();
}

void NoiseModel::set_grades(const std::array<Tally, grades>& same) {
  const auto [p, q] = base();
  // While a single cluster is known, no pair shows what strangers score.
  if (p <= q || std::ranges::all_of(same, [](Tally said) { return said.no() == 0; })) return;
  const ByGrade nats = nats_by_grade(same);
  double pairs = 0;
  double sum = 0;
  for (std::size_t grade = 0; grade < grades; ++grade) {
    pairs += same[grade].yes;
    sum += same[grade].yes * nats[grade];
  }
  graded_nats_ = nats;
  grade_gain_ = std::max(1.0, sum / std::max(pairs, 1.0) / divergence(p, q));
  tabulate();
}

double NoiseModel::rate_for(std::size_t kind, double rate) const {
  if (kind == 0) return rate;
  const auto [p, q] = base();
  const double way = std::clamp((rate - q) / (p - q), 0.0, 1.0);
  return std::lerp(kinds_[kind].rates.different_yes, kinds_[kind].rates.same_yes, way);
}

double NoiseModel::chance(Answer answer, double rate) const {
  if (answer == Answer::none) return 1;
  if (!graded_nats_) return leans_yes(answer) ? rate : 1 - rate;
  // Up to a factor: any rate is a mixture of how true pairs and others are scored.
  const auto [p, q] = base();
  return std::lerp(1.0, std::exp((*graded_nats_)[u32(answer)]),
                   std::clamp((rate - q) / (p - q), 0.0, 1.0));
}

double NoiseModel::information(double rate, double against) const {
  return std::max(least_nats, divergence(rate, against) * answered_ * grade_gain_);
}

void NoiseModel::tabulate() {
  tables_.resize(rates_.size());
  baseline_.assign(grades, {});
  for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
    log_shares_[kind] = static_cast<float>(std::log(kinds_[kind].share));
    for (std::size_t index = 0; index < grades; ++index) {
      const auto answer = static_cast<Answer>(index);
      if (const std::uint32_t sign = u32(sign_of(answer)); !graded_nats_ && is_graded(answer)) {
        baseline_[index] = baseline_[sign];
        for (auto& table : tables_) table[index] = table[sign];
        continue;
      }
      const double apart = chance(answer, kinds_[kind].rates.different_yes);
      baseline_[index][kind] =
          static_cast<float>(std::log(apart / chance(answer, base().different_yes)));
      for (std::size_t table = 0; table < rates_.size(); ++table) {
        const double ratio = chance(answer, rate_for(kind, rates_[table])) / apart;
        tables_[table][index].ratio[kind] = static_cast<float>(ratio);
        tables_[table][index].log_ratio[kind] = static_cast<float>(std::log(ratio));
      }
    }
  }
}

double NoiseModel::rate(Cluster a, Cluster b) const {
  for (const Effect& effect : effects_[a]) {
    if (effect.cluster == b) return rates_[effect.table];
  }
  return base().different_yes;
}

double NoiseModel::rival_rate(Cluster cluster) const {
  double rival = base().different_yes;
  for (const Effect& effect : std::span(effects_[cluster]).subspan(1))
    rival = std::max(rival, rates_[effect.table]);
  return rival;
}

double NoiseModel::log_likelihood(Tally tally, double rate) const {
  double sum = tally.log_likelihood(rate) + log_shares_[0];
  for (std::size_t kind = 1; kind < kinds_.size() && kinds_[kind].placeable(); ++kind) {
    const double term = tally.log_likelihood(rate_for(kind, rate)) + log_shares_[kind];
    sum = std::max(sum, term) + std::log1p(std::exp(-std::abs(sum - term)));
  }
  return sum;
}

bool NoiseModel::overdispersed() const { return hearsay::overdispersed(dispersion_); }

bool NoiseModel::has_two_rates() const { return is_even() && !graded_nats_; }

bool NoiseModel::is_even() const {
  return rates_.size() == 1 && kinds_.size() == 1 && !overdispersed() &&
         base().same_yes > base().different_yes;
}

double NoiseModel::confirms() const { return information(base().same_yes, base().different_yes); }

double NoiseModel::confirms(Cluster cluster, std::size_t kind) const {
  const double own = rate_for(kind, rates_[effects_[cluster][0].table]);
  const double rival = rival_rate(cluster);
  double hardest = rate_for(kind, rival);
  for (std::size_t other = kind + 1; other < kinds_.size(); ++other) {
    if (kinds_[other].placeable()) hardest = std::max(hardest, rate_for(other, rival));
  }
  return information(own, hardest);
}

double NoiseModel::rejects(std::size_t kind) const {
  const Kind& item = kinds_[kind];
  // An item that answers all alike is told from a clear one by the clusters that it is not in.
  if (!item.placeable()) return information(base().different_yes, item.rates.different_yes);
  return information(item.rates.different_yes, item.rates.same_yes);
}

double NoiseModel::least_information() const {
  double least = confirms();
  for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
    if (!kinds_[kind].placeable()) continue;
    least = std::min(least, rejects(kind));
    for (Cluster c = 0; c < effects_.size(); ++c) {
      if (c == 0 || effects_[c].size() > 1) least = std::min(least, confirms(c, kind));
    }
  }
  return least;
}

void NoiseModel::credit_partner(Cluster asked, Answer answer, float trust, float together,
                                const Evidence& to) const {
  const std::vector<Effect>& effects = effects_[asked];
  // A partner that is not in the cluster is most likely in the one that looks most like it.
  const Effect* lookalike = nullptr;
  for (const Effect& effect : std::span(effects).subspan(1)) {
    if (lookalike == nullptr || rates_[effect.table] > rates_[lookalike->table])
      lookalike = &effect;
  }
  for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
    const auto ratio = [&](std::uint32_t table) { return tables_[table][u32(answer)].ratio[kind]; };
    const float apart = trust + (1 - trust) * (1 + together * (ratio(0) - 1));
    if (kinds_.size() > 1) (*to.baseline)[kind] += baseline_[u32(answer)][kind] + quick_log(apart);
    if (!kinds_[kind].placeable()) continue;
    for (const Effect& effect : effects) {
      const float if_wrong = effect.cluster != asked ? ratio(0)
                             : lookalike != nullptr  ? ratio(lookalike->table)
                                                     : 1;
      to.scores[kind * to.stride + effect.cluster] +=
          quick_log((trust * ratio(effect.table) + (1 - trust) * if_wrong) / apart);
    }
  }
}

void NoiseModel::credit(Cluster asked, std::span<const float> yes, std::span<const float> no,
                        float* scores) const {
  const std::size_t items = yes.size();
  for (const Effect& effect : effects_[asked]) {
    const float per_yes = tables_[effect.table][u32(Answer::yes)].log_ratio[0];
    const float per_no = tables_[effect.table][u32(Answer::no)].log_ratio[0];
    float* const row = scores + effect.cluster * items;
#pragma omp simd
    for (std::size_t i = 0; i < items; ++i) row[i] += yes[i] * per_yes + no[i] * per_no;
  }
}

std::vector<Cluster> NoiseModel::duplicates(std::span<const Cell> cells) const {
  std::vector<Cluster> original = indices(effects_.size());
  std::vector<bool> merging(effects_.size());
  for (const Cell& cell : cells) {
    if (cell.a == cell.b || cell.b >= original.size() || cell.total < few_answers) continue;
    const double own = (rate(cell.a, cell.a) + rate(cell.b, cell.b)) / 2;
    if (own > base().different_yes && rate(cell.a, cell.b) == base().different_yes) continue;
    // Only disjoint pairs merge at a time, so that a chain of neighbours does not collapse.
    if (merging[cell.a] || merging[cell.b] ||
        !alike(rate(cell.a, cell.b), own, base().different_yes, overdispersed()))
      continue;
    merging[cell.a] = merging[cell.b] = true;
    original[cell.b] = cell.a;
  }
  return original;
}

}  // namespace hearsay
