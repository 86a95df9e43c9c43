// How long a run has yet to go, from its recent pace and the work that its method says is left.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

namespace hearsay {

/// The seconds for a unit of work, over about the last third of the time or the work. So a replay,
/// or an oracle that is slow to start, is soon forgotten.
class RecentPace {
 public:
  RecentPace(double seconds, double done) : start_{seconds, done} {}

  /// Nothing, until some work has been done.
  std::optional<double> at(double seconds, double done) {
    constexpr double growth = 1.4;
    const bool has_grown = seconds - start_.seconds > growth * (newer_.seconds - start_.seconds) ||
                           done - start_.done > growth * (newer_.done - start_.done);
    if (has_grown && done > newer_.done) older_ = std::exchange(newer_, {seconds, done});
    if (done <= older_.done) return std::nullopt;
    return (seconds - older_.seconds) / (done - older_.done);
  }

 private:
  struct Point {
    double seconds = 0, done = 0;
  };
  Point start_, older_ = start_, newer_ = start_;
};

/// Times are seconds since the run began.
class Forecast {
 public:
  /// The run will take `left` more seconds, and earlier runs have spared it `spared`.
  void set(double now, double left, double spared = 0) {
    end_ = now + left;
    spared_ = std::max(0.0, spared);
  }

  [[nodiscard]] std::optional<double> seconds_left(double now) const {
    constexpr double least_share = 0.02;  // of the time so far, for a run that is overdue
    return end_ ? std::optional(std::max(*end_ - now, least_share * now)) : std::nullopt;
  }
  [[nodiscard]] double fraction(double now) const {
    const std::optional<double> left = seconds_left(now);
    return left && now > 0 ? (spared_ + now) / (spared_ + now + *left) : 0;
  }

 private:
  std::optional<double> end_;
  double spared_ = 0;
};

}  // namespace hearsay
