// k-means divides the space into cells. An item tries the items of its nearest cells, as in Sivic
// and Zisserman's inverted file.
#include "hints/tiles.hpp"
#include "support/grouping.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

// With these, the lists hold more of the exact neighbours than faiss's do in the same time.
constexpr std::size_t cells_tried = 12, sample_per_cell = 32, kmeans_steps = 2;
/// Of a cell that is so many times the usual size, such as one of equal rows, only a part is tried.
constexpr std::size_t most_crowded = 4;
/// Under --within, so many of the nearest are tried for each that is listed.
constexpr std::size_t most_barred = 50;
constexpr std::size_t rows_per_task = 128;

/// By k-means on a sample of one pool's rows.
Tiles find_centres(const Embedding& embedding, const Constraints& constraints, std::size_t pool,
                   std::size_t cells, const Pulse& pulse) {
  const Permutation drawn(embedding.size(), 0);
  std::vector<Item> sample;
  for (std::size_t i = 0; i < embedding.size() && sample.size() < sample_per_cell * cells; ++i) {
    if (constraints.pool_of(drawn[i]) == pool) sample.push_back(drawn[i]);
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
  Cells(const Embedding& embedding, Neighbours& lists, const Work& work)
      : embedding_(embedding),
        lists_(lists),
        count_(std::min(embedding.size() / kernels::tile_rows + 1,
                        count_of(std::sqrt(real(cells_tried * embedding.size()))))),
        tried_(std::min(cells_tried, count_)),
        pools_(lists.constraints().pools()),
        nearest_(embedding.size() * pools_ * tried_, u32(pools_ * count_)) {
    // Each pool has cells of its own, and the last cell stays empty.
    const Constraints& constraints = lists.constraints();
    std::vector<Tiles> centres;
    work.in_slices(std::span(nearest_), embedding.size(), [&](std::size_t first, std::size_t last) {
      while (centres.size() < pools_)
        centres.push_back(find_centres(embedding, constraints, centres.size(), count_, work.pulse));
      parallel_chunks(last - first, rows_per_task, [&](std::size_t begin, std::size_t end) {
        for (Item item = u32(first + begin); item < first + end; ++item) {
          const Tiles::Terms terms = Tiles::terms_of(embedding, item);
          for (std::size_t pool = 0; pool < pools_; ++pool)
            std::ranges::transform(
                centres[pool].nearest(terms, constraints.looks_in(item, pool) ? tried_ : 1),
                &nearest_[(item * pools_ + pool) * tried_],
                [&](std::uint32_t cell) { return u32(pool * count_ + cell); });
        }
        work.pulse(0);
      });
    });
    std::vector<std::uint32_t> homes(embedding.size());
    parallel_each(homes.size(), [&](std::size_t item) {
      homes[item] = nearest_[(item * pools_ + constraints.pool_of(u32(item))) * tried_];
    });
    members_ = places_by_key(homes, pools_ * count_ + 1);
    for (std::size_t pool = 0; pool < pools_; ++pool)
      by_place_.emplace_back(
          embedding_, std::span(members_.values).first(first_of(pool + 1)).subspan(first_of(pool)));
  }

  /// Items go cell by cell, since those of one cell try much the same others.
  void search(const Work& work) const {
    const std::vector<std::uint32_t> all = indices(embedding_.size());
    work.in_slices(lists_.all(), all.size(), [&](std::size_t first, std::size_t last) {
      const std::vector<std::uint32_t> places = parallel_filter<std::uint32_t>(
          all, [&](std::uint32_t place) { return members_.values[place] - first < last - first; });
      parallel_chunks(places.size(), rows_per_task, [&](std::size_t begin, std::size_t end) {
        search_from(std::span(places).subspan(begin, end - begin));
        work.pulse(0);
      });
    });
  }

 private:
  [[nodiscard]] std::size_t first_of(std::size_t pool) const {
    return members_.begin[pool * count_];
  }

  void search_from(std::span<const std::uint32_t> places) const {
    const Constraints& constraints = lists_.constraints();
    Best best;
    std::vector<Item> others;
    std::vector<float> cosines((constraints.columns() > 0 ? most_barred : 1) * Neighbours::most +
                               1);
    for (const std::uint32_t place : places) {
      const Item item = members_.values[place];
      const Tiles::Terms query = Tiles::terms_of(embedding_, item);
      for (std::size_t pool = 0; pool < pools_; ++pool) {
        if (!constraints.looks_in(item, pool)) continue;
        best.reset(cosines.size(), std::numeric_limits<float>::min());
        for (const std::size_t tile : tiles_for(place, pool))
          by_place_[pool].offer_tile(query, tile, best);
        others.clear();
        for (const std::uint64_t key : best.sorted())
          others.push_back(members_.values[first_of(pool) + u32(key)]);
        embedding_.cosines(item, others, cosines.data());
        for (std::size_t i = 0; i < others.size(); ++i) lists_.offer(item, {others[i], cosines[i]});
      }
    }
  }

  /// The tiles that cover an item's nearest cells in a pool, each once.
  [[nodiscard]] std::vector<std::size_t> tiles_for(std::size_t place, std::size_t pool) const {
    const std::size_t first = first_of(pool);
    const std::size_t most = most_crowded * embedding_.size() / count_;
    std::vector<std::size_t> tiles;
    tiles.reserve(tried_ * (most / kernels::tile_rows + 2));
    for (const std::uint32_t cell :
         std::span(nearest_).subspan((members_.values[place] * pools_ + pool) * tried_, tried_)) {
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
  std::size_t count_, tried_, pools_;
  std::vector<std::uint32_t> nearest_;  ///< the cells that each item tries
  Grouped<Item> members_;
  std::vector<Tiles> by_place_;  ///< of each pool's members
};

}  // namespace

void find_nearest(const Embedding& embedding, Neighbours& lists, const Work& work) {
  constexpr double half = 0.5;  // the two steps take about equally long
  Cells(embedding, lists, work.part("cells", half)).search(work.part("nearest", half));
}

}  // namespace hearsay
