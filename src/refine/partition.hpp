// A labelling under local search, and the best cluster for one node in it.
#pragma once

#include <limits>

#include "refine/local_search.hpp"
#include "support/numbers.hpp"

namespace hearsay::refine {

/// A cluster of the node's own.
inline constexpr Cluster fresh = std::numeric_limits<Cluster>::max();

/// Scratch space for one node's links.
struct Ties {
  Column<Cluster> labels;
  Column<Edge> chosen;
  Accumulator sums;

  void make_room(std::size_t links) {
    labels.resize(std::max(labels.size(), links));
    chosen.resize(labels.size());
  }
};

/// A labelling with its cluster sizes.
class Partition {
 public:
  Partition(const WeightedGraph& graph, const SizeTerm& term, Labels& labels)
      : graph_(graph), term_(term), labels_(labels), sizes_(graph.masses_by(labels)) {
    for (Cluster c = 0; c < graph.size(); ++c) {
      if (sizes_[c] == 0) unused_.push_back(c);
    }
  }

  /// What node v earns in a cluster, given the sums of its links.
  [[nodiscard]] Weight earns(std::size_t v, Cluster c, const Accumulator& sums) const {
    const std::size_t mass = graph_.mass(v);
    if (c == fresh) return term_(mass);
    return sums[c] + term_.joining(sizes_[c] - (c == labels_[v] ? mass : 0), mass);
  }

  /// The best for v of its own cluster, a fresh one, and those with a link that is not against it.
  /// A non-zero `salt` breaks ties at random, and otherwise v stays.
  [[nodiscard]] Cluster choice(std::size_t v, Ties& ties, std::uint64_t salt) const {
    const Cluster own = labels_[v];
    const std::span<const Edge> edges = graph_.edges_of(v);
    ties.make_room(edges.size());
    // Nothing here branches, so that the labels of many links are fetched at once.
    Weight at_home = 0;
    Weight invited = 0;
    for (std::size_t e = 0; e < edges.size(); ++e) {
      const Weight home = -Weight{(ties.labels[e] = labels_[edges[e].target]) == own};
      at_home += edges[e].weight & home;
      invited += (std::max(edges[e].weight, -1) + Weight{1}) & ~home;  // a weight of 0 invites too
    }
    const std::size_t mass = graph_.mass(v);
    Cluster best = own;
    Weight most = at_home + term_.joining(sizes_[own] - mass, mass);
    const auto consider = [&](Cluster c, Weight value) {
      if (value > most ||
          (value == most && salt != 0 && mix(salt + v * 31 + c) > mix(salt + v * 31 + best))) {
        most = value;
        best = c;
      }
    };
    // Most clusters are ruled out by their links alone, and for most nodes all of them at once.
    const std::optional<Weight> bonus = term_.most_earned(mass);
    const Weight hopeless = bonus ? most - *bonus : std::numeric_limits<Weight>::min();
    if (invited > 0 && invited >= hopeless) {
      const Accumulator& sums = sum_invitations(edges, own, ties);
      for (const Cluster c : sums.touched()) {
        if (sums[c] >= hopeless) consider(c, earns(v, c, sums));
      }
    }
    if (!is_alone(v)) consider(fresh, term_(mass));
    return best;
  }

  [[nodiscard]] bool is_alone(std::size_t v) const { return sizes_[labels_[v]] == graph_.mass(v); }

  [[gnu::always_inline]] void prefetch(std::size_t v, Cluster to) const {
    __builtin_prefetch(&graph_.nodes[v]);
    __builtin_prefetch(&labels_[v]);
    __builtin_prefetch(&sizes_[to]);
  }

  void move(std::size_t v, Cluster to) {
    sizes_[labels_[v]] -= graph_.mass(v);
    if (sizes_[labels_[v]] == 0) unused_.push_back(labels_[v]);
    if (to == fresh) {
      to = unused_.back();
      unused_.pop_back();
    }
    sizes_[labels_[v] = to] += graph_.mass(v);
  }

 private:
  /// The sums of the links to the other clusters that have one which is not negative.
  static const Accumulator& sum_invitations(std::span<const Edge> edges, Cluster own, Ties& ties) {
    std::size_t count = 0;
    for (std::size_t e = 0; e < edges.size(); ++e) {
      ties.chosen[count].target = ties.labels[e];
      ties.chosen[count].weight = edges[e].weight;
      count += u32(ties.labels[e] != own) & u32(edges[e].weight >= 0);
    }
    ties.sums.reset(4 * count);  // roomy, so that a cluster which is not in it is soon missed
    for (const Edge& tie : std::span(ties.chosen).first(count))
      ties.sums.add(tie.target, tie.weight);
    for (std::size_t e = 0; e < edges.size(); ++e)
      ties.sums.add_if_present(ties.labels[e], std::min(edges[e].weight, 0));
    return ties.sums;
  }

  const WeightedGraph& graph_;
  const SizeTerm& term_;
  Labels& labels_;
  std::vector<std::uint32_t> sizes_;
  std::vector<Cluster> unused_;
};

}  // namespace hearsay::refine
