// The algorithms that Peng and Zhang improve on.
#pragma once

#include "published/session.hpp"

namespace hearsay::published {

/// Mazumdar and Saha (NIPS 2017), the efficient algorithm: cores from similar neighbourhoods.
void mazumdar_saha(Session& session);

/// Their query-optimal algorithm: cores from the heaviest subgraph of a fully asked pool.
void mazumdar_saha_exact(Session& session);

/// Its search is exponential in the pool, which holds up to k cores' worth of items.
inline constexpr std::size_t exact_max_items = 2000;
inline constexpr std::size_t exact_max_pool = 48;

/// The vertices, as bits, with the greatest total weight among them: +1 for each pair marked in
/// `plus`, and -1 for each other pair. At most 64 vertices.
std::uint64_t heaviest_subgraph(std::span<const std::uint64_t> plus);

/// Larsen, Mitzenmacher and Tsourakakis (WWW 2020), for two clusters.
void larsen(Session& session);

}  // namespace hearsay::published
