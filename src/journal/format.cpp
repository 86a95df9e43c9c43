#include "journal/format.hpp"

#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "io/bytes.hpp"

namespace hearsay {
namespace {

constexpr std::string_view magic = "HEARSAYJ";
constexpr std::size_t most_palette = 1024;  // a round of search asks no more members than this
constexpr std::size_t word = 8;             // a body ends with this many zeros, for whole loads

// If the first so many items hardly repeat, no palette will pay, and the search for one ends.
constexpr std::size_t telling_items = 64, telling_repeats = 4;
constexpr std::uint32_t golden_ratio = 0x9e3779b1;  // Knuth's multiplier for hashing

std::uint64_t get(std::string_view in, std::size_t at, std::size_t bytes) {
  std::uint64_t value = 0;
  if (at + bytes <= in.size()) std::memcpy(&value, &in[at], bytes);
  return value;
}

unsigned bits_for(std::uint64_t values) { return u32(std::bit_width(values - 1)); }

/// Fills in the head, for which `record` has left room.
void fill_head(std::string& record, RecordHead head) {
  const std::string_view body = std::string_view(record).substr(RecordHead::bytes);
  std::string bytes;
  append_number(bytes, u32(body.size()));
  append_number(bytes, head.count);
  append_number(bytes, std::array<std::uint8_t, 4>{head.kind, head.item_bits, head.answer_bits,
                                                   head.announced});
  append_number(bytes, crc_of(body));
  append_number(bytes, crc_of(bytes));
  record.replace(0, RecordHead::bytes, bytes);
}

/// In a round of search, thousands of items ask a few members. Those are listed once, and `codes`
/// gets their places in the list. Returns an empty list if there are too many.
std::vector<Item> palette_of(std::span<const Item> items, std::vector<Item>& codes) {
  const std::size_t most = std::min(most_palette, items.size() / 4);
  std::vector<Item> palette;
  std::vector<std::uint16_t> table(std::bit_ceil(4 * most + 1));  // places, from 1
  codes.resize(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    std::size_t at = items[i] * golden_ratio >> 16;
    while (table[at &= table.size() - 1] != 0 && palette[table[at] - 1U] != items[i]) ++at;
    if (table[at] == 0) {
      const bool all_differ =
          palette.size() == telling_items && i < telling_items + telling_repeats;
      if (palette.size() == most || all_differ) return {};
      palette.push_back(items[i]);
      table[at] = static_cast<std::uint16_t>(palette.size());
    }
    codes[i] = table[at] - 1U;
  }
  return palette;
}

/// The parts of a body of pairs.
struct Packing {
  std::size_t palette;
  unsigned a_bits, b_bits, answer_bits;

