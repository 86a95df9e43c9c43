// Opens a sheet: finds its format, and the columns that its reader needs.
#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "io/columns.hpp"
#include "io/other_formats.hpp"
#include "io/pair_code.hpp"
#include "io/sheet.hpp"

namespace hearsay {

void Sheet::open_text() {
  const std::string& text = text_.content;
  if (text_.typed) {
    layout_.quotes = true;
    layout_.separator = ',';
  }
  refuse_markup(path_, text);
  std::optional<OtherFormat> other = read_json(path_, text, shape_ == Shape::items);
  if (other && other->nested && shape_ == Shape::answers && layout_.columns.empty()) {
    throw InputError(
        fmt::format("{}: this is nested JSON; export flat rows of a, b, answer, as with "
                    "pandas.json_normalize, or name three flat fields with {}",
                    path_, layout_.option));
  }
  if (!other && (shape_ == Shape::answers || shape_ == Shape::pairs))
    other = read_graph(path_, text);
  if (!other && shape_ == Shape::items) other = read_sequences(path_, text);
  if (!other) dialect_ = dialect_of(path_, text, shape_, layout_, known_);
  if (!other && shape_ == Shape::answers)
    other = read_matrix(path_, {text, dialect_.syntax, dialect_.top}, layout_);
  if (!other) return;
  std::string().swap(text_.content);
  text_.add_form(other->format);
  table_.emplace(std::move(other->names), std::move(other->columns));
  declared_items_ = std::move(other->items);
  lead_ = other->lead;
}

Sheet::Sheet(const std::string& path, Shape shape, const Layout& layout, const Ids* known)
    : path_(path),
      shape_(shape),
      layout_(layout),
      known_(known),
      shared_text_(
          std::make_shared<Text>(layout.table ? Text() : read_text(path, layout.encoding))),
      table_(layout.table) {
  if (!table_ && !layout.own) open_text();
  if (table_ || layout.own) {
    layout_.quotes = true;
    Splitter first(text_.content, {.comments = false});
    if (!text_.content.empty()) first.next();
    dialect_ = {first.syntax,
                table_ ? table_->names() : Cells(first.cells.begin(), first.cells.end()),
                true,
                {},
                first.place};
    dialect_.syntax.width = std::max<std::size_t>(shape == Shape::items ? 1 : 2, header().size());
  }
  splitter_ = {text_.content, dialect_.syntax, dialect_.start};
  qualified_ = dialect_.two_sided;
  columns_ = choose_columns(path, shape, {header(), peek(profiled_rows(width())), width(), lead_},
                            layout_, known);
  if (shape == Shape::items && fields() > 0 && (columns_.by_position || layout.may_lack_ids))
    doubt_ids();
  const auto code = std::ranges::find(header(), pair_code_column, plain_name);
  if (shape == Shape::answers && known != nullptr && code != header().end()) {
    code_column_ = static_cast<std::size_t>(code - header().begin());
    if (!layout.asked_here) fingerprint_ = known->fingerprint();
  }
  for (const std::size_t c : columns_.of_fields) last_column_ = std::max(last_column_, c);
  if (!columns_.sources.empty()) {
    find_repeated_ids([&](std::size_t field) { return cell(columns_.sources[field]); });
  }
}

void Sheet::take_ids_from(std::size_t column) {
  columns_ = {{column}};
  last_column_ = column;
}

// A column that repeats holds no ids, so the rows are numbered. That is so if it is the records'
// text and was taken for want of a better one, or if the file need have none.
void Sheet::doubt_ids() {
  const std::size_t first = column(0);
  if (!layout_.columns.empty()) return;
  static constexpr std::array<std::string_view, 4> keys{"sku", "key", "nr", "no"};
  if (layout_.may_lack_ids && columns_.by_position &&
      std::ranges::count(keys, plain_name(name_of(first))) == 0)
    return void(columns_ = {});
  if (!layout_.may_lack_ids && std::ranges::none_of(layout_.text, [&](const std::string& name) {
        return find_column(name) == first;
      }))
    return;
  std::unordered_set<std::string_view> seen;
  bool distinct = true;
  scan([&] {
    return distinct = std::ranges::equal(cells_, header()) ||
                      (!cell(first).empty() && seen.insert(cell(first)).second);
  });
  if (!distinct) columns_ = {};
}

void Sheet::find_repeated_ids(const std::function<std::string_view(std::size_t)>& source_of) {
  std::unordered_map<std::string_view, std::string_view> sources;
  scan([&] {
    for (std::size_t field = 0;
         field < std::min<std::size_t>(2, fields()) && column(field) < cells_.size() && !qualified_;
         ++field) {
      if (std::ranges::equal(cells_, header())) break;
      qualified_ =
          sources.try_emplace((*this)[field], source_of(field)).first->second != source_of(field);
    }
    return !qualified_;
  });
}

void Sheet::separate_sides() {
  if (columns_.sources.empty())
    find_repeated_ids([](std::size_t field) { return field == 0 ? "a" : "b"; });
}

}  // namespace hearsay
