#include "job/corrections.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "io/cells.hpp"

namespace hearsay {
namespace {

std::string_view first_cell_of(std::string_view preview) {
  return preview.substr(0, preview.find(" | "));
}

/// Finds the records that a review shows. Their row numbers may have come to name others.
class ShownRecords {
 public:
  explicit ShownRecords(const ItemList& items) : items_(items) {
    for (Item item = 0; item < items.ids.size(); ++item)
      by_text_[std::string(first_cell_of(items.preview(item)))].push_back(item);
  }

  /// Nothing if no record but `other` has this text, or if several that differ have it.
  [[nodiscard]] std::optional<Item> find(std::string_view id, std::string_view text,
                                         std::optional<Item> other) const {
    const auto shows = [&](Item item) {
      // Another run may have shown more columns, or fewer.
      const std::string own = items_.preview(item);
      const auto [brief, full] = std::minmax({std::string_view(own), text});
      return item != other && items_.files.of(id) == items_.files.of(item) &&
             full.starts_with(brief) && first_cell_of(full.substr(brief.size())).empty();
    };
    if (const std::optional<Item> named = items_.ids.find(id); named && shows(*named)) return named;
    const auto alike = by_text_.find(std::string(first_cell_of(text)));
    if (alike == by_text_.end()) return std::nullopt;
    std::optional<Item> found;
    for (const Item item : alike->second) {
      if (!shows(item)) continue;
      if (found && items_.hashes[*found] != items_.hashes[item]) return std::nullopt;
      found = found.value_or(item);
    }
    return found;
  }

 private:
  const ItemList& items_;
  std::unordered_map<std::string, std::vector<Item>> by_text_;
};

/// A file that hearsay wrote as review.csv. Rows about records that are gone are skipped.
std::vector<AnsweredPair> read_review(Sheet& sheet, const ItemList& items, bool shifted,
                                      const Host& host) {
  const std::array texts{sheet.find_column("a text"), sheet.find_column("b text")};
  std::optional<ShownRecords> shown;
  if (items.by_rows && items.shown.width() > 0) shown.emplace(items);
  std::vector<AnsweredPair> pairs;
  std::size_t gone = 0;
  while (sheet.next()) {
    const std::optional<Answer> answer = sheet[2].empty() ? Answer::none : parse_answer(sheet[2]);
    if (!answer)
      sheet.fail(fmt::format("{} is no certain answer; write yes or no", excerpt(sheet[2])));
    if (answer == Answer::none) continue;
    std::array<std::optional<Item>, 2> both;
    for (const std::size_t side : {0U, 1U}) {
      const std::string_view text = unprotect(sheet.cell(texts[side].value_or(no_column)));
      const bool by_text = shown && !text.empty();
      both[side] =
          by_text ? shown->find(sheet.id(side), text, both[0]) : items.ids.find(sheet.id(side));
      if (by_text ? !both[side] : shifted)
        sheet.fail(fmt::format(
            "it is not sure which record the row number {} meant, since the records have changed. "
            "Remove this row, or give the answer in a file of a, b, answer with today's numbers",
            excerpt(sheet.id(side))));
    }
    if (!both[0] || !both[1]) {
      ++gone;
    } else if (*both[0] != *both[1]) {
      pairs.push_back({std::min(*both[0], *both[1]), std::max(*both[0], *both[1]), *answer});
    }
  }
  if (pairs.empty())
    sheet.refuse(
        gone == 0
            ? "the answer column is empty in every row; fill in some, or leave it out"
            : "none of its answers is about two of the items; check its ids, or leave it out");
  host.notice(sheet.describe(
      fmt::format("{} answers; {} about records that are gone", pairs.size(), gone)));
  std::ranges::stable_sort(pairs, {}, [](AnsweredPair pair) { return std::pair(pair.a, pair.b); });
  return pairs;
}

}  // namespace

std::vector<AnsweredPair> read_certain(Job& job, const std::optional<Path>& earlier,
                                       const Host& host) {
  const InputFile& file = job.spec.certain;
  Sheet sheet(file.path, Shape::answers, file.layout, &job.items.ids);
  if (sheet.fields() == 3 && sheet.name_of(sheet.column(2)) == "answer" &&
      sheet.find_column("chance"))
    return read_review(sheet, job.items, earlier.has_value(), host);

  Table given = read_table(sheet, {.layout = file.layout, .each_row = true}, job.items.ids, false);
  host.notice(given.reading);
  if (!given.scores.empty()) sheet.refuse("it holds scores; a certain answer is yes or no");
  std::erase_if(given.pairs, [](const AnsweredPair& pair) { return pair.answer == Answer::none; });
  const std::optional<KeptRecords> before = earlier ? kept_records(*earlier) : std::nullopt;
  if (!before) return std::move(given.pairs);
  // The same numbers as last time mean the records that had them then.
  const Ids old = before->ids();
  const AnswerIndex now(given.pairs);
  for (const auto& [a, b, answer] : before->corrections) {
    const std::optional<Item> x = job.items.ids.find(old.name(a));
    const std::optional<Item> y = job.items.ids.find(old.name(b));
    if (x && y && now.find(*x, *y) == answer && !before->hashes.empty() &&
        (before->hashes[a] != job.items.hashes[*x] || before->hashes[b] != job.items.hashes[*y]))
      sheet.refuse(fmt::format(
          "its row of {} and {} was given before the rows moved, and now names other records. "
          "Leave --certain out, since the earlier corrections follow their records; or renumber "
          "its rows",
          old.name(a), old.name(b)));
  }
  return std::move(given.pairs);
}

}  // namespace hearsay
