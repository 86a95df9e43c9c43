#include "report/sweep_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "io/cells.hpp"
#include "io/sheet.hpp"

namespace hearsay {
namespace {

struct NumberColumn {
  const char* name;
  double SweepRow::*value;
};

constexpr std::array<NumberColumn, 15> numbers{{{"n", &SweepRow::n},
                                                {"k", &SweepRow::k},
                                                {"error", &SweepRow::error},
                                                {"zipf", &SweepRow::zipf},
                                                {"expected_errors", &SweepRow::expected_errors},
                                                {"seed", &SweepRow::seed},
                                                {"queries", &SweepRow::queries},
                                                {"sampling_queries", &SweepRow::sampling},
                                                {"growth_queries", &SweepRow::growth},
                                                {"rounds", &SweepRow::rounds},
                                                {"misplaced", &SweepRow::misplaced},
                                                {"ari", &SweepRow::ari},
                                                {"seconds", &SweepRow::seconds},
                                                {"budget", &SweepRow::budget},
                                                {"most_rounds", &SweepRow::most_rounds}}};
// The columns between these are a run's results. A file may lack those from the second on.
constexpr std::size_t first_result = 6, first_cap = 13;

bool is_filled(std::size_t column, const SweepRow& row) {
  return column < first_result || column >= first_cap || row.status == "complete";
}

}  // namespace

std::string SweepRow::key() const {
  return fmt::format("{},{},{},{},{},{},{},{},{}", algorithm, n, k, error, zipf, expected_errors,
                     seed, budget, most_rounds);
}

std::vector<SweepRow> read_sweep_file(const Path& path) {
  Sheet sheet(path, Shape::labels, {{"algorithm", "status"}, true});
  const auto cell = [&](std::string_view name) {
    const auto c =
        static_cast<std::size_t>(std::ranges::find(sheet.header(), name) - sheet.header().begin());
    return c < std::min(sheet.header().size(), sheet.cells().size()) ? sheet.cells()[c] : "";
  };
  std::vector<SweepRow> rows;
  while (sheet.next()) {
    SweepRow& row = rows.emplace_back();
    row.algorithm = sheet.id(0);
    row.status = sheet.id(1);
    for (std::size_t c = 0; c < numbers.size(); ++c) {
      if (!is_filled(c, row) || (c >= first_cap && cell(numbers[c].name).empty())) continue;
      const std::optional<double> value = parse_number(cell(numbers[c].name));
      if (!value)
        sheet.fail(
            fmt::format("{} is not a number; remove the row to run it again", numbers[c].name));
      row.*numbers[c].value = *value;
    }
  }
  return rows;
}

std::vector<SweepRow> read_sweep_folder(const Path& folder) {
  std::set<Path> files;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (name == "sweep.csv" || (name.starts_with("sweep-") && name.ends_with(".csv")))
      files.insert(entry.path());
  }
  std::vector<SweepRow> rows;
  for (const Path& path : files) {
    for (SweepRow& row : read_sweep_file(path)) rows.push_back(std::move(row));
  }
  return rows;
}

void write_sweep_file(const Path& path, std::span<const SweepRow> rows) {
  std::string text = "algorithm,status";
  for (const NumberColumn& column : numbers) text += fmt::format(",{}", column.name);
  for (const SweepRow& row : rows) {
    append_cell(text += '\n', row.algorithm);
    append_cell(text += ',', row.status);
    for (std::size_t c = 0; c < numbers.size(); ++c) {
      text += is_filled(c, row) ? fmt::format(",{}", row.*numbers[c].value) : ",";
    }
  }
  write_whole(path, text + '\n');
}

}  // namespace hearsay
