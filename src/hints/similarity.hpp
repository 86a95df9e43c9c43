// How alike two items are. Texts, vectors and a list of pairs are three *kinds* of hints, and a
// pair's similarity is a weighted mean over those that a run has. The answers decide the weights.
#pragma once

#include "core/run.hpp"
#include "hints/embedding.hpp"
#include "hints/lists.hpp"
#include "hints/mixing.hpp"
#include "hints/text/nearest.hpp"

namespace hearsay {

/// How alike a pair is in one *aspect*, which is a kind of hints or a cell of the records.
struct Closeness {
  static constexpr std::uint8_t full = UINT8_MAX - 1, missing = UINT8_MAX;
  static constexpr float conflicting = 0.18F;  ///< a cell with a slip is more similar

  std::uint8_t level = missing;  ///< it is missing if either cell is empty

  [[nodiscard]] float similarity() const { return static_cast<float>(level) / full; }
};

class Similarity {
 public:
  /// The last one stands for all further columns too, since each takes answers to learn.
  static constexpr std::size_t most_aspects = 12;

  /// These two throw Interrupted if they are stopped. The first reads the texts and the vectors.
  Similarity(const Run& run, const Work& work);
  void search(const Options& options, const Work& work);
  /// What the search has found.
  void keep(Archive& archive) { archive(nearest_, coverage_, best_listed_); }
  /// Returns whether that has changed them.
  bool keep_weights(Archive& archive);

  /// Here and in the guided engine, items go by its inner numbers.
  [[nodiscard]] const Order& order() const { return order_; }
  [[nodiscard]] const Constraints& constraints() const { return constraints_; }
  /// Whether there are texts or vectors. Without them, only the listed pairs have a similarity.
  [[nodiscard]] bool has_space() const { return pieces_.size() + embedding_.size() > 0; }

  /// How the records' columns were read.
  [[nodiscard]] std::span<const Field> fields() const { return fields_; }
  [[nodiscard]] const Pieces& pieces() const { return pieces_; }
  [[nodiscard]] const Coverage& coverage() const { return coverage_; }

  /// From 0 to 1.
  [[nodiscard]] float operator()(Item a, Item b) const;
  /// Each item's nearest, from the nearest on. With one kind of hints, it can be called only once.
  Grouped<Neighbour> take_nearest(const Work& work);
  /// Fits the kinds' weights. Returns whether they have changed, and the nearest with them.
  bool reweigh(std::span<const NodeAnswer> answers);

  /// The kinds and the fields, each if there are several, since one alone adds nothing to the mean;
  /// and then the numbers in free text.
  [[nodiscard]] std::size_t aspects() const {
    return kind_aspects() + pieces_.cells() - (pieces_.field_cells() == 1 ? 1 : 0);
  }

  /// `columns` are the records'.
  [[nodiscard]] std::vector<std::string> aspect_names(std::span<const std::string> columns) const;
  /// Of each kind in the mean, by its name, if there are several.
  [[nodiscard]] std::map<std::string, float> shares() const;

  /// Writes the item's closeness to each of the others in each aspect, unless it is missing.
  void compare(Item item, std::span<const Item> others, Closeness* out) const;

  /// Adds the item's direction in the space to a sum of `width()` numbers.
  void add_direction(Item item, std::span<float> sum) const;
  [[nodiscard]] std::size_t width() const;

 private:
  [[nodiscard]] std::size_t kind_aspects() const { return kinds_ > 1 ? kinds_ : 0; }
  /// `by_text` is the cosine of their texts, which is far faster to find for many pairs at once.
  [[nodiscard]] ByHintKind by_kind(Item a, Item b, float by_text) const;
  [[nodiscard]] ByHintKind by_kind(Item a, Item b) const;
  [[nodiscard]] std::vector<ByHintKind> by_kind(Item item, std::span<const Item> others) const;
  [[nodiscard]] float mean(const ByHintKind& similarities) const;

  Order order_;
  Constraints constraints_;
  std::vector<Field> fields_;
  Pieces pieces_;
  Coverage coverage_;
  Embedding embedding_;
  // These go by the kinds that there are, in the order of texts, vectors and list.
  std::size_t kinds_ = 0;
  std::vector<std::string> kind_names_;
  std::vector<Grouped<Neighbour>> nearest_;
  ByHintKind guessed_{}, weights_{};
  bool has_list_;
  float best_listed_ = unscored;  ///< it counts as 1, so that being listed at all can mean much
};

/// Adds a weight to one of the places, with a sign. Both depend only on the id.
void add_hashed(std::uint32_t id, float weight, std::span<float> sum);

}  // namespace hearsay
