#include "core/rules.hpp"

#include <fmt/format.h>

#include <map>
#include <utility>

#include "support/union_find.hpp"

namespace hearsay {
namespace {

std::size_t inherited_clusters(const Context& context) {
  std::size_t count = 0;
  if (context.previous == nullptr) return count;
  for (const Cluster cluster : context.previous->cluster) {
    if (cluster != alone) count = std::max<std::size_t>(count, cluster + std::size_t{1});
  }
  return count;
}

class RuleCheck {
 public:
  RuleCheck(const Options& options, const Context& context)
      : options_(options), context_(context), bound_(options.certain) {}

  void answers() const {
    for (const auto& [a, b, answer] : options_.certain) {
      if (answer != Answer::yes && answer != Answer::no)
        throw InputError(fmt::format("the certain answer about {} and {} must be yes or no",
                                     context_.name(a), context_.name(b)));
      if (answer == Answer::no && bound_.set_of(a) == bound_.set_of(b))
        throw InputError(fmt::format(
            "the certain answers contradict each other: {} and {} differ, but {}; remove one of "
            "these",
            context_.name(a), context_.name(b), chain(a, b)));
    }
  }

  void constraints() const {
    const Constraints& constraints = context_.constraints;
    const auto rule = [&](Pair pair) {
      return (constraints.mask(pair.a) & constraints.mask(pair.b)) == 0
                 ? std::pair("--within", "that differ in its columns")
                 : std::pair(options_.one_to_one ? "--one-to-one" : "--master", "of that file");
    };
    std::map<Cluster, std::vector<Item>> bound;
    for (const Item item : bound_.items()) bound[bound_.set_of(item)].push_back(item);
    for (const auto& [set, items] : bound) {
      if (const std::optional<Pair> clash = constraints.clash_among(items))
        throw InputError(fmt::format(
            "{0} joins no two records {1}, but the certain answers say {2}; remove such a row, or "
            "do without {0}",
            rule(*clash).first, rule(*clash).second, chain(clash->a, clash->b)));
    }
    if (context_.previous == nullptr) return;
    std::vector<std::vector<Item>> kept(inherited_clusters(context_));
    for (Item item = 0; const Cluster cluster : context_.previous->cluster) {
      if (cluster != alone) kept[cluster].push_back(item);
      ++item;
    }
    for (const std::vector<Item>& items : kept) {
      if (const std::optional<Pair> clash = constraints.clash_among(items))
        throw InputError(fmt::format(
            "{} joins no two records {}, but --extend keeps {} and {} together; leave one of them "
            "out",
            rule(*clash).first, rule(*clash).second, context_.name(clash->a),
            context_.name(clash->b)));
    }
  }

  void pairs_only() const {
    if (context_.previous != nullptr) {
      std::vector<std::uint32_t> sizes(inherited_clusters(context_));
      for (const Cluster cluster : context_.previous->cluster) {
        if (cluster != alone && ++sizes[cluster] > 2)
          throw InputError(
              "--one-to-one allows no cluster of three, but --extend keeps one; leave one of them "
              "out");
      }
    }
    std::map<Item, Item> partners;
    for (const auto& [a, b, answer] : options_.certain) {
      for (const auto [item, other] : {Pair{a, b}, Pair{b, a}}) {
        if (answer == Answer::no || partners.try_emplace(item, other).first->second == other)
          continue;
        throw InputError(fmt::format(
            "--one-to-one allows no cluster of three, but the certain answers say {}; remove one "
            "of these, or leave out --one-to-one",
            chain(partners[item], other)));
      }
    }
  }

  void cap(std::size_t k) const {
    if (const std::size_t old = inherited_clusters(context_); old > k)
      throw InputError(fmt::format(
          "-k is {}, but --extend keeps the earlier run's {} clusters; raise -k, or leave it out",
          k, old));
    const std::vector<Cluster> chosen =
        bound_.choose({}, indices(std::min(k, bound_.items().size())));
    for (const Item item : bound_.items()) {
      if (chosen[bound_.set_of(item)] != alone) continue;
      std::string rows;
      for (const auto& [a, b, answer] : options_.certain) {
        if (answer == Answer::no && rows.size() < longest_list &&
            (bound_.set_of(a) == bound_.set_of(item) || bound_.set_of(b) == bound_.set_of(item)))
          rows += fmt::format("{} and {} differ; ", context_.name(a), context_.name(b));
      }
      throw InputError(
          fmt::format("-k is {}, but the certain answers leave no cluster for {}: {}raise -k, or "
                      "remove such a row",
                      k, context_.name(item), rows));
    }
  }

