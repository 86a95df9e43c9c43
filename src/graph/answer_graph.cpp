#include "graph/answer_graph.hpp"

#include <fmt/format.h>

#include <utility>

#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {

AnswerGraph::AnswerGraph(std::uint64_t items, const AnswerSource& known, std::uint64_t seed)
    : n_(items) {
  std::vector<std::uint32_t> degrees;
  known([&](std::span<const AnsweredPair> answers) {
    if (!answers.empty()) degrees.resize(items);
    for (const AnsweredPair& pair : answers) {
      ++degrees[pair.a];
      ++degrees[pair.b];
      has_grades_ |= is_graded(pair.answer);
    }
  });
  if (degrees.empty()) return;

  Group named = indices(items);
  std::erase_if(named, [&](Item item) { return degrees[item] == 0; });
  Random(seed, Purpose::order).shuffle(named);
  items_.reserve(named.size());
  known_begin_.reserve(named.size() + 1);
  known_begin_.assign(2, 0);  // entry slot + 1 runs from the slot's beginning to its end
  std::vector<Slot>& slot_of = degrees;
  std::size_t total = 0;
  for (const Item item : named) {
    total += degrees[item];
    if (item != named.back()) known_begin_.push_back(total);
    slot_of[item] = add(item);
  }
  named = Group();
  known_.resize(total);
  known([&](std::span<const AnsweredPair> answers) {
    for (const auto& [a, b, answer] : answers) {
      known_[known_begin_[slot_of[a] + 1]++] = Link(slot_of[b], answer);
      known_[known_begin_[slot_of[b] + 1]++] = Link(slot_of[a], answer);
    }
  });
  drop_repeats();
  // Threads write a journal's records in the order in which they finish, which must not matter.
  parallel_each(size(), [&](std::size_t slot) {
    std::ranges::sort(known_.data() + known_begin_[slot], known_.data() + known_begin_[slot + 1],
                      {}, [](Link link) { return link.other(); });
  });
}

void AnswerGraph::drop_repeats() {
  std::vector<Slot> met(size(), alone);
  std::size_t kept = 0;
  for (Slot slot = 0; slot < size(); ++slot) {
    const std::span<const Link> links = known(slot);
    known_begin_[slot] = kept;
    for (const Link link : links) {
      if (std::exchange(met[link.other()], slot) != slot) known_[kept++] = link;
    }
  }
  known_begin_.back() = kept;
}

Slot AnswerGraph::add(Item item) {
  if (size() == max_slots) {
    throw InputError(fmt::format(
        "this job must keep the answers of more than {} items, which is the limit; solve fewer "
        "items at a time",
        max_slots));
  }
  tracked_.resize(n_);
  tracked_[item] = true;
  items_.push_back(item);
  return u32(size() - 1);
}

void AnswerGraph::record(Slot a, Slot b, Answer answer) {
  list_of_.resize(std::max<std::size_t>(list_of_.size(), std::max(a, b) + 1));
  const auto link = [&](Slot from, Slot to) {
    if (list_of_[from] == 0) {
      list_of_[from] = u32(lists_.size());
      lists_.emplace_back().reserve(16);  // about what a placed item holds
    }
    lists_[list_of_[from]].emplace_back(to, answer);
  };
  has_grades_ |= is_graded(answer);
  link(a, b);
  link(b, a);
}

std::vector<AnsweredPair> AnswerGraph::among(const Group& slots) const {
  const std::vector<std::uint32_t> position = positions_in(slots, size());
  std::vector<AnsweredPair> answers;
  for (std::uint32_t v = 0; v < slots.size(); ++v) {
    for_each_link(slots[v], [&](Link link) {
      if (position[link.other()] < v) answers.push_back({v, position[link.other()], link.answer()});
    });
  }
  return answers;
}

}  // namespace hearsay
