#include "refine/listed.hpp"

#include <utility>

#include "refine/confusion.hpp"
#include "refine/doubts.hpp"
#include "refine/likelihood.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/union_find.hpp"

namespace hearsay::refine {
namespace {

constexpr double opening_share = 0.3;          // of the queries, asked at random
constexpr double opening_per_item = 40;        // more is seldom needed to see the clusters' outline
constexpr std::uint64_t turns = 16;            // more gain nothing measurable
constexpr std::uint64_t large_turns = 5;       // refining a large list takes long
constexpr std::size_t large_list = 1'000'000;  // pairs

/// A listed pair, and what is said of it.
struct Entry {
  AnsweredPair pair;
  float weight = NAN;
  enum Origin : std::uint8_t { certain, known, candidate } origin = candidate;
  [[nodiscard]] std::uint64_t key() const { return pair_key(pair.a, pair.b); }
};

std::vector<Entry> entries_of(const Run& run) {
  const Options& options = run.options;
  std::vector<Entry> entries;
  run.known()([&](std::span<const AnsweredPair> known) {
    for (const auto& [a, b, answer] : known) {
      entries.push_back({{std::min(a, b), std::max(a, b), answer},
                         NAN,
                         entries.size() < options.certain.size() ? Entry::certain : Entry::known});
    }
  });
  const std::span<const float> weights = options.candidate_scores;
  const std::span<const Pair> candidates = options.candidates.value_or(std::span<const Pair>());
  entries.reserve(entries.size() + candidates.size());
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const auto [a, b] = candidates[i];
    entries.push_back({{std::min(a, b), std::max(a, b)}, weights.empty() ? NAN : weights[i]});
  }
  if (!std::ranges::is_sorted(entries, {}, &Entry::key))
    std::ranges::stable_sort(entries, {}, &Entry::key);
  return entries;
}

class ListSearch {
 public:
  explicit ListSearch(const Run& run) : run_(run) {
    // Each pair once, with a known answer in place of its question.
    const std::vector<Entry> entries = entries_of(run);
    pairs_.reserve(entries.size());
    for (std::size_t i = 0; i < entries.size();) {
      const Entry& first = entries[i];
      while (i < entries.size() && entries[i].key() == first.key()) ++i;
      if (first.origin == Entry::candidate) open_.push_back(u32(pairs_.size()));
      if (first.origin == Entry::certain) certain_.push_back(u32(pairs_.size()));
      pairs_.push_back(first.pair);
      if (run.options.objective == Objective::weighted) weights_.push_back(entries[i - 1].weight);
    }
  }

  Found solve() {
    Outcome& outcome = run_.outcome;
    run_.until_interrupted([&] { ask_in_turns(); });
    refine_held(outcome.status == Status::stopped);
    if (run_.querier.stop_requested()) outcome.status = Status::stopped;
    if (!is_table_) part_unlinked();

    // An item with no answer at all was not placed; one that the answers keep alone was.
    std::vector<bool> heard(run_.n);
    for (const auto& [a, b, answer] : pairs_) {
      if (answer != Answer::none) heard[a] = heard[b] = true;
    }
    const std::size_t labels = bound_of(state_.labels);
    const std::vector<std::uint32_t> sizes = sizes_of(state_.labels, labels);
    const bool no_structure = labels == run_.n;
    for (Item item = 0; item < run_.n; ++item) {
      const Cluster label = state_.labels[item];
      const bool placed = !no_structure && (heard[item] || sizes[label] > 1);
      outcome.place(item, placed ? label : alone, state_.errors[item]);
    }
    outcome.model = state_.rates;
    outcome.guessed = state_.guessed;
    outcome.spectrum = state_.spectrum;
    if (run_.options.objective != Objective::likelihood) return {labels};
    return {.labels = labels,
            .dispersion = dispersion_of(pairs_, state_),
            .answers = std::move(pairs_)};
  }

 private:
  /// No answer speaks against one cluster of two groups without a pair between them, but none
  /// speaks for it either, unless -k does.
  void part_unlinked() {
    UnionFind linked(run_.n);
    for (const auto& [a, b, answer] : pairs_) {
      if (state_.labels[a] == state_.labels[b]) linked.join(a, b);
    }
    Labels parts(run_.n);
    for (Item item = 0; item < run_.n; ++item) parts[item] = linked.find(item);
    if (compact(parts) <= run_.options.k.value_or(max_items)) state_.labels = std::move(parts);
  }

