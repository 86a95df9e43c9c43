#include "hints/neighbours.hpp"

#include "core/querier.hpp"
#include "support/numbers.hpp"

namespace hearsay {

Neighbours::Neighbours(std::size_t size, Team& team, Constraints constraints)
    : team_(&team),
      constraints_(std::move(constraints)),
      first_(u32(team.share_begin(size, team.rank()))),
      share_(team.share_begin(size, team.rank() + 1) - first_) {
  resize_in_parallel(lists_, size * most);
}

void Neighbours::improve(const std::function<void()>& step) {
  in_step(*team_, step);
  if (team_->size() == 1) return;
  constexpr std::size_t lists_per_message = 4096;  // those of 3,000 ranks then fit in MPI's 2 GB
  const std::size_t size = lists_.size() / most;
  for (std::size_t done = 0; done <= size / team_->size(); done += lists_per_message) {
    const auto part_of = [&](std::size_t rank) {
      const std::size_t end = team_->share_begin(size, rank + 1);
      const std::size_t begin = std::min(end, team_->share_begin(size, rank) + done);
      return std::span(lists_).subspan(begin * most,
                                       std::min(lists_per_message, end - begin) * most);
    };
    const std::span<const Neighbour> mine = part_of(team_->rank());
    const std::vector<Neighbour> all = team_->gather(std::vector(mine.begin(), mine.end()));
    for (std::size_t rank = 0, at = 0; rank < team_->size(); at += part_of(rank++).size())
      std::copy_n(all.data() + at, part_of(rank).size(), part_of(rank).begin());
  }
}

}  // namespace hearsay
