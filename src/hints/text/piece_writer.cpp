// Makes the pieces of all records. A batch of records numbers its own pieces first, so that the
// table of all is touched once for each distinct piece, and not for each use.
#include <atomic>

#include "hints/text/cutter.hpp"
#include "hints/text/pieces.hpp"
#include "support/numbers.hpp"
#include "support/sort.hpp"

namespace hearsay {
namespace {

constexpr double bytes_per_batch = 1 << 17;  // its distinct pieces then stay in the cache
constexpr std::size_t places_ahead = 16;     // which cover the latency of memory
// Pieces are counted by their hash, in enough places that few share one. A long text repeats its
// pieces, and a sequence hardly does.
constexpr double places_per_byte = 8, least_places = 1 << 16, most_text_places = 1 << 24,
                 most_places = 1 << 27;
// A cell weighs no more than so many usual pieces, whose weight is this share of the rarest's.
constexpr float longest_pieces = 80, usual_weight = 0.6F;

double bytes_of(std::span<const Field> fields, std::optional<Field::Kind> kind = {}) {
  double bytes = 1;
  for (const Field& field : fields)
    bytes += kind.value_or(field.kind) == field.kind ? field.bytes : 0;
  return bytes;
}

}  // namespace

std::size_t places_for(std::span<const Field> fields) {
  const double most = std::clamp(places_per_byte * bytes_of(fields, Field::sequence),
                                 most_text_places, most_places);
  return std::bit_floor(
      count_of(std::clamp(2 * places_per_byte * bytes_of(fields), least_places, most)));
}

/// The pieces of some consecutive records, as far as they are in this rank's share.
struct PieceBatch {
  std::vector<Node> items;
  std::vector<std::uint32_t> places;  ///< of its distinct pieces, and later their ids
  std::vector<std::uint32_t> uses;    ///< places among those, cell by cell
  std::vector<std::uint32_t> ends;    ///< of the cells

  [[nodiscard]] std::span<const std::uint32_t> cell(std::size_t c) const {
    return {uses.data() + (c == 0 ? 0 : ends[c - 1]), uses.data() + ends[c]};
  }
};

/// Fills batches. For one thread.
class BatchFiller {
 public:
  void begin_record(Node item) {
    batch_.items.push_back(item);
    first_cell_ = u32(batch_.ends.size() + 1);
  }

  /// Takes the pieces of a cell.
  void add_cell(std::vector<std::uint64_t>& pieces, std::size_t places) {
    const std::uint32_t cell = u32(batch_.ends.size() + 1);
    while (2 * (batch_.places.size() + pieces.size()) >= slots_.size()) grow();
    for (const std::uint64_t piece : pieces) {
      const std::uint32_t place = u32(piece & (places - 1));
      Slot& slot = slot_of(place);
      if (slot.last_cell == cell) continue;
      if (slot.last_cell == 0) {
        slot = {place, u32(batch_.places.size())};
        batch_.places.push_back(place);
      }
      slot.holders += slot.last_cell < first_cell_ ? 1 : 0;
      slot.last_cell = cell;
      batch_.uses.push_back(slot.number);
    }
    batch_.ends.push_back(u32(batch_.uses.size()));
    pieces.clear();
  }

  /// Adds its pieces' holders to those of all batches.
  PieceBatch take(std::span<std::uint32_t> holders) {
    const std::vector<std::uint32_t>& places = batch_.places;
    for (std::size_t i = 0; i < places.size(); ++i) {
      prefetch(&holders[places[std::min(i + places_ahead, places.size() - 1)]]);
      std::atomic_ref(holders[places[i]])
          .fetch_add(slot_of(places[i]).holders, std::memory_order_relaxed);
    }
    std::ranges::fill(slots_, Slot());
    PieceBatch exact = batch_;
    for (auto* list : {&batch_.places, &batch_.uses, &batch_.ends}) list->clear();
    batch_.items.clear();
    return exact;
  }

