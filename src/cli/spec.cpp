#include "cli/spec.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/catalogue.hpp"
#include "io/cells.hpp"
#include "job/identity.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

bool is_chosen(const Settings& settings, const std::string& name) {
  return name == "offline" || name == "ask" ? settings.flag(name) : settings.has(name);
}

Source source_from(const Settings& settings) {
  std::vector<std::string> given;
  Source source = Source::none;
  for (std::size_t i = 0; i < source_names.size(); ++i) {
    const std::string name(source_names[i]);
    // Beside another oracle, the person is the expert.
    if (!is_chosen(settings, name) || (name == "ask" && !given.empty())) continue;
    if (settings.text(name) == "") settings.reject(name, "filled in");
    given.push_back("--" + name);
    source = static_cast<Source>(i);
  }
  if (given.size() <= 1) return source;
  throw InputError(
      fmt::format("{} cannot be combined; choose one oracle", fmt::join(given, " and ")));
}

/// Refuses the options that would do nothing, or returns a warning for each.
std::vector<std::string> check_needs(const Settings& settings) {
  const auto is_given = [&](const std::string& name) {
    if (name == "truth" && settings.text("planted").value_or("").find("truth") != std::string::npos)
      return true;
    if (name == "none") return source_from(settings) == Source::none;
    return is_chosen(settings, name);
  };
  std::vector<std::string> warnings;
  for (const OptionSpec& option : solve_options()) {
    std::vector<std::string> others = split(option.needs, ' ');
    if (!is_given(std::string(option.name)) || option.needs.empty() ||
        std::ranges::any_of(others, is_given))
      continue;
    for (const char* unspoken : {"python", "none", "command"}) std::erase(others, unspoken);
    const std::string needed = fmt::format("--{}", fmt::join(others, " or --"));
    if (option.is_input())
      throw InputError(fmt::format("{} needs {}; leave it out", option.flag(), needed));
    warnings.push_back(
        fmt::format("{} had no effect, since it needs {}; leave it out", option.flag(), needed));
  }
  if (settings.text("ids") == "rows" && !settings.has("items"))
    throw InputError("--ids rows needs --items; leave it out");
  if (settings.has("columns") && settings.has("items-columns") && !settings.has("table"))
    throw InputError("--columns and --items-columns both name the items' id column; choose one");
  if (settings.has("n") && settings.has("items"))
    throw InputError("-n and --items both give the items; choose one");
  return warnings;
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

void set_planted(const std::string& text, JobSpec& spec) {
  Settings keys = planted_keys(text);
  spec.planted_truth.path = keys.text("truth").value_or("");
  const std::uint64_t n = keys.count("n").value_or(0);
  if (spec.planted_truth) {
    keys.set("n", "1");
    keys.set("k", "1");
  }
  spec.planted = planted_from(keys);
  spec.planted.n = n;
}

void set_expert(const Settings& settings, JobSpec& spec) {
  ExpertSpec& expert = spec.expert;
  if (settings.has("expert") && settings.flag("ask"))
    throw InputError("--expert and --ask cannot be combined; choose one expert");
  if (settings.text("expert") == "") settings.reject("expert", "filled in");
  expert.name = settings.text("expert").value_or("");
  expert.budget = settings.count("expert-budget");
  if (settings.has("expert"))
    expert.source = settings.flag("expert-in-python") ? Source::python : Source::exec;
  if (settings.flag("ask") && spec.source != Source::ask) expert.source = Source::ask;
  if (expert.budget && !expert)
    throw InputError(
        "--expert-budget needs an expert above another oracle; use --budget, or add --expert");
  if (expert && (spec.options.algorithm != Algorithm::adaptive ||
                 spec.options.objective != Objective::likelihood))
    throw InputError("an expert needs the default --algorithm and --objective; leave those out");
}

}  // namespace

Layout layout_from(const Settings& settings, const std::string& option) {
  static constexpr std::array<std::string_view, 3> ids{"text", "numbers", "rows"};
  Layout layout{.option = "--" + option,
                .encoding = settings.text("encoding").value_or(""),
                .row_ids = settings.choice("ids", ids) == 2,
                .linked = settings.has("link") || settings.has("master")};
  if (settings.has("comments")) layout.comments = settings.flag("comments");
  if (settings.has("quotes")) layout.quotes = settings.flag("quotes");
  if (settings.has("ids")) layout.numeric_ids = settings.text("ids") == "numbers";
  if (const auto separator = settings.text("separator")) {
    layout.separator = *separator == "tab" || *separator == "\\t" ? '\t' : (*separator)[0];
    if ((separator->size() != 1 && layout.separator != '\t') ||
        std::string_view("\"\r\n").find(layout.separator) != std::string_view::npos ||
        (layout.separator & 0x80) != 0)
      settings.reject("separator", "one ASCII character other than a quotation mark, or tab");
  }
  if (const auto columns = settings.text(option)) layout.columns = split(*columns, ',');
  if (option == "columns" && settings.has("header")) layout.header = settings.flag("header");
  return layout;
}

