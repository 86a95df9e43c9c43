// Rare pieces carry a match. So a text looks up the texts that hold its rarest pieces, up to a
// fixed amount of work, and those that share the most get their exact cosine.
#include "hints/pieces.hpp"
#include "support/best.hpp"
#include "support/prefetch.hpp"

namespace hearsay {
namespace {

// A longer text spreads its match over more pieces, and so gets more work. With these bounds, the
// lists of records hold over 99% of the true partners that exact lists hold.
constexpr std::size_t postings_per_piece = 80, least_postings = 800, most_postings = 3000;
constexpr std::size_t postings_per_shortlisted = 30, least_shortlist = 36, most_shortlist = 64;
/// One piece takes at most this share of the work, so that the next ones get their turn.
constexpr std::size_t least_pieces = 3;
constexpr std::size_t searches_per_task = 512;

struct Posting {
  Item item;
  float weight;
};

class Searcher {
 public:
  void search(const Pieces& pieces, const Grouped<Posting>& index, Item item, Neighbours& lists) {
    scores_.resize(pieces.size());
    const std::size_t postings =
        std::clamp(postings_per_piece * pieces.of(item).size(), least_postings, most_postings);
    look_up(pieces.of(item), index, lists.sources().facing(item) * pieces.kinds(), item, postings);
    shortlist_.clear();
    for (const std::uint64_t key : best_met(item, std::clamp(postings / postings_per_shortlisted,
                                                             least_shortlist, most_shortlist)))
      shortlist_.push_back(item - u32(key));
    const std::span<const float> cosines = pieces.cosines(item, shortlist_, scratch_);
    for (std::size_t i = 0; i < cosines.size(); ++i) lists.offer(item, {shortlist_[i], cosines[i]});
  }

 private:
  /// The postings of the source to be searched begin at `first`.
  void look_up(std::span<const Piece> own, const Grouped<Posting>& index, std::size_t first,
               Item item, std::size_t postings) {
    std::size_t left = postings;
    looked_up_.clear();
    for (const Piece piece : own) prefetch(index[first + piece.id].data());
    for (const Piece piece : own) {
      std::span<const Posting> holders = index[first + piece.id];
      if (const std::size_t part = std::min(left, postings / least_pieces); holders.size() > part) {
        // The part around the text itself holds those that begin as it does.
        const auto at = static_cast<std::size_t>(
            std::ranges::lower_bound(holders, item, {}, &Posting::item) - holders.begin());
        holders =
            holders.subspan(std::min(at - std::min(at, part / 2), holders.size() - part), part);
      }
      for (const auto [other, weight] : holders) scores_[other] += piece.weight * weight;
      looked_up_.push_back(holders);
      left -= holders.size();
      if (left == 0) return;
    }
  }

  std::span<const std::uint64_t> best_met(Item item, std::size_t shortlist) {
    best_.reset(shortlist, std::numeric_limits<float>::min());
    for (const std::span<const Posting> holders : looked_up_) {
      // Ties go a different way for each text.
      for (const Posting holder : holders)
        best_.offer(std::exchange(scores_[holder.item], 0), item - holder.item);
    }
    return best_.sorted();
  }

  std::vector<float> scores_;  ///< by item, and 0 between searches
  Pieces::Scratch scratch_;
  std::vector<Item> shortlist_;
  std::vector<std::span<const Posting>> looked_up_;
  Best best_;
};

Grouped<Posting> index_of(const Pieces& pieces, const Sources& sources) {
  constexpr std::size_t texts_per_part = 1 << 14;  // each has dozens of pieces
  return group_by<Posting>(sources.count() * pieces.kinds(), pieces.size(), texts_per_part,
                           [&](std::size_t item, auto put) {
                             for (const Piece piece : pieces.of(u32(item)))
                               put(u32(sources.of(u32(item)) * pieces.kinds() + piece.id),
                                   Posting{u32(item), piece.weight});
                           });
}

}  // namespace

void find_nearest(const Pieces& pieces, Neighbours& lists, const Pulse& pulse) {
  const Grouped<Posting> index = index_of(pieces, lists.sources());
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
