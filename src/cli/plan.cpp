// hearsay plan
#include "cli/catalogue.hpp"
#include "cli/console.hpp"
#include "cli/spec.hpp"
#include "io/cells.hpp"
#include "io/json_file.hpp"
#include "job/simulate.hpp"
#include "published/published.hpp"
#include "published/sizes.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

constexpr std::uint64_t rehearsed_items = 1'000'000;          // a second's work
constexpr std::uint64_t tried_items = 2000, most_trials = 5;  // a second or two as well
constexpr double slight_error = 0.1;   // up to this rate, pivots find what the spectrum cannot show
constexpr double failed_share = 0.01;  // of the items; a simulation that misplaces more has failed
constexpr double sample_bytes = 8;     // per answer, in memory
constexpr double journal_bytes = 5;    // per answer, on disk
constexpr double id_bytes = 17;        // per item, for a plug-in

struct Estimate {
  std::string_view algorithm;
  std::string obstacle = {};  ///< empty if it can run
  double queries = 0, rounds = 0, memory = 0;
};

/// Runs the real algorithm on a simulation, with at most a million items, and scales its growth.
void estimate_adaptive(std::uint64_t n, Options options, Estimate& estimate) {
  const double k = options.k.value_or(1);
  const double error = options.error_rate.value_or(0);
  const double spectral_threshold = k * k * error * (1 - error) / std::pow(1 - 2 * error, 2);
  if (spectral_threshold > real(std::min<std::uint64_t>(n, published::max_sample)) &&
      error > slight_error) {
    throw InputError("out of reach: no sample that it can afford would show the clusters");
  }
  const std::uint64_t simulated = std::min(n, rehearsed_items);
  PlantedSpec spec{simulated, u32(std::min(k, real(simulated))), error, error};
  options.expected_errors *= real(simulated) / real(n);
  options.k.reset();
  options.error_rate.reset();
  // A short list's cost depends on its luck, and it takes no time to try several.
  const std::uint64_t trials = std::clamp<std::uint64_t>(tried_items / simulated, 1, most_trials);
  double misplaced = 0;
  for (std::uint64_t seed = 1; seed <= trials; ++seed) {
    spec.seed = seed;
    const Simulation trial = simulate(spec, options);
    const double queries = real(trial.outcome.queries);
    const double growth = real(trial.growth);
    misplaced += real(trial.score.misplaced) / real(trials);
    estimate.queries += (queries + growth / real(simulated) * real(n - simulated)) / real(trials);
    estimate.rounds += real(trial.outcome.rounds) / real(trials);
    estimate.memory = sample_bytes * (queries - growth);
  }
  if (misplaced > failed_share * real(simulated) + 3 * options.expected_errors + 1) {
    throw InputError(fmt::format("out of reach: a simulation misplaced {:.0f}% of the items",
                                 100 * misplaced / real(simulated)));
  }
}

/// Simulates lists of neighbours, of which this share is in the item's cluster.
Estimate estimate_hinted(std::uint64_t n, Options options, double share) {
  constexpr std::size_t listed = 10;  // and as many list the item
  const std::uint64_t simulated = std::min(n, rehearsed_items / listed);
  const double scale = real(simulated) / real(n);
  const double error = options.error_rate.value_or(0);
  const std::size_t k = count_of(options.k.value_or(1) * scale);
  PlantedSpec spec{.n = simulated, .miss = error, .false_yes = error, .labels = indices(simulated)};
  for (Cluster& label : spec.labels) label = u32(label % k);
  Random random(options.seed, Purpose::hints);
  std::vector<Pair> pairs;
  for (Item a = 0; a < simulated; ++a) {
    for (std::size_t draw = 0; draw < listed; ++draw) {
      const Item b = random.uniform() < share ? u32(a % k + k * random.below(simulated / k))
                                              : random.below(simulated);
      if (a != b) pairs.push_back({a, b});
    }
  }
  options.similar = pairs;
  options.expected_errors *= scale;
  options.k.reset();
  const Outcome outcome = simulate(spec, options).outcome;
  return {"hints", "", real(outcome.queries) / scale, real(outcome.rounds),
          memory_needed(n, options, {})};
}

