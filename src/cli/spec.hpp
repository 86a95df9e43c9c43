// From the settings as typed to the job that they ask for.
#pragma once

#include "cli/settings.hpp"
#include "job/job.hpp"

namespace hearsay {

/// The solver's options among the settings.
Options options_from(const Settings& settings);

/// The keys of --planted, other than `truth`.
PlantedSpec planted_from(const Settings& keys);

/// Of the file whose columns this option names.
Layout layout_from(const Settings& settings, const std::string& option);

JobSpec spec_from(const Settings& settings);

}  // namespace hearsay
