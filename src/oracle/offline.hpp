// An oracle that is asked by file: questions.csv goes out, and answers.csv comes back.
#pragma once

#include "io/lists.hpp"
#include "oracle/paid.hpp"

namespace hearsay {

class OfflineOracle final : public PaidOracle {
 public:
  /// Moves what the folder's answers.csv adds into the journal.
  OfflineOracle(Journal& journal, ItemList& items, Path folder, bool protect, const Host& host);

  [[nodiscard]] std::size_t waiting_for() const override { return waiting_for_; }
  void finish() override;

 private:
  void take_in(const Path& path, Ids& ids);
  void fetch(const Batch& batch) override;

  const ItemList& items_;
  Path folder_;
  bool protect_;
  std::size_t waiting_for_ = 0;
};

}  // namespace hearsay
