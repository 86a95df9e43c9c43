#include "solve/grow.hpp"

#include "oracle/planted.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay {
namespace {

/// Blocks whose questions share a batch, when the oracle takes one batch at a time.
constexpr std::size_t lockstep_blocks = 16;

class Grower {
 public:
  Grower(const Run& run, const Schedule& schedule, std::span<const Item> surveyed,
         std::uint64_t budget)
      : run_(run), schedule_(schedule), surveyed_(surveyed), budget_(budget) {}

  Growth grow() {
    if (run_.ledger.thread_safe()) {
      PerThread<Block> blocks;
      parallel_for(reports_.size(), [&](std::size_t b) { run_alone(blocks.local(), b); });
    } else {
      std::vector<Block> blocks(lockstep_blocks);
      for (std::size_t b = 0; b < reports_.size(); b += lockstep_blocks) {
        run_together(std::span(blocks).first(std::min(blocks.size(), reports_.size() - b)), b);
      }
    }
    // Blocks do not depend on each other, so their rounds do not add up.
    std::uint64_t rounds = 0;
    for (const BlockReport& report : reports_) rounds = std::max(rounds, report.rounds);
    run_.ledger.close_own(rounds);
    return collect();
  }

 private:
  /// How many of the items before this one are left to the blocks.
  [[nodiscard]] std::size_t open_before(std::size_t item) const {
    return item -
           static_cast<std::size_t>(std::ranges::lower_bound(surveyed_, item) - surveyed_.begin());
  }

  [[nodiscard]] BlockTask task(std::size_t b) const {
    Outcome& outcome = run_.outcome;
    const std::size_t offset = b * run_.options.block_size;
    const std::size_t size =
        std::min<std::size_t>(run_.options.block_size, outcome.cluster.size() - offset);
    const std::size_t first = outcome.first + offset;
    const std::size_t from = open_before(first);
    const std::size_t to = open_before(first + size);
    const auto share = [&](std::size_t items) {
      const std::uint64_t open = run_.n - surveyed_.size();
      return budget_ / open * items + budget_ % open * items / open;
    };
    return {u32(first),
            std::span(outcome.cluster).subspan(offset, size),
            std::span(outcome.confidence).subspan(offset, size),
            surveyed_.subspan(first - from, size - (to - from)),
            budget_ == Ledger::unlimited ? budget_ : share(to) - share(from),
            run_.options.seed,
            run_.options.k.has_value()};
  }

  void finish(Block& block, std::size_t b) {
    reports_[b] = block.finish();
    const BlockTask done = task(b);
    std::vector<std::uint32_t> counts(sizes_.size() + 1);
    for (const Cluster label : done.labels) ++counts[std::min<std::size_t>(label, sizes_.size())];
    for (std::size_t c = 0; c < sizes_.size(); ++c) sizes_[c] += counts[c];
    run_.ledger.placed(done.labels.size() - done.surveyed.size());
  }

  void run_alone(Block& block, std::size_t b) {
    block.start(schedule_, task(b));
    try {
      while (!stopped_ && block.pose()) {
        run_.ledger.ask_own(block.a(), block.b(), block.answers());
        block.absorb();
      }
    } catch (const Interrupted&) {
      stopped_ = true;
    }
    finish(block, b);
  }

  void run_together(std::span<Block> blocks, std::size_t first) {
    std::vector<std::uint8_t> open(blocks.size());
    parallel_for(blocks.size(), [&](std::size_t i) {
      blocks[i].start(schedule_, task(first + i));
      open[i] = !stopped_ && blocks[i].pose() ? 1 : 0;
    });
    Questions batch;
    std::vector<std::size_t> offsets(blocks.size());
    while (std::ranges::count(open, 1) > 0) {
      batch.clear();
      for (std::size_t i = 0; i < blocks.size(); ++i) {
        offsets[i] = batch.size();
        if (open[i] == 0) continue;
        batch.a.insert(batch.a.end(), blocks[i].a().begin(), blocks[i].a().end());
        batch.b.insert(batch.b.end(), blocks[i].b().begin(), blocks[i].b().end());
      }
      batch.answers.resize(batch.size());
      try {
        run_.ledger.ask_own(batch.a, batch.b, batch.answers);
      } catch (const Interrupted&) {
        stopped_ = true;
        break;
      }
      run_.ledger.placed(0);
      parallel_for(blocks.size(), [&](std::size_t i) {
        if (open[i] == 0) return;
        std::copy_n(&batch.answers[offsets[i]], blocks[i].a().size(), blocks[i].answers().begin());
        blocks[i].absorb();
        open[i] = blocks[i].pose() ? 1 : 0;
      });
    }
    parallel_for(blocks.size(), [&](std::size_t i) { finish(blocks[i], first + i); });
  }

