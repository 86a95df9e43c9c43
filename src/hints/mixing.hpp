// How much each kind of hints counts. Embeddings may be far better than the texts, or far worse,
// and only the oracle can tell.
#pragma once

#include <array>
#include <span>

namespace hearsay {

/// A number for each kind of hints that a run has, and then zeros.
using ByHintKind = std::array<float, 3>;

struct AskedPair {
  ByHintKind similarities{};
  bool yes = false;
};

/// The shares of the slopes in a logistic regression of the answers on the kinds' similarities.
/// They are positive, add up to 1, and stay near the `guessed` ones while the answers are few.
ByHintKind mixing_weights(std::span<const AskedPair> pairs, std::span<const float> guessed);

}  // namespace hearsay
