#include "blind/model/posterior.hpp"

namespace hearsay::blind {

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
  tallies_.clear();
  tallies_.add(answers, clustering, slot);
  for (const Cluster asked : tallies_.clusters()) {
    asked_[place_of(asked)] = tallies_.asked(asked);
    if (answers.has_grades()) continue;
    model.credit(asked, Answer::yes, evidence, place, static_cast<float>(tallies_[asked].yes));
    model.credit(asked, Answer::no, evidence, place, static_cast<float>(tallies_[asked].no()));
  }
  if (answers.has_grades()) {
    answers.for_each_link(slot, [&](Link link) {
      const Cluster asked = clustering.represents(link.other());
      if (asked != alone) model.credit(asked, link.answer(), evidence, place);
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
  verdict_ = blind::weigh(*model_, {scores_.data(), places_.size(), &baseline_}, candidates_.size(),
                          {log_chance(prior_->none()), log_chance(unlisted)}, chances_.data());
}

Placement Posterior::placement() const {
  const std::uint32_t best = verdict_.best;
  const Cluster label = best == alone ? alone : candidates_[best];
  constexpr float rounding = 0.01F;  // nats
  // A prior that could appoint representatives on its own would go on to confirm itself.
  const bool earned = best != alone && scores_[best] > prior_->log_share(label) + rounding;
  return {label, verdict_.error, earned ? verdict_.unfit : 1,
          !model_->kinds()[verdict_.kind].placeable()};
}

}  // namespace hearsay::blind
