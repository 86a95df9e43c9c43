// The solver's core types, each against its stated invariants.
#include <doctest/doctest.h>

#include <map>

#include "blind/model/posterior.hpp"
#include "blind/model/refit.hpp"
#include "seeds.hpp"
#include "support/random.hpp"

using namespace hearsay;
using namespace hearsay::blind;

namespace {

AnswerGraph empty_graph(Item n) {
  AnswerGraph graph(
      n, [](const auto&) {}, 1);
  for (Item item = 0; item < n; ++item) graph.add(item);
  return graph;
}

}  // namespace

TEST_CASE("a policy permits what its caps leave, and a far cap changes none of its replies") {
  Policy capped(1000, {.budget = 100, .rounds = 2});
  capped.spend(60, 2);
  CHECK(capped.permits(40, false));
  CHECK_FALSE(capped.permits(41, false));
  CHECK_FALSE(capped.permits(1, true));
  CHECK(capped.for_round(0) == 0);

  const Policy free(1000, {});
  const Policy far(1000, {.budget = 10'000'000, .rounds = 5000});
  CHECK(far.risk() == doctest::Approx(1e-5));
  CHECK_FALSE(far.hurried());
  CHECK_FALSE(far.tight(100));
  CHECK(far.first_sample_pairs() == free.first_sample_pairs());
  CHECK(far.for_checks(30) == free.for_checks(30));
}

TEST_CASE("an answer graph holds each answer at both ends, once") {
  const std::vector<AnsweredPair> known{
      {7, 3, Answer::yes}, {3, 7, Answer::no}, {3, 9, Answer::none}};
  AnswerGraph graph(
      10, [&](const auto& take) { take(known); }, 1);
  CHECK(graph.size() == 3);
  CHECK_FALSE(graph.has(0));
  graph.record(graph.add(0), 0, Answer::no);
  std::map<std::pair<Item, Item>, std::vector<Answer>> held;
  for (Slot slot = 0; slot < graph.size(); ++slot) {
    graph.for_each_link(slot, [&](Link link) {
      held[std::minmax({graph.item(slot), graph.item(link.other())})].push_back(link.answer());
    });
  }
  CHECK(held.size() == 3);
  CHECK((held[{3, 7}] == std::vector(2, Answer::yes)));
  CHECK((held[{3, 9}] == std::vector(2, Answer::none)));
  CHECK(graph.among(indices(4)).size() == 3);
  graph.forget_between(1, 3);
  CHECK_FALSE(graph.may_ask(3, 0));
  CHECK(graph.may_ask(3, 1));
}

TEST_CASE("a clustering's members are its representatives, whatever is done to it") {
  Clustering clustering;
  clustering.resize(50);
  for (int c = 0; c < 4; ++c) clustering.add_cluster({});
  clustering.fix(0, 1, 0);
  Random random(shifted(1), Purpose::probes);
  for (int step = 0; step < 2000; ++step) {
    const auto error = static_cast<float>(std::pow(random.uniform(), 4));
    const Cluster label = random.below(5);
    clustering.place(random.below(50), {label == 4 ? alone : label, error, error});
    if (step % 97 == 0) clustering.dissolve(random.below(4));
    if (step % 89 == 0) clustering.merge(std::vector<Cluster>{0, 1, 0, 3});
    for (Cluster c = 0; c < 4; ++c) {
      Group listed = clustering.members(c);
      std::ranges::sort(listed);
      Group actual = indices(50);
      std::erase_if(actual, [&](Slot slot) { return clustering.represents(slot) != c; });
      REQUIRE((listed == actual));
      REQUIRE(std::ranges::all_of(listed, [&](Slot slot) { return clustering.label(slot) == c; }));
    }
    for (const Slot slot : clustering.unassigned()) REQUIRE(clustering.label(slot) == alone);
    REQUIRE(clustering.label(0) == 1);
  }
}

TEST_CASE("a noise model gives a rate of its own only to a cell that departs") {
  const std::vector<Cell> cells{{{900, 1000}, 0, 0}, {{905, 1000}, 1, 1}, {{895, 1000}, 2, 2},
                                {{100, 1000}, 0, 2}, {{104, 1000}, 1, 2}, {{500, 1000}, 0, 1}};
  const NoiseModel model = NoiseModel::fit(cells, 3);
  CHECK(model.base().same_yes == doctest::Approx(0.9).epsilon(0.01));
  CHECK(model.rate(1, 0) == doctest::Approx(0.5));
  CHECK(model.rate(1, 2) == doctest::Approx(0.102).epsilon(0.01));
  CHECK(model.confirms(0) == doctest::Approx(divergence(0.9, 0.5)).epsilon(0.01));
  CHECK_FALSE(model.has_two_rates());
  CHECK((model.duplicates(cells) == indices(3)));
}

TEST_CASE("a posterior is Bayes's rule, and lists only the clusters asked and one more") {
  constexpr Cluster k = 1000;
  AnswerGraph graph = empty_graph(2 * k + 1);
  Clustering clustering;
  clustering.resize(graph.size());
  for (Slot slot = 0; slot < 2 * k; slot += 2) clustering.add_cluster(Group{slot, slot + 1});
  graph.record(2 * k, 10, Answer::yes);
  graph.record(2 * k, 11, Answer::yes);
  graph.record(2 * k, 20, Answer::no);
  const NoiseModel model({0.9, 0.1}, k);
  const Prior prior(clustering.weights());
  Posterior posterior;
  posterior.weigh(graph, clustering, model, prior, 2 * k);
  CHECK(posterior.placement().label == 5);
  CHECK(1 - posterior.placement().error ==
        doctest::Approx(81 / (81 + 1.0 / 9 + 998 + 0.5)).epsilon(0.001));
  CHECK(posterior.candidates().size() == 3);
}

TEST_CASE("refitting merges a cluster that was found twice") {
  AnswerGraph graph = empty_graph(30);
  for (Slot a = 0; a < 30; ++a) {
    for (Slot b = 0; b < a; ++b)
      graph.record(a, b, (a < 20) == (b < 20) ? Answer::yes : Answer::no);
  }
  Clustering clustering;
  clustering.resize(30);
  for (const Group& core : {indices(30), indices(20), indices(10)}) clustering.add_cluster(core);
  std::size_t kinds_tested = 0;
  refit(graph, clustering, 1, kinds_tested);
  CHECK(clustering.label(0) == clustering.label(19));
  CHECK(clustering.label(0) != clustering.label(29));
}

TEST_CASE("a few items with very many answers do not make a slightly wrong rate look dependent") {
  Dispersion even;
  Dispersion uneven;
  for (int item = 0; item < 2000; ++item) {
    const double sign = item % 2 == 0 ? 1 : -1;
    even.add({20 + 2 * sign, 25}, 0.8);  // one standard deviation off
    uneven.add({20 + 4 * sign, 25}, 0.8);
  }
  CHECK(even.ratio() == doctest::Approx(1));
  for (int hub = 0; hub < 10; ++hub) even.add({0.79 * 20000, 20000}, 0.8);
  CHECK(!overdispersed(even.ratio()));
  CHECK(overdispersed(uneven.ratio()));
}

TEST_CASE("the quick logarithm and exponential are as close as they claim") {
  for (int step = -400; step <= 400; ++step) {
    const float x = 0.173F * static_cast<float>(step);
    CHECK(std::abs(quick_exp(x) / std::exp(x) - 1) < 5e-4);
    CHECK(std::abs(quick_log(std::exp(x)) - x) < 2e-4);
  }
}
