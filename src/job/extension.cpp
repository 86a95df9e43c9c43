#include "job/extension.hpp"

#include <fmt/format.h>

#include <map>
#include <unordered_map>

#include "core/rules.hpp"
#include "io/cells.hpp"
#include "io/clusters_csv.hpp"
#include "io/lists.hpp"
#include "job/memory_file.hpp"
#include "job/summary.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

/// One of the run's files, which a spreadsheet may have saved since.
Layout layout_of(const Path& path, std::string_view header, std::vector<std::string> columns) {
  return {.columns = std::move(columns),
          .header = true,
          .own = read_start(path, header.size()) == header};
}

/// A finished run's folder. Its items go by their rows in clusters.csv.
struct OldRun {
  explicit OldRun(const Path& folder)
      : finished(finished_run(folder)),
        rows(read_labelling(
            folder / "clusters.csv",
            layout_of(folder / "clusters.csv", clusters_header, {"item", "cluster"}))),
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
      for (Sheet sheet(list, Shape::items, layout_of(list, "cluster,size,", {"cluster"}));
           sheet.next();) {
        if (const std::optional<Item> label = rows.clusters.find(sheet.id(0)))
          placed[*label] = true;
      }
    }
    find_rows();
    if (rows.ids.size() != finished.items || std::ranges::count(remembered_rows, alone) > 0)
      throw InputError(fmt::format(
          "{} no longer lists the run's {} items as they were written; restore it, or run that "
          "folder's command again to write it anew",
          (folder / "clusters.csv").string(), finished.items));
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

Hearing hearing_of(const OldRun& old, const Succession& rows) {
  Succession remembered;
  for (const Item row : old.remembered_rows) remembered.item.push_back(rows.item[row]);
  Hearing heard = old.memory.heard;
  remembered.follow(heard.answers);
  remembered.follow(heard.barred);
  return heard;
}

void close_gaps(std::vector<Cluster>& labels) {
  std::vector<Cluster> dense;
  Cluster next = 0;
  for (Cluster& label : labels) {
    if (label == alone) continue;
    if (label >= dense.size()) dense.resize(label + 1, alone);
    if (dense[label] == alone) dense[label] = next++;
    label = dense[label];
  }
}

}  // namespace

Extension::Extension(Path old_folder, const ItemList& items, bool unedited)
    : folder(std::move(old_folder)),
      old_numbers_(items.ids.size(), alone),
      is_edited_(items.ids.size()) {
  const OldRun old(folder);
  const std::uint64_t n = items.ids.size();
  checked = !old.hashes.empty() && !items.hashes.empty() && !unedited;
  const Succession succession(old.rows.ids,
                              std::span(old.hashes).first(checked ? old.hashes.size() : 0), items);
  const std::vector<Item>& same = succession.item;
  shifted = succession.shifted;
  was_guided = old.finished.guided;
  previous = {std::vector<Cluster>(n, alone), std::vector<float>(n), old.finished.model,
              hearing_of(old, succession)};
  // A cap has left tests open. Their items are placed again, with the answers that they have.
  constexpr float settled = 0.99F;  // a run without a cap leaves few items below it
  constexpr float likely = 0.9F;    // without hints the answers are not carried over
  const float doubted = !old.finished.cut_short ? 0 : was_guided ? settled : likely;
  next_number_ = std::max<std::uint64_t>(old.memory.next_number, std::ranges::max(old.numbers) + 1);
  for (Item row = 0; row < same.size(); ++row) {
    if (same[row] == alone) continue;
    const Cluster label = old.rows.labels[row];
    old_numbers_[same[row]] = old.numbers[label];
    if (!old.placed[label] || old.rows.confidence[row] <= doubted) continue;
    previous.cluster[same[row]] = label;
    previous.confidence[same[row]] = old.rows.confidence[row];
  }
  // Without hints, a run that was sure of so few may have its clusters and its rates wrong too.
  const std::size_t kept = n - u32(std::ranges::count(previous.cluster, alone));
  if (!was_guided && old.finished.cut_short && 2 * kept < same.size())
    std::ranges::fill(previous.cluster, alone);
  for (Item row = 0; row < same.size(); ++row) {
    if (same[row] != alone) continue;
    const std::optional<Item> item = items.ids.find(old.rows.ids.text(row));
    // A row number that another record has taken says nothing once rows have moved.
    const bool is_edit = item && old_numbers_[*item] == alone && !shifted;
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
  if (2 * edited > same.size())
    throw InputError(fmt::format(
        "{} of the {} records of the run in {} have other cells now, and their answers would be "
        "bought again. If each id still means the same, as after a column was added, add "
        "--same-records; if the ids are row numbers that have shifted, leave their column out and "
        "add --ids rows; otherwise leave --extend out",
        edited, same.size(), folder.string()));
}

void Extension::obey(std::span<const AnsweredPair> certain, const Ids& ids,
                     const std::function<void(const std::string&)>& notice) {
  const std::vector<Item> torn = torn_by(certain, previous.cluster);
  for (const Item item : torn) previous.cluster[item] = alone;
  close_gaps(previous.cluster);
  if (!torn.empty())
    notice(
        fmt::format("the certain answers go against the old clusters, so {} old item(s), such as "
                    "{}, are placed again",
                    torn.size(), excerpt(ids.name(torn[0]))));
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
