// hearsay tune
#include "cli/catalogue.hpp"
#include "cli/console.hpp"
#include "cli/spec.hpp"
#include "hints/hints.hpp"
#include "io/cells.hpp"
#include "io/folder_lock.hpp"
#include "io/json_file.hpp"
#include "job/simulate.hpp"
#include "report/report.hpp"
#include "support/machine.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

// These keep a trial short, and every thread fed.
constexpr std::uint64_t items_per_thread = 2'000'000, hinted_per_thread = 25'000;
// What stands in for a paid oracle, unless the user says otherwise.
constexpr std::uint64_t usual_clusters = 10;
constexpr double usual_error = 0.2, usual_judge_error = 0.05;
constexpr double trial_seconds = 0.5;  // a shorter trial is repeated, and its best time counts
constexpr int most_repeats = 3;
constexpr double worthwhile = 1.05;  // what more threads or another block size must gain

struct Timing {
  unsigned threads = 1;
  std::uint32_t block_size = 0;
  double seconds = 0, per_item = 0;
};

/// Turns the job into a short one.
void shorten(Job& job, unsigned threads, bool hinted) {
  PlantedSpec& planted = job.spec.planted;
  Options& options = job.options;
  planted.n = job.n();
  // Rows that name items hold the job at its size.
  if (options.candidates || !options.similar.empty() || !job.known.empty() ||
      !job.certain.empty() || job.context.previous != nullptr)
    return;
  planted.n = std::min(job.n(), (hinted ? hinted_per_thread : items_per_thread) * threads);
  planted.labels.resize(std::min<std::size_t>(planted.n, planted.labels.size()));
  options.vectors = options.vectors.first(options.vectors.size() / job.n() * planted.n);
  if (auto& budget = options.budget)
    budget = count_of(real(*budget) * real(planted.n) / real(job.n()));
  options.expected_errors *= real(planted.n) / real(job.n());
}

/// Puts a simulated oracle in the place of a paid one.
void simulate(Job& job, bool hinted, Console& console) {
  PlantedSpec& planted = job.spec.planted;
  planted.miss = planted.false_yes =
      job.options.error_rate.value_or(hinted ? usual_judge_error : usual_error);
  planted.k = job.options.k.value_or(u32(std::min(usual_clusters, planted.n)));
  if (hinted) planted.labels = likely_labels(planted.n, job.options, job.context);
  console.notice(fmt::format(
      "your oracle is not asked: the trials simulate {} at error {} (set {}--error-rate to match)",
      hinted ? "the clusters that the hints suggest" : fmt::format("{} clusters", planted.k),
      planted.miss, hinted ? "" : "-k and "));
}

Timing time_job(Job& job, unsigned threads, std::uint32_t block_size) {
  job.options.threads = threads;
  job.options.block_size = block_size;
  Timing timing{threads, block_size, INFINITY};
  const Stopwatch all;
  for (int repeat = 0; repeat < most_repeats && all.seconds() < trial_seconds; ++repeat) {
    double seconds = 0;
    if (job.spec.source == Source::table) {
      AnswerIndex oracle(job.table);
      const Stopwatch clock;
      timing.per_item =
          real(solve_in_context(job.n(), oracle, job.options, job.context).queries) / real(job.n());
      seconds = clock.seconds();
    } else {
      const Simulation trial = simulate(job.spec.planted, job.options, job.context);
      timing.per_item = real(trial.outcome.queries) / real(job.spec.planted.n);
      seconds = trial.seconds;
    }
    timing.seconds = std::min(timing.seconds, seconds);
  }
  return timing;
}

}  // namespace

int tune_command(const Settings& settings) {
  Console console(settings.flag("quiet"));
  Team solo;
  Job job(spec_from(settings), solo,
          {.notice = [&](const std::string& text) { console.notice(text); }});
  const std::optional<Path> folder = settings.text("out");
  std::optional<FolderLock> lock;
  if (folder) lock.emplace(*folder);
  const double memory = memory_needed(job.n(), job.options, job.context);
  const unsigned most = job.options.threads > 0 ? job.options.threads : u32(thread_limit().value);
  const bool hinted = has_hints(job.options, job.context);
  if (job.spec.source != Source::table) shorten(job, most, hinted);
  if (job.paid()) simulate(job, hinted, console);
  std::vector<std::uint32_t> block_sizes{job.options.block_size};
  for (const std::uint32_t size : {4096U, 16384U, 65536U}) {
    if (size != block_sizes[0] && !job.options.candidates && !hinted) block_sizes.push_back(size);
  }

  fmt::print("threads  block-size  seconds  speed-up  efficiency  queries/item\n");
  Json rows = Json::array();
  std::optional<Timing> first;
  Timing best;
  for (unsigned threads = 1;; threads = std::min(most, 2 * threads)) {
    for (const std::uint32_t block_size : block_sizes) {
      const Timing now = time_job(job, threads, block_size);
      if (!first) first = best = now;
      const double speed_up = first->seconds / now.seconds;
      fmt::print("{:7}  {:10}  {:7.3f}  {:8.2f}  {:9.0f}%  {:12.2f}\n", threads, block_size,
                 now.seconds, speed_up, 100 * speed_up / threads, now.per_item);
      rows.push_back({{"threads", threads},
                      {"block_size", block_size},
                      {"seconds", now.seconds},
                      {"speed_up", speed_up},
                      {"queries_per_item", now.per_item}});
      // Time is never bought with queries.
      if (now.seconds * worthwhile < best.seconds && now.per_item <= 1.01 * first->per_item)
        best = now;
    }
    if (threads == most) break;
  }
  constexpr double headroom = 1.5, oracle_megabytes = 200;  // Slurm kills a job that takes more
  const std::size_t megabytes = count_of(headroom * memory / 1e6 + oracle_megabytes);
  fmt::print("\nFor the job file:\nthreads = {}\n", best.threads);
  if (!hinted) fmt::print("block-size = {}\n", best.block_size);
  fmt::print("\nFor Slurm:\n#SBATCH --cpus-per-task={}\n#SBATCH --mem={}M\n", best.threads,
             megabytes);
  if (!folder) return exit_ok;
  write_json(*folder / "tune.json",
             {{"format", folder_format},
              {"threads", best.threads},
              {"block_size", best.block_size},
              {"trials", rows}},
             2);
  write_report(*folder);
  return exit_ok;
}

}  // namespace hearsay
