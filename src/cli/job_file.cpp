#include "cli/job_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <toml++/toml.h>

#include <algorithm>

#include "io/cells.hpp"
#include "io/text_file.hpp"

namespace hearsay {
namespace {

/// The parser recurses once for each part of a dotted key, without a limit of its own.
void check_nesting(const std::string& path, std::string_view text) {
  constexpr std::size_t deepest = 32;
  std::size_t dots = 0;
  std::size_t brackets = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '#') {
      at = std::min(text.find('\n', at), text.size()) - 1;
    } else if (c == '"' || c == '\'') {
      const std::string close(text.substr(at, 3) == std::string(3, c) ? 3 : 1, c);
      for (at += close.size(); at < text.size() && !text.substr(at).starts_with(close); ++at)
        at += c == '"' && text[at] == '\\' ? 1U : 0U;
      while (close.size() == 3 && at + 1 < text.size() && text[at + 1] == c) ++at;
    }
    dots = c == '.' ? dots + 1 : c == '=' || c == ',' || c == '\n' ? 0 : dots;
    brackets += c == '[' || c == '{' ? 1 : 0;
    brackets -= (c == ']' || c == '}') && brackets > 0 ? 1 : 0;
    if (std::max(dots, brackets) > deepest)
      throw InputError(
          fmt::format("{} is nested more than {} levels deep; write lines such as out = \"run\"",
                      path, deepest));
  }
}

toml::table parse(const std::string& path) {
  const std::string text = read_text(path).content;
  check_nesting(path, text);
  try {
    return toml::parse(text, std::string_view(path));
  } catch (const toml::parse_error& error) {
    throw InputError(
        fmt::format("{}, line {}: this is not valid TOML ({}); write lines such as out = \"run\"",
                    path, error.source().begin.line, error.description()));
  }
}

std::string name_of(const toml::key& key) {
  std::string name(key.str());
  std::ranges::replace(name, '_', '-');
  return name;
}

/// The value as it would be typed on the command line.
std::string text_of(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* truth = node.as_boolean()) return truth->get() ? "true" : "false";
  if (const auto* time = node.as_time())
    return fmt::format("{}:{}:{}", time->get().hour, time->get().minute, time->get().second);
  std::vector<std::string> parts;
  if (const auto* array = node.as_array()) {
    for (const toml::node& element : *array) parts.push_back(text_of(element));
  } else if (const auto* table = node.as_table()) {
    for (const auto& [key, value] : *table) parts.push_back(name_of(key) + '=' + text_of(value));
  }
  return fmt::format("{}", fmt::join(parts, ","));
}

void add_to_grid(const toml::table& table, Grid& grid) {
  for (const auto& [key, value] : table) {
    if (key != "grid") grid[name_of(key)] = split(text_of(value), ',');
  }
}

}  // namespace

void merge_job_file(const std::string& path, std::span<const OptionSpec> options,
                    Settings& settings) {
  // An oracle or a list of items on the command line replaces the file's, of whatever kind.
  const auto family = [](const OptionSpec& option) {
    return option.group.starts_with("Oracle") ? "oracle"
           : option.name == "n"               ? "items"
                                              : option.name;
  };
  std::vector<std::string_view> given;
  for (const OptionSpec& option : options) {
    if (settings.has(std::string(option.name))) given.push_back(family(option));
  }
  for (const auto& [key, value] : parse(path)) {
    const std::string name = name_of(key);
    const auto option = std::ranges::find(options, name, &OptionSpec::name);
    const std::size_t line = key.source().begin.line;
    if (option == options.end()) {
      throw InputError(fmt::format(
          "{}, line {}: {} is not an option; keys are the names in 'hearsay solve --help-all'",
          path, line, excerpt(name)));
    }
    const bool takes_list = name.ends_with("columns") || option->value == "COLUMNS";
    if ((value.is_array() && !takes_list && !option->repeats()) ||
        (value.is_table() && name != "planted")) {
      throw InputError(fmt::format("{}, line {}: {} takes a single value", path, line, name));
    }
    if (std::ranges::count(given, family(*option)) > 0) continue;
    if (value.is_array() && option->repeats()) {
      for (const toml::node& element : *value.as_array()) settings.add(name, text_of(element));
    } else {
      settings.set(name, text_of(value));
    }
  }
}

std::vector<Grid> read_grids(const std::string& path) {
  const toml::table file = parse(path);
  Grid defaults;
  add_to_grid(file, defaults);
  if (!file.contains("grid")) return {defaults};
  const toml::array* tables = file["grid"].as_array();
  if (const toml::table* single = file["grid"].as_table()) {
    add_to_grid(*single, defaults);
    return {defaults};
  }
  if (tables == nullptr || !tables->is_array_of_tables())
    throw InputError(fmt::format("{}: write each grid as a [[grid]] table", path));
  std::vector<Grid> grids;
  for (const toml::node& table : *tables)
    add_to_grid(*table.as_table(), grids.emplace_back(defaults));
  return grids;
}

}  // namespace hearsay
