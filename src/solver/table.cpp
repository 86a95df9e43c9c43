#include "solver/table.hpp"

#include <utility>

#include "refine/confusion.hpp"
#include "refine/doubts.hpp"
#include "refine/likelihood.hpp"
#include "refine/list_model.hpp"
#include "solver/audit.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/union_find.hpp"

namespace hearsay {
namespace {

constexpr double opening_share = 0.3;          // of the queries, asked at random
constexpr float scored_opening_share = 0.1F;   // enough to learn what the scores say
constexpr double opening_per_item = 40;        // more is seldom needed to see the clusters' outline
constexpr std::uint64_t turns = 16;            // more gain nothing measurable
constexpr std::uint64_t large_turns = 5;       // refining a large list takes long
constexpr std::size_t large_list = 1'000'000;  // pairs

std::uint64_t key_of(Pair pair) { return std::uint64_t{pair.a} << 32 | pair.b; }

/// A listed pair, and what is said of it.
struct Entry {
  AnsweredPair pair;
  float score = NAN;
  enum Origin : std::uint8_t { certain, known, candidate } origin = candidate;
  [[nodiscard]] std::uint64_t key() const { return key_of({pair.a, pair.b}); }
};

std::vector<float> scores_of(const Options& options) {
  const std::span<const float> scores = options.candidate_scores;
  return options.objective == Objective::weighted ? std::vector(scores.begin(), scores.end())
                                                  : face_values(scores);
}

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
  const std::vector<float> scores = scores_of(options);
  const std::span<const Pair> candidates = options.candidates.value_or(std::span<const Pair>());
  entries.reserve(entries.size() + candidates.size());
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const auto [a, b] = candidates[i];
    entries.push_back({{std::min(a, b), std::max(a, b)}, scores.empty() ? NAN : scores[i]});
  }
  if (!std::ranges::is_sorted(entries, {}, &Entry::key))
    std::ranges::stable_sort(entries, {}, &Entry::key);
  return entries;
}

class TableSolver {
 public:
  explicit TableSolver(const Run& run) : run_(run) {
    if (take_in_order()) return;
    // Each pair once, with a known answer in place of its question.
    const std::vector<Entry> entries = entries_of(run);
    pairs_.reserve(entries.size());
    for (std::size_t i = 0; i < entries.size();) {
      const Entry& first = entries[i];
      while (i < entries.size() && entries[i].key() == first.key()) ++i;
      if (first.origin == Entry::candidate) open_.push_back(u32(pairs_.size()));
      if (first.origin == Entry::certain) certain_.push_back(u32(pairs_.size()));
      pairs_.push_back(first.pair);
      if (!run.options.candidate_scores.empty()) scores_.push_back(entries[i - 1].score);
    }
  }

  std::size_t solve() {
    Outcome& outcome = run_.outcome;
    run_.until_interrupted([&] { ask_in_turns(); });
    refine_held(outcome.status == Status::stopped);
    if (run_.querier.stop_requested()) outcome.status = Status::stopped;
    if (!run_.options.k && !run_.context.answers_are_free) part_unlinked();

    // An item with no answer at all was not placed; one that the answers keep alone was.
    std::vector<std::atomic<bool>> heard(run_.n);
    parallel_each(pairs_.size(), [&](std::size_t i) {
      const AnsweredPair& pair = pairs_[i];
      if (pair.answer == Answer::none && (scores_.empty() || std::isnan(scores_[i]))) return;
      for (const Item item : {pair.a, pair.b}) {
        if (!heard[item].load(std::memory_order_relaxed))
          heard[item].store(true, std::memory_order_relaxed);
      }
    });
    const std::size_t labels = std::ranges::max(state_.labels) + std::size_t{1};
    std::vector<std::uint32_t> sizes(labels);
    for (const Cluster label : state_.labels) ++sizes[label];
    const bool no_structure = labels == run_.n;
    for (Item item = 0; item < run_.n; ++item) {
      const Cluster label = state_.labels[item];
      const bool placed = !no_structure && (heard[item] || sizes[label] > 1);
      outcome.place(item, placed ? label : alone, 1 - state_.confidence[item]);
    }
    outcome.model = state_.rates;
    outcome.guessed = state_.guessed;
    outcome.spectrum = state_.spectrum;
    if (outcome.status != Status::stopped && run_.options.objective == Objective::likelihood)
      state_.decisions.empty() ? check() : check_list();
    return labels;
  }

 private:
  /// A table's pairs come sorted and each once, so they need no merging.
  bool take_in_order() {
    const Options& options = run_.options;
    const std::span<const Pair> list = options.candidates.value_or(std::span<const Pair>());
    const auto disorder = [&](std::size_t begin, std::size_t end) {
      std::size_t count = 0;
      for (std::size_t i = begin; i < end; ++i)
        count += u32(list[i].a > list[i].b) + u32(i > 0 && key_of(list[i - 1]) >= key_of(list[i]));
      return count;
    };
    if (!options.known.empty() || !options.certain.empty() || run_.context.inherited ||
        parallel_sum(list.size(), light_chunk, disorder) > 0)
      return false;
    resize_in_parallel(pairs_, list.size());
    resize_in_parallel(open_, list.size());
    parallel_each(list.size(), [&](std::size_t i) {
      pairs_[i] = {list[i].a, list[i].b};
      open_[i] = u32(i);
    });
    scores_ = scores_of(options);
    return true;
  }

