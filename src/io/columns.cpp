#include "io/columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <unordered_set>

#include "io/cells.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double least_overlap = 0.25;  // of two columns' values, if they name the same items
constexpr std::size_t few_values = 32;  // ratings and codes; ids and times have more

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

class Chooser {
 public:
  Chooser(const std::string& path, const Excerpt& top, const Layout& layout)
      : path_(path),
        header_(top.header),
        rows_(top.rows),
        layout_(layout),
        lead_(top.lead),
        columns_(top.width) {
    for (std::size_t c = 0; c < top.width; ++c) {
      Profile& column = columns_[c];
      if (c < header_.size()) column.name = plain_name(header_[c]);
      double last = 0;
      for (const Cells& row : rows_) {
        if (c >= row.size() || row[c].empty()) continue;
        const double number = parse_number(row[c]).value_or(-1);
        column.counts_rows &= number >= 0 && (column.filled == 0 || number == last + 1);
        last = number;
        ++column.filled;
        column.values.insert(row[c]);
        const std::optional<Answer> vote = parse_label(row[c]);
        if (vote) ++column.votes[u32(*vote)];
        column.answers += vote || is_value(row[c]) ? 1U : 0U;
        column.fractions += number != std::floor(number) ? 1U : 0U;
      }
      column.counts_rows &= column.filled > 3 || (column.name.empty() && !header_.empty());
    }
  }

  Columns choose(Shape shape, const Ids* known) {
    const bool of_pairs = shape == Shape::pairs || shape == Shape::answers;
    example_ = shape == Shape::items    ? "ID"
               : shape == Shape::labels ? "ITEM,CLUSTER"
               : shape == Shape::pairs  ? "A,B"
                                        : "A,B,ANSWER";
    if (!layout_.columns.empty()) {
      take_given(shape == Shape::items ? 1 : 2, of_pairs);
      if (shape == Shape::answers) take_voters();
    } else if (of_pairs) {
      take_pair();
      if (shape == Shape::answers) take_voters();
      if (shape != Shape::answers || !take_raters()) take_answer(shape == Shape::answers);
    } else if (shape == Shape::labels) {
      take_labels();
    } else if (known != nullptr) {
      take_known_item(*known);
    } else if (!layout_.row_ids) {
      take_item();
    }
    for (const Choice& twins : of_pairs ? twin_columns() : std::vector<Choice>()) {
      if (is_source(twins) && !taken(twins[0])) result_.sources = twins;
    }
    return result_;
  }

 private:
  [[nodiscard]] bool taken(std::size_t c) const {
    return std::ranges::count(result_.of_fields, c) > 0 || c == result_.worker ||
           c == result_.status;
  }

