// Tells an oracle that is down, and says "no answer" to everything, from one that cannot answer
// some pairs or some items.
#pragma once

#include <mutex>
#include <unordered_set>

#include "journal/journal.hpp"

namespace hearsay {

class OutageWatch {
 public:
  /// Takes in new answers, from any thread. Returns whether the oracle seems to be down.
  bool observe(const Batch& batch);
  /// The same when no more answers will come. The folder `had_answers` before these.
  [[nodiscard]] bool ended_down(bool had_answers) const;
  /// The pairs since the last real answer.
  Questions take_streak();

 private:
  [[nodiscard]] double nats_per_silence() const;

  std::mutex mutex_;
  double asked_ = 0, silent_ = 0;  ///< before the streak
  Questions streak_;
  /// Of pairs in the streak that share no item. One unreadable item can silence any number of
  /// pairs, but only one of these.
  std::unordered_set<Item> matched_;
};

}  // namespace hearsay
