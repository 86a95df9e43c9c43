// The report on a sweep: queries against each parameter, and the fitted exponents.
#include <fmt/format.h>

#include <functional>
#include <map>

#include "report/html.hpp"
#include "report/report.hpp"
#include "report/sweep_rows.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

struct Parameter {
  const char* name;
  double SweepRow::*field;
  [[nodiscard]] double of(const SweepRow& row) const {
    return field == &SweepRow::error ? 1 / (1 - 2 * row.error) : row.*field;
  }
};

/// Runs that differ only in one parameter and the seed, by that parameter's value.
using Line = std::map<double, std::vector<SweepRow>>;

Line longest_line(const std::vector<SweepRow>& rows, const Parameter& parameter) {
  std::map<std::string, Line> lines;
  for (const SweepRow& row : rows) {
    SweepRow rest = row;
    rest.*parameter.field = rest.seed = 0;
    lines[rest.key()][parameter.of(row)].push_back(row);
  }
  return std::ranges::max_element(lines, {}, [](const auto& entry) { return entry.second.size(); })
      ->second;
}

std::vector<std::pair<double, double>> means(const Line& line,
                                             const std::function<double(const SweepRow&)>& value) {
  std::vector<std::pair<double, double>> points;
  for (const auto& [x, runs] : line) {
    double sum = 0;
    for (const SweepRow& row : runs) sum += value(row);
    if (sum > 0 && x > 0) points.emplace_back(x, sum / real(runs.size()));
  }
  return points;
}

/// The least-squares slope on logarithmic axes.
std::string exponent(const std::vector<std::pair<double, double>>& points) {
  if (points.size() < 2) return "&ndash;";
  double centre = 0;
  for (const auto& [x, y] : points) centre += std::log(x) / real(points.size());
  double covariance = 0;
  double variance = 0;
  for (const auto& [x, y] : points) {
    covariance += (std::log(x) - centre) * std::log(y);
    variance += std::pow(std::log(x) - centre, 2);
  }
  return fmt::format("{:.2f}", covariance / variance);
}

std::string against(const Parameter& parameter,
                    const std::map<std::string, std::vector<SweepRow>>& by_algorithm) {
  std::vector<html::Series> series;
  std::vector<html::Row> table;
  std::size_t colour = 0;
  for (const auto& [algorithm, rows] : by_algorithm) {
    const Line line = longest_line(rows, parameter);
    ++colour;
    if (line.size() < 2) continue;
    series.push_back({algorithm,
                      means(line, [](const SweepRow& row) { return row.queries / row.n; }),
                      colour - 1});
    const SweepRow& first = line.begin()->second[0];
    const SweepRow& last = line.rbegin()->second[0];
    const auto range = [&](double SweepRow::*field) {
      return first.*field == last.*field ? fmt::format("{}", first.*field)
                                         : fmt::format("{} to {}", first.*field, last.*field);
    };
    table.push_back({html::escape(algorithm), range(&SweepRow::n), range(&SweepRow::k),
                     range(&SweepRow::error), exponent(means(line, &SweepRow::sampling)),
                     exponent(means(line, &SweepRow::growth))});
  }
  if (series.empty()) return "";
  return html::section(
             fmt::format("Queries against {}", parameter.name),
             "Means over the seeds, on logarithmic axes. Lines can coincide, and compare only "
             "where the table shows the same instance. The exponents are slopes fitted "
             "to the queries spent on sampling and on growth.") +
         html::chart(series, parameter.name, "queries per item", true) +
         html::table({"<Algorithm", "n", "k", "Error", "Sampling exponent", "Growth exponent"},
                     table);
}

/// One line for each instance that was run under several budgets.
std::string against_budget(std::span<const SweepRow> rows) {
  constexpr std::size_t most_lines = 8;  // more cannot be told apart
  std::map<std::string, Line> lines;
  for (const SweepRow& row : rows) {
    if (row.budget == 0 || row.status != "complete") continue;
    SweepRow rest = row;
    rest.budget = rest.seed = 0;
    lines[rest.key()][row.budget / row.n].push_back(row);
  }
  std::vector<html::Series> series;
  std::vector<html::Row> table;
  for (const auto& [key, line] : lines) {
    if (line.size() < 2) continue;
    const SweepRow& first = line.begin()->second[0];
    std::string name =
        fmt::format("{}, n {}, k {}, error {}", first.algorithm, first.n, first.k, first.error);
    if (first.zipf > 0) name += fmt::format(", zipf {}", first.zipf);
    if (first.most_rounds > 0) name += fmt::format(", {} rounds", first.most_rounds);
    html::Series accuracy{name, {}, series.size()};
    for (const auto& [budget, runs] : line) {
      double ari = 0;
      for (const SweepRow& row : runs) ari += row.ari / real(runs.size());
      accuracy.points.emplace_back(budget, std::max(0.0, ari));
      table.push_back(
          {html::escape(name), fmt::format("{:.3g}", budget), fmt::format("{:.3f}", ari)});
    }
    if (series.size() < most_lines) series.push_back(std::move(accuracy));
  }
  if (series.empty()) return "";
  return html::section("Accuracy against the budget",
                       "The adjusted Rand index, as a mean over the seeds.") +
         html::chart(series, "budget per item", "adjusted Rand index", false) +
         html::table({"<Instance", "Budget per item", "Index"}, table);
}

}  // namespace

std::string sweep_section(const Path& folder) {
  const std::vector<SweepRow> rows = read_sweep_folder(folder);
  if (rows.empty()) return "";
  std::map<std::string, std::vector<SweepRow>> by_algorithm;
  std::size_t complete = 0;
  std::size_t exact = 0;
  for (const SweepRow& row : rows) {
    if (row.status != "complete") continue;
    if (row.budget == 0) by_algorithm[row.algorithm].push_back(row);  // a cap shows no law
    ++complete;
    exact += row.misplaced == 0 ? 1 : 0;
  }
  std::string out = fmt::format(
      "<h1>A sweep of {} runs</h1><div class=verdict><p>{} were exact, {} misplaced some item, and "
      "{} were refused as beyond their algorithm's limits.</p></div>\n",
      rows.size(), exact, complete - exact, rows.size() - complete);
  for (const Parameter& parameter : {Parameter{"1/&delta;", &SweepRow::error},
                                     Parameter{"k", &SweepRow::k}, Parameter{"n", &SweepRow::n}}) {
    out += against(parameter, by_algorithm);
  }
  return out + against_budget(rows);
}

}  // namespace hearsay
