// hearsay answers
#include <fmt/format.h>

#include "cli/catalogue.hpp"
#include "cli/settings.hpp"
#include "io/cells.hpp"
#include "job/purchase.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

using Corrections = std::map<std::pair<Item, Item>, Answer>;

Corrections corrections_in(const Path& folder, std::uint64_t items) {
  Corrections corrections;
  if (!std::filesystem::exists(folder / corrections_file)) return corrections;
  const Ids numbers = Ids::numbered(items);
  for (Sheet sheet(folder / corrections_file, Shape::answers); sheet.next();) {
    corrections[{known_item(sheet, numbers, sheet.id(0), sheet.line()),
                 known_item(sheet, numbers, sheet.id(1), sheet.line())}] =
        sheet[sheet.fields() - 1] == "1" ? Answer::yes : Answer::no;
  }
  return corrections;
}

std::string reply_text(Answer answer) {
  return is_graded(answer) ? fmt::format("{:.5f}", score_of(answer))
                           : std::string(1, "01?"[u32(answer)]);
}

Ids ids_of(const Path& folder, std::span<const JournalFile> journals) {
  const Path list = folder / journal_items_file;
  const auto sound = std::ranges::find_if(journals, &JournalFile::header_is_sound);
  const auto listed = [&] { return read_items({list, {.header = true}}, false).ids; };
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
  Corrections corrections = corrections_in(folder, ids.size());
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
