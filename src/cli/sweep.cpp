// hearsay sweep
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "cli/catalogue.hpp"
#include "cli/console.hpp"
#include "cli/job_file.hpp"
#include "cli/spec.hpp"
#include "io/cells.hpp"
#include "io/folder_lock.hpp"
#include "job/simulate.hpp"
#include "report/report.hpp"
#include "report/sweep_rows.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t max_runs = 1'000'000;

struct Point {
  PlantedSpec spec;
  Options options;
  SweepRow row;
};

Point point_from(const Settings& keys) {
  Point point{planted_from(keys), {}, {}};
  Options& options = point.options;
  const std::size_t algorithm = keys.choice("algorithm", algorithm_names);
  options.algorithm = static_cast<Algorithm>(algorithm);
  options.expected_errors = keys.number("expected-errors", 1e-12).value_or(options.expected_errors);
  options.seed = point.spec.seed;
  const double per_item = keys.number("budget-per-item", 1e-9).value_or(0);
  options.budget =
      per_item > 0 ? count_of(per_item * real(point.spec.n)) : keys.count("budget", 1, unlimited);
  options.rounds = keys.count("rounds", 1, unlimited);
  if (per_item > 0 && keys.has("budget")) keys.reject("budget", "left out beside budget-per-item");
  if (options.algorithm != Algorithm::adaptive) {
    options.k = point.spec.k;
    options.error_rate = point.spec.miss;
  }
  point.row = {std::string(algorithm_names[algorithm]),
               real(point.spec.n),
               real(point.spec.k),
               point.spec.miss,
               keys.number("zipf").value_or(0),
               options.expected_errors,
               real(point.spec.seed),
               real(options.budget.value_or(0)),
               real(options.rounds.value_or(0))};
  return point;
}

/// Every combination of every grid, checked, each once.
std::vector<Point> points_of(const std::string& path) {
  static constexpr std::array<std::string_view, 10> names{"n",
                                                          "k",
                                                          "error",
                                                          "zipf",
                                                          "algorithm",
                                                          "seeds",
                                                          "expected-errors",
                                                          "budget",
                                                          "budget-per-item",
                                                          "rounds"};
  std::vector<Point> points;
  std::set<std::string> seen;
  for (const Grid& grid : read_grids(path)) {
    if (!grid.contains("n") || !grid.contains("k") || !grid.contains("error")) {
      throw InputError(
          fmt::format("{}: each grid needs n, k and error, as in n = [1000, 10000]", path));
    }
    std::vector<Settings> combinations{Settings(path + ": ")};
    for (const auto& [name, values] : grid) {
      if (std::ranges::count(names, name) == 0) {
        throw InputError(fmt::format("{}: {} is not a sweep key; use {}", path, excerpt(name),
                                     fmt::join(names, ", ")));
      }
      if (combinations.size() * values.size() > max_runs)
        throw InputError(
            fmt::format("{}: a grid may have at most {} runs; split it", path, max_runs));
      std::vector<Settings> longer;
      for (const Settings& start : combinations) {
        for (const std::string& value : values)
          longer.emplace_back(start).set(name == "seeds" ? "seed" : name, value);
      }
      combinations = std::move(longer);
    }
    for (const Settings& keys : combinations) {
      Point point = point_from(keys);
      if (seen.insert(point.row.key()).second) points.push_back(std::move(point));
    }
  }
  return points;
}

struct Shard {
  std::uint64_t index = 0, count = 1;
};

/// Parts may be counted from 0 or from 1, as job arrays are.
Shard shard_from(const Settings& settings) {
  const std::vector<std::string> parts = split(settings.text("shard").value_or("0/1"), '/');
  const auto whole = [](const std::string& text) { return Ids::numbered(max_runs).find(text); };
  const Item count = parts.size() == 2 ? whole(parts[1]).value_or(0) : 0;
  const Item index = whole(parts[0]).value_or(count + 1);
  if (count == 0 || index > count)
    settings.reject("shard", "I/N with I from 1 to N (or from 0 to N-1), such as 2/8");
  return {index % count, count};
}

/// Returns false if a signal stopped it.
bool run_point(Point& point, Console& console) {
  SweepRow& row = point.row;
  const std::string name = fmt::format("{} n={} k={} error={} seed={}", row.algorithm, row.n, row.k,
                                       row.error, row.seed);
  try {
    const Simulation trial = simulate(point.spec, point.options);
    if (trial.outcome.status == Status::stopped) return false;
    row.status = "complete";
    row.queries = real(trial.outcome.queries);
    row.growth = real(trial.growth);
    row.sampling = row.queries - row.growth;
    row.rounds = real(trial.outcome.rounds);
    row.misplaced = real(trial.score.misplaced);
    row.ari = trial.score.ari;
    row.seconds = trial.seconds;
    console.notice(fmt::format("{}: {:.1f} queries per item, {} misplaced", name,
                               row.queries / row.n, row.misplaced));
  } catch (const InputError& error) {
    row.status = "refused";
    console.notice(fmt::format("{}: {}", name, error.what()));
  }
  return true;
}

}  // namespace

int sweep_command(const Settings& settings) {
  Console console(settings.flag("quiet"));
  std::vector<Point> points = points_of(settings.required("GRID", "name the grid file"));
  const Shard shard = shard_from(settings);
  const unsigned threads = options_from(settings).threads;
  const Path folder = settings.required("out", "no output folder was given; add --out DIR");
  const std::string stem =
      shard.count == 1 ? "sweep"
                       : fmt::format("sweep-{}-of-{}", shard.index == 0 ? shard.count : shard.index,
                                     shard.count);
  const FolderLock lock(folder, '.' + stem + ".lock");
  const Path path = folder / (stem + ".csv");
  catch_stop_signals();

  std::set<std::string> done;
  for (const SweepRow& row : read_sweep_folder(folder)) done.insert(row.key());
  std::vector<SweepRow> rows =
      std::filesystem::exists(path) ? read_sweep_file(path) : std::vector<SweepRow>();
  for (std::size_t i = shard.index; i < points.size(); i += shard.count) {
    if (done.contains(points[i].row.key())) continue;
    points[i].options.threads = threads;
    points[i].options.should_stop = stop_signalled;
    if (!run_point(points[i], console)) return exit_again;
    rows.push_back(points[i].row);
    write_sweep_file(path, rows);
  }
  write_sweep_file(path, rows);
  if (!rows.empty()) write_report(folder);
  fmt::print("Written    {} ({} runs), report.html\n", path.string(), rows.size());
  return exit_ok;
}

}  // namespace hearsay
