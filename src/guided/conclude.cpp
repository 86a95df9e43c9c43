#include "guided/conclude.hpp"

#include "guided/state/census.hpp"
#include "support/sort.hpp"

namespace hearsay::guided {
namespace {

constexpr double further_worth = 10;     // times that of the run, for what more would buy
constexpr double earlier_answers = 100;  // the weight of an extended run's rates
constexpr std::size_t items_per_part = 1024;
constexpr float least_worth = 0.005F;  // of a decision, in misplaced items; less is no doubt

struct Further {
  double questions = 0, saved = 0;
  std::vector<Decision> decisions = {};
};

/// The member of a side that the hints tie most strongly to its group. An answer about it holds for
/// the side, whereas the two sides' nearest pair is often a stray and its twin.
template <class IsOnSide>
Node typical_of(const Board& board, std::span<const Likeness> likeness, std::span<const Node> items,
                Node otherwise, IsOnSide is_on_side) {
  constexpr std::size_t most_tried = 200;  // one of so many is typical enough
  if (items.size() == 1 && is_on_side(items[0])) return items[0];
  std::pair<float, Node> best{-1, otherwise};
  for (const Node item : items.first(std::min(items.size(), most_tried))) {
    if (is_on_side(item))
      best = std::max(best, {likeness[board.hints.order().outer(item)].ties, item});
  }
  return best.second;
}

bool is_joined(const Test& test) { return test.kind == Test::stay || test.kind == Test::cut; }

/// Shows the survey how often the oracle has gone against the records, on a sample.
void count_contests(const Board& board, Survey& survey) {
  if (!survey.text_errors || survey.text_errors->share() == 0) return;
  TextErrors counted = *survey.text_errors;
  std::vector<Test> tests;
  for (const std::size_t first : {std::size_t{0}, board.size()}) {
    for (std::size_t i = 0; i < board.size(); i += counting_step(board.size())) {
      tests.clear();
      survey(u32(first + i), tests);
      for (const Test& test : tests) {
        if (test.unheard > 0 && (test.kind == Test::join || test.kind == Test::stay))
          counted.count(test.unheard, is_joined(test));
      }
    }
  }
  survey.text_errors = counted;
}

/// Adds the records' doubt to one asker's tests, and notes the most of it for each of its items.
void contest(const Board& board, const TextErrors& errors, std::span<const Node> items,
             std::span<Test> tests, std::span<float> contested) {
  for (Test& test : tests) {
    if (test.unheard == 0) continue;
    const auto doubt = static_cast<float>(errors.doubt(test.unheard, is_joined(test)));
    const auto suspicion = static_cast<float>(errors.suspicion(test.unheard, is_joined(test)));
    test.chance = std::lerp(test.chance, is_joined(test) ? 0.0F : 1.0F, suspicion);
    test.doubt = std::lerp(test.doubt, is_joined(test) ? 1.0F : 0.0F, suspicion);
    // Of two equal sides, only one is misplaced.
    const bool is_even =
        board.size_of(board.label(test.partner)) == (is_joined(test) ? 2 : 1) * test.stake;
    for (const Node item : test.kind == Test::cut ? test.part : items)
      contested[item] = std::max(contested[item], is_even ? doubt / 2 : doubt);
  }
}

/// One asker's tests, as questions for a person. The answer to its first may settle the others.
void add_decisions(const Board& board, std::span<const Likeness> likeness,
                   std::span<const Test> tests, float least, std::vector<Decision>& decisions) {
  const auto first = std::ssize(decisions);
  for (const Test& test : tests) {
    // A yes puts a side right, and a no only takes it out of a wrong group.
    const float worth =
        static_cast<float>(test.stake) * (is_joined(test) ? test.doubt / 2 : test.chance);
    if (worth < least) continue;
    const Node a =
        typical_of(board, likeness, test.kind == Test::join ? board.members(test.asker) : test.part,
                   test.holder, [](Node) { return true; });
    const Node b = typical_of(
        board, likeness, board.members(board.label(test.partner)), test.partner,
        [&](Node item) { return item != a && !std::ranges::binary_search(test.part, item); });
    const Reply* reply = board.find(a, b);
    const Order& order = board.hints.order();
    if (reply == nullptr || !reply->certain)
      decisions.push_back({order.outer(a), order.outer(b), test.chance, worth});
  }
  std::ranges::stable_sort(decisions.begin() + first, decisions.end(), std::greater(),
                           &Decision::worth);
  for (auto later = first; later < std::ssize(decisions); ++later)
    decisions[u32(later)].worth /= static_cast<float>(1 + later - first);
}

/// Of one part of a list of `size` items, as many as a review could take from it.
std::size_t most_kept(std::size_t size) {
  constexpr std::size_t most_in_all = 30'000;  // so the best thousand may be far from evenly spread
  constexpr std::size_t least_in_part = 8;
  return std::max(least_in_part, most_in_all * items_per_part / size);
}

/// Returns the worth that any further one must have.
float keep_best(std::vector<Decision>& decisions, std::size_t most) {
  if (decisions.size() <= most) return least_worth;
  const auto end = decisions.begin() + static_cast<std::ptrdiff_t>(most);
  std::ranges::nth_element(decisions, end, [](const Decision& x, const Decision& y) {
    return std::tuple(y.worth, x.a, x.b) < std::tuple(x.worth, y.a, y.b);
  });
  const float least = std::max(least_worth, end->worth);
  decisions.erase(end, decisions.end());
  return least;
}

Likeness likeness_of(const Board& board, Node item) {
  Likeness likeness;
  for (const Hint& hint : board.hints.of(item)) {
    const bool inside = board.label(hint.other) == board.label(item);
    likeness.ties += inside ? hint.similarity : 0;
    if (Item& nearest = inside ? likeness.inside : likeness.outside; nearest == alone) {
      nearest = board.hints.order().outer(hint.other);
      (inside ? likeness.to_inside : likeness.to_outside) = hint.similarity;
    }
  }
  return likeness;
}

/// By item.
struct Chances {
  std::vector<double> right;     ///< that it is placed rightly
  std::vector<float> contested;  ///< that the oracle is blind about it
};

/// The tests of some groups, if `first` is 0, or else of some members.
Further weigh_some(const Board& board, Survey& survey, std::span<const Likeness> likeness,
                   std::size_t first, std::size_t begin, std::size_t end, Chances& chances) {
  const std::size_t most = most_kept(board.size());
  std::vector<double>& right = chances.right;
  Further part;
  std::vector<Test> tests;
  float least = least_worth;
  for (Node i = node(begin); i < end; ++i) {
    if (i + 1 < end) board.prefetch_labels(node(i + 1));
    tests.clear();
    const double doubt = survey(u32(first + i), tests);
    const std::span<const Node> items = first == 0 ? board.members(i) : std::span(&i, 1);
    for (const Node item : items) right[item] = (first == 0 ? 1 : right[item]) * (1 - doubt);
    std::span<const Node> counted;  // a group's two cuts may be much the same one
    for (const Test& test : tests) {
      for (const Node item : test.part)
        right[item] *= std::ranges::binary_search(counted, item) ? 1 : 1 - real(test.doubt);
      counted = test.part;
      // Two equal groups both list the test between them.
      const bool twice =
          test.kind == Test::join && board.size_of(board.label(test.partner)) == test.stake;
      const double questions = test.value > 0 ? test.cost / (twice ? 2.0 : 1.0) : 0;
      part.questions += questions;
      part.saved += questions * test.value;
    }
    if (survey.text_errors) contest(board, *survey.text_errors, items, tests, chances.contested);
    add_decisions(board, likeness, tests, least, part.decisions);
    if (part.decisions.size() > 2 * most) least = keep_best(part.decisions, most);
  }
  keep_best(part.decisions, most);
  return part;
}

/// Fills in the chances, which are 0 so far, and returns the tests that are left.
Further weigh_all(const Board& board, Survey& survey, std::span<const Likeness> likeness,
                  Chances& chances) {
  const Shares shares(board.team, board.size(), items_per_part);
  Further all;
  for (const std::size_t first : {std::size_t{0}, board.size()}) {
    std::vector<Further> parts(chunks_in(shares.size(), items_per_part));
    shares.for_each([&](std::size_t begin, std::size_t end) {
      parts[(begin - shares.first()) / items_per_part] =
          weigh_some(board, survey, likeness, first, begin, end, chances);
    });
    if (first == 0) {
      shares.complete(survey.unsettled());
      board.team.merge(std::span(chances.right));
      board.team.merge(std::span(chances.contested));
    }
    std::vector<std::array<double, 2>> sums;
    std::vector<Decision> decisions;
    for (const Further& part : parts) {
      sums.push_back({part.questions, part.saved});
      decisions.insert(decisions.end(), part.decisions.begin(), part.decisions.end());
    }
    for (const auto [questions, saved] : board.team.gather(std::move(sums))) {
      all.questions += questions;
      all.saved += saved;
    }
    std::ranges::copy(board.team.gather(std::move(decisions)), std::back_inserter(all.decisions));
  }
  shares.complete(std::span(chances.right));
  shares.complete(std::span(chances.contested));
  return all;
}

/// The groups' labels, by falling size.
std::vector<Cluster> labels_of(const Board& board, Conclusion& found) {
  std::vector<Cluster> labels(board.size(), alone);
  const Order& order = board.hints.order();
  // Equal sizes go by their first items, so that the numbers do not depend on the order of the
  // joins.
  std::vector<std::uint64_t> keys =
      parallel_join(board.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
        std::vector<std::uint64_t> part;
        for (Cluster group = u32(begin); group < end; ++group) {
          Item first = alone;
          for (const Node item : board.members(group)) first = std::min(first, order.outer(item));
          if (first != alone) part.push_back(std::uint64_t{~board.size_of(group)} << 32 | first);
        }
        return part;
      });
  parallel_sort(keys);
  parallel_each(keys.size(),
                [&](std::size_t i) { labels[board.label(order.inner(u32(keys[i])))] = u32(i); });
  found.clusters = keys.size();
  found.large =
      u32(std::ranges::partition_point(
              keys, [](std::uint64_t key) { return u32(~key >> 32) >= Neighbours::most; }) -
          keys.begin());
  return labels;
}

}  // namespace

