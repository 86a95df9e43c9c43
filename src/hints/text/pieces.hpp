// Records as sets of pieces. Two are as similar as the cosine of these sets, with rare pieces
// counting most (binary TF-IDF), and a long cell no more than a dozen words.
#pragma once

#include "hints/neighbours.hpp"
#include "hints/text/fields.hpp"
#include "support/grouping.hpp"
#include "support/numbers.hpp"
#include "support/prefetch.hpp"

namespace hearsay {

/// A record's pieces lie in *cells*: one for each field, of which the last takes all further
/// fields, and then one for the numbers in its free text. That one has no part in the record's
/// cosine.
class Pieces {
 public:
  Pieces() = default;
  /// There are `most_cells` at most. The items go by the order's inner numbers.
  Pieces(const RecordTable& records, std::span<const Field> fields, std::size_t most_cells,
         const Order& order, const Work& work = {});

  [[nodiscard]] std::size_t size() const {
    return stored_.begin.empty() ? 0 : stored_.begin.size() - 1;
  }
  [[nodiscard]] std::size_t cells() const { return cells_; }
  [[nodiscard]] std::size_t field_cells() const { return field_cells_; }
  /// A bound on the ids, which rise from the rarest piece. Those of a single record have none.
  [[nodiscard]] std::size_t kinds() const { return holders_.size(); }
  /// The records that have the piece.
  [[nodiscard]] std::uint32_t holders(std::uint32_t id) const { return holders_[id]; }
  [[nodiscard]] bool is_word(std::uint32_t id) const { return words_[id] != 0; }

  /// The ids in the cells of its fields. A piece comes once for each cell that has it.
  [[nodiscard]] std::span<const std::uint32_t> of(Item item) const {
    const Record record = record_of(item);
    return {record.cell(0).data(), std::to_address(record.cell(field_cells_ - 1).end())};
  }
  /// Calls visit(id, weight) for those. With the pieces that have no id, they are a unit vector.
  template <class Visit>
  void for_each(Item item, Visit visit) const {
    const Record record = record_of(item);
    for (std::size_t c = 0; c < field_cells_; ++c) {
      const float scale = scale_of(record, c);
      for (const std::uint32_t id : record.cell(c)) visit(id, scale * weights_[id]);
    }
  }
  /// The same for those that are `wanted`. That is hard to predict, so they are picked out first.
  template <class Wanted, class Visit>
  void for_each(Item item, Wanted is_wanted, Visit visit) const {
    constexpr std::size_t at_once = 64;  // the bits of a word
    const Record record = record_of(item);
    const std::span<const std::uint32_t> ids = of(item);
    for (std::size_t first = 0, c = 0; first < ids.size(); first += at_once) {
      std::uint64_t picked = 0;
      for (std::size_t i = std::min(ids.size(), first + at_once); i-- > first;)
        picked = 2 * picked + (is_wanted(ids[i]) ? 1 : 0);
      for (; picked != 0; picked &= picked - 1) {
        const std::uint32_t* id = &ids[first + u32(std::countr_zero(picked))];
        while (id >= std::to_address(record.cell(c).end())) ++c;
        visit(*id, scale_of(record, c) * weights_[*id]);
      }
    }
  }
  /// Of the record, or of one of its cells, in pieces that no other record has.
  [[nodiscard]] float length(Item item) const {
    return length_from(record_of(item).inverse_length());
  }
  [[nodiscard]] float length(Item item, std::size_t cell) const {
    return length_from(record_of(item).inverse_length(cell));
  }
  /// These start fetching its pieces, and what it takes to compare others with it.
  void prefetch(Item item) const;
  void prefetch_weights(Item item) const;

  [[nodiscard]] float cosine(Item a, Item b) const { return cosines(a, {&b, 1})[0]; }
  /// The same for many others, which is faster. They last until the thread's next call.
  std::span<const float> cosines(Item item, std::span<const Item> others) const;
  /// Those of one cell alone, and -1 where either record has nothing in it.
  std::span<const float> cell_cosines(std::size_t cell, Item item,
                                      std::span<const Item> others) const;
  void keep(Archive& archive) {
    archive(field_cells_, cells_, longest_cell_, stored_, holders_, weights_, words_);
  }

 private:
  friend class PieceWriter;

  /// One over the record's length; for each cell its end and one over its length; and the ids.
  struct Record {
    const std::uint32_t* words;
    std::size_t cells;

    static constexpr std::size_t header(std::size_t cells) { return 1 + 2 * cells; }
    [[nodiscard]] float inverse_length() const { return std::bit_cast<float>(words[0]); }
    [[nodiscard]] float inverse_length(std::size_t c) const {
      return std::bit_cast<float>(words[2 + 2 * c]);
    }
    [[nodiscard]] std::span<const std::uint32_t> cell(std::size_t c) const {
      return {words + (c == 0 ? header(cells) : words[2 * c - 1]), words + words[1 + 2 * c]};
    }
  };
  struct Scratch {
    std::vector<float> weights;  ///< by id, and 0 between calls
    std::vector<float> cosines;
  };

  [[nodiscard]] Record record_of(Item item) const { return {stored_[item].data(), cells_}; }
  [[nodiscard]] float length_from(float inverse) const {
    return inverse > 0 ? 1 / (inverse * weights_[0]) : 0;
  }
  [[nodiscard]] float damping(float inverse_length) const {
    return std::min(1.0F, longest_cell_ * inverse_length);
  }
  [[nodiscard]] float scale_of(Record record, std::size_t c) const {
    return record.inverse_length() * damping(record.inverse_length(c));
  }
  [[nodiscard]] Scratch& scratch_for(std::span<const Item> others) const;

  std::size_t field_cells_ = 0, cells_ = 0;
  float longest_cell_ = 0;
  Grouped<std::uint32_t> stored_;
  std::vector<std::uint32_t> holders_;
  std::vector<float> weights_;
  std::vector<std::uint8_t> words_;
  mutable PerThread<Scratch> scratch_;
};

/// The places in which the pieces of these fields are counted by their hash.
std::size_t places_for(std::span<const Field> fields);

/// By their values of --within, and then by their first letters, once folded. Equal ones of
/// linked files are shuffled, so that each has other partners beside it.
Order alphabetical_order(const RecordTable& records, const Constraints& constraints = {});

}  // namespace hearsay
