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

// A hash is a long chain of dependent steps. Short passes over a piece that stays in cache let the
// processor overlap many chains.
constexpr std::size_t piece = 256;
using Piece = std::array<std::uint32_t, piece + padding>;

/// out[i] = step(i) for whole vectors, up to `count` or a little further.
template <class Step>
HWY_INLINE void pass(std::size_t count, std::uint32_t* out, Step step) {
  for (std::size_t i = 0; i < count; i += hn::Lanes(Words())) hn::StoreU(step(i), Words(), out + i);
}

HWY_INLINE void hash_and_label(const PlantedModel& model, const Item* items, std::size_t count,
                               Piece& hashes, Piece& labels) {
  const Words d;
  const Ints di;
  const auto item = [&](std::size_t i) HWY_ATTR { return hn::LoadU(d, items + i); };
  const auto hash = [&](std::size_t i) HWY_ATTR { return hn::LoadU(d, &hashes[i]); };
  const auto label = [&](std::size_t i) HWY_ATTR { return hn::LoadU(d, &labels[i]); };
  pass(count, hashes.data(), [&](std::size_t i) HWY_ATTR { return item_hash(model, item(i)); });
  if (model.labels != nullptr) {
    pass(count, labels.data(), [&](std::size_t i) HWY_ATTR {
      return hn::GatherIndex(d, model.labels, hn::BitCast(di, item(i)));
    });
  } else if (model.bounds != nullptr) {
    pass(count, labels.data(), [&](std::size_t /*i*/) HWY_ATTR { return hn::Zero(d); });
    for (std::uint32_t step = 1U << model.bound_bits >> 1; step > 0; step >>= 1) {
      pass(count, labels.data(), [&](std::size_t i) HWY_ATTR {
        const auto bound = hn::GatherIndex(di, model.bounds + step - 1, hn::BitCast(di, label(i)));
        const auto above = hn::RebindMask(d, hn::Lt(bound, draw(hash(i))));
        return hn::Add(label(i), hn::IfThenElseZero(above, hn::Set(d, step)));
      });
    }
  } else {  // hash * k / 2^32, in two halves; k is below 2^16
    pass(count, labels.data(), [&](std::size_t i) HWY_ATTR {
      const Word k = hn::Set(d, model.k);
      const Word low = hn::ShiftRight<16>(hn::Mul(hn::And(hash(i), hn::Set(d, 0xffffU)), k));
      return hn::ShiftRight<16>(hn::Add(hn::Mul(hn::ShiftRight<16>(hash(i)), k), low));
    });
  }
  if (model.stray == 0) return;
  pass(count, labels.data(), [&](std::size_t i) HWY_ATTR {
    return hn::IfThenElse(happens(scramble(hash(i), model.stray_key), hn::Set(di, model.stray)),
                          hn::Or(item(i), hn::Set(d, 0x80000000U)), label(i));
  });
}

/// `count` is at most a piece, and a multiple of the padding.
void answer_piece(const PlantedModel& shared, const Item* a, const Item* b, std::size_t count,
                  Answer* answers) {
  const PlantedModel model = shared;  // a copy that the stores below cannot alias
  const Words d;
  const Ints di;
  // NOLINTNEXTLINE(*-member-init): the passes fill them
  alignas(64) std::array<Piece, 2> hashes, labels;  // NOLINT(*-isolate-declaration)
  hash_and_label(model, a, count, hashes[0], labels[0]);
  hash_and_label(model, b, count, hashes[1], labels[1]);
  // Ordering the two hashes makes the noise symmetric; mixing twice keeps rows independent.
  std::uint32_t* const noise = hashes[0].data();
  pass(count, noise, [&](std::size_t i) HWY_ATTR {
    const Word x = hn::LoadU(d, &hashes[0][i]);
    const Word y = hn::LoadU(d, &hashes[1][i]);
    return hn::Add(scramble(hn::Min(x, y), model.pair_key), hn::Max(x, y));
  });
  pass(count, noise, [&](std::size_t i) HWY_ATTR { return scramble(hn::LoadU(d, noise + i), 0); });
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto same = hn::Eq(hn::LoadU(d, &labels[0][i]), hn::LoadU(d, &labels[1][i]));
    const auto error = hn::IfThenElse(hn::RebindMask(di, same), hn::Set(di, model.same_no),
                                      hn::Set(di, model.different_yes));
    const Word luck = hn::LoadU(d, noise + i);
    Word answer = hn::IfThenElseZero(hn::Xor(same, happens(luck, error)), hn::Set(d, 1U));
    if (model.silent != 0) {
      answer = hn::IfThenElse(happens(scramble(luck, model.silent_key), hn::Set(di, model.silent)),
                              hn::Set(d, 2U), answer);
    }
    hn::StoreU(hn::U8FromU32(answer), hn::Rebind<std::uint8_t, Words>(),
               reinterpret_cast<std::uint8_t*>(answers + i));
  }
}

void planted_answers(const PlantedModel& model, std::span<const Item> a, std::span<const Item> b,
                     std::span<Answer> answers) {
  const std::size_t whole = a.size() / padding * padding;
  for (std::size_t i = 0; i < whole; i += piece)
    answer_piece(model, &a[i], &b[i], HWY_MIN(piece, whole - i), &answers[i]);
  if (whole == a.size()) return;
  std::array<Item, padding> last_a{};
  std::array<Item, padding> last_b{};
  std::array<Answer, padding> last{};
  std::ranges::copy(a.subspan(whole), last_a.begin());
  std::ranges::copy(b.subspan(whole), last_b.begin());
  answer_piece(model, last_a.data(), last_b.data(), padding, last.data());
  std::copy_n(last.begin(), a.size() - whole, &answers[whole]);
}

void planted_labels(const PlantedModel& shared, Item first, std::span<Cluster> labels) {
  const PlantedModel model = shared;
  const Words d;
  const Word lane = hn::Iota(d, first);
  const Word last = hn::Set(d, static_cast<Item>(first + labels.size() - 1));
  Piece items{};
  Piece hashes{};
  Piece found{};
  for (std::size_t begin = 0; begin < labels.size(); begin += piece) {
    const std::size_t count = HWY_MIN(piece, labels.size() - begin);
    pass(count, items.data(), [&](std::size_t i) HWY_ATTR {
      return hn::Min(hn::Add(lane, hn::Set(d, static_cast<Item>(begin + i))), last);
    });
    hash_and_label(model, items.data(), count, hashes, found);
    std::copy_n(found.begin(), count, &labels[begin]);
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
