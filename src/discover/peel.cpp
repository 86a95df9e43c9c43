#include "discover/peel.hpp"

#include <utility>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double enlargement = 1.42;            // doubles the pairs
constexpr std::size_t largest_sample = 20'000;  // its answers take 1.6 GB

// The pairs to spend on a search that finds nothing, and on one whose triangles show that there
// is something to find.
constexpr double blind_pairs = 500'000, blind_pairs_per_item = 25;
constexpr double hopeful_factor = 16;

std::size_t items_for(double pairs) {
  return static_cast<std::size_t>(std::llround(std::sqrt(2 * pairs + 0.25)));
}

}  // namespace

Peeler::Peeler(const Run& run, Survey& survey) : run_(run), survey_(survey) {
  const double n = real(run.n);
  first_size_ = std::clamp<std::size_t>(items_for(n / 4), 48, 256);
  if (const auto rounds = run.options.rounds) {
    // With few rounds, a sample that proves too small costs more than one that is too large.
    const double pairs = std::min(n, 1e5) * 48 / real(*rounds);
    first_size_ = std::max(first_size_, items_for(std::max(pairs, 3e5 / real(*rounds))));
  }
  size_ = first_size_;
}

std::size_t Peeler::size_limit(double structure) const {
  double pairs = std::max(blind_pairs, blind_pairs_per_item * real(run_.n));
  // A k that has not been reached is the user's word that there is more to find.
  const bool sure = structure > clear_structure || survey_.k() < run_.options.k.value_or(0);
  pairs *= sure ? hopeful_factor : structure > clear_structure / 2 ? std::sqrt(hopeful_factor) : 1;
  return std::min(largest_sample, items_for(pairs));
}

std::size_t Peeler::affordable(const Group& sample) const {
  if (!run_.options.budget) return sample.size();
  const std::vector<std::uint32_t> position = positions_in(sample, survey_.items.size());
  std::vector<std::uint64_t> missing{0};
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const auto held = std::ranges::count_if(survey_.items[sample[i]].links,
                                            [&](Link link) { return position[link.other()] < i; });
    missing.push_back(missing.back() + i - static_cast<std::size_t>(held));
  }
  // Half of what is left is kept for placing, unless the sample is all there is to place.
  const std::uint64_t left = run_.querier.budget_left();
  if (sample.size() == run_.n && missing.back() <= left) return sample.size();
  return static_cast<std::size_t>(std::ranges::upper_bound(missing, left / 2) - missing.begin()) -
         1;
}

bool Peeler::worth_trying(std::size_t parked) const {
  return !given_up_ && parked > std::max<std::size_t>(tried_, 1);
}

void Peeler::fail(std::size_t sampled, double structure) {
  ++failures_;
  tried_ = sampled;
  const double factor = run_.querier.rounds_left() < 24 ? enlargement * enlargement : enlargement;
  const std::size_t next = std::min(size_limit(structure), count_of(real(sampled) * factor));
  // A step of under a tenth would repeat the work for nothing.
  given_up_ = capped_ || (next * 10 < sampled * 11 && sampled >= size_);
  size_ = std::max(size_, next);
}

void Peeler::ask_everyone(const Group& sample) {
  // Every other item asks the sample in the same round, because there will be no other.
  Questions pairs;
  std::vector<std::uint8_t> state(survey_.items.size());
  for (const Slot slot : sample) state[slot] = 1;
  const std::size_t others = state.size() - sample.size();
  const std::size_t count =
      std::min<std::uint64_t>(sample.size(), run_.querier.budget_left() / (others + 1));
  for (Slot slot = 0; slot < state.size(); ++slot) {
    if (state[slot] != 0 || !survey_.items[slot].links.empty()) continue;
    for (const Slot member : std::span(sample).first(count)) pairs.add(slot, member);
  }
  survey_.ask(pairs, false);
}

bool Peeler::attempt(bool more_to_come) {
  run_.querier.enter("discover");
  parked_too_soon_ = false;
  Group sample = survey_.parked();
  const bool last_round = run_.querier.rounds_left() == 1;
  // A last item or two should not cost a round of their own.
  if (!more_to_come && sample.size() * 10 <= size_ * 12) size_ = std::max(size_, sample.size());
  const std::size_t wanted = std::min(size_, sample.size());
  sample.resize(wanted);
  sample.resize(affordable(sample));
  capped_ = sample.size() < wanted;
  survey_.ask_within({&sample, 1});
  if (last_round && survey_.k() == 0) ask_everyone(sample);

  Discovery found = discover(survey_, sample, run_.options.seed);
  const std::size_t covered = found.covered();
  // While cores are only beginning to appear, a larger sample is the cheapest way to the rest.
  const bool early = survey_.k() == 0 && 2 * covered < sample.size() &&
                     2 * covered >= 3 * std::exchange(last_covered_, covered) &&
                     (more_to_come || sample.size() < survey_.parked().size()) &&
                     run_.querier.rounds_left() >= 8;
  if (covered == 0 || early) {
    fail(sample.size(), found.structure);
    if (covered == 0 || !given_up_) return false;
  }

  parked_too_soon_ = drop_known(survey_, run_.querier, found.cores.groups, run_.options.seed);
  if (run_.outcome.spectrum.empty()) {
    run_.outcome.spectrum = found.cores.spectrum;
    run_.outcome.noise_edge = found.cores.noise_edge;
  }
  last_k_ = survey_.k();
  // Only the sample shows how the parked items divide between the new cores and the rest.
  const Group parked = survey_.parked();
  for (const Slot slot : std::span(parked).subspan(sample.size()))
    survey_.items[slot].parked = false;
  last_sample_ = sample.size();
  for (const Group& core : found.cores.groups) survey_.add_cluster(core);
  if (!rates_fixed) survey_.refit();
  return true;
}

void Peeler::review() {
  const std::vector<Group> members = survey_.members();
  if (std::ranges::all_of(std::span(members).subspan(last_k_), &Group::empty)) {
    return fail(last_sample_, 0);
  }
  failures_ = 0;
  tried_ = 0;
  given_up_ = false;
  size_ =
      std::max(std::min<std::size_t>(first_size_, 128), std::min(size_, survey_.parked().size()));
}

std::uint64_t Peeler::hidden_size(std::uint64_t leftovers) const {
  const auto [p, q] = survey_.model.base();
  if (tried_ == 0 || p <= q) return leftovers;
  // A core must tell enough about a member, and rise above the sample's noise spectrum.
  const double t = real(tried_);
  const double by_evidence =
      1 + std::max(core_nats, 2 * std::log(t)) / (divergence(p, q) * survey_.answered);
  const double by_spectrum = 1.5 * std::sqrt(t * q * (1 - q) / survey_.answered) / (p - q);
  const double in_sample = std::max(by_evidence, by_spectrum);
  return std::min<std::uint64_t>(leftovers,
                                 count_of(in_sample * std::max(1.0, real(leftovers) / t)));
}

}  // namespace hearsay
