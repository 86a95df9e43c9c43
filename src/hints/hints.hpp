// What suggests where an item belongs before any question: a graph of the likely pairs.
#pragma once

#include "core/run.hpp"
#include "hints/embedding.hpp"
#include "hints/pieces.hpp"

namespace hearsay {

/// A likely pair, as one of its two items holds it.
struct Hint {
  static constexpr std::uint8_t unranked = UINT8_MAX;

  Item other = 0;
  float similarity = 0;  ///< from 0 to 1
  /// The other's place among the holder's nearest, and the holder's among the other's, from 0.
  std::uint8_t rank = unranked, back_rank = unranked;
  std::uint8_t shared = 0;  ///< of the two items' ten nearest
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

  [[nodiscard]] std::size_t size() const { return around_.size(); }
  [[nodiscard]] std::span<const Hint> of(Item item) const { return hints_[item]; }
  [[nodiscard]] const Hint* find(Item item, Item other) const;
  [[nodiscard]] const Surroundings& around(Item item) const { return around_[item]; }
  /// Whether no other pair may be asked.
  [[nodiscard]] bool closed() const { return closed_; }
  /// Of any pair.
  [[nodiscard]] float similarity(Item a, Item b) const;

  /// A similarity at which a match is plausible, and a difference that matters.
  [[nodiscard]] float middle() const { return middle_; }
  [[nodiscard]] float spread() const { return spread_; }

  /// Adds the item's direction to a sum of `width()` numbers, which gives a cluster's centre.
  void add_direction(Item item, std::span<float> sum) const;
  [[nodiscard]] std::size_t width() const;

 private:
  void link(const Grouped<Neighbour>& lists);
  void measure(bool scored);

  Pieces pieces_;
  Embedding embedding_;
  Grouped<Hint> hints_;
  std::vector<Surroundings> around_;
  bool closed_;
  float middle_ = 0, spread_ = 1;
};

}  // namespace hearsay
