// Rare pieces carry a match. So a text looks up the texts that hold its rarest pieces, up to a
// fixed amount of work, and those that share the most get their exact cosine.
#include "hints/pieces.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

// With these, the lists hold over 99.5% of the true partners that exact lists hold.
constexpr std::size_t most_postings = 3000, shortlist = 64;
/// A piece that many texts hold is looked up only in part, so that the next ones get their turn.
constexpr std::size_t postings_per_piece = most_postings / 3;
constexpr std::size_t searches_per_task = 512;

struct Posting {
  Item item;
  float weight;
};

class Searcher {
 public:
  void search(const Pieces& pieces, const Grouped<Posting>& index, Item item, Neighbours& lists) {
    scores_.resize(pieces.size());
    weights_.resize(pieces.kinds());
    look_up(pieces.of(item), index, item);
    for (const Piece piece : pieces.of(item)) weights_[piece.id] = piece.weight;
    const std::span<const std::uint64_t> chosen = best_met(item);
    for (const std::uint64_t key : chosen) __builtin_prefetch(pieces.of(item_of(key, item)).data());
    for (const std::uint64_t key : chosen) {
      float cosine = 0;
      for (const Piece piece : pieces.of(item_of(key, item)))
        cosine += piece.weight * weights_[piece.id];
      lists.offer(item, {item_of(key, item), cosine});
    }
    for (const Piece piece : pieces.of(item)) weights_[piece.id] = 0;
  }

 private:
  void look_up(std::span<const Piece> own, const Grouped<Posting>& index, Item item) {
    std::size_t left = most_postings;
    met_count_ = 0;
    for (const Piece piece : own) {
      std::span<const Posting> holders = index[piece.id];
      if (const std::size_t part = std::min(left, postings_per_piece); holders.size() > part) {
        // The part around the text itself holds those that begin as it does.
        const auto at = static_cast<std::size_t>(
            std::ranges::lower_bound(holders, item, {}, &Posting::item) - holders.begin());
        holders =
            holders.subspan(std::min(at - std::min(at, part / 2), holders.size() - part), part);
      }
      for (const auto [other, weight] : holders) {
        met_[met_count_] = other;
        met_count_ += scores_[other] == 0 ? 1U : 0U;
        scores_[other] += piece.weight * weight;
      }
      left -= holders.size();
      if (left == 0) return;
    }
  }

  /// A key holds a score, and under it the other item. Ties go a different way for each text.
  static std::uint64_t key_of(float score, Item other, Item item) {
    return std::uint64_t{std::bit_cast<std::uint32_t>(score)} << 32 | (item - other);
  }
  static Item item_of(std::uint64_t key, Item item) { return item - u32(key); }

  std::span<const std::uint64_t> best_met(Item item) {
    std::size_t count = 0;
    std::uint64_t bar = 0;
    const auto keep_best = [&] {
      if (count <= shortlist) return;
      std::nth_element(keys_.begin(), keys_.begin() + shortlist, keys_.begin() + count,
                       std::greater());
      bar = keys_[count = shortlist];
    };
    for (const Item other : std::span(met_).first(met_count_)) {
      keys_[count] = key_of(std::exchange(scores_[other], 0), other, item);
      count += keys_[count] > bar ? 1U : 0U;
      if (count == keys_.size()) keep_best();
    }
    keep_best();
    std::sort(keys_.begin(), keys_.begin() + count, std::greater());
    return std::span(keys_).first(count);
  }

  std::vector<float> scores_;   ///< by item, and 0 between searches
  std::vector<float> weights_;  ///< by piece, likewise
  std::array<Item, most_postings + 1> met_{};
  std::size_t met_count_ = 0;
  std::array<std::uint64_t, 3 * shortlist> keys_{};
};

Grouped<Posting> index_of(const Pieces& pieces) {
  const std::size_t n = pieces.size();
  constexpr std::size_t part_size = 1 << 14;
  return group_by<Posting>(pieces.kinds(), (n + part_size - 1) / part_size,
                           [&](std::size_t part, auto put) {
                             for (Item item = u32(part * part_size);
                                  item < std::min(n, (part + 1) * part_size); ++item) {
                               for (const Piece piece : pieces.of(item))
                                 put(piece.id, Posting{item, piece.weight});
                             }
                           });
}

}  // namespace

void find_nearest(const Pieces& pieces, Neighbours& lists, const Pulse& pulse) {
  const Grouped<Posting> index = index_of(pieces);
  PerThread<Searcher> searchers;
  lists.improve([&] {
    parallel_chunks(lists.share(), searches_per_task, [&](std::size_t begin, std::size_t end) {
      Searcher& searcher = searchers.local();
      for (std::size_t i = begin; i < end; ++i)
        searcher.search(pieces, index, u32(lists.first() + i), lists);
      pulse(real(end - begin) / real(lists.share()));
    });
  });
}

}  // namespace hearsay
