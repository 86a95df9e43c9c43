// A solve job: the settings checked and converted, and the input files read.
#pragma once

#include <array>

#include "cli/console.hpp"
#include "cli/settings.hpp"
#include "core/planted.hpp"
#include "io/lists.hpp"
#include "io/table.hpp"
#include "solver/solve.hpp"

namespace hearsay {

/// In the order of `Algorithm`.
inline constexpr std::array<std::string_view, 6> algorithm_names{
    "adaptive",      "peng-zhang",          "peng-zhang-balanced",
    "mazumdar-saha", "mazumdar-saha-exact", "larsen"};
inline constexpr std::array<std::string_view, 2> objective_names{"likelihood", "disagreements"};

enum class Source { planted, table, exec, plugin, offline };
inline constexpr std::array<std::string_view, 5> source_names{"planted", "table", "exec", "plugin",
                                                              "offline"};

/// The solver's options among the settings.
Options options_from(const Settings& settings);

/// The keys of --planted, other than `truth`.
PlantedSpec planted_from(const Settings& keys);

struct Job {
  /// Reads and checks everything, and writes nothing.
  Job(const Settings& settings, Team& team, Console& console);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  [[nodiscard]] std::uint64_t n() const { return items.ids.size(); }
  [[nodiscard]] bool paid() const { return source != Source::planted && source != Source::table; }

  Source source = Source::planted;
  Options options;  ///< its spans point into the members below, as does `context`
  Context context;
  ItemList items;
  PlantedSpec planted;
  std::vector<AnsweredPair> table, known;
  std::vector<Pair> candidates;
  std::vector<Cluster> truth;
  Previous previous;
};

}  // namespace hearsay
