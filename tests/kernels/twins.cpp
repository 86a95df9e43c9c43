// Every vector kernel gives the bits of its scalar twin, on every target and for ragged lengths.
#include <doctest/doctest.h>

#include <tuple>

#include "scalar.hpp"
#include "seeds.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

using namespace hearsay;

namespace {

/// `count` padded values from `low` to `high`.
template <class T>
std::vector<T> drawn(Random& random, std::size_t count, double low, double high) {
  std::vector<T> values(count + kernels::padding);
  for (T& value : values) value = static_cast<T>(std::lerp(low, high, random.uniform()));
  return values;
}

std::vector<Answer> answers(Random& random, std::size_t count) {
  std::vector<Answer> values(count + kernels::padding);
  for (Answer& value : values) value = static_cast<Answer>(random.below(3));
  return values;
}

std::vector<std::uint64_t> words(Random& random, std::size_t count) {
  std::vector<std::uint64_t> values(count);
  for (std::uint64_t& value : values) value = random.next();
  return values;
}

/// The first `count` values of each column.
template <class... Columns>
auto heads(std::size_t count, Columns... columns) {
  (columns.resize(count), ...);
  return std::tuple(std::move(columns)...);
}

/// trial(kernel, random, count) draws an input and returns the kernel's output.
template <class Kernel, class Trial>
void compare(Kernel* vector, Kernel* twin, Trial trial) {
  for (const std::string& target : kernels::targets()) {
    kernels::use_target(target);
    for (const std::size_t count : {1U, 7U, 16U, 33U, 700U}) {
      INFO(target, ", ", count, " elements");
      const Random random(shifted(count), Purpose::probes);
      CHECK((trial(vector, random, count) == trial(twin, random, count)));
    }
  }
  kernels::use_target("");
}

kernels::PlantedModel planted_model(Random& random, std::size_t variant) {
  static const std::vector<Cluster> labels = drawn<Cluster>(random, 2000, 0, 3);
  static const std::vector<std::int32_t> bounds{1 << 28, 1 << 29, 1 << 30, INT32_MAX};
  const auto key = [&] { return u32(random.next()); };
  return {key(),
          key(),
          key(),
          key(),
          5,
          1 << 29,
          1 << 28,
          1 << 27,
          1 << 26,
          variant % 3 == 0 ? labels.data() : nullptr,
          variant % 2 == 1 ? bounds.data() : nullptr,
          2};
}

}  // namespace

TEST_CASE("count_common") {
  compare(kernels::count_common, scalar::count_common, [](auto kernel, Random random, auto count) {
    const auto matrix = words(random, 50 * 16);
    const auto rows = drawn<std::uint32_t>(random, count, 0, 50);
    std::vector<std::uint32_t> counts(rows.size());
    kernel(matrix.data(), rows, words(random, 16), counts.data());
    return counts;
  });
}

TEST_CASE("sum_at_bits") {
  compare(kernels::sum_at_bits, scalar::sum_at_bits, [](auto kernel, Random random, auto count) {
    const auto matrix = words(random, (count + 1) * 8);
    std::vector<std::int32_t> sums(count);
    kernel(matrix.data(), 8, drawn<std::int32_t>(random, 512, -999, 999).data(), sums);
    return sums;
  });
}

TEST_CASE("byte_products") {
  compare(kernels::byte_products, scalar::byte_products,
          [](auto kernel, Random random, auto count) {
            const std::size_t width = kernels::byte_lanes * (1 + random.below(4));
            std::vector<std::int8_t> matrix(8 * width);
            for (std::int8_t& byte : matrix) byte = static_cast<std::int8_t>(random.next());
            std::vector<std::uint32_t> rows(count);
            for (std::uint32_t& row : rows) row = random.below(8);
            std::vector<float> products(count);
            kernel(std::span<const std::int8_t>(matrix).first(width), matrix.data(), rows,
                   products.data());
            return products;
          });
}

