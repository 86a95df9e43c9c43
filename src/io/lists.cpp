#include "io/lists.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/cells.hpp"
#include "io/table.hpp"

namespace hearsay {
namespace {

void add_once(Sheet& sheet, Ids& ids) {
  const std::uint64_t before = ids.size();
  if (ids.add(sheet.id(0)) == before) return;
  sheet.fail(fmt::format(
      "the id {} is a duplicate; give each item one row{}", excerpt(sheet.id(0)),
      sheet.width() > 1 ? ", or pick the column of ids with " + sheet.layout().option : ""));
}

constexpr std::size_t most_previews = 1'000'000;  // they take 100 bytes each

std::string preview_of(const Sheet& sheet) {
  std::string text;
  for (std::size_t c = 0; c < sheet.cells().size() && text.size() < 64; ++c) {
    if (c != sheet.column(0) && !sheet.cells()[c].empty())
      text.append(text.empty() ? "" : " | ").append(sheet.cells()[c].substr(0, 64));
  }
  return text;
}

/// By its name, in any case if need be, or by its number from 1.
std::size_t text_column(const Sheet& sheet, const std::string& path, const std::string& name) {
  for (std::size_t c = 0; c < sheet.header().size(); ++c) {
    if (sheet.header()[c] == trim(name)) return c;
  }
  for (std::size_t c = 0; c < sheet.width(); ++c) {
    const bool named = c < sheet.header().size() && lower(sheet.header()[c]) == lower(trim(name));
    if (named || std::to_string(c + 1) == trim(name)) return c;
  }
  throw InputError(fmt::format("--text: {} has no column {}; use a number from 1 to {}{}{}", path,
                               excerpt(name), sheet.width(),
                               sheet.header().empty() ? "" : ", or one of ",
                               fmt::join(sheet.header(), ", ")));
}

void require_rows(const Ids& ids, const std::string& path) {
  if (ids.size() == 0)
    throw InputError(fmt::format("{} lists no items; give it one row per item", path));
}

}  // namespace

ItemList read_items(const std::string& path, const Layout& layout, bool keep_columns,
                    std::span<const std::string> text_columns) {
  Sheet sheet(path, Shape::items, layout);
  ItemList list;
  std::vector<std::size_t> kept;
  for (std::size_t c = 0; keep_columns && c < sheet.width(); ++c) {
    if (c == sheet.column(0)) continue;
    kept.push_back(c);
    list.column_names.push_back(c < sheet.header().size() ? sheet.header()[c]
                                                          : std::to_string(c + 1));
  }
  std::vector<std::size_t> texts;
  for (const std::string& name : text_columns) texts.push_back(text_column(sheet, path, name));
  while (sheet.next()) {
    add_once(sheet, list.ids);
    if (!texts.empty()) list.texts.emplace_back();
    for (const std::size_t c : texts)
      list.texts.back().append(c < sheet.cells().size() ? sheet.cells()[c] : "").push_back(' ');
    if (sheet.width() > 1 && list.ids.size() <= most_previews)
      list.previews.push_back(preview_of(sheet));
    for (const std::size_t c : kept)
      list.columns.emplace_back(c < sheet.cells().size() ? sheet.cells()[c] : "");
  }
  require_rows(list.ids, path);
  check_spelling(sheet, list.ids);
  list.reading = sheet.reading(fmt::format("{} items", list.ids.size()));
  return list;
}

Labelling read_labelling(const std::string& path, const Layout& layout, const Ids* known) {
  Sheet sheet(path, Shape::labels, layout, known);
  const auto column = static_cast<std::size_t>(std::ranges::find(sheet.header(), "confidence") -
                                               sheet.header().begin());
  Labelling labelling;
  while (sheet.next()) {
    add_once(sheet, labelling.ids);
    labelling.labels.push_back(labelling.clusters.add(sheet.id(1)));
    const bool given = column < std::min(sheet.header().size(), sheet.cells().size());
    const double confidence = given ? parse_number(sheet.cells()[column]).value_or(1) : 1;
    labelling.confidence.push_back(static_cast<float>(std::clamp(confidence, 0.0, 1.0)));
  }
  require_rows(labelling.ids, path);
  labelling.reading = sheet.reading(
      fmt::format("{} items in {} clusters", labelling.ids.size(), labelling.clusters.size()));
  return labelling;
}

std::vector<Cluster> labels_for(const Ids& ids, const Labelling& labelling,
                                const std::string& path) {
  std::vector<Cluster> labels(ids.size());
  for (Item item = 0; item < labels.size(); ++item) {
    const std::optional<Item> row = labelling.ids.find(ids.name(item));
    labels[item] = row ? labelling.labels[*row] : unlabelled;
  }
  if (std::ranges::count(labels, unlabelled) == std::ssize(labels)) {
    throw InputError(
        fmt::format("{} has no row for any item, such as {}; check its ids, or pick its columns "
                    "with --truth-columns",
                    path, excerpt(ids.name(0))));
  }
  return labels;
}

PairList read_pairs(const std::string& path, const Layout& layout, const Ids& ids) {
  Sheet sheet(path, Shape::pairs, layout, &ids);
  std::vector<Pair> pairs;
  std::vector<float> scores;
  while (sheet.next()) {
    const Pair pair{known_item(sheet, ids, sheet.id(0), sheet.line()),
                    known_item(sheet, ids, sheet.id(1), sheet.line())};
    if (pair.a == pair.b) continue;
    pairs.push_back(pair);
    if (sheet.fields() < 3) continue;
    const std::optional<double> score = parse_number(sheet[2]);
    const bool is_word = !score && !sheet[2].empty() && parse_answer(sheet[2]) != Answer::none;
    if (is_word && !layout.columns.empty())
      sheet.fail(fmt::format("{} is not a score; mend it, or name only two columns with {}",
                             excerpt(sheet[2]), layout.option));
    scores.push_back(score ? static_cast<float>(std::clamp(*score, -1e30, 1e30)) : NAN);
  }
  if (pairs.empty())
    throw InputError(fmt::format("{} lists no pairs; give it rows of two item ids", path));
  if (std::ranges::all_of(scores,
                          [&](float score) { return std::isnan(score) || score == scores[0]; }))
    scores.clear();
  const Reading reading =
      sheet.reading(fmt::format("{} pairs{}", pairs.size(), scores.empty() ? "" : " with scores"));
  return {std::move(pairs), std::move(scores), reading};
}

}  // namespace hearsay
