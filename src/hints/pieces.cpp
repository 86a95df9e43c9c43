#include "hints/pieces.hpp"

#include <utf8proc.h>

#include <atomic>

#include "support/digest.hpp"
#include "support/numbers.hpp"
#include "support/prefetch.hpp"
#include "support/sort.hpp"

namespace hearsay {
namespace {

constexpr std::size_t longest_text = 4096;  // bytes: a page says enough about a record
constexpr std::size_t texts_per_task = 2048;
// Pieces are counted by their hash, in enough places that few share one.
constexpr std::size_t least_places = 1 << 16, most_places = 1 << 24, places_per_text = 256;

/// The text without case, marks and variant forms. What is not UTF-8 is read as Latin-1.
void fold(std::string_view text, std::vector<std::int32_t>& letters) {
  constexpr auto folding = static_cast<utf8proc_option_t>(UTF8PROC_COMPAT | UTF8PROC_DECOMPOSE |
                                                          UTF8PROC_CASEFOLD | UTF8PROC_IGNORE);
  constexpr std::size_t longest_form = 32;  // the longest in Unicode has 18 letters
  std::array<std::int32_t, longest_form> form{};
  letters.clear();
  for (std::size_t at = 0; at < std::min(text.size(), longest_text);) {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(&text[at]);
    std::int32_t letter = *bytes;
    if (letter < 0x80) {
      letters.push_back(letter >= 'A' && letter <= 'Z' ? letter + 'a' - 'A' : letter);
      ++at;
      continue;
    }
    const auto read = utf8proc_iterate(bytes, std::ssize(text.substr(at)), &letter);
    at += read > 0 ? static_cast<std::size_t>(read) : 1;
    const auto length = utf8proc_decompose_char(read > 0 ? letter : *bytes, form.data(),
                                                longest_form, folding, nullptr);
    // Accents go. The marks of scripts that write their vowels with them combine in class 0.
    std::copy_if(form.begin(), form.begin() + std::max<std::ptrdiff_t>(length, 0),
                 std::back_inserter(letters), [](std::int32_t part) {
                   return utf8proc_get_property(part)->combining_class == 0;
                 });
  }
}

bool in_word(std::int32_t letter) {
  if (letter < 0x80) return (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9');
  const utf8proc_category_t category = utf8proc_category(letter);
  return (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_NO) ||
         category == UTF8PROC_CATEGORY_SO;
}

/// A letter twice as wide as others, such as a Chinese one, says as much as three of them.
bool is_wide(std::int32_t letter) { return letter >= 0x80 && utf8proc_charwidth(letter) == 2; }

/// Appends the places of a folded text's pieces, each once.
void add_pieces(std::vector<std::int32_t>& letters, std::size_t places,
                std::vector<std::uint32_t>& found) {
  constexpr unsigned letter_bits = 21;
  constexpr auto last = [](std::uint64_t run, unsigned count) {
    return run & ((std::uint64_t{1} << count * letter_bits) - 1);
  };
  const auto first = std::ssize(found);
  const auto add = [&](std::uint64_t piece) { found.push_back(u32(mix(piece) & (places - 1))); };
  std::uint64_t word = 0;
  std::uint64_t run = 0;
  std::size_t length = 0;
  letters.push_back(' ');
  for (const std::int32_t letter : letters) {
    const bool inside = in_word(letter);
    if (!inside && length == 0) continue;
    run = last((length == 0 ? ' ' : run) << letter_bits | u32(inside ? letter : ' '), 3);
    if (length > 0) add(run);
    if (inside && is_wide(letter)) {
      add(last(run, 1));
      add(last(run, 2));
    }
    if (!inside) add(word);
    word = inside ? mix(~word + u32(letter)) : 0;
    length = inside ? length + 1 : 0;
  }
  std::sort(found.begin() + first, found.end());
  found.erase(std::unique(found.begin() + first, found.end()), found.end());
}

/// The pieces of some consecutive texts.
struct TextBatch {
  std::vector<std::uint32_t> places, ends;
};

/// Replaces each count above 1 by an id, from the rarest on, and returns the ids' counts.
std::vector<std::uint32_t> number_by_rarity(std::vector<std::uint32_t>& counts) {
  std::vector<std::uint64_t> shared;
  for (std::size_t place = 0; place < counts.size(); ++place) {
    if (counts[place] > 1) shared.push_back(std::uint64_t{counts[place]} << 32 | place);
    counts[place] = 0;
  }
  parallel_sort(shared);
  std::vector<std::uint32_t> by_id{1};  // id 0 stands for every piece of a single text
  for (const std::uint64_t piece : shared) {
    counts[u32(piece)] = u32(by_id.size());
    by_id.push_back(u32(piece >> 32));
  }
  return by_id;
}

}  // namespace

Order alphabetical_order(std::size_t n, const TextOf& text_of) {
  constexpr std::size_t key_letters = 16, key_bytes = 4 * key_letters;  // the rest seldom decides
  using Key = std::pair<std::array<std::uint16_t, key_letters>, Item>;
  std::vector<Key> keys;
  resize_in_parallel(keys, n);
  parallel_chunks(n, texts_per_task, [&](std::size_t begin, std::size_t end) {
    std::vector<std::int32_t> letters;
    for (Item item = u32(begin); item < end; ++item) {
      fold(text_of(item).substr(0, key_bytes), letters);
      std::erase_if(letters, std::not_fn(in_word));
      for (std::size_t i = 0; i < std::min(key_letters, letters.size()); ++i)
        keys[item].first[i] = static_cast<std::uint16_t>(letters[i]);
      keys[item].second = item;
    }
  });
  parallel_sort(keys);
  std::vector<Item> items(keys.size());
  std::ranges::transform(keys, items.begin(), &Key::second);
  return Order(std::move(items));
}

Pieces::Pieces(std::size_t n, const TextOf& text_of, const Pulse& pulse) : empty_(n) {
  std::vector<std::uint32_t> ids;
  resize_in_parallel(ids,
                     std::clamp(std::bit_ceil(n * places_per_text), least_places, most_places));
  auto batches = parallel_parts(n, texts_per_task, [&](std::size_t begin, std::size_t end) {
    TextBatch batch;
    std::vector<std::int32_t> letters;
    for (Item item = u32(begin); item < end; ++item) {
      fold(text_of(item), letters);
      add_pieces(letters, ids.size(), batch.places);
      batch.ends.push_back(u32(batch.places.size()));
    }
    for (const std::uint32_t place : batch.places)
      std::atomic_ref(ids[place]).fetch_add(1, std::memory_order_relaxed);
    pulse(0);
    return batch;
  });
  const std::vector<std::uint32_t> counts = number_by_rarity(ids);
  kinds_ = counts.size();
  std::vector<float> weights;
  weights.reserve(kinds_);
  for (const std::uint32_t count : counts)
    weights.push_back(quick_log(static_cast<float>(1 + real(n) / count)));

  lists_.begin.resize(n + 1);
  const auto for_each_text = [&](const auto& visit) {
    parallel_for(batches.size(), [&](std::size_t b) {
      std::size_t item = b * texts_per_task;
      std::size_t begin = 0;
      for (const std::size_t end : batches[b].ends) {
        visit(item++, std::span(batches[b].places).subspan(begin, end - begin));
        begin = end;
      }
      pulse(0);
    });
  };
  for_each_text([&](std::size_t item, std::span<std::uint32_t> own) {
    for (std::uint32_t& place : own) place = ids[place];
    std::ranges::sort(own);
    empty_[item] = own.empty() ? 1 : 0;
    lists_.begin[item + 1] = own.size() - u32(std::ranges::count(own, 0U));
  });
  std::partial_sum(lists_.begin.begin(), lists_.begin.end(), lists_.begin.begin());
  resize_in_parallel(lists_.values, lists_.begin.back());
  for_each_text([&](std::size_t item, std::span<std::uint32_t> own) {
    float squares = 0;
    for (const std::uint32_t id : own) squares += weights[id] * weights[id];
    std::size_t at = lists_.begin[item];
    for (const std::uint32_t id : own) {
      if (id != 0) lists_.values[at++] = {id, weights[id] / std::sqrt(squares)};
    }
  });
}

std::uint64_t Pieces::digest() const {
  return mix(digest_of(std::span(lists_.begin))) + digest_of(std::span(lists_.values));
}

float Pieces::cosine(Item a, Item b) const {
  std::span<const Piece> others = of(b);
  float sum = 0;
  for (const Piece piece : of(a)) {
    while (!others.empty() && others[0].id < piece.id) others = others.subspan(1);
    if (!others.empty() && others[0].id == piece.id) sum += piece.weight * others[0].weight;
  }
  return sum;
}

std::span<const float> Pieces::cosines(Item item, std::span<const Item> others,
                                       Scratch& scratch) const {
  scratch.weights.resize(std::max(scratch.weights.size(), kinds_));
  scratch.cosines.clear();
  for (const Item other : others) prefetch(of(other).data());
  for (const Piece piece : of(item)) scratch.weights[piece.id] = piece.weight;
  for (const Item other : others) {
    float sum = 0;
    for (const Piece piece : of(other)) sum += piece.weight * scratch.weights[piece.id];
    scratch.cosines.push_back(sum);
  }
  for (const Piece piece : of(item)) scratch.weights[piece.id] = 0;
  return scratch.cosines;
}

}  // namespace hearsay
