#include "oracle/offline.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "io/cells.hpp"
#include "io/pair_code.hpp"
#include "io/table.hpp"
#include "io/values.hpp"
#include "oracle/ballot_box.hpp"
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

/// What the folder's files say.
struct HandedIn {
  BallotBox::Ballots ballots;  ///< without rejected work
  BallotBox::Ballots rejected;
  std::set<std::pair<Item, Item>> open;  ///< the questions without an answer
  bool has_votes = false;                ///< voters are named, or some pair has several answers
  bool has_scores = false;
};

Answer mean_of(const BallotBox::Votes& votes) {
  if (votes.size() == 1) return votes.begin()->second;
  double sum = 0;
  for (const auto& [voter, vote] : votes) sum += vote == Answer::none ? 0.5 : score_of(vote);
  return graded(sum / real(votes.size()));
}

void read_answers(const Path& path, Layout layout, std::optional<double> threshold, const Ids& ids,
                  bool fragile, HandedIn& given, const Host& host) {
  layout.asked_here = true;
  Sheet sheet(path, Shape::answers, layout, &ids);
  BallotBox::Ballots votes;
  std::size_t rows = 0;
  for (; sheet.next(); ++rows) {
    if (sheet.fields() == 2)
      sheet.fail("this file has no answer column; save questions.csv with its answers filled in");
    bool is_answered = false;
    sheet.for_each_vote([&](std::string_view voter, std::size_t column) {
      if (sheet.cell(column).empty()) return;
      is_answered = true;
      const Pair pair = pair_of_row(sheet, ids, fragile);
      const std::optional<Answer> answer =
          sheet.is_rejected() ? Answer::none : parse_reply(sheet.cell(column), threshold);
      if (!answer) refuse_answer(sheet, column);
      BallotBox::Votes& own =
          (sheet.is_rejected() ? given.rejected : votes)[std::minmax(pair.a, pair.b)];
      own.emplace(voter, *answer);
      given.has_scores |= is_graded(*answer);
      given.has_votes |= sheet.has_voters() || own.begin()->second != *answer ||
                         (own.size() > 1 && path.filename() != questions_file);
    });
    if (is_answered || path.filename() != questions_file) continue;
    const Pair pair = pair_of_row(sheet, ids, fragile);
    given.open.insert(std::minmax(pair.a, pair.b));
  }
  for (const auto& [pair, all] : votes) given.ballots[pair] = all;
  const std::string description =
      sheet.describe(votes.empty() ? fmt::format("the answer column is empty in all {} rows", rows)
                                   : fmt::format("{} rows, {} pairs", rows, votes.size()));
  if (!layout.own) host.notice(description);
}

/// Tallies all votes anew, and returns the pairs that are new or that now say something else.
Said tally(BallotBox& box, HandedIn given, const AnswerIndex& held, std::size_t items) {
  // A correction has the run plan afresh, which a slight change is not worth.
  constexpr float telling_nats = 1;
  const BallotBox::Ballots handed = given.ballots;
  for (auto& [pair, votes] : given.rejected) {
    std::erase_if(votes, [&, &pair = pair](const auto& vote) {
      return handed.contains(pair) && handed.at(pair).contains(vote.first);
    });
    if (box.round_of(pair.first, pair.second) > 0) given.ballots[pair].merge(votes);
  }
  box.add(given.ballots);
  Said said;
  for (const auto& [pair, votes] : given.ballots) said[pair] = Answer::none;
  for (const auto& [a, b, answer] : refine::tally_votes(items, box.poll().votes).pairs)
    said[{a, b}] = answer;
  for (auto& [pair, answer] : said) {
    const std::optional<Answer> before = held.find(pair.first, pair.second);
    if (!before) continue;
    const bool is_plain = *before == Answer::yes || *before == Answer::no;
    if (is_plain ? *before == sign_of(answer)
                 : std::abs(log_odds_of(answer) - log_odds_of(*before)) < telling_nats)
      answer = *before;
  }
  std::erase_if(said, [&](const auto& entry) {
    return !handed.contains(entry.first) &&
           held.find(entry.first.first, entry.first.second) == entry.second;
  });
  return said;
}

}  // namespace

std::size_t collect_answers(Journal& journal, const Ids& ids, const OfflineOptions& options,
                            const Host& host) {
  const Path answers = options.folder / answers_file;
  const Path questions = options.folder / questions_file;
  const bool edited = was_edited(questions);
  const bool fragile = any_fragile(ids);
  HandedIn given;
  if (std::filesystem::exists(answers))
    read_answers(answers, options.answers, options.threshold, ids, fragile, given, host);
  if (std::filesystem::exists(questions)) {
    const Layout layout{.option = "a copy as answers.csv, and --answers-columns",
                        .encoding = options.answers.encoding,
                        .own = !edited};
    read_answers(questions, layout, options.threshold, ids, fragile, given, host);
  }
  const AnswerIndex held(journal.all());
  BallotBox box(options.folder, ids);
  const bool has_votes = (given.has_votes || !box.empty()) && !given.has_scores;
  Said said = has_votes ? tally(box, given, held, ids.size()) : Said();
  for (const auto& [pair, votes] : given.ballots) said.try_emplace(pair, mean_of(votes));
  const std::set<std::pair<Item, Item>>& open = given.open;
  // An id that was rounded to another shows only in that its pair was never asked.
  const bool may_be_rounded = !open.empty() && !edited && fragile;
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
  if (has_votes && !box.empty()) box.save();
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
