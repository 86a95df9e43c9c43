#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/cells.hpp"
#include "io/column_chooser.hpp"
#include "support/numbers.hpp"

namespace hearsay {

ColumnChooser::ColumnChooser(const std::string& path, const Excerpt& top, const Layout& layout)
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

Columns ColumnChooser::choose(Shape shape, const Ids* known) {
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

bool ColumnChooser::taken(std::size_t c) const {
  return std::ranges::count(result_.of_fields, c) > 0 || c == result_.worker || c == result_.status;
}

ColumnChooser::Choice ColumnChooser::where(const std::function<bool(const Profile&)>& test) const {
  Choice found;
  for (std::size_t c = 0; c < columns_.size(); ++c) {
    if (!taken(c) && test(columns_[c])) found.push_back(c);
  }
  return found;
}

/// The columns with a role's usual names, the most telling first.
ColumnChooser::Choice ColumnChooser::named(Role role) const {
  Choice found;
  for (const std::string_view name : usual_names(role))
    std::ranges::copy(where([&](const Profile& column) { return column.name == name; }),
                      std::back_inserter(found));
  return found;
}

void ColumnChooser::refuse(const std::string& what) const {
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

void ColumnChooser::take_given(std::size_t count, bool one_more) {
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
void ColumnChooser::take_item() {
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
void ColumnChooser::take_known_item(const Ids& known) {
  const auto could_be_ids = [](const Profile& column) {
    return column.unique() && column.fractions == 0 &&
           std::ranges::none_of(column.values, holds_numbers);
  };
  const auto names_items = [&](const Profile& column) {
    const auto is_item = [&](std::string_view id) { return known.find(unprotect(id)).has_value(); };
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

void ColumnChooser::take_labels() {
  Choice clusters = named(Role::cluster);
  if (clusters.empty())
    clusters = where(
        [](const Profile& column) { return column.named("cluster") || column.named("entity"); });
  if (!clusters.empty()) result_.of_fields = {clusters[0]};
  const bool index = columns_.size() > 2 && !header_.empty() && header_[0].empty();
  Choice items = named(Role::item);
  if (items.empty() || columns_[items[0]].name == "name") {
    const Choice ids =
        where([](const Profile& column) { return column.name.ends_with("id") && column.unique(); });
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

Columns choose_columns(const std::string& path, Shape shape, const Excerpt& top,
                       const Layout& layout, const Ids* known) {
  return ColumnChooser(path, top, layout).choose(shape, known);
}

}  // namespace hearsay
