#include "cli/summary.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"
#include "io/json_file.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

Json to_json(const Score& score) {
  return {{"misplaced", score.misplaced}, {"ari", score.ari}, {"precision", score.precision},
          {"recall", score.recall},       {"f1", score.f1},   {"vi", score.vi}};
}

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json resolved_options(const Settings& settings, const Job& job, const Outcome& outcome) {
  Json resolved = Json::object();
  for (auto [name, value] : std::vector<std::pair<std::string, std::string>>(
           settings.all().begin(), settings.all().end())) {
    std::ranges::replace(name, '-', '_');
    resolved[lower(name)] = value;
  }
  const Options& options = job.options;
  resolved["oracle"] = source_names[static_cast<std::size_t>(job.source)];
  resolved["algorithm"] = algorithm_names[static_cast<std::size_t>(options.algorithm)];
  resolved["objective"] = objective_names[static_cast<std::size_t>(options.objective)];
  resolved["k"] = or_null(options.k);
  resolved["error_rate"] = or_null(options.error_rate);
  resolved["expected_errors"] = options.expected_errors;
  resolved["budget"] = or_null(settings.count("budget"));
  resolved["rounds"] = or_null(options.rounds);
  resolved["seed"] = options.seed;
  resolved["threads"] = outcome.threads;
  resolved["block_size"] = options.block_size;
  return resolved;
}

}  // namespace

std::string status_name(const Outcome& outcome, const Facts& facts) {
  if (facts.waiting_for > 0) return "waiting";
  return outcome.status == Status::complete ? "complete"
         : outcome.status == Status::budget ? "budget"
                                            : "stopped";
}

std::string score_json(const Score& score) { return to_json(score).dump(2); }

void write_summary(const Path& folder, const Settings& settings, const Job& job,
                   const Outcome& outcome, const Facts& facts) {
  Json summary{
      {"format", folder_format},
      {"version", HEARSAY_VERSION},
      {"status", status_name(outcome, facts)},
      {"items", job.n()},
      {"clusters", outcome.clusters},
      {"unresolved", outcome.unresolved},
      {"hidden_size", outcome.hidden_size},
      {"expected_misplaced", outcome.expected_misplaced},
      {"queries", outcome.queries},
      {"rounds", outcome.rounds},
      {"seconds", facts.seconds},
      {"threads", outcome.threads},
      {"ranks", job.context.team->size()},
      {"peak_memory", facts.peak_memory},
      {"phases", Json::object()},
      {"model",
       {{"same_yes", outcome.model.same_yes}, {"different_yes", outcome.model.different_yes}}},
      {"warnings", outcome.warnings},
      {"options", resolved_options(settings, job, outcome)}};
  for (const Phase& phase : outcome.phases) {
    summary["phases"][phase.name] = {{"queries", phase.queries}, {"seconds", phase.seconds}};
  }
  if (facts.bought) summary["new_queries"] = *facts.bought;
  if (facts.disagreements) summary["disagreements"] = *facts.disagreements;
  if (facts.score) summary["score"] = to_json(*facts.score);
  write_json(folder / "summary.json", summary, 2);
}

void print_summary(const Path& folder, const Job& job, const Outcome& outcome, const Facts& facts) {
  if (facts.waiting_for > 0) {
    return fmt::print(
        "Waiting for {} answers. Fill in the answer column of {}, save it as {}, and run the same "
        "command again.\n",
        with_commas(facts.waiting_for), (folder / "questions.csv").string(),
        (folder / "answers.csv").string());
  }
  std::vector<std::string> sizes;
  for (std::size_t c = 0; c < std::min<std::size_t>(outcome.sizes.size(), 5); ++c)
    sizes.push_back(with_commas(outcome.sizes[c]));
  if (outcome.clusters > sizes.size()) sizes.emplace_back(sizes.empty() ? "all 1" : "...");
  fmt::print("Items      {}\n", with_commas(job.n()));
  fmt::print("Clusters   {} (sizes {})\n", with_commas(outcome.clusters), fmt::join(sizes, "; "));
  if (outcome.unresolved > 0)
    fmt::print("Unplaced   {}, each alone in its cluster\n", with_commas(outcome.unresolved));
  fmt::print("Queries    {} ({:.1f} per item) in {} round{}\n", with_commas(outcome.queries),
             real(outcome.queries) / real(job.n()), with_commas(outcome.rounds),
             outcome.rounds == 1 ? "" : "s");
  if (outcome.model.same_yes > 0) {
    fmt::print("Oracle     says yes to {:.1f}% of true pairs and {:.1f}% of others\n",
               100 * outcome.model.same_yes, 100 * outcome.model.different_yes);
  }
  if (facts.disagreements)
    fmt::print("Disagree   {} pairs contradict the result\n", with_commas(*facts.disagreements));
  if (facts.score)
    fmt::print("Misplaced  {} (ARI {:.4f})\n", with_commas(facts.score->misplaced),
               facts.score->ari);
  fmt::print("Time       {:.2f} s\n", facts.seconds);
  fmt::print("Written    {}, summary.json, report.html\n", (folder / "clusters.csv").string());
  if (outcome.status == Status::stopped) {
    fmt::print("Stopped early; this is the best result so far. The same command {}.\n",
               job.paid() ? "continues" : "starts again");
  }
}

Model finished_model(const Path& folder) {
  return read_json(folder / "summary.json", [&](const Json& summary) {
    const std::string status = summary.at("status");
    const Model model{summary.at("model").at("same_yes"), summary.at("model").at("different_yes")};
    if (status != "complete" && status != "budget") {
      throw InputError(fmt::format("the run in {} is {}; finish it before extending it",
                                   folder.string(), status));
    }
    if (!(model.same_yes > model.different_yes)) {
      throw InputError(fmt::format(
          "the run in {} found no clusters to extend; solve all items afresh", folder.string()));
    }
    // A published algorithm can measure a rate of exactly 0 or 1, which no answer could overturn.
    return Model{std::min(model.same_yes, 1 - 1e-6), std::max(model.different_yes, 1e-6)};
  });
}

}  // namespace hearsay
