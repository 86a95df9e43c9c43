#include "job/measure_job.hpp"

#include "io/cells.hpp"
#include "job/stage.hpp"
#include "measure/measure.hpp"
#include "report/report.hpp"
#include "support/flat_map.hpp"

namespace hearsay {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view pairs_header = "a,b,answer,chance drawn\n";

/// From 0 on, without gaps.
std::vector<Cluster> labels_of(const Job& job) {
  std::vector<Cluster> labels = job.truth;
  FlatMap<Cluster> numbers(labels.size());
  Cluster count = 0;
  for (Item item = 0; item < labels.size(); ++item) {
    if (labels[item] == unlabelled)
      throw InputError(
          fmt::format("the run has no cluster for {}, so the records have changed since; solve "
                      "them again first",
                      job.context.name(item)));
    Cluster& number = numbers[labels[item]];
    if (number == 0) number = ++count;
    labels[item] = number - 1;
  }
  return labels;
}

/// Each sample that was set aside leaves a folder, so a new one differs under the same seed too.
std::uint64_t earlier_samples(const Path& folder) {
  std::uint64_t count = 0;
  while (fs::exists(folder / fmt::format("previous-{}", count + 1))) ++count;
  return count;
}

/// One that someone has edited stays, and the new one has another name.
Path write_pairs(const Path& folder, const Job& job, const measure::Measure& found) {
  std::array<double, measure::stratum_count> drawn{};
  for (const measure::Drawn& each : found.drawn) ++drawn[each.stratum];
  std::string text(pairs_header);
  for (const auto& [pair, stratum] : found.drawn) {
    append_cell(text, job.items.ids.name(pair.a), !job.spec.raw_ids);
    append_cell(text += ',', job.items.ids.name(pair.b), !job.spec.raw_ids);
    text += fmt::format(",{},{:.3g}\n",
                        pair.answer == Answer::none  ? "?"
                        : pair.answer == Answer::yes ? "yes"
                                                     : "no",
                        std::min(1.0, drawn[stratum] / found.sample[stratum].pairs));
  }
  Path path = folder / "measure.csv";
  for (int number = 2; was_edited(path); ++number)
    path = folder / fmt::format("measure-{}.csv", number);
  write_whole(path, text);
  seal(path);
  return path;
}

Json measure_json(const measure::Measure& found) {
  Json said{{"format", folder_format}};
  for (const auto& [name, estimate] : {std::pair("precision", found.quality.precision),
                                       std::pair("recall", found.quality.recall)}) {
    said[name] = estimate.value;
    said[fmt::format("{}_interval", name)] = {estimate.low, estimate.high};
  }
  said["answers"] = found.drawn.size();
  for (const auto& [pairs, tally] : found.sample)
    said["strata"].push_back({{"pairs", count_of(pairs)},
                              {"answers", count_of(tally.total)},
                              {"yes", count_of(tally.yes)}});
  return said;
}

}  // namespace

Json run_measure(JobSpec spec, const Host& host) {
  const Path folder = std::exchange(spec.out, spec.out / measure_folder);
  const Path stored = folder / measure_file;
  if (fs::exists(stored) && !read_whole(stored).starts_with("{\n  \"format\":"))
    throw InputError(fmt::format("{} is not as hearsay wrote it, and would be overwritten; move it",
                                 stored.string()));
  const std::uint64_t count = std::exchange(spec.options.budget, {}).value_or(usual_measure);
  if (count == 0) throw InputError("a measure needs answers; raise --budget, or leave it out");
  Job job(std::move(spec), Team::solo(), host);
  const std::vector<Cluster> labels = labels_of(job);
  Stage stage(job, host);
  job.options.seed = mix(job.options.seed) + earlier_samples(job.spec.out);

  measure::Measure found;
  Outcome outcome;
  Facts facts;
  try {
    stage.ask([&](Oracle& oracle) {
      with_threads(threads_for(job.options), [&] {
        found = measure::measure(labels, count, oracle, job.options, job.context);
      });
    });
  } catch (const Interrupted&) {
    outcome.status = Status::stopped;
  }
  stage.close(outcome, facts);
  if (outcome.status == Status::stopped) return {};
  Json said = measure_json(found);
  said["new_answers"] = facts.bought.value_or(0);
  said["file"] = write_pairs(folder, job, found).filename();
  if (fs::exists(folder / "clusters.csv"))
    said["clusters_checksum"] = checksum_of(folder / "clusters.csv");
  write_json(stored, said, 2);
  if (fs::exists(folder / "summary.json")) write_report(folder);
  stage.finish();
  return said;
}

}  // namespace hearsay
