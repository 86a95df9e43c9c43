// A Markov chain over whole clusterings of a sample, and over the oracle's rates. Items move alone,
// as in Gibbs sampling, and in sets that their yeses bond, as Swendsen and Wang move spins.
#pragma once

#include "graph/answer_graph.hpp"
#include "graph/bit_graph.hpp"
#include "stats/calibration.hpp"
#include "support/grouping.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay::blind {

/// Each item's answers, without those that say nothing.
using Links = Grouped<Link>;

/// What is believed before any answer about the sample.
struct Presumption {
  Tally same{3.2, 4}, different{1, 13};  ///< imagined answers: a decent oracle's, and few
  std::size_t most_clusters = max_items;
};

/// For each cluster of one draw, the chance that each item is in it, given all the others.
struct Conditionals {
  std::vector<float> chances;          ///< by cluster, and then by item
  std::vector<std::uint32_t> cluster;  ///< of each item
  std::vector<std::uint32_t> set;      ///< the bonded set that each item moves with
  Grouped<std::uint32_t> sets;
};

/// The prior is a mixture of finite mixtures (Miller and Harrison, 2018): there are some number of
/// clusters, of which the sample need not show all, with shares from a Dirichlet distribution.
class Chain {
 public:
  /// Items that `start` leaves `alone` get a cluster from the prior.
  Chain(std::span<const Cluster> start, const Presumption& presumed, Random random);

  /// Draws the rates, the number of clusters, and every label twice.
  void sweep(const Links& links);
  /// Those moves seldom part two clusters that were joined early. So each cluster is cut along
  /// `parts`, and a piece goes elsewhere if the answers clearly want it there.
  void repair(const Links& links, std::span<const Cluster> parts);
  /// Of single items, which shows the faintest doubt about one; or else of bonded sets.
  Conditionals conditionals(const Links& links, bool bonded);

  [[nodiscard]] const std::vector<Cluster>& labels() const { return labels_; }
  [[nodiscard]] Model rates() const { return rates_; }

 private:
  enum class Counted : std::uint8_t { all, noes };

  void draw_rates(const Links& links);
  void draw_components();
  /// Fills `sets_` and `set_of_`, with the items that a link joins in one set.
  template <class Joins>
  void form_sets(const Links& links, Joins joins);
  void bond(const Links& links, bool bonded);

  /// Takes a set out of its cluster, and leaves in `odds_` its log-odds for each open cluster and
  /// then for a new one.
  void lift(const Links& links, std::span<const std::uint32_t> set, Counted counted);
  /// Turns the log-odds into odds, and returns their sum.
  float exponentiate();
  void drop(std::span<const std::uint32_t> set, std::size_t place);
  void redraw(const Links& links, std::span<const std::uint32_t> set, Counted counted);

  Presumption presumed_;
  Random random_;
  std::vector<Cluster> labels_, open_, vacant_;
  std::vector<std::uint32_t> sizes_, places_;  ///< by label; the second among `open_`
  std::vector<double> log_growth_;             ///< the prior of a cluster, by its size
  std::size_t components_;                     ///< the clusters that there are, seen or not
  Model rates_;
  std::array<float, grades> nats_{};
  Grouped<std::uint32_t> sets_;
  std::vector<std::uint32_t> set_of_;
  std::vector<float> odds_;
};

}  // namespace hearsay::blind
