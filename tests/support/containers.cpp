// The small containers, held against the standard ones.
#include <doctest/doctest.h>

#include <map>
#include <set>

#include "seeds.hpp"
#include "support/best.hpp"
#include "support/flat_map.hpp"
#include "support/marks.hpp"

using namespace hearsay;

TEST_CASE("the best few are the first of a full sort, whatever their sign, and with ties") {
  Random random(shifted(1), Purpose::probes);
  Best best;
  for (std::size_t count = 1; count < 40; ++count) {
    best.reset(count, -5);
    std::vector<std::pair<float, std::uint32_t>> all;
    for (std::uint32_t tag = 0, offers = random.below(100); tag < offers; ++tag) {
      const float score = static_cast<float>(random.below(20)) - 9.5F;
      best.offer(score, tag);
      if (score >= -5) all.emplace_back(score, tag);
    }
    std::ranges::sort(all, std::greater());
    const std::span<const std::uint64_t> keys = best.sorted();
    REQUIRE(keys.size() == std::min(count, all.size()));
    for (std::size_t i = 0; i < keys.size(); ++i) CHECK(u32(keys[i]) == all[i].second);
  }
}

TEST_CASE("a flat map keeps its values as it grows") {
  Random random(shifted(1), Purpose::probes);
  FlatMap<int> flat(0);
  std::map<std::uint64_t, int> plain;
  for (int step = 0; step < 3000; ++step) {
    const std::uint64_t key = std::uint64_t{random.below(1000)} << 32;
    REQUIRE(++flat[key] == ++plain[key]);
  }
}

TEST_CASE("marks are listed in rising order") {
  Random random(shifted(1), Purpose::probes);
  Marks marks(200);
  std::set<std::uint32_t> plain;
  for (int step = 0; step < 500; ++step) {
    const std::uint32_t number = random.below(200);
    marks.set(number, step % 3 > 0);
    step % 3 > 0 ? void(plain.insert(number)) : void(plain.erase(number));
  }
  CHECK(std::ranges::equal(marks.marked(), plain));
  marks.clear();
  CHECK(marks.marked().empty());
}
