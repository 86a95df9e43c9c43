// The ensemble's likely groups give the tests: is a group part of a heavier one, and is a member
// where it belongs? A test is worth its doubt, times the root of the pairs that it decides. Each
// asker lists its questions as if every answer were the likelier one, and the round takes the best.
#include "blind/explore/choose.hpp"

#include "stats/rates.hpp"
#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

constexpr float grouping_chance = 0.35F;  // below a half, so that one yes gets followed up
constexpr double future_share = 0.5;      // of the members that a group has yet to find
/// A repeated question is worth less, by a factor that lies this far from the likelier answer's
/// toward Bhattacharyya's, which allows for both answers. In the last rounds it is all the way.
constexpr double caution = 0.5;
constexpr std::uint64_t last_rounds = 2;
// A question is not listed if a patient asker would come to it more seldom than this.
constexpr double least_reach = 0.02, least_last_reach = 1e-3;
constexpr double rival_chance = 0.05;  // below it, a member's own group is the better one to ask
constexpr double tie_breaking = 0.1;   // of a value, at random, which spreads a round over askers
constexpr std::size_t tried_members = 3;  // of a group that asks, before all are
// A round asks this many times its even share of the questions that are still needed, since later
// rounds must follow up; with more rounds than the second number, it saves no more questions.
constexpr double asked_ahead = 2, patient_rounds = 16;
constexpr double least_round = 0.125;  // questions an item, while as many are needed
constexpr std::size_t askers_per_task = 64;

struct Test {
  float chance = 0, stake = 0;
  Cluster group = 0;
  std::uint32_t room = 0;  ///< the pairs that are left to ask

  [[nodiscard]] float doubt() const { return std::min(chance, 1 - chance); }
  [[nodiscard]] float value() const { return stake * chance * (1 - chance); }
};

struct Wish {
  float value = 0;
  float reach = 0;          ///< the chance that an asker who waits for each answer would come to it
  std::uint32_t asker = 0;  ///< an item, or a group by its number after all items'
  Cluster group = 0;
};

class Chooser {
 public:
  Chooser(const Ensemble& ensemble, BitGraph& closed, Allowance left, double risk, Random& random)
      : ensemble_(ensemble), closed_(closed), left_(left), risk_(risk), random_(random) {
    weigh_groups();
  }

  std::vector<Pair> choose() {
    std::vector<Wish> wishes =
        parallel_join(k_, askers_per_task, [&](std::size_t begin, std::size_t end) {
          std::vector<Wish> part;
          for (Cluster group = u32(begin); group < end; ++group) wish_for(group, part);
          return part;
        });
    if (std::accumulate(doubts_.begin(), doubts_.end(), 0.0) <= risk_ * real(n_)) return {};
    double need = 0;
    for (Wish& wish : wishes) {
      wish.value *= static_cast<float>(1 + tie_breaking * random_.uniform());
      need += wish.reach;
    }
    const double rounds = std::min(real(left_.rounds), patient_rounds);
    const double wanted = std::max(need * asked_ahead / rounds, least_round * real(n_));
    const std::size_t most =
        left_.queries == unlimited ? SIZE_MAX : count_of(real(left_.queries) / real(left_.rounds));
    const auto is_worse = [](const Wish& one, const Wish& other) {
      return std::tuple(one.value, one.asker, one.group) <
             std::tuple(other.value, other.asker, other.group);
    };
    std::ranges::make_heap(wishes, is_worse);
    for (double reached = 0; !wishes.empty() && pairs_.size() < most && reached < wanted;
         wishes.pop_back()) {
      std::ranges::pop_heap(wishes, is_worse);
      reached += wishes.back().reach;
      grant(wishes.back());
    }
    return std::move(pairs_);
  }

