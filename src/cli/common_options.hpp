// What --help shows of the commands that have many options, by what the user has and wants.
#pragma once

#include "cli/catalogue.hpp"

namespace hearsay {

std::vector<CommonOption> common_for_tables(bool are_linked);
std::vector<CommonOption> common_for_solve();
std::vector<CommonOption> common_for_tune();
std::vector<CommonOption> common_for_plan();

}  // namespace hearsay
