#include "job/extension.hpp"

#include <fmt/format.h>

#include <map>
#include <unordered_map>

#include "core/rules.hpp"
#include "io/cells.hpp"
#include "io/lists.hpp"
#include "job/memory_file.hpp"
#include "job/summary.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

/// A finished run's folder. Its items go by their rows in clusters.csv.
struct OldRun {
  explicit OldRun(const Path& folder)
      : finished(finished_run(folder)),
        rows(read_labelling(folder / "clusters.csv", {.header = true})),
        memory(read_memory(folder).value_or(RunMemory())) {
    for (Cluster label = 0; label < rows.clusters.size(); ++label) {
      const std::optional<Item> number = Ids::numbered(alone).find(rows.clusters.name(label));
      if (!number)
        throw InputError(fmt::format(
            "{} has clusters that are not numbered from 0; use the file as it was written",
            (folder / "clusters.csv").string()));
      numbers.push_back(*number);
      placed.push_back(*number < finished.placed_clusters);
    }
    // Once numbers have been carried over, they no longer say which clusters are unplaced items.
    if (const Path list = folder / "cluster-sizes.csv"; std::filesystem::exists(list)) {
      placed.assign(numbers.size(), false);
      for (Sheet sheet(list, Shape::items, {{"cluster"}, true}); sheet.next();) {
        if (const std::optional<Item> label = rows.clusters.find(sheet.id(0)))
          placed[*label] = true;
      }
    }
    find_rows();
  }

  /// clusters.csv may have been sorted since.
  void find_rows() {
    std::unordered_map<std::uint64_t, Item> by_id;
    for (Item row = 0; row < rows.ids.size() && !memory.ids.empty(); ++row)
      by_id.emplace(stable_hash(rows.ids.text(row)), row);
    hashes.resize(memory.hashes.empty() ? 0 : rows.ids.size());
    for (std::size_t i = 0; i < memory.ids.size(); ++i) {
      const auto found = by_id.find(memory.ids[i]);
      remembered_rows.push_back(found != by_id.end() ? found->second : alone);
      if (found != by_id.end() && !hashes.empty()) hashes[found->second] = memory.hashes[i];
    }
  }

  FinishedRun finished;
  Labelling rows;
  RunMemory memory;
  std::vector<Cluster> numbers;       ///< by label
  std::vector<bool> placed;           ///< by label
  std::vector<std::uint64_t> hashes;  ///< by row
  std::vector<Item> remembered_rows;  ///< by the memory's items
};

/// For each old row, the item that is the same record with the same content; or `alone`.
std::vector<Item> find_unchanged(const OldRun& old, const ItemList& items, bool compare) {
  std::vector<Item> same(old.rows.ids.size(), alone);
  std::vector<bool> taken(items.ids.size());
  for (Item row = 0; row < same.size(); ++row) {
    const std::optional<Item> item = items.ids.find(old.rows.ids.text(row));
    if (item && (!compare || items.hashes[*item] == old.hashes[row]))
      taken[same[row] = *item] = true;
  }
  if (!compare || !items.by_rows) return same;
  // Row numbers shift, so there a record is known by its content, within its own file.
  std::multimap<std::pair<bool, std::uint64_t>, Item> open;
  for (Item item = 0; item < taken.size(); ++item) {
    if (!taken[item]) open.insert({{item < items.first_file, items.hashes[item]}, item});
  }
  for (Item row = 0; row < same.size(); ++row) {
    const std::pair content(old.rows.ids.text(row).starts_with("a:"), old.hashes[row]);
    const auto found = open.lower_bound(content);
    if (same[row] == alone && found != open.end() && found->first == content)
      same[row] = open.extract(found).mapped();
  }
  return same;
}

Hearing hearing_of(const OldRun& old, std::span<const Item> same) {
  const auto item_of = [&](Item remembered) {
    return old.remembered_rows[remembered] == alone ? alone : same[old.remembered_rows[remembered]];
  };
  Hearing heard = old.memory.heard;
  for (std::vector<AnsweredPair>* answers : {&heard.answers, &heard.barred}) {
    for (AnsweredPair& pair : *answers) pair = {item_of(pair.a), item_of(pair.b), pair.answer};
    std::erase_if(*answers,
                  [](const AnsweredPair& pair) { return std::max(pair.a, pair.b) == alone; });
  }
  return heard;
}

void close_gaps(std::vector<Cluster>& labels, std::size_t count) {
  std::vector<Cluster> dense(count, alone);
  Cluster next = 0;
  for (Cluster& label : labels) {
    if (label != alone && dense[label] == alone) dense[label] = next++;
    if (label != alone) label = dense[label];
  }
}

}  // namespace

