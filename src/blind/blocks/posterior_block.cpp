#include "blind/blocks/posterior_block.hpp"

#include "blind/model/prior.hpp"
#include "blind/tracked/assign.hpp"

namespace hearsay::blind {
namespace {

constexpr float full_trust = 0.999F;  // from here on a partner counts as a representative
/// Under a tight budget, errors fall from this level by this factor, about one answer at a time.
constexpr double first_level = 0.25, level_step = 4;

/// An unclear item that is returned by mistake would find too few representatives among the
/// tracked.
bool sets_aside(const NoiseModel& model, Leftovers leftovers) {
  return leftovers == Leftovers::return_all && model.kinds().size() == 1;
}

}  // namespace

PosteriorBlock::PosteriorBlock(const Population& population, const NoiseModel& model, double risk,
                               Leftovers leftovers, bool evenly)
    : population_(population),
      model_(model),
      goal_{risk, sets_aside(model, leftovers) ? unassigned_risk : risk},
      leftovers_(leftovers),
      evenly_(evenly) {
  const Prior prior(population.weights);
  for (Cluster c = 0; c < k_; ++c) log_shares_.push_back(prior.log_share(c));
  remainder_.none = log_chance(prior.none());
  // An unclear partner says "yes" more often, as if the two were together.
  if (model.kinds().size() > 1) together_.assign(k_, 1);
}

void PosteriorBlock::start(const BlockTask& task) {
  items_.resize(task.layout->positions());
  begin(task, k_, items_.data());
  level_ = evenly_ ? first_level : 0;
  open_ = indices(size_);
  states_.assign(size_, {});
  filters_.assign(size_, {});
  cursors_.assign(size_ * k_, 0);
  speaks_.assign(items_.size(), false);
  scores_.resize(size_ * model_.kinds().size() * k_);
  for (std::size_t at = 0; at < scores_.size(); at += k_)
    std::ranges::copy(log_shares_, &scores_[at]);
  needy_.resize(k_);
  members_.assign(k_, {});
  for (Cluster c = 0; c < k_; ++c) {
    Group pool(population_.pools[c].size());
    copy_pool(population_.pools[c], mix(task.seed + task.index) + c, pool.data());
    for (const Item item : pool) members_[c].push_back({item});
  }
}

inline Evidence PosteriorBlock::evidence(std::uint32_t i) {
  return {&scores_[i * model_.kinds().size() * k_], k_, &states_[i].baseline};
}

inline Verdict PosteriorBlock::weigh_item(std::uint32_t i) {
  return weigh(model_, evidence(i), k_, remainder_, chances_.data());
}

inline bool PosteriorBlock::have_met(std::uint32_t i, std::uint32_t j) const {
  return filters_[i][j % filter_bits] && filters_[j][i % filter_bits];
}

inline void PosteriorBlock::ask(std::uint32_t i, Item other, std::uint32_t partner,
                                Cluster cluster) {
  if (logged_ == task_.allowance.queries) return;
  extend_log(1);
  log_a_[logged_ - 1] = items_[i];
  log_b_[logged_ - 1] = other;
  questions_.push_back({i, partner, cluster});
}

inline void PosteriorBlock::ask_members(std::uint32_t i, Cluster cluster, std::uint32_t count) {
  const std::vector<Member>& members = members_[cluster];
  for (std::uint16_t& next = cursors_[i * k_ + cluster]; count > 0 && next < members.size();) {
    const Member member = members[next++];
    if (member.index != alone && have_met(i, member.index)) continue;
    ask(i, member.item, alone, cluster);
    --count;
  }
}

void PosteriorBlock::conclude(std::uint32_t i, const Verdict& verdict) {
  const Cluster cluster = verdict.best;
  const bool can_return = leftovers_ != Leftovers::keep;
  const bool unplaceable = !model_.kinds()[verdict.kind].placeable();
  if (unplaceable) {
    ++report_.unplaceable;
  } else if (cluster == alone ? leftovers_ == Leftovers::return_all
                              : can_return && population_.scarce[cluster]) {
    report_.returned.push_back(items_[i]);
  } else {
    set_result(items_[i], cluster, verdict.error);
    if (cluster == alone || verdict.unfit > most_member_risk) return;
    speaks_[position(items_[i])] = true;
    if (members_[cluster].size() < UINT16_MAX) members_[cluster].push_back({items_[i], i});
  }
}

bool PosteriorBlock::advance(const Round& round, std::uint32_t i) {
  const Verdict verdict = weigh_item(i);
  if (round.rests(verdict)) {
    if (level_ > 0) return true;
    conclude(i, verdict);
    return false;
  }
  State& state = states_[i];
  const bool pairs = verdict.best != alone && verdict.unfit < confident;
  state.cluster = verdict.best;
  state.trust = 1 - verdict.unfit;
  const std::uint16_t* cursors = &cursors_[i * k_];
  const bool confirms_only = pairs && round.rounds_left > 2 &&
                             verdict.indifferent < goal_.risk / 2 &&
                             state.partners + cursors[state.cluster] < round.patience;
  for (Cluster c = 0; c < k_ && !confirms_only; ++c) {
    const std::uint32_t reach = std::min(u32(members_[c].size()), round.patience);
    unasked_[c] = reach - std::min<std::uint32_t>(reach, cursors[c]);
  }
  if (pairs) {
    const std::uint32_t asked = state.partners + cursors[state.cluster];
    unasked_[state.cluster] = round.patience - std::min(round.patience, asked);
  }
  for (const auto [c, answers] : requester_.plan(round, verdict, {clusters_, chances_, unasked_})) {
    if (pairs && c == state.cluster) {
      for (std::uint32_t turn = 0; turn < answers; ++turn) needy_[c].push_back(i);
    } else {
      ask_members(i, c, answers);
    }
  }
  return true;
}

void PosteriorBlock::pair_up(Cluster cluster, Random& random) {
  Group& needy = needy_[cluster];
  random.shuffle(needy);
  for (std::size_t at = 0; at < needy.size();) {
    const std::uint32_t i = needy[at++];
    const std::uint32_t j = at < needy.size() ? needy[at] : i;
    if (i == j || have_met(i, j)) {
      ask_members(i, cluster, 1);
      continue;
    }
    ++at;
    filters_[i][j % filter_bits] = filters_[j][i % filter_bits] = true;
    ++states_[i].partners;
    ++states_[j].partners;
    ask(i, items_[j], j, cluster);
  }
  needy.clear();
}

bool PosteriorBlock::pose() {
  posed_ = logged_;
  questions_.clear();
  const std::uint64_t rounds = task_.allowance.rounds - report_.rounds;
  while (rounds > 0 && logged_ < task_.allowance.queries) {
    if (level_ <= goal_.risk || rounds <= Policy::haste_rounds) level_ = 0;
    const Round round(model_, k_, {std::max(level_, goal_.risk), std::max(level_, goal_.none_risk)},
                      rounds);
    std::erase_if(open_, [&](std::uint32_t i) { return !advance(round, i); });
    Random random(task_.seed + task_.index, Purpose::members, logged_);
    for (Cluster c = 0; c < k_; ++c) pair_up(c, random);
    if (logged_ > posed_ || level_ == 0) break;
    level_ /= level_step;
  }
  return logged_ > posed_;
}

void PosteriorBlock::absorb() {
  const std::span<const Answer> said = answers();
  for (std::size_t q = 0; q < said.size(); ++q) {
    const Question question = questions_[q];
    const auto credit = [&](std::uint32_t to, float trust) {
      if (trust >= full_trust) {
        model_.credit(question.cluster, said[q], evidence(to), std::identity());
      } else {
        model_.credit_partner(question.cluster, said[q], trust,
                              static_cast<float>(together_[question.cluster]), evidence(to));
      }
    };
    credit(question.asker, question.partner == alone ? 1 : states_[question.partner].trust);
    if (question.partner != alone) credit(question.partner, states_[question.asker].trust);
  }
  ++report_.rounds;
  report_.queries = logged_;
}

BlockReport PosteriorBlock::finish() {
  const bool capped =
      report_.rounds == task_.allowance.rounds || logged_ == task_.allowance.queries;
  const Round round(model_, k_, goal_, 0);
  for (const std::uint32_t i : open_) {
    const Verdict verdict = weigh_item(i);
    // Errors that do not average out are not worth a second look.
    if (round.rests(verdict) || leftovers_ == Leftovers::keep || model_.overdispersed()) {
      report_.cut_short |= capped && !round.rests(verdict);
      conclude(i, verdict);
    } else {
      report_.returned.push_back(items_[i]);
    }
  }
  return close(speaks_);
}

}  // namespace hearsay::blind
