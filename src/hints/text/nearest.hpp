// Lists each record's likely partners. All records get their keys. On a long list, a sample shows
// which of them need the search as well, and what the lists then miss.
#pragma once

#include "hints/text/views.hpp"

namespace hearsay {

/// How far the lists can be trusted.
class Coverage {
 public:
  /// A sampled record, with what each view found for it.
  struct Sampled {
    Item item = 0;
    bool stands_for_searched = false;  ///< records like it were searched too
    std::vector<Item> keyed = {}, searched = {};

    void keep(Archive& archive) { archive(item, stands_for_searched, keyed, searched); }
  };

  /// A list may lack those that are less similar than this.
  [[nodiscard]] float unlisted(Item item) const {
    return searched.empty() || searched[item] != 0 ? 0 : merely_alike;
  }
  /// The records whose lists hold none of their partners, by capture and recapture.
  [[nodiscard]] double missed(const std::function<Cluster(Item)>& cluster_of) const;
  void keep(Archive& archive) { archive(searched, sample, merely_alike); }

  std::vector<std::uint8_t> searched;  ///< by item
  std::vector<Sampled> sample;
  float merely_alike = 0;  ///< the usual similarity in the middle of a searched list
};

struct TextLists {
  Grouped<Neighbour> nearest;
  Coverage coverage;
};

/// So many records are searched in about a second, which is not worth saving.
inline constexpr std::size_t always_searched = 100'000;

/// A list of more than `short_list` records is long.
TextLists nearest_records(const Pieces& pieces, const Constraints& constraints,
                          const Work& work = {}, std::size_t short_list = always_searched);

}  // namespace hearsay
