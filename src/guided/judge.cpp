#include "guided/judge.hpp"

namespace hearsay::guided {
namespace {

// Without these bounds, a fit can explain the answers by calling every yes, or every no, worthless.
constexpr double least_error = 1e-4, most_lure = 0.3, most_miss = 0.45, most_habit = 0.4;
constexpr double least_false_memory = 3, least_miss_memory = 8, least_habit_memory = 2;
// The similarity of usual look-alikes, and one that stands for none.
constexpr double alike = 0.6, unlike = 0.02;
// Two large clusters may be confused throughout, which is too costly to overlook. So their rate of
// false yeses keeps a wide spread, and a share of such pairs gets a yes about every other time.
constexpr double large_memory = 12;
constexpr Urn confused_urn{6, 6};
// The misses of single records average out in a large side, so its rate is nearer the usual one.
constexpr double averaging_items = 16, most_averaging = 8;

Urn urn_of(double rate, double memory) { return {rate * memory, (1 - rate) * memory}; }

}  // namespace

double Urn::draw(Answers said) {
  double ways = 1;
  double all = 1;
  for (std::int32_t drawn = 0; drawn < said.total(); ++drawn) {
    all *= yes + no;
    ways *= drawn < said.yes ? yes++ : no++;
  }
  return ways / all;
}

Judge::Judge(std::span<const double> traits)
    : floor_(least_error + logistic(traits[least_false]) / 2),
      third_odds_(std::exp(traits[third_miss])),
      false_memory_(least_false_memory + std::exp(traits[false_memory])),
      miss_memory_(least_miss_memory + std::exp(traits[miss_memory])),
      habit_memory_(least_habit_memory + std::exp(traits[habit_memory])),
      confused_share_(logistic(traits[confusion])) {
  std::ranges::copy(traits.first(trait_count), traits_.begin());
}

Verdict Judge::operator()(const Setting& setting, Answers said) const {
  const double s = setting.similarity;
  const double lured =
      logistic(traits_[lure] + traits_[lure_power] * std::log((s + unlike) / alike));
  double missed =
      least_error + most_miss * logistic(traits_[miss] + traits_[miss_slope] * (s - 0.5));
  if (setting.third) missed = missed * third_odds_ / (1 - missed + missed * third_odds_);
  missed = (setting.habit.no + habit_memory_ * missed) / (setting.habit.total() + habit_memory_);
  const double lure_memory = setting.items >= large_side ? large_memory : false_memory_;
  const double miss_memory =
      miss_memory_ * std::clamp(setting.items / averaging_items, 1.0, most_averaging);
  Verdict verdict{1, urn_of(1 - std::clamp(missed, least_error, most_habit), miss_memory),
                  urn_of(floor_ + most_lure * std::max(0.0, 1 - 2 * floor_) * lured, lure_memory)};
  if (const std::int32_t total = said.total(); total > most_answers) {
    said.yes = (said.yes * most_answers + total / 2) / total;
    said.no = most_answers - said.yes;
  }
  const double if_same = verdict.same.draw(said);
  double if_different = verdict.different.draw(said);
  if (setting.items >= large_side) {
    Urn confused = confused_urn;
    const double if_confused = confused_share_ * confused.draw(said);
    if_different = (1 - confused_share_) * if_different + if_confused;
    const double share = if_confused / if_different;
    verdict.different = {std::lerp(verdict.different.yes, confused.yes, share),
                         std::lerp(verdict.different.no, confused.no, share)};
  }
  verdict.ratio = if_same / if_different;
  return verdict;
}

double Verdict::risk_after(double chance, std::uint32_t more) const {
  // The chances of each count of yeses, from none on, for one cluster and for two.
  double one = chance;
  double two = 1 - chance;
  std::array<double, 2> all{1, 1};
  for (std::uint32_t drawn = 0; drawn < more; ++drawn) {
    one *= same.no + drawn;
    two *= different.no + drawn;
    all = {all[0] * (same.yes + same.no + drawn), all[1] * (different.yes + different.no + drawn)};
  }
  one /= all[0];
  two /= all[1];
  // The sides are joined from the first count at which one cluster is the likelier.
  double risk = 1 - chance;
  for (std::uint32_t yes = 0; yes <= more && one < two; ++yes) {
    risk += one - two;
    const double noes = real(more) - yes - 1;
    one *= (noes + 1) * (same.yes + yes) / ((yes + 1) * (same.no + noes));
    two *= (noes + 1) * (different.yes + yes) / ((yes + 1) * (different.no + noes));
  }
  return risk;
}

double Verdict::cost() const {
  const double p = same.rate();
  const double q = different.rate();
  const double overlap = std::sqrt(p * q) + std::sqrt((1 - p) * (1 - q));  // Bhattacharyya's
  return 1 / std::max(1 - overlap, least_error);
}

}  // namespace hearsay::guided
