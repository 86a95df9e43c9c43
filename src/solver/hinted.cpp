#include "solver/hinted.hpp"

#include "hinted/merger.hpp"
#include "solver/adaptive.hpp"
#include "solver/audit.hpp"

namespace hearsay {
namespace {

constexpr std::size_t trial_pairs = 200;  // of each kind: they show a gap of 0.15 between two rates
constexpr Level growing{0.03F, 0.02F};    // deeper searches can wait until the clusters exist
constexpr float searching_error = 0.003F;  // of members that others can rely on
constexpr double first_founders = 16;
constexpr double founder_growth = 1.15;      // a round; slower than clusters spread
constexpr std::uint64_t listing_period = 8;  // rounds between two lists of clusters to merge
constexpr float search_step = 4, confirm_step = 30;
// The search goes deeper while a level costs under this many queries an item, and so many a find.
constexpr double idle_queries = 0.2, find_queries = 600;
// Under a cap on rounds: the share of those left for growing, and for each level.
constexpr double growing_share = 1.0 / 3, level_share = 0.25;
constexpr int most_idle_steps = 12;  // without a question; only ties move items for longer

/// Whether the oracle says "yes" to neighbours more often than to pairs drawn at random.
bool hints_help(Board& board) {
  const Neighbours& neighbours = board.hints.neighbours;
  Random random(board.run.options.seed, Purpose::probes);
  Group items = indices(board.size());
  random.shuffle(items);
  std::erase_if(items, [&](Item item) { return neighbours.of(item).empty(); });
  // Where most items have no duplicate, only the most similar pairs show that hints work.
  const std::size_t count = std::min(trial_pairs, items.size() / 2);
  std::ranges::stable_sort(std::span(items).subspan(count / 2), std::greater(),
                           [&](Item item) { return neighbours.of(item)[0].similarity; });
  std::array<std::vector<Pair>, 2> kinds;
  std::vector<Pair> fresh;
  for (const Item item : std::span(items).first(count)) {
    kinds[0].push_back({item, neighbours.of(item)[0].item});
    kinds[1].push_back({random.below(board.size()), random.below(board.size())});
    for (const auto& kind : kinds) {
      if (board.is_fresh(kind.back().a, kind.back().b)) fresh.push_back(kind.back());
    }
  }
  board.ask(fresh);
  std::array<Tally, 2> said;
  for (std::size_t kind = 0; kind < 2; ++kind) {
    for (const Pair pair : kinds[kind])
      said[kind].add(board.answer(pair.a, pair.b).value_or(Answer::none));
  }
  constexpr double deviations = 3;
  const double both = (said[0].rate() + said[1].rate()) / 2;
  return said[0].rate() - said[1].rate() >
         deviations * std::sqrt(2 * both * (1 - both) / (said[0].total + 1));
}

std::size_t without_hints(const Board& board) {
  const Run& run = board.run;
  const std::vector<AnsweredPair> answers = board.all_answers();
  Options options = run.options;
  options.known = answers;
  Context context = run.context;
  context.inherited = {};
  context.inherited_count = 0;
  // A handful of items can show nothing, and need no hints.
  if (run.n >= trial_pairs)
    run.outcome.warnings.emplace_back(
        "the oracle says yes to the hints' nearest neighbours no more often than to other pairs, "
        "so the run did without them; check that the hints are in the items' order");
  return adaptive({run.n, options, context, run.querier, run.outcome});
}

// Under a cap on rounds: the levels taken in one step, and the factor on an item's questions. The
// slack makes that rise smoothly as the rounds run out; beyond the most, they are mostly wasted.
constexpr float hurried_leap = 3;
constexpr double most_haste = 6;
constexpr std::uint64_t haste_slack = 8;
/// Progress is counted only after a round that took far longer than the count does.
constexpr std::size_t items_per_question = 64;

class Search {
 public:
  explicit Search(Board& board) : board_(board), placer_(board), merger_(board) {}

  /// Draws what follows from the answers held.
  void infer() {
    for (int pass = 0; pass < most_idle_steps; ++pass) {
      placer_.wake_all();
      merger_.list_tests(level_);
      std::vector<Pair> unasked;
      if (merger_.step(level_, placer_, unasked) + placer_.step(level_, 0, unasked) == 0) return;
    }
  }

  /// Starts from known answers: an item with a "yes" may found a cluster at once.
  void recall() {
    for (Item item = 0; item < board_.size(); ++item) {
      bool matched = false;
      board_.for_each_answer(item, [&](Item, Answer answer) { matched |= leans_yes(answer); });
      if (matched && board_.label(item) == alone) board_.move(item, alone);
    }
    infer();
  }

  /// Clusters are founded a few at a time, and spread through their members' neighbours.
  void grow() {
    board_.run.querier.enter("grow");
    const double n = real(board_.size());
    const double rounds = real(policy_.left().rounds) * growing_share;
    const double growth = std::max(founder_growth, std::pow(n / first_founders, 1 / rounds));
    for (double founders = first_founders * growth; founders < 2 * n; founders *= growth) {
      if (rounds_++ % listing_period == 0 && !policy_.hurried()) review();
      round(count_of(founders));
    }
    settle();
  }

