#include "blind/tracked/tracked.hpp"

namespace hearsay::blind {
namespace {

/// A thread-safe oracle is as happy with batches that stay in cache.
constexpr std::size_t cached_batch = std::size_t{1} << 16;
/// Of the queries that confirming against representatives alone would take.
constexpr double pairing_saves = 0.2;

}  // namespace

Tracked::Tracked(const Run& running)
    : run(running),
      answers_(run.n, run.known(), run.options.seed),
      order_(run.n, run.options.seed) {
  clustering_.resize(size());
}

void Tracked::admit(std::size_t count) {
  count = std::min(count, unseen());
  if (k() > 0) run.querier.expect(real(unseen()) * likely_cost());
  run.querier.placed(count);
  for (; size() < admitted_ + count; ++drawn_) {
    if (!answers_.has(order_[drawn_])) answers_.add(order_[drawn_]);
  }
  clustering_.resize(size());
  for (; count > 0; --count, ++admitted_) {
    if (k() == 0) clustering_.set_unassigned(u32(admitted_), true);
  }
}

Slot Tracked::admit_item(Item item) {
  clustering_.resize(++admitted_);
  return answers_.add(item);
}

Questions Tracked::by_items(const Questions& pairs) const {
  Questions questions;
  questions.a.resize(pairs.size());
  questions.b.resize(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    questions.a[i] = answers_.item(pairs.a[i]);
    questions.b[i] = answers_.item(pairs.b[i]);
  }
  return questions;
}

void Tracked::ask(Questions& pairs, bool new_round) {
  Questions questions = by_items(pairs);
  run.querier.ask(questions, new_round);
  record(pairs, std::move(questions.answers));
}

void Tracked::ask_first(Questions& pairs, std::size_t count) {
  Questions questions = by_items(pairs);
  run.querier.ask_first(questions, count);
  pairs.split_off(questions.size());
  record(pairs, std::move(questions.answers));
}

void Tracked::record(Questions& pairs, Column<Answer> answers) {
  pairs.answers = std::move(answers);
  for (std::size_t i = 0; i < pairs.size(); ++i)
    answers_.record(pairs.a[i], pairs.b[i], pairs.answers[i]);
  answered_ += {real(pairs.size()) - real(std::ranges::count(pairs.answers, Answer::none)),
                real(pairs.size())};
  model_.set_answered(answered_.yes / answered_.total);
}

void Tracked::ask_within(std::span<const Group> sets) {
  const std::size_t limit = run.querier.thread_safe() ? cached_batch : Querier::batch_limit;
  Questions pairs;
  bool new_round = true;
  std::vector<Slot> met(size(), alone);
  for (const Group& set : sets) {
    for (std::size_t i = 0; i < set.size(); ++i) {
      answers_.for_each_link(set[i], [&](Link link) { met[link.other()] = set[i]; });
      for (std::size_t j = 0; j < i; ++j) {
        if (met[set[j]] != set[i] && answers_.may_ask(set[i], set[j])) pairs.add(set[i], set[j]);
      }
      if (pairs.size() < limit) continue;
      ask(pairs, std::exchange(new_round, false));
      pairs.clear();
    }
  }
  ask(pairs, new_round);
}

void Tracked::record_returned(std::span<const AnsweredPair> answers, Slot first, Slot witnesses) {
  for (const auto& [a, b, answer] : answers) answers_.record(a, b, answer);
  answers_.forget_between(first, first_witness_ = witnesses);
}

Cluster Tracked::add_cluster(std::span<const Slot> core) {
  model_.resize(k() + 1);
  return clustering_.add_cluster(core);
}

void Tracked::forget_clusters() {
  model_ = {};
  kinds_tested_ = 0;
  clustering_ = {};
  clustering_.resize(size());
}

void Tracked::refit(Fitted fitted) {
  if (k() > 0 && !model_fixed_)
    model_ = blind::refit(answers_, clustering_, model_.answered(), kinds_tested_, fitted);
}

void Tracked::fix_model(std::optional<Model> rates) {
  if (rates) model_ = NoiseModel(*rates, k(), model_.answered());
  model_fixed_ = true;
}

bool Tracked::many_unassigned() const {
  constexpr double usual_share = 0.02;  // bad luck alone sets aside fewer
  const std::vector<double> weights = clustering_.weights();
  return weights.back() - 1 > usual_share * std::accumulate(weights.begin(), weights.end(), 0.0);
}

double Tracked::likely_cost() const {
  const double nats = real(k()) - (1 - pairing_saves) * std::log(run.policy().risk());
  double cost = 0;
  for (std::size_t kind = 0; kind < model_.kinds().size(); ++kind) {
    const Kind& items = model_.kinds()[kind];
    if (!items.placeable()) continue;
    cost += items.share * nats / (kind == 0 ? model_.confirms() : model_.rejects(kind));
  }
  return cost;
}

}  // namespace hearsay::blind
