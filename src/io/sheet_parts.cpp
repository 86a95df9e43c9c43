// Reads a sheet in parallel. The text is cut at line ends. One of those may lie within a quoted
// cell; the part before it then reads on past the cut, and the next is read again from there.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "io/sheet.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t part_bytes = 1 << 18;  // stays in the cache
constexpr std::size_t parts_per_thread = 4;  // evens out their times

std::size_t count_lines(std::string_view text) {
  constexpr std::size_t stretch = 240;  // a count within a byte vectorises best
  std::size_t lines = 0;
  for (std::size_t at = 0; at < text.size(); at += stretch) {
    unsigned char count = 0;
    for (const char c : text.substr(at, stretch))
      count = static_cast<unsigned char>(count + (c == '\n' ? 1 : 0));
    lines += count;
  }
  return lines;
}

struct alignas(64) RecordPart {
  struct Row {
    std::array<std::string_view, 2> ids;
    std::array<std::uint64_t, 2> codes;
    std::size_t line;
    std::size_t number;  ///< in the part, as a spreadsheet counts: with rows of empty cells
  };
  std::vector<Row> rows;
  std::vector<TextColumn> columns;
};

}  // namespace

std::size_t Sheet::parts_at_once() { return parts_per_thread * arena_threads(); }

std::size_t Sheet::last_line() const {
  if (table_) return 1 + table_->size();
  const std::string_view text = text_.content;
  return 1 + parallel_sum(text.size(), part_bytes, [&](std::size_t begin, std::size_t end) {
           return count_lines(text.substr(begin, end - begin));
         });
}

std::vector<Place> Sheet::cut_into_parts() const {
  const std::string_view text = text_.content;
  std::vector<Place> cuts{splitter_.place};
  constexpr std::size_t part_rows = part_bytes / 16;  // at the usual length of a row
  for (std::size_t row = splitter_.place.offset; table_ && row < table_->size();) {
    row = std::min(row + part_rows, table_->size());
    cuts.push_back({row, row + 1});
  }
  if (table_) return cuts;
  while (cuts.back().offset < text.size())
    cuts.push_back(
        {std::min(text.find('\n', cuts.back().offset + part_bytes), text.size() - 1) + 1});
  parallel_for(cuts.size() - 1, [&](std::size_t p) {
    cuts[p + 1].line =
        count_lines(text.substr(cuts[p].offset, cuts[p + 1].offset - cuts[p].offset));
  });
  for (std::size_t p = 1; p < cuts.size(); ++p) cuts[p].line += cuts[p - 1].line;
  return cuts;
}

void Sheet::aim(Place start, std::size_t end, bool after_rows) {
  splitter_.place = start;
  dialect_.end = end;
  after_rows_ = after_rows;
  line_ = rows_ = empty_rows_ = marked_rows_ = repeated_headers_ = padding_rows_ = rejected_rows_ =
      0;
  splitter_.made.clear();
}

void Sheet::read_in_parts(const std::function<void(Sheet&, std::size_t)>& read,
                          const std::function<void(std::size_t)>& accept) {
  const std::vector<Place> cuts = cut_into_parts();
  const std::size_t count = cuts.size() - 1;
  std::vector<std::unique_ptr<Sheet>> parts(std::min(parts_at_once(), count));
  Cells declared = std::exchange(declared_items_, {});  // too many to copy
  for (std::unique_ptr<Sheet>& part : parts) part.reset(new Sheet(*this));
  declared_items_ = std::move(declared);

  for (std::size_t first = 0; first < count; first += parts.size()) {
    std::vector<std::exception_ptr> errors(std::min(parts.size(), count - first));
    const auto read_part = [&](std::size_t slot, Place start) {
      parts[slot]->aim(start, std::min(dialect_.end, cuts[first + slot + 1].offset),
                       first + slot > 0);
      errors[slot] = nullptr;
      try {
        read(*parts[slot], slot);
      } catch (const InputError&) {
        errors[slot] = std::current_exception();
      }
    };
    // Only the first knows for sure where it begins.
    parallel_for(errors.size(), [&](std::size_t slot) {
      read_part(slot, slot == 0 ? splitter_.place : cuts[first + slot]);
    });
    for (std::size_t slot = 0; slot < errors.size(); ++slot) {
      if (slot > 0 && splitter_.place.offset != cuts[first + slot].offset)
        read_part(slot, splitter_.place);
      if (errors[slot]) std::rethrow_exception(errors[slot]);
      const Sheet& part = *parts[slot];
      splitter_.place = part.splitter_.place;
      line_ = std::max(line_, part.line_);
      rows_ += part.rows_;
      empty_rows_ += part.empty_rows_;
      padding_rows_ += part.padding_rows_;
      rejected_rows_ += part.rejected_rows_;
      marked_rows_ += part.marked_rows_;
      repeated_headers_ += part.repeated_headers_;
      accept(slot);
    }
  }
}

