#include "blind/discover/discover.hpp"

#include <fmt/format.h>

#include <unordered_set>

#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay::blind {
namespace {

constexpr std::uint64_t hold_out = 8;  // one pair in this many
constexpr double bias_nats = 4;        // a group chosen from noise passes once in e^4 times
constexpr double distinct_nats = 40;   // worth of answers that tell a core from a known cluster

bool held_out(std::uint64_t key, Slot a, Slot b) {
  return mix(key + (std::uint64_t{std::max(a, b)} << 32 | std::min(a, b))) % hold_out == 0;
}

/// The default's bias test: do the answers that did not choose the core agree that it is dense?
bool passes_bias_test(const Tracked& tracked, const Group& core, Model claimed, std::uint64_t key) {
  const std::vector<std::uint32_t> position = positions_in(core, tracked.size());
  Tally held_back;
  for (const Slot slot : core) {
    tracked.answers().for_each_link(slot, [&](Link link) {
      if (link.other() < slot && position[link.other()] != alone &&
          held_out(key, slot, link.other()))
        held_back.add(link.answer());
    });
  }
  return LogRatio(claimed)(held_back) >= bias_nats;
}

/// Up to `count` pairs between a core and a cluster's members that have not been asked.
void add_fresh_pairs(const Tracked& tracked, const Group& core, const Group& members,
                     std::size_t count, const std::unordered_set<std::uint64_t>& asked,
                     Random& random, Questions& pairs) {
  const std::size_t offset = random.below(members.size());
  for (std::size_t shift = 0; shift < members.size(); ++shift) {
    for (std::size_t i = 0; i < core.size(); ++i) {
      const Slot member = members[(offset + shift + i) % members.size()];
      if (!tracked.answers().may_ask(core[i], member) ||
          asked.contains(std::uint64_t{core[i]} << 32 | member))
        continue;
      pairs.add(core[i], member);
      if (--count == 0) return;
    }
  }
}

/// Two items that are the same agree about a third, which closes triangles of yeses. Turned round,
/// the answers leave them open. So do some items that match everything; but then the noes are many,
/// and form one group.
void check_not_inverted(const Sample& sample, double rate) {
  constexpr double most_with_generic_items = 0.8;  // of yeses; more would take half of the items
  const BitGraph& yeses = sample.graph;
  if (yeses.triangle_excess() > -clear_structure) return;
  BitGraph noes(yeses.size());
  for (std::size_t v = 0; v < yeses.size(); ++v) {
    for (std::size_t w = 0; w < yeses.size(); ++w) noes.set(v, w, v != w && !yeses.has(v, w));
  }
  if (rate < most_with_generic_items && find_cores({noes, 1, {}, sample.seed}).groups.size() < 2)
    return;
  throw OracleError(fmt::format(
      "the oracle says yes to {:.0f}% of random pairs, and only its noes form clusters, so it "
      "probably answers 1 for \"different\", or gives a distance. Make it answer 1 for \"same\", "
      "and run again with --fresh",
      100 * rate));
}

}  // namespace

BitGraph training_graph(const Tracked& tracked, const Group& sample, std::uint64_t key) {
  const std::vector<std::uint32_t> position = positions_in(sample, tracked.size());
  BitGraph graph(sample.size());
  constexpr std::size_t vertices_per_task = 64;
  parallel_chunks(sample.size(), vertices_per_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t v = begin; v < end; ++v) {
      tracked.answers().for_each_link(sample[v], [&](Link link) {
        const std::uint32_t w = position[link.other()];
        if (w == alone) return;
        const bool trains = !held_out(key, sample[v], link.other());
        graph.set(v, w, (u32(trains) & u32(leans_yes(link.answer()))) != 0);
      });
    }
  });
  return graph;
}

std::size_t Discovery::covered() const {
  std::size_t count = 0;
  for (const Group& core : cores.groups) count += core.size();
  return count;
}

