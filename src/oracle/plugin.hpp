// The user's shared library as an oracle.
#pragma once

#include <list>
#include <memory>

#include "hearsay/plugin.h"
#include "oracle/paid.hpp"
#include "records/ids.hpp"

namespace hearsay {

struct PluginOptions {
  std::string path = {};
  std::optional<std::string> argument = {};
  std::size_t batch_size = 0;  ///< 0: about a second's worth
  double timeout = 0;          ///< seconds that one call may take; 0 for no limit
};

class PluginOracle final : public PaidOracle {
 public:
  PluginOracle(Journal& journal, const Ids& ids, const PluginOptions& options, Host host);
  PluginOracle(const PluginOracle&) = delete;
  PluginOracle& operator=(const PluginOracle&) = delete;
  ~PluginOracle() override;

  [[nodiscard]] bool thread_safe() const override { return plugin_.thread_safe != 0; }

 private:
  void fetch(const Batch& batch) override;
  /// Returns the plug-in's message, if it failed.
  const char* answer(const Batch& batch) const;
  void call(const Batch& batch);

  std::unique_ptr<void, int (*)(void*)> library_;
  hearsay_plugin plugin_{};
  decltype(hearsay_graded_plugin::score) score_ = nullptr;  ///< in place of `answer`
  void* state_ = nullptr;
  std::string id_text_;
  std::vector<const char*> ids_;
  BatchSize size_;

  std::mutex calls_mutex_;
  std::list<Stopwatch> calls_;  ///< those under way, oldest first; kept only with a timeout
  std::optional<Ticker> watchdog_;
};

}  // namespace hearsay
