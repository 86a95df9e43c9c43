#include "hints/hints.hpp"

#include <atomic>

#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t near_count = 10;      // beyond these, neighbours are seldom duplicates
constexpr float short_list_drop = 0.8F;     // from the end of a shorter list to what it left out
constexpr float unscored = 0.5F;            // the similarity of a pair without a score
constexpr std::size_t hashed_width = 1024;  // hashing then blurs a cosine by about 0.03
constexpr std::size_t items_per_task = 4096;
// The way from the mean `far` to 1 is this many spreads, and the middle lies so many along it.
constexpr float spreads = 6, spreads_to_middle = 2, least_spread = 1e-3F;

bool nearer(Neighbour x, Neighbour y) {
  return std::pair(y.similarity, x.item) < std::pair(x.similarity, y.item);
}

/// Gives each item the list that `fill` makes for it.
template <class Value, class Fill>
Grouped<Value> lists_of(std::size_t n, Fill fill) {
  Grouped<Value> lists{std::vector<std::size_t>(n + 1), {}};
  std::vector<std::vector<Value>> parts((n + items_per_task - 1) / items_per_task);
  parallel_chunks(n, items_per_task, [&](std::size_t begin, std::size_t end) {
    std::vector<Value>& part = parts[begin / items_per_task];
    std::vector<Value> list;
    for (Item item = u32(begin); item < end; ++item) {
      list.clear();
      fill(item, list);
      lists.begin[item + 1] = list.size();
      part.insert(part.end(), list.begin(), list.end());
    }
    part.shrink_to_fit();
  });
  std::partial_sum(lists.begin.begin(), lists.begin.end(), lists.begin.begin());
  resize_in_parallel(lists.values, lists.begin.back());
  parallel_for(parts.size(), [&](std::size_t p) {
    std::ranges::copy(std::exchange(parts[p], {}),
                      lists.values.data() + lists.begin[p * items_per_task]);
  });
  return lists;
}

/// The nearest in a space of texts or vectors, which an earlier run may have found.
template <class Space>
Grouped<Neighbour> nearest_in(const Space& space, const Sources& sources, const Run& run,
                              const Pulse& pulse) {
  Team& team = run.querier.team();
  const SearchStore* store = run.context.searches;
  const std::uint64_t key =
      store != nullptr ? space.digest() + (sources.count() - 1) * run.context.first_file : 0;
  Neighbours found(run.n, team, sources);
  if (store == nullptr ||
      std::ranges::min(team.gather_one(u32(store->load(key, found.bytes())))) == 0) {
    // A rank that did load the lists is offered what they hold, which leaves them as they are.
    find_nearest(space, found, pulse);
    if (store != nullptr && team.rank() == 0) store->save(key, found.bytes());
  }
  return lists_of<Neighbour>(run.n, [&](Item item, std::vector<Neighbour>& list) {
    for (const auto [other, cosine] : found.of(item)) {
      if (cosine > 0) list.push_back({other, std::min(cosine, 1.0F)});
    }
  });
}

Embedding embedding_of(const Run& run, const Pulse& pulse) {
  if (run.context.vectors) return {run.n, run.context.dimensions, run.context.vectors, pulse};
  const std::span<const float> vectors = run.options.vectors;
  const auto copy_row = [&](Item item, std::span<float> row) {
    std::ranges::copy(vectors.subspan(item * row.size(), row.size()), row.begin());
  };
  return {run.n, vectors.size() / run.n, copy_row, pulse};
}

/// Gives each row's score as a similarity from 0 to 1.
std::function<float(std::size_t)> similarities(std::span<const float> scores) {
  float low = INFINITY;
  float high = -INFINITY;
  for (const float score : scores) {
    if (!std::isfinite(score)) continue;
    low = std::min(low, score);
    high = std::max(high, score);
  }
  return [=](std::size_t row) {
    if (!(low < high) || !std::isfinite(scores[row])) return unscored;
    return low >= 0 && high <= 1 ? scores[row] : (scores[row] - low) / (high - low);
  };
}

