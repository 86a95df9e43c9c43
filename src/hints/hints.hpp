// What suggests where an item belongs before any question: a graph of the likely pairs.
#pragma once

#include "hints/similarity.hpp"

namespace hearsay {

/// A likely pair, as one of its two items holds it.
struct Hint {
  static constexpr std::uint8_t unranked = UINT8_MAX;
  static constexpr std::size_t near_count = 10;  ///< further neighbours are seldom duplicates

  static constexpr float per_nat = 8;

  Node other{};
  float similarity = 0;  ///< from 0 to 1
  /// The other's place among the holder's nearest, and the holder's among the other's, from 0.
  std::uint8_t rank = unranked, back_rank = unranked;
  std::uint8_t shared = 0;  ///< of the two items' `near_count` nearest
  std::int8_t score = 0;    ///< by the scorer, in steps of which `per_nat` are one of log-odds

  [[nodiscard]] float log_odds() const { return static_cast<float>(score) / per_nat; }
};

/// An item's similarities to its nearest, its second nearest, and those that are merely alike.
struct Surroundings {
  float first = 0, second = 0, far = 0;
};

bool has_hints(const Options& options, const Context& context);

/// Invariant: both items hold each pair, and an item's hints fall in similarity.
class Hints {
 public:
  /// From the run's candidates, vectors, texts or similar pairs. Throws Interrupted if it is
  /// stopped.
  explicit Hints(const Run& run);
  /// Of several kinds of hints, learns from the answers how much each counts. Returns whether the
  /// hints were made anew.
  bool reweigh(std::span<const NodeAnswer> answers);
  /// Those weights are all that changes in them.
  void keep_weights(Archive& archive);

  [[nodiscard]] std::size_t size() const { return around_.size(); }
  [[nodiscard]] const Order& order() const { return similarity_.order(); }
  [[nodiscard]] std::span<const Hint> of(Node item) const { return hints_[item]; }
  [[nodiscard]] const Hint* find(Node item, Node other) const;
  /// Each pair is measured by one of its items: the one with more hints, which it takes together.
  [[nodiscard]] bool measures(Node item, const Hint& hint) const {
    return std::pair(of(hint.other).size(), hint.other) < std::pair(of(item).size(), item);
  }
  [[nodiscard]] const Surroundings& around(Node item) const { return around_[item]; }
  [[nodiscard]] const Constraints& constraints() const { return similarity_.constraints(); }
  [[nodiscard]] std::span<const Field> fields() const { return similarity_.fields(); }
  [[nodiscard]] const Pieces& pieces() const { return similarity_.pieces(); }
  [[nodiscard]] const Coverage& coverage() const { return similarity_.coverage(); }

  /// Whether its record is empty, and no other hint speaks of it.
  [[nodiscard]] bool is_blank(Node item) const {
    return of(item).empty() && pieces().size() > 0 && pieces().length(item) == 0;
  }

  /// Whether no other pair may be asked.
  [[nodiscard]] bool closed() const { return closed_; }
  /// Whether they are a user's list of pairs, and nothing else.
  [[nodiscard]] bool only_listed() const { return !similarity_.has_space(); }
  /// Whether some are more similar than others.
  [[nodiscard]] bool scored() const { return scored_; }
  /// Whether they are a table's rows, so that a similarity is the chance of a match.
  [[nodiscard]] bool recorded() const { return recorded_; }
  /// How much a hint says that its two items belong together: up to 1, for two mutual nearest.
  [[nodiscard]] float vote(const Hint& hint) const {
    return recorded_ ? hint.similarity : vote_by_rank[hint.rank] + vote_by_rank[hint.back_rank];
  }
  /// How alike the hint's pair is in each aspect. The hint must be one of these, and no copy.
  [[nodiscard]] std::span<const Closeness> closeness(const Hint& hint) const {
    return {closeness_.data() + place_of(hint) * aspects_, aspects_};
  }
  /// The same for any pair.
  [[nodiscard]] std::vector<Closeness> closeness(Node a, Node b) const;
  [[nodiscard]] std::size_t aspects() const { return aspects_; }
  [[nodiscard]] std::vector<std::string> aspect_names() const {
    return similarity_.aspect_names(run_.context.texts.names());
  }
  [[nodiscard]] std::map<std::string, float> shares() const { return similarity_.shares(); }
  /// The most that the similarity may be of a pair which the item's list has room for, and lacks.
  [[nodiscard]] float unlisted(Node item) const;
  /// Of any pair.
  [[nodiscard]] float similarity(Node a, Node b) const;

  /// A similarity at which a match is plausible, and a difference that matters.
  [[nodiscard]] float middle() const { return middle_; }
  [[nodiscard]] float spread() const { return spread_; }
  /// The least similarity that is listed; 0 for a list without scores.
  [[nodiscard]] float weakest() const { return weakest_; }

  /// Adds the item's direction to a sum of `width()` numbers, which gives a cluster's centre.
  void add_direction(Node item, std::span<float> sum) const;
  [[nodiscard]] std::size_t width() const { return similarity_.width(); }

 private:
  static constexpr auto vote_by_rank = [] {
    std::array<float, Hint::unranked + 1> by_rank{};
    for (std::size_t rank = 0; rank < Hint::unranked; ++rank)
      by_rank[rank] = 1 / static_cast<float>(2 + rank);
    return by_rank;
  }();

  [[nodiscard]] std::size_t place_of(const Hint& hint) const {
    return static_cast<std::size_t>(&hint - hints_.values.data());
  }
  Hints(const Run& run, const Work& work);
  void build(const Work& work);
  void measure();
  void compare_aspects(const Work& work);
  void score(const Work& work);

  Run run_;
  Similarity similarity_;
  std::size_t aspects_;
  Grouped<Hint> hints_;
  std::vector<Closeness> closeness_;  ///< by hint, and then by aspect
  std::vector<Surroundings> around_;
  bool closed_, recorded_, scored_ = false;
  float middle_ = 0, spread_ = 1, weakest_ = 1;
};

}  // namespace hearsay
