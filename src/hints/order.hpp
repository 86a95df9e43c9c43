// The guided engine numbers the items anew, so that similar ones lie together. Their hints, answers
// and groups are then near each other in memory, and a rank's share of them is one region.
#pragma once

#include <vector>

#include "hearsay/oracle.hpp"
#include "support/archive.hpp"

namespace hearsay {

/// An item by the new number. It serves as an index, but no `Item` passes for one.
enum Node : std::uint32_t {};
constexpr Node node(std::size_t number) { return static_cast<Node>(number); }
constexpr Node& operator++(Node& item) { return item = node(item + 1); }

struct NodePair {
  Node a{}, b{};
  bool operator==(const NodePair&) const = default;
};
struct NodeAnswer {
  Node a{}, b{};
  Answer answer = Answer::none;
};

class Order {
 public:
  /// The caller's numbers, in the new order.
  explicit Order(std::vector<Item> items) : outer_(std::move(items)), inner_(outer_.size()) {
    for (Node item{}; item < outer_.size(); ++item) inner_[outer_[item]] = item;
  }

  [[nodiscard]] std::size_t size() const { return outer_.size(); }
  [[nodiscard]] Node inner(Item item) const { return inner_[item]; }
  [[nodiscard]] Node inner(Node) const = delete;
  [[nodiscard]] NodeAnswer inner(AnsweredPair pair) const {
    return {inner_[pair.a], inner_[pair.b], pair.answer};
  }
  [[nodiscard]] const std::vector<Item>& outers() const { return outer_; }
  [[nodiscard]] Item outer(Node item) const { return outer_[item]; }
  [[nodiscard]] AnsweredPair outer(NodeAnswer pair) const {
    return {outer_[pair.a], outer_[pair.b], pair.answer};
  }
  void keep(Archive& archive) { archive(outer_, inner_); }

 private:
  std::vector<Item> outer_;
  std::vector<Node> inner_;
};

}  // namespace hearsay
