#include "blind/explore/chain.hpp"

#include "stats/draws.hpp"

namespace hearsay::blind {
namespace {

constexpr double evenness = 2;  // of the Dirichlet shares: the largest of ten is about a quarter
// The number of clusters is log-normal, and so wide that 2 and 200 are both to be expected.
constexpr double usual_components = 12, components_spread = 1.5;
constexpr int components_steps = 8;
constexpr double least_gap = 0.05;    // between the rates; a worse oracle is taken for a guesser
constexpr int most_rate_draws = 20;   // for rates that are so far apart
constexpr double least_room = 1e-3;   // for a cluster beyond -k, so that the answers can prove one
constexpr double repairing_nats = 6;  // of evidence; chance gives as much once in 400 times
// Scores are pooled in bands of one nat, and what a band says is drawn toward what its sign does.
constexpr std::size_t levels_per_band = 4, bands = grades / levels_per_band + 4;
constexpr double imagined_scores = 8;

constexpr std::size_t band_of(Answer answer) {
  return !is_graded(answer) ? u32(answer) : 2 + (u32(answer) + 3) / levels_per_band;
}

}  // namespace

Chain::Chain(std::span<const Cluster> start, const Presumption& presumed, Random random)
    : presumed_(presumed),
      random_(random),
      labels_(start.begin(), start.end()),
      sizes_(start.size() + 1),
      places_(start.size() + 1),
      log_growth_(start.size() + 2),
      components_(std::min(presumed.most_clusters, count_of(usual_components))),
      rates_{presumed.same.rate(), presumed.different.rate()},
      set_of_(start.size()) {
  for (std::size_t size = 1; size <= start.size(); ++size)
    log_growth_[size + 1] = log_growth_[size] + std::log(real(size) + evenness);
  for (Cluster& label : labels_) {
    if (label == alone) label = random_.below(std::min(components_, start.size()));
    ++sizes_[label];
  }
  for (Cluster c = 0; c < sizes_.size(); ++c) {
    places_[c] = u32(open_.size());
    (sizes_[c] > 0 ? open_ : vacant_).push_back(c);
  }
}

void Chain::draw_rates(const Links& links) {
  std::array<std::array<double, 2>, grades> counts{};  // by answer, apart and together
  for (std::size_t v = 0; v < labels_.size(); ++v) {
    for (const Link link : links[v])
      counts[u32(link.answer())][labels_[v] == labels_[link.other()] ? 1 : 0] += 0.5;
  }
  std::array<Tally, 2> said{};
  std::array<std::array<double, 2>, bands> by_band{};
  for (std::size_t grade = 0; grade < grades; ++grade) {
    for (const std::size_t same : {0U, 1U}) {
      said[same].add(static_cast<Answer>(grade), counts[grade][same]);
      by_band[band_of(static_cast<Answer>(grade))][same] += counts[grade][same];
    }
  }
  const auto draw = [&](Tally tally, Tally imagined) {
    constexpr double surest = 1e-6;  // keeps the nats finite
    tally += imagined;
    return std::clamp(draw_beta(tally.yes, tally.no(), random_), surest, 1 - surest);
  };
  for (int attempt = 0; attempt < most_rate_draws; ++attempt) {
    const Model drawn{draw(said[1], presumed_.same), draw(said[0], presumed_.different)};
    if (drawn.same_yes < drawn.different_yes + least_gap) continue;
    rates_ = drawn;
    break;
  }
  const LogRatio by_sign(rates_);
  for (std::size_t grade = 0; grade < grades; ++grade) {
    const auto answer = static_cast<Answer>(grade);
    nats_[grade] = static_cast<float>(by_sign(answer));
    if (counts[grade][0] + counts[grade][1] == 0) continue;
    const auto& band = by_band[band_of(answer)];
    const auto alike = [&](std::size_t same) {
      return leans_yes(answer) ? said[same].yes : said[same].no();
    };
    const double usual = (band[0] + band[1]) / (alike(0) + alike(1));
    const auto share = [&](std::size_t same) {
      return Tally{band[same], alike(same)}.rate(usual, imagined_scores);
    };
    nats_[grade] += static_cast<float>(std::log(share(1) / share(0)));
  }
}

void Chain::draw_components() {
  const double seen = real(open_.size());
  const auto log_chance = [&](double count) {
    return log_factorial(count) - log_factorial(count - seen) +
           log_factorial(evenness * count - 1) -
           log_factorial(evenness * count + real(labels_.size()) - 1) - std::log(count) -
           std::pow(std::log(count / usual_components) / components_spread, 2) / 2;
  };
  components_ = std::min(std::max(components_, open_.size()), presumed_.most_clusters);
  if (components_ < open_.size()) return;
  for (int step = 0; step < components_steps; ++step) {
    const double stride = 1 + random_.below(1 + (open_.size() >> (step % 4)));
    const double next = real(components_) + (random_.below(2) == 0 ? stride : -stride);
    if (next >= seen && next <= real(presumed_.most_clusters) &&
        random_.uniform() < std::exp(log_chance(next) - log_chance(real(components_))))
      components_ = count_of(next);
  }
}

template <class Joins>
void Chain::form_sets(const Links& links, Joins joins) {
  std::ranges::fill(set_of_, alone);
  Column<std::uint32_t>& items = sets_.values;
  items.clear();
  sets_.begin.assign(1, 0);
  for (std::uint32_t first = 0; first < labels_.size(); ++first) {
    if (set_of_[first] != alone) continue;
    set_of_[first] = u32(sets_.begin.size() - 1);
    items.push_back(first);
    for (std::size_t at = items.size() - 1; at < items.size(); ++at) {
      for (const Link link : links[items[at]]) {
        const std::uint32_t other = link.other();
        if (set_of_[other] != alone || labels_[other] != labels_[first] || !joins(first, link))
          continue;
        set_of_[other] = set_of_[first];
        items.push_back(other);
      }
    }
    sets_.begin.push_back(items.size());
  }
}

void Chain::bond(const Links& links, bool bonded) {
  if (!bonded)
    return form_sets(links, [](std::uint32_t /*first*/, Link /*link*/) { return false; });
  std::array<float, grades> bonding{};
  std::ranges::transform(nats_, bonding.begin(), [](float nats) { return 1 - quick_exp(-nats); });
  form_sets(links, [&](std::uint32_t /*first*/, Link link) {
    return random_.uniform() < bonding[u32(link.answer())];
  });
}

void Chain::lift(const Links& links, std::span<const std::uint32_t> set, Counted counted) {
  const Cluster own = labels_[set[0]];
  if ((sizes_[own] -= u32(set.size())) == 0) {
    open_[places_[open_.back()] = places_[own]] = open_.back();
    open_.pop_back();
    vacant_.push_back(own);
  }
  odds_.resize(open_.size() + 1);
  for (std::size_t place = 0; place < open_.size(); ++place) {
    const std::uint32_t size = sizes_[open_[place]];
    odds_[place] = static_cast<float>(log_growth_[size + set.size()] - log_growth_[size]);
  }
  const double room = std::max(least_room, evenness * (real(components_) - real(open_.size())));
  odds_.back() = quick_log(static_cast<float>(room)) + static_cast<float>(log_growth_[set.size()]);
  // The bonds have accounted for the yeses, also where none formed.
  const float most = counted == Counted::all ? INFINITY : 0;
  for (const std::uint32_t item : set) {
    for (const Link link : links[item]) {
      if (set.size() == 1 || set_of_[link.other()] != set_of_[item])
        odds_[places_[labels_[link.other()]]] += std::min(most, nats_[u32(link.answer())]);
    }
  }
}

float Chain::exponentiate() {
  const float top = std::ranges::max(odds_);
  float* const odds = odds_.data();
  const std::size_t count = odds_.size();
#pragma omp simd
  for (std::size_t place = 0; place < count; ++place) odds[place] = quick_exp(odds[place] - top);
  return std::accumulate(odds_.begin(), odds_.end(), 0.0F);
}

void Chain::drop(std::span<const std::uint32_t> set, std::size_t place) {
  if (place == open_.size()) {
    places_[open_.emplace_back(vacant_.back())] = u32(place);
    vacant_.pop_back();
  }
  for (const std::uint32_t item : set) labels_[item] = open_[place];
  sizes_[open_[place]] += u32(set.size());
}

void Chain::redraw(const Links& links, std::span<const std::uint32_t> set, Counted counted) {
  lift(links, set, counted);
  double left = exponentiate() * random_.uniform();
  std::size_t place = 0;
  while (place < open_.size() && (left -= odds_[place]) >= 0) ++place;
  drop(set, place);
}

void Chain::sweep(const Links& links) {
  draw_rates(links);
  draw_components();
  for (std::uint32_t item = 0; item < labels_.size(); ++item)
    redraw(links, {&item, 1}, Counted::all);
  bond(links, true);
  for (std::size_t set = 0; set + 1 < sets_.begin.size(); ++set)
    redraw(links, sets_[set], Counted::noes);
}

void Chain::repair(const Links& links, std::span<const Cluster> parts) {
  draw_rates(links);
  form_sets(links,
            [&](std::uint32_t first, Link link) { return parts[first] == parts[link.other()]; });
  for (std::size_t each = 0; each + 1 < sets_.begin.size(); ++each) {
    const std::span<const std::uint32_t> set = sets_[each];
    const Cluster own = labels_[set[0]];
    lift(links, set, Counted::all);
    const std::size_t home = sizes_[own] > 0 ? places_[own] : open_.size();
    const auto best = u32(std::ranges::max_element(odds_) - odds_.begin());
    // The prior alone would join any two sets, since it counts only one of the ways to be apart.
    const auto evidence = [&](std::size_t place) {
      if (place == open_.size()) return 0.0;
      const std::uint32_t size = sizes_[open_[place]];
      return odds_[place] - log_growth_[size + set.size()] + log_growth_[size];
    };
    drop(set, evidence(best) > evidence(home) + repairing_nats ? best : home);
  }
}

Conditionals Chain::conditionals(const Links& links, bool bonded) {
  bond(links, bonded);
  const std::size_t n = labels_.size();
  const std::vector<std::uint32_t> numbers = places_;
  Conditionals found{std::vector<float>(open_.size() * n), pick(numbers, labels_), set_of_, sets_};
  for (std::size_t each = 0; each + 1 < sets_.begin.size(); ++each) {
    const std::span<const std::uint32_t> set = sets_[each];
    const Cluster own = labels_[set[0]];
    lift(links, set, bonded ? Counted::noes : Counted::all);
    const float scale = 1 / exponentiate();
    for (std::size_t place = 0; place < open_.size(); ++place) {
      for (const std::uint32_t item : set)
        found.chances[numbers[open_[place]] * n + item] = scale * odds_[place];
    }
    drop(set, sizes_[own] > 0 ? places_[own] : open_.size());
  }
  return found;
}

}  // namespace hearsay::blind
