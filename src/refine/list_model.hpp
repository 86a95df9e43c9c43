// Learns what a list's scores and answers say, in turn with clustering it.
#pragma once

#include "model/calibration.hpp"
#include "refine/beliefs.hpp"
#include "refine/refine.hpp"

namespace hearsay {

/// Scores on any scale as log-odds at face value. Not a number stays that.
std::vector<float> face_values(std::span<const float> scores);

Refined refine_list(const RefineTask& task);

/// As most_doubtful(), for a result of refine_list().
std::vector<std::uint32_t> most_telling(const Refined& state, std::span<const std::uint32_t> open,
                                        std::size_t count, double enough);

}  // namespace hearsay
