#include "core/constraints.hpp"

#include "support/digest.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {

Constraints::Constraints(std::size_t size, const Files& files, FileMask clean,
                         std::vector<std::uint32_t> values)
    : files_(files.are_linked() ? size : 0),
      values_(std::move(values)),
      file_count_(files.count()),
      columns_(values_.size() / std::max<std::size_t>(1, size)),
      clean_(clean) {
  parallel_each(files_.size(), [&](std::size_t item) {
    files_[item] = static_cast<std::uint8_t>(files.of(u32(item)));
  });
}

Constraints Constraints::take(std::span<const Item> items) const {
  Constraints part = *this;
  part.files_.resize(files_.empty() ? 0 : items.size());
  part.values_.resize(items.size() * columns_);
  parallel_each(items.size(), [&](std::size_t i) {
    if (!files_.empty()) part.files_[i] = files_[items[i]];
    std::ranges::copy(values(items[i]), part.values_.data() + i * columns_);
  });
  return part;
}

std::optional<Pair> Constraints::clash_among(std::span<const Item> items) const {
  std::vector<Item> witnesses;  // the first of each file, and with a value in each column
  for (const Item item : items) {
    for (const Item witness : witnesses) {
      if (!may_pair(witness, item)) return Pair{witness, item};
    }
    bool is_news = mask(item) != 0;
    for (std::size_t c = 0; c < columns_; ++c)
      is_news |= values(item)[c] != any_value && std::ranges::all_of(witnesses, [&](Item witness) {
                   return values(witness)[c] == any_value;
                 });
    if (is_news) witnesses.push_back(item);
  }
  return std::nullopt;
}

std::uint64_t Constraints::digest() const {
  return mix(digest_of(std::span(files_)) + clean_) + digest_of(std::span(values_));
}

}  // namespace hearsay
