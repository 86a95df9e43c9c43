// The two ways to find a record's likely partners: by keys, which is cheap, and by a search.
#pragma once

#include "hints/text/pieces.hpp"

namespace hearsay {

/// How many of a record's rarest words can be keys.
inline constexpr std::size_t most_key_words = 8;

/// The search lists no less, which is a piece or two that are shared by chance.
inline constexpr float least_cosine = 0.04F;

struct Keyed {
  /// Those that share more words with a record than chance explains, the most surprising first.
  Grouped<Neighbour> partners;
  std::vector<std::uint8_t> words;  ///< that each record had to offer

  void keep(Archive& archive) { archive(partners, words); }
};

/// Pairs the records that share a rare word, or two words that are rare together.
Keyed match_keys(const Pieces& pieces, const Constraints& constraints, const Work& work = {});

/// Finds records' nearest by an inverted index of the pieces. The work for a record is bounded.
class PieceSearch {
 public:
  struct Posting {
    Item item;
    float weight;
  };

  PieceSearch(const Pieces& pieces, const Constraints& constraints)
      : pieces_(pieces), constraints_(constraints), indexed_(pieces.kinds()) {}

  /// Puts the nearest of each of the items in its list.
  void search(std::span<const Item> items, Neighbours& lists, const Work& work = {});

 private:
  class Searcher;

  /// Adds the pieces that the items look up, which leaves out the common ones.
  void index_for(std::span<const Item> items);
  [[nodiscard]] std::span<const Posting> holders_of(std::size_t pool, std::uint32_t id) const;

  const Pieces& pieces_;
  const Constraints& constraints_;
  std::vector<Grouped<Posting>> parts_;  ///< of the index, by pool and then by piece
  std::vector<std::uint8_t> indexed_;    ///< by piece: its part, from 1
};

}  // namespace hearsay
