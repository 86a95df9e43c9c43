#include "hinted/placer.hpp"

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t fitted_items = 20'000;  // some hundreds for each bin of the prior
constexpr float least_rest = 0.003F;     // however the neighbours vote, they may all be elsewhere
constexpr float unvoted_share = 0.01F;   // of that rest, for a cluster that no neighbour is in
constexpr float pairing_error = 0.1F;    // below this, two items of a cluster may ask each other
constexpr float confirming_step = 0.3F;  // of the nats needed; partners ask too
constexpr float walk_lengths = 5;        // times the mean: no sound test is longer
constexpr std::size_t chunk = 512;

/// Of the neighbour at this place in the list. They sum to about 1.
float vote_of(std::size_t place) { return 0.5F / static_cast<float>(place + 4); }

}  // namespace

Placer::Placer(Board& board)
    : board_(board), order_(indices(board.size())), unplaced_(order_), awake_(board.size(), 1) {
  Random(board.run.options.seed, Purpose::order).shuffle(order_);
  std::vector<float> similarities;
  for (const Item item : std::span(order_).first(std::min(board.size(), fitted_items))) {
    for (const Neighbour& near : board.hints.neighbours.of(item))
      similarities.push_back(near.similarity);
  }
  std::ranges::sort(similarities, std::greater());
  // The most similar half, quarter and so on, since duplicates are only the very nearest.
  for (std::size_t cut = 0; cut < similarity_cuts_.size() && !similarities.empty(); ++cut)
    similarity_cuts_[cut] = similarities[similarities.size() >> (cut + 1)];
  refit_prior();
}

void Placer::wake_doubtful(float error) {
  constexpr float drift = 4;  // by which a new fit may raise an error
  for (Item item = 0; item < board_.size(); ++item) {
    if (board_.label(item) == alone || board_.members(board_.label(item)).size() == 1 ||
        drift * board_.error(item) > error)
      wake(item);
  }
}

void Placer::list_options(Item item, std::vector<Option>& options) const {
  options.clear();
  const auto option_for = [&](Cluster cluster) -> Option& {
    const auto found = std::ranges::find(options, cluster, &Option::cluster);
    return found != options.end() ? *found : options.emplace_back(Option{cluster});
  };
  std::size_t place = 0;
  for (const auto& [near, similarity] : board_.hints.neighbours.of(item)) {
    const float vote = vote_of(place++);
    if (board_.label(near) == alone) continue;
    Option& option = option_for(board_.label(near));
    option.vote += vote;
    option.similarity = std::max(option.similarity, similarity);
  }
  // A far cluster that has only said "no" is too unlikely to list.
  board_.for_each_answer(item, [&](Item other, Answer answer) {
    if (board_.label(other) != alone && board_.nats(answer) > 0) option_for(board_.label(other));
  });
  board_.for_each_answer(item, [&](Item other, Answer answer) {
    const auto found = std::ranges::find(options, board_.label(other), &Option::cluster);
    if (found == options.end()) return;
    found->nats += board_.nats(answer);
    ++found->asked;
  });
}

std::size_t Placer::bin_of(const Option& option) const {
  const auto by_vote = std::min(
      vote_bins - 1, static_cast<std::size_t>(std::max(0.0F, -2.7F * quick_log(option.vote))));
  const auto by_similarity = u32(
      std::ranges::count_if(similarity_cuts_, [&](float cut) { return option.similarity > cut; }));
  return (by_vote * similarity_bins + by_similarity) * 2 +
         (board_.members(option.cluster).size() > 2 ? 1 : 0);
}

