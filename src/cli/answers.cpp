// hearsay answers
#include <fmt/core.h>

#include "cli/catalogue.hpp"
#include "cli/settings.hpp"
#include "io/cells.hpp"
#include "job/purchase.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

Ids ids_of(const Path& folder, std::span<const JournalFile> journals) {
  const Path list = folder / journal_items_file;
  const auto sound = std::ranges::find_if(journals, &JournalFile::header_is_sound);
  const auto listed = [&] { return read_items(list, {.header = true}, false).ids; };
  if (sound == journals.end())
    return std::filesystem::exists(list) ? listed() : Ids::numbered(max_items);
  const JournalHeader& header = sound->header();
  Ids ids = Ids::numbered(header.items);
  if (ids.fingerprint() != header.items_fingerprint) ids = listed();
  if (ids.fingerprint() != header.items_fingerprint)
    throw InputError(
        fmt::format("{} does not list the journal's items; restore it", list.string()));
  return ids;
}

}  // namespace

int answers_command(const Settings& settings) {
  const Path folder = settings.required("DIR", "name the run folder");
  const std::vector<Path> files = journal_files(folder);
  if (files.empty()) {
    throw InputError(
        fmt::format("{} holds no journal; only runs with --exec, --plugin or --offline keep one",
                    folder.string()));
  }
  std::vector<JournalFile> journals;
  for (const Path& path : files) {
    JournalFile journal(path, settings.flag("salvage"));
    if (journal.has_answers()) journals.push_back(std::move(journal));
  }
  const Ids ids = ids_of(folder, journals);

  const bool protect = !settings.flag("raw-ids");
  fmt::print("a,b,answer\n");
  std::string line;
  Selection(journals, [](const Mark&) {
    return true;
  }).for_each_standing([&](std::span<const AnsweredPair> answers) {
    for (const auto& [a, b, answer] : answers) {
      if (std::max(a, b) >= ids.size()) continue;
      line.clear();
      append_cell(line, ids.name(std::min(a, b)), protect);
      append_cell(line += ',', ids.name(std::max(a, b)), protect);
      fmt::print("{},{}\n", line, "01?"[u32(answer)]);
    }
  });
  return exit_ok;
}

}  // namespace hearsay