 private:
  void weigh_groups() {
    for (std::size_t item = 0; item < n_; ++item) {
      const Group& own = groups_[labels_[item]];
      for (const std::uint32_t other : own) firmness_[item] += ensemble_.together(item)[other];
      firmness_[item] /= static_cast<float>(own.size());
      mass_[labels_[item]] += firmness_[item] * firmness_[item];
    }
    std::vector<float> weights(n_);  // a group is known by its firmest members
    std::vector<float> totals(k_);
    for (std::size_t item = 0; item < n_; ++item)
      totals[labels_[item]] += weights[item] = std::pow(firmness_[item], 4.0F);
    parallel_chunks(n_, askers_per_task, [&](std::size_t begin, std::size_t end) {
      for (std::size_t item = begin; item < end; ++item) {
        float* const row = &chances_[item * k_];
        for (std::size_t other = 0; other < n_; ++other) {
          row[labels_[other]] +=
              other == item ? 0 : weights[other] * ensemble_.together(item)[other];
          room_[item * k_ + labels_[other]] += closed_.has(item, other) ? 0U : 1U;
        }
        for (Cluster group = 0; group < k_; ++group)
          row[group] /=
              std::max(1e-6F, totals[group] - (group == labels_[item] ? weights[item] : 0));
      }
    });
    stakes_ = mass_;
    for (std::size_t item = 0; item < n_; ++item) {
      for (Cluster group = 0; group < k_; ++group)
        stakes_[group] += group == labels_[item]
                              ? 0
                              : static_cast<float>(future_share) * chances_[item * k_ + group];
    }
    for (float& stake : stakes_) stake = std::sqrt(stake);
  }

  /// The tests of a group and of its members.
  void wish_for(Cluster own, std::vector<Wish>& wishes) {
    const Group& members = groups_[own];
    std::vector<float> shared(k_);
    std::vector<Test> tests;
    for (Cluster group = 0; group < k_; ++group) {
      float least = 1;
      std::uint32_t room = 0;
      for (const std::uint32_t item : members) {
        shared[group] +=
            chances_[item * k_ + group] * firmness_[item] * firmness_[item] / mass_[own];
        least = std::min(least, chances_[item * k_ + group]);
        room += room_[item * k_ + group];
      }
      if (std::pair(mass_[group], own) > std::pair(mass_[own], group))
        tests.push_back(
            {(shared[group] + least) / 2, std::sqrt(mass_[own]) * stakes_[group], group, room});
    }
    doubts_[own] =
        real(members.size()) * list(u32(n_ + own), tests, risk_ / real(members.size()), wishes);
    if (members.size() == 1) return;
    // The doubt that even its firmest member has is not a member's own.
    constexpr std::size_t least_with_core = 4;
    const float firmest = members.size() < least_with_core
                              ? 1
                              : firmness_[std::ranges::max(members, {}, [&](std::uint32_t item) {
                                  return firmness_[item];
                                })];
    for (const std::uint32_t item : members) {
      const float* const chances = &chances_[item * k_];
      const std::uint32_t* const room = &room_[item * k_];
      tests.assign(
          1, {std::clamp(chances[own] / firmest, 0.501F, 1.0F), stakes_[own], own, room[own]});
      const double least = room[own] == 0 || left_.rounds <= last_rounds ? risk_ : rival_chance;
      for (Cluster group = 0; group < k_; ++group) {
        if (group != own && chances[group] - shared[group] > least)
          tests.push_back({chances[group] - shared[group], stakes_[group], group, room[group]});
      }
      doubts_[own] += list(item, tests, risk_, wishes);
    }
  }