Estimate estimate(std::uint64_t n, Options options, std::size_t algorithm) {
  options.algorithm = static_cast<Algorithm>(algorithm);
  Estimate result{algorithm_names[algorithm]};
  try {
    if (options.algorithm == Algorithm::adaptive) {
      estimate_adaptive(n, options, result);
    } else {
      published::check_published(n, options);
      const published::PublishedCost cost = published::published_cost(n, options);
      result = {result.algorithm, "", cost.sampling + cost.growth, cost.rounds, cost.sampling};
      if (cost.rounds > real(options.rounds.value_or(unlimited)))
        throw InputError(
            fmt::format("takes {:.0f} rounds, which --rounds does not allow", cost.rounds));
    }
    result.memory += memory_needed(n, options, {.callers_bytes = id_bytes * real(n)});
  } catch (const InputError& error) {
    result.obstacle = split(error.what(), ';')[0];
  }
  return result;
}

/// Takes the clusters that the list's scores suggest for the truth, and simulates an oracle on
/// them. Without scores, or an error rate, the whole list is the estimate.
Estimate estimate_list(const std::string& path, Options options, std::uint64_t& n) {
  Ids ids;
  Sheet sheet(path, Shape::pairs);
  while (sheet.next()) {
    for (const std::size_t field : {0U, 1U}) ids.add(sheet.id(field));
  }
  n = ids.size();
  const PairList list = read_pairs(path, {}, ids);
  options.candidates = list.pairs;
  options.candidate_scores = list.scores;
  Estimate result{algorithm_names[0], "", real(list.pairs.size()), 1,
                  memory_needed(n, options, {})};
  const std::optional<double> error = std::exchange(options.error_rate, {});
  if (list.scores.empty() || !error) return result;
  const PlantedSpec spec{
      .n = n, .miss = *error, .false_yes = *error, .labels = likely_labels(n, options)};
  const Simulation trial = simulate(spec, options);
  result.queries = real(trial.outcome.queries);
  result.rounds = real(trial.outcome.rounds);
  return result;
}

void print_table(std::uint64_t n, const std::vector<Estimate>& estimates,
                 std::optional<double> price) {
  fmt::print("{:20} {:>17} {:>9} {:>7} {:>10} {:>14}{}\n", "algorithm", "queries", "per item",
             "rounds", "memory", "journal", price ? fmt::format(" {:>14}", "cost") : "");
  for (const Estimate& row : estimates) {
    if (!row.obstacle.empty()) {
      fmt::print("{:20} {}\n", row.algorithm, row.obstacle);
      continue;
    }
    fmt::print("{:20} {:>17} {:>9.1f} {:>7.0f} {:>7.2f} GB {:>11.2f} GB{}\n", row.algorithm,
               with_commas(count_of(row.queries)), row.queries / real(n), row.rounds,
               row.memory / 1e9, journal_bytes * row.queries / 1e9,
               price ? fmt::format(" {:>14.2f}", *price * row.queries) : "");
  }
}

void print_json(const std::vector<Estimate>& estimates, std::optional<double> price) {
  Json all = Json::object();
  for (const Estimate& row : estimates) {
    Json& entry = all[std::string(row.algorithm)];
    entry["feasible"] = row.obstacle.empty();
    if (!row.obstacle.empty()) {
      entry["reason"] = row.obstacle;
      continue;
    }
    entry["queries"] = count_of(row.queries);
    entry["rounds"] = count_of(row.rounds);
    entry["memory"] = count_of(row.memory);
    entry["journal"] = count_of(journal_bytes * row.queries);
    if (price) entry["cost"] = *price * row.queries;
  }
  fmt::print("{}\n", all.dump(2));
}

int print_plan(const Settings& settings, std::uint64_t n, const std::vector<Estimate>& estimates) {
  const std::optional<double> price = settings.number("price", 0);
  settings.flag("json") ? print_json(estimates, price) : print_table(n, estimates, price);
  return exit_ok;
}

