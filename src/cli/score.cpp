// hearsay score
#include <fmt/core.h>

#include "cli/catalogue.hpp"
#include "cli/console.hpp"
#include "cli/settings.hpp"
#include "job/summary.hpp"

namespace hearsay {

int score_command(const Settings& settings) {
  const std::string found_path = settings.required("CLUSTERS", "name the file of clusters");
  const std::string truth_path = settings.required("TRUTH", "name the file of true clusters");
  const Labelling found = read_labelling(found_path);
  const Labelling truth = read_labelling(truth_path);
  const std::vector<Cluster> labels = labels_for(found.ids, truth, truth_path);
  if (truth.ids.size() > found.ids.size()) {
    Console(false).notice(fmt::format("{} items of {} are not in {}, and are not scored",
                                      truth.ids.size() - found.ids.size(), truth_path, found_path));
  }
  fmt::print("{}\n", score_json(score(found.labels, labels)));
  return exit_ok;
}

}  // namespace hearsay