void Placer::refit_prior() {
  constexpr double imagined_items = 3;  // that bear out the vote
  const auto [p, q] = board_.rates();
  std::array<Tally, bins> hits{};
  std::vector<Option> options;
  for (const Item item : std::span(order_).first(std::min(board_.size(), fitted_items))) {
    if (board_.label(item) == alone) continue;
    list_options(item, options);
    // A lone item may yet move, so its answers stand in for its label.
    const bool has_company = board_.members(board_.label(item)).size() > 1;
    for (const Option& option : options) {
      if (option.vote == 0 || (!has_company && option.asked == 0)) continue;
      const double hit = has_company ? (option.cluster == board_.label(item) ? 1 : 0)
                                     : ((option.nats > 0 ? 1 : 0) - q) / (p - q);
      hits[bin_of(option)] += {hit, 1};
    }
  }
  for (std::size_t bin = 0; bin < bins; ++bin) {
    hits[bin].yes = std::clamp(hits[bin].yes, 0.0, hits[bin].total);
    const std::size_t by_vote = bin / (2 * similarity_bins);
    priors_[bin] =
        static_cast<float>(hits[bin].rate(0.8 * std::exp(-real(by_vote) / 5), imagined_items));
  }
}

void Placer::weigh(Item item, Weighed& weighed) const {
  constexpr float most_nats = 60;  // keeps the odds within a float
  list_options(item, weighed.options);
  float voted = 0;
  for (Option& option : weighed.options)
    voted += option.chance = option.vote > 0 ? priors_[bin_of(option)] : 0;
  const float rest = std::max(1 - voted, least_rest);
  float total = rest;
  float most = rest;
  weighed.best = alone;
  for (Option& option : weighed.options) {
    option.chance = std::max(option.chance, unvoted_share * rest) *
                    quick_exp(std::clamp(option.nats, -most_nats, most_nats));
    total += option.chance;
    // Hints alone place no item. One stays where it is unless another place is clearly better.
    const float claim = option.chance * (option.cluster == board_.label(item) ? 1.5F : 1);
    if (option.nats <= 0 || claim <= most) continue;
    most = claim;
    weighed.best = option.cluster;
  }
  weighed.none = rest / total;
  weighed.error = weighed.best == alone ? 0 : weighed.none;
  for (Option& option : weighed.options) {
    option.chance /= total;
    weighed.error += option.cluster == weighed.best ? 0 : option.chance;
  }
}

bool Placer::should_move(Item item, const Weighed& weighed) const {
  const Cluster own = board_.label(item);
  return weighed.best != own && (weighed.best != alone || board_.members(own).size() > 1);
}

bool Placer::is_open(Item item, const Option& option, const Level& level) const {
  const float patience = walk_lengths * (3 - quick_log(level.confirm)) / board_.information();
  const std::size_t others =
      board_.members(option.cluster).size() - (option.cluster == board_.label(item) ? 1 : 0);
  return option.chance > level.search && option.asked < others &&
         static_cast<float>(option.asked) < patience;
}

std::size_t Placer::request(Item item, const Weighed& weighed, const Level& level,
                            std::vector<Pair>& pairs) const {
  Random random(board_.run.options.seed + steps_, Purpose::members, item);
  const auto own = std::ranges::find(weighed.options, weighed.best, &Option::cluster);
  if (own != weighed.options.end() && weighed.error <= level.confirm) return 0;
  if (own != weighed.options.end() && is_open(item, *own, level) && weighed.error < pairing_error) {
    const float need = quick_log(weighed.error / level.confirm) / board_.information();
    return std::max<std::size_t>(
        1, static_cast<std::size_t>(need * std::min(0.7F, confirming_step * level.haste)));
  }
  std::vector<Option> open;
  std::ranges::copy_if(weighed.options, std::back_inserter(open),
                       [&](const Option& option) { return is_open(item, option, level); });
  std::ranges::stable_sort(open, std::greater(), &Option::chance);
  // A weak oracle needs several answers to say anything.
  const float answers = 0.5F / board_.information();
  float chances = 0;
  for (std::size_t i = 0; i < open.size() && (i < count_of(level.haste) || level.asks_on(chances));
       ++i) {
    board_.draw_members(item, open[i].cluster,
                        count_of(std::max(answers, level.haste * open[i].chance)), random, pairs);
    chances += open[i].chance;
  }
  return 0;
}

