#include "oracle/journal_format.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <bit>
#include <optional>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::string_view magic = "HEARSAYJ";
constexpr std::size_t fixed_header = 32;
constexpr std::size_t check_bytes = 2;
constexpr std::size_t longest_tear = 64;  // bytes; a longer unreadable tail must be all zeros
constexpr std::uint64_t settings_codes = std::uint64_t{1} << 30;

void put(std::string& out, std::uint64_t value, std::size_t bytes) {
  for (std::size_t i = 0; i < bytes; ++i) out += static_cast<char>(value >> (8 * i) & 0xff);
}

std::uint64_t get(std::string_view in, std::size_t at, std::size_t bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = bytes; i-- > 0;) value = value << 8 | static_cast<unsigned char>(in[at + i]);
  return value;
}

std::uint64_t crc(std::uint64_t start, std::string_view bytes) {
  return crc32_z(start, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

/// Codes from 1 to this one name a pair and what was said of it; those above name settings.
std::uint64_t last_pair_code(std::uint64_t items) { return 2 * items * (items - 1); }

std::size_t code_bytes(std::uint64_t items) {
  return (static_cast<std::size_t>(std::bit_width(last_pair_code(items) + settings_codes)) + 7) / 8;
}

std::uint64_t check_of(std::string_view code, std::uint64_t index) {
  return crc(u32(index), code) & 0xffff;
}

std::optional<Record> decode_record(std::string_view bytes, std::uint64_t index,
                                    std::uint64_t items) {
  const std::size_t width = bytes.size() - check_bytes;
  const std::uint64_t code = get(bytes, 0, width);
  const std::uint64_t last = last_pair_code(items);
  if (code == 0 || code > last + settings_codes ||
      get(bytes, width, check_bytes) != check_of(bytes.substr(0, width), index)) {
    return std::nullopt;
  }
  if (code > last) return Record{Record::settings, u32(code - last - 1), 0};
  const std::uint64_t pair = (code - 1) / 4;
  auto a = static_cast<std::uint64_t>(std::sqrt(2 * real(pair))) + 2;
  while (a * (a - 1) / 2 > pair) --a;
  return Record{static_cast<Record::Kind>((code - 1) % 4), u32(a), u32(pair - a * (a - 1) / 2)};
}

[[noreturn]] void damaged(const std::string& name, std::size_t at) {
  throw InputError(fmt::format(
      "{} is damaged at byte {}, and was left untouched. Restore it from a copy; or save its sound "
      "answers with 'hearsay answers --salvage', and pass them with --known to a run with --fresh",
      name, at));
}

}  // namespace

std::string encode_header(const JournalHeader& header) {
  std::string out(magic);
  put(out, journal_version, 4);
  put(out, header.oracle.size(), 4);
  put(out, header.items, 8);
  put(out, header.items_fingerprint, 8);
  out += header.oracle;
  put(out, crc(0, out), 4);
  return out;
}

void encode_record(std::string& out, const Record& record, std::uint64_t index,
                   std::uint64_t items) {
  const std::uint64_t a = std::max(record.a, record.b);
  const std::uint64_t code =
      record.kind == Record::settings
          ? last_pair_code(items) + 1 + record.a
          : 1 + 4 * (a * (a - 1) / 2 + std::min(record.a, record.b)) + record.kind;
  const std::size_t at = out.size();
  put(out, code, code_bytes(items));
  put(out, check_of(std::string_view(out).substr(at), index), check_bytes);
}

JournalContent decode_journal(std::string_view bytes, const std::string& name, bool salvage) {
  if (bytes.size() < fixed_header + 4 || !bytes.starts_with(magic)) damaged(name, 0);
  if (const std::uint64_t version = get(bytes, 8, 4); version > journal_version) {
    throw InputError(fmt::format(
        "{} has the newer format version {}, and this hearsay reads up to {}; upgrade hearsay",
        name, version, journal_version));
  }
  const std::size_t end = fixed_header + get(bytes, 12, 4);
  if (end + 4 > bytes.size() || get(bytes, end, 4) != crc(0, bytes.substr(0, end)))
    damaged(name, 0);
  JournalContent content{{get(bytes, 16, 8), get(bytes, 24, 8),
                          std::string(bytes.substr(fixed_header, end - fixed_header))},
                         {},
                         end + 4};
  const std::uint64_t items = content.header.items;
  if (items == 0 || items > max_items) damaged(name, 16);

  const std::size_t width = code_bytes(items) + check_bytes;
  std::uint64_t index = 0;
  for (std::size_t at = end + 4; at + width <= bytes.size(); at += width) {
    const std::optional<Record> record = decode_record(bytes.substr(at, width), index++, items);
    if (!record) continue;
    if (at != content.sound_bytes && !salvage) damaged(name, content.sound_bytes);
    content.records.push_back(*record);
    content.sound_bytes = at + width;
  }
  const std::string_view tail = bytes.substr(content.sound_bytes);
  const std::size_t last_written = tail.find_last_not_of('\0');
  if (!salvage && last_written != std::string_view::npos && last_written >= longest_tear)
    damaged(name, content.sound_bytes);
  return content;
}

}  // namespace hearsay
