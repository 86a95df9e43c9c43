// Formats that are not rows of cells. Each is read into columns, or named in a refusal.
#pragma once

#include "io/splitter.hpp"

namespace hearsay {

struct OtherFormat {
  std::string format;
  std::vector<std::string> names = {"a", "b", "answer"};
  std::vector<TextColumn> columns = std::vector<TextColumn>(3);
  std::vector<std::string> items = {};  ///< all that the file declares, with or without pairs
  bool nested = false;                  ///< JSON with lists or objects in its records
  std::size_t lead = 0;                 ///< the column that was written first

  void add_pair(std::string_view a, std::string_view b, std::string_view value) {
    columns[0].push_back(a);
    columns[1].push_back(b);
    columns[2].push_back(value);
  }
};

/// JSON Lines, or a JSON list of records. Nothing if the text is not JSON. A list or an object in a
/// record is left out, or with `keep_nested` becomes a cell that holds it as it was written.
std::optional<OtherFormat> read_json(const std::string& path, std::string_view text,
                                     bool keep_nested);

/// Matrix Market, Pajek, METIS, or networkx's edge list. Nothing if it is none of them.
std::optional<OtherFormat> read_graph(const std::string& path, std::string_view text);

/// FASTA or FASTQ. Nothing if it is neither.
std::optional<OtherFormat> read_sequences(const std::string& path, std::string_view text);

/// A square matrix of answers, with or without labels. Nothing if it is none.
std::optional<OtherFormat> read_matrix(const std::string& path, const Splitter& text,
                                       const Layout& layout);

/// Throws InputError for GraphML, GML, DOT, citation formats and other markup.
void refuse_markup(const std::string& path, std::string_view text);

}  // namespace hearsay
