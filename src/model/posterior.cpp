#include "model/posterior.hpp"

#include <utility>

namespace hearsay {
namespace {

constexpr unsigned count_bits = 21;
constexpr std::uint32_t count_mask = (1U << count_bits) - 1;

/// What each answer adds to a cluster's counts.
constexpr auto counted = [] {
  std::array<std::uint64_t, grades> table{};
  table.fill(1);
  table[u32(Answer::no)] |= std::uint64_t{1} << count_bits;
  table[u32(Answer::yes)] |= std::uint64_t{1} << 2 * count_bits;
  return table;
}();

}  // namespace

inline std::uint32_t Posterior::place_of(Cluster cluster) {
  if (places_[cluster] != alone) return places_[cluster];
  const std::uint32_t place = places_[cluster] = u32(candidates_.size());
  candidates_.push_back(cluster);
  asked_[place] = 0;
  unlisted_ -= prior_->share(cluster);
  for (std::size_t kind = 0; kind < model_->kinds().size(); ++kind)
    scores_[kind * places_.size() + place] = prior_->log_share(cluster);
  return place;
}

const Verdict& Posterior::weigh(const AnswerGraph& answers, const Clustering& clustering,
                                const NoiseModel& model, const Prior& prior, Slot slot) {
  for (const Cluster cluster : candidates_) places_[cluster] = alone;
  candidates_.clear();
  if (places_.size() < prior.k()) {
    places_.resize(prior.k(), alone);
    asked_.resize(prior.k());
    counts_.resize(prior.k() + 1);
    heard_.resize(prior.k() + 2);
    chances_.resize(prior.k());
    scores_.resize(max_kinds * prior.k());
  }
  model_ = &model;
  prior_ = &prior;
  baseline_ = {};
  unlisted_ = 1 - prior.none();
  next_by_size_ = 0;

  const Evidence evidence{scores_.data(), places_.size(), &baseline_};
  const auto place = [&](Cluster c) { return place_of(c); };
  const Cluster k = u32(prior.k());  // stands for those who are no representatives
  std::uint64_t* const counts = counts_.data();
  Cluster* last = heard_.data();
  answers.for_each_link(slot, [&](Link link) {
    const Cluster asked = std::min(k, clustering.represents(link.other()));
    *last = asked;
    last += counts[asked] == 0 ? 1 : 0;
    counts[asked] += counted[u32(link.answer())];
  });
  for (const Cluster asked : std::span(heard_.data(), last)) {
    const std::uint64_t count = std::exchange(counts[asked], 0);
    if (asked == k) continue;
    asked_[place_of(asked)] = u32(count) & count_mask;
    const std::uint32_t no = u32(count >> count_bits) & count_mask;
    const std::uint32_t yes = u32(count >> 2 * count_bits);
    model.credit(asked, Answer::yes, evidence, place, static_cast<float>(yes));
    model.credit(asked, Answer::no, evidence, place, static_cast<float>(no));
  }
  if (answers.has_grades()) {
    answers.for_each_link(slot, [&](Link link) {
      const Cluster asked = clustering.represents(link.other());
      if (is_graded(link.answer()) && asked != alone)
        model.credit(asked, link.answer(), evidence, place);
    });
  }
  list_more(1);  // it may be likelier than any that was asked
  return verdict_;
}

void Posterior::list_more(std::size_t count) {
  const std::vector<Cluster>& by_size = prior_->by_size();
  const std::size_t before = candidates_.size();
  const bool first = next_by_size_ == 0;
  while (candidates_.size() - before < count && next_by_size_ < by_size.size())
    place_of(by_size[next_by_size_++]);
  if (first || candidates_.size() > before) sum_up();
}

void Posterior::sum_up() {
  // What is left after the subtractions may be only their rounding errors.
  const double unlisted = unlisted_ > 1e-12 ? unlisted_ : 0;
  verdict_ =
      hearsay::weigh(*model_, {scores_.data(), places_.size(), &baseline_}, candidates_.size(),
                     {log_chance(prior_->none()), log_chance(unlisted)}, chances_.data());
}

Placement Posterior::placement() const {
  const std::uint32_t best = verdict_.best;
  const Cluster label = best == alone ? alone : candidates_[best];
  // A prior that could appoint representatives on its own would go on to confirm itself.
  const bool earned = best != alone && scores_[best] > prior_->log_share(label) + 0.01F;
  return {label, verdict_.error, earned ? verdict_.unfit : 1,
          !model_->kinds()[verdict_.kind].placeable()};
}

}  // namespace hearsay
