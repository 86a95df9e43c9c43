#include "hinted/board.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double first_error = 0.12;     // of an oracle that has not been measured yet
constexpr double imagined_answers = 50;  // at that rate, so that the first few do not decide
constexpr double remembered = 20'000;    // answers; older ones came from less pure clusters
constexpr float sure = 0.03F;            // an item's error, below which it may test the oracle
constexpr std::size_t items_for_rates = 20'000;  // they give the rates to two digits
constexpr std::size_t draws_per_member = 3;      // tries for a sure member, before any will do

}  // namespace

Board::Board(const Run& running, const Hints& given)
    : run(running),
      hints(given),
      answers_(run.n, run.known(), run.options.seed),
      slots_(run.n),
      labels_(run.n, alone),
      places_(run.n),
      errors_(run.n, 1) {
  for (Item item = 0; item < run.n; ++item) {
    if (!answers_.has(item)) answers_.add(item);
  }
  for (Slot slot = 0; slot < run.n; ++slot) slots_[answers_.item(slot)] = slot;
  for (Item item = 0; item < run.n; ++item) {
    if (!is_fixed(item)) continue;
    const Cluster cluster = run.context.previous->cluster[item];
    members_.resize(inherited_ = std::max<std::size_t>(inherited_, cluster + 1));
    move(item, cluster);
    errors_[item] = 1 - run.context.previous->confidence[item];
  }
  refit();
}

bool Board::is_fixed(Item item) const {
  return run.context.previous != nullptr && run.context.previous->cluster[item] != alone;
}

void Board::move(Item item, Cluster cluster) {
  if (labels_[item] != alone) {
    Group& old = members_[labels_[item]];
    places_[old[places_[item]] = old.back()] = places_[item];
    old.pop_back();
  }
  if (cluster == alone) {
    cluster = u32(k());
    members_.emplace_back();
  }
  labels_[item] = cluster;
  places_[item] = u32(members_[cluster].size());
  members_[cluster].push_back(item);
}

void Board::merge(Cluster kept, Cluster other) {
  while (!members_[other].empty()) move(members_[other].back(), kept);
  members_[other].shrink_to_fit();
}

std::optional<Answer> Board::answer(Item a, Item b) const {
  if (answers_.degree(slots_[a]) > answers_.degree(slots_[b])) std::swap(a, b);
  std::optional<Answer> found;
  const Slot other = slots_[b];
  answers_.for_each_link(slots_[a], [&](Link link) {
    if (link.other() == other) found = link.answer();
  });
  return found;
}

std::size_t Board::draw_members(Item item, Cluster cluster, std::size_t count, Random& random,
                                std::vector<Pair>& pairs) const {
  const Group& group = members_[cluster];
  const std::size_t first = pairs.size();
  const auto take = [&](Item member) {
    if (std::ranges::count(std::span(pairs).subspan(first), member, &Pair::b) == 0 &&
        is_fresh(item, member))
      pairs.push_back({item, member});
  };
  if (group.empty()) return 0;
  for (std::size_t draw = 0; draw < draws_per_member * count && pairs.size() - first < count;
       ++draw) {
    if (const Item member = group[random.below(group.size())]; errors_[member] < sure) take(member);
  }
  const std::size_t start = random.below(group.size());
  for (std::size_t i = 0; i < group.size() && pairs.size() - first < count; ++i)
    take(group[(start + i) % group.size()]);
  return pairs.size() - first;
}

void Board::ask(std::span<const Pair> pairs) {
  // In a drawn order, so that a budget that ends here favours no item.
  const std::uint64_t salt = mix(run.options.seed + run.policy().rounds());
  const auto key = [&](const Pair& pair) {
    return mix(salt ^ (std::uint64_t{std::max(pair.a, pair.b)} << 32 | std::min(pair.a, pair.b)));
  };
  std::vector<std::pair<std::uint64_t, std::uint32_t>> order(pairs.size());
  for (std::uint32_t i = 0; i < pairs.size(); ++i) order[i] = {key(pairs[i]), i};
  std::ranges::sort(order);
  const std::uint64_t allowed = run.policy().for_round(run.policy().left().rounds);
  if (allowed == 0 && !pairs.empty()) throw Interrupted{Status::budget};
  Questions questions;
  for (std::size_t i = 0; i < order.size() && questions.size() < allowed; ++i) {
    if (i == 0 || order[i].first != order[i - 1].first)
      questions.add(pairs[order[i].second].a, pairs[order[i].second].b);
  }
  run.querier.ask(questions);

  for (std::size_t i = 0; i < questions.size(); ++i) {
    const auto [a, b, answer] = AnsweredPair{questions.a[i], questions.b[i], questions.answers[i]};
    answers_.record(slots_[a], slots_[b], answer);
    if (labels_[a] == labels_[b] && labels_[a] != alone && errors_[a] + errors_[b] < sure)
      ++foreseen_[u32(answer)];
  }
}

std::vector<AnsweredPair> Board::all_answers() const { return answers_.among(slots_); }

void Board::refit() {
  std::array<Tally, grades> same{};
  std::array<Tally, 2> said;  // by other pairs, and by true ones
  for (std::size_t at = 0; at < size(); at += 1 + size() / items_for_rates) {
    const Item item = u32(at);
    if (errors_[item] > sure) continue;
    for_each_answer(item, [&](Item other, Answer answer) {
      if (errors_[other] > sure || labels_[other] == labels_[item]) return;
      said[0].add(answer);
      ++same[u32(answer)].total;
    });
  }
  bool graded = false;
  for (std::size_t grade = 0; grade < grades; ++grade) {
    said[1].add(static_cast<Answer>(grade), foreseen_[grade]);
    same[grade] += {foreseen_[grade], foreseen_[grade]};
    graded |= grade >= lowest_level && foreseen_[grade] > 0;
  }
  for (double& count : foreseen_) count *= remembered / std::max(remembered, said[1].total);

  // Until a cluster's pieces are merged, their answers count as false, which the cap allows for.
  const double same_yes = std::max(
      0.55, said[1].rate(1 - std::min(first_error, said[0].rate(first_error, imagined_answers)),
                         imagined_answers));
  rates_ = {same_yes, std::min(said[0].rate(first_error, imagined_answers),
                               std::max(1 - same_yes, same_yes / 3))};
  const LogRatio plain(rates_);
  const bool calibrated = graded && std::min(said[0].total, said[1].total) > 4 * imagined_answers;
  const ByGrade by_grade = calibrated ? nats_by_grade(same) : ByGrade();
  for (std::size_t grade = 0; grade < grades; ++grade)
    nats_[grade] =
        static_cast<float>(calibrated ? by_grade[grade] : plain(static_cast<Answer>(grade)));
  information_ = static_cast<float>(divergence(rates_.same_yes, rates_.different_yes));
}

}  // namespace hearsay