  /// Returns the doubt that questions could remove.
  double list(std::uint32_t asker, std::vector<Test>& tests, double risk,
              std::vector<Wish>& wishes) const {
    const auto [p, q] = ensemble_.rates();
    const bool is_late = left_.rounds <= last_rounds;
    const auto discount = [&, p = p, q = q](double by_likelier) {
      const double by_both = overlap_of(p, q);
      return is_late ? by_both : by_likelier * std::pow(by_both / by_likelier, caution);
    };
    const std::array discounts{discount((1 - p) / (1 - q)), discount(q / p)};
    std::erase_if(tests, [](const Test& test) { return test.room == 0; });
    double doubt = 0;
    for (const Test& test : tests) doubt += test.doubt();
    const auto is_worse = [](const Test& one, const Test& other) {
      return std::pair(one.value(), other.group) < std::pair(other.value(), one.group);
    };
    std::ranges::make_heap(tests, is_worse);
    const double at_first = doubt;
    float value = INFINITY;
    for (double reach = 1; !tests.empty() && doubt * reach > risk &&
                           reach > (is_late ? least_last_reach : least_reach);) {
      std::ranges::pop_heap(tests, is_worse);
      Test& test = tests.back();
      value = std::min(value, static_cast<float>(reach) * test.value());
      wishes.push_back({value, static_cast<float>(reach), asker, test.group});
      const bool expects_yes = test.chance > 0.5F;
      // After a surprise the asker would go on here, and not elsewhere.
      reach *= expects_yes ? (1 + std::lerp(q, p, test.chance)) / 2 : 1 - test.chance * p;
      const double odds = test.doubt() / (1 - test.doubt()) * discounts[expects_yes ? 1 : 0];
      doubt -= test.doubt();
      test.chance = static_cast<float>((expects_yes ? 1 : odds) / (1 + odds));
      if (--test.room == 0) {
        tests.pop_back();
      } else {
        doubt += test.doubt();
        std::ranges::push_heap(tests, is_worse);
      }
    }
    return at_first;
  }

  /// Between two groups the firmest members ask. Within one, two doubtful ones share a question.
  void grant(const Wish& wish) {
    const bool is_inside = wish.asker < n_ && labels_[wish.asker] == wish.group;
    if (is_inside && credit_[wish.asker] > 0) return void(--credit_[wish.asker]);
    const auto askers =
        wish.asker < n_ ? std::span(&wish.asker, 1) : std::span(groups_[wish.asker - n_]);
    std::pair<double, Pair> best{-1, {}};
    const std::size_t first = random_.below(askers.size());
    for (std::size_t i = 0; i < askers.size() && (i < tried_members || best.first < 0); ++i) {
      const std::uint32_t a = askers[(first + i) % askers.size()];
      for (const std::uint32_t b : groups_[wish.group]) {
        if (closed_.has(a, b)) continue;
        constexpr double crowding = 0.02, jitter = 0.3;  // so that no member speaks for all
        const double chance = ensemble_.together(a)[b];
        const double firm = firmness_[b] * (is_inside ? 1 : firmness_[a]);
        const double fitness =
            firm * firm * (is_inside ? chance * (1 - chance) + risk_ * risk_ : firm) *
            (1 + jitter * random_.uniform()) / (1 + load_[b] * (is_inside ? 1 : crowding));
        if (fitness > best.first) best = {fitness, {a, b}};
      }
    }
    if (best.first < 0) return;
    const auto [a, b] = pairs_.emplace_back(best.second);
    closed_.set(a, b, true);
    closed_.set(b, a, true);
    ++load_[b];
    constexpr float firm_witness = 0.9F;
    credit_[b] += is_inside && firmness_[a] > firm_witness ? 1U : 0U;
  }

  const Ensemble& ensemble_;
  BitGraph& closed_;
  Allowance left_;
  double risk_;
  Random& random_;
  std::size_t n_ = ensemble_.size();
  std::vector<Cluster> labels_ = ensemble_.groups_above(grouping_chance);
  std::size_t k_ = bound_of(labels_);
  std::vector<Group> groups_ = groups_of(labels_, k_);
  /// An item's mean chance of being with its group's members.
  std::vector<float> firmness_ = std::vector<float>(n_);
  std::vector<float> mass_ = std::vector<float>(k_), stakes_;  ///< the first counts firm members
  std::vector<float> chances_ = std::vector<float>(n_ * k_);   ///< by item, and then by group
  std::vector<std::uint32_t> room_ = std::vector<std::uint32_t>(n_ * k_);
  /// The questions that each item has been put in this round, and those that also test it.
  std::vector<std::uint32_t> load_ = std::vector<std::uint32_t>(n_), credit_ = load_;
  std::vector<double> doubts_ = std::vector<double>(k_);  ///< the misplaced items, by group
  std::vector<Pair> pairs_;
};

}  // namespace

std::vector<Pair> choose_questions(const Ensemble& ensemble, BitGraph& closed, Allowance left,
                                   double risk, Random& random) {
  return Chooser(ensemble, closed, left, risk, random).choose();
}

}  // namespace hearsay::blind
