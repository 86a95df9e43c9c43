#include "guided/model/text_errors.hpp"

namespace hearsay::guided {
namespace {

constexpr double strong_odds = 20;
constexpr double imagined_tests = 20;  // so that a handful of odd pairs proves nothing
constexpr double least_blind = 0.01;  // of the matches; one word that misleads it shows in no count
constexpr double least_share = 0.4;   // an oracle that errs by chance may be misled too
// Where the two contradict each other, it is as likely that the oracle knows better.
constexpr double records_share = 0.5;

}  // namespace

// Chance errors strike near pairs as often as far ones. An oracle that shows no error at all may be
// flawless or a strict rule, and the records must then tell.
TextErrors::TextErrors(const Slips& slips) {
  constexpr double forgiven = 1;  // even a rule has an odd case
  const double by_chance = std::max(0.0, 2 * slips.among_nearer + slips.among_unlike - forgiven);
  const double all = slips.among_nearer + slips.among_further + slips.among_unlike;
  // It must explain most of the errors, since any oracle errs a little more on far pairs.
  share_ = std::max(0.0, 1 - 2 * by_chance / (all + 1));
  // One that says yes too readily cannot help contradicting itself.
  constexpr double telling_slips = 5;
  looseness_ = (all + slips.across) / (all + slips.across + telling_slips);
}

void TextErrors::count(double unheard, bool is_joined) {
  if (std::max(unheard, 1 / unheard) < strong_odds) return;
  const bool says_same = unheard > 1;
  const double own_error = (says_same ? 1 : unheard) / (1 + unheard);
  excess_[u32(says_same)] += {(says_same != is_joined ? 1 : 0) - own_error, 1};
}

double TextErrors::torn_odds(double fitted, double unheard, Answers said) const {
  const double by_records = unheard * (said.yes + 0.5) / (said.no + 0.5);
  return std::pow(fitted, 1 - share_) * std::pow(by_records, share_);
}

double TextErrors::doubt_at(double share, double unheard, bool is_joined) const {
  const double blind =
      std::max(is_joined ? 0 : least_blind, excess_[u32(!is_joined)].rate(0, imagined_tests));
  const double odds = blind * (is_joined ? 1 / unheard : unheard);
  return records_share * share * odds / (1 + odds);
}

double TextErrors::doubt(double unheard, bool is_joined) const {
  return doubt_at(is_joined ? share_ * looseness_ : share_, unheard, is_joined);
}

double TextErrors::suspicion(double unheard, bool is_joined) const {
  return is_joined ? doubt(unheard, true) : doubt_at(std::max(least_share, share_), unheard, false);
}

}  // namespace hearsay::guided
