// A function of the caller's, in this process, as an oracle.
#pragma once

#include "oracle/paid.hpp"

namespace hearsay {

/// In the place of an answer that has not come.
inline constexpr auto outstanding = static_cast<Answer>(UINT8_MAX);

struct FunctionOptions {
  /// Fills in the answers, and returns whether all came. If not, the run stops.
  std::function<bool(const Batch&)> answer = {};
  std::string name = {};        ///< by which the journal knows it
  std::uint64_t content = 0;    ///< a hash of what it sees of the items, beyond their ids
  std::size_t batch_size = 0;   ///< 0: about a second's worth
  std::size_t least_batch = 1;  ///< however long that takes
};

class FunctionOracle final : public PaidOracle {
 public:
  FunctionOracle(Journal& journal, const FunctionOptions& options, Host host);

 private:
  void fetch(const Batch& batch) override;

  std::function<bool(const Batch&)> answer_;
  BatchSize size_;
};

}  // namespace hearsay