Extension::Extension(const Path& folder, const ItemList& items,
                     std::span<const AnsweredPair> certain, bool unedited)
    : old_numbers_(items.ids.size(), alone), is_edited_(items.ids.size()) {
  const OldRun old(folder);
  const std::uint64_t n = items.ids.size();
  checked = !old.hashes.empty() && !items.hashes.empty() && (!unedited || items.by_rows);
  const std::vector<Item> same = find_unchanged(old, items, checked);
  previous = {std::vector<Cluster>(n, alone), std::vector<float>(n), old.finished.model,
              hearing_of(old, same)};
  next_number_ = std::max<std::uint64_t>(old.memory.next_number, std::ranges::max(old.numbers) + 1);
  for (Item row = 0; row < same.size(); ++row) {
    if (same[row] == alone) continue;
    const Cluster label = old.rows.labels[row];
    old_numbers_[same[row]] = old.numbers[label];
    if (!old.placed[label] || old.rows.confidence[row] == 0) continue;
    previous.cluster[same[row]] = label;
    previous.confidence[same[row]] = old.rows.confidence[row];
  }
  for (Item row = 0; row < same.size(); ++row) {
    if (same[row] != alone) continue;
    const std::optional<Item> item = items.ids.find(old.rows.ids.text(row));
    const bool is_edit = item && old_numbers_[*item] == alone;
    ++(is_edit ? edited : deleted);
    if (!is_edit) continue;
    old_numbers_[*item] = old.numbers[old.rows.labels[row]];
    is_edited_[*item] = true;
  }
  added = n - (same.size() - deleted);
  if (deleted == same.size())
    throw InputError(fmt::format(
        "no item of the run in {}, such as {}, is among the items; with --extend, list the old "
        "items too, under the same ids",
        folder.string(), excerpt(old.rows.ids.text(0))));

  const std::vector<Item> torn = torn_by(certain, previous.cluster);
  for (const Item item : torn) previous.cluster[item] = alone;
  close_gaps(previous.cluster, old.numbers.size());
  if (!torn.empty())
    warnings.push_back(fmt::format(
        "the certain answers go against the clusters of the run in {}, so {} old item(s), such as "
        "{}, were placed again; remove those rows if --extend should keep them",
        folder.string(), torn.size(), excerpt(items.ids.name(torn[0]))));
  if (!checked && !unedited && !items.hashes.empty())
    warnings.push_back(fmt::format(
        "the run in {} kept no hashes of its records, so an edited record cannot be noticed, and "
        "keeps its old cluster. If there are any, run that folder's command again first, with the "
        "records that it had",
        folder.string()));
  if (2 * edited > same.size())
    warnings.push_back(fmt::format(
        "{} of the {} old records count as edited, so their answers were set aside. If only a "
        "column was added or renamed, add --same-oracle; if the ids are row numbers that have "
        "shifted, leave their column out and add --ids rows",
        edited, same.size()));
}

std::vector<Cluster> Extension::numbers_for(const Outcome& outcome) {
  struct Share {
    std::uint64_t unchanged = 0, all = 0;
  };
  std::map<std::pair<Cluster, Cluster>, Share> shares;  // by old number and new cluster
  std::vector<std::uint64_t> sizes(outcome.clusters);
  std::map<Cluster, std::uint64_t> old_sizes;
  for (Item item = 0; item < old_numbers_.size(); ++item) {
    ++sizes[outcome.cluster[item]];
    if (old_numbers_[item] == alone) continue;
    ++old_sizes[old_numbers_[item]];
    Share& share = shares[{old_numbers_[item], outcome.cluster[item]}];
    share = {share.unchanged + (is_edited_[item] ? 0 : 1), share.all + 1};
  }
  std::vector<std::pair<std::pair<Cluster, Cluster>, Share>> claims(shares.begin(), shares.end());
  std::ranges::stable_sort(claims, std::greater(),
                           [](const auto& claim) { return claim.second.unchanged; });
  std::vector<Cluster> numbers(outcome.clusters, alone);
  for (const auto& [claim, share] : claims) {
    const auto [number, cluster] = claim;
    // Edited records may now be something else, so they keep a number only if nothing has moved.
    const auto open = old_sizes.find(number);
    if (open == old_sizes.end() || numbers[cluster] != alone ||
        (share.unchanged == 0 && (share.all != sizes[cluster] || share.all != open->second)))
      continue;
    numbers[cluster] = number;
    old_sizes.erase(open);
  }
  for (Cluster& number : numbers) {
    if (number == alone) number = u32(next_number_++);
  }
  return numbers;
}

}  // namespace hearsay