Discovery discover(const Tracked& tracked, const Group& sample) {
  const std::uint64_t seed = tracked.run.options.seed;
  const std::uint64_t key = Random(seed, Purpose::hold_out, sample.size()).next();
  const BitGraph graph = training_graph(tracked, sample, key);
  const double share = tracked.model().answered() * (1 - 1.0 / hold_out);
  Sample training{graph, share, {}, seed};
  if (tracked.k() > 1) training.different_yes = share * tracked.model().base().different_yes;

  Discovery found{find_cores(training), 0};
  std::vector<Group> passed;
  for (std::size_t g = 0; g < found.cores.groups.size(); ++g) {
    constexpr double least_rate = 1e-3, most_rate = 0.98;  // so that no single answer decides
    const auto unthinned = [&](double rate) {
      return std::clamp(rate / share, least_rate, most_rate);
    };
    const Model claimed{unthinned(found.cores.rates[g]), unthinned(found.cores.different_yes)};
    Group core = pick(sample, found.cores.groups[g]);
    if (passes_bias_test(tracked, core, claimed, key)) passed.push_back(std::move(core));
  }
  found.cores.groups = std::move(passed);
  found.structure = found.covered() > 0 ? INFINITY : graph.triangle_excess();
  const double pairs = share * pairs_of(real(sample.size()));
  found.said = {graph.density() * pairs_of(real(sample.size())), pairs};
  if (tracked.k() == 0) check_not_inverted(training, found.said.rate());
  return found;
}

void inspect(Tracked& tracked, Group sample) {
  constexpr std::size_t inspected = 32;  // whose triangles show an inversion at errors of 0.3
  sample.resize(std::min(sample.size(), inspected));
  if (!tracked.run.policy().can_spare(count_of(pairs_of(real(sample.size()))))) return;
  tracked.ask_within({&sample, 1});
  discover(tracked, sample);
}

Discovery cores_of(const Estimate& estimate, const Group& sample) {
  constexpr float member_error = 0.05F;  // as for the members of any core
  const auto [p, q] = estimate.rates;
  Discovery found;
  for (Group& group : groups_of(estimate.labels, sample.size())) {
    std::erase_if(group, [&](std::uint32_t v) { return estimate.errors[v] > member_error; });
    if ((real(group.size()) - 1) * divergence(p, q) >= core_nats)
      found.cores.groups.push_back(pick(sample, group));
  }
  found.structure = found.covered() > 0 ? INFINITY : 0;
  return found;
}

bool drop_known(Tracked& tracked, std::vector<Group>& cores) {
  if (tracked.k() == 0) return false;
  const Clustering& clustering = tracked.clustering();
  const auto [p, q] = tracked.model().base();
  constexpr std::size_t spare_pairs = 8;  // so that even a flawless oracle is asked a few
  const std::size_t count = count_of(distinct_nats / tracked.model().confirms()) + spare_pairs;
  Random random(tracked.run.options.seed, Purpose::probes, tracked.k());
  Questions pairs;
  // Of each test: its core, and the end of its pairs.
  std::vector<std::pair<std::size_t, std::size_t>> ends;
  for (std::size_t g = 0; g < cores.size(); ++g) {
    const Group some(cores[g].data(), cores[g].data() + std::min(count, cores[g].size()));
    std::unordered_set<std::uint64_t> asked;
    for (const Slot slot : some) {
      tracked.answers().for_each_link(slot, [&](Link link) {
        if (clustering.represents(link.other()) != alone)
          asked.insert(std::uint64_t{slot} << 32 | link.other());
      });
    }
    for (Cluster c = 0; c < tracked.k(); ++c) {
      const Group& cluster = clustering.members(c);
      if (!cluster.empty()) add_fresh_pairs(tracked, some, cluster, count, asked, random, pairs);
      ends.emplace_back(g, pairs.size());
    }
  }
  // Without the means to test, refitting merges duplicates once their answers show it.
  if (!tracked.run.policy().can_spare(pairs.size())) return false;
  tracked.ask(pairs);

  std::size_t at = 0;
  for (const auto& [g, end] : ends) {
    Tally between;
    const bool enough = end - at >= count / 2;
    for (; at < end; ++at) between.add(pairs.answers[at]);
    if (enough && between.yes > between.total * (p + q) / 2) cores[g].clear();
  }
  return std::erase_if(cores, [](const Group& core) { return core.empty(); }) > 0;
}

}  // namespace hearsay::blind
