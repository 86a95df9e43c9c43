// The growth kernels: constant work per query, whatever the number of clusters.
#include <algorithm>
#include <array>

#include "kernels/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/growth.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hearsay::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::CappedTag<float, padding>;
using Ints = hn::RebindToSigned<Reals>;
using Words = hn::RebindToUnsigned<Reals>;
using Real = hn::Vec<Reals>;
using Mask = hn::Mask<Reals>;

/// The lanes that hold this answer.
HWY_INLINE Mask said(const Answer* answers, Answer answer) {
  const hn::Rebind<std::uint8_t, Reals> bytes;
  const auto code =
      hn::PromoteTo(Ints(), hn::LoadU(bytes, reinterpret_cast<const std::uint8_t*>(answers)));
  return hn::RebindMask(Reals(), hn::Eq(code, hn::Set(Ints(), static_cast<int>(answer))));
}

#if HWY_TARGET == HWY_AVX2
/// For each mask, the lanes that it keeps. Highway 1.0's Compress copies its own such table to the
/// stack on every call, which makes the whole solver three times slower.
alignas(32) constexpr auto kept_lanes = [] {
  std::array<std::array<std::uint32_t, 8>, 256> table{};
  for (std::uint32_t mask = 0; mask < 256; ++mask) {
    for (std::uint32_t lane = 0, kept = 0; lane < 8; ++lane) {
      if ((mask >> lane & 1) != 0) table[mask][kept++] = lane;
    }
  }
  return table;
}();
#endif

/// Packs in a register and then stores: compressing straight to memory is slow on AMD.
template <class Vector, class T>
HWY_INLINE void pack(Vector values, Mask keep, T* to) {
  const hn::Rebind<T, Reals> d;

#if HWY_TARGET == HWY_AVX2
  std::array<std::uint8_t, 8> bits{};
  hn::StoreMaskBits(Reals(), keep, bits.data());
  hn::StoreU(hn::TableLookupLanes(values, hn::SetTableIndices(d, kept_lanes[bits[0]].data())), d,
             to);
#else
  hn::StoreU(hn::Compress(values, hn::RebindMask(d, keep)), d, to);
#endif
}

/// table[index]. Most walkers are in their first visits, where 512-bit shuffles beat a gather.
HWY_INLINE hn::Vec<Words> look_up(const std::uint32_t* table, hn::Vec<Ints> index) {
  const Words du;
#if HWY_TARGET <= HWY_AVX3
  const Ints di;
  constexpr int lanes = hn::MaxLanes(di);
  if (hn::AllTrue(di, hn::Lt(index, hn::Set(di, first_visits)))) {
    const auto within = hn::IndicesFromVec(du, hn::And(index, hn::Set(di, lanes - 1)));
    auto found = hn::TableLookupLanes(hn::LoadU(du, table), within);
    for (int from = lanes; from < first_visits; from += lanes) {
      found = hn::IfThenElse(hn::RebindMask(du, hn::Lt(index, hn::Set(di, from))), found,
                             hn::TableLookupLanes(hn::LoadU(du, table + from), within));
    }
    return found;
  }
#endif
  return hn::GatherIndex(du, table, index);
}

