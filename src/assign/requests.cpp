#include "assign/requests.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr float negligible = -45;            // log-odds that no goal can notice
constexpr double confident = 0.15;           // below this doubt an item stops searching
constexpr std::size_t misfit_patience = 48;  // correlated errors do not average out past this

}  // namespace

Round::Round(const Survey& surveyed, const Goal& wanted, std::uint64_t rounds)
    : survey(surveyed), goal(wanted), rounds_left(rounds), members(survey.members()) {
  for (const double weight : survey.weights()) {
    log_weights.push_back(weight > 0 ? static_cast<float>(std::log(weight)) : -1e30F);
  }
  const auto [p, q] = survey.model.base();
  constexpr double least = 1e-4;
  confirms = std::max(least, divergence(p, q) * survey.answered);
  rejects = std::max(least, divergence(q, p) * survey.answered);
  // Six times the mean length of the slowest test is more than any sound walk takes.
  const double nats = 3 - std::log(goal.risk);
  const double slowest = std::max(least, survey.model.least_information() * survey.answered);
  patience = survey.misfit() ? std::max(misfit_patience, count_of(2 * nats / confirms))
                             : count_of(6 * nats / slowest) + 16;
}

void Assessor::assess(const Round& round, Slot slot) {
  const std::size_t k = round.survey.k();
  slot_ = slot;
  tallies_.count(round.survey, slot);
  scores_ = round.log_weights;
  for (Cluster c = 0; c < k; ++c) {
    const Tallies::Counts counts = tallies_[c];
    if (counts.yes + counts.no == 0) continue;
    round.survey.model.credit(c, static_cast<float>(counts.yes), static_cast<float>(counts.no),
                              scores_.data());
  }
  const auto best = static_cast<std::size_t>(std::ranges::max_element(scores_) - scores_.begin());
  const float top = scores_[best];
  double others = 0;
  // Clusters with the same size and answers are common, so the last exponential is kept.
  float last = 0;
  double last_odds = 1;
  for (std::size_t c = 0; c <= k; ++c) {
    scores_[c] -= top;
    if (c == best || scores_[c] < negligible) continue;
    if (scores_[c] != last) last_odds = std::exp(last = scores_[c]);
    others += last_odds;
  }
  label = best == k ? alone : u32(best);
  doubt = others / (1 + others);
}

void Assessor::wish(Cluster cluster, double answers) {
  const auto count = static_cast<std::size_t>(std::clamp(answers, 1.0, real(unasked_[cluster])));
  wishes_.push_back({cluster, u32(count)});
}

void Assessor::wish_in_haste(const Round& round, double need) {
  // The last round must suffice even with bad luck; the one before it should for most items.
  const double left = real(round.rounds_left);
  const double reach = left == 1 ? 1 : left == 2 ? 0.75 : 2 / left;
  const double window = reach * (need + 3);
  const double depth = (left == 1 ? 3.5 : left == 2 ? 2 : 1.3) * reach * need;
  const bool sure = doubt < confident;
  for (const Cluster c : open_) {
    const double behind = -scores_[c];
    if (c == label && sure) {
      const double bold = std::min(0.6 * need, -std::log(doubt) * 1.5);
      wish(c, 1 + std::max(depth, bold) / round.confirms);
    } else if (label == alone && sure) {
      const double excess = scores_[c] - std::log(round.goal.none_risk / real(open_.size()));
      wish(c, 1 + std::max(1.0, depth / need) * excess / round.rejects);
    } else if (behind < window && (!sure || left <= 2)) {
      wish(c, 0.5 + depth * (1 - behind / window) / round.rejects);
    }
  }
}

void Assessor::wish_to_search(const Round& round) {
  // Asking an eighth of the near-ties at once wastes few queries and saves most of the rounds.
  const auto likelier = [&](Cluster a, Cluster b) {
    return std::pair(-scores_[a], a) < std::pair(-scores_[b], b);
  };
  const float lead = scores_[*std::ranges::min_element(open_, likelier)];
  std::erase_if(open_, [&](Cluster c) { return scores_[c] < lead - 1; });
  const std::size_t count = 1 + open_.size() / 8;
  std::ranges::partial_sort(open_, open_.begin() + static_cast<std::ptrdiff_t>(count), likelier);
  for (const Cluster c : std::span(open_).first(count)) wish(c, 0.5 / round.rejects);
}

const std::vector<Wish>& Assessor::wishes(const Round& round) {
  wishes_.clear();
  if (round.goal.met(label, doubt)) return wishes_;
  const std::size_t k = round.survey.k();
  const double risk = label == alone ? round.goal.none_risk : round.goal.risk;

  // Doubt that no question can remove sets a floor on what is worth asking about.
  unasked_.resize(k);
  float stuck = negligible;
  for (Cluster c = 0; c < k; ++c) {
    const std::size_t others = round.members[c].size() - (round.survey.anchor[slot_] == c ? 1 : 0);
    const std::size_t reach = std::min(others, round.patience);
    unasked_[c] = reach - std::min<std::size_t>(reach, tallies_[c].asked());
    if (unasked_[c] == 0 && c != label) stuck = std::max(stuck, scores_[c]);
  }
  const bool own_open = label != alone && unasked_[label] > 0;
  if (label != alone) stuck = own_open ? negligible : std::max(stuck, scores_[k]);
  const double floor = std::max<double>(std::log(risk), stuck) - std::log(real(k));
  open_.clear();
  for (Cluster c = 0; c < k; ++c) {
    if (unasked_[c] > 0 && scores_[c] > floor) open_.push_back(c);
  }
  if (open_.empty()) return wishes_;

  const double margin = std::log((1 - doubt) / doubt);
  const double need = -std::log(risk) - margin;
  if (round.rounds_left <= haste_rounds && (own_open || doubt >= confident || label == alone)) {
    wish_in_haste(round, std::max(need, 0.5));
  }
  if (!wishes_.empty()) return wishes_;
  if (doubt >= confident) {
    wish_to_search(round);
  } else if (own_open) {
    // Less than half of the need, since partners ask too; and never far more than has been won.
    wish(label, std::min(0.45 * need, 0.7 * margin) / round.confirms);
  } else {
    for (const Cluster c : open_) {
      wish(c, std::min(0.6 * (scores_[c] - floor), 0.7 * margin) / round.rejects);
    }
  }
  return wishes_;
}

}  // namespace hearsay
