// The engine's steps after its last question.
#include "guided/engine.hpp"
#include "guided/state/census.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t items_after_stop = 600'000;  // that the last passes go through in seconds
constexpr std::size_t least_proving = 128;  // items; fewer cannot show that hints are useless
constexpr std::array presumed_doubts{0.02, 0.1, 0.3, 0.5};
constexpr std::array forced_doubts{0.75, 0.9, 0.99, 0.999, 1.0};

}  // namespace

// Joins go in steps of rising doubt, so that each is weighed on the groups that surer ones made.
void Engine::join_surest() {
  const bool is_forced = groups_before_k_ > 0;
  if (is_forced || !survey_.closing) agenda_.review(0);
  settle(board_, agenda_,
         {.caution = survey_.closing ? 1 : INFINITY,
          .doubt = doubts_[0],
          .groups = is_forced ? problem_.options.k.value_or(0) : 0},
         last_passes);
  doubts_.erase(doubts_.begin());
  if (!doubts_.empty()) return;
  phase_ = Phase::done;
  if (survey_.closing && !is_forced) end_joins();
}

void Engine::close(bool stop) {
  is_posed_ = false;
  hear(supply_.recall(SIZE_MAX));  // a stop can come while they are being taken in
  survey_.closing = true;
  const int passes = stop
                         ? std::min(last_passes, static_cast<int>(items_after_stop / board_.size()))
                         : last_passes;
  agenda_.sample(1);
  // Few answers go against the records only if they have taught the model that nothing matches.
  const bool may_contest = survey_.presumes
                               ? check_.never_agrees()
                               : !problem_.may_end_early && problem_.mode != Mode::read_table;
  if (may_contest && hints_.scored()) heed_records();
  if (survey_.presumes && passes == last_passes) {
    agenda_.review(0);
    doubts_.assign(presumed_doubts.begin(), presumed_doubts.end());
    phase_ = Phase::joining;
    return;
  }
  obey_facts();
  if (passes > 0) settle(board_, agenda_, {.caution = 1}, passes);
  end_joins();
}

void Engine::heed_records() {
  if (survey_.text_errors.emplace(slips_in(board_)).share() == 0) return;
  for (const auto& [a, b, answer] : board_.history()) {
    if (answer == Answer::none || leans_yes(answer) == (board_.label(a) == board_.label(b)))
      continue;
    for (const Node item : {a, b}) {
      agenda_.wake(board_.label(item));
      agenda_.wake(u32(board_.size() + item));
    }
  }
}

void Engine::end_joins() {
  if (!facts_.empty()) {
    obey_facts();
    settle(board_, agenda_, {.caution = 1}, last_passes);
  }
  phase_ = Phase::done;
  if (board_.groups() <= problem_.options.k.value_or(max_items)) return;
  groups_before_k_ = board_.groups();
  agenda_.force_joins();
  doubts_.assign(forced_doubts.begin(), forced_doubts.end());
  phase_ = Phase::joining;
}

Conclusion Engine::result(bool is_complete) {
  Conclusion found = conclude(problem_, board_, survey_, forced_, is_complete);
  found.clusters_before_k = groups_before_k_;
  // A short list may have had too few answers to prove hints that did help.
  found.hints_failed = tested_ == Tested::by_probe && !check_.hints_help() &&
                       (board_.size() >= least_proving || board_.groups() == board_.size());
  if (problem_.mode == Mode::read_table) return found;
  found.findings.ending.reason = reason_;
  if (reason_ == Ending::none) found.findings.doubt.unsettled = 0;
  found.findings.course = course_;
  Hearing& heard = found.findings.heard = {supply_.all()};
  for (Node item{}; item < board_.size(); ++item) {
    for (const Reply& reply : board_.replies(item)) {
      if (reply.certain && reply.answer == Answer::no && item < reply.other)
        heard.barred.push_back(hints_.order().outer({item, reply.other, reply.answer}));
    }
  }
  return found;
}

}  // namespace hearsay::guided
