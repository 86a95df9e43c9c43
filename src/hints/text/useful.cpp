// A column is left out only on evidence: the records that agree in all the others do not agree in
// it, any more than strangers do. A list without duplicates gives none, and needs all its columns
// to keep its households apart.
#include "hints/text/useful.hpp"

#include <numeric>

#include "hints/similarity.hpp"
#include "hints/text/views.hpp"
#include "records/ids.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t most_rows = 100'000, most_fields = 64;
constexpr std::size_t chance_pairs = 2000, partners_tried = 3;
/// The witnesses for a column are so few that they are mostly duplicates, even where those are
/// rare.
constexpr std::size_t rows_per_witness = 100, usual_witnesses = 25;
constexpr double least_witnesses = 10, chance_share = 0.1, least_equal_share = 0.01, deviations = 3;
/// Of the way from the agreement by chance to a full one. Noise stays below it, and a column that
/// each source writes in its own way above.
constexpr double least_gain = 0.12;
constexpr double common_chance =
    0.03;  // of equal cells, from which a column tells few records apart
constexpr float equal_cosine = 0.999F;  // but for rounding

/// By field. A cell's worth is its length, up to a bound, so that a long one does not decide alone.
struct Compared {
  std::vector<float> cosines;  ///< -1 for an empty cell
  std::vector<float> worth;

  Compared(const Pieces& pieces, Item a, Item b) {
    constexpr float longest = 3;
    for (std::size_t c = 0; c < pieces.field_cells(); ++c) {
      cosines.push_back(pieces.cell_cosines(c, a, {&b, 1})[0]);
      worth.push_back(std::min({longest, pieces.length(a, c), pieces.length(b, c)}));
    }
  }

  [[nodiscard]] bool conflicts_in(std::size_t c) const {
    return cosines[c] >= 0 && cosines[c] < Closeness::conflicting;
  }

  /// High if these columns agree, and in much.
  [[nodiscard]] float likeness_in(std::span<const std::size_t> columns) const {
    float shared = 0;
    float all = 1;  // an imagined cell
    for (const std::size_t c : columns) {
      shared += cosines[c] * worth[c];
      all += worth[c];
    }
    return shared / all;
  }
};

/// Of the cosines of some pairs that have both cells.
struct Agreement {
  double pairs = 0, sum = 0, squares = 0, equal = 0;

  void add(float cosine) {
    if (cosine >= 0)
      *this = {pairs + 1, sum + cosine, squares + cosine * cosine,
               equal + (cosine > equal_cosine ? 1 : 0)};
  }
  [[nodiscard]] double mean() const { return sum / std::max(1.0, pairs); }
  [[nodiscard]] double deviation() const {
    return std::sqrt(std::max(0.0, squares / std::max(1.0, pairs) - mean() * mean()));
  }
};

Agreement agreement_in(std::span<const Compared> pairs, std::size_t c) {
  Agreement found;
  for (const Compared& pair : pairs) found.add(pair.cosines[c]);
  return found;
}

/// Whether it holds times of day, or codes of which no two are equal.
bool looks_like_counter(const RecordTable& records, const Field& field) {
  Ids seen;
  std::size_t times = 0;
  for (std::size_t row = 0; row < records.size(); ++row) {
    seen.add(records.cell(row, field.column));
    times += records.cell(row, field.column).find(':') != std::string_view::npos ? 1U : 0U;
  }
  return field.kind == Field::date ? 2 * times > records.size()
                                   : (field.kind == Field::code || field.kind == Field::amount) &&
                                         seen.size() == records.size();
}

