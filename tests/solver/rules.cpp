// --certain, --one-to-one, -k and --extend under every method, and the caps that cannot bind.
#include "core/rules.hpp"

#include "lists.hpp"

using namespace hearsay;

namespace {

/// One list, put to each method in its own way.
class EveryMethod {
 public:
  static constexpr std::array methods{Method::blind, Method::guided, Method::recorded,
                                      Method::local_search};

  explicit EveryMethod(std::uint64_t seed) : list_(std::vector<std::size_t>(8, 18), 0.03, seed) {
    for (Item a = 0; a < n(); ++a) {
      for (Item b = a + 1; b < n(); ++b) {
        const bool same = truth()[a] == truth()[b];
        const bool yes = says_yes(a, b, same ? 0.97 : 0.03, seed);
        dense_.answers.push_back({a, b, yes ? Answer::yes : Answer::no});
        if (says_yes(a, b, same ? 0.8 : 0.02, seed + 1)) sparse_.add(a, b, yes ? 0.95 : 0.05);
      }
    }
  }

  [[nodiscard]] Item n() const { return u32(list_.spec.n); }
  [[nodiscard]] const std::vector<Cluster>& truth() const { return list_.spec.labels; }
  /// The first item that is not in this one's cluster.
  [[nodiscard]] Item stranger(Item item) const {
    return u32(std::ranges::find_if(truth(), [&](Cluster c) { return c != truth()[item]; }) -
               truth().begin());
  }

  [[nodiscard]] Solved solve(Method method, Options options = {}) const {
    if (method == Method::guided) options.texts = list_.texts;
    return method == Method::recorded       ? solve_table(sparse_, truth(), options)
           : method == Method::local_search ? solve_table(dense_, truth(), options)
                                            : solve_refereed(list_.spec, options);
  }

 private:
  Records list_;
  Recorded dense_, sparse_;
};

bool same_bytes(const Result& one, const Result& other) {
  return one.cluster == other.cluster && one.confidence == other.confidence;
}

std::string refusal(std::uint64_t n, const Options& options, const Context& context = {}) {
  try {
    check_options(n, options, context);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

}  // namespace

TEST_CASE("a -k or a budget that cannot bind changes nothing") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const EveryMethod job(seed);
    for (const Method method : EveryMethod::methods) {
      INFO("seed ", seed, ", method ", u32(method));
      const Solved free = job.solve(method);
      CHECK(free.method == method);
      CHECK(same_bytes(free, job.solve(method, {.k = job.n()})));
      CHECK(same_bytes(free, job.solve(method, {.k = u32(free.clusters)})));
      CHECK(same_bytes(free, job.solve(method, {.budget = count_of(pairs_of(job.n()))})));
    }
  }
}

