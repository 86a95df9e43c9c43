// A pair is looked at where its rarest shared word has its holders, so each is found once.
#include "hints/lists.hpp"
#include "hints/text/views.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t window = Neighbours::most / 2;  // the next holders of a key, for each one
/// The records that may share a key by chance. Of those, few that follow a record are its partners.
constexpr double most_by_chance = 8;
/// A pair is listed if chance gives a record fewer strangers that share as much with it.
constexpr float most_strangers = 0.1F;
constexpr float usual_cluster = 4;  // holders of a key, who count for one stranger
constexpr std::size_t words_per_task = 64, records_per_task = 4096, records_ahead = 8;
constexpr std::uint32_t no_word = UINT32_MAX;

/// From the rarest on.
using KeyWords = std::array<std::uint32_t, most_key_words>;

KeyWords key_words_of(const Pieces& pieces, Item item, std::vector<std::uint32_t>& all) {
  const std::span<const std::uint32_t> own = pieces.of(item);
  all.resize(own.size() + 1);
  std::size_t count = 0;
  for (const std::uint32_t id : own) {
    all[count] = id;
    count += pieces.is_word(id) ? 1U : 0U;
  }
  all.resize(count);
  sort_unique(all);
  all.resize(most_key_words, no_word);
  KeyWords words;
  std::ranges::copy(all, words.begin());
  return words;
}

/// A bit for each of the first one's words that the second has too.
unsigned shared_words(const KeyWords& a, const KeyWords& b) {
  std::array<std::uint32_t, most_key_words> found{};
  for (const std::uint32_t theirs : b) {
    for (std::size_t i = 0; i < most_key_words; ++i) found[i] |= a[i] == theirs ? 1U << i : 0;
  }
  unsigned bits = 0;
  for (std::size_t i = 0; i < most_key_words; ++i) bits |= a[i] != no_word ? found[i] : 0;
  return bits;
}

struct KeyPair {
  Item a, b;
  float strangers;
};

/// Pairs the holders of some words. For one task.
class KeyMatcher {
 public:
  KeyMatcher(const Pieces& pieces, const Constraints& constraints, std::span<const KeyWords> words)
      : pieces_(pieces), constraints_(constraints), words_(words) {}

  void match(std::uint32_t word, std::span<const Item> holders) {
    holders_ = holders;
    held_.clear();
    keys_.clear();
    for (std::size_t i = 0; i < holders.size(); ++i) {
      prefetch(&words_[holders[std::min(i + records_ahead, holders.size() - 1)]]);
      held_.push_back(words_[holders[i]]);
    }
    const bool is_rare = pieces_.holders(word) <= window + 1;
    const double commonest = most_by_chance / share_of(word);
    for (std::size_t i = 0; i < held_.size(); ++i) {
      if (is_rare) keys_.push_back(std::uint64_t{word} << 32 | i);
      for (const std::uint32_t second : is_rare ? std::span<std::uint32_t>() : held_[i]) {
        if (second == no_word || pieces_.holders(second) > commonest) break;
        if (second > word) keys_.push_back(std::uint64_t{second} << 32 | i);
      }
    }
    std::ranges::sort(keys_);
    for (std::size_t first = 0, end = 0; first < keys_.size(); first = end) {
      while (end < keys_.size() && keys_[end] >> 32 == keys_[first] >> 32) ++end;
      if (end - first > 1) match_key(word, std::span(keys_).subspan(first, end - first));
    }
  }

  std::vector<KeyPair> pairs;

 private:
  [[nodiscard]] float share_of(std::uint32_t word) const {
    return static_cast<float>(pieces_.holders(word)) / static_cast<float>(words_.size());
  }

  /// The key is one word, or that and a second one.
  void match_key(std::uint32_t word, std::span<const std::uint64_t> holders) {
    const std::uint32_t second = u32(holders[0] >> 32);
    // Words such as a town and its postcode go together far more often than chance would have it.
    const float crowd =
        std::max(static_cast<float>(holders.size() - 2) / usual_cluster,
                 second == word ? 0 : share_of(word) * static_cast<float>(pieces_.holders(second)));
    for (std::size_t i = 0; i < holders.size(); ++i) {
      const KeyWords& own = held_[u32(holders[i])];
      for (std::size_t j = i + 1; j < std::min(holders.size(), i + 1 + window); ++j) {
        unsigned shared = shared_words(own, held_[u32(holders[j])]);
        const auto take = [&] {
          return own[u32(std::countr_zero(std::exchange(shared, shared & (shared - 1))))];
        };
        if (take() != word || (second != word && take() != second)) continue;
        float strangers = crowd;
        float surprise = crowd + share_of(word);
        while (shared != 0) {
          const float share = share_of(take());
          strangers *= share;
          surprise *= share;
        }
        const Item a = holders_[u32(holders[i])];
        const Item b = holders_[u32(holders[j])];
        if (strangers <= most_strangers && constraints_.may_pair(a, b))
          pairs.push_back({a, b, surprise});
      }
    }
  }

