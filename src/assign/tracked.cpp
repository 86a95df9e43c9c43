#include "assign/tracked.hpp"

#include <utility>

#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {

void Tallies::count(const Survey& survey, Slot slot) {
  const Cluster k = u32(survey.k());
  counts_.assign(3 * (std::size_t{k} + 1), 0);
  for (const Link link : survey.items[slot].links) {
    ++counts_[3 * std::min(k, survey.anchor[link.other()]) + u32(link.answer())];
  }
}

Survey::Survey(Querier& querier, std::span<const AnsweredPair> known)
    : querier_(querier), known_(known.begin(), known.end()) {
  for (const auto& [a, b, answer] : known) known_.push_back({b, a, answer});
  const auto items_of = [](const AnsweredPair& pair) { return std::pair(pair.a, pair.b); };
  std::ranges::stable_sort(known_, {}, items_of);
  const auto same = [&](const AnsweredPair& x, const AnsweredPair& y) {
    return items_of(x) == items_of(y);
  };
  known_.erase(std::unique(known_.begin(), known_.end(), same), known_.end());
}

void Survey::admit_known(std::uint64_t seed) {
  Group named;
  for (const AnsweredPair& pair : known_) {
    if (named.empty() || named.back() != pair.a) named.push_back(pair.a);
  }
  Random(seed, Purpose::order).shuffle(named);
  for (const Item item : named) admit(item);
  known_ = {};
}

Slot Survey::admit(Item item) {
  const auto [entry, added] = slots_.try_emplace(item, u32(items.size()));
  if (added) {
    items.push_back({.item = item});
    anchor.push_back(alone);
    auto pair = std::ranges::lower_bound(known_, item, {}, &AnsweredPair::a);
    for (; pair != known_.end() && pair->a == item; ++pair) {
      if (const auto other = slots_.find(pair->b); other != slots_.end())
        record(entry->second, other->second, pair->answer);
    }
  }
  return entry->second;
}

void Survey::fix(Slot slot, Cluster cluster) {
  Surveyed& item = items[slot];
  item.label = anchor[slot] = cluster;
  item.fixed = true;
  item.links = std::vector<Link>();
}

void Survey::record(Slot a, Slot b, Answer answer) {
  if (!items[a].fixed) items[a].links.emplace_back(b, answer);
  if (!items[b].fixed) items[b].links.emplace_back(a, answer);
  asked_ += 1;
  silent_ += answer == Answer::none ? 1 : 0;
}

void Survey::add_cluster(std::span<const Slot> core) {
  constexpr float core_doubt = 0.01F;  // until the member is first assessed
  for (const Slot slot : core) {
    anchor[slot] = items[slot].label = u32(k());
    items[slot].doubt = core_doubt;
    items[slot].parked = false;
  }
  outside.push_back(0);
  model.resize(k());
}

void Survey::dissolve(Cluster cluster) {
  for (Slot slot = 0; slot < items.size(); ++slot) {
    if (items[slot].label != cluster || items[slot].fixed) continue;
    anchor[slot] = items[slot].label = alone;
    items[slot].doubt = 1;
  }
}

Group Survey::parked() const {
  Group slots;
  for (Slot slot = 0; slot < items.size(); ++slot) {
    if (items[slot].parked) slots.push_back(slot);
  }
  return slots;
}

std::vector<double> Survey::weights() const {
  std::vector<double> sizes = outside;
  sizes.push_back(1);
  for (Slot slot = 0; slot < items.size(); ++slot) {
    if (anchor[slot] != alone) ++sizes[anchor[slot]];
    if (items[slot].parked) ++sizes.back();
  }
  return sizes;
}

void Survey::ask(Questions& pairs, bool new_round) {
  Questions questions;
  questions.a.resize(pairs.size());
  questions.b.resize(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    questions.a[i] = items[pairs.a[i]].item;
    questions.b[i] = items[pairs.b[i]].item;
  }
  querier_.ask(questions, new_round);
  pairs.answers = std::move(questions.answers);
  for (std::size_t i = 0; i < pairs.size(); ++i) record(pairs.a[i], pairs.b[i], pairs.answers[i]);
  answered = (asked_ - silent_ + 1) / (asked_ + 1);
}

