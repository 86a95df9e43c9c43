// What the guided engine is given, beside the hints.
#pragma once

#include "core/findings.hpp"
#include "core/policy.hpp"
#include "support/team.hpp"

namespace hearsay::guided {

enum class Mode : std::uint8_t {
  ask,        ///< led by the hints that the user named
  try_hints,  ///< led by hints that nobody named, which it may do without
  read_table  ///< the hints are a table's rows, and nothing is asked
};

/// The step through a list's items at which shares are counted.
constexpr std::size_t counting_step(std::size_t items) {
  constexpr std::size_t most_counted = 20'000;  // they give a share to a percent
  return 1 + items / most_counted;
}

struct Problem {
  const Options& options;
  const Policy& policy;  ///< what may still be spent
  Mode mode = Mode::ask;
  const Previous* previous = nullptr;
  std::span<const AnsweredPair> table = {};
  std::uint64_t inherited = 0;  ///< the known answers that come from a journal
  bool has_goal = false;        ///< the user chose `expected_errors`
  bool may_end_early = false;   ///< whoever answers may have enough at any time
  const Advice* advice = nullptr;
  Team* team = &Team::solo();  ///< whose ranks hold the same state, and share the long loops
};

}  // namespace hearsay::guided
