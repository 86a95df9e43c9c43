// Vector kernels, dispatched at run time by Highway. They use integers and unfused IEEE
// operations lane by lane, so every target gives the same bits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay::kernels {

/// Arrays marked "padded" must have room for this many elements past their end.
inline constexpr std::size_t padding = 16;

/// The targets that are compiled in and run on this CPU, best first.
std::vector<std::string> targets();
/// Uses one of targets() from now on, in the whole process; "" restores the best.
void use_target(const std::string& name);

/// Rows of bytes have a multiple of this length.
inline constexpr std::size_t byte_lanes = 32;

/// products[i] = the dot product of `row` with row rows[i] of `matrix`, summed as integers.
void byte_products(std::span<const std::int8_t> row, const std::int8_t* matrix,
                   std::span<const std::uint32_t> rows, float* products);

/// A tile holds so many rows of bytes: first their coordinate 0, then their coordinate 1, and so
/// on.
inline constexpr std::size_t tile_rows = 64;

/// A coordinate of a sparse row.
struct Term {
  std::uint32_t at;
  std::int8_t value;
};

/// scores[i] = scales[i] times the dot product of the terms with the tile's row i, which is summed
/// as integers. Returns a bit for each row whose score is `bar` or more.
std::uint64_t tile_scores(std::span<const Term> terms, const std::int8_t* tile, const float* scales,
                          float bar, float* scores);

// Bit rows. Their length is a multiple of `row_words`.
inline constexpr std::size_t row_words = 8;

/// counts[i] = the bits that `mask` shares with row rows[i] of `matrix`.
void count_common(const std::uint64_t* matrix, std::span<const std::uint32_t> rows,
                  std::span<const std::uint64_t> mask, std::uint32_t* counts);

/// sums[r] = the sum of the values at the set bits of row r. There are 64 * words values.
void sum_at_bits(const std::uint64_t* matrix, std::size_t words, const std::int32_t* values,
                 std::span<std::int32_t> sums);

/// Adds 1 to yes[i] or no[i], as answers[i] says.
void count_votes(std::span<const Answer> answers, std::int32_t* yes, std::int32_t* no);

// The planted model. Chances are scaled to 2^31.
struct PlantedModel {
  std::uint32_t item_key = 0, stray_key = 0, pair_key = 0, silent_key = 0;
  std::uint32_t k = 1;
  std::int32_t same_no = 0, different_yes = 0, stray = 0, silent = 0;
  const std::uint32_t* labels = nullptr;  ///< given labels, or else:
  const std::int32_t* bounds = nullptr;   ///< 2^bound_bits cumulative weights, or else equal sizes
  std::uint32_t bound_bits = 0;
};

/// A stray's label is its number with the top bit set.
void planted_labels(const PlantedModel& model, Item first, std::span<Cluster> labels);
void planted_answers(const PlantedModel& model, std::span<const Item> a, std::span<const Item> b,
                     std::span<Answer> answers);

// Growth; blind/blocks/vector_block.hpp explains the fields. All arrays are padded.
struct Walkers {
  std::int32_t* visit;
  float* walk;
  std::int32_t* next;
  std::int32_t* span;  ///< reach * 2^16 + base
};

/// The most members that a pool may have, so that `span` can hold its indices.
inline constexpr std::size_t max_pool = 0x7ff0;
/// A visit packs its starting odds (the top half of a float, without the sign), two flags, and its
/// cluster.
inline constexpr std::uint32_t first_to_cluster = 0x80000000, odds_bits = 0x7fff0000,
                               opens_sweep = 0x8000;
/// A list of visits is padded to at least this length.
inline constexpr int first_visits = 48;
inline constexpr std::uint32_t no_member = 0xffffffff;

struct SearchRule {
  const std::uint32_t* visits;
  const std::uint32_t* pools;  ///< `stride` members per cluster; the last is always no_member
  std::int32_t stride;
  float yes, no;  ///< likelihood ratios
  float barrier;  ///< a visit ends when its walk falls below this
  float goal;     ///< a walker leaves at these odds
};

/// Applies an answer to each walker, in place, and finds the member that it asks next. `left` gets
/// the indices of those that have reached the goal or a pool's end, and their number is returned.
std::size_t search_step(const SearchRule& rule, const Walkers& walkers,
                        std::span<const Answer> answers, Item* members, std::uint32_t* left);

struct PairRule {
  float same_yes, different_yes;
  float both_wrong_yes;  ///< the chance of "yes" when neither item is in the cluster
};

/// The first `distance` items of a line have asked the next `distance`, and so on in turns, in as
/// many pairs as there are answers. Credits each answer to both sides, as far as the other can be
/// trusted, and writes the odds of all `count` items to `after`.
void pair_step(const PairRule& rule, const float* odds, std::size_t count, std::size_t distance,
               std::span<const Answer> answers, float* after);

/// Keeps the entries with floor < odds < goal and returns their number; the others go to `left_*`.
std::size_t sift(std::size_t count, float goal, Item* item, float* odds, float* floor,
                 Item* left_item, float* left_odds);

}  // namespace hearsay::kernels
