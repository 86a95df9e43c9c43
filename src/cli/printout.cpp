#include "cli/printout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/cells.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

std::string expectation(const Outcome& outcome) {
  const double expected = outcome.expected_misplaced;
  return (expected < 0.1  ? "no misplaced item"
          : expected < 10 ? fmt::format("{:.1f} misplaced", expected)
                          : with_commas(count_of(expected)) + " misplaced") +
         (outcome.cannot_know ? ", or more, since the errors are not independent" : "");
}

void print_doubt(const Doubt& doubt) {
  for (const auto& [items, why] :
       {std::pair(doubt.unsettled, "the oracle may repeat an error, or no pair is left to ask"),
        std::pair(doubt.unlisted, "the item's partner may not be among the listed pairs"),
        std::pair(
            doubt.contested,
            "the oracle goes against what the records show; --expert or --ask can settle that")}) {
    if (items >= 1)
      fmt::print("Doubt      {} of them because {}\n", with_commas(count_of(items - 0.5)), why);
  }
}

void print_ending(const Ending& ending) {
  if (ending.reason == Ending::none) return;
  fmt::print("Ended      {}\n",
             ending.reason == Ending::goal  ? "at the goal for misplaced items"
             : ending.reason == Ending::cap ? "at a limit, while questions were still worth asking"
             : ending.reason == Ending::price
                 ? fmt::format("when {} more questions would not save one misplaced item",
                               with_commas(count_of(ending.worth)))
                 : "short of --expected-errors, since no question can settle the rest");
  if (ending.reason == Ending::goal || ending.questions < 1) return;
  fmt::print("More       {} would ask about {} more, and save about {:.{}f} misplaced\n",
             ending.reason == Ending::cap
                 ? "the next wave"
                 : fmt::format("--worth {}", count_of(ending.further_worth)),
             with_commas(count_of(ending.questions)), ending.saved, ending.saved < 10 ? 2 : 0);
}

}  // namespace

