// A function of the caller's, in this process, as an oracle.
#pragma once

#include "oracle/fingerprint.hpp"
#include "oracle/paid.hpp"

namespace hearsay {

/// In the place of an answer: the function has not been given the pair; or it has, in vain so far.
inline constexpr auto unasked = static_cast<Answer>(UINT8_MAX);
inline constexpr auto outstanding = static_cast<Answer>(UINT8_MAX - 1);

/// What a function should do with the rest of its batch.
enum class Rest : int { answer, may_return, stop };

struct FunctionOptions {
  /// Fills in the answers, and returns false to stop the run. Meanwhile it calls its second
  /// argument, from one thread at a time, to have the answers so far kept.
  std::function<bool(const Batch&, const std::function<Rest()>&)> answer = {};
  std::string name = {};
  Fingerprint fingerprint = {};
  std::function<Hashes()> data_now = {};  ///< the fingerprint's data, after the run
  std::size_t batch_size = 0;             ///< 0: about a second's worth
  std::size_t least_batch = 1;            ///< however long that takes
};

class FunctionOracle final : public PaidOracle {
 public:
  FunctionOracle(Journal& journal, const FunctionOptions& options, Host host);

 private:
  void fetch(const Batch& batch) override;
  /// Returns false if the function stopped the run.
  bool call(const Batch& part);
  /// Brings the journal up to the part's answers.
  void keep(const Batch& part);

  decltype(FunctionOptions::answer) answer_;
  BatchSize size_;
  std::vector<std::uint8_t> kept_;  ///< by pair of the part: whether the journal has its answer
};

}  // namespace hearsay
