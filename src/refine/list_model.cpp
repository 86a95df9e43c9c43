#include "refine/list_model.hpp"

#include <unordered_map>

#include "model/agreement.hpp"
#include "support/union_find.hpp"

namespace hearsay {
namespace {

constexpr int refits = 6, quick_refits = 4;
constexpr double first_error = 0.1;       // of an oracle that has not been measured yet
constexpr double flawless_checks = 200;   // that all agree: then even one error in 50 is ruled out
constexpr double flawless_error = 1e-13;  // so that an answer outweighs any score
constexpr double widest_log_odds = 8;     // of a score at face value
constexpr std::size_t score_bins = 128;
constexpr double clear_nats = 3;  // 20 to 1
constexpr double imagined_matches =
    100;  // missed as often as other pairs are mistaken, while true ones are few
constexpr double free_end_weight =
    1.5;  // between one end of a row and both: their being free goes together
constexpr double probable_edge =
    0.2;  // probabilities crowd this near to 0 or 1, and cosines do not
constexpr double nats_between_classes = 4;  // for scores that are no probabilities
constexpr double nats_against_cut = 1;      // most listed pairs are no match
/// A judge's "no" and "yes" as chances, such that two groups join if about half the rows between
/// them say yes.
constexpr double judged_no = 0.03, judged_yes = 0.85;

class ListModel {
 public:
  explicit ListModel(const RefineTask& task) : task_(task) {
    Tally answered;
    for (const AnsweredPair& pair : pairs_) answered.add(pair.answer);
    has_answers_ = answered.total > 0 && !task.scores_are_answers;
    base_rate_ = std::clamp(answered.rate(), 0.01, 0.99);
  }

  Refined run() {
    if (has_answers_ && !task_.one_to_one && flawless()) return result();
    // Most of the "yes" answers are taken to be true, until the others show that they are not.
    set_rates({1 - first_error, std::min(first_error, base_rate_ / 4)});
    if (has_answers_) fit_scores_to_answers();
    if (has_answers_ && task_.one_judge && task_.scores.empty() && !task_.one_to_one)
      judged_ = by_majority();
    cluster();
    const bool learns = has_answers_ || task_.one_to_one;
    for (int step = 0; learns && step < (task_.quick ? quick_refits : refits) && !stopped();
         ++step) {
      refit();
      cluster();
    }
    return result();
  }

 private:
  [[nodiscard]] bool stopped() const { return task_.should_stop && task_.should_stop(); }
  [[nodiscard]] bool scored(std::size_t row) const {
    return !task_.scores.empty() && !std::isnan(task_.scores[row]);
  }
  [[nodiscard]] Answer answer(std::size_t row) const {
    return has_answers_ ? pairs_[row].answer : Answer::none;
  }

  void set_rates(Model rates) {
    rates_ = rates;
    const LogRatio nats(rates);
    for (std::size_t grade = 0; grade < grades; ++grade) {
      const auto said = static_cast<Answer>(grade);
      nats_[grade] = is_graded(said) ? std::clamp<double>(2 * log_odds_of(said), nats.no, nats.yes)
                                     : nats(said);
    }
  }

  void cluster() {
    for (std::size_t row = 0; row < pairs_.size(); ++row) {
      // Without a score, only an answer can join two groups.
      const double chance =
          scored(row) ? logistic(scores_(task_.scores[row])) : std::min(base_rate_, 1.0 / 3);
      bonds_[row] = {1, static_cast<float>(chance), static_cast<float>(nats_[u32(answer(row))])};
    }
    bind_certain();
    beliefs_ = {};
    beliefs_ = task_.one_to_one ? match(graph_, bonus_)
                                : weigh_links(graph_, judged_.empty() ? linked() : judged_);
  }

  /// A certain "no" outweighs a certain "yes", which outweighs any number of answers.
  void bind_certain() {
    for (const std::uint32_t row : task_.certain)
      bonds_[row].nats =
          pairs_[row].answer == Answer::yes ? certain_nats / 1e3F : -certain_nats * 1e3F;
  }

