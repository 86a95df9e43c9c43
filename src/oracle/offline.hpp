// An oracle that is asked by file: questions.csv goes out, and answers.csv comes back.
#pragma once

#include "io/items.hpp"
#include "oracle/paid.hpp"

namespace hearsay {

inline constexpr const char* questions_file = "questions.csv";
inline constexpr const char* answers_file = "answers.csv";

struct OfflineOptions {
  Path folder;
  Layout answers;  ///< of answers.csv
  bool protect = true;
  std::optional<double> threshold = {};
};

/// Moves what the folder's answers.csv, or an edited questions.csv, adds or corrects into the
/// journal. Returns how many of the questions that are out still have no answer.
std::size_t collect_answers(Journal& journal, const Ids& ids, const OfflineOptions& options,
                            const Host& host);

class OfflineOracle final : public PaidOracle {
 public:
  /// Collects the answers first.
  OfflineOracle(Journal& journal, const ItemList& items, OfflineOptions options, const Host& host);

  [[nodiscard]] std::size_t waiting_for() const override { return waiting_for_; }
  void finish() override;

 private:
  void fetch(const Batch& batch) override;
  /// Makes way for the next questions. An edited file gets another name.
  void retire_questions() const;

  const ItemList& items_;
  OfflineOptions options_;
  Path questions_ = options_.folder / questions_file;
  std::size_t waiting_for_ = 0;
};

}  // namespace hearsay
