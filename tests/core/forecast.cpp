// The time that a run has left.
#include "core/forecast.hpp"

#include "lists.hpp"

using namespace hearsay;

TEST_CASE("the pace forgets a replay at the start, and an oracle that is slow to start") {
  for (const auto& [seconds, done] : {std::pair(0.1, 5000.0), std::pair(30.0, 100.0)}) {
    RecentPace pace(0, 0);
    CHECK(!pace.at(0, 0));
    std::optional<double> last = pace.at(seconds, done);
    for (int second = 1; second <= 5; ++second)
      last = pace.at(seconds + second, done + 100 * second);
    CHECK(last == doctest::Approx(0.01));
  }
}

TEST_CASE("a forecast counts down, never to 0, and counts the work of earlier runs as done") {
  Forecast forecast;
  CHECK(!forecast.seconds_left(1));
  forecast.set(10, 30, 60);
  CHECK(forecast.seconds_left(20) == 20);
  CHECK(forecast.fraction(20) == 0.8);
  CHECK(forecast.seconds_left(1000) > 0);
}

TEST_CASE("the share of a run with hints that is shown as done follows its questions") {
  const Blobs blobs(std::vector<std::size_t>(300, 10), 0.02, 0.4);
  const Records records(mostly_unique(3000, 800), 0.05);
  for (auto [spec, options] : {std::pair(blobs.spec, Options{.vectors = blobs.vectors}),
                               std::pair(records.spec, Options{.texts = records.texts})}) {
    std::vector<std::pair<double, double>> shown;
    options.on_progress = [&](const Progress& now) {
      if (now.phase == "ask") shown.emplace_back(now.queries, real(now.placed) / real(now.items));
    };
    const double all = real(solve_planted(spec, options).queries);
    REQUIRE(shown.size() > 10);
    for (const auto& [queries, share] : shown) {
      if (queries < all / 2) CHECK(share < 0.9);
      if (queries > all * 0.9) CHECK(share > 0.4);
    }
  }
}
