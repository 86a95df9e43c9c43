#include "records/ids.hpp"

#include <array>
#include <charconv>
#include <utility>

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t inline_bytes = 7;

std::uint64_t word_of(std::string_view bytes) {
  std::uint64_t word = 1;
  for (const char c : bytes) word = word << 8 | static_cast<unsigned char>(c);
  return word;
}

}  // namespace

std::uint64_t Ids::code_of_text(std::string_view id) {
  return id.size() > inline_bytes ? stable_hash(id) | hashed : word_of(id) | spelt;
}

std::uint64_t stable_hash(std::string_view text, std::uint64_t seed) {
  std::uint64_t hash = mix(seed + text.size() + 1);
  for (std::size_t at = 0; at < text.size(); at += inline_bytes) {
    hash = mix(hash ^ word_of(text.substr(at, inline_bytes)));
  }
  return hash;
}

Ids Ids::numbered(std::uint64_t n) {
  Ids ids;
  ids.numbered_ = true;
  ids.count_ = n;
  return ids;
}

std::string Ids::name(Item item) const {
  return numbered_ ? std::to_string(item) : std::string(text(item));
}

void Ids::append_name(std::string& out, Item item) const {
  std::array<char, 10> digits{};
  out += numbered_ ? std::string_view(digits.data(),
                                      std::to_chars(digits.begin(), digits.end(), item).ptr)
                   : text(item);
}

std::size_t Ids::text_bytes() const {
  return numbered_ ? count_ * std::to_string(count_ - 1).size() : texts_.bytes();
}

Item Ids::find_number(std::string_view id) const {
  Item item = 0;
  std::from_chars(id.data(), id.data() + id.size(), item);
  return item < count_ && std::to_string(item) == id ? item : unknown;
}

std::optional<Item> Ids::find(std::string_view id) const {
  const Item item = find(id, code_of(id));
  return item != unknown ? std::optional(item) : std::nullopt;
}

void Ids::double_table() {
  const std::vector<Entry> old = std::exchange(table_, {});
  resize_in_parallel(table_, 2 * old.size());
  --shift_;
  for (const Entry& moved : old) {
    if (moved.code == 0) continue;
    std::size_t at = home(moved.code);
    while (table_[at].code != 0) at = (at + 1) & (table_.size() - 1);
    table_[at] = moved;
  }
}

Item Ids::add(std::string_view id, std::uint64_t code) {
  if (const Item known = find(id, code); known != unknown) return known;
  const Item item = u32(texts_.size());
  if (code < small) {
    if (code >= by_number_.size()) by_number_.resize(std::min(small, 2 * code + 1), unknown);
    by_number_[code] = item;
  } else {
    table_[locate(id, code)] = {code, item};
    if (2 * ++entries_ > table_.size()) double_table();
  }
  texts_.push_back(id);
  return item;
}

std::uint64_t Ids::fingerprint() const {
  // Only ids that differ from their number count, so `-n 3` and a file of 0, 1, 2 are the same.
  std::uint64_t hash = mix(size());
  for (Item item = 0; item < texts_.size(); ++item) {
    if (text(item) != std::to_string(item)) hash = stable_hash(text(item), hash + item);
  }
  return hash;
}

}  // namespace hearsay