  [[nodiscard]] Labels linked() const {
    Random random(task_.seed, Purpose::refine);
    return link(graph_, random);
  }

  /// A judge who mistakes one pair of two look-alikes mistakes the others too, so the answers are
  /// averaged like scores.
  Labels by_majority() {
    for (std::size_t row = 0; row < pairs_.size(); ++row) {
      const Answer said = answer(row);
      const double yes = said == Answer::none ? base_rate_ / 2
                         : is_graded(said)    ? logistic(log_odds_of(said))
                         : leans_yes(said)    ? 1
                                              : 0;
      bonds_[row] = {1, static_cast<float>(judged_no + (judged_yes - judged_no) * yes), 0};
    }
    bind_certain();
    return linked();
  }

  /// Tries to believe every answer, and returns whether enough of them confirm each other for that.
  bool flawless() {
    UnionFind sets(task_.size);
    double checks = 0;
    for (const auto& [a, b, said] : pairs_) {
      if (!leans_yes(said)) continue;
      checks += sets.find(a) == sets.find(b) ? 1 : 0;
      sets.join(a, b);
    }
    std::vector<std::uint64_t> apart;
    for (const auto& [a, b, said] : pairs_) {
      if (said == Answer::none || leans_yes(said)) continue;
      if (sets.find(a) == sets.find(b)) return false;
      apart.push_back(pair_key(sets.find(a), sets.find(b)));
    }
    std::ranges::sort(apart);
    checks += real(apart.end() - std::unique(apart.begin(), apart.end()));
    if (checks < flawless_checks) return false;
    set_rates({1 - flawless_error, flawless_error});
    for (std::size_t grade = lowest_level; grade < grades; ++grade)
      nats_[grade] = nats_[u32(sign_of(static_cast<Answer>(grade)))];
    fit_scores_to_answers();
    cluster();
    return true;
  }

  /// `chance` is that of a match for a row, or not a number to leave the row out.
  void fit_scores(const std::function<double(std::size_t)>& chance) {
    std::vector<Calibration::Point> bins(score_bins + 1);
    Tally all;
    for (std::size_t row = 0; row < pairs_.size(); ++row) {
      const double same = chance(row);
      if (std::isnan(same)) continue;
      all += {same, 1};
      if (scored(row))
        bins[count_of((task_.scores[row] / widest_log_odds + 1) * score_bins / 2 - 0.5)].same +=
            {same, 1};
    }
    base_rate_ = std::clamp(all.rate(), 0.02, 1.0);
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
      // A few imagined pairs bear the scores out, which matters only while answers are few.
      Calibration::Point& point = bins[bin];
      point.x = static_cast<float>((2 * real(bin) / score_bins - 1) * widest_log_odds);
      point.same.yes = std::clamp(point.same.yes, 0.0, point.same.total);
      point.same += {logistic(point.x) / 16, 1.0 / 16};
    }
    if (!task_.scores.empty()) scores_ = Calibration(bins);
  }

  void fit_scores_to_answers() {
    const auto [p, q] = rates_;
    fit_scores([&, p = p, q = q](std::size_t row) {
      return answer(row) == Answer::none ? NAN : ((leans_yes(answer(row)) ? 1 : 0) - q) / (p - q);
    });
  }

