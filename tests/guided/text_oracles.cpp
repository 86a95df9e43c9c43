// Oracles that are functions of the text: rules, similarities, and one that breaks midway.
#include "people.hpp"

using namespace hearsay;

namespace {

template <class Judge>
class ByText final : public Oracle {
 public:
  explicit ByText(Judge judge) : judge_(std::move(judge)) {}
  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) override {
    for (std::size_t i = 0; i < a.size(); ++i) answers[i] = graded(judge_(a[i], b[i]));
  }

 private:
  Judge judge_;
};

template <class Judge>
Solved solve_by_text(const People& list, Judge judge, Options options = {},
                     const Context& context = {}) {
  ByText oracle(std::move(judge));
  options.texts = list.texts;
  options.seed = list.spec.seed;
  Solved solved{solve_in_context(list.spec.n, oracle, shifted(options), context), {}};
  solved.score = score(solved.cluster, list.spec.labels);
  return solved;
}

void add_person(People& list, const std::array<std::string, 5>& cells, Cluster entity) {
  list.rows.push_back(cells);
  list.texts.push_back(fmt::format("{}", fmt::join(cells, std::string(1, column_separator))));
  list.spec.labels.push_back(entity);
  ++list.spec.n;
}

/// Yes unless two filled cells differ.
auto no_conflict(const People& list) {
  return [&list](Item a, Item b) {
    return std::ranges::equal(list.rows[a], list.rows[b],
                              [](const std::string& x, const std::string& y) {
                                return x == y || x.empty() || y.empty();
                              })
               ? 1.0
               : 0.0;
  };
}

}  // namespace

TEST_CASE(
    "a strict rule is obeyed, and what it parts against the records is doubted and reviewed") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const People list(1500, 2, 0.15, seed);
    const Solved solved = solve_by_text(list, [&](Item a, Item b) {
      return list.rows[a][0] == list.rows[b][0] && list.rows[a][2] == list.rows[b][2] ? 1.0 : 0.0;
    });
    CHECK(solved.score.recall < 0.85);
    CHECK(solved.score.precision > 0.98);
    CHECK(real(solved.score.misplaced) < 3 * solved.expected_misplaced);
    CHECK(solved.doubt.contested > 0.8 * solved.expected_misplaced);
    std::vector<Decision> first = solved.decisions;
    std::ranges::sort(first, std::greater(), &Decision::worth);
    CHECK(std::ranges::count_if(std::span(first).first(50), [&](const Decision& open) {
            return list.spec.labels[open.a] == list.spec.labels[open.b] &&
                   solved.cluster[open.a] != solved.cluster[open.b];
          }) > 40);
  }
}

TEST_CASE("an oracle that errs by chance, or never, leaves the records nothing to contest") {
  for (const double error : {0.0, 0.05}) {
    CHECK(over_seeds(3, [&](std::uint64_t seed) {
            People list(1500, 2, 0.15, seed);
            list.spec.miss = list.spec.false_yes = error;
            return solve_planted(list.spec, {.seed = seed, .texts = list.texts}).doubt.contested;
          }).most < 8);
  }
}

TEST_CASE("namesakes stay apart if the oracle refuses nearly all of them") {
  const Spread precision = over_seeds(4, [](std::uint64_t seed) {
    Records list(mostly_unique(1000, 0), 0.02, seed);
    for (Item item = 0; item < 150; ++item) {
      const bool is_namesake = item < 100;
      list.texts.push_back(list.texts[item].substr(is_namesake ? 0 : 2));
      list.spec.labels.push_back(is_namesake ? 1000 + item : list.spec.labels[item]);
    }
    list.spec.n = list.texts.size();
    const Solved solved = solve_planted(list.spec, {.seed = seed, .texts = list.texts});
    CHECK(solved.score.recall > 0.8);
    return solved.score.precision;
  });
  CHECK(precision.least > 0.8);
}

TEST_CASE("two people are not surely one through a third record that has only their name") {
  // On about one seed in twelve, the fit takes the noes between them for misses.
  const Spread surely_joined = over_seeds(5, [](std::uint64_t seed) {
    People list(1500, 4, 0, seed);
    const People others(80, 1000, 0, 10 + seed);
    const Item first = u32(list.spec.n);
    for (Item i = 0; i < 40; ++i) {
      const std::string name = fmt::format("{:016x}", mix(i + 1));
      for (const Item k : {0U, 1U}) {
        const auto& cells = others.rows[2 * i + k];
        add_person(list, {name.substr(0, 7), name.substr(7), cells[2], cells[3], cells[4]},
                   5000 + 2 * i + k);
      }
      add_person(list, {name.substr(0, 7), name.substr(7), "", "", ""}, 5000 + 2 * i);
    }
    const Solved solved = solve_by_text(list, no_conflict(list));
    int sure = 0;
    for (Item one = first; one < list.spec.n; one += 3)
      sure += solved.cluster[one] == solved.cluster[one + 1] &&
                      std::min(solved.confidence[one], solved.confidence[one + 1]) >= 0.9F
                  ? 1
                  : 0;
    return sure;
  });
  CHECK(surely_joined.median <= 8);
}

