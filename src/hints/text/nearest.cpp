#include "hints/text/nearest.hpp"

#include "hints/lists.hpp"
#include "stats/rates.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::size_t sampled_records = 8192;  // they show a miss of one record in a thousand
constexpr std::size_t records_per_sampled = 4;
/// Records are searched if that adds plausible partners at this share of the rate at which the
/// whole list has them. That rate counts as no less than the sample can resolve.
constexpr double worthwhile_share = 0.03, least_partnered = 0.05;
constexpr double keys_share = 0.35, sample_share = 0.15;  // of the time, on a usual list
constexpr std::size_t middle_rank = Neighbours::most / 2;
/// One field, such as a phone number, may be all that two records share. So a record of several
/// keeps its most surprising partner by key, down to this share of the least cosine that is listed.
constexpr float surprising_share = 0.5F;

/// A similarity at which a match is plausible: a third of the way up, or twice the usual one.
float plausible_above(float merely_alike) {
  return std::min(merely_alike + (1 - merely_alike) / 3, 2 * merely_alike);
}

float median_middle(const Neighbours& found, std::size_t count) {
  std::vector<float> middles;
  for (Item i = 0; i < count; ++i)
    middles.push_back(found.of(i).size() >= middle_rank ? found.of(i)[middle_rank - 1].similarity
                                                        : 0);
  const auto median = middles.begin() + std::ssize(middles) / 2;
  std::ranges::nth_element(middles, median);
  return *median;
}

/// Sorts the records by what their keys could do, and says which sorts need the search.
class Need {
 public:
  Need(const Keyed& keyed, std::span<const Item> sample, const Neighbours& found, float plausible)
      : keyed_(keyed), plausible_(plausible) {
    Tally partnered;
    for (Item i = 0; i < sample.size(); ++i) {
      const std::span<const Neighbour> own = keyed.partners[sample[i]];
      const auto is_missed = [&](Neighbour near) {
        return near.similarity > plausible &&
               std::ranges::count(own, near.item, &Neighbour::item) == 0;
      };
      misses_[sort_of(sample[i])].count(own.size() < middle_rank &&
                                        std::ranges::any_of(found.of(i), is_missed));
      partnered.count(!found.of(i).empty() && found.of(i)[0].similarity > plausible);
    }
    worthwhile_ = worthwhile_share * std::max(least_partnered, partnered.rate());
  }

  /// A sort that the sample hardly shows is small, and is searched.
  bool operator()(Item item) const { return misses_[sort_of(item)].rate(1, 1) > worthwhile_; }

 private:
  [[nodiscard]] std::size_t sort_of(Item item) const {
    const bool has_partner = std::ranges::any_of(
        keyed_.partners[item], [&](Neighbour near) { return near.similarity > plausible_; });
    return 2U * keyed_.words[item] + (has_partner ? 1U : 0U);
  }

  const Keyed& keyed_;
  float plausible_;
  double worthwhile_;
  std::array<Tally, 2 * (most_key_words + 1)> misses_;
};

std::vector<Item> items_of(std::span<const Neighbour> list) {
  std::vector<Item> items(list.size());
  std::ranges::transform(list, items.begin(), &Neighbour::item);
  return items;
}

/// The searched ones, and those by key that are as alike or the most surprising.
void merge_views(Item item, std::span<const Neighbour> searched, std::span<const Neighbour> keyed,
                 float unlisted, bool has_fields, std::vector<Neighbour>& list) {
  const auto is_new = [&](Neighbour near) {
    return std::ranges::count(list, near.item, &Neighbour::item) == 0;
  };
  list.assign(searched.begin(), searched.end());
  for (const Neighbour near : keyed) {
    if (near.similarity > unlisted && is_new(near)) list.push_back(near);
  }
  sort_nearest(item, list);
  list.resize(std::min(list.size(), Neighbours::most));
  const float least = list.size() == Neighbours::most ? list.back().similarity : unlisted;
  if (has_fields && !keyed.empty() && keyed[0].similarity > surprising_share * least &&
      is_new(keyed[0]))
    list.push_back(keyed[0]);
}

}  // namespace

double Coverage::missed(const std::function<Cluster(Item)>& cluster_of) const {
  double by_both = 1;  // an imagined one
  double by_key = 0;
  double by_search = 0;
  double unsearched = 0;
  for (const Sampled& record : sample) {
    const auto is_partner = [&](Item other) {
      return cluster_of(other) == cluster_of(record.item);
    };
    const bool key_finds = std::ranges::any_of(record.keyed, is_partner);
    const bool search_finds = std::ranges::any_of(record.searched, is_partner);
    if (key_finds) ++(search_finds ? by_both : by_key);
    if (!key_finds && search_finds) ++by_search;
    if (!key_finds && search_finds && !record.stands_for_searched) ++unsearched;
  }
  const double scale = real(searched.size()) / real(std::max<std::size_t>(1, sample.size()));
  return unsearched * std::max(0.0, scale - 1) + by_key * by_search / by_both * scale;
}

TextLists nearest_records(const Pieces& pieces, const Constraints& constraints, const Work& work,
                          std::size_t short_list) {
  const std::size_t n = pieces.size();
  Keyed keyed;
  const Work keys = work.part("keys", keys_share);
  keys.once([&] { keyed = match_keys(pieces, constraints, keys); }, keyed);
  const bool is_long = n > short_list;
  std::vector<Item> sample =
      fixed_sample(n, std::min(sampled_records, is_long ? chunks_in(n, records_per_sampled) : n));
  std::ranges::sort(sample);

  TextLists lists;
  Coverage& coverage = lists.coverage;
  coverage.searched.assign(n, 1);
  std::optional<PieceSearch> index(std::in_place, pieces, constraints);
  Neighbours tried(is_long ? sample.size() : 0);
  if (is_long) {
    index->search(sample, tried, work.part("sample", sample_share));
    coverage.merely_alike = median_middle(tried, sample.size());
    const Need need(keyed, sample, tried, plausible_above(coverage.merely_alike));
    parallel_each(n, [&](std::size_t item) { coverage.searched[item] = need(u32(item)) ? 1 : 0; });
  }
  std::vector<Item> needy;
  std::vector<std::uint32_t> places(n);  // among those, or else in the sample
  for (Item item = 0; item < n; ++item) {
    places[item] = u32(needy.size());
    if (coverage.searched[item] != 0) needy.push_back(item);
  }
  Neighbours found(needy.size());
  index->search(needy, found, work.part("search", 1 - keys_share - (is_long ? sample_share : 0)));
  index.reset();
  const auto searched_for = [&](Item item) {
    if (coverage.searched[item] != 0) return found.of(places[item]);
    const auto place = std::ranges::lower_bound(sample, item);
    return place != sample.end() && *place == item ? tried.of(u32(place - sample.begin()))
                                                   : std::span<const Neighbour>();
  };
  lists.nearest = lists_of<Neighbour>(
      n,
      [&](Item item, std::vector<Neighbour>& list) {
        merge_views(item, searched_for(item), keyed.partners[item], coverage.unlisted(item),
                    pieces.field_cells() > 1, list);
      },
      work.part("lists", 0));
  for (const Item item : sample)
    coverage.sample.push_back({item, coverage.searched[item] != 0, items_of(keyed.partners[item]),
                               items_of(searched_for(item))});
  return lists;
}

}  // namespace hearsay
