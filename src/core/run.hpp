// What every algorithm is given, and what it fills in.
#pragma once

#include "core/block_layout.hpp"
#include "core/constraints.hpp"
#include "core/findings.hpp"
#include "core/work.hpp"
#include "hearsay/options.hpp"
#include "records/table.hpp"

namespace hearsay {

/// What the program can add to the library's options.
struct Context {
  Team* team = nullptr;
  const Previous* previous = nullptr;
  const Advice* advice = nullptr;  ///< if the oracle is an expert
  Constraints constraints = {};
  const FittedModel* model = &usual_model();  ///< from which the guided engine starts
  AnswerSource inherited = {};  ///< known answers that are too many to list in the options
  std::uint64_t inherited_count = 0;
  double callers_bytes = 0;  ///< the memory that the caller holds on each rank
  /// If the oracle is a table, its rows: one for each candidate.
  std::span<const AnsweredPair> table = {};
  bool hints_are_guessed = false;     ///< the user named none, so the run can do without them
  bool leaves_rest_to_hints = false;  ///< the blind engine looks only for large clusters
  bool pursues_goal = false;          ///< the user chose `expected_errors`
  /// Graded answers that come from votes have their middle where it belongs.
  bool known_are_votes = false, answers_are_votes = false;
  RecordTable texts = {};  ///< in the place of `Options::texts`, which solve() moves here
  /// Writes an item's vector of `dimensions` numbers, for those that are not in memory as floats.
  std::function<void(Item, std::span<float>)> vectors = {};
  std::size_t dimensions = 0;
  /// If a person answers, who may have enough at any time, the guided engine keeps this up to date.
  Outlook* outlook = nullptr;
  Checkpoints* checkpoints = nullptr;
  /// Hashes of what the hints are made from, and of all that decides the questions. A run without
  /// the second keeps no checkpoint of its answers.
  std::uint64_t hints_key = 0, settings_key = 0;
  /// If it is not empty, the guided engine notes here the group of each item that it asks about.
  std::span<Cluster> groups = {};
  std::function<void(const std::string&)> notice = {};  ///< for what should not wait until the end
  /// What messages call an item.
  std::function<std::string(Item)> name = [](Item item) { return std::to_string(item); };
};

/// What answers that had no part in the result say about it.
struct Audit {
  std::uint64_t items = 0;  ///< drawn at random, and tested to a decision
  std::uint64_t answers = 0;
  std::uint64_t failed = 0;  ///< proved to be misplaced, or to match another cluster as well
  double at_most = 0;        ///< misplaced items, at 95%,
  double among = 0;  ///< among so many: those of the clusters that were large enough to test
  bool contradicts = false;  ///< more failed than the confidences allowed
};

enum class Method : std::uint8_t { blind, guided, recorded, local_search, published };

/// A result with what the report needs. Its columns cover this rank's items, from `first` on.
struct Outcome : Result, Findings {
  Method method = Method::blind;
  std::string_view why;  ///< that method ran
  Item first = 0;
  std::vector<std::uint64_t> sizes;  ///< by cluster number; clusters past its end have one item
  double expected_misplaced = 0;     ///< the sum of the items' error probabilities
  std::vector<double> spectrum;      ///< leading eigenvalues of the first sample that gave cores
  double noise_edge = 0;             ///< where noise alone would put the largest of them
  std::uint64_t unplaceable = 0;     ///< unresolved items that answer every cluster alike
  /// The size of cluster that may hide among the unresolved items: `items`, or that `share` of
  /// them.
  struct Hidden {
    double items = 0, share = 0;
  } hidden;
  double unclear_share = 0;  ///< of the items, about which the oracle errs more
  bool cannot_know = false;  ///< the model does not fit, so `expected_misplaced` means little
  Audit audit;
  double oracle_seconds = 0;          ///< that the solver waited for answers
  bool guessed = false;               ///< the clusters are no clearer than chance could make them
  std::vector<AnsweredPair> opening;  ///< the run's first answers

  [[nodiscard]] bool owns(Item item) const { return item - first < cluster.size(); }
  /// Until the clusters are numbered, `confidence` holds error probabilities: a float that is near
  /// 1 has no digits left for them.
  Column<float>& errors() { return confidence; }
  /// Of an item that it owns.
  [[nodiscard]] Cluster label(Item item) const { return cluster[item - first]; }
  [[nodiscard]] float error(Item item) const { return confidence[item - first]; }
  void place(Item item, Cluster home, double chance_of_error) {
    if (!owns(item)) return;
    cluster[item - first] = home;
    errors()[item - first] = static_cast<float>(chance_of_error);
  }
};

/// A method writes a label or `alone`, and an error probability, for every item that it owns.
/// finish() makes the result of them.
struct Run {
  std::uint64_t n;
  const Options& options;
  const Context& context;
  Querier& querier;
  Outcome& outcome;

  [[nodiscard]] const Policy& policy() const { return querier.policy(); }
  /// There are two blocks at least, so that the audit finds pairs which no block can have asked.
  [[nodiscard]] BlockLayout blocks() const { return {n, options.block_size, options.seed, 2}; }
  /// The options' certain and known answers, and then the inherited ones.
  [[nodiscard]] AnswerSource known() const;
  /// Runs a step, and notes in the outcome if a cap or a stop cuts it short.
  void until_interrupted(const std::function<void()>& step) const;
  void leave_all_alone() const;
};

/// Where a rank's share of the result begins. No run of a block lies across such a bound.
Item first_owned(std::uint64_t n, const Team& team, std::size_t rank);

}  // namespace hearsay