/// Steps the walkers from `begin` to `end` in place. `places` gets where in the pools each finds
/// its next member; for a walker that has reached the goal, that is the end of a pool.
HWY_INLINE void step_walkers(const SearchRule& rule, const Walkers& in, const Answer* answers,
                             std::size_t begin, std::size_t end, std::uint32_t* places) {
  const Reals df;
  const Ints di;
  const Real unit = hn::Set(df, 1.0F);
  const auto one = hn::Set(di, 1);
  for (std::size_t i = begin; i < end; i += hn::Lanes(df)) {
    const Mask said_yes = said(answers + i, Answer::yes);
    const Mask said_no = said(answers + i, Answer::no);

    // Take the step, and move to the next visit if this one has failed.
    Real walk = hn::Mul(hn::LoadU(df, in.walk + i),
                        hn::IfThenElse(said_yes, hn::Set(df, rule.yes),
                                       hn::IfThenElse(said_no, hn::Set(df, rule.no), unit)));
    const Mask failed = hn::Lt(walk, hn::Set(df, rule.barrier));
    const auto moves = hn::RebindMask(di, failed);
    walk = hn::IfThenElse(failed, unit, walk);
    const auto visit = hn::Sub(hn::LoadU(di, in.visit + i), hn::VecFromMask(di, moves));
    const auto entry = hn::BitCast(di, look_up(rule.visits, visit));

    // Pick a member that this item has not asked.
    auto next = hn::Add(hn::LoadU(di, in.next + i), one);
    const auto span = hn::LoadU(di, in.span + i);
    const auto reach = hn::Max(hn::ShiftRight<16>(span), next);
    const auto sweeps = hn::And(moves, hn::TestBit(entry, hn::Set(di, opens_sweep)));
    const auto base = hn::IfThenElse(sweeps, reach, hn::And(span, hn::Set(di, 0xffff)));
    next = hn::IfThenElse(moves, hn::AndNot(hn::BroadcastSignBit(entry), base), next);
    const auto row =
        hn::Mul(hn::And(entry, hn::Set(di, opens_sweep - 1)), hn::Set(di, rule.stride));
    const auto last = hn::Set(di, rule.stride - 1);

    const Real start = hn::BitCast(df, hn::And(hn::Set(di, odds_bits), entry));
    const auto sure = hn::RebindMask(di, hn::Ge(hn::Mul(walk, start), hn::Set(df, rule.goal)));
    hn::StoreU(visit, di, in.visit + i);
    hn::StoreU(walk, df, in.walk + i);
    hn::StoreU(next, di, in.next + i);
    hn::StoreU(hn::Or(hn::ShiftLeft<16>(reach), base), di, in.span + i);
    hn::StoreU(hn::BitCast(Words(), hn::IfThenElse(sure, last, hn::Add(row, next))), Words(),
               places + (i - begin));
  }
}

// Three short loops over a piece that stays in cache. One long loop would wait on its gather of
// the members, which scalar loads do sooner.
std::size_t search_step(const SearchRule& shared, const Walkers& walkers,
                        std::span<const Answer> answers, Item* members, std::uint32_t* left) {
  constexpr std::size_t piece = 512;
  const SearchRule rule = shared;  // copies that the stores below cannot alias
  const Walkers in = walkers;
  const Reals df;
  const Words du;
  const auto lane = hn::Iota(du, 0);      // Highway builds it in memory, too slowly for a loop
  std::array<std::uint32_t, piece> asks;  // NOLINT(*-member-init): step_walkers fills it
  // The padding is stepped too, so it must hold harmless walkers.
  for (std::int32_t* column : {in.visit, in.next, in.span})
    std::fill_n(column + answers.size(), padding, 0);
  std::fill_n(in.walk + answers.size(), padding, 1.0F);
  std::fill_n(members + answers.size(), padding, 0);
  std::size_t gone = 0;
  for (std::size_t begin = 0; begin < answers.size(); begin += piece) {
    const std::size_t end = HWY_MIN(answers.size(), begin + piece);
    step_walkers(rule, in, answers.data(), begin, end, asks.data());
#pragma GCC unroll 8
    for (std::size_t i = 0; i < end - begin; ++i) members[begin + i] = rule.pools[asks[i]];
    for (std::size_t i = begin; i < end; i += hn::Lanes(df)) {
      const Mask leaves =
          hn::RebindMask(df, hn::Eq(hn::LoadU(du, members + i), hn::Set(du, no_member)));
      pack(hn::Add(lane, hn::Set(du, static_cast<std::uint32_t>(i))), leaves, left + gone);
      gone += hn::CountTrue(df, leaves);
    }
  }
  return gone;
}

