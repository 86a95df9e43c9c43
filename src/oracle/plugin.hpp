// The user's shared library as an oracle.
#pragma once

#include <list>
#include <memory>

#include "hearsay/plugin.h"
#include "io/items.hpp"
#include "oracle/paid.hpp"

namespace hearsay {

struct PluginOptions {
  std::string path = {};
  std::optional<std::string> argument = {};
  std::size_t batch_size = 0;  ///< 0: about a second's worth
  double timeout = 0;          ///< seconds that one call may take; 0 for no limit
  std::optional<double> threshold = {};
};

/// Whether the plug-in wants the records' cells. One that cannot be loaded does not.
bool takes_records(const PluginOptions& options);

class PluginOracle final : public PaidOracle {
 public:
  PluginOracle(Journal& journal, const ItemList& items, const PluginOptions& options, Host host);
  PluginOracle(const PluginOracle&) = delete;
  PluginOracle& operator=(const PluginOracle&) = delete;
  ~PluginOracle() override;

  [[nodiscard]] bool thread_safe() const override { return plugin_.thread_safe != 0; }

 private:
  class Watched;

  void fetch(const Batch& batch) override;
  /// Returns the plug-in's message, if it failed.
  const char* answer(const Batch& batch);
  void call(const Batch& batch);
  void give_records(const RecordTable& records);

  std::unique_ptr<void, int (*)(void*)> library_;
  hearsay_plugin plugin_{};
  decltype(hearsay_graded_plugin::score) score_ = nullptr;  ///< in place of `answer`
  void* state_ = nullptr;
  std::string id_text_, cell_text_;
  std::vector<const char*> ids_, cells_;  ///< the columns' names come before the cells
  BatchSize size_;
  std::optional<double> threshold_;

  std::mutex calls_mutex_;
  std::list<Stopwatch> calls_;  ///< those under way, oldest first; kept only with a timeout
  std::optional<Ticker> watchdog_;
};

}  // namespace hearsay
