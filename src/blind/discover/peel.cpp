#include "blind/discover/peel.hpp"

#include <fmt/format.h>

#include "blind/discover/discover.hpp"
#include "blind/explore/explore.hpp"
#include "blind/tracked/assign.hpp"
#include "blind/tracked/handover.hpp"

namespace hearsay::blind {
namespace {

constexpr std::size_t largest_sample = 20'000;  // its answers take 1.6 GB
constexpr std::size_t later_sample = 128;       // the unassigned hold few clusters, so less will do

// The pairs to spend on a search that finds nothing, and on one whose triangles show that there
// is something to find.
constexpr double blind_pairs = 500'000, blind_pairs_per_item = 25;
constexpr double hopeful_factor = 16;
// Where noise would hide this many clusters from that search, and a longer one has a fair hope.
constexpr double usual_clusters = 64, noisy_factor = 4;
constexpr double doubtful_pairs = 20'000;  // by then some dozens of clusters would have shown

// Exploring costs as much for any number of clusters that a sample can show, so it starts with
// more.
constexpr std::size_t explored_sample = 256;
/// With more items for each of a sample's, its pairs are under a twentieth of the run's queries.
/// Exploring would then save too few for its time and its rounds; sooner so, if those are few.
constexpr std::uint64_t items_per_explored = 100;

/// Where rounds are counted, so few pairs cost less than the rounds that would save half of them.
constexpr double round_pairs = 300;
// Rates of yeses to random pairs. From the first on, the oracle may be inverted. From the second,
// an ensemble cannot tell one giant cluster from many that the oracle confuses.
constexpr double suspect_rate = 0.4, giant_rate = 0.6;

std::size_t items_for(double pairs) {
  return static_cast<std::size_t>(std::llround(std::sqrt(2 * pairs + 0.25)));
}

/// The most clusters of equal size that the triangles among so many pairs would show, if the oracle
/// misses as often as it says a false yes.
double clusters_shown(double pairs, double false_yes) {
  const double signal = std::max(0.0, 1 - 2 * false_yes) / std::sqrt(false_yes * (1 - false_yes));
  const double triangles = pairs * real(items_for(pairs)) / 3;
  return std::sqrt(std::sqrt(triangles) * std::pow(signal, 3) / clear_structure);
}

}  // namespace

Peeler::Peeler(Tracked& tracked) : tracked_(tracked) {
  // Under a cap there are no means to place a sample first, and known answers are about all items.
  const bool at_once = policy_.hurried() || policy_.tight(most_explored) || tracked.size() > 0;
  size_ = items_for(policy_.first_sample_pairs());
  if (at_once && explores(run_.n)) {
    size_ = run_.n;
  } else if (explores(size_)) {
    size_ = std::max(size_, explored_sample);
  }
  first_size_ = size_;
}

bool Peeler::explores(std::size_t size) const {
  const bool is_all = size >= tracked_.unseen() + tracked_.clustering().unassigned_count();
  const double pairs = pairs_of(real(std::min<std::uint64_t>(size, run_.n)));
  if (policy_.hurried() && pairs <= round_pairs && policy_.permits(count_of(pairs), true))
    return false;
  return !too_hard_ && size <= largest_ensemble &&
         (is_all ? policy_.left() : policy_.for_pilot()).rounds >= least_exploring_rounds &&
         (items_per_explored / (policy_.hurried() ? 3 : 1) * std::max(size, size_) > run_.n ||
          policy_.tight(1));
}

std::size_t Peeler::size_limit(double structure) const {
  double pairs = std::max(blind_pairs, blind_pairs_per_item * real(run_.n));
  if (clusters_shown(pairs, yes_rate_) < usual_clusters &&
      clusters_shown(noisy_factor * pairs, yes_rate_) > usual_clusters / 2)
    pairs *= noisy_factor;
  pairs *= structure > clear_structure       ? hopeful_factor
           : structure > clear_structure / 2 ? std::sqrt(hopeful_factor)
                                             : 1;
  return std::min(largest_sample, items_for(pairs));
}

std::size_t Peeler::affordable(const Group& sample) const {
  if (pairs_of(real(sample.size())) <= real(policy_.for_sample(false))) return sample.size();
  std::vector<std::uint64_t> missing(sample.size() + 1);  // the pairs that each prefix lacks
  std::iota(missing.begin() + 1, missing.end(), 0U);
  for (const AnsweredPair& held : tracked_.answers().among(sample)) --missing[held.a + 1];
  std::partial_sum(missing.begin(), missing.end(), missing.begin());
  if (missing.back() <= policy_.for_sample(sample.size() == run_.n)) return sample.size();
  return u32(std::ranges::upper_bound(missing, policy_.for_sample(false)) - missing.begin()) - 1;
}

bool Peeler::worth_trying() const {
  return !given_up_ && tracked_.clustering().unassigned_count() > std::max<std::size_t>(tried_, 1);
}

void Peeler::fail(std::size_t sampled, double structure) {
  ++failures_;
  tried_ = sampled;
  const std::size_t grown = count_of(real(sampled) * std::sqrt(policy_.sample_growth()));
  // A step of under a tenth would repeat the work for nothing.
  const auto stalls = [&](std::size_t size) {
    return size * 10 < sampled * 11 && sampled >= size_;
  };
  std::size_t next = std::min(size_limit(structure), grown);
  // A k that the unassigned items would exceed is the user's word that they hold more clusters.
  const double room = real(run_.options.k.value_or(0)) - real(tracked_.k());
  if (stalls(next) && room > 0 && room < expected_unassigned(tracked_))
    next = std::min(size_limit(INFINITY), grown);
  given_up_ = capped_ || stalls(next) || (run_.context.leaves_rest_to_hints && tracked_.k() > 0);
  size_ = std::max(size_, next);
  if (tracked_.k() > 0 || given_up_ || structure > clear_structure / 2 ||
      pairs_of(real(sampled)) < doubtful_pairs || std::exchange(warned_, true) ||
      !run_.context.notice)
    return;
  run_.context.notice(
      fmt::format("{} items drawn at random show no cluster, and the search may take {:.0f} "
                  "queries more and still fail. If the clusters are "
                  "many or small, stop it and give hints with --text, --vectors or --similar",
                  sampled, pairs_of(real(size_limit(structure)))));
}

bool Peeler::is_hopeless(const Discovery& found) const {
  const std::size_t largest = size_limit(found.structure);
  const double most_yeses = found.said.yes + 2 * std::sqrt(found.said.yes) + 3;  // at 95%
  return found.said.total >= doubtful_pairs && largest < run_.n && !run_.options.k &&
         most_yeses / found.said.total * real(largest) < 1;
}

void Peeler::ask_everyone(const Group& sample) {
  // Every other item asks the sample in the same round, because there will be no other.
  tracked_.admit(tracked_.unseen());
  const std::vector<std::uint32_t> position = positions_in(sample, tracked_.size());
  const std::size_t count = std::min<std::uint64_t>(
      sample.size(), policy_.left().queries / (tracked_.size() - sample.size() + 1));
  Questions pairs;
  for (Slot slot = 0; slot < tracked_.size(); ++slot) {
    if (position[slot] != alone || tracked_.answers().degree(slot) > 0) continue;
    for (const Slot member : std::span(sample).first(count)) pairs.add(slot, member);
  }
  tracked_.ask(pairs, false);
}

Group Peeler::take_sample() {
  Group sample = tracked_.clustering().unassigned();
  // A last few items should not cost a round of their own.
  if (sample.size() + tracked_.unseen() <= size_ + size_ / 5) {
    tracked_.admit(tracked_.k() == 0 ? tracked_.unseen() : 0);
    sample = tracked_.clustering().unassigned();
    size_ = std::max(size_, sample.size());
  }
  sample.resize(std::min(size_, sample.size()));
  return sample;
}

Discovery Peeler::explore_sample(const Group& sample) {
  const bool is_all = sample.size() == tracked_.unseen() + tracked_.clustering().unassigned_count();
  const auto allowance = [&] { return is_all ? policy_.left() : policy_.for_exploring(); };
  if (policy_.queries() == 0 && tracked_.k() == 0 && tracked_.answers().among(sample).empty()) {
    const double rate = ask_opening(tracked_, sample, allowance()).rate(0, 1);
    too_hard_ = rate > giant_rate;
    if (too_hard_) return {};
    if (rate > suspect_rate) inspect(tracked_, sample);
  }
  const Exploration explored = explore(tracked_, sample, allowance(),
                                       std::max(policy_.risk(), is_all ? 0 : most_member_risk));
  capped_ = explored.end == Exploration::capped;
  too_hard_ = explored.end == Exploration::too_hard;
  return cores_of(explored.estimate, sample);
}

Discovery Peeler::ask_in_full(Group& sample) {
  const std::size_t wanted = sample.size();
  sample.resize(affordable(sample));
  capped_ = sample.size() < wanted;
  const bool last_round = policy_.last_round();
  tracked_.ask_within({&sample, 1});
  if (last_round && tracked_.k() == 0) ask_everyone(sample);
  Discovery found = discover(tracked_, sample);
  if (tracked_.k() == 0) yes_rate_ = found.said.rate();
  return found;
}

void Peeler::attempt() {
  run_.querier.enter("discover");
  Clustering& clustering = tracked_.clustering();
  Group sample = take_sample();
  const bool is_explored = explores(sample.size());
  Discovery found = is_explored ? explore_sample(sample) : Discovery();
  const bool has_failed = is_explored && too_hard_ && 2 * found.covered() < sample.size();
  if (has_failed) {  // the next sample costs as much as this one did
    size_ = items_for(std::max(policy_.first_sample_pairs(), real(policy_.queries())));
    sample = take_sample();
  }
  if (!is_explored || (has_failed && policy_.can_ask())) found = ask_in_full(sample);
  const std::size_t covered = found.covered();
  // While cores are only beginning to appear, a larger sample is the cheapest way to the rest.
  const bool early = tracked_.k() == 0 && 2 * covered < sample.size() &&
                     2 * covered >= 3 * std::exchange(last_covered_, covered) &&
                     sample.size() < clustering.unassigned_count() + tracked_.unseen() &&
                     policy_.has_time_for_detour();
  if (covered == 0 || early) {
    fail(sample.size(), found.structure);
    given_up_ |= tracked_.k() == 0 && covered == 0 && is_hopeless(found);
    if (covered == 0 || !given_up_) return;
  }

  // Cores that are only parts of known clusters show that items were set aside too soon.
  const bool too_soon = drop_known(tracked_, found.cores.groups);
  if (run_.outcome.spectrum.empty()) {
    run_.outcome.spectrum = found.cores.spectrum;
    run_.outcome.noise_edge = found.cores.noise_edge;
  }
  // Only the sample shows how the unassigned items divide between the new cores and the rest.
  const Group unassigned = clustering.unassigned();
  for (const Slot slot : std::span(unassigned).subspan(sample.size()))
    clustering.set_unassigned(slot, false);
  most_clusters_ = std::max(most_clusters_, clustering.filled_clusters());
  for (const Group& core : found.cores.groups) tracked_.add_cluster(core);
  tracked_.refit();
  assign_members(tracked_, too_soon ? policy_.risk() : unassigned_risk);

  tracked_.refit();
  if (clustering.filled_clusters() > most_clusters_) {  // the new cores have lasted
    failures_ = 0;
    tried_ = 0;
    too_hard_ = false;
    given_up_ = false;
    size_ = std::max(std::min(first_size_, later_sample),
                     std::min(size_, clustering.unassigned_count()));
  } else {
    fail(sample.size(), 0);
  }
}

Outcome::Hidden Peeler::hidden() const {
  const NoiseModel& model = tracked_.model();
  const auto [p, q] = model.base();
  if (tried_ == 0 || p <= q) return {0, 1};
  // A core must tell enough about a member, and rise above the sample's noise spectrum.
  const double t = real(tried_);
  const double by_evidence = 1 + std::max(core_nats, 2 * std::log(t)) / model.confirms();
  constexpr double clearly = 1.5;  // just at the noise's edge, an eigenvector says nothing
  const double by_spectrum = clearly * std::sqrt(t * q * (1 - q) / model.answered()) / (p - q);
  const double in_sample = std::max(by_evidence, by_spectrum);
  return {in_sample, in_sample / t};
}

}  // namespace hearsay::blind