void Survey::ask_within(std::span<const Group> sets) {
  // A thread-safe oracle is as happy with batches that stay in cache.
  const std::size_t limit = querier_.thread_safe() ? std::size_t{1} << 16 : Querier::batch_limit;
  Questions pairs;
  bool new_round = true;
  std::vector<Slot> met(items.size(), alone);
  for (const Group& set : sets) {
    for (std::size_t i = 0; i < set.size(); ++i) {
      std::vector<Link>& links = items[set[i]].links;
      for (const Link link : links) met[link.other()] = set[i];
      links.reserve(set.size());
      for (std::size_t j = 0; j < i; ++j) {
        if (met[set[j]] != set[i]) pairs.add(set[i], set[j]);
      }
      if (pairs.size() < limit) continue;
      ask(pairs, std::exchange(new_round, false));
      pairs.clear();
    }
  }
  ask(pairs, new_round);
}

std::vector<Cell> Survey::cells() const {
  const std::vector<Group> groups = members();
  std::vector<std::vector<Cell>> rows(k());
  parallel_for(k(), [&](std::size_t a) {
    std::vector<Cell> row(k() + 1);
    Tallies tallies;
    for (const Slot slot : groups[a]) {
      tallies.count(*this, slot);
      for (std::size_t b = a; b <= k(); ++b) {
        const double share = b == a ? 0.5 : 1;  // an answer within a cluster is met from both ends
        row[b].yes += share * tallies[b].yes;
        row[b].total += share * (tallies[b].yes + tallies[b].no);
      }
    }
    for (std::size_t b = a; b < k(); ++b) {
      if (row[b].total > 0) rows[a].push_back({u32(a), u32(b), row[b].yes, row[b].total});
    }
  });
  std::vector<Cell> all;
  for (const std::vector<Cell>& row : rows) all.insert(all.end(), row.begin(), row.end());

  // With a single cluster, only the parked items can show the rate between clusters.
  if (std::ranges::count_if(groups, [](const Group& group) { return !group.empty(); }) == 1) {
    Cell between{0, u32(k())};
    for (const Slot slot : parked()) {
      for (const Link link : items[slot].links) {
        if (anchor[link.other()] == alone || link.answer() == Answer::none) continue;
        between.yes += link.answer() == Answer::yes ? 1 : 0;
        between.total += 1;
      }
    }
    all.push_back(between);
  }
  return all;
}

double Survey::measure_dispersion() const {
  // By Wald's identity the ratio is 1 under the model, however the asking was stopped.
  constexpr std::size_t items_used = 2000;
  constexpr double steadying = 100;  // keeps a handful of errors from deciding
  double seen = steadying;
  double expected = steadying;
  Tallies tallies;
  for (Slot slot = 0; slot < items.size(); slot += u32(items.size() / items_used + 1)) {
    if (anchor[slot] == alone) continue;
    tallies.count(*this, slot);
    for (Cluster c = 0; c < k(); ++c) {
      const double total = tallies[c].yes + tallies[c].no;
      if (total == 0) continue;
      const double rate = model.rate(c, anchor[slot]);
      const double excess = tallies[c].yes - rate * total;
      seen += excess * excess;
      expected += total * rate * (1 - rate);
    }
  }
  return seen / expected;
}

void Survey::refit() {
  for (bool merged = true; merged;) {
    const std::vector<Cell> all = cells();
    model = NoiseModel::fit(all, k());
    dispersion = measure_dispersion();
    const std::vector<Cluster> twin = model.twins(all, misfit());
    merged = twin != indices(k());
    for (Slot slot = 0; merged && slot < items.size(); ++slot) {
      if (items[slot].label != alone) items[slot].label = twin[items[slot].label];
      if (anchor[slot] != alone) anchor[slot] = twin[anchor[slot]];
    }
  }
}

}  // namespace hearsay
