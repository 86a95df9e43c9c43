// Chooses the questions of one round.
#pragma once

#include "guided/select/agenda.hpp"

namespace hearsay::guided {

struct WavePlan {
  std::size_t size = 0;      ///< the most questions in all
  std::size_t controls = 0;  ///< random pairs, which show how often the oracle says yes to anything
  std::size_t likest = 0;    ///< pairs that are among the most similar of all
  std::size_t presumed = 0;  ///< joins that the hints alone would make, drawn at random
  bool explores = true;      ///< tests further down the list get a share
  double haste = 1;          ///< the factor on a test's questions, where few rounds are left
};

struct Wave {
  std::vector<NodePair> pairs;  ///< fresh, and each once
  std::size_t controls = 0;     ///< the first of them
  std::size_t for_scale = 0;    ///< the last of them, which only show where scores are cut
  double level = 0;             ///< the value of the last test that had room; 0 if all had
  double worth = 0;             ///< the sum of its questions' values
};

/// The tests that save the most per question, a few others, and the controls.
Wave choose_wave(const Board& board, Agenda& agenda, const WavePlan& plan, Random& random);

}  // namespace hearsay::guided