/// Writes whole vectors, so it spoils what follows in `after`.
HWY_INLINE void credit_run(const PairRule& rule, const float* odds, const float* partners,
                           const Answer* answers, std::size_t count, float* after) {
  constexpr float max_odds = 1e18F;  // far past any goal, and safe to multiply
  const Reals d;
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const Mask said_yes = said(answers + i, Answer::yes);
    const Mask counts = hn::Or(said_yes, said(answers + i, Answer::no));
    const auto chance = [&](float yes) HWY_ATTR {
      return hn::IfThenElse(said_yes, hn::Set(d, yes), hn::Set(d, 1 - yes));
    };
    // Bayes's rule, summed over whether the partner is in the cluster.
    const Real partner = hn::LoadU(d, partners + i);
    const Real one = chance(rule.different_yes);
    const Real ratio = hn::Div(hn::Add(hn::Mul(chance(rule.same_yes), partner), one),
                               hn::Add(hn::Mul(one, partner), chance(rule.both_wrong_yes)));
    const Real own = hn::LoadU(d, odds + i);
    hn::StoreU(hn::IfThenElse(counts, hn::Min(hn::Mul(own, ratio), hn::Set(d, max_odds)), own), d,
               after + i);
  }
}

void pair_step(const PairRule& shared, const float* odds, std::size_t count, std::size_t distance,
               std::span<const Answer> answers, float* after) {
  const PairRule rule = shared;
  std::size_t done = 0;  // in `after`, which is written from left to right
  for (std::size_t first = 0; first < answers.size(); first += distance) {
    const std::size_t run = HWY_MIN(distance, answers.size() - first);
    const std::size_t a = 2 * first;
    const std::size_t b = a + distance;
    credit_run(rule, odds + a, odds + b, &answers[first], run, after + a);
    if (run < distance) std::copy(odds + a + run, odds + b, after + a + run);
    credit_run(rule, odds + b, odds + a, &answers[first], run, after + b);
    done = b + run;
  }
  std::copy(odds + done, odds + count, after + done);
}

std::size_t sift(std::size_t count, float goal, Item* item, float* odds, float* floor,
                 Item* left_item, float* left_odds) {
  const Reals d;
  std::size_t kept = 0;
  std::size_t gone = 0;
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const Mask live = hn::FirstN(d, HWY_MIN(count - i, padding));
    const Real own = hn::LoadU(d, odds + i);
    const Real low = hn::LoadU(d, floor + i);
    const Mask stays = hn::And(live, hn::And(hn::Gt(own, low), hn::Lt(own, hn::Set(d, goal))));
    const Mask leaves = hn::AndNot(stays, live);
    const auto items = hn::LoadU(Words(), item + i);
    pack(items, stays, item + kept);
    pack(own, stays, odds + kept);
    pack(low, stays, floor + kept);
    pack(items, leaves, left_item + gone);
    pack(own, leaves, left_odds + gone);
    kept += hn::CountTrue(d, stays);
    gone += hn::CountTrue(d, leaves);
  }
  return kept;
}

}  // namespace hearsay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hearsay::kernels {
HWY_EXPORT(search_step);
HWY_EXPORT(pair_step);
HWY_EXPORT(sift);

std::size_t search_step(const SearchRule& rule, const Walkers& walkers,
                        std::span<const Answer> answers, Item* members, std::uint32_t* left) {
  return HWY_DYNAMIC_DISPATCH(search_step)(rule, walkers, answers, members, left);
}

void pair_step(const PairRule& rule, const float* odds, std::size_t count, std::size_t distance,
               std::span<const Answer> answers, float* after) {
  HWY_DYNAMIC_DISPATCH(pair_step)(rule, odds, count, distance, answers, after);
}

std::size_t sift(std::size_t count, float goal, Item* item, float* odds, float* floor,
                 Item* left_item, float* left_odds) {
  return HWY_DYNAMIC_DISPATCH(sift)(count, goal, item, odds, floor, left_item, left_odds);
}
}  // namespace hearsay::kernels
#endif
