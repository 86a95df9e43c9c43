#include "guided/conclude.hpp"

#include "model/rates.hpp"

namespace hearsay::guided {
namespace {

constexpr double further_worth = 10;   // times that of the run, for what more would buy
constexpr Model unmeasured{0.9, 0.1};  // one imagined answer at these rates keeps them from 0 and 1
constexpr double earlier_answers = 100;  // the weight of an extended run's rates
constexpr std::size_t items_per_part = 1024;

struct Further {
  double questions = 0, saved = 0;
  Further& operator+=(const Further& more) {
    questions += more.questions;
    saved += more.saved;
    return *this;
  }
};

/// Each item's chance of being placed rightly, and the tests that are left.
Further weigh_all(const Board& board, Survey& survey, std::vector<double>& right) {
  Further further;
  for (const std::size_t first : {std::size_t{0}, board.size()}) {
    further += parallel_sum(board.size(), items_per_part, [&](std::size_t begin, std::size_t end) {
      Further part;
      std::vector<Test> tests;
      for (Item i = u32(begin); i < end; ++i) {
        tests.clear();
        const double doubt = survey(u32(first + i), tests);
        for (const Item item : first == 0 ? board.members(i) : std::span(&i, 1))
          right[item] *= 1 - doubt;
        Further own;
        for (const Test& test : tests) {
          for (const Item item : test.part) right[item] *= 1 - real(test.doubt);
          // Two equal groups both list the test between them.
          const bool twice =
              test.kind == Test::join && board.size_of(board.label(test.partner)) == test.stake;
          const double questions = test.value > 0 ? test.cost / (twice ? 2.0 : 1.0) : 0;
          own += {questions, questions * test.value};
        }
        part += own;
      }
      return part;
    });
  }
  return further;
}

/// The groups' labels: those of an earlier run, and after them the others by falling size.
std::vector<Cluster> labels_of(const Board& board, Solution& solution) {
  std::vector<Cluster> labels(board.size(), alone);
  std::vector<Cluster> fresh;
  for (Cluster group = 0; group < board.size(); ++group) {
    labels[group] = board.kept_by_group(group);
    if (labels[group] != alone)
      solution.labels = std::max<std::size_t>(solution.labels, labels[group] + 1);
    if (labels[group] == alone && board.size_of(group) > 0) fresh.push_back(group);
  }
  // Equal sizes go by their first items, so that the numbers do not depend on the order of the
  // joins.
  std::vector<Item> first(board.size(), alone);
  for (Item item = u32(board.size()); item-- > 0;) first[board.label(item)] = item;
  std::ranges::sort(fresh, {},
                    [&](Cluster group) { return std::pair(~board.size_of(group), first[group]); });
  const bool extends = solution.labels > 0;
  for (const Cluster group : fresh) {
    labels[group] = u32(solution.labels++);
    if (!extends && !board.hints.closed() && board.size_of(group) >= Neighbours::most)
      ++solution.large;
  }
  return labels;
}

}  // namespace

Solution conclude(const Run& run, const Board& board, Survey& survey) {
  Outcome& outcome = run.outcome;
  const double exact = 1 / survey.prices.confirm;
  const double unit = std::pow(10, std::floor(std::log10(exact)) - 1);  // two digits are enough
  const double worth = run.options.worth.value_or(std::round(exact / unit) * unit);
  const double factor = outcome.status == Status::complete ? further_worth : 1;
  survey.prices = {survey.prices.confirm / factor, survey.prices.search / factor};
  survey.level = 0;
  std::vector<double> right(board.size(), 1);
  const Further further = weigh_all(board, survey, right);
  outcome.ending = {.worth = worth,
                    .further_worth = worth * factor,
                    .questions = further.questions,
                    .saved = further.saved};

  Solution solution;
  const std::vector<Cluster> labels = labels_of(board, solution);
  std::array<Tally, 2> said;  // by pairs across groups, and inside one
  Tally nearest_agrees;
  for (Item item = 0; item < board.size(); ++item) {
    const Cluster own = board.label(item);
    const bool is_kept = board.kept(item) != alone;
    const double error = is_kept ? 1 - run.context.previous->confidence[item] : 1 - right[item];
    // An item that is likelier to belong somewhere else is not alone, but unplaced.
    outcome.place(item, !is_kept && board.size_of(own) == 1 && error > 0.5 ? alone : labels[own],
                  error);
    for (const Link& link : board.links(item))
      said[board.label(link.other) == own ? 1 : 0].add(link.answer, 0.5);
    if (const auto near = board.hints.of(item); !near.empty() && board.size_of(own) > 1)
      nearest_agrees += {board.label(near[0].other) == own ? 1.0 : 0.0, 1};
  }
  const Previous* previous = run.context.previous;
  const Model before = previous != nullptr ? previous->model : unmeasured;
  const double imagined = previous != nullptr ? earlier_answers : 1;
  outcome.model = {said[1].rate(before.same_yes, imagined),
                   said[0].rate(before.different_yes, imagined)};
  if (nearest_agrees.total > 0) outcome.hint_quality = nearest_agrees.yes / nearest_agrees.total;
  return solution;
}

}  // namespace hearsay::guided
