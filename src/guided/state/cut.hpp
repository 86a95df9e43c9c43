// Finds where a group is likeliest to be two clusters.
#pragma once

#include "guided/state/board.hpp"

namespace hearsay::guided {

/// A smaller group is covered by its members' tests.
inline constexpr std::size_t least_to_cut = 4;

/// Grows a side from one member of such a group, and returns the smaller side of the weakest cut
/// that this passes, sorted.
std::vector<Node> find_part(const Board& board, Node seed, bool heeds_oracle = true);

/// Finding a cut reads all of a group, so each is kept until the group has changed.
class Cuts {
 public:
  explicit Cuts(const Board& board) : board_(board), found_(board.size()) {}

  /// The smaller side of the weakest cut that leaves at least two members on each, sorted. The
  /// group has at least four. Threads may ask about different groups.
  const std::vector<Node>& weakest_part(Cluster group);
  /// The part that was last found, if it holds just one of two members; otherwise nothing.
  [[nodiscard]] std::span<const Node> part_between(Node a, Node b) const;
  /// Takes the answers across a cut that needs no more. If some are new, another cut may now be
  /// weaker, so this one is dropped and the reply is true.
  bool has_held(Cluster group, Answers across);

  void keep(Archive& archive);

 private:
  struct Found {
    std::vector<Node> part;
    std::uint32_t size = 0;
    Answers inside;
    std::int32_t across = 0;
  };

  [[nodiscard]] bool is_inside(std::span<const Node> part, Cluster group) const;

  const Board& board_;
  std::vector<std::unique_ptr<Found>> found_;
};

}  // namespace hearsay::guided
