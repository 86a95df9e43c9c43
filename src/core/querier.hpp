// Every question passes through the querier, which charges it to the policy, times the phases, and
// shares each batch among threads and ranks.
#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "core/answer_index.hpp"
#include "core/forecast.hpp"
#include "core/policy.hpp"
#include "core/scale.hpp"
#include "hearsay/result.hpp"
#include "support/stopwatch.hpp"
#include "support/team.hpp"

namespace hearsay {

/// Unwinds a run to where it can report its best result so far. Oracles throw it too.
struct Interrupted {
  Status status = Status::stopped;
};

/// Runs a step on each rank. If it is interrupted on one of them, it is so on all.
void in_step(Team& team, const std::function<void()>& step);

struct Questions {
  Column<Item> a, b;
  Column<Answer> answers;

  void add(Item first, Item second) {
    a.push_back(first);
    b.push_back(second);
  }
  void append(std::span<const Item> firsts, std::span<const Item> seconds) {
    a.insert(a.end(), firsts.begin(), firsts.end());
    b.insert(b.end(), seconds.begin(), seconds.end());
  }
  void clear() {
    a.clear();
    b.clear();
  }
  [[nodiscard]] std::size_t size() const { return a.size(); }
  /// Takes off those from `count` on, and returns them.
  Questions split_off(std::size_t count) {
    Questions rest;
    rest.append(std::span(a).subspan(count), std::span(b).subspan(count));
    a.resize(count);
    b.resize(count);
    return rest;
  }
};

class Querier {
 public:
  /// A round with more questions than this is sent in several batches.
  static constexpr std::size_t batch_limit = std::size_t{1} << 22;

  Querier(std::uint64_t items, Oracle& oracle, const Options& options, Team& team)
      : items_(items), oracle_(oracle), options_(options), team_(team), policy_(items, options) {}

  /// Fills in the answers; all ranks call it alike. Throws Interrupted rather than pass a cap.
  void ask(Questions& questions, bool new_round = true);

  /// For a run's first questions, which are drawn at random. Scores need many to show their scale,
  /// so only if the first `count` get scores are the others asked too, and otherwise dropped.
  void ask_first(Questions& questions, std::size_t count);

  /// Asks this rank's oracle directly, from any thread if it is thread-safe. The caller keeps to
  /// the caps, and calls close_own() afterwards.
  void ask_own(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers);
  /// Adds up what all ranks asked through ask_own(), in at most `rounds` rounds here.
  void close_own(std::uint64_t rounds);

  /// From now on these pairs may be asked again. They are answered as before, and not counted.
  void remember(std::span<const AnsweredPair> answers) { memory_.emplace(answers); }
  /// Counts a table's rows, which are read and not asked, as one round.
  void count_rows(std::uint64_t rows) { policy_.spend(rows, 1); }

  [[nodiscard]] bool thread_safe() const { return oracle_.thread_safe(); }
  [[nodiscard]] bool stop_requested() const {
    return options_.should_stop && options_.should_stop();
  }
  /// Throws Interrupted if any rank is to stop; all ranks call it alike.
  void heed_stop() const;
  [[nodiscard]] const Policy& policy() const { return policy_; }
  /// Every answer that the solver sees has passed through it.
  Centring& centring() { return centring_; }
  /// In the place of one that shifted nothing; also for the answers just bought.
  void recentre(Centring centring, std::span<Answer> answers);
  [[nodiscard]] Team& team() const { return team_; }

  /// Charges what follows to the named phase.
  void enter(std::string_view phase);
  /// Moves the progress report on; safe from any thread.
  void placed(std::uint64_t more);
  /// So many questions are likely to be left, and `later` seconds after those. Safe likewise.
  void expect(double questions, std::optional<double> later = {});
  /// The same with the count of `placed` items in proportion, for a method that has none.
  void expect_in_all(double questions, double later);
  /// Before any question: this share of the preparation is done, and the rest of the run is likely
  /// to take so many times as long as that.
  void prepared(double share, double rest);
  [[nodiscard]] const std::string& phase() const { return phases_[phase_].name; }
  /// Since the run began, and the part of them that it has waited for the oracle.
  [[nodiscard]] double seconds() const { return since_start_.seconds(); }
  [[nodiscard]] double oracle_seconds() const { return oracle_seconds_; }
  /// Those through ask_own() that are not closed yet.
  [[nodiscard]] std::uint64_t own_queries() const { return own_queries_; }

  /// The first answers of the run, kept for the report.
  [[nodiscard]] const std::vector<AnsweredPair>& opening() const { return opening_; }

  /// Fills in the result's queries, rounds and phases.
  void report(Result& result);

 private:
  /// Since the first call of expect().
  struct Asking {
    double own_seconds = 0, queries = 0;  ///< by then
    RecentPace oracle;
    double expected = 0;  ///< queries in all
    std::optional<double> later = {};
  };

  void call_oracle(const Batch& batch);
  void ask_share(Questions& questions, std::size_t begin, std::size_t end);
  void ask_team(Questions& questions);
  void centre(std::span<Answer> answers) const;
  void close_phase();
  void forecast(Asking& asking, double now, double queries);
  void show_progress();

  std::uint64_t items_;
  Oracle& oracle_;
  std::optional<AnswerIndex> memory_;
  const Options& options_;
  Team& team_;
  Policy policy_;
  Centring centring_;
  std::uint64_t phase_start_ = 0, placed_ = 0;
  std::atomic<std::uint64_t> own_queries_ = 0, remembered_ = 0;
  std::vector<Phase> phases_;
  std::size_t phase_ = 0;
  Stopwatch clock_, since_start_;
  std::atomic<double> oracle_seconds_ = 0;
  Forecast forecast_;
  RecentPace preparing_{0, 0};
  std::optional<Asking> asking_;
  std::mutex progress_mutex_;
  std::vector<AnsweredPair> opening_;
};

}  // namespace hearsay
