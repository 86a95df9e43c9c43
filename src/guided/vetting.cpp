// The engine's steps that test the oracle and the hints, rather than the items.
#include "guided/engine.hpp"
#include "guided/select/samples.hpp"

namespace hearsay::guided {
namespace {

// Of listed pairs, and of as many random ones. All the samples show that one pair in fifty matches.
constexpr std::size_t list_sample = 150;
constexpr std::size_t most_list_samples = 4;
constexpr std::size_t lowest_sample = 24;  // pairs; half of them matching would be convincing

// After so many yeses in a row, random pairs are asked until one gets a no. The nats of that streak
// must be beyond all chance, since they end the run.
constexpr std::size_t suspect_yeses = 100, least_recheck = 2;
constexpr double turned_nats = 3 * convincing_nats;

}  // namespace

std::vector<Pair> Engine::pose_for_scale(ScaleSample& sample, std::size_t count) {
  const std::size_t first = posed_.pairs.size();
  for (const NodePair pair : sample.draw(count, random_)) {
    const auto is_it = [&](NodePair other) {
      return pair_key(other.a, other.b) == pair_key(pair.a, pair.b);
    };
    if (board_.may_ask(pair.a, pair.b) && std::ranges::none_of(posed_.pairs, is_it))
      posed_.pairs.push_back(pair);
  }
  posed_.for_scale += posed_.pairs.size() - first;
  return questions_in(std::span(posed_.pairs).subspan(first));
}

void Engine::vet_oracle() {
  check_.refuse_absurd(hints_, !problem_.options.similar_scores.empty(),
                       pace_.controls_are_in() || !problem_.policy.can_ask());
  if (yeses_in_row_ < suspect_yeses || posed_.pairs.empty() || problem_.policy.hurried() ||
      !check_.refuses_strangers(hints_))
    return test_hints();
  phase_ = Phase::recheck;
  rechecked_ = 0;
}

void Engine::test_hints() {
  phase_ = Phase::settling;
  // Without hints it would take more answers than a person gives, or than were known.
  if (problem_.may_end_early || problem_.options.budget == 0 || problem_.advice != nullptr) return;
  if (tested_ == Tested::by_probe || hints_.closed() || problem_.previous != nullptr ||
      !(pace_.controls_are_in() || idle_))
    return;
  // Hints that nobody asked for are given up only once they have nothing more to ask.
  const bool guessed = problem_.mode == Mode::try_hints;
  if (std::exchange(tested_, Tested::as_list) == Tested::not_yet && hints_.only_listed() &&
      !check_.top_leads()) {
    phase_ = hints_.scored() ? Phase::scores : Phase::sample;
  } else if (check_.few_clusters() && !board_.is_constrained()) {
    phase_ = Phase::handed_over;
  } else if (!check_.hints_help() && (!guessed || idle_)) {
    tested_ = Tested::by_probe;
    if (board_.is_constrained()) return;
    phase_ = guessed && pairs_of(real(board_.size())) <= longest_probe ? Phase::handed_over
                                                                       : Phase::probe;
    probe_.emplace(board_.size(), check_.random_pairs().rate(), problem_.mode);
  }
}

void Engine::plan_vetting() {
  if (phase_ == Phase::scores || phase_ == Phase::sample) {
    posed_ = phase_ == Phase::scores ? Wave{unlikely_hints(board_, lowest_sample, random_)}
                                     : sample_of_hints(board_, list_sample, random_);
    if (!problem_.policy.can_spare(posed_.pairs.size()))
      std::tie(posed_, samples_) = std::pair(Wave(), most_list_samples);
  } else if (phase_ == Phase::recheck) {
    const std::size_t count = std::max(least_recheck, rechecked_);
    if (problem_.policy.can_spare(count)) posed_.pairs = random_pairs(board_, count, random_);
  } else if (phase_ == Phase::probe && probe_) {
    if (auto pairs = probe_->next(board_, problem_.policy)) {
      posed_.pairs = *std::move(pairs);
    } else {
      phase_ = probe_->found_cluster() ? Phase::handed_over : Phase::settling;
    }
  }
}

void Engine::take_recheck(const std::vector<NodeAnswer>& answers) {
  hear(answers);
  rechecked_ += answers.size();
  if (answers.empty() || yeses_in_row_ < suspect_yeses) return test_hints();
  if (real(rechecked_) * -std::log(check_.random_pairs().rate()) < turned_nats) return;
  std::vector<AnsweredPair> streak;
  for (const NodeAnswer& pair : board_.history().last(yeses_in_row_)) {
    if (!supply_.find({pair.a, pair.b})) streak.push_back(hints_.order().outer(pair));
  }
  throw Turned(std::move(streak));
}

void Engine::take_lowest(const std::vector<NodeAnswer>& answers) {
  hear(answers);
  if (!check_.bottom_leads()) return test_hints();
  throw OracleError(
      "the oracle says yes to the listed pairs with the lowest scores, and less often to those "
      "with the highest. If the scores are distances, add --scores distances");
}

void Engine::take_sample(const std::vector<NodeAnswer>& answers) {
  hear(answers, std::span(posed_.pairs).first(posed_.controls));
  if (++samples_ < most_list_samples && !check_.hints_help()) return;
  looked_.reset();
  agenda_.review(0);
  test_hints();
}

}  // namespace hearsay::guided
