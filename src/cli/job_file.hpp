// TOML files: jobs and sweep grids.
#pragma once

#include "cli/catalogue.hpp"
#include "cli/settings.hpp"

namespace hearsay {

/// Adds the job file's options to those of the command line, which win.
void merge_job_file(const std::string& path, std::span<const OptionSpec> options,
                    Settings& settings);

/// Each key's list of values.
using Grid = std::map<std::string, std::vector<std::string>>;

/// One grid for each [[grid]] table, or one for the whole file. Top-level keys are defaults.
std::vector<Grid> read_grids(const std::string& path);

}  // namespace hearsay
