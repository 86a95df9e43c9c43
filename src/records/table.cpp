#include "records/table.hpp"

#include <algorithm>

#include "support/parallel.hpp"

namespace hearsay {

TextColumn::TextColumn(std::vector<TextColumn> parts) {
  std::vector<std::pair<std::size_t, std::size_t>> starts{{0, 0}};  // in rows and in bytes
  for (const TextColumn& part : parts) {
    const auto [rows, bytes] = starts.back();
    for (std::size_t row = 0; (bytes + part.bytes()) >> 32 > laps_.size(); ++row) {
      if ((bytes + part.ends_[row]) >> 32 > laps_.size()) laps_.push_back(rows + row);
    }
    starts.emplace_back(rows + part.size(), bytes + part.bytes());
  }
  ends_.resize(starts.back().first);
  text_.resize(starts.back().second);
  parallel_for(parts.size(), [&](std::size_t p) {
    const TextColumn part = std::move(parts[p]);
    const auto shift = static_cast<std::uint32_t>(starts[p].second);
    std::ranges::copy(part.text_, text_.data() + starts[p].second);
    std::ranges::transform(part.ends_, ends_.data() + starts[p].first,
                           [shift](std::uint32_t end) { return shift + end; });
  });
}

RecordTable::RecordTable(std::vector<std::string> names, std::vector<TextColumn> columns)
    : names_(std::move(names)), sources_{{0, columns.empty() ? 0 : columns[0].size()}} {
  for (TextColumn& column : columns)
    sources_[0].columns.push_back(std::make_shared<TextColumn>(std::move(column)));
}

RecordTable::RecordTable(std::span<const std::string> texts) {
  if (texts.empty()) return;
  const auto width = 1 + static_cast<std::size_t>(std::ranges::count(texts[0], column_separator));
  std::vector<TextColumn> columns(width);
  for (std::string_view rest : texts) {
    for (std::size_t c = 0; c < width; ++c) {
      const std::string_view own =
          c + 1 < width ? rest.substr(0, rest.find(column_separator)) : rest;
      columns[c].push_back(own);
      rest.remove_prefix(std::min(own.size() + 1, rest.size()));
    }
  }
  *this = {std::vector<std::string>(width), std::move(columns)};
}

std::string_view RecordTable::cell(std::size_t row, std::size_t column) const {
  for (const auto& [begin, end, columns] : sources_) {
    if (row < end)
      return column < columns.size() && columns[column] ? (*columns[column])[row - begin] : "";
  }
  return "";
}

std::string_view RecordTable::text(std::size_t row, std::size_t first, std::size_t end) const {
  end = std::min(end, width());
  if (end <= first + 1) return cell(row, first);
  thread_local std::string joined;
  joined = cell(row, first);
  while (++first < end) (joined += column_separator) += cell(row, first);
  return joined;
}

bool RecordTable::is_blank() const {
  for (std::size_t row = 0; row < size(); ++row) {
    for (std::size_t c = 0; c < width(); ++c) {
      if (cell(row, c).find_first_not_of(" \t") != std::string_view::npos) return false;
    }
  }
  return true;
}

RecordTable RecordTable::select(std::span<const std::size_t> columns) const {
  RecordTable part;
  for (const std::size_t c : columns) part.names_.push_back(c < width() ? names_[c] : "");
  for (const Source& source : sources_) {
    auto& chosen = part.sources_.emplace_back(Source{source.begin, source.end}).columns;
    for (const std::size_t c : columns)
      chosen.push_back(c < source.columns.size() ? source.columns[c] : nullptr);
  }
  return part;
}

RecordTable RecordTable::take(std::span<const Item> rows) const {
  if (rows.size() == size() && std::ranges::is_sorted(rows)) return *this;
  std::vector<TextColumn> columns(width());
  for (std::size_t c = 0; c < width(); ++c) {
    for (const Item row : rows) columns[c].push_back(cell(row, c));
  }
  return {names_, std::move(columns)};
}

void RecordTable::append(const RecordTable& more) {
  names_.resize(std::max(width(), more.width()));
  for (std::size_t c = 0; c < more.width(); ++c) {
    if (names_[c].empty()) names_[c] = more.names_[c];
  }
  for (const auto& [begin, end, columns] : more.sources_)
    sources_.push_back({size(), size() + end - begin, columns});
}

}  // namespace hearsay