  /// Lowers the level until every item meets the goal, and searching on would cost too much.
  void deepen() {
    board_.run.querier.enter("confirm");
    const auto risk = static_cast<float>(policy_.risk());
    for (bool searching = true; searching || level_.confirm > risk;) {
      // Under a cap on rounds, there is time for only a few levels.
      const float leap = policy_.hurried() ? hurried_leap : 1;
      if (searching) level_.search /= search_step;
      // Items that need answers at the same time share them, so they go to the goal in one step,
      // unless a cap may end the run first.
      const bool capped =
          policy_.hurried() || policy_.tight(-std::log(risk) / board_.information() + 2);
      level_.confirm = std::max(risk, capped      ? level_.confirm / std::pow(confirm_step, leap)
                                      : searching ? searching_error
                                                  : 0);
      const std::uint64_t cost = policy_.queries() - placer_.confirmations();
      const double clusters = real(board_.filled_clusters());
      if (searching) merger_.refit_prior();
      settle();
      const double worth = idle_queries * real(board_.size()) +
                           find_queries * std::max(0.0, clusters - real(board_.filled_clusters()));
      searching &=
          level_.search > risk && real(policy_.queries() - placer_.confirmations() - cost) < worth;
    }
  }

  void conclude() {
    Outcome& outcome = board_.run.outcome;
    Dispersion dispersion;
    Tally neighbours_agree;
    for (Item item = 0; item < board_.size(); ++item) {
      const Cluster own = board_.label(item);
      Tally all;
      Tally at_home;
      board_.for_each_answer(item, [&](Item other, Answer answer) {
        all.add(answer);
        if (own != alone && board_.label(other) == own) at_home.add(answer);
      });
      if (own == alone ||
          (all.total == 0 && !board_.is_fixed(item) && outcome.status != Status::complete)) {
        outcome.place(item, alone, 1);
        continue;
      }
      outcome.place(item, own, board_.error(item) + (1 - board_.error(item)) * merger_.error(own));
      dispersion.add(at_home, board_.rates().same_yes);
      const auto near = board_.hints.neighbours.of(item);
      if (!near.empty() && board_.members(own).size() > 1)
        neighbours_agree += {board_.label(near[0].item) == own ? 1.0 : 0.0, 1};
    }
    outcome.model = board_.rates();
    outcome.cannot_know = overdispersed(dispersion.ratio());
    outcome.hint_quality = neighbours_agree.rate(0, 1e-9);
  }

 private:
  /// Returns whether anything was asked or changed.
  bool round(std::size_t founders) {
    if (board_.run.querier.stop_requested()) throw Interrupted{};
    const std::uint64_t left = policy_.left().rounds;
    level_.haste = policy_.hurried()
                       ? static_cast<float>(std::min(
                             most_haste, 1 + real(Policy::haste_rounds) / real(left + haste_slack)))
                       : 1;
    if (policy_.hurried()) review();
    std::vector<Pair> pairs;
    const std::size_t changes =
        merger_.step(level_, placer_, pairs) + placer_.step(level_, founders, pairs);
    idle_steps_ = pairs.empty() ? idle_steps_ + 1 : 0;
    board_.ask(pairs);
    merger_.hear();
    if (pairs.size() * items_per_question > board_.size()) report_progress();
    for (const auto& [a, b] : pairs) {
      placer_.wake(a);
      placer_.wake(b);
    }
    return !pairs.empty() || (changes > 0 && idle_steps_ < most_idle_steps);
  }

  /// An item is half done when it has a label.
  void report_progress() {
    std::size_t halves = 0;
    for (Item item = 0; item < board_.size(); ++item) {
      if (board_.label(item) != alone) halves += board_.error(item) <= policy_.risk() ? 2U : 1U;
    }
    const std::size_t placed = std::max(reported_, halves / 2);
    board_.run.querier.placed(placed - reported_);
    reported_ = placed;
  }

  void review() {
    board_.refit();
    placer_.refit_prior();
    merger_.list_tests(level_);
  }

  /// Asks until nothing is open at this level, also after a fresh look at everything.
  void settle() {
    constexpr int looks = 2;
    const std::uint64_t end =
        policy_.hurried()
            ? policy_.rounds() + 1 + count_of(real(policy_.left().rounds) * level_share)
            : unlimited;
    for (int look = 0; look < looks; ++look) {
      placer_.wake_doubtful(level_.confirm);
      if (!policy_.hurried()) review();
      for (bool busy = true; busy && policy_.rounds() < end;) busy = round(SIZE_MAX);
    }
  }

  Board& board_;
  const Policy& policy_ = board_.run.policy();
  Placer placer_;
  ClusterMerger merger_;
  Level level_ = growing;
  std::uint64_t rounds_ = 0;
  std::size_t reported_ = 0;
  int idle_steps_ = 0;
};

}  // namespace

bool has_hints(const Options& options, const Context& context) {
  return context.vectors || !options.vectors.empty() || !options.texts.empty() ||
         !options.similar.empty();
}

std::size_t hinted(const Run& run) {
  run.querier.enter("hints");
  const Hints hints(run.n, run.options, run.context.vectors, run.context.dimensions);
  Board board(run, hints);
  const bool has_answers = !run.options.known.empty() || run.context.inherited_count > 0;
  bool useless = false;
  run.until_interrupted([&] { useless = !hints_help(board); });
  if (useless && run.policy().can_ask()) return without_hints(board);

  Search search(board);
  run.until_interrupted([&] {
    if (has_answers) search.recall();
    search.grow();
    search.deepen();
  });
  if (run.outcome.status != Status::stopped) search.infer();
  search.conclude();
  if (run.outcome.status == Status::complete) {
    run.until_interrupted([&] {
      audit(run, NoiseModel(board.rates(), board.k()), board.k(),
            [&](Item a, Item b) { return board.is_fresh(a, b); });
    });
  }
  return board.k();
}

}  // namespace hearsay