  Packing(const RecordHead& head, std::size_t palette_size)
      : palette(palette_size),
        a_bits(head.item_bits),
        b_bits(palette == 0 ? a_bits : bits_for(palette)),
        answer_bits(head.answer_bits) {}
  [[nodiscard]] std::size_t begin() const { return 2 + 4 * palette; }
  [[nodiscard]] std::size_t bytes(std::size_t count) const {
    return begin() + (count * (a_bits + b_bits + answer_bits) + 7) / 8 + word;
  }
};

/// Codes from 1 to this one name a pair and what was said of it; those above name settings.
std::uint64_t v1_last_pair_code(std::uint64_t items) { return 2 * items * (items - 1); }
constexpr std::uint64_t v1_settings_codes = std::uint64_t{1} << 30;

}  // namespace

std::string encode_header(const JournalHeader& header) {
  std::string out(magic);
  append_number(out, header.version);
  append_number(out, u32(header.oracle.size()));
  append_number(out, header.items);
  append_number(out, header.items_fingerprint);
  out += header.oracle;
  append_number(out, crc_of(out));
  return out;
}

JournalHeader decode_header(std::string_view bytes) {
  return {get(bytes, 16, 8), get(bytes, 24, 8),
          std::string(
              bytes.substr(std::min(bytes.size(), JournalHeader::fixed_bytes), get(bytes, 12, 4))),
          u32(get(bytes, 8, 4))};
}

void encode_pairs(std::string& out, std::uint64_t items, std::span<const Item> a,
                  std::span<const Item> b, std::span<const Answer> answers, bool announced) {
  std::uint8_t used = 0;
  for (const Answer answer : answers) used |= static_cast<std::uint8_t>(answer);
  const RecordHead head{0,
                        u32(a.size()),
                        answers.empty() ? RecordHead::withdrawn : RecordHead::answers,
                        static_cast<std::uint8_t>(bits_for(items)),
                        static_cast<std::uint8_t>(std::bit_width(used)),
                        announced};
  thread_local std::vector<Item> codes;
  const std::vector<Item> palette = palette_of(b, codes);
  const Packing packing(head, palette.size());
  out.assign(RecordHead::bytes, '\0');
  append_number(out, static_cast<std::uint16_t>(palette.size()));
  for (const Item item : palette) append_number(out, item);
  out.resize(RecordHead::bytes + packing.bytes(a.size()));

  char* to = &out[RecordHead::bytes + packing.begin()];
  std::uint64_t pending = 0;
  unsigned filled = 0;
  const auto push = [&](std::uint64_t value, unsigned bits) {
    pending |= value << filled;
    filled += bits;
    std::memcpy(to, &pending, word);
    to += filled / 8;
    pending >>= filled & ~7U;
    filled %= 8;
  };
  const Item* second = palette.empty() ? b.data() : codes.data();
  for (std::size_t i = 0; i < a.size(); ++i) {
    const std::uint64_t answer = answers.empty() ? 0 : u32(answers[i]);
    push(a[i], packing.a_bits);
    push(second[i] | answer << packing.b_bits, packing.b_bits + packing.answer_bits);
  }
  fill_head(out, head);
}

void encode_count(std::string& out, RecordHead::Kind kind, std::size_t count) {
  out.assign(RecordHead::bytes, '\0');
  fill_head(out, {0, u32(count), kind});
}

void encode_mark(std::string& out, const Mark& mark) {
  out.assign(RecordHead::bytes, '\0');
  append_number(out, mark);
  fill_head(out, {0, 0, RecordHead::mark});
}

std::optional<RecordHead> decode_head(std::string_view bytes) {
  const auto byte = [&](std::size_t at) { return static_cast<std::uint8_t>(bytes[at]); };
  if (bytes.size() < RecordHead::bytes || byte(8) < RecordHead::answers ||
      byte(8) > RecordHead::unsent || byte(9) > 30 || byte(10) > 6 ||
      get(bytes, 16, 4) != crc_of(bytes.substr(0, 16)))
    return std::nullopt;
  return RecordHead{u32(get(bytes, 0, 4)),
                    u32(get(bytes, 4, 4)),
                    static_cast<RecordHead::Kind>(byte(8)),
                    byte(9),
                    byte(10),
                    byte(11) != 0,
                    u32(get(bytes, 12, 4))};
}

bool is_sound(const RecordHead& head, std::string_view body) {
  const bool has_pairs = head.has_pairs();
  const std::size_t wanted = has_pairs ? Packing(head, get(body, 0, 2)).bytes(head.count)
                             : head.kind == RecordHead::mark ? sizeof(Mark)
                                                             : 0;
  return body.size() == wanted && (!has_pairs || (head.count > 0 && head.item_bits > 0)) &&
         crc_of(body) == head.body_check;
}

void decode_pairs(const RecordHead& head, std::string_view body, Questions& out, std::size_t most) {
  const Packing packing(head, get(body, 0, 2));
  const std::size_t count = std::min<std::size_t>(head.count, most);
  out.a.resize(count);
  out.b.resize(count);
  out.answers.resize(count);
  std::size_t bit = 8 * packing.begin();
  const auto pull = [&](unsigned bits) {
    std::uint64_t value = 0;
    std::memcpy(&value, &body[bit / 8], word);
    return value >> std::exchange(bit, bit + bits) % 8 & ((std::uint64_t{1} << bits) - 1);
  };
  for (std::size_t i = 0; i < count; ++i) {
    out.a[i] = u32(pull(packing.a_bits));
    const std::uint64_t rest = pull(packing.b_bits + packing.answer_bits);
    out.b[i] = u32(rest & ((std::uint64_t{1} << packing.b_bits) - 1));
    out.answers[i] = static_cast<Answer>(rest >> packing.b_bits);
  }
  if (packing.palette == 0) return;
  for (Item& item : out.b)
    item = u32(get(body, 2 + 4 * std::min<std::size_t>(item, packing.palette - 1), 4));
}

Mark decode_mark(std::string_view body) {
  return {get(body, 0, 8), get(body, 8, 8), get(body, 16, 8), get(body, 24, 8)};
}

std::size_t v1_record_bytes(std::uint64_t items) {
  return (u32(std::bit_width(v1_last_pair_code(items) + v1_settings_codes)) + 7) / 8 + 2;
}

std::optional<V1Record> decode_v1_record(std::string_view bytes, std::uint64_t index,
                                         std::uint64_t items) {
  const std::size_t width = bytes.size() - 2;
  const std::uint64_t code = get(bytes, 0, width);
  const std::uint64_t last = v1_last_pair_code(items);
  if (code == 0 || code > last + v1_settings_codes ||
      get(bytes, width, 2) != (crc_of(bytes.substr(0, width), u32(index)) & 0xffff)) {
    return std::nullopt;
  }
  if (code > last) return V1Record{RecordHead::mark, {}};
  const std::uint64_t pair = (code - 1) / 4;
  const std::uint64_t said = (code - 1) % 4;
  auto a = static_cast<std::uint64_t>(std::sqrt(2 * real(pair))) + 2;
  while (a * (a - 1) / 2 > pair) --a;
  return V1Record{said == 3 ? RecordHead::withdrawn : RecordHead::answers,
                  {u32(pair - a * (a - 1) / 2), u32(a), static_cast<Answer>(said % 3)}};
}

}  // namespace hearsay
