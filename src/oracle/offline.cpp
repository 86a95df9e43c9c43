#include "oracle/offline.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "io/cells.hpp"
#include "io/pair_code.hpp"
#include "io/table.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t digits_kept = 15;  // by a spreadsheet

std::string altered(std::string_view a, std::string_view b) {
  return fmt::format(
      "the pair {} and {} was never asked, so a spreadsheet has probably altered the ids, and "
      "nothing was recorded. Keep every column of questions.csv, or import the id columns as text",
      excerpt(a), excerpt(b));
}

Pair pair_of_row(Sheet& sheet, const Ids& ids, bool fragile) {
  const auto a = ids.find(sheet.id(0));
  const auto b = ids.find(sheet.id(1));
  if ((fragile && (!a || !b)) || (a && a == b)) {
    sheet.fail(altered(sheet.id(0), sheet.id(1)));
  }
  return {known_item(sheet, ids, sheet.id(0), sheet.line()),
          known_item(sheet, ids, sheet.id(1), sheet.line())};
}

}  // namespace

OfflineOracle::OfflineOracle(Journal& journal, const ItemList& items, OfflineOptions options,
                             const Host& host)
    : PaidOracle(journal, host),
      items_(items),
      options_(std::move(options)),
      fragile_ids_(any_fragile(items.ids)) {
  const Path answers = options_.folder / "answers.csv";
  if (std::filesystem::exists(answers)) take_in(answers, options_.answers);
  if (was_edited(questions_))
    take_in(questions_, {.option = "a copy as answers.csv, and --answers-columns",
                         .encoding = options_.answers.encoding});
}

void OfflineOracle::take_in(const Path& path, Layout layout) {
  layout.asked_here = true;
  Sheet sheet(path, Shape::answers, layout, &items_.ids);
  std::map<std::pair<Item, Item>, std::vector<Answer>> votes;
  std::size_t rows = 0;
  for (; sheet.next(); ++rows) {
    if (sheet.fields() == 2)
      sheet.fail("this file has no answer column; save questions.csv with its answers filled in");
    if (sheet[2].empty()) continue;
    const std::optional<Answer> answer = parse_reply(sheet[2]);
    if (!answer) {
      sheet.fail(fmt::format(
          "{} is not an answer; use 1/0, yes/no, true/false, same/different, a score or ?, or "
          "pick the column with {}",
          excerpt(sheet[2]), layout.option));
    }
    const Pair pair = pair_of_row(sheet, items_.ids, fragile_ids_);
    votes[std::minmax(pair.a, pair.b)].push_back(*answer);
  }

  const AnswerIndex held(journal_.all());
  // An id that was rounded to another shows only in that its pair was never asked.
  if (fragile_ids_ && std::filesystem::exists(questions_) && !was_edited(questions_)) {
    std::set<std::pair<Item, Item>> asked;
    for (Sheet out(questions_, Shape::answers, {.asked_here = true}, &items_.ids); out.next();) {
      const Pair pair = pair_of_row(out, items_.ids, true);
      asked.insert(std::minmax(pair.a, pair.b));
    }
    for (const auto& [pair, said] : votes) {
      const std::string id = items_.ids.name(pair.first);
      if (id.size() > digits_kept && !asked.contains(pair) && !held.find(pair.first, pair.second))
        throw InputError(path.string() + ": " + altered(id, items_.ids.name(pair.second)));
    }
  }
  Questions late;
  std::size_t changed = 0;
  for (const auto& [pair, said] : votes) {
    double sum = 0;
    for (const Answer vote : said) sum += vote == Answer::none ? 0 : 2 * score_of(vote) - 1;
    const Answer answer = said.size() == 1 ? said[0]
                          : std::ranges::any_of(said, is_graded)
                              ? graded((1 + sum / real(said.size())) / 2)
                          : sum > 0 ? Answer::yes
                          : sum < 0 ? Answer::no
                                    : Answer::none;
    const std::optional<Answer> before = held.find(pair.first, pair.second);
    changed += before && before != answer ? 1U : 0U;
    if (before) continue;
    late.add(pair.first, pair.second);
    late.answers.push_back(answer);
  }
  journal_.add_late({late.a, late.b, late.answers});
  const Reading reading =
      sheet.reading(votes.empty() ? fmt::format("the answer column is empty in all {} rows", rows)
                                  : fmt::format("{} rows; {} new, {} already held", rows,
                                                late.size(), votes.size() - late.size()));
  host_.notice(reading.description);
  for (const std::string& warning : reading.warnings) host_.notice(warning);
  if (changed > 0)
    host_.notice(
        fmt::format("{} answers differ from ones given earlier; the earlier ones stand", changed));
}

void OfflineOracle::retire_questions() const {
  if (!was_edited(questions_)) return void(std::filesystem::remove(questions_));
  Path kept;
  for (int number = 1; kept.empty() || std::filesystem::exists(kept); ++number)
    kept = options_.folder / fmt::format("questions-edited-{}.csv", number);
  std::filesystem::rename(questions_, kept);
  host_.notice(fmt::format("kept the edited questions.csv as {}", kept.string()));
}

void OfflineOracle::fetch(const Batch& batch) {
  journal_.announce(0);  // so that the answers are filed under the settings that asked for them
  std::string text = "a,b,answer";
  for (const char* side : {"a ", "b "}) {
    for (const std::string& name : items_.column_names) append_cell(text += ',', side + name);
  }
  text += fragile_ids_ ? fmt::format(",{}\n", pair_code_column) : "\n";
  for (std::size_t i = 0; i < batch.size(); ++i) {
    append_cell(text, items_.ids.name(batch.a[i]), options_.protect);
    append_cell(text += ',', items_.ids.name(batch.b[i]), options_.protect);
    text += ',';
    for (const Item item : {batch.a[i], batch.b[i]}) {
      for (const std::string& cell : items_.columns_of(item)) append_cell(text += ',', cell);
    }
    if (fragile_ids_) text += ',' + pair_code({batch.a[i], batch.b[i]});
    text += '\n';
  }
  retire_questions();
  write_for_editing(questions_, text);
  waiting_for_ = batch.size();
  throw Interrupted{};
}

void OfflineOracle::finish() {
  if (waiting_for_ == 0) retire_questions();
}

}  // namespace hearsay
