// Works out a sheet's header and columns, from their names and from what they hold.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "records/ids.hpp"

namespace hearsay {

enum class Role { item, cluster, first, second, answer };

/// "Item A", "item_a", "#ItemA" and "Input.item_a" are one name.
std::string plain_name(std::string_view cell);

/// The usual plain names for a role, the most telling first.
std::span<const std::string_view> usual_names(Role role);
bool announces(Role role, std::string_view cell);

/// Whether a plain name is that of a column of voters.
bool names_voters(std::string_view name);
bool names_distances(std::string_view cell);

/// Whether two names differ only in their side, as "image1" and "image2", or "id_l" and "id_r".
bool are_twins(std::string_view left, std::string_view right);
/// Whether they are twins that may speak of a left and a right list.
bool names_two_sides(std::string_view left, std::string_view right);

/// What a reader needs in each row.
enum class Shape {
  items,   ///< an id, unless the rows go by their order
  labels,  ///< an id and its cluster
  pairs,   ///< two ids, and perhaps a score
  answers  ///< two ids and an answer; with only two columns, each row is a "yes"
};

/// The user's word on a file's layout.
struct Layout {
  std::vector<std::string> columns = {};  ///< names, or positions from 1
  std::optional<bool> header = {};
  std::string option = "--columns";  ///< the one that names this file's columns, for messages
  std::string encoding = {};
  std::optional<bool> comments = {};     ///< whether lines that begin with # or % are comments
  std::optional<bool> quotes = {};       ///< whether quotation marks enclose cells
  std::optional<bool> numeric_ids = {};  ///< whether 2.0 and 2 are one id
  bool row_ids = false;                  ///< whether the items have no ids
  bool may_lack_ids = false;  ///< a column is the ids only if its name says so, and it is fit
  bool keeps_blanks = false;  ///< around the records' cells
  bool linked = false;        ///< whether the items are of two files, as "a:id" and "b:id"
  bool asked_here = false;    ///< whether it answers this very run's questions.csv
  bool own = false;  ///< whether it is as hearsay wrote it: CSV under a header, and nothing else
  bool has_costs = false;              ///< whether an endless value is a cost, and no padding
  char separator = 0;                  ///< one to try beside the usual ones
  std::optional<bool> distances = {};  ///< whether lower scores are more alike
  std::vector<std::string> text = {};  ///< the items' text columns, named like `columns`
  std::optional<RecordTable> table =
      {};  ///< the content, if it is in memory; the path is then a name
};

using Cells = std::vector<std::string>;

bool is_value(std::string_view cell);

/// Whether a cell is one of these names, in any case.
bool has_any(const Cells& cells, std::span<const std::string> names);

/// Whether the cells are the usual names of this shape's columns, or those that the user gave.
bool names_columns(Shape shape, const Cells& cells, const Layout& layout);

/// Whether the row differs from those below it as a header does. `known` are the items, if any.
bool stands_out(Shape shape, const Cells& row, std::span<const Cells> below, const Ids* known);

std::size_t filled(const Cells& cells);
/// Whether the rows begin with codes or numbers, and none of them with one like this.
bool is_foreign(std::string_view cell, std::span<const Cells> rows);

/// How plainly a row at a table's edge is none of its records.
enum class Oddity { none, doubtful, sure };
Oddity as_units(const Cells& row, std::span<const Cells> body);
Oddity as_footer(const Cells& row, std::span<const Cells> body);

struct Columns {
  /// The third may be missing for pairs and answers, and the only one for items.
  std::vector<std::size_t> of_fields;
  std::vector<std::size_t> sources = {};  ///< the columns that say which source each id is from
  /// Of answers: the columns that name each row's voter and say if its work was rejected; and those
  /// that each hold one rater's votes, if there are several.
  std::size_t worker = no_column, status = no_column;
  std::vector<std::size_t> raters = {};
  bool by_position = false;  ///< neither names nor content spoke for the ids
};

/// The first rows of a sheet.
struct Excerpt {
  const Cells& header;
  std::span<const Cells> rows;
  std::size_t width = 0;
  std::size_t lead = 0;  ///< the column that was written first
};

/// Throws InputError, with the columns and the option that picks them, if two readings remain.
Columns choose_columns(const std::string& path, Shape shape, const Excerpt& top,
                       const Layout& layout, const Ids* known);

}  // namespace hearsay
