// The same seed gives the same result, whatever the threads, the CPU or the oracle's batching.
#include <latch>

#include "kernels/kernels.hpp"
#include "simulation.hpp"
#include "support/parallel.hpp"

using namespace hearsay;

namespace {

void check_same(const Result& a, const Result& b) {
  CHECK(a.queries == b.queries);
  CHECK((a.cluster == b.cluster));
  CHECK((a.confidence == b.confidence));
}

}  // namespace

TEST_CASE("seven threads are seven, on any number of cores") {
  allow_threads(7);
  std::latch all_here(7);
  with_threads(7, [&] { parallel_for(7, [&](std::size_t) { all_here.arrive_and_wait(); }); });
  CHECK(solve_planted({100, 2}, {.threads = 7}).threads == 7);
  CHECK(solve_planted({100, 2}, {.threads = 4000}).threads < 4000);
}

TEST_CASE("threads, vector targets and batching change nothing") {
  allow_threads(7);
  const PlantedSpec spec{
      .n = 40000, .k = 6, .miss = 0.2, .false_yes = 0.15, .strays = 0.002, .silent = 0.1};
  for (Options options :
       {Options{.expected_errors = 50, .block_size = 4096}, Options{.budget = 500'000},
        Options{.algorithm = Algorithm::peng_zhang, .k = 6, .error_rate = 0.15}}) {
    options.threads = 1;
    const Solved first = solve_planted(spec, options);
    for (const unsigned threads : {2U, 7U}) {
      options.threads = threads;
      check_same(first, solve_planted(spec, options));
    }
    if (options.algorithm == Algorithm::adaptive)
      check_same(first, solve_refereed(spec, options, false));
    for (const std::string& target : kernels::targets()) {
      INFO(target);
      kernels::use_target(target);
      CHECK(kernels::targets().front() == target);
      check_same(first, solve_planted(spec, options));
    }
    kernels::use_target("");
  }
}

TEST_CASE("another seed asks other pairs") {
  const PlantedSpec spec{5000, 3, 0.2, 0.2};
  CHECK(solve_planted(spec, {.seed = 1}).queries != solve_planted(spec, {.seed = 2}).queries);
}
