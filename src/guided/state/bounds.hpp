// What the constraints need to know of each group: its clean files, and its values of --within.
#pragma once

#include "core/constraints.hpp"
#include "hearsay/result.hpp"
#include "support/archive.hpp"

namespace hearsay::guided {

class Bounds {
 public:
  /// Each item is a group of its own.
  Bounds(const Constraints& constraints, std::size_t size) : constraints_(constraints) {
    if (!constraints.any()) return;
    masks_.resize(size);
    values_.resize(size * constraints.columns());
    holders_.resize(values_.size());
    for (Item item = 0; item < size; ++item) add(item, item);
  }

  [[nodiscard]] bool may_merge(Cluster group, Cluster other) const {
    return masks_.empty() || ((masks_[group] & masks_[other]) == 0 &&
                              Constraints::agree(values(group), values(other)));
  }
  [[nodiscard]] bool may_take(Cluster group, Item item) const {
    return masks_.empty() || ((masks_[group] & constraints_.mask(item)) == 0 &&
                              Constraints::agree(values(group), constraints_.values(item)));
  }

  void move(Item item, Cluster from, Cluster to) {
    if (masks_.empty()) return;
    masks_[from] &= ~constraints_.mask(item);
    for (std::size_t at = from * constraints_.columns();
         const std::uint32_t value : constraints_.values(item)) {
      if (value != Constraints::any_value && --holders_[at] == 0)
        values_[at] = Constraints::any_value;
      ++at;
    }
    add(item, to);
  }
  void keep(Archive& archive) { archive(masks_, values_, holders_); }

 private:
  [[nodiscard]] std::span<const std::uint32_t> values(Cluster group) const {
    return std::span(values_).subspan(group * constraints_.columns(), constraints_.columns());
  }
  void add(Item item, Cluster group) {
    masks_[group] |= constraints_.mask(item);
    for (std::size_t at = group * constraints_.columns();
         const std::uint32_t value : constraints_.values(item)) {
      if (value != Constraints::any_value && holders_[at]++ == 0) values_[at] = value;
      ++at;
    }
  }

  const Constraints& constraints_;
  std::vector<FileMask> masks_;
  std::vector<std::uint32_t> values_, holders_;  ///< by group, and then by column
};

}  // namespace hearsay::guided
