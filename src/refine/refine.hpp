// Clusters items from a fixed set of answers, without knowing k or the rates.
#pragma once

#include <optional>

#include "hearsay/options.hpp"
#include "refine/local_search.hpp"

namespace hearsay::refine {

inline constexpr std::size_t small_input = 400'000;  ///< answers; below this, many starts are cheap

struct RefineTask {
  std::size_t size = 0;
  std::span<const AnsweredPair> answers;  ///< each pair once
  /// The pairs are a user's list, which may favour true pairs. Unasked ones are given as `none`.
  bool listed = false;
  Objective objective = Objective::likelihood;
  std::optional<std::uint32_t> k = {};
  std::optional<Model> rates = {};  ///< if known
  const Labels* start = nullptr;    ///< one more start to try
  bool quick = false;               ///< an interim result will do
  bool dense = false;  ///< they are the richest part of many more, so the first good start will do
  std::uint64_t seed = 0;
  std::function<bool()> should_stop = {};
  std::span<const float> weights = {};          ///< per answer, for the weighted objective
  std::span<const std::uint32_t> certain = {};  ///< places among the answers

  [[nodiscard]] bool is_stopped() const { return should_stop && should_stop(); }
};

struct Refined {
  Labels labels = {};
  std::vector<float> errors = {};  ///< the chance that each item is misplaced
  Model rates = {};
  Utility utility = {};  ///< the fitted log-likelihood, in units of 1 / `nat`
  std::vector<double> spectrum = {};
  bool guessed = false;  ///< chance could give answers that show clusters as well as these
};

Refined cluster(const RefineTask& task);

}  // namespace hearsay::refine
