// Several columns, and several kinds of hints at once.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hints/mixing.hpp"
#include "lists.hpp"

using namespace hearsay;

namespace {

/// Households of three, who differ only in a short code. Every other household has one member
/// twice, and that record has another note. Any two notes share most of their words or none.
struct Households {
  PlantedSpec spec;
  std::vector<std::string> by_column, joined;

  explicit Households(std::uint64_t seed) : spec{.miss = 0.1, .false_yes = 0.1, .seed = seed} {
    Random random(shifted(seed), Purpose::probes);
    const auto words = [&](int count) {
      std::string text;
      while (count-- > 0) text += fmt::format("{:06x} ", random.below(1 << 24));
      return text;
    };
    for (Cluster home = 0; home < 400; ++home) {
      const std::string address = words(4);
      const std::array<std::string, 3> codes{words(1), words(1), words(1)};
      const std::array<std::string, 2> notes{words(3), words(3)};
      for (std::uint32_t row = 0; row < 3 + home % 2; ++row) {
        spec.labels.push_back(3 * home + row % 3);
        const std::array cells{address, codes[row % 3], notes[random.below(2)]};
        by_column.push_back(fmt::format("{}", fmt::join(cells, std::string(1, column_separator))));
        joined.push_back(cells[0] + cells[1] + cells[2]);
      }
    }
    spec.n = spec.labels.size();
  }
};

}  // namespace

TEST_CASE("the answers show which column tells records apart") {
  const Spread ratio = over_seeds(9, [](std::uint64_t seed) {
    const Households list(seed);
    const auto misplaced = [&](const std::vector<std::string>& texts) {
      return solve_refereed(list.spec, {.seed = seed, .texts = texts}).score.misplaced;
    };
    return real(misplaced(list.by_column)) / real(misplaced(list.joined));
  });
  CHECK(ratio.mean < 0.5);
  CHECK(ratio.most < 1);
}

TEST_CASE("texts with unequal numbers of columns, or very many, are still hints") {
  Records list(mostly_unique(300, 100), 0);
  for (std::size_t item = 0; item < list.texts.size(); item += 2) {
    std::ranges::replace(list.texts[item], ' ', column_separator);
    list.texts[item].append(item == 0 ? 40 : item % 5, column_separator);
  }
  CHECK(solve_refereed(list.spec, {.texts = list.texts}).score.misplaced <= 2);
}

TEST_CASE("a useless kind of hints does not spoil a good one, whichever it is") {
  const std::vector<std::size_t> sizes(150, 5);
  const Blobs blobs(sizes, 0.05, 0.3);
  const Records list(sizes, 0.05);  // in another order, so each is useless for the other's truth
  for (const bool by_text : {true, false}) {
    const PlantedSpec& spec = by_text ? list.spec : blobs.spec;
    Options options{.budget = 3 * spec.n, .vectors = blobs.vectors, .texts = list.texts};
    const Solved both = solve_refereed(spec, options);
    options.threads = 1;
    CHECK(solve_planted(spec, options).confidence == both.confidence);
    by_text ? void(options.vectors = {}) : void(options.texts = {});
    CHECK(both.score.misplaced <= solve_refereed(spec, options).score.misplaced + spec.n / 50);
  }
}

TEST_CASE("a list of pairs adds the matches that the texts cannot show") {
  Records list(mostly_unique(600, 200), 0);
  std::vector<Pair> translated;
  for (const auto [a, b] : list.likely_pairs()) {
    if (list.spec.labels[a] != list.spec.labels[b] || list.spec.labels[a] % 2 == 0) continue;
    for (char& letter : list.texts[a])
      letter = letter == ' ' ? letter : static_cast<char>('a' + 'z' - letter);
    translated.push_back({a, b});
  }
  CHECK(solve_refereed(list.spec, {.texts = list.texts}).score.misplaced >= 90);
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const Options both{.seed = seed, .texts = list.texts, .similar = translated};
    CHECK(solve_refereed(list.spec, both).score.misplaced <= 3);
  }
}

TEST_CASE("the kinds' weights follow the answers' slopes, and the guess while there are none") {
  const std::array guessed{0.75F, 0.25F};
  CHECK(mixing_weights({}, guessed)[0] == doctest::Approx(0.75));
  Random random(shifted(1), Purpose::probes);
  std::vector<AskedPair> pairs(4000);
  for (auto& [similarities, yes] : pairs) {
    similarities = {static_cast<float>(random.uniform()), static_cast<float>(random.uniform())};
    yes = random.uniform() < logistic(2.0 * similarities[0] + 8.0 * similarities[1] - 5);
  }
  const ByHintKind weights = mixing_weights(pairs, guessed);
  CHECK(std::abs(weights[0] - 0.2) < 0.04);
  CHECK(weights[0] + weights[1] == doctest::Approx(1));
}
