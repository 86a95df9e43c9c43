#include "solver/adaptive.hpp"

#include <fmt/core.h>

#include "assign/handover.hpp"
#include "discover/peel.hpp"
#include "solver/leftovers.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr double member_risk = 1e-4;  // of the members that all other items will trust
constexpr double parking_risk = 0.05;
constexpr std::size_t wave_limit = 65'536;
constexpr std::size_t survey_limit = 262'144;  // items admitted in search of rare clusters
constexpr double returned_limit = 100'000;     // leftovers that are cheap to take back from blocks
constexpr std::size_t many_clusters = 32;
constexpr std::size_t least_last_sample = 16;
constexpr double audit_share = 0.02;  // of the run's queries

class Adaptive {
 public:
  explicit Adaptive(const Run& run) : run_(run), querier_(run.querier) {}

  std::size_t solve() {
    try {
      querier_.enter("discover");
      recall();
      explore();
      if (survey_.k() > 0) look_for_mixtures();
      use_known();
      if (survey_.k() > 0) {
        place_the_rest();
        explore();
        confirm();
      }
    } catch (const Interrupted& interruption) {
      run_.outcome.status = interruption.status;
    }
    return conclude();
  }

 private:
  [[nodiscard]] std::size_t unseen() const { return grown_ ? 0 : run_.n - survey_.items.size(); }

  /// Roughly what the whole run needs per item.
  [[nodiscard]] double likely_cost() const {
    const auto [p, q] = survey_.model.base();
    return (real(survey_.k()) - std::log(run_.risk())) / (divergence(p, q) * survey_.answered);
  }

  [[nodiscard]] bool tight() const {
    return run_.options.budget && real(*run_.options.budget) < real(run_.n) * likely_cost();
  }

  void settle_to(double risk, double none_risk, bool everyone = false,
                 std::uint64_t spare_rounds = 0) {
    querier_.enter("survey");
    short_ = !settle(survey_, querier_,
                     {risk, none_risk, spare_rounds, false, everyone || !fits_blocks(survey_)},
                     run_.options.seed);
  }

  [[nodiscard]] std::size_t unassessed() const {
    return static_cast<std::size_t>(std::ranges::count_if(
        survey_.items, [](const Surveyed& item) { return item.links.empty(); }));
  }

  void settle_survey(double none_risk = parking_risk) {
    if (survey_.k() == 0) return;
    if (!run_.options.known.empty()) {
      // A known answer counts only once one of its items is placed, so let that spread first.
      querier_.enter("survey");
      settle(survey_, querier_, {.risk = run_.risk(), .silent = true, .everyone = true},
             run_.options.seed);
    }
    if (run_.options.rounds) {
      // Some rounds are kept back for clusters that the first sample missed.
      const bool more = 50 * survey_.parked().size() > survey_.items.size() - unassessed();
      const std::uint64_t rounds = querier_.rounds_left();
      return settle_to(run_.risk(), none_risk, true,
                       more ? std::min<std::uint64_t>(rounds / 3, 48) : rounds / 8);
    }
    const double risk = tight() ? thrifty_member_risk : std::min(run_.risk(), member_risk);
    // Under a tight budget, a survey of every item must first give each its cheapest answers.
    if (tight() && survey_.items.size() * 4 > run_.n) return descend(risk, none_risk);
    settle_to(risk, none_risk);
  }

  /// Lowers all doubts together, so that a budget ends with none much higher than the others.
  void descend(double risk, double none_risk) {
    short_ = false;
    for (double level = 0.25; !short_; level /= 4) {
      settle_to(std::max(level, risk), std::max(level, none_risk));
      if (level <= std::min(risk, none_risk)) break;
    }
  }

  /// Takes in a previous run.
  void recall() {
    if (const Previous* previous = run_.context.previous) {
      for (std::uint64_t i = 0; i < run_.n; ++i) {
        const Item item = order_[i];
        const Cluster cluster = previous->cluster[item];
        const Slot slot = survey_.admit(item);
        if (cluster == alone) continue;
        if (cluster >= survey_.k()) survey_.outside.resize(cluster + 1);
        survey_.fix(slot, cluster);
        survey_.items[slot].doubt = 1 - previous->confidence[item];
      }
      survey_.model = NoiseModel(previous->model, survey_.k());
      peeler_.rates_fixed = true;
    }
    // With few rounds there is no time for waves: all items move together.
    if (run_.options.rounds) admit(unseen());
    settle_survey();
  }

