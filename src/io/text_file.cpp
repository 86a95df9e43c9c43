#include "io/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <memory>
#include <optional>

#include "hearsay/oracle.hpp"
#include "support/machine.hpp"

namespace hearsay {
namespace {

[[noreturn]] void refuse(const std::string& path, const std::string& why) {
  throw InputError(fmt::format("{}: {}", path, why));
}

std::size_t line_at(std::string_view text, std::size_t offset) {
  return 1 + static_cast<std::size_t>(std::ranges::count(text.substr(0, offset), '\n'));
}

void add_form(Text& text, const char* form) {
  text.form += (text.form.empty() ? "" : ", ") + std::string(form);
}

Text read_bytes(const std::string& path) {
  const std::size_t limit = std::min<std::size_t>(max_file_bytes, memory_limit().value / 3);
  const auto check_size = [&](std::size_t size) {
    if (size <= limit) return;
    refuse(path,
           fmt::format("the file holds more than {:.1f} GB, the limit here (8 GiB, or a third "
                       "of the memory); split it",
                       static_cast<double>(limit) / 1e9));
  };
  Text text;
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) refuse(path, "this is a folder; name a file");
  // Reading no more than a line's limit at a time, an overlong line always spans two reads.
  std::size_t piece_bytes = max_line_bytes / 2;
  if (const auto size = std::filesystem::file_size(path, error); !error) {
    check_size(size);
    text.content.reserve(size);
    piece_bytes = std::min<std::size_t>(piece_bytes, size + 4096);
  }
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(
      path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rb"), gzclose);
  if (!file) refuse(path, fmt::format("cannot be read ({}); check the path", std::strerror(errno)));

  std::string piece(piece_bytes, '\0');
  std::size_t open_line = 0;
  for (int got = 0;
       (got = gzread(file.get(), piece.data(), static_cast<unsigned>(piece.size()))) > 0;) {
    const std::string_view bytes(piece.data(), static_cast<std::size_t>(got));
    const std::size_t first = bytes.find_first_of("\r\n");
    open_line += std::min(first, bytes.size());
    if (open_line > max_line_bytes) {
      refuse(path,
             fmt::format("line {} is longer than the limit of 1 MiB; is this a table of text?",
                         line_at(text.content, text.content.size())));
    }
    if (first != std::string_view::npos) open_line = bytes.size() - 1 - bytes.find_last_of("\r\n");
    text.content += bytes;
    check_size(text.content.size());
  }
  int code = Z_OK;
  gzerror(file.get(), &code);
  if (code == Z_ERRNO) refuse(path, fmt::format("cannot be read ({})", std::strerror(errno)));
  if (code != Z_OK)
    refuse(path, "the gzip data is damaged or cut short; copy or compress the file again");
  if (gzdirect(file.get()) == 0) add_form(text, "gzip");
  return text;
}

/// The text as UTF-8; or nothing, with `bad` set to the offset of the first invalid byte.
std::optional<std::string> convert(std::string& bytes, const char* from, std::size_t& bad) {
  const std::unique_ptr<void, int (*)(iconv_t)> to_utf8(iconv_open("UTF-8", from), iconv_close);
  std::string out;
  std::string piece(1 << 16, '\0');
  char* in = bytes.data();
  for (std::size_t left = bytes.size(); left > 0;) {
    char* to = piece.data();
    std::size_t room = piece.size();
    if (iconv(to_utf8.get(), &in, &left, &to, &room) == static_cast<std::size_t>(-1) &&
        errno != E2BIG) {
      bad = bytes.size() - left;
      return std::nullopt;
    }
    out.append(piece.data(), piece.size() - room);
  }
  return out;
}

const char* utf16_order(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  if (bytes.size() < 4 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

/// Whether any byte lies outside ASCII.
bool has_wide_letter(std::string_view bytes) {
  return std::ranges::any_of(bytes, [](char c) { return static_cast<unsigned char>(c) >= 0x80; });
}

/// Whether any letter is a well-formed UTF-8 sequence, which Windows-1252 text hardly ever holds.
bool has_utf8_letter(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const auto length =
        static_cast<std::size_t>(std::countl_one(static_cast<unsigned char>(bytes[at])));
    if (length < 2 || length > 4 || at + length > bytes.size()) continue;
    if (std::ranges::all_of(bytes.substr(at + 1, length - 1),
                            [](char c) { return (c & 0xc0) == 0x80; }))
      return true;
  }
  return false;
}

void decode(const std::string& path, Text& text) {
  std::string& content = text.content;
  if (content.starts_with("PK\x03\x04") || content.starts_with("\xd0\xcf\x11\xe0")) {
    refuse(path, "this is a workbook or a zip archive; save the sheet as CSV");
  }
  std::size_t bad = 0;
  if (const char* order = utf16_order(content)) {
    auto decoded = convert(content, order, bad);
    if (!decoded) refuse(path, "this looks like UTF-16 but is not valid; save it as UTF-8 CSV");
    content = *std::move(decoded);
    add_form(text, "UTF-16");
  } else if (has_wide_letter(content) && !convert(content, "UTF-8", bad)) {
    const std::size_t line = line_at(content, bad);
    auto decoded = has_utf8_letter(content) ? std::nullopt : convert(content, "WINDOWS-1252", bad);
    if (!decoded)
      refuse(path,
             fmt::format("line {} is neither UTF-8 nor plain Windows-1252; save the file as UTF-8",
                         line));
    content = *std::move(decoded);
    add_form(text, "Windows-1252");
  }
  while (content.starts_with("\xef\xbb\xbf")) content.erase(0, 3);
  if (content.ends_with('\x1a')) content.pop_back();  // the end-of-file mark of old Windows tools
  if (const std::size_t zero = content.find('\0'); zero != std::string::npos) {
    refuse(path, fmt::format("line {} holds a zero byte, so this is not text; save it as CSV",
                             line_at(content, zero)));
  }
  if (content.find('\n') == std::string::npos) std::ranges::replace(content, '\r', '\n');
}

}  // namespace

Text read_text(const std::string& path) {
  Text text = read_bytes(path);
  decode(path, text);
  return text;
}

}  // namespace hearsay
