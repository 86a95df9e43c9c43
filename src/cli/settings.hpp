// Named values as the user typed them, and their conversion with clear errors.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace hearsay {

class Settings {
 public:
  Settings() = default;
  /// `origin` stands before a name in messages, in place of the dashes.
  explicit Settings(std::string origin) : origin_(std::move(origin)) {}

  void set(const std::string& name, std::string value) { values_[name] = std::move(value); }
  /// For an option that may be given several times.
  void add(const std::string& name, const std::string& value) {
    set(name, has(name) ? values_.at(name) + '\n' + value : value);
  }
  void erase(const std::string& name) { values_.erase(name); }
  [[nodiscard]] const std::map<std::string, std::string>& all() const { return values_; }

  [[nodiscard]] std::optional<std::string> text(const std::string& name) const;
  /// Those that were added.
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const;
  /// Throws InputError with the remedy if it is missing.
  [[nodiscard]] std::string required(const std::string& name, const std::string& remedy) const;
  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] bool flag(const std::string& name) const;
  [[nodiscard]] std::optional<double> number(const std::string& name, double least = -1e300,
                                             double most = 1e300) const;
  /// Accepts 1000000, 1_000_000 and 1e6.
  [[nodiscard]] std::optional<std::uint64_t> count(const std::string& name, std::uint64_t least = 0,
                                                   std::uint64_t most = UINT64_MAX) const;
  [[nodiscard]] std::optional<double> seconds(const std::string& name) const;
  /// The index of the value among the choices; 0 if it is not set.
  [[nodiscard]] std::size_t choice(const std::string& name,
                                   std::span<const std::string_view> choices) const;

  [[noreturn]] void reject(const std::string& name, const std::string& wanted) const;

 private:
  std::string origin_;
  std::map<std::string, std::string> values_;
};

std::vector<std::string> split(std::string_view text, char separator);

}  // namespace hearsay
