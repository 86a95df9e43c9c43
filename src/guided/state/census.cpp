#include "guided/state/census.hpp"

namespace hearsay::guided {

Census& Census::operator+=(const Census& more) {
  said[0] += more.said[0];
  said[1] += more.said[1];
  nearest_agrees += more.nearest_agrees;
  partnered += more.partnered;
  rare += more.rare;
  lengths += more.lengths;
  return *this;
}

// As Good and Turing saw, about as many partners are missing as have only just been listed: late in
// a full list, or with a similarity near the least.
double Census::unlisted_chance() const {
  constexpr double imagined_rare = 0.5;  // where none was seen
  return std::min(0.5, (rare.yes + unseen + imagined_rare) / (rare.total + 1));
}

double Census::unlisted_chance(const Hints& hints, Node item) const {
  constexpr double telling_share = 0.6;  // of the usual length; such a record finds its partners
  const double telling = telling_share * lengths / std::max(1.0, partnered.total);
  const double vagueness = hints.is_blank(item) ? 1
                           : telling > 0 ? std::max(0.0, 1 - hints.pieces().length(item) / telling)
                                         : 0;
  const double rate = partnered.rate(0.5, 1);
  const double missed = rate * vagueness * vagueness;
  return std::max(unlisted_chance(), missed / (missed + 1 - rate));
}

Census census_of(const Board& board) {
  constexpr std::size_t items_per_part = 1024;
  // A table's row below a half joins nothing, so it is as good as unlisted.
  const float weakest = std::max(board.hints.weakest(), board.rows ? 0.5F : 0.0F);
  const float barely = weakest + std::min(weakest, 1 - weakest) / 2;
  const bool by_text_alone = board.hints.pieces().size() > 0 && board.hints.shares().empty();
  Census all = parallel_sum(board.size(), items_per_part, [&](std::size_t begin, std::size_t end) {
    Census census;
    for (Node item = node(begin); item < end; ++item) {
      const Cluster own = board.label(item);
      const std::span<const Hint> near = board.hints.of(item);
      const auto tie =
          std::ranges::find(near, own, [&](const Hint& hint) { return board.label(hint.other); });
      const std::size_t size = board.size_of(own);
      // In a cluster that fills a list, the centres find such items.
      const bool is_rare =
          size > 1 && size < Neighbours::most &&
          (tie == near.end() || tie->similarity <= barely ||
           tie - near.begin() >= static_cast<std::ptrdiff_t>(Neighbours::most / 2));
      census.rare += {is_rare ? 1.0 : 0.0, size == 1 ? 1.0 : 0.0};
      if (!board.hints.is_blank(item)) census.partnered.count(size > 1);
      if (by_text_alone) census.lengths += board.hints.pieces().length(item);
      if (!near.empty() && size > 1) census.nearest_agrees.count(tie == near.begin());
      for (const Reply& reply : board.replies(item))
        census.said[board.label(reply.other) == own ? 1 : 0].add(reply.answer, 0.5);
    }
    return census;
  });
  all.unseen = board.hints.coverage().missed([&](Item item) { return board.label(node(item)); });
  return all;
}

Slips slips_in(const Board& board) {
  constexpr float unlike_share = 0.25F;  // of a plausible similarity
  std::vector<std::uint8_t> yeses;
  std::vector<std::uint8_t> noes;
  Slips slips;
  for (std::size_t i = 0; i < board.size(); i += counting_step(board.size())) {
    for (const Reply& reply : board.replies(node(i))) {
      if (reply.other < i || reply.certain || reply.answer == Answer::none) continue;
      if (board.label(reply.other) == board.label(node(i))) {
        // Only a third member can show that a no was wrong.
        if (board.size_of(board.label(reply.other)) > 2)
          (leans_yes(reply.answer) ? yeses : noes).push_back(reply.likeness);
      } else if (leans_yes(reply.answer)) {
        ++slips.across;
        slips.among_unlike += reply.similarity() < unlike_share * board.hints.middle() ? 1 : 0;
      }
    }
  }
  if (yeses.empty()) return slips;
  const auto median = yeses.begin() + std::ssize(yeses) / 2;
  std::ranges::nth_element(yeses, median);
  for (const std::uint8_t likeness : noes)
    ++(likeness >= *median ? slips.among_nearer : slips.among_further);
  return slips;
}

}  // namespace hearsay::guided
