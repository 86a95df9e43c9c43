// The items' vectors: a NumPy .npy file with a row per item, or a table with ids.
#pragma once

#include "hints/embedding.hpp"
#include "io/sheet.hpp"
#include "records/ids.hpp"

namespace hearsay {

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
