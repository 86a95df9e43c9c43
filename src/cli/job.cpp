#include "cli/job.hpp"

#include <fmt/format.h>

#include "cli/summary.hpp"
#include "io/cells.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::uint64_t offline_rounds = 15;

Source source_from(const Settings& settings) {
  std::vector<std::string> given;
  Source source = Source::planted;
  for (std::size_t i = 0; i < source_names.size(); ++i) {
    const std::string name(source_names[i]);
    if (name == "offline" ? !settings.flag(name) : !settings.has(name)) continue;
    if (settings.text(name) == "") settings.reject(name, "filled in");
    given.push_back("--" + name);
    source = static_cast<Source>(i);
  }
  if (given.size() == 1) return source;
  throw InputError(
      given.empty()
          ? "no oracle was given; add --planted, --table, --exec, --plugin or --offline"
          : fmt::format("{} cannot be combined; choose one oracle", fmt::join(given, " and ")));
}

/// Refuses options that would silently do nothing.
void check_relevance(const Settings& settings, Source source) {
  const auto needs = [&](const std::string& name, bool holds, const char* what) {
    if (settings.has(name) && !holds)
      throw InputError(
          fmt::format("{}{} needs {}; leave it out", name.size() == 1 ? "-" : "--", name, what));
  };
  needs("threshold", source == Source::table, "--table");
  needs("candidates", source != Source::table, "an oracle other than --table");
  needs("plugin-arg", source == Source::plugin, "--plugin");
  needs("workers", source == Source::exec, "--exec");
  needs("pass-columns",
        settings.has("items") && (source == Source::exec || source == Source::offline),
        "--items, and --exec or --offline");
  needs("columns", source == Source::table || settings.has("items"), "--table or --items");
  for (const char* name : {"n", "items"})
    needs(name, source != Source::planted, "an oracle other than --planted, which has its own n");
  if (settings.has("n") && settings.has("items"))
    throw InputError("-n and --items both give the items; choose one");
}

Layout layout_from(const Settings& settings) {
  Layout layout;
  if (const auto columns = settings.text("columns")) layout.columns = split(*columns, ',');
  if (settings.has("header")) layout.header = settings.flag("header");
  return layout;
}

Settings planted_keys(const std::string& text) {
  static constexpr std::array<std::string_view, 10> names{
      "n", "k", "error", "miss", "false", "zipf", "strays", "silent", "truth", "seed"};
  Settings keys("--planted: ");
  for (const std::string& part : split(text, ',')) {
    const std::size_t equals = part.find('=');
    const std::string name(trim(part.substr(0, equals)));
    if (equals == std::string::npos || std::ranges::count(names, name) == 0 || keys.has(name)) {
      throw InputError(fmt::format("--planted: cannot use {}; write key=value once for any of {}",
                                   excerpt(part), fmt::join(names, ", ")));
    }
    keys.set(name, std::string(trim(std::string_view(part).substr(equals + 1))));
  }
  return keys;
}

void load_planted(const std::string& text, Job& job) {
  Settings keys = planted_keys(text);
  const auto path = keys.text("truth");
  if (!path) {
    job.planted = planted_from(keys);
    job.items.ids = Ids::numbered(job.planted.n);
    return;
  }
  Labelling truth = read_labelling(*path);
  if (keys.count("n").value_or(truth.ids.size()) != truth.ids.size() || keys.has("zipf")) {
    throw InputError(fmt::format(
        "--planted: {} gives the items and their clusters; leave out n and zipf", *path));
  }
  keys.set("n", std::to_string(truth.ids.size()));
  keys.set("k", "1");
  job.planted = planted_from(keys);
  job.planted.labels = std::move(truth.labels);
  job.items.ids = std::move(truth.ids);
}

void load_items(const Settings& settings, Job& job, Console& console) {
  const bool is_table = job.source == Source::table;
  if (const auto path = settings.text("items")) {
    job.items = read_items(*path, is_table ? Layout() : layout_from(settings),
                           settings.flag("pass-columns"));
    console.notice(job.items.description);
  } else if (const auto n = settings.count("n", 1)) {
    job.items.ids = Ids::numbered(*n);
  } else if (!is_table) {
    throw InputError("the oracle needs items; add --items FILE or -n N");
  }
  if (!is_table) return;
  const std::string path = settings.required("table", "");
  Table table = read_table(path, {layout_from(settings), settings.number("threshold")},
                           job.items.ids, job.n() == 0);
  if (job.n() == 0)
    throw InputError(fmt::format("{} has no rows; give it rows of a, b, answer", path));
  console.notice(table.description);
  job.table = std::move(table.pairs);
  job.context.answers_are_free = true;
  if (job.options.algorithm != Algorithm::adaptive)
    return;  // for these, a pair without a row is silent
  job.candidates.reserve(job.table.size());
  for (const AnsweredPair& pair : job.table) job.candidates.push_back({pair.a, pair.b});
  job.options.candidates = job.candidates;
}

