#include "oracle/offline.hpp"

#include <fmt/core.h>

#include "io/cells.hpp"
#include "io/table.hpp"

namespace hearsay {

OfflineOracle::OfflineOracle(Journal& journal, ItemList& items, Path folder, bool protect,
                             const Host& host)
    : PaidOracle(journal), items_(items), folder_(std::move(folder)), protect_(protect) {
  // Someone may have filled in questions.csv itself, and it is about to be overwritten.
  for (const char* name : {"answers.csv", "questions.csv"}) {
    if (std::filesystem::exists(folder_ / name)) take_in(folder_ / name, items.ids, host);
  }
}

void OfflineOracle::take_in(const Path& path, Ids& ids, const Host& host) {
  Table table = read_table(path, {.only_answers = true}, ids, false);
  if (table.pairs.empty()) return;
  std::size_t changed = 0;
  const std::size_t held = std::erase_if(table.pairs, [&](const AnsweredPair& pair) {
    const std::optional<Answer> before = journal_.find(pair.a, pair.b);
    changed += before && before != pair.answer ? 1U : 0U;
    return before.has_value();
  });
  journal_.record(table.pairs);
  host.notice(
      fmt::format("{}; {} new, {} already held", table.description, table.pairs.size(), held));
  if (changed > 0)
    host.notice(
        fmt::format("{} answers differ from ones given earlier; the earlier ones stand", changed));
}

void OfflineOracle::fetch(std::span<const Pair> pairs) {
  std::string text = "a,b,answer";
  for (const char* side : {"a ", "b "}) {
    for (const std::string& name : items_.column_names) append_cell(text += ',', side + name);
  }
  text += '\n';
  for (const auto [a, b] : pairs) {
    append_cell(text, items_.ids.name(a), protect_);
    append_cell(text += ',', items_.ids.name(b), protect_);
    text += ',';
    for (const Item item : {a, b}) {
      for (const std::string& cell : items_.columns_of(item)) append_cell(text += ',', cell);
    }
    text += '\n';
  }
  write_whole(folder_ / "questions.csv", text);
  waiting_for_ = pairs.size();
  throw Interrupted{};
}

void OfflineOracle::finish() {
  if (waiting_for_ == 0) std::filesystem::remove(folder_ / "questions.csv");
}

}  // namespace hearsay
