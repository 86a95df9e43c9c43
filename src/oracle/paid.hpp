// Oracles whose answers cost something: each pair is looked up in the journal first.
#pragma once

#include <functional>

#include "core/querier.hpp"
#include "oracle/journal.hpp"
#include "support/numbers.hpp"

namespace hearsay {

/// What the program tells its oracles, and how they talk back.
struct Host {
  std::function<bool()> should_stop = [] { return false; };
  std::function<void(const std::string&)> notice = [](const std::string&) {};
};

/// Sizes batches to about a second, which is then the most that a kill loses or a stop waits for.
class Pace {
 public:
  [[nodiscard]] std::size_t batch() const { return batch_; }
  void observe(std::size_t pairs, double seconds) {
    constexpr std::size_t largest = 4096;
    batch_ =
        std::clamp<std::size_t>(count_of(real(pairs) / seconds), 1, std::min(largest, 4 * batch_));
  }

 private:
  std::size_t batch_ = 16;
};

class PaidOracle : public Oracle {
 public:
  explicit PaidOracle(Journal& journal) : journal_(journal) {}

  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) final {
    // An answer can be withdrawn after it was recorded, so look again after each fetch.
    for (std::vector<Pair> missing;; missing.clear()) {
      for (std::size_t i = 0; i < a.size(); ++i) {
        const std::optional<Answer> held = journal_.find(a[i], b[i]);
        answers[i] = held.value_or(Answer::none);
        if (!held) missing.push_back({a[i], b[i]});
      }
      if (missing.empty()) return;
      fetch(missing);
    }
  }

  /// Called once the solver is done, before its result is trusted. Throws OracleError if it must
  /// not be.
  virtual void finish() {}
  /// The questions that someone must answer before the run can go on.
  [[nodiscard]] virtual std::size_t waiting_for() const { return 0; }

 protected:
  /// Puts answers for the pairs in the journal. Throws Interrupted to end the run for now.
  virtual void fetch(std::span<const Pair> pairs) = 0;

  Journal& journal_;
};

}  // namespace hearsay