  Cutter cutter;

 private:
  struct Slot {
    std::uint32_t place = 0, number = 0, holders = 0;
    std::uint32_t last_cell = 0;  ///< from 1
  };

  Slot& slot_of(std::uint32_t place) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = (place ^ place >> 9) & mask;  // few pieces have the lowest bit
    while (slots_[at].place != place && slots_[at].last_cell != 0) at = (at + 1) & mask;
    return slots_[at];
  }
  void grow() {
    for (const Slot& old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (old.last_cell != 0) slot_of(old.place) = old;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(1024);
  PieceBatch batch_;
  std::uint32_t first_cell_ = 0;
};

class PieceWriter {
 public:
  PieceWriter(Pieces& pieces, const RecordTable& records, std::span<const Field> fields)
      : pieces_(pieces), records_(records), fields_(fields) {
    const double bytes = bytes_of(fields);
    resize_in_parallel(ids_, places_for(fields));
    batch_size_ = 1 + count_of(bytes_per_batch * real(records.size()) /
                               (bytes + real(records.size() * fields.size())));
  }

  void write(const Order& order, const Work& work) {
    constexpr double cutting_share = 0.6;  // of the time
    const std::size_t n = records_.size();
    const Shares shares(*work.team, n, 1);
    PerThread<BatchFiller> fillers;
    std::vector<PieceBatch> batches;
    in_step(*work.team, [&] {
      batches = parallel_parts(n, batch_size_ * work.team->size(),
                               [&](std::size_t begin, std::size_t end) {
                                 work.pulse(cutting_share * real(end - begin) / real(n));
                                 return cut(begin, end, order, shares, fillers.local());
                               });
    });
    work.team->add_up(ids_);
    number_by_rarity();
    auto& [begin, values] = pieces_.stored_;
    resize_in_parallel(begin, n + 1);
    parallel_for(batches.size(), [&](std::size_t b) { measure(batches[b]); });
    ids_ = std::vector<std::uint32_t>();
    shares.complete(std::span(begin).subspan(1));
    std::partial_sum(begin.begin(), begin.end(), begin.begin());
    values.resize(begin.back());
    in_step(*work.team, [&] {
      parallel_for(batches.size(), [&](std::size_t b) {
        work.pulse((1 - cutting_share) / real(batches.size()));
        store(std::exchange(batches[b], {}));
      });
    });
    shares.complete(std::span(values),
                    [&](std::size_t item) { return pieces_.stored_.begin[item]; });
  }

 private:
  PieceBatch cut(std::size_t begin, std::size_t end, const Order& order, const Shares& shares,
                 BatchFiller& filler) {
    Cutter& cutter = filler.cutter;
    for (std::size_t row = begin; row < end; ++row) {
      const Node item = order.inner(u32(row));
      if (!shares.owns(item)) continue;
      filler.begin_record(item);
      for (std::size_t f = 0; f < fields_.size(); ++f) {
        cutter.cut(fields_[f], records_, row);
        if (f + 1 < pieces_.field_cells_ || f + 1 == fields_.size())
          filler.add_cell(cutter.pieces, ids_.size());
      }
      if (pieces_.cells_ > pieces_.field_cells_) filler.add_cell(cutter.numbers, ids_.size());
    }
    return filler.take(ids_);
  }

  /// Replaces each count above 1 by an id, from the rarest on. Id 0 stands for all the others.
  void number_by_rarity() {
    std::vector<std::uint64_t> shared =
        parallel_join(ids_.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
          std::vector<std::uint64_t> part;
          for (std::size_t place = begin; place < end; ++place) {
            const std::uint64_t holders = std::exchange(ids_[place], 0);
            if (holders > 1) part.push_back(holders << 32 | place);
          }
          return part;
        });
    shared.push_back(std::uint64_t{1} << 32);
    parallel_sort(shared);
    pieces_.holders_.resize(shared.size());
    pieces_.weights_.resize(shared.size());
    pieces_.words_.resize(shared.size());
    parallel_each(shared.size(), [&](std::size_t id) {
      if (id > 0) ids_[u32(shared[id])] = u32(id);
      pieces_.holders_[id] = u32(shared[id] >> 32);
      pieces_.weights_[id] =
          quick_log(static_cast<float>(1 + real(records_.size()) / pieces_.holders_[id]));
      pieces_.words_[id] = shared[id] & Cutter::word_bit;
    });
    pieces_.longest_cell_ = std::sqrt(longest_pieces) * usual_weight * pieces_.weights_[0];
  }

  /// Gives the batch its ids, and notes the room that each of its records takes.
  void measure(PieceBatch& batch) {
    const std::size_t cells = pieces_.cells_;
    for (std::uint32_t& place : batch.places) place = ids_[place];
    for (std::size_t r = 0; r < batch.ends.size() / cells; ++r) {
      std::size_t room = Pieces::Record::header(cells);
      for (std::size_t c = 0; c < cells; ++c) {
        for (const std::uint32_t use : batch.cell(r * cells + c))
          room += batch.places[use] != 0 ? 1U : 0U;
      }
      pieces_.stored_.begin[batch.items[r] + 1] = room;
    }
  }

  void store(const PieceBatch& batch) {
    const std::size_t cells = pieces_.cells_;
    const auto inverse = [](float squares) { return squares > 0 ? 1 / std::sqrt(squares) : 0; };
    std::vector<float> weights(batch.places.size());
    std::ranges::transform(batch.places, weights.begin(),
                           [&](std::uint32_t id) { return pieces_.weights_[id]; });
    std::vector<float> sums(weights.size());  // of a record, over its cells
    std::vector<std::uint32_t> words;
    for (std::size_t r = 0; r < batch.ends.size() / cells; ++r) {
      words.resize(Pieces::Record::header(cells) + batch.uses.size());
      std::size_t end = Pieces::Record::header(cells);
      for (std::size_t c = 0; c < cells; ++c) {
        const std::span<const std::uint32_t> cell = batch.cell(r * cells + c);
        float squares = 0;
        for (const std::uint32_t use : cell) {
          squares += weights[use] * weights[use];
          words[end] = batch.places[use];
          end += batch.places[use] != 0 ? 1U : 0U;
        }
        words[1 + 2 * c] = u32(end);
        words[2 + 2 * c] = std::bit_cast<std::uint32_t>(inverse(squares));
        if (c == pieces_.field_cells_) continue;
        const float damping = pieces_.damping(inverse(squares));
        for (const std::uint32_t use : cell) sums[use] += damping * weights[use];
      }
      float squares = 0;
      for (const std::uint32_t use :
           std::span(batch.cell(r * cells).begin(),
                     batch.cell(r * cells + pieces_.field_cells_ - 1).end()))
        squares += sums[use] * sums[use], sums[use] = 0;
      words[0] = std::bit_cast<std::uint32_t>(inverse(squares));
      const Node item = batch.items[r];
      std::copy_n(words.begin(), end, &pieces_.stored_.values[pieces_.stored_.begin[item]]);
    }
  }

  Pieces& pieces_;
  const RecordTable& records_;
  std::span<const Field> fields_;
  std::size_t batch_size_;
  std::vector<std::uint32_t> ids_;  ///< by place; at first, the holders
};

Pieces::Pieces(const RecordTable& records, std::span<const Field> fields, std::size_t most_cells,
               const Order& order, const Work& work) {
  const std::size_t numbers = std::ranges::any_of(fields, &Field::has_numbers) ? 1 : 0;
  field_cells_ = std::min(fields.size(), most_cells - numbers);
  cells_ = field_cells_ + numbers;
  PieceWriter(*this, records, fields).write(order, work);
}

}  // namespace hearsay
