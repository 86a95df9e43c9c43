// Finds the kinds of item that the oracle answers otherwise: unclear ones, about which it errs
// more, and indifferent ones, which get the same rate of "yes" from every cluster.
#pragma once

#include "blind/model/clustering.hpp"
#include "stats/noise_model.hpp"

namespace hearsay::blind {

/// The kinds beside the clear one that the answers support, the placeable ones first.
/// `tested` is the evidence of the last test if that found none, and otherwise 0. The test is
/// repeated only once the evidence has grown well past it.
std::vector<Kind> fit_kinds(const AnswerGraph& answers, const Clustering& clustering,
                            const NoiseModel& model, std::size_t& tested);

}  // namespace hearsay::blind
