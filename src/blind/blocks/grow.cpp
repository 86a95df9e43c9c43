#include "blind/blocks/grow.hpp"

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay::blind {
namespace {

/// Blocks whose questions share a batch, when the oracle takes one batch at a time.
constexpr std::size_t lockstep_blocks = 16;
/// Ranks hand each other their results after this many blocks each, which bounds the memory for it.
constexpr std::size_t exchanged_blocks = 128;

/// A run of results on its way to the rank that owns its items.
struct Parcel {
  Item first = 0;
  std::uint32_t count = 0;
  std::array<Cluster, BlockLayout::longest_run> labels{};
  std::array<float, BlockLayout::longest_run> errors{};
};

class Grower {
 public:
  Grower(const Run& run, std::size_t k, const BlockMaker& make_block, std::span<const Item> tracked,
         Allowance allowance)
      : run_(run), make_block_(make_block), allowance_(allowance), sizes_(k) {
    for (const Item item : tracked) tracked_[layout_.block_of(item)].push_back(item);
    for (std::size_t b = 0; b < layout_.blocks(); ++b)
      open_before_.push_back(open_before_.back() + layout_.size(b) - tracked_[b].size());
  }

  Growth grow() {
    const std::size_t first = team_.share_begin(layout_.blocks(), team_.rank());
    const std::size_t end = team_.share_begin(layout_.blocks(), team_.rank() + 1);
    const std::size_t most = chunks_in(layout_.blocks(), team_.size());
    const std::size_t step = team_.size() == 1 ? most : exchanged_blocks;
    for (std::size_t done = 0; done < most; done += step) {
      run_blocks(std::min(end, first + done), std::min(end, first + done + step));
      for (const Parcel& parcel : team_.exchange(outgoing_))
        store(parcel.first, parcel.count, parcel.labels.data(), parcel.errors.data());
    }
    // Blocks do not depend on each other, so their rounds do not add up.
    std::uint64_t rounds = 0;
    for (const BlockReport& report : reports_) rounds = std::max(rounds, report.rounds);
    run_.querier.close_own(rounds);
    return collect();
  }

 private:
  void run_blocks(std::size_t begin, std::size_t end) {
    if (run_.querier.thread_safe()) {
      return parallel_for(end - begin, [&](std::size_t i) {
        std::unique_ptr<Block>& block = scratch_.local();
        if (!block) block = make_block_();
        run_alone(*block, begin + i);
      });
    }
    // Where rounds are few, each is a wave that someone waits for, so all blocks must share it.
    const std::size_t together = run_.policy().hurried() ? end - begin : lockstep_blocks;
    std::vector<std::unique_ptr<Block>> blocks(std::min(together, end - begin));
    std::ranges::generate(blocks, make_block_);
    for (std::size_t b = begin; b < end; b += together)
      run_together(std::span(blocks).first(std::min(together, end - b)), b);
  }

  [[nodiscard]] BlockTask task(std::size_t b) const {
    const auto share = [&](std::size_t items) {
      const std::uint64_t open = open_before_.back();
      return allowance_.queries / open * items + allowance_.queries % open * items / open;
    };
    return {&layout_,
            b,
            tracked_[b],
            {allowance_.queries == unlimited ? unlimited
                                             : share(open_before_[b + 1]) - share(open_before_[b]),
             allowance_.rounds},
            run_.options.seed};
  }

  void store(Item first, std::size_t count, const Cluster* labels, const float* errors) {
    Outcome& outcome = run_.outcome;
    std::copy_n(labels, count, &outcome.cluster[first - outcome.first]);
    std::copy_n(errors, count, &outcome.errors()[first - outcome.first]);
  }

  void deliver(const Block& block, std::size_t b) {
    std::vector<Parcel> parcels;
    for (std::size_t r = 0; r < layout_.runs(); ++r) {
      const Item first = layout_.run_start(b, r);
      if (first >= run_.n) break;
      const std::size_t count = std::min<std::size_t>(layout_.run(), run_.n - first);
      const Cluster* labels = &block.labels()[r * layout_.run()];
      const float* errors = &block.errors()[r * layout_.run()];
      if (run_.outcome.owns(first)) {
        store(first, count, labels, errors);
        continue;
      }
      Parcel& parcel = parcels.emplace_back(Parcel{first, u32(count)});
      std::copy_n(labels, count, parcel.labels.begin());
      std::copy_n(errors, count, parcel.errors.begin());
    }
    const std::lock_guard lock(outgoing_mutex_);
    std::size_t owner = 0;
    for (const Parcel& parcel : parcels) {
      while (parcel.first >= first_owned(run_.n, team_, owner + 1)) ++owner;
      outgoing_[owner].push_back(parcel);
    }
  }

  void finish(Block& block, std::size_t b) {
    reports_[b] = block.finish();
    deliver(block, b);
    std::vector<std::uint32_t> counts(sizes_.size() + 1);
    for (const Cluster label : block.labels())
      ++counts[std::min<std::size_t>(label, sizes_.size())];
    for (std::size_t c = 0; c < sizes_.size(); ++c) sizes_[c] += counts[c];
    const std::uint64_t items = open_before_[b + 1] - open_before_[b];
    const double placed = std::max(1.0, real(placed_ += items));
    const double left = std::max(0.0, real(open_before_.back()) / real(team_.size()) - placed);
    run_.querier.expect(real(run_.querier.own_queries()) / placed * left);
    run_.querier.placed(items * team_.size());
  }

  void stop(Interrupted why) {
    if (why.status == Status::budget) over_budget_ = true;
    stopped_ = true;
  }

  void run_alone(Block& block, std::size_t b) {
    block.start(task(b));
    try {
      while (!stopped_ && block.pose()) {
        run_.querier.ask_own(block.a(), block.b(), block.answers());
        block.absorb();
      }
    } catch (const Interrupted& interruption) {
      stop(interruption);
    }
    finish(block, b);
  }

  void run_together(std::span<std::unique_ptr<Block>> blocks, std::size_t first) {
    std::vector<std::uint8_t> open(blocks.size());
    parallel_for(blocks.size(), [&](std::size_t i) {
      blocks[i]->start(task(first + i));
      open[i] = !stopped_ && blocks[i]->pose() ? 1 : 0;
    });
    Questions batch;
    std::vector<std::size_t> offsets(blocks.size());
    while (std::ranges::count(open, 1) > 0) {
      batch.clear();
      for (std::size_t i = 0; i < blocks.size(); ++i) {
        offsets[i] = batch.size();
        if (open[i] != 0) batch.append(blocks[i]->a(), blocks[i]->b());
      }
      batch.answers.resize(batch.size());
      try {
        run_.querier.ask_own(batch.a, batch.b, batch.answers);
      } catch (const Interrupted& interruption) {
        stop(interruption);
        break;
      }
      run_.querier.placed(0);
      parallel_for(blocks.size(), [&](std::size_t i) {
        if (open[i] == 0) return;
        std::copy_n(&batch.answers[offsets[i]], blocks[i]->a().size(),
                    blocks[i]->answers().begin());
        blocks[i]->absorb();
        open[i] = blocks[i]->pose() ? 1 : 0;
      });
    }
    parallel_for(blocks.size(), [&](std::size_t i) { finish(*blocks[i], first + i); });
  }

  Growth collect() {
    Growth growth;
    BlockReport& all = growth.report;
    for (BlockReport& report : reports_) {
      all.returned.insert(all.returned.end(), report.returned.begin(), report.returned.end());
      all.answers.insert(all.answers.end(), report.answers.begin(), report.answers.end());
      all.cut_short |= report.cut_short;
      all.unplaceable += report.unplaceable;
      report = {};
    }
    all.returned = team_.gather(std::move(all.returned));
    all.answers = team_.gather(std::move(all.answers));
    all.unplaceable = team_.sum(all.unplaceable);
    all.cut_short = team_.any(all.cut_short);
    if (team_.any(stopped_))
      growth.interrupted = {over_budget_ && team_.size() == 1 ? Status::budget : Status::stopped};
    std::vector<std::uint32_t> sizes(sizes_.begin(), sizes_.end());
    team_.add_up(sizes);
    growth.sizes.assign(sizes.begin(), sizes.end());
    return growth;
  }

  const Run& run_;
  const BlockMaker& make_block_;
  Team& team_ = run_.querier.team();
  BlockLayout layout_ = run_.blocks();
  std::vector<Group> tracked_ = std::vector<Group>(layout_.blocks());
  std::vector<std::uint64_t> open_before_{0};  ///< per block: the items to place before it
  PerThread<std::unique_ptr<Block>> scratch_;
  std::vector<std::vector<Parcel>> outgoing_ = std::vector<std::vector<Parcel>>(team_.size());
  std::mutex outgoing_mutex_;
  Allowance allowance_;
  std::atomic<bool> stopped_ = false, over_budget_ = false;
  std::vector<BlockReport> reports_ = std::vector<BlockReport>(layout_.blocks());
  std::vector<std::atomic<std::uint32_t>> sizes_;
  std::atomic<std::uint64_t> placed_ = 0;  ///< by this rank
};

}  // namespace

Growth grow(const Run& run, std::size_t k, const BlockMaker& make_block,
            std::span<const Item> tracked, Allowance allowance) {
  return Grower(run, k, make_block, tracked, allowance).grow();
}

}  // namespace hearsay::blind
