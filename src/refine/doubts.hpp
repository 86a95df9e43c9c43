// Which of the pairs not yet asked are most in doubt.
#pragma once

#include "refine/refine.hpp"

namespace hearsay::refine {

/// Indices of up to `count` open pairs, the most useful first. A pair is useful as far as a
/// decision that it bears on is close: where either item belongs, or whether their clusters are
/// one. Pairs whose decisions are all safer than `enough` nats are left out.
std::vector<std::uint32_t> most_doubtful(const Refined& state, std::span<const AnsweredPair> pairs,
                                         std::span<const std::uint32_t> open, std::size_t count,
                                         double enough);

}  // namespace hearsay::refine
