// hearsay answers
#include <fmt/core.h>

#include "cli/catalogue.hpp"
#include "cli/settings.hpp"
#include "io/cells.hpp"
#include "job/purchase.hpp"

namespace hearsay {

int answers_command(const Settings& settings) {
  const Path folder = settings.required("DIR", "name the run folder");
  const std::vector<Path> files = journal_files(folder);
  if (files.empty()) {
    throw InputError(
        fmt::format("{} holds no journal; only runs with --exec, --plugin or --offline keep one",
                    folder.string()));
  }
  std::vector<JournalContent> journals;
  journals.reserve(files.size());
  for (const Path& path : files)
    journals.push_back(decode_journal(read_whole(path), path, settings.flag("salvage")));

  const JournalHeader& header = journals[0].header;
  Ids ids = Ids::numbered(header.items);
  if (ids.fingerprint() != header.items_fingerprint) {
    ids = read_items(folder / journal_items_file, {.header = true}, false).ids;
  }
  if (ids.fingerprint() != header.items_fingerprint) {
    throw InputError(fmt::format("{} does not list the journal's items; restore it",
                                 (folder / journal_items_file).string()));
  }

  const bool protect = !settings.flag("raw-ids");
  fmt::print("a,b,answer\n");
  std::string line;
  for (const JournalContent& journal : journals) {
    for (const auto& [a, b, answer] : standing_answers(journal.records)) {
      line.clear();
      append_cell(line, ids.name(a), protect);
      append_cell(line += ',', ids.name(b), protect);
      fmt::print("{},{}\n", line, "01?"[u32(answer)]);
    }
  }
  return exit_ok;
}

}  // namespace hearsay
