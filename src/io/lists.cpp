#include "io/lists.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/cells.hpp"
#include "io/items.hpp"
#include "io/values.hpp"

namespace hearsay {

Labelling read_labelling(const std::string& path, const Layout& layout, const Ids* known) {
  Sheet sheet(path, Shape::labels, layout, known);
  const auto column = static_cast<std::size_t>(std::ranges::find(sheet.header(), "confidence") -
                                               sheet.header().begin());
  Labelling labelling;
  while (sheet.next()) {
    add_once(sheet, sheet.id(0), labelling.ids);
    labelling.labels.push_back(labelling.clusters.add(sheet.id(1)));
    const bool given = column < std::min(sheet.header().size(), sheet.cells().size());
    const double confidence = given ? parse_number(sheet.cells()[column]).value_or(1) : 1;
    labelling.confidence.push_back(static_cast<float>(std::clamp(confidence, 0.0, 1.0)));
  }
  require_rows(labelling.ids, path);
  labelling.reading = sheet.describe(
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