  Growth collect() {
    Team& team = run_.ledger.team();
    Growth growth;
    BlockReport& all = growth.report;
    for (BlockReport& report : reports_) {
      all.returned.insert(all.returned.end(), report.returned.begin(), report.returned.end());
      all.testimony.insert(all.testimony.end(), report.testimony.begin(), report.testimony.end());
      all.cut_short |= report.cut_short;
      report = {};
    }
    all.returned = team.gather(std::move(all.returned));
    all.testimony = team.gather(std::move(all.testimony));
    all.cut_short = std::ranges::max(team.gather_one(u32(all.cut_short))) != 0;
    growth.stopped = std::ranges::max(team.gather_one(u32(stopped_.load()))) != 0;
    growth.sizes.resize(sizes_.size());
    const auto sizes = team.gather(std::vector<std::uint64_t>(sizes_.begin(), sizes_.end()));
    for (std::size_t i = 0; i < sizes.size(); ++i)
      growth.sizes[i % sizes_.size()] += real(sizes[i]);
    return growth;
  }

  const Run& run_;
  const Schedule& schedule_;
  std::span<const Item> surveyed_;
  std::uint64_t budget_;
  std::atomic<bool> stopped_ = false;
  std::vector<BlockReport> reports_ = std::vector<BlockReport>(
      (run_.outcome.cluster.size() + run_.options.block_size - 1) / run_.options.block_size);
  std::vector<std::atomic<std::uint64_t>> sizes_ =
      std::vector<std::atomic<std::uint64_t>>(schedule_.known.pools.size());
};

}  // namespace

Growth grow(const Run& run, const Schedule& schedule, std::span<const Item> surveyed,
            std::uint64_t budget) {
  return Grower(run, schedule, surveyed, budget).grow();
}

double rehearse(const Population& population, double goal_odds, Leftovers leftovers,
                std::size_t block_size) {
  // The block's items come first, in exact proportion, and the pools' members after them.
  std::vector<double> bounds(population.weights.size());
  std::partial_sum(population.weights.begin(), population.weights.end(), bounds.begin());
  PlantedSpec spec{.miss = 1 - population.rates.same_yes,
                   .false_yes = population.rates.different_yes,
                   .silent = 1 - population.answered};
  for (Item item = 0; item < block_size; ++item) {
    const double at = (item + 0.5) / real(block_size) * bounds.back();
    const Cluster c = u32(std::ranges::lower_bound(bounds, at) - bounds.begin());
    spec.labels.push_back(c + 1 < bounds.size() ? c : c + item);
  }
  Random(0, Purpose::rehearsal).shuffle(spec.labels);
  Population simulated = population;
  for (Cluster c = 0; c < simulated.pools.size(); ++c) {
    for (Item& member : simulated.pools[c]) {
      member = u32(spec.labels.size());
      spec.labels.push_back(c);
    }
  }
  PlantedOracle oracle(std::move(spec));
  const Schedule schedule(simulated, goal_odds, leftovers, block_size);
  std::vector<Cluster> labels(block_size);
  std::vector<float> confidence(block_size);
  Block block;
  block.start(schedule, {0, labels, confidence, {}});
  while (block.pose()) {
    oracle.ask(block.a(), block.b(), block.answers());
    block.absorb();
  }
  return real(block.finish().queries) / real(block_size);
}

double affordable_odds(const Population& population, double goal_odds, double per_item,
                       std::size_t block_size) {
  double low = 0;
  double high = std::log(goal_odds);
  for (int step = 0; step < 8; ++step) {
    const double middle = (low + high) / 2;
    const bool fits =
        rehearse(population, std::exp(middle), Leftovers::keep, block_size) <= per_item;
    (fits ? low : high) = middle;
  }
  return std::exp(low);
}

}  // namespace hearsay
