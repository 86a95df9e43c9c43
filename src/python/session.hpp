// One job for the Python package. It runs on a thread of its own, and hands its questions to the
// thread that waits for it. So the user's function is called by plain Python code, where
// exceptions and Ctrl-C work as usual.
#pragma once

#include <condition_variable>
#include <thread>

#include "io/json_file.hpp"
#include "job/run_job.hpp"

namespace hearsay {

class Session {
 public:
  enum class Turn { working, asking, done };

  /// `request` has the `options` as text, those of them that are `in_memory`, a hash of the items'
  /// `content`, whether the `ids_are_places`, the oracle's `least_batch`, and whether it only
  /// `plans`.
  explicit Session(std::string request);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  Turn wait(double seconds);
  /// While it is asking.
  [[nodiscard]] const Batch& questions() const { return questions_; }
  [[nodiscard]] std::uint64_t test_of(Item a, Item b) const { return job_->test_of(a, b); }
  /// A score for each question, or infinity for one that has not come and so stops the run.
  void reply(std::span<const double> scores);
  void stop();
  /// As JSON: the progress and the new notices; once it is done, how it ended.
  const std::string& news();

  // Once it is done, without an error.
  [[nodiscard]] const Outcome& outcome() const { return outcome_; }
  /// Empty if a stopped run has left a finished result in place.
  [[nodiscard]] std::span<const Item> typical() const { return typical_; }
  /// As a JSON list.
  const std::string& ids();

 private:
  void run(const std::string& request);
  Json solve(const Json& request);
  /// Waking a sleeping thread can take longer than a cheap batch, so each side first waits awake.
  void linger_while(Turn turn) const;
  bool ask(const Batch& batch);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<Turn> turn_ = Turn::working;
  std::atomic<bool> stopping_ = false;
  Batch questions_;
  const Job* job_ = nullptr;  ///< while it runs
  bool answered_ = false;
  Json news_ = Json::object();
  std::string text_;
  Outcome outcome_;
  std::vector<Item> typical_;
  Ids ids_;
  std::thread thread_;
};

}  // namespace hearsay
