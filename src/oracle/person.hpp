// The person at the terminal, or in a notebook, as the oracle.
#pragma once

#include "core/findings.hpp"
#include "io/items.hpp"
#include "oracle/paid.hpp"

namespace hearsay {

/// Where the person sits.
struct Desk {
  /// Shows a text, and returns a key; or nothing if the run is to stop.
  std::function<std::optional<char>(const std::string&)> ask = {};
  std::function<std::size_t()> width = [] { return 100; };  ///< in letters
  bool has_colours = true;
};

/// This process's terminal. One key is enough, and the end of the input counts as "enough".
Desk terminal_desk(const Host& host);

/// What lasts while the solver starts again.
struct Sitting {
  std::vector<AnsweredPair> given;
  Outlook outlook;
  bool has_enough = false;
};

/// The solver has not heard the answers as they now stand, and must start again from the journal.
struct SecondThoughts {};

class PersonOracle final : public PaidOracle {
 public:
  PersonOracle(Journal& journal, const ItemList& items, const Desk& desk, Sitting& sitting,
               Host host);

 private:
  void fetch(const Batch& batch) override;
  /// Of the pair at that place in the sitting. Nothing stands for "back".
  std::optional<Answer> put(Pair pair, std::size_t place);
  /// Goes back through the answers, and forward again to the last.
  void look_back();

  const ItemList& items_;
  const Desk& desk_;
  Sitting& sitting_;
};

/// Two records side by side, with the words in which they differ marked.
std::string side_by_side(const ItemList& items, Pair pair, std::size_t width, bool has_colours);

}  // namespace hearsay
