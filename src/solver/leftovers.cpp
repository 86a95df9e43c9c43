// Beside a few very large clusters there may be many small ones. The blind engine finds the first
// kind, and the hints then find the second among the items that are left.
#include "solver/method.hpp"

namespace hearsay {
namespace {

/// Asks about some of a run's items, by their places in a list.
class PartOracle final : public Oracle {
 public:
  PartOracle(Querier& querier, std::span<const Item> items) : querier_(querier), items_(items) {}

  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) override {
    Questions questions;
    for (std::size_t i = 0; i < a.size(); ++i) {
      const auto [first, second] = std::minmax(items_[a[i]], items_[b[i]]);
      questions.add(first, second);
    }
    querier_.ask(questions);
    std::ranges::copy(questions.answers, answers.begin());
  }

 private:
  Querier& querier_;
  std::span<const Item> items_;
};

/// A run's hints and answers, as far as they are about some of its items.
struct PartOfRun {
  PartOfRun(const Run& run, const SmallItems& leftovers, std::span<const AnsweredPair> earlier)
      : known(leftovers.answers) {
    const Options& whole = run.options;
    const std::span<const Item> items = leftovers.items;
    std::vector<Item> place(run.n, alone);
    for (Item i = 0; i < items.size(); ++i) place[items[i]] = i;
    context.texts = run.context.texts.take(items);
    for (const auto& [a, b, answer] : earlier) {
      if (std::max(place[a], place[b]) != alone) known.push_back({place[a], place[b], answer});
    }
    for (std::size_t row = 0; row < whole.similar.size(); ++row) {
      const Pair pair{place[whole.similar[row].a], place[whole.similar[row].b]};
      if (std::max(pair.a, pair.b) == alone) continue;
      similar.push_back(pair);
      if (!whole.similar_scores.empty()) scores.push_back(whole.similar_scores[row]);
    }
    context.dimensions = run.context.dimensions + whole.vectors.size() / run.n;
    if (context.dimensions == 0) return;
    context.vectors = [&run, items](Item i, std::span<float> row) {
      if (run.context.vectors) return run.context.vectors(items[i], row);
      std::ranges::copy(run.options.vectors.subspan(items[i] * row.size(), row.size()),
                        row.begin());
    };
  }

  std::vector<AnsweredPair> known;
  std::vector<Pair> similar;
  std::vector<float> scores;
  Context context;
};

}  // namespace

void solve_leftovers(const Run& run, Found& found, std::span<const AnsweredPair> earlier) {
  const std::span<const Item> items = found.leftovers.items;
  if (items.size() < 2) return;
  const PartOfRun part(run, found.leftovers, earlier);
  if (part.context.texts.width() == 0 && part.similar.empty() && !part.context.vectors) return;
  const Allowance left = run.policy().left();
  // Ranks must stop at the same step, so there a stop comes only with the questions.
  const bool is_alone = run.querier.team().size() == 1;
  const Options options{.expected_errors = run.options.expected_errors,
                        .budget = left.queries,
                        .rounds = left.rounds,
                        .seed = run.options.seed,
                        .known = part.known,
                        .should_stop = is_alone ? run.options.should_stop : nullptr,
                        .similar = part.similar,
                        .similar_scores = part.scores,
                        .worth = run.options.worth};
  PartOracle oracle(run.querier, items);
  Querier querier(items.size(), oracle, options, Team::solo());
  querier.centring() = Centring(0);
  Outcome small;
  small.cluster.resize(items.size());
  small.confidence.resize(items.size());
  run.querier.enter("ask");
  const GuidedRun solution = run_guided({items.size(), options, part.context, querier, small});
  if (solution.handed_over) return;

  Outcome& outcome = run.outcome;
  for (Item i = 0; i < items.size(); ++i) {
    if (!outcome.owns(items[i]) || outcome.label(items[i]) != alone) continue;
    outcome.place(items[i], small.label(i) == alone ? alone : u32(found.labels + small.label(i)),
                  either(outcome.error(items[i]), small.error(i)));
  }
  found.labels += solution.found.labels;
  outcome.why = "some clusters are very large, and the hints serve for the rest";
  outcome.status = small.status;
  outcome.hidden = {};
}

}  // namespace hearsay
