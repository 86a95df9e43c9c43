// The only part that knows MPI.
#pragma once

#include <functional>

#include "support/team.hpp"

namespace hearsay {

/// Runs `body` as one rank of an MPI job, and returns its exit status. If it throws, the message
/// is printed and the whole job is ended, so that no rank waits for this one.
int run_with_mpi(const std::function<int(Team&)>& body);

}  // namespace hearsay
