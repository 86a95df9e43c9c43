#include "oracle/offline.hpp"

#include <fmt/core.h>

#include "io/cells.hpp"
#include "io/table.hpp"

namespace hearsay {

OfflineOracle::OfflineOracle(Journal& journal, ItemList& items, Path folder, bool protect,
                             const Host& host)
    : PaidOracle(journal, host), items_(items), folder_(std::move(folder)), protect_(protect) {
  // Someone may have filled in questions.csv itself, and it is about to be overwritten.
  for (const char* name : {"answers.csv", "questions.csv"}) {
    if (std::filesystem::exists(folder_ / name)) take_in(folder_ / name, items.ids);
  }
}

void OfflineOracle::take_in(const Path& path, Ids& ids) {
  Table table = read_table(path, {.only_answers = true}, ids, false);
  if (table.pairs.empty()) return;
  const AnswerIndex index(journal_.all());
  std::size_t changed = 0;
  const std::size_t held = std::erase_if(table.pairs, [&](const AnsweredPair& pair) {
    const std::optional<Answer> before = index.find(pair.a, pair.b);
    changed += before && before != pair.answer ? 1U : 0U;
    return before.has_value();
  });
  Questions late;
  for (const auto& [a, b, answer] : table.pairs) {
    late.add(a, b);
    late.answers.push_back(answer);
  }
  journal_.add_late({late.a, late.b, late.answers});
  host_.notice(
      fmt::format("{}; {} new, {} already held", table.description, table.pairs.size(), held));
  if (changed > 0)
    host_.notice(
        fmt::format("{} answers differ from ones given earlier; the earlier ones stand", changed));
}

void OfflineOracle::fetch(const Batch& batch) {
  journal_.announce(0);  // so that the answers are filed under the settings that asked for them
  std::string text = "a,b,answer";
  for (const char* side : {"a ", "b "}) {
    for (const std::string& name : items_.column_names) append_cell(text += ',', side + name);
  }
  text += '\n';
  for (std::size_t i = 0; i < batch.size(); ++i) {
    const Item a = batch.a[i];
    const Item b = batch.b[i];
    append_cell(text, items_.ids.name(a), protect_);
    append_cell(text += ',', items_.ids.name(b), protect_);
    text += ',';
    for (const Item item : {a, b}) {
      for (const std::string& cell : items_.columns_of(item)) append_cell(text += ',', cell);
    }
    text += '\n';
  }
  write_whole(folder_ / "questions.csv", text);
  waiting_for_ = batch.size();
  throw Interrupted{};
}

void OfflineOracle::finish() {
  if (waiting_for_ == 0) std::filesystem::remove(folder_ / "questions.csv");
}

}  // namespace hearsay