/// A user's pairs, at both of their items, of which each keeps its `most` nearest.
Grouped<Neighbour> given_lists(std::size_t n, const Sources& sources, std::span<const Pair> pairs,
                               const std::function<float(std::size_t)>& similarity,
                               std::size_t most) {
  const Grouped<Neighbour> both = group_by<Neighbour>(
      n, (pairs.size() + light_chunk - 1) / light_chunk, [&](std::size_t part, auto put) {
        const std::size_t end = std::min(pairs.size(), (part + 1) * light_chunk);
        for (std::size_t row = part * light_chunk; row < end; ++row) {
          if (!sources.may_pair(pairs[row].a, pairs[row].b)) continue;
          put(pairs[row].a, Neighbour{pairs[row].b, similarity(row)});
          put(pairs[row].b, Neighbour{pairs[row].a, similarity(row)});
        }
      });
  return lists_of<Neighbour>(n, [&](Item item, std::vector<Neighbour>& list) {
    list.assign(both[item].begin(), both[item].end());
    std::ranges::sort(list, {}, [](Neighbour x) { return std::pair(x.item, -x.similarity); });
    list.erase(std::unique(list.begin(), list.end(),
                           [](Neighbour x, Neighbour y) { return x.item == y.item; }),
               list.end());
    // Among equal scores, neither the list's order nor the items' may decide which pairs are kept.
    std::ranges::sort(list, {}, [&](Neighbour x) {
      return std::pair(-x.similarity, mix(std::uint64_t{item} << 32 | x.item));
    });
    list.resize(std::min(list.size(), most));
  });
}

/// A table's rows that have an answer, with their chances at face value.
Grouped<Neighbour> table_lists(const Run& run, const Sources& sources) {
  const std::vector<float> scores = face_values(run.options.candidate_scores);
  std::vector<Pair> pairs;
  std::vector<float> chances;
  for (std::size_t row = 0; row < run.context.table.size(); ++row) {
    const auto [a, b, answer] = run.context.table[row];
    if (answer == Answer::none) continue;
    pairs.push_back({a, b});
    chances.push_back(
        static_cast<float>(scores.empty() ? score_of(answer) : logistic(scores[row])));
  }
  return given_lists(
      run.n, sources, pairs, [&](std::size_t row) { return chances[row]; }, SIZE_MAX);
}

/// Calls visit(neighbour, rank) along a list. Equal similarities share their mean rank.
template <class Visit>
void for_each_ranked(std::span<const Neighbour> list, Visit visit) {
  for (std::size_t first = 0, end = 0; first < list.size(); first = end) {
    while (end < list.size() && list[end].similarity == list[first].similarity) ++end;
    const auto rank =
        static_cast<std::uint8_t>(std::min<std::size_t>((first + end - 1) / 2, Hint::unranked - 1));
    for (const Neighbour near : list.subspan(first, end - first)) visit(near, rank);
  }
}

}  // namespace

bool has_hints(const Options& options, const Context& context) {
  return context.vectors || !options.vectors.empty() || !options.texts.empty() ||
         !options.similar.empty();
}

Hints::Hints(const Run& run)
    : order_(std::vector<Item>()),
      around_(run.n),
      closed_(run.options.candidates.has_value()),
      recorded_(run.outcome.method == Method::recorded) {
  std::atomic<double> done = 0;
  const Pulse pulse = [&](double share) {
    if (run.querier.stop_requested()) throw Interrupted{};
    run.querier.progress(count_of((done += share) * real(run.n)));
  };
  const Grouped<Neighbour> lists = find_lists(run, pulse);
  in_step(run.querier.team(), [&] { link(lists, pulse); });
  measure(std::ranges::any_of(hints_.values,
                              [](const Hint& hint) { return hint.similarity != unscored; }));
}

Grouped<Neighbour> Hints::find_lists(const Run& run, const Pulse& pulse) {
  const Options& options = run.options;
  const auto take_order = [&](Order order) {
    order_ = std::move(order);
    if (options.one_to_one && run.context.first_file > 0)
      sources_ = Sources(run.context.first_file, run.n, order_);
  };
  take_order(Order(indices(run.n)));
  if (recorded_) return table_lists(run, sources_);
  if (options.candidates)
    return given_lists(run.n, sources_, *options.candidates, similarities(options.candidate_scores),
                       SIZE_MAX);
  if (!options.similar.empty())
    return given_lists(run.n, sources_, options.similar, similarities(options.similar_scores),
                       Neighbours::most);
  if (!options.texts.empty()) {
    take_order(alphabetical_order(options.texts));
    in_step(run.querier.team(), [&] { pieces_ = Pieces(options.texts, order_, pulse); });
    return nearest_in(pieces_, sources_, run, pulse);
  }
  in_step(run.querier.team(), [&] {
    const Embedding given = embedding_of(run, pulse);
    take_order(spatial_order(given, pulse));
    embedding_ = Embedding(given, order_);
  });
  return nearest_in(embedding_, sources_, run, pulse);
}