Options options_from(const Settings& settings) {
  static constexpr std::array<std::string_view, 2> partitions{"k-means", "vu"};
  Options options;
  options.algorithm = static_cast<Algorithm>(settings.choice("algorithm", algorithm_names));
  options.objective = static_cast<Objective>(settings.choice("objective", objective_names));
  if (const auto k = settings.count("k", 1, max_items)) options.k = u32(*k);
  options.error_rate = settings.number("error-rate");
  options.expected_errors = settings.number("expected-errors").value_or(options.expected_errors);
  options.worth = settings.number("worth");
  options.budget = settings.count("budget");
  options.rounds = settings.count("rounds", 1);
  options.seed = settings.count("seed").value_or(options.seed);
  options.threads = u32(settings.count("threads", 1, max_threads).value_or(0));
  options.block_size =
      u32(settings.count("block-size", 0, UINT32_MAX).value_or(options.block_size));
  options.one_to_one = settings.flag("one-to-one");
  options.published = {settings.number("balance"), settings.number("eta"),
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

JobSpec spec_from(const Settings& settings) {
  JobSpec spec{source_from(settings), options_from(settings)};
  spec.warnings = check_needs(settings);
  if (spec.source == Source::none && spec.options.budget > 0)
    throw InputError(
        "--budget needs an oracle to ask; add one, such as --ask or --exec, or leave it out");
  const auto text = [&](const char* name) {
    if (settings.text(name) == "") settings.reject(name, "filled in");
    return settings.text(name).value_or("");
  };
  if (spec.source == Source::planted) set_planted(text("planted"), spec);
  spec.table.path = text("table");
  spec.items.path = text("items");
  spec.table.layout = layout_from(settings, "columns");
  spec.items.layout = layout_from(
      settings, spec.table || settings.has("items-columns") ? "items-columns" : "columns");
  if (!spec.table && settings.has("header")) spec.items.layout.header = settings.flag("header");
  spec.answers = layout_from(settings, "answers-columns");
  spec.planted_truth.layout = layout_from(settings, "truth-columns");
  static constexpr std::array<std::string_view, 2> zeros{"no", "neutral"};
  if (settings.has("zero"))
    spec.zero = settings.choice("zero", zeros) == 0 ? Zero::no : Zero::neutral;
  spec.threshold = spec.exec.threshold = spec.plugin.threshold = settings.number("threshold");
  spec.exec.command = text("exec");
  spec.exec.workers = settings.count("workers", 1, 256).value_or(spec.exec.workers);
  spec.exec.timeout = settings.seconds("timeout").value_or(spec.exec.timeout);
  spec.exec.restarts = settings.count("restarts", 0, 1'000'000).value_or(spec.exec.restarts);
  spec.plugin.path = text("plugin");
  spec.plugin.argument = settings.text("plugin-arg");
  spec.plugin.timeout = settings.seconds("timeout").value_or(0);
  spec.function.name = text("python");
  spec.exec.batch_size = spec.plugin.batch_size = spec.function.batch_size =
      settings.count("batch-size", 1).value_or(0);
  set_expert(settings, spec);
  spec.n = settings.count("n", 1).value_or(0);
  spec.gives_rows = spec.items.layout.may_lack_ids = spec.items.layout.keeps_blanks =
      settings.has("command");
  spec.pass_columns = settings.flag("pass-columns") || spec.gives_rows;
  if (settings.flag("ask") &&
      (spec.items.path == "-" || (spec.source == Source::ask && settings.flag("no-journal"))))
    throw InputError(
        "--ask takes its keys from standard input and keeps each answer; give the records as a "
        "file, and leave out --no-journal");
  const auto file = [&](const std::string& name) {
    return InputFile{text(name.c_str()), layout_from(settings, name + "-columns")};
  };
  spec.candidates = file("candidates");
  spec.known = file("known");
  spec.certain = file("certain");
  spec.truth = file("truth");
  spec.vectors = file("vectors");
  spec.similar = file("similar");
  if (settings.has("text")) spec.items.layout.text = split(text("text"), ',');
  if (settings.has("within")) spec.within = split(text("within"), ',');
  Layout linked = layout_from(settings, "link-columns");
  linked.header = spec.items.layout.header;
  linked.text = spec.items.layout.text;
  linked.may_lack_ids = linked.keeps_blanks = spec.gives_rows;
  for (const char* option : {"link", "master"}) {
    for (const std::string& path : settings.list(option)) spec.links.push_back({path, linked});
  }
  spec.masters = settings.list("master").size();
  static constexpr std::array<std::string_view, 2> scores{"similarities", "distances"};
  for (InputFile* scored : {&spec.table, &spec.candidates, &spec.similar}) {
    if (settings.has("scores")) scored->layout.distances = settings.choice("scores", scores) == 1;
  }
  spec.model.path = text("model");
  spec.extend = text("extend");
  spec.out = settings.text("out").value_or("");
  spec.same_oracle = settings.flag("same-oracle");
  spec.same_records = settings.flag("same-records");
  spec.no_hints = settings.flag("no-hints");
  spec.fresh = settings.flag("fresh");
  spec.no_journal = settings.flag("no-journal");
  spec.trust_unanswered = settings.flag("trust-unanswered");
  spec.raw_ids = settings.flag("raw-ids");
  spec.as_written = settings.all();
  // These may hold a key.
  for (const char* name : {"exec", "expert", "plugin-arg", "python"}) {
    if (settings.has(name)) spec.as_written[name] = concealed(spec.as_written[name]);
  }
  return spec;
}

}  // namespace hearsay
