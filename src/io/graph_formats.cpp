// The text formats of graph tools.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/cells.hpp"
#include "io/other_formats.hpp"
#include "support/machine.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

/// Goes through the lines of a text as words, leaving out the comments that begin with %.
class Lines {
 public:
  Lines(const std::string& path, std::string_view text) : path_(path), text_(text) {}

  bool next(bool keep_blank = false) {
    while (at_ < text_.size()) {
      const std::size_t end = std::min(text_.find('\n', at_), text_.size());
      std::string_view rest = trim(text_.substr(at_, end - at_));
      at_ = end + 1;
      ++line_;
      if (rest.starts_with('%') || (rest.empty() && !keep_blank)) continue;
      for (words.clear(); !rest.empty();) {
        const bool quoted = rest[0] == '"';
        const std::size_t stop =
            std::min(rest.find_first_of(quoted ? "\"" : " \t", 1), rest.size());
        words.push_back(quoted ? rest.substr(1, stop - 1) : rest.substr(0, stop));
        rest = trim(rest.substr(std::min(stop + 1, rest.size())));
      }
      return true;
    }
    return false;
  }

  /// A word as a whole number from 0 on; -1 if it is none.
  [[nodiscard]] std::int64_t count(std::size_t word) const {
    const double value = word < words.size() ? parse_number(words[word]).value_or(-1) : -1;
    return value >= 0 && value < 1e15 && value == std::floor(value) ? std::llround(value) : -1;
  }

  /// A word as the place of an item that is numbered from 1.
  [[nodiscard]] std::size_t item(std::size_t word, std::size_t items) const {
    const auto place = static_cast<std::size_t>(count(word) - 1);
    if (place < items) return place;
    fail(fmt::format("{} is not one of the items 1 to {} that the file declares; mend the line",
                     excerpt(word < words.size() ? words[word] : ""), items));
  }

  [[noreturn]] void fail(const std::string& why) const {
    throw InputError(fmt::format("{}, line {}: {}", path_, line_, why));
  }

  std::vector<std::string_view> words;

 private:
  const std::string& path_;
  std::string_view text_;
  std::size_t at_ = 0, line_ = 0;
};

OtherFormat numbered_graph(const Lines& lines, std::int64_t items, const char* format) {
  constexpr double bytes_per_item = 200;
  if (items < 1 || real(items) > max_items)
    lines.fail("the number of items is missing or too large; mend it");
  require_memory(real(items) * bytes_per_item, "check the number of items that the file declares");
  OtherFormat graph{format};
  for (std::int64_t i = 1; i <= items; ++i) graph.items.push_back(std::to_string(i));
  return graph;
}

/// An edge of two item numbers, and perhaps a weight.
void add_edge(OtherFormat& graph, const Lines& lines, std::string_view otherwise) {
  const std::size_t items = graph.items.size();
  graph.add_pair(
      graph.items[lines.item(0, items)], graph.items[lines.item(1, items)],
      lines.words.size() > 2 && parse_number(lines.words[2]) ? lines.words[2] : otherwise);
}

OtherFormat matrix_market(Lines& lines, const std::string& banner) {
  if (!lines.next() || banner.find("coordinate") == std::string::npos || lines.words.size() != 3 ||
      lines.count(0) != lines.count(1)) {
    lines.fail(
        "only square Matrix Market files in coordinate form are read; convert it to rows of a, b, "
        "answer");
  }
  OtherFormat graph = numbered_graph(lines, lines.count(0), "Matrix Market");
  const std::int64_t promised = lines.count(2);
  const bool pattern = banner.find("pattern") != std::string::npos;
  if (pattern) graph.format += " pattern";
  std::int64_t entries = 0;
  for (; lines.next(); ++entries) {
    if (!pattern && !parse_number(lines.words.size() > 2 ? lines.words[2] : ""))
      lines.fail("this entry has no value; complete it");
    add_edge(graph, lines, "1");
  }
  if (entries != promised) {
    lines.fail(fmt::format(
        "the size line promises {} entries and the file has {}{}", promised, entries,
        entries < promised ? ", so it is cut short; copy it again" : "; mend that line"));
  }
  return graph;
}

