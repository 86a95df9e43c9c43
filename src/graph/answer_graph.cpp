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
  known_begin_.assign(1, 0);
  std::vector<Slot>& slot_of = degrees;
  for (const Item item : named) {
    known_begin_.push_back(known_begin_.back() + degrees[item]);
    slot_of[item] = add(item);
  }
  named = Group();
  known_.resize(known_begin_.back());

  // Threads write a journal's records in the order in which they finish, which must not matter.
  // Each answer goes to its higher slot, from there to the lower and back, which sorts every list.
  std::vector<std::size_t> next = known_begin_;
  known([&](std::span<const AnsweredPair> answers) {
    for (const auto& [a, b, answer] : answers) {
      const auto [low, high] = std::minmax(slot_of[a], slot_of[b]);
      known_[next[high]++] = Link(low, answer);
    }
  });
  const std::vector<std::size_t> middle = next;
  const auto mirror = [&](const std::size_t* begin, const std::size_t* end) {
    for (Slot slot = 0; slot < size(); ++slot) {
      for (std::size_t at = begin[slot]; at < end[slot]; ++at)
        known_[next[known_[at].other()]++] = Link(slot, known_[at].answer());
    }
  };
  mirror(known_begin_.data(), middle.data());
  next = known_begin_;
  mirror(middle.data(), known_begin_.data() + 1);
  drop_repeats();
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
