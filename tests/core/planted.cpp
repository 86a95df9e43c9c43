// The simulated oracle must follow the paper's model.
#include "simulation.hpp"
#include "support/numbers.hpp"

using namespace hearsay;

namespace {

std::vector<Answer> row(PlantedOracle& oracle, Item item, std::span<const Item> others) {
  std::vector<Answer> answers(others.size());
  oracle.ask(std::vector<Item>(others.size(), item), others, answers);
  return answers;
}

}  // namespace

TEST_CASE("answers are persistent and symmetric, at the given rates") {
  const PlantedSpec spec{.n = 200001, .k = 2, .miss = 0.3, .false_yes = 0.1, .silent = 0.2};
  PlantedOracle oracle(shifted(spec));
  const std::vector<Cluster> truth = truth_of(spec);
  const std::vector<Item> others = indices(200000);
  const std::vector<Answer> answers = row(oracle, 200000, others);
  std::vector<Answer> reversed(others.size());
  oracle.ask(others, std::vector<Item>(others.size(), 200000), reversed);
  CHECK((answers == reversed));
  std::array<std::array<double, 3>, 2> counts{};
  for (const Item item : others) ++counts[truth[item] == truth.back() ? 1 : 0][u32(answers[item])];
  CHECK(std::abs(counts[1][0] / (counts[1][0] + counts[1][1]) - 0.3) < 0.006);
  CHECK(std::abs(counts[0][1] / (counts[0][0] + counts[0][1]) - 0.1) < 0.006);
  CHECK(std::abs((counts[0][2] + counts[1][2]) / 200000 - 0.2) < 0.004);
}

TEST_CASE("noise is independent across rows, in step and shifted") {
  PlantedOracle oracle({1 << 20, 1, 0.5, 0.5});
  constexpr Item length = 4096;
  std::vector<Item> others = indices(length + 64);
  for (Item& item : others) item += 1000;
  std::vector<std::vector<Answer>> rows;
  for (Item item = 0; item < 48; ++item) rows.push_back(row(oracle, item, others));
  std::vector<double> deviations;
  for (Item a = 0; a < rows.size(); ++a) {
    for (Item b = 0; b < a; ++b) {
      for (const int form : {0, 1, 2}) {  // a weak pair hash repeats under one of these
        double sum = 0;
        for (Item i = 0; i < length; ++i) {
          sum += rows[a][i] == rows[b][form == 0 ? i : form == 1 ? i + a - b : i ^ a ^ b] ? 1 : -1;
        }
        deviations.push_back(std::abs(sum) / std::sqrt(length));
      }
    }
  }
  CHECK(std::ranges::max(deviations) < 4.8);
  const double squares =
      std::inner_product(deviations.begin(), deviations.end(), deviations.begin(), 0.0);
  CHECK(std::abs(squares / real(deviations.size()) - 1) < 0.1);
}

TEST_CASE("zipf weights and strays give the stated shares") {
  const std::vector<Cluster> truth =
      truth_of({.n = 200000, .k = 3, .strays = 0.1, .weights = zipf_weights(3, 1)});
  for (Cluster c = 0; c < 3; ++c) {
    CHECK(std::abs(real(std::ranges::count(truth, c)) / 200000 - 0.9 * 6 / 11 / (c + 1)) < 0.004);
  }
}
