// Drives the guided engine: buys what it poses, heeds caps and stops, and saves it between rounds.
#pragma once

#include "guided/engine.hpp"
#include "solver/transcript.hpp"

namespace hearsay {

class Driver {
 public:
  Driver(const Run& run, Hints& hints, guided::Learner models, Transcript& transcript,
         Work checkpoint);

  /// From the checkpoint, if there is one.
  void resume();
  /// Until the engine is done, or a cap or a stop comes. A `phase` names all steps in the log.
  void step_through(const char* phase = nullptr);
  /// Ends the asking. The steps that follow draw the conclusion.
  void close();

  guided::Engine& engine() { return engine_; }

 private:
  Driver(const Run& run, Hints& hints, guided::Learner models, Transcript& transcript,
         Work checkpoint, std::vector<AnsweredPair> known);

  void step();
  std::vector<Answer> buy(std::span<const Pair> pairs);
  /// The oracle has given its first scores. Buys some more, and shifts them all to their cut. Until
  /// then the querier shifts nothing.
  void find_scale(std::vector<Pair> pairs, std::vector<Answer>& answers);
  void show_progress(double questions_left) const;
  void keep(Archive& archive);
  void save();

  const Run& run_;
  Transcript& transcript_;
  Work checkpoint_;
  double hints_seconds_ = run_.querier.seconds();
  Stopwatch since_saved_;
  bool knows_scale_, is_saved_ = true;
  guided::Engine engine_;
};

}  // namespace hearsay
