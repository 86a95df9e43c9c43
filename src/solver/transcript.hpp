// What a guided run has asked and heard. It lies in each of the run's checkpoints, which count only
// if the journal still gives those answers.
#pragma once

#include "core/run.hpp"

namespace hearsay {

/// The checkpoint was made from other answers, and has been dropped. The run must begin again.
struct StaleCheckpoint {};

class Transcript {
 public:
  /// Buys the answers as one round, and notes them if there are checkpoints.
  std::vector<Answer> ask(const Run& run, std::span<const Pair> pairs);
  /// Asks all again, which leaves the querier as it was when this was saved. Throws
  /// StaleCheckpoint.
  void replay(const Run& run, const Work& checkpoint) const;

  void keep(Archive& archive, const Run& run);

 private:
  struct Round {
    std::string phase;
    int shift = 0;        ///< by which its scores were centred
    std::size_t end = 0;  ///< of its pairs

    void keep(Archive& archive) { archive(phase, shift, end); }
  };

  std::vector<Round> rounds_;
  std::vector<Pair> pairs_;
  std::vector<Answer> answers_;
  int last_shift_ = 0;
};

}  // namespace hearsay
