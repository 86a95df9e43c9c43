#include "blind/model/prior.hpp"

namespace hearsay::blind {

Prior::Prior(std::vector<double> weights) : shares_(std::move(weights)), by_size_(indices(k())) {
  const double total = std::accumulate(shares_.begin(), shares_.end(), 0.0);
  for (double& share : shares_) log_shares_.push_back(log_chance(share /= total));
  std::erase_if(by_size_, [&](Cluster c) { return shares_[c] == 0; });
  std::ranges::stable_sort(by_size_, std::greater(), [&](Cluster c) { return shares_[c]; });
}

}  // namespace hearsay::blind
