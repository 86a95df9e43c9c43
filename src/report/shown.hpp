// A result as it is shown to people.
#pragma once

#include <map>

#include "core/run.hpp"
#include "io/items.hpp"

namespace hearsay {

/// An item's place in the result.
struct Member {
  Item item = 0;
  Cluster cluster = 0;
  float confidence = 0;
};

/// The functions that take it are called by all ranks alike, unless they only write a file.
struct Shown {
  const Outcome& outcome;  ///< its clusters go by falling size
  const ItemList& items;
  Team& team;
  std::span<const AnsweredPair> answers;  ///< all, or the first of a very long run
  std::span<const Cluster> numbers;       ///< by cluster, where an earlier run has given others
  bool protect = true;                    ///< ids from being run as formulas

  [[nodiscard]] Cluster number(Cluster cluster) const {
    return numbers.empty() ? cluster : numbers[cluster];
  }
  /// Of one of this rank's items.
  [[nodiscard]] Member member(Item item) const {
    return {item, outcome.label(item), outcome.confidence[item - outcome.first]};
  }
  /// The places of both items of each pair, whichever ranks hold them.
  template <class Pairs>
  [[nodiscard]] std::map<Item, Member> places_of(const Pairs& pairs) const {
    std::vector<Item> ends;
    for (const auto& pair : pairs) ends.insert(ends.end(), {pair.a, pair.b});
    return places_of_items(std::move(ends));
  }
  [[nodiscard]] std::map<Item, Member> places_of_items(std::vector<Item> wanted) const;
  /// The items of the lowest confidence, from the lowest on. None of them has a confidence of 1.
  [[nodiscard]] std::vector<Member> least_sure(std::size_t count) const;
};

}  // namespace hearsay
