#include "discover/discover.hpp"

#include <unordered_set>

#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::uint64_t hold_out = 8;  // one pair in this many
constexpr double bias_nats = 4;        // a group chosen from noise passes once in e^4 times
constexpr double distinct_nats = 40;   // worth of answers that tell a core from a known cluster
constexpr std::size_t least_audit = 24, most_audit = 256;

bool held_out(std::uint64_t key, Slot a, Slot b) {
  return mix(key + (std::uint64_t{std::max(a, b)} << 32 | std::min(a, b))) % hold_out == 0;
}

BitGraph training_graph(const Survey& survey, const Group& sample, std::uint64_t key) {
  const std::vector<std::uint32_t> position = positions_in(sample, survey.items.size());
  BitGraph graph(sample.size());
  parallel_chunks(sample.size(), 64, [&](std::size_t begin, std::size_t end) {
    for (std::size_t v = begin; v < end; ++v) {
      for (const Link link : survey.items[sample[v]].links) {
        const std::uint32_t w = position[link.other()];
        if (w == alone) continue;
        const bool trains = !held_out(key, sample[v], link.other());
        graph.set(v, w, (u32(trains) & u32(link.answer() == Answer::yes)) != 0);
      }
    }
  });
  return graph;
}

/// The default's bias test: do the answers that did not choose the core agree that it is dense?
bool passes_bias_test(const Survey& survey, const Group& core, Model claimed, std::uint64_t key) {
  const std::vector<std::uint32_t> position = positions_in(core, survey.items.size());
  const double yes = std::log(claimed.same_yes / claimed.different_yes);
  const double no = std::log((1 - claimed.same_yes) / (1 - claimed.different_yes));
  double nats = 0;
  for (const Slot slot : core) {
    for (const Link link : survey.items[slot].links) {
      if (link.other() > slot || position[link.other()] == alone) continue;
      if (link.answer() == Answer::none || !held_out(key, slot, link.other())) continue;
      nats += link.answer() == Answer::yes ? yes : no;
    }
  }
  return nats >= bias_nats;
}

/// Up to `count` pairs between a core and a cluster's members that have not been asked.
void add_fresh_pairs(const Survey& survey, const Group& core, const Group& members,
                     std::size_t count, const std::unordered_set<std::uint64_t>& asked,
                     Random& random, Questions& pairs) {
  const std::size_t offset = random.below(members.size());
  for (std::size_t shift = 0; shift < members.size(); ++shift) {
    for (std::size_t i = 0; i < core.size(); ++i) {
      const Slot member = members[(offset + shift + i) % members.size()];
      if (!survey.may_ask(core[i], member) || asked.contains(std::uint64_t{core[i]} << 32 | member))
        continue;
      pairs.add(core[i], member);
      if (--count == 0) return;
    }
  }
}

}  // namespace

std::size_t Discovery::covered() const {
  std::size_t count = 0;
  for (const Group& core : cores.groups) count += core.size();
  return count;
}

Discovery discover(const Survey& survey, const Group& sample, std::uint64_t seed) {
  const std::uint64_t key = Random(seed, Purpose::hold_out, sample.size()).next();
  const BitGraph graph = training_graph(survey, sample, key);
  const double share = survey.answered * (1 - 1.0 / hold_out);
  Sample training{graph, share, {}, seed};
  if (survey.k() > 1) training.different_yes = share * survey.model.base().different_yes;

  Discovery found{find_cores(training), 0};
  std::vector<Group> passed;
  for (std::size_t g = 0; g < found.cores.groups.size(); ++g) {
    const auto unthinned = [&](double rate) { return std::clamp(rate / share, 1e-3, 0.98); };
    const Model claimed{unthinned(found.cores.rates[g]), unthinned(found.cores.different_yes)};
    Group core = pick(sample, found.cores.groups[g]);
    if (passes_bias_test(survey, core, claimed, key)) passed.push_back(std::move(core));
  }
  found.cores.groups = std::move(passed);
  found.structure = found.covered() > 0 ? INFINITY : graph.triangle_excess();
  return found;
}

