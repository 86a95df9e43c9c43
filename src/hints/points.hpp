// Vectors of a few numbers are points, such as a latitude and a longitude: their distance counts,
// and their direction says little.
#pragma once

#include "hints/embedding.hpp"

namespace hearsay {

inline constexpr std::size_t most_point_dimensions = 3;

/// Directions whose cosine is the share of the scales at which two points are near each other.
/// Throws InputError if a point is not finite.
Embedding embed_points(std::size_t size, std::size_t dimensions, const RowSource& source,
                       const Pulse& pulse);

}  // namespace hearsay