  void admit(std::size_t count) {
    count = std::min(count, unseen());
    querier_.placed(count);
    for (; count > 0; ++drawn_) {
      if (survey_.has(order_[drawn_])) continue;
      Surveyed& item = survey_.items[survey_.admit(order_[drawn_])];
      item.parked = survey_.k() == 0;
      --count;
    }
  }

  [[nodiscard]] double expected_leftovers() const {
    return real(survey_.parked().size()) * real(run_.n) / real(survey_.items.size());
  }

  /// How many times larger the survey must be before blocks can rely on it; 1 or less if ready.
  [[nodiscard]] double shortfall() const {
    const double seen = real(survey_.items.size());
    const double leftovers = expected_leftovers();
    const bool may_drop = peeler_.given_up() || seen >= survey_limit;
    double wanted = real(pool_wanted(survey_.model.base(), survey_.answered,
                                     tight() ? member_risk : run_.risk(), survey_.k()));
    if (may_drop && leftovers > returned_limit) wanted *= 3;  // ruling out takes more members

    // All but a twentieth of the items should find a full pool.
    std::vector<double> sizes;
    for (const Group& members : survey_.members()) sizes.push_back(real(members.size()));
    std::ranges::sort(sizes);
    double skipped = 0;
    double size = 1;
    const double placed = std::accumulate(sizes.begin(), sizes.end(), 0.0);
    const double spare = placed * std::min(0.05, returned_limit / real(run_.n) * 20);
    for (std::size_t c = 0; c < sizes.size() && skipped <= spare; ++c) skipped += size = sizes[c];
    double factor = std::max(wanted / std::max(size, 1.0),
                             std::clamp(real(run_.n) / 256, 512.0, 4096.0) / seen);

    const bool many_left = leftovers > 0.01 * real(run_.n) && peeler_.failures() < 2;
    if (!may_drop && (many_left || leftovers > returned_limit)) factor = std::max(factor, 2.0);
    return seen >= 4 * survey_limit ? 1 : factor;
  }

  /// Discovers clusters and enlarges the survey, until blocks can take over or all is seen.
  void explore() {
    while (querier_.rounds_left() > 0) {
      const std::size_t parked = survey_.parked().size();
      const bool sample_ready = parked >= peeler_.sample_wanted() || unseen() == 0;
      const double factor = survey_.k() == 0 || unseen() == 0 ? 2 : shortfall();
      // A cluster is far cheaper to find now than from what the blocks hand back.
      const bool last_try = factor <= 1 && parked >= least_last_sample && peeler_.failures() == 0;
      if (factor <= 1 && !(last_try && peeler_.worth_trying(parked))) return;
      if ((sample_ready || last_try) && peeler_.worth_trying(parked)) {
        if (!peeler_.attempt(unseen() > 0)) continue;
        settle_survey(peeler_.parked_too_soon() ? run_.risk() : parking_risk);
        peeler_.review();
      } else if (unseen() == 0 || (!querier_.can_ask() && run_.options.known.empty()) ||
                 (survey_.k() == 0 && peeler_.given_up())) {
        return;
      } else if (survey_.k() == 0) {
        admit(peeler_.sample_wanted() - parked);
      } else {
        const auto wave =
            count_of(real(survey_.items.size()) * std::clamp(factor * 1.1 - 1, 0.2, 2.0));
        const Slot first = u32(survey_.items.size());
        admit(std::min(wave_limit, unseen() < wave * 3 / 2 ? unseen() : wave));
        if (survey_.k() >= many_clusters && fits_blocks(survey_) && !run_.options.budget &&
            run_.options.known.empty())
          search_as_block(run_, survey_, first);
        settle_survey();
      }
      if (survey_.k() > 0 && !peeler_.rates_fixed) survey_.refit();
    }
  }

  /// Blocks cannot tell which pairs are known, so the items of known answers join the survey.
  void use_known() {
    if (run_.options.known.empty()) return;
    const std::size_t before = survey_.items.size();
    survey_.admit_known(run_.options.seed);
    querier_.placed(survey_.items.size() - before);
    settle_survey();
  }

