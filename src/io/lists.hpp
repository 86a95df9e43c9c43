// Lists that speak of known items: their labels, their candidate pairs and their vectors.
#pragma once

#include "hints/embedding.hpp"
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

/// The products of their bytes fit in 32 bits.
inline constexpr std::size_t most_dimensions = 65'536;

struct Vectors {
  RowSource rows;  ///< it owns what it reads from
  std::size_t dimensions = 0;
  std::string reading;  ///< how the file was understood
};

/// A .npy file is mapped, not copied.
Vectors read_vectors(const std::string& path, const Layout& layout, const Ids& ids);
/// Each row has an id, and numbers in columns of their own or as a list in one cell.
Vectors read_vector_table(const std::string& path, const Layout& layout, const Ids& ids);

}  // namespace hearsay
