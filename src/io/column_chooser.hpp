// Chooses a sheet's columns. Those of pairs and their answers have a source file of their own.
#pragma once

#include <array>
#include <functional>
#include <unordered_set>

#include "io/columns.hpp"

namespace hearsay {

class ColumnChooser {
 public:
  /// What a column holds.
  struct Profile {
    std::string name;
    std::unordered_set<std::string_view> values;
    std::size_t filled = 0, answers = 0, fractions = 0;
    std::array<std::size_t, 3> votes{};  ///< by Answer
    bool counts_rows = true;

    [[nodiscard]] bool unique() const { return filled > 0 && values.size() == filled; }
    [[nodiscard]] bool has_values() const { return filled > 0 && 10 * answers >= 9 * filled; }
    /// A stray cell is then refused by its line, and does not cost a rater.
    [[nodiscard]] bool has_votes() const {
      return filled > 0 && 10 * (votes[0] + votes[1] + votes[2]) >= 9 * filled;
    }
    [[nodiscard]] bool has_only_votes() const {
      return filled > 0 && votes[0] + votes[1] + votes[2] == filled;
    }
    [[nodiscard]] bool named(std::string_view part) const {
      return name.find(part) != std::string::npos;
    }
  };

  using Choice = std::vector<std::size_t>;

  ColumnChooser(const std::string& path, const Excerpt& top, const Layout& layout);
  Columns choose(Shape shape, const Ids* known);

 private:
  [[nodiscard]] bool taken(std::size_t c) const;
  /// Of those that are not taken.
  [[nodiscard]] Choice where(const std::function<bool(const Profile&)>& test) const;
  [[nodiscard]] Choice named(Role role) const;
  [[noreturn]] void refuse(const std::string& what) const;

  void take_given(std::size_t count, bool one_more);
  void take_item();
  void take_known_item(const Ids& known);
  void take_labels();

  [[nodiscard]] std::vector<Choice> twin_columns() const;
  [[nodiscard]] bool is_source(const Choice& twins) const;
  [[nodiscard]] double overlap(std::size_t a, std::size_t b) const;
  void take_pair();
  void take_pair_by_content();
  void take_voters();
  bool take_raters();
  void take_answer(bool needed);

  const std::string& path_;
  const Cells& header_;
  std::span<const Cells> rows_;
  const Layout& layout_;
  std::size_t lead_;
  std::vector<Profile> columns_;
  const char* example_ = "";
  Columns result_;
};

}  // namespace hearsay
