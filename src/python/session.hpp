// One job for the Python package. It runs on a thread of its own, and hands its questions to the
// thread that waits for it. So the user's function is called by plain Python code, where
// exceptions and Ctrl-C work as usual.
#pragma once

#include <condition_variable>
#include <thread>

#include "io/json_file.hpp"
#include "job/run_job.hpp"

namespace hearsay::python {

class Session {
 public:
  enum class Turn { working, asking, describing, done, prompting };

  /// `request` has the `options` as text, those of them that are `in_memory`, the `names` and
  /// `rows` of their `tables`, the items' `hashes` and `content` as in JobSpec, whether the
  /// `ids_are_places`, the `code`, `data` and `least_batch` of the two `oracles`, its `purpose`
  /// (solve, plan or measure), and whether a person is at the `terminal`. `cells` are those of the
  /// tables, column after column, each with a zero byte after it.
  Session(std::string request, std::string cells);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  Turn wait(double seconds);
  /// While it is asking or describing: whether that is for the expert.
  [[nodiscard]] bool is_expert() const { return is_expert_; }
  /// While it is asking.
  [[nodiscard]] const Batch& questions() const { return questions_; }
  [[nodiscard]] std::uint64_t test_of(Item a, Item b) const {
    return job_ != nullptr ? job_->test_of(a, b) : pair_key(a, b);
  }
  /// Has the answers so far kept. There is a score for each question: infinity for one that has
  /// not been put, and minus infinity for one whose answer has not come.
  Rest keep(std::span<const double> scores);
  /// The same at the end of the batch.
  void reply(std::span<const double> scores, bool goes_on);
  /// While it is describing: the hashes of the oracle's data, as JSON.
  void describe(const char* hashes);
  /// While it is prompting: what the person is shown, and the key that they pressed.
  [[nodiscard]] const std::string& prompt() const { return prompt_; }
  void press(char key);
  void stop();
  /// As JSON: the progress and the new notices; once it is done, how it ended.
  const std::string& news();

  // Once it is done, without an error.
  [[nodiscard]] const Outcome& outcome() const { return outcome_; }
  /// Empty if a stopped run has left a finished result in place.
  [[nodiscard]] std::span<const Item> typical() const { return typical_; }
  /// As write_rows() returns them.
  [[nodiscard]] std::span<const Item> merged() const { return merged_; }
  /// As a JSON list.
  const std::string& ids();

 private:
  void run(const std::string& request);
  void connect(FunctionOptions& function, const Json& described, bool is_expert);
  Json solve(const Json& request);
  /// Waking a sleeping thread can take longer than a cheap batch, so each side first waits awake.
  void linger_while(Turn turn) const;
  /// Gives the turn to the waiting thread, and waits for it to come back, unless that has left.
  void hand_over(Turn turn);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<Turn> turn_ = Turn::working;
  std::atomic<bool> stopping_ = false;
  Batch questions_;
  const Job* job_ = nullptr;  ///< while it runs
  std::function<Rest()> keep_;
  bool goes_on_ = false, is_expert_ = false;
  std::string data_ = "{}";
  Json news_ = Json::object();
  std::string cells_, text_, prompt_;
  std::optional<char> key_;
  Outcome outcome_;
  std::vector<Item> typical_, merged_;
  Ids ids_;
  std::thread thread_;
};

}  // namespace hearsay::python
