// Long work that ranks share, that shows its progress, and that a later run takes up where a stop
// has left it.
#pragma once

#include <string>

#include "core/querier.hpp"
#include "support/archive.hpp"
#include "support/shares.hpp"

namespace hearsay {

/// Work calls it from any thread with the share of itself that it has just done. It ends the work
/// by throwing Interrupted.
using Pulse = std::function<void(double)>;

/// Keeps state for later runs, which may never find it again. A key stands for all that the state
/// was made from.
class Checkpoints {
 public:
  using Keep = std::function<void(Archive&)>;

  virtual ~Checkpoints() = default;
  /// Whether it has that state, and whole.
  [[nodiscard]] virtual bool holds(const std::string& name, std::uint64_t key) const = 0;
  virtual void load(const std::string& name, const Keep& keep) = 0;
  /// Also drops those of its parts, whose names continue this one after a dash.
  virtual void save(const std::string& name, std::uint64_t key, const Keep& keep) = 0;
  virtual void drop(const std::string& name) = 0;
};

/// All ranks use it alike.
struct Work {
  Team* team = &Team::solo();
  Pulse pulse = [](double /*share*/) {};
  Checkpoints* checkpoints = nullptr;
  std::uint64_t key = 0;
  std::string name = {};  ///< of its checkpoint

  /// A step that is this share of the work.
  [[nodiscard]] Work part(const std::string& step, double share) const;

  /// As Shares::for_each(), and that is all of the work.
  void for_each(const Shares& shares,
                const std::function<void(std::size_t, std::size_t)>& body) const;

  /// Returns whether there was a checkpoint.
  bool load(const Checkpoints::Keep& keep) const;  // NOLINT(*-nodiscard)
  void save(const Checkpoints::Keep& keep) const;
  void drop() const;

  /// Takes the state from the checkpoint, or else has it made and saves it.
  template <class... State>
  void once(const std::function<void()>& make, State&... state) const {
    const auto keep = [&](Archive& archive) { archive(state...); };
    if (load(keep)) return in_step(*team, [&] { pulse(1); });
    make();
    save(keep);
  }

  /// The same for an array with as many values for each of `count` things. fill(begin, end) makes
  /// those of some things, and calls pulse(0) often. A stop keeps what is done.
  template <class T>
  void in_slices(std::span<T> values, std::size_t count,
                 const std::function<void(std::size_t, std::size_t)>& fill) const {
    fill_slices(std::as_writable_bytes(values), count, fill);
  }

 private:
  void fill_slices(std::span<std::byte> bytes, std::size_t count,
                   const std::function<void(std::size_t, std::size_t)>& fill) const;
};

}  // namespace hearsay
