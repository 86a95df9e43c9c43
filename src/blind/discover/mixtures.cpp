// Finds the clusters that are really several, which the oracle confuses.
#include "blind/discover/discover.hpp"
#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

// Members whose pairs show a mixture: fewer show none, and more show even a faint one.
constexpr std::size_t least_look = 24, most_look = 256;

/// Items that pass for unclear members of a cluster may be clear members of its twin.
void add_unclear(const Tracked& tracked, std::vector<Group>& samples) {
  const auto kinds = tracked.model().kinds();
  const auto [p, q] = tracked.model().base();
  // Unclear items are confused with every cluster, and a twin's with only one.
  const auto may_be_twins = [&, p = p, q = q](const Kind& kind) {
    return kind.placeable() && kind.rates.different_yes - q < (p - kind.rates.same_yes) / 2;
  };
  if (std::ranges::none_of(kinds.subspan(1), may_be_twins)) return;
  const Clustering& clustering = tracked.clustering();
  std::vector<Group> unclear(tracked.k());
  std::vector<std::size_t> placed(tracked.k());
  for (Slot slot = 0; slot < tracked.first_witness(); ++slot) {
    const Cluster c = clustering.label(slot);
    if (c == alone || clustering.error(slot) > 0.5 || clustering.represents(slot) != alone)
      continue;
    if (++placed[c] <= least_look) unclear[c].push_back(slot);
  }
  for (Cluster c = 0; c < tracked.k(); ++c) {
    if (2 * placed[c] > clustering.members(c).size() && !samples[c].empty())
      samples[c].insert(samples[c].end(), unclear[c].begin(), unclear[c].end());
  }
}

/// Some members of each cluster, with every pair among them asked. A cluster that may be a mixture
/// gets a longer look: one that is loose, or whose first look shows a trace of parts.
std::vector<Group> look_into_clusters(Tracked& tracked) {
  constexpr double trace = 1.5;  // standard deviations of the triangles
  const Policy& policy = tracked.run.policy();
  const double queries = policy.for_checks(tracked.likely_cost());
  const bool suspect_all = tracked.model().overdispersed() && !tracked.tight();
  const std::size_t usual =
      std::min(most_look / 2, count_of(std::sqrt(2 * queries / real(tracked.k()))));
  const std::size_t longer = std::clamp(3 * usual, 2 * least_look, most_look);
  const auto earliest = [&](Cluster c, std::size_t count) {
    // They have the most answers among them already.
    Group members = tracked.clustering().members(c);
    std::ranges::sort(members);
    members.resize(std::min(members.size(), count));
    return members;
  };
  std::vector<Group> samples(tracked.k());
  for (Cluster c = 0; c < tracked.k(); ++c) {
    if (suspect_all || tracked.model().rate(c, c) < tracked.model().base().same_yes) {
      samples[c] = earliest(c, longer);
    } else if (2 * usual >= least_look) {
      samples[c] = earliest(c, std::max(usual, least_look));
    }
  }
  tracked.ask_within(samples);
  if (tracked.tight() || !policy.has_time_for_detour()) return samples;
  std::vector<double> excess(tracked.k());
  for (Cluster c = 0; c < tracked.k(); ++c) {
    if (samples[c].size() >= least_look)
      excess[c] = training_graph(tracked, samples[c], tracked.run.options.seed).triangle_excess();
  }
  // An oracle that confuses one pair of clusters is likely to confuse others.
  const bool confuses = std::ranges::max(excess) > 2 * trace;
  for (Cluster c = 0; c < tracked.k(); ++c) {
    if (excess[c] > clear_structure || (excess[c] < trace && !confuses)) continue;
    // The earliest members lean to the part that was found first, and the latest do not.
    const Group all = earliest(c, SIZE_MAX);
    const std::size_t more = std::min(all.size() - samples[c].size(), 2 * least_look);
    samples[c].insert(samples[c].end(), all.end() - static_cast<std::ptrdiff_t>(more), all.end());
  }
  add_unclear(tracked, samples);
  tracked.ask_within(samples);
  return samples;
}

}  // namespace

bool split_mixtures(Tracked& tracked) {
  const std::uint64_t seed = tracked.run.options.seed;
  const std::vector<Group> samples = look_into_clusters(tracked);

  std::vector<std::vector<Group>> parts(samples.size());
  std::vector<std::uint8_t> mixed(samples.size());
  parallel_for(samples.size(), [&](std::size_t c) {
    const BitGraph graph = training_graph(tracked, samples[c], seed);
    const std::vector<Group> halves = parts_of(graph, seed);
    if (halves.size() < 2) return;
    const double cut = graph.links(halves[0], graph.mask_of(halves[1]));
    const double across = real(halves[0].size() * halves[1].size());
    const double all = pairs_of(real(graph.size()));
    const double own = std::min(1.0, (graph.density() * all - cut) / std::max(1.0, all - across));
    if (alike(cut / across, own, tracked.model().base().different_yes,
              tracked.model().overdispersed()))
      return;
    // Only sure cores come back. If there are none, the items are unassigned and discovered anew.
    mixed[c] = 1;
    parts[c] = discover(tracked, samples[c]).cores.groups;
  });
  bool split = false;
  for (Cluster c = 0; c < parts.size(); ++c) {
    if (mixed[c] == 0) continue;
    tracked.clustering().dissolve(c);
    for (const Group& core : parts[c]) tracked.add_cluster(core);
    split = true;
  }
  return split;
}

}  // namespace hearsay::blind
