// The divisors here only bring each feature to about the range of 0 to 1.
#include "hints/pair_features.hpp"

#include <cfloat>

#include "stats/rates.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t most_sampled = 30'000;     // items, which show a list well enough
constexpr std::size_t longest_fitted = 400'000;  // items; the scorer has seen no longer list
constexpr float exact_distance = 0.03F;          // keeps the nearness of equal records finite
constexpr float longest_telling = 2.5F;          // a cell of six rare pieces says all that one can
constexpr float rarest_odds = 0.005F;            // of a conflict; a sample cannot show less
constexpr float worthless_rate = 0.45F;  // of conflicts in true pairs, at which one says nothing
constexpr float least_telling = 1e-3F;   // less is only rounding

float distance_of(float similarity) { return 1 + exact_distance - similarity; }
float nearness_of(float similarity) { return -quick_log(distance_of(similarity)); }
bool is_held(Closeness cell) { return cell.level != Closeness::missing; }
/// From 0 to 1.
float conflict_in(Closeness cell) {
  return is_held(cell) ? std::clamp(1.5F - cell.similarity() / Closeness::conflicting, 0.0F, 1.0F)
                       : 0;
}

/// A bit for each column in which a pair conflicts.
std::size_t pattern_of(std::span<const Closeness> columns) {
  std::size_t pattern = 0;
  for (std::size_t c = 0; c < columns.size(); ++c)
    pattern |= conflict_in(columns[c]) > 0.5F ? 1U << c : 0;
  return pattern;
}

/// The widest step in nearness between two places of a list.
float widest_gap(std::span<const float> nearest) {
  float ratio = 1;
  for (std::size_t i = 1; i < nearest.size(); ++i)
    ratio = std::max(ratio, distance_of(nearest[i]) / distance_of(nearest[i - 1]));
  return quick_log(ratio);
}

}  // namespace

PairFeatures::PairFeatures(const Hints& hints) : hints_(hints), pieces_(hints.pieces()) {
  const std::vector<Node> sample = fixed_sample<Node>(hints.size(), most_sampled);
  columns_ = pieces_.field_cells() > 1 ? pieces_.field_cells() : 0;
  measure_list(sample);
  if (columns_ > 0) measure_columns(sample);
}

PairFeatures::End PairFeatures::end_of(Node item) const {
  End end{item, hints_.of(item)};
  end.nearest.fill(hints_.unlisted(item));
  for (std::size_t i = 0; i < std::min(end.hints.size(), end.nearest.size()); ++i)
    end.nearest[i] = std::max(end.nearest[i], end.hints[i].similarity);
  return end;
}

void PairFeatures::measure_list(std::span<const Node> sample) {
  Values& x = of_list_;
  const float share = 1 / static_cast<float>(sample.size());
  for (const Node item : sample) {
    const End end = end_of(item);
    const float tenth = hints_.around(item).far;
    for (const auto& [ranks, near] :
         {std::pair(&firsts_, end.nearest[0]), std::pair(&thirds_, end.nearest[2]),
          std::pair(&tenths_, tenth)})
      (*ranks)[u32(near * (levels - 1))] += share;
    x[list_first] += share * end.nearest[0];
    x[list_tenth] += share * tenth;
    x[list_lead] += share * 3 * (end.nearest[0] - end.nearest[1]);
    x[list_gap] += share * std::min(1.0F, widest_gap(end.nearest));
    if (end.hints.empty()) continue;
    x[list_shared] += share * static_cast<float>(end.hints[0].shared) / Hint::near_count;
    x[list_mutual] += end.hints[0].back_rank == 0 ? share : 0;
  }
  for (Ranks* ranks : {&firsts_, &thirds_, &tenths_})
    std::exclusive_scan(ranks->begin(), ranks->end(), ranks->begin(), 0.0F);
  x[list_has_text] = pieces_.size() > 0 ? 1 : 0;
  x[list_has_columns] = columns_ > 0 ? 1 : 0;
  x[list_has_clean_file] = hints_.constraints().pools() > 1 ? 1 : 0;
  constexpr float usual_size = 3000;  // of the lists that the scorer was fitted to
  x[list_size] =
      quick_log(static_cast<float>(std::min(hints_.size(), longest_fitted)) / usual_size) / 2;
}

std::span<const Closeness> PairFeatures::columns_of(const Hint& hint) const {
  return hints_.closeness(hint).last(pieces_.cells()).first(columns_);
}