TEST_CASE("a record that fits two partners equally is linked to neither for sure") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    // The first file has 200 addresses without their towns. The register has 60 of them twice.
    const People all(600, 1000, 0, seed);
    People list(0, 1, 0, seed);
    for (Item i = 0; i < 200; ++i)
      add_person(list, {all.rows[i][0], all.rows[i][1], all.rows[i][2], all.rows[i][3], ""}, i);
    for (Item i = 0; i < 660; ++i) {
      std::array<std::string, 5> cells = all.rows[i % 600];
      if (i >= 600) cells[4] = all.rows[i - 200][4];
      add_person(list, cells, i);
    }
    Files files;
    files.add(200);
    files.add(860);
    const Solved solved = solve_by_text(list, no_conflict(list), {.one_to_one = true},
                                        {.constraints = {list.spec.n, files, 3, {}}});
    const auto is_sure = [](float confidence) { return confidence >= 0.9F; };
    CHECK(std::ranges::count_if(std::span(solved.confidence).subspan(60, 140), is_sure) > 130);
    const auto sure = std::ranges::count_if(std::span(solved.confidence).first(60), is_sure);
    CHECK(sure <= 6);
  }
}

TEST_CASE("the cut of a score is found among the look-alikes, wherever it lies") {
  struct Levels {
    double stranger, alike, same;
  };
  for (const Levels levels : {Levels{0.3, 0.68, 0.95}, Levels{0.05, 0.1, 0.4},
                              Levels{0.55, 0.6, 0.92}, Levels{0.02, 0.1, 0.9}}) {
    INFO("the same at ", levels.same);
    CHECK(over_seeds(3, [&](std::uint64_t seed) {
            const People list(800, 3, 0.2, seed);
            return solve_by_text(
                       list,
                       [&](Item a, Item b) {
                         const double noise = 0.03 * (real(mix(pair_key(a, b)) % 100) / 100 - 0.5);
                         return noise + (list.spec.labels[a] == list.spec.labels[b] ? levels.same
                                         : list.rows[a][1] == list.rows[b][1]       ? levels.alike
                                                                              : levels.stranger);
                       })
                .score.f1;
          }).least > 0.97);
  }
}

TEST_CASE("a small budget still finds the cut of a similarity that is high even for strangers") {
  for (const std::uint64_t budget : {30U, 100U, 300U}) {
    INFO("a budget of ", budget);
    CHECK(over_seeds(3, [&](std::uint64_t seed) {
            const People list(2000, 2, 0.2, seed);
            const auto similarity = [&](Item a, Item b) {
              return (list.spec.labels[a] == list.spec.labels[b] ? 0.85 : 0.55) +
                     0.1 * real(mix(pair_key(a, b)) % 100) / 100;
            };
            return solve_by_text(list, similarity, {.budget = budget}).score.f1;
          }).least > 0.9);
  }
}

TEST_CASE("on a small budget, probabilities do about as well as their signs") {
  const Spread loss = over_seeds(5, [](std::uint64_t seed) {
    const People list(2000, 2, 0.35, seed);
    const auto f1_with = [&](double no, double yes) {
      const auto judge = [&](Item a, Item b) {
        return list.spec.labels[a] == list.spec.labels[b] ? yes : no;
      };
      return solve_by_text(list, judge, {.budget = 40}).score.f1;
    };
    return f1_with(0, 1) - f1_with(0.03, 0.97);
  });
  CHECK(loss.most < 0.02);
}

TEST_CASE("on a small budget, only yeses end the run, and only noes leave the records' doubt") {
  for (const std::uint64_t budget : {40U, 200U}) {
    const People list(2000, 2, 0.2, budget);
    CHECK_THROWS_WITH_AS(solve_by_text(list, [](Item, Item) { return 1.0; }, {.budget = budget}),
                         doctest::Contains("yes to every pair"), OracleError);
    const Solved solved = solve_by_text(list, [](Item, Item) { return 0.0; }, {.budget = budget});
    CHECK(real(solved.score.misplaced) < 4 * solved.expected_misplaced);
  }
}

TEST_CASE("a small budget shows an oracle that answers 1 for different") {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const People list(2000, 1 + seed, 0.2, seed);
    const auto inverted = [&](Item a, Item b) {
      return list.spec.labels[a] == list.spec.labels[b] ? 0.0 : 1.0;
    };
    CHECK_THROWS_WITH_AS(solve_by_text(list, inverted, {.budget = 100}),
                         doctest::Contains("answers 1 for \"different\""), OracleError);
  }
}

TEST_CASE("a similarity makes no duplicates of a list that has none") {
  const People list(1000, 100'000, 0, 1);
  const Solved solved = solve_by_text(list, [&](Item a, Item b) {
    double alike = 0.3 + 0.1 * real(mix(pair_key(a, b)) % 100) / 100;
    for (std::size_t c = 0; c < 5; ++c) alike += list.rows[a][c] == list.rows[b][c] ? 0.11 : 0;
    return alike;
  });
  CHECK(solved.score.misplaced < 15);
}

TEST_CASE("an oracle that begins to say yes to everything ends the run") {
  for (const std::uint64_t sound : {400U, 900U}) {
    const People list(1500, 1, 0.2, sound);
    CHECK_THROWS_WITH_AS(
        solve_by_text(list,
                      [&, asked = std::uint64_t{0}](Item a, Item b) mutable {
                        return ++asked > sound || list.spec.labels[a] == list.spec.labels[b] ? 1.0
                                                                                             : 0.0;
                      }),
        doctest::Contains("also to random ones"), OracleError);
  }
}
