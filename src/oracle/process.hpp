// The user's program as an oracle: several copies, fed batches through pipes.
#pragma once

#include <deque>
#include <memory>

#include "io/lists.hpp"
#include "oracle/child.hpp"
#include "oracle/paid.hpp"

namespace hearsay {

struct ProcessOptions {
  std::string command = {};
  std::size_t workers = 1;
  std::size_t batch_size = 0;  ///< 0: about a second's worth
  double timeout = 300;        ///< seconds without a reply; 0 for no limit
  std::size_t restarts = 3;    ///< in a row that bring no answer
};

class ProcessOracle final : public PaidOracle {
 public:
  /// Starts nothing until an answer is needed.
  ProcessOracle(Journal& journal, const ItemList& items, ProcessOptions options, Host host);
  void finish() override;

 private:
  struct Worker {
    std::unique_ptr<Child> child;
    std::vector<Pair> asked;  ///< everything since it started; replies have come up to `answered`
    std::size_t batch_begin = 0, answered = 0, sent = 0;
    std::string request, reply;
    Stopwatch quiet, batch_time;
    [[nodiscard]] bool busy() const { return answered < asked.size(); }
  };

  void fetch(std::span<const Pair> pairs) override;
  void hand_out(Worker& worker, std::size_t count);
  void exchange();
  /// Returns false at the end of its output.
  bool receive(Worker& worker);
  void take_replies(Worker& worker);
  void restart(Worker& worker, const std::string& why, bool distrust_batch);
  void lost(Worker& worker);
  [[noreturn]] void out_of_step(Worker& worker, const std::string& why, std::size_t from);

  const ItemList& items_;
  ProcessOptions options_;
  Host host_;
  std::vector<Worker> workers_;
  std::deque<Pair> queue_;
  Pace pace_;
  std::size_t failures_ = 0, restarts_ = 0;
};

}  // namespace hearsay
