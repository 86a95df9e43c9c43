// Rare pieces carry a match. So a record looks up those that hold its rarest pieces, up to a fixed
// amount of work, and those that share the most get their exact cosine.
#include "hints/text/views.hpp"
#include "support/best.hpp"
#include "support/marks.hpp"

namespace hearsay {

struct Lookup {
  float cost;  ///< holders for each unit of the cosine
  std::uint32_t id;
  float weight;
};

namespace {

// A longer text spreads its match over more pieces, and so gets more work. With these bounds, the
// lists of records hold over 99% of the true partners that exact lists hold.
constexpr std::size_t postings_per_piece = 80, least_postings = 800, most_postings = 3000;
constexpr std::size_t postings_per_shortlisted = 30, least_shortlist = 36, most_shortlist = 64;
/// One piece takes at most this share of the work, so that the next ones get their turn.
constexpr std::size_t least_pieces = 3;

constexpr std::size_t searches_per_task = 256;

std::size_t postings_for(const Pieces& pieces, Item item) {
  return std::clamp(postings_per_piece * pieces.of(item).size(), least_postings, most_postings);
}

/// The pieces that an item looks up. Each of the pools has about its share of their holders.
void choose_lookups(const Pieces& pieces, const Constraints& constraints, Item item,
                    std::vector<Lookup>& lookups) {
  lookups.clear();
  pieces.for_each(item, [&](std::uint32_t id, float weight) {
    lookups.push_back({static_cast<float>(pieces.holders(id)) / (weight * weight), id, weight});
  });
  std::ranges::sort(lookups, {}, [](const Lookup& x) { return std::pair(x.cost, x.id); });
  if (constraints.pools() > 1) return;
  const std::size_t postings = postings_for(pieces, item);
  std::size_t count = 0;
  for (std::size_t spent = 0; count < lookups.size() && spent < postings; ++count)
    spent += std::min<std::size_t>(pieces.holders(lookups[count].id), postings / least_pieces);
  lookups.resize(count);
}

}  // namespace

class PieceSearch::Searcher {
 public:
  std::span<const Neighbour> search(const PieceSearch& index, Item item) {
    const Pieces& pieces = index.pieces_;
    const Constraints& constraints = index.constraints_;
    scores_.resize(pieces.size());
    const std::size_t postings = postings_for(pieces, item);
    choose_lookups(pieces, constraints, item, lookups_);
    looked_up_.clear();
    // Beyond two other files, the work is shared.
    const std::size_t share = 2 * postings / std::max<std::size_t>(2, constraints.pools() - 1);
    for (std::size_t pool = 0; pool < constraints.pools(); ++pool) {
      if (constraints.looks_in(item, pool)) look_up(index, pool, item, share);
    }
    scores_[item] = 0;
    for (const std::span<const Posting> holders :
         std::span(looked_up_).first(constraints.columns() > 0 ? looked_up_.size() : 0)) {
      for (const Posting holder : holders) {
        if (!constraints.may_pair(item, holder.item)) scores_[holder.item] = 0;
      }
    }
    shortlist_.clear();
    for (const std::uint64_t key : best_met(item, std::clamp(postings / postings_per_shortlisted,
                                                             least_shortlist, most_shortlist)))
      shortlist_.push_back(item - u32(key));
    nearest_.clear();
    for (const float cosine : pieces.cosines(item, shortlist_))
      nearest_.push_back({shortlist_[nearest_.size()], cosine});
    std::erase_if(nearest_, [](Neighbour near) { return near.similarity < least_cosine; });
    sort_nearest(item, nearest_);
    return nearest_;
  }

 private:
  void look_up(const PieceSearch& index, std::size_t pool, Item item, std::size_t postings) {
    std::size_t left = postings;
    for (const Lookup& piece : lookups_) prefetch(index.holders_of(pool, piece.id).data());
    for (const Lookup& piece : lookups_) {
      std::span<const Posting> holders = index.holders_of(pool, piece.id);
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
  std::vector<Lookup> lookups_;
  std::vector<Item> shortlist_;
  std::vector<Neighbour> nearest_;
  std::vector<std::span<const Posting>> looked_up_;
  Best best_;
};

std::span<const PieceSearch::Posting> PieceSearch::holders_of(std::size_t pool,
                                                              std::uint32_t id) const {
  return parts_[indexed_[id] - 1U][pool * pieces_.kinds() + id];
}

void PieceSearch::index_for(std::span<const Item> items) {
  constexpr std::size_t records_per_part = 1 << 14;  // each has dozens of pieces
  Marks wanted(pieces_.kinds());
  parallel_chunks(items.size(), searches_per_task, [&](std::size_t begin, std::size_t end) {
    std::vector<Lookup> lookups;
    for (const Item item : items.subspan(begin, end - begin)) {
      choose_lookups(pieces_, constraints_, item, lookups);
      for (const Lookup& piece : lookups) wanted.set(piece.id, indexed_[piece.id] == 0);
    }
  });
  parts_.push_back(group_by<Posting>(
      constraints_.pools() * pieces_.kinds(), pieces_.size(), records_per_part,
      [&](std::size_t item, auto put) {
        const std::size_t first = constraints_.pool_of(u32(item)) * pieces_.kinds();
        pieces_.for_each(
            u32(item), [&](std::uint32_t id) { return wanted.has(id); },
            [&](std::uint32_t id, float weight) {
              put(u32(first + id), Posting{u32(item), weight});
            });
      }));
  for (const std::uint32_t id : wanted.marked())
    indexed_[id] = static_cast<std::uint8_t>(parts_.size());
}

void PieceSearch::search(std::span<const Item> items, Neighbours& lists, const Work& work) {
  PerThread<Searcher> searchers;
  bool has_index = false;
  work.in_slices(lists.all(), items.size(), [&](std::size_t first, std::size_t last) {
    if (!std::exchange(has_index, true)) index_for(items.subspan(first));
    parallel_chunks(last - first, searches_per_task, [&](std::size_t begin, std::size_t end) {
      Searcher& searcher = searchers.local();
      for (std::size_t i = first + begin; i < first + end; ++i)
        lists.set(i, searcher.search(*this, items[i]));
      work.pulse(0);
    });
  });
}

}  // namespace hearsay
