// The board, the survey, the agenda and the engine, each without an oracle.
#include "guided/engine.hpp"
#include "lists.hpp"

using namespace hearsay;
using namespace hearsay::guided;

namespace {

/// Thirty entities of four records, with their hints.
struct Bench {
  explicit Bench(bool one_to_one = false) : options{.seed = shifted(1), .one_to_one = one_to_one} {}

  [[nodiscard]] Cluster entity(Node item) const {
    return list.spec.labels[hints.order().outer(item)];
  }
  [[nodiscard]] std::vector<Node> records_of(Cluster wanted) const {
    std::vector<Node> items;
    for (Node item{}; item < board.size(); ++item) {
      if (entity(item) == wanted) items.push_back(item);
    }
    return items;
  }
  void tell(NodeAnswer answer) {
    board.record({&answer, 1});
    agenda.heard({&answer, 1});
  }
  /// Of the test between the item's group and the other's.
  double chance(Node item, Node other) {
    std::vector<Test> tests;
    survey.forget(board.label(item));
    survey(board.label(item), tests);
    const auto found = std::ranges::find(
        tests, board.label(other), [&](const Test& test) { return board.label(test.partner); });
    return found == tests.end() ? 0 : found->chance;
  }

  Records list{std::vector<std::size_t>(30, 4), 0};
  Options options;
  Context context{.texts = RecordTable(list.texts)};
  AnswerIndex silent{std::span<const AnsweredPair>()};
  Querier querier{list.spec.n, silent, options, Team::solo()};
  Outcome outcome;
  Hints hints{{list.spec.n, options, context, querier, outcome}};
  Problem problem{options, querier.policy()};
  Board board{problem, hints};
  Learner learner{prior_for(hints)};
  Survey survey{board, learner};
  Agenda agenda{board, survey};
};

}  // namespace

TEST_CASE("after any moves, the board's sizes, places and tallies are those of a recount") {
  Bench bench;
  Board& board = bench.board;
  Random random(shifted(1), Purpose::probes);
  for (int step = 0; step < 1500; ++step) {
    const Node a = node(random.below(board.size()));
    const Node b = node(random.below(board.size()));
    if (board.may_ask(a, b)) bench.tell({a, b, random.below(2) == 0 ? Answer::yes : Answer::no});
    if (step % 5 == 0 && board.label(a) != board.label(b))
      board.join(board.label(a), board.label(b));
    if (step % 5 == 1 && board.size_of(board.label(a)) > 1) board.detach({&a, 1});
  }
  std::vector<Answers> inside(board.size());
  for (const auto& [a, b, answer] : board.history()) {
    CHECK(!board.may_ask(b, a));
    if (board.label(a) == board.label(b)) inside[board.label(a)].add(answer);
  }
  std::size_t groups = 0;
  for (Node item{}; item < board.size(); ++item) {
    const Cluster group = board.label(item);
    CHECK(board.members(group)[board.place(item)] == item);
    CHECK(board.members(group).size() == board.size_of(group));
    CHECK(board.inside(group).yes == inside[group].yes);
    CHECK(board.inside(group).no == inside[group].no);
    groups += board.place(item) == 0 ? 1U : 0U;
  }
  CHECK(board.groups() == groups);
}

TEST_CASE("the board bars a join against a certain no, and a third item in a pair") {
  for (const bool one_to_one : {false, true}) {
    Bench bench(one_to_one);
    bench.board.join(0, 1);
    CHECK(bench.board.may_join(2, 1) == !one_to_one);
    bench.board.vouch({node(0), node(2), Answer::no}, true);
    CHECK(!bench.board.may_join(2, 1));
    CHECK(bench.board.may_join(2, 3));
  }
}

TEST_CASE("the survey prefers copies to strangers, and each answer moves its chance") {
  Bench bench;
  double copies = 0;
  double strangers = 0;
  for (Cluster entity = 0; entity + 1 < 30; ++entity) {
    const std::vector<Node> own = bench.records_of(entity);
    const double before = bench.chance(own[0], own[1]);
    const double other = bench.chance(own[2], own[3]);
    copies += before;
    strangers += bench.chance(own[0], bench.records_of(entity + 1)[0]);
    bench.tell({own[0], own[1], Answer::yes});
    bench.tell({own[2], own[3], Answer::no});
    CHECK(bench.chance(own[0], own[1]) > before);
    CHECK(bench.chance(own[2], own[3]) <= other);
  }
  CHECK(copies > 3 * strangers);
}

TEST_CASE("the agenda surveys only those whom an answer concerns, and keeps the sum of all") {
  Bench bench;
  bench.agenda.review(0);
  CHECK(bench.agenda.update().empty());
  CHECK(bench.agenda.wanting().size() > 0);
  const std::vector<Node> own = bench.records_of(3);
  bench.tell({own[0], own[1], Answer::yes});
  CHECK(bench.agenda.update() == std::vector<Asker>{own[0], own[1]});
  const double kept = bench.agenda.expected_misplaced();
  Agenda anew(bench.board, bench.survey);
  anew.review(0);
  CHECK(kept == doctest::Approx(anew.expected_misplaced()));
}

TEST_CASE("the engine finds the clusters from answers that its caller hands it") {
  Bench bench;
  Engine engine(bench.problem, bench.hints, bench.learner, {});
  const std::vector<Cluster>& truth = bench.list.spec.labels;
  while (!engine.is_done()) {
    std::vector<Answer> answers;
    for (const auto [a, b] : engine.pose())
      answers.push_back(truth[a] == truth[b] ? Answer::yes : Answer::no);
    engine.absorb(answers);
  }
  REQUIRE(engine.phase() == guided::Phase::done);
  engine.close(false);
  CHECK(score(engine.result(true).labels, truth).misplaced == 0);
  CHECK(bench.querier.policy().queries() == 0);
}
