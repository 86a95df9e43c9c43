// An oracle that is a function of the text, as a rule or a similarity is, errs wherever the text
// misleads it, and always in the same way. The match model learns to predict those errors, so only
// what the records said before any answer can cast doubt on them.
#pragma once

#include "guided/model/comparison.hpp"
#include "stats/rates.hpp"

namespace hearsay::guided {

/// The errors that a result lays open.
struct Slips {
  double among_nearer = 0, among_further = 0;  ///< noes inside clusters, by their similarity
  double among_unlike = 0;                     ///< yeses about pairs that have nothing in common
  double across = 0;                           ///< all yeses between clusters
};

class TextErrors {
 public:
  explicit TextErrors(const Slips& slips);

  /// Takes note of a test's verdict. `unheard` are its odds by the records alone.
  void count(double unheard, bool is_joined);

  /// How far the oracle seems to be such a one, from 0 to 1.
  [[nodiscard]] double share() const { return share_; }
  /// For sides about which it says both yes and no. It errs there for certain, so the records have
  /// their say. `fitted` are the odds by the two other models.
  [[nodiscard]] double torn_odds(double fitted, double unheard, Answers said) const;
  /// The chance that a verdict which the oracle has not contradicted is wrong all the same.
  [[nodiscard]] double doubt(double unheard, bool is_joined) const;

  /// The same for the order of a review, where any oracle's strangest noes deserve a look.
  [[nodiscard]] double suspicion(double unheard, bool is_joined) const;

 private:
  [[nodiscard]] double doubt_at(double share, double unheard, bool is_joined) const;

  double share_ = 0;
  double looseness_ = 0;  ///< how sure it is that the oracle ever says yes wrongly
  /// Of the tests that the records are sure of, against one cluster and for it: those that went the
  /// other way, beyond what the records' own errors explain.
  std::array<Tally, 2> excess_{};
};

}  // namespace hearsay::guided
