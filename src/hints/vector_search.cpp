// k-means divides the space into cells. An item tries the items of its nearest cells, as in Sivic
// and Zisserman's inverted file.
#include "core/querier.hpp"
#include "hints/tiles.hpp"
#include "support/grouping.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

// With these, the lists hold more of the exact neighbours than faiss's do in the same time.
constexpr std::size_t cells_tried = 12, sample_per_cell = 32, kmeans_steps = 2;
/// Of a cell that is so many times the usual size, such as one of equal rows, only a part is tried.
constexpr std::size_t most_crowded = 4;
constexpr std::size_t rows_per_task = 128;
constexpr std::size_t stages = 2;  // which show their progress, and take about equally long

/// By k-means on a sample of one source's rows.
Tiles find_centres(const Embedding& embedding, const Sources& sources, std::size_t source,
                   std::size_t cells, const Pulse& pulse) {
  const Permutation drawn(embedding.size(), 0);
  std::vector<Item> sample;
  for (std::size_t i = 0; i < embedding.size() && sample.size() < sample_per_cell * cells; ++i) {
    if (sources.of(drawn[i]) == source) sample.push_back(drawn[i]);
  }
  cells = std::min(cells, sample.size());
  Tiles centres(embedding, std::span(sample).first(cells));
  std::vector<std::uint32_t> homes(sample.size());
  for (std::size_t step = 0; step < kmeans_steps; ++step) {
    parallel_chunks(sample.size(), rows_per_task, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i)
        homes[i] = centres.nearest(Tiles::terms_of(embedding, sample[i]), 1)[0];
      pulse(0);
    });
    const Grouped<Item> members = places_by_key(homes, cells);
    Embedding means(cells, embedding.width());
    parallel_for(cells, [&](std::size_t cell) {
      std::vector<float> sum(embedding.width());
      for (const Item i : members[cell]) embedding.add_to(sample[i], sum);
      means.set(u32(cell), sum);
    });
    centres = Tiles(means, indices(cells));
  }
  return centres;
}

class Cells {
 public:
  /// So many cells make choosing among them as much work as trying the chosen ones. A cell under a
  /// tile would save nothing.
  Cells(const Embedding& embedding, Neighbours& lists, const Pulse& pulse)
      : embedding_(embedding),
        lists_(lists),
        count_(std::min(embedding.size() / kernels::tile_rows + 1,
                        count_of(std::sqrt(real(cells_tried * embedding.size()))))),
        tried_(std::min(cells_tried, count_)),
        nearest_(lists.share() * tried_, u32(2 * count_)) {
    // Each source has cells of its own, and the last cell stays empty.
    const Sources& sources = lists.sources();
    std::vector<std::uint32_t> homes(lists.share());
    in_step(lists.team(), [&] {
      std::vector<Tiles> centres;
      for (std::size_t source = 0; source < sources.count(); ++source)
        centres.push_back(find_centres(embedding, sources, source, count_, pulse));
      parallel_chunks(lists.share(), rows_per_task, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) {
          const Item item = u32(lists.first() + i);
          const Tiles::Terms terms = Tiles::terms_of(embedding, item);
          const std::size_t own = sources.of(item);
          const std::size_t facing = sources.facing(item);
          std::ranges::transform(centres[facing].nearest(terms, tried_), &nearest_[i * tried_],
                                 [&](std::uint32_t cell) { return u32(facing * count_ + cell); });
          homes[i] = own == facing ? nearest_[i * tried_]
                                   : u32(own * count_ + centres[own].nearest(terms, 1)[0]);
        }
        pulse(real(end - begin) / real(lists.share() * stages));
      });
    });
    members_ = places_by_key(lists.team().gather(std::move(homes)), 2 * count_ + 1);
  }

  /// Items go cell by cell, since those of one cell try much the same others.
  void search(const Pulse& pulse) const {
    const std::span<const Item> items = members_.values;
    const std::array<std::size_t, 2> firsts{0, members_.begin[count_]};  // by source
    const std::array by_place{Tiles(embedding_, items.first(firsts[1])),
                              Tiles(embedding_, items.subspan(firsts[1]))};
    parallel_chunks(items.size(), rows_per_task, [&](std::size_t begin, std::size_t end) {
      Best best;
      std::vector<Item> others;
      std::array<float, Neighbours::most + 1> cosines{};
      double done = 0;
      for (std::size_t place = begin; place < end; ++place) {
        const Item item = items[place];
        if (!lists_.owns(item)) continue;
        const Tiles::Terms query = Tiles::terms_of(embedding_, item);
        best.reset(cosines.size(), std::numeric_limits<float>::min());
        const std::size_t facing = lists_.sources().facing(item);
        for (const std::size_t tile : tiles_for(place, firsts[facing]))
          by_place[facing].offer_tile(query, tile, best);
        others.clear();
        for (const std::uint64_t key : best.sorted())
          others.push_back(items[firsts[facing] + u32(key)]);
        embedding_.cosines(item, others, cosines.data());
        for (std::size_t i = 0; i < others.size(); ++i) lists_.offer(item, {others[i], cosines[i]});
        ++done;
      }
      pulse(done / real(lists_.share() * stages));
    });
  }

 private:
  /// The tiles that cover an item's nearest cells, each once. They begin at the place `first`.
  [[nodiscard]] std::vector<std::size_t> tiles_for(std::size_t place, std::size_t first) const {
    const std::size_t most = most_crowded * embedding_.size() / count_;
    std::vector<std::size_t> tiles;
    tiles.reserve(tried_ * (most / kernels::tile_rows + 2));
    for (const std::uint32_t cell :
         std::span(nearest_).subspan((members_.values[place] - lists_.first()) * tried_, tried_)) {
      std::size_t begin = members_.begin[cell];
      std::size_t end = members_.begin[cell + 1];
      if (end - begin > most) {
        const bool inside = place >= begin && place < end;
        begin = std::min(end - most, inside ? place - std::min(place - begin, most / 2)
                                            : begin + place % (end - begin));
        end = begin + most;
      }
      if (begin == end) continue;
      begin -= first;
      end -= first;
      for (std::size_t tile = begin / kernels::tile_rows; tile * kernels::tile_rows < end; ++tile) {
        const bool shared =
            tile * kernels::tile_rows < begin || (tile + 1) * kernels::tile_rows > end;
        if (!shared || std::ranges::count(tiles, tile) == 0) tiles.push_back(tile);
      }
    }
    return tiles;
  }

  const Embedding& embedding_;
  Neighbours& lists_;
  std::size_t count_, tried_;
  std::vector<std::uint32_t> nearest_;  ///< the cells that each of this rank's items tries
  Grouped<Item> members_;
};

}  // namespace

void find_nearest(const Embedding& embedding, Neighbours& lists, const Pulse& pulse) {
  const Cells cells(embedding, lists, pulse);
  lists.improve([&] { cells.search(pulse); });
}

}  // namespace hearsay
