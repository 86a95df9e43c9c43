// review.csv: the decisions that a person's answer would help most.
#include "report/outputs.hpp"

#include <fmt/format.h>

#include <unordered_set>

#include "io/cells.hpp"
#include "io/pair_code.hpp"
#include "stats/grade.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/sort.hpp"

namespace hearsay {
namespace {

constexpr std::size_t most_decisions = 1000;  // a day's work for a person
constexpr float sure_enough = 0.995F;         // a row would save too little to be worth reading

/// For a method that has no tests to show. A doubtful item is held against its cluster's most
/// typical member, and against an item elsewhere that it had a yes from.
std::vector<Decision> doubtful_members(const Shown& shown, std::span<const Item> typical) {
  std::vector<Decision> decisions;
  std::map<Item, Member> doubtful;
  for (const Member& member : shown.least_sure(most_decisions)) {
    if (member.confidence >= sure_enough) break;
    doubtful.emplace(member.item, member);
    if (member.cluster < typical.size() && typical[member.cluster] != member.item)
      decisions.push_back(
          {member.item, typical[member.cluster], member.confidence, 1 - member.confidence});
  }
  if (doubtful.empty()) return decisions;
  const std::vector<AnsweredPair> yeses =
      parallel_filter(shown.answers, [&](const AnsweredPair& pair) {
        return leans_yes(pair.answer) && (doubtful.contains(pair.a) || doubtful.contains(pair.b));
      });
  const std::map<Item, Member> places = shown.places_of(yeses);
  for (const auto& [a, b, answer] : yeses) {
    for (const auto [item, other] : {Pair{a, b}, Pair{b, a}}) {
      if (places.at(a).cluster == places.at(b).cluster || doubtful.erase(item) == 0) continue;
      const float chance = (1 - places.at(item).confidence) / 2;  // or it belongs to a third
      decisions.push_back({item, other, chance, chance});
    }
  }
  return decisions;
}

}  // namespace

std::vector<Decision> open_decisions(const Shown& shown, std::span<const Item> typical,
                                     std::span<const AnsweredPair> certain) {
  const bool has_tests = !shown.outcome.likeness.empty();
  const std::vector<Decision> members =
      has_tests ? std::vector<Decision>() : doubtful_members(shown, typical);
  const std::span all = has_tests ? shown.outcome.decisions : members;
  std::vector<std::pair<float, std::uint32_t>> order(all.size());
  parallel_each(all.size(), [&](std::size_t i) { order[i] = {-all[i].worth, u32(i)}; });
  parallel_sort(order);
  std::unordered_set<std::uint64_t> listed;
  for (const AnsweredPair& pair : certain) listed.insert(pair_key(pair.a, pair.b));
  std::vector<Decision> open;
  for (std::size_t i = 0; i < order.size() && open.size() < most_decisions; ++i) {
    const auto& [a, b, chance, worth] = all[order[i].second];
    if (listed.insert(pair_key(a, b)).second)
      open.push_back({std::min(a, b), std::max(a, b), chance, worth});
  }
  return open;
}

void write_review(const Path& path, const Shown& shown, std::span<const Decision> decisions,
                  std::span<const AnsweredPair> settled) {
  const Ids& ids = shown.items.ids;
  const bool has_text = shown.items.shown.width() > 0;
  const bool coded = any_fragile(ids);
  const std::uint64_t fingerprint = coded ? ids.fingerprint() : 0;
  std::string text = fmt::format("a,b,answer,chance{}{}{}\n", has_text ? ",a text,b text" : "",
                                 coded ? "," : "", coded ? pair_code_column : "");
  const auto add_row = [&](Item a, Item b, const std::string& answer_and_chance) {
    append_cell(text, ids.name(a), shown.protect);
    append_cell(text += ',', ids.name(b), shown.protect);
    text.append(1, ',').append(answer_and_chance);
    for (const Item item : {a, b}) {
      if (has_text) append_cell(text += ',', shown.items.preview(item));
    }
    text += coded ? ',' + pair_code({a, b}, fingerprint) + '\n' : "\n";
  };
  for (const Decision& open : decisions)
    add_row(open.a, open.b, fmt::format(",{:.3f}", open.chance));
  for (const auto& [a, b, answer] : settled) add_row(a, b, answer == Answer::yes ? "yes," : "no,");
  write_whole(path, text);
  seal(path);
}

}  // namespace hearsay
