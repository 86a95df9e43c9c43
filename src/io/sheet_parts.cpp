// Reads a sheet in parallel. The text is cut at line ends. One of those may lie within a quoted
// cell; the part before it then reads on past the cut, and the next is read again from there.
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
  line_ = rows_ = marked_rows_ = repeated_headers_ = padding_rows_ = rejected_rows_ = 0;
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
      parts[slot]->aim(start, cuts[first + slot + 1].offset, first + slot > 0);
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
      padding_rows_ += part.padding_rows_;
      rejected_rows_ += part.rejected_rows_;
      marked_rows_ += part.marked_rows_;
      repeated_headers_ += part.repeated_headers_;
      accept(slot);
    }
  }
}

}  // namespace hearsay
