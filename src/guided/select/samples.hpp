// Questions that are asked whatever their worth, to check the oracle, the hints or the model.
#pragma once

#include "guided/select/wave.hpp"

namespace hearsay::guided {

/// About `count` controls, and as many pairs drawn evenly from the hints.
Wave sample_of_hints(const Board& board, std::size_t count, Random& random);

/// About `count` controls.
std::vector<NodePair> random_pairs(const Board& board, std::size_t count, Random& random);

/// Up to `count` of the hints with the lowest scores.
std::vector<NodePair> unlikely_hints(const Board& board, std::size_t count, Random& random);

/// Up to `count` questions that are not worth their price unless the model is wrong, which they
/// would show: the most similar pairs that are apart, and then random groups, each with its
/// likeliest unasked hint to a group, or with two of its members if the hints alone made it.
std::vector<NodePair> spot_checks(const Board& board, std::size_t count, Random& random);

/// Up to `count` small groups, drawn at random, each with its least alike members if the records
/// speak against those. An oracle that goes by the text says yes to a vague record and each of two
/// others, and only this question shows that those are two.
std::vector<NodePair> widest_gaps(const Board& board, std::size_t count, Random& random);

}  // namespace hearsay::guided
