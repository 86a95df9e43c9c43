#include "guided/model/error_model.hpp"

#include "stats/rates.hpp"

namespace hearsay::guided {
namespace {

// Without these bounds, a fit can explain the answers by calling every yes, or every no, worthless.
constexpr double least_error = 1e-4, most_alike_false = 0.3, most_miss = 0.45, most_own_miss = 0.4;
constexpr double least_false_concentration = 3, least_miss_concentration = 8,
                 least_own_concentration = 2;
// The similarity of usual look-alikes, and one that stands for none.
constexpr double alike = 0.6, unlike = 0.02;
// Two large clusters may be confused throughout, which is too costly to overlook. So their rate of
// false yeses keeps a wide spread, and a share of such pairs gets a yes about every other time.
constexpr double large_concentration = 12;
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

ErrorModel::ErrorModel(std::span<const double> traits)
    : floor_(least_error + logistic(traits[least_false]) / 2),
      third_odds_(std::exp(traits[third_miss])),
      false_concentration_(least_false_concentration + std::exp(traits[false_concentration])),
      miss_concentration_(least_miss_concentration + std::exp(traits[miss_concentration])),
      own_concentration_(least_own_concentration + std::exp(traits[own_concentration])),
      confused_share_(logistic(traits[confusion])) {
  std::ranges::copy(traits.first(trait_count), traits_.begin());
}

Testimony ErrorModel::operator()(const Setting& setting, Answers said) const {
  const double s = setting.similarity;
  const double by_likeness =
      logistic(traits_[alike_false] + traits_[alike_power] * std::log((s + unlike) / alike));
  double missed =
      least_error +
      most_miss * logistic(traits_[miss] + std::min(0.0, traits_[miss_slope]) * (s - 0.5));
  if (setting.third) missed = missed * third_odds_ / (1 - missed + missed * third_odds_);
  missed = (setting.inside.no + own_concentration_ * missed) /
           (setting.inside.total() + own_concentration_);
  const double false_concentration =
      setting.items >= large_side ? large_concentration : false_concentration_;
  const double miss_concentration =
      miss_concentration_ * std::clamp(setting.items / averaging_items, 1.0, most_averaging);
  Testimony testimony{
      1, urn_of(1 - std::clamp(missed, least_error, most_own_miss), miss_concentration),
      urn_of(floor_ + most_alike_false * std::max(0.0, 1 - 2 * floor_) * by_likeness,
             false_concentration)};
  said = said.at_most(most_answers);
  const double if_same = testimony.same.draw(said);
  double if_different = testimony.different.draw(said);
  if (setting.items >= large_side) {
    Urn confused = confused_urn;
    const double if_confused = confused_share_ * confused.draw(said);
    if_different = (1 - confused_share_) * if_different + if_confused;
    const double share = if_confused / if_different;
    testimony.different = {std::lerp(testimony.different.yes, confused.yes, share),
                           std::lerp(testimony.different.no, confused.no, share)};
  }
  testimony.ratio = if_same / if_different;
  return testimony;
}

double Testimony::risk_after(double chance, std::uint32_t more) const {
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

double Testimony::cost() const {
  return 1 / std::max(1 - overlap_of(same.rate(), different.rate()), least_error);
}

}  // namespace hearsay::guided
