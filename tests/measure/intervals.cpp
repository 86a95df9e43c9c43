// The strata of a result's pairs, and the intervals that a sample of them gives.
#include "measure/measure.hpp"
#include "people.hpp"

using namespace hearsay;

namespace {

measure::Measure measure_of(PlantedSpec spec, std::span<const std::string> texts,
                            std::span<const Cluster> labels, std::uint64_t seed,
                            std::size_t count = 400) {
  spec.seed = shifted(seed);
  PlantedOracle planted(spec);
  Referee referee(planted);
  measure::Measure found = measure::measure(
      labels, count, referee, {.seed = shifted(seed)},
      {.team = &Team::solo(), .texts = texts.empty() ? RecordTable() : RecordTable(texts)});
  referee.judge(found.drawn.size());
  return found;
}

/// Each entity in `parts` parts, of which those of `together` entities are joined.
std::vector<Cluster> spoiled(std::span<const Cluster> truth, Cluster parts, Cluster together) {
  std::vector<Cluster> labels;
  std::map<Cluster, Cluster> numbers;
  for (Item item = 0; item < truth.size(); ++item)
    labels.push_back(
        numbers
            .emplace(truth[item] / together * parts + u32(mix(item) % parts), u32(numbers.size()))
            .first->second);
  return labels;
}

bool holds(measure::Estimate estimate, double exact) {
  return estimate.low - 0.002 <= exact && exact <= estimate.high + 0.002;
}

}  // namespace

TEST_CASE("the intervals mostly hold, also where large clusters lie in fragments") {
  const People people(1200, 2, 0.2, 1);
  const Records large(std::vector<std::size_t>(20, 60), 0);
  Tally precision;
  Tally recall;
  double widths = 0;
  for (auto [spec, texts] :
       {std::pair(people.spec, people.texts), std::pair(large.spec, large.texts)}) {
    spec.miss = spec.false_yes = 0.02;
    for (const auto& [parts, together] :
         {std::pair(1U, 1U), std::pair(2U, 1U), std::pair(6U, 1U), std::pair(1U, 2U)}) {
      const std::vector<Cluster> labels = spoiled(spec.labels, parts, together);
      const Score exact = score(labels, spec.labels);
      for (std::uint64_t seed = 1; seed <= 3; ++seed) {
        const measure::Quality said = measure_of(spec, texts, labels, seed).quality;
        precision.count(holds(said.precision, exact.precision));
        recall.count(holds(said.recall, exact.recall));
        widths += said.recall.high - said.recall.low;
      }
    }
  }
  CHECK(precision.rate() > 0.8);
  CHECK(recall.rate() > 0.75);
  CHECK(widths / recall.total < 0.2);
}

TEST_CASE("without hints, the pairs that are apart are one stratum") {
  const Records list(std::vector<std::size_t>(4, 200), 0.01);
  const measure::Measure found =
      measure_of(list.spec, {}, spoiled(list.spec.labels, 2, 1), 1, 1500);
  CHECK(found.sample[measure::joined].pairs + found.sample[measure::unreached].pairs ==
        pairs_of(800));
  CHECK(found.quality.recall.value == doctest::Approx(0.5).epsilon(0.1));
}

TEST_CASE("a larger sample begins with the smaller one, and a short list is asked in full") {
  const People list(300, 2, 0.2, 1);
  const std::vector<Cluster> labels = spoiled(list.spec.labels, 1, 1);
  const auto pair_of = [](const measure::Drawn& drawn) {
    return pair_key(drawn.pair.a, drawn.pair.b);
  };
  const measure::Measure more = measure_of(list.spec, list.texts, labels, 1, 200);
  CHECK(std::ranges::equal(measure_of(list.spec, list.texts, labels, 1, 50).drawn,
                           std::span(more.drawn).first(50), {}, pair_of, pair_of));
  const People few(4, 2, 0.2, 1);
  CHECK(measure_of(few.spec, few.texts, spoiled(few.spec.labels, 1, 1), 1).drawn.size() == 15);
}
