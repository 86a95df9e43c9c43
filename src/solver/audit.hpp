// Checks a result against answers that had no part in it. Items are drawn at random, and each gets
// a sequential test: does its own cluster take it, and does another one refuse it?
#pragma once

#include "core/run.hpp"
#include "model/noise_model.hpp"
#include "refine/refine.hpp"

namespace hearsay {

/// Whether a pair is sure never to have been asked.
using IsFresh = std::function<bool(Item, Item)>;

/// Asks fresh pairs, as far as the policy allows. Labels beyond the model's k clusters are left
/// out. If the result is contradicted, its error probabilities are raised and a warning says so.
void audit(const Run& run, const NoiseModel& model, std::size_t k, const IsFresh& is_fresh);

/// The same for a result from these answers alone: some are held out of a second solution,
/// `without`, which the held-out answers then test.
void audit_by_holding_out(const Run& run, std::span<const AnsweredPair> answers,
                          const std::function<Refined(std::span<const AnsweredPair>)>& without);

}  // namespace hearsay
