// The neighbours that a long search found, kept in the run folder for the run that continues it.
#pragma once

#include "core/run.hpp"
#include "io/file.hpp"

namespace hearsay {

/// The file only saves time. One that is damaged, or is of other items or another version, is
/// replaced.
class SearchFile final : public SearchStore {
 public:
  static constexpr std::uint64_t least_items = 50'000;  ///< fewer are searched in a second or two

  SearchFile(Path folder, std::function<void(const std::string&)> notice)
      : folder_(std::move(folder)), notice_(std::move(notice)) {}

  bool load(std::size_t nth, std::uint64_t key, std::span<std::byte> bytes) const override;
  void save(std::size_t nth, std::uint64_t key, std::span<const std::byte> bytes) const override;

 private:
  [[nodiscard]] Path path_of(std::size_t nth) const;

  Path folder_;
  std::function<void(const std::string&)> notice_;
};

}  // namespace hearsay
