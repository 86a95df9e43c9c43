// hearsay answers
#include <fmt/format.h>

#include <map>

#include "cli/catalogue.hpp"
#include "cli/settings.hpp"
#include "io/cells.hpp"
#include "job/kept_records.hpp"
#include "journal/selection.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

std::string reply_text(Answer answer) {
  return is_graded(answer) ? fmt::format("{:.5f}", score_of(answer))
                           : std::string(1, "01?"[u32(answer)]);
}

Ids ids_of(const Path& folder, std::span<const JournalFile> journals) {
  const auto sound = std::ranges::find_if(journals, &JournalFile::header_is_sound);
  if (sound != journals.end())
    return KeptRecords{folder, sound->header().items, sound->header().items_fingerprint}.ids();
  return std::filesystem::exists(folder / journal_items_file) ? read_journal_items(folder)
                                                              : Ids::numbered(max_items);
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
  std::map<std::pair<Item, Item>, Answer> corrections;
  for (const auto& [a, b, answer] : read_corrections(folder, ids.size()))
    corrections[{a, b}] = answer;
  const bool corrected = !corrections.empty();
  fmt::print("a,b,answer{}\n", corrected ? ",overruled" : "");
  std::string line;
  const auto print = [&](std::pair<Item, Item> pair, Answer answer, const std::string& overruled) {
    line.clear();
    append_cell(line, ids.name(pair.first), protect);
    append_cell(line += ',', ids.name(pair.second), protect);
    fmt::print("{},{}{}{}\n", line, reply_text(answer), corrected ? "," : "", overruled);
  };
  Selection(journals, [](const Mark&) {
    return true;
  }).for_each_standing([&](std::span<const AnsweredPair> answers) {
    for (const auto& [a, b, answer] : answers) {
      if (std::max(a, b) >= ids.size()) continue;
      const auto certain = corrections.extract(std::minmax(a, b));
      const bool overruled = certain && certain.mapped() != answer;
      print(std::minmax(a, b), certain ? certain.mapped() : answer,
            overruled ? reply_text(answer) : "");
    }
  });
  for (const auto& [pair, answer] : corrections) print(pair, answer, "");
  return exit_ok;
}

}  // namespace hearsay
