#include "oracle/offline.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "io/cells.hpp"
#include "io/column_names.hpp"
#include "io/table.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t digits_kept = 15;  // by a spreadsheet

/// Whether a spreadsheet may save it otherwise: it drops leading zeros, shortens long numbers, and
/// takes "3-4" or "MARCH1" for a date.
bool is_fragile(const std::string& id) {
  constexpr std::size_t digits_shown = 11;
  if (parse_number(id)) return id.size() > digits_shown || as_whole_number(id) != id;
  const std::string word = lower(id);
  const std::size_t letters = word.find_first_not_of("abcdefghijklmnopqrstuvwxyz");
  const bool month =
      letters >= 3 && letters != std::string::npos &&
      std::string_view("jan feb mar apr may jun jul aug sep oct nov dec").find(word.substr(0, 3)) !=
          std::string_view::npos;
  return word == "true" || word == "false" ||
         word.find_first_not_of("0123456789-/:.,% ", month ? letters : 0) == std::string::npos;
}

bool any_fragile(const Ids& ids) {
  for (Item item = 0; item < ids.size() && !ids.is_numbered(); ++item) {
    if (is_fragile(ids.name(item))) return true;
  }
  return false;
}

/// The `question` column names a pair by its items' numbers, in a form that no spreadsheet changes.
std::string question_code(Item a, Item b) { return fmt::format("q{}x{}", a, b); }

std::optional<Pair> pair_of_code(std::string_view code, std::uint64_t items) {
  const std::size_t middle = code.find('x');
  if (!code.starts_with('q') || middle == std::string_view::npos) return std::nullopt;
  const Ids numbers = Ids::numbered(items);
  const auto a = numbers.find(code.substr(1, middle - 1));
  const auto b = numbers.find(code.substr(middle + 1));
  return a && b ? std::optional(Pair{*a, *b}) : std::nullopt;
}

std::string altered(std::string_view a, std::string_view b) {
  return fmt::format(
      "the pair {} and {} was never asked, so a spreadsheet has probably altered the ids, and "
      "nothing was recorded. Keep every column of questions.csv, or import the id columns as text",
      excerpt(a), excerpt(b));
}

Pair pair_of_row(Sheet& sheet, const Ids& ids, bool fragile) {
  const auto code =
      u32(std::ranges::find(sheet.header(), "question", plain_name) - sheet.header().begin());
  if (fragile && code < std::min(sheet.header().size(), sheet.cells().size())) {
    if (const auto pair = pair_of_code(sheet.cells()[code], ids.size())) return *pair;
  }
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
  if (questions_edited())
    take_in(questions_, {.option = "a copy as answers.csv, and --answers-columns",
                         .encoding = options_.answers.encoding});
}

bool OfflineOracle::questions_edited() const {
  return std::filesystem::exists(questions_) &&
         (!std::filesystem::exists(checksum_) ||
          read_whole(checksum_).find(std::to_string(stable_hash(read_whole(questions_)))) ==
              std::string::npos);
}

void OfflineOracle::take_in(const Path& path, const Layout& layout) {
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
  if (fragile_ids_ && std::filesystem::exists(questions_) && !questions_edited()) {
    std::set<std::pair<Item, Item>> asked;
    for (Sheet out(questions_, Shape::answers); out.next();) {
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
  if (!questions_edited()) return void(std::filesystem::remove(questions_));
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
  text += fragile_ids_ ? ",question\n" : "\n";
  for (std::size_t i = 0; i < batch.size(); ++i) {
    append_cell(text, items_.ids.name(batch.a[i]), options_.protect);
    append_cell(text += ',', items_.ids.name(batch.b[i]), options_.protect);
    text += ',';
    for (const Item item : {batch.a[i], batch.b[i]}) {
      for (const std::string& cell : items_.columns_of(item)) append_cell(text += ',', cell);
    }
    if (fragile_ids_) text += ',' + question_code(batch.a[i], batch.b[i]);
    text += '\n';
  }
  retire_questions();
  write_whole(checksum_, std::to_string(stable_hash(text)));
  write_whole(questions_, text);
  waiting_for_ = batch.size();
  throw Interrupted{};
}

void OfflineOracle::finish() {
  if (waiting_for_ == 0) retire_questions();
}

}  // namespace hearsay
