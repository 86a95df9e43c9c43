#include "core/answer_index.hpp"

#include "support/numbers.hpp"

namespace hearsay {

AnswerIndex::AnswerIndex(const AnswerSource& source) {
  // Counts go two places on. Summed, entry row + 1 then runs from the row's beginning to its end.
  source([&](std::span<const AnsweredPair> pairs) {
    for (const auto& [a, b, answer] : pairs) {
      const std::size_t at = std::min(a, b) + std::size_t{2};
      if (at >= begin_.size()) begin_.resize(at + 1);
      ++begin_[at];
    }
  });
  std::partial_sum(begin_.begin(), begin_.end(), begin_.begin());
  others_.resize(begin_.back());
  answers_.resize(begin_.back());
  source([&](std::span<const AnsweredPair> pairs) {
    for (const auto& [a, b, answer] : pairs) {
      const std::size_t at = begin_[std::min(a, b) + std::size_t{1}]++;
      others_[at] = std::max(a, b);
      answers_[at] = answer;
    }
  });
  cancel_withdrawn();
}

// Sorts each row. A withdrawal cancels the answer just before it, and the first that is left
// stands.
void AnswerIndex::cancel_withdrawn() {
  std::vector<std::pair<Item, Answer>> row;
  std::size_t kept = 0;
  for (std::size_t r = 0; r + 1 < begin_.size(); ++r) {
    row.clear();
    for (std::size_t at = begin_[r]; at < begin_[r + 1]; ++at)
      row.emplace_back(others_[at], answers_[at]);
    constexpr auto partner = &std::pair<Item, Answer>::first;
    if (!std::ranges::is_sorted(row, {}, partner)) std::ranges::stable_sort(row, {}, partner);
    begin_[r] = kept;
    for (const auto& [other, answer] : row) {
      if (answer != withdrawn) {
        others_[kept] = other;
        answers_[kept++] = answer;
      } else if (kept > begin_[r] && others_[kept - 1] == other) {
        --kept;
      }
    }
  }
  begin_.back() = kept;
}

std::optional<std::size_t> AnswerIndex::locate(Item a, Item b) const {
  const auto [low, high] = std::minmax(a, b);
  if (low + std::size_t{1} >= begin_.size()) return std::nullopt;
  const Item* end = others_.data() + begin_[low + 1];
  const Item* found = std::lower_bound(others_.data() + begin_[low], end, high);
  if (found == end || *found != high) return std::nullopt;
  return static_cast<std::size_t>(found - others_.data());
}

std::optional<Answer> AnswerIndex::find(Item a, Item b) const {
  const std::optional<std::size_t> at = locate(a, b);
  return at ? std::optional(answers_[*at]) : std::nullopt;
}

bool AnswerIndex::take(const AnsweredPair& pair) {
  const std::optional<std::size_t> at = locate(pair.a, pair.b);
  if (!at || answers_[*at] != pair.answer) return false;
  answers_[*at] = withdrawn;
  return true;
}

std::size_t AnswerIndex::answer(const Batch& batch,
                                const std::function<void(const Batch&)>& fetch) const {
  std::vector<Item> a;
  std::vector<Item> b;
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < batch.size(); ++i) {
    const std::optional<Answer> held = find(batch.a[i], batch.b[i]);
    batch.answers[i] = held.value_or(Answer::none);
    if (held) continue;
    a.push_back(batch.a[i]);
    b.push_back(batch.b[i]);
    places.push_back(i);
  }
  std::vector<Answer> fetched(places.size(), Answer::none);
  if (!places.empty()) fetch({a, b, fetched});
  for (std::size_t i = 0; i < places.size(); ++i) batch.answers[places[i]] = fetched[i];
  return batch.size() - places.size();
}

void AnswerIndex::ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) {
  answer({a, b, answers}, [](const Batch& /*missing*/) {});
}

}  // namespace hearsay
