// The first layer under every reader: bytes in any common form become UTF-8 text.
#pragma once

#include <cstddef>
#include <string>

#include "io/workbook.hpp"

namespace hearsay {

inline constexpr std::size_t max_line_bytes = std::size_t{1} << 20;
inline constexpr std::size_t max_file_bytes = std::size_t{8} << 30;

struct Text {
  std::string content;
  std::string form;  ///< what was undone, such as "gzip, UTF-16"; empty for plain UTF-8
  std::optional<std::vector<TypedCells>> typed = {};  ///< by column, if it was a workbook

  void add_form(const std::string& more) { form += (form.empty() ? "" : ", ") + more; }
};

/// Reads a file, or standard input for "-". Undoes gzip, a workbook, a byte-order mark and lone
/// carriage returns. Text without that mark is UTF-8, or else has the `encoding`, by any name that
/// iconv knows. Throws InputError for anything else, and past the limits.
Text read_text(const std::string& path, const std::string& encoding = "");

std::size_t line_at(std::string_view text, std::size_t offset);

}  // namespace hearsay
