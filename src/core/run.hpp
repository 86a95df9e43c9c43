// What every algorithm is given, and what it fills in.
#pragma once

#include <limits>
#include <map>

#include "core/block_layout.hpp"
#include "core/querier.hpp"
#include "hearsay/options.hpp"
#include "hearsay/result.hpp"

namespace hearsay {

/// The label of an item that is in no cluster yet.
inline constexpr Cluster alone = std::numeric_limits<Cluster>::max();

/// What a guided run heard, in that order. Scores have been centred.
struct Hearing {
  std::vector<AnsweredPair> answers = {};
  std::vector<AnsweredPair> barred = {};  ///< the certain noes
  int shift = 0;                          ///< by which the scores were centred
};

/// A finished run to extend, by the new run's item numbers.
struct Previous {
  /// Numbered without gaps; `alone` for an item that is new or edited, or was not placed.
  std::vector<Cluster> cluster;
  std::vector<float> confidence;
  Model model;
  Hearing heard = {};  ///< about the items that have not changed
};

/// Keeps the result of a long search for the next run. A key stands for what was searched, and
/// `nth` counts a run's searches from 0.
class SearchStore {
 public:
  virtual ~SearchStore() = default;
  /// Fills the bytes, and returns whether they are those that were saved with this key.
  virtual bool load(std::size_t nth, std::uint64_t key, std::span<std::byte> bytes) const = 0;
  virtual void save(std::size_t nth, std::uint64_t key, std::span<const std::byte> bytes) const = 0;
};

/// What the program can add to the library's options.
struct Context {
  Team* team = nullptr;
  const Previous* previous = nullptr;
  /// If two files are linked, the items below this are the first one's.
  std::uint64_t first_file = 0;
  AnswerSource inherited = {};  ///< known answers that are too many to list in the options
  std::uint64_t inherited_count = 0;
  double callers_bytes = 0;  ///< the memory that the caller holds on each rank
  /// If the oracle is a table, its rows: one for each candidate.
  std::span<const AnsweredPair> table = {};
  bool presumes = false;           ///< takes the hints at face value, for a guess before any answer
  bool hints_are_guessed = false;  ///< the user named none, so the run can do without them
  bool leaves_rest_to_hints = false;  ///< the blind engine looks only for large clusters
  bool pursues_goal = false;          ///< the user chose `expected_errors`
  /// Writes an item's vector of `dimensions` numbers, for those that are not in memory as floats.
  std::function<void(Item, std::span<float>)> vectors = {};
  std::size_t dimensions = 0;
  const SearchStore* searches = nullptr;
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
  double at_most = 0;        ///< misplaced items in the whole result, at 95%
  bool contradicts = false;  ///< more failed than the confidences allowed
};

/// Why a guided run asked no more, and what more would buy.
struct Ending {
  enum Reason : std::uint8_t {
    none,
    goal,              ///< `expected_errors` is met
    price,             ///< no question is worth asking
    beyond_questions,  ///< the user's goal is not met, and no question would help
    cap                ///< a cap or a stop came first
  };
  Reason reason = none;
  double worth = 0;  ///< the questions that a misplaced item was worth
  /// With a worth this high, about so many more questions would save so many misplaced items.
  double further_worth = 0, questions = 0, saved = 0;
};

enum class Method : std::uint8_t { blind, guided, recorded, local_search, published };

/// Of the misplaced items that are expected, those that no question could save.
struct Doubt {
  double unsettled = 0;  ///< the oracle may repeat an error, or no pair is left to ask
  double unlisted = 0;   ///< the hints may not list the item's partner
};

/// Whether two items are one cluster, where the result may be wrong.
struct Decision {
  Item a = 0, b = 0;
  float chance = 0;  ///< that they are
  float worth = 0;   ///< the misplaced items that a true answer is expected to save
};

/// What the hints say about an item's place.
struct Likeness {
  Item inside = alone, outside = alone;  ///< its nearest in its own cluster, and in any other
  float to_inside = 0, to_outside = 0;   ///< their similarities
  float ties = 0;                        ///< the sum of its similarities within its cluster
};

/// A result with what the report needs. Its columns cover this rank's items, from `first` on.
struct Outcome : Result {
  Method method = Method::blind;
  std::string_view why;  ///< that method ran
  Item first = 0;
  std::vector<std::uint64_t> sizes;  ///< by cluster number; clusters past its end have one item
  double expected_misplaced = 0;     ///< the sum of the error probabilities of the placed items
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
  std::optional<double> hint_quality;  ///< how often the nearest neighbour is in the item's cluster
  /// Whether any answer lies behind each rate of the model.
  struct {
    bool same = true, different = true;
  } measured;
  Audit audit;
  Ending ending;
  Doubt doubt;
  bool guessed = false;               ///< the clusters are no clearer than chance could make them
  std::vector<AnsweredPair> opening;  ///< the run's first answers
  // Only the guided engine gives these.
  Hearing heard;
  std::vector<Decision> decisions;
  std::vector<Likeness> likeness;  ///< of all items
  /// After each wave: the answers so far, and the misplaced items that were then expected.
  std::map<std::size_t, double> course;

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
