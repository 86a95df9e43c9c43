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
constexpr double worthwhile = 1.05;     // what more threads or another block size must gain
constexpr double equal_queries = 1.01;  // within the luck of a seed

struct Timing {
  unsigned threads = 1;
  std::uint32_t block_size = 0;
  std::uint64_t items = 0;
  double seconds = INFINITY, per_item = 0;

  [[nodiscard]] double items_per_second() const { return real(items) / seconds; }
};

/// A job on a sample of its items, and with a simulated oracle in the place of a paid one.
class ShortJob {
 public:
  ShortJob(const Job& job, unsigned threads) : job_(job) {
    options_.threads = threads;
    planted_.n = job.n();
    const bool hinted = has_hints(options_, context_);
    // Rows that name items hold the job at its size.
    if (!options_.candidates && options_.similar.empty() && job.known.empty() &&
        job.certain.empty() && context_.previous == nullptr && job.table.empty())
      shorten(std::min(job.n(), (hinted ? hinted_per_thread : items_per_thread) * threads));
    if (job.spec.source == Source::planted || job.spec.source == Source::table) return;
    planted_.miss = planted_.false_yes = simulated_error(job);
    planted_.k = options_.k.value_or(u32(std::min(usual_clusters, planted_.n)));
    if (hinted) planted_.labels = likely_labels(planted_.n, options_, context_);
  }

  static double simulated_error(const Job& job) {
    return job.options.error_rate.value_or(has_hints(job.options, job.context) ? usual_judge_error
                                                                               : usual_error);
  }

  Timing time(std::uint32_t block_size) {
    options_.block_size = block_size;
    Timing timing{options_.threads, block_size, planted_.n};
    const Stopwatch all;
    for (int repeat = 0; repeat < most_repeats && all.seconds() < trial_seconds; ++repeat) {
      const Simulation trial = job_.spec.source == Source::table
                                   ? solve_table()
                                   : simulate(planted_, options_, context_);
      timing.per_item = real(trial.outcome.queries) / real(planted_.n);
      timing.seconds = std::min(timing.seconds, trial.seconds);
    }
    return timing;
  }

 private:
  void shorten(std::uint64_t n) {
    const std::uint64_t whole = std::exchange(planted_.n, n);
    const auto row_of = [=](Item item) { return u32(item * whole / n); };
    if (auto& budget = options_.budget) budget = count_of(real(*budget) * real(n) / real(whole));
    options_.expected_errors *= real(n) / real(whole);
    if (context_.vectors)
      context_.vectors = [row_of, all = context_.vectors](Item item, std::span<float> row) {
        all(row_of(item), row);
      };
    if (planted_.labels.empty() && !has_hints(options_, context_)) return;
    std::vector<Item> rows = indices(n);
    std::ranges::transform(rows, rows.begin(), row_of);
    context_.texts = context_.texts.take(rows);
    context_.constraints = context_.constraints.take(rows);
    if (planted_.labels.empty()) return;
    for (Item item = 0; item < n; ++item) planted_.labels[item] = planted_.labels[rows[item]];
    planted_.labels.resize(n);
  }

  [[nodiscard]] Simulation solve_table() const {
    AnswerIndex oracle(job_.table);
    const Stopwatch clock;
    return {solve_in_context(job_.n(), oracle, options_, context_), {}, clock.seconds()};
  }

  const Job& job_;
  PlantedSpec planted_ = job_.spec.planted;
  Options options_ = job_.options;
  Context context_ = job_.context;
};

void print_advice(const Job& job, const Timing& best, bool has_blocks) {
  fmt::print("\nFor the job file:\nthreads = {}\n", best.threads);
  if (has_blocks) fmt::print("block-size = {}\n", best.block_size);
  const Allocation wanted = allocation_for(job, best.threads);
  fmt::print("\nFor Slurm:\n#SBATCH --cpus-per-task={}\n#SBATCH --mem={}M\n\n", wanted.cores,
             wanted.megabytes);
  fmt::print("{}\n", wanted.describe());
}

}  // namespace

int tune_command(const Settings& settings) {
  Console console(settings.flag("quiet"));
  const Job job(spec_from(settings), Team::solo(),
                {.notice = [&](const std::string& text) { console.notice(text); }});
  const std::optional<Path> folder = settings.text("out");
  std::optional<FolderLock> lock;
  if (folder) lock.emplace(*folder);
  const unsigned most = job.options.threads > 0 ? job.options.threads : u32(thread_limit().value);
  const bool hinted = has_hints(job.options, job.context);
  if (job.paid())
    console.notice(fmt::format(
        "your oracle is not asked: the trials simulate {} at error {} (set {}--error-rate to "
        "match)",
        hinted
            ? "the clusters that the hints suggest"
            : fmt::format("{} clusters", job.options.k.value_or(std::min(usual_clusters, job.n()))),
        ShortJob::simulated_error(job), hinted ? "" : "-k and "));
  const std::uint32_t usual = Options().block_size;
  std::vector<std::uint32_t> block_sizes{job.options.block_size};
  for (const std::uint32_t size : {usual / 4, usual, usual * 4}) {
    if (size != block_sizes[0] && !job.options.candidates && !hinted) block_sizes.push_back(size);
  }

  fmt::print("threads  block-size      items  seconds  speed-up  efficiency  queries/item\n");
  Json rows = Json::array();
  std::optional<Timing> first;
  Timing best;
  for (unsigned threads = 1;; threads = std::min(most, 2 * threads)) {
    ShortJob trial(job, threads);
    double usual_per_item = 0;
    for (const std::uint32_t block_size : block_sizes) {
      const Timing now = trial.time(block_size);
      if (!first) first = best = now;
      if (block_size == block_sizes[0]) usual_per_item = now.per_item;
      const double speed_up = now.items_per_second() / first->items_per_second();
      fmt::print("{:7}  {:10}  {:9}  {:7.3f}  {:8.2f}  {:9.0f}%  {:12.2f}\n", threads, block_size,
                 now.items, now.seconds, speed_up, 100 * speed_up / threads, now.per_item);
      std::fflush(stdout);
      rows.push_back({{"threads", threads},
                      {"block_size", block_size},
                      {"items", now.items},
                      {"seconds", now.seconds},
                      {"speed_up", speed_up},
                      {"queries_per_item", now.per_item}});
      // Time is never bought with queries.
      if (now.items_per_second() > worthwhile * best.items_per_second() &&
          now.per_item <= equal_queries * usual_per_item)
        best = now;
    }
    if (threads == most) break;
  }
  print_advice(job, best, !hinted);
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
