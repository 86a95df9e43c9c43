#include "io/ids.hpp"

#include <array>
#include <charconv>

#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t inline_bytes = 7;

std::uint64_t word_of(std::string_view bytes) {
  std::uint64_t word = 1;
  for (const char c : bytes) word = word << 8 | static_cast<unsigned char>(c);
  return word;
}

std::uint64_t key_of(std::string_view id) {
  return id.size() <= inline_bytes ? word_of(id) : stable_hash(id) | std::uint64_t{1} << 63;
}

}  // namespace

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

std::string_view Ids::text(Item item) const {
  const std::size_t begin = item == 0 ? 0 : ends_[item - 1];
  return std::string_view(text_).substr(begin, ends_[item] - begin);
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
  return numbered_ ? count_ * std::to_string(count_ - 1).size() : text_.size();
}

std::size_t Ids::locate(std::string_view id, std::uint64_t key) const {
  for (std::size_t at = mix(key);; ++at) {
    const Entry& entry = table_[at &= table_.size() - 1];
    if (entry.key == 0) return at;
    if (entry.key == key && (id.size() <= inline_bytes || text(entry.item) == id)) return at;
  }
}

void Ids::prefetch(std::string_view id) const {
  __builtin_prefetch(&table_[mix(key_of(id)) & (table_.size() - 1)]);
}

std::optional<Item> Ids::find(std::string_view id) const {
  if (numbered_) {
    Item item = 0;
    std::from_chars(id.data(), id.data() + id.size(), item);
    return item < count_ && std::to_string(item) == id ? std::optional(item) : std::nullopt;
  }
  const Entry& entry = table_[locate(id, key_of(id))];
  return entry.key != 0 ? std::optional(entry.item) : std::nullopt;
}

Item Ids::add(std::string_view id) {
  const std::uint64_t key = key_of(id);
  Entry& entry = table_[locate(id, key)];
  if (entry.key != 0) return entry.item;
  entry = {key, u32(ends_.size())};
  text_ += id;
  ends_.push_back(text_.size());
  if (2 * ends_.size() > table_.size()) {
    std::vector<Entry> old(2 * table_.size());
    old.swap(table_);
    for (const Entry& moved : old) {
      if (moved.key != 0) table_[locate(text(moved.item), moved.key)] = moved;
    }
  }
  return u32(ends_.size() - 1);
}

std::uint64_t Ids::fingerprint() const {
  // Only ids that differ from their number count, so `-n 3` and a file of 0, 1, 2 are the same.
  std::uint64_t hash = mix(size());
  for (Item item = 0; item < ends_.size(); ++item) {
    if (text(item) != std::to_string(item)) hash = stable_hash(text(item), hash + item);
  }
  return hash;
}

}  // namespace hearsay
