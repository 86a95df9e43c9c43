// Writes a run's result files, all but the summary and the report.
#include "job/run_job.hpp"

#include <fmt/format.h>

#include "io/clusters_csv.hpp"
#include "job/memory_file.hpp"
#include "job/model_file.hpp"
#include "report/outputs.hpp"
#include "report/rows.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

/// A review that someone has begun to fill in is never touched. The next one then has another name,
/// and ends with the certain answers so far, so that it can take that one's place.
void write_review_for(const Job& job, const Shown& shown, std::span<const Decision> decisions,
                      Facts& facts) {
  Path path = job.spec.out / "review.csv";
  for (int number = 2; was_edited(path) || job.spec.reads(path); ++number)
    path = job.spec.out / fmt::format("review-{}.csv", number);
  facts.review = path.filename();
  facts.review_rows = decisions.size();
  write_review(path, shown, decisions,
               facts.review == "review.csv" ? std::span<const AnsweredPair>() : job.certain);
}

void write_memory_for(const Job& job, Outcome& outcome) {
  if (outcome.status == Status::stopped ||
      (job.items.hashes.empty() && outcome.heard.answers.empty() && !job.extension))
    return void(std::filesystem::remove(job.spec.out / memory_file.name));
  RunMemory memory{job.extension ? job.extension->next_number() : outcome.clusters,
                   std::vector<std::uint64_t>(job.n()), job.items.hashes, std::move(outcome.heard)};
  parallel_each(job.n(), [&](std::size_t item) {
    memory.ids[item] = stable_hash(job.items.ids.name(u32(item)));
  });
  write_memory(job.spec.out, memory);
}

}  // namespace

std::vector<Item> write_results(Job& job, Outcome& outcome, Facts& facts) {
  Team& team = *job.context.team;
  const Path& folder = job.spec.out;
  const bool whole_table = job.spec.source == Source::table && !job.options.budget;
  const std::vector<Cluster> numbers =
      job.extension ? job.extension->numbers_for(outcome) : std::vector<Cluster>();
  const Shown shown{outcome,
                    job.items,
                    team,
                    whole_table                      ? job.table
                    : !outcome.heard.answers.empty() ? outcome.heard.answers
                                                     : outcome.opening,
                    numbers,
                    !job.spec.raw_ids};
  const std::vector<Item> typical = typical_members(shown);
  const std::vector<Decision> decisions = open_decisions(shown, typical, job.certain);
  write_details(folder, shown, typical, decisions);
  if (job.items.files.are_linked()) write_links(folder / links_file, shown);
  if (job.spec.gives_rows) {
    std::vector<std::string> paths;
    for (const InputFile& file : job.spec.record_files()) paths.push_back(file.path);
    facts.merged = write_rows(folder, shown, job.context.constraints, paths);
  }
  if (!job.poll.votes.empty()) {
    write_voters(folder / voters_file, shown, job.poll);
  } else if (team.rank() == 0 && std::filesystem::exists(folder / voters_file) &&
             read_start(folder / voters_file, voters_header.size()) == voters_header) {
    std::filesystem::remove(folder / voters_file);  // it was about other answers
  }
  if (team.rank() == 0) {
    write_cluster_list(folder / "cluster-sizes.csv", shown, typical);
    write_review_for(job, shown, decisions, facts);
    write_memory_for(job, outcome);
    outcome.fitted ? write_model(folder / model_file, *outcome.fitted)
                   : void(std::filesystem::remove(folder / model_file));
  }
  std::vector<Item> by_item(job.spec.wants_typical ? outcome.cluster.size() : 0);
  parallel_each(by_item.size(), [&](std::size_t item) {
    by_item[item] =
        outcome.cluster[item] < typical.size() ? typical[outcome.cluster[item]] : u32(item);
  });
  if (job.extension) {
    for (Cluster& cluster : outcome.cluster) cluster = numbers[cluster];
  }
  write_clusters(folder / "clusters.csv", job.items.ids, outcome, shown.protect, team);
  return by_item;
}

}  // namespace hearsay
