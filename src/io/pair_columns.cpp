// Chooses the columns of a pair's two ids, of its answer, and of who gave that.
#include <algorithm>

#include "io/column_chooser.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double least_overlap = 0.25;  // of two columns' values, if they name the same items
constexpr std::size_t few_values = 32;  // ratings and codes; ids and times have more

bool is_answer_like(const ColumnChooser::Profile& column) {
  return column.has_values() && !column.counts_rows &&
         (column.values.size() <= few_values || column.fractions > 0);
}

bool tells_of_answers(const ColumnChooser::Profile& column) {
  return std::ranges::any_of(
      std::array{"match", "same", "answer", "label", "score", "sim", "dup", "cos", "distance"},
      [&](const char* part) { return column.named(part); });
}

}  // namespace

std::vector<ColumnChooser::Choice> ColumnChooser::twin_columns() const {
  std::vector<Choice> found;
  for (std::size_t a = 0; a < header_.size() && header_.size() < few_values * few_values; ++a) {
    for (std::size_t b = 0; b < header_.size(); ++b) {
      if (a != b && are_twins(header_[a], header_[b])) found.push_back({a, b});
    }
  }
  return found;
}

bool ColumnChooser::is_source(const Choice& twins) const {
  const Profile& left = columns_[twins[0]];
  return left.named("dataset") || (left.named("source") && columns_[twins[1]].named("source"));
}

/// How far two columns draw on the same values, in different rows.
double ColumnChooser::overlap(std::size_t a, std::size_t b) const {
  const auto equal = std::ranges::count_if(
      rows_, [&](const Cells& row) { return std::max(a, b) < row.size() && row[a] == row[b]; });
  const auto& first = columns_[a].values;
  const auto& second = columns_[b].values;
  if (2 * real(equal) > real(rows_.size()) || columns_[a].fractions + columns_[b].fractions > 0)
    return 0;
  const auto shared =
      std::ranges::count_if(first, [&](std::string_view value) { return second.contains(value); });
  return real(shared) / real(std::max({first.size(), second.size(), std::size_t{1}}));
}

void ColumnChooser::take_pair() {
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

void ColumnChooser::take_pair_by_content() {
  Choice open = where([&](const Profile& column) { return column.filled > 0 || rows_.empty(); });
  const Choice answers = named(Role::answer);
  if (open.size() > 2 && !answers.empty()) std::erase(open, answers[0]);
  const bool index = !header_.empty() && header_[0].empty();
  if (open.size() > 2 &&
      (index || (columns_.size() > 3 && columns_[0].counts_rows && overlap(0, 1) < overlap(1, 2))))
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

void ColumnChooser::take_voters() {
  const Choice workers = where([](const Profile& column) { return names_voters(column.name); });
  if (!workers.empty()) result_.worker = workers[0];
  const Choice states = where([](const Profile& column) {
    return column.name.ends_with("status") && !column.has_values();
  });
  if (!states.empty()) result_.status = states[0];
}

/// Several columns of votes are each a rater's, if no name says which is the answer, and they
/// are numbered alike or far outnumber the other columns.
bool ColumnChooser::take_raters() {
  const Choice found = where(&Profile::has_votes);
  const auto stem = [&](std::size_t c) {
    return columns_[c].name.substr(0, columns_[c].name.find_first_of("0123456789"));
  };
  const bool are_numbered =
      std::ranges::all_of(found, [&](std::size_t c) { return stem(c) == stem(found[0]); });
  const auto is_telling = [](const Profile& column) {
    return column.filled > 0 && (announces(Role::answer, column.name) || tells_of_answers(column));
  };
  const auto is_other = [](const Profile& column) {
    return column.filled > 0 && !column.has_votes();
  };
  if (header_.empty() || found.size() < 2 || result_.worker != no_column ||
      std::ranges::any_of(named(Role::answer),
                          [&](std::size_t c) { return columns_[c].filled > 0; }) ||
      (!are_numbered && !(where(is_telling).empty() && where(is_other).size() + 2 < found.size())))
    return false;
  result_.raters = found;
  result_.of_fields.push_back(found[0]);
  return true;
}

void ColumnChooser::take_answer(bool needed) {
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
  if (first_with_values(where([](const Profile& column) { return column.named("prob"); }))) return;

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

}  // namespace hearsay
