// What a graded answer says, learned from pairs whose truth is known or likely.
#pragma once

#include "stats/rates.hpp"

namespace hearsay {

using ByGrade = std::array<double, grades>;

/// The nats that each answer gives for "same", from how many pairs with it are in one cluster. They
/// are a logistic regression on the score and on its log-odds, so that they can be steeper or
/// flatter in the middle than in the tails.
ByGrade nats_by_grade(const std::array<Tally, grades>& same);

}  // namespace hearsay
