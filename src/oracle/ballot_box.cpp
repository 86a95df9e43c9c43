#include "oracle/ballot_box.hpp"

#include <fmt/format.h>

#include "support/numbers.hpp"

namespace hearsay {

BallotBox::BallotBox(const Path& folder, const Ids& ids) : path_(folder / votes_file), ids_(ids) {
  if (!std::filesystem::exists(path_)) return;
  constexpr std::size_t worker = 3, round = 4;
  Sheet sheet(path_, Shape::answers, {.columns = {"a", "b", "answer"}, .own = true}, &ids);
  while (sheet.next()) {
    const std::pair pair(known_item(sheet, ids, sheet.id(0), sheet.line()),
                         known_item(sheet, ids, sheet.id(1), sheet.line()));
    const std::optional<Answer> vote = parse_answer(sheet[2]);
    const std::optional<double> number = parse_number(sheet.cell(round));
    if (!vote || !number || pair.first >= pair.second)
      sheet.fail("this is not as hearsay wrote it; restore the file, or remove the row");
    ballots_[pair].emplace(unprotect(sheet.cell(worker)), *vote);
    last_round_ = std::max(last_round_, rounds_[pair] = count_of(*number));
  }
}

void BallotBox::add(const Ballots& ballots) {
  const std::uint64_t round = last_round_ + 1;
  for (const auto& [pair, votes] : ballots) {
    Votes& now = ballots_[pair];
    for (const auto& [voter, vote] : votes) now.erase(voter);
    now.insert(votes.begin(), votes.end());
    if (rounds_.try_emplace(pair, round).second) last_round_ = round;
  }
}

void BallotBox::save() const {
  std::string text = "a,b,answer,worker,round\n";
  for (const auto& [pair, votes] : ballots_) {
    for (const auto& [voter, vote] : votes) {
      append_cell(text, ids_.name(pair.first));
      append_cell(text += ',', ids_.name(pair.second));
      text += vote == Answer::none ? ",?," : vote == Answer::yes ? ",1," : ",0,";
      append_cell(text, voter);
      text += fmt::format(",{}\n", rounds_.at(pair));
    }
  }
  write_whole(path_, text, true);
}

Poll BallotBox::poll() const {
  Poll poll;
  for (const auto& [pair, votes] : ballots_) {
    for (const auto& [voter, vote] : votes) {
      if (vote != Answer::none)
        poll.votes.push_back(
            {pair.first, pair.second, poll.voters.add(voter), vote == Answer::yes});
    }
  }
  return poll;
}

std::uint64_t BallotBox::round_of(Item a, Item b) const {
  const auto found = rounds_.find(std::minmax(a, b));
  return found == rounds_.end() ? 0 : found->second;
}

}  // namespace hearsay
