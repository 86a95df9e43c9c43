// Every vote that an offline run was handed, where a pair can have several. The journal holds only
// what they say together, which changes as more is learned about the voters.
#pragma once

#include <map>

#include "io/file.hpp"
#include "io/table.hpp"

namespace hearsay {

inline constexpr const char* votes_file = "journal-votes.csv";

class BallotBox {
 public:
  /// A pair's votes, by the voters' names. Those without a name have an empty one.
  using Votes = std::multimap<std::string, Answer>;
  using Ballots = std::map<std::pair<Item, Item>, Votes>;

  /// With the votes that the folder holds.
  BallotBox(const Path& folder, const Ids& ids);

  [[nodiscard]] bool empty() const { return ballots_.empty(); }
  /// Each voter's votes on a pair take the place of their earlier ones. `none` takes them back.
  void add(const Ballots& ballots);
  void save() const;

  [[nodiscard]] Poll poll() const;
  /// The round in which the pair got its first vote, from 1; or 0.
  [[nodiscard]] std::uint64_t round_of(Item a, Item b) const;

 private:
  Path path_;
  const Ids& ids_;
  Ballots ballots_;
  std::map<std::pair<Item, Item>, std::uint64_t> rounds_;
  std::uint64_t last_round_ = 0;
};

}  // namespace hearsay
