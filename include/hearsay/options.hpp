// Everything that a caller can choose. Later releases may add fields, so set them by name.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "hearsay/oracle.hpp"

namespace hearsay {

/// Between the columns of one of `Options::texts`: ASCII's unit separator.
inline constexpr char column_separator = '\x1f';

enum class Algorithm {
  adaptive,
  peng_zhang,
  peng_zhang_balanced,
  mazumdar_saha,
  mazumdar_saha_exact,
  larsen
};

enum class Objective { likelihood, disagreements, weighted };

/// Choices that only the published algorithms read.
struct PublishedOptions {
  std::optional<double> balance = {};  ///< the paper's b: clusters hold at least b n / k items
  std::optional<double> bias = {};     ///< the paper's eta: a core is at least 1/2 + eta pure
  bool vu_partition = false;           ///< Vu's split-and-project algorithm as BalPartition
};

struct Progress {
  std::string_view phase;
  std::uint64_t placed = 0;
  std::uint64_t items = 0;
  std::uint64_t queries = 0;
  double fraction = 0;                      ///< of the run's time, as forecast
  std::optional<double> seconds_left = {};  ///< once there is a pace to go by
};

struct Options {
  Algorithm algorithm = Algorithm::adaptive;
  Objective objective = Objective::likelihood;  ///< the others need `candidates`
  std::optional<std::uint32_t> k = {};          ///< at most this many clusters come out
  std::optional<double> error_rate = {};        ///< in [0, 0.5); `adaptive` only checks it
  double expected_errors = 0.01;                ///< misplaced items to tolerate over the run
  std::optional<std::uint64_t> budget = {};     ///< hard cap on queries
  std::optional<std::uint64_t> rounds = {};     ///< hard cap on dependent waves of questions
  std::uint64_t seed = 1;
  unsigned threads = 0;              ///< 0: as many as this process is allowed
  std::uint32_t block_size = 16384;  ///< items placed together; like the seed, it picks the pairs
  PublishedOptions published = {};

  /// If set, only these pairs may be asked. The memory must outlive the call, as must `known`.
  std::optional<std::span<const Pair>> candidates = {};
  /// Answers already in hand, each pair once. They are used, never asked and not counted.
  std::span<const AnsweredPair> known = {};

  /// Called now and then, from one thread at a time.
  std::function<void(const Progress&)> on_progress = {};
  /// Polled from any thread. Once it returns true, solve() returns its best result so far.
  std::function<bool()> should_stop = {};

  /// One for each candidate, or none: the higher, the likelier a match. For `Objective::weighted`
  /// they are the signed weights, and nothing is asked.
  std::span<const float> candidate_scores = {};
  /// The candidates pair two sources that are each free of duplicates, so no cluster has three
  /// items.
  bool one_to_one = false;
  /// Yes or no answers that the result must obey.
  std::span<const AnsweredPair> certain = {};

  /// Hints say which pairs are likely. Give any of these: a row of numbers for each item, one after
  /// the other; a text for each; and pairs that are alike, perhaps with scores. If the texts have
  /// columns, put `column_separator` between the cells, and each column is weighed by itself.
  std::span<const float> vectors = {};
  std::span<const std::string> texts = {};
  std::span<const Pair> similar = {};
  std::span<const float> similar_scores = {};

  /// With hints or candidates: the questions that one misplaced item is worth. More buys more.
  /// Unset, the run asks until what questions can save is small beside what they cannot.
  std::optional<double> worth = {};
};

}  // namespace hearsay
