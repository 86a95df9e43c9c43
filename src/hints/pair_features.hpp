// What can be said of a likely pair before any answer, in terms that mean the same on every list.
#pragma once

#include "hints/hints.hpp"

namespace hearsay {

class PairFeatures {
 public:
  /// Where each end of the pair has a number, there are the lower and the higher. `nearness` is
  /// the similarity on a scale that stretches toward 1.
  enum Name : std::uint8_t {
    similarity,
    nearness,
    above_middle,
    shared_neighbours,
    rank_among_firsts,
    rank_among_thirds,
    rank_among_tenths,
    lead_low,
    lead_high,
    nearness_lead_low,
    nearness_lead_high,
    above_third_low,
    above_third_high,
    above_fifth_low,
    above_fifth_high,
    above_tenth_low,
    above_tenth_high,
    nearness_above_tenth_low,
    nearness_above_tenth_high,
    above_last_low,
    above_last_high,
    rank_low,
    rank_high,
    gap_after_low,
    gap_after_high,
    gap_before_low,
    gap_before_high,
    lead_in_clean_file_low,
    lead_in_clean_file_high,
    length_low,
    length_high,
    clean_ends,
    has_numbers,
    numbers_agree,
    numbers_equal,
    columns_agree,
    equal_share,
    conflict_share,
    conflicts,
    missing_share,
    worst_column,
    agreements,
    dates_agree,
    dates_conflict,
    codes_agree,
    codes_conflict,
    amounts_agree,
    conflicts_expected,
    rarest_conflict,
    conflicts_seen,
    conflicts_explained,
    list_has_text,
    list_has_columns,
    list_has_clean_file,
    list_size,
    list_first,
    list_tenth,
    list_lead,
    list_gap,
    list_shared,
    list_mutual,
    list_steadiness,
    count
  };
  static constexpr std::array<std::string_view, count> names{"similarity",
                                                             "nearness",
                                                             "above_middle",
                                                             "shared_neighbours",
                                                             "rank_among_firsts",
                                                             "rank_among_thirds",
                                                             "rank_among_tenths",
                                                             "lead_low",
                                                             "lead_high",
                                                             "nearness_lead_low",
                                                             "nearness_lead_high",
                                                             "above_third_low",
                                                             "above_third_high",
                                                             "above_fifth_low",
                                                             "above_fifth_high",
                                                             "above_tenth_low",
                                                             "above_tenth_high",
                                                             "nearness_above_tenth_low",
                                                             "nearness_above_tenth_high",
                                                             "above_last_low",
                                                             "above_last_high",
                                                             "rank_low",
                                                             "rank_high",
                                                             "gap_after_low",
                                                             "gap_after_high",
                                                             "gap_before_low",
                                                             "gap_before_high",
                                                             "lead_in_clean_file_low",
                                                             "lead_in_clean_file_high",
                                                             "length_low",
                                                             "length_high",
                                                             "clean_ends",
                                                             "has_numbers",
                                                             "numbers_agree",
                                                             "numbers_equal",
                                                             "columns_agree",
                                                             "equal_share",
                                                             "conflict_share",
                                                             "conflicts",
                                                             "missing_share",
                                                             "worst_column",
                                                             "agreements",
                                                             "dates_agree",
                                                             "dates_conflict",
                                                             "codes_agree",
                                                             "codes_conflict",
                                                             "amounts_agree",
                                                             "conflicts_expected",
                                                             "rarest_conflict",
                                                             "conflicts_seen",
                                                             "conflicts_explained",
                                                             "list_has_text",
                                                             "list_has_columns",
                                                             "list_has_clean_file",
                                                             "list_size",
                                                             "list_first",
                                                             "list_tenth",
                                                             "list_lead",
                                                             "list_gap",
                                                             "list_shared",
                                                             "list_mutual",
                                                             "list_steadiness"};
  using Values = std::array<float, count>;

  /// Takes the measure of the list, on a sample of its items.
  explicit PairFeatures(const Hints& hints);

  /// Calls visit(hint, the same at its other end, features) for the pairs that the item measures.
  template <class Visit>
  void for_each(Node item, Visit visit) const {
    const auto is_mine = [&](const Hint& hint) { return hints_.measures(item, hint); };
    if (std::ranges::none_of(hints_.of(item), is_mine)) return;
    const End here = end_of(item);
    Values values = of_list_;
    for (const Hint& hint : here.hints) {
      if (!is_mine(hint)) continue;
      const Hint& back = *hints_.find(hint.other, item);
      describe(here, hint, end_of(hint.other), back, values);
      visit(hint, back, values);
    }
  }

 private:
  static constexpr std::size_t depth = Neighbours::most, levels = 256;

  /// An item with its nearest similarities. Those that it does not list are as high as they may be.
  struct End {
    Node item{};
    std::span<const Hint> hints;
    std::array<float, depth + 1> nearest{};
  };
  /// By similarity, in `levels` steps: the share of the items whose nth nearest is less similar.
  using Ranks = std::array<float, levels>;
  using ByColumn = std::array<float, Similarity::most_aspects>;

  [[nodiscard]] End end_of(Node item) const;
  void measure_list(std::span<const Node> sample);
  void measure_columns(std::span<const Node> sample);
  void measure_conflicts(std::span<const Hint* const> nearest);
  [[nodiscard]] std::span<const Closeness> columns_of(const Hint& hint) const;
  [[nodiscard]] float lead_in_file(const End& end, const Hint& hint) const;
  void describe(const End& here, const Hint& hint, const End& there, const Hint& back,
                Values& x) const;
  void describe_columns(std::span<const Closeness> columns, Values& x) const;

  const Hints& hints_;
  const Pieces& pieces_;
  Values of_list_{};
  Ranks firsts_{}, thirds_{}, tenths_{};
  std::size_t columns_ = 0;
  std::size_t counted_ = 0;   ///< a bit for each in which most true pairs do not conflict
  ByColumn telling_{};        ///< by the rarity of its cells; 1 for the most telling column
  ByColumn filled_{};         ///< the column's share of the telling cells
  ByColumn steady_{};         ///< 1 if true pairs never conflict in it, and 0 if they often do
  ByColumn conflict_odds_{};  ///< their log, for a true pair; at most 0
  std::vector<float>
      seen_;  ///< by pattern: the log of its nearest pairs, for each without conflict
};

}  // namespace hearsay
