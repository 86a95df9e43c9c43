// Lists of labels, and of candidate pairs.
#pragma once

#include "io/sheet.hpp"
#include "records/ids.hpp"

namespace hearsay {

/// Rows of item and cluster. Cluster names are text.
struct Labelling {
  Ids ids, clusters;
  std::vector<Cluster> labels;
  std::vector<float> confidence;  ///< from a column of that name; otherwise 1
  std::string reading;            ///< how the file was understood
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
  std::string reading;        ///< how the file was understood
};

PairList read_pairs(const std::string& path, const Layout& layout, const Ids& ids);

}  // namespace hearsay