  [[nodiscard]] Choice where(const std::function<bool(const Profile&)>& test) const {
    Choice found;
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      if (!taken(c) && test(columns_[c])) found.push_back(c);
    }
    return found;
  }

  /// The columns with a role's usual names, the most telling first.
  [[nodiscard]] Choice named(Role role) const {
    Choice found;
    for (const std::string_view name : usual_names(role))
      std::ranges::copy(where([&](const Profile& column) { return column.name == name; }),
                        std::back_inserter(found));
    return found;
  }

  [[noreturn]] void refuse(const std::string& what) const {
    std::vector<std::string> listed;
    for (std::size_t c = 0; c < std::min<std::size_t>(columns_.size(), 40); ++c) {
      const bool has_cell = !rows_.empty() && c < rows_[0].size();
      listed.push_back(fmt::format("{} {}", c + 1,
                                   c < header_.size()
                                       ? excerpt(header_[c])
                                       : "as in " + excerpt(has_cell ? rows_[0][c] : "")));
    }
    throw InputError(
        fmt::format("{}: {}; its columns are {}. Pick them by name or position with {} {}", path_,
                    what, fmt::join(listed, ", "), layout_.option, example_));
  }

  void take_given(std::size_t count, bool one_more) {
    if (layout_.columns.size() != count && (!one_more || layout_.columns.size() != count + 1))
      refuse(fmt::format("{} has {} names", layout_.option, layout_.columns.size()));
    for (const std::string& wanted : layout_.columns) {
      const auto found = std::ranges::find(header_, lower(wanted), lower);
      const double position = found != header_.end() ? real(found - header_.begin()) + 1
                                                     : parse_number(wanted).value_or(0);
      if (position < 1 || position > real(columns_.size())) {
        throw InputError(fmt::format("{} has no column {}; use a position from 1 to {}{}{}", path_,
                                     excerpt(wanted), columns_.size(),
                                     header_.empty() ? "" : " or one of: ",
                                     printable(fmt::format("{}", fmt::join(header_, ", ")))));
      }
      result_.of_fields.push_back(static_cast<std::size_t>(position) - 1);
    }
  }

  /// The first column, unless another is plainly the id, or it cannot be one.
  void take_item() {
    const auto is_source = [](const Profile& column) {
      return column.named("dataset") || column.name == "source";
    };
    Choice found = where([](const Profile& column) { return column.name == "item"; });
    const Choice ids = where([](const Profile& column) { return column.name == "id"; });
    if (found.empty() || (!ids.empty() && !columns_[found[0]].unique())) found = ids;
    const bool index = !header_.empty() && header_[0].empty();
    const Profile& lead = columns_[lead_];
    if (found.empty() &&
        (index || !lead.unique() || is_source(lead) || (lead_ > 0 && !columns_[0].unique())))
      found = where([&](const Profile& column) {
        return column.name.ends_with("id") && (column.unique() || is_source(lead));
      });
    if (found.empty() && index && columns_.size() > 2 && columns_[1].unique() &&
        columns_[0].counts_rows)
      found = {1};
    result_.by_position = found.empty() && !lead.name.ends_with("id");
    result_.of_fields = {!found.empty()                           ? found[0]
                         : lead.unique() || !columns_[0].unique() ? lead_
                                                                  : 0};
    if (const Choice sources = where(is_source); !sources.empty()) result_.sources = {sources[0]};
  }

  /// The column that names items, in a file that says more about them. If none could, the rows go
  /// by their order.
  void take_known_item(const Ids& known) {
    const auto could_be_ids = [](const Profile& column) {
      return column.unique() && column.fractions == 0 &&
             std::ranges::none_of(column.values, holds_numbers);
    };
    const auto names_items = [&](const Profile& column) {
      const auto is_item = [&](std::string_view id) {
        return known.find(unprotect(id)).has_value();
      };
      return could_be_ids(column) && u32(std::ranges::count_if(column.values, is_item)) * 2 >=
                                         std::min<std::uint64_t>(column.filled, known.size());
    };
    const auto is_named = [](const Profile& column) {
      return column.name == "item" || column.name.ends_with("id");
    };
    const std::array<std::function<bool(const Profile&)>, 5> tests{
        [&](const Profile& column) { return is_named(column) && names_items(column); },
        [&](const Profile& column) { return !column.counts_rows && names_items(column); }, is_named,
        names_items,
        [&](const Profile& column) {
          return &column == &columns_[lead_] && column.name != "index" && !column.counts_rows &&
                 !layout_.row_ids && could_be_ids(column);
        }};
    for (const auto& test : tests) {
      if (const Choice found = where(test); !found.empty())
        return result_.of_fields.push_back(found[0]);
    }
  }

  void take_labels() {
    Choice clusters = named(Role::cluster);
    if (clusters.empty())
      clusters = where(
          [](const Profile& column) { return column.named("cluster") || column.named("entity"); });
    if (!clusters.empty()) result_.of_fields = {clusters[0]};
    const bool index = columns_.size() > 2 && !header_.empty() && header_[0].empty();
    Choice items = named(Role::item);
    if (items.empty() || columns_[items[0]].name == "name") {
      const Choice ids = where(
          [](const Profile& column) { return column.name.ends_with("id") && column.unique(); });
      items.insert(items.begin(), ids.begin(), ids.end());
    }
    if (items.empty()) items = where(&Profile::unique);
    if (index && items.size() > 1) std::erase(items, 0U);
    const std::size_t item = !items.empty() ? items[0] : taken(0) ? 1 : 0;
    result_.of_fields = {item};
    if (clusters.empty()) {
      clusters = where([&](const Profile& column) {
        return column.filled > 0 && !(index && &column == columns_.data());
      });
      if (clusters.size() > 1)
        std::erase_if(clusters, [&](std::size_t c) {
          return columns_[c].unique() || columns_[c].fractions > 0;
        });
      if (columns_.size() == 2) clusters = {1 - item};
      if (clusters.empty() || (clusters.size() > 1 && !header_.empty()))
        refuse("it is not clear which column holds the clusters");
    }
    result_.of_fields.push_back(clusters[0]);
  }

  [[nodiscard]] std::vector<Choice> twin_columns() const {
    std::vector<Choice> found;
    for (std::size_t a = 0; a < header_.size() && header_.size() < few_values * few_values; ++a) {
      for (std::size_t b = 0; b < header_.size(); ++b) {
        if (a != b && are_twins(header_[a], header_[b])) found.push_back({a, b});
      }
    }
    return found;
  }

  [[nodiscard]] bool is_source(const Choice& twins) const {
    const Profile& left = columns_[twins[0]];
    return left.named("dataset") || (left.named("source") && columns_[twins[1]].named("source"));
  }

  /// How far two columns draw on the same values, in different rows.
  [[nodiscard]] double overlap(std::size_t a, std::size_t b) const {
    const auto equal = std::ranges::count_if(
        rows_, [&](const Cells& row) { return std::max(a, b) < row.size() && row[a] == row[b]; });
    const auto& first = columns_[a].values;
    const auto& second = columns_[b].values;
    if (2 * real(equal) > real(rows_.size()) || columns_[a].fractions + columns_[b].fractions > 0)
      return 0;
    const auto shared = std::ranges::count_if(
        first, [&](std::string_view value) { return second.contains(value); });
    return real(shared) / real(std::max({first.size(), second.size(), std::size_t{1}}));
  }

  static bool is_answer_like(const Profile& column) {
    return column.has_values() && !column.counts_rows &&
           (column.values.size() <= few_values || column.fractions > 0);
  }

  void take_pair() {
    Choice& pair = result_.of_fields;
    std::vector<Choice> twins = twin_columns();
    std::erase_if(twins, [&](const Choice& two) {
      // "rater1" and "rater2" are twins too.
      return is_source(two) || (rows_.size() > 3 && columns_[two[0]].has_only_votes() &&
                                columns_[two[1]].has_only_votes());
    });
    const auto is_id = [&](const Choice& two) { return columns_[two[0]].named("id"); };
    const bool has_ids = std::ranges::any_of(twins, is_id);
    std::erase_if(twins, [&](const Choice& two) { return has_ids && !is_id(two); });
    if (!named(Role::first).empty() && !named(Role::second).empty()) {
      pair = {named(Role::first)[0], named(Role::second)[0]};
    } else if (twins.size() == 1) {
      pair = twins[0];
    } else if (twins.size() > 1) {
      refuse("several pairs of columns could hold the ids");
    } else {
      take_pair_by_content();
    }
  }

  void take_pair_by_content() {
    Choice open = where([&](const Profile& column) { return column.filled > 0 || rows_.empty(); });
    const Choice answers = named(Role::answer);
    if (open.size() > 2 && !answers.empty()) std::erase(open, answers[0]);
    const bool index = !header_.empty() && header_[0].empty();
    if (open.size() > 2 && (index || (columns_.size() > 3 && columns_[0].counts_rows &&
                                      overlap(0, 1) < overlap(1, 2))))
      std::erase(open, 0U);
    if (open.size() < 2 || open.size() > few_values) {
      if (columns_.size() > 3) refuse("no two columns look like the ids of a pair");
      open = {0, 1};
    }
    // The first two stand if they can be ids and what follows them can be an answer.
    const bool usual = open.size() == 2 ||
                       (columns_[open[2]].has_values() && (header_.empty() || open.size() == 3) &&
                        (overlap(open[0], open[1]) >= overlap(open[1], open[2]) ||
                         is_answer_like(columns_[open[2]])));
    std::vector<Choice> shared;
    for (const std::size_t a : open) {
      for (const std::size_t b : open) {
        const bool many = columns_[a].values.size() > 2 && columns_[b].values.size() > 2;
        if (a < b && many && overlap(a, b) >= least_overlap) shared.push_back({a, b});
      }
    }
    const bool first_is_answer =
        open.size() == 3 && !columns_[open[2]].has_values() && is_answer_like(columns_[open[0]]);
    if (usual || (open.size() == 3 && shared.empty() && !first_is_answer)) {
      result_.of_fields = {open[0], open[1]};
      result_.by_position = !header_.empty();
    } else if (shared.size() == 1 || first_is_answer) {
      result_.of_fields = shared.size() == 1 ? shared[0] : Choice{open[1], open[2]};
    } else {
      refuse("it is not clear which two columns hold the ids");
    }
  }

  void take_voters() {
    const Choice workers = where([](const Profile& column) { return names_voters(column.name); });
    if (!workers.empty()) result_.worker = workers[0];
    const Choice states = where([](const Profile& column) {
      return column.name.ends_with("status") && !column.has_values();
    });
    if (!states.empty()) result_.status = states[0];
  }

  /// Several columns of votes are each a rater's, if no name says which is the answer, and they
  /// are numbered alike or far outnumber the other columns.
  bool take_raters() {
    const Choice found = where(&Profile::has_votes);
    const auto stem = [&](std::size_t c) {
      return columns_[c].name.substr(0, columns_[c].name.find_first_of("0123456789"));
    };
    const bool are_numbered =
        std::ranges::all_of(found, [&](std::size_t c) { return stem(c) == stem(found[0]); });
    const auto is_telling = [](const Profile& column) {
      return column.filled > 0 &&
             (announces(Role::answer, column.name) || tells_of_answers(column));
    };
    const auto is_other = [](const Profile& column) {
      return column.filled > 0 && !column.has_votes();
    };
    if (header_.empty() || found.size() < 2 || result_.worker != no_column ||
        std::ranges::any_of(named(Role::answer),
                            [&](std::size_t c) { return columns_[c].filled > 0; }) ||
        (!are_numbered &&
         !(where(is_telling).empty() && where(is_other).size() + 2 < found.size())))
      return false;
    result_.raters = found;
    result_.of_fields.push_back(found[0]);
    return true;
  }

  static bool tells_of_answers(const Profile& column) {
    return std::ranges::any_of(
        std::array{"match", "same", "answer", "label", "score", "sim", "dup", "cos", "distance"},
        [&](const char* part) { return column.named(part); });
  }

  void take_answer(bool needed) {
    const Choice by_name = named(Role::answer);
    const Choice rest = where([](const Profile&) { return true; });
    const auto first_with_values = [&](const Choice& choice) {
      const auto found =
          std::ranges::find_if(choice, [&](std::size_t c) { return columns_[c].has_values(); });
      if (found != choice.end()) result_.of_fields.push_back(*found);
      return found != choice.end();
    };
    // A named column with anything in it stands, so that a wrong cell is reported by its line.
    if (needed && !by_name.empty() && columns_[by_name[0]].answers > 0)
      return result_.of_fields.push_back(by_name[0]);
    if (rest.empty() || first_with_values(by_name)) return;
    if (first_with_values(where([](const Profile& column) { return column.named("prob"); })))
      return;

    // What describes one item of the pair is no answer.
    // Nor is the model's chance that stands beside the answers of a review.
    Choice open = where([&](const Profile& column) {
      return is_answer_like(column) && !column.name.ends_with("id") &&
             (by_name.empty() || column.name != "chance");
    });
    for (const Choice& twins : twin_columns())
      std::erase_if(open, [&](std::size_t c) { return c == twins[0] || c == twins[1]; });
    Choice likely = open;
    std::erase_if(likely, [&](std::size_t c) { return !tells_of_answers(columns_[c]); });
    if (likely.size() == 1 || (likely.empty() && needed && by_name.empty() && open.size() == 1) ||
        (!needed && rest.size() == 1 && open.size() == 1 && columns_[open[0]].fractions > 0))
      return result_.of_fields.push_back(likely.empty() ? open[0] : likely[0]);
    if (!needed) return;
    // One value in every row is rather a setting or an id than an answer.
    std::erase_if(open, [&](std::size_t c) {
      const Profile& column = columns_[c];
      return !column.has_only_votes() || (column.values.size() == 1 && open.size() > 1);
    });
    // Words that are not understood are reported with their column.
    if (open.empty())
      open = where([](const Profile& column) {
        return column.filled > 0 && column.values.size() <= few_values && tells_of_answers(column);
      });
    if (!by_name.empty() && open.size() <= 1)
      return result_.of_fields.push_back(open.empty() ? by_name[0] : open[0]);
    const auto after = std::ranges::upper_bound(rest, std::ranges::max(result_.of_fields));
    if (rest.size() > 1 && (!header_.empty() || after == rest.end()))
      refuse("it is not clear which column holds the answers");
    result_.of_fields.push_back(after == rest.end() ? rest[0] : *after);
  }

  const std::string& path_;
  const Cells& header_;
  std::span<const Cells> rows_;
  const Layout& layout_;
  std::size_t lead_;
  std::vector<Profile> columns_;
  const char* example_ = "";
  Columns result_;
};

}  // namespace

Columns choose_columns(const std::string& path, Shape shape, const Excerpt& top,
                       const Layout& layout, const Ids* known) {
  return Chooser(path, top, layout).choose(shape, known);
}

}  // namespace hearsay
