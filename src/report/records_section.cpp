// The part of a run's report that shows its records: the clusters, and what is in doubt.
#include "hearsay/result.hpp"
#include "io/cells.hpp"
#include "report/html.hpp"
#include "report/report.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

using html::Row;

/// An item's id, and its text if the run had any.
std::string record(const Json& details, const std::string& id) {
  const bool has_text = details.contains("texts") && details["texts"].contains(id);
  return "<code>" + html::escape(id) + "</code>" +
         (has_text ? " <bdi>" + html::escape(details["texts"][id].get<std::string>()) + "</bdi>"
                   : "");
}

std::string examples(const Json& details, const Json& cluster) {
  std::string cell;
  for (const Json& id : cluster.at("examples"))
    cell += details.value("texts", Json()).empty()
                ? record(details, id) + ' '
                : "<div class=record>" + record(details, id) + "</div>";
  return cell;
}

std::string largest(const Json& summary, const Json& details) {
  std::vector<Row> rows;
  double most = 1;
  for (const Json& cluster : details.at("clusters"))
    most = std::max(most, cluster.at("size").get<double>());
  for (const Json& cluster : details.at("clusters")) {
    rows.push_back(
        {std::to_string(cluster.value("number", rows.size())), with_commas(cluster.at("size")),
         html::bar(cluster.at("size").get<double>() / most), examples(details, cluster)});
  }
  const bool all = summary.at("clusters") == rows.size();
  std::string out =
      html::section(all ? "Clusters" : "Largest clusters",
                    fmt::format("{}, with some members. The most typical comes first.",
                                all ? "Every cluster" : fmt::format("The first {}", rows.size()))) +
      html::table({"Cluster", "Items", "<", "<Members"}, rows);
  if (all) return out;
  rows.clear();
  const std::vector<std::uint64_t> classes = details.at("size_classes");
  for (std::size_t c = 0; c < std::min<std::size_t>(classes.size(), 32); ++c) {
    if (classes[c] == 0) continue;
    rows.push_back(
        {c == 0 ? "1"
                : fmt::format("{} to {}", with_commas(1ULL << c), with_commas((2ULL << c) - 1)),
         with_commas(classes[c]), html::bar(real(classes[c]) / real(std::ranges::max(classes)))});
  }
  return out +
         html::section("All clusters by size",
                       "An item that joined no cluster counts as a cluster of one.") +
         html::table({"Items", "Clusters", "<"}, rows);
}

std::string clusters_in_doubt(const Json& details) {
  std::vector<Row> rows;
  for (const Json& cluster : details.value("doubtful_clusters", Json::array())) {
    if (cluster.at("doubt") < 0.005) break;  // it would be shown as 0.00
    rows.push_back({cluster.at("number").dump(), with_commas(cluster.at("size")),
                    fmt::format("{:.2f}", cluster.at("doubt").get<double>()),
                    examples(details, cluster)});
  }
  if (rows.empty()) return "";
  return html::section("Most doubtful clusters",
                       "Each with the number of its members that are expected to be misplaced, its "
                       "most typical member, and then its least certain ones.") +
         html::table({"Cluster", "Items", "Misplaced", "<Members"}, rows);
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
  if (rows.empty())
    return html::section("Least certain items",
                         "Every item has a confidence of 1, to six decimals.");
  return html::section(
             "Least certain items",
             "Why each is where it is: the answers about it, and with hints the most "
             "similar record. A very long run without hints shows only its first answers.") +
         html::table({"<Item", "Cluster", "Confidence", "<In its cluster", "<Elsewhere"}, rows);
}

std::string open_pairs(const Json& summary, const Json& details) {
  std::vector<Row> rows;
  for (const Json& pair : details.value("decisions", Json::array())) {
    rows.push_back({record(details, pair.at("a")), record(details, pair.at("b")),
                    pair.at("together") ? "together" : "apart",
                    fmt::format("{:.0f}%", 100 * pair.at("chance").get<double>())});
  }
  // Release 0.2.0 listed the answers that its result went against.
  for (const Json& pair : details.value("pairs", Json::array())) {
    rows.push_back({record(details, pair.at("a")), record(details, pair.at("b")),
                    pair.at("yes") ? "apart, against a yes" : "together, against a no", ""});
  }
  if (rows.empty()) return "";
  const std::string file = summary.value("review", Json::object()).value("file", "");
  return html::section("Most doubtful pairs",
                       file.empty()
                           ? "Settle any with --certain."
                           : fmt::format("The first rows of {}. Fill in its answer column, and "
                                         "pass it as --certain.",
                                         html::escape(file))) +
         html::table({"<Item", "<Item", "<Result", "Same"}, rows);
}

}  // namespace

std::string records_section(const Json& summary, const Json& details) {
  return largest(summary, details) + clusters_in_doubt(details) + open_pairs(summary, details) +
         items_in_doubt(details);
}

}  // namespace hearsay
