#include "job/kept_records.hpp"

#include <fmt/format.h>

#include <map>

#include "io/cells.hpp"
#include "io/table.hpp"
#include "job/memory_file.hpp"
#include "journal/file.hpp"

namespace hearsay {
namespace {

/// Before journal-records.bin, the journal's header knew the ids, and a finished run their cells.
std::optional<KeptRecords> records_of_journal(const Path& folder) {
  for (const Path& path : journal_files(folder)) {
    const JournalHeader header = JournalFile(path).header();
    KeptRecords kept{folder, header.items, header.items_fingerprint};
    try {
      kept.hashes = read_memory(folder).value_or(RunMemory()).hashes;
    } catch (const InputError&) {  // the next run writes that file anew
    }
    if (kept.hashes.size() != kept.count) kept.hashes.clear();
    return kept;
  }
  return std::nullopt;
}

}  // namespace

Ids read_journal_items(const Path& folder) {
  return read_items({InputFile{folder / journal_items_file, {.columns = {"item"}, .own = true}}})
      .ids;
}

Ids KeptRecords::ids() const {
  Ids list = Ids::numbered(count);
  if (list.fingerprint() != fingerprint) list = read_journal_items(folder);
  if (list.fingerprint() != fingerprint)
    throw InputError(fmt::format("{} does not list the journal's items; restore it",
                                 (folder / journal_items_file).string()));
  return list;
}

std::vector<AnsweredPair> read_corrections(const Path& folder, std::uint64_t items) {
  if (!std::filesystem::exists(folder / corrections_file)) return {};
  Ids numbers = Ids::numbered(items);
  const TableFormat format{.layout = {.columns = {"a", "b", "answer"}, .own = true},
                           .each_row = true};
  return read_table(folder / corrections_file, format, numbers, false).pairs;
}

std::optional<KeptRecords> kept_records(const Path& folder) {
  std::optional<KeptRecords> kept;
  if (std::filesystem::exists(folder / records_file.name)) {
    CheckedReader file(folder, records_file);
    kept = {folder, file.take<std::uint64_t>(), file.take<std::uint64_t>(), file.take_hashes()};
    if (!kept->hashes.empty() && kept->hashes.size() != kept->count) file.refuse();
  } else {
    kept = records_of_journal(folder);
  }
  if (kept) kept->corrections = read_corrections(folder, kept->count);
  return kept;
}

void keep_records(const Path& folder, const ItemList& items) {
  if (items.ids.is_numbered()) {
    std::filesystem::remove(folder / journal_items_file);
  } else {
    std::string text = "item\n";
    for (Item item = 0; item < items.ids.size(); ++item) {
      append_cell(text, items.ids.text(item));
      text += '\n';
    }
    write_whole(folder / journal_items_file, text, true);
  }
  std::string body;
  append_number(body, items.ids.size());
  append_number(body, items.ids.fingerprint());
  append_hashes(body, items.hashes);
  write_checked(folder, records_file, body);
}

void keep_corrections(const Path& folder, std::span<const AnsweredPair> corrections) {
  if (corrections.empty()) return void(std::filesystem::remove(folder / corrections_file));
  std::string text = "a,b,answer\n";
  for (const auto& [a, b, answer] : corrections)
    text += fmt::format("{},{},{}\n", a, b, u32(answer));
  write_whole(folder / corrections_file, text, true);
}

Succession::Succession(const Ids& old, std::span<const std::uint64_t> hashes, const ItemList& items)
    : item(old.size(), alone) {
  const bool compare = !hashes.empty() && !items.hashes.empty();
  std::vector<bool> taken(items.ids.size());
  for (Item row = 0; row < item.size(); ++row) {
    const std::optional<Item> now = items.ids.find(old.name(row));
    if (now && (!compare || items.hashes[*now] == hashes[row])) taken[item[row] = *now] = true;
  }
  // Row numbers shift, so there a record is known by its content, within its own file.
  std::multimap<std::pair<std::size_t, std::uint64_t>, Item> open;
  for (Item now = 0; now < taken.size() && compare && items.by_rows; ++now) {
    if (!taken[now]) open.insert({{items.files.of(now), items.hashes[now]}, now});
  }
  for (Item row = 0; row < item.size() && !open.empty(); ++row) {
    const std::pair content(items.files.of(old.name(row)), hashes[row]);
    const auto found = open.lower_bound(content);
    if (item[row] != alone || found == open.end() || found->first != content) continue;
    item[row] = open.extract(found).mapped();
    shifted = true;
  }
  lost = static_cast<std::uint64_t>(std::ranges::count(item, alone));
}

void Succession::follow(std::vector<AnsweredPair>& pairs) const {
  for (AnsweredPair& pair : pairs) pair = {item[pair.a], item[pair.b], pair.answer};
  std::erase_if(pairs, [](const AnsweredPair& pair) { return std::max(pair.a, pair.b) == alone; });
}

}  // namespace hearsay
