// A plain scalar twin of each vector kernel, with the same signature.
#pragma once

#include <algorithm>
#include <bit>
#include <numeric>

#include "kernels/kernels.hpp"

namespace hearsay::scalar {

using kernels::PairRule;
using kernels::PlantedModel;
using kernels::SearchRule;
using kernels::Walkers;

inline void count_common(const std::uint64_t* matrix, std::span<const std::uint32_t> rows,
                         std::span<const std::uint64_t> mask, std::uint32_t* counts) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    int count = 0;
    for (std::size_t w = 0; w < mask.size(); ++w)
      count += std::popcount(matrix[rows[i] * mask.size() + w] & mask[w]);
    counts[i] = static_cast<std::uint32_t>(count);
  }
}

inline void sum_at_bits(const std::uint64_t* matrix, std::size_t words, const std::int32_t* values,
                        std::span<std::int32_t> sums) {
  for (std::size_t r = 0; r < sums.size(); ++r) {
    sums[r] = 0;
    for (std::size_t bit = 0; bit < 64 * words; ++bit) {
      if ((matrix[r * words + bit / 64] >> bit % 64 & 1) != 0) sums[r] += values[bit];
    }
  }
}

inline void byte_products(std::span<const std::int8_t> row, const std::int8_t* matrix,
                          std::span<const std::uint32_t> rows, float* products) {
  for (std::size_t i = 0; i < rows.size(); ++i)
    products[i] = static_cast<float>(
        std::inner_product(row.begin(), row.end(), matrix + rows[i] * row.size(), 0));
}

inline std::uint64_t tile_scores(std::span<const kernels::Term> terms, const std::int8_t* tile,
                                 const float* scales, float bar, float* scores) {
  std::uint64_t passed = 0;
  for (std::size_t i = 0; i < kernels::tile_rows; ++i) {
    int sum = 0;
    for (const kernels::Term term : terms)
      sum += term.value * tile[term.at * kernels::tile_rows + i];
    scores[i] = static_cast<float>(sum) * scales[i];
    if (scores[i] >= bar) passed |= std::uint64_t{1} << i;
  }
  return passed;
}

inline void count_votes(std::span<const Answer> answers, std::int32_t* yes, std::int32_t* no) {
  for (std::size_t i = 0; i < answers.size(); ++i) {
    if (answers[i] == Answer::yes) ++yes[i];
    if (answers[i] == Answer::no) ++no[i];
  }
}

inline std::uint32_t scramble(std::uint32_t x, std::uint32_t key) {
  x ^= key;
  x = (x ^ x >> 16) * 0x7feb352dU;
  x = (x ^ x >> 15) * 0x846ca68bU;
  return x ^ x >> 16;
}

inline std::int32_t draw(std::uint32_t hash) { return static_cast<std::int32_t>(hash >> 1); }

inline std::uint32_t item_hash(const PlantedModel& model, Item item) {
  return scramble(item * 0x9e3779b1U, model.item_key);
}

inline Cluster planted_label(const PlantedModel& model, Item item) {
  const std::uint32_t hash = item_hash(model, item);
  if (draw(scramble(hash, model.stray_key)) < model.stray) return item | 0x80000000U;
  if (model.labels != nullptr) return model.labels[item];
  if (model.bounds == nullptr) return static_cast<Cluster>(std::uint64_t{hash} * model.k >> 32);
  Cluster label = 0;
  while (model.bounds[label] < draw(hash)) ++label;
  return label;
}

inline void planted_labels(const PlantedModel& model, Item first, std::span<Cluster> labels) {
  for (Cluster& label : labels) label = planted_label(model, first++);
}

inline void planted_answers(const PlantedModel& model, std::span<const Item> a,
                            std::span<const Item> b, std::span<Answer> answers) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    const std::uint32_t x = item_hash(model, a[i]);
    const std::uint32_t y = item_hash(model, b[i]);
    const std::uint32_t noise =
        scramble(scramble(std::min(x, y), model.pair_key) + std::max(x, y), 0);
    const bool same = planted_label(model, a[i]) == planted_label(model, b[i]);
    const bool wrong = draw(noise) < (same ? model.same_no : model.different_yes);
    answers[i] = same != wrong ? Answer::yes : Answer::no;
    if (draw(scramble(noise, model.silent_key)) < model.silent) answers[i] = Answer::none;
  }
}

inline std::size_t search_step(const SearchRule& rule, const Walkers& in,
                               std::span<const Answer> answers, Item* members,
                               std::uint32_t* left) {
  std::size_t gone = 0;
  for (std::uint32_t i = 0; i < answers.size(); ++i) {
    if (answers[i] != Answer::none) in.walk[i] *= answers[i] == Answer::yes ? rule.yes : rule.no;
    std::int32_t base = in.span[i] & 0xffff;
    const std::int32_t reach = std::max(in.span[i] >> 16, ++in.next[i]);
    if (in.walk[i] < rule.barrier) {
      in.walk[i] = 1;
      if ((rule.visits[++in.visit[i]] & kernels::opens_sweep) != 0) base = reach;
      in.next[i] = (rule.visits[in.visit[i]] & kernels::first_to_cluster) != 0 ? 0 : base;
    }
    in.span[i] = reach << 16 | base;
    const std::uint32_t visit = rule.visits[in.visit[i]];
    const auto cluster = static_cast<std::int32_t>(visit & (kernels::opens_sweep - 1));
    const bool sure = in.walk[i] * std::bit_cast<float>(visit & kernels::odds_bits) >= rule.goal;
    members[i] = sure ? kernels::no_member : rule.pools[cluster * rule.stride + in.next[i]];
    if (members[i] == kernels::no_member) left[gone++] = i;
  }
  return gone;
}

inline void pair_step(const PairRule& rule, const float* odds, std::size_t count,
                      std::size_t distance, std::span<const Answer> answers, float* after) {
  std::copy_n(odds, count, after);
  for (std::size_t i = 0; i < answers.size(); ++i) {
    if (answers[i] == Answer::none) continue;
    const auto chance = [&](float yes) { return answers[i] == Answer::yes ? yes : 1 - yes; };
    const auto credit = [&](std::size_t own, std::size_t partner) {
      const float inside = chance(rule.same_yes) * odds[partner] + chance(rule.different_yes);
      const float outside =
          chance(rule.different_yes) * odds[partner] + chance(rule.both_wrong_yes);
      after[own] = std::min(odds[own] * (inside / outside), 1e18F);
    };
    const std::size_t asker = i + i / distance * distance;
    credit(asker, asker + distance);
    credit(asker + distance, asker);
  }
}

inline std::size_t sift(std::size_t count, float goal, Item* item, float* odds, float* floor,
                        Item* left_item, float* left_odds) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (odds[i] > floor[i] && odds[i] < goal) {
      item[kept] = item[i];
      odds[kept] = odds[i];
      floor[kept++] = floor[i];
    } else {
      *left_item++ = item[i];
      *left_odds++ = odds[i];
    }
  }
  return kept;
}

}  // namespace hearsay::scalar
