// The part of a run's report that shows its records: the clusters, and what is in doubt.
#include <fmt/ranges.h>

#include "hearsay/result.hpp"
#include "io/cells.hpp"
#include "report/html.hpp"
#include "report/report.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

using html::Row;

/// Before version 0.4.0, a record was kept as one text.
Row column_names(const Json& details) {
  return details.contains("columns")              ? details["columns"].get<Row>()
         : details.value("texts", Json()).empty() ? Row()
                                                  : Row{"Record"};
}

Row cells_of(const Json& details, const std::string& id) {
  Row cells = details.value("cells", Json::object()).value(id, Row());
  if (details.contains("texts") && details["texts"].contains(id)) cells = {details["texts"][id]};
  cells.resize(column_names(details).size());
  for (std::string& cell : cells) cell = "<bdi>" + html::escape(cell) + "</bdi>";
  return cells;
}

std::string code(const std::string& id) { return "<code>" + html::escape(id) + "</code>"; }

/// In a line.
std::string record(const Json& details, const std::string& id) {
  return fmt::format("{} {}", code(id), fmt::join(cells_of(details, id), " &middot; "));
}

/// A table of records under their columns' names, in groups. Each group begins with some cells.
class RecordRows {
 public:
  RecordRows(const Json& details, Row headings)
      : details_(details), headings_(std::move(headings)) {}

  void add(Row first, const Json& ids) {
    if (column_names(details_).empty()) {
      first.emplace_back();
      for (const Json& id : ids) first.back() += code(id) + ' ';
      return rows_.push_back(std::move(first));
    }
    for (const Json& id : ids) add_line(std::exchange(first, {}), code(id), cells_of(details_, id));
  }
  void add_line(Row first, std::string id, const Row& cells) {
    first.resize(headings_.size());
    first.push_back(std::move(id));
    first.insert(first.end(), cells.begin(), cells.end());
    rows_.push_back(std::move(first));
  }

  [[nodiscard]] bool empty() const { return rows_.empty(); }
  [[nodiscard]] std::string table() const {
    Row headings = headings_;
    headings.emplace_back("<Id");
    for (const std::string& name : column_names(details_))
      headings.push_back("<" + html::escape(name));
    return html::table(headings, rows_);
  }

 private:
  const Json& details_;
  Row headings_;
  std::vector<Row> rows_;
};

std::string largest(const Json& summary, const Json& details) {
  RecordRows rows(details, {"Cluster", "Items"});
  std::size_t count = 0;
  for (const Json& cluster : details.at("clusters"))
    rows.add({std::to_string(cluster.value("number", count++)), with_commas(cluster.at("size"))},
             cluster.at("examples"));
  const bool all = summary.at("clusters") == count;
  return html::folded(all ? "Clusters" : "Largest clusters",
                      fmt::format("{}, with some members. The most typical comes first.",
                                  all ? "Every cluster" : fmt::format("The first {}", count)),
                      rows.table());
}

std::string sizes(const Json& details) {
  std::vector<Row> rows;
  const std::vector<std::uint64_t> classes = details.at("size_classes");
  for (std::size_t c = 0; c < std::min<std::size_t>(classes.size(), 32); ++c) {
    if (classes[c] == 0) continue;
    rows.push_back(
        {c == 0 ? "1"
                : fmt::format("{} to {}", with_commas(1ULL << c), with_commas((2ULL << c) - 1)),
         with_commas(classes[c]), html::bar(real(classes[c]) / real(std::ranges::max(classes)))});
  }
  return html::folded("All clusters by size",
                      "An item that joined no cluster counts as a cluster of one.",
                      html::table({"Items", "Clusters", "<"}, rows));
}

std::string clusters_in_doubt(const Json& details) {
  RecordRows rows(details, {"Cluster", "Items", "Misplaced"});
  for (const Json& cluster : details.value("doubtful_clusters", Json::array())) {
    if (cluster.at("doubt") < 0.005) break;  // it would be shown as 0.00
    rows.add({cluster.at("number").dump(), with_commas(cluster.at("size")),
              fmt::format("{:.2f}", cluster.at("doubt").get<double>())},
             cluster.at("examples"));
  }
  if (rows.empty()) return "";
  return html::folded("Most doubtful clusters",
                      "Each with the number of its members that are expected to be misplaced, its "
                      "most typical member, and then its least certain ones.",
                      rows.table());
}

/// What the answers and the hints say about an item and its own cluster, or the others.
std::string evidence(const Json& details, const Json& side) {
  if (side.is_null()) return "";
  const std::uint64_t yes = side.at("yes");
  const std::uint64_t no = side.at("no");
  std::string text = yes + no == 0 ? "no answer" : fmt::format("{} yes, {} no", yes, no);
  if (side.contains("nearest"))
    text += fmt::format("; nearest at {:.2f}:<br>{}", side.at("similarity").get<double>(),
                        record(details, side.at("nearest")));
  return text;
}

std::string items_in_doubt(const Json& details) {
  std::vector<Row> rows;
  for (const Json& item : details.at("doubtful")) {
    rows.push_back(
        {record(details, item.at("item")), std::to_string(item.at("cluster").get<Cluster>()),
         fmt::format("{:.6g}", std::round(item.at("confidence").get<double>() * 1e6) / 1e6),
         evidence(details, item.value("inside", Json())),
         evidence(details, item.value("outside", Json()))});
  }
  if (rows.empty()) return "";
  return html::folded(
      "Least certain items",
      "Why each is where it is: the answers about it, and the most similar record. A very long run "
      "shows only its first answers.",
      html::table({"<Item", "Cluster", "Confidence", "<In its cluster", "<Elsewhere"}, rows));
}

/// What each column says of a pair.
Row for_and_against(const Json& details, const Json& factors) {
  constexpr double least_factor = 1.5;  // less is too little to speak of
  Row cells;
  for (const std::string& name : column_names(details)) {
    const double factor = factors.value(name, 1.0);
    cells.push_back(factor >= least_factor ? fmt::format("<span class=for>for &times;{:.2g}</span>",
                                                         std::min(factor, 99.0))
                    : factor <= 1 / least_factor
                        ? fmt::format("<span class=against>against &divide;{:.2g}</span>",
                                      std::min(1 / factor, 99.0))
                        : "");
  }
  return cells;
}

std::string open_pairs(const Json& summary, const Json& details) {
  RecordRows rows(details, {"<Result", "Same"});
  for (const Json& pair : details.value("decisions", Json::array())) {
    rows.add({pair.at("together") ? "together" : "apart",
              fmt::format("{:.0f}%", 100 * pair.at("chance").get<double>())},
             Json::array({pair.at("a"), pair.at("b")}));
    if (pair.contains("factors")) rows.add_line({}, "", for_and_against(details, pair["factors"]));
  }
  // Release 0.2.0 listed the answers that its result went against.
  for (const Json& pair : details.value("pairs", Json::array()))
    rows.add({pair.at("yes") ? "apart, against a yes" : "together, against a no", ""},
             Json::array({pair.at("a"), pair.at("b")}));
  if (rows.empty()) return "";
  const std::string file = summary.value("review", Json::object()).value("file", "");
  return html::section("Most doubtful pairs",
                       file.empty()
                           ? "Settle any with --certain."
                           : fmt::format("The first rows of {}. Fill in its answer column, and "
                                         "pass it as --certain.",
                                         html::escape(file))) +
         rows.table();
}

}  // namespace

std::string records_section(const Json& summary, const Json& details) {
  return open_pairs(summary, details) + largest(summary, details) + sizes(details) +
         clusters_in_doubt(details) + items_in_doubt(details);
}

}  // namespace hearsay