bool drop_known(Survey& survey, Querier& querier, std::vector<Group>& cores, std::uint64_t seed) {
  if (survey.k() == 0) return false;
  const auto [p, q] = survey.model.base();
  const std::size_t count = count_of(distinct_nats / (divergence(p, q) * survey.answered)) + 8;
  const std::vector<Group> members = survey.members();
  Random random(seed, Purpose::probes, survey.k());
  Questions pairs;
  std::vector<std::pair<std::size_t, std::size_t>>
      ends;  // of each test: its core and its last pair
  for (std::size_t g = 0; g < cores.size(); ++g) {
    const Group some(cores[g].begin(), cores[g].begin() + static_cast<std::ptrdiff_t>(
                                                              std::min(count, cores[g].size())));
    std::unordered_set<std::uint64_t> asked;
    for (const Slot slot : some) {
      for (const Link link : survey.items[slot].links) {
        if (survey.anchor[link.other()] != alone)
          asked.insert(std::uint64_t{slot} << 32 | link.other());
      }
    }
    for (const Group& cluster : members) {
      if (!cluster.empty()) add_fresh_pairs(survey, some, cluster, count, asked, random, pairs);
      ends.emplace_back(g, pairs.size());
    }
  }
  // Without the means to test, Survey::refit merges twins once their answers show it.
  if (pairs.size() > querier.budget_left() / 4 || querier.rounds_left() < 4) return false;
  survey.ask(pairs);

  std::size_t at = 0;
  for (const auto& [g, end] : ends) {
    double excess = 0;
    const bool enough = end - at >= count / 2;
    for (; at < end; ++at) {
      if (pairs.answers[at] == Answer::none) continue;
      excess += (pairs.answers[at] == Answer::yes ? 1 : 0) - (p + q) / 2;
    }
    if (enough && excess > 0) cores[g].clear();
  }
  return std::erase_if(cores, [](const Group& core) { return core.empty(); }) > 0;
}

bool audit(Survey& survey, double queries, bool suspect_all, std::uint64_t seed) {
  std::vector<Group> samples = survey.members();
  const std::size_t usual =
      std::min(most_audit / 2, count_of(std::sqrt(2 * queries / real(survey.k()))));
  for (Cluster c = 0; c < survey.k(); ++c) {
    // A mixture is looser than the other clusters, so a loose cluster gets a longer look.
    const bool loose = suspect_all || survey.model.rate(c, c) < survey.model.base().same_yes;
    samples[c].resize(std::min(samples[c].size(),
                               loose ? std::clamp(3 * usual, 2 * least_audit, most_audit) : usual));
    if (samples[c].size() < least_audit && !loose) samples[c].clear();
  }
  survey.ask_within(samples);

  std::vector<std::vector<Group>> parts(samples.size());
  std::vector<std::uint8_t> mixed(samples.size());
  parallel_for(samples.size(), [&](std::size_t c) {
    const BitGraph graph = training_graph(survey, samples[c], seed);
    const std::vector<Group> halves = parts_of(graph, seed);
    if (halves.size() < 2) return;
    const double cut = graph.links(halves[0], graph.mask_of(halves[1]));
    const double across = real(halves[0].size() * halves[1].size());
    const double all = pairs_of(real(graph.size()));
    const double own = std::min(1.0, (graph.density() * all - cut) / std::max(1.0, all - across));
    if (alike(cut / across, own, survey.model.base().different_yes, survey.misfit())) return;
    // Only sure cores come back. If there are none, the items are parked and discovered anew.
    mixed[c] = 1;
    parts[c] = discover(survey, samples[c], seed).cores.groups;
  });
  bool split = false;
  for (Cluster c = 0; c < parts.size(); ++c) {
    if (mixed[c] == 0) continue;
    survey.dissolve(c);
    for (const Group& core : parts[c]) survey.add_cluster(core);
    split = true;
  }
  return split;
}

}  // namespace hearsay
