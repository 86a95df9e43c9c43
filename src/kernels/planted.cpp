// The planted oracle's kernels: labels and noise are hashes, so nothing is stored.
#include "kernels/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/planted.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace hearsay::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Words = hn::CappedTag<std::uint32_t, padding>;
using Ints = hn::RebindToSigned<Words>;
using Word = hn::Vec<Words>;

/// A bijective 32-bit mixer, with the constants of Wellons's "lowbias32".
HWY_INLINE Word scramble(Word x, std::uint32_t key) {
  const Words d;
  x = hn::Xor(x, hn::Set(d, key));
  x = hn::Mul(hn::Xor(x, hn::ShiftRight<16>(x)), hn::Set(d, 0x7feb352dU));
  x = hn::Mul(hn::Xor(x, hn::ShiftRight<15>(x)), hn::Set(d, 0x846ca68bU));
  return hn::Xor(x, hn::ShiftRight<16>(x));
}

HWY_INLINE hn::Vec<Ints> draw(Word hash) { return hn::BitCast(Ints(), hn::ShiftRight<1>(hash)); }

HWY_INLINE hn::Mask<Words> happens(Word hash, hn::Vec<Ints> chance) {
  return hn::RebindMask(Words(), hn::Lt(draw(hash), chance));
}

/// The odd multiplier spreads neighbouring numbers, so that seeds do not merely swap items.
HWY_INLINE Word item_hash(const PlantedModel& model, Word item) {
  return scramble(hn::Mul(item, hn::Set(Words(), 0x9e3779b1U)), model.item_key);
}

HWY_INLINE Word label(const PlantedModel& model, Word item, Word hash) {
  const Words d;
  const Ints di;
  Word result;
  if (model.labels != nullptr) {
    result = hn::GatherIndex(d, model.labels, hn::BitCast(di, item));
  } else if (model.bounds != nullptr) {
    auto at = hn::Zero(di);
    for (std::int32_t step = 1 << model.bound_bits >> 1; step > 0; step >>= 1) {
      const auto bound = hn::GatherIndex(di, model.bounds + step - 1, at);
      at = hn::Add(at, hn::IfThenElseZero(hn::Lt(bound, draw(hash)), hn::Set(di, step)));
    }
    result = hn::BitCast(d, at);
  } else {  // hash * k / 2^32, in two halves; k is below 2^16
    const Word k = hn::Set(d, model.k);
    const Word low = hn::ShiftRight<16>(hn::Mul(hn::And(hash, hn::Set(d, 0xffffU)), k));
    result = hn::ShiftRight<16>(hn::Add(hn::Mul(hn::ShiftRight<16>(hash), k), low));
  }
  if (model.stray == 0) return result;
  return hn::IfThenElse(happens(scramble(hash, model.stray_key), hn::Set(di, model.stray)),
                        hn::Or(item, hn::Set(d, 0x80000000U)), result);
}

HWY_INLINE void answer_vector(const PlantedModel& model, const Item* first, const Item* second,
                              Answer* answers) {
  const Words d;
  const Ints di;
  const Word a = hn::LoadU(d, first);
  const Word b = hn::LoadU(d, second);
  const Word hash_a = item_hash(model, a);
  const Word hash_b = item_hash(model, b);
  const auto same = hn::Eq(label(model, a, hash_a), label(model, b, hash_b));
  // Ordering the two hashes makes the noise symmetric; mixing twice keeps rows independent.
  const Word noise = scramble(
      hn::Add(scramble(hn::Min(hash_a, hash_b), model.pair_key), hn::Max(hash_a, hash_b)), 0);
  const auto error = hn::IfThenElse(hn::RebindMask(di, same), hn::Set(di, model.same_no),
                                    hn::Set(di, model.different_yes));
  Word answer = hn::IfThenElseZero(hn::Xor(same, happens(noise, error)), hn::Set(d, 1U));
  if (model.silent != 0) {
    answer = hn::IfThenElse(happens(scramble(noise, model.silent_key), hn::Set(di, model.silent)),
                            hn::Set(d, 2U), answer);
  }
  const hn::Rebind<std::uint8_t, Words> bytes;
  hn::StoreU(hn::U8FromU32(answer), bytes, reinterpret_cast<std::uint8_t*>(answers));
}

void planted_answers(const PlantedModel& shared, std::span<const Item> a, std::span<const Item> b,
                     std::span<Answer> answers) {
  const PlantedModel model = shared;  // a copy that the stores below cannot alias
  const std::size_t lanes = hn::Lanes(Words());
  std::size_t i = 0;
  for (; i + lanes <= a.size(); i += lanes) answer_vector(model, &a[i], &b[i], &answers[i]);
  if (i == a.size()) return;
  std::array<Item, padding> last_a{};
  std::array<Item, padding> last_b{};
  std::array<Answer, padding> last{};
  std::copy_n(&a[i], a.size() - i, last_a.begin());
  std::copy_n(&b[i], a.size() - i, last_b.begin());
  answer_vector(model, last_a.data(), last_b.data(), last.data());
  std::copy_n(last.begin(), a.size() - i, &answers[i]);
}

void planted_labels(const PlantedModel& model, Item first, std::span<Cluster> labels) {
  const Words d;
  const Word lane = hn::Iota(d, 0);
  const Word last = hn::Set(d, static_cast<Item>(first + labels.size() - 1));
  for (std::size_t i = 0; i < labels.size(); i += hn::Lanes(d)) {
    const Word item = hn::Min(hn::Add(lane, hn::Set(d, static_cast<Item>(first + i))), last);
    const Word result = label(model, item, item_hash(model, item));
    if (i + hn::Lanes(d) <= labels.size()) {
      hn::StoreU(result, d, &labels[i]);
    } else {
      std::array<Cluster, padding> tail{};
      hn::StoreU(result, d, tail.data());
      std::copy_n(tail.begin(), labels.size() - i, &labels[i]);
    }
  }
}

}  // namespace hearsay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hearsay::kernels {
HWY_EXPORT(planted_answers);
HWY_EXPORT(planted_labels);

void planted_answers(const PlantedModel& model, std::span<const Item> a, std::span<const Item> b,
                     std::span<Answer> answers) {
  HWY_DYNAMIC_DISPATCH(planted_answers)(model, a, b, answers);
}

void planted_labels(const PlantedModel& model, Item first, std::span<Cluster> labels) {
  HWY_DYNAMIC_DISPATCH(planted_labels)(model, first, labels);
}
}  // namespace hearsay::kernels
#endif
