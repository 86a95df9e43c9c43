// voters.csv: how well each voter did.
#include <fmt/format.h>

#include "report/outputs.hpp"

namespace hearsay {

void write_voters(const Path& path, const Shown& shown, const Poll& poll) {
  const Column<Cluster>& own = shown.outcome.cluster;
  const std::vector<Cluster> labels =
      shown.team.gather(std::vector<Cluster>(own.begin(), own.end()));
  if (shown.team.rank() > 0) return;
  const std::vector<refine::Voter> voters =
      refine::tally_votes(labels.size(), poll.votes, labels).voters;
  std::string text(voters_header);
  for (Item voter = 0; voter < voters.size(); ++voter) {
    const auto& [said, rates] = voters[voter];
    append_cell(text, poll.voters.name(voter));
    text += fmt::format(",{},{},{:.3f},{:.3f}\n", said.total, said.yes, rates.same_yes,
                        rates.different_yes);
  }
  write_whole(path, text);
}

}  // namespace hearsay