std::string_view Sheet::as_typed(std::string_view cell) const {
  const char* first = cell.data();
  const char* end = first + cell.size();
  const char* top = text_.content.data();
  if (dialect_.syntax.separator == ' ' || std::less()(first, top) ||
      std::less()(top + text_.content.size(), end))
    return cell;
  while (first > top && first[-1] == ' ') --first;
  while (*end == ' ') ++end;
  return {first, end};
}

RecordTable Sheet::read_all(Ids& ids, const std::string& prefix, Ids* names,
                            std::vector<Item>* labels) {
  std::vector<RecordPart> parts(parts_at_once());
  std::vector<std::vector<TextColumn>> columns(table_ ? 0 : width());
  std::vector<Item> kept;  // of the table's rows
  std::size_t counted = 0;
  const auto read = [&](Sheet& text, std::size_t slot) {
    RecordPart& part = parts[slot];
    part.rows.clear();
    part.columns.assign(columns.size(), {});
    while (text.next()) {
      RecordPart::Row& row = part.rows.emplace_back();
      row.line = text.line_;
      row.number = text.rows_ + text.empty_rows_ - 1;
      for (std::size_t field = 0; field < fields(); ++field) {
        row.ids[field] = text.id(field);
        if (!prefix.empty())
          row.ids[field] = text.splitter_.made.emplace_back(prefix).append(row.ids[field]);
        row.codes[field] = Ids::code_of(row.ids[field]);
      }
      for (std::size_t c = 0; c < columns.size(); ++c)
        part.columns[c].push_back(layout_.keeps_blanks ? as_typed(text.cell(c)) : text.cell(c));
    }
  };
  read_in_parts(read, [&](std::size_t slot) {
    constexpr std::size_t rows_ahead = 16;  // which cover the latency of memory
    const std::vector<RecordPart::Row>& rows = parts[slot].rows;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const RecordPart::Row& row = rows[i];
      const RecordPart::Row& soon = rows[std::min(i + rows_ahead, rows.size() - 1)];
      ids.prefetch(soon.codes[0]);
      const std::uint64_t before = ids.size();
      if (fields() == 0) {
        ids.add(prefix + std::to_string(counted + row.number));
      } else if (ids.add(row.ids[0], row.codes[0]) != before) {
        fail_at(
            row.line,
            fmt::format("the id {} is a duplicate; give each item one row{}{}", excerpt(row.ids[0]),
                        width() > 1 ? ", or pick the column of ids with " + layout_.option : "",
                        fields() == 1 ? ", or add --ids rows if the records have no ids" : ""));
      }
      if (table_) kept.push_back(static_cast<Item>(row.line - 1));
      if (names == nullptr) continue;
      names->prefetch(soon.codes[1]);
      labels->push_back(names->add(row.ids[1], row.codes[1]));
    }
    counted = rows_ + empty_rows_;
    for (std::size_t c = 0; c < columns.size(); ++c)
      columns[c].push_back(std::move(parts[slot].columns[c]));
  });
  if (table_) return table_->take(kept);
  Cells header;
  std::vector<TextColumn> whole;
  for (std::size_t c = 0; c < width(); ++c) {
    header.push_back(name_of(c));
    whole.emplace_back(std::move(columns[c]));
  }
  return {header, std::move(whole)};
}

}  // namespace hearsay
