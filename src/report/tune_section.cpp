// The report on a tuning run.
#include <map>

#include "io/json_file.hpp"
#include "report/html.hpp"
#include "report/report.hpp"

namespace hearsay {

std::string tune_section(const Path& folder) {
  if (!std::filesystem::exists(folder / "tune.json")) return "";
  return read_json(folder / "tune.json", [](const Json& tuning) {
    std::map<int, html::Series> by_block;
    std::vector<html::Row> rows;
    int most = 1;
    for (const Json& trial : tuning.at("trials")) {
      const int threads = trial.at("threads");
      const int block_size = trial.at("block_size");
      const double speed_up = trial.at("speed_up");
      by_block[block_size].points.emplace_back(threads, speed_up);
      most = std::max(most, threads);
      rows.push_back({std::to_string(threads), std::to_string(block_size),
                      fmt::format("{:.3f}", trial.at("seconds").get<double>()),
                      fmt::format("{:.2f}", speed_up),
                      fmt::format("{:.0f}%", 100 * speed_up / threads),
                      fmt::format("{:.2f}", trial.at("queries_per_item").get<double>())});
    }
    std::vector<html::Series> series;
    series.reserve(by_block.size() + 1);
    for (const auto& [block_size, line] : by_block)
      series.push_back({fmt::format("blocks of {}", block_size), line.points, series.size()});
    series.push_back({"ideal", {{1, 1}, {most, most}}, 6, true});
    return fmt::format(
               "<h1>Tuning</h1><div class=verdict><p>Use <code>threads = {}</code> and "
               "<code>block-size = {}</code>.</p></div>\n",
               tuning.at("threads").get<int>(), tuning.at("block_size").get<int>()) +
           html::section("Speed-up",
                         "Against one thread with the job's own block size; the solver alone, "
                         "without output.") +
           html::chart(series, "threads", "speed-up", false) +
           html::table(
               {"Threads", "Block size", "Seconds", "Speed-up", "Efficiency", "Queries per item"},
               rows);
  });
}

}  // namespace hearsay
