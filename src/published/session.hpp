// What the published algorithms share: sampling, majority votes, and the memory of the answers
// among sampled items, which keeps any pair from being asked twice.
#pragma once

#include <array>

#include "core/run.hpp"
#include "graph/bit_graph.hpp"
#include "published/sizes.hpp"

namespace hearsay::published {

using Items = std::vector<Item>;

struct Votes {
  std::vector<std::int32_t> yes, no;
};

class Session {
 public:
  explicit Session(const Run& running);

  /// All items, in random order: any prefix of it, or of what remains of it, is a random sample.
  [[nodiscard]] Items shuffled_items() const;

  /// Has the answers among these items, and those remembered before, kept from now on.
  void remember(std::span<const Item> items);
  /// Asks what is not yet known of the pairs between the two sets, and remembers it.
  void ask_between(std::span<const Item> first, std::span<const Item> second);
  /// A remembered answer; `none` for an item and itself.
  [[nodiscard]] Answer answer(Item a, Item b) const;

  /// Asks all pairs of the sample and returns H_T.
  BitGraph sample_graph(std::span<const Item> sample);

  /// Each candidate's answers from the voters, who must be remembered items.
  Votes votes(std::span<const Item> candidates, std::span<const Item> voters);

  /// Outputs a cluster, whose members were placed by the votes of `voters` items.
  void output(std::span<const Item> members, std::size_t voters);
  [[nodiscard]] std::size_t clusters() const { return clusters_; }
  /// Counts a vote toward the measured rates.
  void observe(bool same, std::int32_t yes, std::int32_t no);
  [[nodiscard]] Model measured() const;

  const Run& run;
  const Sizes sizes;

 private:
  static constexpr auto unasked = static_cast<Answer>(3);

  std::vector<std::uint32_t> row_of_;      ///< per item; `alone` if it is not remembered
  std::vector<std::vector<Answer>> rows_;  ///< a lower triangle
  std::size_t clusters_ = 0;
  std::array<double, 2> yes_{}, total_{};
};

}  // namespace hearsay::published
