// The user's shared library as an oracle.
#pragma once

#include <memory>

#include "hearsay/plugin.h"
#include "io/ids.hpp"
#include "oracle/paid.hpp"

namespace hearsay {

class PluginOracle final : public PaidOracle {
 public:
  /// A `batch_size` of 0 means about a second's worth.
  PluginOracle(Journal& journal, const Ids& ids, const std::string& path,
               const std::string& argument, std::size_t batch_size, Host host);
  PluginOracle(const PluginOracle&) = delete;
  PluginOracle& operator=(const PluginOracle&) = delete;
  ~PluginOracle() override;

 private:
  void fetch(std::span<const Pair> pairs) override;
  void answer(std::span<const Pair> pairs);

  std::unique_ptr<void, int (*)(void*)> library_;
  const hearsay_plugin* plugin_ = nullptr;
  void* state_ = nullptr;
  std::string id_text_;
  std::vector<const char*> ids_;
  std::size_t batch_size_;
  Pace pace_;
  Host host_;
};

}  // namespace hearsay
