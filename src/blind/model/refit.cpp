#include "blind/model/refit.hpp"

#include "blind/model/kinds.hpp"
#include "blind/model/posterior.hpp"
#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

constexpr Slot fitted_slots = 1 << 21;  // more would not change a rate's third digit
// Of one cluster, likewise; and for the second digit, which is enough for a fit of the rates alone.
constexpr std::size_t most_members = 4096, interim_members = 512;
constexpr std::size_t members_ahead = 4;  // which cover the latency of memory

/// With a single cluster, only the unassigned items can show the rate between clusters.
Cell unassigned_cell(const AnswerGraph& answers, const Clustering& clustering) {
  ClusterTallies tallies;
  for (const Slot slot : clustering.unassigned()) tallies.add(answers, clustering, slot);
  Cell between{{}, 0, u32(clustering.k())};
  for (const Cluster c : tallies.clusters()) between += tallies[c];
  return between;
}

std::array<Tally, grades> same_by_grade(const AnswerGraph& answers, const Clustering& clustering) {
  std::array<Tally, grades> same{};
  for (Slot slot = 0; slot < std::min<std::size_t>(answers.size(), fitted_slots); ++slot) {
    const Cluster own = clustering.represents(slot);
    if (own == alone) continue;
    answers.for_each_link(slot, [&](Link link) {
      const Cluster other = clustering.represents(link.other());
      if (other != alone && link.other() < slot) same[u32(link.answer())].count(other == own);
    });
  }
  return same;
}

double dispersion_of(const AnswerGraph& answers, const Clustering& clustering,
                     const NoiseModel& model) {
  constexpr std::size_t items_used = 2000;     // which give the ratio to a few percent
  constexpr std::size_t links_used = 500'000;  // likewise, if each item has very many
  std::size_t links = 0;
  for (Slot slot = 0; slot < answers.size(); ++slot) links += answers.degree(slot);
  const Slot stride = u32(std::max(answers.size() / items_used, links / links_used) + 1);
  Dispersion dispersion;
  ClusterTallies tallies;
  const Prior prior(clustering.weights());
  Posterior posterior;
  for (Slot slot = 0; slot < answers.size(); slot += stride) {
    const Cluster own = clustering.represents(slot);
    if (own == alone) continue;
    if (model.kinds().size() > 1 &&
        posterior.weigh(answers, clustering, model, prior, slot).kind > 0)
      continue;
    tallies.clear();
    tallies.add(answers, clustering, slot);
    for (const Cluster c : tallies.clusters()) dispersion.add(tallies[c], model.rate(c, own));
  }
  return dispersion.ratio();
}

/// The pairs of clusters that have answers, with a <= b.
std::vector<Cell> cells_of(const AnswerGraph& answers, const Clustering& clustering,
                           Fitted fitted) {
  const std::size_t fitted_members = fitted == Fitted::rates ? interim_members : most_members;
  std::vector<std::vector<Cell>> rows(clustering.k());
  PerThread<ClusterTallies> scratch;
  constexpr std::size_t most_tasks = 256;
  parallel_chunks(
      rows.size(), 1 + rows.size() / most_tasks, [&](std::size_t begin, std::size_t end) {
        ClusterTallies& tallies = scratch.local();
        for (Cluster a = u32(begin); a < end; ++a) {
          tallies.clear();
          const std::span<const Slot> members = clustering.members(a);
          // The first members are no fair sample: from known answers, they are those with the most.
          const std::size_t stride = 1 + (members.size() - 1) / fitted_members;
          for (std::size_t i = 0; i < members.size(); i += stride) {
            answers.prefetch(members[std::min(i + members_ahead * stride, members.size() - 1)]);
            tallies.add(answers, clustering, members[i]);
          }
          for (const Cluster b : tallies.clusters()) {
            const double share =
                b == a ? 0.5 : 1;  // an answer within a cluster is met from both ends
            // The smaller cluster counts the answers between two, since it misses fewer.
            if (std::pair(clustering.members(b).size(), b) < std::pair(members.size(), a) ||
                tallies[b].total == 0)
              continue;
            rows[a].push_back({{share * tallies[b].yes, share * tallies[b].total},
                               std::min(a, b),
                               std::max(a, b)});
          }
        }
      });
  std::vector<Cell> all;
  for (const std::vector<Cell>& row : rows) all.insert(all.end(), row.begin(), row.end());
  if (std::ranges::count_if(rows, [](const auto& row) { return !row.empty(); }) == 1)
    all.push_back(unassigned_cell(answers, clustering));
  return all;
}

}  // namespace

NoiseModel refit(const AnswerGraph& answers, Clustering& clustering, double answered,
                 std::size_t& kinds_tested, Fitted fitted) {
  while (true) {
    const std::vector<Cell> cells = cells_of(answers, clustering, fitted);
    NoiseModel model = NoiseModel::fit(cells, clustering.k());
    model.set_answered(answered);
    model.set_dispersion(dispersion_of(answers, clustering, model));
    const std::vector<Cluster> into = model.duplicates(cells);
    if (into == indices(clustering.k())) {
      // A few misplaced members would give their cluster a rate that draws in more of their like.
      if (fitted == Fitted::rates) model = NoiseModel(model.base(), clustering.k(), answered);
      if (answers.has_grades()) model.set_grades(same_by_grade(answers, clustering));
      if (fitted == Fitted::rates) return model;
      model.set_kinds(fit_kinds(answers, clustering, model, kinds_tested));
      if (model.kinds().size() == 1) return model;
      // Where even the clear items fit no model, the kinds are only a part of the misfit.
      const double of_clear = dispersion_of(answers, clustering, model);
      overdispersed(of_clear) ? model.set_kinds({}) : model.set_dispersion(of_clear);
      return model;
    }
    clustering.merge(into);
  }
}

}  // namespace hearsay::blind
