// The model of an oracle whose errors repeat, and its fit.
#include "guided/model/learner.hpp"
#include "simulation.hpp"

using namespace hearsay;
using namespace hearsay::guided;

TEST_CASE("answers between two sides are worth less and less") {
  const Learner learner(first_guesses());
  const auto nats = [&](std::int32_t yeses) {
    return std::log(learner.errors()({.similarity = 0.7F}, {yeses, 0}).ratio);
  };
  CHECK(nats(0) == 0);
  CHECK(nats(1) > 1);
  CHECK(nats(20) - nats(10) < nats(10) - nats(0));
  CHECK(nats(1000) == nats(most_answers));
}

TEST_CASE("the risk after more answers is that of trying every sequence") {
  const Testimony testimony{.same = {8, 2}, .different = {0.5, 4}};
  constexpr double chance = 0.3;
  constexpr std::uint32_t more = 5;
  double risk = 0;
  for (std::uint32_t sequence = 0; sequence < 1U << more; ++sequence) {
    std::array<double, 2> likely{chance, 1 - chance};
    std::array<Urn, 2> urns{testimony.same, testimony.different};
    for (std::uint32_t drawn = 0; drawn < more; ++drawn) {
      const bool yes = (sequence >> drawn & 1) != 0;
      for (const std::size_t h : {0U, 1U}) {
        likely[h] *= yes ? urns[h].rate() : 1 - urns[h].rate();
        ++(yes ? urns[h].yes : urns[h].no);
      }
    }
    risk += std::min(likely[0], likely[1]);
  }
  CHECK(testimony.risk_after(chance, more) == doctest::Approx(risk));
}

TEST_CASE("the fit finds the oracle's rates and the hints' strength without labels") {
  Random random(shifted(1), Purpose::probes);
  std::vector<Example> examples(8000);
  for (auto& [before, yes] : examples) {
    const double hint = 12 * random.uniform() - 6;
    before.features[constant] = 1;
    before.features[best] = static_cast<float>(hint);
    before.setting.similarity = 0.1F;
    yes = random.uniform() < (random.uniform() < logistic(2 * hint - 1) ? 0.8 : 0.1);
  }
  Learner learner(first_guesses());
  learner.learn(examples);
  const Testimony testimony = learner.errors()({.similarity = 0.1F}, {});
  CHECK(std::abs(testimony.same.rate() - 0.8) < 0.03);
  CHECK(std::abs(testimony.different.rate() - 0.1) < 0.02);
  CHECK(std::abs(learner.match().weight(best) - 2) < 0.5);
}