void load_previous(const Path& folder, Job& job) {
  Previous& previous = job.previous;
  previous.model = finished_model(folder);
  const std::string path = folder / "clusters.csv";
  const Labelling old = read_labelling(path);
  previous.cluster.assign(job.n(), alone);
  previous.confidence.assign(job.n(), 0);
  for (Item row = 0; row < old.ids.size(); ++row) {
    const std::optional<Item> item = job.items.ids.find(old.ids.name(row));
    if (!item) {
      throw InputError(
          fmt::format("the item {} of {} is not among the items; with --extend, list the old items "
                      "and the new ones",
                      excerpt(old.ids.name(row)), path));
    }
    const std::optional<Item> number =
        Ids::numbered(old.ids.size()).find(old.clusters.name(old.labels[row]));
    if (!number)
      throw InputError(fmt::format(
          "{} has clusters that are not numbered from 0; use the file as it was written", path));
    previous.cluster[*item] = *number;
    previous.confidence[*item] = old.confidence[row];
  }
  job.context.previous = &previous;
}

}  // namespace

Options options_from(const Settings& settings) {
  static constexpr std::array<std::string_view, 2> constants{"exact", "theory"};
  static constexpr std::array<std::string_view, 2> partitions{"k-means", "vu"};
  Options options;
  options.algorithm = static_cast<Algorithm>(settings.choice("algorithm", algorithm_names));
  options.objective = static_cast<Objective>(settings.choice("objective", objective_names));
  if (const auto k = settings.count("k", 1, max_items)) options.k = u32(*k);
  options.error_rate = settings.number("error-rate");
  options.expected_errors = settings.number("expected-errors").value_or(options.expected_errors);
  options.budget = settings.count("budget", 1);
  options.rounds = settings.count("rounds", 1);
  options.seed = settings.count("seed").value_or(options.seed);
  options.threads = u32(settings.count("threads", 1, 4096).value_or(0));
  options.block_size =
      u32(settings.count("block-size", 0, UINT32_MAX).value_or(options.block_size));
  options.published = {settings.number("balance"), settings.number("eta"),
                       settings.choice("constants", constants) == 1,
                       settings.choice("partition", partitions) == 1};
  return options;
}

PlantedSpec planted_from(const Settings& keys) {
  if (!keys.has("n") || !keys.has("k"))
    throw InputError("--planted needs n and k, as in n=1000000,k=10,error=0.2");
  PlantedSpec spec;
  spec.n = keys.count("n", 1).value_or(1);
  spec.k = u32(keys.count("k", 1, std::min(spec.n, max_items)).value_or(1));
  const double error = keys.number("error").value_or(0);
  if (error < 0 || error >= 0.5)
    keys.reject("error", "at least 0 and below 0.5: at 0.5 the answers say nothing");
  spec.miss = keys.number("miss", 0, 1).value_or(error);
  spec.false_yes = keys.number("false", 0, 1).value_or(error);
  if (spec.miss + spec.false_yes > 1)
    throw InputError(
        "--planted: miss + false is above 1, so 'yes' would speak against a match; lower them");
  spec.strays = keys.number("strays", 0, 1).value_or(0);
  spec.silent = keys.number("silent", 0, 1).value_or(0);
  spec.seed = keys.count("seed").value_or(1);
  if (const double zipf = keys.number("zipf", 0, 100).value_or(0); zipf > 0)
    spec.weights = zipf_weights(spec.k, zipf);
  return spec;
}

Job::Job(const Settings& settings, Team& team, Console& console)
    : source(source_from(settings)), options(options_from(settings)) {
  check_relevance(settings, source);
  context.team = &team;
  if (source == Source::offline && options.algorithm == Algorithm::adaptive) {
    options.rounds = options.rounds.value_or(offline_rounds);
  }
  if (team.size() > 1 && source == Source::offline) {
    throw InputError("--offline cannot be distributed; run it without --mpi");
  }
  if (source == Source::planted) {
    load_planted(settings.required("planted", ""), *this);
  } else {
    load_items(settings, *this, console);
  }
  check_size(n(), options, team.size());  // before anything is allocated per item
  if (const auto path = settings.text("candidates")) {
    candidates = read_candidates(*path, items.ids);
    options.candidates = candidates;
  }
  if (const auto path = settings.text("known")) {
    Table given = read_table(*path, {}, items.ids, false);
    console.notice(given.description);
    known = std::move(given.pairs);
    options.known = known;
  }
  if (const auto folder = settings.text("extend")) load_previous(*folder, *this);
  if (const auto path = settings.text("truth"))
    truth = labels_for(items.ids, read_labelling(*path), *path);
  check_options(n(), options, context);
}

}  // namespace hearsay
