// An oracle that is asked by file: questions.csv goes out, and answers.csv comes back.
#pragma once

#include "io/items.hpp"
#include "oracle/paid.hpp"

namespace hearsay {

struct OfflineOptions {
  Path folder;
  Layout answers;  ///< of answers.csv
  bool protect = true;
};

class OfflineOracle final : public PaidOracle {
 public:
  /// Moves what the folder's answers.csv, or an edited questions.csv, adds into the journal.
  OfflineOracle(Journal& journal, const ItemList& items, OfflineOptions options, const Host& host);

  [[nodiscard]] std::size_t waiting_for() const override { return waiting_for_; }
  void finish() override;

 private:
  void fetch(const Batch& batch) override;
  /// Makes way for the next questions. An edited file gets another name.
  void retire_questions() const;
  void take_in(const Path& path, Layout layout);

  const ItemList& items_;
  OfflineOptions options_;
  Path questions_ = options_.folder / "questions.csv";
  bool fragile_ids_;
  std::size_t waiting_for_ = 0;
};

}  // namespace hearsay
