#include "published/published.hpp"

#include <fmt/format.h>

#include "published/peng_zhang.hpp"
#include "published/predecessors.hpp"
#include "support/numbers.hpp"

namespace hearsay::published {
namespace {

/// The items that the first step asks in full.
std::size_t first_sample(const Sizes& sizes, Algorithm algorithm) {
  switch (algorithm) {
    case Algorithm::mazumdar_saha:
      return sizes.neighbourhood_sample(sizes.k);
    case Algorithm::mazumdar_saha_exact:
      return sizes.k * sizes.core;
    case Algorithm::larsen:
      return 2 * sizes.core + sizes.paths();
    default:
      return sizes.sample(sizes.k);
  }
}

}  // namespace

void check_published(std::uint64_t n, const Options& options) {
  if (!options.error_rate || (!options.k && options.algorithm != Algorithm::larsen)) {
    throw InputError(
        "the published algorithms need -k and --error-rate; give both, or use the adaptive "
        "algorithm");
  }
  if (options.candidates || !options.known.empty()) {
    throw InputError(
        "the published algorithms choose their own pairs; leave out --candidates and --known, or "
        "use the adaptive algorithm");
  }
  const double b = options.published.balance.value_or(most_balance);
  const double most_b = options.algorithm == Algorithm::peng_zhang ? most_balance : 1;
  if (!(b > 0 && b <= most_b))
    throw InputError(fmt::format("--balance must be above 0 and at most {}", most_b));
  const double eta = options.published.bias.value_or(most_bias);
  if (!(eta > 0 && eta <= most_bias)) throw InputError("--eta must be above 0 and at most 0.5");

  const Sizes sizes(n, options);
  if (options.algorithm == Algorithm::larsen && sizes.k != 2) {
    throw InputError(fmt::format(
        "larsen finds exactly 2 clusters, but -k is {}; use another algorithm", sizes.k));
  }
  const std::size_t sample = std::min<std::uint64_t>(n, first_sample(sizes, options.algorithm));
  if (options.algorithm == Algorithm::mazumdar_saha_exact &&
      (n > exact_max_items || sample > exact_max_pool)) {
    throw InputError(fmt::format(
        "mazumdar-saha-exact takes exponential time, so it is limited to {} items and a pool of "
        "{}; this job has {} items and needs a pool of {}. Use mazumdar-saha or adaptive",
        exact_max_items, exact_max_pool, n, sample));
  }
  if (sample > max_sample) {
    throw InputError(fmt::format(
        "this algorithm needs a sample of {} items at this k and error rate, and the limit is {}; "
        "use the adaptive algorithm",
        sample, max_sample));
  }
}

std::size_t solve(const Run& run) {
  run.leave_all_alone();
  run.querier.enter("sample");
  Session session(run);
  run.until_interrupted([&] {
    switch (run.options.algorithm) {
      case Algorithm::peng_zhang_balanced:
        balanced_then_grow(session);
        break;
      case Algorithm::mazumdar_saha:
        mazumdar_saha(session);
        break;
      case Algorithm::mazumdar_saha_exact:
        mazumdar_saha_exact(session);
        break;
      case Algorithm::larsen:
        larsen(session);
        break;
      default:
        noisy_clustering(session);
    }
  });
  run.outcome.model = session.measured();
  return session.clusters();
}

PublishedCost published_cost(std::uint64_t n, const Options& options) {
  const Sizes sizes(n, options);
  const Algorithm algorithm = options.algorithm;
  const double k = real(sizes.k);
  const double core = real(sizes.core);
  const double t = real(std::min<std::uint64_t>(n, first_sample(sizes, algorithm)));
  const bool skips_last =
      algorithm != Algorithm::peng_zhang && algorithm != Algorithm::peng_zhang_balanced;
  const double votes = (k + 1) / 2 - (skips_last ? 1 / k : 0);
  if (algorithm == Algorithm::larsen)
    return {2 * core * (t - 2 * core), (real(n) - t + core) * core, 3};
  const double rounds = t == real(n)                                  ? 1
                        : algorithm == Algorithm::mazumdar_saha_exact ? t + k
                                                                      : 1 + 2 * k;
  return {pairs_of(t), (real(n) - t) * core * votes, rounds};
}

}  // namespace hearsay::published
