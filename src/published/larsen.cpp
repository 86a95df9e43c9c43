// Larsen, Mitzenmacher and Tsourakakis, "Clustering with a faulty oracle": two clusters.
#include "published/peng_zhang.hpp"
#include "published/predecessors.hpp"

namespace hearsay::published {

void larsen(Session& session) {
  // Ask all pairs between A and B. The larger side of A must be a full set of voters.
  Items unplaced = session.shuffled_items();
  const std::size_t a_size = std::min(2 * session.sizes.core - 1, (unplaced.size() + 1) / 2);
  const auto a = std::span(unplaced).first(a_size);
  const auto b = std::span(unplaced).subspan(
      a_size, std::min(session.sizes.paths(), unplaced.size() - a_size));
  session.run.querier.enter("sample");
  session.ask_between(a, b);

  // Split A by majority over the two-step paths through B to its first item.
  std::array<Items, 2> sides;
  for (const Item item : a) {
    int agreement = 0;
    for (const Item middle : b) {
      const Answer first = session.answer(a[0], middle);
      const Answer second = session.answer(item, middle);
      if (first != Answer::none && second != Answer::none) agreement += first == second ? 1 : -1;
    }
    sides[agreement >= 0 ? 0 : 1].push_back(item);
  }

  // Place every item by majority against the larger side.
  Items voters = sides[sides[0].size() >= sides[1].size() ? 0 : 1];
  voters.resize(std::min(voters.size(), session.sizes.core));
  global_grow(session, unplaced, {voters});
  session.output(unplaced, voters.size());
}

}  // namespace hearsay::published