OtherFormat pajek(Lines& lines) {
  while (lines.next() && lower(lines.words[0]) != "*vertices") {
  }
  OtherFormat graph = numbered_graph(lines, lines.count(1), "Pajek");
  std::vector<std::string> labels = graph.items;
  bool more = false;
  while ((more = lines.next()) && !lines.words[0].starts_with('*')) {
    if (lines.words.size() > 1 && !lines.words[1].empty())
      labels[lines.item(0, labels.size())] = lines.words[1];
  }
  if (std::set(labels.begin(), labels.end()).size() == labels.size()) graph.items = labels;
  for (std::string section; more; more = lines.next()) {
    if (lines.words[0].starts_with('*')) {
      section = lower(lines.words[0]);
      if (!section.starts_with("*edges") && !section.starts_with("*arcs"))
        lines.fail(fmt::format("the Pajek section {} is not read; export the network with *Edges",
                               excerpt(section)));
    } else if (!section.ends_with("list")) {
      add_edge(graph, lines, "1");
    } else {
      for (std::size_t word = 1; word < lines.words.size(); ++word)
        graph.add_pair(graph.items[lines.item(0, labels.size())],
                       graph.items[lines.item(word, labels.size())], "1");
    }
  }
  return graph;
}

/// METIS has no mark, so a file is taken for one only if all its counts fit.
std::optional<OtherFormat> metis(Lines lines, std::size_t bytes) {
  if (!lines.next() || lines.words.size() < 2 || lines.words.size() > 4) return std::nullopt;
  const std::int64_t items = lines.count(0);
  const std::int64_t edges = lines.count(1);
  const std::int64_t flags = lines.words.size() > 2 ? lines.count(2) : 0;
  if (items < 3 || edges < 1 || flags < 0 || flags > 111 ||
      real(items + 4 * edges) > real(bytes) + 4)
    return std::nullopt;
  const std::size_t step = flags % 10 == 1 ? 2 : 1;
  const std::size_t skipped =
      u32(flags / 100 + flags / 10 % 10 * std::max<std::int64_t>(1, lines.count(3)));
  OtherFormat graph{"METIS"};
  std::int64_t balance = 0;  // every edge stands at both of its ends
  std::int64_t ends = 0;
  for (std::int64_t item = 1; item <= items; ++item) {
    if (!lines.next(true) || lines.words.size() < skipped ||
        (lines.words.size() - skipped) % step != 0)
      return std::nullopt;
    graph.items.push_back(std::to_string(item));
    for (std::size_t word = skipped; word < lines.words.size(); word += step, ++ends) {
      const std::int64_t other = lines.count(word);
      if (other < 1 || other > items || other == item) return std::nullopt;
      balance += other - item;
      if (other > item)
        graph.add_pair(graph.items.back(), std::to_string(other),
                       step == 2 ? lines.words[word + 1] : "1");
    }
  }
  if (lines.next() || ends != 2 * edges || balance != 0) return std::nullopt;
  return graph;
}

/// Lines such as: 1 2 {'weight': -1}
OtherFormat networkx(Lines& lines) {
  OtherFormat graph{"networkx edge list"};
  while (lines.next()) {
    const std::vector<std::string_view>& words = lines.words;
    if (words[0].starts_with('#')) continue;
    const auto key = std::ranges::find_if(words, [](std::string_view word) {
      return word.ends_with("'weight':") || word.ends_with("'sign':");
    });
    const bool bare = words.size() == 3 && words[2] == "{}";
    if (!bare && (words.size() < 4 || words.end() - key < 2))
      lines.fail(
          "this edge of a networkx list has no 'weight'; export rows of a, b, answer, as with "
          "write_edgelist(G, path, data=['name'])");
    graph.add_pair(words[0], words[1], bare ? "1" : key[1].substr(0, key[1].size() - 1));
  }
  return graph;
}

}  // namespace

std::optional<OtherFormat> read_graph(const std::string& path, std::string_view text) {
  Lines lines(path, text);
  const std::string banner = lower(text.substr(0, std::min<std::size_t>(text.find('\n'), 200)));
  if (banner.starts_with("%%matrixmarket") || banner.starts_with("%matrixmarket"))
    return matrix_market(lines, banner);
  Lines first = lines;
  if (!first.next()) return std::nullopt;
  if (lower(first.words[0]) == "*vertices" || lower(first.words[0]) == "*network")
    return pajek(lines);
  if (first.words.size() > 2 && (first.words[2].starts_with("{'") || first.words[2] == "{}") &&
      first.words.back().ends_with('}'))
    return networkx(lines);
  return metis(lines, text.size());
}

