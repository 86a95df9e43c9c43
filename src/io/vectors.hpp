// The items' vectors: a NumPy .npy file with a row per item, or a table with ids.
#pragma once

#include "hints/embedding.hpp"
#include "io/ids.hpp"
#include "io/sheet.hpp"

namespace hearsay {

struct Vectors {
  RowSource rows;  ///< it owns what it reads from
  std::size_t dimensions = 0;
  Reading reading;
};

/// A .npy file is mapped, not copied.
Vectors read_vectors(const std::string& path, const Layout& layout, const Ids& ids);

}  // namespace hearsay
