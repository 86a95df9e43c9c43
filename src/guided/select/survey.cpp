#include "guided/select/survey.hpp"

#include <numbers>

namespace hearsay::guided {
namespace {

// The unasked groups that a side weighs at a time, and a group one more for every two members.
// Further ones come up as these are refused.
constexpr std::size_t open_joins = 6, open_moves = 2, open_centres = 16;
constexpr std::uint32_t horizon = 24;   // the answers to which a test looks ahead
constexpr double settled_chance = 0.3;  // of joining another, below which a group is a cluster
constexpr double lost_chance = 0.02;    // once no hint is likelier than this, the centres are tried
constexpr double centres_per_nearest = 4;  // the chance of them all, for that of the nearest
/// A rival's odds are those for an item that is alone, and a member has been chosen once already.
/// That is no merit if only a constraint keeps it from having both.
constexpr double rival_share = 0.5;

constexpr double sure_odds = 1e30;  // of a certain yes
/// Of the true matches, those that an oracle may deny throughout. A certain yes shows that it does.
constexpr double blind_share = 0.02, blind_odds = 0.5;
constexpr std::size_t examples_per_batch = 64;

constexpr double teaching_nats = 6;  // an answer about a surer test is as good as known

/// What an answer teaches the model, in about the misplaced items that this saves elsewhere. It is
/// most where the model is torn because it does not know its weights.
double lesson_of(double odds, double deviation, bool was_asked) {
  constexpr double widest = 3;  // beyond it, the test is like no other
  constexpr double again_share = 0.3;
  const double doubt = std::min(deviation, widest);
  // MacKay's approximation to the mean chance over the weights.
  const double chance =
      logistic(std::log(odds) / std::sqrt(1 + std::numbers::pi / 8 * doubt * doubt));
  return chance * (1 - chance) * doubt * (was_asked ? again_share : 1);
}

/// The bonds that pass: all that were asked, and the `open` others with the most votes.
template <class Passes>
void choose_bonds(const Side& side, std::size_t open, std::vector<const Bond*>& chosen,
                  Passes passes) {
  chosen.clear();
  for (const Bond& bond : side.bonds()) {
    const bool full = chosen.size() == open;
    if (bond.asked > 0 || (full && bond.votes <= chosen.back()->votes) || !passes(bond)) continue;
    if (!full) chosen.emplace_back();
    std::size_t at = chosen.size() - 1;
    for (; at > 0 && chosen[at - 1]->votes < bond.votes; --at) chosen[at] = chosen[at - 1];
    chosen[at] = &bond;
  }
  for (const Bond& bond : side.bonds()) {
    if (bond.asked > 0 && (bond.hints > 0 || bond.said.yes > 0) && !bond.barred && passes(bond))
      chosen.push_back(&bond);
  }
  for (const Bond* bond : chosen) side.prefetch(*bond);
}

/// An earlier run has kept its clusters apart, so only a new item can give a reason to join two.
bool is_news(const Board& board, Cluster group, const Bond& bond) {
  return !board.has_old(group) || !board.has_old(bond.group) || bond.new_yes ||
         board.kept(bond.holder) == alone || board.kept(bond.partner) == alone;
}

}  // namespace

Comparison Survey::compare(Side& side, const Bond& bond, std::optional<float> next) const {
  Comparison comparison = side.compare(bond, next);
  if (bond.hints > 0 || side.size_beside(bond.group) < Centres::least_members ||
      (bond.group != side.group() && !centres_.may_place(side)))
    return comparison;
  const std::vector<Cluster>& ranked = centres_.ranked_for(board_, side);
  if (const auto found = std::ranges::find(ranked, bond.group); found != ranked.end())
    centres_.describe(comparison, side.items().size(), side.size_beside(bond.group),
                      u32(found - ranked.begin()));
  return comparison;
}

double Survey::records_odds(const Bond& bond, const Comparison& comparison, double fitted,
                            bool is_torn) const {
  if (!text_errors || bond.bound || bond.hints == 0 || !(is_torn || concluding)) return 0;
  // A large group's members differ so much that the records know its outer ones poorly, and one
  // word seldom misleads an oracle about them all.
  const bool is_small = real(board_.size_of(bond.group)) < large_side;
  const bool is_refused = !is_torn && bond.refused() && is_small;
  const bool may_be_blind = text_errors->share() > 0 && (is_torn || is_small || bond.said.yes == 0);
  if (!is_refused && !may_be_blind) return 0;
  // What was learned from its other answers may speak against a no as well.
  return std::max(learner_.unheard().odds(comparison), is_refused ? fitted : 0);
}

Survey::Weighed Survey::weigh(const Bond& bond, const Comparison& comparison,
                              bool doubts_noes) const {
  std::optional<Testimony> testimony;
  if (bond.said.total() > 0) testimony = learner_.errors()(comparison.setting, comparison.said);
  const MatchModel& match = learner_.match();
  const double log_odds = match.log_odds(comparison);
  const auto cautious = [&] {
    return match.bounded(log_odds - match.deviation(comparison), comparison);
  };
  double prior = match.bounded(log_odds, comparison);
  // A group's wider bounds are for clusters of which the hints show only a part. Where there are
  // none, and too few answers to narrow them, they would make up most of the expected errors.
  if (concluding && presumes && board_.filling_groups() == 0)
    prior = match.bounded(log_odds, comparison.share, 0);
  // Answers can show that matches are rare, but not how rare, so the fit stays at the upper edge of
  // what they allow. Summed over all unasked pairs, that would make a clean list look doubtful.
  if (concluding && !presumes && prior < 1 && bond.asked == 0 && comparison.features[constant] > 0)
    prior = cautious();
  // Where nearly all candidates are true, the fit trusts any of them. But one or two may be all
  // that can be asked between two large sides, so the prior odds are at most their number.
  if (board_.hints.closed() && !board_.rows && comparison.setting.items >= large_side)
    prior = std::min(prior, real(std::max(1U, bond.hints)));
  double odds =
      bond.bound ? sure_odds : std::min(sure_odds, prior * (testimony ? testimony->ratio : 1));
  const bool is_torn = comparison.said.yes > 0 && comparison.said.no > 0;
  const double unheard = records_odds(bond, comparison, prior, is_torn);
  if (text_errors && is_torn && unheard > 0)
    odds = text_errors->torn_odds(odds, unheard, comparison.said);
  if (doubts_noes) odds = std::max(odds, std::min(blind_odds, prior * blind_share));
  const bool is_presumed = closing && !presumes && bond.said.total() == 0 && odds > 1;
  const bool may_teach = presumes && !closing && std::abs(log_odds) < teaching_nats;
  return {&bond,
          comparison.setting,
          bond.asked - u32(bond.said.total() - comparison.said.total()),
          testimony,
          odds,
          is_presumed ? cautious() : odds,
          may_teach ? match.deviation(comparison) : 0,
          is_torn ? 0 : unheard};
}

/// `against` are the odds of all that excludes the test's sides being one, with 1 for "none".
Test Survey::test_of(Test::Kind kind, const Side& side, const Weighed& weighed,
                     double against) const {
  const Bond& bond = *weighed.bond;
  const std::uint64_t own = side.items().size();
  const std::uint64_t others = side.size_beside(bond.group);
  const std::uint64_t pairs =
      std::min<std::uint64_t>(most_answers, board_.hints.closed() ? bond.hints : own * others);
  const double chance = weighed.odds / (weighed.odds + against);
  const double doubt = against / (weighed.odds + against);
  Test test{.kind = kind,
            .asker = kind == Test::join || kind == Test::cut ? side.group()
                                                             : u32(board_.size() + side.items()[0]),
            .holder = bond.holder,
            .partner = bond.partner,
            .said = bond.said,
            .stake = u32(std::min(own, others)),
            .room = u32(std::min<std::uint64_t>(
                horizon, pairs - std::min<std::uint64_t>(pairs, weighed.counted))),
            .chance = static_cast<float>(chance),
            .doubt = static_cast<float>(doubt),
            .caution = static_cast<float>(weighed.caution),
            .unheard = static_cast<float>(weighed.unheard)};
  const bool apart = kind == Test::join || kind == Test::move;
  const bool searching = apart && bond.said.yes == 0;
  // The hints alone join nothing while questions remain, so until a yes all of the chance is at
  // risk. Under a tight budget they do join the surest, so the questions go to the doubtful ones.
  const double risk = searching && bond.asked == 0 && !presumes ? chance : std::min(chance, doubt);
  const double price = searching ? prices.search : prices.confirm;
  if (test.room == 0 || test.stake * risk <= price) return test;
  const Testimony testimony =
      weighed.testimony ? *weighed.testimony : learner_.errors()(weighed.setting, {});
  const double cost = std::min<double>(test.room, testimony.cost());
  const double saved = (risk - testimony.risk_after(chance, test.room)) / cost;
  const double lesson =
      weighed.deviation > 0 ? lesson_of(chance / doubt, weighed.deviation, bond.asked > 0) : 0;
  test.cost = static_cast<float>(cost);
  if (const double value = test.stake * saved + lesson; value > price)
    test.value = static_cast<float>(value);
  return test;
}

double Survey::group_tests(Cluster group, Scratch& scratch, std::vector<Test>& tests) {
  const std::uint32_t size = board_.size_of(group);
  const bool is_held = holds_.has(group) && held_[group]->is_current();
  if (size >= least_held && !held_[group]) held_[group] = std::make_unique<Side>();
  holds_.set(group, size >= least_held);
  Side& side = size >= least_held ? *held_[group] : scratch.side;
  if (!is_held) side.gather(board_, board_.members(group));
  choose_bonds(side, open_joins + size / 2, scratch.chosen, [&](const Bond& bond) {
    return board_.size_of(bond.group) >= size && board_.may_merge(group, bond.group) &&
           is_news(board_, group, bond);
  });
  double right = 1;
  bool lost = !board_.has_old(group);
  for (const Bond* bond : scratch.chosen) {
    tests.push_back(test_of(Test::join, side, weigh(*bond, compare(side, *bond)), 1));
    // Of two equal groups that should be one, only one is misplaced.
    right *= 1 - tests.back().chance / (board_.size_of(bond->group) == size ? 2.0 : 1.0);
    lost &=
        tests.back().chance < lost_chance || (tests.back().value == 0 && tests.back().chance < 0.5);
  }

  if (lost) right *= 1 - search_centres(side, tests);
  if (size >= least_to_cut) cut_test(group, scratch.side, tests);
  unsettled_[group] = static_cast<float>(1 - right);
  return 1 - right;
}

/// Returns the chance that the group belongs to one of the large clusters to which it has no tie.
double Survey::search_centres(Side& side, std::vector<Test>& tests) const {
  const std::size_t size = side.items().size();
  if (!centres_.may_place(side)) return 0;
  Comparison nearest;
  centres_.describe(nearest, size, Neighbours::most, 0);
  if (const double odds = learner_.match().odds(nearest);
      real(size) * odds <= std::max(level, prices.search))
    return std::min(1.0, odds * centres_per_nearest);
  const std::vector<Cluster>& ranked = centres_.ranked_for(board_, side);
  double chance = 0;
  for (std::size_t rank = 0, open = 0; rank < ranked.size(); ++rank) {
    if (board_.size_of(ranked[rank]) < size) continue;
    const Bond bond = side.bond_with(ranked[rank]);
    if (bond.group == side.group() || bond.hints > 0 || bond.said.yes > 0 || bond.barred) continue;
    Comparison comparison = side.compare(bond);
    centres_.describe(comparison, size, board_.size_of(bond.group), rank);
    tests.push_back(test_of(Test::join, side, weigh(bond, comparison), 1));
    chance += tests.back().chance;
    if (bond.asked > 0) continue;
    // Further centres are less likely still, which matters only to the confidences.
    if (++open >= open_centres + size / 2 ||
        (tests.back().value == 0 && open >= open_centres && !concluding))
      break;
  }
  return std::min(chance, 1.0);
}

void Survey::cut_test(Cluster group, Side& side, std::vector<Test>& tests) {
  if (board_.is_old(group) || board_.is_welded(group)) return;
  for (bool again = true; again;) {
    const std::vector<Node>& part = cuts_.weakest_part(group);
    if (!board_.may_part(part)) return;
    side.gather(board_, part);
    const Bond bond = side.bond_with(group);
    Test test = test_of(Test::cut, side, weigh(bond, compare(side, bond)), 1);
    test.part = part;
    again = test.value == 0 && test.chance > 0.5F && cuts_.has_held(group, bond.said);
    if (!again) tests.push_back(std::move(test));
  }
  if (!concluding) return;
  // Where the oracle takes two entities for one throughout, only the hints show the seam.
  std::vector<Node> seam = find_part(board_, board_.members(group)[0], false);
  if (seam == tests.back().part || !board_.may_part(seam)) return;
  side.gather(board_, seam);
  const Bond bond = side.bond_with(group);
  tests.push_back(test_of(Test::cut, side, weigh(bond, compare(side, bond)), 1));
  tests.back().part = std::move(seam);
}

double Survey::member_tests(Node item, Scratch& scratch, std::vector<Test>& tests) const {
  Side& side = scratch.side;
  side.gather(board_, {&item, 1});
  const Cluster own = side.group();
  const Bond home = side.bond_with(own);
  // Another group is a rival only if the item cannot be in both.
  choose_bonds(side, open_moves, scratch.chosen, [&](const Bond& bond) {
    if (bond.group == own || !board_.may_take(bond.group, item)) return false;
    if (!board_.may_merge(own, bond.group)) return true;
    const std::uint32_t others = board_.size_of(bond.group);
    return others > 1 &&
           (home.bound ||
            unsettled_[others < board_.size_of(own) ? bond.group : own] < settled_chance);
  });
  std::vector<Weighed>& options = scratch.weighed;
  // An item that a certain yes holds cannot be alone. Its doubt is whether the answers put it
  // elsewhere.
  Bond unbound = home;
  unbound.bound = false;
  options.assign(1, weigh(unbound, compare(side, home)));
  const double nowhere = home.bound ? 0 : 1;
  options[0].odds += 1 - nowhere;
  double rivals = 0;
  for (const Bond* bond : scratch.chosen) {
    Weighed& rival = options.emplace_back(weigh(*bond, compare(side, *bond)));
    const bool excludes = !board_.may_merge(own, bond->group);
    // An oracle that says yes to whatever fits so well would say it to this one too.
    if (excludes && concluding && bond->asked == 0 && options[0].testimony)
      rival.odds *= std::lerp(1.0, std::max(1.0, options[0].testimony->ratio),
                              std::pow(rival.odds / (1 + rival.odds), 2));
    rivals += rival.odds *= excludes ? 1 : rival_share;
  }
  tests.push_back(test_of(Test::stay, side, options[0], nowhere + rivals));
  tests.back().bound = home.bound;
  const double doubt = tests.back().doubt;
  for (const Weighed& rival : std::span(options).subspan(1))
    tests.push_back(
        test_of(Test::move, side, rival, nowhere + options[0].odds + rivals - rival.odds));
  return board_.size_of(own) == 2 && !home.bound ? doubt / 2 : doubt;
}

double Survey::odds_of(std::span<const Node> items, Cluster group) {
  Side& side = scratch_.local().side;
  side.gather(board_, items);
  Bond bond = side.bond_with(group);
  bond.said.yes -= std::exchange(bond.bound, false) ? 1 : 0;
  return weigh(bond, compare(side, bond), true).odds;
}

bool Survey::may_have_tests(Asker asker) const {
  if (asker < board_.size()) return board_.size_of(asker) > 0;
  const Node item = node(asker - board_.size());
  return board_.size_of(board_.label(item)) > 1 && board_.kept(item) == alone;
}

double Survey::operator()(Asker asker, std::vector<Test>& tests) {
  if (!may_have_tests(asker)) return 0;
  return asker < board_.size() ? group_tests(asker, scratch_.local(), tests)
                               : member_tests(node(asker - board_.size()), scratch_.local(), tests);
}

void Survey::prefetch(std::span<const Asker> askers) const {
  const auto for_each_first = [&](std::size_t count, const auto& visit) {
    for (const Asker asker : askers) {
      if (asker >= board_.size()) {
        visit(node(asker - board_.size()));
      } else {
        const std::span<const Node> members = board_.members(asker);
        std::ranges::for_each(members.first(std::min(count, members.size())), visit);
      }
    }
  };
  for (const Asker asker : askers) {
    if (asker >= board_.size()) continue;
    hearsay::prefetch(board_.members(asker).data());
    hearsay::prefetch(&held_[asker]);
    hearsay::prefetch(&unsettled_[asker]);
  }
  for_each_first(Side::items_ahead, [&](Node item) { board_.prefetch(item); });
  for_each_first(1, [&](Node item) { board_.prefetch_labels(item); });
}

void Survey::keep(Archive& archive) {
  archive(prices, level, presumes, closing, text_errors, centres_, cuts_, holds_, unsettled_);
  for (const Cluster group : holds_.marked()) {
    if (!held_[group]) held_[group] = std::make_unique<Side>();
    held_[group]->keep(archive, board_, group);
  }
}

void Survey::heard(const NodeAnswer& pair) {
  if (board_.label(pair.a) == board_.label(pair.b)) return;
  for (const auto [item, other] : {NodePair{pair.a, pair.b}, NodePair{pair.b, pair.a}}) {
    if (holds_.has(board_.label(item)))
      held_[board_.label(item)]->add(item,
                                     *std::ranges::find(board_.replies(item), other, &Reply::other),
                                     board_.label(other));
  }
}

std::span<const Node> Survey::side_for(NodeAnswer& pair) const {
  const auto weight = [&](Node item) {
    const Cluster group = board_.label(item);
    return std::tuple(board_.size_of(group), group, board_.replies(item).size(), item);
  };
  if (weight(pair.b) < weight(pair.a)) std::swap(pair.a, pair.b);
  if (board_.label(pair.a) != board_.label(pair.b)) return board_.members(board_.label(pair.a));
  const std::span<const Node> part = cuts_.part_between(pair.a, pair.b);
  return part.size() >= least_to_cut ? part : std::span(&pair.a, 1);
}

std::vector<Example> Survey::examples(std::vector<NodeAnswer> answers) {
  std::erase_if(answers, [](const NodeAnswer& pair) { return pair.answer == Answer::none; });
  std::vector<std::span<const Node>> sides;
  sides.reserve(answers.size());
  for (NodeAnswer& pair : answers) sides.push_back(side_for(pair));
  // Pairs of one side come together, so that it is gathered once.
  std::vector<std::uint32_t> order = indices(answers.size());
  std::ranges::stable_sort(
      order, {}, [&](std::uint32_t i) { return std::pair(sides[i][0], sides[i].size()); });
  std::vector<Example> learned(answers.size());
  parallel_chunks(order.size(), examples_per_batch, [&](std::size_t begin, std::size_t end) {
    Side* side = nullptr;
    for (std::size_t at = begin; at < end; ++at) {
      const auto [a, b, answer] = answers[order[at]];
      const std::span<const Node> items = sides[order[at]];
      if (side == nullptr || side->items().data() != items.data()) {
        side = &scratch_.local().side;
        const std::unique_ptr<Side>& held = held_[board_.label(a)];
        holds_.has(board_.label(a)) && held->items().data() == items.data() && held->is_current()
            ? void(*side = *held)
            : side->gather(board_, items);
      }
      const Bond bond = side->bond_with(board_.label(b));
      learned[at] = {compare(*side, bond, board_.hints.similarity(a, b)), leans_yes(answer)};
    }
  });
  return learned;
}

}  // namespace hearsay::guided
