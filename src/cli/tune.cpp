// hearsay tune
#include "cli/catalogue.hpp"
#include "cli/console.hpp"
#include "cli/spec.hpp"
#include "io/cells.hpp"
#include "io/json_file.hpp"
#include "job/trial.hpp"
#include "report/report.hpp"
#include "support/machine.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::uint64_t items_per_thread = 2'000'000;  // keeps a trial short, and every thread fed
constexpr double trial_seconds = 0.5;  // a shorter trial is repeated, and its best time counts
constexpr int most_repeats = 3;
constexpr double worthwhile = 1.05;  // what more threads or another block size must gain

struct Timing {
  unsigned threads = 1;
  std::uint32_t block_size = 0;
  double seconds = 0, per_item = 0;
};

/// Turns the job into a short one that costs nothing.
void shorten(Job& job, unsigned threads, Console& console) {
  if (job.spec.source == Source::table) return;
  if (job.paid()) {
    const double error = job.options.error_rate.value_or(0.2);
    job.spec.planted = {job.n(), job.options.k.value_or(u32(std::min<std::uint64_t>(10, job.n()))),
                        error, error};
    console.notice(
        fmt::format("your oracle is not asked: the trials simulate {} clusters at error {} (set -k "
                    "and --error-rate to match)",
                    job.spec.planted.k, error));
  }
  if (job.options.candidates || !job.known.empty()) return;
  job.spec.planted.n = std::min(job.n(), items_per_thread * threads);
  if (auto& budget = job.options.budget)
    budget = count_of(real(*budget) * real(job.spec.planted.n) / real(job.n()));
  job.options.expected_errors *= real(job.spec.planted.n) / real(job.n());
}

Timing time_job(Job& job, unsigned threads, std::uint32_t block_size) {
  job.options.threads = threads;
  job.options.block_size = block_size;
  Timing timing{threads, block_size, 1e300};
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
      const Trial trial = run_trial(job.spec.planted, job.options);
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
  shorten(job, most, console);
  std::vector<std::uint32_t> block_sizes{job.options.block_size};
  for (const std::uint32_t size : {4096U, 16384U, 65536U}) {
    if (size != block_sizes[0] && !job.options.candidates) block_sizes.push_back(size);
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
  const std::size_t megabytes = count_of(1.5 * memory / 1e6) + 200;
  fmt::print("\nFor the job file:\nthreads = {}\nblock-size = {}\n", best.threads, best.block_size);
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