std::optional<OtherFormat> read_matrix(const std::string& path, const Splitter& text,
                                       const Layout& layout) {
  constexpr std::size_t least_matrix_rows = 6;  // fewer could have an even diagonal by chance
  const std::size_t width = text.syntax.width;
  if (width < 4 || !layout.columns.empty()) return std::nullopt;
  const std::vector<Cells> first = text.glimpse(2).rows;
  const auto values = [](std::span<const std::string> cells) {
    return std::ranges::all_of(
        cells, [](const std::string& cell) { return cell.empty() || is_value(cell); });
  };
  if (first.size() < 2 || !values(std::span(first[1]).subspan(1))) return std::nullopt;
  const std::vector<Cells> all = text.glimpse(width + 2).rows;
  // The rows may have labels, which are the header's names; or there is only a header; or neither.
  const bool labelled =
      all.size() == width && all[0].size() + 1 >= width &&
      std::set(all[0].begin(), all[0].end()).size() == all[0].size() &&
      std::equal(all.rbegin(), all.rend() - 1, all[0].rbegin(),
                 [](const Cells& row, const std::string& name) { return row[0] == name; });
  const bool headed = labelled || all.size() == width + 1;
  const auto rows = std::span(all).subspan(headed ? 1 : 0);
  const std::size_t skip = labelled ? 1 : 0;
  if (rows.size() + skip != width || all[0].size() < rows.size()) return std::nullopt;
  bool symmetric = true;
  for (const Cells& row : rows) {
    if (row.size() != width || !values(std::span(row).subspan(skip))) return std::nullopt;
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) symmetric &= rows[i][j + skip] == rows[j][i + skip];
  }
  const auto same_diagonal = [&](const Cells& row) {
    return row[static_cast<std::size_t>(&row - rows.data())] == rows[0][0];
  };
  if (!labelled && !symmetric &&
      (rows.size() < least_matrix_rows || !std::ranges::all_of(rows, same_diagonal)))
    return std::nullopt;

  OtherFormat matrix{"square matrix"};
  for (std::size_t i = 0; i < rows.size(); ++i)
    matrix.items.push_back(headed ? all[0][all[0].size() - rows.size() + i] : std::to_string(i));
  bool sizes = false;
  bool signs = false;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = symmetric ? i + 1 : 0; j < rows.size(); ++j) {
      if (i == j || rows[i][j + skip].empty()) continue;
      matrix.add_pair(matrix.items[i], matrix.items[j], rows[i][j + skip]);
      sizes |= !parse_answer(rows[i][j + skip]);
      signs |= rows[i][j + skip].starts_with('-');
    }
  }
  if (sizes && !signs && parse_number(rows[0][skip]) == 0.0 && !layout.distances)
    throw InputError(
        path +
        ": this matrix has 0 on its diagonal, as distances have. Add --scores distances if lower "
        "values are more alike, or else --scores similarities");
  return matrix;
}

void refuse_markup(const std::string& path, std::string_view text) {
  std::string start = lower(text.substr(0, 1000));
  std::erase_if(start, [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
  const auto has = [&](const char* part) { return start.find(part) != std::string::npos; };
  const bool xml =
      start.starts_with("<?xml") || start.starts_with("<graphml") || start.starts_with("<gexf");
  const char* graph = xml && has("<graphml")            ? "GraphML"
                      : xml && has("<gexf")             ? "GEXF"
                      : has("graph[") && has("node[id") ? "GML"
                      : (start.starts_with("graph") || start.starts_with("digraph") ||
                         start.starts_with("strict")) &&
                              has("{") && (has("--") || has("->"))
                          ? "DOT"
                          : nullptr;
  if (graph != nullptr) {
    throw InputError(fmt::format(
        "{}: this is {}; export rows of a, b, answer, as with networkx.write_weighted_edgelist",
        path, graph));
  }
  const char* citations =
      start.starts_with("ty-") && text.find("  - ") < text.size()                    ? "RIS"
      : start.starts_with("pmid-")                                                   ? "MEDLINE"
      : has("@article{") || has("@book{") || has("@inproceedings{") || has("@misc{") ? "BibTeX"
                                                                                     : nullptr;
  if (citations != nullptr && start.find_first_of("@%-") < 5)
    throw InputError(fmt::format("{}: this is {}; export the references as CSV, as Zotero does",
                                 path, citations));
  if (xml || start.starts_with("<!doctypehtml") || start.starts_with("<html"))
    throw InputError(
        fmt::format("{}: this is {}; export the table as CSV", path, xml ? "XML" : "a web page"));
}

}  // namespace hearsay
