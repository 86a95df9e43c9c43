#include "guided/select/agenda.hpp"

#include "support/sort.hpp"

namespace hearsay::guided {
namespace {

constexpr std::size_t askers_per_task = 256, groups_per_task = 16, askers_per_fetch = 16;
/// Below an even chance, so that a member does not leave and join in turn.
constexpr float leaving_chance = 0.4F;
// The change that makes a group due grows with its members. A yes inside it is no news.
constexpr float change_per_member = 0.5F, change_by_yes = 0.25F;
constexpr float change_per_vote = 1.5F;    // so the move of a nearest neighbour is enough
constexpr float units_per_item = 1 << 30;  // twice the most items then still fit in 63 bits
/// Finer than a float, with room for 255 changes.
constexpr std::uint32_t units_per_change = 1 << 24;
constexpr std::size_t news_per_task = 512;
constexpr std::size_t stretch = 64;  // items of a sample in a row, which share their neighbours

std::size_t task_for(std::size_t askers) {
  return askers < askers_per_task * groups_per_task ? groups_per_task : askers_per_task;
}

/// Members go by what the survey of their groups has found, so the groups come first.
std::array<std::span<const Asker>, 2> groups_and_members(std::span<const Asker> sorted,
                                                         const Board& board) {
  const auto groups = u32(std::ranges::lower_bound(sorted, board.size()) - sorted.begin());
  return {sorted.first(groups), sorted.subspan(groups)};
}

}  // namespace

Proposal Agenda::proposal_of(std::span<const Test> tests) const {
  Proposal best;
  // Hints alone draw no member away, unless they are a table's rows or have placed it.
  const bool recorded = board_.hints.recorded();
  const bool untried_rival = std::ranges::any_of(tests, [&](const Test& test) {
    return test.kind == Test::move && test.said.yes == 0 && test.chance > leaving_chance / 2;
  });
  for (const Test& test : tests) {
    if (test.kind == Test::cut || test.kind == Test::stay) {
      if (test.chance < leaving_chance && !forcing_ && !test.bound &&
          (recorded || survey_.presumes || test.said.no > 0 ||
           (test.kind == Test::stay && !untried_rival)))
        return {Proposal::leave, test.partner, test.chance,
                test.kind == Test::cut ? test.value : 0};
    } else if (test.kind == Test::join && (test.chance > 0.5F || forcing_)) {
      const Proposal here{
          test.said.total() > 0 || recorded || forcing_ ? Proposal::join : Proposal::presume,
          test.partner, test.doubt, test.value, test.caution};
      if (std::pair(here.kind == Proposal::join, -here.doubt) >
          std::pair(best.kind == Proposal::join, -best.doubt))
        best = here;
    }
  }
  return best;
}

Agenda::Agenda(const Board& board, Survey& survey)
    : board_(board),
      survey_(survey),
      changes_(size()),
      due_(size()),
      wanting_(size()),
      proposing_(size()) {
  resize_in_parallel(values_, size());
  resize_in_parallel(misplaced_, size());
  resize_in_parallel(proposals_, size());
}

void Agenda::wake(Asker asker) { due_.set(asker, true); }

bool Agenda::stir(Asker asker, float change) {
  if (due_.has(asker)) return true;
  const std::uint32_t members = asker < board_.size() ? board_.size_of(asker) : 0;
  if (members > 1) change /= std::max(1.0F, change_per_member * static_cast<float>(members));
  const auto units = static_cast<std::uint32_t>(std::ceil(change * units_per_change));
  if ((changes_[asker] += units) < units_per_change) return false;
  wake(asker);
  return true;
}

void Agenda::heard(std::span<const NodeAnswer> answers) {
  for (const NodeAnswer& pair : answers) survey_.heard(pair);
  const auto hear = [&](Node item, Node other, bool yes) {
    const Cluster own = board_.label(item);
    // A no from outside can only weaken a rival, so a member that did not ask for it can wait.
    if (board_.size_of(own) > 1 && (yes || own == board_.label(other)))
      wake(u32(board_.size() + item));
    if (own == board_.label(other)) {
      stir(own, yes ? change_by_yes / 2 : 0.5F);
    } else if (board_.size_of(own) <= board_.size_of(board_.label(other))) {
      yes ? wake(own) : void(stir(own, 1));
    }
  };
  parallel_chunks(answers.size(), news_per_task, [&](std::size_t begin, std::size_t end) {
    for (const auto& [a, b, answer] : answers.subspan(begin, end - begin)) {
      hear(a, b, leans_yes(answer));
      hear(b, a, leans_yes(answer));
    }
  });
}

void Agenda::moved(Node item, Cluster from) {
  wake(u32(board_.size() + item));
  for (const Cluster group : {from, board_.label(item)}) {
    survey_.forget(group);
    if (board_.size_of(group) == 0) wake(group);
    // In a small group, each new member gives the others someone to ask.
    if (due_.has(group) || !stir(group, 1) || board_.size_of(group) >= Survey::least_held) continue;
    for (const Node member : board_.members(group)) wake(u32(board_.size() + member));
  }
}

void Agenda::spread(std::span<const Node> moved) {
  const auto stir_item = [&](Node item, Node other, float change) {
    const Cluster group = board_.label(other);
    if (group == board_.label(item)) return;
    if (stir(group, change)) survey_.forget(group);
    if (board_.size_of(group) > 1) stir(u32(board_.size() + other), change / 2);
  };
  parallel_chunks(moved.size(), news_per_task, [&](std::size_t begin, std::size_t end) {
    for (const Node item : moved.subspan(begin, end - begin)) {
      for (const Hint& hint : board_.hints.of(item))
        stir_item(item, hint.other, change_per_vote * board_.hints.vote(hint));
      for (const Reply& reply : board_.replies(item)) {
        if (leans_yes(reply.answer)) stir_item(item, reply.other, 1);
      }
    }
  });
}

std::int64_t Agenda::take(Asker asker, const Note& note) {
  values_[asker] = note.value;
  proposals_[asker] = note.proposal;
  wanting_.set(asker, note.value > 0);
  proposing_.set(asker, note.proposal.kind != Proposal::none);
  if (asker < board_.size() && note.value == 0) survey_.release(asker);
  const float before = std::exchange(misplaced_[asker], note.misplaced);
  return static_cast<std::int64_t>(note.misplaced * units_per_item) -
         static_cast<std::int64_t>(before * units_per_item);
}

void Agenda::prefetch(std::span<const Asker> askers) const {
  for (const Asker asker : askers) {
    hearsay::prefetch(&values_[asker]);
    hearsay::prefetch(&misplaced_[asker]);
    hearsay::prefetch(&proposals_[asker]);
  }
  survey_.prefetch(askers);
}

template <class Visit>
void Agenda::survey(std::span<const Asker> askers, std::size_t begin, std::size_t end,
                    Visit visit) {
  std::vector<Test> tests;
  for (std::size_t i = begin; i < end; ++i) {
    if ((i - begin) % askers_per_fetch == 0)
      prefetch(askers.subspan(i, std::min(askers_per_fetch, end - i)));
    tests.clear();
    const double doubt = survey_(askers[i], tests);
    float value = 0;
    double misplaced = doubt * (askers[i] < board_.size() ? board_.size_of(askers[i]) : 1);
    for (const Test& test : tests) {
      value = std::max(value, test.value);
      if (test.kind == Test::cut) misplaced += real(test.stake) * test.doubt;
    }
    visit(i,
          Note{value, static_cast<float>(misplaced), static_cast<float>(doubt), proposal_of(tests)},
          tests);
  }
}

std::vector<std::vector<Test>> Agenda::survey_alone(std::span<const Asker> askers,
                                                    bool keep_tests) {
  return parallel_parts(
      askers.size(), task_for(askers.size()), [&](std::size_t begin, std::size_t end) {
        std::vector<Test> worthwhile;
        std::int64_t rise = 0;
        survey(askers, begin, end, [&](std::size_t i, const Note& note, std::span<Test> tests) {
          rise += take(askers[i], note);
          for (Test& test : tests) {
            if (keep_tests && test.value > 0) worthwhile.push_back(std::move(test));
          }
        });
        all_misplaced_ += rise;
        return worthwhile;
      });
}

void Agenda::survey_together(std::span<const Asker> askers) {
  constexpr std::size_t askers_per_rank =
      1 << 15;  // at a time, so that their notes stay in the cache
  if (board_.team.size() == 1) return void(survey_alone(askers, false));
  const auto is_shared = [&](Asker asker) { return survey_.is_stateless(asker); };
  survey_alone(parallel_filter(askers, std::not_fn(is_shared)), false);
  const std::vector<Asker> all = parallel_filter(askers, is_shared);
  for (std::span<const Asker> rest = all; !rest.empty();) {
    const std::span shared =
        rest.first(std::min(rest.size(), askers_per_rank * board_.team.size()));
    rest = rest.subspan(shared.size());
    std::vector<Note> notes(shared.size());
    const Shares shares(board_.team, shared.size(), task_for(shared.size()));
    shares.for_each([&](std::size_t begin, std::size_t end) {
      survey(shared, begin, end,
             [&](std::size_t i, const Note& note, std::span<Test> /*tests*/) { notes[i] = note; });
    });
    shares.complete(std::span(notes));
    all_misplaced_ +=
        parallel_sum(shared.size(), news_per_task, [&](std::size_t begin, std::size_t end) {
          std::int64_t rise = 0;
          for (std::size_t i = begin; i < end; ++i) {
            rise += take(shared[i], notes[i]);
            if (shared[i] < board_.size() && board_.size_of(shared[i]) > 0)
              survey_.unsettled()[shared[i]] = notes[i].doubt;
          }
          return rise;
        });
  }
}

std::vector<Asker> Agenda::update() {
  std::vector<Asker> askers = due_.marked();
  due_.clear();
  parallel_each(askers.size(),
                [&](std::size_t i) { changes_[askers[i]].store(0, std::memory_order_relaxed); });
  for (const std::span<const Asker> part : groups_and_members(askers, board_))
    survey_together(part);
  return askers;
}

void Agenda::review(double least) {
  survey_.review_centres();
  const auto is_due = [&](Asker asker) {
    return values_[asker] > 0 ||
           (misplaced_[asker] >= least && (misplaced_[asker] > 0 || survey_.may_have_tests(asker)));
  };
  const std::size_t n = board_.size();
  parallel_chunks(chunks_in(n, stretch * one_in_), light_chunk / stretch,
                  [&](std::size_t begin, std::size_t end) {
                    for (std::size_t s = begin; s < end; ++s) {
                      const std::size_t first = s * stretch * one_in_;
                      for (std::size_t i = first; i < std::min(n, first + stretch); ++i) {
                        for (const Asker asker : {u32(i), u32(n + i)}) {
                          if (is_due(asker)) wake(asker);
                        }
                      }
                    }
                  });
  update();
}

std::vector<std::vector<Test>> Agenda::tests_of(std::vector<Asker> askers) {
  parallel_sort(askers);
  std::vector<std::vector<Test>> kept;
  for (const std::span<const Asker> part : groups_and_members(askers, board_))
    std::ranges::move(survey_alone(part, true), std::back_inserter(kept));
  return kept;
}

void Agenda::keep(Archive& archive) {
  std::int64_t misplaced = all_misplaced_;
  archive(values_, misplaced_, proposals_, misplaced, std::as_writable_bytes(std::span(changes_)),
          due_, wanting_, proposing_, one_in_, forcing_);
  all_misplaced_ = misplaced;
}

double Agenda::expected_misplaced() const { return real(all_misplaced_.load()) / units_per_item; }

}  // namespace hearsay::guided
