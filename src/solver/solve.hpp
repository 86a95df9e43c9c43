// The solver as the program calls it, and the checks that come first.
#pragma once

#include "core/run.hpp"

namespace hearsay {

Outcome solve_in_context(std::uint64_t n, Oracle& oracle, const Options& options, Context context);

/// Throws InputError for anything that would keep a run from starting.
void check_options(std::uint64_t n, const Options& options, const Context& context);

/// Throws InputError if n items are too few, too many, or too many for the memory.
void check_size(std::uint64_t n, const Options& options, const Context& context);

/// Throws InputError if an option is outside its range.
void check_values(std::uint64_t n, const Options& options);

/// After a run: warns of each option that its method did not read.
void warn_of_unused(const Run& run);

/// Bytes that one rank needs.
double memory_needed(std::uint64_t n, const Options& options, const Context& context);

/// The threads that a run with these options gets.
unsigned threads_for(const Options& options, const Team& team = Team::solo());

}  // namespace hearsay