void Placer::pair_up(std::vector<Item>& needy, std::vector<Pair>& pairs) {
  Random random(board_.run.options.seed + steps_, Purpose::pools);
  random.shuffle(needy);
  std::vector<Item> waiting(needy.empty() ? 0 : board_.k(), alone);
  const std::size_t before = pairs.size();
  for (const Item item : needy) {
    Item& other = waiting[board_.label(item)];
    if (other == alone) {
      other = item;
    } else if (board_.is_fresh(item, other)) {
      pairs.push_back({item, std::exchange(other, alone)});
    } else {
      board_.draw_members(item, board_.label(item), 1, random, pairs);
    }
  }
  for (Cluster c = 0; c < waiting.size(); ++c) {
    if (waiting[c] != alone) board_.draw_members(waiting[c], c, 1, random, pairs);
  }
  confirmations_ += pairs.size() - before;
}

std::size_t Placer::move_items(Group& items, const Level& level) {
  enum class Next : std::uint8_t { rests, asks, moves };
  std::vector<Next> next(items.size());
  parallel_chunks(items.size(), chunk, [&](std::size_t begin, std::size_t end) {
    Weighed& weighed = scratch_.local();
    for (std::size_t i = begin; i < end; ++i) {
      const Item item = items[i];
      weigh(item, weighed);
      const bool asks = weighed.best != alone
                            ? weighed.error > level.confirm
                            : std::ranges::any_of(weighed.options, [&](const Option& option) {
                                return is_open(item, option, level);
                              });
      next[i] = should_move(item, weighed) ? Next::moves : asks ? Next::asks : Next::rests;
      if (board_.label(item) != alone) board_.set_error(item, weighed.error);
    }
  });
  Group movers;
  Group busy;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (next[i] == Next::moves) movers.push_back(items[i]);
    if (next[i] != Next::rests) busy.push_back(items[i]);
  }
  items = std::move(busy);
  // One at a time and weighed again, or two items could swap places for ever.
  Random(board_.run.options.seed + steps_, Purpose::order).shuffle(movers);
  std::size_t moved = 0;
  Weighed weighed;
  for (const Item item : movers) {
    weigh(item, weighed);
    if (should_move(item, weighed)) {
      board_.move(item, weighed.best);
      board_.for_each_answer(item, [&](Item other, Answer) { wake(other); });
      ++moved;
    }
    if (board_.label(item) != alone) board_.set_error(item, weighed.error);
  }
  return moved;
}

std::size_t Placer::step(const Level& level, std::size_t founders, std::vector<Pair>& pairs) {
  ++steps_;
  std::erase_if(unplaced_,
                [&](std::uint32_t place) { return board_.label(order_[place]) != alone; });
  for (const std::uint32_t place : unplaced_) wake(order_[place]);
  Group items;
  for (auto at = awake_.begin(); (at = std::find(at, awake_.end(), 1)) != awake_.end(); *at = 0) {
    if (const Item item = u32(at - awake_.begin()); !board_.is_fixed(item)) items.push_back(item);
  }
  std::size_t moved = move_items(items, level);

  Weighed founder;
  for (const std::uint32_t place : unplaced_) {
    if (place >= founders) break;
    const Item item = order_[place];
    if (board_.label(item) != alone) continue;
    weigh(item, founder);
    const auto may_join = [&](const Option& option) { return is_open(item, option, level); };
    if (founders != SIZE_MAX && std::ranges::any_of(founder.options, may_join)) continue;
    board_.move(item, alone);
    wake(item);
    ++moved;
  }

  const std::size_t chunks = (items.size() + chunk - 1) / chunk;
  std::vector<std::vector<Pair>> asked(chunks);
  std::vector<Group> needy(chunks);
  parallel_chunks(items.size(), chunk, [&](std::size_t begin, std::size_t end) {
    Weighed& weighed = scratch_.local();
    for (const Item item : std::span(items).subspan(begin, end - begin)) {
      weigh(item, weighed);
      if (should_move(item, weighed)) {
        wake(item);
        continue;
      }
      const std::size_t partners = request(item, weighed, level, asked[begin / chunk]);
      needy[begin / chunk].insert(needy[begin / chunk].end(), partners, item);
    }
  });
  Group all_needy;
  for (std::size_t c = 0; c < chunks; ++c) {
    pairs.insert(pairs.end(), asked[c].begin(), asked[c].end());
    all_needy.insert(all_needy.end(), needy[c].begin(), needy[c].end());
  }
  pair_up(all_needy, pairs);
  return moved;
}

}  // namespace hearsay
