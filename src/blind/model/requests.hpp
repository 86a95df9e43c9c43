// Which clusters an item asks next, and how often. Tracked items and posterior blocks share this.
#pragma once

#include "blind/model/verdict.hpp"

namespace hearsay::blind {

/// When an item may rest.
struct Goal {
  double risk = 0;       ///< in a cluster, with at most this error probability
  double none_risk = 0;  ///< in none of them, with at most this

  [[nodiscard]] bool met(bool unassigned, double error) const {
    return error <= (unassigned ? none_risk : risk);
  }
};

/// Below this error probability an item stops searching, and confirms its cluster.
inline constexpr double confident = 0.15;

struct Request {
  std::uint32_t candidate = 0, answers = 0;
};

/// What all items share in one round.
struct Round {
  Round(const NoiseModel& noise, std::size_t k, Goal wanted, std::uint64_t rounds);

  [[nodiscard]] bool in_haste() const { return rounds_left <= Policy::haste_rounds; }
  /// Discovery needs clear items, so any other must be as sure of "none" as of a label.
  [[nodiscard]] bool rests(const Verdict& verdict) const {
    return goal.met(verdict.best == alone && verdict.kind == 0, verdict.error);
  }

  const NoiseModel& model;
  Goal goal;
  std::uint64_t rounds_left;
  float clusters;
  std::vector<ByKind> confirms;  ///< per cluster: nats per question from one of its own items
  ByKind rejects{};              ///< and from any other
  std::uint32_t patience;        ///< the most that an item asks of one cluster
};

/// An item's candidates, as the posterior has weighed them.
struct Candidates {
  std::span<const Cluster> clusters;
  std::span<const float> chances;
  std::span<const std::uint32_t> unasked;  ///< representatives left to ask
};

/// Scratch space for one item after another.
class Requester {
 public:
  /// For an item that may not rest. Nothing, if no answer within reach could help it.
  std::span<const Request> plan(const Round& round, const Verdict& verdict,
                                const Candidates& candidates);

 private:
  void request(std::uint32_t candidate, float answers);
  void ask_ahead(float need);
  void search();
  void control();
  /// The log-odds by which a candidate trails the verdict.
  [[nodiscard]] float behind(std::uint32_t candidate) const;

  const Round* round_ = nullptr;
  Verdict verdict_;
  Candidates candidates_;
  std::vector<std::uint32_t> open_;  ///< the candidates that matter and can be asked
  std::vector<Request> requests_;
};

}  // namespace hearsay::blind
