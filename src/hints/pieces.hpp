// Texts as sets of pieces: their words, and each run of three letters in a word. Two texts are as
// similar as the cosine of these sets, with rare pieces counting most (binary TF-IDF).
#pragma once

#include <string>

#include "hints/neighbours.hpp"
#include "hints/order.hpp"
#include "support/grouping.hpp"

namespace hearsay {

struct Piece {
  std::uint32_t id = 0;
  float weight = 0;  ///< a text's weights are a unit vector
};

/// It is called from several threads.
using TextOf = std::function<std::string_view(Item)>;

class Pieces {
 public:
  /// For one thread.
  struct Scratch {
    std::vector<float> weights;  ///< by piece, and 0 between calls
    std::vector<float> cosines;
  };

  Pieces() = default;
  Pieces(std::size_t n, const TextOf& text_of, const Pulse& pulse);

  [[nodiscard]] std::size_t size() const {
    return lists_.begin.empty() ? 0 : lists_.begin.size() - 1;
  }
  /// A bound on the ids.
  [[nodiscard]] std::size_t kinds() const { return kinds_; }
  /// By rising id, which is from the rarest to the commonest. Those in no other text are left out.
  [[nodiscard]] std::span<const Piece> of(Item item) const { return lists_[item]; }
  /// Whether the text has no word.
  [[nodiscard]] bool is_empty(Item item) const { return empty_[item] != 0; }
  [[nodiscard]] float cosine(Item a, Item b) const;
  /// The same for many others, which is faster.
  std::span<const float> cosines(Item item, std::span<const Item> others, Scratch& scratch) const;
  [[nodiscard]] std::uint64_t digest() const;

 private:
  Grouped<Piece> lists_;
  std::vector<std::uint8_t> empty_;
  std::size_t kinds_ = 0;
};

/// By their first letters, without case and marks.
Order alphabetical_order(std::size_t n, const TextOf& text_of);

/// Each text's nearest, by an inverted index of the pieces. The work for a text is bounded.
void find_nearest(const Pieces& pieces, Neighbours& lists, const Pulse& pulse);

}  // namespace hearsay
