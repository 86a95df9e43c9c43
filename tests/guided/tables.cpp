// Sparse tables, which the guided engine clusters with nothing left to ask.
#include "lists.hpp"

using namespace hearsay;

namespace {

/// Entities of these sizes in turn, each with its items in a row.
std::vector<Cluster> entities(std::size_t count, std::span<const std::size_t> sizes) {
  std::vector<Cluster> truth;
  for (Cluster c = 0; c < count; ++c) truth.resize(truth.size() + sizes[c % sizes.size()], c);
  return truth;
}

/// A row for each pair within `reach` places to which `chance` gives a number.
Recorded rows_near(std::size_t n, Item reach,
                   const std::function<double(Item, Item, double)>& chance) {
  Recorded rows;
  Random random(shifted(1), Purpose::probes);
  for (Item a = 0; a < n; ++a) {
    for (Item b = a + 1; b < std::min<std::size_t>(n, a + reach + 1); ++b) {
      if (const double p = chance(a, b, random.uniform()); !std::isnan(p)) rows.add(a, b, p);
    }
  }
  return rows;
}

}  // namespace

TEST_CASE(
    "a list of only matches neither falls apart nor chains its clusters, with or without scores") {
  const std::vector<Cluster> truth = entities(200, {{1, 2, 3, 4, 6, 30, 40}});
  Recorded rows = rows_near(truth.size(), 45, [&](Item a, Item b, double u) -> double {
    if (truth[a] == truth[b]) return says_yes(a, b, 0.9) ? 0.7 + 0.3 * u : NAN;
    return says_yes(a, b, 0.002) ? 0.5 + 0.4 * u : NAN;
  });
  const Solved scored = solve_table(rows, truth);
  CHECK(scored.method == Method::recorded);
  CHECK(scored.score.f1 > 0.99);
  rows.scores.clear();
  for (AnsweredPair& pair : rows.answers) pair.answer = Answer::yes;
  CHECK(solve_table(rows, truth).score.f1 > 0.99);
}

TEST_CASE("where the table closes no triangles, a missing row says nothing") {
  const std::vector<Cluster> truth = entities(200, {{1, 2, 5, 12}});
  const Recorded chains = rows_near(truth.size(), 1, [&](Item a, Item b, double u) -> double {
    return truth[a] == truth[b] ? 0.85 + 0.15 * u : NAN;
  });
  CHECK(solve_table(chains, truth).score.misplaced == 0);
}

TEST_CASE("clusters far larger than the items' lists are found in a list of only matches") {
  const std::vector<Cluster> truth = entities(5, {{200}});
  const Recorded rows = rows_near(truth.size(), 200, [&](Item a, Item b, double u) -> double {
    return truth[a] == truth[b] && says_yes(a, b, 0.08) ? 0.6 + 0.39 * u : NAN;
  });
  CHECK(solve_table(rows, truth).score.f1 > 0.95);
}

TEST_CASE("between two sources, a third record joins a pair only where that is usual") {
  for (const std::size_t size : {2U, 6U}) {
    const std::vector<Cluster> truth = entities(300, {{size, 2, 1}});
    const Recorded rows = rows_near(truth.size(), 9, [&](Item a, Item b, double u) -> double {
      if (a % 2 == b % 2) return NAN;
      return truth[a] == truth[b] ? 0.8 + 0.2 * u : says_yes(a, b, 0.01) ? 0.6 : 0.05 * u;
    });
    CHECK(solve_table(rows, truth).score.f1 > 0.97);
  }
}

TEST_CASE("answers that never contradict each other are all believed") {
  const std::vector<Cluster> truth = entities(60, {{60, 3, 1, 8}});
  Recorded rows = rows_near(truth.size(), 5, [&](Item a, Item b, double /*u*/) {
    return truth[a] == truth[b] ? 1.0 : 0.0;
  });
  rows.scores.clear();
  const Solved solved = solve_table(rows, truth);
  CHECK(solved.score.misplaced == 0);
  CHECK(solved.queries == rows.answers.size());
  CHECK(solved.model.same_yes > 0.99);
}

TEST_CASE(
    "a record without a row is not sure to be alone where many matches only just made the list") {
  const std::vector<Cluster> truth = entities(900, {{2, 1, 1}});
  const Recorded rows = rows_near(truth.size(), 1, [&](Item a, Item b, double u) -> double {
    return truth[a] == truth[b] && u > 0.25 ? (1 + 2 * u) / 3 : NAN;
  });
  const Solved solved = solve_table(rows, truth);
  REQUIRE(solved.score.misplaced > 50);
  CHECK(solved.doubt.unlisted > real(solved.score.misplaced));
  CHECK(solved.confidence[2] < 0.9);
}

TEST_CASE("known answers count beside a table's scores") {
  const std::vector<Cluster> truth{0, 0, 1, 1};
  Recorded rows;
  rows.add(0, 1, 0.6);
  rows.add(2, 3, 0.3);
  rows.add(1, 2, 0.01);
  const std::vector<AnsweredPair> known{{0, 1, Answer::no}, {2, 3, Answer::yes}};
  const Solved plain = solve_table(rows, truth);
  const Solved told = solve_table(rows, truth, {.known = known});
  CHECK((plain.cluster[0] == plain.cluster[1] && plain.cluster[2] != plain.cluster[3]));
  CHECK((told.cluster[0] != told.cluster[1] && told.cluster[2] == told.cluster[3]));
}
