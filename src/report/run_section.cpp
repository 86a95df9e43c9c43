// The report on one run: the verdict first, then the evidence.
#include "io/cells.hpp"
#include "io/json_file.hpp"
#include "report/html.hpp"
#include "report/report.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

using html::Row;

/// A run that asked nothing has none, which counts as 0.
Model rates_in(const Json& summary) {
  const Json& model = summary.at("model");
  return model.at("same_yes").is_null() ? Model{0, 0}
                                        : Model{model.at("same_yes"), model.at("different_yes")};
}

std::string matrix(const Json& details) {
  const std::vector<std::string> rows = details.at("matrix");
  const std::vector<Cluster> clusters = details.at("matrix_clusters");
  if (rows.size() < 2) return "";
  std::array<std::string, 2> cells;
  for (std::size_t y = 0; y < rows.size(); ++y) {
    for (std::size_t x = 0; x < rows[y].size();) {
      const std::size_t end = std::min(rows[y].find_first_not_of(rows[y][x], x), rows[y].size());
      if (rows[y][x] != ' ')
        cells[rows[y][x] == '1' ? 1 : 0] += fmt::format("M{} {}.5h{}", x, y, end - x);
      x = end;
    }
  }
  std::string frames;
  for (std::size_t begin = 0, end = 0; begin < clusters.size(); begin = end) {
    while (end < clusters.size() && clusters[end] == clusters[begin]) ++end;
    frames += fmt::format("M{0} {0}h{1}v{1}h-{1}z", begin, end - begin);
  }
  return html::folded(
      "Sampled answers",
      "One row and column per sampled item, ordered by cluster. Dark is yes, grey is no, "
      "and white has no answer. Sound clusters are dark inside their frames.",
      fmt::format(
          R"(<svg role="img" aria-label="Matrix of sampled answers" width="576" height="576" viewBox="0 0 {0} {0}" shape-rendering="crispEdges" style="border:1px solid #e3e7ed">)"
          R"(<path d="{1}" stroke="#dde2e9"/><path d="{2}" stroke="#17477e"/>)"
          R"(<path d="{3}" fill="none" stroke="#d55e00" stroke-width="2" vector-effect="non-scaling-stroke"/></svg>)",
          rows.size(), cells[0], cells[1], frames));
}

std::string rates(const Json& details) {
  Row headings{"Cluster"};
  std::vector<Row> rows;
  for (const Json& tallies : details.at("rates")) {
    headings.push_back(std::to_string(rows.size()));
    Row& row = rows.emplace_back(Row{headings.back()});
    for (const Json& tally : tallies) {
      const double total = tally.at(1);
      const double rate = tally.at(0).get<double>() / std::max(total, 1.0);
      row.push_back(
          total == 0
              ? "&ndash;"
              : fmt::format(
                    R"x(<div title="{} answers" style="padding:0 .4rem;background:rgba(37,99,168,{:.2f})">{:.0f}</div>)x",
                    total, 0.55 * rate, 100 * rate));
    }
  }
  if (rows.empty()) return "";
  return html::folded("Yes-rates between clusters",
                      "The percentage of sampled answers that were yes. A high figure off the "
                      "diagonal marks two clusters that the oracle confuses.",
                      html::table(headings, rows));
}

std::string spectrum(const Json& details) {
  std::vector<html::Series> series{{"eigenvalue", {}}};
  auto& points = series[0].points;
  for (const Json& value : details.at("spectrum")) points.emplace_back(points.size() + 1, value);
  if (points.empty()) return "";
  if (const double edge = details.at("noise_edge"); edge > 0) {
    series.push_back({"most that noise gives", {{1, edge}, {real(points.size()), edge}}, 1, true});
  }
  return html::folded("Spectrum",
                      "The largest eigenvalues of the sampled answers, centred. With k clusters "
                      "in the sample, up to k - 1 stand above the rest.",
                      html::chart(series, "rank", "eigenvalue", false));
}

std::string course(const Json& details) {
  const html::Series series{"expected", details.value("course", Json::array())};
  if (series.points.size() < 2) return "";
  return html::folded("What the questions bought",
                      "The misplaced items that the run expected after each wave. The first points "
                      "are guesses, since it has yet to learn how many duplicates there are. "
                      "Duplicates that look too different to be compared are left out.",
                      html::chart({series}, "answers", "misplaced items", false));
}

std::string costs(const Json& summary) {
  const double items = summary.at("items");
  const double queries = summary.at("queries");
  const double seconds = summary.at("seconds");
  std::vector<Row> rows;
  const auto add = [&](const std::string& name, double count) {
    rows.push_back(
        {name, with_commas(count_of(count)), fmt::format("{:.2f}", count / items), "", "", ""});
  };
  for (const auto& [name, phase] : summary.at("phases").items()) {
    add(html::escape(name), phase.at("queries"));
    rows.back()[3] = html::bar(phase.at("queries").get<double>() / queries);
    rows.back()[4] = fmt::format("{:.3f}", phase.at("seconds").get<double>());
    rows.back()[5] = html::bar(phase.at("seconds").get<double>() / seconds);
  }
  add("<b>whole run</b>", queries);
  rows.back()[4] = fmt::format("{:.3f}", seconds);
  const auto [same, different] = rates_in(summary);
  const double nats = std::log(items / summary.at("options").at("expected_errors").get<double>());
  const bool has_floor =
      same > different && different > 0 && nats > 0 && !summary.contains("doubt");
  if (has_floor) {
    add("floor", std::min(pairs_of(items), items * nats / (2 * divergence(same, different))));
  }
  add("all pairs", pairs_of(items));
  return html::folded(
      "Queries and time",
      has_floor ? "The floor is about the least that any method needs for the error target at "
                  "this noise, before the search among clusters."
                : "By the phases of the run.",
      html::table({"<Phase", "Queries", "Per item", "<", "Seconds", "<"}, rows));
}

std::string columns(const Json& summary) {
  std::vector<Row> rows;
  for (const Json& column : summary.value("columns", Json::array())) {
    if (!column.contains("joined")) continue;
    const auto shown = [&](const char* level) {
      const double joined = column.at("joined").at(level);
      const double apart = column.at("apart").at(level);
      return Row{fmt::format("{:.0f}%", 100 * joined), fmt::format("{:.0f}%", 100 * apart),
                 fmt::format("{} {:.1f}", joined >= apart ? "&times;" : "&divide;",
                             std::max(joined / apart, apart / joined))};
    };
    rows.push_back({html::escape(column.at("name").get<std::string>()),
                    html::escape(column.at("kind").get<std::string>())});
    for (const char* level : {"equal", "conflicting"})
      std::ranges::copy(shown(level), std::back_inserter(rows.back()));
  }
  if (rows.empty()) return "";
  return html::folded("What each column counts for",
                      "How often its two cells are equal, and how often they have nothing in "
                      "common: for records that were joined, and for look-alikes that were kept "
                      "apart. Each ratio is the factor on a pair's odds.",
                      html::table({"<Column", "<Read as", "Equal: joined", "apart", "odds",
                                   "Conflicting: joined", "apart", "odds"},
                                  rows));
}

}  // namespace

std::string run_section(const Path& folder) {
  if (!std::filesystem::exists(folder / "summary.json")) return "";
  return read_json(folder / "summary.json", [&](const Json& summary) {
    const std::string opening = verdict_section(folder, summary);
    const std::string spent = costs(summary);
    return read_json(folder / "details.json", [&](const Json& details) {
      return opening + records_section(summary, details) + columns(summary) + course(details) +
             matrix(details) + rates(details) + spectrum(details) + spent;
    });
  });
}

}  // namespace hearsay