  void ask(std::span<const std::uint32_t> chosen) {
    run_.querier.enter("ask");
    Questions questions;
    for (std::size_t first = 0; first < chosen.size(); first += Querier::batch_limit) {
      const auto batch =
          chosen.subspan(first, std::min(Querier::batch_limit, chosen.size() - first));
      questions.a.resize(batch.size());
      questions.b.resize(batch.size());
      parallel_each(batch.size(), [&](std::size_t j) {
        questions.a[j] = pairs_[batch[j]].a;
        questions.b[j] = pairs_[batch[j]].b;
      });
      run_.querier.ask(questions, first == 0);
      parallel_each(batch.size(),
                    [&](std::size_t j) { pairs_[batch[j]].answer = questions.answers[j]; });
    }
    if (open_.empty()) return;
    std::vector<bool> asked(pairs_.size());
    for (const std::uint32_t i : chosen) asked[i] = true;
    std::erase_if(open_, [&](std::uint32_t i) { return asked[i]; });
  }

  void refine_held(bool quick) {
    run_.querier.enter("refine");
    const Labels start = std::move(state_.labels);
    state_ = {};
    state_ = cluster({.size = run_.n,
                      .answers = pairs_,
                      .listed = true,
                      .objective = run_.options.objective,
                      .k = quick ? std::nullopt : run_.options.k,
                      .start = start.empty() ? nullptr : &start,
                      .quick = quick,
                      .seed = run_.options.seed,
                      .should_stop = run_.options.should_stop,
                      .weights = weights_,
                      .certain = certain_});
  }

  void ask_in_turns() {
    const Policy& policy = run_.policy();
    if (run_.options.objective == Objective::weighted && !is_table_) {
      for (const std::uint32_t i : open_)
        pairs_[i].answer = weights_[i] > 0   ? Answer::yes
                           : weights_[i] < 0 ? Answer::no
                                             : Answer::none;
      return;
    }
    const bool all_wanted = is_table_ || run_.options.objective == Objective::disagreements;
    const auto allowed = [&] {
      return std::min<std::uint64_t>(policy.left().queries, open_.size());
    };
    if ((all_wanted || policy.last_round()) && allowed() == open_.size()) {
      return ask(std::exchange(open_, {}));
    }
    Random(run_.options.seed, Purpose::doubts).shuffle(open_);
    const std::uint64_t planned = pairs_.size() > large_list ? large_turns : turns;
    std::size_t opening =
        count_of(std::min(opening_share * real(allowed()), opening_per_item * real(run_.n)));
    if (policy.last_round()) opening = allowed();
    ask(std::vector(open_.begin(), open_.begin() + static_cast<std::ptrdiff_t>(opening)));

    for (std::uint64_t turn = 0; !open_.empty(); ++turn) {
      if (!policy.can_ask()) throw Interrupted{Status::budget};
      refine_held(true);
      // Until some structure shows, no margin can be trusted.
      const bool blind = state_.guessed || bound_of(state_.labels) == run_.n;
      const double enough = all_wanted || blind ? INFINITY : 2 - std::log(policy.risk());
      const std::uint64_t left =
          std::min(policy.left().rounds, planned - std::min(turn, planned - 1));
      const std::size_t count = std::min<std::uint64_t>(
          (allowed() + left - 1) / left, left == 1 ? allowed() : policy.queries() + 1);
      const std::vector<std::uint32_t> chosen = most_doubtful(state_, pairs_, open_, count, enough);
      if (chosen.empty()) return;
      ask(chosen);
    }
  }

  const Run& run_;
  bool is_table_ = !run_.context.table.empty();
  std::vector<AnsweredPair> pairs_;
  std::vector<float> weights_;  ///< per pair, for the weighted objective
  std::vector<std::uint32_t> open_, certain_;
  Refined state_;
};

}  // namespace

Found solve(const Run& run) { return ListSearch(run).solve(); }

}  // namespace hearsay::refine
