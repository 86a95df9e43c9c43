// A run folder's checkpoints. They only save time: one that is missing, damaged, or of other
// records, settings or another version is passed over.
#pragma once

#include "core/work.hpp"
#include "io/file.hpp"

namespace hearsay {

inline constexpr const char* checkpoint_pattern = "checkpoint-*.bin";

class CheckpointFiles final : public Checkpoints {
 public:
  static constexpr std::uint64_t least_items = 5000;  ///< fewer are replayed in a second

  CheckpointFiles(Path folder, std::function<void(const std::string&)> notice)
      : folder_(std::move(folder)), notice_(std::move(notice)) {}

  [[nodiscard]] bool holds(const std::string& name, std::uint64_t key) const override;
  void load(const std::string& name, const Keep& keep) override;
  void save(const std::string& name, std::uint64_t key, const Keep& keep) override;
  void drop(const std::string& name) override { remove_checkpoints(folder_, name + '.'); }

  [[nodiscard]] bool has_saved() const { return has_saved_; }

  /// Those whose names, with their suffix, begin so.
  static void remove_checkpoints(const Path& folder, const std::string& beginning = "");

 private:
  Path folder_;
  std::function<void(const std::string&)> notice_;
  bool has_saved_ = false, has_failed_ = false;
};

}  // namespace hearsay
