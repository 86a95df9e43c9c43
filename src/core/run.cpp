#include "core/run.hpp"

#include "core/block_layout.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {

Turned::Turned(std::vector<AnsweredPair> yeses)
    : OracleError("the oracle has said yes to the last " + std::to_string(yeses.size()) +
                  " pairs, also to random ones, which it refused before"),
      streak(std::make_shared<const std::vector<AnsweredPair>>(std::move(yeses))) {}

AnswerSource Run::known() const {
  return [this](const auto& take) {
    Centring& centring = querier.centring();
    const auto centred = [&](std::span<const AnsweredPair> known) {
      if (std::ranges::none_of(known, is_graded, &AnsweredPair::answer)) return take(known);
      std::vector<Answer> answers(known.size());
      std::ranges::transform(known, answers.begin(), &AnsweredPair::answer);
      if (answers.size() >= Centring::least_scores) centring.observe(answers);
      std::vector<AnsweredPair> moved(known.begin(), known.end());
      for (AnsweredPair& pair : moved) pair.answer = centring(pair.answer);
      take(moved);
    };
    take(options.certain);
    context.known_are_votes ? take(options.known) : centred(options.known);
    if (context.inherited) context.inherited(centred);
  };
}

void Run::until_interrupted(const std::function<void()>& step) const {
  try {
    step();
  } catch (const Interrupted& interruption) {
    outcome.status = interruption.status;
  }
}

void Run::leave_all_alone() const {
  parallel_chunks(outcome.cluster.size(), light_chunk, [&](std::size_t begin, std::size_t end) {
    std::fill_n(&outcome.cluster[begin], end - begin, alone);
    std::fill_n(&outcome.confidence[begin], end - begin, 1.0F);
  });
}

Item first_owned(std::uint64_t n, const Team& team, std::size_t rank) {
  constexpr std::size_t run = BlockLayout::longest_run;
  return u32(std::min(n, team.share_begin((n + run - 1) / run, rank) * run));
}

}  // namespace hearsay
