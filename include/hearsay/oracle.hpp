// The oracle: whoever answers "are these two items in the same cluster?".
#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>

namespace hearsay {

/// Items are numbered 0..n-1, with n at most `max_items`.
using Item = std::uint32_t;
using Cluster = std::uint32_t;
inline constexpr std::uint64_t max_items = (std::uint64_t{1} << 30) - 1;

/// Further values come from graded().
enum class Answer : std::uint8_t { no = 0, yes = 1, none = 2 };

/// A graded answer: a score from 0 (different) to 1 (same), kept to about 0.06. It need not be a
/// true probability, since the solver calibrates it. Not a number is no answer.
[[nodiscard]] Answer graded(double score);

struct Pair {
  Item a = 0;
  Item b = 0;
  friend bool operator==(Pair, Pair) = default;
};

struct AnsweredPair {
  Item a = 0;
  Item b = 0;
  Answer answer = Answer::none;
};

class Oracle {
 public:
  virtual ~Oracle() = default;

  /// Sets answers[i] for the pair (a[i], b[i]). No pair is asked twice, in either order, and no
  /// item is asked about itself. Exceptions pass through solve() to its caller.
  virtual void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) = 0;

  /// True allows many small calls from several threads at once. Otherwise the batches are large,
  /// and come one at a time.
  [[nodiscard]] virtual bool thread_safe() const { return false; }
};

/// Bad options or input. The message names the cause and the remedy.
struct InputError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// The oracle failed, or replied with nonsense.
struct OracleError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace hearsay