TEST_CASE("tile_scores") {
  compare(kernels::tile_scores, scalar::tile_scores, [](auto kernel, Random random, auto count) {
    constexpr std::size_t width = 40;
    const auto byte = [&] {
      return static_cast<std::int8_t>(static_cast<int>(random.below(255)) - 127);
    };
    std::vector<std::int8_t> tile(width * kernels::tile_rows);
    std::ranges::generate(tile, byte);
    std::vector<kernels::Term> terms(count % width);
    for (kernels::Term& term : terms) term = {random.below(width), byte()};
    std::vector<float> scores(kernels::tile_rows);
    const std::uint64_t passed =
        kernel(terms, tile.data(), drawn<float>(random, kernels::tile_rows, 0, 1).data(), 1000,
               scores.data());
    return std::pair(passed, scores);
  });
}

TEST_CASE("count_votes") {
  compare(kernels::count_votes, scalar::count_votes, [](auto kernel, Random random, auto count) {
    auto yes = drawn<std::int32_t>(random, count, 0, 9);
    auto no = yes;
    kernel(answers(random, count), yes.data(), no.data());
    return std::pair(yes, no);
  });
}

TEST_CASE("planted_labels and planted_answers") {
  Random first(shifted(0), Purpose::probes);
  planted_model(first, 0);  // draws the labels that all trials share
  compare(kernels::planted_labels, scalar::planted_labels,
          [](auto kernel, Random random, auto count) {
            std::vector<Cluster> labels(count);
            kernel(planted_model(random, count), 5, labels);
            return labels;
          });
  compare(kernels::planted_answers, scalar::planted_answers,
          [](auto kernel, Random random, auto count) {
            const auto a = drawn<Item>(random, count, 0, 2000);
            const auto b = drawn<Item>(random, count, 0, 2000);
            std::vector<Answer> said(a.size());
            kernel(planted_model(random, count), a, b, said);
            return said;
          });
}

TEST_CASE("search_step") {
  compare(kernels::search_step, scalar::search_step, [](auto kernel, Random random, auto count) {
    auto visits = drawn<std::uint32_t>(random, 100, 0, 4);
    for (std::uint32_t& visit : visits) {
      visit |= (std::bit_cast<std::uint32_t>(static_cast<float>(random.uniform())) &
                kernels::odds_bits) |
               random.below(2) * kernels::first_to_cluster | random.below(2) * kernels::opens_sweep;
    }
    auto pools = drawn<Item>(random, 4 * 20, 0, 999);
    for (std::size_t c = 1; c <= 4; ++c) pools[c * 20 - 1] = kernels::no_member;
    auto visit = drawn<std::int32_t>(random, count, 0, count < 20 ? 40 : 90);
    auto walk = drawn<float>(random, count, 0.5, 6);
    auto next = drawn<std::int32_t>(random, count, 0, 19);
    auto span = drawn<std::int32_t>(random, count, 0, 9);
    for (std::int32_t& each : span) each *= 0x20001;
    std::vector<Item> members(visit.size());
    std::vector<std::uint32_t> left(visit.size());
    const auto said = answers(random, count);
    const std::size_t gone = kernel({visits.data(), pools.data(), 20, 4, 0.25F, 0.5F, 7},
                                    {visit.data(), walk.data(), next.data(), span.data()},
                                    std::span(said).first(count), members.data(), left.data());
    return std::pair(heads(count, visit, walk, next, span, members), heads(gone, left));
  });
}

TEST_CASE("pair_step") {
  compare(kernels::pair_step, scalar::pair_step, [](auto kernel, Random random, auto count) {
    const std::size_t distance = 1 + random.below(40);
    const std::size_t items = 2 * count + distance;
    auto odds = drawn<float>(random, items, 1, 100);
    odds[0] = 1e18F;
    std::vector<float> after(odds.size());
    const auto said = answers(random, count);
    kernel({0.8F, 0.2F, 0.3F}, odds.data(), items, distance, std::span(said).first(count),
           after.data());
    return heads(items, after);
  });
}

TEST_CASE("sift") {
  compare(kernels::sift, scalar::sift, [](auto kernel, Random random, auto count) {
    auto item = drawn<Item>(random, count, 0, 999);
    auto odds = drawn<float>(random, count, 0, 10);
    auto floor = drawn<float>(random, count, 0, 3);
    auto left_item = item;
    auto left_odds = odds;
    const std::size_t kept = kernel(count, 8, item.data(), odds.data(), floor.data(),
                                    left_item.data(), left_odds.data());
    return std::pair(heads(kept, item, odds, floor), heads(count - kept, left_item, left_odds));
  });
}
