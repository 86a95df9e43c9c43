// The guided engine numbers the items anew, so that similar ones lie together. Their hints, answers
// and groups are then near each other in memory, and a rank's share of them is one region.
#pragma once

#include <vector>

#include "hearsay/oracle.hpp"

namespace hearsay {

class Order {
 public:
  /// The caller's numbers, in the new order.
  explicit Order(std::vector<Item> items) : outer_(std::move(items)), inner_(outer_.size()) {
    for (Item item = 0; item < outer_.size(); ++item) inner_[outer_[item]] = item;
  }

  [[nodiscard]] std::size_t size() const { return outer_.size(); }
  /// The engine's number for one of the caller's.
  [[nodiscard]] Item inner(Item item) const { return inner_[item]; }
  [[nodiscard]] AnsweredPair inner(AnsweredPair pair) const {
    return {inner_[pair.a], inner_[pair.b], pair.answer};
  }
  /// The caller's number for one of the engine's.
  [[nodiscard]] Item outer(Item item) const { return outer_[item]; }
  [[nodiscard]] AnsweredPair outer(AnsweredPair pair) const {
    return {outer_[pair.a], outer_[pair.b], pair.answer};
  }

 private:
  std::vector<Item> outer_, inner_;
};

}  // namespace hearsay
