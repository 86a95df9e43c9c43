#include "hints/hints.hpp"

#include <atomic>

#include "hints/lists.hpp"
#include "hints/scorer.hpp"
#include "support/prefetch.hpp"

namespace hearsay {
namespace {

// The shares of the time, on a usual list. The second is of what the first leaves.
constexpr double reading_share = 0.2, search_share = 0.6;
constexpr float short_list_drop = 0.8F;  // from the end of a shorter list to what it left out
// The way from the mean `far` to 1 is this many spreads, and the middle lies so many along it.
constexpr float spreads = 6, spreads_to_middle = 2, least_spread = 1e-3F;

bool nearer(Neighbour x, Neighbour y) {
  return std::pair(y.similarity, x.item) < std::pair(x.similarity, y.item);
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

/// The making of the hints, which reports its progress to the run and heeds its stop.
Work work_of(const Run& run) {
  // The rest of a run takes about so many times as long as its hints, if the oracle takes no time.
  constexpr double rest_on_few_answers = 0.7, usual_rest = 1.6, items_per_few = 10;
  const double rest = real(run.policy().left().queries) * items_per_few < real(run.n)
                          ? rest_on_few_answers
                          : usual_rest;
  const auto pulse = [&run, rest, done = std::make_shared<std::atomic<double>>()](double share) {
    if (run.querier.stop_requested()) throw Interrupted{};
    if (share > 0) run.querier.prepared(*done += share, rest);
  };
  return {&run.querier.team(), pulse,
          run.outcome.method == Method::recorded ? nullptr : run.context.checkpoints,
          run.context.hints_key, "hints"};
}

/// Gives each listed pair to both of its items.
Grouped<Hint> link(const Grouped<Neighbour>& lists, const Work& work) {
  const std::size_t n = lists.begin.size() - 1;
  struct Lister {
    Item item;
    float similarity;
    std::uint8_t rank;
  };
  const Shares shares(*work.team, n, lists_per_task);
  const Grouped<Lister> listers =
      group_by<Lister>(n, n, lists_per_task, [&](std::size_t item, auto put) {
        for_each_ranked(lists[item], [&](Neighbour near, std::uint8_t rank) {
          if (shares.owns(near.item)) put(near.item, Lister{u32(item), near.similarity, rank});
        });
      });
  const auto nearest = [&](Item item) {
    return lists[item].first(std::min(Hint::near_count, lists[item].size()));
  };
  return lists_of<Hint>(
      n,
      [&](Item item, std::vector<Hint>& own) {
        for_each_ranked(lists[item], [&](Neighbour near, std::uint8_t rank) {
          own.push_back({node(near.item), near.similarity, rank});
        });
        std::ranges::sort(own, {}, &Hint::other);
        std::size_t at = 0;
        const std::size_t listed = own.size();
        for (const Lister& by : listers[item]) {  // they come by rising item
          while (at < listed && own[at].other < by.item) ++at;
          if (at < listed && own[at].other == by.item) {
            own[at].back_rank = by.rank;
          } else {
            own.push_back({node(by.item), by.similarity, Hint::unranked, by.rank});
          }
        }
        std::ranges::sort(own, [](const Hint& x, const Hint& y) {
          return nearer({x.other, x.similarity}, {y.other, y.similarity});
        });
        std::array<Item, Hint::near_count> near{};
        near.fill(Neighbour().item);
        std::ranges::transform(nearest(item), near.begin(), &Neighbour::item);
        for (const Hint& hint : own) prefetch(lists[hint.other].data());
        for (Hint& hint : own) {
          std::uint32_t shared = 0;
          for (const Neighbour theirs : nearest(hint.other)) {
            for (const Item mine : near) shared += mine == theirs.item ? 1 : 0;
          }
          hint.shared = static_cast<std::uint8_t>(shared);
        }
      },
      work);
}

}  // namespace

bool has_hints(const Options& options, const Context& context) {
  return context.vectors || !options.vectors.empty() || context.texts.width() > 0 ||
         !options.similar.empty();
}

Hints::Hints(const Run& run) : Hints(run, work_of(run)) {}

Hints::Hints(const Run& run, const Work& work)
    : run_(run),
      similarity_(run, work.part("pieces", run.context.texts.width() > 0 ? reading_share : 0)),
      aspects_(similarity_.aspects()),
      around_(run.n),
      closed_(run.options.candidates.has_value()),
      recorded_(run.outcome.method == Method::recorded) {
  const Work graph = work.part("graph", pieces().size() > 0 ? 1 - reading_share : 1);
  const auto make = [&] {
    similarity_.search(run.options, graph.part("of", search_share));
    build(graph.part("links", 1 - search_share));
  };
  graph.once(make, similarity_, hints_, closeness_, around_, scored_, middle_, spread_, weakest_);
}

bool Hints::reweigh(std::span<const NodeAnswer> answers) {
  if (!similarity_.reweigh(answers)) return false;
  build({&run_.querier.team()});
  return true;
}

void Hints::keep_weights(Archive& archive) {
  if (similarity_.keep_weights(archive)) build({&run_.querier.team()});
}

void Hints::build(const Work& work) {
  constexpr double linking = 0.2, comparing = 0.3;  // shares of the time
  const Options& options = run_.options;
  hints_ = {};
  hints_ = link(recorded_ ? table_lists(run_, order(), constraints())
                : closed_ ? given_lists(order(), constraints(), *options.candidates,
                                        options.candidate_scores, SIZE_MAX)
                          : similarity_.take_nearest(work.part("nearest", 0)),
                work.part("link", linking));
  measure();
  if (aspects_ > 0) compare_aspects(work.part("compare", comparing));
  if (scored_ && !recorded_)
    score(work.part("score", 1 - linking - (aspects_ > 0 ? comparing : 0)));
}

void Hints::compare_aspects(const Work& work) {
  closeness_.assign(hints_.values.size() * aspects_, {0});
  work.for_each(Shares(*work.team, size(), lists_per_task),
                [&](std::size_t begin, std::size_t end) {
                  std::vector<Item> others;
                  std::vector<Closeness> found;
                  for (Node item = node(begin); item < end; ++item) {
                    others.clear();
                    for (const Hint& hint : of(item)) {
                      if (!measures(item, hint)) continue;
                      others.push_back(hint.other);
                      prefetch(of(hint.other).data());
                    }
                    if (others.empty()) continue;
                    found.assign(others.size() * aspects_, {});
                    similarity_.compare(item, others, found.data());
                    for (const Closeness* next = found.data(); const Hint& hint : of(item)) {
                      if (!measures(item, hint)) continue;
                      for (const Hint* own : {&hint, find(hint.other, item)})
                        std::copy_n(next, aspects_, &closeness_[place_of(*own) * aspects_]);
                      next += aspects_;
                    }
                  }
                });
  work.team->merge(std::span(closeness_));
}

void Hints::score(const Work& work) {
  const PairFeatures features(*this);
  const Scorer scorer(*run_.context.model);
  work.for_each(
      Shares(*work.team, size(), lists_per_task), [&](std::size_t begin, std::size_t end) {
        for (Node item = node(begin); item < end; ++item) {
          for (const Hint& soon : of(node(std::min(item + std::size_t{1}, end - 1))))
            prefetch(of(soon.other).data());
          features.for_each(
              item, [&](const Hint& hint, const Hint& back, const PairFeatures::Values& x) {
                const auto score = static_cast<std::int8_t>(
                    std::lrint(std::clamp<float>(scorer(x) * Hint::per_nat, -INT8_MAX, INT8_MAX)));
                for (const Hint* own : {&hint, &back}) hints_.values[place_of(*own)].score = score;
              });
        }
      });
  work.team->merge(std::span(hints_.values));
}

float Hints::unlisted(Node item) const {
  // A search lists all that are alike at all, and a user's list may end anywhere.
  if (similarity_.has_space() || of(item).empty()) return coverage().unlisted(item);
  return of(item).back().similarity * (scored_ ? short_list_drop : 1);
}

void Hints::measure() {
  scored_ = std::ranges::any_of(hints_.values,
                                [](const Hint& hint) { return hint.similarity != unscored; });
  struct Sums {
    double far = 0, items = 0;
    float weakest = 1;
    void operator+=(const Sums& more) {
      *this = {far + more.far, items + more.items, std::min(weakest, more.weakest)};
    }
  };
  const Sums all = parallel_sum(size(), light_chunk, [&](std::size_t begin, std::size_t end) {
    Sums sums;
    for (Node item = node(begin); item < end; ++item) {
      const std::span<const Hint> own = of(item);
      if (own.empty()) continue;
      const float far =
          std::max(unlisted(item),
                   own.size() >= Hint::near_count ? own[Hint::near_count - 1].similarity : 0);
      around_[item] = {own[0].similarity, std::max(own.size() > 1 ? own[1].similarity : 0, far),
                       far};
      sums += {far, 1, scored_ ? own.back().similarity : 0};
    }
    return sums;
  });
  weakest_ = all.weakest;
  const auto far = static_cast<float>(all.far / std::max(1.0, all.items));
  spread_ = std::max(least_spread, (1 - far) / spreads);
  middle_ = scored_ ? far + spreads_to_middle * spread_ : unscored;
}

const Hint* Hints::find(Node item, Node other) const {
  const auto found = std::ranges::find(of(item), other, &Hint::other);
  return found == of(item).end() ? nullptr : &*found;
}

std::vector<Closeness> Hints::closeness(Node a, Node b) const {
  std::vector<Closeness> all(aspects_);
  if (aspects_ > 0) similarity_.compare(a, std::array{Item{b}}, all.data());
  return all;
}

float Hints::similarity(Node a, Node b) const {
  if (similarity_.has_space()) return similarity_(a, b);
  const Hint* hint = of(a).size() < of(b).size() ? find(a, b) : find(b, a);
  return hint != nullptr ? std::clamp(hint->similarity, 0.0F, 1.0F) : 0;
}

void Hints::add_direction(Node item, std::span<float> sum) const {
  if (similarity_.has_space()) return similarity_.add_direction(item, sum);
  // A list gives no space, so items are alike as far as they have the same neighbours.
  add_hashed(item, 1, sum);
  for (const Hint& hint : of(item)) add_hashed(hint.other, hint.similarity, sum);
}

}  // namespace hearsay
