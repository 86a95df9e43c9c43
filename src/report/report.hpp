// report.html: one self-contained page, without scripts, about whatever a folder holds.
#pragma once

#include "io/json_file.hpp"

namespace hearsay {

inline constexpr const char* measure_file = "measure.json";

/// Throws InputError if the folder holds no run, sweep or tuning.
void write_report(const Path& folder);

/// The opening of run_section(): what was found, and how far it can be trusted.
std::string verdict_section(const Path& folder, const Json& summary);

/// The part of it that shows clusters, and what is in doubt.
std::string records_section(const Json& summary, const Json& details);

/// Each is empty if the folder holds nothing of its kind.
std::string run_section(const Path& folder);
std::string sweep_section(const Path& folder);
std::string tune_section(const Path& folder);

}  // namespace hearsay
