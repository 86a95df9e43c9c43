// What the models are told about two sides.
#pragma once

#include "hints/similarity.hpp"

namespace hearsay::guided {

struct Answers {
  std::int32_t yes = 0, no = 0;

  void add(Answer answer, std::int32_t times = 1) {
    yes += times * static_cast<std::int32_t>(leans_yes(answer));
    no += times * static_cast<std::int32_t>(!leans_yes(answer) && answer != Answer::none);
  }
  [[nodiscard]] std::int32_t total() const { return yes + no; }
  /// In the same proportion.
  [[nodiscard]] Answers at_most(std::int32_t count) const {
    if (total() <= count) return *this;
    const std::int32_t yeses = (yes * count + total() / 2) / total();
    return {yeses, count - yeses};
  }
};

/// What the match model weighs. Similarities are in units of the hints' spread.
enum Feature : std::uint8_t {
  constant,
  linkage,     ///< the log-odds of the mean chance that the scorer gives the sides' pairs
  surest,      ///< how far those of the likeliest pair lie above that
  sure,        ///< the first again, where it is positive
  across,      ///< 1 if the nearest pair has a record of a clean file
  best,        ///< the similarity of the sides' nearest pair, above the hints' middle
  best_above,  ///< the same, where it is positive
  near_exact,  ///< rises steeply as that pair becomes identical
  behind,      ///< how far that pair falls short of its two items' nearest
  lead,        ///< how far it is ahead of their second nearest
  stands_out,  ///< and of those that are merely alike
  ranks,       ///< the log of its two ranks
  shared,      ///< the share of their neighbours that its items have in common
  votes,       ///< the log of the votes between the sides, for each item of the smaller
  vote_share,  ///< the log of their share of the smaller's votes that no answer has refused
  leaving,     ///< the log of all votes that leave the smaller, for each of its items
  density,     ///< the log of the share of possible hints that exist
  mean_gap,    ///< the mean similarity, less the best
  small_size,  ///< its log
  large_size,  ///< its log
  small_is_group,
  large_is_group,
  best_by_size,   ///< in large clusters, the best similarity may say more or less
  share_by_size,  ///< and so may the share of votes
  lean,           ///< how far graded answers lie beyond plain ones
  loose_ends,     ///< the share of yeses among the smaller's answers about other groups
  unhinted,       ///< for sides without a hint: how far their similarity is above the least
  by_centre,      ///< 1 for sides without a hint that are compared by their centres
  centre_share,   ///< for those, the log of the share that the centre's rank gives
  centre_size,    ///< and the log of the smaller's size
  identical,      ///< 1 if the hints cannot tell the nearest pair apart
  first_joined,   ///< from -1 to 1: the share of the hints that a cheaper oracle's result joins
  first_yes,      ///< the mean of that oracle's yeses about them
  first_no,       ///< and of its noes
  first_aspect,   ///< from here on, those of each aspect in which the nearest pair can be compared
};

/// As in Fellegi and Sunter's model of record linkage, each column is evidence of its own.
enum AspectFeature : std::uint8_t {
  agrees,   ///< the similarity in this aspect, less the pair's
  equal,    ///< 1 if the two are the same in it
  missing,  ///< 1 if either lacks it
  per_aspect
};

/// As in model.json, which later releases must read.
inline constexpr std::array<std::string_view, first_aspect> feature_names{
    "constant",          "score",           "best_score",          "high_score",
    "across_files",      "similarity",      "high_similarity",     "near_exact",
    "behind_nearest",    "ahead_of_second", "stands_out",          "ranks",
    "shared_neighbours", "votes",           "vote_share",          "votes_leaving",
    "density",           "mean_similarity", "small_size",          "large_size",
    "small_is_group",    "large_is_group",  "similarity_by_size",  "share_by_size",
    "graded_answers",    "yeses_elsewhere", "unlisted_similarity", "by_centre",
    "centre_share",      "centre_size",     "identical",           "first_oracle_joined",
    "first_oracle_yes",  "first_oracle_no"};
inline constexpr std::array<std::string_view, per_aspect> aspect_feature_names{"alike", "equal",
                                                                               "missing"};

inline constexpr std::size_t feature_count = first_aspect + per_aspect * Similarity::most_aspects;

/// From this size on, a side has answers enough to show its own rates.
inline constexpr float large_side = 24;

/// What decides how often the oracle errs between two sides.
struct Setting {
  float similarity = 0;  ///< of the pairs that are asked
  Answers inside = {};   ///< inside the larger side, without the yeses that made it
  float items = 1;       ///< of the smaller side
  bool third = false;    ///< a single item against a pair
};

struct Comparison {
  std::array<float, feature_count> features{};
  std::uint32_t used = first_aspect;  ///< the further features are 0
  float offset = 0;                   ///< log-odds that no weight can change
  float share = 0;  ///< of the smaller side's open votes, unless both sides are single items
  Setting setting;
  Answers said;
};

}  // namespace hearsay::guided