  /// A step of expectation and maximisation.
  void refit() {
    const auto chance = [&](std::size_t row) { return logistic(beliefs_.log_odds[row]); };
    if (task_.one_to_one) {
      // The scores are fitted to all rows, most of which lose only because an end is taken.
      double matched = 0;
      for (std::size_t row = 0; row < pairs_.size(); ++row) matched += 2 * chance(row);
      bonus_ = -free_end_weight * std::log(std::max(0.02, 1 - matched / real(task_.size)));
    }
    if (!has_answers_) return;
    // An answer is tested only where the other evidence is clear, or the rates would explain
    // themselves.
    std::array<Tally, grades> same{};
    for (std::size_t row = 0; row < pairs_.size(); ++row) {
      const std::uint32_t grade = u32(answer(row));
      if (std::abs(beliefs_.log_odds[row] - nats_[grade]) > clear_nats)
        same[grade] += {chance(row), 1};
    }
    same[u32(Answer::none)] = {};
    std::array<Tally, 2> said;  // by other pairs, and by true ones
    for (std::size_t grade = 0; grade < grades; ++grade) {
      said[0].add(static_cast<Answer>(grade), same[grade].no());
      said[1].add(static_cast<Answer>(grade), same[grade].yes);
    }
    const double miss = said[0].rate(rates_.different_yes, 10);
    rates_ = {std::max(0.55, said[1].rate(1 - std::min(0.3, miss), imagined_matches)),
              std::min(0.45, miss)};
    const ByGrade by_grade = nats_by_grade(same);
    set_rates(rates_);
    for (std::size_t grade = lowest_level; grade < grades && said[1].total > 100; ++grade)
      nats_[grade] = by_grade[grade];
    fit_scores_to_answers();
  }

  Refined result() {
    const Agreement agreement = count_agreement(pairs_, beliefs_.labels);
    Refined refined{.labels = std::move(beliefs_.labels),
                    .rates = {agreement.tally(true).rate(), agreement.tally(false).rate()}};
    for (const float error : beliefs_.errors) refined.confidence.push_back(1 - error);
    refined.decisions = std::move(beliefs_.decisions);
    refined.nats_per_answer = has_answers_
                                  ? std::min(nats_[u32(Answer::yes)], -nats_[u32(Answer::no)])
                                  : -logit(first_error);
    return refined;
  }

  const RefineTask& task_;
  std::span<const AnsweredPair> pairs_ = task_.answers;
  std::vector<Bond> bonds_ = std::vector<Bond>(pairs_.size());
  RowGraph graph_{task_.size, pairs_, bonds_};
  bool has_answers_ = false;
  Calibration scores_;
  double base_rate_ = 0;
  double bonus_ = 0;  ///< for a row of a matching whose two ends are free
  Model rates_;
  ByGrade nats_{};
  Labels judged_;  ///< if not empty, the answers only weigh this clustering
  Beliefs beliefs_;
};

}  // namespace

std::vector<float> face_values(std::span<const float> scores) {
  // Scores that are probabilities stay. Others are stretched so that their two classes lie near 0
  // and 1.
  const Classes classes = classes_of(scores);
  const bool in_range =
      std::ranges::none_of(scores, [](float score) { return score < 0 || score > 1; });
  const bool probabilities =
      in_range && (classes.low < probable_edge || classes.low > 1 - probable_edge);
  const double steepness = nats_between_classes / (classes.high - classes.low);
  std::vector<float> values;
  values.reserve(scores.size());
  for (const float score : scores) {
    const double x =
        probabilities ? logit(score) : steepness * (score - classes.cut()) - nats_against_cut;
    values.push_back(static_cast<float>(std::clamp(x, -widest_log_odds, widest_log_odds)));
  }
  return values;
}

Refined refine_list(const RefineTask& task) { return ListModel(task).run(); }

std::vector<std::uint32_t> most_telling(const Refined& state, std::span<const std::uint32_t> open,
                                        std::size_t count, double enough) {
  // Each further row on a decision counts as if those before it had been answered as expected.
  std::unordered_map<std::uint64_t, float> queued;
  std::vector<std::pair<float, std::uint32_t>> worth;
  constexpr float step = 0.6F;  // of an answer's nats, which is what one gains on average
  for (const std::uint32_t row : open) {
    const auto [key, margin, pairs] = state.decisions[row];
    float& ahead = queued[key];
    if (margin + ahead < enough) worth.emplace_back(quick_log(pairs) / 2 - margin - ahead, row);
    ahead += step * static_cast<float>(std::clamp(state.nats_per_answer, 0.5, 8.0));
  }
  std::ranges::stable_sort(worth, std::greater(), &std::pair<float, std::uint32_t>::first);
  std::vector<std::uint32_t> chosen;
  for (const auto& [stake, row] : std::span(worth).first(std::min(count, worth.size())))
    chosen.push_back(row);
  return chosen;
}

}  // namespace hearsay
