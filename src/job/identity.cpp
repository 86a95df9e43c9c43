#include "job/identity.hpp"

#include "io/json_file.hpp"
#include "job/job.hpp"
#include "journal/file.hpp"

namespace hearsay {
namespace {

constexpr const char* kind_part = "the kind of oracle";

/// Journals before version 3 hold it in the clear.
std::string description_of(const JobSpec& spec) {
  std::string oracle(source_names[static_cast<std::size_t>(spec.source)]);
  if (spec.source != Source::offline)
    oracle += ' ' + spec.exec.command + spec.plugin.path + spec.function.name;
  if (spec.plugin.argument) oracle += ' ' + *spec.plugin.argument;
  return oracle;
}

/// An oracle that is told the records' file stays the same when that has another name.
std::string without_files(std::string text, const JobSpec& spec) {
  for (const auto& [path, layout] : spec.record_files()) {
    for (std::size_t at = 0; path.size() > 1 && (at = text.find(path, at)) != std::string::npos;)
      text.replace(at++, path.size(), 1, '\0');
  }
  return text;
}

std::string first_difference(const Hashes& before, const Hashes& now) {
  for (const auto& [name, hash] : before) {
    if (const auto found = now.find(name); found != now.end() && found->second != hash) return name;
  }
  return "";
}

}  // namespace

std::string concealed(std::string_view text) {
  return fmt::format("hash {:016x}", stable_hash(text));
}

Fingerprint fingerprint_of(const Job& job) {
  const JobSpec& spec = job.spec;
  const std::string words = spec.exec.command + spec.plugin.argument.value_or("");
  std::vector<Path> ignored{spec.out};
  for (const InputFile& file : spec.record_files()) ignored.emplace_back(file.path);
  Fingerprint print =
      spec.source == Source::python ? spec.function.fingerprint : files_of_command(words, ignored);
  print.code[kind_part] = static_cast<std::uint64_t>(spec.source);
  print.code["--threshold"] = stable_hash(spec.threshold ? fmt::format("{}", *spec.threshold) : "");
  if (spec.source == Source::python) print.code["the function"] = stable_hash(spec.function.name);
  if (spec.source == Source::exec)
    print.code["the command"] = stable_hash(without_files(words, spec));
  if (spec.source == Source::plugin) {
    print.code["--plugin-arg"] = stable_hash(without_files(words, spec));
    if (std::filesystem::is_regular_file(spec.plugin.path))
      print.code["the plug-in"] = checksum_of(spec.plugin.path);
  }
  // A program takes the cells by their places.
  const bool is_sent_cells = spec.source == Source::plugin && job.items.passed.width() > 0;
  if ((spec.source == Source::exec || is_sent_cells) && !spec.same_records) {
    std::uint64_t& shown = print.code["the list of columns that it is sent"];
    for (const std::string& name : job.items.passed.names()) shown = stable_hash(name, shown);
  }
  return print;
}

JournalHeader journal_header_of(const Job& job) {
  return {job.n(), job.items.ids.fingerprint(), concealed(description_of(job.spec))};
}

std::optional<Fingerprint> read_fingerprint(const Path& folder) {
  if (!std::filesystem::exists(folder / oracle_file)) return std::nullopt;
  return read_json(
      folder / oracle_file,
      [](const Json& stored) {
        return Fingerprint{stored.at("code"), stored.at("data")};
      },
      "delete it, and make sure that the oracle is the same");
}

void write_fingerprint(const Path& folder, const Fingerprint& fingerprint) {
  const Json stored{
      {"format", folder_format}, {"code", fingerprint.code}, {"data", fingerprint.data}};
  write_json(folder / oracle_file, stored, 2, true);
}

std::string oracle_change(const Path& folder, const Job& job, const Fingerprint& now,
                          bool same_records) {
  if (const std::optional<Fingerprint> before = read_fingerprint(folder)) {
    std::string part = first_difference(before->code, now.code);
    if (part.empty() && same_records) part = first_difference(before->data, now.data);
    return part.empty() ? "" : part + " has changed";
  }
  const std::string description = description_of(job.spec);
  for (const Path& path : journal_files(folder)) {
    const JournalFile file(path);
    if (const std::string& stored = file.header().oracle;
        file.has_answers() && stored != description && stored != concealed(description))
      return "its command or name has changed";
  }
  return "";
}

}  // namespace hearsay