  const Pieces& pieces_;
  const Constraints& constraints_;
  std::span<const KeyWords> words_;
  std::span<const Item> holders_;
  std::vector<KeyWords> held_;
  std::vector<std::uint64_t> keys_;  ///< a second word, above a place among the holders
};

std::vector<KeyPair> key_pairs(const Pieces& pieces, const Constraints& constraints,
                               std::vector<std::uint8_t>& counts, const Work& work) {
  const std::size_t n = pieces.size();
  Column<KeyWords> words(n);
  parallel_chunks(n, records_per_task, [&](std::size_t begin, std::size_t end) {
    std::vector<std::uint32_t> all;
    for (Item item = u32(begin); item < end; ++item) {
      words[item] = key_words_of(pieces, item, all);
      counts[item] =
          static_cast<std::uint8_t>(std::ranges::find(words[item], no_word) - words[item].begin());
    }
  });
  const double commonest = std::max<double>(window + 1, std::sqrt(most_by_chance * real(n)));
  const Grouped<Item> holders =
      group_by<Item>(pieces.kinds(), n, 4 * records_per_task, [&](std::size_t item, auto put) {
        for (const std::uint32_t word : words[item]) {
          if (word == no_word || pieces.holders(word) > commonest) break;
          put(word, u32(item));
        }
      });
  // Common words take far longer, so the tasks are dealt out at random.
  const std::size_t tasks = chunks_in(pieces.kinds(), words_per_task);
  const Permutation dealt(tasks, 0);
  std::vector<std::vector<KeyPair>> found(tasks);
  work.for_each(Shares(*work.team, tasks, 1), [&](std::size_t task, std::size_t /*end*/) {
    KeyMatcher matcher(pieces, constraints, words);
    const std::size_t begin = dealt[task] * words_per_task;
    for (std::uint32_t word = u32(begin); word < std::min(pieces.kinds(), begin + words_per_task);
         ++word) {
      if (holders[word].size() > 1) matcher.match(word, holders[word]);
    }
    found[task] = std::move(matcher.pairs);
  });
  return work.team->gather(parallel_join(
      tasks, 1, [&](std::size_t task, std::size_t /*end*/) { return std::move(found[task]); }));
}

}  // namespace

Keyed match_keys(const Pieces& pieces, const Constraints& constraints, const Work& work) {
  const std::size_t n = pieces.size();
  Keyed keyed{.partners = {}, .words = std::vector<std::uint8_t>(n)};
  constexpr double pairing_share = 0.65;  // of the time
  const std::vector<KeyPair> pairs =
      key_pairs(pieces, constraints, keyed.words, work.part("pairs", pairing_share));
  const Shares shares(*work.team, n, lists_per_task);
  const Grouped<Neighbour> both =
      group_by<Neighbour>(n, pairs.size(), light_chunk, [&](std::size_t i, auto put) {
        if (shares.owns(pairs[i].a)) put(pairs[i].a, Neighbour{pairs[i].b, pairs[i].strangers});
        if (shares.owns(pairs[i].b)) put(pairs[i].b, Neighbour{pairs[i].a, pairs[i].strangers});
      });
  PerThread<std::vector<Item>> scratch;
  keyed.partners = lists_of<Neighbour>(
      n,
      [&](Item item, std::vector<Neighbour>& list) {
        for (const Neighbour soon : both[std::min<std::size_t>(item + 2, n - 1)])
          pieces.prefetch(soon.item);
        if (item + 1 < n && !both[item + 1].empty()) pieces.prefetch_weights(item + 1);
        list.assign(both[item].begin(), both[item].end());
        std::ranges::sort(list, {},
                          [&](Neighbour x) { return std::pair(x.similarity, x.item - item); });
        list.resize(std::min(list.size(), Neighbours::most));
        std::vector<Item>& others = scratch.local();
        others.resize(list.size());
        std::ranges::transform(list, others.begin(), &Neighbour::item);
        for (std::size_t i = 0; const float cosine : pieces.cosines(item, others))
          list[i++].similarity = cosine;
      },
      work.part("lists", 1 - pairing_share));
  return keyed;
}

}  // namespace hearsay
