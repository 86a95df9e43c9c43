// hearsay plan
#include "cli/catalogue.hpp"
#include "cli/console.hpp"
#include "cli/spec.hpp"
#include "io/cells.hpp"
#include "io/json_file.hpp"
#include "job/costs.hpp"
#include "job/simulate.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double journal_bytes = 5;  // per answer, on disk

struct Estimate : Cost {
  std::string_view algorithm;
};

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
    const std::vector<Estimate> estimates{
        {estimate_list(*path, options_from(settings), n), algorithm_names[0]}};
    return print_plan(settings, n, estimates);
  }
  if (!settings.has("n") || !settings.has("k") || !settings.has("error-rate")) {
    throw InputError(
        "plan needs --items and --text; or -n, -k and --error-rate, as in: hearsay plan -n 100000 "
        "-k 10 --error-rate 0.2");
  }
  const std::uint64_t n = settings.count("n", 2, max_items).value_or(2);
  Options options = options_from(settings);
  check_values(n, options);

  std::vector<Estimate> estimates;
  if (const auto share = settings.number("hints", 0, 1))
    estimates.push_back({estimate_hinted(n, options, *share), "hints"});
  for (std::size_t algorithm = 0; algorithm < algorithm_names.size(); ++algorithm) {
    options.algorithm = static_cast<Algorithm>(algorithm);
    estimates.push_back({estimate_without_hints(n, options), algorithm_names[algorithm]});
  }
  return print_plan(settings, n, estimates);
}

}  // namespace hearsay
