// Oracles whose answers cost something: the journal answers first, and the budget has the last
// word.
#pragma once

#include "oracle/outage.hpp"

namespace hearsay {

/// What the program tells its oracles, and how they talk back.
struct Host {
  std::function<bool()> should_stop = [] { return false; };
  std::function<void(const std::string&)> notice = [](const std::string&) {};
  /// Gets the number of the answers that have just arrived, on any thread.
  std::function<void(std::size_t)> heard = [](std::size_t) {};
  /// Called from another thread when the oracle hangs, so that the run can never return.
  std::function<void(const std::string&)> abandon = [](const std::string&) {};
};

/// Sizes batches to about a second, which is then the most that a kill loses or a stop waits for.
class BatchSize {
 public:
  /// `fixed` is the user's size, or 0.
  BatchSize(std::size_t fixed, std::size_t largest)
      : fixed_(fixed > 0), largest_(largest), batch_(std::max<std::size_t>(fixed, 1)) {}
  [[nodiscard]] std::size_t batch() const { return std::max<std::size_t>(batch_, least_); }
  /// For an oracle that answers so many side by side, even if that takes over a second.
  void set_least(std::size_t pairs) { least_ = fixed_ ? 1 : std::min(pairs, largest_); }
  /// Whether the oracle is too slow for the largest batches.
  [[nodiscard]] bool slow() const { return fixed_ || batch_ < largest_; }
  [[nodiscard]] bool may_shrink() const { return !fixed_ && batch_ > least_; }
  void observe(std::size_t pairs, double seconds);
  /// After a batch of this size was too much for the time allowed.
  void back_off(std::size_t pairs);

 private:
  bool fixed_;
  std::size_t largest_, least_ = 1;
  std::atomic<std::size_t> batch_;
};

/// What a run may still buy.
struct Purse {
  std::uint64_t pairs = unlimited;
  /// Where other ranks spend from the same budget, only a new start can tell what is left of it.
  bool may_ask_twice = true;
};

class PaidOracle : public Oracle {
 public:
  PaidOracle(Journal& journal, Host host) : journal_(journal), host_(std::move(host)) {}

  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) final;

  void set_purse(Purse purse);
  /// Takes any run of "no answer" as the oracle's word.
  void trust_silence() { watches_ = false; }
  /// Called once the solver is done, before its result is trusted. Throws OracleError if it must
  /// not be.
  virtual void finish();
  /// The questions that someone must answer before the run can go on.
  [[nodiscard]] virtual std::size_t waiting_for() const { return 0; }

  /// What the oracle said when it stopped the run, if it did.
  [[nodiscard]] const std::string& why_stopped() const { return why_stopped_; }

 protected:
  /// Fills in the answers, and keeps them. Throws Interrupted to end the run for now.
  virtual void fetch(const Batch& batch) = 0;

  [[nodiscard]] bool has_budget() const { return capped_; }
  /// Pays for pairs that must be sent once more; false if the budget does not allow it.
  bool pay_again(std::size_t pairs);
  /// Throws OracleError if these answers show that the oracle is down.
  void watch(const Batch& batch);

  Journal& journal_;
  Host host_;
  std::string why_stopped_;

 private:
  bool pay(std::size_t pairs);
  [[noreturn]] void report_outage();

  std::atomic<std::uint64_t> left_ = unlimited;
  bool capped_ = false, may_ask_twice_ = true, watches_ = true;
  OutageWatch outages_;
};

}  // namespace hearsay
