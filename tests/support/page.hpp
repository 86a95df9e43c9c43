// Runs the commands on a page of the manual, and compares their output with the page.
#pragma once

#include "sandbox.hpp"

namespace hearsay {

/// They run in one shell, after the `prelude`. The `launcher` starts that shell.
void run_page(const std::string& page, const std::string& prelude = "",
              const std::string& launcher = "");

}  // namespace hearsay
