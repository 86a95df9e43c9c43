#include "guided/select/hint_check.hpp"

#include <fmt/format.h>

namespace hearsay::guided {
namespace {

constexpr double common_match = 0.25;  // above it, the model would take true yeses for false ones
constexpr std::size_t most_heard = 4000;
constexpr float unlikely_nats = 3;  // against a pair, by the records alone

/// The nats by which the first tally has a higher rate than the second; negative for a lower one.
double nats_between(Tally x, Tally y) {
  if (x.total == 0 || y.total == 0) return 0;
  const double both = (x.yes + y.yes) / (x.total + y.total);
  if (both == 0 || both == 1) return 0;
  const double nats =
      x.total * divergence(x.yes / x.total, both) + y.total * divergence(y.yes / y.total, both);
  return x.yes / x.total > both ? nats : -nats;
}

}  // namespace

double nats_above(Tally tally, double rate) {
  return tally.yes > rate * tally.total ? tally.total * divergence(tally.yes / tally.total, rate)
                                        : 0;
}

void HintCheck::hear(const Board& board, std::span<const NodeAnswer> answers,
                     std::span<const NodePair> controls) {
  const Hints& hints = board.hints;
  const auto is_full = [&] { return real(hinted_.size()) + others_.total >= most_heard; };
  const auto is_new = [&](Node item) {
    return board.size_of(board.label(item)) == 1 || board.kept(item) != alone;
  };
  if (is_full() && controls.empty()) return;
  for (const auto& [a, b, answer] : answers) {
    const bool is_control = std::ranges::find(controls, NodePair{a, b}) != controls.end();
    if (answer == Answer::none || (!is_control && is_full())) continue;
    const Hint* hint = hints.find(a, b);
    if (hints.scored() && (hint == nullptr || hint->log_odds() < -unlikely_nats))
      unlikely_.add(answer);
    if (hint != nullptr && !(is_control && hints.closed())) {
      hinted_.emplace_back(hint->similarity, leans_yes(answer));
    } else if (is_control) {
      random_.add(answer);
      has_unlike_ |= hints.similarity(a, b) < hints.middle() / 2;
    } else if (is_new(a) && is_new(b)) {
      others_.add(answer);
    }
  }
  std::ranges::stable_sort(hinted_, std::greater(), &std::pair<float, bool>::first);
  // The most similar pairs stand against the controls, and against all the less similar.
  Tally top;
  Tally rest = random_;
  rest += others_;
  for (const auto& [similarity, yes] : hinted_) rest.count(yes);
  for (const auto& [similarity, yes] : hinted_) {
    top.count(yes);
    rest.count(yes, -1);
    helps_ |= std::max(nats_between(top, rest), nats_between(top, random_)) > convincing_nats;
  }
}

std::pair<double, double> HintCheck::leads() const {
  Tally top;
  Tally rest;
  for (const auto& [similarity, yes] : hinted_) rest.count(yes);
  std::pair<double, double> range;
  for (std::size_t i = 0; i + 1 < hinted_.size(); ++i) {
    top.count(hinted_[i].second);
    rest.count(hinted_[i].second, -1);
    const double nats = hinted_[i].first > hinted_[i + 1].first ? nats_between(top, rest) : 0;
    range = {std::min(range.first, nats), std::max(range.second, nats)};
  }
  return range;
}

bool HintCheck::top_leads() const {
  Tally all;
  for (const auto& [similarity, yes] : hinted_) all.count(yes);
  return leads().second > convincing_nats || (helps_ && all.rate() > 0.5);
}

bool HintCheck::bottom_leads() const {
  const auto [least, most] = leads();
  return least < -2 * convincing_nats && most < convincing_nats;
}

std::size_t HintCheck::controls_wanted(const Hints& hints) const {
  constexpr double enough_controls = 32;  // to convict it, or to learn its rate
  constexpr double telling_yeses = 3;     // beyond the noes
  constexpr double telling_nats = 2;      // a false alarm costs only a question or two
  if (hints.closed() || refuses_strangers(hints) || random_.total >= enough_controls) return 0;
  const bool is_odd =
      unlikely_.yes >= unlikely_.no() + telling_yeses || leads().first < -telling_nats;
  return is_odd ? 1 + 2 * count_of(random_.total) : 0;
}

bool HintCheck::few_clusters() const { return nats_above(random_, common_match) > convincing_nats; }

bool HintCheck::inverted(const Hints& hints) const {
  // Among candidates the controls are the least alike, of which few may match even if the scores
  // run the wrong way. Scores that say nothing get many tries at looking so.
  const double nats = hints.closed() ? 2 * convincing_nats : convincing_nats;
  Tally top;
  return (hints.closed() || random_.rate() > 0.5) &&
         std::ranges::any_of(hinted_, [&](std::pair<float, bool> pair) {
           top.count(pair.second);
           return nats_between(top, random_) < -nats;
         });
}

bool HintCheck::never_refuses() const {
  return has_unlike_ && random_.no() == 0 && nats_above(random_, 0.5) > convincing_nats &&
         std::ranges::all_of(hinted_, &std::pair<float, bool>::second);
}

bool HintCheck::never_agrees() const {
  constexpr std::size_t telling_noes = 15;  // doubtful pairs seldom get as many in a row
  return hinted_.size() >= telling_noes &&
         std::ranges::none_of(hinted_, &std::pair<float, bool>::second);
}

void HintCheck::refuse_absurd(const Hints& hints, bool has_scores, bool controls_are_in) const {
  const bool is_listed = hints.closed() || has_scores;
  if (inverted(hints)) {
    throw OracleError(fmt::format(
        "the oracle says yes to {:.0f}% of the pairs that are least alike, and less often to the "
        "most similar ones. {}If it answers 1 for \"different\", or gives a distance, make it "
        "answer 1 for \"same\", and run again with --fresh",
        100 * random_pairs().rate(),
        is_listed ? "If the list's scores are distances, add --scores distances. " : ""));
  }
  if (!hints.closed() && controls_are_in && never_refuses()) {
    throw OracleError(
        "the oracle has said yes to every pair, also to those that are not alike at all. Mend it, "
        "and run again with --fresh; or if the items really are one cluster, give no hints and "
        "add --no-hints");
  }
}

}  // namespace hearsay::guided
