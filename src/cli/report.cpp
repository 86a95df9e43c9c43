// hearsay report
#include "report/report.hpp"

#include <fmt/format.h>

#include "cli/catalogue.hpp"
#include "cli/settings.hpp"

namespace hearsay {

int report_command(const Settings& settings) {
  const Path folder = settings.required("DIR", "name the folder");
  write_report(folder);
  fmt::print("Written    {}\n", (folder / "report.html").string());
  return exit_ok;
}

}  // namespace hearsay
