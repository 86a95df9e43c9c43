#include "io/lists.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/cells.hpp"
#include "io/items.hpp"
#include "io/values.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {

Labelling read_labelling(const std::string& path, const Layout& layout, const Ids* known) {
  Sheet sheet(path, Shape::labels, layout, known);
  const auto column = static_cast<std::size_t>(std::ranges::find(sheet.header(), "confidence") -
                                               sheet.header().begin());
  Labelling labelling;
  const RecordTable rows =
      sheet.read_all(labelling.ids, "", &labelling.clusters, &labelling.labels);
  labelling.confidence.assign(rows.size(), 1);
  parallel_each(column < sheet.header().size() ? rows.size() : 0, [&](std::size_t row) {
    labelling.confidence[row] =
        static_cast<float>(std::clamp(parse_number(rows.cell(row, column)).value_or(1), 0.0, 1.0));
  });
  require_rows(labelling.ids, path);
  labelling.reading = sheet.describe(
      fmt::format("{} items in {} clusters", labelling.ids.size(), labelling.clusters.size()));
  return labelling;
}

std::vector<Cluster> labels_for(const Ids& ids, const Labelling& labelling,
                                const std::string& path) {
  std::vector<Cluster> labels(ids.size());
  parallel_each(labels.size(), [&](std::size_t item) {
    const std::optional<Item> row = labelling.ids.find(ids.name(u32(item)));
    labels[item] = row ? labelling.labels[*row] : unlabelled;
  });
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
  const bool distances = sheet.holds_distances();
  double least = 0;
  double most = 0;
  for (const float score : scores) {
    least = std::fmin(least, score);
    most = std::fmax(most, score);
  }
  for (float& score : scores) score = distances ? similarity_of(score, least, most) : score;
  const std::string reading = sheet.describe(fmt::format("{} pairs{}", pairs.size(),
                                                         scores.empty() ? ""
                                                         : distances    ? " with distances"
                                                                        : " with scores"));
  return {std::move(pairs), std::move(scores), reading};
}

}  // namespace hearsay
