// What the program says on standard error, and the signals that it listens to.
#pragma once

#include <exception>
#include <string>

#include "hearsay/options.hpp"
#include "support/stopwatch.hpp"

namespace hearsay {

class Console {
 public:
  explicit Console(bool quiet);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear_bar(); }

  void notice(const std::string& text);
  /// Shown even when quiet.
  void warn(const std::string& text);
  /// A bar on a terminal; in a log, a line with the time of day now and then.
  void progress(const Progress& progress);
  void clear_bar();

 private:
  bool quiet_, terminal_, bar_shown_ = false;
  Stopwatch since_shown_;
  std::uint64_t shown_queries_ = 0;
};

/// From now on SIGINT, SIGTERM and SIGUSR1 only make stop_signalled() true. While input is being
/// read, which may wait on a terminal, SIGINT should still end the program.
/// A second SIGINT or SIGTERM ends it at once.
void catch_stop_signals(bool also_interrupt = true);
bool stop_signalled();

/// Opens those that are closed, or the next file to be opened would get the program's messages.
void reserve_standard_streams();

/// Prints the error and returns its exit status.
int report_error(const std::exception& error);

}  // namespace hearsay
