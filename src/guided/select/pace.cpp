#include "guided/select/pace.hpp"

namespace hearsay::guided {
namespace {

// A wave has this share of the answers before it, so that the model keeps up with them. The first
// ones have a share of the items, within bounds.
constexpr double wave_share = 0.15, first_share = 0.05, least_wave = 16, most_first_wave = 100;
// Random pairs fill a quarter of each wave, until they give the least rate of false yeses.
constexpr std::size_t questions_per_control = 4, items_per_control = 8;
constexpr std::size_t least_controls = 16, most_controls = 400;
// Spot checks add a fiftieth to the answers, which is enough to show a prior that is far off.
constexpr std::size_t answers_per_check = 50, least_checks = 16, most_checks = 400;
constexpr double unchecked_share = 0.05;  // of the groups, whose joins call for new checks
constexpr std::size_t first_gaps = 16;
constexpr double refused_gaps = 0.4;  // their share, which no oracle that is of any use misses
// Under a cap on rounds, the waves grow to this many answers an item in this share of those left,
// and the tests ask further ahead as the rounds run out.
constexpr double hurried_answers = 6, growing_share = 0.2;
constexpr double haste_rounds = 24, haste_slack = 3;

// An answer must save this share of the error that an average item is left with, within bounds.
constexpr double price_share = 0.35, least_price = 1.0 / 20'000, most_price = 1.0 / 300;
// In clusters above this mean size a misplaced item spoils more pairs, so the upper bound falls.
constexpr double usual_size = 2;
// A search may spend on one find: so many questions, and more for each item and each earlier find.
constexpr double least_search = 30, search_per_item = 0.3, search_per_find = 2;
// Under --worth a search is dearer too, since its false leads take further questions to dismiss.
constexpr double search_markup = 3;
// A model that is fitted again to an earlier run's answers differs a little, and would reopen the
// tests that were just under the price. So that is higher until this share has been added to them.
constexpr double continued_markup = 3, continued_share = 0.05;
constexpr double price_step = 4;  // toward a goal

// A single item is easily taken out again, so it joins long before a group would.
constexpr double single_patience = 3, group_patience = 0.5;
// A budget is tight if it has under this many questions for each likely join, beside those that the
// model needs at the start. Hints with these odds then join.
constexpr double questions_per_join = 1.5, learning_questions = 200, tight_odds = 4;
// Its waves are short, since each answer changes the model, and hardly any question is a random
// one.
constexpr double least_tight_wave = 3, tight_first_share = 0.01;
constexpr std::size_t tight_questions_per_control = 25;
// After a yes to one, this share of a wave shows whether the oracle says no to the most similar.
constexpr double likest_share = 0.25;
// Its questions are chosen from so many items for each, or from as many as are surveyed in a
// moment.
constexpr double items_per_question = 50, least_sample = 25'000;

}  // namespace

Pace::Pace(const Problem& problem, const Board& board, const Agenda& agenda)
    : problem_(problem),
      board_(board),
      agenda_(agenda),
      gaps_(problem.previous == nullptr ? first_gaps : 0) {
  const Previous* previous = problem.previous;
  std::size_t fresh = previous == nullptr ? board.size() : 0;
  for (Item item = 0; previous != nullptr && item < board.size(); ++item) {
    const bool is_kept = previous->cluster[item] != alone;
    kept_misplaced_ += is_kept ? 1 - previous->confidence[item] : 0;
    fresh += is_kept || !previous->heard.answers.empty() ? 0U : 1U;
  }
  controls_left_ =
      std::clamp(fresh / items_per_control, std::min(least_controls, fresh / 2), most_controls);
}

WavePlan Pace::next_wave(std::size_t heard, bool recalled, std::size_t controls_wanted) {
  const Policy& policy = problem_.policy;
  const double n = real(board_.size());
  double size =
      std::max(std::clamp(first_share * n, least_wave, most_first_wave), wave_share * real(heard));
  if (tight_)
    size = std::min(
        size,
        std::max({least_tight_wave, wave_share * real(heard),
                  problem_.may_end_early ? 0 : tight_first_share * real(policy.left().queries)}));
  WavePlan plan;
  if (!recalled && policy.hurried()) {
    const double rounds = real(policy.left().rounds);
    const double total = std::min(hurried_answers * n, real(heard) + real(policy.left().queries));
    const double base = std::max(real(heard), size);
    const double growth =
        std::pow(std::max(2.0, total / base), 1 / std::max(1.0, growing_share * rounds));
    size = std::max(size, base * growth - real(heard));
    plan.haste = 1 + haste_rounds / (rounds + haste_slack);
  }
  plan.size = count_of(size);
  // At a cap the wave is still chosen, since the run is complete if it proves empty.
  if (!recalled && policy.can_ask())
    plan.size = std::min<std::size_t>(plan.size, policy.for_round(policy.left().rounds));
  const std::size_t controls =
      tight_ ? std::max(plan.size / tight_questions_per_control, controls_wanted)
             : plan.size / questions_per_control;
  if (tight_ && controls_wanted > 1) plan.likest = count_of(likest_share * real(plan.size));
  plan.controls = std::min({controls, plan.size - plan.likest, controls_left_});
  controls_left_ -= plan.controls;
  plan.explores = !tight_;
  return plan;
}

std::size_t Pace::next_checks(std::size_t heard) {
  // They are asked once, and again whenever the groups have become fewer by a share since, or the
  // last ones have doubled the expected errors.
  if (real(board_.groups()) > (1 - unchecked_share) * real(checked_groups_) &&
      expected_misplaced() < std::max(1.0, 2 * checked_misplaced_))
    return 0;
  checked_groups_ = board_.groups();
  checked_misplaced_ = expected_misplaced();
  const Policy& policy = problem_.policy;
  const std::size_t wanted = std::clamp(heard / answers_per_check, least_checks, most_checks);
  return policy.can_ask() ? std::min<std::size_t>(wanted, policy.left().queries) : 0;
}

std::size_t Pace::next_gaps() const {
  const Policy& policy = problem_.policy;
  return policy.can_ask() ? std::min<std::size_t>(gaps_, policy.left().queries) : 0;
}

void Pace::note_gaps(std::span<const NodeAnswer> answers) {
  Tally said;
  for (const NodeAnswer& pair : answers) said.add(pair.answer);
  gaps_ = said.no() > refused_gaps * said.total ? 2 * gaps_ : 0;
}

Prices Pace::prices() const {
  if (const std::optional<double> worth = problem_.options.worth)
    return {1 / (*worth * pursuit_), search_markup / (*worth * pursuit_)};
  const double n = real(board_.size());
  const double groups = real(board_.groups());
  const double dearest = most_price / std::sqrt(std::max(1.0, n / groups / usual_size));
  const double price = std::max(
      least_price, std::min(price_share * (expected_misplaced() + unlisted_) / n, dearest));
  const double per_find = least_search + search_per_item * n + search_per_find * (n - groups);
  const bool just_continued =
      refitted_ && real(problem_.policy.queries()) < continued_share * real(problem_.inherited);
  const double factor = (just_continued ? continued_markup : 1) / pursuit_;
  return {price * factor, std::max(price, 1 / per_find) * factor};
}

bool Pace::pursue() {
  if (!problem_.has_goal || prices().search < problem_.policy.risk() / price_step) return false;
  pursuit_ *= price_step;
  return true;
}

bool Pace::is_tight(std::size_t backlog) {
  const double left = real(problem_.policy.left().queries) + real(backlog);
  if (tight_ || left >= questions_per_join * real(board_.size())) return tight_;
  const double spare = problem_.policy.queries() == 0 ? learning_questions : 0;
  return tight_ = agenda_.one_in() > 1 ||
                  left < questions_per_join * real(agenda_.presuming().size()) + spare;
}

std::size_t Pace::sampling(std::size_t backlog) const {
  const double left =
      real(problem_.may_end_early ? 0 : problem_.policy.left().queries) + real(backlog);
  return std::max<std::size_t>(
      1, static_cast<std::size_t>(real(board_.size()) /
                                  std::max(least_sample, items_per_question * left)));
}

Patience patience_at(double level, bool tight) {
  return {single_patience * level, group_patience * level, tight ? tight_odds : INFINITY};
}

}  // namespace hearsay::guided
