#include "blind/model/requests.hpp"

namespace hearsay::blind {
namespace {

constexpr double walk_lengths = 6;  // times the mean of the slowest test: no sound walk is longer
constexpr std::size_t overdispersed_patience = 48;  // correlated errors do not average out past it

// A round asks for this share of the nats still needed, so that the last does not overshoot: less
// than half where partners ask too. And it risks no more than this share of the nats won so far.
constexpr float confirming_step = 0.45F, rejecting_step = 0.6F, stake = 0.7F;
// Near-ties are asked at once until the chance that one is right reaches this. That wastes few
// queries and saves most rounds.
constexpr float chance_per_round = 0.125F;
constexpr float float_slack = 1e-6F;        // an error that rounds to 1 still leaves so much
constexpr float near_tie = 0.37F;           // one nat
constexpr float searching_nats = 0.5F;      // a first look at a cluster
constexpr float spare_nats = 3;             // beyond the goal, since a walk starts below even odds
constexpr std::size_t least_patience = 16;  // for an oracle whose mean walk is a step or two
constexpr float bold_stake = 1.5F;          // in haste, a round risks this many times the nats won

/// With this many rounds left: the share of the need that the round covers, and the factor on it.
/// The last round must suffice even with bad luck, and the one before it for most items.
std::pair<float, float> reach_and_depth(std::uint64_t rounds) {
  constexpr std::pair last(1.0F, 3.5F), last_but_one(0.75F, 2.0F);
  constexpr float earlier_depth = 1.3F;
  if (rounds <= 2) return rounds == 1 ? last : last_but_one;
  return {2 / static_cast<float>(rounds), earlier_depth};
}

}  // namespace

Round::Round(const NoiseModel& noise, std::size_t k, Goal wanted, std::uint64_t rounds)
    : model(noise),
      goal(wanted),
      rounds_left(rounds),
      clusters(static_cast<float>(k)),
      confirms(k) {
  for (std::size_t kind = 0; kind < model.kinds().size(); ++kind) {
    rejects[kind] = static_cast<float>(model.rejects(kind));
    for (Cluster c = 0; c < k; ++c) confirms[c][kind] = static_cast<float>(model.confirms(c, kind));
  }
  const double nats = spare_nats - std::log(goal.risk);
  patience = u32(std::min<std::size_t>(
      UINT16_MAX,
      model.overdispersed()
          ? std::max(overdispersed_patience, count_of(2 * nats / model.confirms()))
          : count_of(walk_lengths * nats / model.least_information()) + least_patience));
}

float Requester::behind(std::uint32_t candidate) const {
  return quick_log((1 - verdict_.error + float_slack) /
                   (candidates_.chances[candidate] + least_chance));
}

void Requester::request(std::uint32_t candidate, float answers) {
  const auto most = static_cast<float>(candidates_.unasked[candidate]);
  requests_.push_back({candidate, u32(std::clamp(answers, 1.0F, most))});
}

void Requester::ask_ahead(float need) {
  const auto [reach, factor] = reach_and_depth(round_->rounds_left);
  const float window = reach * (need + spare_nats);
  const float depth = factor * reach * need;
  const float rejects = round_->rejects[verdict_.kind];
  const bool sure = verdict_.error < confident;
  const float least = (1 - verdict_.error) * quick_exp(-window);
  for (const std::uint32_t c : open_) {
    if (c == verdict_.best && sure) {
      const float bold = std::min(rejecting_step * need, -quick_log(verdict_.error) * bold_stake);
      request(c,
              1 + std::max(depth, bold) / round_->confirms[candidates_.clusters[c]][verdict_.kind]);
    } else if (verdict_.best == alone && sure) {
      const auto each = static_cast<float>(round_->goal.none_risk / real(open_.size()));
      request(c, 1 + std::max(1.0F, depth / need) * (-behind(c) - quick_log(each)) / rejects);
    } else if ((!sure || round_->rounds_left <= 2) && candidates_.chances[c] > least) {
      // Most of these come to one answer, which needs no logarithm.
      request(c, depth < 1.5F * rejects ? 1 : 0.5F + depth * (1 - behind(c) / window) / rejects);
    }
  }
}

void Requester::search() {
  const auto chances = candidates_.chances;
  const auto likelier = [&](std::uint32_t a, std::uint32_t b) {
    return chances[a] > chances[b] || (chances[a] == chances[b] && a < b);
  };
  const float lead = chances[*std::ranges::min_element(open_, likelier)];
  std::erase_if(open_, [&](std::uint32_t c) { return chances[c] < lead * near_tie; });
  std::ranges::sort(open_, likelier);
  float covered = 0;
  for (const std::uint32_t c : open_) {
    request(c, searching_nats / round_->rejects[verdict_.kind]);
    if ((covered += chances[c]) >= chance_per_round) break;
  }
}

// Only a cluster that it is not in can show whether an item says the same to all.
void Requester::control() {
  const auto chances = candidates_.chances;
  const auto favourite = u32(std::ranges::max_element(chances) - chances.begin());
  const float error = verdict_.best == alone ? verdict_.error : verdict_.indifferent;
  const float need = quick_log(error / static_cast<float>(round_->goal.risk));
  const float share = round_->rounds_left <= 2 ? 2 : rejecting_step;
  const float answers = share * need / round_->rejects[round_->model.kinds().size() - 1];
  std::uint32_t chosen = alone;
  for (std::uint32_t c = 0; c < chances.size(); ++c) {
    const bool taken = std::ranges::count(requests_, c, &Request::candidate) > 0;
    if (c == favourite || taken || candidates_.unasked[c] == 0) continue;
    if (chosen == alone || candidates_.unasked[c] > candidates_.unasked[chosen]) chosen = c;
  }
  if (chosen != alone) request(chosen, answers);
}

std::span<const Request> Requester::plan(const Round& round, const Verdict& verdict,
                                         const Candidates& candidates) {
  round_ = &round;
  verdict_ = verdict;
  candidates_ = candidates;
  requests_.clear();
  const std::uint32_t best = verdict.best;
  if (!round.model.kinds()[verdict.kind].placeable()) {
    control();
    return requests_;
  }
  const auto risk = static_cast<float>(best == alone && verdict.kind == 0 ? round.goal.none_risk
                                                                          : round.goal.risk);
  const bool needs_control = best != alone && verdict.indifferent > risk / 2;
  if (needs_control) verdict_.error = std::max(verdict.error - verdict.indifferent, least_chance);
  const bool sure = verdict_.error < confident;
  const bool own_open = best != alone && candidates.unasked[best] > 0;
  const float margin = quick_log((1 - verdict_.error + float_slack) / verdict_.error);
  const float need = -quick_log(risk) - margin;

  // Error that no question can remove sets a floor on what is worth asking about.
  float floor = risk;
  open_.clear();
  if (own_open && sure && round.rounds_left > 2) {
    open_.push_back(best);
  } else {
    for (std::uint32_t c = 0; c < candidates.chances.size() && !own_open; ++c) {
      if (candidates.unasked[c] == 0 && c != best) floor = std::max(floor, candidates.chances[c]);
    }
    if (best != alone && !own_open) floor = std::max(floor, verdict.none);
    floor /= round.clusters;
    for (std::uint32_t c = 0; c < candidates.chances.size(); ++c) {
      if (candidates.unasked[c] > 0 && candidates.chances[c] > floor) open_.push_back(c);
    }
  }

  if (!open_.empty() && (!needs_control || verdict_.error > risk / 2)) {
    if (round.in_haste() && (own_open || !sure || best == alone)) ask_ahead(std::max(need, 0.5F));
    if (requests_.empty() && !sure) {
      search();
    } else if (requests_.empty() && own_open) {
      request(best, std::min(confirming_step * need, stake * margin) /
                        round.confirms[candidates.clusters[best]][verdict.kind]);
    } else if (requests_.empty()) {
      for (const std::uint32_t c : open_) {
        const float excess = quick_log(candidates.chances[c] / floor);
        request(c, std::min(rejecting_step * excess, stake * margin) / round.rejects[verdict.kind]);
      }
    }
  }
  if (needs_control && sure) control();
  return requests_;
}

}  // namespace hearsay::blind