void PairFeatures::measure_columns(std::span<const Node> sample) {
  for (std::size_t c = 0; c < columns_; ++c) {
    for (const Node item : sample) {
      telling_[c] += pieces_.length(item, c);
      filled_[c] += pieces_.length(item, c) > 0 ? 1.0F : 0.0F;
    }
    const float length = std::min(longest_telling, telling_[c] / std::max(1.0F, filled_[c]));
    telling_[c] = length * length;
  }
  const float most = std::max(FLT_MIN, std::ranges::max(telling_));
  for (float& telling : telling_) telling /= most;
  const float cells = std::inner_product(telling_.begin(), telling_.end(), filled_.begin(), 1.0F);
  for (std::size_t c = 0; c < columns_; ++c) filled_[c] *= telling_[c] / cells;

  std::vector<const Hint*> nearest;
  for (const Node item : sample) {
    if (!hints_.of(item).empty()) nearest.push_back(hints_.of(item).data());
  }
  measure_conflicts(nearest);
  of_list_[list_steadiness] =
      std::inner_product(filled_.begin(), filled_.end(), steady_.begin(), 0.0F);
  seen_.assign(std::size_t{1} << columns_, 1);
  for (const Hint* hint : nearest) ++seen_[pattern_of(columns_of(*hint)) & counted_];
  constexpr float rarest = -6, commonest = 4;  // nats; an unseen pattern must stay finite
  for (const float without = seen_[0]; float& seen : seen_)
    seen = std::clamp(quick_log(seen / without), rarest, commonest);
}

// Two records that agree in all other columns are one, whatever this column says, and so are two
// that are nearly equal as wholes. Those show how often true pairs conflict in it. A pattern of
// conflicts that is far commoner than that is a household's.
void PairFeatures::measure_conflicts(std::span<const Hint* const> nearest) {
  constexpr float nearly_equal = 0.8F, surely_equal = 0.95F;
  constexpr float enough_held = 0.6F;  // of what the other columns could tell
  constexpr double usual_rate = 0.1, imagined_pairs = 2;
  const float all = std::accumulate(telling_.begin(), telling_.end(), 0.0F);
  // A household shows single conflicts too, where another cell is empty or agrees by chance. So
  // each pair with two conflicts counts a little for the usual rate.
  constexpr double imagined_per_double = 0.3;
  std::vector<Tally> rates(columns_);
  std::vector<double> imagined(columns_, imagined_pairs);
  for (const Hint* hint : nearest) {
    const std::span<const Closeness> pair = columns_of(*hint);
    float agreed = 0;
    for (std::size_t c = 0; c < columns_; ++c)
      agreed += is_held(pair[c]) ? telling_[c] * pair[c].similarity() : 0;
    const std::size_t pattern = pattern_of(pair);
    const float as_wholes =
        std::clamp((hint->similarity - nearly_equal) / (surely_equal - nearly_equal), 0.0F, 1.0F);
    for (std::size_t c = 0; c < columns_; ++c) {
      if (!is_held(pair[c])) continue;
      const float known = (agreed - telling_[c] * pair[c].similarity()) /
                          std::max(least_telling, all - telling_[c]);
      const float told = std::min(1.0F, known / enough_held);
      if (std::popcount(pattern) == 2 && (pattern >> c & 1) != 0)
        imagined[c] += imagined_per_double * told * told;
      const float by_others = (pattern & ~(1U << c)) != 0 ? 0 : told;
      const float sureness = std::max(by_others, as_wholes);
      rates[c].count((pattern >> c & 1) != 0, sureness * sureness);
    }
  }
  for (std::size_t c = 0; c < columns_; ++c) {
    const auto rate = static_cast<float>(rates[c].rate(usual_rate, imagined[c]));
    conflict_odds_[c] = quick_log(std::clamp(rate / (1 - rate), rarest_odds, 1.0F));
    counted_ |= rate < 0.5F ? 1U << c : 0;
    steady_[c] = std::max(0.0F, 1 - rate * rate / (worthless_rate * worthless_rate));
  }
}

// Only one record of a clean file can be the item's partner.
float PairFeatures::lead_in_file(const End& end, const Hint& hint) const {
  const Constraints& constraints = hints_.constraints();
  const FileMask file = constraints.mask(hint.other);
  if (file == 0) return 0;
  const auto rival = std::ranges::find_if(end.hints, [&](const Hint& other) {
    return &other != &hint && constraints.mask(other.other) == file;
  });
  const float next = rival != end.hints.end() ? rival->similarity : 0;
  return std::clamp(
      nearness_of(hint.similarity) - nearness_of(std::max(next, hints_.unlisted(end.item))), -1.0F,
      1.0F);
}