/// Whether the pairs that are most alike in the `others` show that it says nothing.
bool is_shown_useless(std::span<const Compared> likely, std::size_t c,
                      std::span<const std::size_t> others, const Agreement& by_chance,
                      std::size_t most) {
  std::vector<std::pair<float, std::size_t>> witnesses;  // with their places, which settle ties
  double near_misses = 0;
  Agreement all;
  for (std::size_t i = 0; i < likely.size(); ++i) {
    const Compared& pair = likely[i];
    const auto conflicts =
        std::ranges::count_if(others, [&](std::size_t other) { return pair.conflicts_in(other); });
    near_misses += conflicts == 1 && others.size() > 1 ? 1 : 0;
    if (conflicts > 0 || pair.cosines[c] < 0 || pair.likeness_in(others) == 0) continue;
    witnesses.emplace_back(-pair.likeness_in(others), i);
    all.add(pair.cosines[c]);
  }
  // Some members of a household share their first names by chance.
  if (all.pairs < std::max(least_witnesses, chance_share * near_misses)) return false;
  // Among many sizes of a shoe, a few equal ones are enough to show that the size counts.
  const double expected = all.pairs * (by_chance.equal + 1) / (by_chance.pairs + 1);
  if (all.equal >
      2 * expected + deviations * std::sqrt(expected + 1) + least_equal_share * all.pairs)
    return false;
  std::ranges::sort(witnesses);
  Agreement best;
  for (const auto& [likeness, i] : std::span(witnesses).first(std::min(witnesses.size(), most)))
    best.add(likely[i].cosines[c]);
  return best.mean() - deviations * by_chance.deviation() / std::sqrt(best.pairs) -
             by_chance.mean() <=
         least_gain * (1 - by_chance.mean());
}

std::vector<Compared> likely_pairs(const Pieces& pieces, const Constraints& constraints) {
  const Keyed keyed = match_keys(pieces, constraints);
  std::vector<Compared> likely;
  for (Item item = 0; item < pieces.size(); ++item) {
    const std::span<const Neighbour> partners = keyed.partners[item];
    for (const Neighbour near : partners.first(std::min(partners_tried, partners.size()))) {
      if (near.item > item) likely.emplace_back(pieces, item, near.item);
    }
  }
  return likely;
}

}  // namespace

std::vector<std::size_t> useful_columns(const RecordTable& records,
                                        const Constraints& constraints) {
  std::vector<Item> rows = fixed_sample(records.size(), most_rows);
  std::ranges::sort(rows);
  const RecordTable sample = records.take(rows);
  std::vector<Field> fields = fields_of(sample);
  std::erase_if(fields, [](const Field& field) { return field.bytes == 0; });
  if (fields.empty()) return {};
  const Pieces pieces(sample, fields, most_fields, Order(indices(rows.size())));
  const std::vector<Compared> likely = likely_pairs(pieces, constraints.take(rows));
  std::vector<Compared> drawn;
  Random random(0, Purpose::hints);
  while (drawn.size() < chance_pairs) {
    const std::uint64_t first = random.below(rows.size());
    drawn.emplace_back(
        pieces, u32(first),
        u32((first + 1 + random.below(std::max<std::size_t>(1, rows.size() - 1))) % rows.size()));
  }

  // Counters are told first, since they would leave no witness for the others.
  std::vector<std::size_t> kept;
  std::vector<Agreement> by_chance;
  std::vector<float> shared;
  for (std::size_t c = 0; c < pieces.field_cells(); ++c) {
    by_chance.push_back(agreement_in(drawn, c));
    shared.push_back(std::accumulate(
        likely.begin(), likely.end(), 0.0F,
        [&](float sum, const Compared& pair) { return sum + pair.cosines[c] * pair.worth[c]; }));
    const Agreement found = agreement_in(likely, c);
    if (found.equal > found.pairs / rows_per_witness || !looks_like_counter(sample, fields[c]))
      kept.push_back(c);
  }
  if (kept.empty()) kept.push_back(u32(std::ranges::max_element(shared) - shared.begin()));
  const auto tells_many = [&](std::size_t c) {
    return by_chance[c].equal <= common_chance * by_chance[c].pairs;
  };
  const auto is_wording = [&](std::size_t c) { return fields[c].kind == Field::text; };
  std::vector<std::size_t> tried = kept;
  std::ranges::stable_sort(tried, {}, [&](std::size_t c) {
    return std::tuple(is_wording(c), !tells_many(c), shared[c]);
  });
  for (const std::size_t c : tried) {
    std::vector<std::size_t> others;
    std::ranges::copy_if(kept, std::back_inserter(others), [&](std::size_t other) {
      // Two dates or numbers may both be useless, so words vouch for each.
      return other != c && tells_many(other) && (is_wording(c) || is_wording(other));
    });
    if (is_shown_useless(likely, c, others, by_chance[c],
                         std::max(usual_witnesses, rows.size() / rows_per_witness)))
      std::erase(kept, c);
  }
  std::vector<std::size_t> useful;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    for (std::size_t column = 0; column < fields[f].width; ++column) {
      if (std::ranges::binary_search(kept, std::min(f, pieces.field_cells() - 1)))
        useful.push_back(fields[f].column + column);
    }
  }
  return useful;
}

}  // namespace hearsay
