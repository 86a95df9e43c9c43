// Clusters a planted instance through the public headers alone.
#include <hearsay/score.hpp>
#include <hearsay/solve.hpp>
#include <iostream>
#include <vector>

int main() {
  std::vector<hearsay::Cluster> truth(5000);
  for (hearsay::Item item = 0; item < truth.size(); ++item) truth[item] = item % 4;

  const auto same = [&](hearsay::Item a, hearsay::Item b) {
    std::uint64_t noise = (a + 1ULL) * (b + 1ULL) * 0x9e3779b97f4a7c15ULL + a + b;
    noise = (noise ^ noise >> 32) * 0xbf58476d1ce4e5b9ULL;
    return (truth[a] == truth[b]) != ((noise >> 32) % 10 == 0);  // wrong one time in ten
  };
  const hearsay::Result result = hearsay::solve(truth.size(), same, {.expected_errors = 0.001});
  std::cout << result.clusters << " clusters, " << hearsay::score(result.cluster, truth).misplaced
            << " misplaced, " << result.queries << " queries\n";
}
