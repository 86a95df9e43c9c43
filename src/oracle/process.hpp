// The user's program as an oracle: several copies, fed batches through pipes.
#pragma once

#include <deque>
#include <memory>

#include "io/items.hpp"
#include "oracle/child.hpp"
#include "oracle/paid.hpp"

namespace hearsay {

struct ProcessOptions {
  std::string command = {};
  std::size_t workers = 1;
  std::size_t batch_size = 0;  ///< 0: about a second's worth
  double timeout = 300;        ///< seconds without a reply; 0 for no limit
  std::size_t restarts = 3;    ///< in a row that bring no answer
  std::optional<double> threshold = {};
  /// Tells which pairs test the same two groups, for a program that asks.
  std::function<std::uint64_t(Item, Item)> test_of = {};
  Environment environment = {};
};

class ProcessOracle final : public PaidOracle {
 public:
  /// Starts nothing until an answer is needed.
  ProcessOracle(Journal& journal, const ItemList& items, ProcessOptions options, Host host);
  void finish() override;

 private:
  /// A stretch of the batch that is being fetched.
  struct Range {
    std::size_t begin = 0, end = 0;
    [[nodiscard]] std::size_t size() const { return end - begin; }
  };
  struct Worker {
    std::unique_ptr<Child> child;
    Range range;
    std::size_t answered = 0;  ///< replies have come up to here
    std::size_t recorded = 0;  ///< and are in the journal up to here
    std::size_t sent = 0, batches = 0;
    std::vector<std::uint64_t> records;  ///< in the journal, since it started
    std::size_t batch_records = 0;       ///< where those of its batch begin
    std::string request, reply;
    bool wants_tests = false;
    Stopwatch quiet, batch_time, since_record;
    double linger = 0;  ///< the silence after a batch which shows that no reply is over
    [[nodiscard]] bool busy() const { return answered < range.end; }
    [[nodiscard]] bool ready() const {
      return !busy() && sent == request.size() && quiet.seconds() >= linger;
    }
  };

  void fetch(const Batch& batch) override;
  void hand_out(Worker& worker, std::size_t count);
  void exchange();
  /// Returns false at the end of its output.
  bool receive(Worker& worker);
  void take_replies(Worker& worker);
  /// Whether the line is "batch: N" or "tests: yes", by which a program says how to be asked.
  bool take_wish(Worker& worker, std::string_view line);
  /// Ends the run if the line is "stop: why" or "fail: why".
  bool take_farewell(Worker& worker, std::string_view line);
  void record(Worker& worker);
  void end_batch(Worker& worker);
  /// Withdraws the worker's records from this one on, and returns how many answers they held.
  std::size_t withdraw(const Worker& worker, std::size_t first_record);
  void restart(Worker& worker, const std::string& why, bool distrust_batch);
  void lost(Worker& worker);
  void wind_down(double seconds);
  [[noreturn]] void out_of_step(const std::string& why, std::size_t withdrawn);

  const ItemList& items_;
  ProcessOptions options_;
  std::vector<Worker> workers_;
  Batch batch_;
  std::deque<Range> queue_;
  BatchSize size_;
  bool over_budget_ = false, failed_ = false;
  std::size_t failures_ = 0, restarts_ = 0;
};

}  // namespace hearsay
