#include "blind/explore/ensemble.hpp"

#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

constexpr std::size_t chains = 4;  // so that one which is stuck shows as doubt
// Of each chain in a round.
constexpr std::size_t discarded_sweeps = 3, kept_sweeps = 6;
constexpr std::size_t rows_per_task = 64;
constexpr int grouping_passes = 2;  // later ones move hardly any item

/// Correlation clustering, by the answers' signs.
refine::Labels by_majority(std::size_t size, std::span<const AnsweredPair> answers,
                           Random& random) {
  refine::Labels labels = indices(size);
  refine::improve({refine::PairGraph(size, answers).weighted({-1, 1, 0}), {}}, labels, random);
  return labels;
}

}  // namespace

Ensemble::Ensemble(std::span<const Cluster> start, const Presumption& presumed, std::uint64_t seed)
    : size_(start.size()),
      most_clusters_(presumed.most_clusters),
      random_(seed, Purpose::posterior, size_),
      together_(size_ * size_) {
  for (std::size_t c = 0; c < chains; ++c)
    chains_.emplace_back(start, presumed, Random(random_.next(), Purpose::posterior));
}

// Conditional chances vary far less than the labels that are drawn from them (Rao and Blackwell).
void Ensemble::add(std::span<const Conditionals> draws, float weight) {
  parallel_chunks(size_, rows_per_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t item = begin; item < end; ++item) {
      float* const row = &together_[item * size_];
      for (const Conditionals& draw : draws) {
        const float* const chances = &draw.chances[draw.cluster[item] * size_];
#pragma omp simd
        for (std::size_t other = 0; other < size_; ++other) row[other] += weight * chances[other];
        for (const std::uint32_t other : draw.sets[draw.set[item]])
          row[other] += weight * (1 - chances[other]);
      }
    }
  });
}

void Ensemble::update(std::span<const AnsweredPair> answers, std::size_t effort) {
  std::vector<AnsweredPair> said(answers.begin(), answers.end());
  std::erase_if(said, [](const AnsweredPair& pair) { return pair.answer == Answer::none; });
  const Links links = group_by_ends<Link>(
      size_, said, [&](std::size_t row, Item other) { return Link(other, said[row].answer); });
  const refine::Labels parts = by_majority(size_, said, random_);
  parallel_for(chains, [&](std::size_t c) {
    for (std::size_t sweep = 0; sweep < effort * discarded_sweeps; ++sweep) {
      if (sweep % discarded_sweeps == 1) chains_[c].repair(links, parts);
      chains_[c].sweep(links);
    }
  });
  std::ranges::fill(together_, 0.0F);
  drawn_.clear();
  rates_ = {0, 0};
  const double weight = 1 / real(chains * effort * kept_sweeps);
  std::vector<Conditionals> draws(chains);
  for (std::size_t sweep = 0; sweep < effort * kept_sweeps; ++sweep) {
    parallel_for(chains, [&](std::size_t c) {
      chains_[c].sweep(links);
      draws[c] = chains_[c].conditionals(links, sweep % 2 == 1);
    });
    add(draws, static_cast<float>(weight));
    for (const Chain& chain : chains_) {
      refine::compact(drawn_.emplace_back(chain.labels()));
      rates_.same_yes += weight * chain.rates().same_yes;
      rates_.different_yes += weight * chain.rates().different_yes;
    }
  }
  for (std::size_t a = 0; a < size_; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      float& mirrored = together_[b * size_ + a];
      mirrored = together_[a * size_ + b] =
          std::min(1.0F, (together_[a * size_ + b] + mirrored) / 2);
    }
  }
}

std::vector<Cluster> Ensemble::groups_above(float chance) const {
  // The items with the surest company gather their groups first.
  std::vector<float> company(size_);
  for (std::size_t item = 0; item < size_; ++item) {
    for (const float each : together(item)) company[item] += each * each;
  }
  Group order = indices(size_);
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::uint32_t item) { return company[item]; });
  std::vector<Cluster> labels(size_, alone);
  for (const std::uint32_t pivot : order) {
    if (labels[pivot] != alone) continue;
    for (std::size_t item = 0; item < size_; ++item) {
      if (labels[item] == alone && together(pivot)[item] > chance) labels[item] = pivot;
    }
  }
  std::vector<float> gains(size_);
  for (int pass = 0; pass < grouping_passes; ++pass) {
    for (std::size_t item = 0; item < size_; ++item) {
      std::ranges::fill(gains, 0.0F);
      for (std::size_t other = 0; other < size_; ++other)
        gains[labels[other]] += other == item ? 0 : together(item)[other] - chance;
      const auto best = std::ranges::max_element(gains);
      if (*best > gains[labels[item]]) labels[item] = u32(best - gains.begin());
    }
  }
  refine::compact(labels);
  return labels;
}

Estimate Ensemble::estimate() const {
  Random random = random_;
  refine::Consensus agreed = refine::agree(drawn_, random);
  Estimate found{std::move(agreed.labels), std::vector<float>(size_), rates_, agreed.agreement};
  // The draws are too few to show a faint doubt.
  const std::vector<std::uint32_t> sizes = sizes_of(found.labels, size_);
  for (std::size_t item = 0; item < size_; ++item) {
    float nearest = 0;
    float elsewhere = 0;
    for (std::size_t other = 0; other < size_; ++other) {
      const Cluster label = found.labels[other];
      if (label != found.labels[item]) {
        elsewhere += together(item)[other] / static_cast<float>(sizes[label]);
      } else if (other != item) {
        nearest = std::max(nearest, together(item)[other]);
      }
    }
    const float faint = sizes[found.labels[item]] > 1 ? 1 - nearest : std::min(elsewhere, 1.0F);
    found.errors[item] = agreed.confidence[item] < 1 ? 1 - agreed.confidence[item] : faint;
  }
  limit(found);
  return found;
}

void Ensemble::limit(Estimate& found) const {
  std::vector<Group> groups = groups_of(found.labels, bound_of(found.labels));
  if (groups.size() <= most_clusters_) return;
  std::ranges::stable_sort(groups, std::greater(), &Group::size);
  for (Cluster own = 0; own < groups.size(); ++own) {
    for (const std::uint32_t item : groups[own]) {
      found.labels[item] = own;
      float best = -1;
      for (Cluster c = 0; c < most_clusters_ && own >= most_clusters_; ++c) {
        float chance = 0;
        for (const std::uint32_t member : groups[c])
          chance += together(item)[member] / static_cast<float>(groups[c].size());
        if (chance > best)
          std::tie(best, found.labels[item], found.errors[item]) =
              std::tuple(chance, c, 1 - chance);
      }
    }
  }
}

}  // namespace hearsay::blind