void PairFeatures::describe(const End& here, const Hint& hint, const End& there, const Hint& back,
                            Values& x) const {
  const float s = hint.similarity;
  const auto of_ends = [&](Name low, auto value_at) {
    const float first = value_at(here, hint);
    const float second = value_at(there, back);
    x[low] = std::min(first, second);
    x[low + 1] = std::max(first, second);
  };
  const auto place = [](const End& end, const Hint& own) {
    return std::min<std::size_t>(u32(&own - end.hints.data()), depth);
  };
  const auto rival = [&](const End& end, const Hint& own) {
    return end.nearest[place(end, own) == 0 ? 1 : 0];
  };
  const auto rarity = [](float share_below) {
    constexpr float above_all = 1.002F;  // keeps the top rank finite
    return quick_log(above_all - std::min(1.0F, share_below)) / 3;
  };
  const std::size_t level = u32(s * (levels - 1));
  x[similarity] = s;
  x[nearness] = nearness_of(s);
  x[above_middle] = std::clamp((s - hints_.middle()) / hints_.spread() / 3, -2.0F, 2.0F);
  x[shared_neighbours] = static_cast<float>(hint.shared) / Hint::near_count;
  x[rank_among_firsts] = firsts_[level];
  x[rank_among_thirds] = rarity(thirds_[level]);
  x[rank_among_tenths] = rarity(tenths_[level]);
  using In = const End&;
  using At = const Hint&;
  of_ends(lead_low, [&](In end, At own) { return s - rival(end, own); });
  of_ends(nearness_lead_low,
          [&](In end, At own) { return x[nearness] - nearness_of(rival(end, own)); });
  of_ends(above_third_low, [&](In end, At) { return s - end.nearest[2]; });
  of_ends(above_fifth_low, [&](In end, At) { return s - end.nearest[4]; });
  of_ends(above_tenth_low, [&](In end, At) { return s - end.nearest[9]; });
  of_ends(nearness_above_tenth_low,
          [&](In end, At) { return x[nearness] - nearness_of(end.nearest[9]); });
  of_ends(above_last_low, [&](In end, At) { return s - end.nearest[depth - 1]; });
  of_ends(rank_low,
          [&](In, At own) { return quick_log(1 + std::min<float>(own.rank, depth + 4)); });
  of_ends(gap_after_low, [&](In end, At own) {
    return widest_gap(std::span(end.nearest)
                          .first(std::min(end.hints.size(), depth) + 1)
                          .subspan(place(end, own)));
  });
  of_ends(gap_before_low, [&](In end, At own) {
    return widest_gap(std::span(end.nearest).first(place(end, own) + 1));
  });
  of_ends(lead_in_clean_file_low, [&](In end, At own) { return lead_in_file(end, own); });
  const Constraints& constraints = hints_.constraints();
  x[clean_ends] = static_cast<float>(
                      std::popcount(constraints.mask(here.item) | constraints.mask(there.item))) /
                  2;
  if (pieces_.size() == 0) return;
  of_ends(length_low,
          [&](In end, At) { return quick_log(std::max(0.3F, pieces_.length(end.item))); });
  if (pieces_.cells() > pieces_.field_cells()) {
    const Closeness numbers = hints_.closeness(hint).back();
    x[has_numbers] = is_held(numbers) ? 1 : 0;
    x[numbers_agree] = x[has_numbers] * (numbers.similarity() - 0.5F);
    x[numbers_equal] = numbers.level == Closeness::full ? 1 : 0;
  }
  if (columns_ > 0) describe_columns(columns_of(hint), x);
}

void PairFeatures::describe_columns(std::span<const Closeness> columns, Values& x) const {
  std::fill(&x[columns_agree], &x[conflicts_explained] + 1, 0.0F);
  x[missing_share] = 1;
  float held = FLT_EPSILON;
  struct Sums {
    float cells = 0, agree = 0, conflict = 0;
  };
  std::array<Sums, Field::sequence + 1> by_kind{};
  for (std::size_t c = 0; c < columns_; ++c) {
    if (!is_held(columns[c])) continue;
    const float alike = columns[c].similarity();
    const float conflict = steady_[c] * conflict_in(columns[c]);
    held += telling_[c];
    x[columns_agree] += steady_[c] * telling_[c] * (alike - x[similarity]);
    x[agreements] += telling_[c] * alike;
    x[equal_share] += columns[c].level == Closeness::full ? telling_[c] : 0;
    x[conflicts] += telling_[c] * conflict;
    x[missing_share] -= filled_[c];
    x[worst_column] = std::max(x[worst_column], steady_[c] * telling_[c] * (1 - alike));
    Sums& sums = by_kind[hints_.fields()[c].kind];
    sums = {sums.cells + 1, sums.agree + steady_[c] * (alike - 0.5F), sums.conflict + conflict};
    if (conflict_in(columns[c]) <= 0.5F) continue;
    x[conflicts_expected] += conflict_odds_[c] / 4;
    x[rarest_conflict] = std::min(x[rarest_conflict], conflict_odds_[c] / 4);
  }
  x[columns_agree] /= held;
  x[equal_share] /= held;
  x[conflict_share] = x[conflicts] / held;
  x[conflicts] = std::min(x[conflicts], 3.0F) / 2;
  x[agreements] = std::min(x[agreements], 6.0F) / 3;
  const auto mean = [&](Field::Kind kind, float Sums::*sum) {
    return by_kind[kind].*sum / std::max(1.0F, by_kind[kind].cells);
  };
  x[dates_agree] = mean(Field::date, &Sums::agree);
  x[dates_conflict] = mean(Field::date, &Sums::conflict);
  x[codes_agree] = mean(Field::code, &Sums::agree);
  x[codes_conflict] = mean(Field::code, &Sums::conflict);
  x[amounts_agree] = mean(Field::amount, &Sums::agree);
  x[conflicts_expected] = std::max(x[conflicts_expected], -3.0F);
  x[conflicts_seen] = seen_[pattern_of(columns) & counted_] / 4;
  x[conflicts_explained] = std::clamp(x[conflicts_expected] - x[conflicts_seen], -3.0F, 0.5F);
}

}  // namespace hearsay
