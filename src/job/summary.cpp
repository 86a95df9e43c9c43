#include "job/summary.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"
#include "io/json_file.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

Json to_json(const Scoring& judged) {
  const Score& score = judged.score;
  Json fields{{"misplaced", score.misplaced}, {"ari", score.ari}, {"precision", score.precision},
              {"recall", score.recall},       {"f1", score.f1},   {"vi", score.vi},
              {"b_cubed", score.b_cubed}};
  if (judged.scored < judged.items) {
    fields["scored"] = judged.scored;
    fields["misplaced_interval"] = {count_of(judged.low), count_of(judged.high)};
  }
  return fields;
}

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json resolved_options(const Job& job, const Outcome& outcome) {
  Json resolved = Json::object();
  for (std::pair<std::string, std::string> option : job.spec.as_written) {
    auto& [name, value] = option;
    std::ranges::replace(name, '-', '_');
    resolved[lower(name)] = value;
  }
  const Options& options = job.options;
  resolved["oracle"] = source_names[static_cast<std::size_t>(job.spec.source)];
  resolved["algorithm"] = algorithm_names[static_cast<std::size_t>(options.algorithm)];
  resolved["objective"] = objective_names[static_cast<std::size_t>(options.objective)];
  resolved["k"] = or_null(options.k);
  resolved["error_rate"] = or_null(options.error_rate);
  resolved["expected_errors"] = options.expected_errors;
  resolved["worth"] = or_null(options.worth);
  resolved["budget"] = or_null(job.spec.options.budget);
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

std::string_view method_name(const Job& job, const Outcome& outcome) {
  constexpr std::array<std::string_view, 4> names{"blind", "guided", "recorded", "local-search"};
  return outcome.method == Method::published ? algorithm_names[u32(job.options.algorithm)]
                                             : names[u32(outcome.method)];
}

std::string score_json(const Scoring& judged) { return to_json(judged).dump(2); }

void write_summary(const Path& folder, const Job& job, const Outcome& outcome, const Facts& facts) {
  Json summary{{"format", folder_format},
               {"version", HEARSAY_VERSION},
               {"status", status_name(outcome, facts)},
               {"method", method_name(job, outcome)},
               {"method_reason", outcome.why},
               {"items", job.n()},
               {"clusters", outcome.clusters},
               {"unresolved", outcome.unresolved},
               {"unplaceable", outcome.unplaceable},
               {"hidden_size", outcome.hidden_size},
               {"expected_misplaced", outcome.expected_misplaced},
               {"queries", outcome.queries},
               {"rounds", outcome.rounds},
               {"seconds", facts.seconds},
               {"oracle_seconds", outcome.oracle_seconds},
               {"solver_seconds", facts.seconds - outcome.oracle_seconds},
               {"threads", outcome.threads},
               {"ranks", job.context.team->size()},
               {"peak_memory", facts.peak_memory},
               {"phases", Json::object()},
               {"model",
                {{"same_yes", outcome.model.same_yes},
                 {"different_yes", outcome.model.different_yes},
                 {"unclear_share", outcome.unclear_share},
                 {"fits", !outcome.cannot_know},
                 {"same_measured", outcome.measured.same},
                 {"different_measured", outcome.measured.different}}},
               {"warnings", outcome.warnings},
               {"options", resolved_options(job, outcome)}};
  if (outcome.queries == 0 && outcome.fitted && !outcome.measured.same &&
      !outcome.measured.different)
    summary["model"]["same_yes"] = summary["model"]["different_yes"] = nullptr;
  for (const Phase& phase : outcome.phases) {
    summary["phases"][phase.name] = {{"queries", phase.queries}, {"seconds", phase.seconds}};
  }
  if (const Audit& audit = outcome.audit; audit.items > 0) {
    summary["audit"] = {{"items", audit.items},
                        {"answers", audit.answers},
                        {"failed", audit.failed},
                        {"misplaced_at_most", count_of(audit.at_most)},
                        {"contradicts", audit.contradicts}};
    if (outcome.method == Method::guided) summary["audit"]["among"] = count_of(audit.among);
  }
  if (const Ending& ending = outcome.ending; ending.reason != Ending::none) {
    constexpr std::array reasons{"", "goal", "worth", "beyond_questions", "cap"};
    summary["ending"] = {{"reason", reasons[ending.reason]},
                         {"worth", ending.worth},
                         {"further_worth", ending.further_worth},
                         {"further_queries", count_of(ending.questions)},
                         {"further_saved", ending.saved}};
  }
  if (const Doubt& doubt = outcome.doubt; doubt.unsettled + doubt.unlisted > 0)
    summary["doubt"] = {{"unsettled", doubt.unsettled},
                        {"unlisted", doubt.unlisted},
                        {"contested", doubt.contested}};
  if (const std::optional<Extension>& extension = job.extension) {
    summary["changes"] = {{"new", extension->added},
                          {"edited", extension->edited},
                          {"deleted", extension->deleted},
                          {"edits_checked", extension->checked}};
  }
  if (!facts.review.empty())
    summary["review"] = {{"file", facts.review}, {"rows", facts.review_rows}};
  for (const auto& [name, kind, shares] : outcome.columns) {
    Json& column = summary["columns"].emplace_back(Json{{"name", name}, {"kind", kind}});
    for (std::size_t joined = 0; shares && joined < 2; ++joined)
      column[joined != 0 ? "joined" : "apart"] = {{"equal", (*shares)[joined].equal},
                                                  {"conflicting", (*shares)[joined].conflicting}};
  }
  // A measure finds the records again from there.
  if (std::ranges::any_of(job.spec.inputs(), &Path::is_relative))
    summary["run_from"] = std::filesystem::proximate(std::filesystem::current_path(), folder);
  if (!job.ignored.empty()) summary["ignored_columns"] = job.ignored;
  if (outcome.hint_quality) summary["hint_quality"] = *outcome.hint_quality;
  if (facts.bought) summary["new_queries"] = *facts.bought;
  if (facts.expert)
    summary["expert"] = {{"queries", facts.expert->queries}, {"new_queries", facts.expert->bought}};
  if (facts.disagreeing_weight) summary["disagreeing_weight"] = *facts.disagreeing_weight;
  if (facts.disagreements) summary["disagreements"] = *facts.disagreements;
  if (facts.score) summary["score"] = to_json(*facts.score);
  write_json(folder / "summary.json", summary, 2);
}

FinishedRun finished_run(const Path& folder) {
  return read_json(folder / "summary.json", [&](const Json& summary) {
    const std::string status = summary.at("status");
    const Json& stored = summary.at("model");
    const Model model = stored.at("same_yes").is_null()
                            ? unmeasured
                            : Model{stored.at("same_yes"), stored.at("different_yes")};
    if (status != "complete" && status != "budget") {
      throw InputError(fmt::format("the run in {} is {}; finish it before extending it",
                                   folder.string(), status));
    }
    if (!(model.same_yes > model.different_yes)) {
      throw InputError(fmt::format(
          "the run in {} found no clusters to extend; solve all items afresh", folder.string()));
    }
    // A published algorithm can measure a rate of exactly 0 or 1, which no answer could overturn.
    const Model rates{std::min(model.same_yes, 1 - 1e-6), std::max(model.different_yes, 1e-6)};
    const std::uint64_t clusters = summary.at("clusters");
    const std::uint64_t unresolved = summary.at("unresolved");
    // Under -k, the unresolved items have no clusters of their own, but a confidence of 0.
    const bool capped = summary.at("options").at("k") == clusters;
    return FinishedRun{rates, capped ? clusters : clusters - std::min(clusters, unresolved),
                       summary.at("items"), summary.value("method", "") == "guided",
                       status == "budget"};
  });
}

}  // namespace hearsay