void print_summary(const Path& folder, const Job& job, const Outcome& outcome, const Facts& facts) {
  if (facts.waiting_for > 0) {
    return fmt::print(
        "Waiting for {} answers. Fill in the answer column of {}, save it as {}, and run the same "
        "command again.\n",
        with_commas(facts.waiting_for), (folder / "questions.csv").string(),
        (folder / "answers.csv").string());
  }
  // jobs/slurm/requeue.sbatch looks for the last of these.
  const char* next = !job.paid() || job.spec.no_journal ? "The same command starts again"
                     : !facts.got_further
                         ? "The same command continues, but needs more time than this run had"
                         : "The same command continues from here";
  if (facts.kept_result) {
    return fmt::print("Stopped early; {} keeps its result from more answers. {}.\n",
                      folder.string(), next);
  }
  std::vector<std::string> sizes;
  for (std::size_t c = 0; c < std::min<std::size_t>(outcome.sizes.size(), 5); ++c)
    sizes.push_back(with_commas(outcome.sizes[c]));
  if (outcome.clusters > sizes.size()) sizes.emplace_back(sizes.empty() ? "all 1" : "...");
  fmt::print("Items      {}\n", with_commas(job.n()));
  std::vector<std::string> columns;
  for (const auto& [name, kind, shares] : outcome.columns)
    columns.push_back(fmt::format("{} as {}", excerpt(name), kind));
  if (!columns.empty()) fmt::print("Compared   {}\n", fmt::join(columns, ", "));
  std::vector<std::string> ignored(job.ignored.size());
  std::ranges::transform(job.ignored, ignored.begin(), excerpt);
  if (!ignored.empty())
    fmt::print("Ignored    {}, since alike records do not agree there; --text overrules that\n",
               fmt::join(ignored, ", "));
  if (const std::optional<Extension>& changes = job.extension)
    fmt::print("Changes    {} new, {} edited, {} deleted\n", with_commas(changes->added),
               changes->checked ? with_commas(changes->edited) : "none known to be",
               with_commas(changes->deleted));
  fmt::print("Method     {}, since {}\n", method_name(job, outcome), outcome.why);
  fmt::print("Clusters   {} (sizes {})\n", with_commas(outcome.clusters), fmt::join(sizes, "; "));
  if (outcome.unresolved > 0)
    fmt::print("Unplaced   {}, each alone in its cluster\n", with_commas(outcome.unresolved));
  if (outcome.queries == 0 && outcome.status == Status::complete && !facts.expert) {
    fmt::print("Queries    0: nothing was asked\n");
  } else {
    fmt::print("Queries    {} ({:.1f} per item) in {} round{}\n", with_commas(outcome.queries),
               real(outcome.queries) / real(job.n()), with_commas(outcome.rounds),
               outcome.rounds == 1 ? "" : "s");
  }
  if (facts.expert) fmt::print("Expert     {} answers\n", with_commas(facts.expert->queries));
  std::vector<std::string> rates;
  if (outcome.measured.same)
    rates.push_back(fmt::format("{:.1f}% of true pairs", 100 * outcome.model.same_yes));
  if (outcome.measured.different)
    rates.push_back(fmt::format("{:.1f}% of {}", 100 * outcome.model.different_yes,
                                rates.empty() ? "different pairs" : "others"));
  if (outcome.model.same_yes > 0 && !rates.empty())
    fmt::print("Oracle     says yes to {}\n", fmt::join(rates, " and "));
  if (facts.disagreements)
    fmt::print("Disagree   {} pairs contradict the result\n", with_commas(*facts.disagreements));
  if (facts.disagreeing_weight)
    fmt::print("Weight     {:.10g} in those pairs\n", *facts.disagreeing_weight);
  if (outcome.unresolved < job.n()) fmt::print("Expected   {}\n", expectation(outcome));
  print_doubt(outcome.doubt);
  print_ending(outcome.ending);
  if (const Audit& audit = outcome.audit;
      audit.items > 0 &&
      (audit.failed > 0 ||
       audit.at_most < std::min(audit.among, real(job.n() - outcome.unresolved)))) {
    fmt::print(
        "Audit      {} of {} items failed, which rules out more than {} misplaced{}{}\n",
        with_commas(audit.failed), with_commas(audit.items), with_commas(count_of(audit.at_most)),
        outcome.method == Method::guided
            ? fmt::format(" among about {} in large clusters", with_commas(count_of(audit.among)))
            : "",
        outcome.cannot_know ? " by chance errors" : "");
  }
  if (const auto& judged = facts.score) {
    fmt::print(
        "Misplaced  {} (ARI {:.4f}){}\n", with_commas(judged->score.misplaced), judged->score.ari,
        judged->scored == judged->items
            ? ""
            : fmt::format(" of the {} with a truth; if those are a random sample, {} to {} of all",
                          with_commas(judged->scored), with_commas(count_of(judged->low)),
                          with_commas(count_of(judged->high))));
  }
  fmt::print(
      "Time       {:.2f} s{}\n", facts.seconds,
      job.paid() ? fmt::format(", of which the oracle took {:.2f}", outcome.oracle_seconds) : "");
  if (const char* kind = job.spec.has_workbook ? "xlsx" : "csv"; job.spec.gives_rows)
    fmt::print("Rows       {}.{} has yours with their clusters, and merged.{} one for each\n",
               (folder / "records").string(), kind, kind);
  fmt::print("Written    {}, {}{}{}summary.json, report.html\n", (folder / "clusters.csv").string(),
             job.items.files.are_linked() ? "links.csv, " : "",
             job.poll.votes.empty() ? "" : "voters.csv, ", outcome.fitted ? "model.json, " : "");
  if (facts.review_rows > 0)
    fmt::print("Review     {} doubtful pair(s) in {}; answer any, and pass it as --certain\n",
               with_commas(facts.review_rows), (folder / facts.review).string());
  if (outcome.status == Status::stopped) {
    fmt::print("Stopped early; this is the best result so far. {}.\n", next);
  }
}

}  // namespace hearsay