void Hints::link(const Grouped<Neighbour>& lists, const Pulse& pulse) {
  const std::size_t n = size();
  struct Lister {
    Item item;
    float similarity;
    std::uint8_t rank;
  };
  const Grouped<Lister> listers = group_by<Lister>(
      n, (n + items_per_task - 1) / items_per_task, [&](std::size_t part, auto put) {
        for (Item item = u32(part * items_per_task);
             item < std::min(n, (part + 1) * items_per_task); ++item) {
          for_each_ranked(lists[item], [&](Neighbour near, std::uint8_t rank) {
            put(near.item, Lister{item, near.similarity, rank});
          });
        }
      });
  const auto nearest = [&](Item item) {
    return lists[item].first(std::min(near_count, lists[item].size()));
  };
  hints_ = lists_of<Hint>(n, [&](Item item, std::vector<Hint>& own) {
    if (item % items_per_task == 0) pulse(0);
    for_each_ranked(lists[item], [&](Neighbour near, std::uint8_t rank) {
      own.push_back({near.item, near.similarity, rank});
    });
    std::ranges::sort(own, {}, &Hint::other);
    std::size_t at = 0;
    const std::size_t listed = own.size();
    for (const Lister& by : listers[item]) {  // they come by rising item
      while (at < listed && own[at].other < by.item) ++at;
      if (at < listed && own[at].other == by.item) {
        own[at].back_rank = by.rank;
      } else {
        own.push_back({by.item, by.similarity, Hint::unranked, by.rank});
      }
    }
    std::ranges::sort(own, [](const Hint& x, const Hint& y) {
      return nearer({x.other, x.similarity}, {y.other, y.similarity});
    });
    std::array<Item, near_count> near{};
    near.fill(Neighbour().item);
    std::ranges::transform(nearest(item), near.begin(), &Neighbour::item);
    for (const Hint& hint : own) __builtin_prefetch(lists[hint.other].data());
    for (Hint& hint : own) {
      std::uint32_t shared = 0;
      for (const Neighbour theirs : nearest(hint.other)) {
        for (const Item mine : near) shared += mine == theirs.item ? 1 : 0;
      }
      hint.shared = static_cast<std::uint8_t>(shared);
    }
  });
}

void Hints::measure(bool scored) {
  double sum = 0;
  double count = 0;
  for (Item item = 0; item < size(); ++item) {
    const std::span<const Hint> own = of(item);
    if (own.empty()) continue;
    // A search lists all that are alike at all, and a user's list may end anywhere.
    const float drop = pieces_.size() + embedding_.size() > 0 ? 0 : scored ? short_list_drop : 1;
    const float far =
        own.size() >= near_count ? own[near_count - 1].similarity : own.back().similarity * drop;
    around_[item] = {own[0].similarity, own.size() > 1 ? own[1].similarity : far, far};
    weakest_ = std::min(weakest_, scored ? own.back().similarity : 0);
    sum += far;
    ++count;
  }
  const auto far = static_cast<float>(sum / std::max(1.0, count));
  spread_ = std::max(least_spread, (1 - far) / spreads);
  middle_ = scored ? far + spreads_to_middle * spread_ : unscored;
}

const Hint* Hints::find(Item item, Item other) const {
  const auto found = std::ranges::find(of(item), other, &Hint::other);
  return found == of(item).end() ? nullptr : &*found;
}

float Hints::similarity(Item a, Item b) const {
  float cosine = 0;
  if (pieces_.size() > 0) {
    cosine = pieces_.cosine(a, b);
  } else if (embedding_.size() > 0) {
    embedding_.cosines(a, {&b, 1}, &cosine);
  } else if (const Hint* hint = of(a).size() < of(b).size() ? find(a, b) : find(b, a)) {
    cosine = hint->similarity;
  }
  return std::clamp(cosine, 0.0F, 1.0F);
}

std::size_t Hints::width() const {
  return embedding_.size() > 0 ? embedding_.width() : hashed_width;
}

void Hints::add_direction(Item item, std::span<float> sum) const {
  if (embedding_.size() > 0) return embedding_.add_to(item, sum);
  const auto add = [&](std::uint32_t id, float weight) {
    const std::uint64_t hash = mix(id + 1);
    sum[hash % hashed_width] += hash >> 63 != 0 ? weight : -weight;
  };
  if (pieces_.size() > 0) {
    for (const Piece piece : pieces_.of(item)) add(piece.id, piece.weight);
    return;
  }
  // A list gives no space, so items are alike as far as they have the same neighbours.
  add(item, 1);
  for (const Hint& hint : of(item)) add(hint.other, hint.similarity);
}

}  // namespace hearsay