/// For a list of records, which has no k and no known error rate, there is only a range.
void plan_records(Settings settings) {
  // English takes about four bytes a token, and hearsay-chat's instruction this many.
  constexpr double bytes_per_token = 4, instruction_tokens = 70;
  const std::optional<double> price = settings.number("price", 0);
  if (settings.has("hints"))
    throw InputError("--hints is a guess, and --items has real hints to plan on; leave it out");
  settings.set(settings.has("workers") ? "exec" : "python", "plan");  // it is never asked
  Console console(settings.flag("json"));
  const Job job(spec_from(settings), Team::solo(),
                {.notice = [&](const std::string& text) { console.notice(text); }});
  for (const std::string& warning : job.warnings) console.warn(warning);
  const auto [least, most] = likely_questions(job);
  double bytes = 0;
  for (Item item = 0; item < job.n(); ++item) bytes += real(job.items.shown.text(item).size());
  const auto tokens = count_of(instruction_tokens + 2 * bytes / real(job.n()) / bytes_per_token);
  Json plan{
      {"items", job.n()}, {"queries", {least, most}}, {"tokens", {least * tokens, most * tokens}}};
  const Allocation wanted = allocation_for(job, threads_for(job.options));
  plan["memory"] = count_of(wanted.solver_bytes);
  plan["allocation"] = {{"cores", wanted.cores}, {"megabytes", wanted.megabytes}};
  if (price) plan["cost"] = {*price * real(least), *price * real(most)};
  if (settings.flag("json")) return fmt::print("{}\n", plan.dump(2));
  fmt::print("Items      {}\n", with_commas(job.n()));
  fmt::print("Queries    {} to {} ({:.1f} to {:.1f} per item)\n", with_commas(least),
             with_commas(most), real(least) / real(job.n()), real(most) / real(job.n()));
  fmt::print("Tokens     {} to {}, with hearsay-chat and one pair a request\n",
             with_commas(least * tokens), with_commas(most * tokens));
  fmt::print("Memory     {} MB in all: {}\n", with_commas(wanted.megabytes), wanted.describe());
  if (price) fmt::print("Cost       {:.2f} to {:.2f}\n", *price * real(least), *price * real(most));
}

}  // namespace

int plan_command(const Settings& settings) {
  if (settings.has("items")) {
    plan_records(settings);
    return exit_ok;
  }
  for (const OptionSpec& option : std::ranges::find(commands(), "plan", &Command::name)->options) {
    if (option.group == "Records" && settings.has(std::string(option.name)))
      throw InputError(fmt::format("{} needs --items; add that file", option.flag()));
  }
  if (const auto path = settings.text("candidates")) {
    std::uint64_t n = 0;
    const std::vector<Estimate> estimates{estimate_list(*path, options_from(settings), n)};
    return print_plan(settings, n, estimates);
  }
  if (!settings.has("n") || !settings.has("k") || !settings.has("error-rate")) {
    throw InputError(
        "plan needs --items and --text; or -n, -k and --error-rate, as in: hearsay plan -n 100000 "
        "-k 10 --error-rate 0.2");
  }
  const std::uint64_t n = settings.count("n", 2, max_items).value_or(2);
  const Options options = options_from(settings);
  check_values(n, options);

  // With every pair asked, an item is still confused with another cluster at about this rate.
  const double error = options.error_rate.value_or(0);
  const double k = options.k.value_or(1);
  const double confused =
      real(n) * (k - 1) * std::pow(4 * error * (1 - error), real(n) / k - 1) / 2;
  std::vector<Estimate> estimates;
  if (const auto share = settings.number("hints", 0, 1))
    estimates.push_back(estimate_hinted(n, options, *share));
  for (std::size_t algorithm = 0; algorithm < algorithm_names.size(); ++algorithm) {
    estimates.push_back(confused > std::max(1.0, options.expected_errors) * 10
                            ? Estimate{algorithm_names[algorithm],
                                       "out of reach: the clusters are too small for this noise, "
                                       "even with all pairs"}
                            : estimate(n, options, algorithm));
  }
  return print_plan(settings, n, estimates);
}

}  // namespace hearsay
