// The last stage of every method: confidences, the audit, the rules, numbers and warnings.
#pragma once

#include "core/found.hpp"
#include "core/run.hpp"

namespace hearsay {

void finish(const Run& run, Found found);

/// Asks fresh pairs, as far as the policy allows. Where none may be asked, some answers are held
/// out of a second solution, which they then test. If the result is contradicted, its error
/// probabilities are raised and a warning says so.
void audit(const Run& run, const Found& found);

/// Each set goes where its items' own answers put it, as far as the rules allow, and its items
/// share their doubt. The guided engine and local search have kept to the rules all along, so
/// there nothing moves. With `allowed`, no other label is given. Returns the new bound on the
/// labels.
std::size_t place_bound_sets(const Run& run, std::size_t labels,
                             std::span<const Cluster> allowed = {});

/// Numbers the clusters by falling size, gives each unplaced item a cluster of its own, and holds
/// the result to `k`.
void number_clusters(const Run& run, std::size_t labels);

/// For an outcome whose clusters are numbered.
void add_warnings(const Run& run);

}  // namespace hearsay