Conclusion conclude(const Problem& problem, const Board& board, Survey& survey,
                    std::span<const ForcedJoin> forced, bool is_complete) {
  Conclusion found{std::vector<Cluster>(board.size()), std::vector<float>(board.size())};
  Findings& findings = found.findings;
  const Order& order = board.hints.order();
  const double exact = 1 / survey.prices.confirm;
  const double unit = std::pow(10, std::floor(std::log10(exact)) - 1);  // two digits are enough
  const double worth = problem.options.worth.value_or(std::round(exact / unit) * unit);
  const double factor = is_complete ? further_worth : 1;
  survey.prices = {survey.prices.confirm / factor, survey.prices.search / factor};
  survey.level = 0;
  survey.concluding = true;
  resize_in_parallel(findings.likeness, board.size());
  parallel_chunks(board.size(), items_per_part, [&](std::size_t begin, std::size_t end) {
    for (Node item = node(begin); item < end; ++item)
      findings.likeness[order.outer(item)] = likeness_of(board, item);
  });
  count_contests(board, survey);
  Chances chances{std::vector<double>(board.size()), std::vector<float>(board.size())};
  Further further = weigh_all(board, survey, findings.likeness, chances);
  findings.decisions = std::move(further.decisions);
  findings.ending = {.worth = worth,
                     .further_worth = worth * factor,
                     .questions = further.questions,
                     .saved = further.saved};

  const std::vector<Cluster> labels = labels_of(board, found);
  Census census = census_of(board);
  auto& said = census.said;
  findings.doubt = parallel_sum(board.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
    Doubt doubt;
    for (Node item = node(begin); item < end; ++item) {
      const Cluster own = board.label(item);
      const Item outer = order.outer(item);
      const bool is_kept = board.kept(item) != alone;
      const double error =
          1 - chances.right[item] * (is_kept ? problem.previous->confidence[outer] : 1);
      const bool is_single = !is_kept && board.size_of(own) == 1;
      // An item that is likelier to belong somewhere else is not alone, but unplaced.
      const bool placed = !is_single || error <= 0.5;
      const double unseen = is_single ? (1 - error) * census.unlisted_chance(board.hints, item) : 0;
      const double blind = (1 - error - unseen) * chances.contested[item];
      found.labels[outer] = placed ? labels[own] : alone;
      found.errors[outer] = static_cast<float>(error + unseen + blind);
      if (placed) doubt += {error, unseen, blind};
    }
    return doubt;
  });
  findings.doubt.unsettled = std::max(0.0, findings.doubt.unsettled - further.saved);
  for (const auto& [a, b, answer] : problem.table)
    said[board.label(order.inner(a)) == board.label(order.inner(b)) ? 1 : 0].add(answer);
  const Previous* previous = problem.previous;
  const Model before = previous != nullptr ? previous->model : unmeasured;
  const double imagined = previous != nullptr ? earlier_answers : 1;
  found.rates = {said[1].rate(before.same_yes, imagined),
                 said[0].rate(before.different_yes, imagined)};
  findings.measured = {said[1].total > 0, said[0].total > 0};
  if (const Tally agrees = census.nearest_agrees; agrees.total > 0 && !board.rows)
    findings.hint_quality = agrees.yes / agrees.total;
  for (const ForcedJoin& join : forced) {
    found.forced.push_back({order.outer(join.fact.a), order.outer(join.fact.b)});
    for (const Node item : join.doubted)
      found.errors[order.outer(item)] = std::max(found.errors[order.outer(item)], 0.5F);
  }
  return found;
}

}  // namespace hearsay::guided
