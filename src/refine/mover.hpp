// Single moves of nodes, one after another or in parallel waves.
#pragma once

#include <atomic>
#include <utility>

#include "refine/partition.hpp"
#include "support/parallel.hpp"

namespace hearsay::refine {

/// From this many links on, nodes choose side by side in waves before any of them moves. A wave is
/// a small share of the nodes, so that few choices go stale, and it is cut into some tasks.
inline constexpr std::size_t parallel_links = 1'000'000;
inline constexpr std::size_t longest_wave = 8192, least_waves = 32, tasks_per_wave = 32;

/// A random order that keeps short runs of nodes together, so that their links are read in
/// sequence.
inline std::vector<std::uint32_t> visiting_order(std::size_t size, Random& random) {
  const std::size_t run = size > 4 * longest_wave ? 16 : 1;
  std::vector<std::uint32_t> runs = indices((size + run - 1) / run);
  random.shuffle(runs);
  std::vector<std::uint32_t> order;
  order.reserve(size);
  for (const std::size_t r : runs) {
    for (std::size_t v = r * run; v < std::min(size, (r + 1) * run); ++v) order.push_back(u32(v));
  }
  return order;
}

/// Moves nodes until none gains. Those of a wave choose against a frozen state and then move in a
/// fixed order. One whose clusters have changed meanwhile chooses again, so every move is a gain.
class Mover {
 public:
  Mover(const WeightedGraph& graph, const SizeTerm& term, Labels& labels)
      : graph_(graph), labels_(labels), partition_(graph, term, labels) {}

  [[nodiscard]] bool has_moved(std::size_t v) const { return moved_[v]; }

  /// For when the others have chosen already.
  void wake_only_around(const std::vector<std::uint8_t>& changed) {
    awake_ = changed;
    for (std::size_t v = 0; v < changed.size(); ++v) {
      if (changed[v] == 0) continue;
      for (const Edge edge : graph_.edges_of(v)) awake_[edge.target] = 1;
    }
  }

  void run(Random& random, bool wander) {
    const std::vector<std::uint32_t> order = visiting_order(graph_.size(), random);
    const std::size_t length =
        graph_.links < parallel_links ? 1 : std::min(longest_wave, 1 + order.size() / least_waves);
    std::uint64_t salt = wander ? random.next() | 1 : 0;
    for (bool moved = true; std::exchange(moved, false); salt = 0) {
      for (auto next = order.begin(); next != order.end();) {
        wave_.clear();
        for (; next != order.end() && wave_.size() < length; ++next) {
          if (std::exchange(awake_[*next], 0) != 0) wave_.push_back(*next);
        }
        moved |= length == 1 ? move_one(salt) : move_wave(salt);
      }
    }
  }

 private:
  bool move_one(std::uint64_t salt) {
    if (wave_.empty()) return false;
    const std::uint32_t v = wave_[0];
    const Cluster to = partition_.choice(v, ties_, salt);
    if (to == labels_[v]) return false;
    partition_.move(v, to);
    moved_[v] = true;
    wake_neighbours(v);
    return true;
  }

  bool move_wave(std::uint64_t salt) {
    choices_.resize(wave_.size());
    for_each_in_wave([&](std::size_t i, Ties& ties) {
      const Cluster to = partition_.choice(wave_[i], ties, salt);
      choices_[i] = to == labels_[wave_[i]] ? stays : to;
    });
    ++now_;
    std::size_t movers = 0;
    for (std::size_t i = 0; i < wave_.size(); ++i) {
      if (i + ahead < wave_.size() && choices_[i + ahead] < stays) {
        __builtin_prefetch(&changed_in_[choices_[i + ahead]]);
        partition_.prefetch(wave_[i + ahead], choices_[i + ahead]);
      }
      const std::uint32_t v = wave_[i];
      Cluster to = choices_[i];
      if (to == stays) continue;
      if (changed_in_[labels_[v]] == now_ || (to != fresh && changed_in_[to] == now_))
        to = partition_.choice(v, ties_, salt);
      if (to == labels_[v]) continue;
      changed_in_[labels_[v]] = now_;
      partition_.move(v, to);
      changed_in_[labels_[v]] = now_;
      moved_[v] = true;
      wave_[movers++] = v;
    }
    wave_.resize(movers);
    for_each_in_wave([&](std::size_t i, Ties& /*ties*/) { wake_neighbours(wave_[i]); });
    return movers > 0;
  }

  template <class Visit>
  void for_each_in_wave(Visit visit) {
    constexpr std::size_t task_links = 2048;  // fewer are not worth a task
    const std::size_t chunk =
        1 + std::max(wave_.size() / tasks_per_wave, task_links * graph_.size() / graph_.links);
    parallel_chunks(wave_.size(), chunk, [&](std::size_t begin, std::size_t end) {
      Ties& ties = scratch_.local();
      for (std::size_t i = begin; i < end; ++i) {
        graph_.prefetch(std::span(wave_).subspan(i), labels_);
        visit(i, ties);
      }
    });
  }

  /// Wakes those that v now draws away from their cluster, or drives out of it.
  void wake_neighbours(std::uint32_t v) {
    const Cluster* const labels = labels_.data();
    std::uint8_t* const awake = awake_.data();
    const Cluster own = labels[v];
    std::uint8_t nobody = 0;
    for (const auto [w, weight] : graph_.edges_of(v)) {
      std::uint8_t* const flag = (labels[w] == own) == (weight < 0) ? awake + w : &nobody;
      std::atomic_ref(*flag).store(1, std::memory_order_relaxed);
    }
  }

  static constexpr Cluster stays = fresh - 1;
  static constexpr std::size_t ahead = 16;  ///< moves whose memory is fetched early

  const WeightedGraph& graph_;
  Labels& labels_;
  Partition partition_;
  Ties ties_;
  PerThread<Ties> scratch_;
  std::vector<std::uint32_t> wave_;
  std::vector<Cluster> choices_;
  std::vector<std::uint8_t> awake_ = std::vector<std::uint8_t>(graph_.size(), 1);
  std::vector<bool> moved_ = std::vector<bool>(graph_.size());
  /// Per cluster: the last wave to change it.
  std::vector<std::uint32_t> changed_in_ = std::vector<std::uint32_t>(graph_.size());
  std::uint32_t now_ = 0;
};

}  // namespace hearsay::refine
