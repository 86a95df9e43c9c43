// The solver's entry point.
#pragma once

#include <concepts>
#include <cstdint>

#include "hearsay/options.hpp"
#include "hearsay/oracle.hpp"
#include "hearsay/result.hpp"

namespace hearsay {

namespace detail {
inline Answer as_answer(Answer answer) { return answer; }
inline Answer as_answer(bool yes) { return yes ? Answer::yes : Answer::no; }
Answer as_answer(std::floating_point auto score) { return graded(static_cast<double>(score)); }
}  // namespace detail

/// Clusters the items 0..n-1. Throws InputError, before the first query, for bad options.
[[nodiscard]] Result solve(std::uint64_t n, Oracle& oracle, const Options& options = {});

/// The same with a function `(Item, Item) -> bool, Answer or a score from 0 to 1`, called one pair
/// at a time.
template <std::invocable<Item, Item> Function>
[[nodiscard]] Result solve(std::uint64_t n, Function&& same, const Options& options = {}) {
  struct Adapter final : Oracle {
    Function& function;
    explicit Adapter(Function& wrapped) : function(wrapped) {}
    void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) override {
      for (std::size_t i = 0; i < a.size(); ++i)
        answers[i] = detail::as_answer(function(a[i], b[i]));
    }
  } adapter(same);
  return solve(n, static_cast<Oracle&>(adapter), options);
}

}  // namespace hearsay
