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

using Said = std::map<std::pair<Item, Item>, Answer>;

Answer combined(std::span<const Answer> votes) {
  if (votes.size() == 1) return votes[0];
  double sum = 0;
  for (const Answer vote : votes) sum += vote == Answer::none ? 0 : 2 * score_of(vote) - 1;
  if (std::ranges::any_of(votes, is_graded)) return graded((1 + sum / real(votes.size())) / 2);
  return sum > 0 ? Answer::yes : sum < 0 ? Answer::no : Answer::none;
}

/// Adds the file's answers to `said`, and its pairs without an answer to `open`.
void read_answers(const Path& path, Layout layout, const Ids& ids, Said& said,
                  std::set<std::pair<Item, Item>>& open, const Host& host) {
  layout.asked_here = true;
  const bool fragile = any_fragile(ids);
  Sheet sheet(path, Shape::answers, layout, &ids);
  std::map<std::pair<Item, Item>, std::vector<Answer>> votes;
  std::size_t rows = 0;
  for (; sheet.next(); ++rows) {
    if (sheet.fields() == 2)
      sheet.fail("this file has no answer column; save questions.csv with its answers filled in");
    if (sheet[2].empty() && path.filename() != questions_file) continue;
    const Pair pair = pair_of_row(sheet, ids, fragile);
    if (sheet[2].empty()) {
      open.insert(std::minmax(pair.a, pair.b));
    } else if (const std::optional<Answer> answer = parse_reply(sheet[2])) {
      votes[std::minmax(pair.a, pair.b)].push_back(*answer);
    } else {
      sheet.fail(fmt::format(
          "{} is not an answer; use 1/0, yes/no, true/false, same/different, a score or ?, or "
          "pick the column with {}",
          excerpt(sheet[2]), layout.option));
    }
  }
  for (const auto& [pair, all] : votes) said[pair] = combined(all);
  const std::string description =
      sheet.describe(votes.empty() ? fmt::format("the answer column is empty in all {} rows", rows)
                                   : fmt::format("{} rows, {} pairs", rows, votes.size()));
  if (!layout.own) host.notice(description);
}

}  // namespace

std::size_t collect_answers(Journal& journal, const Ids& ids, const OfflineOptions& options,
                            const Host& host) {
  const Path answers = options.folder / answers_file;
  const Path questions = options.folder / questions_file;
  const bool edited = was_edited(questions);
  Said said;
  std::set<std::pair<Item, Item>> open;
  if (std::filesystem::exists(answers))
    read_answers(answers, options.answers, ids, said, open, host);
  if (std::filesystem::exists(questions)) {
    const Layout layout{.option = "a copy as answers.csv, and --answers-columns",
                        .encoding = options.answers.encoding,
                        .own = !edited};
    read_answers(questions, layout, ids, said, open, host);
  }
  const AnswerIndex held(journal.all());
  // An id that was rounded to another shows only in that its pair was never asked.
  const bool may_be_rounded = !open.empty() && !edited && any_fragile(ids);
  Questions late;
  Questions corrected;
  for (const auto& [pair, answer] : said) {
    const std::optional<Answer> before = held.find(pair.first, pair.second);
    const std::string id = ids.name(pair.first);
    if (may_be_rounded && id.size() > digits_kept && !before && !open.contains(pair))
      throw InputError(answers.string() + ": " + altered(id, ids.name(pair.second)));
    if (before == answer) continue;
    Questions& list = before ? corrected : late;
    list.add(pair.first, pair.second);
    list.answers.push_back(answer);
  }
  journal.add_late({late.a, late.b, late.answers});
  journal.correct(corrected);
  if (!said.empty()) {
    host.notice(fmt::format("{} new answers, {} corrected, {} already held", late.size(),
                            corrected.size(), said.size() - late.size() - corrected.size()));
  }
  return static_cast<std::size_t>(std::ranges::count_if(open, [&](std::pair<Item, Item> pair) {
    return !said.contains(pair) && !held.find(pair.first, pair.second);
  }));
}

OfflineOracle::OfflineOracle(Journal& journal, const ItemList& items, OfflineOptions options,
                             const Host& host)
    : PaidOracle(journal, host), items_(items), options_(std::move(options)) {
  collect_answers(journal, items.ids, options_, host);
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
  const bool fragile = any_fragile(items_.ids);
  std::string text = "a,b,answer";
  for (const char* side : {"a ", "b "}) {
    for (const std::string& name : items_.passed.names()) append_cell(text += ',', side + name);
  }
  text += fragile ? fmt::format(",{}\n", pair_code_column) : "\n";
  for (std::size_t i = 0; i < batch.size(); ++i) {
    append_cell(text, items_.ids.name(batch.a[i]), options_.protect);
    append_cell(text += ',', items_.ids.name(batch.b[i]), options_.protect);
    text += ',';
    for (const Item item : {batch.a[i], batch.b[i]}) {
      for (std::size_t c = 0; c < items_.passed.width(); ++c)
        append_cell(text += ',', items_.passed.cell(item, c));
    }
    if (fragile) text += ',' + pair_code({batch.a[i], batch.b[i]});
    text += '\n';
  }
  retire_questions();
  write_whole(questions_, text);
  seal(questions_);
  waiting_for_ = batch.size();
  throw Interrupted{};
}

void OfflineOracle::finish() {
  if (waiting_for_ == 0) retire_questions();
}

}  // namespace hearsay