  /// No answer speaks against one cluster of two groups without a pair between them, but none
  /// speaks for it either.
  void part_unlinked() {
    UnionFind linked(run_.n);
    for (const auto& [a, b, answer] : pairs_) {
      if (state_.labels[a] == state_.labels[b]) linked.join(a, b);
    }
    for (Item item = 0; item < run_.n; ++item) state_.labels[item] = linked.find(item);
    compact(state_.labels);
  }

  void check() {
    // With fewer answers an item, those held out could prove nothing; with more in all, solving
    // twice takes too long.
    constexpr std::size_t least_per_item = 16, most_answers = 400'000;
    constexpr double few_items = 5;
    constexpr double grave_dispersion = 8;  // past this, whole clusters may be joined or split
    // Answers that vary more than chance explains are worth that much less. A result that stands
    // even so is sound, and needs no warning.
    if (const double dispersion = dispersion_of(pairs_, state_); overdispersed(dispersion)) {
      const std::vector<float> tempered = confidences(state_.utility, state_.labels, dispersion);
      double doubted = 0;
      for (Item item = 0; item < run_.n; ++item) {
        float& error = run_.outcome.errors()[item];
        doubted += std::max(0.0F, 1 - tempered[item] - error);
        error = std::max(error, 1 - tempered[item]);
      }
      run_.outcome.cannot_know =
          doubted > std::max(few_items, real(run_.n) / 100) || dispersion > grave_dispersion;
    }
    if (pairs_.size() - open_.size() < least_per_item * run_.n || pairs_.size() > most_answers)
      return;
    audit_by_holding_out(run_, pairs_, [&](std::span<const AnsweredPair> kept) {
      return refine({.size = run_.n,
                     .answers = kept,
                     .listed = true,
                     .k = run_.options.k,
                     .start = &state_.labels,
                     .quick = true,
                     .seed = run_.options.seed});
    });
  }

  /// A matcher errs on whole groups of records at once, which its own scores cannot show.
  void check_list() { run_.outcome.cannot_know = run_.context.scores_are_answers; }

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
    // Graded answers from a matcher are scores, unless the candidates came with their own.
    std::vector<float> replies;
    if (scores_.empty() && !run_.context.answers_are_free &&
        std::ranges::any_of(pairs_, is_graded, &AnsweredPair::answer)) {
      for (const AnsweredPair& pair : pairs_)
        replies.push_back(pair.answer == Answer::none ? NAN : log_odds_of(pair.answer));
    }
    state_ = refine({.size = run_.n,
                     .answers = pairs_,
                     .listed = true,
                     .objective = run_.options.objective,
                     .k = run_.options.k,
                     .start = start.empty() ? nullptr : &start,
                     .quick = quick,
                     .seed = run_.options.seed,
                     .should_stop = run_.options.should_stop,
                     .scores = replies.empty() ? scores_ : replies,
                     .scores_are_answers = run_.context.scores_are_answers || !replies.empty(),
                     .one_judge = run_.context.answers_are_free,
                     .one_to_one = run_.options.one_to_one,
                     .certain = certain_});
  }

  void ask_in_turns() {
    const Policy& policy = run_.policy();
    if (run_.options.objective == Objective::weighted && !run_.context.answers_are_free) {
      for (const std::uint32_t i : open_)
        pairs_[i].answer = scores_[i] > 0   ? Answer::yes
                           : scores_[i] < 0 ? Answer::no
                                            : Answer::none;
      return;
    }
    const bool all_wanted =
        run_.context.answers_are_free || run_.options.objective == Objective::disagreements;
    const auto allowed = [&] {
      return std::min<std::uint64_t>(policy.left().queries, open_.size());
    };
    if ((all_wanted || policy.last_round()) && allowed() == open_.size()) {
      return ask(std::exchange(open_, {}));
    }
    Random(run_.options.seed, Purpose::doubts).shuffle(open_);
    const std::uint64_t planned = pairs_.size() > large_list ? large_turns : turns;
    std::size_t opening = count_of(
        std::min((scores_.empty() ? opening_share : scored_opening_share) * real(allowed()),
                 opening_per_item * real(run_.n)));
    if (policy.last_round()) opening = allowed();
    ask(std::vector(open_.begin(), open_.begin() + static_cast<std::ptrdiff_t>(opening)));

    for (std::uint64_t turn = 0; !open_.empty(); ++turn) {
      if (!policy.can_ask()) throw Interrupted{Status::budget};
      refine_held(true);
      // Until some structure shows, no margin can be trusted.
      const bool blind =
          state_.guessed || std::ranges::max(state_.labels) + std::size_t{1} == run_.n;
      const double enough = all_wanted || blind ? 1e30 : 2 - std::log(policy.risk());
      const std::uint64_t left =
          std::min(policy.left().rounds, planned - std::min(turn, planned - 1));
      const std::size_t count = std::min<std::uint64_t>(
          (allowed() + left - 1) / left, left == 1 ? allowed() : policy.queries() + 1);
      const std::vector<std::uint32_t> chosen =
          state_.decisions.empty() ? most_doubtful(state_, pairs_, open_, count, enough)
                                   : most_telling(state_, open_, count, enough);
      if (chosen.empty()) return;
      ask(chosen);
    }
  }

  const Run& run_;
  std::vector<AnsweredPair> pairs_;
  std::vector<float> scores_;  ///< per pair, or none
  std::vector<std::uint32_t> open_, certain_;
  Refined state_;
};

}  // namespace

std::size_t solve_table(const Run& run) { return TableSolver(run).solve(); }

}  // namespace hearsay