 private:
  static constexpr std::size_t longest_list = 300;  // letters, which a message can still hold

  /// A shortest chain of certain yeses between two items.
  [[nodiscard]] std::string chain(Item from, Item to) const {
    std::multimap<Item, Item> same;
    for (const auto& [a, b, answer] : options_.certain) {
      if (answer == Answer::yes) same.insert({{a, b}, {b, a}});
    }
    std::map<Item, Item> toward{{to, to}};
    std::vector<Item> queue{to};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      for (auto [link, end] = same.equal_range(queue[next]); link != end; ++link) {
        if (toward.emplace(link->second, link->first).second) queue.push_back(link->second);
      }
    }
    std::string path = context_.name(from);
    while (from != to) path += " = " + context_.name(from = toward.at(from));
    return path;
  }

  const Options& options_;
  const Context& context_;
  BoundSets bound_;
};

}  // namespace

BoundSets::BoundSets(std::span<const AnsweredPair> certain) {
  for (const AnsweredPair& pair : certain) items_.insert(items_.end(), {pair.a, pair.b});
  sort_unique(items_);
  sets_ = indices(items_.size());
  UnionFind joined(items_.size());
  for (const auto& [a, b, answer] : certain) {
    if (answer == Answer::yes) joined.join(set_of(a), set_of(b));
  }
  for (std::uint32_t& set : sets_) set = joined.find(set);
  enemies_.resize(items_.size());
  for (const auto& [a, b, answer] : certain) {
    if (answer == Answer::yes) continue;
    enemies_[set_of(a)].push_back(set_of(b));
    enemies_[set_of(b)].push_back(set_of(a));
  }
}

std::uint32_t BoundSets::set_of(Item item) const {
  return sets_[u32(std::ranges::lower_bound(items_, item) - items_.begin())];
}

std::vector<Cluster> BoundSets::choose(std::span<const Bid> bids,
                                       std::span<const Cluster> others) const {
  std::vector<Cluster> chosen(sets_.size(), alone);
  const auto offer = [&](std::uint32_t set, Cluster label) {
    const auto is_there = [&](std::uint32_t enemy) { return chosen[enemy] == label; };
    if (chosen[set] == alone && std::ranges::none_of(enemies_[set], is_there)) chosen[set] = label;
  };
  for (const auto [set, label] : bids) offer(set, label);
  // Each set's enemies come next, which finds a way for two labels whenever there is one.
  std::vector<bool> seen(sets_.size());
  for (std::vector<std::uint32_t> open = sets_; !open.empty();) {
    const std::uint32_t set = open.back();
    open.pop_back();
    if (seen[set]) continue;
    seen[set] = true;
    for (std::size_t i = 0; i < others.size() && chosen[set] == alone; ++i) offer(set, others[i]);
    open.insert(open.end(), enemies_[set].begin(), enemies_[set].end());
  }
  return chosen;
}

std::vector<Item> torn_by(std::span<const AnsweredPair> certain, std::span<const Cluster> kept) {
  const BoundSets bound(certain);
  std::vector<Cluster> homes(bound.items().size(), alone);  // by set
  std::vector<bool> torn(homes.size());
  for (const Item item : bound.items()) {
    if (kept[item] == alone) continue;
    const Cluster before = std::exchange(homes[bound.set_of(item)], kept[item]);
    if (before != alone && before != kept[item]) torn[bound.set_of(item)] = true;
  }
  for (const auto& [a, b, answer] : certain) {
    const Cluster home = homes[bound.set_of(a)];
    if (answer == Answer::no && home != alone && home == homes[bound.set_of(b)])
      torn[bound.set_of(a)] = torn[bound.set_of(b)] = true;
  }
  std::vector<Item> items;
  std::ranges::copy_if(bound.items(), std::back_inserter(items),
                       [&](Item item) { return kept[item] != alone && torn[bound.set_of(item)]; });
  return items;
}

void check_rules(std::uint64_t n, const Options& options, const Context& context) {
  const RuleCheck check(options, context);
  check.answers();
  const Constraints& constraints = context.constraints;
  if ((options.one_to_one || constraints.any()) && options.k.value_or(n) < n)
    throw InputError(
        options.one_to_one
            ? "-k could force clusters of three, which --one-to-one forbids; leave one of them out"
            : "-k could force joins that --master or --within forbids; leave one of them out");
  if (constraints.any()) check.constraints();
  if (options.one_to_one && constraints.files() <= 2) check.pairs_only();
  if (options.k) check.cap(*options.k);
}

}  // namespace hearsay