  void look_for_mixtures() {
    if (peeler_.rates_fixed) return;
    // A split can uncover another mixture; answers that fit no model would be split for ever.
    for (int pass = 0; pass < (survey_.misfit() ? 1 : 3) && querier_.rounds_left() >= 8; ++pass) {
      querier_.enter("discover");
      const double total =
          std::min(real(run_.n) * likely_cost(), real(querier_.budget_left()) / 16 / audit_share);
      const bool split = audit(survey_, total * audit_share * (tight() ? 0.1 : 1),
                               survey_.misfit() && !run_.options.budget, run_.options.seed);
      survey_.refit();
      if (!split) return;
      settle_survey();
      explore();
    }
  }

  void place_the_rest() {
    if (unseen() == 0) return;
    if (fits_blocks(survey_)) return grow_in_blocks();
    // Blocks know only two rates, so the survey takes everyone, a wave at a time.
    while (unseen() > 0 && querier_.can_ask()) {
      if (survey_.items.size() >= wave_limit && !tight()) {
        peeler_.rates_fixed = true;
        fix_members(survey_, run_.risk());
      }
      admit(tight() ? unseen() : std::min(wave_limit, 2 * survey_.items.size()));
      tight() ? settle_survey() : settle_to(run_.risk(), parking_risk);
      if (!peeler_.rates_fixed) survey_.refit();
    }
  }

  void grow_in_blocks() {
    if (!tight()) settle_to(std::min(run_.risk(), member_risk), parking_risk, true);
    const bool many = expected_leftovers() > 2 * returned_limit;
    const Growth growth =
        grow_from_survey(run_, survey_, many ? Leftovers::return_unsure : Leftovers::return_all);
    grown_ = true;
    dropped_ = real(run_.n - survey_.items.size() - growth.report.returned.size()) -
               std::accumulate(growth.sizes.begin(), growth.sizes.end(), 0.0);
    if (growth.stopped) throw Interrupted{};
    if (growth.report.cut_short) run_.outcome.status = Status::budget;
    querier_.enter("survey");
    // Members were asked by the returned items only, and those answers are not a fair sample.
    peeler_.rates_fixed = true;
    take_back(survey_, growth, run_.risk());
    settle_survey();
  }

  void confirm() {
    if (tight() && !run_.options.rounds) return descend(run_.risk(), run_.risk());
    settle_to(run_.risk(), run_.risk(), true);
    // Only now is it sure which items are left, and they may be few enough to ask in full.
    if (!peeler_.exhausted(survey_.parked().size())) explore();
    settle_to(run_.risk(), run_.risk());
  }

  std::size_t conclude() {
    Outcome& outcome = run_.outcome;
    if (!grown_) run_.leave_all_alone();
    outcome.model = survey_.model.base();
    Group leftovers;
    for (Slot slot = 0; slot < std::min(u32(survey_.items.size()), survey_.first_witness); ++slot) {
      const Surveyed& item = survey_.items[slot];
      const bool placed =
          item.label != alone && (item.doubt <= 0.5 || run_.options.k || item.fixed);
      outcome.place(item.item, placed ? item.label : alone,
                    placed || item.label == alone ? item.doubt : 1);
      if (!placed) leftovers.push_back(slot);
    }
    dropped_ += real(unseen() + leftovers.size());
    std::vector<std::size_t> added;
    if (outcome.status != Status::stopped) added = refine_leftovers(run_, survey_, leftovers);
    for (const std::size_t size : added) dropped_ -= real(size);

    const bool unexplored = !querier_.can_ask() &&
                            (unseen() > 0 || !peeler_.exhausted(leftovers.size())) &&
                            leftovers.size() + unseen() > 1;
    if (outcome.status == Status::complete && (short_ || peeler_.capped() || unexplored)) {
      outcome.status = Status::budget;
    }
    if (dropped_ > 1) outcome.hidden_size = peeler_.hidden_size(count_of(dropped_));
    if (survey_.misfit()) {
      outcome.warnings.push_back(fmt::format(
          "the oracle's errors are not independent (items' answers vary {:.1f} times more than "
          "chance explains), so the confidences are optimistic; check a sample of the clusters",
          survey_.dispersion));
    }
    return survey_.k() + added.size();
  }

  const Run& run_;
  Querier& querier_;
  Survey survey_{querier_, run_.options.known};
  Peeler peeler_{run_, survey_};
  Permutation order_{run_.n, run_.options.seed};
  std::uint64_t drawn_ = 0;
  double dropped_ = 0;  ///< items left alone
  bool grown_ = false;
  bool short_ = false;  ///< a cap cut the last settling short
};

}  // namespace

std::size_t adaptive(const Run& run) { return Adaptive(run).solve(); }

}  // namespace hearsay
