// hearsay score
#include <fmt/format.h>

#include "cli/catalogue.hpp"
#include "cli/console.hpp"
#include "cli/spec.hpp"
#include "job/summary.hpp"

namespace hearsay {

int score_command(const Settings& settings) {
  const std::string found_path = settings.required("CLUSTERS", "name the file of clusters");
  const std::string truth_path = settings.required("TRUTH", "name the file of true clusters");
  const Labelling found = read_labelling(found_path, layout_from(settings, "columns"));
  const Labelling truth =
      read_labelling(truth_path, layout_from(settings, "truth-columns"), &found.ids);
  Console console(false);
  console.notice(found.reading);
  console.notice(truth.reading);
  const std::vector<Cluster> labels = labels_for(found.ids, truth, truth_path);
  const Scoring judged =
      score_partly(overlaps(found.labels, [&](std::size_t begin, std::span<Cluster> part) {
        std::copy_n(&labels[begin], part.size(), part.begin());
      }));
  if (judged.scored < judged.items)
    console.notice(fmt::format("{} has only {} of the {} items, and those are scored", truth_path,
                               judged.scored, judged.items));
  if (truth.ids.size() > judged.scored) {
    console.notice(fmt::format("{} items of {} are not in {}, and are not scored",
                               truth.ids.size() - judged.scored, truth_path, found_path));
  }
  fmt::print("{}\n", score_json(judged));
  return exit_ok;
}

}  // namespace hearsay
