// The other files that users give: items, labels and candidate pairs.
#pragma once

#include "io/ids.hpp"
#include "io/sheet.hpp"

namespace hearsay {

struct ItemList {
  Ids ids;
  std::vector<std::string> column_names = {};  ///< of the further columns
  std::vector<std::string> columns = {};       ///< their cells, item after item; empty unless kept
  Reading reading = {};
  /// The start of each item's further columns, for the report; none in a large list.
  std::vector<std::string> previews = {};
  std::vector<std::string> texts = {};  ///< the cells of the text columns, joined

  [[nodiscard]] std::span<const std::string> columns_of(Item item) const {
    return std::span(columns).subspan(item * column_names.size(), column_names.size());
  }
};

ItemList read_items(const std::string& path, const Layout& layout, bool keep_columns,
                    std::span<const std::string> text_columns = {});

/// Rows of item and cluster. Cluster names are text.
struct Labelling {
  Ids ids, clusters;
  std::vector<Cluster> labels;
  std::vector<float> confidence;  ///< from a column of that name; otherwise 1
  Reading reading;
};

Labelling read_labelling(const std::string& path, const Layout& layout = {},
                         const Ids* known = nullptr);

inline constexpr Cluster unlabelled = UINT32_MAX;

/// The labels in the order of `ids`. An item without a row gets `unlabelled`; if all do, it throws.
std::vector<Cluster> labels_for(const Ids& ids, const Labelling& labelling,
                                const std::string& path);

struct PairList {
  std::vector<Pair> pairs;    ///< without self-pairs
  std::vector<float> scores;  ///< from a third column, if there is one
  Reading reading;
};

PairList read_pairs(const std::string& path, const Layout& layout, const Ids& ids);

}  // namespace hearsay