TEST_CASE(
    "a -k that cannot bind changes nothing beside strays or a tight budget, and one that can "
    "places all") {
  const PlantedSpec strays{.n = 20000, .k = 4, .miss = 0.2, .false_yes = 0.2, .strays = 0.1};
  CHECK(same_bytes(solve_planted(strays), solve_planted(strays, {.k = 20000})));
  const PlantedSpec spec{100000, 8, 0.2, 0.2};
  const Solved cheap = solve_planted(spec, {.budget = 700'000});
  REQUIRE(cheap.unresolved > 100);
  CHECK(same_bytes(cheap, solve_planted(spec, {.k = 100000, .budget = 700'000})));
  CHECK(solve_planted(spec, {.k = 10, .budget = 700'000}).score.misplaced < cheap.score.misplaced);
}

TEST_CASE("under any method, drawn rules hold together or are refused") {
  std::size_t solved_runs = 0;
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    const EveryMethod job(seed);
    Random random(shifted(seed), Purpose::refine);
    std::vector<AnsweredPair> certain;
    for (std::uint32_t row = random.below(30); row-- > 0;) {
      const Item a = random.below(30);
      const Item b = (a + 1 + random.below(29)) % 30;
      const bool same = (job.truth()[a] == job.truth()[b]) != (random.below(8) == 0);
      certain.push_back({a, b, same ? Answer::yes : Answer::no});
    }
    Options options{.seed = seed, .certain = certain};
    if (random.below(3) > 0) options.k = 2 + random.below(9);
    if (!refusal(job.n(), options).empty()) continue;
    for (const Method method : EveryMethod::methods) {
      INFO("seed ", seed, ", method ", u32(method));
      const Solved solved = job.solve(method, options);
      CHECK(std::ranges::max(solved.cluster) < options.k.value_or(job.n()));
      CHECK(std::ranges::all_of(certain, [&](const AnsweredPair& fact) {
        return (solved.cluster[fact.a] == solved.cluster[fact.b]) == (fact.answer == Answer::yes);
      }));
      ++solved_runs;
    }
  }
  CHECK(solved_runs > 60);
}

TEST_CASE("a certain yes between two clear clusters is obeyed, doubted and warned of") {
  for (const Method method : EveryMethod::methods) {
    INFO("method ", u32(method));
    const Spread surer = over_seeds(5, [&](std::uint64_t seed) {
      const EveryMethod job(seed);
      const Item other = job.stranger(0);
      const std::vector<AnsweredPair> clash{{0, other, Answer::yes}};
      const std::vector<AnsweredPair> plain{{0, other, Answer::no}};
      const Solved solved = job.solve(method, {.certain = clash});
      CHECK(solved.cluster[0] == solved.cluster[other]);
      // Where the answers between two groups count as one, they may all have erred.
      const bool as_wholes =
          (method == Method::recorded || method == Method::guided) && solved.sizes[0] >= 35;
      CHECK(solved.warned("joined two whole clusters") == as_wholes);
      CHECK((as_wholes || method == Method::recorded ||
             solved.warned("where the oracle's answers do not")));
      CHECK((as_wholes || solved.score.misplaced <= job.solve(method).score.misplaced + 2));
      CHECK(!job.solve(method, {.certain = plain}).warned("certain"));
      return std::max(solved.confidence[0], solved.confidence[other]);
    });
    CHECK(surer.mean < 0.6);
    CHECK(surer.most < 0.9);
  }
}

TEST_CASE("a -k below the answers' clusters joins whole clusters, the likeliest first") {
  const std::vector<Cluster> truth{0, 0, 1, 1, 2, 2};
  Recorded rows;
  for (const Item a : {0U, 2U, 4U}) rows.add(a, a + 1, 0.99);
  rows.add(1, 2, 0.01);
  rows.add(3, 4, 0.15);
  const Solved solved = solve_table(rows, truth, {.k = 2});
  CHECK((solved.cluster == Column<Cluster>{1, 1, 0, 0, 0, 0}));
  CHECK(solved.warned("-k is 2"));
}

TEST_CASE("rules that contradict each other are refused with their rows") {
  using Has = doctest::Contains;
  const auto says = [](const std::string& message) { return doctest::String(message.c_str()); };
  const std::vector<AnsweredPair> chain{
      {0, 9, Answer::yes}, {9, 3, Answer::yes}, {0, 3, Answer::no}};
  CHECK(says(refusal(10, {.certain = chain})) == Has("0 and 3 differ, but 0 = 9 = 3"));
  const std::vector<Pair> pairs{{0, 9}};
  const std::span yeses = std::span(chain).first(2);
  CHECK(says(refusal(10, {.candidates = pairs, .one_to_one = true, .certain = yeses})) ==
        Has("0 = 9 = 3"));
  CHECK(refusal(10, {.k = 10, .candidates = pairs, .one_to_one = true}).empty());
  CHECK(says(refusal(10, {.k = 4, .candidates = pairs, .one_to_one = true})) ==
        Has("--one-to-one"));

  std::vector<AnsweredPair> ring;
  for (Item a = 0; a < 6; ++a) ring.push_back({a, (a + 1) % 6, Answer::no});
  CHECK(refusal(10, {.k = 2, .certain = ring}).empty());
  ring.push_back({0, 2, Answer::no});
  CHECK(says(refusal(10, {.k = 2, .certain = ring})) == Has("differ; raise -k"));

  const Previous old{
      {0, 0, 1, 1, 2, alone, alone, alone, alone, alone}, std::vector<float>(10, 1), {0.9, 0.1}};
  const Context extending{.previous = &old};
  const std::vector<AnsweredPair> split{{0, 9, Answer::yes}, {9, 1, Answer::no}};
  CHECK(torn_by(yeses, old.cluster) == std::vector<Item>{0, 3});
  CHECK(torn_by(split, old.cluster) == std::vector<Item>{0, 1});
  CHECK(torn_by(std::span(split).first(1), old.cluster).empty());
  CHECK(says(refusal(10, {.k = 2}, extending)) == Has("3 clusters"));
}

TEST_CASE("a certain answer moves the new item of an extended run, and never the old one") {
  const EveryMethod job(2);
  Previous old{job.truth(), std::vector<float>(job.n(), 0.9F), {0.97, 0.03}};
  old.cluster[0] = alone;
  const Item other = job.stranger(0);
  const std::vector<AnsweredPair> certain{{0, other, Answer::yes}};
  PlantedOracle oracle({.n = job.n(), .labels = job.truth()});
  const Outcome outcome =
      solve_in_context(job.n(), oracle, {.certain = certain}, {.previous = &old});
  std::vector<Cluster> moved = job.truth();
  moved[0] = moved[other];
  CHECK(score(outcome.cluster, moved).misplaced == 0);
  CHECK(outcome.confidence[0] < 0.6);
}
