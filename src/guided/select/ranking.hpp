// Askers from the most valuable on. A wave reads only some of them, so each stretch is sorted when
// it is first read.
#pragma once

#include "guided/select/survey.hpp"

namespace hearsay::guided {

class Ranking {
 public:
  /// The values are by asker, and above 0 for these.
  Ranking(std::span<const Asker> askers, std::span<const float> values);

  [[nodiscard]] std::size_t size() const { return keys_.values.size(); }
  /// So many, from that rank on.
  std::vector<Asker> askers(std::size_t first, std::size_t count);
  /// As it was when they were ranked.
  float value(std::size_t rank) { return std::bit_cast<float>(~u32(keys(rank, 1)[0] >> 32)); }

 private:
  std::span<const std::uint64_t> keys(std::size_t first, std::size_t count);

  Grouped<std::uint64_t> keys_;
  std::vector<std::uint8_t> sorted_;  ///< by stretch
};

}  // namespace hearsay::guided
